"""How far real summits may stand above the built-in heights, which smooth them away."""

import math

import numpy as np

from rfzones.arrays import Bools, Floats
from rfzones.geo.terrain import p1511
from rfzones.geo.terrain.landmask import cells_of, land_mask
from rfzones.geo.terrain.water import CELL_M

REACH_M = 5000.0
# These are ours [assumed]. docs/terrain.md says what they were fitted to.
RELIEF_SAMPLES = 6  # each way, so about 50 km
LEAST_M = 20.0
ROOT_FACTOR = 12.0  # in root metres: low hills lose more of their height to the smoothing than ranges do
ISLAND_SEA_SHARE = 0.75
ISLAND_FACTOR = 20.0  # a small island's height is averaged with the sea round it
ISLAND_MOST_M = 1000.0


def allowance_m(lats: Floats, lons: Floats) -> Floats:
    """The height above the built-in terrain at each point that no ground within 5 km should reach."""
    heights_m, index = p1511.neighbourhoods_m(lats, lons, RELIEF_SAMPLES)
    relief_m = np.ptp(heights_m, axis=1).astype(float)
    on_island = (heights_m == 0).mean(axis=1) >= ISLAND_SEA_SHARE
    island_m = on_island * np.minimum(ISLAND_FACTOR * relief_m, ISLAND_MOST_M)
    above_m = LEAST_M + relief_m + np.maximum(ROOT_FACTOR * np.sqrt(relief_m), island_m)
    return np.where(_far_from_land(lats, lons), 0.0, above_m[index])


def _far_from_land(lats: Floats, lons: Floats) -> Bools:
    mask, (columns, rows) = land_mask(), cells_of(lats, lons)
    across = np.ceil(REACH_M / CELL_M / np.maximum(np.cos(np.radians(lats)), 0.01)).astype(int)
    afloat = np.ones(lats.size, bool)
    for shift in range(-(up := math.ceil(REACH_M / CELL_M)), up + 1):
        afloat[afloat] = mask.all_water((columns - across)[afloat], (columns + across)[afloat], rows[afloat] + shift)
    return afloat
