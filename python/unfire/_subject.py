"""What nets and transition systems have in common."""

import json
from functools import cached_property
from typing import Any, TypeVar

from ._errors import InvalidError, UndecidedError
from ._native import Call
from ._native import Subject as NativeSubject

Self = TypeVar("Self", bound="Subject")

# A notebook draws the value of every cell, and must not hang for it.
PICTURE_OPTIONS = json.dumps({"to": "svg", "timeout": 5})


class Subject:
    """Holds the extension module's object, which never changes."""

    _native: NativeSubject

    @classmethod
    def _of(cls: type[Self], native: NativeSubject) -> Self:
        subject = cls.__new__(cls)
        subject._native = native
        return subject

    @property
    def id(self) -> str:
        """Its id; the file's stem where the file gives none."""
        return self._native.id()

    @property
    def fingerprint(self) -> str:
        """A digest of it with its ids, labels and conditions, as a report has it."""
        return self._fingerprints[0]

    @property
    def shape(self) -> str:
        """A digest of its structure, which no renaming or reordering changes."""
        return self._fingerprints[1]

    @cached_property
    def _fingerprints(self) -> tuple[str, str]:
        return Call("{}").fingerprints(self._native)

    @cached_property
    def _parts(self) -> dict[str, Any]:
        return dict(json.loads(self._native.parts()))

    def _repr_svg_(self) -> str | None:
        """The picture that Jupyter shows; None if it would be too large."""
        try:
            return Call(PICTURE_OPTIONS).text(self._native)
        except (InvalidError, UndecidedError):
            return None

    def _describe(self, *nouns: str) -> str:
        sizes = zip(self._native.sizes(), nouns, strict=True)
        counted = ", ".join(f"{size} {noun}{'' if size == 1 else 's'}" for size, noun in sizes)
        return f"<unfire.{type(self).__name__} {self.id!r}: {counted}>"

    def __copy__(self: Self) -> Self:
        return self

    def __deepcopy__(self: Self, memo: object) -> Self:
        return self
