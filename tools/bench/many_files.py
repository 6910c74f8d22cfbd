"""How the memory of a survey grows with the number of its files."""

import itertools
import shutil
from pathlib import Path

from .setup import ROOT, Setup, Word, header, row, run

COUNTS = (2_000, 20_000)


def peak(setup: Setup, *arguments: Word) -> float:
    """In MB, by GNU time. A child of Python would start with Python's own peak, which is higher."""
    report = setup.scratch / "peak"
    ours = run("time", "--format", "%M", "--output", report, setup.binary, *arguments)
    setup.expect(ours.code == 0, f"{arguments}: {ours.err[-300:]}")
    return int(report.read_text().split()[-1]) * 1024 / 1e6


def peaks(setup: Setup, folder: Path, count: int) -> dict[str, float]:
    nets = folder / "nets"
    originals = itertools.cycle(sorted((ROOT / "corpus/classes").iterdir()))
    for number, original in zip(range(count), originals, strict=False):
        (nets / str(number // 500)).mkdir(parents=True, exist_ok=True)
        shutil.copy(original, nets / str(number // 500) / f"{number}-{original.name}")
    whole, resumed, merged = (folder / f"{name}.jsonl" for name in ("whole", "resumed", "merged"))
    parts = [folder / f"{number}.jsonl" for number in (1, 2)]
    for number, part in enumerate(parts, 1):
        peak(setup, "classify", nets, "--shard", f"{number}/2", "-o", part)
    found = {
        "To JSON Lines": peak(setup, "classify", nets, "-o", whole),
        "To CSV, with `--properties`": peak(setup, "classify", nets, "--properties", "-o", folder / "whole.csv"),
        "`--resume`, from nothing": peak(setup, "classify", nets, "--resume", resumed, "-o", resumed),
        "`--resume`, with all done": peak(setup, "classify", nets, "--resume", resumed, "-o", folder / "again.csv"),
        "`merge` of two shards": peak(setup, "merge", *parts, "-o", merged),
    }
    setup.expect(whole.read_bytes() == resumed.read_bytes() == merged.read_bytes(), f"the reports of {count} files")
    setup.expect(len(whole.read_bytes().splitlines()) == count, f"the records of {count} files")
    return found


def memory(setup: Setup) -> None:
    few, many = (peaks(setup, setup.scratch / str(count), count) for count in COUNTS)
    header("Run", *(f"{count:,} files" for count in COUNTS), "Ratio")
    for title in few:
        row(title, f"{few[title]:.1f} MB", f"{many[title]:.1f} MB", f"{many[title] / few[title]:.2f}")
