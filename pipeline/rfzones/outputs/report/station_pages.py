"""In a study of many stations, a page for each that has a zone: its own map and its figures."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from rfzones.geo.grid import Grid
from rfzones.outputs.pictures.view import MapView, view_of
from rfzones.outputs.result import ResultContent, Zone
from rfzones.outputs.text import buffer_text, shortened, shown

MOST_PAGES = 80
MAP_PX = 760
COMPASS = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")


@dataclass(frozen=True)
class StationPage:
    id: str
    facts: list[tuple[str, str]]
    distances: dict[str, str]  # by point of the compass
    truncated: bool
    picture: Path


def paged_zones(result: ResultContent) -> list[Zone]:
    """The zones that deserve a page, the widest first."""
    if result.summary.get("analysis") != "exclusion" or len(result.zones) < 2:
        return []
    return sorted((zone for zone in result.zones if zone.area_km2), key=lambda zone: -(zone.buffer_km or 0.0))


def station_view(result: ResultContent, zone: Zone) -> tuple[ResultContent, MapView]:
    """The result cut down to one zone, in a view that just holds its buffer. It has no hill shading, for speed."""
    grid = zone.grid
    radius_m = max(1150 * (zone.buffer_km or 0.0), 10 * grid.resolution_m)
    view = Grid.around(grid.lat, grid.lon, radius_m, 2 * radius_m / MAP_PX)
    summary = result.summary | {
        "name": f"The zone of {shortened(zone.id, 30)} alone: other stations' zones are not shown"
    }
    alone = ResultContent(summary, zones=[zone], markers=result.markers, area=result.area, regions=result.regions)
    return alone, view_of(alone, view)


def station_page(result: ResultContent, zone: Zone, picture: Path) -> StationPage:
    types = {entry["id"]: entry.get("type") for entry in result.summary.get("receivers", ())}
    facts = {
        "Buffer": buffer_text(zone.buffer_km or 0.0, zone.truncated),
        "Area in exceedance": f"{'at least ' * zone.truncated}{shown(zone.area_km2)} km²",
        "Set by": zone.criterion,
        "Type": types.get(zone.id),
        "Place": f"{shown(zone.grid.lat, 'lat')}, {shown(zone.grid.lon, 'lon')}",
        "Unknown": (unknown_km2 := zone.details.get("unknown_km2")) and f"{shown(unknown_km2)} km²",
        "Note": zone.details.get("note"),
    }
    distances = _by_compass(result.tables.get("buffers"), zone)
    return StationPage(
        zone.id, [(name, value) for name, value in facts.items() if value], distances, zone.truncated, picture
    )


def _by_compass(buffers: pd.DataFrame | None, zone: Zone) -> dict[str, str]:
    """The greatest distance in each eighth of the compass."""
    if buffers is None or "azimuth_deg" not in buffers:
        return {}
    rows = buffers[buffers["receiver"] == zone.id]
    greatest_km = rows["distance_km"].groupby(np.rint(rows["azimuth_deg"] / 45).astype(int) % 8).max()
    return {COMPASS[point]: buffer_text(km, False).removesuffix(" km") for point, km in greatest_km.dropna().items()}
