"""Speed and memory, as ratios to a released unfire in the same run."""

import statistics
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from . import contest, speed
from .setup import Run, Setup, Word, header, row, run

# Rounds go on until they have taken this long, so short runs, which vary most, get the most rounds.
SECONDS_PER_WORKLOAD = 4
FEWEST_ROUNDS = 3
MOST_ROUNDS = 25
# A model counts if the released binary is done with it in this time. The binary under test gets far more.
MODEL_SECONDS = 1
PATIENT_SECONDS = 15


@dataclass(frozen=True)
class Workload:
    name: str
    command: Sequence[Word]


@dataclass(frozen=True)
class Comparison:
    name: str
    released: Sequence[Run]
    tested: Sequence[Run]

    def ratio(self, measure: str) -> float:
        """Tested over released. Runs of one round met the same load, so their ratios vary less than their times."""
        rounds = zip(self.tested, self.released, strict=True)
        return statistics.median(float(getattr(new, measure) / getattr(old, measure)) for new, old in rounds)

    def show(self) -> None:
        costs = [", ".join(median(runs).costs(digits=3)) for runs in (self.released, self.tested)]
        ratios = [f"{self.ratio(measure):.2f}" for measure in ("wall", "cpu", "megabytes")]
        is_same = self.released[0].out == self.tested[0].out
        row(self.name, len(self.tested), *costs, *ratios, "same" if is_same else "DIFFERS")


def median(runs: Sequence[Run]) -> Run:
    return sorted(runs, key=lambda one: one.wall)[len(runs) // 2]


def show_header(first: str) -> None:
    header(first, "Rounds", "Released", "Tested", "Ratio of time", "Of CPU time", "Of memory", "Output")


def compare(setup: Setup, workload: Workload, seconds: float) -> Comparison:
    released: list[Run] = []
    tested: list[Run] = []
    turns = [(setup.path("released"), released), (setup.binary, tested)]
    spent = 0.0
    while len(tested) < FEWEST_ROUNDS or (spent < seconds and len(tested) < MOST_ROUNDS):
        for binary, runs in turns:
            runs.append(run(binary, *workload.command))
            spent += runs[-1].wall
        # Neither always finds the caches as the other left them.
        turns.reverse()
    setup.expect(all(one.code == 0 for one in tested), f"the exit code of {workload.name}")
    return Comparison(workload.name, released, tested)


def workloads(setup: Setup) -> Iterator[Workload]:
    """Those of the other sections. Each input is made just before its turn, by the released binary."""
    released = setup.path("released")
    for megabytes in speed.READ_MEGABYTES:
        ring = setup.scratch / "ring.pnml"
        speed.write_ring(ring, megabytes)
        yield Workload(f"read {megabytes} MB", ("info", ring, "--format", "json"))
    for name in speed.EXPLORED:
        yield Workload(f"explore {name}", ("info", setup.model(name), "--states", "--engine", "explicit"))
    yield Workload("reverse kanban-2", ("reverse", setup.generate("kanban", 2)))
    for net in speed.nets_to_synthesize(setup):
        graph = setup.scratch / "graph.apt"
        run(released, "graph", net, "-o", graph)
        yield Workload(f"synthesize {net.stem}", ("synthesize", graph, "--to", "apt"))
    for name in contest.SYMBOLIC:
        net, reversed_net = setup.model(name), setup.scratch / "reversed.pnml"
        mode = run(released, *classification(net)).record()["class"]
        run(released, "reverse", net, "-o", reversed_net)
        yield Workload(f"classify {name}", classification(net))
        yield Workload(f"reverse {name}", ("reverse", net, "--to", "tina"))
        yield Workload(f"verify {name}", ("verify", net, reversed_net, "--mode", mode))


def classification(net: Path) -> tuple[Word, ...]:
    return ("classify", net, "--format", "jsonl", "--counts", "always")


def compare_models(setup: Setup) -> None:
    comparisons = []
    for net in setup.models():
        first = run(setup.path("released"), *classification(net), "--timeout", str(MODEL_SECONDS))
        if first.code == 0 and first.wall < MODEL_SECONDS:
            workload = Workload(net.name, (*classification(net), "--timeout", str(PATIENT_SECONDS)))
            comparisons.append(compare(setup, workload, seconds=0))
    print(f"\nThe release classifies {len(comparisons)} of {len(setup.models())} models within {MODEL_SECONDS} s.")
    if not comparisons:
        return
    before = sum(median(comparison.released).wall for comparison in comparisons)
    after = sum(median(comparison.tested).wall for comparison in comparisons)
    mean = statistics.geometric_mean(comparison.ratio("wall") for comparison in comparisons)
    print(f"They take {before:.2f} s released and {after:.2f} s tested; the ratios' geometric mean is {mean:.2f}.")
    print("The five highest ratios, and any other model whose report differs:\n")
    show_header("Model")
    comparisons.sort(key=lambda comparison: comparison.ratio("wall"), reverse=True)
    for rank, comparison in enumerate(comparisons):
        if rank < 5 or comparison.released[0].out != comparison.tested[0].out:
            comparison.show()


def release(setup: Setup) -> None:
    setup.path("released")
    setup.path("external")
    show_header("Workload")
    for workload in workloads(setup):
        compare(setup, workload, SECONDS_PER_WORKLOAD).show()
    if setup.models():
        compare_models(setup)
