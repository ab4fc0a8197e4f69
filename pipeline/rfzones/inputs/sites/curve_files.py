"""A mask or a filter from a CSV file or a workbook of offsets and attenuations."""

import re
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

from rfzones.errors import InputError
from rfzones.inputs.tables import Records, read_records
from rfzones.inputs.tables.units import UNITS, convert
from rfzones.radio.spectra import Attenuations

_OFFSET = re.compile(r"(.*(?:offset|delta|separation|detuning|δ).*|df)_([kmg]?hz)")
_LEVEL = re.compile(r"(?:.*_)?db[cr]?")
_REMEDY = "Give two columns, offset_mhz and attenuation_db, with the offsets measured from the carrier or the centre."
FARTHEST_MHZ, DEEPEST_DB = 300_000, 1000


def read_curve(path: Path) -> Attenuations:
    """Rows in any order. Levels that are all negative, as a data sheet plots them, are read as attenuations."""
    try:
        records = read_records(path)
    except InputError as error:
        raise InputError(f"{error} {_REMEDY}") from None
    rows = sorted(_rows(records))
    if len(rows) < 2:
        raise InputError(f"{path.name} has one row. Give at least two.")
    for (first_mhz, _, _), (second_mhz, _, place) in pairwise(rows):
        if first_mhz == second_mhz:
            raise InputError(f"{place}: the offset {second_mhz:g} MHz is there twice. For a step, move one a little.")
    levels_db = [level_db for _, level_db, _ in rows]
    if min(levels_db) < 0 < max(levels_db):
        raise InputError(f"{path.name} has both {min(levels_db):g} and {max(levels_db):g} dB. Give all from the peak.")
    return tuple((offset_mhz, abs(level_db)) for offset_mhz, level_db, _ in rows)


def _rows(records: Records) -> Iterator[tuple[float, float, str]]:
    offsets = [found for key in records.keys if (found := _OFFSET.fullmatch(key))]
    levels = [key for key in records.keys if _LEVEL.fullmatch(key)]
    if len(offsets) != 1 or len(levels) != 1:
        raise InputError(f"{records.name} has the columns {', '.join(records.header)}. {_REMEDY}")
    for index in range(len(records.rows)):
        offset_mhz = convert(records.number(index, offsets[0][0]), UNITS[offsets[0][2]], UNITS["mhz"])
        level_db, place = records.number(index, levels[0]), records.place(index)
        if not (abs(offset_mhz) <= FARTHEST_MHZ and abs(level_db) <= DEEPEST_DB):
            raise InputError(f"{place}: {level_db:g} dB at {offset_mhz:g} MHz is out of range. Check the units.")
        yield offset_mhz, level_db, place
