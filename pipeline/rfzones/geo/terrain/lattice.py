"""Regular lattices of samples, their place on Earth, and interpolation between samples."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from pyproj import Transformer

from rfzones.arrays import Bools, Floats, Ints
from rfzones.geo.geodesy import EARTH_RADIUS_M, inverse, unwrapped
from rfzones.properties import cached_property

METRES_PER_DEGREE = math.radians(EARTH_RADIUS_M)
ALIGNMENT_TOLERANCE = 2e-3  # of a sample; text formats round their corner coordinates
NODE_SPACING_M = 1000.0  # between exactly projected nodes; interpolation then errs by centimetres
POLAR_LATITUDE = 80.0


@cache
def _projection(crs: str) -> Transformer:
    return Transformer.from_crs("EPSG:4326", crs, always_xy=True)


@dataclass(frozen=True)
class Bounds:
    """A box in degrees. Its longitudes run on past 180° rather than jump."""

    west: float
    south: float
    east: float
    north: float

    @classmethod
    def of(cls, lats: Floats, lons: Floats) -> "Bounds":
        """The box round points whose longitudes are continuous."""
        return cls(float(lons.min()), float(lats.min()), float(lons.max()), float(lats.max()))

    def holds(self, lats: Floats, lons: Floats) -> Bools:
        """Which points lie in the box, with their longitudes as given."""
        return (lats >= self.south) & (lats <= self.north) & (lons >= self.west) & (lons <= self.east)

    def grown(self, by_deg: float) -> "Bounds":
        """The box with a margin."""
        return Bounds(self.west - by_deg, self.south - by_deg, self.east + by_deg, self.north + by_deg)


@dataclass(frozen=True)
class Box:
    """A rectangle of samples."""

    column0: int
    row0: int
    columns: int
    rows: int

    @classmethod
    def round(cls, columns: Ints, rows: Ints) -> "Box":
        """The least rectangle that holds these samples."""
        return cls(int(columns.min()), int(rows.min()), int(np.ptp(columns)) + 1, int(np.ptp(rows)) + 1)

    def holds(self, columns: Ints, rows: Ints) -> Bools:
        """Which samples lie in the rectangle."""
        across = (columns >= self.column0) & (columns < self.column0 + self.columns)
        return across & (rows >= self.row0) & (rows < self.row0 + self.rows)

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows, self.columns

    def grown(self, by: int) -> "Box":
        """The rectangle with a margin."""
        return Box(self.column0 - by, self.row0 - by, self.columns + 2 * by, self.rows + 2 * by)

    def overlap(self, other: "Box") -> "Box | None":
        """What two rectangles share."""
        column0, row0 = max(self.column0, other.column0), max(self.row0, other.row0)
        columns = min(self.column0 + self.columns, other.column0 + other.columns) - column0
        rows = min(self.row0 + self.rows, other.row0 + other.rows) - row0
        return Box(column0, row0, columns, rows) if columns > 0 and rows > 0 else None

    def within(self, outer: "Box") -> tuple[slice, slice]:
        """The index of this rectangle in an array that covers `outer`."""
        row, column = self.row0 - outer.row0, self.column0 - outer.column0
        return slice(row, row + self.rows), slice(column, column + self.columns)

    def squares(self, size: int) -> Iterator["Box"]:
        """The squares that this rectangle touches, of a tiling that starts at sample (0, 0)."""
        for row0 in range(self.row0 // size * size, self.row0 + self.rows, size):
            for column0 in range(self.column0 // size * size, self.column0 + self.columns, size):
                yield Box(column0, row0, size, size)


@dataclass(frozen=True)
class Lattice:
    """Sample (column, row) lies at `origin + column * column_step + row * row_step`."""

    crs: str | None
    """None for longitude and latitude on WGS 84."""
    origin: tuple[float, float]
    column_step: tuple[float, float]
    row_step: tuple[float, float]
    in_degrees: bool = True

    def _xy(self, columns: ArrayLike, rows: ArrayLike) -> tuple[Floats, Floats]:
        x = self.origin[0] + np.multiply(columns, self.column_step[0])
        y = self.origin[1] + np.multiply(rows, self.row_step[1])
        if self.row_step[0] or self.column_step[1]:
            return x + np.multiply(rows, self.row_step[0]), y + np.multiply(columns, self.column_step[1])
        return x, y

    def _pixels_of_xy(self, x: Floats | float, y: Floats | float) -> tuple[Floats, Floats]:
        (a, d), (b, e) = self.column_step, self.row_step
        x, y = np.subtract(x, self.origin[0]), np.subtract(y, self.origin[1])
        if b or d:
            return (e * x - b * y) / (a * e - b * d), (a * y - d * x) / (a * e - b * d)
        return x / a, y / e

    def pixels(self, lats: Floats, lons: Floats) -> tuple[Floats, Floats]:
        """The fractional column and row of points. Longitudes are taken as given, not wrapped."""
        if self.crs is None:
            return self._pixels_of_xy(lons, lats)
        lons, lats = np.broadcast_arrays(lons, lats)
        x, y = _projection(self.crs).transform(unwrapped(lons), lats)
        return self._pixels_of_xy(unwrapped(x, lons) if self.in_degrees else x, y)

    def positions(self, columns: ArrayLike, rows: ArrayLike) -> tuple[Floats, Floats]:
        """Latitudes and continuous longitudes of samples, in shapes that broadcast together."""
        x, y = self._xy(columns, rows)
        if self.crs is None:
            return np.clip(y, -90, 90), x
        x, y = np.broadcast_arrays(x, y)
        lons, lats = _projection(self.crs).transform(x, y, direction="INVERSE")
        # Beyond a projection's domain there is no place. The South Pole stands in: land, and unmapped.
        lats, lons = np.nan_to_num(lats, nan=-90, posinf=-90), np.nan_to_num(lons, posinf=0)
        return lats, unwrapped(lons, x if self.in_degrees else lons.flat[lons.size // 2])

    def box_positions(self, box: Box) -> tuple[Floats, Floats]:
        """`positions` of every sample in a rectangle."""
        columns, rows = box.column0 + np.arange(box.columns), box.row0 + np.arange(box.rows)
        if self.crs is not None and (every := min(int(NODE_SPACING_M / self.spacing_m), 64)) > 1:
            node_columns = np.arange(columns[0] // every, columns[-1] // every + 2)
            node_rows = np.arange(rows[0] // every, rows[-1] // every + 2)
            lats, lons = self.positions(node_columns[None, :] * every, node_rows[:, None] * every)
            if np.abs(lats).max() < POLAR_LATITUDE:
                at = columns / every - node_columns[0], rows / every - node_rows[0]
                return _stretched(lats, *at), _stretched(lons, *at)
        return self.positions(columns[None, :], rows[:, None])

    def bounds(self, box: Box) -> Bounds:
        """The extent of a rectangle, to the outer edges of its pixels."""
        share = np.linspace(0, 1, 2 if self.crs is None else 9)
        columns, rows = box.column0 - 0.5 + share * box.columns, box.row0 - 0.5 + share * box.rows
        bounds = Bounds.of(*self.positions(columns[None, :], rows[:, None]))
        if self.in_degrees or bounds.east - bounds.west < 180:
            return bounds
        if bounds.north + bounds.south > 0:  # the rectangle holds a pole, or nearly
            return Bounds(-180, bounds.south, 180, 90)
        return Bounds(-180, -90, 180, bounds.north)

    @cached_property
    def spacing_m(self) -> float:
        """The distance between rows."""
        if self.in_degrees:
            return math.hypot(*self.row_step) * METRES_PER_DEGREE
        lats, lons = self.positions(np.zeros(2), np.arange(2))
        return float(inverse(lats[0], lons[0], lats[1], lons[1])[0][0]) or math.hypot(*self.row_step)

    def sample_area_km2(self, lats: Floats) -> Floats:
        """The ground that one sample stands for, at these latitudes."""
        aspect = math.hypot(*self.column_step) / math.hypot(*self.row_step)
        narrowing = np.cos(np.radians(lats)) if self.in_degrees else np.ones(lats.shape)
        return (self.spacing_m / 1000) ** 2 * aspect * narrowing

    def place(self, other: "Lattice", size: Box) -> Box | None:
        """Where a raster of this size on `other` lies on this lattice, if their samples coincide."""
        if other.crs != self.crs:
            return None
        corners = np.array([[0, size.columns, 0], [0, 0, size.rows]])
        offsets = np.array(self._pixels_of_xy(*other._xy(*corners))) - corners
        whole = np.rint(offsets[:, :1])
        if np.abs(offsets - whole).max() > ALIGNMENT_TOLERANCE:
            return None
        return Box(int(whole[0, 0]), int(whole[1, 0]), size.columns, size.rows)

    def family(self) -> tuple[object, ...]:
        """A value shared by lattices that differ only by whole samples."""
        phase = (round(float(value) % 1 * 1000) % 1000 for value in self._pixels_of_xy(0.0, 0.0))
        return self.crs, *(f"{step:.9g}" for step in (*self.column_step, *self.row_step)), *phase

    def thinned(self, every: int) -> "Lattice":
        """The lattice of every n-th sample."""
        (a, d), (b, e) = self.column_step, self.row_step
        return replace(self, column_step=(a * every, d * every), row_step=(b * every, e * every))

    def turned(self, by_deg: float) -> "Lattice":
        """The same samples, with whole turns added to their longitudes."""
        return replace(self, origin=(self.origin[0] + by_deg, self.origin[1])) if self.in_degrees else self


def degree_lattice(columns_per_degree: float, rows_per_degree: float) -> Lattice:
    """A north-up lattice of longitude and latitude with a sample at 0° N, 0° E."""
    return Lattice(None, (0.0, 0.0), (1 / columns_per_degree, 0.0), (0.0, -1 / rows_per_degree))


def polar_lattice(north: bool, spacing_m: float) -> Lattice:
    """A lattice on the Universal Polar Stereographic projection, with a sample at the pole."""
    crs = "EPSG:5041" if north else "EPSG:5042"
    return Lattice(crs, (2e6, 2e6), (spacing_m, 0.0), (0.0, -spacing_m), in_degrees=False)


def _stretched(nodes: Floats, columns: Floats, rows: Floats) -> Floats:
    left, top = columns.astype(int), rows.astype(int)
    across = nodes[:, left] + (nodes[:, left + 1] - nodes[:, left]) * (columns - left)
    return across[top] + (across[top + 1] - across[top]) * (rows - top)[:, None]


def bilinear(value_at: Callable[[Ints, Ints], Floats], columns: Floats, rows: Floats) -> Floats:
    """Interpolate between the four samples round each point; NaN if any of them is."""
    left, top = np.floor(columns).astype(np.int64), np.floor(rows).astype(np.int64)
    right_share, lower_share = columns - left, rows - top
    upper = value_at(left, top) * (1 - right_share) + value_at(left + 1, top) * right_share
    lower = value_at(left, top + 1) * (1 - right_share) + value_at(left + 1, top + 1) * right_share
    return upper * (1 - lower_share) + lower * lower_share


def groups(*labels: Ints) -> list[Ints]:
    """The indices of the points that share each combination of whole-number labels, in the labels' order."""
    if not labels[0].size:
        return []
    if all(label.min() == label.max() for label in labels):
        return [np.arange(labels[0].size)]
    combined = np.zeros(labels[0].size, np.int64)
    for label in labels:
        combined = combined * (int(label.max()) - int(label.min()) + 1) + (label - label.min())
    order = np.argsort(combined.astype(np.min_scalar_type(combined.max())), kind="stable")
    return np.split(order, np.flatnonzero(np.diff(combined[order])) + 1)
