"""A deployment: many emitters whose number, places and fields are drawn anew in each trial."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Self

import numpy as np
from numpy.random import Generator

from rfzones.arrays import Floats, Ints, runs
from rfzones.engine.sites import Emitter


@dataclass(frozen=True, eq=False)
class Variate:
    """A random number, by its value at rising shares of the draws. It is linear between them."""

    shares: Floats
    values: Floats

    @classmethod
    def choice(cls, values: Sequence[float], weights: Sequence[float] | Floats) -> Self:
        order = np.argsort(values, kind="stable")
        edges = np.append(0, np.cumsum(np.take(weights, order))) / np.sum(weights)
        return cls(np.repeat(edges, 2)[1:-1], np.repeat(np.take(values, order), 2).astype(float))

    @classmethod
    def constant(cls, value: float) -> Self:
        return cls.choice([value], [1.0])

    @property
    def least(self) -> float:
        return float(self.values.min())

    @property
    def most(self) -> float:
        return float(self.values.max())

    @property
    def mean(self) -> float:
        return self.least + float(np.trapezoid(self.values - self.least, self.shares))

    def at(self, shares: Floats | float) -> Floats:
        return np.asarray(np.interp(shares, self.shares, self.values))

    def draw(self, random: Generator, count: int) -> Floats:
        return np.full(count, self.least) if self.least == self.most else self.at(random.random(count))

    def draw_index(self, random: Generator, count: int) -> Ints:
        """For a choice among whole numbers."""
        return np.rint(self.draw(random, count)).astype(np.intp)


@dataclass(frozen=True, eq=False)
class Deployment:
    """Its number, activity and share indoors are drawn once a trial, and all else for each emitter."""

    id: str
    kinds: tuple[Emitter, ...]  # alike but for their drawn fields, and with no place
    kind: Variate  # a place in `kinds`
    number: Variate  # of emitters, or if `is_density` of emitters in a square kilometre
    is_density: bool
    active_share: Variate
    height_m: Variate  # in the datum of the kinds
    level_db: Variate  # added to a kind's EIRP
    turn_deg: Variate  # added to a kind's azimuth
    indoor_share: Variate
    building: Variate  # a place in `p2109.BUILDINGS`
    clutter: Variate  # a place in `shelter.CLUTTERS`
    clutter_height_m: Variate  # 0 takes the Recommendation's
    street_width_m: Variate
    keep_out_m: float = 0.0  # it is silent this near a receiver

    @property
    def system(self) -> str | None:
        return self.kinds[0].system

    @property
    def eirp_dbw(self) -> float:
        """The median of the strongest kind."""
        return max(each.eirp_dbw for each in self.kinds) + float(self.level_db.at(0.5))

    @property
    def is_certain(self) -> bool:
        """Whether nothing but its places can differ between trials."""
        variates = [value for each in fields(self) if isinstance(value := getattr(self, each.name), Variate)]
        is_sheltered = self.indoor_share.most > 0 or self.clutter.most > 0
        is_constant = all(each.least == each.most for each in variates) and self.active_share.most in (0, 1)
        return is_constant and not (self.is_density or is_sheltered)

    def mean_count(self, area_km2: float) -> float:
        return self.number.mean * (area_km2 if self.is_density else 1)

    def mean_active(self, area_km2: float) -> float:
        return self.mean_count(area_km2) * self.active_share.mean

    def draw_active(self, random: Generator, trials: int, area_km2: float, scale: float) -> tuple[Ints, Floats]:
        """The trial of each emitter that is on, among `scale` times as many emitters; and its rank, the least share
        of those emitters that includes it. They are in the order of both."""
        number, active = self.number.draw(random, trials), self.active_share.draw(random, trials)
        if self.is_density:
            trial = np.repeat(np.arange(trials), random.poisson(number * area_km2 * scale * active))
            return trial, np.sort(2 * trial + random.random(len(trial))) - 2 * trial
        number = np.rint(number) * scale
        counts = np.floor(number + 1e-9).astype(np.int64)
        if self.active_share.least == 1:
            trial = np.repeat(np.arange(trials), counts)
            return trial, np.minimum((runs(0, counts) + 1) / number[trial], 1)
        # Of all the trials' emitters, end to end, only those that are on are ever held.
        ends, busiest = np.cumsum(counts), active.max()
        on = np.sort(random.choice(ends[-1], random.binomial(ends[-1], busiest), replace=False, shuffle=False))
        trial = np.searchsorted(ends, on, side="right")
        kept = random.random(len(on)) * busiest < active[trial]
        on, trial = on[kept], trial[kept]
        return trial, np.minimum((on - (ends - counts)[trial] + 1) / number[trial], 1)
