"""Values from several rasters at once. Finer rasters win; tiles on one lattice join without a seam."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from rfzones.arrays import Bools, Floats, Ints
from rfzones.geo.terrain.lattice import Bounds, Box, Lattice, groups
from rfzones.geo.terrain.raster import CHUNK, Raster
from rfzones.properties import cached_property

FAR_SAMPLES = 2.0**36  # stands for a point outside a projection's domain
BATCH_SAMPLES = 2 * CHUNK  # points are sampled by squares this wide, whose chunks fit in memory together
DENSE_SAMPLES = 32  # with fewer samples than this to a point, it is quicker to read them all


@dataclass(frozen=True)
class Patch:
    """A rectangle of a lattice."""

    lattice: Lattice
    box: Box

    @cached_property
    def positions(self) -> tuple[Floats, Floats]:
        """The latitudes and longitudes of its samples."""
        return self.lattice.box_positions(self.box)

    @cached_property
    def bounds(self) -> Bounds:
        return Bounds.of(*self.positions)


@dataclass(frozen=True)
class Layer:
    """Rasters that share a lattice, each with its place on it."""

    lattice: Lattice
    tiles: list[tuple[Raster, Box]]

    def values_at(self, columns: Ints, rows: Ints) -> tuple[Floats, Bools]:
        """The values of samples, and whether each lies in a raster's extent."""
        values, covered = np.full(columns.size, np.nan, np.float32), np.zeros(columns.size, bool)
        span = Box.round(columns, rows)
        for raster, place in self.tiles:
            if not place.overlap(span):
                continue
            column, row = columns - place.column0, rows - place.row0
            inside = place.holds(columns, rows) & np.isnan(values)
            values[inside] = raster.values_at(column[inside], row[inside])
            covered |= inside
        return values, covered

    def sample(self, lats: Floats, lons: Floats, smooth: bool) -> tuple[Floats, Bools]:
        """The nearest sample's value; or, if `smooth`, a bilinear mean of those round it that have one."""
        columns, rows = (
            np.nan_to_num(np.clip(index, -FAR_SAMPLES, FAR_SAMPLES), nan=FAR_SAMPLES)
            for index in self.lattice.pixels(lats, lons)
        )
        column, row = np.rint(columns).astype(np.int64), np.rint(rows).astype(np.int64)
        values, covered = np.full(columns.size, np.nan, np.float32), np.zeros(columns.size, bool)
        for batch in groups(row // BATCH_SAMPLES, column // BATCH_SAMPLES):
            values[batch], covered[batch] = self.values_at(column[batch], row[batch])
            if smooth and (known := batch[~np.isnan(values[batch])]).size:
                values[known] = self._interpolated(columns[known], rows[known])
        return values, covered

    def _interpolated(self, columns: Floats, rows: Floats) -> Floats:
        left, top = np.floor(columns).astype(np.int64), np.floor(rows).astype(np.int64)
        total, weights = np.zeros(columns.size), np.zeros(columns.size)
        span = Box.round(left, top).grown(1)
        window = self._window(span) if span.rows * span.columns <= DENSE_SAMPLES * columns.size else None
        for column in left, left + 1:
            for row in top, top + 1:
                if window is None:
                    value = self.values_at(column, row)[0]
                else:
                    value = window.take((row - span.row0) * span.columns + (column - span.column0))
                weight = (1 - np.abs(columns - column)) * (1 - np.abs(rows - row)) * ~np.isnan(value)
                total += weight * np.nan_to_num(value)
                weights += weight
        return total / weights

    def _window(self, box: Box) -> Floats:
        """The values in a rectangle; NaN where there are none."""
        values = np.full(box.shape, np.nan, np.float32)
        for raster, place in self.tiles:
            if part := place.overlap(box):
                own = Box(part.column0 - place.column0, part.row0 - place.row0, part.columns, part.rows)
                target = values[part.within(box)]
                np.copyto(target, raster.read(own), where=np.isnan(target))
        return values


def layers_of(rasters: Iterable[Raster]) -> list[Layer]:
    """Group rasters by lattice, keeping their order."""
    layers: list[Layer] = []
    for raster in rasters:
        for layer in layers:
            if place := layer.lattice.place(raster.lattice, raster.size):
                layer.tiles.append((raster, place))
                break
        else:
            layers.append(Layer(raster.lattice, [(raster, raster.size)]))
    return layers


def sample(rasters: Iterable[Raster], lats: Floats, lons: Floats, smooth: bool) -> tuple[Floats, Bools]:
    """The first value that the rasters have at each point, and whether it lies in the extent of any."""
    lats, lons = np.broadcast_arrays(lats, lons)
    values, covered = np.full(lats.shape, np.nan, np.float32), np.zeros(lats.shape, bool)
    for layer in layers_of(rasters):
        _sample_gaps(layer, lats, lons, smooth, values, covered)
    return values, covered


def render(rasters: Iterable[Raster], patch: Patch, smooth: bool) -> tuple[Floats, Bools]:
    """`sample` on a patch. Rasters on the patch's own lattice are copied, not resampled."""
    values, covered = np.full(patch.box.shape, np.nan, np.float32), np.zeros(patch.box.shape, bool)
    for layer in layers_of(rasters):
        places = [patch.lattice.place(raster.lattice, raster.size) for raster, _ in layer.tiles]
        if not all(places):
            lats, lons = np.broadcast_arrays(*patch.positions)
            _sample_gaps(layer, lats, lons, smooth, values, covered)
            continue
        for (raster, _), place in zip(layer.tiles, places, strict=True):
            if place and (part := place.overlap(patch.box)):
                target = values[part.within(patch.box)]
                if (gaps := np.isnan(target)).any():
                    own = Box(part.column0 - place.column0, part.row0 - place.row0, part.columns, part.rows)
                    np.copyto(target, raster.read(own), where=gaps)
                covered[part.within(patch.box)] = True
    return values, covered


def _sample_gaps(layer: Layer, lats: Floats, lons: Floats, smooth: bool, values: Floats, covered: Bools) -> None:
    gaps = np.isnan(values)
    if gaps.any():
        values[gaps], inside = layer.sample(lats[gaps], lons[gaps], smooth)
        covered[gaps] |= inside
