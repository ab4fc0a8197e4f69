"""A square-celled grid in a local projection, which cuts itself into tiles and sectors."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal, Self

import numpy as np
from affine import Affine
from numpy.typing import ArrayLike
from pyproj import Proj

from rfzones.arrays import Floats, Ints, runs
from rfzones.geo.geodesy import EARTH_RADIUS_M
from rfzones.properties import cached_property

Projection = Literal["aeqd", "laea"]

CORE_CELLS = 4  # each way from the origin. Cells so near take more work, which is best done at once


@dataclass(frozen=True)
class Grid:
    """Cells whose centres lie at whole multiples of `resolution_m` from the origin (`lat`, `lon`).

    In `aeqd` (azimuthal equidistant) a cell's distance and azimuth from the origin are the geodesic ones;
    `laea` (Lambert azimuthal equal-area) serves grids that many sites share. Row 0 is the northernmost, and
    a cell's index is row × width + column.
    """

    lat: float
    lon: float
    projection: Projection
    resolution_m: float
    west_cell: int
    north_cell: int
    width: int
    height: int

    @classmethod
    def around(cls, lat: float, lon: float, radius_m: float, resolution_m: float) -> Self:
        """A square of half-width `radius_m` whose middle cell is centred on the site."""
        half = math.ceil(radius_m / resolution_m - 1e-9)
        return cls(lat, lon, "aeqd", resolution_m, -half, half, 2 * half + 1, 2 * half + 1)

    @classmethod
    def covering(
        cls, lat: float, lon: float, projection: Projection, resolution_m: float, x_m: Floats, y_m: Floats
    ) -> Self:
        """The smallest grid that holds the projected points."""
        west, east = round(x_m.min() / resolution_m), round(x_m.max() / resolution_m)
        south, north = round(y_m.min() / resolution_m), round(y_m.max() / resolution_m)
        return cls(lat, lon, projection, resolution_m, west, north, east - west + 1, north - south + 1)

    @property
    def crs(self) -> str:
        """The projection as a PROJ string."""
        return f"+proj={self.projection} +lat_0={self.lat} +lon_0={self.lon} +datum=WGS84 +units=m +no_defs"

    @property
    def shape(self) -> tuple[int, int]:
        return self.height, self.width

    @property
    def size(self) -> int:
        return self.height * self.width

    @property
    def bounds_m(self) -> tuple[float, float, float, float]:
        """West, south, east and north edges."""
        west_m = (self.west_cell - 0.5) * self.resolution_m
        north_m = (self.north_cell + 0.5) * self.resolution_m
        return (
            west_m,
            north_m - self.height * self.resolution_m,
            west_m + self.width * self.resolution_m,
            north_m,
        )

    @property
    def transform(self) -> Affine:
        west_m, _, _, north_m = self.bounds_m
        return Affine(self.resolution_m, 0, west_m, 0, -self.resolution_m, north_m)

    @cached_property
    def _proj(self) -> Proj:
        return Proj(self.crs)

    def project(self, lat: ArrayLike, lon: ArrayLike) -> tuple[Floats, Floats]:
        """Eastings and northings in metres."""
        x_m, y_m = self._proj(lon, lat)
        return np.asarray(x_m), np.asarray(y_m)

    def unproject(self, x_m: ArrayLike, y_m: ArrayLike) -> tuple[Floats, Floats]:
        """Latitudes and longitudes."""
        lon, lat = self._proj(x_m, y_m, inverse=True)
        return np.asarray(lat), np.asarray(lon)

    def centres_m(self, cells: Ints) -> tuple[Floats, Floats]:
        """Eastings and northings of the centres of cells."""
        row, resolution_m = cells // self.width, float(self.resolution_m)
        return (cells - row * self.width + self.west_cell) * resolution_m, (self.north_cell - row) * resolution_m

    def area_km2(self, cells: Ints) -> float:
        """The area of cells on the ground."""
        cell_km2 = (self.resolution_m / 1000) ** 2
        if self.projection == "laea":
            return cell_km2 * len(cells)
        x_m, y_m = self.centres_m(cells)
        angle_rad = np.sqrt(x_m**2 + y_m**2) / EARTH_RADIUS_M
        return cell_km2 * float(np.sinc(angle_rad / np.pi).sum())

    def scaled(self, factor: float, radius_m: float) -> Self:
        """A square about the same origin, with cells this many times as wide."""
        return replace(
            self.around(self.lat, self.lon, radius_m, self.resolution_m * factor), projection=self.projection
        )

    def thirds(self, cells: Ints) -> tuple[Self, Ints]:
        """The grid with each cell cut into 3 × 3, and the parts of these cells in it, as [cell, part]."""
        shape = (3 * self.west_cell - 1, 3 * self.north_cell + 1, 3 * self.width, 3 * self.height)
        finer = type(self)(self.lat, self.lon, self.projection, self.resolution_m / 3, *shape)
        row, column = np.divmod(cells[:, None], self.width)
        down, across = np.divmod(np.arange(9), 3)
        return finer, (3 * row + down) * finer.width + 3 * column + across

    def distances_m(self, cells: Ints, x_m: float = 0.0, y_m: float = 0.0) -> tuple[Floats, Floats]:
        """From a point in the projection, by default the origin, to each cell's nearest and farthest place."""
        east_m, north_m = self.centres_m(cells)
        apart_m, half_m = np.abs([east_m - x_m, north_m - y_m]), self.resolution_m / 2
        (near_x_m, near_y_m), (far_x_m, far_y_m) = np.maximum(apart_m - half_m, 0), apart_m + half_m
        return np.sqrt(near_x_m**2 + near_y_m**2), np.sqrt(far_x_m**2 + far_y_m**2)

    def tiles(self, side: int) -> list["Tile"]:
        """Near-equal rectangles of at most `side` cells each way."""
        rows, columns = (
            np.linspace(0, count, math.ceil(count / side) + 1).astype(int).tolist() for count in self.shape
        )
        return [Tile(self, range(*r), range(*c)) for r in pairwise(rows) for c in pairwise(columns)]

    def sectors(self, cells_each: int) -> list["Sector | Tile"]:
        """The cells round the origin, and wedges of about `cells_each` cells at most. They hold each cell once."""
        rows, columns = (
            range(max(origin - CORE_CELLS, 0), min(origin + CORE_CELLS + 1, count))
            for origin, count in zip((self.north_cell, -self.west_cell), self.shape, strict=True)
        )
        found: list[Sector | Tile] = [Tile(self, rows, columns)] if rows and columns else []
        for quarter in range(4):
            ahead, right = self.turned(quarter)
            if ahead[-1] >= 0:
                depth = ahead[-1] - max(ahead[0], 0) + 1
                count = max(1, math.ceil(depth * ahead[-1] / cells_each))
                # Only the wedges that a corner-to-corner view of the grid takes in, or next to them.
                shares = [
                    (side / max(end, 1) + 1) / 2 for side in (right.start, right.stop) for end in (ahead[0], ahead[-1])
                ]
                first, stop = (
                    max(math.floor(min(shares) * count) - 1, 0),
                    min(math.ceil(max(shares) * count) + 2, count),
                )
                found += [Sector(self, quarter, part, count) for part in range(first, stop)]
        return found

    def turned(self, quarter: int) -> tuple[range, range]:
        """The grid's extent in cells ahead of the origin and to the right, facing north (0), east, south or west."""
        east = range(self.west_cell, self.west_cell + self.width)
        north = range(self.north_cell - self.height + 1, self.north_cell + 1)
        west, south = (range(-each[-1], -each[0] + 1) for each in (east, north))
        return ((north, east), (east, south), (south, west), (west, north))[quarter]


@dataclass(frozen=True)
class Tile:
    """A rectangle of a grid."""

    grid: Grid
    rows: range
    columns: range

    def cells(self) -> Ints:
        return (np.array(self.rows)[:, None] * self.grid.width + np.array(self.columns)).ravel()


@dataclass(frozen=True)
class Sector:
    """One of `count` wedges in the quarter of the compass centred on north (0), east, south or west (3)."""

    grid: Grid
    quarter: int
    part: int
    count: int

    def cells(self) -> Ints:
        grid, (depths, sides) = self.grid, self.grid.turned(self.quarter)
        ahead = np.arange(max(depths.start, CORE_CELLS + 1), depths.stop)
        # At `ahead` cells from the origin the quarter is 2 × ahead cells wide; whole numbers share it out.
        first, stop = (
            np.clip(2 * ahead * part // self.count - ahead, sides.start, sides.stop)
            for part in (self.part, self.part + 1)
        )
        right, ahead = runs(first, stop - first), np.repeat(ahead, stop - first)
        east, north = ((right, ahead), (ahead, -right), (-right, -ahead), (-ahead, right))[self.quarter]
        return (grid.north_cell - north) * grid.width + east - grid.west_cell
