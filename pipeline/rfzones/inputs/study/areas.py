"""Named polygons from a vector file, for a study's `area` and `regions`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely.affinity import translate

from rfzones.arrays import Floats
from rfzones.errors import InputError, raise_problems, suggestion
from rfzones.inputs.tables.crs import CoordinateSystem, system_named
from rfzones.inputs.tables.features import FeatureLayer, simple_parts
from rfzones.inputs.tables.numbers import BadValue
from rfzones.inputs.tables.source import FrameFile
from rfzones.inputs.tables.units import squash

LONGEST_EDGE_M = 5000.0
"""An edge that is straight in a projection curves in degrees, so it is cut into pieces this long."""

_NAME_COLUMNS = ("name", "nameen", "region", "label", "id")


@dataclass(frozen=True)
class Region:
    name: str
    geometry: shapely.Polygon | shapely.MultiPolygon
    """Valid, in WGS 84 longitude and latitude, and cut in two where it crosses 180°."""


def read_regions(path: Path | FrameFile, name_column: str | None = None, layer: str | None = None) -> list[Region]:
    """The file's polygons. Features of one name make one region; points and lines are passed over."""
    from rfzones.inputs.tables.files import open_layer  # with every format

    source = open_layer(path, layer, geometry="Polygon")
    system = _system(source)
    column = _name_column(source, name_column)
    pieces: dict[str, list[Any]] = {}
    problems = []
    for number, feature in enumerate(source.features, start=1):
        name = feature.properties.get(column or "") or f"{Path(path).stem}-{number}"
        try:
            for polygon in _polygons(feature.geometry):
                pieces.setdefault(name, []).append(_in_wgs84(polygon, system))
        except BadValue as problem:
            problems.append(f"{Path(path).name}, feature {number} ({name}): {problem}")
    raise_problems(problems)
    if not pieces:
        raise InputError(f"{Path(path).name} holds no polygons. An area must be a polygon, not points or lines.")
    return [Region(name, shapely.union_all(parts)) for name, parts in pieces.items()]


def in_degrees(shape: Any, crs: str) -> Any:
    """Polygons in a projection, as a `Region` has them."""
    return shapely.union_all([_in_wgs84(polygon, system_named(crs)) for polygon in _polygons(shape)])


def _system(source: FeatureLayer) -> CoordinateSystem:
    try:
        return system_named(source.crs or "")
    except BadValue:
        raise InputError(
            f"{source.name} states no usable coordinate system. Save it with one; a Shapefile needs its .prj."
        ) from None


def _name_column(source: FeatureLayer, wanted: str | None) -> str | None:
    columns = {squash(key): key for feature in source.features for key in feature.properties}
    if wanted is None:
        return next((columns[name] for name in _NAME_COLUMNS if name in columns), None)
    if squash(wanted) not in columns:
        remedy = suggestion(wanted, columns.values()) if columns else "It has no columns."
        raise InputError(f'{source.name} has no column "{wanted}". {remedy}')
    return columns[squash(wanted)]


def _polygons(geometry: Any) -> list[Any]:
    return [part for part in simple_parts(geometry) if part.geom_type == "Polygon"]


def _in_wgs84(polygon: Any, system: CoordinateSystem) -> Any:
    corners = shapely.get_coordinates(polygon)
    if not (np.abs(corners) < 1e9).all():
        raise BadValue("a corner is not a finite place. Draw the polygon again.")
    if system.crs.is_projected:
        edge = LONGEST_EDGE_M / system.crs.axis_info[0].unit_conversion_factor
        polygon = shapely.segmentize(polygon, edge)
    elif (np.abs(corners) > [360, 90.001]).any():
        raise BadValue("its corners are not longitude and latitude. Check their order and the file's CRS.")
    outer, *holes = (_filled(shapely.get_coordinates(ring), system) for ring in shapely.get_rings(polygon))
    result = shapely.difference(outer, shapely.union_all(holes)) if holes else outer
    if result.is_empty:
        raise BadValue("the polygon encloses nothing. Draw it again.")
    return result


def _filled(corners: Floats, system: CoordinateSystem) -> Any:
    """What a ring encloses, within -180° to 180°."""
    x, y = corners.T
    lon, lat = system.to_wgs84(x, np.clip(y, -90, 90) if system.crs.is_geographic else y)
    if not np.isfinite([lon, lat]).all():
        raise BadValue(f"it lies outside {system.crs.name}. Check the file's CRS.")
    lon = _unwrapped(lon, drawn_in_degrees=system.crs.is_geographic)
    if abs(lon[-1] - lon[0]) > 180:  # the ring goes round a pole
        pole = np.copysign(90, lat.mean())
        lon, lat = np.append(lon, [lon[-1], lon[0]]), np.append(lat, [pole, pole])
    whole = shapely.make_valid(shapely.Polygon(np.column_stack([lon, lat])), method="structure", keep_collapsed=False)
    if lon.min() >= -180 and lon.max() <= 180:
        return whole
    world = shapely.box(-180, -90, 180, 90)
    turns = range(int((lon.min() + 180) // 360), int((lon.max() + 180) // 360) + 1)
    cuts = (shapely.make_valid(translate(whole, -360 * turn)) & world for turn in turns)
    return shapely.union_all([part for cut in cuts for part in _polygons(cut)])


def _unwrapped(lon: Floats, drawn_in_degrees: bool) -> Floats:
    """Longitudes with no jump at 180°: each edge goes the short way, unless it spans the whole map."""
    steps = np.diff(lon)
    turns = -np.round(steps / 360)
    if drawn_in_degrees:
        across_map = np.abs(steps) == 360
        if not turns[~across_map].any():
            return lon
    return lon + 360 * np.concatenate([[0], np.cumsum(turns)])
