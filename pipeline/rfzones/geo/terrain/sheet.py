"""The terrain as the paths from one site see it: a lattice of samples without end."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rfzones.arrays import Floats
from rfzones.geo.terrain.blocks import BLOCK, Ground
from rfzones.geo.terrain.lattice import Box, Lattice, unwrapped
from rfzones.storage import content_key


@dataclass(frozen=True)
class Surface:
    """A rectangle of a sheet. The arrays are indexed [row - row0, column - column0] and are the caller's."""

    column0: int
    row0: int
    height_m: NDArray[np.float32]
    """Above mean sea level: 0 at sea, the water's height on a lake, NaN where land terrain is missing."""
    zone: NDArray[np.uint8]
    clutter_m: NDArray[np.float32] | None
    key: str
    """Differs whenever the arrays or their place on Earth do."""


@dataclass(frozen=True)
class Sheet:
    """A lattice that is continuous round a site."""

    ground: Ground
    lattice: Lattice
    site_lon: float

    def pixels(self, lats: ArrayLike, lons: ArrayLike) -> tuple[Floats, Floats]:
        """The fractional columns and rows of points. Whole numbers are the height samples."""
        lats, lons = np.broadcast_arrays(np.asarray(lats, float), np.asarray(lons, float))
        return self.lattice.pixels(lats, unwrapped(lons, self.site_lon))

    def window(self, column_min: int, row_min: int, column_max: int, row_max: int) -> Surface:
        """The samples within inclusive bounds, which may reach beyond the data."""
        box = Box(int(column_min), int(row_min), int(column_max - column_min) + 1, int(row_max - row_min) + 1)
        height_m, zone = np.empty(box.shape, np.float32), np.empty(box.shape, np.uint8)
        clutter_m = np.empty(box.shape, np.float32) if self.ground.clutter else None
        keys = []
        for square in box.squares(BLOCK):
            block, part = self.ground.block(self.lattice, square), square.overlap(box)
            assert part is not None
            target, piece = part.within(box), part.within(square)
            height_m[target], zone[target] = block.height_m[piece], block.zone[piece]
            if clutter_m is not None and block.clutter_m is not None:
                clutter_m[target] = block.clutter_m[piece]
            keys.append(block.key)
        return Surface(box.column0, box.row0, height_m, zone, clutter_m, content_key(self.lattice, box, keys))
