"""A format of text file, as a line in a table of readers: how it is recognised, and how it is read."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, TypeVar

from rfzones.errors import InputError
from rfzones.inputs.limits import require_file
from rfzones.inputs.tables import read_text
from rfzones.inputs.tables.numbers import NumberStyle

Content = TypeVar("Content")
ALWAYS_DECIMAL = NumberStyle(point="decimal", comma="decimal")
"""For figures that never reach a thousand, such as angles and gains."""
_BINARY_STARTS = {
    b"PK\x03\x04": "a ZIP archive or a workbook",
    b"\x1f\x8b": "a gzip archive",
    b"%PDF-": "a PDF document",
    b"\xd0\xcf\x11\xe0": "an old Office document",
}


@dataclass(frozen=True)
class TextFile:
    path: Path
    text: str

    @classmethod
    def at(cls, path: Path, remedy: str) -> "TextFile":
        """`remedy` follows the refusal of a file that is not text."""
        require_file(path)
        with path.open("rb") as file:
            start = file.read(8)
        for mark, kind in _BINARY_STARTS.items():
            if start.startswith(mark):
                raise InputError(f"{path.name} is {kind}, which is not read here. {remedy}")
        return cls(path, read_text(path))

    @property
    def name(self) -> str:
        return self.path.name

    @property
    def suffix(self) -> str:
        return self.path.suffix.lower()

    def holds(self, pattern: str) -> bool:
        """Whether a regular expression matches anywhere, in any case, with ^ and $ at each line."""
        return re.search(pattern, self.text, re.IGNORECASE | re.MULTILINE) is not None


@dataclass(frozen=True)
class TextFormat(Generic[Content]):
    title: str
    """Follows "the file is"."""
    recognises: Callable[[TextFile], bool]
    read: Callable[[TextFile], Content] | None = None
    """None for a format that is only named, so that its refusal says what the file is."""


def marked_by(pattern: str) -> Callable[[TextFile], bool]:
    return lambda file: file.holds(pattern)


def read_recognised(file: TextFile, formats: Sequence[TextFormat[Content]], remedy: str) -> Content | None:
    """What the first format that recognises the file reads from it; None if none does."""
    found = next((each for each in formats if each.recognises(file)), None)
    if found is None:
        return None
    if found.read is None:
        raise InputError(f"{file.name} is {found.title}, a format that is not read. {remedy}")
    return found.read(file)
