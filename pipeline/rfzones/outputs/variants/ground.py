"""The ground that one variant's zones add to another's, and the ground that they free."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import shapely

from rfzones.arrays import Bools, Ints
from rfzones.geo.grid import Grid
from rfzones.outputs.gis.polygons import area_km2, assessed_geometry, cells_geometry, merged_geometry
from rfzones.outputs.result import CellState, ResultContent, Zone


def added_km2(first: ResultContent, other: ResultContent) -> float:
    """The area that exceeds in `other`, and is known not to in `first`. With the two exchanged, the area freed."""
    if not other.zones:
        return 0.0
    changed = list(_changed_cells(first, other))
    if len(first.zones) == len(other.zones) == 1 and _share_cells(first.zones[0].grid, other.zones[0].grid):
        return other.zones[0].grid.area_km2(np.flatnonzero(changed[0]))
    ground = shapely.union_all([cells_geometry(zone.grid, new) for zone, new in zip(other.zones, changed, strict=True)])
    for state in (CellState.EXCEEDS, CellState.UNKNOWN):
        ground -= merged_geometry(first.zones, state)
    if not is_clear_outside(first):
        ground &= shapely.union_all([shapely.Polygon(), *map(assessed_geometry, first.zones)])
    return 0.0 if ground.is_empty else area_km2(ground)


def is_clear_outside(result: ResultContent) -> bool:
    """Whether the ground round its maps was searched, and nothing found."""
    searched = all(zone.details.get("searched_to_km") and not zone.truncated for zone in result.zones)
    return bool(result.zones) and searched and result.area is None


def _changed_cells(first: ResultContent, other: ResultContent) -> Iterator[Bools]:
    """For each of the other's zones, its exceeding cells less those that the same zone of `first` rules out.

    Taken cell by cell, a zone that only grows frees exactly nothing; outlines would leave slivers.
    """
    earlier = {zone.id: zone for zone in first.zones}
    for zone in other.zones:
        new = zone.state == CellState.EXCEEDS
        twin = first.zones[0] if len(first.zones) == 1 else earlier.get(zone.id)
        if twin and _share_cells(twin.grid, zone.grid):
            state = _state_on(zone.grid, twin)
            may_be_clear = is_clear_outside(first) or len(first.zones) > 1
            new &= (state == CellState.PASSES) | ((state == CellState.OUTSIDE) & may_be_clear)
        yield new


def _share_cells(first: Grid, second: Grid) -> bool:
    extent = {name: getattr(second, name) for name in ("west_cell", "north_cell", "width", "height")}
    return replace(first, **extent) == second


def _state_on(grid: Grid, zone: Zone) -> Ints:
    """A zone's states on another part of the same lattice."""
    rows = np.arange(grid.height) + zone.grid.north_cell - grid.north_cell
    columns = np.arange(grid.width) + grid.west_cell - zone.grid.west_cell
    framed = np.pad(zone.state, 1, constant_values=CellState.OUTSIDE)
    return framed[np.clip(rows + 1, 0, zone.grid.height + 1)][:, np.clip(columns + 1, 0, zone.grid.width + 1)]
