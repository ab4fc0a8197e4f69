"""The terrain as the paths from one site see it: a lattice of samples without end."""

import mmap
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from rfzones.arrays import Floats
from rfzones.geo.geodesy import unwrapped
from rfzones.geo.terrain.blocks import BLOCK, Ground
from rfzones.geo.terrain.lattice import Box, Lattice
from rfzones.storage import content_key

SPARSE_ABOVE_BYTES = 32_000_000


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

    def window(
        self, column_min: int, row_min: int, column_max: int, row_max: int, wanted: Floats | None = None
    ) -> Surface:
        """The samples within inclusive bounds, which may reach beyond the data.

        `wanted` holds rows of such bounds. Blocks that none of them touches are neither read nor filled in, and
        take no memory, so a long thin path costs only its own length.
        """
        box = Box(int(column_min), int(row_min), int(column_max - column_min) + 1, int(row_max - row_min) + 1)
        height_m, zone = _blank(box, np.float32), _blank(box, np.uint8)
        clutter_m = _blank(box, np.float32) if self.ground.clutter else None
        keys = []
        for square in box.squares(BLOCK) if wanted is None else _squares_under(wanted):
            block, part = self.ground.block(self.lattice, square), square.overlap(box)
            assert part is not None
            target, piece = part.within(box), part.within(square)
            height_m[target], zone[target] = block.height_m[piece], block.zone[piece]
            if clutter_m is not None and block.clutter_m is not None:
                clutter_m[target] = block.clutter_m[piece]
            keys.append(block.key)
        return Surface(box.column0, box.row0, height_m, zone, clutter_m, content_key(self.lattice, box, keys))


def _blank(box: Box, dtype: DTypeLike) -> NDArray[Any]:
    """Zeros. A large array gets small pages, which take memory only once written; NumPy's own are huge."""
    size_bytes = box.rows * box.columns * np.dtype(dtype).itemsize
    if size_bytes < SPARSE_ABOVE_BYTES:
        return np.zeros(box.shape, dtype)
    private = {"flags": mmap.MAP_PRIVATE} if hasattr(mmap, "MAP_PRIVATE") else {}
    return np.frombuffer(mmap.mmap(-1, size_bytes, **private), dtype).reshape(box.shape)


def _squares_under(bounds: Floats) -> list[Box]:
    blocks = np.floor(bounds / BLOCK).astype(int)
    spans = set(map(tuple, blocks[np.diff(blocks, axis=0, prepend=blocks[:1] - 1).any(axis=1)].tolist()))
    places = {
        (column, row)
        for first_column, first_row, last_column, last_row in spans
        for column in range(first_column, last_column + 1)
        for row in range(first_row, last_row + 1)
    }
    return [Box(column * BLOCK, row * BLOCK, BLOCK, BLOCK) for column, row in sorted(places)]
