"""Plain tables, such as cases, profiles and routes."""

from dataclasses import dataclass
from pathlib import Path

from rfzones.errors import InputError, raise_problems
from rfzones.inputs.tables.numbers import (
    BadValue,
    DecimalMarks,
    NumberStyle,
    is_number,
    parse_number,
    plain_text,
    split_unit,
    unambiguous,
)
from rfzones.inputs.tables.source import FrameFile
from rfzones.inputs.tables.units import convert, unit_of_field, words, written_unit
from rfzones.inputs.validation import shown


@dataclass(frozen=True)
class Records:
    name: str
    header: list[str]
    """As in the file."""
    keys: list[str]
    """The header in snake case: "Distance (km)" is distance_km."""
    rows: list[list[str]]
    row_numbers: list[int]
    styles: list[NumberStyle]

    def place(self, row_index: int) -> str:
        return f"{self.name}, row {self.row_numbers[row_index]}"

    def number(self, row_index: int, key: str) -> float:
        if key not in self.keys:
            raise InputError(f"{self.name} has no column {key}. Add it; there are: {', '.join(self.header)}.")
        column = self.keys.index(key)
        cell = self.rows[row_index][column]
        try:
            digits, written = split_unit(plain_text(unambiguous([cell])[0]))
            if written and (unit := unit_of_field(key)):
                return convert(parse_number(digits, self.styles[column]), written_unit(written, unit), unit)
            return parse_number(digits + written, self.styles[column])
        except BadValue as remedy:
            raise InputError(f"{self.place(row_index)}: {key} is {shown(cell)}. {remedy}") from None


def read_records(path: Path | FrameFile, encoding: str | None = None) -> Records:
    """A CSV, TSV or XLSX table with a header and at least one row."""
    from rfzones.inputs.tables.files import open_table  # with every format

    sheet = open_table(path, encoding)
    label = path if isinstance(path, FrameFile) else path.name
    numbered = list(sheet.rows)
    named = [index for index, name in enumerate(sheet.header) if name]
    header = [sheet.header[index] for index in named]
    keys = ["_".join(words(name)) for name in header]
    problems = [problem for _, problem in sheet.problems]
    repeated = sorted({key for key in keys if keys.count(key) > 1})
    raise_problems(problems + [f"{label} has two columns named {key}. Keep one." for key in repeated])
    if not numbered:
        raise InputError(f"{label} has a header but no rows. Add at least one.")
    rows = [[cells[index] for index in named] for _, cells in numbered]
    marks = DecimalMarks(None, sheet.semicolons)
    for column, cells in enumerate(zip(*rows, strict=True)):
        marks.learn(column, [cell for cell in unambiguous(cells) if is_number(split_unit(plain_text(cell))[0])])
    styles = [marks.style(column) for column in range(len(keys))]
    return Records(label, header, keys, rows, [number for number, _ in numbered], styles)
