"""MSI/Planet files: a gain, then a horizontal and a vertical cut as attenuations."""

import re
from dataclasses import dataclass, field

import numpy as np

from rfzones.errors import InputError
from rfzones.inputs.antennas.cuts import (
    ANGLE_RANGES_DEG,
    ATTENUATION_RANGE_DB,
    PEAK_RANGE_DBI,
    ROUNDING_DB,
    ROW_START,
    CutRow,
    FilePattern,
    checked,
    front_and_back,
    joined,
    placed_lines,
    points_of,
    require_whole_turn,
    round_the_circle,
    two_numbers,
)
from rfzones.inputs.tables.numbers import BadValue, parse_number
from rfzones.inputs.tables.units import DIPOLE_GAIN_DBI
from rfzones.inputs.text_formats import ALWAYS_DECIMAL, TextFile, TextFormat
from rfzones.inputs.validation import shown
from rfzones.radio.patterns.base import folded_deg
from rfzones.radio.patterns.tabulated import Points

_SUFFIXES = {".msi", ".pln", ".prn"}
_CUT = re.compile(r"(HORIZONTAL|VERTICAL)[\s,;:=]*(\d{1,6})?(?:[.,]0*)?", re.IGNORECASE)
_GAIN = re.compile(r"GAIN\b[\s,;:=]*(.*)", re.IGNORECASE)
_GAIN_UNIT = re.compile(r"[(\[]?\s*db(ic?|d)?\s*[)\]]?", re.IGNORECASE)
_SAME_FIGURE_DB = 0.5
_FRONT_DEG = 45


@dataclass
class _MsiCut:
    place: str
    promised_rows: int | None
    rows: list[CutRow] = field(default_factory=list)

    def attenuations(self) -> Points:
        """Checked to be whole. A cut written as gain relative to the peak, never positive, is turned over."""
        points = points_of(self.rows)
        circle = sorted({angle % 360 for angle, _ in points})
        if self.promised_rows not in (None, len(self.rows), len(circle)) or not circle:
            promised = f" of its {self.promised_rows}" if self.promised_rows else ""
            raise InputError(f"{self.place}: the cut has {len(self.rows)}{promised} rows. Copy the file again.")
        require_whole_turn(self.place, circle)
        levels_db = [level for _, level in points]
        if min(levels_db) < -ROUNDING_DB and max(levels_db) > ROUNDING_DB:
            raise InputError(
                f"{self.place}: the cut runs from {min(levels_db):g} to {max(levels_db):g} dB. "
                "Give each value as attenuation below the peak, or use a table of gain_dbi."
            )
        return round_the_circle(tuple((angle, abs(level)) for angle, level in points))


@dataclass(frozen=True)
class _Outline:
    """The features of a cut that tell attenuations from gains."""

    least: float
    most: float
    most_in_front: bool
    most_on_boresight: bool
    clipped: bool  # a quarter of the turn lies on its least value

    @classmethod
    def of(cls, cut: "_MsiCut") -> "_Outline":
        angles_deg, values = np.array(points_of(cut.rows)).T
        off_deg = folded_deg(angles_deg[values >= values.max() - ROUNDING_DB]).min()
        clipped = np.mean(values <= values.min() + ROUNDING_DB) > 0.25
        return cls(values.min(), values.max(), off_deg <= _FRONT_DEG, off_deg <= folded_deg(angles_deg).min(), clipped)

    def peaks_at(self, figures: list[float]) -> bool:
        return any(abs(self.most - each) <= _SAME_FIGURE_DB for each in figures)


def _refuse_gains(cuts: list[_MsiCut], gain_dbi: float | None) -> None:
    """Rows of gain or of relative field, read as attenuations, would turn the pattern inside out."""
    outlines = [*map(_Outline.of, cuts)]
    stated = [] if gain_dbi is None else [gain_dbi, gain_dbi - DIPOLE_GAIN_DBI]
    shaped = [each for each in outlines if each.most - each.least > _SAME_FIGURE_DB]
    never_zero = all(each.least > ROUNDING_DB for each in outlines)
    in_front = all(each.most_in_front for each in outlines)
    at_stated_gain = all(each.peaks_at(stated) for each in outlines)
    as_field = any(all(abs(each.most / full - 1) < 0.01 for each in outlines) for full in (1, 100))
    signs = (
        never_zero and (in_front or at_stated_gain),
        shaped and in_front and (at_stated_gain or as_field),
        all(each.most_on_boresight and each.clipped for each in outlines) and len(shaped) == len(outlines),
        any(each.most_on_boresight and each.peaks_at(stated) and each.most - each.least > 3 for each in outlines),
    )
    if any(signs):
        spans = " and ".join(f"{each.least:g} to {each.most:g}" for each in outlines)
        raise InputError(
            f"{cuts[0].place}: the cuts run from {spans}, and look like gains, which are greatest in the beam. "
            "MSI rows are attenuations, 0 dB in the beam. Give each as the peak gain less its own, "
            "or use a table of gain_dbi."
        )


def _read(file: TextFile) -> FilePattern:
    cuts: dict[str, _MsiCut] = {}
    current: _MsiCut | None = None
    gains: list[tuple[str, str]] = []
    for place, line in placed_lines(file):
        if heading := _CUT.fullmatch(line):
            if heading[1].upper() in cuts:
                raise InputError(f"{place}: a second {heading[1]} cut. Keep one pattern in each file.")
            current = cuts[heading[1].upper()] = _MsiCut(place, int(heading[2]) if heading[2] else None)
        elif gain := _GAIN.fullmatch(line):
            gains.append((place, gain[1]))
        elif current is not None and ROW_START.match(line):
            current.rows.append(_row(place, line))
    for kind in ("HORIZONTAL", "VERTICAL"):
        if kind not in cuts:
            raise InputError(f'{file.name} has no {kind} cut. Add the line "{kind} 360" and its rows.')
    horizontal, vertical = cuts["HORIZONTAL"].attenuations(), cuts["VERTICAL"].attenuations()
    gain_dbi, no_gain = None, f'{file.name} gives no gain. Add a line such as "GAIN 15 dBi", or gain_dbi to the site.'
    try:
        gain_dbi = _gain_dbi(*gains[0]) if gains else None
    except InputError as error:
        no_gain = str(error)
    _refuse_gains([*cuts.values()], gain_dbi)
    pattern = joined(file.name, gain_dbi or 0.0, horizontal, *front_and_back(vertical))
    return FilePattern(pattern, no_gain if gain_dbi is None else None)


def _gain_dbi(place: str, text: str) -> float:
    """The format's gain is over a dipole unless it says otherwise."""
    unit = _GAIN_UNIT.search(text)
    try:
        gain_db = parse_number(_GAIN_UNIT.sub("", text, count=1).strip(" \t,;:="), ALWAYS_DECIMAL)
    except BadValue:
        raise InputError(f'{place}: GAIN is {shown(text)}. Write it as "GAIN 15 dBi" or in dBd.') from None
    isotropic = unit is not None and (unit[1] or "").lower().startswith("i")
    return checked(place, "the gain in dBi", gain_db + (0 if isotropic else DIPOLE_GAIN_DBI), PEAK_RANGE_DBI)


def _row(place: str, line: str) -> CutRow:
    angle_deg, level_db = two_numbers(place, line, "Give an angle and an attenuation in dB.")
    return CutRow(
        place,
        checked(place, "the angle", angle_deg, ANGLE_RANGES_DEG["azimuth_deg"]),
        checked(place, "the attenuation", level_db, ATTENUATION_RANGE_DB),
    )


def _recognises(file: TextFile) -> bool:
    return file.suffix in _SUFFIXES or any(_CUT.fullmatch(line) for _, line in placed_lines(file))


MSI = TextFormat("an MSI/Planet file", _recognises, _read)
