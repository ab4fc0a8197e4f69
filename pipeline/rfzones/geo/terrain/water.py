"""Where the sea is, and P.452's radio-climatic zones, from the land mask and the heights together.

The mask's cells are 2.3 km wide, so it says only where water may be. Near a shore the heights decide.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from rfzones.arrays import Bools, Floats
from rfzones.geo.terrain.landmask import (
    CELLS_PER_DEGREE,
    COLUMNS,
    LAND,
    OCEAN,
    SMALL_LAKE,
    cells_of,
    land_mask,
)
from rfzones.geo.terrain.lattice import METRES_PER_DEGREE, Box
from rfzones.geo.terrain.spec import COASTAL, INLAND, SEA

# Zone A1 of P.452-18, Table 2: land up to 100 m above the water and within 50 km of zone B [second-hand].
COASTAL_HEIGHT_M = 100.0
COASTAL_REACH_M = 50_000.0

# These are ours [assumed].
SEA_LEVEL_TOLERANCE_M = 0.05
OFFSHORE_TOLERANCE_M = 2.0  # tide and noise, where the mask has no land nearby
LAKE_TOLERANCE_M = 15.0  # the error in a large lake's level
DEEPEST_POLDER_M = -12.0
LOWEST_LAND_M = -450.0  # the Dead Sea's shore is near -440 m

CELL_M = METRES_PER_DEGREE / CELLS_PER_DEGREE
TILE_CELLS = 96

# How a cell lies to the ocean, from farthest inland to farthest out. A neighbour is one of the eight.
FAR, TWO_CELLS_INLAND, BESIDE_OCEAN, BESIDE_LAND, OFFSHORE = range(5)


@dataclass(frozen=True)
class Shore:
    """What the mask says about each of some points."""

    code: NDArray[np.uint8]
    seaward: NDArray[np.uint8]
    coastal_below_m: Floats
    """The height up to which land is coastal; minus infinity out of reach of zone B."""

    def level_m(self) -> Floats:
        """The height of the sea or large lake; NaN elsewhere."""
        return land_mask().level_m.take(self.code)

    def impossible(self, height_m: Floats) -> Bools:
        """Where a value is too low for land and too far from water to be its bed."""
        return (height_m < LOWEST_LAND_M) & (self.code == LAND) & (self.seaward == FAR)

    def under_sea(self, height_m: Floats) -> Bools:
        """Where a measured height is the sea's surface or its bed."""
        at_sea_level = np.abs(height_m) <= SEA_LEVEL_TOLERANCE_M
        return (
            ((self.seaward >= TWO_CELLS_INLAND) & (at_sea_level | (height_m < DEEPEST_POLDER_M)))
            | ((self.seaward >= BESIDE_LAND) & (height_m < 0))
            | ((self.seaward == OFFSHORE) & (height_m <= OFFSHORE_TOLERANCE_M))
        )

    def flooded(self, height_m: Floats) -> tuple[Floats, Bools]:
        """Measured heights with water at its surface, even where they are NaN; and where zone B is."""
        if (self.code == LAND).all() and not self.seaward.any():
            return height_m, np.zeros(height_m.shape, bool)
        water = self.under_sea(height_m) | (np.isnan(height_m) & (self.code == OCEAN))
        height_m = np.where(water, np.float32(0), height_m)
        if self.code.max() >= SMALL_LAKE:
            level_m = self.level_m()
            lake = (self.code > SMALL_LAKE) & ~(height_m > level_m + LAKE_TOLERANCE_M)
            height_m = np.where(lake & ~(height_m >= level_m - LAKE_TOLERANCE_M), level_m, height_m)
            height_m[(self.code == SMALL_LAKE) & (height_m < LOWEST_LAND_M)] = LOWEST_LAND_M
            water |= lake
        return height_m, water

    def zones(self, height_m: Floats, water: Bools) -> NDArray[np.uint8]:
        """The radio-climatic zone of each point."""
        zone = np.where(height_m <= self.coastal_below_m, np.uint8(COASTAL), np.uint8(INLAND))
        zone[water] = SEA
        return zone


def shore_at(lats: Floats, lons: Floats) -> Shore:
    """The mask at points that lie close together, with continuous longitudes."""
    columns, rows = cells_of(lats, lons)
    box = Box.round(columns, rows)
    code, seaward, below_m = (np.empty(box.shape, kind) for kind in (np.uint8, np.uint8, np.float32))
    for square in box.squares(TILE_CELLS):
        tile, part = _tile(square.column0 % COLUMNS, square.row0), square.overlap(box)
        assert part is not None
        for whole, piece in (code, tile.code), (seaward, tile.seaward), (below_m, tile.coastal_below_m):
            whole[part.within(box)] = piece[part.within(square)]
    if rows.ndim == 2 and rows.shape[1] == 1 and columns.shape[0] == 1:  # a north-up lattice: much quicker
        across, down = columns[0] - box.column0, rows[:, 0] - box.row0
        return Shore(*(whole[:, across].take(down, axis=0) for whole in (code, seaward, below_m)))
    cells = (rows - box.row0) * box.columns + (columns - box.column0)
    return Shore(code.take(cells), seaward.take(cells), below_m.take(cells))


@lru_cache(maxsize=512)
def _tile(column0: int, row0: int) -> Shore:
    tile = Box(column0, row0, TILE_CELLS, TILE_CELLS)
    reach_rows = math.ceil(COASTAL_REACH_M / CELL_M) + 1
    rows = np.arange(row0 - reach_rows, row0 + TILE_CELLS + reach_rows)
    width_m = CELL_M * np.abs(np.cos(np.radians((rows + 0.5) / CELLS_PER_DEGREE - 90)))
    reach_columns = min(math.ceil(COASTAL_REACH_M / width_m.min()) + 1, 10 * TILE_CELLS)
    around = Box(column0 - reach_columns, int(rows[0]), TILE_CELLS + 2 * reach_columns, rows.size)
    mask = land_mask()
    codes = mask.codes(around.column0 + np.arange(around.columns)[None, :], rows[:, None])
    below_m = np.full(tile.shape, -np.inf, np.float32)
    for code in np.flatnonzero(np.bincount(codes.ravel(), minlength=mask.level_m.size) > 0):
        if not np.isnan(level_m := mask.level_m[code]):
            near = _within_reach(codes == code, width_m, *tile.within(around))
            below_m[near] = np.maximum(below_m[near], level_m + COASTAL_HEIGHT_M)
    ocean = codes[tile.grown(2).within(around)] == OCEAN
    beside = dilated(ocean)
    steps = dilated(beside), beside, ocean, ~dilated(~ocean)
    seaward = np.array(steps).sum(axis=0).astype(np.uint8)[2:-2, 2:-2]
    return Shore(codes[tile.within(around)].copy(), seaward, below_m)


def _within_reach(water: Bools, width_m: Floats, rows: slice, columns: slice) -> Bools:
    """Which cells of the middle of `water` lie within the coastal reach of its edge."""
    if water[rows, columns].all():
        return water[rows, columns]
    index = np.arange(water.shape[1], dtype=np.float32)
    to_west = index - np.maximum.accumulate(np.where(water, index, -np.inf), axis=1)
    to_east = np.minimum.accumulate(np.where(water, index, np.inf)[:, ::-1], axis=1)[:, ::-1] - index
    along_m2 = (np.minimum(to_west, to_east)[:, columns] * width_m[:, None].astype(np.float32)) ** 2
    near = np.zeros(water[rows, columns].shape, bool)
    for shift in range(-rows.start, rows.start + 1):
        left_m2 = (COASTAL_REACH_M + CELL_M / 2) ** 2 - (shift * CELL_M) ** 2
        near |= along_m2[rows.start + shift : rows.stop + shift] <= left_m2
    return near


def dilated(cells: Bools) -> Bools:
    """The cells and their eight neighbours."""
    tall = cells.copy()
    tall[1:] |= cells[:-1]
    tall[:-1] |= cells[1:]
    wide = tall.copy()
    wide[:, 1:] |= tall[:, :-1]
    wide[:, :-1] |= tall[:, 1:]
    return wide
