"""Coarse terrain for screening long paths: the study's own heights where it has them, the built-in ones elsewhere."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rfzones.arrays import Bools, Floats
from rfzones.geo.terrain.blocks import Ground, Mark
from rfzones.geo.terrain.lattice import Box, Lattice, degree_lattice
from rfzones.geo.terrain.mosaic import Patch, render
from rfzones.geo.terrain.raster import Raster
from rfzones.geo.terrain.sources import Builtin, RasterSource, WorldSource
from rfzones.geo.terrain.voids import extend_edges
from rfzones.geo.terrain.water import BESIDE_OCEAN, Shore

COARSE_LATTICE = degree_lattice(240, 240)  # 463 m; its samples are among those of 1" and 3" tiles
NEAREST_BELOW_M = 120.0  # a raster this fine needs no interpolation
DECIMATED_TO_M = 100.0


@dataclass(frozen=True, eq=False)
class Surroundings(Ground):
    """Ground without gaps. Samples that no raster gave are marked as filled."""

    @property
    def lattice(self) -> Lattice:
        return COARSE_LATTICE

    @property
    def world(self) -> WorldSource:
        """What lies beyond the rasters."""
        return self.fill if isinstance(self.fill, WorldSource) else Builtin()

    def _heights(self, patch: Patch, shore: Shore, marks: NDArray[np.uint8]) -> tuple[Floats, Bools]:
        world_m, world_water = self.world.surface(*patch.positions, shore.level_m())
        rasters = [
            raster for each in self.sources if isinstance(each, RasterSource) for raster in each.near(patch.bounds)
        ]
        if not rasters:
            marks[:] = Mark.FROM_FILL.value
            return world_m, world_water
        height_m, covered = np.full(patch.box.shape, np.nan, np.float32), np.zeros(patch.box.shape, bool)
        for raster in rasters:
            _lay(raster, patch, height_m, covered)
        height_m[shore.impossible(height_m)] = np.nan
        height_m[np.isnan(height_m) & covered & (shore.seaward >= BESIDE_OCEAN)] = 0
        if (voids := np.isnan(height_m) & covered).any():
            extend_edges(height_m, voids)
        gaps = np.isnan(height_m)
        marks[gaps] = Mark.FROM_FILL.value
        height_m, water = shore.flooded(height_m)
        return np.where(gaps, world_m, height_m), np.where(gaps, world_water, water)


def _lay(raster: Raster, patch: Patch, height_m: Floats, covered: Bools) -> None:
    """Put a raster's heights in the gaps of a patch, in place."""
    if raster.lattice.spacing_m > NEAREST_BELOW_M:
        values, inside = render([raster], patch, smooth=True)
        np.copyto(height_m, values, where=np.isnan(height_m))
        covered |= inside
        return
    lats, lons = patch.positions
    bounds = raster.bounds.grown(0.01 * (raster.bounds.north - raster.bounds.south))  # a projected edge bulges
    wanted = bounds.holds(lats, lons) & np.isnan(height_m)
    lats, lons = (np.broadcast_to(each, wanted.shape)[wanted] for each in (lats, lons))
    columns, rows, inside = raster.nearest(lats, lons)
    if inside.any():
        wanted[wanted], columns, rows = inside, columns[inside], rows[inside]
        box = Box.round(columns, rows)
        values = raster.decimated(box, max(int(DECIMATED_TO_M / raster.lattice.spacing_m), 1))
        down, across = values.shape[0] / box.rows, values.shape[1] / box.columns
        height_m[wanted] = values[
            ((rows - box.row0 + 0.5) * down).astype(int), ((columns - box.column0 + 0.5) * across).astype(int)
        ]
        covered |= wanted
