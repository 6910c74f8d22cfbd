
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
/** Pixels for one of the picture's units. Below this, labels are too small to read. */
const READABLE_SCALE = 0.75;

function centreOf({ firstElementChild: shape }) {
  const [x, y, width, height, cx, cy] = ["x", "y", "width", "height", "cx", "cy"].map(name => Number(shape.getAttribute(name)));
  return { x: cx + x + width / 2, y: cy + y + height / 2 };
}

class View {
  /** `onClick` and `onPoint` get the number of a shape; `onPoint` gets null when the pointer leaves it. */
  constructor({ frame, legend, map }, svg, onClick, onPoint) {
    this.svg = svg;
    this.whole = svg.getAttribute("viewBox").split(" ").map(Number);
    svg.removeAttribute("width");
    svg.removeAttribute("height");
    frame.append(svg);
    takeLegend(svg, legend);
    this.shapes = [];
    this.tokens = [];
    for (const group of svg.querySelectorAll("[data-node]")) {
      const tokens = group.querySelector("[data-tokens]");
      if (tokens) this.tokens[group.dataset.node] = tokens;
      else this.shapes[group.dataset.node] = group;
    }
    this.centres = this.shapes.map(centreOf);
    this.overview = new Overview(map, this.whole, this.centres, centre => this.centreOn(centre));
    this.fit();
    new ResizeObserver(() => this.show(this.box)).observe(frame);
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
      const dots = DOTS[digits]?.map(([cx, cy]) => svgElement("circle", { cx, cy, r: 3.4 }));
      group.replaceChildren(...(dots ?? [svgElement("text", fitted, digits)]));
    });
  }

  mark(node, name, isOn) {
    this.shapes[node.index].classList.toggle(name, isOn);
    this.overview.dots[node.index].classList.toggle(name, isOn);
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
    // The frame shows more than the box in one direction.
    const [width, height] = [this.svg.clientWidth / this.scale, this.svg.clientHeight / this.scale];
    if (this.scale > 0) this.overview.show([box[0] + (box[2] - width) / 2, box[1] + (box[3] - height) / 2, width, height]);
  }

  get scale() {
    return Math.min(this.svg.clientWidth / this.box[2], this.svg.clientHeight / this.box[3]);
  }

  centreOn({ x, y }) {
    const [, , width, height] = this.box;
    this.show([x - width / 2, y - height / 2, width, height]);
  }

  /** Comes near enough to read, with the node in the middle. */
  goTo(node) {
    if (this.scale > 0 && this.scale < READABLE_SCALE) this.show([0, 0, this.svg.clientWidth, this.svg.clientHeight]);
    this.centreOn(this.centres[node.index]);
  }

  /** A picture that can be read as a whole stays so. Another opens at the node, without empty space beyond its edges. */
  openAt(node) {
    if (!node || !(this.scale < READABLE_SCALE)) return;
    this.goTo(node);
    const within = axis => {
      const [start, spare] = [this.whole[axis], this.whole[axis + 2] - this.box[axis + 2]];
      return spare < 0 ? start + spare / 2 : Math.min(Math.max(this.box[axis], start), start + spare);
    };
    this.show([within(0), within(1), this.box[2], this.box[3]]);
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
    const fingers = new Map();
    const span = ([one, other]) => ({
      length: Math.hypot(one.clientX - other.clientX, one.clientY - other.clientY),
      middle: { clientX: (one.clientX + other.clientX) / 2, clientY: (one.clientY + other.clientY) / 2 },
    });
    const pinch = event => {
      const before = span(fingers.values());
      const held = this.pointOf(before.middle);
      const after = span(fingers.set(event.pointerId, event).values());
      if (before.length > 0 && after.length > 0) this.zoom(after.length / before.length, held);
      const point = this.pointOf(after.middle);
      this.pan(held.x - point.x, held.y - point.y);
    };
    for (const name of ["pointerup", "pointercancel"]) frame.addEventListener(name, event => fingers.delete(event.pointerId));
    frame.addEventListener("pointerdown", event => {
      if (event.pointerType === "touch") fingers.set(event.pointerId, event);
      if (fingers.size > 1) {
        grip = null;
        return;
      }
      if (event.button === 0) grip = { event, point: this.pointOf(event), shape: shapeOf(event), isDragged: false };
    });
    frame.addEventListener("pointermove", event => {
      if (fingers.has(event.pointerId)) {
        if (fingers.size > 1) pinch(event);
        else fingers.set(event.pointerId, event);
      }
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

/** Leaves the browser its own shortcuts, and the search its letters. */
function onKey(event, actions) {
  if (event.composedPath()[0].type === "search") return;
  if (event.ctrlKey || event.metaKey || event.altKey || !Object.hasOwn(actions, event.key)) return;
  event.preventDefault();
  actions[event.key]();
}
