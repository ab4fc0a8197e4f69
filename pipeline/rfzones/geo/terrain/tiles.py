"""One-degree tiles, named for their south-west corners."""

import math

import numpy as np

from rfzones.arrays import Floats
from rfzones.geo.terrain.lattice import Bounds

Tile = tuple[int, int]


def tiles_of(lats: Floats, lons: Floats) -> list[Tile]:
    """The south and west edges of the tiles that hold these points."""
    index = np.clip(np.floor(lats) + 90, 0, 179).astype(int) * 360 + (np.floor(lons).astype(int) + 180) % 360
    return [(int(tile) // 360 - 90, int(tile) % 360 - 180) for tile in np.flatnonzero(np.bincount(index))]


def tiles_in(bounds: Bounds) -> list[tuple[Tile, int]]:
    """The tiles that touch a box, each with the whole turns by which the box's longitudes differ from its own."""
    return [
        ((south, (west + 180) % 360 - 180), (west + 180) // 360)
        for south in range(math.floor(bounds.south), math.floor(bounds.north) + 1)
        for west in range(math.floor(bounds.west), math.floor(bounds.east) + 1)
    ]


def corner_names(tile: Tile) -> tuple[str, str]:
    """A tile's latitude and longitude as its name spells them: N37 and W122."""
    south, west = tile
    return f"{'S' if south < 0 else 'N'}{abs(south):02}", f"{'W' if west < 0 else 'E'}{abs(west):03}"
