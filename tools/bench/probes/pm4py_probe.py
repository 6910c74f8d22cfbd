"""Opens PNML files with pm4py.

Reads paths from standard input, one a line, and prints one line of JSON for each: the net as pm4py holds it, or
pm4py's error.
"""

import json
import signal
import sys
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from types import FrameType
from typing import Any

# pm4py may print as it is imported, and standard output is for the reports alone.
with redirect_stdout(sys.stderr):
    import pm4py
    from pm4py.objects.petri_net.inhibitor_reset import semantics
    from pm4py.objects.petri_net.obj import Marking, PetriNet
    from pm4py.util import constants

MAX_STATES = 5_000
TIMEOUT_SECONDS = 20

Json = dict[str, Any]


class Timeout(BaseException):
    """Not an `Exception`, so that no handler inside pm4py swallows it."""


@contextmanager
def time_limit() -> Iterator[None]:
    def expire(_signal: int, _frame: FrameType | None) -> None:
        raise Timeout

    signal.signal(signal.SIGALRM, expire)
    signal.alarm(TIMEOUT_SECONDS)
    try:
        yield
    finally:
        signal.alarm(0)


def describe_place(place: PetriNet.Place, initial: Marking) -> Json:
    return {"id": place.name, "label": place.properties.get(constants.PLACE_NAME_TAG), "tokens": initial[place]}


def describe_transition(transition: PetriNet.Transition) -> Json:
    described = {"id": transition.name, "label": transition.label}
    if "guard" in transition.properties:
        described["guard"] = transition.properties["guard"]
    return described


def describe_arc(arc: PetriNet.Arc) -> Json:
    if isinstance(arc.source, PetriNet.Place):
        place, transition, kind = arc.source, arc.target, arc.properties.get("arctype", "input")
    else:
        place, transition, kind = arc.target, arc.source, "output"
    return {"place": place.name, "transition": transition.name, "kind": kind, "weight": arc.weight}


def describe_net(net: PetriNet, initial: Marking, final: Marking | None) -> Json:
    """Sorts the parts: pm4py keeps them in sets, whose order changes from run to run."""
    return {
        "places": sorted((describe_place(place, initial) for place in net.places), key=str),
        "transitions": sorted(map(describe_transition, net.transitions), key=str),
        "arcs": sorted(map(describe_arc, net.arcs), key=str),
        "final": None if final is None else {place.name: tokens for place, tokens in final.items()},
    }


def explore(net: PetriNet, initial: Marking) -> tuple[int, int] | tuple[None, None]:
    """Counts states and edges, by the rule that knows inhibitor and reset arcs. That rule ignores guards."""
    rule = semantics.InhibitorResetSemantics()
    seen = {frozenset(initial.items())}
    waiting = deque([initial])
    edges = 0
    while waiting:
        marking = waiting.popleft()
        for transition in rule.enabled_transitions(net, marking):
            edges += 1
            successor = rule.execute(transition, net, marking)
            key = frozenset((place, tokens) for place, tokens in successor.items() if tokens)
            if key not in seen:
                seen.add(key)
                waiting.append(successor)
        if len(seen) > MAX_STATES:
            return None, None
    return len(seen), edges


def report(path: str) -> Json:
    try:
        with time_limit():
            net, initial, final = pm4py.read_pnml(path)
    except Timeout:
        return {"file": path, "error": "timeout"}
    except Exception as error:  # Whatever pm4py raises is the result.
        return {"file": path, "error": f"{type(error).__name__}: {error}"}

    # The net did open, so a search that takes too long costs only the counts.
    result = {"file": path, **describe_net(net, initial, final), "states": None, "edges": None}
    try:
        with time_limit():
            result["states"], result["edges"] = explore(net, initial)
    except Timeout:
        result["warnings"] = ["firing: timeout"]
    return result


def main() -> None:
    for line in sys.stdin:
        if path := line.rstrip("\r\n"):
            with redirect_stdout(sys.stderr):
                result = report(path)
            print(json.dumps(result), flush=True)


if __name__ == "__main__":
    main()
