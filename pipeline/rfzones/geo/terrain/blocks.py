"""Fixed squares of a lattice, made ready for paths: heights without voids, water, zones and clutter."""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from rfzones.arrays import Bools, Floats
from rfzones.geo.terrain.landmask import OCEAN
from rfzones.geo.terrain.lattice import Box, Lattice
from rfzones.geo.terrain.memory import SizedCache
from rfzones.geo.terrain.mosaic import Patch, render
from rfzones.geo.terrain.overlays import Clutter, RadioClimate
from rfzones.geo.terrain.sources import Flat, RasterSource, Source, WorldSource
from rfzones.geo.terrain.spec import INLAND
from rfzones.geo.terrain.voids import LONGEST_VOID_SAMPLES, extend_edges, fill_voids
from rfzones.geo.terrain.water import BESIDE_OCEAN, OFFSHORE, Shore, shore_at
from rfzones.storage import content_key

BLOCK = 256


class Mark(IntEnum):
    """Bits that record what was done to a sample."""

    VOID_FILLED = 1
    FROM_FILL = 2
    TAKEN_FOR_SEA = 4
    NO_CLUTTER = 8


@dataclass(frozen=True)
class Block:
    """The samples of one square."""

    height_m: Floats
    zone: NDArray[np.uint8]
    clutter_m: Floats | None
    marks: NDArray[np.uint8] | None
    """None if no sample has any."""

    @property
    def nbytes(self) -> int:
        return sum(
            part.nbytes for part in (self.height_m, self.zone, self.clutter_m, self.marks) if part is not None
        )

    @cached_property
    def key(self) -> str:
        return content_key(self.height_m, self.zone, self.clutter_m)


_blocks: SizedCache[Block] = SizedCache(200 * 2**20)


@dataclass(frozen=True, eq=False)
class Ground:
    """All the sources of a study, and the blocks made from them."""

    source: Source
    fill: Source | None
    climate: RadioClimate | None
    all_inland: bool
    clutter: Clutter | None

    def block(self, lattice: Lattice, square: Box) -> Block:
        """One square of the tiling by `BLOCK`, prepared on first use."""
        versions = [source.version for source in (self.source, self.fill) if isinstance(source, RasterSource)]
        return _blocks.get((self, *versions, lattice, square), lambda: self._prepare(lattice, square))

    def _prepare(self, lattice: Lattice, square: Box) -> Block:
        patch = Patch(lattice, square.grown(1))  # the rim lets a neighbour's heights reach their file's edge
        shore = shore_at(*patch.positions)
        marks = np.zeros(patch.box.shape, np.uint8)
        if isinstance(self.source, WorldSource):
            height_m, water = self.source.height_m(*patch.positions), ~np.isnan(shore.level_m())
        else:
            height_m, water = self._from_rasters(self.source, patch, shore, marks)
        zone = shore.zones(height_m, water)
        if isinstance(self.source, Flat):  # which lies level with every lake, the Caspian too
            zone = shore.zones(np.full_like(height_m, -1000), water)
        if self.all_inland:
            zone[:] = INLAND
        elif self.climate:
            self.climate.overrule(zone, patch)
        inner = square.within(patch.box)
        clutter_m = None
        if self.clutter:
            clutter_m = self.clutter.height_m(patch)
            marks[np.isnan(clutter_m) & ~water] |= Mark.NO_CLUTTER.value
            clutter_m = np.nan_to_num(clutter_m[inner])
        return Block(
            height_m[inner].copy(), zone[inner].copy(), clutter_m, marks[inner] if marks.any() else None
        )

    def _from_rasters(
        self, source: RasterSource, patch: Patch, shore: Shore, marks: NDArray[np.uint8]
    ) -> tuple[Floats, Bools]:
        height_m, covered = _measured(source, patch, shore, marks)
        if not np.isnan(height_m).any():
            return shore.flooded(height_m)
        # A file's no-data beside the ocean is its own coastline, which is finer than the mask's.
        blank_coast = covered & (shore.seaward >= BESIDE_OCEAN)
        extend_edges(height_m, ~blank_coast)
        gaps = np.isnan(height_m)
        if isinstance(self.fill, RasterSource):
            fill_marks = np.zeros_like(marks)
            second_m, covered = _measured(self.fill, patch, shore, fill_marks)
            second_blank_coast = covered & (shore.seaward >= BESIDE_OCEAN)
            extend_edges(second_m, ~second_blank_coast)
            height_m[gaps], marks[gaps] = second_m[gaps], fill_marks[gaps]
            blank_coast |= second_blank_coast
        taken_for_sea = np.isnan(height_m) & blank_coast & (shore.code != OCEAN)
        height_m[taken_for_sea] = 0
        marks[taken_for_sea] |= Mark.TAKEN_FOR_SEA.value
        height_m, water = shore.flooded(height_m)
        if isinstance(self.fill, WorldSource):
            height_m = np.where(np.isnan(height_m), self.fill.height_m(*patch.positions), height_m)
        marks[gaps & ~water & ~np.isnan(height_m)] |= Mark.FROM_FILL.value
        return height_m, water


def _measured(
    source: RasterSource, patch: Patch, shore: Shore, marks: NDArray[np.uint8]
) -> tuple[Floats, Bools]:
    """A source's heights with their voids filled and marked, and the extent of its files."""
    height_m, covered = _rendered(source, patch, shore)
    if (np.isnan(height_m) & covered & (shore.seaward != OFFSHORE)).any():
        around = Patch(patch.lattice, patch.box.grown(LONGEST_VOID_SAMPLES + 1))
        wider_m, wider_covered = _rendered(source, around, shore_at(*around.positions))
        voids = fill_voids(wider_m, np.isnan(wider_m) & wider_covered, patch.lattice.spacing_m)
        inner = patch.box.within(around.box)
        filled = voids[inner] & (shore.seaward != OFFSHORE)
        height_m[filled] = wider_m[inner][filled]
        marks[filled] |= Mark.VOID_FILLED.value
    return height_m, covered


def _rendered(source: RasterSource, patch: Patch, shore: Shore) -> tuple[Floats, Bools]:
    height_m, covered = render(source.near(patch.bounds), patch, smooth=True)
    height_m[shore.impossible(height_m)] = np.nan
    return height_m, covered
