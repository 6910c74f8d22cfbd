"""Whether real peers see the same nets and give the same answers."""

import re
from collections.abc import Callable
from pathlib import Path

from .setup import ROOT, Setup, header, row, run
from .speed import lola_counts

PM4PY_STATES = """
import sys, pm4py
from pm4py.objects.petri_net.inhibitor_reset.semantics import InhibitorResetSemantics
net, start, _ = pm4py.read_pnml(sys.argv[1], auto_guess_final_marking=True)
rules, seen, todo = InhibitorResetSemantics(), {frozenset(start.items())}, [start]
while todo and len(seen) < 100000:
    marking = todo.pop()
    for transition in rules.enabled_transitions(net, marking):
        after = rules.execute(transition, net, marking)
        if (key := frozenset((+after).items())) not in seen:
            seen.add(key)
            todo.append(after)
print(len(seen))
"""

SAMPLE = (
    "mcc/Philosophers-PT-000005.pnml",
    "mcc/HouseConstruction-PT-00002.pnml",
    "mcc/BridgeAndVehicles-PT-V04P05N02.pnml",
    "dialects/epnk/mutex.pnml",
    "dialects/pipe/Dining_philosophers.xml",
    "dialects/pipe/octoe.xml",
    "dialects/woped/Subprocesses.pnml",
    "dialects/greatspn/traffic_light_nightly_multiple_inhibitor.pnml",
    "dialects/tapaal/000-untimed-composition-test012.xml",
    "dialects/pm4py/ex1.pnml",
    "dialects/pm4py/generated-inhibitor-reset-utf-16.pnml",
    "dialects/snakes/generated-test-inhibitor.pnml",
    "other/test.net",
    "other/inhibitor.net",
    "other/mutex.lola",
)


def exports(setup: Setup) -> None:
    reversed_net = setup.scratch / "reversed-splitting-fails.pnml"
    setup.unfire("reverse", ROOT / "corpus/paper/splitting-fails.apt", "-o", reversed_net)

    def by_apt(path: Path) -> str:
        return str(len(re.findall(r"^s\d+(?:\[.*\])?(?: /\*.*\*/)?$", setup.apt("coverability_graph", path).out, re.M)))

    peers: dict[str, tuple[str, list[str], Callable[[Path], str]]] = {
        "pm4py": (
            "net.pnml",
            ["--dialect", "prom"],
            lambda path: run(setup.path("pm4py"), "-c", PM4PY_STATES, path).out,
        ),
        "APT": ("net.apt", [], by_apt),
        "APT, from PNML": ("net.pnml", ["--dialect", "plain"], lambda path: by_apt(Path(f"pnml:{path}"))),
        "LoLA": ("net.lola", [], lambda path: lola_counts(setup.lola(path).err)[0]),
    }
    header("States of", "unfire", *peers)
    for net in [*(setup.path("external") / name for name in SAMPLE), reversed_net]:
        cells = [setup.unfire("info", net, "--states", "--format", "json").record()["states"]]
        for peer, (name, options, count) in peers.items():
            written = setup.unfire("convert", net, "-o", setup.scratch / name, *options).code == 0
            cells.append(count(setup.scratch / name).split()[-1] if written else "refused")
            setup.expect(cells[-1] in (cells[0], "refused"), f"{peer} on {net.name}")
        row(net.name, *cells)


def systems(setup: Setup) -> None:
    answers: list[bool] = []
    for path in sorted((setup.path("external") / "apt").rglob("*.apt")):
        if setup.unfire("info", path, "--format", "json").record()["kind"] != "net":
            # APT takes `location` options for further constraints, so it gets the system without them.
            plain = setup.scratch / "system.apt"
            setup.unfire("convert", path, "-o", plain)
            ours = setup.unfire("synthesize", path, "--semantics", "sequential")
            peer = setup.apt("synthesize", "none", plain if "location" in path.read_text() else path)
            answers.append(ours.code == 0)
            setup.expect(
                ours.code < 2 and f"success: {'No' if ours.code else 'Yes'}" in peer.out, f"APT on {path.name}"
            )
    print(f"Compared with APT on {len(answers)} transition systems, of which {sum(answers)} are solvable.")
