"""Benchmarks of unfire beside its peers. Prints Markdown; see docs/benchmarks.md."""

import argparse
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from . import (
    actions,
    agreement,
    certificates,
    coloured,
    comparing,
    contest,
    corpora,
    large,
    limits,
    loaders,
    many_files,
    package,
    properties,
    readings,
    release,
    schedule,
    sizes,
    soundness,
    speed,
    workbench,
)
from .setup import MissingError, Setup

SECTIONS: dict[str, Callable[[Setup], None]] = {
    "read": speed.read,
    "explore": speed.explore,
    "reverse": speed.reverse,
    "synthesis": speed.synthesis,
    "symbolic": contest.symbolic,
    "classify": contest.classify,
    "sample": corpora.sample,
    "reversed": large.reversed_share,
    "sizes": sizes.sizes,
    "smallest": sizes.smallest,
    "counted": large.counted_share,
    "schedule": schedule.beside_engines,
    "cores": schedule.second_core,
    "conditions": actions.conditions,
    "actions": actions.cost,
    "certificates": certificates.proved_share,
    "properties": properties.of_sample,
    "soundness": soundness.beside_woflan,
    "many-files": many_files.memory,
    "renamed": comparing.renamed,
    "behaviour": comparing.behaviour,
    "fingerprints": comparing.fingerprints,
    "unfolded": coloured.unfolded,
    "twins": coloured.twins,
    "largest": corpora.largest,
    "unbounded": corpora.unbounded,
    "places": contest.places,
    "engines": contest.engines,
    "loaders": loaders.loaders,
    "readings": readings.readings,
    "systems": agreement.systems,
    "limits": limits.limits,
    "python": package.calls,
    "workbench": workbench.beside_command,
    "release": release.release,
    "release-sizes": sizes.beside_release,
}


def main() -> int:
    parser = argparse.ArgumentParser(prog="python3 -m tools.bench", description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)}; all by default")
    parser.add_argument("--build", type=Path, default=Path("target/release"), help="folder of the release build")
    parser.add_argument("--unfire", type=Path, help="the binary under test; by default that of the build")
    parser.add_argument("--released", type=Path, help="a released unfire to compare with")
    parser.add_argument("--models", type=Path, help="folder with the PNML files of the sample")
    parser.add_argument("--sample", type=Path, help="table of those models: instance, states, edges, bound, safe")
    parser.add_argument("--properties", type=Path, help="table of the properties of those models")
    parser.add_argument("--at-once", type=int, default=1, help="models of the sample that run side by side")
    parser.add_argument("--seconds", type=float, default=5, help="the time for each net in `twins`")
    parser.add_argument("--largest", type=Path, help="folder with the PNML files for `largest`")
    parser.add_argument("--public", type=Path, help="folder with the nets for `unbounded`")
    parser.add_argument(
        "--limits",
        type=limits.Limits.parse,
        action="append",
        metavar="SECONDS,MIB",
        help="limits to try in place of the usual three; may be repeated",
    )
    parser.add_argument("--external", type=Path, help="folder with the contest models in mcc/ and APT's nets in apt/")
    parser.add_argument("--files", type=Path, help="folder with other people's files, for `readings`")
    for tool, title in (("pipe", "PIPE 5"), ("tapaal", "TAPAAL"), ("greatspn", "GreatSPN's editor")):
        parser.add_argument(f"--{tool}", metavar="CLASSPATH", help=f"the Java class path of {title}")
    parser.add_argument("--verifypn", type=Path, help="folder with verifypn's include/ and lib/libverifypn.a")
    parser.add_argument("--cunf", type=Path, help="an installed pep2dot of Cunf")
    parser.add_argument("--bliss", type=Path, help="an installed bliss")
    parser.add_argument("--lola", type=Path, help="an installed LoLA 2")
    parser.add_argument("--apt", type=Path, help="an installed apt.jar")
    parser.add_argument("--pm4py", type=Path, help="a Python interpreter that has pm4py")
    parser.add_argument("--package", type=Path, help="a Python interpreter that has unfire's wheel")
    parser.add_argument("--workbench", type=Path, help="the workbench's HTML file")
    parser.add_argument("--playwright", type=Path, help="a Python interpreter that has Playwright")
    options = parser.parse_args()
    if unknown := set(options.sections) - set(SECTIONS):
        parser.error(f"no such section: {', '.join(sorted(unknown))}")
    with tempfile.TemporaryDirectory() as scratch:
        setup = Setup(options.build, Path(scratch), vars(options))
        for name in options.sections or SECTIONS:
            print(f"\n## {name}\n", flush=True)
            try:
                SECTIONS[name](setup)
            except MissingError as missing:
                print(f"Skipped: needs --{missing}.")
    for fault in setup.faults:
        print(f"WRONG: {fault}", file=sys.stderr)
    return 1 if setup.faults else 0


sys.exit(main())
