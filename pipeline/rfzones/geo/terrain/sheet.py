"""The terrain as the paths from one site see it: a lattice of samples without end."""

import mmap
import threading
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from rfzones.arrays import Floats
from rfzones.geo.geodesy import unwrapped
from rfzones.geo.terrain.blocks import BLOCK, Ground
from rfzones.geo.terrain.lattice import Box, Lattice
from rfzones.storage import content_key

SPARSE_ABOVE_BYTES = 32_000_000
MOST_SHARED_SAMPLES = 16_000_000
_ZONE_BITS = 3


@dataclass(frozen=True)
class Surface:
    """A rectangle of a sheet. The arrays are indexed [row - row0, column - column0]."""

    column0: int
    row0: int
    samples: NDArray[np.float32]
    """Heights with the zone in their last two bits, so that a path reads both at once. At 8,000 m those are 1.5 mm."""
    clutter_m: NDArray[np.float32] | None
    key: str
    """Differs whenever the samples that were asked for, or their place on Earth, do."""

    @property
    def height_m(self) -> NDArray[np.float32]:
        """Above mean sea level: 0 at sea, the water's height on a lake, NaN where land terrain is missing."""
        return (self.samples.view(np.int32) & ~_ZONE_BITS).view(np.float32)

    @property
    def zone(self) -> NDArray[np.uint8]:
        return (self.samples.view(np.int32) & _ZONE_BITS).astype(np.uint8)


@dataclass
class _Assembly:
    """Blocks copied side by side."""

    ground: Ground
    lattice: Lattice
    box: Box
    copied: dict[Box, str] = field(default_factory=dict)  # the key of the block in each square

    def __post_init__(self) -> None:
        self.versions = self.ground.versions
        self.samples = _blank(self.box, np.float32)
        self.clutter_m = _blank(self.box, np.float32) if self.ground.clutter else None

    def _copy(self, square: Box) -> str:
        """Two threads may both copy a block, since they write the same."""
        block, part = self.ground.block(self.lattice, square), square.overlap(self.box)
        assert part is not None
        target, piece = part.within(self.box), part.within(square)
        bits = np.asarray(block.height_m[piece], np.float32).view(np.int32)
        self.samples.view(np.int32)[target] = bits & ~_ZONE_BITS | block.zone[piece]
        if self.clutter_m is not None and block.clutter_m is not None:
            self.clutter_m[target] = block.clutter_m[piece]
        return self.copied.setdefault(square, block.key)

    def surface(self, asked: Box, squares: Iterable[Box]) -> Surface:
        """With these blocks filled in."""
        key = content_key(self.lattice, asked, [self.copied.get(each) or self._copy(each) for each in squares])
        return Surface(self.box.column0, self.box.row0, self.samples, self.clutter_m, key)


_shared: list[_Assembly] = []  # the latest, if any
_sharing = threading.Lock()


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
        """The samples within inclusive bounds, which may reach beyond the data. The arrays are the caller's.

        `wanted` holds rows of such bounds. Blocks that none of them touches are neither read nor filled in, and
        take no memory, so a long thin path costs only its own length.
        """
        box = Box(int(column_min), int(row_min), int(column_max - column_min) + 1, int(row_max - row_min) + 1)
        squares = box.squares(BLOCK) if wanted is None else _squares_under(wanted)
        return _Assembly(self.ground, self.lattice, box).surface(box, squares)

    def shared_window(self, column_min: int, row_min: int, column_max: int, row_max: int, wanted: Floats) -> Surface:
        """A rectangle that holds that `window`, and is only to be read. Sites on the same ground get the same one."""
        box = Box(int(column_min), int(row_min), int(column_max - column_min) + 1, int(row_max - row_min) + 1)
        if (room := _whole_blocks(box)).rows * room.columns > MOST_SHARED_SAMPLES:
            return self.window(column_min, row_min, column_max, row_max, wanted)
        with _sharing:
            held = [each for each in _shared if each.ground is self.ground and each.lattice == self.lattice]
            if (both := _whole_blocks(box, *(each.box for each in held))).rows * both.columns <= MOST_SHARED_SAMPLES:
                room = both
            if not held or held[0].box != room or held[0].versions != self.ground.versions:
                _shared[:] = [_Assembly(self.ground, self.lattice, room)]
            assembly = _shared[0]
        return assembly.surface(box, _squares_under(wanted))


def _whole_blocks(*boxes: Box) -> Box:
    """The least box of whole blocks that holds them all."""
    first = np.min([(each.column0, each.row0) for each in boxes], axis=0) // BLOCK * BLOCK
    stop = -(-np.max([(each.column0 + each.columns, each.row0 + each.rows) for each in boxes], axis=0) // BLOCK) * BLOCK
    return Box(*first.tolist(), *(stop - first).tolist())


def _blank(box: Box, dtype: DTypeLike) -> NDArray[Any]:
    """Zeros. A large array gets small pages, which take memory only once written; NumPy's own are huge."""
    size_bytes = box.rows * box.columns * np.dtype(dtype).itemsize
    if size_bytes < SPARSE_ABOVE_BYTES:
        return np.zeros(box.shape, dtype)
    private = {"flags": mmap.MAP_PRIVATE} if hasattr(mmap, "MAP_PRIVATE") else {}
    return np.frombuffer(mmap.mmap(-1, size_bytes, **private), dtype).reshape(box.shape)


def _squares_under(bounds: Floats) -> list[Box]:
    blocks = np.floor(bounds.T / BLOCK).astype(np.int32)
    blocks = blocks.take(np.flatnonzero(np.append(True, (blocks[:, 1:] != blocks[:, :-1]).any(axis=0))), 1)
    spans = set(zip(*blocks.tolist(), strict=True))
    places = {
        (column, row)
        for first_column, first_row, last_column, last_row in spans
        for column in range(first_column, last_column + 1)
        for row in range(first_row, last_row + 1)
    }
    return [Box(column * BLOCK, row * BLOCK, BLOCK, BLOCK) for column, row in sorted(places)]
