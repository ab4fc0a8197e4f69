"""The data of the report's interactive map.

Each zone travels on its own grid, packed; the page projects it, so a click reads the cell that was computed.
"""

import base64
import math
import re
from importlib.resources import files
from typing import Any

import numpy as np
import shapely

from rfzones.arrays import Floats, Ints
from rfzones.geo.geodesy import unwrapped
from rfzones.geo.grid import Grid
from rfzones.outputs import palette, wording
from rfzones.outputs.gis.rasters import QUANTITIES, SHADED
from rfzones.outputs.packing import deflated
from rfzones.outputs.pictures.thinning import least_in_blocks, worst_cells
from rfzones.outputs.pictures.view import LEVEL, Line, MapView, box_deg, buffer_line, edge_m, land_and_sea
from rfzones.outputs.report.slider import has_slider, settled_shades, slider_data
from rfzones.outputs.result import Marker, ResultContent, Zone
from rfzones.outputs.symbols import SYMBOLS, symbol_of
from rfzones.outputs.text import buffer_text, printable, shortened, shown

MAX_VALUES = 6_500_000  # in all the zones' rasters together
MAX_PACKED_BYTES = 9_000_000
MAX_MARKERS = 15_000
MAX_LINE_POINTS = 30_000  # of each kind of line
MAX_NAMED_EMITTERS = 20_000
SURROUNDING_CELLS = 250  # from the middle to the edge
MERCATOR_LIMIT_DEG = 84
PACKED_AT_ONCE = 1 << 16
NO_VALUE = -(2**21)


def leaflet_source() -> tuple[str, str]:
    """Leaflet's script and style sheet, less their references to other files."""
    data = files("xstatic.pkg.leaflet") / "data"
    script, style = ((data / name).read_text(encoding="utf-8") for name in ("leaflet.js", "leaflet.css"))
    return re.sub(r"//# sourceMappingURL=.*", "", script), re.sub(r"url\([^)]*\)", "none", style)


def packed_zones(zones: list[Zone], for_slider: bool = False) -> list[dict[str, Any]]:
    """The zones' cells, thinned to the worst of each block until they fit the report."""
    values = sum(zone.grid.size * max(len(zone.rasters), 1) for zone in zones)
    step = max(1, math.ceil(math.sqrt(values / MAX_VALUES)))
    while True:
        packed = [_packed_zone(zone, step, for_slider) for zone in zones]
        size = sum(len(text) for zone in packed for text in (zone["shades"], *zone["values"].values()))
        if size <= MAX_PACKED_BYTES or step >= max(max(zone.grid.shape) for zone in zones):
            return packed
        step = math.ceil(step * math.sqrt(size / MAX_PACKED_BYTES))


def map_data(result: ResultContent, scene: MapView) -> dict[str, Any]:
    view, zones = scene.view, packed_zones(result.zones, has_slider(result))
    box = box_deg(view)
    is_polar = max(-box[1], box[3]) > MERCATOR_LIMIT_DEG and abs(view.lat) > 60
    buffered = [zone for zone in result.zones if zone.centre and zone.buffer_km]
    markers = sorted(result.markers, key=_importance)[-MAX_MARKERS:]
    emitters = result.tables.get("emitters")
    return {
        "pole": math.copysign(1, view.lat) if is_polar else 0,
        "centreLon": view.lon,
        "zones": [packed | {"extent": _corners(z.grid, view)} for packed, z in zip(zones, result.zones, strict=True)],
        "ground": None if scene.ground is None else {"grid": _grid(scene.ground_grid), "cells": _pack(scene.ground)},
        "surroundings": None if result.zones or scene.ground is None else _surroundings(view),
        "drawsCoast": not scene.coasts,
        "coasts": _paths(scene.coasts, view),
        "borders": _paths(scene.borders, view),
        "area": _paths(scene.area, view),
        "regions": _paths(scene.regions, view),
        "regionNames": [_named_place(*each, view) for each in scene.region_names],
        "towns": [_named_place(town.name, town.lat, town.lon, view) for town in scene.towns],
        "symbols": SYMBOLS,
        "slider": slider_data(result) if has_slider(result) else None,
        "buffers": [
            {"label": f"{printable(z.id)}: buffer {buffer_text(z.buffer_km or 0, z.truncated)}", "path": path}
            for z in buffered
            for path in _paths([buffer_line(z, min(240, max(24, MAX_LINE_POINTS // len(buffered))))], view)
        ],
        "markers": [_marker(marker, view) for marker in markers],
        "markersLeftOut": len(result.markers) - len(markers),
        "emitters": []
        if emitters is None or "id" not in emitters
        else [printable(i) for i in emitters["id"][:MAX_NAMED_EMITTERS]],
        "quantities": [[name, q.label, q.unit, q.decimals] for name, q in QUANTITIES.items()],
        "exceedance": wording.exceedance(result.summary),
        "colours": {
            "shades": [palette.rgb(shade.colour) for shade in palette.SHADES],
            **{name.lower(): palette.rgb(getattr(palette, name)) for name in ("STRIPE", "DOT", "LAND", "SEA", "COAST")},
            "ink": palette.INK,
            "border": palette.BORDER,
            "region": palette.REGION,
            "town": palette.TOWN,
        },
        "unknown": palette.UNKNOWN,
        "level": LEVEL,
        "noValue": NO_VALUE,
    }


def _surroundings(view: Grid) -> dict[str, Any]:
    """Plain land and sea well beyond the view, since the page's frame and projection are not the picture's."""
    radius_m = min(1.5 * view.width * view.resolution_m, 19e6)
    grid = Grid.around(view.lat, view.lon, radius_m, radius_m / SURROUNDING_CELLS)
    return {"grid": _grid(grid), "cells": _pack(land_and_sea(grid))}


def _grid(grid: Grid, step: int = 1) -> dict[str, Any]:
    west_m, _, _, north_m = grid.bounds_m
    return {
        "lat": grid.lat, "lon": grid.lon, "projection": grid.projection, "west": west_m, "north": north_m,
        "cell": grid.resolution_m, "width": grid.width, "height": grid.height, "step": step,
    }  # fmt: skip


def _pack(cells: Ints) -> str:
    return base64.b64encode(deflated([cells])).decode()


def _packed_zone(zone: Zone, step: int, for_slider: bool) -> dict[str, Any]:
    shades, values = worst_cells(zone, step, [name for name in QUANTITIES if name in zone.rasters])
    if for_slider:  # at another power, another cell of a block may be its worst
        values["max_eirp_dbw"] = least_in_blocks(zone.rasters["max_eirp_dbw"], step)
    return {
        "id": printable(zone.id),
        "grid": _grid(zone.grid, step),
        "shades": _pack(shades),
        "settled": _pack(settled_shades(zone, step)) if for_slider else None,
        "values": {name: _pack_values(name, cells) for name, cells in values.items()},
    }


def _pack_values(name: str, values: Floats) -> str:
    """Whole steps, as differences from the cell before (sign in the lowest bit), in three byte planes."""
    planes, before = np.empty((3, values.size), np.uint8), np.int32(0)
    for start in range(0, values.size, PACKED_AT_ONCE):
        part = slice(start, start + PACKED_AT_ONCE)
        steps = values.ravel()[part] * np.float32(10 ** QUANTITIES[name].decimals)
        steps = np.floor(steps) if name in (*SHADED, "max_eirp_dbw") else np.rint(steps)  # never toward safety
        whole = np.fmax(np.clip(steps, NO_VALUE + 1, -NO_VALUE - 1), NO_VALUE).astype("<i4")
        change, before = np.diff(whole, prepend=before), whole[-1]
        planes[:, part] = ((change << 1) ^ (change >> 31)).view(np.uint8).reshape(-1, 4)[:, :3].T
    return _pack(planes)


def _points(lat: Floats, lon: Floats, view: Grid) -> Floats:
    """Longitudes run on past 180°, so that the map is one piece."""
    lon = np.unwrap(lon, period=360)
    return np.column_stack([lat, lon + unwrapped(lon.mean(), view.lon) - lon.mean()])


def _named_place(name: str, lat: float, lon: float, view: Grid) -> list[Any]:
    return [shortened(name, 40), round(lat, 5), round(float(unwrapped(np.array(lon), view.lon)), 5)]


def _corners(grid: Grid, view: Grid) -> list[list[float]]:
    return np.round(_points(*grid.unproject(*edge_m(grid, 2)), view), 5).tolist()


def _paths(lines: list[Line], view: Grid) -> list[list[list[float]]]:
    paths = np.array([shapely.linestrings(_points(*line, view)) for line in lines if len(line[0]) > 1], dtype=object)
    tolerance_deg = 0.2 * view.resolution_m / 111_000
    while shapely.get_num_coordinates(paths).sum() > MAX_LINE_POINTS:
        long_enough = paths[shapely.length(paths) > 4 * tolerance_deg]
        paths = shapely.simplify(long_enough, tolerance_deg, preserve_topology=False)
        tolerance_deg *= 2
    return [np.round(shapely.get_coordinates(path), 5).tolist() for path in paths]


def _importance(marker: Marker) -> tuple[bool, bool, bool]:
    """Later markers are drawn on top, and the first are left out if there are too many."""
    return (
        marker.role in ("receiver", "worst", "route"),
        marker.verdict == "exceeds",
        marker.verdict == "unknown",
    )


def _marker(marker: Marker, view: Grid) -> dict[str, Any]:
    margin = "" if marker.margin_db is None else f", margin {shown(marker.margin_db, 'margin_db')} dB"
    lat, lon = np.array(marker.line or [(marker.lat, marker.lon)]).T
    path = np.round(_points(lat, lon, view), 6).tolist()
    return {
        "id": shortened(marker.id, 80),
        "role": marker.role,
        "symbol": symbol_of(marker.role, marker.verdict),
        "colour": palette.site_colour(marker.role, marker.verdict),
        "label": wording.site_label(marker.role, marker.verdict) + margin,
        "path": path,
        "names": [shortened(name, 28) for name in marker.point_names],
        "shade": palette.shade_of(marker.verdict, marker.margin_db),
    }
