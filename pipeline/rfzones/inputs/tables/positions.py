"""Each site's position as WGS 84 latitude and longitude, and its height above the geoid."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from rfzones.arrays import Floats
from rfzones.inputs.tables.batch import Batch
from rfzones.inputs.tables.numbers import BadValue
from rfzones.inputs.tables.units import squash
from rfzones.inputs.tables.vocabulary import ELLIPSOIDAL
from rfzones.inputs.validation import shown

WGS84 = "EPSG:4326"
BUILT_IN_GEOID = "egm2008"

CLUSTER_DEG = 3.0
"""Sites this near the median of a list are taken to lie together."""

_DATE = re.compile(r"\d+[-./]\d+[-./]\d+.*")  # in German and Dutch a "Datum" column holds dates


@dataclass
class Frame:
    """What a source says about its coordinates and heights."""

    name: str
    crs: str | None = None
    datums: dict[str, str] = field(default_factory=dict)
    geoid: str | Path | None = None
    notes: list[str] = field(default_factory=list)
    in_table: bool = False


def geoid_named(name: str | None, base_dir: Path) -> str | Path | None:
    if name is None:
        return None
    return BUILT_IN_GEOID if squash(name) == BUILT_IN_GEOID else base_dir / name


def locate(batch: Batch, frame: Frame) -> None:
    """Leave `lat` and `lon` in WGS 84, or None in both with the problem recorded."""
    names = ("x", "y") if batch.values.keys() & {"x", "y"} else ("lon", "lat")
    x, y = (np.array(batch.take(name), dtype=float) for name in names)
    for index in np.flatnonzero(np.isnan(x + y)).tolist():
        if batch.numbers[index] not in batch.problems:  # a value that could not be read is not also missing
            lacking = [name for name, values in zip(names, (x, y), strict=True) if np.isnan(values[index])]
            remedy = "Every site needs a position." + " `leave_out: [no_position]` leaves it out." * frame.in_table
            batch.refuse(index, f"there is no {' or '.join(sorted(lacking))}. {remedy}")
    lon, lat = np.full_like(x, np.nan), np.full_like(y, np.nan)
    for crs, rows in _rows_by_crs(batch, frame).items():
        rows = rows[~np.isnan(x[rows] + y[rows])]
        lon[rows], lat[rows] = _in_wgs84(batch, frame, crs, rows, x[rows], y[rows])
    batch.values["lat"], batch.values["lon"] = _listed(lat), _listed(lon)


def _listed(values: Floats) -> list[float | None]:
    return np.where(np.isnan(values), None, values).tolist()  # type: ignore[call-overload]


def _rows_by_crs(batch: Batch, frame: Frame) -> dict[str, Any]:
    default = frame.crs or WGS84
    if "datum" not in batch.values:
        return {default: np.arange(len(batch))}
    named = {squash(value): crs for value, crs in frame.datums.items()}
    rows: dict[str | None, list[int]] = {}
    for index, datum in enumerate(batch.take("datum")):
        rows.setdefault(None if datum is None or _DATE.fullmatch(datum) else datum, []).append(index)
    by_crs: dict[str, list[int]] = {}
    for datum, indices in rows.items():
        by_crs.setdefault(default if datum is None else named.get(squash(datum), datum), []).extend(indices)
    return {crs: np.array(indices) for crs, indices in by_crs.items()}


def _in_wgs84(batch: Batch, frame: Frame, crs: str, rows: Any, x: Floats, y: Floats) -> tuple[Any, Any]:
    if crs == WGS84:
        return _checked_degrees(batch, rows, x, y)
    from rfzones.inputs.tables.crs import system_named

    try:
        system = system_named(crs)
        if frame.crs and system.crs.is_geographic and system_named(frame.crs).crs.is_projected:
            system = _projection_on(system, system_named(frame.crs))
    except BadValue as remedy:
        for index in rows:
            batch.refuse(index, f"the datum is {shown(crs)}. {remedy} `datums` maps a table's values to codes.")
        return np.nan, np.nan
    if system.crs.is_geographic and system.crs.axis_info[0].unit_name.lower().startswith("degree"):
        x, y = _checked_degrees(batch, rows, x, y)
    lon, lat = system.to_wgs84(x, y)
    wrong = ~system.is_plausible(lon, lat) & ~np.isnan(x)
    if system.crs.is_projected and system.crs.area_of_use and (abs(x) <= 360).all() and (abs(y) <= 90).all():
        wrong[:] = True  # degrees
    for at in np.flatnonzero(wrong):
        batch.refuse(
            rows[at],
            f"x {x[at]:.10g}, y {y[at]:.10g} is no likely place in {system.crs.name}. "
            "Check `crs`, and that x and y are neither swapped nor in degrees.",
        )
    if not system.crs.equals(WGS84, ignore_axis_order=True):
        shift = "" if system.exact_datum else " No datum shift is known for it, so none is applied."
        frame.notes.append(f"{frame.name}: positions are converted from {system.crs.name} to WGS 84.{shift}")
    return np.where(wrong, np.nan, lon), np.where(wrong, np.nan, lat)


def _projection_on(datum: Any, projection: Any) -> Any:
    """A row's datum beside a projected `crs` can only confirm it."""
    if not projection.crs.geodetic_crs.equals(datum.crs, ignore_axis_order=True):
        raise BadValue(f"It differs from that of `crs`, {projection.crs.name}.")
    return projection


def _checked_degrees(batch: Batch, rows: Any, lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
    wrong = (np.abs(lat) > 90) | (lon < -180) | (lon > 360)
    for at in np.flatnonzero(wrong):
        batch.refuse(rows[at], f"lat {lat[at]:.10g}, lon {lon[at]:.10g} {_why_not_degrees(lat[at], lon[at])}")
    lon, lat = np.where(wrong, np.nan, lon), np.where(wrong, np.nan, lat)
    return np.where(lon > 180, np.round(lon - 360, 11), lon), lat


def _why_not_degrees(lat: float, lon: float) -> str:
    if abs(lon) <= 90 and -180 <= lat <= 360:
        return "look swapped: a latitude lies between -90 and 90. Exchange them."
    if max(abs(lat), abs(lon)) > 1000:
        return (
            "are not degrees. Look for a lost decimal mark, give the `crs` of projected coordinates, "
            "or give a table's columns as `dms` or `arcsec` under `units`."
        )
    return "is off the Earth. A latitude lies between -90 and 90, a longitude between -180 and 360."


def within(batch: Batch, bounds: tuple[float, float, float, float]) -> list[bool]:
    """Rows with no usable position count as inside, so that their problem is reported."""
    west, south, east, north = bounds
    lat, lon = (np.array(batch.column(name), dtype=float) for name in ("lat", "lon"))
    width = east - west if east >= west else east - west + 360
    return (np.isnan(lat) | ((lat >= south) & (lat <= north) & ((lon - west) % 360 <= width))).tolist()


def apply_geoid(batch: Batch, frame: Frame) -> None:
    """Ellipsoidal heights become heights above mean sea level, in rows that have no other height."""
    if ELLIPSOIDAL not in batch.values:
        return
    heights = batch.take(ELLIPSOIDAL)
    lat, lon, above_ground, above_sea = map(batch.column, ("lat", "lon", "height_agl_m", "height_amsl_m"))
    batch.values["height_amsl_m"] = above_sea
    rows = [
        index
        for index, height in enumerate(heights)
        if None not in (height, lat[index]) and above_ground[index] is None and above_sea[index] is None
    ]
    if frame.geoid is None:
        for index in rows:
            batch.refuse(
                index,
                f"the height {heights[index]:g} m is ellipsoidal, and there is no geoid to convert it. "
                "Give `geoid: egm2008`, or a height above the ground (for a table, under `defaults`).",
            )
    elif rows:
        from rfzones.geo.geoid import undulation_m

        geoid_m = undulation_m([lat[index] for index in rows], [lon[index] for index in rows], frame.geoid)
        for index, undulation in zip(rows, geoid_m.tolist(), strict=True):
            above_sea[index] = heights[index] - undulation
        frame.notes.append(f"{frame.name}: ellipsoidal heights are converted with {Path(frame.geoid).name}.")


def strays(lats: list[float | None], lons: list[float | None]) -> list[tuple[int, str]]:
    """Sites far from the rest that would join them if lat and lon were exchanged, with the problem."""
    places = np.array([lats, lons], dtype=float).T
    known = places[~np.isnan(places).any(axis=1)]
    if len(known) < 3:
        return []
    centre = np.median(known, axis=0)
    away, away_if_swapped = (np.abs(points - centre).max(axis=1) for points in (places, places[:, ::-1]))
    if (away <= CLUSTER_DEG).sum() < 0.6 * len(known):
        return []
    return [
        (
            int(index),
            f"lat {lats[index]:g}, lon {lons[index]:g} look swapped: the other sites lie near "
            f"lat {centre[0]:.1f}, lon {centre[1]:.1f}. "
            "Exchange them; if they are right, list this site in a table of its own.",
        )
        for index in np.flatnonzero((away > 3 * CLUSTER_DEG) & (away_if_swapped <= CLUSTER_DEG))
    ]
