"""Any table as a header and a stream of rows of text, without its titles, footnotes and empty rows."""

import re
from array import array
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import chain, islice
from operator import itemgetter
from pathlib import Path
from typing import Any

from rfzones.arrays import Floats
from rfzones.errors import InputError, listed
from rfzones.inputs import limits
from rfzones.inputs.tables.numbers import is_number
from rfzones.inputs.tables.source import FileSource, is_column_number
from rfzones.inputs.tables.table_file import TableFile
from rfzones.inputs.tables.units import MILLI_OR_MEGA, UNITS, squash
from rfzones.inputs.validation import shown

Row = tuple[int, list[str]]
"""A row's number as a spreadsheet shows it, and its cells."""
Columns = dict[int, tuple[str, ...]]
"""Some rows' cells, by the index of their column."""
Recognise = Callable[[str], bool]
"""Whether a cell is the name of a column that the caller can use."""

HEADER_SEARCH_ROWS = 100

_REMARK = re.compile(r"[#*†‡©¹²³%]|//|--|\(\w+\)|\[\d\]|\d\) |(notes?|sources?|nb|legend)\b.*[: ]", re.I)
_STARTS_AS_NUMBER = re.compile(r"[-+−NSEW ]*\d")
_NUMBERED_OR_ERROR = re.compile(r"#(\d+|#+|N/A|\S+[!?])")
_TOTAL = re.compile(r"(grand |sub)?totals?:?|sum:?|count:?", re.I)


@dataclass(frozen=True)
class Line:
    """The lines and rings of one feature."""

    parts: list[Floats]
    """Rows of x, y and z, which may be NaN."""
    z_column: str
    """The column that holds its first z, and stands for them all."""


@dataclass
class Worksheet:
    """`notes`, `problems` and `shapes` are complete once `rows` has been read to its end."""

    name: str
    header: list[str]
    rows: Iterator[Row]
    files: list[Path]
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    problems: list[tuple[int, str]] = field(default_factory=list)
    shapes: dict[tuple[int, bool, bool], "array[int]"] = field(default_factory=lambda: defaultdict(partial(array, "L")))
    """Row numbers by their length, and whether they hold text past the last name, and past the header."""
    row_word: str = "row"
    headed: bool = True
    """False if the file names no columns."""
    semicolons: bool = False
    typed: bool = False
    """Its numbers are stored as numbers."""
    crs: str | None = None
    """The CRS that the file declares."""
    columns: dict[str, str] = field(default_factory=dict)
    """Fields whose column the format itself fixes."""
    assumed: dict[str, str] = field(default_factory=dict)
    """Those of `columns` that the study's own values replace, each with the note to give if none does."""
    closed: bool = False
    """No other column is read unless the study maps it."""
    above: list[list[str]] = field(default_factory=list)
    """The rows above the header: titles, or the names of groups of columns."""
    lines: dict[int, Line] = field(default_factory=dict)
    """By their numbers, the rows that stand for a line. Their position is its start."""

    def place(self, number: int) -> str:
        return f"{self.name}, {self.row_word} {number}"

    def matches(self, name: Any) -> list[int]:
        """The columns of this name, as it is written or else in any letter case and punctuation."""
        exact = [index for index, other in enumerate(self.header) if other == str(name)]
        wanted = squash(str(name))
        return exact or [index for index, other in enumerate(self.header) if other and squash(other) == wanted]

    def index(self, name: Any, place: str) -> int:
        """The column of this name, or else of this number, counted from 1."""
        matches = self.matches(name)
        if len(matches) > 1:
            numbers = " or ".join(str(index + 1) for index in matches)
            raise InputError(
                f"{place}: {self.name} has {len(matches)} columns named {shown(name)}. "
                f"Rename one, or give its number: {numbers}."
            )
        if not matches and is_column_number(name) and int(name) <= len(self.header):
            return int(name) - 1
        if not matches:
            names = listed([f'"{other}"' for other in self.header if other], most=30)
            offered = names if self.headed else f"numbered 1 to {len(self.header)}"
            raise InputError(f"{place}: {self.name} has no column {shown(name)}. Its columns are {offered}.")
        return matches[0]


@dataclass(frozen=True, order=True)
class HeaderGuess:
    """Ordered from the least likely header to the most."""

    known_names: int
    above_numbers: bool
    as_wide_as_next: bool
    names: int
    earliness: int


def columns_of(rows: list[Row], indices: Iterable[int]) -> Columns:
    """Only these columns of the rows, in one pass over them."""
    picked = (*indices, 0, 0)  # itemgetter gives a tuple only for two or more
    return dict(zip(picked, zip(*map(itemgetter(*picked), map(itemgetter(1), rows)), strict=True), strict=True))


def guess_header(rows: Sequence[list[str]], recognise: Recognise) -> HeaderGuess | None:
    """The likeliest header among a table's first rows; its index is minus `earliness`."""
    filled = [(index, cells) for index, cells in enumerate(rows) if any(cells)]
    guesses = []
    for position, (index, cells) in enumerate(filled):
        names = [cell for cell in cells if cell]
        if sum(map(is_number, names)) * 4 > len(names) or _is_unit_row(cells):
            continue
        after = (row for _, row in filled[position + 1 :] if not _is_unit_row(row) and row[0][:1] != "#")
        below = next(after, [])
        known = sum(map(recognise, set(names)))
        above_numbers = any(map(is_number, below))
        guesses.append(HeaderGuess(known, above_numbers, len(below) == len(cells) > 1, len(names), -index))
        if known > 2 and above_numbers:
            break
    return max(guesses, default=None)


def under_header(file: TableFile, rows: Iterator[list[str]], recognise: Recognise, source: FileSource) -> Worksheet:
    """The table that starts at the header, wherever among the first rows that is."""
    header_row = source.header_row
    first = list(islice(rows, (header_row or 0) + HEADER_SEARCH_ROWS))
    limits.require_table_size(file.name, 0, max(map(_filled_width, first), default=0))
    if not any(map(any, first)):
        raise InputError(f"{file.name} is empty. A table needs a header and at least one row.")
    index = _header_index(file.name, first, recognise, source.numbered()) if header_row is None else header_row - 1
    if index < 0:
        return _without_header(file, first, rows)
    if index >= len(first) or not any(first[index]):
        raise InputError(f"{file.name}: row {header_row} is empty. Correct `header_row`.")
    header, start = first[index], index + 1
    if start < len(first) and _is_unit_row(first[start]):
        units = chain(first[start], [""] * len(header))
        header = [f"{name} ({unit})" if unit else name for name, unit in zip(header, units, strict=False)]
        start += 1
    sheet = Worksheet(
        file.name, [" ".join(name.split()) for name in header], iter(()), [file.path], above=first[:index]
    )
    sheet.rows = _data_rows(sheet, enumerate(chain(first[start:], rows), start + 1), first[index])
    return sheet


def _without_header(file: TableFile, first: list[list[str]], rest: Iterator[list[str]]) -> Worksheet:
    """It is as wide as most of its first rows, so that a row with a stray separator stands out."""
    lengths = Counter(len(cells) for cells in first if any(cells))
    width = max(lengths, key=lambda length: (lengths[length] if length > 1 else 0, length))
    header = [f"column {number}" for number in range(1, width + 1)]
    sheet = Worksheet(file.name, header, iter(()), [file.path], headed=False)
    sheet.notes.append(f"{file.name} has no header: its first row is read as data.")
    sheet.rows = _data_rows(sheet, enumerate(chain(first, rest), 1), header)
    return sheet


def _filled_width(cells: list[str]) -> int:
    return next((len(cells) - back for back, cell in enumerate(reversed(cells)) if cell), 0)


def _header_index(name: str, first: list[list[str]], recognise: Recognise, numbered: list[int]) -> int:
    """-1 if the table has none, and needs none."""
    guess = guess_header(first, recognise)
    if numbered and not (guess and guess.known_names > 1):
        return _names_above_numbers(first, numbered)
    if guess is not None:
        above = first[: -guess.earliness]
        if guess.known_names or not any(sum(map(is_number, cells)) >= max(2, guess.names) for cells in above):
            return -guess.earliness
    raise InputError(
        f"{name} has no header. Add a row that names each column above the numbers; "
        "a site table's columns can also be mapped by number, as in `columns: {lat: 7, lon: 8}`."
    )


def _names_above_numbers(first: list[list[str]], numbered: list[int]) -> int:
    """A row with any number in it may be a site, and is never taken for the header."""
    found = -1
    for index, cells in enumerate(first):
        if any(map(_STARTS_AS_NUMBER.match, cells)):
            break
        named = max(numbered) < len(cells) and all(squash(cells[at]) not in ("", "na", "null") for at in numbered)
        found = index if named and not _is_unit_row(cells) else found
    return found


def _is_unit_row(cells: list[str]) -> bool:
    written = [squash(cell) for cell in cells if cell.strip("-–")]
    return bool(written) and all(unit in UNITS or unit in (MILLI_OR_MEGA, "dms", "min") for unit in written)


def _data_rows(sheet: Worksheet, rows: Iterator[Row], header: list[str]) -> Iterator[Row]:
    """Rows are cut or padded to the header's width."""
    width, named = len(header), _filled_width(header)
    remarks: list[Row] = []
    last: Row = (0, [""])
    after_gap = False
    for number, cells in rows:
        if number > limits.MAX_ROWS:
            limits.require_table_size(sheet.name, number)
        if len(cells) != width or (not all(cells) and cells.count("") * 2 >= width) or cells[0][:1] == "#":
            if not any(cells):
                after_gap = True
                continue
            if _is_remark(cells, named, after_gap):
                remarks.append((number, cells))
                continue
        after_gap = False
        if cells != header:
            long = len(cells) > named
            sheet.shapes[len(cells), long and any(cells[named:]), long and any(cells[width:])].append(number)
            last = number, cells if len(cells) == width else (cells + [""] * width)[:width]
            yield last
    if _TOTAL.fullmatch(last[1][0]) and all(is_number(cell) for cell in last[1][1:] if cell):
        problem = "it may be a row of totals. Delete it, or rename it if it is not."
        sheet.problems.append((last[0], f"{sheet.place(last[0])}: {problem}"))
    if remarks:
        text = next(filter(None, remarks[0][1]))
        numbers = listed([str(number) for number, _ in remarks], most=8)
        sheet.notes.append(f'{sheet.name}: passed over as remarks: row {numbers} ("{text[:40]}").')
    if any(unnamed for _, unnamed, _ in sheet.shapes):
        sheet.notes.append(f"{sheet.name}: cells beyond the last named column are not read.")


def _is_remark(cells: list[str], width: int, after_gap: bool) -> bool:
    """A footnote, comment or total. A site that merely lacks its values is not one, and is reported."""
    filled = [cell for cell in cells if cell]
    numbers = sum(bool(_STARTS_AS_NUMBER.match(cell)) for cell in filled[1:])
    if _TOTAL.fullmatch(filled[0]):
        return len(filled) <= max(2, width / 2)
    if _REMARK.match(filled[0]) and not _NUMBERED_OR_ERROR.fullmatch(filled[0]):
        return not numbers or (numbers == 1 and len(cells) < width)
    if is_number(filled[0]) or width == 1:
        return False
    alone = len(filled) == 1 or (after_gap and not numbers and len(cells) < width)
    return alone and len(filled[0].split()) >= (2 if after_gap or len(cells) == 1 else 4)
