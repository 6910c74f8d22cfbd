import js from "@eslint/js";
import globals from "globals";

// The scripts are joined into their page, so each names what it shares with the others.
export default [
  { ignores: ["target/", "src/batch/", "src/picture/page/{rules,game,view,player}.js"] },
  js.configs.recommended,
  {
    files: ["workbench/page/*.js", "src/picture/page/*.js"],
    languageOptions: { sourceType: "script", globals: { ...globals.browser, play: "readonly" } },
  },
];
