
// One game on a net: the marking, the step that is being picked, and the history.

class Game {
  constructor(net) {
    this.net = net;
    /** Each entry has a step, the marking after it, and if it is an undoing the entry that it undoes. */
    this.history = [];
    this.picked = new Map();
  }

  get marking() {
    return this.markingAt(this.history.length);
  }

  markingAt(length) {
    return length === 0 ? this.net.initial : this.history[length - 1].marking;
  }

  get isFinal() {
    return this.net.finals.some(marking => isSameMarking(marking, this.marking));
  }

  /** Steps of several transitions are not defined for a net with reset arcs. */
  get isStepFull() {
    return this.net.hasResets && this.picked.size > 0;
  }

  enables(transition) {
    return blockingArcs(transition, this.marking, this.marking).length === 0;
  }

  /** Returns whether the transition could join the picked step. */
  pick(transition) {
    const blocking = blockingArcs(transition, this.marking, restAfter(this.marking, this.picked));
    if (this.isStepFull || blocking.length > 0) return false;
    this.picked = withOneMore(this.picked, transition);
    return true;
  }

  drop(transition) {
    const times = this.picked.get(transition) ?? 0n;
    if (times > 1n) this.picked.set(transition, times - 1n);
    else this.picked.delete(transition);
  }

  fire(step = this.picked, undoes = null) {
    this.history.push({ step, undoes, marking: markingAfter(this.marking, step) });
    this.picked = new Map();
  }

  /** Forgets the later steps. It fires nothing, so it also works in a net without reverses. */
  goBackTo(length) {
    // The turns of one undoing go together, since some of them leave the step neither fired nor undone.
    const undone = this.history[length]?.undoes ?? null;
    while (undone !== null && this.history[length - 1].undoes === undone) length--;
    this.history.length = length;
    this.picked = new Map();
  }

  /** The position of the latest step that is neither undone nor an undoing, or else -1. */
  get undoable() {
    let position = this.history.length - 1;
    while (position >= 0 && this.history[position].undoes !== null) position = this.history[position].undoes - 1;
    return position;
  }

  /**
   * Undoes that step by firing the net's own transitions: all at once if the net allows, and else one at a time.
   * Returns the steps that fired, and if they are not just one, why not.
   */
  undo() {
    const position = this.undoable;
    const wanted = occurrences(this.history[position].step);
    const goal = this.markingAt(position);
    const atOnce = findUndoing(wanted, this.marking, step => isSameMarking(markingAfter(this.marking, step), goal));
    const steps = atOnce.step ? [atOnce.step] : undoingInTurns(wanted, this.marking, goal);
    for (const step of steps) this.fire(step, position);
    return { steps, furthest: atOnce.furthest, gaveUp: atOnce.gaveUp };
  }
}

/** One step for each occurrence, the last first. None unless they lead to `goal`. */
function undoingInTurns(wanted, marking, goal) {
  const steps = [];
  for (const transition of [...wanted].reverse()) {
    const { step } = findUndoing([transition], marking, () => true);
    if (!step) return [];
    steps.push(step);
    marking = markingAfter(marking, step);
  }
  return isSameMarking(marking, goal) ? steps : [];
}
