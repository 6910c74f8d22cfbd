
// Aids to finding one's way in a picture that is larger than its frame.

/* exported Overview, svgElement, takeLegend */

const SVG = "http://www.w3.org/2000/svg";
/** A dot of the overview, as a share of the picture's longer side. */
const DOT_SHARE = 1 / 110;

/** @typedef {[x: number, y: number, width: number, height: number]} Box */

/**
 * @param {string} name
 * @param {Record<string, string | number>} attributes
 */
function svgElement(name, attributes, text = "") {
  const element = document.createElementNS(SVG, name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, String(value));
  element.textContent = text;
  return element;
}

/**
 * Moves each entry of the legend out of the picture, so that it keeps its size and stays in view.
 * @param {SVGSVGElement} picture
 * @param {HTMLElement} legend
 */
function takeLegend(picture, legend) {
  /** @type {Map<string | null, SVGSVGElement>} */
  const entries = new Map();
  for (const part of picture.querySelectorAll("[data-legend]")) {
    const name = part.getAttribute("data-legend");
    const entry = entries.get(name) ?? legend.appendChild(/** @type {SVGSVGElement} */ (picture.cloneNode()));
    entries.set(name, entry);
    entry.append(part);
    entry.setAttribute("data-kind", part.getAttribute("data-kind") ?? "");
  }
  for (const entry of entries.values()) {
    const { x, y, width, height } = entry.getBBox();
    entry.setAttribute("viewBox", `${x - 1} ${y - 1} ${width + 2} ${height + 2}`);
    entry.setAttribute("width", String(1.1 * (width + 2)));
    entry.setAttribute("aria-label", entry.textContent ?? "");
  }
}

/** A small map of all shapes, with the part that is in view. */
class Overview {
  /**
   * @param {SVGSVGElement} map
   * @param {Box} whole
   * @param {{x: number, y: number}[]} centres Those of the shapes.
   * @param {(centre: DOMPoint) => void} goTo
   */
  constructor(map, whole, centres, goTo) {
    this.map = map;
    this.centres = centres;
    const r = DOT_SHARE * Math.max(whole[2], whole[3]);
    this.dots = centres.map(({ x, y }) => map.appendChild(svgElement("circle", { cx: x, cy: y, r })));
    this.window = map.appendChild(svgElement("rect", {}));
    map.setAttribute("viewBox", whole.join(" "));
    /** @param {PointerEvent} event */
    const follow = event => {
      if (event.buttons === 0) return;
      map.setPointerCapture(event.pointerId);
      goTo(new DOMPoint(event.clientX, event.clientY).matrixTransform(map.getScreenCTM()?.inverse()));
    };
    map.addEventListener("pointerdown", follow);
    map.addEventListener("pointermove", follow);
  }

  /**
   * It is shown only while some shape is out of view.
   * @param {Box} box
   */
  show([x, y, width, height]) {
    for (const [key, value] of Object.entries({ x, y, width, height })) this.window.setAttribute(key, String(value));
    const hasAll = this.centres.every(it => it.x >= x && it.x <= x + width && it.y >= y && it.y <= y + height);
    this.map.style.display = hasAll ? "none" : "";
  }
}
