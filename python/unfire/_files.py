"""Reading and writing."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Literal

from . import _native
from ._call import Call, Limits, Path
from ._net import Net
from ._system import TransitionSystem

if TYPE_CHECKING:
    from typing_extensions import Unpack

Dialect = Literal["iso", "tina", "tapaal", "greatspn", "pipe", "prom", "pm4py", "plain"]
# Wherever a function takes a net, the path of a file will do.
Source = Net | TransitionSystem | Path


def read(
    path: Path,
    *,
    from_: str | None = None,
    net: str | None = None,
    mark_source: bool = False,
    **limits: Unpack[Limits],
) -> Net | TransitionSystem:
    """Reads the net or the transition system of a file, which may be gzipped. A coloured net is unfolded.

    Args:
        path: The file.
        from_: Its format, such as "pnml", "apt" or "lola". By default its content tells.
        net: The id of the net to take from a file that has several.
        mark_source: Put one token on the only source place of a net that has no tokens, as workflow nets mean it.

    Raises:
        InputError: The file does not hold what it should.
        FileError: It cannot be read.
        UndecidedError: A limit was reached.
    """
    with Call(limits, from_=from_, net=net, mark_source=mark_source) as call:
        return wrap(call.read(os.fsdecode(path)), call)


def loads(
    content: str | bytes,
    *,
    from_: str | None = None,
    net: str | None = None,
    mark_source: bool = False,
    **limits: Unpack[Limits],
) -> Net | TransitionSystem:
    """Like `read`, for the content of a file."""
    with Call(limits, from_=from_, net=net, mark_source=mark_source) as call:
        # The byte order mark overrides an encoding that the text still declares.
        encoded = content.removeprefix("\ufeff").encode("utf-8-sig") if isinstance(content, str) else content
        return wrap(call.parse("text", encoded), call)


def write(
    net: Source,
    path: Path,
    *,
    to: str | None = None,
    dialect: Dialect | None = None,
    lossy: bool = False,
    canonical: bool = False,
    strip: bool = False,
    **limits: Unpack[Limits],
) -> None:
    """Writes a net or a transition system. A failure leaves an old file whole.

    Args:
        net: What to write.
        path: The file. It is gzipped if its name ends in ".gz".
        to: The format, such as "pnml", "apt", "svg" or "html". By default the extension tells.
        dialect: The tool to write PNML for.
        lossy: Write the net even if its behaviour changes. For a net from `reverse`, its steps are part of that.
        canonical: Write the same bytes for the same net, whatever the order of its nodes and arcs.
        strip: Leave out the drawing and other tools' data. Silence, priorities, times and conditions on data stay.

    Raises:
        LossyError: The format cannot say what the net does, and `lossy` is not set.
        FileError: The file cannot be written.
    """
    output = os.fsdecode(path)
    with Call(
        limits, to=to, dialect=dialect, lossy=lossy, canonical=canonical, strip=strip, keep_steps=is_reversed(net)
    ) as call:
        call.write(native_of(net, call), output)


def dumps(
    net: Source,
    *,
    to: str | None = None,
    dialect: Dialect | None = None,
    lossy: bool = False,
    canonical: bool = False,
    strip: bool = False,
    **limits: Unpack[Limits],
) -> str:
    """Like `write`, but returns the text: by default PNML for a net, and APT for a transition system."""
    with Call(
        limits, to=to, dialect=dialect, lossy=lossy, canonical=canonical, strip=strip, keep_steps=is_reversed(net)
    ) as call:
        return call.text(native_of(net, call))


def wrap(native: _native.Subject, call: _native.Call) -> Net | TransitionSystem:
    native = call.mark_source(native) or native
    return Net._of(native) if native.is_net() else TransitionSystem._of(native)


def is_reversed(source: Source) -> bool:
    return isinstance(source, Net) and source.reversal is not None


def native_of(source: Source, call: _native.Call) -> _native.Subject:
    """Reading a path is part of the call, and is on its clock."""
    if isinstance(source, Net | TransitionSystem):
        return source._native
    if isinstance(source, str | os.PathLike):
        return call.read(os.fsdecode(source))
    is_pm4pys = isinstance(source, tuple) or type(source).__module__.startswith("pm4py")
    advice = "; `from_pm4py(net, initial, final)` takes over pm4py's nets" if is_pm4pys else ""
    raise TypeError(f"expected a Net, a TransitionSystem or a path, not {type(source).__name__}{advice}")
