"""The distribution of a power over time, as whole counts, so that parts add up exactly in any order."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from rfzones.arrays import Floats, Ints

BINS_PER_DB = 100
SMALLEST = 1e-30  # less than this counts as nothing


@dataclass(frozen=True, eq=False)
class Distribution:
    """Each sample is rounded up to the next 0.01 dB, so that a level never reads lower than it is."""

    samples: int  # those of no power included
    first_bin: int
    counts: Ints

    @classmethod
    def of(cls, powers: Floats, durations: Ints | None = None, samples: int | None = None) -> Self:
        """Each power may last several samples, out of more than they fill."""
        samples, present = samples or powers.size, ~(powers < SMALLEST)
        if not (powers := powers[present]).size:
            return cls(samples, 0, np.zeros(0, int))
        if not np.isfinite(powers.max()):
            raise FloatingPointError("A power in the simulation is not finite.")
        bins = np.ceil(np.log10(powers) * (10 * BINS_PER_DB)).astype(np.intp)
        first_bin = int(bins.min())
        counts = np.bincount(bins - first_bin, None if durations is None else durations[present])
        return cls(samples, first_bin, counts.astype(int))

    def __add__(self, other: Self) -> Self:
        parts = [each for each in (self, other) if each.counts.size]
        first_bin = min((each.first_bin for each in parts), default=0)
        counts = np.zeros(max((each.first_bin + each.counts.size for each in parts), default=0) - first_bin, int)
        for each in parts:
            counts[each.first_bin - first_bin :][: each.counts.size] += each.counts
        return type(self)(self.samples + other.samples, first_bin, counts)

    def level_db(self, time_percent: float) -> float:
        """The least level exceeded for no more than this share of the time; minus infinity for no power."""
        allowed = math.floor(round(self.samples * time_percent / 100, 9))
        reached = int((np.cumsum(self.counts[::-1]) > allowed).sum())
        return (self.first_bin + reached - 1) / BINS_PER_DB if reached else -math.inf

    def share_over(self, level_db: float) -> float:
        """The share of the samples that may be over a level."""
        first_over = math.floor(level_db * BINS_PER_DB) + 1 - self.first_bin
        return int(self.counts[max(first_over, 0) :].sum()) / self.samples

    def percents(self, least_samples: int = 1) -> Floats:
        """Percentages at which to tabulate it: ten a decade, down to that of `least_samples`."""
        decades = np.arange(19, math.ceil(10 * math.log10(100 * least_samples / self.samples)) - 1, -1) / 10
        return np.array([99.0, 90.0, *(float(f"{each:.2g}") for each in 10**decades)])

    def levels_db(self, time_percents: Floats) -> Floats:
        """NaN where there is no power."""
        levels_db = np.array([self.level_db(each) for each in time_percents])
        return np.where(np.isfinite(levels_db), levels_db, np.nan)
