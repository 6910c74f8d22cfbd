"""Builds the workbench: one HTML file with the library as WebAssembly, for the target wasm32-unknown-unknown."""

import argparse
import base64
import gzip
import json
import re
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
# The module's own stack, in its memory. The browser's stack for calls ends far sooner.
STACK_BYTES = 16 << 20
EXAMPLES = {
    "A booking: when can each action be undone?": "corpus/classes/direct-booking.apt",
    "An order that is not sound": "tests/cases/comparing/unsound.pnml",
    "Two tokens (mixed)": "corpus/classes/mixed-pair.apt",
    "One spike (set)": "corpus/paper/one-spike.apt",
    "Taking turns (split)": "corpus/classes/split-turns.apt",
    "Read arcs are needed (ptr-needed)": "corpus/classes/ptr-needed-tiny.apt",
    "Three philosophers": "corpus/families/philosophers-3.apt",
    "A coloured ring": "corpus/coloured/ring.pnml",
}


def compiled_module() -> bytes:
    command = ["cargo", "rustc", "--locked", "--release", "--package", "unfire-workbench"]
    command += ["--target", "wasm32-unknown-unknown", "--message-format", "json-render-diagnostics"]
    command += ["--", "-C", f"link-arg=-zstack-size={STACK_BYTES}", "-C", "strip=symbols"]
    built = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, text=True)
    if built.returncode != 0:
        raise SystemExit("the build failed; `rustup target add wasm32-unknown-unknown` gives Rust its target")
    files = [file for line in built.stdout.splitlines() for file in json.loads(line).get("filenames", ())]
    return Path(next(file for file in files if file.endswith(".wasm"))).read_bytes()


def page(module: bytes) -> str:
    """The template, with a file of the project or one of two values for each {{name}}."""
    examples = {title: (Path(file).name, (ROOT / file).read_text("utf-8")) for title, file in EXAMPLES.items()}
    values = {
        "module": base64.b64encode(gzip.compress(module, mtime=0)).decode(),
        "examples": json.dumps(examples).replace("<", "\\u003c"),
    }
    template = (ROOT / "workbench/page/page.html").read_text("utf-8")
    return re.sub(r"\{\{(.+?)\}\}", lambda name: values.get(name[1]) or (ROOT / name[1]).read_text("utf-8"), template)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", type=Path, nargs="?", default=Path("workbench.html"), help="default: %(default)s")
    output = parser.parse_args().output
    unfinished = output.with_name(f".{output.name}.part")
    unfinished.write_bytes(page(compiled_module()).encode())
    unfinished.replace(output)
    print(f"wrote {output}, {output.stat().st_size / 1e6:.1f} MB")


if __name__ == "__main__":
    main()
