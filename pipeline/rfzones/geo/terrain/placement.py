"""Which lattice each point's sheet has, and which of its blocks the point falls in."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rfzones.arrays import Floats, Ints
from rfzones.geo.terrain.blocks import BLOCK, Ground
from rfzones.geo.terrain.lattice import POLAR_LATITUDE, Box, Lattice, bilinear, groups, polar_lattice
from rfzones.geo.terrain.sheet import Sheet
from rfzones.geo.terrain.sources import WORLD_LATTICE, RasterSource, WorldSource

DEFAULT_STEP_M = 30.0
COARSEST_THINNED_M = 30.0  # so that sources coarser than 15 m are never thinned
STRIP_BLOCKS = 8


def lattices_of(ground: Ground, step_m: float | None, lats: Floats, lons: Floats) -> Iterator[tuple[Lattice, Ints]]:
    """The lattices of these points' sheets, each with the indices of its points."""
    if ground.lattice:
        yield from _clear_of_poles(ground.lattice, np.arange(lats.size), lats)
        return
    spacing_m = min((step_m or DEFAULT_STEP_M) / 2, COARSEST_THINNED_M)
    # Heights that need no files have no lattice of their own, so they take the clutter's.
    sources = (ground.clutter,) if isinstance(ground.source, WorldSource) else (ground.source, ground.fill)
    left = np.arange(lats.size)
    for source in sources:
        if isinstance(source, RasterSource) and left.size:
            lattices, choice = source.lattices(lats[left], lons[left])
            for group in groups(choice):
                if (index := choice[group[0]]) >= 0:
                    every = max(int(1.01 * spacing_m / lattices[index].spacing_m), 1)  # 1 % for map scale
                    yield from _clear_of_poles(lattices[index].thinned(every), left[group], lats)
            left = left[choice < 0]
    yield from _clear_of_poles(WORLD_LATTICE, left, lats)


def _clear_of_poles(lattice: Lattice, points: Ints, lats: Floats) -> Iterator[tuple[Lattice, Ints]]:
    """Move the points near a pole from a lattice of degrees to one on which paths can cross the pole."""
    polar = (np.abs(lats[points]) >= POLAR_LATITUDE) & lattice.in_degrees
    sides = (np.sign(lats[points]) * polar).astype(int)
    for group in groups(sides):
        side = sides[group[0]]
        yield polar_lattice(side > 0, lattice.spacing_m) if side else lattice, points[group]


@dataclass(frozen=True)
class Visit:
    """The points that fall in one block, and their fractional place on its lattice."""

    points: Ints
    lattice: Lattice
    square: Box
    columns: Floats
    rows: Floats
    extent: Box
    """The samples that span all the points on this lattice, in whichever block."""

    def heights_m(self, ground: Ground) -> Floats:
        """The bilinear height at each point."""
        column0, row0 = int(np.floor(self.columns.min())), int(np.floor(self.rows.min()))
        last = int(np.floor(self.columns.max())) + 1, int(np.floor(self.rows.max())) + 1
        height_m = Sheet(ground, self.lattice, 0.0).window(column0, row0, *last).height_m
        return bilinear(lambda column, row: height_m[row - row0, column - column0], self.columns, self.rows)

    def marks(self, ground: Ground) -> NDArray[np.uint8]:
        """The marks of the sample before each point."""
        marks = ground.block(self.lattice, self.square).marks
        if marks is None:
            return np.zeros(self.points.size, np.uint8)
        return marks[np.floor(self.rows).astype(int) % BLOCK, np.floor(self.columns).astype(int) % BLOCK]


def visits(lattice: Lattice, points: Ints, lats: Floats, lons: Floats) -> Iterator[Visit]:
    """The chosen points block by block. The blocks come in strips, so that each file is read about once."""
    columns, rows = lattice.pixels(lats[points], lons[points])
    left, top = np.floor(columns).astype(np.int64), np.floor(rows).astype(np.int64)
    extent = Box(int(left.min()), int(top.min()), int(np.ptp(left)) + 2, int(np.ptp(top)) + 2)
    across, down = left // BLOCK, top // BLOCK
    for group in groups(down // STRIP_BLOCKS, across, down % STRIP_BLOCKS):
        square = Box(int(across[group[0]]) * BLOCK, int(down[group[0]]) * BLOCK, BLOCK, BLOCK)
        yield Visit(points[group], lattice, square, columns[group], rows[group], extent)
