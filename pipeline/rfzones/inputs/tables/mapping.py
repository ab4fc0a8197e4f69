"""Which of a table's columns give which field, and which rows `where` keeps."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from rfzones.errors import InputError, listed, raise_problems
from rfzones.inputs.tables import units
from rfzones.inputs.tables.source import TableSource
from rfzones.inputs.tables.units import squash
from rfzones.inputs.tables.vocabulary import (
    ANGLE_PARTS,
    BAND_EDGES,
    ELLIPSOIDAL,
    HEIGHTS,
    Doubt,
    Meaning,
    Vocabulary,
)
from rfzones.inputs.tables.worksheet import Worksheet
from rfzones.inputs.validation import Place, shown

POWERS = ("eirp_dbw", "power_dbw")
ALTERNATIVES = (HEIGHTS, POWERS, ("frequency_mhz", "dme_channel"))
"""Fields that say the same thing in different ways, so that one given stands for all."""

_POSITION = ("lat", "lon", "x", "y")


@dataclass(frozen=True)
class Column:
    label: str
    indices: tuple[int, ...]
    """Several are joined: the parts of an angle or of an id."""
    meaning: Meaning


@dataclass(frozen=True)
class Plan:
    columns: list[Column]
    doubts: dict[int, str]
    """Columns that are an error unless they turn out to be empty."""


def alternatives(field: str) -> tuple[str, ...]:
    return next((group for group in ALTERNATIVES if field in group), (field,))


def mapped_names(source: TableSource) -> set[str]:
    """The column names that the study mentions."""
    names = [name for value in source.columns.values() for name in _as_list(value)]
    return {squash(str(name)) for name in (*names, *source.where, *source.ignore)}


def plan_columns(
    sheet: Worksheet, source: TableSource, vocabulary: Vocabulary, defaults: set[str], place: Place
) -> Plan:
    mapped, switched_off = _mapped_columns(sheet, source, vocabulary, place)
    mapped += _format_columns(sheet, vocabulary, _fields(mapped) | switched_off, defaults)
    taken = {index for column in mapped for index in column.indices}
    taken |= {_index(sheet, name, place("ignore", item)) for item, name in enumerate(source.ignore)}
    free = [index for index, name in enumerate(sheet.header) if name and index not in taken]
    free = [] if sheet.closed else free
    found = [
        Column(sheet.header[index], (index,), meaning)
        for index in free
        if (meaning := vocabulary.lookup(sheet.header[index]))
    ]
    found = _not_superseded(found, _fields(mapped) | switched_off, defaults, has_geoid=bool(source.geoid))
    columns = _with_one_position(_with_joined_angles(mapped + found), sheet, source)
    read = {index for column in columns for index in column.indices}
    unread = [index for index in free if index not in read]
    doubts = {}
    for index in unread:
        doubt = vocabulary.doubt(sheet.header[index]) if not vocabulary.lookup(sheet.header[index]) else None
        if doubt and not _is_settled(doubt, _fields(columns), defaults):
            problem = f"{doubt.problem}. Rename it to {doubt.choices}"
            doubts[index] = column_problem(sheet, sheet.header[index], problem)
    if unread:
        names = listed([f'"{sheet.header[index]}"' for index in unread], most=30)
        sheet.notes.append(f"{sheet.name}: columns not read: {names}.")
    return Plan(columns, doubts)


def column_problem(sheet: Worksheet, label: str, problem: str) -> str:
    return f'{sheet.name}: column "{label}" {problem}, map it under `columns`, or list it under `ignore`.'


def _as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [] if value is None else [value]


def _fields(columns: list[Column]) -> set[str]:
    return {column.meaning.field for column in columns}


def _is_settled(doubt: Doubt, read: set[str], defaults: set[str]) -> bool:
    """Whether the field is known anyway, so that the doubtful column is something else."""
    given = read | defaults if doubt.ground else read
    return any(other in given for field in doubt.fields for other in alternatives(field))


def _matches(sheet: Worksheet, name: Any) -> list[int]:
    exact = [index for index, other in enumerate(sheet.header) if other == str(name)]
    wanted = squash(str(name))
    return exact or [index for index, other in enumerate(sheet.header) if other and squash(other) == wanted]


def _index(sheet: Worksheet, name: Any, place: str) -> int:
    matches = _matches(sheet, name)
    if len(matches) > 1:
        raise InputError(f"{place}: {sheet.name} has {len(matches)} columns named {shown(name)}. Rename one.")
    if not matches:
        names = listed([f'"{other}"' for other in sheet.header if other], most=30)
        raise InputError(f"{place}: {sheet.name} has no column {shown(name)}. Its columns are {names}.")
    return matches[0]


def _mapped_columns(
    sheet: Worksheet, source: TableSource, vocabulary: Vocabulary, place: Place
) -> tuple[list[Column], set[str]]:
    """The columns under `columns`, and the fields that it maps to nothing."""
    columns, switched_off, problems = [], set(), []
    for key, names in source.columns.items():
        at = place("columns", key)
        meaning = vocabulary.lookup(key)
        if meaning is None:
            backwards = " Write our field first, then the column." if _matches(sheet, key) else ""
            problems.append(f"{at}: {vocabulary.unknown_key(key)}{backwards}")
        elif not _as_list(names):
            switched_off.add(meaning.field)
        else:
            try:
                columns.append(_mapped_column(sheet, meaning, _as_list(names), vocabulary, at))
            except InputError as problem:
                problems.append(str(problem))
    raise_problems(problems)
    return columns, switched_off


def _mapped_column(sheet: Worksheet, meaning: Meaning, names: list[Any], vocabulary: Vocabulary, at: str) -> Column:
    indices = tuple(_index(sheet, name, at) for name in names)
    label = " + ".join(sheet.header[index] for index in indices)
    if len(indices) > 1 and meaning.shape not in ("angle", "text") and not meaning.needs_unit:
        raise InputError(
            f"{at}: several columns join only as an id, an angle, or a value and its unit, "
            "as in `eirp: [Value, Unit]`. Name one."
        )
    own = vocabulary.lookup(sheet.header[indices[0]])
    if own and own.field != meaning.field and {own.field, meaning.field} <= set(HEIGHTS):
        raise InputError(
            f'{at}: "{label}" is {own.field} by its name, not {meaning.field}. Map it as that, or rename it.'
            + " An ellipsoidal height also needs `geoid: egm2008`." * (own.field == ELLIPSOIDAL)
        )
    if own and own.field == meaning.field:
        return Column(label, indices, _as_the_header_says(sheet, label, meaning, own.unit, own))
    stated = units.UNITS.get("".join(units.words(label)[1:][-1:]))
    return Column(label, indices, _as_the_header_says(sheet, label, meaning, stated, None))


def _as_the_header_says(
    sheet: Worksheet, label: str, meaning: Meaning, unit: units.Unit | None, own: Meaning | None
) -> Meaning:
    """`frequency_mhz: Frequency (GHz)` says where our field comes from; the header's unit still holds."""
    if own and own.twist and not meaning.twist:
        meaning = replace(meaning, twist=own.twist, unit=own.unit or meaning.unit)
    if unit and meaning.wanted and unit.kind == meaning.wanted.kind and unit != meaning.unit:
        sheet.notes.append(f'{sheet.name}: "{label}" is read in {unit.name}, as its name says.')
        meaning = replace(meaning, unit=unit)
    return replace(meaning, rank=0)


def _format_columns(sheet: Worksheet, vocabulary: Vocabulary, mapped: set[str], defaults: set[str]) -> list[Column]:
    """The columns that the file's format fixes, unless the study has its own."""
    columns = []
    for field, name in sheet.columns.items():
        own = mapped | defaults if field in sheet.assumed else mapped
        if field in ("x", "y") and mapped & set(_POSITION):
            continue
        meaning = vocabulary.lookup(field)
        if meaning is None:
            raise InputError(f"{sheet.name} lists emitters, with {field}. It cannot be used for these sites.")
        if not own & set(alternatives(field)):
            index = len(sheet.header) - 1 - sheet.header[::-1].index(name)
            columns.append(Column(name, (index,), meaning))
            sheet.notes.extend([sheet.assumed[field]] if field in sheet.assumed else [])
    return columns


def _not_superseded(found: list[Column], mapped: set[str], defaults: set[str], has_geoid: bool) -> list[Column]:
    """Those of the columns known by their names that nothing better replaces."""
    replaced = mapped | {other for group in (HEIGHTS, POWERS) if mapped & set(group) for other in group}
    replaced |= set(BAND_EDGES)  # unless mapped, these may as well be a tuning range
    if "x" in mapped:
        replaced |= {"lat", "lon", "datum"} | {f"{axis}_{part}" for axis in _POSITION for part in ANGLE_PARTS}
    with_units = _fields([column for column in found if not column.meaning.needs_unit])
    if not has_geoid and (with_units | defaults) & set(HEIGHTS[:2]):
        replaced.add(ELLIPSOIDAL)
    best_id = min((column.meaning.rank for column in found if column.meaning.field == "id"), default=0)
    return [
        column
        for column in found
        if column.meaning.field not in replaced
        and not (column.meaning.field == "id" and column.meaning.rank > best_id)
        and not (column.meaning.needs_unit and with_units & set(alternatives(column.meaning.field)))
    ]


def _with_joined_angles(columns: list[Column]) -> list[Column]:
    """Degrees, minutes, seconds and hemisphere in separate columns become one column."""
    for axis in ("lat", "lon"):
        names = [f"{axis}_{part}" for part in ANGLE_PARTS]
        parts = [column for name in names for column in columns if column.meaning.field == name]
        columns = [column for column in columns if column not in parts]
        whole = [column for column in columns if column.meaning.field == axis]
        if parts and whole and len(whole[0].indices) == 1:
            degrees = min(whole, key=lambda column: abs(column.indices[0] - parts[0].indices[0]))
            indices = degrees.indices + tuple(part.indices[0] for part in parts)
            label = " + ".join(column.label for column in (degrees, *parts))
            columns[columns.index(degrees)] = Column(label, indices, degrees.meaning)
    return columns


def _with_one_position(columns: list[Column], sheet: Worksheet, source: TableSource) -> list[Column]:
    """Either lat and lon, or x and y."""
    fields = _fields(columns)
    projected = {"x", "y"} <= fields
    geographic = {"lat", "lon"} <= fields
    if projected and (source.crs or sheet.crs or ("datum" in fields and not geographic)):
        return [column for column in columns if column.meaning.field not in ("lat", "lon")]
    if geographic:
        return [column for column in columns if column.meaning.field not in ("x", "y")]
    if projected:
        raise InputError(
            f"{sheet.name} has x and y, but no coordinate system. Give its `crs`, "
            "such as EPSG:32632, or EPSG:4326 for longitude and latitude."
        )
    lacking = " or ".join(sorted({"lat", "lon"} - fields))
    names = listed([f'"{name[:40]}"' for name in sheet.header if name], most=30)
    raise InputError(
        f"{sheet.name} has no column for {lacking}; its header is {names}. "
        "Name them lat and lon, or map them under `columns`; `header_row` says where the header is."
    )


@dataclass(frozen=True)
class Condition:
    """One entry of `where`."""

    label: str
    index: int
    keeps: Callable[[str], bool]


def conditions(sheet: Worksheet, source: TableSource, columns: list[Column], place: Place) -> list[Condition]:
    """A key of `where` is one of the file's columns, or else one of our fields."""
    ours = {column.meaning.field: column.indices[0] for column in columns}
    found = []
    for name, values in source.where.items():
        index = ours[name] if name in ours and not _matches(sheet, name) else _index(sheet, name, place("where", name))
        wanted = values if isinstance(values, list) else [values]
        if any(isinstance(value, dict | list) for value in wanted):
            raise InputError(f"{place('where', name)}: {name} is {shown(values)}. Give a value or a list of them.")
        found.append(Condition(sheet.header[index], index, _keeper(wanted, numeric=index != ours.get("id"))))
    return found


def _keeper(wanted: list[Any], numeric: bool) -> Callable[[str], bool]:
    """Text matches in any letter case and spacing, and 1227.6 matches "1227,60"; but id 7 is not id 007."""

    def comparable(text: str) -> str | float:
        if numeric and re.fullmatch(r"-?\d+([.,]\d+)?", text):
            return float(text.replace(",", "."))
        return " ".join(text.casefold().split())

    keys = {comparable("" if value is None else str(value)) for value in wanted}
    return lambda cell: comparable(cell) in keys
