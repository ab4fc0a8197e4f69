"""What the readers of antenna files share: rows of an angle and a level, and the cuts that they make."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from rfzones.errors import InputError
from rfzones.inputs.tables.numbers import parse_number, plain_text
from rfzones.inputs.text_formats import ALWAYS_DECIMAL, TextFile
from rfzones.inputs.validation import shown
from rfzones.radio.patterns import Cuts, ElevationGain, OffAxisGain
from rfzones.radio.patterns.tabulated import Points

PEAK_RANGE_DBI = (-60, 80)
GAIN_RANGE_DBI = (-200, 80)
ATTENUATION_RANGE_DB = (-200, 200)
ANGLE_RANGES_DEG = {"azimuth_deg": (-360, 360), "elevation_deg": (-90, 90), "off_axis_deg": (0, 180)}
ROUNDING_DB = 0.15
"""Two readings of one direction may differ by this much."""
LONGEST_GAP_DEG = 45
"""In a cut of even steps; a longer one means that rows were lost."""
LEAST_FIELD = 0.001
"""A relative field of zero is one under the last of three decimals."""
FLAT: Points = ((0.0, 0.0),)
ROW_START = re.compile(r"[-+]?[.,]?\d")


@dataclass(frozen=True)
class FilePattern:
    """What a reader finds."""

    pattern: Cuts | ElevationGain | OffAxisGain
    no_gain: str | None = None
    """If the file gives no usable peak gain, the refusal for a site that gives none either."""
    readings: tuple[str, ...] = ()
    """What was assumed where the file is silent."""
    companions: tuple[Path, ...] = ()
    """The other files that were read."""


@dataclass(frozen=True)
class CutRow:
    place: str
    angle_deg: float
    level_db: float


def placed_lines(file: TextFile) -> Iterator[tuple[str, str]]:
    """Each line that is not empty, with its place, and without the quotes and padding of a spreadsheet."""
    for number, line in enumerate(file.text.split("\n"), start=1):
        if bare := plain_text(line.replace('"', "")).rstrip(" \t,;").lstrip(" \t;,"):
            yield f"{file.name}, line {number}", bare


def two_numbers(place: str, line: str, remedy: str) -> tuple[float, float]:
    cells = re.split(r",?[\s;]+", line)
    try:
        first, second = (parse_number(cell, ALWAYS_DECIMAL) for cell in (cells if len(cells) > 1 else line.split(",")))
    except ValueError:
        raise InputError(f"{place} is {shown(line)}. {remedy}") from None
    return first, second


def checked(place: str, what: str, value: float, limits: tuple[int, int]) -> float:
    if not limits[0] <= value <= limits[1]:
        raise InputError(f"{place}: {what} is {value:g}. It must be from {limits[0]} to {limits[1]}.")
    return value


def points_of(rows: Iterable[CutRow]) -> Points:
    """The rows by rising angle, refusing two levels for one angle."""
    first_at: dict[float, CutRow] = {}
    for row in rows:
        first = first_at.setdefault(row.angle_deg, row)
        if abs(first.level_db - row.level_db) > ROUNDING_DB:
            raise InputError(f"{row.place}: {row.angle_deg:g}° has another value at {first.place}. Keep one.")
    return tuple((angle, row.level_db) for angle, row in sorted(first_at.items()))


def round_the_circle(attenuations: Points) -> Points:
    """With angles from 0 up to 360°. Where the two ends of a turn meet, the higher gain is kept."""
    least_db: dict[float, float] = {}
    for angle, down_db in attenuations:
        least_db[angle % 360] = min(down_db, least_db.get(angle % 360, down_db))
    return tuple(sorted(least_db.items()))


def require_whole_turn(place: str, angles_deg: Iterable[float]) -> None:
    circle = sorted({angle % 360 for angle in angles_deg}) or [0.0]
    for start, end in zip(circle, [*circle[1:], circle[0] + 360], strict=True):
        if end - start > LONGEST_GAP_DEG:
            raise InputError(f"{place}: the cut has no rows from {start:g}° to {end:g}°. Add them.")


def front_and_back(downward: Sequence[tuple[float, float]]) -> tuple[Points, Points]:
    """The halves, by elevation, of a cut that runs down from the horizon in front: 90° is the nadir."""
    turn = round_the_circle(tuple(downward))
    front = sorted(((180 - angle) % 360 - 180, down) for angle, down in turn if not 90 < angle < 270)
    return tuple(front), tuple((angle - 180, down) for angle, down in turn if 90 <= angle <= 270)


def mirrored_if_half(cut: Points) -> Points:
    """Rows that all lie within 0–180° are one side of a symmetrical pattern."""
    half = cut[0][0] >= 0 and cut[-1][0] <= 180
    return cut + tuple((-angle, down) for angle, down in cut) if half else cut


def joined(name: str, peak_dbi: float, horizontal: Points, front: Points, back: Points = ()) -> Cuts:
    """Join two cuts, counting once the attenuation that they share.

    Cuts that miss the peak and agree at the boresight are plane sections that cross there. Any others are
    taken to pass through the peak.
    """
    across_db, down_db = dict(horizontal), dict(front)
    overlap_db = min(across_db.values()) + min(down_db.values())
    if overlap_db > 0 and 0 in across_db and 0 in down_db and abs(across_db[0] - down_db[0]) <= ROUNDING_DB:
        overlap_db = max(across_db[0], down_db[0])
    return Cuts(peak_dbi, horizontal, front, back, overlap_db, name=name, source=f"the file {name}")
