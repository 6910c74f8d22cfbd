"""Soundness beside pm4py's Woflan, on nets that pm4py mines."""

import statistics
from functools import partial
from pathlib import Path

from .setup import Run, Setup, for_each, header, row, run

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


def both(setup: Setup, net: Path) -> tuple[Run, Run]:
    ours = setup.unfire("info", net, "--properties", "--format", "json", "--jobs", "1", repeat=5)
    return ours, run(setup.path("pm4py"), "-c", WOFLAN, net, patience=PATIENCE)


def beside_woflan(setup: Setup) -> None:
    mining = run(setup.path("pm4py"), "-c", MINE, setup.scratch)
    setup.expect(mining.code == 0, f"mining: {mining.err[-500:]}")
    header("Nets", "Sound", "Woflan ends", "Agree", "unfire", "Woflan's call", "Ratio to that", "Ratio to its script")
    ratios = []
    for kind in KINDS:
        nets = sorted(setup.scratch.glob(f"{kind}.*.pnml"))
        runs = for_each(setup, partial(both, setup), nets)
        verdicts = [ours.record()["properties"]["sound"] for ours, _ in runs]
        # A call that was stopped took at least so long.
        answers = [peer.out.split()[-2:] if peer.code == 0 else ["", str(peer.wall - 3)] for _, peer in runs]
        for net, verdict, (answer, _), (_, peer) in zip(nets, verdicts, answers, runs, strict=True):
            setup.expect(verdict != "unknown" and (peer.killed or answer == verdict), f"{net.name}: {answer}")
        calls = [float(seconds) for _, seconds in answers]
        of_kind = [(call / ours.wall, peer.wall / ours.wall) for call, (ours, peer) in zip(calls, runs, strict=True)]
        ratios += of_kind
        row(
            f"{len(nets)} {kind}",
            verdicts.count("yes"),
            sum(peer.code == 0 for _, peer in runs),
            sum(verdict == answer for verdict, (answer, _) in zip(verdicts, answers, strict=True)),
            f"{statistics.median(ours.wall for ours, _ in runs):.4f} s",
            f"{statistics.median(calls):.2f} s",
            *medians(of_kind),
        )
    row("All", *[""] * 5, *medians(ratios))


def medians(ratios: list[tuple[float, float]]) -> list[str]:
    return [f"{statistics.median(column):.0f}" for column in zip(*ratios, strict=True)]
