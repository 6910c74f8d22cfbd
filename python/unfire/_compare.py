"""Comparing nets, for golden-file tests."""

from __future__ import annotations

import json
import os
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from ._call import Call, Limits
from ._errors import InvalidError, UndecidedError, warn
from ._files import Source, native_of

if TYPE_CHECKING:
    from typing_extensions import Unpack

By = Literal["id", "name", "structure", "label", "behaviour", "traces"]


@dataclass(frozen=True)
class Comparison:
    """Whether two nets are equal in some sense. It is true if they are.

    Attributes:
        same: Its truth.
        differences: A line for each.
        uncompared: A line for each label, priority, time or condition on data that differs too, but does not count.
        mapping: By structure and by label, the partner of each node of the first net, by their ids. If the nets differ,
            it is the best matching that was found.
        run: By behaviour and by traces, the labels of a shortest run that tells the two apart. None is a silent
            transition.
        summary: What the command prints.
    """

    same: bool
    differences: tuple[str, ...]
    uncompared: tuple[str, ...]
    mapping: dict[str, str] | None = field(repr=False)
    run: tuple[str | None, ...] | None
    summary: str = field(repr=False)

    def __bool__(self) -> bool:
        return self.same


def compare(
    first: Source,
    second: Source,
    *,
    by: By = "id",
    any_change: bool = False,
    included: bool = False,
    mark_source: bool = False,
    **limits: Unpack[Limits],
) -> Comparison:
    """Compares two nets or transition systems.

    Args:
        first: A net or a transition system.
        second: Another of the same kind, or by behaviour and by traces of either kind.
        by: Match nodes by "id" or by "name"; or ask for equality up to renaming, by "structure" alone or by "label"
            too; or for bisimilar graphs, by "behaviour"; or for the same visible "traces".
        any_change: Also count the labels, priorities, times and conditions on data that `by` leaves out.
        included: For systems, it is enough that the first is included in the second.
        mark_source: As for `classify`, for both nets.

    Raises:
        UndecidedError: A limit was reached.
    """
    with Call(limits, by=by, any_change=any_change, included=included, mark_source=mark_source) as call:
        fields = json.loads(call.compare(native_of(first, call), native_of(second, call)))
    same = fields["status"] == "same"
    return Comparison(
        same=same,
        differences=() if same else tuple(finding["text"] for finding in fields["differences"]),
        uncompared=tuple(finding["text"] for finding in fields["uncompared"]),
        mapping=fields.get("mapping"),
        run=tuple(fields["run"]["labels"]) if "run" in fields else None,
        summary="\n".join(fields["lines"]),
    )


def diff(
    first: Source,
    second: Source,
    *,
    by: By = "id",
    any_change: bool = False,
    included: bool = False,
    mark_source: bool = False,
    **limits: Unpack[Limits],
) -> list[str]:
    """Like `compare`, but returns the lines that tell how the two differ; none if they are the same.

    It also takes two folders or archives. What differs but is not compared gives a warning.

    Raises:
        UndecidedError: A limit was reached.
        InvalidError: A file in the folders cannot be read or compared.
    """
    with Call(limits, by=by, any_change=any_change, included=included, mark_source=mark_source) as call:
        of_folders = None
        if isinstance(first, str | os.PathLike) and isinstance(second, str | os.PathLike):
            of_folders = call.compare_folders(os.fsdecode(first), os.fsdecode(second))
        fields = json.loads(of_folders or call.compare(native_of(first, call), native_of(second, call)))
    nets: list[dict[str, Any]] = fields["nets"] if of_folders else [fields]
    for net in nets:
        if net["note"] is not None:
            message = net["note"].replace("--any-change", "any_change=True", 1)
            warn({"kind": "uncompared", "message": message, "file": net["name"] if of_folders else None})
    for status, error in (("error", InvalidError), ("undecided", UndecidedError)):
        if any(net["status"] == status for net in nets):
            raise error("\n".join(fields["lines"]))
    return [] if all(net["status"] == "same" for net in nets) else list(fields["lines"])


def assert_same(
    expected: Source,
    actual: Source,
    *,
    by: By = "id",
    any_change: bool = True,
    mark_source: bool = False,
    **limits: Unpack[Limits],
) -> None:
    """Raises an AssertionError that shows the differences, unless `diff` finds none.

    Unlike there, `any_change` is set by default, so that a test passes over nothing.
    """
    __tracebackhide__ = True  # pytest then points at the caller
    if lines := diff(expected, actual, by=by, any_change=any_change, mark_source=mark_source, **limits):
        raise AssertionError("\n".join([f"by {by}, the first (expected) and the second (actual) differ:", *lines]))
