"""Zeros that a register may have written for "not recorded"."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from rfzones.errors import listed
from rfzones.inputs.tables.batch import Batch
from rfzones.inputs.tables.mapping import POWERS, Column
from rfzones.inputs.tables.numbers import NumberStyle
from rfzones.inputs.tables.values import parse_value
from rfzones.inputs.tables.worksheet import Worksheet

POWER_GAP_DB = 10.0
"""0 dBW is an ordinary power. It is doubted only this far below the median of the column's other values."""


def zero_warnings(sheet: Worksheet, sites: Batch, columns: list[Column], defaults: Mapping[str, Any]) -> list[str]:
    warnings = []
    for zero, what, remedy in _zeros(sites, columns, defaults):
        if len(indices := np.flatnonzero(zero)):
            rows = listed(list(dict.fromkeys(str(sites.numbers[index]) for index in indices)), most=8)
            warnings.append(f'{sheet.name}, {sheet.row_word} {rows}: {what}, which may mean "not recorded". {remedy}')
    return list(dict.fromkeys(warnings))


def _zeros(sites: Batch, columns: list[Column], defaults: Mapping[str, Any]) -> Iterator[tuple[np.ndarray, str, str]]:
    lat_zero, lon_zero = (np.array(sites.column(name), dtype=float) == 0 for name in ("lat", "lon"))
    yield lat_zero & lon_zero, "the site is at lat 0, lon 0", "Correct it, or give `leave_out: [no_position]`."
    yield lat_zero ^ lon_zero, "the latitude or the longitude is exactly 0", "Check the position."
    remedy = "Correct it, or empty the cell so that `defaults` applies."
    for column in columns:
        meaning = column.meaning
        if meaning.field not in ("height_agl_m", "height_amsl_m", *POWERS):
            continue
        values = np.array(sites.column(meaning.field), dtype=float)
        if meaning.field not in POWERS:
            datum = "the ground" if meaning.field == "height_agl_m" else "sea level"
            yield (values == 0) & (defaults.get(meaning.field) != 0), f"the antenna is 0 m above {datum}", remedy
        elif not meaning.unit or meaning.unit.decibels:
            level_dbw = parse_value("0" if meaning.unit else "0 dBW", meaning, NumberStyle())
            others = values[(values != level_dbw) & ~np.isnan(values)]
            if (
                len(others)
                and np.median(others) >= level_dbw + POWER_GAP_DB
                and defaults.get(meaning.field) != level_dbw
            ):
                yield values == level_dbw, f'"{column.label}" is 0, far below the other rows', remedy
