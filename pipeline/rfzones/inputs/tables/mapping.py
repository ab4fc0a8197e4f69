"""Which of a table's columns give which field."""

import math
from dataclasses import dataclass, replace
from typing import Any

from rfzones.errors import InputError, listed, raise_problems
from rfzones.inputs.tables import headers
from rfzones.inputs.tables.numbers import BadValue
from rfzones.inputs.tables.qualifiers import header_words
from rfzones.inputs.tables.source import TableSource, as_list, is_column_number
from rfzones.inputs.tables.units import UNITS, squash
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
LIMITS = ("max_i_n_db", "max_power_dbw", "max_pfd_dbw_m2", "max_field_dbuv_m")
NOISES = ("noise_temperature_k", "noise_figure_db")
# Tables of the first release may have columns like these, which it left unread. So no loose name finds one.
SINCE_FORMAT_1 = {"noise_figure_db", "time_percent", "selectivity_floor_db"}
SINCE_FORMAT_1 |= {"spurious_db", "output_filter", "harmonics_dbc"}
ALTERNATIVES = (HEIGHTS, POWERS, ("frequency_mhz", "dme_channel"), LIMITS, NOISES)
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
    ignored: set[int]


def alternatives(field: str) -> tuple[str, ...]:
    return next((group for group in ALTERNATIVES if field in group), (field,))


def mapped_names(source: TableSource) -> set[str]:
    """The column names that the study mentions."""
    keys = [name for join in source.join for name in (*join.key, *join.other_key)]
    names = (*source.wanted_columns(), *source.where, *source.ignore, *source.units, *keys)
    return {squash(str(name)) for name in names if not is_column_number(name)}


def plan_columns(
    sheet: Worksheet, source: TableSource, vocabulary: Vocabulary, defaults: set[str], place: Place
) -> Plan:
    mapped, switched_off = _mapped_columns(sheet, source, vocabulary, place)
    mapped += _format_columns(sheet, vocabulary, _fields(mapped) | switched_off, defaults)
    taken = {index for column in mapped for index in column.indices}
    ignored = {sheet.index(name, place("ignore", item)) for item, name in enumerate(source.ignore)}
    free = [index for index, name in enumerate(sheet.header) if name and index not in taken | ignored]
    free = [] if sheet.closed else free
    found = [
        Column(sheet.header[index], (index,), meaning)
        for index in free
        if (meaning := vocabulary.lookup(sheet.header[index]))
        and (meaning.field not in SINCE_FORMAT_1 or meaning.unit or sheet.header[index] == meaning.field)
    ]
    found = _not_superseded(found, _fields(mapped) | switched_off, defaults, has_geoid=bool(source.geoid))
    columns = _with_one_position(_with_joined_angles(mapped + found, sheet, vocabulary), sheet, source)
    columns = _as_the_headers_say(sheet, columns, source, vocabulary, place)
    read = {index for column in columns for index in column.indices}
    unread = [index for index in free if index not in read]
    doubts = {}
    for index in unread:
        doubt = vocabulary.doubt(sheet.header[index]) if not vocabulary.lookup(sheet.header[index]) else None
        if doubt and doubt.fields[0] not in SINCE_FORMAT_1 and not _is_settled(doubt, _fields(columns), defaults):
            problem = f"{doubt.problem}. Rename it to {doubt.choices}"
            doubts[index] = column_problem(sheet, sheet.header[index], problem)
    if unread and sheet.headed:
        names = listed([f'"{sheet.header[index]}"' for index in unread], most=30)
        sheet.notes.append(f"{sheet.name}: columns not read: {names}.")
    return Plan(columns, doubts, ignored)


def column_problem(sheet: Worksheet, label: str, problem: str) -> str:
    return f'{sheet.name}: column "{label}" {problem}, map it under `columns`, or list it under `ignore`.'


def _fields(columns: list[Column]) -> set[str]:
    return {column.meaning.field for column in columns}


def _is_settled(doubt: Doubt, read: set[str], defaults: set[str]) -> bool:
    """Whether the field is known anyway, so that the doubtful column is something else."""
    given = read | defaults if doubt.ground else read
    return any(other in given for field in doubt.fields for other in alternatives(field))


def _mapped_columns(
    sheet: Worksheet, source: TableSource, vocabulary: Vocabulary, place: Place
) -> tuple[list[Column], set[str]]:
    """The columns under `columns`, and the fields that it maps to nothing."""
    columns, switched_off, problems = [], set(), []
    for key, names in source.columns.items():
        at = place("columns", key)
        meaning = vocabulary.lookup(key)
        if meaning is None:
            backwards = " Write our field first, then the column." if sheet.matches(key) else ""
            problems.append(f"{at}: {vocabulary.unknown_key(key)}{backwards}")
        elif not as_list(names):
            switched_off.add(meaning.field)
        else:
            try:
                columns.append(_mapped_column(sheet, meaning, as_list(names), vocabulary, at))
            except InputError as problem:
                problems.append(str(problem))
    raise_problems(problems)
    return columns, switched_off


def _mapped_column(sheet: Worksheet, meaning: Meaning, names: list[Any], vocabulary: Vocabulary, at: str) -> Column:
    indices = tuple(sheet.index(name, at) for name in names)
    label = " + ".join(sheet.header[index] or f"column {index + 1}" for index in indices)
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
    if own and own.field == meaning.field and own.twist and not meaning.twist:
        meaning = replace(meaning, twist=own.twist, unit=own.unit or (None if own.twist == "period" else meaning.unit))
    return Column(label, indices, replace(meaning, rank=0))


def _as_the_headers_say(
    sheet: Worksheet, columns: list[Column], source: TableSource, vocabulary: Vocabulary, place: Place
) -> list[Column]:
    """`frequency_mhz: Frequency (GHz)` says where our field comes from; the header's unit still holds."""
    declared = {sheet.index(name, place("units", name)): unit for name, unit in source.units.items()}
    result, problems = [], []
    angles = [sheet.header[column.indices[0]] for column in columns if column.meaning.shape == "angle"]
    for column in columns:
        header, unit = sheet.header[column.indices[0]], declared.pop(column.indices[0], None)
        try:
            meaning = headers.as_the_header_says(
                header, column.meaning, vocabulary, unit, has_unit_column=len(column.indices) > 1
            )
            meaning = _in_the_crs(header if unit is None else f"({unit})", meaning, source.crs)
        except BadValue as problem:
            remedy = f" Find out its unit, and give that as `units: {{{header}: UNIT}}`."
            settled = unit or isinstance(problem, headers.OtherQuantity)
            problems.append(f'{sheet.name}: column "{header}" {problem}.{"" if settled else remedy}')
            continue
        if unit is None and meaning.shape == "angle" and len(angles) == 2:
            partner = angles[angles[0] == header]
            if headers.is_lettered_alike(header, partner, meaning.field):
                meaning = replace(meaning, twist=None)
        result.append(replace(column, meaning=meaning))
        if unit is None and len(column.indices) == 1:
            problems += _said_above(sheet, result[-1], vocabulary)
        if unit is None and (change := _change(column.meaning, meaning)):
            sheet.notes.append(f'{sheet.name}: "{column.label}" is read {change}, as its name says.')
        if unit is None and meaning.unit and (words := headers.unexplained(header, meaning, vocabulary)):
            sheet.warnings.append(
                f'{sheet.name}: "{header}" is read in {meaning.unit.name}. '
                f'If "{words}" is another unit, give that under `units`.'
            )
    for index in declared:
        problems.append(f'{place("units")}: "{sheet.header[index]}" is not read. Map it under `columns`.')
    raise_problems(problems)
    return result


def _said_above(sheet: Worksheet, column: Column, vocabulary: Vocabulary) -> list[str]:
    """The cell over a header is part of it. A title, or a group's name to the left, may be about other columns."""
    index, meaning = column.indices[0], column.meaning
    for number, cells in reversed(list(enumerate(sheet.above, 1))):
        at, text = next(((at, cell) for at, cell in reversed(list(enumerate(cells[: index + 1]))) if cell), (0, ""))
        if text and meaning.unit and headers.would_change(text, column.label, meaning, vocabulary):
            read = meaning.unit.name + f" {(meaning.twist or 'eirp').upper()}" * (meaning.field == "eirp_dbw")
            problem = (
                f'{sheet.place(number)} says {shown(text)}, but "{column.label}" below it is read in {read}. '
                f"Give its unit as `units: {{{column.label}: UNIT}}`."
            )
            if at == index and number == len(sheet.above) and (index or any(cells[1:])):
                return [problem]
            sheet.warnings.append(problem)
            break
    return []


def _change(asked: Meaning, found: Meaning) -> str:
    changes = [f"in {found.unit.name}"] if found.unit and found.unit != asked.unit else []
    if found.twist != asked.twist:
        backwards = "as positive to the west or south" if found.shape == "angle" else "as positive downwards"
        changes.append(backwards if found.twist == "negative" else f"as {(found.twist or 'eirp').upper()}")
    return " and ".join(changes)


def _in_the_crs(header: str, meaning: Meaning, crs: str | None) -> Meaning:
    """Projected coordinates are in their system's own unit, and are never packed angles."""
    if not crs or meaning.field not in _POSITION:
        return meaning
    from rfzones.inputs.tables.crs import system_named

    system = system_named(crs).crs
    if not system.is_projected:
        return meaning
    axis = system.axis_info[0]
    unit = headers.stated_unit(header, UNITS["m"], None, ("easting", "northing"))
    if unit and not math.isclose(unit.size, axis.unit_conversion_factor, rel_tol=1e-4):
        raise BadValue(f"is in {unit.name}, but the unit of {system.name} is the {axis.unit_name}")
    return replace(meaning, form="plain")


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


def _with_joined_angles(columns: list[Column], sheet: Worksheet, vocabulary: Vocabulary) -> list[Column]:
    """Degrees, minutes, seconds and hemisphere in separate columns become one column."""
    for axis in ("lat", "lon"):
        names = [f"{axis}_{part}" for part in ANGLE_PARTS]
        parts = [column for name in names for column in columns if column.meaning.field == name]
        columns = [column for column in columns if column not in parts]
        whole = {column.indices[0]: column for column in columns if column.meaning.field == axis}
        if not parts or not whole or any(len(column.indices) > 1 for column in whole.values()):
            continue
        candidates = list(whole)
        if parts[0].meaning.field != names[-1]:  # minutes belong to the degrees beside them, even if those are not read
            meanings = enumerate(map(vocabulary.lookup, sheet.header))
            candidates += [index for index, meaning in meanings if meaning and meaning.field == axis]
        nearest = min(
            candidates, key=lambda index: (_is_decimal(sheet.header[index]), abs(index + 1 - parts[0].indices[0]))
        )
        if degrees := whole.get(nearest):
            indices = degrees.indices + tuple(part.indices[0] for part in parts)
            label = " + ".join(column.label for column in (degrees, *parts))
            columns[columns.index(degrees)] = Column(label, indices, degrees.meaning)
    return columns


def _is_decimal(header: str) -> bool:
    return bool({"dec", "decimal"} & set(header_words(header)))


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
