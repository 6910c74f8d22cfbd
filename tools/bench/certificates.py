"""How many of the sample's classes and reversed nets `check` proves, and at what cost."""

import statistics
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from .corpora import SAMPLE_LIMITS, by_family
from .setup import Setup, Word, for_each, header, row

CLASSIFY: tuple[Word, ...] = ("--counts", "never", "--format", "jsonl")


@dataclass(frozen=True)
class Certified:
    name: str
    is_proved: bool
    bytes: int
    # In seconds: the run without a certificate, that with one, and the check.
    finding: float
    certifying: float
    checking: float


def certify(setup: Setup, net: Path, command: str) -> Certified | None:
    """None unless the model gets a class or a pump, or its reversed net."""
    certificate, reversed_net = setup.scratch / f"{net.stem}.json", setup.scratch / f"{net.stem}-certified.pnml"
    options = CLASSIFY if command == "classify" else ("-o", reversed_net)
    plain = setup.unfire(command, net, *options, *SAMPLE_LIMITS)
    if plain.code != 0:
        return None
    certifying = setup.unfire(command, net, *options, "--certificate", certificate, *SAMPLE_LIMITS)
    if certifying.code != 0:
        setup.expect(certifying.code == 3, f"certifying {net.stem}")
        return Certified(net.stem, False, 0, plain.wall, certifying.wall, 0)
    checking = setup.unfire("check", net, certificate, *SAMPLE_LIMITS)
    setup.expect(checking.code in (0, 3), f"the certificate of {net.stem}")
    if command == "classify":
        is_proved = f"class: {plain.record()['class']}, proved" in checking.out
    else:
        is_proved = "the reversed net is right: yes, proved" in checking.out
    size = certificate.stat().st_size
    for file in (certificate, reversed_net):
        file.unlink(missing_ok=True)
    return Certified(net.stem, is_proved, size, plain.wall, certifying.wall, checking.wall)


def median_and_most(values: list[float], digits: int) -> str:
    return f"{statistics.median(values):,.{digits}f} / {max(values):,.{digits}f}"


def proved_share(setup: Setup) -> None:
    header(
        "Command",
        "Proved",
        "Certificate, kB",
        "Finding, s",
        "With a certificate, s",
        "Checking, s",
        "Checking to finding",
    )
    left = {}
    for command in ("classify", "reverse"):
        results = [it for it in for_each(setup, partial(certify, setup, command=command), setup.models()) if it]
        proved = [result for result in results if result.is_proved]
        left[command] = by_family([result.name for result in results if not result.is_proved])
        row(
            f"`{command}`",
            f"{len(proved)} of {len(results)} ({len(proved) / len(results):.0%})",
            median_and_most([result.bytes / 1000 for result in proved], 0),
            median_and_most([result.finding for result in proved], 2),
            median_and_most([result.certifying for result in proved], 2),
            median_and_most([result.checking for result in proved], 2),
            median_and_most([result.checking / result.finding for result in proved], 2),
        )
    print()
    for command, families in left.items():
        print(f"Not proved for `{command}`: {families or 'none'}.")
