"""`diff` beside bliss and APT, and what fingerprints cost."""

import json
import random
import re
import statistics
from collections import Counter
from dataclasses import dataclass, replace
from itertools import combinations
from pathlib import Path
from xml.etree import ElementTree

from .setup import ROOT, Setup, header, row, run

SECONDS = 10
ONE_CORE = ("--jobs", "1", "--timeout", str(SECONDS))
# The seconds of the comparison alone, in a line of `-v`.
TURN = re.compile(r" compare +work .* ([\d.]+) s$", re.MULTILINE)


@dataclass(frozen=True)
class Net:
    """Its nodes are numbered, the places first."""

    tokens: list[int]
    transitions: int
    # The source, the target and the weight of each.
    arcs: list[tuple[int, int, int]]

    @staticmethod
    def read(path: Path) -> "Net":
        root = ElementTree.parse(path).getroot()
        places, transitions = root.findall(".//{*}place"), root.findall(".//{*}transition")
        numbers = {node.get("id"): number for number, node in enumerate(places + transitions)}
        weights: Counter[tuple[int, int]] = Counter()
        for arc in root.findall(".//{*}arc"):
            ends = numbers[arc.get("source")], numbers[arc.get("target")]
            weights[ends] += int(arc.findtext("{*}inscription/{*}text", "1"))
        tokens = [int(place.findtext("{*}initialMarking/{*}text", "0")) for place in places]
        return Net(tokens, len(transitions), [(*ends, weight) for ends, weight in weights.items()])

    def shuffled(self, dice: random.Random) -> "Net":
        places, nodes = len(self.tokens), len(self.tokens) + self.transitions
        order = dice.sample(range(places), places) + dice.sample(range(places, nodes), self.transitions)
        numbers = {node: number for number, node in enumerate(order)}
        arcs = [(numbers[source], numbers[target], weight) for source, target, weight in self.arcs]
        return Net([self.tokens[place] for place in order[:places]], self.transitions, dice.sample(arcs, len(arcs)))

    def with_a_token_more(self, dice: random.Random) -> "Net":
        chosen = dice.randrange(len(self.tokens))
        return replace(self, tokens=[tokens + (place == chosen) for place, tokens in enumerate(self.tokens)])

    def pnml(self) -> str:
        lines = ['<pnml><net id="copy" type="http://www.pnml.org/version-2009/grammar/ptnet"><page id="page">']
        for place, tokens in enumerate(self.tokens):
            marking = f"<initialMarking><text>{tokens}</text></initialMarking>" if tokens else ""
            lines.append(f'<place id="node{place}">{marking}</place>')
        lines += [f'<transition id="node{len(self.tokens) + number}"/>' for number in range(self.transitions)]
        for number, (source, target, weight) in enumerate(self.arcs):
            inscription = f"<inscription><text>{weight}</text></inscription>" if weight > 1 else ""
            lines.append(f'<arc id="arc{number}" source="node{source}" target="node{target}">{inscription}</arc>')
        return "\n".join([*lines, "</page></net></pnml>"])

    def dimacs(self, colours: dict[tuple[str, int], int]) -> str:
        """bliss has no colours on edges, so an arc of a weight above 1 gets a vertex of its own.

        The graphs that are compared must share the `colours`.
        """
        kinds = [("place", tokens) for tokens in self.tokens] + [("transition", 0)] * self.transitions
        edges = []
        for source, target, weight in self.arcs:
            edges += [(source, target)] if weight == 1 else [(source, len(kinds)), (len(kinds), target)]
            kinds += [("arc", weight)] * (weight > 1)
        lines = [f"p edge {len(kinds)} {len(edges)}"]
        lines += [f"n {vertex + 1} {colours.setdefault(kind, len(colours))}" for vertex, kind in enumerate(kinds)]
        return "\n".join(lines + [f"e {source + 1} {target + 1}" for source, target in edges]) + "\n"


def canonical_form(setup: Setup, dimacs: str) -> tuple[str | None, float]:
    """That of bliss, unless it takes too long, and its time."""
    graph, form = setup.scratch / "graph.dimacs", setup.scratch / "form.dimacs"
    graph.write_text(dimacs)
    peer = run(setup.path("bliss"), "-directed", "-v=0", f"-ocan={form}", graph, patience=SECONDS)
    return (None if peer.killed else form.read_text()), peer.wall


def renamed(setup: Setup) -> None:
    setup.path("bliss")
    kinds = ("renamed and shuffled", "with one token more")
    times: dict[str, list[tuple[float, float, float]]] = {kind: [] for kind in kinds}
    right: Counter[str] = Counter()
    models = setup.models()
    for model in models:
        dice, net = random.Random(model.name), Net.read(model)
        colours: dict[tuple[str, int], int] = {}
        form, first_time = canonical_form(setup, net.dimacs(colours))
        for kind, copy in zip(kinds, (net.shuffled(dice), net.with_a_token_more(dice).shuffled(dice)), strict=True):
            is_equal = kind == kinds[0]
            path = setup.scratch / "copy.pnml"
            path.write_text(copy.pnml())
            ours = setup.unfire("diff", model, path, "--by", "structure", "--format", "json", "-v", *ONE_CORE)
            other_form, second_time = canonical_form(setup, copy.dimacs(colours))
            setup.expect(ours.code in (int(not is_equal), 3), f"{model.stem}, {kind}")
            right[f"ours {kind}"] += ours.code == int(not is_equal) and ours.wall <= SECONDS
            if form and other_form:
                setup.expect((form == other_form) == is_equal, f"bliss on {model.stem}, {kind}")
                right[f"peer {kind}"] += first_time + second_time <= SECONDS
            right["one difference"] += len(ours.record()["nets"][0]["differences"]) == 1
            times[kind].append((ours.wall, sum(map(float, TURN.findall(ours.err))), first_time + second_time))
    header("Copy", "unfire is right", "bliss is right", "Median", "Slowest", "To bliss", "Without reading")
    for kind, measured in times.items():
        row(
            kind,
            *(f"{right[f'{tool} {kind}']} of {len(models)}" for tool in ("ours", "peer")),
            f"{statistics.median(wall for wall, _, _ in measured):.3f} s",
            f"{max(wall for wall, _, _ in measured):.1f} s",
            f"{statistics.median(wall / peer for wall, _, peer in measured):.2f}",
            f"{statistics.median(search / peer for _, search, peer in measured):.2f}",
        )
    print(f"\nThe token is the only difference that is told for {right['one difference']} of {len(models)}.")


def labels_if_finite(setup: Setup, path: Path) -> frozenset[str] | None:
    """Those on the edges of its graph. APT takes no infinite one."""
    graph = setup.unfire("graph", path, "--by-label", "--to", "aldebaran")
    return frozenset(re.findall(r'"(.*)"', graph.out)) if graph.code == 0 else None


def behaviour(setup: Setup) -> None:
    """Examples with other labels differ at once, so the pairs are those with the same."""
    labels = {path: labels_if_finite(setup, path) for path in sorted((setup.path("external") / "apt").rglob("*.apt"))}
    pairs = [(a, b) for a, b in combinations(labels, 2) if labels[a] and labels[a] == labels[b]]
    header("`--by`", "APT's module", "Pairs", "Equal", "Agree", "unfire", "APT", "Times as fast, least")
    for by, module in (("behaviour", "bisimulation"), ("traces", "language_equivalence")):
        runs = [(setup.unfire("diff", *pair, "--by", by), setup.apt(module, *pair)) for pair in pairs]
        agreeing = [ours.code < 2 and f": {'No' if ours.code else 'Yes'}" in peer.out for ours, peer in runs]
        for pair, agrees in zip(pairs, agreeing, strict=True):
            setup.expect(agrees, f"APT's {module} on {pair[0].name} and {pair[1].name}")
        row(
            f"`{by}`",
            f"`{module}`",
            len(runs),
            sum(ours.code == 0 for ours, _ in runs),
            sum(agreeing),
            f"{statistics.median(ours.wall for ours, _ in runs):.3f} s",
            f"{statistics.median(peer.wall for _, peer in runs):.2f} s",
            f"{min(peer.wall / ours.wall for ours, peer in runs):.0f}",
        )

        # Starting Java takes nearly all of that time, so here is a pair on which it does not count.
        net, graph = setup.generate("kanban", 2), setup.scratch / "graph.apt"
        setup.unfire("graph", net, "-o", graph)
        ours = setup.unfire("diff", net, graph, "--by", by, repeat=3)
        peer = run("java", "-jar", setup.path("apt"), module, net, graph, patience=60)
        setup.expect(ours.code == 0 and (peer.killed or ": Yes" in peer.out), f"Kanban and its graph by {by}")
        over = "over " * peer.killed
        cells = (f"{ours.wall:.3f} s", f"{over}{peer.wall:.1f} s", f"{over}{peer.wall / ours.wall:.0f}")
        row(f"`{by}`, Kanban with 2 cards and its graph", f"`{module}`", 1, 1, "-" if peer.killed else 1, *cells)


def fingerprints(setup: Setup) -> None:
    """Beside a build without them. A net that runs into the timeout would hide their cost, so those are left out."""
    options = ("--jobs", "1", "--counts", "never", "--format", "jsonl")
    quick = [model for model in setup.models() if setup.unfire("classify", model, *options, "--timeout", "1").code == 0]
    header("Survey", "Nets", "Without", "With", "Ratio")
    for name, paths in (("the golden nets", [ROOT / "tests" / "golden"]), ("the sample's quick models", quick)):
        rounds = [
            [run(binary, "classify", *paths, *options) for binary in (setup.path("released"), setup.binary)]
            for _ in range(5)
        ]
        without, ours = (min(runs, key=lambda it: it.wall) for runs in zip(*rounds, strict=True))
        records = [json.loads(line) for line in ours.out.splitlines()]
        setup.expect(all(record["fingerprint"] for record in records), f"the fingerprints of {name}")
        row(name, len(records), f"{without.wall:.3f} s", f"{ours.wall:.3f} s", f"{ours.wall / without.wall:.2f}")
