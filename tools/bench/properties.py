"""The properties, against the contest's table."""

import csv
import statistics
from collections import Counter
from functools import partial
from pathlib import Path
from typing import Any

from .corpora import SAMPLE_LIMITS, by_family
from .setup import Setup, for_each, header, row

BEHAVIOURAL = ("deadlock", "live", "quasi_live", "cyclic")


def classify(setup: Setup, model: Path) -> tuple[dict[str, Any], float]:
    ours = setup.unfire("classify", model, "--properties", "--counts", "never", "--format", "jsonl", *SAMPLE_LIMITS)
    return ours.record(), ours.wall


def of_sample(setup: Setup) -> None:
    with setup.path("properties").open() as lines:
        published = {cells.pop("instance"): cells for cells in csv.DictReader(lines, delimiter="\t")}
    models = setup.models()
    results = dict(zip((it.stem for it in models), for_each(setup, partial(classify, setup), models), strict=True))
    counts: Counter[tuple[str, str]] = Counter()
    left: dict[str, list[str]] = {name: [] for name in BEHAVIOURAL}
    for model, (record, _) in results.items():
        setup.expect(record["class"] != "error", f"{model}: {record['reason']}")
        for name, verdict in record.get("properties", {}).items():
            expected = published[model].get(name, "-")
            setup.expect(expected == "-" or verdict in (expected, "unknown"), f"{name} of {model}")
            column = name if name in record["property_evidence"] else "structural"
            counts[column, "all"] += 1
            counts[column, "answered"] += verdict != "unknown"
            counts[column, "published"] += expected != "-"
            counts[column, "agree"] += verdict == expected
            if verdict == "unknown" and name in left:
                left[name].append(model)
    header("Property", "Published", "Of those answered, and agreeing", "Answered of all")
    for name in dict.fromkeys(name for name, _ in counts):
        answered = f"{counts[name, 'answered']} of {counts[name, 'all']}"
        row(name, counts[name, "published"], counts[name, "agree"], answered)
    agree, total = (sum(counts[name, column] for name in BEHAVIOURAL) for column in ("agree", "published"))
    classified = sum(record["class"] != "undecided" for record, _ in results.values())
    median = statistics.median(wall for _, wall in results.values())
    print(f"\n{agree} of the {total} published behavioural answers ({agree / total:.0%}); median {median:.1f} s.")
    print(f"{classified} models get their class or a pump in the same run.")
    for name, open_models in left.items():
        print(f"Open for `{name}`: {by_family(open_models) or 'none'}.")
