"""A second checker of unfire's certificates, which follows docs/certificates.md and shares no code with the first.

It lists the states where the first builds a diagram, and checks every reversed net by the definition.
Exit codes: 0 all is proved, 1 an obligation fails, 2 a file cannot be read, 3 something is left undecided.
"""

import argparse
import json
import os
import re
import threading
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import reduce
from math import inf
from pathlib import Path
from types import SimpleNamespace
from typing import Any, NoReturn
from xml.etree import ElementTree

FAILS, UNREADABLE, UNDECIDED = 1, 2, 3
MAX_DEPTH = 300  # Of the shapes, which keeps all recursion within Python's limit.
MAX_FIRINGS = 2**23  # In all runs together.
MAX_CELLS = 2**23  # In the table of states: their number times the places and regions.
MODES = ["direct", "mixed", "set", "split", "ptr"]
ON_FACES, ONCE, IN_DEPTH = 1, 2, 3

Json = Any  # A piece of the certificate, whose shape `Reader` has checked.
Case = list[tuple[int, str, int]]


def stop(code: int, message: str) -> NoReturn:
    """Ends the process at once, also from the timer's thread."""
    os.write(2, f"{message}\n".encode(errors="replace"))
    os._exit(code)


def require(condition: object, obligation: str) -> None:
    if not condition:
        stop(FAILS, f"the obligation {obligation} fails")


class Vector(dict[int, int]):
    """Tokens, firing counts or weights. It stores no zeros, and does not change once it is made."""

    def __missing__(self, key: int) -> int:
        return 0

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __add__(self, other: "Vector") -> "Vector":
        sums = self | {key: self[key] + value for key, value in other.items()}
        return Vector({key: value for key, value in sums.items() if value})

    def __sub__(self, other: "Vector") -> "Vector":
        return self + other * -1

    def __mul__(self, factor: int) -> "Vector":
        return vector((key, value * factor) for key, value in self.items())

    def covers(self, tokens: "Vector") -> bool:
        return all(self[key] >= value for key, value in tokens.items())

    def dot(self, other: "Vector") -> int:
        return sum(value * other[key] for key, value in self.items())

    def weigh(self, vectors: list["Vector"]) -> "Vector":
        """The sum of the vectors, each times its count in this one."""
        return vector((key, value * count) for i, count in self.items() for key, value in vectors[i].items())

    def fits(self, bounds: "list[float] | Vector") -> float:
        """How often these tokens fit into the bounds of their places."""
        return min((bounds[p] // count for p, count in self.items() if bounds[p] < inf), default=inf)

    def positive(self) -> "Vector":
        return Vector((key, value) for key, value in self.items() if value > 0)


def vector(terms: Iterable[tuple[int, int]]) -> Vector:
    sums = Vector()
    for key, value in terms:
        sums[key] += value
    return Vector((key, value) for key, value in sums.items() if value)


def one(key: int) -> Vector:
    return Vector({key: 1})


# A record has fields "name:shape", with "?" for an optional one. A choice has just one of its fields, or is the name of
# one without a shape. "[x]" is a list, "(x,y)" a list of just those, "<x,y>" a vector, and "a|b" one of these strings.
RECORD_SHAPES = """
certificate = format:text version:count net:net question:question reversed?:net claims:[claim] evidence:[item];
net = places:[(text,count)] transitions:[transition];
transition = id:text takes:<place,count> gives:<place,count> reads?:[(place,count)] undoes?:action;
question = semantics:step|sequential chosen?:[action] mode?:direct|mixed|set|split|ptr;
claim = about:bounded|direct|mixed|set|split|ptr|reversed|deadlock|safe|sound action?:action holds:flag
    rests_on_engine?:flag;  pump = prefix:run cycle:run place:place;
double_enabling = action:action run:run;  growing_steps = action:action run:run loops:[(count,count)];
hull = action:action threat:run mean:[point] face?:face cycles?:[cycle];  point = weight:fraction run:run floor:count;
face = source:run step:<action,count>;  cycle = factor:fraction one_way:run other_way:run;
states = order?:[place] regions?:[region] guarded?:[guarded];
region = initial:integer effects:<action,integer> sum?:sum;  sum = weights:<place,integer> divisor:count;
structure = only?:action invariants:[<place,count>] pumped_threat?:pumped_threat uncoverable?:uncoverable
    equations?:[<place,integer>] mixed?:mixed;
pumped_threat = action:action pump:pump extent:exactly|at_least zones:[<place,count>] entries:[entry];
enclosure = dead?:[action] cuts?:[cut] analyses?:[[step]];  cut = weights:<place,integer> least:integer;
uncoverable = enclosure:enclosure claims:[(<place,count>,[step])];
solutions = enclosure:enclosure guards?:[count] descent?:descent undoings:[undoing];
descent = lemmas:[lemma] analysis:[step];  lemma = counts:<action,integer> run:run;
undoing = action:action ways:[way] analysis:[step];  sphere = axes:[place] equations:[<place,integer>];
moves = after?:count moves:[move];  last_firings = from_start:[move] cases:[shift];
parts = parts:[part] spanning:[action];  part = actions:[action] evidence:[item];"""
CHOICE_SHAPES = """
item = pump:pump double_enabling:double_enabling growing_steps:growing_steps hull:hull states:states pairs:[row]
    backward_set:[<place,count>] structure:structure sphere:sphere whole_firings:[(action,place)] parts:parts
    shifts:[(action,shift)] mirrored: reversed_by_definition: reversed_by_form: reaches:run;
guarded = on_faces:(action,[[need]]) once:(action,[need]) in_depth:(action,[need]);
argument = farkas:[(count,integer)] splits:[split];  split = given:count earlier:count;
entry = from:count impossible:[step];  mixed = marked_graph:run solutions:solutions;
way = counts:<action,integer> run:run;  shift = moves:moves last_firings:last_firings;
move = fire:action mirror:action;"""
RECORDS, CHOICES = (dict(re.findall(r"(\w+) = ([^;]+);", shapes)) for shapes in (RECORD_SHAPES, CHOICE_SHAPES))
ALIASES = {"need": "(count,count)", "step": "([bound],argument)", "bound": "(count,>=|<=,integer)"}
NULLABLE = ("chosen", "order")  # The lists for which an absent one is not the same as an empty one.
STRINGS = {"text": "(?s).*", "row": "[0-9a-fA-F]+", "fraction": "(?s).*"}


def expect(condition: object, what: str, file: str = "the certificate") -> None:
    if not condition:
        stop(UNREADABLE, f"{file} cannot be read: expected {what}")


class Reader:
    """Turns JSON into records, vectors and runs. Given `sizes`, the numbers of nodes, it checks `Indices` too."""

    def __init__(self, **sizes: int) -> None:
        self.sizes, self.firings = sizes, 0

    def read(self, value: Json, shape: str, depth: int = 0) -> Json:
        expect(depth < MAX_DEPTH, "less nesting")
        shape = ALIASES.get(shape, shape)
        if shape == "[item]" and self.sizes:
            return value  # Each item is read when its turn comes, with the sizes of its own part.
        if shape in RECORDS:
            return self.record(value, shape, depth + 1)
        if shape in CHOICES:
            options = dict(option.split(":") for option in CHOICES[shape].split())
            if isinstance(value, str) and options.get(value) == "":
                return value, None
            expect(isinstance(value, dict) and len(value) == 1 and options.get(min(value)), f"a kind of {shape}")
            [(kind, content)] = value.items()
            return kind, self.read(content, options[kind], depth + 1)
        if shape[0] not in "[(<" and shape != "run":
            return self.leaf(value, shape)
        expect(isinstance(value, list), f"a list for {shape}")
        if shape == "run":
            blocks = self.read([part if isinstance(part, list) else [part, 1] for part in value], "[(action,count)]")
            self.firings += sum(count for _, count in blocks)
            if self.firings > MAX_FIRINGS:
                stop(UNDECIDED, f"the runs have more than {MAX_FIRINGS} firings")
            return [action for action, count in blocks for _ in range(count)]
        if shape[0] == "[":
            return [self.read(entry, shape[1:-1], depth + 1) for entry in value]
        if shape[0] == "(":
            shapes = re.findall(r"<\w+,\w+>|[^,]+", shape[1:-1])
            expect(len(value) == len(shapes), shape)
            return tuple(self.read(entry, inner, depth + 1) for entry, inner in zip(value, shapes, strict=True))
        pairs = self.read(value, f"[({shape[1:-1]})]")
        require(not self.sizes or pairs == sorted(vector(pairs).items()), "Indices")
        return Vector(pairs)

    def record(self, value: Json, shape: str, depth: int) -> Json:
        fields = re.findall(r"(\w+)(\??):(\S+)", RECORDS[shape])
        expect(isinstance(value, dict) and value.keys() <= {name for name, _, _ in fields}, f"the fields of {shape}")
        found = {}
        for name, optional, inner in fields:
            expect(optional or name in value, f"the field {name} in {shape}")
            default: Json = False if inner == "flag" else [] if inner[0] == "[" and name not in NULLABLE else None
            is_absent = optional and value.get(name, default) is default  # So null may stand for None alone.
            found[name] = default if is_absent else self.read(value[name], inner, depth)
        return SimpleNamespace(**found)

    def leaf(self, value: Json, shape: str) -> Json:
        if shape == "flag":
            expect(isinstance(value, bool), "true or false")
        elif shape in STRINGS or "|" in shape:
            expect(isinstance(value, str) and re.fullmatch(STRINGS.get(shape, shape), value), f"a string for {shape}")
        else:
            least, end = (-(2**127), 2**127) if shape == "integer" else (0, 2**128)
            expect(type(value) is int and least <= value < end, f"a number for {shape}")
            require(value < self.sizes.get(shape, inf), "Indices")
        if shape == "fraction" and self.sizes:
            require(re.fullmatch("-?[0-9]+(/0*[1-9][0-9]*)?", value), "Indices")
            return Fraction(value)
        return value


def without_repeats(fields: list[tuple[str, Json]]) -> Json:
    expect(len(dict(fields)) == len(fields), "each field once")
    return dict(fields)


# The attributes and children that an element of PNML may have. Anything else might change what the net means.
NODES = "page place transition arc referencePlace referenceTransition"
DECORATION = ("name", "graphics", "toolspecific")
CHILDREN = dict(pnml="net", net=NODES, page=NODES, place="initialMarking", arc="inscription")
CHILDREN |= dict(initialMarking="text", inscription="text")
ATTRS = dict(pnml="schemaLocation", net="type", arc="source target", referencePlace="ref", referenceTransition="ref")


def pnml_elements(root: ElementTree.Element) -> list[ElementTree.Element]:
    """Strips the tree of namespaces and decoration, and lists what is left."""
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    expect(root.tag == "pnml" and root.find("net") is not None, "a net in PNML", "the net")
    elements = [root]
    for element in elements:
        attributes, children = "id " + ATTRS.get(element.tag, ""), CHILDREN.get(element.tag, "")
        strange = [name for name in element.attrib if name.rpartition("}")[2] not in attributes.split()]
        element.text = "".join([element.text or "", *(child.tail or "" for child in element)]).strip()
        if not re.fullmatch("[0-9]{0,40}" if element.tag == "text" else "", element.text):
            strange.append(element.text)
        element[:] = [child for child in element if child.tag not in DECORATION or element.tag == "text"]
        strange += [child.tag for child in element if child.tag not in children.split()]
        if len(element) > 1 and children != NODES:
            strange.append(f"more than one {children}")
        if element.tag == "net" and not re.search("(ptnet|pnmlcoremodel)$", element.get("type", "ptnet")):
            strange.append(element.attrib["type"])
        if strange:
            stop(UNDECIDED, f"only plain P/T nets are read, and <{element.tag}> has {strange[0]!r}")
        elements.extend(element)
    return elements


def compare_with_pnml(elements: list[ElementTree.Element], net: Json) -> None:
    listed = [element for element in elements if element.tag.lower().endswith(("place", "transition"))]
    nodes = {node.get("id"): node for node in listed}
    expect(len(nodes) == len(listed) and None not in nodes, "an id of its own for each node", "the net")

    def resolve(name: str | None) -> ElementTree.Element:
        for _ in range(len(nodes)):
            if name in nodes and not nodes[name].tag.startswith("reference"):
                return nodes[name]
            name = nodes[name].get("ref") if name in nodes else None
        stop(UNREADABLE, "an arc or a reference of the net leads to no node")

    for name, node in nodes.items():
        expect(node.tag.lower().endswith(resolve(name).tag), "a reference to a node of the same kind", "the net")
    arcs: dict[tuple[str, str], int] = defaultdict(int)
    for arc in (element for element in elements if element.tag == "arc"):
        source, target = resolve(arc.get("source")), resolve(arc.get("target"))
        expect(source.tag != target.tag, "a place and a transition at the ends of an arc", "the net")
        arcs[source.attrib["id"], target.attrib["id"]] += int(arc.findtext("*/text") or 1)
    places = [(node.attrib["id"], int(node.findtext("*/text") or 0)) for node in listed if node.tag == "place"]
    transitions = [node.attrib["id"] for node in listed if node.tag == "transition"]
    stated = {(net.places[p][0], t.id): count for t in net.transitions for p, count in t.takes.items()}
    stated |= {(t.id, net.places[p][0]): count for t in net.transitions for p, count in t.gives.items()}
    require(sorted(places) == sorted(net.places), "NetIsSame")
    require(sorted(transitions) == sorted(t.id for t in net.transitions), "NetIsSame")
    require(stated == {ends: count for ends, count in arcs.items() if count}, "NetIsSame")


class Net:
    """A net with its question, and the facts that the evidence has established so far."""

    def __init__(self, tokens: list[int], pre: list[Vector], post: list[Vector], chosen: set[int], steps: bool) -> None:
        self.places, self.actions, self.initial = range(len(tokens)), range(len(pre)), vector(enumerate(tokens))
        self.pre, self.post, self.chosen, self.in_steps = pre, post, chosen, steps
        self.effect = [post[a] - pre[a] for a in self.actions]
        self.reversed: Json = None  # With its `mode`.
        self.shown: set[tuple[str, bool]] = set()  # The claims that a run or the reversed net gives.
        self.bounded = self.unbounded = False
        self.bound, self.degree = [inf for _ in self.places], [inf if steps else 1 for _ in self.actions]
        self.finite: set[int] = set()  # The actions whose degree is finite, though perhaps not known.
        self.guarded = [0 for _ in self.actions]
        self.refuted: set[tuple[str, int]] = set()
        self.states: dict[Vector, Vector] | None = None
        self.no_states: set[Vector] = set()
        self.table, self.structure = Table(self, []), Structure(self, [])

    def fire(self, run: list[int], start: Vector | None = None, obligation: str = "RunFires") -> Vector:
        marking = self.initial if start is None else start
        for a in run:
            require(marking.covers(self.pre[a]), obligation)
            marking += self.effect[a]
        return marking

    def effect_of(self, run: list[int]) -> Vector:
        return Vector(Counter(run)).weigh(self.effect)

    def needs(self, run: list[int]) -> Vector:
        return reduce(self.before, reversed(run), Vector())

    def before(self, tokens: Vector, a: int) -> Vector:
        """The least marking from which the action fires and leaves these tokens."""
        return (tokens - self.post[a]).positive() + self.pre[a]

    def excludes(self, tokens: Vector) -> bool:
        return self.table.excludes(tokens) or self.structure.covered(tokens) == 0

    def guard(self, actions: Iterable[int], strength: int = IN_DEPTH) -> None:
        for a in actions:
            self.guarded[a] = max(self.guarded[a], strength)

    def limit(self, bounds: Iterable[tuple[int, float]] = (), degrees: Iterable[tuple[int, float]] = ()) -> None:
        for p, bound in bounds:
            self.bound[p] = min(self.bound[p], bound)
        for a, degree in degrees:
            self.degree[a] = min(self.degree[a], degree)

    def list_states(self, initial: Vector, effects: list[Vector]) -> dict[Vector, Vector]:
        """Gives each state with the tokens of some regions there, and establishes the exact bounds and degrees."""
        states, queue = {self.initial: initial}, [self.initial]
        width = 16 + len(self.places) + len(set(initial).union(*effects))
        degrees: list[float] = [0 for _ in self.actions]
        for state in queue:
            if self.unbounded or len(states) * width > MAX_CELLS:
                stop(UNDECIDED, "the net has too many states to list")
            require(all(count > 0 for count in states[state].values()), "RegionIsNotNegative")
            for a in (a for a in self.actions if state.covers(self.pre[a])):
                degrees[a] = max(degrees[a], self.pre[a].fits(state))
                target, tokens = state + self.effect[a], states[state] + effects[a]
                if target not in states:
                    queue.append(target)
                require(states.setdefault(target, tokens) == tokens, "RegionHasOneValue")
        self.limit(((p, max(state[p] for state in states)) for p in self.places), enumerate(degrees))
        return states

    def steps_at(self, marking: Vector, inputs: dict[int, Vector]) -> Iterator[Vector]:
        """Each step that the marking enables, starting with the empty one."""
        pending = [(Vector(), marking, list(inputs))]
        while pending:
            step, rest, candidates = pending.pop()
            yield step
            enabled = [t for t in candidates if rest.covers(inputs[t])] if self.in_steps or not step else []
            pending += [(step + one(t), rest - inputs[t], enabled[i:]) for i, t in enumerate(enabled)]

    def take(self, evidence: list[Json]) -> None:
        for item in evidence:
            kind, content = Reader(place=len(self.places), action=len(self.actions)).read(item, "item")
            globals()[f"check_{kind.partition('_by_')[0]}"](self, content)  # The reader lets only known kinds through.
        self.bounded |= inf not in self.bound
        if all(bound <= 1 for bound in self.bound):
            self.guard(self.actions)
        self.limit(degrees=((a, self.pre[a].fits(self.bound)) for a in self.actions))
        self.finite.update(a for a in self.actions if self.bounded or self.degree[a] < inf)

    def holds(self, mode: str, a: int) -> bool:
        strength, single = self.guarded[a], self.degree[a] <= 1
        by_set = strength >= ONCE and len(self.finite) == len(self.actions)
        by_facts = {
            "mixed": strength == IN_DEPTH or (strength == ONCE and single),
            "set": by_set,
            "direct": by_set and single,
            "split": (by_set and single) or (self.bounded and (strength >= ON_FACES or not self.in_steps)),
            "ptr": (by_set and single) or self.bounded,
        }
        return self.degree[a] == 0 or by_facts[mode]

    def follows(self, claim: Json) -> bool:
        stated, actions = (claim.about, claim.holds), self.chosen if claim.action is None else {claim.action}
        by_size = {("bounded", True): self.bounded, ("bounded", False): self.unbounded, ("safe", False): self.unbounded}
        if claim.about not in MODES:
            return stated in self.shown or by_size.get(stated, False)
        if not claim.holds:
            return any((claim.about, a) in self.refuted for a in actions)  # Only chosen actions are ever refuted.
        return actions <= self.chosen and (stated in self.shown or all(self.holds(claim.about, a) for a in actions))


def check_pump(net: Net, pump: Json) -> None:
    start = net.fire(pump.prefix)
    gain = net.fire(pump.cycle, start) - start
    require(gain == gain.positive() and gain[pump.place] > 0, "PumpGains")
    net.unbounded = True


def check_reaches(net: Net, run: list[int]) -> None:
    state = net.fire(run)
    sources, sinks = ([one(p) for p in net.places if not any(v[p] for v in side)] for side in (net.post, net.pre))
    is_dead, is_workflow = not any(map(state.covers, net.pre)), sources == [net.initial] and len(sinks) == 1
    amiss = [p for end in sinks[:1] for p in state - end if any(e[p] != -e.dot(net.initial) for e in net.effect)]
    is_unsound = is_workflow and (net.unbounded or (bool(amiss) and (is_dead or state.covers(sinks[0]))))
    faults = {"deadlock": is_dead, "safe": any(count > 1 for count in state.values()), "sound": is_unsound}
    net.shown.update((about, about == "deadlock") for about, is_shown in faults.items() if is_shown)


def check_double_enabling(net: Net, witness: Json) -> None:
    require(witness.action in net.chosen and net.in_steps, "ActionIsUndone")
    require(net.fire(witness.run).covers(net.pre[witness.action] * 2), "EnabledTwice")
    net.refuted.add(("direct", witness.action))


def check_growing_steps(net: Net, witness: Json) -> None:
    require(witness.action in net.chosen and net.in_steps, "ActionIsUndone")
    marking, fired, omega = net.initial, 0, set[int]()
    # A last, empty loop replays the rest of the run.
    for start, end in [*witness.loops, (len(witness.run), len(witness.run))]:
        require(start <= end and fired <= end <= len(witness.run), "LoopLosesNothing")
        for a in witness.run[fired:end]:
            require(all(p in omega or marking[p] >= count for p, count in net.pre[a].items()), "RunFires")
            marking += net.effect[a]
        gain = net.effect_of(witness.run[start:end])
        require(all(p in omega or change > 0 for p, change in gain.items()), "LoopLosesNothing")
        omega.update(gain)
        fired = end
    require(omega.issuperset(net.pre[witness.action]), "InputsGrow")
    net.refuted.update((mode, witness.action) for mode in ("direct", "set"))


def check_hull(net: Net, hull: Json) -> None:
    a, face, mean = hull.action, hull.face, hull.mean
    require(a in net.chosen and (not face or net.chosen.issuperset(face.step)), "ActionIsUndone")
    require(net.in_steps or not (face or any(point.floor > 1 for point in mean)), "ActionIsUndone")
    threat = net.fire(hull.threat)
    require(threat.covers(net.post[a]), "MirrorIsEnabled")
    escape = threat - net.effect[a]
    require(escape in net.no_states if net.states is None else escape not in net.states, "EscapeIsNoState")
    require(all(point.weight > 0 for point in mean) and sum(point.weight for point in mean) == 1, "WeightsAreConvex")
    for point in mean:
        net.fire(point.run)
        start = len(point.run) - point.floor
        require(start >= 0 and set(point.run[start:]) <= {a}, "FloorIsStep")
        require(net.fire(point.run[:start]).covers(net.pre[a] * point.floor), "FloorIsStep")
    require(sum(point.weight * point.floor for point in mean) >= 1, "MeanFloorIsOne")
    if face:
        require(net.fire(face.source).covers(face.step.weigh(net.pre)), "PartsAreOnFace")
        for source, rest in ((point.run[: len(face.source)], point.run[len(face.source) :]) for point in mean):
            is_part = face.step.covers(Vector(Counter(rest)))
            require(source == face.source and rest[-1:] == [a] and is_part, "PartsAreOnFace")
    terms = [(-1, hull.threat), *((point.weight, point.run) for point in mean)]
    for cycle in hull.cycles:
        require(net.fire(cycle.one_way) == net.fire(cycle.other_way), "CycleCloses")
        terms += [(-cycle.factor, cycle.one_way), (cycle.factor, cycle.other_way)]
    require(not vector((b, factor * n) for factor, run in terms for b, n in Counter(run).items()), "HullBalances")
    modes = MODES[:4] if face else MODES[:3] if all(point.floor for point in mean) else MODES[:2]
    net.refuted.update((mode, a) for mode in modes)


def check_states(net: Net, item: Json) -> None:
    effects = [vector((r, region.effects[a]) for r, region in enumerate(item.regions)) for a in net.actions]
    states = net.states = net.list_states(vector(enumerate(region.initial for region in item.regions)), effects)
    if item.order is not None and all(kind != "on_faces" for kind, _ in item.guarded):
        ordered, live = set(item.order), {a for a in net.actions if net.degree[a] > 0}
        require(len(ordered) == len(item.order), "Indices")
        require(all(ordered.issuperset(net.effect[a]) for a in live), "OrderHasAllChanges")
        require(all(region.sum and region.sum.divisor for region in item.regions), "RegionIsSum")
        for region, a in ((region, a) for region in item.regions for a in live):
            require(net.effect[a].dot(region.sum.weights) == region.sum.divisor * region.effects[a], "RegionIsSum")
        dead = [a for _, (a, _) in item.guarded if a not in live]
        require(not any(state.covers(net.post[a]) for a in dead for state in states), "ThreatsAreBlocked")
    losses = [(effect * -1).positive() for effect in effects]
    for kind, (a, written) in item.guarded:
        groups = written if kind == "on_faces" else [written]
        require(all(r < len(item.regions) for needs in groups for r, _ in needs), "Indices")
        groups = [[*needs, *effects[a].positive().items()] for needs in groups]
        # Only an action that lowers a region can make a face fail.
        lowering = {b: net.pre[b] for b in net.chosen if any(effects[b][r] < 0 for needs in groups for r, _ in needs)}
        for state in (state for state in states if state.covers(net.pre[a])):
            for step in net.steps_at(state - net.pre[a], lowering if kind == "on_faces" and net.in_steps else {}):
                least = states[state] + effects[a] - step.weigh(losses)
                require(any(all(least[r] >= t for r, t in needs) for needs in groups), "FloorIsMet")
            if kind == "in_depth" and net.in_steps:
                # Both sides are linear in the size of the step, so after one firing only the largest is left.
                k = int(net.pre[a].fits(state))
                require(all(states[state][r] + k * effects[a][r] >= k * t for r, t in groups[0]), "FloorIsMet")
        for threat in (state for state in states if state.covers(net.post[a]) and state - net.effect[a] not in states):
            require(all(any(states[threat][r] < t for r, t in needs) for needs in groups), "ThreatsAreBlocked")
        net.guard([a], {"on_faces": ON_FACES, "once": ONCE, "in_depth": IN_DEPTH}[kind])


class Solutions:
    """The variables of the state equation, as affine functions of the firings of the live actions."""

    def __init__(self, net: Net, dead: set[int], cuts: list[Json]) -> None:
        self.net, self.cuts = net, cuts
        self.live = [a for a in net.actions if a not in dead]
        self.first_place, self.first_slack = len(net.actions), len(net.actions) + len(net.places)
        sums = [one(p) for p in net.places] + [cut.weights for cut in cuts]
        self.changes = [Vector() if a in dead else one(a) for a in net.actions]
        self.changes += [vector((a, weights.dot(net.effect[a])) for a in self.live) for weights in sums]
        self.initial = [0 for _ in net.actions] + [net.initial[p] for p in net.places]
        self.initial += [cut.weights.dot(net.initial) - cut.least for cut in cuts]

    def having(self, tokens: Vector) -> Case:
        return [(self.first_place + p, ">=", count) for p, count in tokens.items()]

    def lacking(self, tokens: Vector) -> list[Case]:
        return [[(self.first_place + p, "<=", count - 1)] for p, count in sorted(tokens.items())]

    def taking(self, counts: Vector, effect: Vector) -> Case:
        require(all(self.changes[a] for a in counts), "CountsAreLive")
        require(counts.weigh(self.net.effect) == effect, "CountsHaveEffect")
        slacks = [(self.first_slack + c, cut.weights.dot(effect)) for c, cut in enumerate(self.cuts)]
        return [(variable, ">=", value) for variable, value in [*counts.items(), *slacks] if value > 0]

    def check(self, analysis: list[Json], given: list[Case]) -> None:
        closed: dict[str, list[Case]] = {"given": given, "earlier": []}
        for case, (kind, argument) in analysis:
            low = defaultdict(int, sorted((v, n) for v, relation, n in case if relation == ">=" and n > 0))
            uppers = sorted(((v, n) for v, relation, n in case if relation == "<="), reverse=True)
            high: dict[int, float] = defaultdict(lambda: inf, uppers)  # In both, the tightest bound comes last.
            if kind == "farkas":
                require(all(variable < len(self.changes) for variable, _ in argument), "Indices")
                require(not vector(argument).weigh(self.changes), "SumIsConstant")
                require(all(factor >= 0 or high[v] < inf for v, factor in argument), "SumIsExceeded")
                excess = sum(factor * ((low if factor >= 0 else high)[v] - self.initial[v]) for v, factor in argument)
                require(excess > 0, "SumIsExceeded")
            else:
                self.check_splits(argument, closed, low, high)
            closed["earlier"].append(case)
        require(closed["earlier"][-1:] == [[]], "AnalysisIsComplete")

    @staticmethod
    def check_splits(splits: Json, closed: dict[str, list[Case]], low: dict[int, int], high: dict[int, float]) -> None:
        for kind, position in splits:
            require(position < len(closed[kind]), "CaseIsClosed")
            case = closed[kind][position]
            unmet = [(v, relation, n) for v, relation, n in case if (low[v] < n if relation == ">=" else high[v] > n)]
            if not unmet:
                return
            require(len(unmet) == 1, "SplitsOnOneBound")
            [(variable, relation, value)] = unmet
            if relation == ">=":
                high[variable] = min(high[variable], value - 1)
            else:
                low[variable] = max(low[variable], value + 1)
        require(False, "SplitsEndClosed")


class Structure:
    """What one `structure` item has shown so far."""

    def __init__(self, net: Net, invariants: list[Vector]) -> None:
        self.net, self.invariants = net, [(weights, weights.dot(net.initial)) for weights in invariants]
        self.uncoverable: set[Vector] = set()
        self.determined = [inf for _ in net.places]
        self.dead = {a for a in net.actions if self.covered(net.pre[a]) == 0}

    def covered(self, tokens: Vector) -> float:
        """At most how often a state covers the tokens."""
        counts = [total // weight for weights, total in self.invariants if (weight := tokens.dot(weights))]
        for k in (1, 2):
            twice = (one(p) * 2 for p, count in tokens.items() if count * k >= 2)
            if not self.uncoverable.isdisjoint([tokens * k, *twice]):
                counts.append(k - 1)
        return min([tokens.fits(self.determined), *counts])

    def enclose(self, enclosure: Json) -> Solutions:
        self.dead.update(enclosure.dead)
        solutions = Solutions(self.net, self.dead, enclosure.cuts)
        require(all(value >= 0 for value in solutions.initial), "CutHoldsInitially")
        queries = [solutions.lacking(self.net.pre[a]) for a in enclosure.dead]
        for slack in range(solutions.first_slack, len(solutions.changes)):
            lowering = [(a, -change) for a, change in solutions.changes[slack].items() if change < 0]
            queries += [[*solutions.lacking(self.net.pre[a]), [(slack, ">=", loss)]] for a, loss in lowering]
        require(len(queries) == len(enclosure.analyses), "EnclosureIsComplete")
        for analysis, given in zip(enclosure.analyses, queries, strict=True):
            solutions.check(analysis, given)
        return solutions


def check_structure(net: Net, item: Json) -> None:
    require(item.only is None or item.only in net.chosen, "ActionIsUndone")
    chosen = net.chosen if item.only is None else {item.only}
    shown = net.structure = Structure(net, item.invariants)
    raising = (a for a in net.actions if any(net.effect[a].dot(weights) > 0 for weights in item.invariants))
    require(shown.dead.issuperset(raising), "Invariant")
    if item.pumped_threat:
        check_pumped_threat(net, item.pumped_threat, chosen, Solutions(net, shown.dead, []))
    if item.uncoverable:
        solutions = shown.enclose(item.uncoverable.enclosure)
        for tokens, analysis in item.uncoverable.claims:
            solutions.check(analysis, solutions.lacking(tokens))
            shown.uncoverable.add(tokens)
    safe = {p for p in net.places if shown.covered(one(p)) <= 1}
    for weights in item.equations:
        require(all(a in shown.dead or not weights.dot(net.effect[a]) for a in net.actions), "EquationHolds")
        require(len(weights.keys() - safe) <= 1, "EquationDetermines")
        for p in weights.keys() - safe:
            others = sum(abs(weight) for q, weight in weights.items() if q != p)
            shown.determined[p] = min(shown.determined[p], net.initial[p] + others // abs(weights[p]))
    if all(p in safe or shown.determined[p] < inf for p in net.places):
        net.guard(net.actions)
    if item.mixed:
        kind, proof = item.mixed
        if kind == "marked_graph":
            taken, given = (sorted(arc for tokens in side for arc in tokens.items()) for side in (net.pre, net.post))
            require(taken == given == sorted({(p, 1) for p, _ in taken}), "MarkedGraph")
            require(sorted(proof) == list(net.actions), "RoundFires")
            net.fire(proof, obligation="RoundFires")
        else:
            check_undoings(net, proof, chosen, shown.enclose(proof.enclosure))
        net.guard(chosen)
    net.limit(((p, shown.covered(one(p))) for p in net.places), ((a, 0) for a in shown.dead))
    net.limit(degrees=((a, min(shown.covered(net.pre[a]), shown.covered(net.post[a]))) for a in net.actions))


def check_pumped_threat(net: Net, threat: Json, chosen: set[int], solutions: Solutions) -> None:
    pump, exact = threat.pump, threat.extent == "exactly"
    lies_in = Vector.__eq__ if exact else Vector.covers
    check_pump(net, pump)
    require(threat.action in chosen and pump.prefix[-1:] == [threat.action], "ThreatIsPumped")
    escape = net.fire(pump.prefix + pump.cycle) - net.effect[threat.action]
    require(any(lies_in(escape, zone) for zone in threat.zones), "ZonesSeparate")
    require(not any(lies_in(net.initial, zone) for zone in threat.zones), "ZonesSeparate")
    entries = threat.entries[::-1]
    for zone, a in ((zone, a) for zone in threat.zones for a in solutions.live):
        if zone.covers(net.post[a]) if exact else any(net.effect[a][p] > 0 for p in zone):
            source = net.before(zone, a)
            require(entries, "ZonesAreClosed")
            kind, entry = entries.pop()
            if kind == "impossible":
                above = [solutions.having(one(p) * (source[p] + 1)) for p in net.places if exact]
                solutions.check(entry, solutions.lacking(source) + above)
            else:
                require(entry < len(threat.zones) and lies_in(source, threat.zones[entry]), "ZonesAreClosed")
    net.refuted.update((mode, threat.action) for mode in MODES[:4])


def check_undoings(net: Net, proof: Json, chosen: set[int], solutions: Solutions) -> None:
    require(all(c < len(solutions.cuts) for c in proof.guards), "Indices")
    if proof.descent:
        given = [[(a, "<=", 0) for a in solutions.live]]
        for lemma in proof.descent.lemmas:
            require(sum(lemma.counts.values()) >= 1, "LemmaDescends")
            effect = net.effect_of(lemma.run)
            given.append(solutions.taking(lemma.counts, effect) + solutions.having(net.needs(lemma.run) + effect))
        solutions.check(proof.descent.analysis, given)
    undoings = {undoing.action: undoing for undoing in proof.undoings}
    for a in (a for a in solutions.live if a in chosen and net.effect[a]):
        require(a in undoings, "EveryMirrorIsCovered")
        gains = [(solutions.first_slack + c, solutions.cuts[c].weights.dot(net.effect[a])) for c in proof.guards]
        given = solutions.lacking(net.post[a]) + [[(slack, "<=", gain - 1)] for slack, gain in gains if gain > 0]
        for kind, way in undoings[a].ways:
            if kind == "counts":
                require(proof.descent, "CountsNeedDescent")
                given.append(solutions.taking(way, net.effect[a]))
            else:
                require(not net.effect_of(way) + net.effect[a], "RunUndoes")
                given.append(solutions.having(net.needs(way)))
        solutions.check(undoings[a].analysis, given)


class Table:
    """A pair table, or without rows the one in which no place has atoms. A set of atoms is the bits of a number."""

    def __init__(self, net: Net, rows: list[int]) -> None:
        self.net, self.rows = net, rows
        self.atoms = {p: range(p, len(self.rows), len(net.places)) for p in net.places if rows and net.initial[p] < 3}
        self.possible = sum(row & (1 << atom) for atom, row in enumerate(self.rows))
        self.live = [a for a in net.actions if not self.excludes(net.pre[a])]

    def atoms_of(self, tokens: Vector) -> list[int]:
        return [self.atoms[p][min(count, 3) - 1] for p, count in tokens.items() if p in self.atoms]

    def excludes(self, tokens: Vector) -> bool:
        atoms = self.atoms_of(tokens)
        return not all(self.rows[i] >> j & 1 for i in atoms for j in atoms)

    def context(self, a: int) -> int:
        return reduce(int.__and__, [self.rows[atom] for atom in self.atoms_of(self.net.pre[a])] or [self.possible])

    def allows(self, atoms: int, p: int) -> float:
        highest = max((k for k, atom in enumerate(self.atoms.get(p, ()), 1) if atoms >> atom & 1), default=0)
        return highest if highest < 3 and p in self.atoms else inf

    def up_to(self, p: int, count: float) -> list[int]:
        return [atom for k, atom in enumerate(self.atoms.get(p, ()), 1) if k <= count]


def check_pairs(net: Net, written: list[str]) -> None:
    rows = [int(row, 16) for row in written]
    require(len(rows) == 3 * len(net.places) and not any(row >> len(rows) for row in rows), "Indices")
    matrix = [tuple(f"{row:0{len(rows)}b}"[::-1]) for row in rows]
    require(matrix == list(zip(*matrix, strict=True)), "PairsAreSymmetric")
    table = net.table = Table(net, rows)
    true = [atom for p in net.places for atom in table.up_to(p, net.initial[p])]
    require(all(rows[i] >> j & 1 for i in true for j in true), "PairsHoldInitially")
    for a in table.live:
        context, effect = table.context(a), net.effect[a]
        changed = {p: table.up_to(p, table.allows(context, p) + change) for p, change in effect.items()}
        after = context & ~sum(1 << atom for p in effect for atom in table.up_to(p, 3))
        after |= sum(1 << atom for atoms in changed.values() for atom in atoms)
        require(not any(after & ~rows[atom] for p in effect.positive() for atom in changed[p]), "PairsAreClosed")
    bounds = [table.allows(table.possible, p) for p in net.places]
    net.limit(enumerate(bounds), ((a, net.post[a].fits(bounds)) for a in net.actions))
    net.limit(degrees=((a, k - 1) for a in net.actions for k in (1, 2) if table.excludes(net.pre[a] * k)))


def check_backward_set(net: Net, markings: list[Vector]) -> None:
    members, growing = set(markings), {p for a in net.table.live for p in net.effect[a].positive()}

    def impossible(marking: Vector) -> bool:
        return net.table.excludes(marking) or not growing.issuperset((marking - net.initial).positive())

    require(net.initial not in members, "ZonesSeparate")
    for marking in (marking for marking in members if not impossible(marking)):
        sources = (marking - net.effect[a] for a in net.table.live if marking.covers(net.post[a]))
        require(all(source in members or impossible(source) for source in sources), "ZonesAreClosed")
    net.no_states |= members


def check_sphere(net: Net, sphere: Json) -> None:
    table, axes = net.table, set(sphere.axes)
    for a in table.live:
        pre, post, context = net.pre[a], net.post[a], table.context(a) & table.possible
        unsafe = [p for p in net.effect[a] if p in axes and table.allows(table.possible, p) > 1]
        require(all(table.allows(context, p) <= pre[p] for p in unsafe), "SphereIsKept")
        require(sum(post[p] * (post[p] - 1) - pre[p] * (pre[p] - 1) for p in unsafe) == 0, "SphereIsKept")
    require(not any(weights.dot(net.effect[a]) for weights in sphere.equations for a in table.live), "EquationHolds")
    others = [weights.keys() - axes for weights in sphere.equations]
    require(all(p in axes or {p} in others for p in net.places), "SphereDetermines")
    net.bounded = True
    net.guard(net.actions)
    net.limit(degrees=((a, 1) for a in net.actions if net.effect[a]))


def check_whole_firings(net: Net, order: list[tuple[int, int]]) -> None:
    safe = {p for p in net.places if net.excludes(one(p) * 2)}
    left = {a for a in net.table.live if net.effect[a] and safe.isdisjoint(net.effect[a])} - net.structure.dead
    for a, p in order:
        require(abs(net.effect[a][p]) == 1, "FiringIsWhole")
        left.discard(a)
        for b in (b for b in left if net.effect[b][p]):
            require(net.excludes(net.pre[a] + net.pre[b]) or net.excludes(net.post[a] + net.post[b]), "FiringIsWhole")
    require(not left, "AllAreStruck")
    net.guard(net.actions, ON_FACES)


def check_shifts(net: Net, shifts: list[Json]) -> None:
    mirrors: set[int] = set()

    def check_moves(moves: list[Json], marking: Vector, end: Vector) -> None:
        for kind, a in moves:
            takes, gives = (net.pre[a], net.post[a]) if kind == "fire" else (net.post[a], net.pre[a])
            require((kind == "fire" or a in mirrors) and marking.covers(takes), "MovesFire")
            marking += gives - takes
        require(marking == end, "MovesShift")

    def check_shift(c: Vector, v: Vector, shift: Json, above: list[tuple[Vector, Vector]]) -> None:
        kind, proof = shift
        if kind == "moves":
            depth = proof.after
            require(depth is None or (depth < len(above) and c.covers(above[depth][0])), "ShiftIsAssumed")
            check_moves(proof.moves, c if depth is None else c + above[depth][1], c + v)
            return
        if net.initial.covers(c):
            check_moves(proof.from_start, net.initial, net.initial + v)
        giving = [b for b in net.table.live if any(c[p] and (net.effect[b][p] > 0 or v[p] < 0) for p in net.post[b])]
        ends = {b: (net.before(c, b), net.before(c, b) + net.effect[b]) for b in giving}
        possible = [b for b in giving if not any(map(net.table.excludes, ends[b]))]
        require(len(possible) == len(proof.cases), "LastFiringsAreComplete")
        for b, inner in zip(possible, proof.cases, strict=True):
            check_shift(net.before(c, b), v + net.effect[b], inner, [*above, (c, v)])

    for a, shift in shifts:
        check_shift(net.post[a], net.effect[a] * -1, shift, [])
        mirrors.add(a)
    net.guard(mirrors)


def check_mirrored(net: Net, _: None) -> None:
    arcs = set(zip(net.pre, net.post, strict=True))
    net.guard(a for a in net.chosen if (net.post[a], net.pre[a]) in arcs)


def check_parts(net: Net, item: Json) -> None:
    marked, may_fire = set(net.initial), set[int]()
    while more := [a for a in net.actions if a not in may_fire and marked.issuperset(net.pre[a])]:
        may_fire.update(more)
        marked.update(*(net.post[a] for a in more))
    listed = [a for part in item.parts for a in part.actions] + item.spanning
    require(sorted(listed) == sorted(may_fire), "PartsHaveAllActions")
    require(not any(net.effect[a] for a in item.spanning), "PartsAreIndependent")
    changer = {p: i for i, part in enumerate(item.parts) for a in part.actions for p in net.effect[a]}
    touched = [sorted({p for a in part.actions for p in net.pre[a] + net.post[a]}) for part in item.parts]
    require(all(changer.get(p, i) == i for i, places in enumerate(touched) for p in places), "PartsAreIndependent")
    all_bounded = True
    for part, places in zip(item.parts, touched, strict=True):
        actions = part.actions
        pre, post = ([vector(enumerate(side[a][p] for p in places)) for a in actions] for side in (net.pre, net.post))
        chosen = {i for i, a in enumerate(actions) if a in net.chosen}
        inner = Net([net.initial[p] for p in places], pre, post, chosen, net.in_steps)
        inner.take(part.evidence)
        all_bounded &= inner.bounded
        net.unbounded |= inner.unbounded
        net.limit(zip(places, inner.bound, strict=True), zip(actions, inner.degree, strict=True))
        net.finite.update(actions[i] for i in inner.finite)
        net.refuted.update((mode, actions[i]) for mode, i in inner.refuted)
        for a, strength in zip(actions, inner.guarded, strict=True):
            net.guard([a], strength)
    net.bounded |= all_bounded
    net.guard(item.spanning)
    net.limit((p, net.initial[p]) for p in net.places if p not in changer)
    net.limit(degrees=((a, 0) for a in net.actions if a not in may_fire))


def check_reversed(net: Net, _: None) -> None:
    require(net.reversed, "OriginalIsWhole")
    transitions, mode, total = net.reversed.transitions, net.reversed.mode, len(net.actions)
    forward, reverses = transitions[:total], transitions[total:]
    initial = vector(enumerate(count for _, count in net.reversed.places))
    kept = [initial, *(t.takes for t in forward), *(t.gives for t in forward)]
    original = [vector((p, count) for p, count in tokens.items() if p in net.places) for tokens in kept]
    require(original == [net.initial, *net.pre, *net.post] and not any(t.reads for t in forward), "OriginalIsWhole")
    require({t.undoes for t in reverses} == net.chosen, "ReversesFitMode")
    require(mode in ("split", "ptr") or len(reverses) == len(net.chosen), "ReversesFitMode")
    require(mode == "ptr" or not any(t.reads for t in reverses), "ReversesFitMode")
    for t in reverses:
        require(t.takes - t.gives == forward[t.undoes].gives - forward[t.undoes].takes, "ReversesCancel")
    # The places of the original are regions too, so each state comes with its whole marking in the reversed net.
    states = net.list_states(initial, [t.gives - t.takes for t in forward])
    # Without the copies' indices, a step has `a` for firing an action and `total + a` for undoing it.
    labels = [one(i if t.undoes is None else total + t.undoes) for i, t in enumerate(transitions)]

    def allowed(state: Vector, step: Vector) -> bool:
        undone = vector((label - total, count) for label, count in step.items() if label >= total)
        is_mixture, repeats = 0 < len(undone) < len(step), any(count > 1 for count in undone.values())
        if (is_mixture and mode != "mixed") or (repeats and mode == "set"):
            return False
        source = state - undone.weigh(net.effect)
        both = vector((label % total, count) for label, count in step.items())
        return source in states and source.covers(both.weigh(net.pre))

    for state, marking in states.items():
        inputs = {i: t.takes for i, t in enumerate(transitions) if all(marking[p] == count for p, count in t.reads)}
        present = set()
        for step in (copies.weigh(labels) for copies in net.steps_at(marking, inputs)):
            require(step in present or allowed(state, step), "StepsAreAllowed")
            present.add(step)
        # Every part of an allowed step is allowed, so a smallest missing one is a present step and one more firing.
        singles = [label for label in set(labels) if allowed(state, label)]
        for step in (part + label for part in (present if net.in_steps else [Vector()]) for label in singles):
            require(step in present or not allowed(state, step), "StepsArePresent")
    # The states were listed, so the net is bounded and has the weaker modes too.
    strongest = "direct" if mode in MODES[:3] and not net.in_steps else mode
    net.shown.update((about, True) for about in ["reversed", *MODES[MODES.index(strongest) :]])


def check(pnml: ElementTree.Element, document: Json) -> None:
    form = Reader().read(document, "certificate")
    expect(form.format == "unfire-certificate" and form.version == 1, "version 1 of the format")
    total = len(form.net.transitions)
    stated = Reader(place=len(form.net.places), action=0).read(document["net"], "net")
    question = Reader(action=total).read(document["question"], "question")
    claims = Reader(action=total).read(document["claims"], "[claim]")
    require(bool(question.mode) == bool(form.reversed), "Indices")
    require(all(claim.action is None or claim.about in MODES for claim in claims), "Indices")
    compare_with_pnml(pnml_elements(pnml), stated)
    chosen = set(range(total) if question.chosen is None else question.chosen)
    require(chosen or not total, "QuestionIsAnswered")
    require(not form.reversed or any(c.about == "reversed" and c.holds for c in claims), "QuestionIsAnswered")
    require(all((t.takes or t.gives) and not t.reads for t in stated.transitions), "NetIsInTheory")
    pre, post = [t.takes for t in stated.transitions], [t.gives for t in stated.transitions]
    net = Net([count for _, count in stated.places], pre, post, chosen, question.semantics == "step")
    if form.reversed:
        net.reversed = Reader(place=len(form.reversed.places), action=total).read(document["reversed"], "net")
        net.reversed.mode = question.mode
        require(all((t.undoes is None) == (i < total) for i, t in enumerate(net.reversed.transitions)), "Indices")
        require(all(t.reads == sorted(dict(t.reads).items()) for t in net.reversed.transitions), "Indices")
        places, transitions = [name for name, _ in net.reversed.places], [t.id for t in net.reversed.transitions]
        require(places[: len(stated.places)] == [name for name, _ in stated.places], "OriginalIsWhole")
        require(transitions[:total] == [t.id for t in stated.transitions], "OriginalIsWhole")
        require(len({*places, *transitions}) == len(places) + len(transitions), "OriginalIsWhole")
    net.take(document["evidence"])
    require(all(claim.rests_on_engine or net.follows(claim) for claim in claims), "ClaimFollows")
    for claim in claims:
        subject = claim.about + ("" if claim.action is None else f" for {stated.transitions[claim.action].id!a}")
        status = "rests on the engine" if claim.rests_on_engine else "proved"
        print(f"{subject}: {'yes' if claim.holds else 'no'}, {status}", flush=True)
    if not claims or any(claim.rests_on_engine for claim in claims):
        stop(UNDECIDED, "some claim rests on the engine" if claims else "there is no claim")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("net", type=Path, help="a plain P/T net in PNML")
    parser.add_argument("certificate", type=Path)
    parser.add_argument("--timeout", type=float, default=120, metavar="SECONDS", help="default: 120")
    arguments = parser.parse_args()
    timer = threading.Timer(min(threading.TIMEOUT_MAX, arguments.timeout), stop, (UNDECIDED, "the time is up"))
    timer.daemon = True
    timer.start()
    try:
        pnml = ElementTree.parse(arguments.net).getroot()
        document = json.loads(arguments.certificate.read_text("utf-8"), object_pairs_hook=without_repeats)
    except (OSError, ValueError, LookupError, RecursionError, MemoryError, ElementTree.ParseError) as error:
        stop(UNREADABLE, f"a file cannot be read: {error}")
    try:
        check(pnml, document)
    except (OSError, ValueError, OverflowError, RecursionError, MemoryError, KeyboardInterrupt) as error:
        stop(UNDECIDED, f"the check cannot go on: {error!r}")


if __name__ == "__main__":
    main()
