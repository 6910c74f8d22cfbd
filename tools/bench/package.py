"""What a call of the Python package costs beside the command's own work."""

import statistics
from dataclasses import dataclass

from .setup import ROOT, Setup, Word, header, row, run
from .speed import write_ring

ROUNDS = 31
# Each round has an interpreter of its own, as the command has a process. Its start and the import are not timed.
TIMED = """
import sys, time, warnings, unfire
warnings.simplefilter("ignore")
a, b = sys.argv[1:]
start = time.perf_counter()
answer = {call}
print(time.perf_counter() - start, answer)
"""


@dataclass(frozen=True)
class Case:
    title: str
    command: list[Word]
    # With the paths `a` and `b`. Its value must be true.
    call: str
    a: Word
    b: Word = ""


def cases(setup: Setup) -> list[Case]:
    small, corpus = ROOT / "corpus/paper/one-spike.apt", ROOT / "corpus"
    kanban, cell = setup.model("Kanban-PT-00005"), setup.model("ParamProductionCell-PT-3")
    ring, out = setup.scratch / "ring.pnml", setup.scratch / "out.pnml"
    reversed_cell, system = setup.scratch / "reversed.pnml", setup.scratch / "system.apt"
    write_ring(ring, 20)
    setup.unfire("reverse", cell, "-o", reversed_cell)
    setup.unfire("graph", setup.generate("kanban", 2), "-o", system)
    return [
        Case("`classify`, two transitions", ["classify", small], "unfire.classify(unfire.read(a)).states == 5", small),
        Case(
            "`classify`, Kanban with 5 cards, explicit",
            ["classify", kanban, "--engine", "explicit"],
            "unfire.classify(unfire.read(a), engine='explicit').states == 2546432",
            kanban,
        ),
        Case("`read`, 20 MB, beside `info`", ["info", ring], "unfire.read(a).id == 'ring'", ring),
        Case(
            "`read` and `write`, 20 MB", ["convert", ring, "-o", out], "not unfire.write(unfire.read(a), b)", ring, out
        ),
        Case("`diff`, twice 20 MB", ["diff", ring, ring], "not unfire.diff(unfire.read(a), unfire.read(a))", ring),
        Case(
            "`reverse` and `write`, ParamProductionCell 3",
            ["reverse", cell, "-o", out],
            "not unfire.write(unfire.reverse(unfire.read(a)), b)",
            cell,
            out,
        ),
        Case(
            "`verify`, the same",
            ["verify", cell, reversed_cell, "--mode", "direct"],
            "bool(unfire.verify(unfire.read(a), unfire.read(b), 'direct'))",
            cell,
            reversed_cell,
        ),
        Case(
            "`synthesize`, 4,600 states",
            ["synthesize", system, "-o", out],
            "not unfire.write(unfire.synthesize(unfire.read(a)), b)",
            system,
            out,
        ),
        Case("`survey`, our corpus", ["classify", corpus], "len(list(unfire.survey(a))) > 50", corpus),
    ]


def calls(setup: Setup) -> None:
    python = setup.path("package")
    start = setup.unfire("--version", repeat=ROUNDS).wall
    header("Work", "Command, less its start", "Call", "Ratio")
    for case in cases(setup):
        works, timed = [], []
        for _ in range(ROUNDS):
            done = setup.unfire(*case.command)
            called = run(python, "-c", TIMED.format(call=case.call), case.a, case.b)
            seconds, answer = called.out.split()
            setup.expect(done.code == 0 and answer == "True", f"{case.title}: an answer is wrong")
            works.append(done.wall - start)
            timed.append(float(seconds))
        work, call = statistics.median(works), statistics.median(timed)
        row(case.title, f"{1000 * work:.1f} ms", f"{1000 * call:.1f} ms", f"{call / work:.2f}")
    script = run(python.parent / "unfire", "--version", repeat=ROUNDS).wall
    print(f"\nThe command starts in {1000 * start:.1f} ms, and that of the wheel in {1000 * script:.0f} ms.")
