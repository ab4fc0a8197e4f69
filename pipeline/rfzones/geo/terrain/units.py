"""The unit of a raster's heights, from wherever its maker recorded it: the file itself or the files beside it."""

import math
import re
from collections.abc import Iterator
from functools import cache
from typing import Any

from pyproj import CRS

from rfzones.errors import InputError
from rfzones.geo.terrain import archives

FOOT_M = 0.3048
UNITS_M = {
    **dict.fromkeys(("m", "metre", "metres", "meter", "meters"), 1.0),
    **dict.fromkeys(("ft", "foot", "feet", "international foot"), FOOT_M),
    **dict.fromkeys(("us survey foot", "us survey feet", "ftus", "us-ft", "foot_us"), 1200 / 3937),
    **dict.fromkeys(("dm", "decimetre", "decimeter", "decimetres", "decimeters"), 0.1),
    **dict.fromkeys(("cm", "centimetre", "centimeter", "centimetres", "centimeters"), 0.01),
    **dict.fromkeys(("mm", "millimetre", "millimeter", "millimetres", "millimeters"), 0.001),
    **dict.fromkeys(("km", "kilometre", "kilometer"), 1000.0),
}
REMEDY = "Record the unit in the file or, for the terrain's source, set `height_unit` to m or ft."
LONGEST_SIDE_FILE_BYTES = 2**22

_HEIGHT_UNIT = r"(?:z|vert(?:ical)?|elev(?:ation)?|height|data|value)[_ ]?units?"
_WORDS = (
    re.compile(rf"^\s*{_HEIGHT_UNIT}\s*[=:]?[ \t{{]*([^\r\n}}]+)", re.I | re.M),  # ArcInfo's .prj; a .hdr
    re.compile(r"<UnitType\b[^>]*>([^<]+)<", re.I),  # GDAL's .aux.xml
    re.compile(r"\ANAME\s*=.*?^UNIT[ \t]*=([^\r\n]*)", re.M | re.S),  # SAGA's .sgrd
    re.compile(r'"raster:bands"\s*:\s*\[[^\]]*?"unit"\s*:\s*"([^"]+)"'),  # a STAC item
    re.compile(r'<(?:\w+:)?VerticalCS\b.{0,2000}?\buom="([^"]+)"', re.S),  # ISO 19139
)
_FGDC = re.compile(r"(?:<altunits\b[^>]*>|Altitude_Distance_Units:)[ \t]*([^<\r\n]+)", re.I)
_NO_STATEMENT = re.compile(r"unknown|none|n/?a|not .*|required.*|", re.I)
_SIDE_ENDS = (".prj", ".hdr", ".xml", "_meta.xml", "_metadata.xml", ".met", ".txt", ".sgrd", ".json")
_VERTICAL_SYSTEM = re.compile(r"VERT(?:_?CS|CRS)\[.*?UNIT\[[^,]*,\s*(\d+\.?\d*)", re.S)


def side_names(name: str) -> list[str]:
    """The names that the files which describe a raster may have."""
    whole = re.sub(r"\.gz$", "", name.removeprefix(archives.GZIP), flags=re.I)
    stem = re.sub(r"\.\w+$", "", whole)
    ends = [*((stem, end) for end in _SIDE_ENDS), (whole, ".hdr"), (whole, ".xml"), (whole, ".aux.xml")]
    names = dict.fromkeys(start + case for start, end in ends for case in (end, end.upper()))
    return [each for each in names if each != name]


def side_files(name: str) -> list[str]:
    """Those that exist."""
    return list(filter(archives.exists, side_names(name)))


def same_unit(first_m: float, second_m: float) -> bool:
    """The two kinds of foot count as one."""
    return math.isclose(first_m, second_m, rel_tol=1e-3)


def unit_name(unit_m: float) -> str:
    """A unit for a message."""
    names = {"metres": 1.0, "feet": FOOT_M}
    return next((name for name, size_m in names.items() if same_unit(unit_m, size_m)), f"units of {unit_m:g} m")


def stated_unit_m(dataset: Any, name: str, crs: str | None) -> float | None:
    """Metres in the unit that a raster or its side files give for its heights; None if none does."""
    word = dataset.units[0]
    own_m = _named_m(word or "") or (_axis_units_m(crs)[1] if crs else None) or _tagged_m(dataset)
    statements = [(name, own_m)] if own_m else []
    statements += [(side, unit_m) for side in side_files(name) for unit_m in _units_in(side)]
    if word and not statements:
        raise InputError(f'{archives.shown(name)} gives its heights in "{word}".\n{REMEDY}')
    return agreed_unit_m(statements)


def agreed_unit_m(statements: list[tuple[str, float]]) -> float | None:
    """The one unit that some files state; None if there are no statements."""
    if not statements:
        return None
    first, first_m = statements[0]
    for other, other_m in statements:
        if not same_unit(first_m, other_m):
            raise InputError(
                f"The heights are in {unit_name(first_m)} by {archives.shown(first)}, "
                f"but in {unit_name(other_m)} by {archives.shown(other)}.\n"
                "Correct the one that is wrong, or set `height_unit` under `terrain`. "
                "If they are tiles of a VRT and both are right, give their folder instead."
            )
    return first_m


def assumed_unit_m(name: str, crs: str) -> float:
    """Metres, unless the map's own unit casts doubt on that."""
    if _axis_units_m(crs)[0] != 1:
        raise InputError(f"{archives.shown(name)} is not mapped in metres, and names no height unit.\n{REMEDY}")
    return 1.0


def _named_m(word: str) -> float | None:
    word = word.strip().lower()
    if re.search(r"(?<![a-z])(us|intl?)?f(oo|ee)?t(us)?(?![a-z])", word):
        return UNITS_M.get(word, FOOT_M)
    metres = re.match(r"(m[eè]t(er|re|ro)s?|m(?=[ (]*(a\.?m?\.?s\.?l|above|msl)))(?![a-z/])(?! per)", word)
    return UNITS_M.get(word) or (1.0 if metres else None)


def _tagged_m(dataset: Any) -> float | None:
    """A bare `units` counts only on the band: on the whole file it may be the map's."""
    tags = ((dataset.tags(1), f"{_HEIGHT_UNIT}|units?"), (dataset.tags(), _HEIGHT_UNIT))
    words = (value for each, keys in tags for key, value in each.items() if re.fullmatch(keys, key, re.I))
    described = re.findall(r"[(\[]([^)\]]+)", dataset.descriptions[0] or "")  # "Elevation (feet)"
    return next(filter(None, map(_named_m, (*words, *described))), None)


def _units_in(side: str) -> Iterator[float]:
    text = archives.text_of(side, LONGEST_SIDE_FILE_BYTES)
    if (match := _FGDC.search(text)) and not _NO_STATEMENT.fullmatch(word := match[1].strip()):
        if not (unit_m := _named_m(word)):
            raise InputError(f'{archives.shown(side)} gives the heights in "{word}".\n{REMEDY}')
        yield unit_m
    for word in (match[1].strip() for pattern in _WORDS if (match := pattern.search(text))):
        if unit_m := _named_m(word):
            yield unit_m
        elif side.lower().endswith(".prj") and re.fullmatch(r"[1-9]\d*\.?\d*", word):  # ArcInfo's units to the metre
            yield 1 / float(word)
    # Other metadata may quote the systems of the data that the raster was made from.
    if side.lower().endswith((".prj", ".hdr", ".aux.xml")) and (match := _VERTICAL_SYSTEM.search(text)):
        yield float(match[1])


@cache
def _axis_units_m(text: str) -> tuple[float, float | None]:
    """Metres in a system's horizontal unit (1 for angles), and in its vertical one if it has one."""
    crs = CRS.from_user_input(text)
    vertical = [axis.unit_conversion_factor for axis in crs.axis_info if axis.direction == "up"]
    return crs.axis_info[0].unit_conversion_factor if crs.is_projected else 1.0, next(iter(vertical), None)
