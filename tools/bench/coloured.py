"""The contest's coloured models: how many unfold, how fast, and whether they agree with their twins."""

import csv
import statistics
from collections import Counter
from pathlib import Path

from .setup import Setup, header, row

COUNTS = ("states", "edges", "bound")
OPEN = ("undecided", "error", "unsupported")
SMALLEST_TIMED_TWIN = 1_000_000


def instances(setup: Setup) -> list[tuple[dict[str, str], Path, Path | None]]:
    """Each row of the table, with its model, and with its place/transition twin if that is in the same folder."""
    with setup.path("sample").open() as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    found = []
    for published in rows:
        model = setup.path("models") / f"{published['instance']}.pnml"
        twin = model.with_name(model.name.replace("-COL-", "-PT-"))
        found.append((published, model, twin if twin.exists() else None))
    return found


def unfolded(setup: Setup) -> None:
    times: list[float] = []
    stops: list[float] = []
    stopped: Counter[str] = Counter()
    ratios: list[float] = []
    for published, model, twin in instances(setup):
        run = setup.unfire("info", model, "--timeout", "60")
        setup.expect(run.code in (0, 3), f"{model.name}: {run.err}")
        (times if run.code == 0 else stops).append(run.wall)
        if run.code != 0:
            setup.expect("undecided: " in run.err, f"{model.name} has no reason")
            stopped[published["instance"].partition("-")[0]] += 1
        elif twin is not None and twin.stat().st_size >= SMALLEST_TIMED_TWIN:
            ours, theirs = (setup.unfire("info", path, repeat=3).wall for path in (model, twin))
            ratios.append(ours / theirs)
    header("Models", "Unfolded", "The slowest", "Undecided", "The slowest of those")
    total = len(times) + len(stops)
    row(
        total,
        f"{len(times)} ({len(times) / total:.0%})",
        f"{max(times):.1f} s",
        len(stops),
        f"{max(stops, default=0):.1f} s",
    )
    print("\nUndecided:", ", ".join(f"{family} ({count})" for family, count in stopped.items()))
    if ratios:
        print(f"\nOn {len(ratios)} twins of 1 MB or more, unfolding takes {statistics.median(ratios):.2f} of the time")
        print(f"that reading the twin does in the median, and {max(ratios):.2f} at most.")


def twins(setup: Setup) -> None:
    tally: Counter[str] = Counter()
    limits = ("--timeout", str(setup.options["seconds"]), "--jobs", "1", "--format", "jsonl")
    for published, model, twin in instances(setup):
        record = setup.unfire("classify", model, *limits).record()
        for count in COUNTS:
            if record[count] is not None and published[count].isdigit():
                setup.expect(record[count] == published[count], f"{model.name}: {count} {record[count]}")
                tally["counts"] += 1
                tally["equal counts"] += record[count] == published[count]
        if record["class"] in OPEN:
            continue
        tally["classes"] += 1
        if (
            twin is not None
            and (other := setup.unfire("classify", twin, "--counts", "never", *limits).record()["class"]) not in OPEN
        ):
            setup.expect(other == record["class"], f"{model.name} is {record['class']}, and its twin {other}")
            tally["twins"] += 1
            tally["equal twins"] += other == record["class"]
    header("With a class", "Counts compared", "Equal", "Twins with a class too", "The same class")
    row(*(tally[key] for key in ("classes", "counts", "equal counts", "twins", "equal twins")))
