"""The parts of nets and transition systems. They refer to each other by id."""

from collections.abc import Mapping
from typing import Literal, NamedTuple


class Place(NamedTuple):
    """A place of a `Net`.

    Attributes:
        id: Unique among the net's places and transitions.
        tokens: The initial marking.
        name: The text shown to people.
        role: Why unfire added the place, if it did.
    """

    id: str
    tokens: int = 0
    name: str | None = None
    role: Literal["guard", "mutex", "complement"] | None = None


class Transition(NamedTuple):
    """A transition of a `Net`: an action, or the reverse of one.

    Attributes:
        id: Unique among the net's places and transitions.
        name: The label. It plays no part in the analysis.
        silent: Whether it leaves no event in a log.
        reverses: The id of the transition that it undoes.
    """

    id: str
    name: str | None = None
    silent: bool = False
    reverses: str | None = None


class Arc(NamedTuple):
    """An arc of a `Net`.

    Attributes:
        source: The id of a place or a transition.
        target: The id of a node of the other kind.
        weight: The tokens that it takes or gives.
        kind: From a place, "read" asks for at least `weight` tokens, "inhibitor" for fewer, and "reset" empties it.
    """

    source: str
    target: str
    weight: int = 1
    kind: Literal["normal", "read", "inhibitor", "reset"] = "normal"


class Edge(NamedTuple):
    """An edge of a `TransitionSystem`.

    Attributes:
        source: The id of a state.
        step: Actions with their counts.
        target: The id of a state.
    """

    source: str
    step: Mapping[str, int]
    target: str
