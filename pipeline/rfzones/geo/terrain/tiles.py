"""One-degree tiles, named for their south-west corners."""

import numpy as np

from rfzones.arrays import Floats

Tile = tuple[int, int]


def tiles_of(lats: Floats, lons: Floats) -> list[Tile]:
    """The south and west edges of the tiles that hold these points."""
    index = np.clip(np.floor(lats) + 90, 0, 179).astype(int) * 360 + (np.floor(lons).astype(int) + 180) % 360
    return [(int(tile) // 360 - 90, int(tile) % 360 - 180) for tile in np.flatnonzero(np.bincount(index))]


def corner_names(tile: Tile) -> tuple[str, str]:
    """A tile's latitude and longitude as its name spells them: N37 and W122."""
    south, west = tile
    return f"{'S' if south < 0 else 'N'}{abs(south):02}", f"{'W' if west < 0 else 'E'}{abs(west):03}"
