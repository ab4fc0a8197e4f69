"""Cells of a map as a site sees them, and the rays from the site that cross them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from rfzones.arrays import Floats, Ints, runs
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
        east_m, north_m = self.centre_m + np.multiply(across, self.across_m) + np.multiply(up, self.up_m)
        return np.sqrt(east_m**2 + north_m**2), np.degrees(np.arctan2(east_m, north_m)) % 360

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
    def _corners(self) -> Floats:
        return np.array([self.at(*corner) for corner in CORNERS])

    @property
    def farthest_m(self) -> Floats:
        return np.asarray(self._corners[:, 0].max(axis=0))

    def arcs_deg(self) -> tuple[Floats, Floats]:
        """The first azimuth of each, and its span clockwise."""
        middle_deg = self.at(0, 0)[1]
        turns_deg = (self._corners[:, 1] - middle_deg + 180) % 360 - 180
        round_site = (np.abs(self.to_own[:, 2]) <= 0.5).all(axis=0)
        return middle_deg + turns_deg.min(axis=0), np.where(round_site, 360, np.ptp(turns_deg, axis=0))

    def crossed(self, rays: int) -> Stretches:
        """By this many rays, evenly round the compass."""
        first_deg, span_deg = self.arcs_deg()
        first = np.ceil(first_deg * rays / 360).astype(int)
        counts = np.minimum(np.floor((first_deg + span_deg) * rays / 360).astype(int) - first + 1, rays)
        ray, square = runs(first, counts) % rays, np.repeat(np.arange(len(self)), counts)
        bearing = np.arange(rays) * (2 * np.pi / rays)
        east, north = np.sin(bearing)[ray], np.cos(bearing)[ray]
        from_m, to_m = np.zeros(len(ray)), np.full(len(ray), np.inf)
        for per_east, per_north, at_site in self.to_own[..., square]:
            with np.errstate(divide="ignore", invalid="ignore"):
                rate = per_east * east + per_north * north
                sides_m = [(side - at_site) / rate for side in (_INSET - 0.5, 0.5 - _INSET)]
            from_m, to_m = np.fmax(from_m, np.minimum(*sides_m)), np.fmin(to_m, np.maximum(*sides_m))
        kept = np.flatnonzero(from_m < to_m)
        kept = kept[np.argsort(ray[kept] * (self.farthest_m.max() + 1) + from_m[kept])]
        return Stretches(ray[kept], square[kept], from_m[kept], to_m[kept])

    @classmethod
    def of(cls, centre: tuple[Floats, Floats], right: tuple[Floats, Floats], top: tuple[Floats, Floats]) -> Self:
        """From the distances and azimuths of the centres, and of the middles of two adjacent sides."""
        centre_m, right_m, top_m = (
            distance_m * np.array([np.sin(np.radians(azimuth_deg)), np.cos(np.radians(azimuth_deg))])
            for distance_m, azimuth_deg in (centre, right, top)
        )
        return cls(centre_m, 2 * (right_m - centre_m), 2 * (top_m - centre_m))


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
