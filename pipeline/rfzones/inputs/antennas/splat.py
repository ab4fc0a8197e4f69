"""SPLAT!'s pair of files, NAME.az and NAME.el: how the antenna is mounted, then angles and relative fields."""

import math
from pathlib import Path

from rfzones.errors import InputError
from rfzones.inputs.antennas.cuts import (
    FLAT,
    LEAST_FIELD,
    CutRow,
    FilePattern,
    checked,
    placed_lines,
    points_of,
    require_whole_turn,
    round_the_circle,
    two_numbers,
)
from rfzones.inputs.tables.numbers import BadValue, parse_number
from rfzones.inputs.text_formats import ALWAYS_DECIMAL, TextFile, TextFormat
from rfzones.inputs.validation import shown
from rfzones.radio.patterns.tabulated import MountedCuts, Points

_SUFFIXES = (".az", ".el")
_LEAN_RANGE_DEG = (-45, 45)
_SPAN_DEG = (-10, 90)  # of an .el file, downward
_FULL_FIELD = 1.01  # with rounding


def _attenuations(lines: list[tuple[str, str]], angles_deg: tuple[int, int]) -> Points:
    rows = []
    for place, line in lines:
        angle_deg, field = two_numbers(place, line, "Give an angle and a relative field from 0 to 1.")
        if not 0 <= field <= _FULL_FIELD:
            raise InputError(f"{place}: the field is {field:g}. Give a voltage ratio from 0 to 1, not dB or per cent.")
        down_db = -20 * math.log10(min(max(field, LEAST_FIELD), 1))
        rows.append(CutRow(place, checked(place, "the angle", angle_deg, angles_deg), down_db))
    return points_of(rows)


def _lines(file: TextFile) -> list[tuple[str, str]]:
    lines = [(place, bare) for place, line in placed_lines(file) if (bare := line.partition("#")[0].strip())]
    if len(lines) < 2:
        raise InputError(f"{file.name} has no rows of angle and field. Copy the file again.")
    return lines


def _horizontal(file: TextFile) -> tuple[float, Points]:
    """The rotation, clockwise from true north, and the cut with it applied."""
    (place, first), *lines = _lines(file)
    try:
        turned_deg = checked(place, "the rotation", parse_number(first, ALWAYS_DECIMAL), (-360, 360))
    except BadValue:
        raise InputError(
            f"{place} is {shown(first)}. Start the file with the rotation in degrees, such as 0."
        ) from None
    cut = _attenuations(lines, (-360, 360))
    require_whole_turn(file.name, (angle for angle, _ in cut))
    return turned_deg, round_the_circle(tuple((angle + turned_deg, down) for angle, down in cut))


def _vertical(file: TextFile) -> tuple[float, float, Points]:
    """The mechanical tilt downward, the azimuth of that tilt, and the cut by elevation."""
    (place, first), *lines = _lines(file)
    remedy = 'Start the file with the mechanical down-tilt and its azimuth in degrees, such as "0 0".'
    lean_deg, toward_deg = two_numbers(place, first, remedy)
    downward = _attenuations(lines, (-90, 90))
    if lean_deg < downward[0][0] and 0 < toward_deg <= _FULL_FIELD:
        raise InputError(f"{place} is {shown(first)}, which looks like the first row. {remedy}")
    if downward[0][0] > _SPAN_DEG[0] + 1 or downward[-1][0] < _SPAN_DEG[1] - 1:
        raise InputError(
            f"{file.name} runs from {downward[0][0]:g}° to {downward[-1][0]:g}°. "
            "Give rows from -10°, above the horizon, to 90°, straight down."
        )
    return (
        checked(place, "the tilt", lean_deg, _LEAN_RANGE_DEG),
        checked(place, "the tilt's azimuth", toward_deg, (-360, 360)),
        _up_to_zenith(tuple((-angle, down) for angle, down in reversed(downward))),
    )


def _up_to_zenith(front: Points) -> Points:
    """The top row may lie in a null. Above it, take the highest lobe that is as far or farther below the beam."""
    (top_deg, top_db), (beam_deg, _) = front[-1], min(front, key=lambda point: point[1])
    least_db = min([top_db, *(down for angle, down in front if beam_deg - angle >= top_deg - beam_deg)])
    return front if top_deg >= 89 else (*front, (top_deg + 0.01, least_db))


def _partner(path: Path) -> Path | None:
    (suffix,) = set(_SUFFIXES) - {path.suffix.lower()}
    found = (each for each in sorted(path.parent.iterdir()) if each.stem == path.stem and each.suffix.lower() == suffix)
    return next(found, None)


def _read(file: TextFile) -> FilePattern:
    partner = _partner(file.path)
    files = {each.suffix: each for each in [file, *([TextFile.at(partner, "Copy it again.")] if partner else [])]}
    turned_deg, horizontal = _horizontal(files[".az"]) if ".az" in files else (0.0, FLAT)
    lean_deg, toward_deg, front = _vertical(files[".el"]) if ".el" in files else (0.0, 0.0, FLAT)
    overlap_db = sum(min(down for _, down in cut) for cut in (horizontal, front))
    names = " and ".join(each.name for each in files.values())
    source = f"the file{'s' * bool(partner)} {names}"
    mounting = turned_deg, lean_deg, toward_deg
    readings = {
        "with no .az file, the gain is the same at every azimuth [assumed]": ".az" not in files,
        "with no .el file, the gain is the same at every elevation [assumed]": ".el" not in files,
        "above the top row, the gain is that of the highest lobe as far below the beam [assumed]": ".el" in files,
    }
    return FilePattern(
        MountedCuts(0.0, horizontal, front, (), overlap_db, *mounting, name=file.name, source=source),
        f"{file.name} is a SPLAT! file, which gives no gain. Add gain_dbi to the site.",
        tuple(reading for reading, applies in readings.items() if applies),
        (partner,) if partner else (),
    )


SPLAT = TextFormat("a SPLAT! file", lambda file: file.suffix in _SUFFIXES, _read)
