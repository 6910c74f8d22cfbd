// The firing rule. A marking is an array of BigInts, and a step is a Map from transitions to BigInts.

/** Turns the page's data into places and transitions that refer to each other. */
function loadNet(data) {
  const places = data.places.map((place, index) => ({ ...place, index, tokens: BigInt(place.tokens) }));
  const transitions = data.transitions.map((transition, index) => ({
    ...transition,
    // As the picture numbers its shapes.
    index: places.length + index,
    arcs: transition.arcs.map(([kind, place, weight]) => ({ kind, place: places[place], weight: BigInt(weight) })),
    undoers: [],
  }));
  for (const transition of transitions) {
    transition.isReverse = transition.reverses !== null;
    if (!transition.isReverse) continue;
    const action = transitions[transition.reverses];
    action.undoers.push(transition);
    transition.undoers.push(action);
  }
  const finals = data.finals.map(entries => {
    const marking = places.map(() => 0n);
    for (const [place, tokens] of entries) marking[place] = BigInt(tokens);
    return marking;
  });
  const hasResets = transitions.some(transition => arcsOf(transition, "reset").length > 0);
  return { places, transitions, finals, hasResets, initial: places.map(place => place.tokens) };
}

function arcsOf(transition, kind) {
  return transition.arcs.filter(arc => arc.kind === kind);
}

function isSameMarking(one, other) {
  return one.every((tokens, place) => tokens === other[place]);
}

/** What the marking has left once the step has taken its tokens. */
function restAfter(marking, step) {
  const rest = [...marking];
  for (const [transition, times] of step) {
    for (const { place, weight } of arcsOf(transition, "input")) rest[place.index] -= weight * times;
  }
  return rest;
}

/** The arcs that keep a transition from joining a step that leaves `rest`. Tests look at the marking before the step. */
function blockingArcs(transition, marking, rest) {
  return transition.arcs.filter(({ kind, place, weight }) => {
    if (kind === "input") return rest[place.index] < weight;
    if (kind === "read") return marking[place.index] < weight;
    return kind === "inhibitor" && marking[place.index] >= weight;
  });
}

/** The marking after a step that is enabled. */
function markingAfter(marking, step) {
  const next = restAfter(marking, step);
  for (const transition of step.keys()) {
    for (const { place } of arcsOf(transition, "reset")) next[place.index] = 0n;
  }
  for (const [transition, times] of step) {
    for (const { place, weight } of arcsOf(transition, "output")) next[place.index] += weight * times;
  }
  return next;
}

function isSameStep(one, other) {
  return one.size === other.size && [...one].every(([transition, times]) => other.get(transition) === times);
}

function withOneMore(step, transition) {
  return new Map(step).set(transition, (step.get(transition) ?? 0n) + 1n);
}

/** Each transition of the step, as often as it occurs. */
function occurrences(step) {
  return [...step].flatMap(([transition, times]) => Array(Number(times)).fill(transition));
}

/** With many copies of many reverses, the choices among them could keep the page busy for ever. */
const MOST_CHOICES = 200000;
/** The search recurses once for each. */
const MOST_OCCURRENCES = 2000;

/**
 * An enabled step that has an undoer for each of the `wanted` occurrences, and passes `isRight`.
 * Otherwise says how far the search came: the largest such step, and the occurrence that could not join it.
 */
function findUndoing(wanted, marking, isRight) {
  let furthest = { step: new Map(), stuck: wanted[0], depth: 0 };
  let choices = 0;
  function extend(step, depth, firstCopy) {
    if (depth === wanted.length) return isRight(step) ? step : null;
    if (depth > furthest.depth) furthest = { step, stuck: wanted[depth], depth };
    const rest = restAfter(marking, step);
    const copies = wanted[depth].undoers;
    for (let copy = firstCopy; copy < copies.length && ++choices <= MOST_CHOICES; copy++) {
      if (blockingArcs(copies[copy], marking, rest).length > 0) continue;
      // The order of the copies for one action makes no difference, so only one order is tried.
      const found = extend(withOneMore(step, copies[copy]), depth + 1, wanted[depth + 1] === wanted[depth] ? copy : 0);
      if (found) return found;
    }
    return null;
  }
  if (wanted.length > MOST_OCCURRENCES) return { furthest, gaveUp: true };
  const step = extend(new Map(), 0, 0);
  return step ? { step } : { furthest, gaveUp: choices > MOST_CHOICES };
}
