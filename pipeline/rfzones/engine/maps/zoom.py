"""Single places found by cutting cells into thirds, again and again: the farthest that exceeds, and the worst."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from rfzones.arrays import Floats, Ints
from rfzones.engine.maps.cells import CellResults
from rfzones.engine.maps.scenario import Scenario
from rfzones.geo.grid import Grid

CUTS = 3
CELLS_CUT_AT_ONCE = 64
INWARD_SHARES = (1, 0.99, 0.98, 0.96, 0.93, 0.9)  # of the way out to a cell


class Spot(NamedTuple):
    lat: float
    lon: float
    distance_m: float  # from the grid's origin


def _spot(grid: Grid, cell: int, distance_m: Floats | float) -> Spot:
    lat, lon = grid.unproject(*grid.centres_m(np.array([cell])))
    return Spot(float(lat[0]), float(lon[0]), float(distance_m))


def _exactly(scenario: Scenario) -> Scenario:
    return replace(scenario, env=replace(scenario.env, exact=True, allows_gaps=True), with_headroom=False)


def outermost(grid: Grid, exceeding: Ints) -> Ints:
    """Those of the cells that may hold the farthest place, the farthest first."""
    nearest_m, farthest_m = grid.distances_m(exceeding)
    outer = np.flatnonzero(farthest_m >= nearest_m.max(initial=0))
    return exceeding[outer[np.lexsort((exceeding[outer], -farthest_m[outer]))[:CELLS_CUT_AT_ONCE]]]


def farthest_place(scenario: Scenario, grid: Grid, exceeding: Ints) -> Spot:
    """The farthest place that exceeds, to a 27th of a cell, so that it is the same on any grid."""
    if not scenario.whole:
        distance_m = np.hypot(*grid.centres_m(exceeding))
        return _spot(grid, exceeding[distance_m.argmax()], distance_m.max())
    scenario = _exactly(scenario)
    spots: list[Spot] = []
    for _ in range(CUTS):
        exceeding = outermost(grid, exceeding)
        finer, parts = grid.thirds(exceeding)
        exceeds = scenario.sweep_cells(finer, parts.ravel()).exceeds.reshape(parts.shape)
        # A cell may exceed by an allowance alone, which its parts do not need. It counts from its near side.
        unconfirmed = exceeding[~exceeds.any(axis=1)]
        spots += map(partial(_spot, grid), unconfirmed, grid.distances_m(unconfirmed)[0])
        if not len(exceeding := parts[exceeds]):
            break
        grid = finer
    else:
        farthest_m = grid.distances_m(exceeding)[1]
        spots.append(_spot(grid, exceeding[farthest_m.argmax()], farthest_m.max()))
    return max(spots, key=lambda each: each.distance_m)


def exceeding_near(scenario: Scenario, grid: Grid, spot: Spot, outer: Ints) -> tuple[float, float]:
    """The farthest place whose own link exceeds, round a spot or just inside the `outer` cells. If there is none, the
    spot, which may exceed by an allowance alone."""
    steps_m = grid.resolution_m * np.array([0, -1 / 27, 1 / 27, -1 / 9, 1 / 9, -1 / 3, 1 / 3])
    around_m = np.reshape(np.meshgrid(steps_m, steps_m), (2, -1)) + np.reshape(grid.project(spot.lat, spot.lon), (2, 1))
    inward_m = np.multiply.outer(grid.centres_m(outermost(grid, outer)), INWARD_SHARES).reshape(2, -1)
    x_m, y_m = np.hstack([around_m, inward_m])
    lat, lon = grid.unproject(x_m, y_m)
    farthest = np.argmax(np.hypot(x_m, y_m) * _exactly(scenario).judge_at(lat, lon).exceeds)
    return float(lat[farthest]), float(lon[farthest])


def worst_place(scenario: Scenario, grid: Grid, cell: int) -> Spot:
    """The place in a cell with the least margin, and among equals the most power."""
    for _ in range(CUTS * scenario.whole):
        finer, parts = grid.thirds(np.array([cell]))
        grid, cell = finer, worst_cell(_exactly(scenario).sweep_cells(finer, parts.ravel()))[2]
    return _spot(grid, cell, np.hypot(*grid.centres_m(np.array(cell))))


def worst_cell(results: CellResults) -> tuple[float, float, int]:
    """The least margin, where unknown counts as zero, and among equals the most power; then the cell."""
    margin_db = np.nan_to_num(results.rasters["margin_db"])
    weakness_db = -np.nan_to_num(results.rasters["received_power_dbw"], nan=-1e9)
    place = int(np.where(margin_db == margin_db.min(), weakness_db, np.inf).argmin())
    return float(margin_db[place]), float(weakness_db[place]), int(results.index[place])
