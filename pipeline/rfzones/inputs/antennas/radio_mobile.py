"""Radio Mobile's .ant files: one gain on each line, in dB from the peak, at each degree.

The first 360 run clockwise from the boresight. Any others run from the zenith down through the horizon in front.
"""

import re

from rfzones.errors import InputError
from rfzones.inputs.antennas.cuts import (
    FLAT,
    GAIN_RANGE_DBI,
    ROUNDING_DB,
    FilePattern,
    front_and_back,
    joined,
    placed_lines,
)
from rfzones.inputs.tables.numbers import BadValue, parse_number
from rfzones.inputs.text_formats import ALWAYS_DECIMAL, TextFile, TextFormat
from rfzones.inputs.validation import shown

LENGTHS = (360, 540, 541, 720)  # version 1, version 2 without and with the nadir, and version 3
_ONE_NUMBER = re.compile(r"[-+]?[\d.,]+")


def _attenuation_db(place: str, line: str) -> float:
    try:
        if GAIN_RANGE_DBI[0] <= (gain_db := parse_number(line, ALWAYS_DECIMAL)) <= ROUNDING_DB:
            return max(-gain_db, 0.0)
    except BadValue:
        pass
    raise InputError(
        f"{place} is {shown(line)}. In a Radio Mobile file each line is one gain in dB from the peak, "
        f"from {GAIN_RANGE_DBI[0]} to 0. Correct it, or use a table of gain_dbi."
    )


def _read(file: TextFile) -> FilePattern:
    levels_db = [_attenuation_db(*each) for each in placed_lines(file)]
    if len(levels_db) not in LENGTHS:
        raise InputError(
            f"{file.name} has {len(levels_db)} values, and a Radio Mobile file has 360, 540, 541 or 720. "
            "Copy the file again."
        )
    horizontal, downward = tuple(enumerate(levels_db[:360])), tuple(enumerate(levels_db[360:], start=-90))
    front, back = front_and_back(downward)
    return FilePattern(
        joined(file.name, 0.0, horizontal, front or FLAT, back if len(downward) == 360 else ()),
        f"{file.name} is a Radio Mobile file, which gives no gain. Add gain_dbi to the site.",
        () if downward else ("it has no vertical cut, so the gain is the same at every elevation [assumed]",),
    )


def _recognises(file: TextFile) -> bool:
    lines = [line for _, line in placed_lines(file)]
    bare = sum(bool(_ONE_NUMBER.fullmatch(line)) and line.count(",") + line.count(".") <= 1 for line in lines)
    return bare > len(lines) / 2 and (file.suffix == ".ant" or len(lines) >= LENGTHS[0])


RADIO_MOBILE = TextFormat("a Radio Mobile file", _recognises, _read)
