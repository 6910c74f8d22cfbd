"""Whether runs keep to --timeout and --max-memory, and whether reversing grows linearly."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from . import nets
from .setup import ROOT, Run, Setup, Word, header, row, run

# What a run may take beyond its limits.
SPARE_SECONDS = 1.0
SPARE_SHARE_OF_TIME = 0.1
MEMORY_FACTOR = 1.25
SPARE_MEGABYTES = 32
# Ten times the transitions may cost this many times as much.
ALLOWED_GROWTH = 15
# A run that is this much too late is killed, so that the section ends.
PATIENCE_SECONDS = 5


@dataclass(frozen=True)
class Limits:
    seconds: float
    mebibytes: int

    @classmethod
    def parse(cls, text: str) -> "Limits":
        seconds, mebibytes = text.split(",")
        return cls(float(seconds), int(mebibytes))

    def options(self) -> tuple[str, ...]:
        return ("--timeout", f"{self.seconds:g}", "--max-memory", f"{self.mebibytes}M")

    def allowed_overrun(self) -> float:
        return max(SPARE_SECONDS, SPARE_SHARE_OF_TIME * self.seconds)

    def allowed_megabytes(self) -> float:
        return MEMORY_FACTOR * self.mebibytes * 2**20 / 1e6 + SPARE_MEGABYTES

    def __str__(self) -> str:
        return f"{self.seconds:g} s, {self.mebibytes}M"


# Time ends the first early in the work, memory ends the second, and the third reaches the later phases.
DEFAULT_LIMITS = (Limits(0.3, 2048), Limits(1, 16), Limits(2.5, 128))
AMPLE = Limits(30, 2048)


@dataclass(frozen=True)
class Case:
    """A command that once broke a limit or gave a wrong answer, and how it must end."""

    command: Sequence[Word]
    limits: Limits
    codes: Sequence[int]
    says: str = ""


@dataclass(frozen=True)
class Trial:
    command: str
    limits: Limits
    run: Run

    def overrun(self) -> float:
        return self.run.wall - self.limits.seconds

    def share_of_memory(self) -> float:
        return self.run.megabytes / self.limits.allowed_megabytes()

    def breaches(self) -> list[str]:
        found = []
        if self.overrun() > self.limits.allowed_overrun():
            found.append("time")
        if self.share_of_memory() > 1:
            found.append("memory")
        if self.run.killed:
            found.append("killed")
        elif self.run.code not in (0, 1, 2, 3) or "internal error" in self.run.err:
            found.append("crashed")
        return found


def attempt(setup: Setup, command: Sequence[Word], limits: Limits) -> Trial:
    # A net on standard output would swell this process, and with it the peak that its children start from.
    output = ("-o", setup.scratch / "reversed.pnml") if command[0] == "reverse" else ()
    patience = limits.seconds + limits.allowed_overrun() + PATIENCE_SECONDS
    measured = run(setup.binary, *command, *output, *limits.options(), patience=patience)
    return Trial(" ".join(word.name if isinstance(word, Path) else word for word in command), limits, measured)


def cases(setup: Setup) -> list[Case]:
    def verify(name: str, mode: str, engine: str) -> tuple[Word, ...]:
        folder = ROOT / "tests" / "limits"
        return ("verify", folder / f"{name}.apt", folder / f"{name}-reversed.pnml", "--mode", mode, "--engine", engine)

    folder = setup.scratch
    uncounted = ("--counts", "never", "--format", "jsonl")
    return [
        Case(verify("heavy-step", "mixed", "symbolic"), AMPLE, [1], "{2*a}"),
        Case(verify("huge-step", "split", "explicit"), AMPLE, [1], "split: no"),
        Case(verify("wide-levels", "mixed", "symbolic"), Limits(30, 16), [0, 3]),
        Case(("reverse", nets.loops(folder, 5_000)), Limits(30, 32), [0, 3]),
        Case(("reverse", nets.line(folder, 1_000)), AMPLE, [0], ", verified"),
        Case(("reverse", nets.line(folder, 10_000)), AMPLE, [0], ", verified"),
        Case(("reverse", nets.ring(folder, 12_000)), AMPLE, [0], ", verified"),
        Case(("classify", nets.long_witness(folder, 30_000)), Limits(1, 2048), [0, 3]),
        Case(("classify", nets.ring(folder, 400_000), *uncounted), Limits(1, 2048), [0, 3]),
        Case(("classify", nets.line(folder, 3_000), *uncounted), AMPLE, [0], "safe-by-invariants"),
        Case(("classify", nets.line(folder, 3_000, backwards=True), *uncounted), AMPLE, [0], "safe-by-invariants"),
    ]


def check_cases(setup: Setup, known: Sequence[Case]) -> list[Trial]:
    header("Case", "Limits", "Exit code", "Time", "Peak memory", "Result")
    trials = []
    for case in known:
        trial = attempt(setup, case.command, case.limits)
        is_right = trial.run.code in case.codes and case.says in trial.run.out + trial.run.err
        setup.expect(is_right, f"the result of {trial.command}")
        row(trial.command, case.limits, trial.run.code, *trial.run.costs(), "right" if is_right else "WRONG")
        trials.append(trial)
    return trials


def commands(known: Sequence[Case], models: Sequence[Path]) -> Iterator[Sequence[Word]]:
    """Each check of the cases, and both analyses of every net."""
    for case in known:
        if case.command[0] == "verify":
            yield case.command
    for net in [*(case.command[1] for case in known), *models]:
        yield ("classify", net)
        yield ("reverse", net)


def show_worst(limits: Limits, trials: Sequence[Trial]) -> None:
    latest = max(trials, key=Trial.overrun)
    largest = max(trials, key=Trial.share_of_memory)
    row(
        limits,
        len(trials),
        sum(trial.run.code == 3 for trial in trials),
        f"{latest.overrun():+.2f} s of {limits.allowed_overrun():g} s: {latest.command}",
        f"{largest.run.megabytes:.0f} MB of {limits.allowed_megabytes():.0f} MB: {largest.command}",
    )


def show_breaches(setup: Setup, trials: Sequence[Trial]) -> None:
    broken = [trial for trial in trials if trial.breaches()]
    setup.expect(not broken, f"{len(broken)} runs broke their limits")
    print(f"\n{len(broken)} of {len(trials)} runs broke their limits.\n")
    if broken:
        header("Run", "Limits", "Exit code", "Time", "Peak memory", "Fault")
        for trial in broken:
            row(trial.command, trial.limits, trial.run.code, *trial.run.costs(), ", ".join(trial.breaches()))
        print()


def median_reversal(setup: Setup, net: Path) -> Run:
    runs = []
    for _ in range(5):
        runs.append(attempt(setup, ("reverse", net), Limits(60, 2048)).run)
        if runs[-1].code != 0:
            return runs[-1]
    return sorted(runs, key=lambda one: one.wall)[2]


def check_growth(setup: Setup) -> None:
    header("Reversing", "10,000 transitions", "100,000 transitions", "Ratio of time", "Ratio of memory")
    for shape in (nets.line, nets.ring):
        small = median_reversal(setup, shape(setup.scratch, 10_000))
        large = median_reversal(setup, shape(setup.scratch, 100_000))
        costs = [", ".join(one.costs()) + (f", exit code {one.code}" if one.code else "") for one in (small, large)]
        if small.code != 0 or large.code != 0:
            setup.expect(False, f"reversing a long {shape.__name__}")
            row(shape.__name__, *costs, "-", "-")
            continue
        ratios = (large.wall / small.wall, large.megabytes / small.megabytes)
        setup.expect(max(ratios) <= ALLOWED_GROWTH, f"the growth of reversing a {shape.__name__}")
        row(shape.__name__, *costs, *(f"{ratio:.1f} of {ALLOWED_GROWTH}" for ratio in ratios))


def limits(setup: Setup) -> None:
    known = cases(setup)
    trials = check_cases(setup, known)
    print()
    header("Limits", "Runs", "Undecided", "Worst overrun of time", "Highest peak of memory")
    for tried in setup.options["limits"] or DEFAULT_LIMITS:
        batch = [attempt(setup, command, tried) for command in commands(known, setup.models())]
        show_worst(tried, batch)
        trials += batch
    show_breaches(setup, trials)
    check_growth(setup)
    # Linux starts a child's peak at that of its parent.
    print(f"\nNo peak is measured below {setup.unfire('--version').megabytes:.0f} MB, that of this script.")
