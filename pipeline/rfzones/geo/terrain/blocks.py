"""Fixed squares of a lattice, made ready for paths: heights without voids, water, zones and clutter."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from rfzones.arrays import Bools, Floats
from rfzones.geo.terrain import p1511
from rfzones.geo.terrain.landmask import OCEAN
from rfzones.geo.terrain.lattice import Box, Lattice
from rfzones.geo.terrain.memory import SizedCache
from rfzones.geo.terrain.mosaic import Patch, render
from rfzones.geo.terrain.overlays import Clutter, RadioClimate
from rfzones.geo.terrain.raster import Raster
from rfzones.geo.terrain.sources import RasterSource, Source, WorldSource
from rfzones.geo.terrain.spec import INLAND
from rfzones.geo.terrain.voids import VoidLimits, extend_edges, find_voids, interpolated_m
from rfzones.geo.terrain.water import BESIDE_OCEAN, FAR, OFFSHORE, Shore, shore_at
from rfzones.progress import stage
from rfzones.properties import cached_property
from rfzones.storage import content_key

BLOCK = 256
FIRST_HALO = 16  # samples round a block that settle most voids; the rest need a wider look
SUSPECT_ZERO_BELOW_M = 200.0


class Mark(IntEnum):
    """Bits that record what was done to a sample."""

    VOID_FILLED = 1
    FROM_FILL = 2
    TAKEN_FOR_SEA = 4
    NO_CLUTTER = 8
    SUSPECT_ZERO = 16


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
        return sum(part.nbytes for part in (self.height_m, self.zone, self.clutter_m, self.marks) if part is not None)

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

    @property
    def sources(self) -> list[Source]:
        """The sources of heights, in order of preference."""
        return [self.source, self.fill] if self.fill else [self.source]

    @property
    def lattice(self) -> Lattice | None:
        """The lattice of every sheet; None if each site takes that of the rasters there."""
        return None

    @property
    def description(self) -> str:
        return ", with gaps filled from ".join(source.description for source in self.sources)

    @property
    def versions(self) -> tuple[int, ...]:
        """They change when rasters are added, and a block may change with them."""
        return tuple(source.version for source in self.sources if isinstance(source, RasterSource))

    def block(self, lattice: Lattice, square: Box) -> Block:
        """One square of the tiling by `BLOCK`, prepared on first use."""
        return _blocks.get((self, self.versions, lattice, square), lambda: self._prepare(lattice, square))

    @stage("terrain")
    def _prepare(self, lattice: Lattice, square: Box) -> Block:
        patch = Patch(lattice, square.grown(1))  # the rim lets a neighbour's heights reach their file's edge
        shore = shore_at(*patch.positions)
        marks = np.zeros(patch.box.shape, np.uint8)
        height_m, water = self._heights(patch, shore, marks)
        inner = square.within(patch.box)
        zone = self._zones(patch, shore, height_m, water)[inner].copy()
        clutter_m = None
        if self.clutter:
            clutter_m = self.clutter.height_m(patch)
            marks[np.isnan(clutter_m) & ~water] |= Mark.NO_CLUTTER.value
            clutter_m = np.nan_to_num(clutter_m[inner])
        return Block(height_m[inner].copy(), zone, clutter_m, marks[inner] if marks.any() else None)

    def _zones(self, patch: Patch, shore: Shore, height_m: Floats, water: Bools) -> NDArray[np.uint8]:
        if self.all_inland:
            return np.full(patch.box.shape, INLAND, np.uint8)
        zone = shore.zones(height_m, water)
        if self.climate:
            self.climate.overrule(zone, patch)
        return zone

    def _heights(self, patch: Patch, shore: Shore, marks: NDArray[np.uint8]) -> tuple[Floats, Bools]:
        """The heights of a patch and where its water is. What was done to get them is added to `marks`."""
        if isinstance(self.source, WorldSource):
            return self.source.surface(*patch.positions, shore.level_m())
        height_m, blank_coast = _measured(self.source, patch, shore, marks)
        gaps = np.isnan(height_m)
        if not gaps.any():
            return shore.flooded(height_m)
        unknown = gaps & self.source.unasked(*patch.positions)  # the fill must not stand in for these
        if isinstance(self.fill, RasterSource):
            second_marks = np.zeros_like(marks)
            second_m, second_blank_coast = _measured(self.fill, patch, shore, second_marks)
            height_m[gaps], marks[gaps] = second_m[gaps], second_marks[gaps]
            height_m[unknown] = np.nan
            blank_coast |= second_blank_coast
        taken_for_sea = np.isnan(height_m) & blank_coast & (shore.code != OCEAN)
        height_m[taken_for_sea] = 0
        marks[taken_for_sea] |= Mark.TAKEN_FOR_SEA.value
        height_m, water = shore.flooded(height_m)
        if isinstance(self.fill, WorldSource):
            height_m = np.where(np.isnan(height_m) & ~unknown, self.fill.height_m(*patch.positions), height_m)
        marks[gaps & ~water & ~np.isnan(height_m)] |= Mark.FROM_FILL.value
        return height_m, water


def _measured(source: RasterSource, patch: Patch, shore: Shore, marks: NDArray[np.uint8]) -> tuple[Floats, Bools]:
    """A source's heights, mended and marked; and where its no-data would be its own, finer, coastline."""
    height_m, covered = _rendered(source.under(patch), patch, shore)
    blank_coast = covered & (shore.seaward >= BESIDE_OCEAN)
    if (zero := (height_m == 0) & (shore.seaward == FAR)).any():
        lats, lons = np.broadcast_arrays(*patch.positions)
        zero[zero] = p1511.height_m(lats[zero], lons[zero]) > SUSPECT_ZERO_BELOW_M
        marks[zero] |= Mark.SUSPECT_ZERO.value
    if (gaps := np.isnan(height_m)).any():
        if (holes := gaps & covered & (shore.seaward != OFFSHORE)).any():
            marks[_fill_voids(source, patch, height_m, holes)] |= Mark.VOID_FILLED.value
        extend_edges(height_m, ~blank_coast)
    return height_m, blank_coast


def _fill_voids(source: RasterSource, patch: Patch, height_m: Floats, holes: Bools) -> Bools:
    """Fill those of the holes that are voids, in place, and return where they were."""
    limits = VoidLimits.at(patch.lattice.spacing_m)
    for halo in FIRST_HALO, max(limits.length + 1, FIRST_HALO):
        around = Patch(patch.lattice, patch.box.grown(halo))
        inner = patch.box.within(around.box)
        wider_m, covered = _rendered(source.near(around.bounds), around, shore_at(*around.positions))
        voids, unjudged = find_voids(wider_m, covered, limits)
        if not (unjudged[inner] & holes).any():
            break
    if (filled := voids[inner] & holes).any():
        height_m[filled] = interpolated_m(wider_m, limits)[inner][filled]
    return filled


def _rendered(rasters: list[Raster], patch: Patch, shore: Shore) -> tuple[Floats, Bools]:
    height_m, covered = render(rasters, patch, smooth=True)
    height_m[shore.impossible(height_m)] = np.nan
    return height_m, covered
