"""NSMA WG16.99.050 files: records of `KEYWORD:,value`, and cuts for several frequencies and polarisations."""

import math
import re
from dataclasses import dataclass, field

import numpy as np

from rfzones.errors import InputError
from rfzones.inputs.antennas.cuts import (
    FLAT,
    GAIN_RANGE_DBI,
    LEAST_FIELD,
    PEAK_RANGE_DBI,
    ROUNDING_DB,
    ROW_START,
    CutRow,
    FilePattern,
    checked,
    front_and_back,
    joined,
    mirrored_if_half,
    placed_lines,
    round_the_circle,
    two_numbers,
)
from rfzones.inputs.tables.numbers import BadValue, parse_number
from rfzones.inputs.tables.units import DIPOLE_GAIN_DBI
from rfzones.inputs.text_formats import ALWAYS_DECIMAL, TextFile, TextFormat, marked_by
from rfzones.inputs.validation import shown
from rfzones.radio.patterns.tabulated import Points

_RECORD = re.compile(r"([A-Z][A-Z\d]{5})\s*:[\s,;]*(.*)", re.IGNORECASE)
_UNITS = re.compile(r"(DBI|DBD)\s*/\s*(DBI|DBD|DBR|LIN)")
_OVER_ISOTROPIC_DB = {"DBI": 0.0, "DBD": DIPOLE_GAIN_DBI}
_GAINS = ("LWGAIN", "MDGAIN", "HGGAIN")
_PLANES = {"H": "horizontal", "AZ": "horizontal", "V": "vertical", "EL": "vertical"}

_SHORTFALL_DB = 3.0  # by which rows of absolute gain may miss the stated gain
_COPY_AGAIN = "It may be cut short: copy it again."

Record = tuple[str, str]  # its place and its value


@dataclass
class _Cut:
    place: str
    plane: str
    records: dict[str, Record] = field(default_factory=dict)
    rows: list[CutRow] = field(default_factory=list)

    def check_whole(self) -> None:
        """The count may be out by one, as it is where a turn's two ends are counted twice."""
        promised = _number("NUPOIN", self.records["NUPOIN"]) if "NUPOIN" in self.records else None
        if not self.rows or (promised is not None and abs(promised - len(self.rows)) > 1):
            of_its = "" if promised is None else f" of its {promised:g}"
            raise InputError(f"{self.place}: the cut has {len(self.rows)}{of_its} rows. {_COPY_AGAIN}")


def _number(keyword: str, record: Record) -> float:
    """A record's first figure. A tolerance may follow it, after a comma."""
    place, text = record
    first = re.split(r"[;\t ]", text)[0]
    try:
        return parse_number(first.partition(",")[0] if "." in first else first, ALWAYS_DECIMAL)
    except BadValue:
        raise InputError(f"{place}: {keyword} is {shown(text)}. Give one number.") from None


def _parsed(file: TextFile) -> tuple[dict[str, Record], list[_Cut]]:
    header: dict[str, Record] = {}
    cuts: list[_Cut] = []
    for place, whole in placed_lines(file):
        line = whole.partition("!")[0].rstrip(" \t,;")
        if record := _RECORD.fullmatch(line):
            keyword, value = record[1].upper(), record[2].upper()
            if keyword == "PATCUT":
                cuts.append(_Cut(place, _plane(place, value)))
            elif keyword in ("GUNITS", "MDGAIN") and keyword in header:
                raise InputError(f"{place}: a second {keyword}. Keep one antenna in each file.")
            elif value:
                (cuts[-1].records if cuts and keyword == "NUPOIN" else header)[keyword] = place, value
        elif cuts and ROW_START.match(line):
            angle_deg, level = two_numbers(place, _without_phase(line), "Give an angle and a level.")
            cuts[-1].rows.append(CutRow(place, checked(place, "the angle", angle_deg, (-360, 360)), level))
    _check_whole(file.name, header, cuts)
    return header, cuts


def _without_phase(line: str) -> str:
    """A third figure is the phase. Only points as decimal marks tell it from a decimal comma."""
    return line.rpartition(",")[0] if line.count(",") == 2 and "." in line else line


def _plane(place: str, designator: str) -> str:
    if designator not in _PLANES:
        raise InputError(f"{place}: PATCUT is {shown(designator)}, which is not read. Give cuts H and V, or AZ and EL.")
    return _PLANES[designator]


def _check_whole(name: str, header: dict[str, Record], cuts: list[_Cut]) -> None:
    promised = max(_number(each, header[each]) if each in header else 1 for each in ("NUMCUT", "NOFREQ"))
    if len(cuts) < promised:
        raise InputError(f"{name} has {len(cuts)} of its {promised:g} cuts. {_COPY_AGAIN}")
    for cut in cuts:
        cut.check_whole()
    if "ENDFIL" not in header and "NUPOIN" not in cuts[-1].records:
        raise InputError(f"{name} has no ENDFIL record. {_COPY_AGAIN}")


def _units(name: str, header: dict[str, Record]) -> tuple[str, str]:
    """Of the gains in the header, and of the rows."""
    place, text = header.get("GUNITS", (name, ""))
    if not (found := _UNITS.fullmatch(text)):
        raise InputError(
            f'{place}: GUNITS is {shown(text) if text else "missing"}. Write "GUNITS:,DBI/DBR": '
            "DBI or DBD for the gain, then DBI, DBD, DBR or LIN for the rows."
        )
    for keyword in _GAINS:
        place, gain = header.get(keyword, ("", ""))
        if (own := re.search("DB[ID]", gain)) and own[0] != found[1]:
            raise InputError(f"{place}: {keyword} is {shown(gain)}, but GUNITS is {text}. Correct the wrong one.")
    return found[1], found[2]


def _level_db(row: CutRow, unit: str) -> float:
    """In dBi for the absolute units, and otherwise from the peak."""
    if unit in _OVER_ISOTROPIC_DB:
        return checked(row.place, "the gain in dBi", row.level_db + _OVER_ISOTROPIC_DB[unit], GAIN_RANGE_DBI)
    low, high = (0, 1.02) if unit == "LIN" else (GAIN_RANGE_DBI[0], ROUNDING_DB)
    if not low <= row.level_db <= high:
        raise InputError(
            f"{row.place}: the level is {row.level_db:g}, but in {unit} it runs from {low} to {round(high)} "
            "at the peak. Correct the rows, or GUNITS."
        )
    return 20 * math.log10(max(row.level_db, LEAST_FIELD)) if unit == "LIN" else row.level_db


def _envelope(cuts: list[Points]) -> Points:
    """The least attenuation of several cuts, at each angle that any of them has."""
    turns = [np.array(round_the_circle(mirrored_if_half(tuple(sorted(cut))))).T for cut in cuts]
    angles_deg = np.unique(np.concatenate([angles for angles, _ in turns]))
    least_db = np.min([np.interp(angles_deg, angles, downs, period=360) for angles, downs in turns], axis=0)
    return tuple(zip(angles_deg.tolist(), least_db.tolist(), strict=True))


def _tilts_the_wrong_way(header: dict[str, Record], upward: Points) -> bool:
    """Files converted from MSI may keep its downward angles, and then show a stated down-tilt above the horizon."""
    stated = re.match(r"\d+(\.\d+)?", header.get("ELTILT", ("", ""))[1])
    beam_deg = min(upward, key=lambda point: point[1])[0]
    return stated is not None and float(stated[0]) > 0 and 0 < beam_deg < 90


def _read(file: TextFile) -> FilePattern:
    header, cuts = _parsed(file)
    gain_unit, row_unit = _units(file.name, header)
    stated_dbi = [
        checked(
            header[each][0],
            "the gain in dBi",
            _number(each, header[each]) + _OVER_ISOTROPIC_DB[gain_unit],
            PEAK_RANGE_DBI,
        )
        for each in _GAINS
        if each in header
    ]
    levels_db = [[(row.angle_deg, _level_db(row, row_unit)) for row in cut.rows] for cut in cuts]
    top_db = max(level for rows in levels_db for _, level in rows)
    if absolute := row_unit in _OVER_ISOTROPIC_DB:
        _check_absolute(header, top_db, stated_dbi)
    planes: dict[str, list[Points]] = {"horizontal": [], "vertical": []}
    for cut, rows in zip(cuts, levels_db, strict=True):
        planes[cut.plane].append(tuple((angle, max((top_db if absolute else 0) - level, 0)) for angle, level in rows))
    horizontal, upward = (_envelope(each) if each else FLAT for each in planes.values())
    downward = tuple((-angle, down) for angle, down in upward)
    if either_way := _tilts_the_wrong_way(header, upward):
        downward = _envelope([upward, downward])
    front, back = front_and_back(downward)
    whole_turn = any(abs(elevation) < 90 for elevation, _ in back)
    readings = {
        "at each angle, the highest of its frequencies and polarisations": max(map(len, planes.values())) > 1,
        "with no horizontal cut, the gain is the same at every azimuth [assumed]": not planes["horizontal"],
        "with no vertical cut, the gain is the same at every elevation [assumed]": not planes["vertical"],
        "LIN is a ratio of fields [assumed]": row_unit == "LIN",
        "its beam is above the horizon though ELTILT is downward, so both signs of elevation count": either_way,
    }
    peak_dbi = max([*stated_dbi, top_db] if absolute else stated_dbi, default=0.0)
    return FilePattern(
        joined(file.name, peak_dbi, horizontal, front or FLAT, back if whole_turn else ()),
        None if absolute or stated_dbi else f"{file.name} gives no gain. Add MDGAIN to it, or gain_dbi to the site.",
        tuple(reading for reading, applies in readings.items() if applies),
    )


def _check_absolute(header: dict[str, Record], top_dbi: float, stated_dbi: list[float]) -> None:
    """Relative rows under an absolute unit would lose the whole gain."""
    if stated_dbi and top_dbi < min(stated_dbi) - _SHORTFALL_DB:
        place, units = header["GUNITS"]
        raise InputError(
            f"{place}: GUNITS is {units}, so the rows reach {top_dbi:g} dBi, but the stated gain is "
            f"{min(stated_dbi):g} dBi. If the rows are relative to the peak, write DBR after the slash."
        )


NSMA = TextFormat("an NSMA file", marked_by(r'^[ \t"]*(REVNUM|GUNITS|PATCUT)[ \t]*:'), _read)
