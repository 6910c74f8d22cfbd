
// The picture: its tokens, its marks, and panning and zooming.

const DOTS = [[], [[0, 0]], [[-5, 0], [5, 0]], [[-5, 3.5], [5, 3.5], [0, -5]]];
const DIGIT_WIDTH = 6.2;
const WIDEST_NUMBER = 28;
const ZOOM_STEP = 1.25;
const LEAST_ZOOM = 0.25;
/** In the picture's units: a few shapes. */
const NARROWEST_VIEW = 120;
/** As a share of the view. */
const PAN_STEP = 0.1;
/** In pixels. A pointer that moves less is clicking. */
const LEAST_DRAG = 4;

class View {
  /** `onClick` and `onPoint` get the number of a shape; `onPoint` gets null when the pointer leaves it. */
  constructor(frame, svg, onClick, onPoint) {
    this.svg = svg;
    this.whole = svg.getAttribute("viewBox").split(" ").map(Number);
    svg.removeAttribute("width");
    svg.removeAttribute("height");
    frame.append(svg);
    this.shapes = [];
    this.tokens = [];
    for (const group of svg.querySelectorAll("[data-node]")) {
      const tokens = group.querySelector("[data-tokens]");
      if (tokens) this.tokens[group.dataset.node] = tokens;
      else this.shapes[group.dataset.node] = group;
    }
    this.fit();
    this.listenToPointer(frame, onClick, onPoint);
    this.listenToKeys(frame);
  }

  showMarking(marking) {
    marking.forEach((count, place) => {
      const group = this.tokens[place];
      const digits = String(count);
      if (group.dataset.tokens === digits) return;
      group.dataset.tokens = digits;
      const textLength = Math.min(WIDEST_NUMBER, DIGIT_WIDTH * digits.length);
      const fitted = { y: 4, "font-weight": "bold", textLength, lengthAdjust: "spacingAndGlyphs" };
      const dots = DOTS[digits]?.map(([cx, cy]) => this.element("circle", { cx, cy, r: 3.4 }));
      group.replaceChildren(...(dots ?? [this.element("text", fitted, digits)]));
    });
  }

  element(name, attributes, text = "") {
    const element = document.createElementNS(this.svg.namespaceURI, name);
    for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
    element.textContent = text;
    return element;
  }

  mark(node, name, isOn) {
    this.shapes[node.index].classList.toggle(name, isOn);
  }

  /** Marks a transition, and the places and arcs that block it. */
  showBlocking(transition, places) {
    for (const part of this.svg.querySelectorAll(".blocking, .pointed")) part.classList.remove("blocking", "pointed");
    if (!transition) return;
    this.mark(transition, "pointed", true);
    for (const place of places) {
      this.mark(place, "blocking", true);
      const [from, to] = [place.index, transition.index];
      const note = place.role === "mutex" ? `, [data-note="${to}"]` : "";
      for (const part of this.svg.querySelectorAll(`[data-ends="${from} ${to}"]${note}`)) part.classList.add("blocking");
    }
  }

  show(box) {
    this.box = box;
    this.svg.setAttribute("viewBox", box.join(" "));
  }

  fit() {
    this.show(this.whole);
  }

  pan(right, down) {
    const [x, y, width, height] = this.box;
    this.show([x + right, y + down, width, height]);
  }

  /** The point `centre` of the picture stays where it is. */
  zoom(factor, centre) {
    const [x, y, width, height] = this.box;
    const narrowest = Math.min(NARROWEST_VIEW, this.whole[2] / 2);
    const share = Math.min(Math.max(width / factor, narrowest), this.whole[2] / LEAST_ZOOM) / width;
    centre ??= { x: x + width / 2, y: y + height / 2 };
    this.show([centre.x + (x - centre.x) * share, centre.y + (y - centre.y) * share, width * share, height * share]);
  }

  pointOf(event) {
    return new DOMPoint(event.clientX, event.clientY).matrixTransform(this.svg.getScreenCTM().inverse());
  }

  listenToPointer(frame, onClick, onPoint) {
    const shapeOf = event => {
      const data = event.target.closest("[data-node], [data-name]")?.dataset;
      return data ? Number(data.node ?? data.name) : null;
    };
    let grip = null;
    frame.addEventListener("pointerdown", event => {
      if (event.button === 0) grip = { event, point: this.pointOf(event), shape: shapeOf(event), isDragged: false };
    });
    frame.addEventListener("pointermove", event => {
      if (!grip || event.buttons === 0) return;
      const distance = Math.hypot(event.clientX - grip.event.clientX, event.clientY - grip.event.clientY);
      grip.isDragged ||= distance >= LEAST_DRAG;
      if (!grip.isDragged) return;
      frame.setPointerCapture(event.pointerId);
      const point = this.pointOf(event);
      this.pan(grip.point.x - point.x, grip.point.y - point.y);
    });
    frame.addEventListener("pointerup", event => {
      if (grip && !grip.isDragged && grip.shape !== null) onClick(grip.shape, event);
      grip = null;
    });
    frame.addEventListener("pointerover", event => onPoint(shapeOf(event)));
    frame.addEventListener("wheel", event => {
      event.preventDefault();
      this.zoom(ZOOM_STEP ** Math.max(-1, Math.min(1, -event.deltaY / 100)), this.pointOf(event));
    }, { passive: false });
  }

  listenToKeys(frame) {
    const pan = (right, down) => () => this.pan(right * PAN_STEP * this.box[2], down * PAN_STEP * this.box[3]);
    const actions = {
      ArrowLeft: pan(-1, 0), ArrowRight: pan(1, 0), ArrowUp: pan(0, -1), ArrowDown: pan(0, 1),
      "+": () => this.zoom(ZOOM_STEP), "=": () => this.zoom(ZOOM_STEP), "-": () => this.zoom(1 / ZOOM_STEP),
      0: () => this.fit(),
    };
    frame.addEventListener("keydown", event => onKey(event, actions));
  }
}

/** Leaves the browser its own shortcuts. */
function onKey(event, actions) {
  if (event.ctrlKey || event.metaKey || event.altKey || !Object.hasOwn(actions, event.key)) return;
  event.preventDefault();
  actions[event.key]();
}
