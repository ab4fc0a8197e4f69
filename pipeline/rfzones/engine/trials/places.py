"""Where a deployment's emitters may stand, as seen from one receiver, and which of them share a traced path."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from rfzones.arrays import Floats, Ints
from rfzones.geo.geodesy import EARTH_RADIUS_M
from rfzones.properties import cached_property

NEAR_SHARE = 0.03  # of the emitters: those nearest the receiver, which always get a path of their own


@dataclass(frozen=True)
class Annulus:
    """The ground between two distances from the receiver."""

    inner_m: float
    outer_m: float
    is_point = False

    @property
    def area_km2(self) -> float:
        inner, outer = self._caps
        return 4 * math.pi * EARTH_RADIUS_M**2 * (outer - inner) / 1e6

    @property
    def _caps(self) -> list[float]:
        """The share of the globe within each distance."""
        return [math.sin(each_m / (2 * EARTH_RADIUS_M)) ** 2 for each_m in (self.inner_m, self.outer_m)]

    def draw(self, random: Generator, count: int) -> tuple[Floats, Floats]:
        """Distances and azimuths from the receiver."""
        inner, outer = self._caps
        distance_m = 2 * EARTH_RADIUS_M * np.arcsin(np.sqrt(random.uniform(inner, outer, count)))
        return distance_m, random.uniform(0, 360, count)


@dataclass(frozen=True, eq=False)
class Triangles:
    """Any area, in the receiver's azimuthal equidistant projection. Within a triangle all places are alike."""

    corners_m: Floats  # [triangle, corner, east and north]
    weights: Floats
    area_km2: float

    @property
    def is_point(self) -> bool:
        return not self.area_km2

    @cached_property
    def _cumulative(self) -> Floats:
        return np.cumsum(self.weights, dtype=float)

    def draw(self, random: Generator, count: int) -> tuple[Floats, Floats]:
        chosen = np.searchsorted(self._cumulative[:-1], random.random(count) * self._cumulative[-1], side="right")
        first_m, second_m, third_m = np.moveaxis(self.corners_m[chosen], 0, -1).astype(float)
        out, across = np.sqrt(random.random(count)), random.random(count)
        east_m, north_m = first_m + out * (second_m - first_m + across * (third_m - second_m))
        return np.hypot(east_m, north_m), np.degrees(np.arctan2(east_m, north_m)) % 360


Spread = Annulus | Triangles


def shared_places(random: Generator, trial: Ints, distance_m: Floats, reuse: int) -> tuple[Ints, Ints]:
    """The emitters that keep the place they drew, and for every emitter the one of those places that it takes.

    The nearest all keep theirs. Each other place serves about `reuse` trials, and never twice in one, so every trial
    is a fair draw. Trials that share places are not independent, which `confidence` allows for.
    """
    if reuse == 1 or not len(trial):
        return np.arange(len(trial)), np.arange(len(trial))
    is_near = distance_m < np.quantile(distance_m, NEAR_SHARE)
    near, far = np.flatnonzero(is_near), np.flatnonzero(~is_near)
    in_trial = np.bincount(trial[far])
    size = max(math.ceil(len(far) / reuse), int(in_trial.max()))
    turn = np.repeat((np.cumsum(in_trial) - in_trial) // size, in_trial)
    shuffles = random.permuted(np.tile(np.arange(size), (turn[-1] + 1, 1)), axis=1)
    place = np.empty(len(trial), np.intp)
    place[near], place[far] = np.arange(len(near)), len(near) + shuffles[turn, np.arange(len(far)) % size]
    return np.concatenate([near, far[:size]]), place
