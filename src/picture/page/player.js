
// The controls, and what they say. A net's texts reach the page only through `textContent` and `setAttribute`.

/** A longer list needs scrolling, and so has the enabled transitions first. */
const LONGEST_FIXED_LIST = 10;

/** Makes a player of an element that holds a net's picture, with the net and its tours in its data. Its keys work while it has the focus, or else within `keyArea`. */
function play(host, keyArea) {
  return new Player(host, keyArea);
}

/** Gives each node its label. The id is added if another has that label, or if a text nearby speaks of ids. */
function nameApart(nodes, showsIds) {
  const counts = new Map();
  for (const { label } of nodes) counts.set(label, (counts.get(label) ?? 0) + 1);
  for (const node of nodes) {
    const needsId = counts.get(node.label) > 1 || (showsIds && node.label !== node.id);
    node.title = needsId ? `${node.label} (${node.id})` : node.label;
  }
}

function showStep(step) {
  const inOrder = [...step].sort(([one], [other]) => one.index - other.index);
  return `{${inOrder.map(([transition, times]) => (times > 1n ? `${times}*` : "") + transition.title).join(", ")}}`;
}

function whyBlocked(transition, marking, rest) {
  const reasons = blockingArcs(transition, marking, rest).map(({ kind, place, weight }) => {
    const [held, left] = [marking[place.index], rest[place.index]];
    if (kind === "input") {
      const has = left < held ? `has ${left} of ${held} left by this step` : `holds ${held}`;
      const sort = place.role ?? "place";
      return `${place.title.startsWith(sort) ? "" : `${sort} `}${place.title} ${has}, needs ${weight}`;
    }
    const weightOf = wanted => arcsOf(transition, wanted).find(arc => arc.place === place)?.weight;
    const least = weightOf("read") ?? 0n;
    // An exact read arc of weight 0 is an inhibitor arc alone, and only a reverse has one.
    const isExact = weightOf("inhibitor") === least + 1n && (least > 0n || transition.isReverse);
    const need = isExact ? `exactly ${least}` : kind === "read" ? `at least ${weight}` : `fewer than ${weight}`;
    return `${isExact ? "read" : kind} arc: ${place.title} holds ${held}, needs ${need}`;
  });
  // Any place may guard a reverse, also one of the original. But the condition is only about markings with the outputs.
  const lacks = ({ place, weight }) => marking[place.index] < weight;
  const isOriginal = ({ place }) => place.role !== "guard" && place.role !== "mutex";
  const hasOutputs = () => !arcsOf(transition.undoers[0], "output").filter(isOriginal).some(lacks);
  const isHeldBack = transition.isReverse && blockingArcs(transition, marking, marking).length > 0 && hasOutputs();
  const condition = isHeldBack && transition.undoers[0].undoers.find(copy => copy.condition)?.condition;
  return condition ? `${condition} (${reasons.join("; ")})` : reasons.join("; ");
}

/** Why a step could not be undone at once from this marking. */
function whyNotAtOnce({ furthest: { step, stuck }, gaveUp }, marking) {
  if (gaveUp) return "there are too many choices of reverses to try";
  if (stuck.undoers.length === 0) return `${stuck.title} has no reverse`;
  const rest = restAfter(marking, step);
  const reasons = stuck.undoers.map(undoer => [undoer.title, whyBlocked(undoer, marking, rest)]);
  if (reasons.some(([, why]) => why === "")) return "its reverses lead to another marking";
  const beside = step.size > 0 ? `beside ${showStep(step)}, ` : "";
  return beside + reasons.map(([title, why]) => `${title} is blocked (${why})`).join(", and ");
}

/** Unlike a disabled button it keeps the focus, and can say why it does nothing. */
function setAvailable(button, isAvailable) {
  button.setAttribute("aria-disabled", !isAvailable);
}

class Player {
  constructor(host, keyArea) {
    const data = JSON.parse(host.dataset.net);
    this.net = loadNet(data);
    const tours = JSON.parse(host.dataset.tours);
    for (const nodes of [this.net.places, this.net.transitions]) nameApart(nodes, tours.length > 0);
    this.game = new Game(this.net);
    /** The transition whose blockers the picture shows. */
    this.pointed = null;

    this.root = host.attachShadow({ mode: "open" });
    this.root.append(document.getElementById("player").content.cloneNode(true));
    const transitionAt = shape => (shape === null ? null : this.net.transitions[shape - this.net.places.length]);
    const onClick = (shape, event) => transitionAt(shape) && this[event.shiftKey ? "drop" : "pick"](transitionAt(shape));
    const onPoint = shape => this.point(transitionAt(shape));
    const parts = { frame: this.part("picture"), legend: this.part("legend"), map: this.part("overview") };
    this.view = new View(parts, host.querySelector("svg"), onClick, onPoint);

    const resets = this.net.hasResets ? ["The net has reset arcs, so transitions fire one at a time."] : [];
    this.part("notices").textContent = [...data.notices, ...resets].join(" ");
    this.transitionRows = this.net.transitions.map(transition => this.addTransitionRow(transition));
    this.placeRows = this.net.places.map(place => this.addPlaceRow(place));
    this.listConditions();
    this.setUpHiding();
    this.setTours(tours);
    this.part("tour").addEventListener("change", () => this.goBackTo(0));
    this.setUpSearch();
    this.setUpCommands(keyArea ?? this.root);
    const enabled = this.net.transitions.find(transition => this.game.enables(transition));
    const advice = "Pick transitions in the list or the picture, then fire them as one step.";
    this.update(enabled ? advice : "Nothing can fire in the initial marking.");
    this.view.openAt(enabled ?? this.net.places[0]);
  }

  part(id) {
    return this.root.getElementById(id);
  }

  listConditions() {
    const sentences = this.net.transitions.flatMap(transition => transition.condition ?? []);
    this.part("conditions").hidden = sentences.length === 0;
    for (const sentence of sentences) {
      this.part("conditions").lastElementChild.appendChild(document.createElement("li")).textContent = sentence;
    }
  }

  addRow(list, node, kind) {
    const row = this.part(`${list}-row`).content.firstElementChild.cloneNode(true);
    row.dataset.id = node.id;
    if (kind) row.dataset.kind = kind;
    row.querySelector(".title").textContent = node.title;
    return this.part(list).appendChild(row);
  }

  addPlaceRow(place) {
    return this.addRow("marking", place, place.role);
  }

  addTransitionRow(transition) {
    const row = this.addRow("transitions", transition, transition.isReverse && "reverse");
    const [more, fewer] = row.querySelectorAll("button");
    row.querySelector(".why").id = `why${transition.index}`;
    more.setAttribute("aria-describedby", `why${transition.index}`);
    fewer.setAttribute("aria-label", `Take one ${transition.title} out of the step`);
    more.addEventListener("click", () => this.pick(transition));
    fewer.addEventListener("click", () => this.drop(transition));
    for (const name of ["pointerenter", "focusin"]) row.addEventListener(name, () => this.point(transition));
    for (const name of ["pointerleave", "focusout"]) row.addEventListener(name, () => this.point(null));
    row.addEventListener("keydown", event => onKey(event, {
      ArrowUp: () => this.moveFocus(row, -1),
      ArrowDown: () => this.moveFocus(row, 1),
      ArrowRight: () => this.pick(transition),
      ArrowLeft: () => this.drop(transition),
      Backspace: () => this.drop(transition),
    }));
    return row;
  }

  shownRows() {
    const hidden = this.part("stage").dataset.hidden.split(" ");
    return [...this.part("transitions").children].filter(row => !hidden.includes(row.dataset.kind));
  }

  moveFocus(row, direction) {
    const rows = this.shownRows();
    const next = rows.at((rows.indexOf(row) + direction) % rows.length);
    this.setTabStop(next);
    next.querySelector("button").focus();
  }

  /** The list is one stop for the Tab key, however long it is. */
  setTabStop(stop) {
    for (const row of this.transitionRows) row.querySelector("button").tabIndex = row === stop ? 0 : -1;
  }

  setUpHiding() {
    const boxes = [...this.root.querySelectorAll("input[type=checkbox]")];
    const apply = () => {
      this.part("stage").dataset.hidden = boxes.filter(box => !box.checked).map(box => box.value).join(" ");
      this.setTabStop(this.shownRows()[0]);
    };
    for (const box of boxes) {
      box.parentElement.hidden = !this.root.querySelector(`li[data-kind=${box.value}]`);
      box.addEventListener("change", apply);
    }
    apply();
  }

  /** They may come while the net is being played. */
  setTours(tours) {
    const byId = new Map(this.net.transitions.map(transition => [transition.id, transition]));
    const stepOf = step => new Map(step.map(([id, times]) => [byId.get(id), BigInt(times)]));
    const [menu, chosen] = [this.part("tour"), this.tour?.title];
    this.tours = tours.map(tour => ({ ...tour, steps: tour.steps.map(stepOf) }));
    this.part("tours").hidden = tours.length === 0;
    menu.replaceChildren(...tours.map(({ title }) => new Option(title, title, false, title === chosen)));
    this.showStepsOnTour();
  }

  showStepsOnTour() {
    if (this.tour) this.part("progress").textContent = `${this.stepsOnTour} of ${this.tour.steps.length} steps`;
  }

  /** The exact name counts first. Enter goes on to the next node that has the text. */
  setUpSearch() {
    const [search, nodes] = [this.part("search"), [...this.net.transitions, ...this.net.places]];
    for (const { title } of nodes) this.part("names").append(new Option(title));
    let found = null;
    const find = goesOn => {
      const text = search.value.trim().toLowerCase();
      const names = node => [node.title.toLowerCase(), node.id.toLowerCase()];
      const matches = nodes.filter(node => text && names(node).some(name => name.includes(text)));
      if (found) this.view.mark(found, "found", false);
      const exact = matches.find(node => names(node).includes(text));
      found = goesOn ? matches[(matches.indexOf(found) + 1) % matches.length] : exact ?? matches[0];
      const told = found ? `Found ${found.title}, ${matches.indexOf(found) + 1} of ${matches.length}.` : "No node has that name.";
      if (text) this.part("status").textContent = told;
      if (!found) return;
      this.view.mark(found, "found", true);
      this.view.goTo(found);
    };
    search.addEventListener("input", () => find(false));
    search.addEventListener("keydown", event => event.key === "Enter" && find(true));
  }

  setUpCommands(keyArea) {
    const commands = {
      fire: () => this.fire(),
      clear: () => this.clear(),
      undo: () => this.undo(),
      restart: () => this.goBackTo(0),
      next: () => this.followTour(),
      back: () => this.goBackTo(Math.max(0, this.game.history.length - 1)),
      "zoom-in": () => this.view.zoom(ZOOM_STEP),
      "zoom-out": () => this.view.zoom(1 / ZOOM_STEP),
      fit: () => this.view.fit(),
    };
    for (const [id, command] of Object.entries(commands)) this.part(id).addEventListener("click", command);
    const keys = { f: commands.fire, u: commands.undo, r: commands.restart, b: commands.back, Escape: commands.clear };
    keys.n = () => this.tour && commands.next();
    keyArea.addEventListener("keydown", event => onKey(event, keys));
  }

  pick(transition) {
    const { game } = this;
    if (game.pick(transition)) return this.update(`Picked ${showStep(game.picked)}.`);
    const why = whyBlocked(transition, game.marking, restAfter(game.marking, game.picked));
    const state = game.picked.has(transition) ? "is picked, and cannot join once more" : "is blocked";
    this.update(`${transition.title} ${state}: ${why || "in this net a step is one transition"}.`);
  }

  drop(transition) {
    this.game.drop(transition);
    this.update(`Picked ${showStep(this.game.picked)}.`);
  }

  fire() {
    const step = this.game.picked;
    if (step.size === 0) return this.update("Pick a step first.");
    this.game.fire();
    this.update(`Fired ${showStep(step)}.`);
  }

  undo() {
    const { game } = this;
    if (game.undoable < 0) return this.update("There is no step to undo.");
    const undone = showStep(game.history[game.undoable].step);
    const before = game.marking;
    const outcome = game.undo();
    const fired = outcome.steps.map(showStep).join(", then ");
    if (!outcome.furthest) return this.update(`Undid ${undone} by firing ${fired}.`);
    const why = whyNotAtOnce(outcome, before);
    if (outcome.steps.length === 0) return this.update(`Cannot undo ${undone}: ${why}. Back goes back without firing.`);
    this.update(`Undid ${undone} in turns, by firing ${fired}. Not at once: ${why}.`);
  }

  goBackTo(length) {
    this.game.goBackTo(length);
    const left = this.game.history.length;
    this.update(left === 0 ? "At the start." : `Went back to after step ${left}, without firing.`);
  }

  clear() {
    this.game.picked = new Map();
    this.update("No step is picked.");
  }

  get tour() {
    return this.tours?.[this.part("tour").selectedIndex];
  }

  /** How many steps of the history are those of the tour. */
  get stepsOnTour() {
    const { history } = this.game;
    const stray = history.findIndex(({ step }, at) => !isSameStep(step, this.tour.steps[at] ?? new Map()));
    return stray < 0 ? history.length : stray;
  }

  /** Fires the tour's next step, from where the history left the tour. */
  followTour() {
    const { game, tour } = this;
    game.goBackTo(this.stepsOnTour);
    const step = tour.steps[game.history.length];
    if (!step) return this.update(tour.moral);
    const refused = occurrences(step).find(transition => !game.pick(transition));
    if (refused) return this.pick(refused);
    game.fire();
    this.update(`Fired ${showStep(step)}. ${game.history.length === tour.steps.length ? tour.moral : ""}`);
  }

  point(transition) {
    const { marking, picked } = this.game;
    this.pointed = transition;
    const arcs = transition ? blockingArcs(transition, marking, restAfter(marking, picked)) : [];
    this.view.showBlocking(transition, arcs.map(arc => arc.place));
  }

  update(message) {
    const { game } = this;
    this.part("status").textContent = message;
    this.part("step").textContent = showStep(game.picked);
    setAvailable(this.part("fire"), game.picked.size > 0);
    setAvailable(this.part("clear"), game.picked.size > 0);
    setAvailable(this.part("undo"), game.undoable >= 0);
    setAvailable(this.part("back"), game.history.length > 0);
    this.part("undo").hidden = !this.net.transitions.some(transition => transition.isReverse);
    this.showStepsOnTour();
    this.updateTransitions();
    this.putEnabledFirst();
    this.updateMarking();
    this.updateHistory();
    this.point(this.pointed);
  }

  updateTransitions() {
    const { marking, picked, isStepFull } = this.game;
    const rest = restAfter(marking, picked);
    this.net.transitions.forEach((transition, index) => {
      const row = this.transitionRows[index];
      const [more, fewer] = row.querySelectorAll("button");
      const why = whyBlocked(transition, marking, rest);
      const mayJoin = why === "" && !isStepFull;
      setAvailable(more, mayJoin);
      fewer.hidden = !picked.has(transition);
      row.querySelector(".times").textContent = picked.has(transition) ? `×${picked.get(transition)}` : "";
      row.querySelector(".why").textContent = picked.has(transition) ? "" : why;
      row.classList.toggle("picked", picked.has(transition));
      this.view.mark(transition, "enabled", mayJoin);
      this.view.mark(transition, "picked", picked.has(transition));
    });
  }

  /** Only when the marking has changed, so that no row moves while a step is being picked. */
  putEnabledFirst() {
    const { game, transitionRows } = this;
    if (transitionRows.length <= LONGEST_FIXED_LIST || this.sortedAt === game.marking) return;
    this.sortedAt = game.marking;
    const list = this.part("transitions");
    const hadFocus = list.contains(this.root.activeElement);
    const isEnabled = this.net.transitions.map(transition => game.enables(transition));
    list.append(...transitionRows.filter((_, at) => isEnabled[at]), ...transitionRows.filter((_, at) => !isEnabled[at]));
    list.scrollTop = 0;
    const [first] = this.shownRows();
    this.setTabStop(first);
    if (hadFocus) first?.querySelector("button").focus();
  }

  updateMarking() {
    const { marking, isFinal } = this.game;
    this.view.showMarking(marking);
    this.part("final").hidden = !isFinal;
    marking.forEach((tokens, place) => {
      this.placeRows[place].hidden = tokens === 0n;
      this.placeRows[place].querySelector(".tokens").textContent = tokens;
    });
  }

  /** The history changes only at its end. */
  updateHistory() {
    const list = this.part("history");
    const { history } = this.game;
    while (list.lastChild && list.lastChild.entry !== history[list.children.length - 1]) list.lastChild.remove();
    for (const entry of history.slice(list.children.length)) {
      const row = list.appendChild(this.part("history-row").content.firstElementChild.cloneNode(true));
      const length = list.children.length;
      row.entry = entry;
      row.firstChild.textContent = showStep(entry.step) + (entry.undoes === null ? "" : `, undoing ${entry.undoes + 1}`);
      row.firstChild.addEventListener("click", () => this.goBackTo(length));
      list.scrollTop = list.scrollHeight;
    }
  }
}
