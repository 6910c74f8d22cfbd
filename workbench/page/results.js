// Showing what the library has answered. A net's texts reach the page only as text, or in the library's own escaped picture.

/* exported part, element, warningItems, showFigure, showOutline, showClass, showDetails, offer */

/** @param {string} id */
function part(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * @param {string} name
 * @param {string} className
 * @param {...(string | Node)} content
 */
function element(name, className, ...content) {
  const made = Object.assign(document.createElement(name), { className });
  made.append(...content);
  return made;
}

/**
 * Each once.
 * @param {Warning[]} warnings
 */
function warningItems(warnings) {
  const lines = warnings.map(({ line, message }) => `Warning${line ? `, line ${line}` : ""}: ${message}`);
  return [...new Set(lines)].map(line => element("li", "", line));
}

/**
 * @param {HTMLElement} holder It must be on display, since the player measures its picture.
 * @param {Figure} figure
 */
function showFigure(holder, { html, why_not }) {
  holder.replaceChildren(element("p", "warning", `It is not drawn: ${why_not}.`));
  if (html === undefined) return null;
  const figure = element("figure", "");
  figure.innerHTML = html;
  const player = figure.querySelector("div");
  figure.tabIndex = 0;
  holder.replaceChildren(player ?? figure);
  return player && play(player);
}

/** @param {Outline} outline */
function showOutline({ id, is_net, sizes }) {
  const nouns = is_net ? ["place", "transition", "arc"] : ["state", "action", "edge"];
  const counts = sizes.map((size, at) => `${size} ${nouns[at]}${size === 1 ? "" : "s"}`);
  part("title").textContent = `${id}: ${counts.join(", ")}`;
}

/**
 * @param {Record<string, string>} verdicts
 * @param {Choice[]} choices
 */
function chips(verdicts, choices) {
  return choices.map(({ word, meaning }) => Object.assign(element("li", verdicts[word], `${word}: ${verdicts[word]}`), { title: meaning }));
}

/** @param {string} name */
function classTag(name) {
  return element("span", `tag ${name}`, name);
}

/**
 * @param {Classified} record
 * @param {Vocabulary} vocabulary
 */
function showClass(record, vocabulary) {
  part("classified").hidden = false;
  part("class").replaceChildren(classTag(record.class));
  part("meaning").textContent = record.meaning;
  part("verdicts").replaceChildren(...chips(record.verdicts, vocabulary.modes));
  part("counts").textContent = record.states === null ? "" : `Reachable markings: ${record.states}`;
  part("notes").replaceChildren(...record.notes.map(note => element("p", "", note)));
  part("explanation").replaceChildren(...record.explanation.split("\n").map(line => element("p", "", line)));
}

/**
 * The actions and the properties.
 * @param {Classified} record
 * @param {Vocabulary} vocabulary
 */
function showDetails({ actions = {}, properties, property_evidence = {} }, vocabulary) {
  const conditions = Object.values(actions).map(action =>
    element("li", "", classTag(action.class), " ", action.sentence, action.reason ? ` (${action.reason})` : ""));
  part("actions").hidden = conditions.length === 0;
  part("conditions").replaceChildren(...conditions);
  part("properties").hidden = !properties;
  if (!properties) return;
  part("answers").replaceChildren(...chips(properties, vocabulary.properties));
  part("evidence").replaceChildren(...vocabulary.properties.flatMap(({ word, meaning }) => [
    element("dt", "", `${word}: ${properties[word]}`),
    element("dd", "", `Yes means: ${meaning}. ${property_evidence[word]?.explanation ?? ""}`),
  ]));
}

/**
 * Without a text the link leads nowhere.
 * @param {string} id That of a link.
 * @param {string} name
 * @param {string} [text]
 */
function offer(id, name, text) {
  const link = /** @type {HTMLAnchorElement} */ (part(id));
  URL.revokeObjectURL(link.href);
  link.removeAttribute("href");
  if (text !== undefined) Object.assign(link, { download: name, href: URL.createObjectURL(new Blob([text])) });
}
