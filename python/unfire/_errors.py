"""Exceptions and warnings."""

import inspect
import json
import warnings
from typing import Any


class Error(Exception):
    """The base of all of unfire's exceptions."""


class InputError(Error, ValueError):
    """A file does not hold what it should.

    Attributes:
        file: Its name.
        line: Counted from 1; None if the fault is that of the whole file.
        column: In characters, counted from 1.
    """

    file: str = ""
    line: int | None = None
    column: int | None = None


class FileError(Error, OSError):
    """A file could not be read or written."""


class MissingFileError(FileError, FileNotFoundError):
    """A file or its folder does not exist."""


class InvalidError(Error, ValueError):
    """An argument makes no sense, or would build an invalid net."""


class UnsupportedError(Error):
    """The net is outside the theory."""


class LossyError(Error):
    """The target cannot say what the net does. `lossy=True` goes on all the same."""


class RefusedError(Error):
    """The answer is no: the mode does not hold, or no net solves the system. The message gives the witness."""


class UndecidedError(Error):
    """A limit was reached before an answer."""


class InternalError(Error):
    """A result failed its own check and was withheld. Please report it with the input."""


class UnfireWarning(UserWarning):
    """Something was ambiguous, ignored, rewritten or dropped.

    Attributes:
        kind: What happened, such as "ambiguous", "dead" or "steps-changed".
        file: The file that it is about, if any.
        line: The line of that file, if it is about one place.
        column: The column on that line.
    """

    kind: str = ""
    file: str | None = None
    line: int | None = None
    column: int | None = None


BY_KIND: dict[str, type[Error]] = {
    "invalid": InvalidError,
    "unsupported": UnsupportedError,
    "lossy": LossyError,
    "refused": RefusedError,
    "undecided": UndecidedError,
    "internal": InternalError,
}


def make(description: str) -> Error:
    """The extension module calls this for each error that it raises."""
    fields = json.loads(description)
    kind, message = fields["kind"], fields["message"]
    if kind == "input":
        error = InputError(message)
        error.file, error.line, error.column = fields["file"], fields["line"] or None, fields["column"] or None
        return error
    if kind in ("io", "missing"):
        failure = MissingFileError if kind == "missing" else FileError
        cause = message.removeprefix(f"{fields['file']}: ").removesuffix(f" (os error {fields['errno']})")
        return failure(message) if fields["errno"] is None else failure(fields["errno"], cause, fields["file"])
    return BY_KIND[kind](message)


def warn(fields: dict[str, Any]) -> None:
    """Gives a warning, at the line of the program that called the package."""
    file, line, column = fields.get("file"), fields.get("line"), fields.get("column")
    place = ":".join(str(part) for part in (file, line, column) if part)
    warning = UnfireWarning(f"{place}: {fields['message']}" if place else fields["message"])
    warning.kind, warning.file, warning.line, warning.column = fields["kind"], file, line, column

    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__name__", "").startswith("unfire."):
        frame, level = frame.f_back, level + 1
    warnings.warn(warning, stacklevel=level)
