"""Between pm4py's objects and the parts of a net. pm4py is imported only when it is needed."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ._errors import InvalidError, warn
from ._parts import Arc, Place, Transition

Marking = dict[str, int]

# The properties by which pm4py keeps a place's name and a transition's, and those that decide when a transition fires.
PLACE_NAME = "place_name_tag"
TRANSITION_NAME = "trans_name_tag"
CONDITIONS = {"guard": ("data-guards", "guards on data"), "stochastic_distribution": ("timing", "times or rates")}


def take_apart(
    net: Any, initial: Mapping[Any, int], final: Mapping[Any, int] | None
) -> tuple[str, list[Place], list[Transition], list[Arc], list[Marking]]:
    """pm4py keeps nodes in sets, so they are sorted to give the same net in every run."""
    places, transitions = sorted(net.places, key=order_of), sorted(net.transitions, key=order_of)
    ids = unique_ids([*transitions, *places])
    for key, (kind, words) in CONDITIONS.items():
        if any(transition.properties.get(key) not in (None, "", "true") for transition in transitions):
            warn({"kind": kind, "message": f"the net has {words}, which are left out"})

    def id_of(node: Any, user: str) -> str:
        if node not in ids:
            raise InvalidError(f"{user} has the node {node!r}, which is not in the net")
        return ids[node]

    def by_id(marking: Mapping[Any, int], user: str) -> Marking:
        return {id_of(place, user): tokens for place, tokens in marking.items()}

    tokens = by_id(initial, "the initial marking")
    return (
        str(net.name or "net"),
        [Place(ids[place], tokens.get(ids[place], 0), text(place.properties.get(PLACE_NAME))) for place in places],
        [take_transition(ids[transition], transition) for transition in transitions],
        sorted(take_arc(id_of(arc.source, "an arc"), id_of(arc.target, "an arc"), arc) for arc in net.arcs),
        [by_id(final, "the final marking")] if final else [],
    )


def text(value: object) -> str | None:
    return None if value is None else str(value)


def order_of(node: Any) -> tuple[object, ...]:
    before = sorted(str(arc.source.name) for arc in node.in_arcs)
    after = sorted(str(arc.target.name) for arc in node.out_arcs)
    return str(getattr(node, "label", "")), str(node.name), before, after


def unique_ids(nodes: Sequence[Any]) -> dict[Any, str]:
    """pm4py tells nodes apart by identity, so their names may repeat."""
    names = [text(node.name) or "node" for node in nodes]
    reserved = set(names)
    given: set[str] = set()
    last_numbers: dict[str, int] = {}
    ids = {}
    for node, name in zip(nodes, names, strict=True):
        free = name
        while free in given or (free != name and free in reserved):
            last_numbers[name] = last_numbers.get(name, 1) + 1
            free = f"{name}_{last_numbers[name]}"
        given.add(free)
        ids[node] = free
    if last_numbers:
        repeated = ", ".join(f"`{name}`" for name in last_numbers)
        warn({"kind": "renamed", "message": f"several nodes have the same name, and are numbered: {repeated}"})
    return ids


def take_transition(id: str, transition: Any) -> Transition:
    if transition.label is None:
        return Transition(id, text(transition.properties.get(TRANSITION_NAME)), silent=True)
    return Transition(id, str(transition.label))


def take_arc(source: str, target: str, arc: Any) -> Arc:
    """pm4py's inhibitor arc asks for an empty place, whatever its weight."""
    from pm4py.objects.petri_net.obj import InhibitorNet, ResetNet

    if isinstance(arc, InhibitorNet.InhibitorArc) or arc.properties.get("arctype") == "inhibitor":
        return Arc(source, target, 1, "inhibitor")
    if isinstance(arc, ResetNet.ResetArc) or arc.properties.get("arctype") == "reset":
        return Arc(source, target, 1, "reset")
    return Arc(source, target, arc.weight)


def build(
    id: str, places: Iterable[Place], transitions: Iterable[Transition], arcs: Sequence[Arc], finals: Sequence[Marking]
) -> tuple[Any, Any, Any]:
    """The parts must have been adapted to pm4py."""
    from pm4py.objects.petri_net import obj
    from pm4py.objects.petri_net.utils.petri_utils import add_arc_from_to

    is_ordinary = all(arc.kind == "normal" for arc in arcs)
    net = obj.PetriNet(id) if is_ordinary else obj.ResetInhibitorNet(id)
    nodes = {}
    initial = obj.Marking()
    for place in places:
        nodes[place.id] = obj.PetriNet.Place(place.id, properties=named(PLACE_NAME, place.name))
        net.places.add(nodes[place.id])
        if place.tokens:
            initial[nodes[place.id]] = place.tokens
    for transition in transitions:
        label = transition.id if transition.name is None else transition.name
        properties = named(TRANSITION_NAME, transition.name)
        nodes[transition.id] = obj.PetriNet.Transition(
            transition.id, None if transition.silent else label, properties=properties
        )
        net.transitions.add(nodes[transition.id])
    for arc in arcs:
        add_arc_from_to(
            nodes[arc.source], nodes[arc.target], net, arc.weight, None if arc.kind == "normal" else arc.kind
        )
    if len(finals) > 1:
        warn({"kind": "dropped", "message": f"pm4py takes one final marking, and gets the first of {len(finals)}"})
    return net, initial, obj.Marking({nodes[place]: tokens for final in finals[:1] for place, tokens in final.items()})


def named(key: str, name: str | None) -> dict[str, str]:
    return {} if name is None else {key: name}
