"""Large nets of simple shapes, as APT files. They are written a line at a time, which keeps this process small."""

from collections.abc import Iterable
from itertools import chain
from pathlib import Path


def write(path: Path, places: Iterable[str], transitions: Iterable[str], flows: Iterable[str], marked: str) -> Path:
    with path.open("w") as out:
        out.write(".type PN\n")
        for section, lines in ((".places", places), (".transitions", transitions), (".flows", flows)):
            out.write(f"{section}\n")
            out.writelines(f"{text}\n" for text in lines)
        out.write(f".initial_marking {{{marked}}}\n")
    return path


def numbered(stem: str, count: int) -> Iterable[str]:
    return (f"{stem}{i}" for i in range(count))


def line(folder: Path, count: int, backwards: bool = False) -> Path:
    """One token passes through `count` transitions. `backwards` lists the places from the last to the first."""
    order = range(count, -1, -1) if backwards else range(count + 1)
    flows = (f"t{i}: {{p{i}}} -> {{p{i + 1}}}" for i in range(count))
    name = f"line-{count}{'-backwards' if backwards else ''}.apt"
    return write(folder / name, (f"p{i}" for i in order), numbered("t", count), flows, "p0")


def ring(folder: Path, count: int) -> Path:
    """A line that ends where it starts."""
    flows = (f"t{i}: {{p{i}}} -> {{p{(i + 1) % count}}}" for i in range(count))
    return write(folder / f"ring-{count}.apt", numbered("p", count), numbered("t", count), flows, "p0")


def loops(folder: Path, count: int) -> Path:
    """Marked places, each with its own loop, so that all transitions are concurrent."""
    flows = (f"t{i}: {{p{i}}} -> {{p{i}}}" for i in range(count))
    marked = ", ".join(numbered("p", count))
    return write(folder / f"loops-{count}.apt", numbered("p", count), numbered("t", count), flows, marked)


def long_witness(folder: Path, idle: int) -> Path:
    """An unbounded net with `idle` more places, in which `a` is enabled twice only after a very long run."""
    places = chain(["s", "c"], numbered("idle", idle))
    flows = ["g: {s} -> {s, c}", "a: {300000*c} -> {}"]
    return write(folder / f"long-witness-{idle}.apt", places, ["g", "a"], flows, "s")
