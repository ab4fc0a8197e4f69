"""What both maps share: the part of the world in view, its hill shading, coasts, borders, regions and towns."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np
import shapely
from PIL import Image, ImageFilter

from rfzones.arrays import Bools, Floats, Ints
from rfzones.geo.coastlines import borders, coastlines
from rfzones.geo.geodesy import earth_centred_m, forward, unwrapped
from rfzones.geo.grid import Grid
from rfzones.geo.towns import CREDIT as TOWNS_CREDIT
from rfzones.geo.towns import Town, towns
from rfzones.outputs.result import ResultContent, Zone

MAP_PX = 1200  # the map's width
LEAST_HEIGHT_SHARE = 0.6
LEAST_WIDTH_M = 2000
LATTICE_NODES = 49
RELIEF_STEP_PX = 2
RELIEF_POINTS = 45_000  # sampled at a time
SEA, LEVEL = 0, 200  # in `MapView.ground`: no land, and the brightness of level land
COASTLINE_STEP_M = 1000  # of the world's coastlines; terrain with a finer coast draws its own
LOCAL_WIDTH_M = 150_000  # a narrower view shows villages too
MOST_TOWNS, MOST_REGION_NAMES = 600, 80
Line = tuple[Floats, Floats]  # latitudes and longitudes


@dataclass(frozen=True)
class MapView:
    """`view` has a cell for each pixel of map.png. `ground` is a brightness on `ground_grid`, or SEA."""

    view: Grid
    ground_grid: Grid
    ground: Ints | None
    coasts: list[Line]
    borders: list[Line]
    area: list[Line]
    regions: list[Line]
    region_names: list[tuple[str, float, float]]  # with a latitude and a longitude inside each, the largest first
    towns: list[Town]

    @property
    def credits(self) -> list[str]:
        lines = ["Coastlines and borders: GSHHG (Wessel and Smith)"] if self.coasts or self.borders else []
        return [*lines, TOWNS_CREDIT] if self.towns else lines


def view_of(result: ResultContent, view: Grid | None = None) -> MapView:
    """By default the view holds the whole result."""
    area = [] if result.area is None else _lines(result.area)
    view = view or _view(result, area)
    contrast = 18 if result.zones else 38  # gentler under the colours, which must stay true to the legend
    ground_grid = _coarser(view, RELIEF_STEP_PX)
    ground = None if result.relief_m is None else _hill_shade(ground_grid, result.relief_m, contrast)
    box = box_deg(view)
    shores = coastlines(*box)
    if ground is not None and not shores and (ground != SEA).mean() > 0.1:
        ground = np.where(ground == SEA, np.uint8(LEVEL), ground)  # inland, a gap in the terrain is not sea
    has_own_coast = ground is not None and _coast_step_m(ground != SEA, ground_grid) < COASTLINE_STEP_M
    is_inland = ground is not None and (ground != SEA).all()  # where the lines are those of lakes
    coasts = [] if has_own_coast and not is_inland else _visible(shores, view)
    least_population = 1000 if view.width * view.resolution_m < LOCAL_WIDTH_M else 15000
    return MapView(
        view,
        ground_grid,
        ground,
        coasts,
        _visible(borders(*box), view),
        area,
        *_regions(result.regions, view, box),
        towns(*box, least_population, MOST_TOWNS),
    )


def edge_m(grid: Grid, count: int = 16) -> tuple[Floats, Floats]:
    """Points round the edge of a grid."""
    west, south, east, north = grid.bounds_m
    along, corners = np.linspace(0, 4, 4 * count + 1), range(5)
    return (
        np.interp(along, corners, [west, east, east, west, west]),
        np.interp(along, corners, [south, south, north, north, south]),
    )


def cell_position(grid: Grid, lat: Floats, lon: Floats) -> tuple[Floats, Floats]:
    """Column and row, counted from the grid's north-west corner, with their fractions."""
    x_m, y_m = grid.project(lat, lon)
    west_m, _, _, north_m = grid.bounds_m
    return (x_m - west_m) / grid.resolution_m, (north_m - y_m) / grid.resolution_m


def place(grid: Grid, column: Floats, row: Floats) -> Line:
    """The inverse of `cell_position`."""
    west_m, _, _, north_m = grid.bounds_m
    return grid.unproject(west_m + column * grid.resolution_m, north_m - row * grid.resolution_m)


def box_deg(grid: Grid) -> tuple[float, float, float, float]:
    """West, south, east and north of a grid; the longitudes run on past 180° rather than jump."""
    lat, lon = place(grid, *np.meshgrid(np.linspace(0, grid.width, 33), np.linspace(0, grid.height, 33)))
    west, east = unwrapped(lon, grid.lon).min(), unwrapped(lon, grid.lon).max()
    limits = [lat.min(), lat.max()]
    for index, pole in enumerate((-90.0, 90.0)):
        column, row = cell_position(grid, np.array(pole), np.array(grid.lon))
        if 0 <= column <= grid.width and 0 <= row <= grid.height:
            west, east, limits[index] = -180, 180, pole
    return float(west), float(limits[0]), float(east), float(limits[1])


def smooth(function: Callable[[Floats, Floats], Iterable[Floats]], columns: Floats, rows: Floats) -> list[Floats]:
    """A slow, smooth function of (column, row) at every pair, interpolated from a lattice."""
    nodes = [np.linspace(at[0], at[-1] + 1e-6, int(np.clip(len(at) // 8, 3, LATTICE_NODES))) for at in (rows, columns)]
    fields = [np.asarray(field, dtype=np.float32) for field in function(*np.meshgrid(nodes[1], nodes[0]))]
    for axis, wanted in ((1, columns), (0, rows)):
        position = np.interp(wanted, nodes[axis], np.arange(len(nodes[axis])))
        before = np.minimum(position.astype(int), len(nodes[axis]) - 2)
        share = np.expand_dims((position - before).astype(np.float32), 1 - axis)
        fields = [f.take(before, axis) + np.diff(f, axis=axis).take(before, axis) * share for f in fields]
    return fields


def _visible(lines: list[Floats], view: Grid) -> list[Line]:
    """The lines without the points, ponds and islets that are too small to see."""
    pixel_deg = view.resolution_m / 111_000
    paths = np.array([shapely.linestrings(line) for line in lines], dtype=object)
    least_deg = min(40 * pixel_deg, max(1.5, 8 * pixel_deg))
    paths = paths[~shapely.is_closed(paths) | (shapely.length(paths) > least_deg)]
    simple = shapely.segmentize(shapely.simplify(paths, 0.2 * pixel_deg, preserve_topology=False), 1)
    return [(points[:, 0], points[:, 1]) for points in map(shapely.get_coordinates, simple)]


def _lines(area: shapely.Geometry) -> list[Line]:
    west, south, east, north = area.bounds
    span_deg = max(east - west, north - south)
    outline = shapely.segmentize(shapely.simplify(area, min(span_deg / 4000, 0.01)), span_deg / 100)
    rings = shapely.get_rings(shapely.get_parts(shapely.get_parts(outline)))
    return [(points[:, 1], points[:, 0]) for points in map(shapely.get_coordinates, rings)]


def _regions(
    regions: Mapping[str, shapely.Geometry], view: Grid, box: tuple[float, float, float, float]
) -> tuple[list[Line], list[tuple[str, float, float]]]:
    """The outlines of the regions in a box, and a place for each name."""
    west, south, east, north = box
    windows = [(west + turn_deg, south, east + turn_deg, north) for turn_deg in (-360, 0, 360)]
    lines, names = [], []
    for name, region in regions.items():
        simple = shapely.simplify(region, 0.2 * view.resolution_m / 111_000, preserve_topology=False)
        parts = shapely.get_parts([shapely.clip_by_rect(simple, *window) for window in windows])
        if len(parts) and (largest := parts[shapely.area(parts).argmax()]).area:
            inside = shapely.point_on_surface(largest)
            names.append((largest.area, name, inside.y, inside.x))
            outline = shapely.get_parts([shapely.clip_by_rect(simple.boundary, *window) for window in windows])
            lines += [shapely.get_coordinates(each)[:, ::-1] for each in outline if each.length]
    return _visible(lines, view), [each[1:] for each in sorted(names, reverse=True)[:MOST_REGION_NAMES]]


def _view(result: ResultContent, area: list[Line]) -> Grid:
    """A local projection that holds the zones and receivers or, where there are no zones, every site."""
    lines = [zone.grid.unproject(*edge_m(zone.grid)) for zone in result.zones] + area
    markers = [marker for marker in result.markers if not result.zones or marker.role != "emitter"]
    points = [point for marker in markers for point in ((marker.lat, marker.lon), *marker.line)]
    lat, lon = np.concatenate([*map(np.array, lines), np.array(points).reshape(-1, 2).T], axis=1)
    if len(result.zones) == 1:
        origin = result.zones[0].grid
    else:
        x, y, z = earth_centred_m(lat, lon).mean(axis=1)
        origin = Grid.around(math.degrees(math.atan2(z, math.hypot(x, y))), math.degrees(math.atan2(y, x)), 1, 1)
        middle = origin.unproject(*((at.min() + at.max()) / 2 for at in origin.project(lat, lon)))
        origin = Grid.around(round(float(middle[0]), 4), round(float(middle[1]), 4), 1, 1)
    x_m, y_m = origin.project(lat, lon)
    border = 1.08 if result.zones else 1.35
    pixel_m = max(border * max(np.ptp(x_m), np.ptp(y_m)), LEAST_WIDTH_M) / MAP_PX
    height_px = 2 * math.ceil(max(border * np.ptp(y_m) / pixel_m, LEAST_HEIGHT_SHARE * MAP_PX) / 2 - 1e-6)
    west_cell = round((x_m.min() + x_m.max()) / 2 / pixel_m) - MAP_PX // 2
    north_cell = round((y_m.min() + y_m.max()) / 2 / pixel_m) + height_px // 2
    return Grid(origin.lat, origin.lon, origin.projection, float(pixel_m), west_cell, north_cell, MAP_PX, height_px)


def _coarser(grid: Grid, step: int) -> Grid:
    """The same extent, to within a cell, in cells `step` times as wide."""
    return replace(
        grid,
        resolution_m=grid.resolution_m * step,
        west_cell=grid.west_cell // step,
        north_cell=grid.north_cell // step,
        width=grid.width // step,
        height=grid.height // step,
    )


def _cell_places(grid: Grid) -> Line:
    def upward(column: Floats, row: Floats) -> list[Floats]:  # unlike longitude, smooth at 180° and at a pole
        lat, lon = np.radians(place(grid, column, row))
        return [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]

    x, y, z = (f.astype(float).ravel() for f in smooth(upward, *(np.arange(n) + 0.5 for n in grid.shape[::-1])))
    return np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x))


def land_and_sea(grid: Grid) -> Ints:
    """Ground with no relief, by the world's land mask."""
    from rfzones.geo.terrain.landmask import OCEAN, cells_of, land_mask  # the drawing process needs no terrain

    return (land_mask().codes(*cells_of(*_cell_places(grid))) != OCEAN).reshape(grid.shape) * np.uint8(LEVEL)


def _hill_shade(grid: Grid, relief_m: Callable[[Floats, Floats], Floats], contrast: int) -> Ints:
    """Light from the north-west, with slopes exaggerated so that gentle country shows too."""
    lat, lon = _cell_places(grid)
    parts = (slice(start, start + RELIEF_POINTS) for start in range(0, grid.size, RELIEF_POINTS))
    height_m = np.concatenate([relief_m(lat[part], lon[part]) for part in parts], dtype=np.float32).reshape(grid.shape)
    to_south, to_east = np.gradient(height_m, grid.resolution_m)
    lit = np.nan_to_num(to_south + to_east)
    land = np.isfinite(height_m)
    steep = max(float(np.percentile(np.abs(lit[land][::7]), 97)) if land.any() else 0, 0.03)
    return land * _softened((LEVEL + contrast * np.tanh(lit / steep)).astype(np.uint8), land)


def _softened(light: Ints, land: Bools) -> Ints:
    """Terrain much coarser than the picture shades as flat facets, which a blur of their size rounds off."""
    change = np.abs(np.diff(light.astype(np.int16), axis=1))[land[:, 1:]].sum()
    facet_cells = float(np.abs(light[land].astype(np.int16) - LEVEL).sum() / max(change, 1))
    if facet_cells < 5:
        return light
    return np.asarray(Image.fromarray(light).filter(ImageFilter.GaussianBlur(min(facet_cells / 2, 30))))


def _coast_step_m(land: Bools, grid: Grid) -> float:
    """The mean length of the straight pieces of the terrain's own coast; infinite if there is no land."""
    if not land.any():
        return math.inf
    edges = np.diff(land, axis=0)
    pieces = (edges[:, 1:] & ~edges[:, :-1]).sum() + edges[:, 0].sum()
    return grid.resolution_m * max(edges.sum() / max(pieces, 1), 1)


def buffer_line(zone: Zone, sides: int = 240) -> Line:
    """A ring that just holds the geodesic circle of a zone with a centre and a buffer."""
    lat, lon = zone.centre or (zone.grid.lat, zone.grid.lon)
    corner_m = 1000 * (zone.buffer_km or 0) / math.cos(math.pi / sides)
    return forward(lat, lon, np.linspace(0, 360, sides + 1), corner_m)[:2]
