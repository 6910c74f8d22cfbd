"""The Model Checking Contest's models, against their published counts."""

import re
import statistics
from collections import Counter, defaultdict
from itertools import groupby

from .setup import Setup, header, row

COUNTS = ("states", "edges", "bound")
CLASSES = ("direct", "mixed", "set", "split", "ptr-needed", "unbounded", "undecided")
SYMBOLIC = ("Kanban-PT-00050", "FMS-PT-00050", "Philosophers-PT-000100")
LIMIT = ("--timeout", "60")


def states(published: dict[str, str]) -> float:
    """Not a number where none is published."""
    return float("nan" if published["states"] == "-" else published["states"])


def band(published: dict[str, str]) -> str:
    if published["states"] in ("-", "+inf"):
        return "none published" if published["states"] == "-" else "infinite"
    return "up to a million" if states(published) <= 1e6 else "over a million"


def classify(setup: Setup) -> None:
    classes: dict[str, Counter[str]] = defaultdict(Counter)
    complete: dict[str, list[float]] = defaultdict(list)
    results: list[tuple[str, str, str]] = []
    short: list[tuple[str, str, str]] = []
    for published in setup.published():
        name = published["instance"]
        ours = setup.unfire("classify", setup.model(name), "--format", "jsonl", "--counts", "always", *LIMIT)
        record = ours.record()
        known = published["states"] not in ("-", "+inf")
        wrong = known and any(record[count] not in (None, published[count]) for count in COUNTS)
        opinion = published["second_opinion"]
        setup.expect(not wrong and (opinion == "-" or record["class"] in [*opinion.split("|"), "undecided"]), name)
        classes[band(published)][record["class"]] += 1
        family, _, instance = name.partition("-PT-")
        results.append((family, instance, record["class"]))
        if record["class"] != "undecided" and (record["states"] is not None or not known):
            complete[band(published)].append(ours.wall)
        else:
            short.append((name, record["class"], record["reason"] or "the states were not counted in time"))
    header("Published states", "Models", *CLASSES, "With class and counts", "Median", "Slowest")
    for name in ("up to a million", "over a million", "infinite", "none published"):
        times = complete[name]
        spread = (f"{statistics.median(times):.2f} s", f"{max(times):.1f} s") if times else ("-", "-")
        row(name, classes[name].total(), *(classes[name][word] for word in CLASSES), len(times), *spread)
    print()
    header("Model without class or counts", "Class", "Why")
    for cells in short:
        row(*cells)
    print()
    header("Class", "Models")
    for word in CLASSES:
        families = groupby((result for result in results if result[2] == word), key=lambda result: result[0])
        if listed := [f"{family} ({', '.join(result[1] for result in members)})" for family, members in families]:
            row(word, ", ".join(listed).replace(" (none)", ""))


def places(setup: Setup) -> None:
    found: list[tuple[float, float, str, str]] = []
    small = [published["instance"] for published in setup.published() if states(published) <= 1e5]
    for name in small:
        ours = setup.unfire("reverse", setup.model(name), "--to", "tina", *LIMIT)
        note = re.search(r": (\w+) reverse, verified; (.*), added places per transition ([\d.]+)", ours.err)
        if note:
            found.append((float(note[3]), ours.wall, name, f"{note[1]}; {note[2]}"))
        else:
            print(f"Not reversed: {ours.err}")
    shares = [share for share, *_ in found]
    print(f"{len(found)} of {len(small)} models were reversed and verified, the slowest in ", end="")
    print(f"{max(wall for _, wall, *_ in found):.1f} s. Added places per transition: ", end="")
    print(f"median {statistics.median(shares):.2f}, mean {statistics.mean(shares):.2f}. The worst cases:\n")
    header("Model", "Added places per transition", "Reverse")
    for share, _, name, sizes in sorted(found, reverse=True)[:5]:
        row(name, f"{share:.2f}", sizes)


def symbolic(setup: Setup) -> None:
    header("Model", "States", "Class", "classify", "reverse", "verify", "All three")
    for name in SYMBOLIC:
        net, reversed_net = setup.model(name), setup.scratch / "reversed.pnml"
        first = setup.unfire("classify", net, "--format", "jsonl", "--counts", "always")
        record = first.record()
        runs = [first, setup.unfire("reverse", net, "-o", reversed_net)]
        runs.append(setup.unfire("verify", net, reversed_net, "--mode", record["class"]))
        setup.expect(all(one.code == 0 for one in runs), f"the main job on {name}")
        walls = [one.wall for one in runs]
        row(
            name, f"{float(record['states']):.1e}", record["class"], *(f"{wall:.2f} s" for wall in [*walls, sum(walls)])
        )


def engines(setup: Setup) -> None:
    counted = verdicts = 0
    small = [published["instance"] for published in setup.published() if states(published) <= 5e6]
    for name in small:
        command = ("classify", setup.model(name), "--format", "jsonl", "--counts", "always", "--timeout", "10")
        listed, drawn = (setup.unfire(*command, "--engine", engine).record() for engine in ("explicit", "symbolic"))
        if listed["states"] and drawn["states"]:
            counted += 1
            setup.expect(all(listed[count] == drawn[count] for count in COUNTS), f"the engines' counts of {name}")
        for mode, verdict in listed["verdicts"].items():
            if "unknown" not in (verdict, drawn["verdicts"][mode]):
                verdicts += 1
                setup.expect(verdict == drawn["verdicts"][mode], f"the engines' {mode} verdicts on {name}")
    print(f"Of {len(small)} models, both engines counted {counted}, and both reached {verdicts} verdicts.")
