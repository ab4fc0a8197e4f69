"""Antenna patterns from a vendor's MSI/Planet file or from a table of gains."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from rfzones.errors import InputError
from rfzones.inputs.tables import Records, read_records, read_text
from rfzones.inputs.tables.numbers import BadValue, NumberStyle, parse_number, plain_text
from rfzones.inputs.tables.units import DIPOLE_GAIN_DBI
from rfzones.inputs.validation import shown
from rfzones.radio.patterns import Cuts, ElevationGain, OffAxisGain, Pattern
from rfzones.radio.patterns.tabulated import Points

PEAK_RANGE_DBI = (-60, 80)
GAIN_RANGE_DBI = (-200, 80)
ATTENUATION_RANGE_DB = (-200, 200)
ANGLE_RANGES_DEG = {"azimuth_deg": (-360, 360), "elevation_deg": (-90, 90), "off_axis_deg": (0, 180)}
ROUNDING_DB = 0.15
"""Two readings of one direction may differ by this much."""
LONGEST_GAP_DEG = 45
"""In an MSI cut; a longer one means that rows were lost."""

_MSI_SUFFIXES = {".msi", ".pln", ".prn"}
_CUT = re.compile(r"(HORIZONTAL|VERTICAL)[\s,;:=]*(\d{1,6})?(?:[.,]0*)?", re.IGNORECASE)
_GAIN = re.compile(r"GAIN\b[\s,;:=]*(.*)", re.IGNORECASE)
_GAIN_UNIT = re.compile(r"[(\[]?\s*db(ic?|d)?\s*[)\]]?", re.IGNORECASE)
_ALWAYS_DECIMAL = NumberStyle(point="decimal", comma="decimal")  # no angle or gain reaches a thousand


@dataclass(frozen=True)
class _Row:
    place: str
    angle_deg: float
    level_db: float


def read_pattern(path: Path, gain_dbi: float | None) -> Pattern:
    """The pattern in a file. `gain_dbi` replaces its peak gain and keeps its shape."""
    if path.suffix.lower() not in {".xlsx", ".xlsm"}:
        lines = [plain_text(line.replace('"', "")).strip(" \t,;") for line in read_text(path).split("\n")]
        if path.suffix.lower() in _MSI_SUFFIXES or any(map(_CUT.fullmatch, lines)):
            return _read_msi(path.name, lines, gain_dbi)
    return _read_table(read_records(path), gain_dbi)


def _checked(place: str, what: str, value: float, limits: tuple[int, int]) -> float:
    if not limits[0] <= value <= limits[1]:
        raise InputError(f"{place}: {what} is {value:g}. It must be from {limits[0]} to {limits[1]}.")
    return value


def _points(rows: Iterable[_Row]) -> Points:
    """The rows by rising angle, refusing two levels for one angle."""
    first_at: dict[float, _Row] = {}
    for row in rows:
        first = first_at.setdefault(row.angle_deg, row)
        if abs(first.level_db - row.level_db) > ROUNDING_DB:
            raise InputError(f"{row.place}: {row.angle_deg:g}° has another value at {first.place}. Keep one.")
    return tuple((angle, row.level_db) for angle, row in sorted(first_at.items()))


def _round_the_circle(attenuations: Points) -> Points:
    """With angles from 0 up to 360°. Where the two ends of a turn meet, the higher gain is kept."""
    least_db: dict[float, float] = {}
    for angle, down_db in attenuations:
        least_db[angle % 360] = min(down_db, least_db.get(angle % 360, down_db))
    return tuple(sorted(least_db.items()))


def _cuts(name: str, peak_dbi: float, horizontal: Points, front: Points, back: Points = ()) -> Cuts:
    """Join two cuts, counting once the attenuation that they share.

    Cuts that miss the peak and agree at the boresight are plane sections that cross there. Any others are
    taken to pass through the peak.
    """
    across_db, down_db = dict(horizontal), dict(front)
    overlap_db = min(across_db.values()) + min(down_db.values())
    if overlap_db > 0 and 0 in across_db and 0 in down_db and abs(across_db[0] - down_db[0]) <= ROUNDING_DB:
        overlap_db = max(across_db[0], down_db[0])
    return Cuts(peak_dbi, horizontal, front, back, overlap_db, name=name, source=f"the file {name}")


@dataclass
class _MsiCut:
    place: str
    promised_rows: int | None
    rows: list[_Row] = field(default_factory=list)

    def attenuations(self) -> Points:
        """Checked to be whole. A cut written as gain relative to the peak, never positive, is turned over."""
        points = _points(self.rows)
        circle = sorted({angle % 360 for angle, _ in points})
        if self.promised_rows not in (None, len(self.rows), len(circle)) or not circle:
            promised = f" of its {self.promised_rows}" if self.promised_rows else ""
            raise InputError(f"{self.place}: the cut has {len(self.rows)}{promised} rows. Copy the file again.")
        for start, end in zip(circle, [*circle[1:], circle[0] + 360], strict=True):
            if end - start > LONGEST_GAP_DEG:
                raise InputError(f"{self.place}: the cut has no rows from {start:g}° to {end:g}°. Add them.")
        levels_db = [level for _, level in points]
        if min(levels_db) < -ROUNDING_DB and max(levels_db) > ROUNDING_DB:
            raise InputError(
                f"{self.place}: the cut runs from {min(levels_db):g} to {max(levels_db):g} dB. "
                "Give each value as attenuation below the peak, or use a table of gain_dbi."
            )
        return _round_the_circle(tuple((angle, abs(level)) for angle, level in points))


def _read_msi(name: str, lines: list[str], gain_dbi: float | None) -> Pattern:
    cuts: dict[str, _MsiCut] = {}
    current: _MsiCut | None = None
    for number, line in enumerate(lines, start=1):
        place = f"{name}, line {number}"
        if heading := _CUT.fullmatch(line):
            if heading[1].upper() in cuts:
                raise InputError(f"{place}: a second {heading[1]} cut. Keep one pattern in each file.")
            current = cuts[heading[1].upper()] = _MsiCut(place, int(heading[2]) if heading[2] else None)
        elif gain := _GAIN.fullmatch(line):
            gain_dbi = _msi_gain_dbi(place, gain[1]) if gain_dbi is None else gain_dbi
        elif current is not None and re.match(r"[-+]?[.,]?\d", line):
            current.rows.append(_msi_row(place, line))
    for kind in ("HORIZONTAL", "VERTICAL"):
        if kind not in cuts:
            raise InputError(f'{name} has no {kind} cut. Add the line "{kind} 360" and its rows.')
    horizontal, vertical = cuts["HORIZONTAL"].attenuations(), cuts["VERTICAL"].attenuations()
    if gain_dbi is None:
        raise InputError(f'{name} gives no gain. Add a line such as "GAIN 15 dBi", or gain_dbi to the site.')
    # The vertical cut starts at the horizon in front and runs downward: 90° is the nadir, 270° the zenith.
    front = sorted(((180 - angle) % 360 - 180, down) for angle, down in vertical if not 90 < angle < 270)
    back = tuple((angle - 180, down) for angle, down in vertical if 90 <= angle <= 270)
    return _cuts(name, gain_dbi, horizontal, tuple(front), back)


def _msi_gain_dbi(place: str, text: str) -> float:
    """The format's gain is over a dipole unless it says otherwise."""
    unit = _GAIN_UNIT.search(text)
    try:
        gain_db = parse_number(_GAIN_UNIT.sub("", text, count=1).strip(" \t,;:="), _ALWAYS_DECIMAL)
    except BadValue:
        raise InputError(f'{place}: GAIN is {shown(text)}. Write it as "GAIN 15 dBi" or in dBd.') from None
    isotropic = unit is not None and (unit[1] or "").lower().startswith("i")
    return _checked(place, "the gain in dBi", gain_db + (0 if isotropic else DIPOLE_GAIN_DBI), PEAK_RANGE_DBI)


def _msi_row(place: str, line: str) -> _Row:
    cells = re.split(r",?[\s;]+", line)
    try:
        angle_deg, level_db = (
            parse_number(cell, _ALWAYS_DECIMAL) for cell in (cells if len(cells) > 1 else line.split(","))
        )
    except ValueError:
        raise InputError(f"{place} is {shown(line)}. Give an angle and an attenuation in dB.") from None
    return _Row(
        place,
        _checked(place, "the angle", angle_deg, ANGLE_RANGES_DEG["azimuth_deg"]),
        _checked(place, "the attenuation", level_db, ATTENUATION_RANGE_DB),
    )


def _read_table(records: Records, gain_dbi: float | None) -> Pattern:
    gains = {key: _points(rows) for key, rows in _table_rows(records).items()}
    own_peak_dbi = max(gain for points in gains.values() for _, gain in points)
    peak_dbi = own_peak_dbi if gain_dbi is None else gain_dbi
    below = {key: tuple((angle, own_peak_dbi - gain) for angle, gain in gains[key]) for key in gains}
    if "azimuth_deg" in below:
        horizontal = below["azimuth_deg"]
        if horizontal[0][0] >= 0 and horizontal[-1][0] <= 180:  # one side of a symmetrical pattern
            horizontal += tuple((-angle, down) for angle, down in horizontal)
        return _cuts(records.name, peak_dbi, _round_the_circle(horizontal), below.get("elevation_deg", ((0, 0),)))
    [(key, points)] = gains.items()
    shifted = tuple((angle, gain + (peak_dbi - own_peak_dbi)) for angle, gain in points)
    kind = ElevationGain if key == "elevation_deg" else OffAxisGain
    return kind(shifted, name=records.name, source=f"the file {records.name}")


def _table_rows(records: Records) -> dict[str, list[_Row]]:
    """The rows of each cut that the table has."""
    keys = [key for key in ANGLE_RANGES_DEG if key in records.keys]
    if not keys or (len(keys) > 1 and "off_axis_deg" in keys):
        raise InputError(
            f"{records.name} has the columns {', '.join(records.header)}. A table of gains has gain_dbi, and "
            "either off_axis_deg or one or both of azimuth_deg and elevation_deg."
        )
    cuts: dict[str, list[_Row]] = {}
    for index, cells in enumerate(records.rows):
        place = records.place(index)
        gain_dbi = _checked(place, "gain_dbi", records.number(index, "gain_dbi"), GAIN_RANGE_DBI)
        filled = [key for key in keys if cells[records.keys.index(key)]] or keys[:1]
        angles = {key: _checked(place, key, records.number(index, key), ANGLE_RANGES_DEG[key]) for key in filled}
        turned = [key for key, angle in angles.items() if angle % 360]
        if len(turned) > 1:
            raise InputError(
                f"{place} has both an azimuth and an elevation. Give two cuts, not a grid: "
                "in each row leave one of the two empty or 0."
            )
        for key in turned or filled:
            cuts.setdefault(key, []).append(_Row(place, angles[key], gain_dbi))
    return cuts
