"""Cells and circles as valid polygons in longitude and latitude, cut at 180° and closed over a pole."""

import math
from array import array
from collections.abc import Callable, Sequence
from itertools import chain
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray
from pyproj import Proj
from shapely.geometry.base import BaseGeometry

from rfzones.arrays import Bools, Floats, Ints
from rfzones.engine.running.spool import strips
from rfzones.geo.geodesy import EARTH_RADIUS_M
from rfzones.geo.grid import Grid
from rfzones.outputs.result import CellState, Zone

DECIMALS = 7  # of a degree: about a centimetre
BEND_CELLS = 0.005  # how far an edge that is straight in degrees may stray from the cell's edge
CIRCLE_SIDES = 360
MAX_HALVINGS = 32
GDAL_CACHE_BYTES = 32 << 20
WORLD = shapely.box(-180, -90, 180, 90)


def zone_geometry(zone: Zone, state: CellState = CellState.EXCEEDS) -> BaseGeometry:
    """A MultiPolygon that covers exactly the zone's cells in this state; empty if there are none."""
    if state not in zone.memo:
        zone.memo[state] = cells_geometry(zone.grid, zone.state, lambda cells: cells == np.uint8(state))
    return zone.memo[state]


def assessed_geometry(zone: Zone) -> BaseGeometry:
    """The cells that were studied."""
    if "assessed" not in zone.memo:
        zone.memo["assessed"] = cells_geometry(
            zone.grid, zone.state, lambda cells: cells != np.uint8(CellState.OUTSIDE)
        )
    return zone.memo["assessed"]


def merged_geometry(zones: Sequence[Zone], state: CellState = CellState.EXCEEDS) -> BaseGeometry:
    """The union of `zone_geometry` over several zones."""
    outlines = [zone_geometry(zone, state) for zone in zones]
    if len(outlines) < 2:
        return outlines[0] if outlines else shapely.MultiPolygon()
    key = tuple(map(id, outlines))
    if key not in zones[0].memo:  # the entry holds on to the outlines, so that their ids stay theirs
        zones[0].memo[key] = outlines, _union(outlines)
    return zones[0].memo[key][1]


def area_km2(geometry: BaseGeometry) -> float:
    """The area on the WGS 84 ellipsoid of a geometry whose edges are straight in longitude and latitude."""
    equal_area = Proj("+proj=cea +ellps=WGS84 +over")
    dense = shapely.segmentize(geometry, 0.02)
    return float(shapely.transform(dense, equal_area, interleaved=False).area) / 1e6


def circle_geometry(lat: float, lon: float, radius_km: float) -> BaseGeometry:
    """A MultiPolygon that just holds the geodesic circle."""
    angle_rad = np.radians(np.arange(CIRCLE_SIDES + 1) % CIRCLE_SIDES * 360 / CIRCLE_SIDES)
    corner_m = 1000 * radius_km / math.cos(math.pi / CIRCLE_SIDES) + 0.02
    ring_m = corner_m * np.column_stack([np.cos(angle_rad), np.sin(angle_rad)])
    grid = Grid.around(lat, lon, corner_m, corner_m / 500)
    return _in_degrees(grid, ring_m, np.array([0, len(ring_m)]), np.array([0, 1]))


def cells_geometry(grid: Grid, cells: NDArray[Any], chosen: Callable[[Any], Bools] = np.asarray) -> BaseGeometry:
    """A MultiPolygon that covers exactly the cells that are true, or whose values `chosen` makes true."""
    in_row, in_column, count = np.zeros(grid.height, bool), np.zeros(grid.width, bool), 0
    for strip in strips(grid.shape):
        mask = chosen(cells[strip])
        in_row[strip], in_column = mask.any(axis=1), in_column | mask.any(axis=0)
        count += int(np.count_nonzero(mask))
    if not count:
        return shapely.MultiPolygon()
    rows, columns = np.flatnonzero(in_row), np.flatnonzero(in_column)
    boxed = cells[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    corners, ring_starts, polygon_starts = _box(*boxed.shape) if count == boxed.size else _trace(boxed, chosen)
    west_m, _, _, north_m = grid.bounds_m
    corners += columns[0], rows[0]
    corners *= grid.resolution_m, -grid.resolution_m
    corners += west_m, north_m
    return _in_degrees(grid, corners, ring_starts, polygon_starts)


def _box(height: int, width: int) -> tuple[Floats, Ints, Ints]:
    corners = np.array([[0, 0], [0, height], [width, height], [width, 0], [0, 0]], dtype=float)
    return corners, np.array([0, 5]), np.array([0, 1])


def _trace(cells: NDArray[Any], chosen: Callable[[Any], Bools]) -> tuple[Floats, Ints, Ints]:
    """The (column, row) of every corner, the first corner of each ring and the first ring of each polygon.

    GDAL reads the cells row by row from a compressed file in memory, so only the outline is ever held whole.
    """
    import rasterio
    from rasterio.features import shapes

    height, width = cells.shape
    shifted = rasterio.Affine.translation(1, 1)  # rasterio warns of a file with no transform
    layout = {"width": width, "height": height, "count": 1, "dtype": "uint8", "transform": shifted}
    corners, ring_sizes, ring_counts = array("d"), [0], [0]
    with rasterio.Env(GDAL_CACHEMAX=GDAL_CACHE_BYTES), rasterio.MemoryFile() as memory:
        with memory.open(driver="GTiff", compress="PACKBITS", **layout) as file:
            for rows in strips(cells.shape):
                file.write(chosen(cells[rows]).astype(np.uint8), 1, window=((rows.start, rows.stop), (0, width)))
        with memory.open() as file:
            for polygon, _ in shapes(rasterio.band(file, 1), mask=rasterio.band(file, 1), connectivity=4):
                rings = polygon["coordinates"]
                corners.extend(chain.from_iterable(chain.from_iterable(rings)))
                ring_sizes.extend(map(len, rings))
                ring_counts.append(len(rings))
    return np.frombuffer(corners).reshape(-1, 2) - 1, np.cumsum(ring_sizes), np.cumsum(ring_counts)


def _in_degrees(grid: Grid, points_m: Floats, ring_starts: Ints, polygon_starts: Ints) -> BaseGeometry:
    points, ring_starts = _follow_edges(grid, points_m, ring_starts)
    np.round(points, DECIMALS, out=points)
    polygons = shapely.from_ragged_array(shapely.GeometryType.POLYGON, points, (ring_starts, polygon_starts))
    jumps = np.abs(np.diff(points[:, 0])) >= 180
    jumps[ring_starts[1:-1] - 1] = False
    for index in np.unique(np.searchsorted(ring_starts[polygon_starts], np.flatnonzero(jumps), "right") - 1):
        polygons[index] = _cut_polygon(polygons[index], math.copysign(90, grid.lat))
    return _multipolygon(polygons) if jumps.any() else _oriented(polygons)


def _follow_edges(grid: Grid, points_m: Floats, ring_starts: Ints) -> tuple[Floats, Ints]:
    """Longitudes and latitudes of the rings, with edges halved until they no longer bend in degrees.

    An edge of length L strays by less than L² / 4d, d being its distance from the nearer pole.
    """
    points = np.column_stack(grid.unproject(*points_m.T)[::-1])
    for _ in range(MAX_HALVINGS):
        to_pole_m = np.radians(90 - np.abs(points[:, 1])) * EARTH_RADIUS_M
        stray_m = BEND_CELLS * grid.resolution_m
        longest_m = np.sqrt(4 * stray_m * np.maximum(np.minimum(to_pole_m[:-1], to_pole_m[1:]), stray_m / 16))
        bends = np.hypot(*np.diff(points_m, axis=0).T) > longest_m
        bends[ring_starts[1:-1] - 1] = False
        after = np.flatnonzero(bends) + 1
        if not len(after):
            break
        middles_m = (points_m[after - 1] + points_m[after]) / 2
        points_m = np.insert(points_m, after, middles_m, axis=0)
        points = np.insert(points, after, np.column_stack(grid.unproject(*middles_m.T)[::-1]), axis=0)
        ring_starts = ring_starts + np.searchsorted(after, ring_starts)
    return points, ring_starts


def _cut_polygon(polygon: BaseGeometry, pole_lat: float) -> BaseGeometry:
    rings = shapely.get_rings(polygon)
    insides = shapely.polygons(rings)
    west, _, east, _ = shapely.bounds(rings).T
    for index in np.flatnonzero(east - west >= 180):
        insides[index] = _inside_of(shapely.get_coordinates(rings[index]), pole_lat)
    return shapely.difference(insides[0], _multipolygon(insides[1:]), grid_size=10.0**-DECIMALS)


def _inside_of(ring: Floats, pole_lat: float) -> BaseGeometry:
    """What a ring encloses, within ±180°, when its longitudes jump."""
    lon, lat = np.unwrap(ring[:, 0], period=360), ring[:, 1]
    turn_deg = 360 * round((lon[-1] - lon[0]) / 360)
    if turn_deg:  # it goes round the pole: lay several turns end to end and close them along the pole
        lon = np.concatenate([lon[:-1] + turn * turn_deg for turn in range(-3, 3)])
        outlines = [(np.r_[lon, lon[-1], lon[0]], np.r_[np.tile(lat[:-1], 6), pole_lat, pole_lat])]
    else:
        outlines = [(lon + shift_deg, lat) for shift_deg in (-360, 0, 360)]
    copies = shapely.make_valid(
        [shapely.polygons(np.column_stack(outline)) for outline in outlines],
        method="structure",
        keep_collapsed=False,
    )
    return _multipolygon(shapely.intersection(copies, WORLD, grid_size=10.0**-DECIMALS))


def _union(outlines: list[BaseGeometry]) -> BaseGeometry:
    """Only polygons near another zone's go through the overlay, which is the slow part."""
    parts, owners = shapely.get_parts(outlines, return_index=True)
    first, second = shapely.STRtree(parts).query(parts)
    shared = np.zeros(len(parts), dtype=bool)
    shared[first[owners[first] != owners[second]]] = True
    by_zone = [shapely.multipolygons(parts[shared & (owners == owner)]) for owner in np.unique(owners[shared])]
    return _multipolygon([*parts[~shared], shapely.disjoint_subset_union_all(by_zone)])


def _multipolygon(geometries: ArrayLike) -> BaseGeometry:
    """The polygons among geometries that do not overlap, as one."""
    parts = shapely.get_parts(shapely.get_parts(geometries))
    return _oriented(parts[(shapely.get_type_id(parts) == shapely.GeometryType.POLYGON) & ~shapely.is_empty(parts)])


def _oriented(polygons: NDArray[np.object_]) -> BaseGeometry:
    """Shells run anticlockwise, as GeoJSON and KML ask."""
    return shapely.orient_polygons(shapely.multipolygons(polygons)) if len(polygons) else shapely.MultiPolygon()
