"""Cells of a map as a site sees them, and the rays from the site that cross them."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rfzones.arrays import Floats, Ints
from rfzones.geo.geodesy import polar
from rfzones.jit import kernel
from rfzones.properties import cached_property

CORNERS = ((-0.5, -0.5), (-0.5, 0.5), (0.5, -0.5), (0.5, 0.5))
_INSET = 1e-6  # keeps a place on a cell's edge inside the cell


class Places(NamedTuple):
    """Places in some squares."""

    square: Ints
    distance_m: Floats
    azimuth_deg: Floats


class Stretches(NamedTuple):
    """The parts of rays that lie in squares, in order of ray and then of distance."""

    ray: Ints  # its azimuth is this many times the spacing
    square: Ints
    from_m: Floats
    to_m: Floats


@dataclass(frozen=True)
class Squares:
    """Each array is [east or north, square], in metres from the site, where geodesics from it are straight."""

    centre_m: Floats
    across_m: Floats  # from one side to the opposite
    up_m: Floats

    def __len__(self) -> int:
        return self.centre_m.shape[1]

    def at(self, across: ArrayLike, up: ArrayLike) -> tuple[Floats, Floats]:
        """The distance and azimuth of a place in each, given from −0.5 to 0.5 along its sides."""
        return polar(*self.centre_m + np.multiply(across, self.across_m) + np.multiply(up, self.up_m))

    @cached_property
    def to_own(self) -> Floats:
        """[across or up, factor of east, of north and of 1, square]: gives a place's coordinates in a square."""
        (a, b), (c, d) = self.across_m, self.up_m
        factors = np.array([[d, -c], [-b, a]]) / (a * d - b * c)
        return np.concatenate([factors, -(factors * self.centre_m).sum(axis=1, keepdims=True)], axis=1)

    def nearest(self) -> tuple[Floats, Floats]:
        """The distance and azimuth of each one's nearest place."""
        return self.at(*np.clip(self.to_own[:, 2], -0.5, 0.5))

    @cached_property
    def _half_diagonals_m(self) -> tuple[Floats, Floats]:
        return (self.across_m + self.up_m) / 2, (self.across_m - self.up_m) / 2

    @cached_property
    def farthest_m(self) -> Floats:
        east_m, north_m = self.centre_m
        beyond_m2 = [x_m**2 + y_m**2 + 2 * np.abs(x_m * east_m + y_m * north_m) for x_m, y_m in self._half_diagonals_m]
        return np.asarray(np.sqrt(east_m**2 + north_m**2 + np.maximum(*beyond_m2)))

    def arcs_deg(self) -> tuple[Floats, Floats]:
        """The first azimuth of each, and its span clockwise."""
        east_m, north_m = self.centre_m
        centre_m2, turns = east_m**2 + north_m**2, []
        for x_m, y_m in self._half_diagonals_m:
            aside_m2, along_m2 = x_m * north_m - y_m * east_m, x_m * east_m + y_m * north_m
            turns += [np.arctan2(aside_m2, centre_m2 + along_m2), np.arctan2(-aside_m2, centre_m2 - along_m2)]
        least, most = reduce(np.minimum, turns), reduce(np.maximum, turns)
        round_site = (np.abs(self.to_own[:, 2]) <= 0.5).all(axis=0)
        return np.degrees(np.arctan2(east_m, north_m) + least), np.where(round_site, 360, np.degrees(most - least))

    def crossed(self, rays: int, strides: Ints | None = None) -> Stretches:
        """By this many rays, evenly round the compass. A square may take only those whose number its stride divides."""
        strides = np.ones(len(self), np.int64) if strides is None else strides
        first_deg, span_deg = self.arcs_deg()
        first = np.ceil(first_deg * (rays / 360) / strides).astype(np.int64) * strides
        last = np.minimum(np.floor((first_deg + span_deg) * (rays / 360)).astype(np.int64), first + rays - 1)
        counts = np.maximum((last - first) // strides + 1, 0)
        found = Stretches(*np.empty((2, counts.sum()), np.int64), *np.empty((2, counts.sum())))
        # A ray meets the squares of a grid in the order of their centres' distances.
        outwards = np.argsort(self.centre_m[0] ** 2 + self.centre_m[1] ** 2)
        count = _cross(rays, outwards, first % rays, counts, strides, self.frames, found)
        return Stretches._make(each[:count] for each in found)

    @cached_property
    def frames(self) -> Floats:
        """`to_own`, with the square first."""
        return np.ascontiguousarray(np.moveaxis(self.to_own, -1, 0))


@kernel
def _cross(
    rays: int, outwards: Ints, first: Ints, counts: Ints, strides: Ints, frames: Floats, found: Stretches
) -> int:
    """Squares are listed under their rays, and each ray is cut to its squares. Returns the number of stretches."""
    ends = np.zeros(rays + 1, np.int64)
    for listing in (False, True):  # first only counted
        for square in outwards:
            for step in range(counts[square]):
                ray = first[square] + step * strides[square]
                ray -= rays * (ray >= rays)
                if listing:
                    found.square[ends[ray]] = square
                ends[ray + (not listing)] += 1
        for ray in range(0 if listing else rays):
            ends[ray + 1] += ends[ray]
    count = start = 0
    for ray in range(rays):
        if start == ends[ray]:
            continue
        east, north = math.sin(ray * (2 * math.pi / rays)), math.cos(ray * (2 * math.pi / rays))
        for listed in range(start, ends[ray]):
            square, from_m, to_m = found.square[listed], 0.0, np.inf
            for side in range(2):
                per_m = 1 / (frames[square, side, 0] * east + frames[square, side, 1] * north)
                one_m, other_m = (
                    (_INSET - 0.5 - frames[square, side, 2]) * per_m,
                    (0.5 - _INSET - frames[square, side, 2]) * per_m,
                )
                from_m, to_m = max(from_m, min(one_m, other_m)), min(to_m, max(one_m, other_m))
            found.ray[count], found.square[count], found.from_m[count], found.to_m[count] = ray, square, from_m, to_m
            count += from_m < to_m
        start = ends[ray]
    return count


@dataclass(frozen=True)
class Screening:
    """How closely to look for the worst places in some squares, and what makes a place bad."""

    squares: Squares
    height_m: Floats  # of the antenna in each
    above_ground: bool
    pitch_m: float  # between the places considered
    blocks: int  # along each side of a square: each block names its own worst places
    closely: bool
    site_gain_dbi: Callable[[Floats], Floats]  # against elevation
    end_gain_dbi: Callable[[Floats], Floats]
    azimuth_gain_db: Callable[[Floats], Floats] | None  # what to add to those on an azimuth from the site
    ray_gap_m: Floats | None = None  # in each square where fewer rays will do, and 0 where it takes all that cross it
