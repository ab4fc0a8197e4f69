"""Which rows `where` keeps."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from rfzones.errors import InputError
from rfzones.inputs.tables.mapping import Column
from rfzones.inputs.tables.neighbours import ParsedColumn
from rfzones.inputs.tables.numbers import BadValue, NumberStyle
from rfzones.inputs.tables.source import TableSource
from rfzones.inputs.tables.values import NoUnit, parse_value
from rfzones.inputs.tables.vocabulary import Meaning, Vocabulary
from rfzones.inputs.tables.worksheet import Worksheet
from rfzones.inputs.validation import Place, shown


@dataclass
class Condition:
    """One entry of `where`: values, ranges, or both."""

    column: Column
    matches: Callable[[str], bool]
    ranges: list[tuple[float, float]]
    offered: set[str] = field(default_factory=set)
    """Some of the cells seen, for a message."""
    undecided: int = 0
    """How many cells were no number, and so could not be held against the ranges."""

    def matching(self, cells: Sequence[str]) -> list[bool]:
        self.offered.update(cells[:200] if len(self.offered) < 20 else ())
        kept = set(filter(self.matches, set(cells)))
        return [cell in kept for cell in cells]

    def in_range(self, parsed: ParsedColumn) -> list[bool]:
        """A cell that cannot be shown to lie outside the ranges is kept."""
        self.offered.update(parsed.cells[:20] if len(self.offered) < 20 else ())
        self.undecided += parsed.values.count(None)
        numbers = np.array(parsed.values, dtype=float)
        outside = [(numbers < low) | (numbers > high) for low, high in self.ranges]
        return (~np.logical_and.reduce(outside)).tolist()


def conditions(
    sheet: Worksheet, source: TableSource, columns: list[Column], vocabulary: Vocabulary, place: Place
) -> list[Condition]:
    """A key of `where` is one of the file's columns, or else one of our fields."""
    found = []
    for name, values in source.where.items():
        at = place("where", name)
        wanted = values if isinstance(values, list) else [values]
        ranged = [value for value in wanted if isinstance(value, dict)]
        if any(isinstance(value, list) for value in wanted) or 0 < len(ranged) < len(wanted):
            raise InputError(f"{at}: {name} is {shown(values)}. Give values, or ranges such as {{min: 1, max: 2}}.")
        column, stated = _column(sheet, name, columns, vocabulary, at, bool(ranged))
        ranges = [_range(one, stated, f"{at}: {name}") for one in ranged]
        found.append(Condition(column, _matcher(wanted, numeric=column.meaning.field != "id"), ranges))
    return found


def _column(
    sheet: Worksheet, name: str, columns: list[Column], vocabulary: Vocabulary, at: str, ranged: bool
) -> tuple[Column, Meaning]:
    """The column to test, and what a bare number in a range means."""
    meaning = vocabulary.lookup(name)
    ours = next((column for column in columns if meaning and column.meaning.field == meaning.field), None)
    by_field = ours and meaning and (meaning.field == name or (ranged and not sheet.matches(name)))
    if (
        ours
        and meaning
        and by_field
        and (not sheet.matches(name) or (ranged and ours.indices[0] in sheet.matches(name)))
    ):
        column, stated = ours, meaning
    else:
        index = sheet.index(name, at)
        unread = meaning if meaning and meaning.unit and meaning.shape == "number" else Meaning("", "number")
        column = next(
            (one for one in columns if one.indices[0] == index), Column(sheet.header[index], (index,), unread)
        )
        stated = column.meaning
    if not ranged:
        return Column(
            sheet.header[column.indices[0]], column.indices[:1], replace(column.meaning, shape="text")
        ), stated
    if column.meaning.shape not in ("number", "angle"):
        column, stated = replace(column, meaning=Meaning("", "number")), Meaning("", "number")
    return column, stated


def _range(ends: dict[Any, Any], meaning: Meaning, what: str) -> tuple[float, float]:
    """In the field's own unit."""
    if not ends or not ends.keys() <= {"min", "max"} or None in ends.values():
        raise InputError(f"{what} is {shown(ends)}. A range has `min`, `max` or both.")
    try:
        values = {key: parse_value(value, meaning, NumberStyle()) for key, value in ends.items()}
    except NoUnit:
        raise InputError(
            f'{what} is {shown(ends)}, with no unit. Write each end with its unit, as in "1.2 GHz".'
        ) from None
    except BadValue as remedy:
        raise InputError(f"{what} is {shown(ends)}. {remedy}") from None
    first, second = ("max", "min") if meaning.twist in ("negative", "period") else ("min", "max")
    low, high = (
        default if values.get(key) is None else values[key] for key, default in ((first, -math.inf), (second, math.inf))
    )
    if low > high:
        raise InputError(f"{what} is {shown(ends)}. `min` must not be above `max`.")
    return low, high


def _matcher(wanted: list[Any], numeric: bool) -> Callable[[str], bool]:
    """Text matches in any letter case and spacing, and 1227.6 matches "1227,60"; but id 7 is not id 007."""

    def comparable(text: str) -> str | float:
        if numeric and re.fullmatch(r"-?\d+([.,]\d+)?", text):
            return float(text.replace(",", "."))
        return " ".join(text.casefold().split())

    keys = {comparable("" if value is None else str(value)) for value in wanted}
    return lambda cell: comparable(cell) in keys
