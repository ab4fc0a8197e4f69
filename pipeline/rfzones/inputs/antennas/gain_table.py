"""A CSV or XLSX table of gains against one or two angles."""

from pathlib import Path

from rfzones.errors import InputError
from rfzones.inputs.antennas.cuts import (
    ANGLE_RANGES_DEG,
    FLAT,
    GAIN_RANGE_DBI,
    CutRow,
    FilePattern,
    checked,
    joined,
    mirrored_if_half,
    points_of,
    round_the_circle,
)
from rfzones.inputs.tables import Records, read_records
from rfzones.inputs.text_formats import TextFormat, marked_by
from rfzones.radio.patterns import ElevationGain, OffAxisGain


def read(path: Path) -> FilePattern:
    records = read_records(path)
    gains = {key: points_of(rows) for key, rows in _table_rows(records).items()}
    if "azimuth_deg" in gains:
        peak_dbi = max(gain for points in gains.values() for _, gain in points)
        below = {key: tuple((angle, peak_dbi - gain) for angle, gain in gains[key]) for key in gains}
        horizontal = round_the_circle(mirrored_if_half(below["azimuth_deg"]))
        return FilePattern(joined(records.name, peak_dbi, horizontal, below.get("elevation_deg", FLAT)))
    [(key, points)] = gains.items()
    kind = ElevationGain if key == "elevation_deg" else OffAxisGain
    return FilePattern(kind(points, name=records.name, source=f"the file {records.name}"))


def _table_rows(records: Records) -> dict[str, list[CutRow]]:
    """The rows of each cut that the table has."""
    keys = [key for key in ANGLE_RANGES_DEG if key in records.keys]
    if not keys or (len(keys) > 1 and "off_axis_deg" in keys):
        raise InputError(
            f"{records.name} has the columns {', '.join(records.header)}. A table of gains has gain_dbi, and "
            "either off_axis_deg or one or both of azimuth_deg and elevation_deg."
        )
    cuts: dict[str, list[CutRow]] = {}
    for index, cells in enumerate(records.rows):
        place = records.place(index)
        gain_dbi = checked(place, "gain_dbi", records.number(index, "gain_dbi"), GAIN_RANGE_DBI)
        filled = [key for key in keys if cells[records.keys.index(key)]] or keys[:1]
        angles = {key: checked(place, key, records.number(index, key), ANGLE_RANGES_DEG[key]) for key in filled}
        turned = [key for key, angle in angles.items() if angle % 360]
        if len(turned) > 1:
            raise InputError(
                f"{place} has both an azimuth and an elevation. Give two cuts, not a grid: "
                "in each row leave one of the two empty or 0."
            )
        for key in turned or filled:
            cuts.setdefault(key, []).append(CutRow(place, angles[key], gain_dbi))
    return cuts


GAIN_TABLE = TextFormat(
    "a table of gains",
    marked_by(r"^(?=.*gain[\W_]{0,3}dbi)(?=.*(azimuth|elevation|off.?axis)[\W_]{0,3}deg)"),
    lambda file: read(file.path),
)
