"""The questions that can be asked about nets."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Literal

from ._call import Call, Limits, Path
from ._errors import warn
from ._files import Source, native_of
from ._net import Net
from ._results import (
    Classification,
    Mode,
    Properties,
    Proved,
    Reversal,
    Verification,
    claims_on_engine,
    classification_of,
    properties_of,
)
from ._system import Semantics

if TYPE_CHECKING:
    from typing_extensions import Unpack

Counting = Literal["always", "cheap", "never"]
SpecialArcs = Literal["refuse", "loops"]
Names = str | Iterable[str]


def scope(only: Names | None, except_: Names | None, semantics: Semantics | None) -> dict[str, object]:
    """The options that say what is to be undone. A str is one name, even with commas."""

    def listed(names: Names | None) -> object:
        return list(names) if isinstance(names, Iterable) and not isinstance(names, str) else names

    return {"only": listed(only), "except_": listed(except_), "semantics": semantics}


def path_or_none(path: Path | None) -> str | None:
    return None if path is None else os.fsdecode(path)


def classify(
    net: Source,
    *,
    counts: Counting = "cheap",
    actions: bool = False,
    properties: bool = False,
    only: Names | None = None,
    except_: Names | None = None,
    semantics: Semantics = "step",
    certificate: Path | None = None,
    mark_source: bool = False,
    special_arcs: SpecialArcs = "refuse",
    skip_isolated: bool = False,
    **limits: Unpack[Limits],
) -> Classification:
    """Decides all five verdicts. A limit raises nothing: it leaves verdicts "unknown", and keeps the rest.

    Args:
        net: The net. A transition system stands for a net that solves it.
        counts: When to count the states of a net whose class needs no exploration.
        actions: Also give each chosen action its class, and the condition under which it can be undone.
        properties: Also say whether the net is free-choice, live, safe, sound and so on.
        only: Undo only these actions. A name is the id of a transition, or else a label, which may mean several.
        except_: Undo all actions but these.
        semantics: With "sequential", transitions fire one at a time, and a bounded net is "direct" or "split".
        certificate: Write the evidence for every yes and no to this file, for `check`. That work has the time limit
            again for itself.
        mark_source: Put one token on the only source place of a net that has no tokens, as workflow nets mean it.
        special_arcs: With "loops", a net with read or inhibitor arcs is taken as the ordinary net with the same firing
            sequences. Otherwise it is "unsupported".
        skip_isolated: Set the transitions that have no arcs aside, with a warning. Otherwise the net is "unsupported".

    Raises:
        InvalidError: The net has no transition of a given name.
    """
    options: dict[str, object] = {"counts": counts, "actions": actions, "certificate": path_or_none(certificate)}
    options.update(scope(only, except_, semantics), properties=properties)
    with Call(
        limits, **options, mark_source=mark_source, special_arcs=special_arcs, skip_isolated=skip_isolated
    ) as call:
        if isinstance(net, str | os.PathLike):
            return classification_of(json.loads(call.classify_file(os.fsdecode(net))))
        return classification_of(json.loads(call.classify(native_of(net, call))))


def properties(net: Source, *, mark_source: bool = False, **limits: Unpack[Limits]) -> Properties:
    """Decides the properties without the class. A limit leaves some "unknown", but none that the arcs decide.

    Args:
        net: The net, which may have special arcs.
        mark_source: Put one token on the only source place of a net that has no tokens, as workflow nets mean it.
    """
    with Call(limits, mark_source=mark_source) as call:
        return properties_of(json.loads(call.properties(native_of(net, call))))


def reverse(
    net: Source,
    mode: Mode | Literal["auto", "strict"] = "auto",
    *,
    construction: Literal["unfire", "paper"] = "unfire",
    smallest: bool = False,
    unverified: bool = False,
    only: Names | None = None,
    except_: Names | None = None,
    semantics: Semantics = "step",
    certificate: Path | None = None,
    mark_source: bool = False,
    special_arcs: SpecialArcs = "refuse",
    skip_isolated: bool = False,
    **limits: Unpack[Limits],
) -> Net:
    """Builds the net that undoes a net's steps, and verifies it. Its `reversal` says how it came about.

    Args:
        net: The net, which stays whole inside the result.
        mode: "auto" is the strongest that holds. "strict" adds the mirrors alone, with a warning unless they are known
            to keep the behaviour.
        construction: Whose construction to use. The paper's exists for "mixed" and "ptr".
        smallest: Search for the fewest reverses, and then the fewest added places. At a limit the result is the best
            verified net so far, and its `reversal` has the lower bounds.
        unverified: Return the net, with a warning, even if a limit stops its verification.
        only: As for `classify`. Only the chosen actions get reverses.
        except_: As for `classify`.
        semantics: With "sequential" the net gets no mutexes and no read arcs. It is then right only for a tool that
            fires one transition at a time, as pm4py does.
        certificate: As for `classify`. It has the reversed net too.
        mark_source: As for `classify`.
        special_arcs: As for `classify`.
        skip_isolated: As for `classify`. Those transitions stay in the result, without a reverse.

    Raises:
        RefusedError: The mode does not hold.
        UndecidedError: A limit was reached.
        UnsupportedError: The net is outside the theory.
    """
    options = {"mode": mode, "construction": construction, "smallest": smallest, "unverified": unverified}
    preparation = {"mark_source": mark_source, "special_arcs": special_arcs, "skip_isolated": skip_isolated}
    with Call(
        limits, **options, **scope(only, except_, semantics), **preparation, certificate=path_or_none(certificate)
    ) as call:
        native, about = call.reverse(native_of(net, call))
    fields = json.loads(about)
    fields["rests_on_engine"] = claims_on_engine(fields.pop("certificate"))
    reversed_net = Net._of(native)
    reversed_net._reversal = Reversal(**fields)
    if not reversed_net._reversal.verified:
        warn({"kind": "unverified", "message": reversed_net._reversal.summary})
    return reversed_net


def verify(
    original: Source,
    reversed: Net | Path,
    mode: Mode | None = None,
    *,
    pair: Mapping[str, str] | None = None,
    depth: int | None = None,
    literal: bool = False,
    only: Names | None = None,
    except_: Names | None = None,
    semantics: Semantics | None = None,
    mark_source: bool = False,
    special_arcs: SpecialArcs = "refuse",
    skip_isolated: bool = False,
    **limits: Unpack[Limits],
) -> Verification:
    """Checks whether one net reverses another. The result is true if that is proved.

    Args:
        original: The net. Its actions are matched by id.
        reversed: The net that should reverse it.
        mode: The mode to check. By default all are, and the one that `reversed` records must hold, or else any.
        pair: The ids of reverses that carry no mark, each with the id of its action.
        depth: Check only the states within so many firings. Passing is no proof, so the verdict is then "unknown".
        literal: List every step of both nets. It is slow, but follows the definition to the letter.
        only: As for `classify`. By default the actions that `reversed` records, or else all.
        except_: As for `classify`. With `[]` all actions must be undone, whatever the net records.
        semantics: By default the one that `reversed` records, or else "step".
        mark_source: As for `classify`, for both nets.
        special_arcs: As for `classify`, for the original.
        skip_isolated: As for `classify`, for both nets.

    Raises:
        InvalidError: The transitions of the two nets cannot be paired.
        UnsupportedError: The original is outside the theory.
    """
    options = {"mode": mode, "pair": pair, "depth": depth, "literal": literal, **scope(only, except_, semantics)}
    with Call(
        limits, **options, mark_source=mark_source, special_arcs=special_arcs, skip_isolated=skip_isolated
    ) as call:
        outcome = json.loads(call.verify(native_of(original, call), native_of(reversed, call)))
    answers = outcome["answers"]
    return Verification(
        verdicts={checked: verdict for checked, (verdict, _) in answers.items()},
        reasons={checked: reason for checked, (_, reason) in answers.items() if reason is not None},
        mode=outcome["mode"],
        notes=tuple(outcome["notes"]),
    )


def check(
    net: Source,
    certificate: Path,
    *,
    reversed: Net | Path | None = None,
    mark_source: bool = False,
    special_arcs: SpecialArcs = "refuse",
    skip_isolated: bool = False,
    **limits: Unpack[Limits],
) -> Proved:
    """Checks a certificate without any of the engines. The result is true if all its claims are proved.

    Args:
        net: The net that it must be about.
        certificate: The file that `classify` or `reverse` wrote.
        reversed: The net that its reversed net must be.
        mark_source: As it was for the analysis.
        special_arcs: Likewise.
        skip_isolated: Likewise.

    Raises:
        RefusedError: An obligation fails.
        InputError: The file is no certificate, or one of a later version.
        UndecidedError: A limit was reached.
    """
    with Call(limits, mark_source=mark_source, special_arcs=special_arcs, skip_isolated=skip_isolated) as call:
        larger = None if reversed is None else native_of(reversed, call)
        fields = json.loads(call.check(native_of(net, call), os.fsdecode(certificate), larger))
    fields["only"] = None if fields["only"] is None else tuple(fields["only"])
    fields["rests_on_engine"] = tuple(fields["rests_on_engine"])
    return Proved(**fields)


def synthesize(
    system: Source,
    *,
    semantics: Semantics | None = None,
    initial: str | None = None,
    **limits: Unpack[Limits],
) -> Net:
    """Finds a net whose graph is the transition system, and checks it.

    Args:
        system: The transition system.
        semantics: By default the system's own.
        initial: Of several initial states, the one whose marking the net gets; the first by default.

    Raises:
        RefusedError: No net solves the system.
        UndecidedError: A limit was reached.
    """
    with Call(limits, semantics=semantics, initial=initial) as call:
        return Net._of(call.synthesize(native_of(system, call)))
