"""A grid together with the part of it that a study covers."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from rfzones.arrays import Bools, Floats, Ints
from rfzones.geo.geodesy import earth_centred_m
from rfzones.geo.grid import Grid

EDGE_STEP_DEG = 0.05


def centre_of(lat: Floats, lon: Floats) -> tuple[float, float]:
    """The middle of some points, also across 180° or round a pole."""
    x, y, z = earth_centred_m(lat, lon).mean(axis=1)
    return round(float(np.degrees(np.arctan2(z, np.hypot(x, y)))), 4), round(float(np.degrees(np.arctan2(y, x))), 4)


def projected(area: BaseGeometry, grid: Grid) -> BaseGeometry:
    """An area given in longitude and latitude, in a grid's coordinates."""
    dense = shapely.segmentize(area, EDGE_STEP_DEG)
    flat = shapely.transform(dense, lambda points: np.column_stack(grid.project(points[:, 1], points[:, 0])))
    return shapely.buffer(
        shapely.make_valid(flat, method="structure"), 0.01, join_style="mitre"
    )  # closes a seam at 180°


@dataclass(frozen=True)
class MapExtent:
    """Covers the cells whose centres lie in `outline`, or all of them. Shapes are kept as WKB, since threads
    may not share a prepared geometry."""

    grid: Grid
    outline: bytes | None = None
    interior: bytes | None = None  # the outline less its outermost cells

    @classmethod
    def over(cls, frame: Grid, outline: BaseGeometry) -> Self:
        """The least grid, in the projection of `frame`, that holds an outline in its coordinates."""
        west, south, east, north = outline.bounds
        x_m, y_m = np.array([west, east]), np.array([south, north])
        grid = Grid.covering(frame.lat, frame.lon, frame.projection, frame.resolution_m, x_m, y_m)
        return cls(grid, outline.wkb, outline.buffer(-1.01 * grid.resolution_m, quad_segs=2).wkb)

    def covered(self, cells: Ints) -> Ints:
        """Those of the cells that the study covers."""
        return cells if self.outline is None else cells[self._within(self.outline, cells)]

    def at_edge(self, cells: Ints) -> Bools:
        """Which of the covered cells border on ground that is not."""
        if self.interior is not None:
            return ~self._within(self.interior, cells)
        row, column = np.divmod(cells, self.grid.width)
        return (row == 0) | (row == self.grid.height - 1) | (column == 0) | (column == self.grid.width - 1)

    @property
    def shape(self) -> BaseGeometry:
        """The ground that it covers, in the grid's coordinates."""
        return shapely.box(*self.grid.bounds_m) if self.outline is None else shapely.from_wkb(self.outline)

    @property
    def all_round_m(self) -> float:
        """How far it reaches in every direction from the grid's origin."""
        shape, origin = self.shape, shapely.Point(0, 0)
        return float(shape.boundary.distance(origin)) if shape.contains(origin) else 0.0

    def holds(self, grid: Grid, cells: Ints) -> tuple[Bools, Bools]:
        """Whether it covers all of each cell of a grid in the same projection, and whether it covers any of it."""
        shape, (x_m, y_m), half_m = self.shape, grid.centres_m(cells), 0.499 * grid.resolution_m
        shapely.prepare(shape)
        if grid.resolution_m < 2 * self.grid.resolution_m:
            return (within := shapely.intersects_xy(shape, x_m, y_m)), within
        boxes = shapely.box(x_m - half_m, y_m - half_m, x_m + half_m, y_m + half_m)
        return shapely.contains(shape, boxes), shapely.intersects(shape, boxes)

    def sample_m(self, spacing_m: float) -> tuple[Floats, Floats]:
        """Eastings and northings of covered cells about `spacing_m` apart, the outermost included."""
        stride = max(int(spacing_m / self.grid.resolution_m), 1)
        rows, columns = (np.union1d(np.arange(0, count, stride), count - 1) for count in self.grid.shape)
        x_m, y_m = self.grid.centres_m(self.covered((rows[:, None] * self.grid.width + columns).ravel()))
        if self.interior is None:
            return x_m, y_m
        rim = shapely.get_coordinates(shapely.segmentize(shapely.from_wkb(self.interior), spacing_m))
        return np.append(x_m, rim[:, 0]), np.append(y_m, rim[:, 1])

    def _within(self, shape: bytes, cells: Ints) -> Bools:
        geometry = shapely.from_wkb(shape)
        shapely.prepare(geometry)
        return np.asarray(shapely.intersects_xy(geometry, *self.grid.centres_m(cells)))
