"""Unread columns that say something about a column that is read: its unit, its hemisphere, ERP, or its minutes.

They are known by what they hold, whatever they are called. One that would change a value stops the run.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from rfzones.inputs.tables import qualifiers
from rfzones.inputs.tables.mapping import Column
from rfzones.inputs.tables.numbers import is_number, plain_text, split_unit
from rfzones.inputs.tables.qualifiers import AXIS_LETTERS, header_words
from rfzones.inputs.tables.units import MILLI_OR_MEGA, UNITS, Unit, squash
from rfzones.inputs.tables.values import is_blank
from rfzones.inputs.tables.worksheet import Columns, Row, Worksheet, columns_of
from rfzones.inputs.validation import shown

MAX_DISTINCT = 40
"""A column with more different values than this is no column of units or hemispheres."""
MAX_UNMARKED = 10_000
"""Nor is one that has filled this many cells without one of them."""
MARKED_SHARE = 0.6
"""Of a column's filled cells. A column of compass points has half of them on either axis."""

_UNIT_WORDS = {"unit", "units", "uom", "einheit", "unité", "unite", "unidad", "unidade", "eenheid"}
_OTHER_SUBJECTS = {"state", "province", "country", "county", "city", "town", "region", "district", "sector"}
_OTHER_SUBJECTS |= {"owner", "operator", "licensee", "company", "service", "facility", "band", "status", "call"}
"""Michigan is MI, Kuwait KW, and medium wave MW."""
_NAME_FILLERS = {"code", "iso", "name", "id", "type", "of", "site", "filing", "sign"}
_NO_HEIGHT_UNITS = {UNITS[name] for name in ("mi", "nmi", "yd", "dm")}
_YES, _NO = {"y", "yes", "t", "true", "x"}, {"n", "no", "f", "false"}
_NOTICE_POWERS = {"E": "ERP", "I": "EIRP", "V": "EMRP"}


@dataclass(frozen=True)
class ParsedColumn:
    column: Column
    cells: Sequence[str]
    values: Sequence[Any]


@dataclass(frozen=True)
class _Marker:
    """What a cell with no number in it may say."""

    unit: Unit | None = None
    radiated: str | None = None
    datum: str | None = None
    hemispheres: str = ""
    silent_on: frozenset[str] = frozenset()
    """What it is about and changes nothing in, as a "no" under "is_west"."""

    def kinds(self) -> set[str]:
        said = {self.unit.kind if self.unit else None, self.radiated and "power", self.datum and "length"}
        said |= {axis for axis, letters in AXIS_LETTERS.items() if set(letters) & set(self.hemispheres)}
        return set(filter(None, said)) | self.silent_on


@dataclass
class _Watch:
    counts: Counter[str] = field(default_factory=Counter)
    clashes: dict[Column, tuple[int, str]] = field(default_factory=dict)
    """For each column that it contradicts, the first such row and its cell."""


class Neighbours:
    def __init__(self, sheet: Worksheet, columns: list[Column], ignored: set[int]) -> None:
        self.sheet, self.columns = sheet, columns
        self.read = {index for column in columns for index in column.indices}
        unread = [] if sheet.closed else sorted(set(range(len(sheet.header))) - self.read - ignored)
        self.words = [set(header_words(name)) - UNITS.keys() if sheet.headed else set() for name in sheet.header]
        self.watched = {index: _Watch() for index in unread if not _is_other_subject(self.words[index])}
        self.flags = {index: flag for index in unread if (flag := _flag(sheet.header[index])).kinds()}
        """What a yes would mean in each column such as "is_west" or "ERP?"."""
        self.numeric: set[int] = set()
        self.unknown = set(range(len(sheet.header))) - self.read
        """Unread columns not yet seen to hold numbers or words."""
        self.parts = {
            column: {index: False for index in unread if index == column.indices[-1] + 1 or self._shared(index, column)}
            for column in columns
            if column.meaning.shape == "angle" and len(column.indices) < 3
        }
        """The columns that may yet be an angle's minutes or seconds, and whether they have held more than 0."""

    def see(self, rows: list[Row], parsed: list[ParsedColumn]) -> None:
        numbers = [number for number, _ in rows]
        for index in self.unknown.copy():
            if first := next((cells[index] for _, cells in rows[:20] if not is_blank(cells[index])), ""):
                self.unknown.remove(index)
                self.numeric |= {index} if is_number(first) else set()
        parts = (index for column, found in self.parts.items() if found for index in (column.indices[-1], *found))
        table = columns_of(rows, {*self.watched, *parts})
        for column, candidates in self.parts.items():
            if candidates:
                self._see_parts(table[column.indices[-1]], candidates, table)
        for index, watch in list(self.watched.items()):
            counts = Counter(table[index])
            watch.counts += counts
            if len(watch.counts) > MAX_DISTINCT or self._is_unmarked(index):
                del self.watched[index]
                continue
            said = [cell for cell in counts if not is_blank(cell) or "sign" in self.words[index]]
            for one in parsed if said else ():
                against = {cell for cell in said if self._contradicts(index, cell, one.column)}
                if against and one.column not in watch.clashes:
                    pairs = zip(numbers, table[index], one.cells, one.values, strict=True)
                    hits = (row[:2] for row in pairs if row[1] in against and _is_open(one.column, *row[1:]))
                    watch.clashes |= {one.column: hit} if (hit := next(hits, None)) else {}

    def _is_unmarked(self, index: int) -> bool:
        filled = {cell: count for cell, count in self.watched[index].counts.items() if not is_blank(cell)}
        if sum(filled.values()) < MAX_UNMARKED or self.words[index] & _UNIT_WORDS:
            return False
        return not any(self._marker(index, cell).kinds() for cell in filled)

    def problems(self) -> Iterator[str]:
        for index, watch in self.watched.items():
            for column, (number, cell) in watch.clashes.items():
                if self._is_about(index, column, cell):
                    yield self._problem(index, column, f"{self.sheet.place(number)}: {{}} is {shown(cell)}", cell)
        found = {column: index for column, parts in self.parts.items() for index in parts if parts[index]}
        if len({column.meaning.field for column in found}) == 2:
            for column, index in found.items():
                yield self._problem(index, column, f"{self.sheet.name}: {{}} looks like minutes or seconds")

    def _problem(self, index: int, column: Column, finding: str, cell: str | None = None) -> str:
        names = [
            self.sheet.header[at] if self.sheet.headed and self.sheet.header[at] else at + 1
            for at in (*column.indices, index)
        ]
        key = column.meaning.field if column.meaning.shape == "angle" else _bare_key(column)
        neighbour = f'"{self.sheet.header[index]}"' if self.sheet.header[index] else f"column {index + 1}"
        said = f'{finding.replace("{}", neighbour, 1)}, but "{column.label}" is read without it.'
        if cell is not None and not _marker(cell).kinds():
            return (
                f"{said} Give what it means under `units`, with `where` to take unlike rows apart, "
                f"and list {shown(names[-1])} under `ignore`."
            )
        return (
            f"{said} Join them with `columns: {{{key}: [{', '.join(map(str, names))}]}}`, "
            f"or list {shown(names[-1])} under `ignore`."
        )

    @staticmethod
    def _see_parts(whole: Sequence[str], candidates: dict[int, bool], table: Columns) -> None:
        if not all(re.fullmatch(r"-?\d{1,3}([.,]0*)?°?|-?", cell) for cell in set(whole)):
            candidates.clear()
        for index in list(candidates):
            pairs = {pair for pair in zip(whole, table[index], strict=True) if not is_blank(pair[1])}
            if all(re.fullmatch(r"[0-5]?\d([.,]\d*)?", part) for _, part in pairs):
                candidates[index] |= any(
                    re.sub("[-0.,]", "", part) not in ("", re.sub("[-0.,]", "", degrees)) for degrees, part in pairs
                )
            else:
                del candidates[index]

    def _marker(self, index: int, cell: str) -> _Marker:
        if cell in ("-", "-1") and "sign" in self.words[index]:
            return _Marker(hemispheres="SW")
        if cell in ("+", "1", "+1") and "sign" in self.words[index]:
            return _Marker(hemispheres="N" if any(word.startswith("lat") for word in self.words[index]) else "E")
        if flag := self.flags.get(index):
            digits = bool(self.words[index] & {"is", "flag"})
            if cell.lower() in _YES or (digits and cell == "1"):
                return flag
            if cell.lower() in _NO or (digits and cell == "0"):
                return _Marker(silent_on=frozenset(flag.kinds()))
        return _marker(_NOTICE_POWERS.get(cell, cell) if "eiv" in self.words[index] else cell)

    def _contradicts(self, index: int, cell: str, column: Column) -> bool:
        marker, meaning = self._marker(index, cell), column.meaning
        if meaning.shape == "angle":
            letters = AXIS_LETTERS[meaning.field]
            return bool(set(marker.hemispheres) & set(letters[0] if meaning.twist else letters[1:]))
        if not meaning.wanted or meaning.twist == "designator":
            return False
        if marker.radiated and meaning.field in ("eirp_dbw", "power_dbw"):
            if meaning.field == "power_dbw" or qualifiers.RADIATED[marker.radiated] != meaning.twist:
                return True
        elif marker.datum and meaning.field in qualifiers.HEIGHT_FIELDS and marker.datum != meaning.field:
            return True
        if marker.unit and marker.unit.kind == meaning.wanted.kind:
            unlikely = meaning.field in qualifiers.HEIGHT_FIELDS and marker.unit in _NO_HEIGHT_UNITS
            return meaning.unit not in (None, marker.unit) and not (unlikely and not self.words[index] & _UNIT_WORDS)
        fits = marker.unit == UNITS["db"] and (meaning.unit or meaning.wanted).decibels
        return self._is_unit_column_of(index, column) and not (
            is_blank(cell) or fits or marker.radiated or marker.datum
        )

    def _is_unit_column_of(self, index: int, column: Column) -> bool:
        """As "Power unit" is of "Power". Whatever it holds must then be the unit that is read."""
        words = self.words[index]
        if words and words <= _UNIT_WORDS and index == column.indices[-1] + 1 and len(column.indices) == 1:
            stated = UNITS.keys() & set(header_words(self.sheet.header[column.indices[0]])[1:])
            return not stated and all(len(cell) < 6 for cell in self.watched[index].counts)
        return bool(words & _UNIT_WORDS) and words - _UNIT_WORDS == self.words[column.indices[0]] != set()

    def _is_about(self, index: int, column: Column, cell: str) -> bool:
        if column.meaning.shape == "angle":
            return self._is_hemisphere_of(index, column)
        kind = column.meaning.wanted.kind if column.meaning.wanted else ""
        if self._is_unit_column_of(index, column):
            return True
        if not self._holds(index, kind):
            return False
        letter = len(cell) == 1 and not self.words[index] & {*_UNIT_WORDS, "eiv"}
        if letter and any(self._is_hemisphere_of(index, one) for one in self.columns if one.meaning.field == "lon"):
            return False
        alike = [one.indices[0] for one in self.columns if one.meaning.wanted and one.meaning.wanted.kind == kind]

        subject = {column.meaning.field.partition("_")[0], kind} - {"length"}

        def claim(other: int) -> tuple[int, bool, int]:
            after = other == index + 1 and other in alike and not letter
            named = other == column.indices[0] and bool(subject & self.words[index])
            return len(self.words[index] & self.words[other]), named, 2 if other == index - 1 else after

        best = max(map(claim, {*alike, *self.numeric}))
        return claim(column.indices[0]) == best and not (letter and not any(best))

    def _is_hemisphere_of(self, index: int, column: Column) -> bool:
        axis = column.meaning.field
        if not self._holds(index, axis):
            return False
        if index - 1 in self.numeric and self.words[index] & self.words[index - 1] and not self._shared(index, column):
            return False  # as MAG_VAR_HEMIS is of MAG_VAR
        letters = all(len(cell) < 3 for cell in self.watched[index].counts)
        near = min(abs(index - other) for other in column.indices) <= 1 + letters
        named = re.search(r"\bhem|\bquad|\b(n ?s|e ?w)\b", " ".join(header_words(self.sheet.header[index])))
        other_axis = "lon" if axis == "lat" else "lat"
        paired = letters and any(self._holds(other, other_axis) for other in self.watched if other != index)
        return bool(near or named or paired or index in self.flags or self._shared(index, column))

    def _shared(self, index: int, column: Column) -> bool:
        """Whether the two names have a word in common, as LAT_NS and Latitude do."""
        return bool({word[:3] for word in self.words[index]} & {word[:3] for word in self.words[column.indices[0]]})

    def _holds(self, index: int, kind: str) -> bool:
        counts = self.watched[index].counts
        marked = sum(count for cell, count in counts.items() if kind in self._marker(index, cell).kinds())
        return marked > 0 and marked >= MARKED_SHARE * sum(n for cell, n in counts.items() if not is_blank(cell))


def _is_other_subject(words: set[str]) -> bool:
    return bool(words & _OTHER_SUBJECTS) and words <= _OTHER_SUBJECTS | _NAME_FILLERS


def _flag(header: str) -> _Marker:
    words = [word for word in header_words(header) if word not in ("is", "flag", "lat", "lon", "long", "power")]
    return _marker(words[0]) if len(words) == 1 and len(words[0]) > 2 and words[0] not in UNITS else _Marker()


@lru_cache(maxsize=4096)
def _marker(cell: str) -> _Marker:
    text = plain_text(cell)
    if re.fullmatch(r"(?i)(dB[a-z]{1,2}|[km]?W) ?(/|per) ?[\d.]* ?([kmg]?Hz|m2?)", text):
        return _Marker(Unit(text, "power", 0, decibels=True))  # a density or a field, given as the unit of a power
    if not text or text.lower() == "isotropic" or len(text) > 40 or re.search(r"\d", text):
        return _Marker()
    spelling = "megawatt" if text == "MW" else squash(qualifiers.without(text))
    unit = Unit(spelling, "power", 1) if spelling == MILLI_OR_MEGA else UNITS.get(spelling)
    radiated, datums = qualifiers.radiated(text), qualifiers.datums(text)
    return _Marker(unit, next(iter(radiated), None), next(iter(datums), None), qualifiers.hemispheres(text))


def _is_open(column: Column, neighbour: str, cell: str, value: Any) -> bool:
    """Whether a value was read that does not itself say what the neighbouring cell says."""
    if value is None:
        return False
    if column.meaning.shape == "angle":
        return bool(value < 0 if column.meaning.twist else 0 < value <= 180)
    written, marker = split_unit(plain_text(cell))[1], _marker(neighbour)
    if marker.radiated or marker.datum or not marker.unit:
        return qualifiers.without(written) == written
    return not qualifiers.without(written)


def _bare_key(column: Column) -> str:
    """A field's name without its unit, which the cells then give."""
    meaning = column.meaning
    return "erp" if meaning.twist == "erp" else meaning.field.removesuffix(f"_{meaning.wanted and meaning.wanted.name}")
