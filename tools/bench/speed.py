"""Speed and memory, as ratios to a peer in the same run."""

import re
from pathlib import Path

from .setup import Run, Setup, header, row, run

READ_MEGABYTES = (20, 200)
READ_ROUNDS = 7
EXPLORED = ("Kanban-PT-00005", "ParamProductionCell-PT-3", "ShieldPPPt-PT-001B")

# The call is also timed alone, without Python's start and the import.
PM4PY_READ = """
import sys, time, pm4py
start = time.process_time()
net, _, _ = pm4py.read_pnml(sys.argv[1], auto_guess_final_marking=True)
print(time.process_time() - start, len(net.places), len(net.arcs))
"""


def write_ring(path: Path, megabytes: int) -> None:
    """A ring as an editor would save it: indented, with names, positions and weights."""

    def node(kind: str, i: int, extra: str) -> str:
        return (
            f'   <{kind} id="{kind}_{i}">\n    <name>\n     <text>{kind} {i}</text>\n    </name>\n'
            f'    <graphics>\n     <position x="{i % 100 * 50}" y="{i // 100 * 50}"/>\n    </graphics>\n{extra}'
            f"   </{kind}>\n"
        )

    def arc(name: str, source: str, target: str) -> str:
        weight = "    <inscription>\n     <text>1</text>\n    </inscription>\n"
        return f'   <arc id="{name}" source="{source}" target="{target}">\n{weight}   </arc>\n'

    count = megabytes * 1_000_000 // 945
    with path.open("w") as out:
        out.write('<?xml version="1.0"?>\n<pnml xmlns="http://www.pnml.org/version-2009/grammar/pnml">\n')
        out.write(' <net id="ring" type="http://www.pnml.org/version-2009/grammar/ptnet">\n  <page id="page">\n')
        for i in range(count):
            out.write(node("place", i, f"    <initialMarking>\n     <text>{i % 2}</text>\n    </initialMarking>\n"))
            out.write(node("transition", i, ""))
        for i in range(count):
            for j in (0, 1):
                out.write(arc(f"in_{i}_{j}", f"place_{(i + j) % count}", f"transition_{i}"))
                out.write(arc(f"out_{i}_{j}", f"transition_{i}", f"place_{(i + j + 2) % count}"))
        out.write("  </page>\n </net>\n</pnml>\n")


def read_by_both(setup: Setup, python: Path, path: Path) -> tuple[Run, Run]:
    ours, peer = setup.unfire("info", path, "--format", "json", repeat=3), run(python, "-c", PM4PY_READ, path)
    sizes = [int(size) for size in peer.out.split()[-2:]]
    setup.expect([ours.record()["places"], ours.record()["arcs"]] == sizes, "sizes of the ring")
    return ours, peer


def read(setup: Setup) -> None:
    python = setup.path("pm4py")
    header("File", "unfire", "Memory per file size", "pm4py", "Speed ratio", "pm4py's call alone", "Ratio to that")
    for megabytes in READ_MEGABYTES:
        path = setup.scratch / "ring.pnml"
        write_ring(path, megabytes)
        size = path.stat().st_size / 1e6
        # In turns, so that a slow spell of the machine spoils one round and not one side.
        rounds = [read_by_both(setup, python, path) for _ in range(READ_ROUNDS)]
        rounds.sort(key=lambda both: both[1].cpu / both[0].cpu)
        ratios = [peer.cpu / ours.cpu for ours, peer in rounds]
        ours, peer = rounds[READ_ROUNDS // 2]
        seconds = float(peer.out.split()[-3])
        row(
            f"{size:.0f} MB",
            f"{ours.cpu:.2f} s, {ours.megabytes:.0f} MB",
            f"{ours.megabytes / size:.1f}",
            f"{peer.cpu:.1f} s, {peer.megabytes:.0f} MB",
            f"{peer.cpu / ours.cpu:.0f} ({ratios[0]:.0f} to {ratios[-1]:.0f})",
            f"{seconds:.1f} s",
            f"{seconds / ours.cpu:.0f}",
        )


def lola_counts(text: str) -> tuple[str, ...]:
    return tuple(re.findall(r"(\d+) markings, (\d+) edges", text)[-1])


def explore(setup: Setup) -> None:
    setup.path("lola")
    nets = [setup.model(name) for name in EXPLORED]
    header("Net", "Places", "States", "unfire", "LoLA", "Speed ratio", "Share of LoLA's memory")
    for net in nets:
        converted = setup.scratch / "net.lola"
        setup.unfire("convert", net, "-o", converted)
        ours = setup.unfire("info", net, "--states", "--engine", "explicit", "--format", "json", repeat=3)
        peer, record = setup.lola(converted), ours.record()
        setup.expect(lola_counts(peer.err) == (record["states"], record["edges"]), f"counts of {net.stem}")
        row(
            net.stem,
            record["places"],
            f"{int(record['states']):,}",
            f"{ours.wall:.2f} s, {ours.megabytes:.0f} MB",
            f"{peer.wall:.1f} s, {peer.megabytes:.0f} MB",
            f"{peer.wall / ours.wall:.1f}",
            f"{ours.megabytes / peer.megabytes:.2f}",
        )


def reverse(setup: Setup) -> None:
    net, graph = setup.generate("kanban", 2), setup.scratch / "graph.apt"
    setup.unfire("graph", net, "--semantics", "sequential", "--reverse", "direct", "-o", graph)
    ours, peer = setup.unfire("reverse", net, repeat=9), setup.apt("synthesize", "none", graph)
    setup.expect(", verified" in ours.err and "success: Yes" in peer.out, "reversing Kanban")
    header("Net", "unfire reverse, verified", "APT on the graph with reverse edges", "Speed ratio")
    row(net.stem, f"{ours.wall * 1000:.1f} ms", f"{peer.wall:.1f} s", f"{peer.wall / ours.wall:.0f}")


def nets_to_synthesize(setup: Setup) -> list[Path]:
    names = ("FMS-PT-00002", "StigmergyCommit-PT-03a", "SafeBus-PT-03", "CloudOpsManagement-PT-00002by00001")
    return [setup.generate("kanban", 2), setup.generate("philosophers", 8), *map(setup.model, names)]


def synthesis(setup: Setup) -> None:
    setup.path("apt")
    header("Graph of", "States", "Edges", "unfire", "APT", "Speed ratio")
    for net in nets_to_synthesize(setup):
        graph = setup.scratch / "graph.apt"
        setup.unfire("graph", net, "-o", graph)
        sizes = setup.unfire("info", graph, "--format", "json").record()
        ours = setup.unfire("synthesize", graph, "--to", "apt", repeat=3)
        peer = run("timeout", "60", "java", "-jar", setup.path("apt"), "synthesize", "none", graph)
        over = "over " if peer.code == 124 else ""
        setup.expect(ours.code == 0 and (bool(over) or "success: Yes" in peer.out), f"synthesis for {net.stem}")
        times = (f"{ours.wall:.3f} s", f"{over}{peer.wall:.1f} s", f"{over}{peer.wall / ours.wall:.0f}")
        row(net.stem, sizes["states"], sizes["edges"], *times)
