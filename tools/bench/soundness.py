"""Soundness beside pm4py's Woflan, on nets that pm4py mines."""

import statistics
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from .setup import Setup, for_each, header, row, run

PATIENCE = 15
KINDS = ("inductive", "heuristic", "alpha", "lost-arc", "added-arc")
# The logs are played out from random process trees. The last two kinds are the inductive net, broken.
MINE = """
import random, sys, numpy, pm4py
from pm4py.algo.simulation.playout.process_tree import algorithm as playout
from pm4py.objects.petri_net.utils.petri_utils import add_arc_from_to, remove_arc
for seed in range(16):
    random.seed(seed), numpy.random.seed(seed)
    tree = pm4py.generate_process_tree(parameters={"min": 10, "mode": 20, "max": 30})
    log = playout.apply(tree, variant=playout.Variants.TOPBOTTOM, parameters={"no_traces": 200})
    write = lambda kind, net: pm4py.write_pnml(*net, f"{sys.argv[1]}/{kind}.{seed}.pnml")
    write("heuristic", pm4py.discover_petri_net_heuristics(log))
    write("alpha", pm4py.discover_petri_net_alpha(log))
    write("inductive", mined := pm4py.discover_petri_net_inductive(log))
    net = mined[0]
    places, transitions = (sorted(nodes, key=str) for nodes in (net.places, net.transitions))
    arcs = sorted((arc for arc in net.arcs if len(arc.source.out_arcs) > 1 or len(arc.target.in_arcs) > 1), key=str)
    remove_arc(net, lost := random.choice(arcs or sorted(net.arcs, key=str)))
    write("lost-arc", mined)
    add_arc_from_to(lost.source, lost.target, net)
    pairs = [(t, p) for t in transitions for p in places if p.in_arcs and all(arc.target != p for arc in t.out_arcs)]
    add_arc_from_to(*random.choice(pairs), net)
    write("added-arc", mined)
"""
WOFLAN = """
import sys, time, pm4py
from pm4py.algo.analysis.woflan import algorithm
net = pm4py.read_pnml(sys.argv[1], auto_guess_final_marking=True)
start = time.perf_counter()
is_sound = algorithm.apply(*net, parameters={"return_asap_when_not_sound": True, "print_diagnostics": False})
print("yes" if is_sound else "no", time.perf_counter() - start)
"""
CALL = """
import sys, time, unfire
net = unfire.read(sys.argv[1])
start = time.perf_counter()
verdict = unfire.properties(net)["sound"]
print(verdict, time.perf_counter() - start)
"""


@dataclass(frozen=True)
class Timing:
    verdict: str
    has_woflan_ended: bool
    # Ours, and Woflan's.
    processes: tuple[float, float]
    calls: tuple[float, float]


def timed(setup: Setup, net: Path) -> Timing:
    ours = setup.unfire("info", net, "--properties", "--format", "json", "--jobs", "1", repeat=5)
    verdict = ours.record()["properties"]["sound"]
    called, our_call = run(setup.path("package"), "-c", CALL, net, repeat=3).out.split()
    peer = run(setup.path("pm4py"), "-c", WOFLAN, net, patience=PATIENCE)
    # A call that was stopped took at least so long.
    answer, call = peer.out.split()[-2:] if peer.code == 0 else ("", str(peer.wall - 3))
    setup.expect(verdict == called != "unknown" and (peer.killed or answer == verdict), f"{net.name}: {answer}")
    return Timing(verdict, peer.code == 0, (ours.wall, peer.wall), (float(our_call), float(call)))


def beside_woflan(setup: Setup) -> None:
    setup.path("package")
    mining = run(setup.path("pm4py"), "-c", MINE, setup.scratch)
    setup.expect(mining.code == 0, f"mining: {mining.err[-500:]}")
    header("Nets", "Sound", "Woflan ends", "Command", "Script", "Ratio", "unfire's call", "Woflan's call", "Ratio")
    everything = []
    for kind in KINDS:
        timings = for_each(setup, partial(timed, setup), sorted(setup.scratch.glob(f"{kind}.*.pnml")))
        summarise(kind, timings)
        everything += timings
    summarise("in all", everything)


def summarise(title: str, timings: list[Timing]) -> None:
    row(
        f"{len(timings)} {title}",
        sum(it.verdict == "yes" for it in timings),
        sum(it.has_woflan_ended for it in timings),
        *medians([it.processes for it in timings]),
        *medians([it.calls for it in timings]),
    )


def medians(pairs: list[tuple[float, float]]) -> list[str]:
    times = [f"{1000 * statistics.median(column):,.1f} ms" for column in zip(*pairs, strict=True)]
    return [*times, f"{statistics.median(theirs / ours for ours, theirs in pairs):,.0f}"]
