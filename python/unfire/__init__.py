"""Decide how the concurrent steps of a Petri net can be undone, and build the net that undoes them.

>>> import unfire
>>> net = unfire.Net("pair", places={"p": 2, "q": 0}, transitions=["a"], arcs=[("p", "a"), ("a", "q")])
>>> unfire.classify(net).verdicts
{'direct': 'no', 'mixed': 'yes', 'set': 'yes', 'split': 'yes', 'ptr': 'yes'}
>>> [transition.id for transition in unfire.reverse(net).transitions]
['a', 'a_rev']

Each function does what the command of its name does, and takes that command's options as keywords. All take the
keywords of `Limits`. They release the GIL while they work, and stop on Ctrl-C.
"""

from ._analysis import check, classify, properties, reverse, synthesize, verify
from ._call import Limits
from ._compare import Comparison, assert_same, compare, diff
from ._errors import (
    Error,
    FileError,
    InputError,
    InternalError,
    InvalidError,
    LossyError,
    MissingFileError,
    RefusedError,
    UndecidedError,
    UnfireWarning,
    UnsupportedError,
)
from ._files import dumps, loads, read, write
from ._native import VERSION
from ._net import Net, from_pm4py
from ._parts import Arc, Edge, Place, Transition
from ._results import (
    ActionClassification,
    Classification,
    Cycle,
    MeanPart,
    Properties,
    PropertyEvidence,
    Proved,
    Reversal,
    Rule,
    Verification,
    Witness,
)
from ._survey import survey
from ._system import TransitionSystem

__version__ = VERSION

__all__ = [
    "ActionClassification",
    "Arc",
    "Classification",
    "Comparison",
    "Cycle",
    "Edge",
    "Error",
    "FileError",
    "InputError",
    "InternalError",
    "InvalidError",
    "Limits",
    "LossyError",
    "MeanPart",
    "MissingFileError",
    "Net",
    "Place",
    "Properties",
    "PropertyEvidence",
    "Proved",
    "RefusedError",
    "Reversal",
    "Rule",
    "Transition",
    "TransitionSystem",
    "UndecidedError",
    "UnfireWarning",
    "UnsupportedError",
    "Verification",
    "Witness",
    "assert_same",
    "check",
    "classify",
    "compare",
    "diff",
    "dumps",
    "from_pm4py",
    "loads",
    "properties",
    "read",
    "reverse",
    "survey",
    "synthesize",
    "verify",
    "write",
]
