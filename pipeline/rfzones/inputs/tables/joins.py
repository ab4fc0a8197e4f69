"""A second table's columns, added to each row that has its key."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from rfzones.errors import InputError, listed
from rfzones.inputs.tables.files import open_sheet
from rfzones.inputs.tables.source import JoinSource
from rfzones.inputs.tables.units import squash
from rfzones.inputs.tables.values import is_blank
from rfzones.inputs.tables.worksheet import Recognise, Row, Worksheet
from rfzones.inputs.validation import Place, shown

_BETWEEN = "\x00"
"""No text that is read holds it. A row kept as one string takes a tenth of the memory of its cells."""


def joined_sheet(sheet: Worksheet, join: JoinSource, base_dir: Path, recognise: Recognise, place: Place) -> Worksheet:
    """Each row of `sheet` once, with empty cells where the other table lacks its key."""
    file, other = open_sheet(join.path(base_dir), join, recognise, place)
    keys = [sheet.index(name, place("key")) for name in join.key]
    other_keys = [other.index(name, place("other_key" if join.other_key else "key")) for name in join.wanted_columns()]
    if len(keys) != len(other_keys):
        raise InputError(
            f"{place('other_key')}: it names {len(other_keys)} columns, and `key` {len(keys)}. Name as many."
        )
    taken = set(map(squash, sheet.header))
    names = [
        f"{file.own_name.stem}.{name if other.headed else number}"
        if name and (squash(name) in taken or not other.headed)
        else name
        for number, name in enumerate(other.header, 1)
    ]
    whole = replace(
        sheet,
        header=[*sheet.header, *names],
        files=[*sheet.files, *(path for path in other.files if path not in sheet.files)],
        semicolons=sheet.semicolons or other.semicolons,
        typed=sheet.typed or other.typed,
        crs=sheet.crs or other.crs,
        columns={field: names[other.header.index(name)] for field, name in other.columns.items()} | sheet.columns,
        assumed=other.assumed | sheet.assumed,
    )
    whole.rows = _rows(sheet, keys, other, other_keys)
    return whole


def _key(cells: list[str], indices: list[int]) -> str:
    return _BETWEEN.join([cells[index] for index in indices]).casefold()


def _rows(sheet: Worksheet, keys: list[int], other: Worksheet, other_keys: list[int]) -> Iterator[Row]:
    found: dict[str, str | list[str]] = {}
    repeated: dict[str, int] = {}
    for number, cells in other.rows:
        key, kept = _key(cells, other_keys), cells if other.typed else _BETWEEN.join(cells)
        if not is_blank(key.replace(_BETWEEN, "")) and found.setdefault(key, kept) != kept:
            repeated.setdefault(key, number)
    sheet.notes += other.notes
    sheet.problems += other.problems
    lacking, empty = [], [""] * len(other.header)
    for number, cells in sheet.rows:
        key = _key(cells, keys)
        if key in repeated:
            raise InputError(
                f"{other.place(repeated[key])}: the key {shown(' '.join(cells[index] for index in keys))} is in an "
                f"earlier row too, so {sheet.place(number)} has several matches. Make the table with a row for each "
                "site the `file`, and join the other to it; or add a column to `key`."
            )
        if (match := found.get(key)) is None:
            lacking.append(number)
        yield number, cells + (match.split(_BETWEEN) if isinstance(match, str) else match or empty)
    if lacking:
        rows = listed(list(map(str, lacking)), most=8)
        sheet.warnings.append(f"{sheet.name}: {other.name} has no row with the key of {sheet.row_word} {rows}.")
