"""Pulse trains at a receiver that saturates: M.2030's blanking and noise, at the most harmful level."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Self

import numpy as np

from rfzones.arrays import Floats
from rfzones.criteria import m2030
from rfzones.properties import cached_property

_NEARLY = 1e-9
_STEEPEST_GAUSSIAN_FALL = 1.13  # of x·erfc(√ln x) against √ln x: 2/√π, at the threshold


def weighted(gains: Floats, power_w: Floats) -> Floats:
    """The sum over frequencies, the first axis of both, of each gain times its power."""
    total = gains[0] * power_w[0]
    for gain, each_w in zip(gains[1:], power_w[1:], strict=True):
        if gain.ndim or gain:
            total = total + gain * each_w
    return np.asarray(total)


def stacked(arrays: Sequence[Floats], axes: int) -> Floats:
    """Arrays of so many axes side by side along a new last one, padded with zeros to one shape. One that has that
    axis already takes as many places as it is long."""
    by_shape = defaultdict(list)
    for index, each in enumerate(arrays):
        by_shape[each.shape].append(index)
    starts = np.cumsum([0, *(each.shape[axes] if each.ndim > axes else 1 for each in arrays)])
    widest = map(max, zip(*(shape[:axes] for shape in by_shape), strict=True)) if arrays else (1,) * axes
    whole = np.zeros((*widest, starts[-1]))
    for shape, indices in by_shape.items():
        corner = whole[tuple(map(slice, shape[:axes]))]
        if len(shape) == axes:
            corner[..., starts[indices]] = np.moveaxis(np.array([arrays[each] for each in indices]), 0, -1)
        else:
            for index in indices:
                corner[..., starts[index] : starts[index + 1]] = arrays[index]
    return whole


@dataclass(frozen=True, eq=False)
class PulseTrains:
    """Each row is a pulse train, or a slice of a chirp. After `stack` the arrays have a last axis of emitters."""

    drive: Floats  # [row, frequency]: the peak at the front end over the saturation level, for each watt
    noise: Floats  # [row, frequency]: R for each watt, while it does not saturate
    duty: Floats  # [row]: the share of time lost once it saturates
    gaussian_rate: Floats  # [row]: 2·n·r / √α, whose time above saturation grows with the level; else 0
    baseline: m2030.Baseline
    n_lim: float

    @classmethod
    def stack(cls, trains: Sequence[Self | None], shapes: Sequence[tuple[int, ...]]) -> Self | None:
        """`shapes` are empty, or give the number of entries of one that is stacked already."""
        if (first := next(filter(None, trains), None)) is None:
            return None
        no_rows = {shape: [np.zeros((0, 1, *shape))] * 2 + [np.zeros((0, *shape))] * 2 for shape in set(shapes)}
        arrays = (each._arrays if each else no_rows[shape] for each, shape in zip(trains, shapes, strict=True))
        drive, noise, duty, rate = map(stacked, zip(*arrays, strict=True), (2, 2, 1, 1))
        return cls(drive, noise, duty, rate, first.baseline, first.n_lim)

    @property
    def _arrays(self) -> tuple[Floats, Floats, Floats, Floats]:
        return self.drive, self.noise, self.duty, self.gaussian_rate

    def take(self, index: np.ndarray | int) -> Self:
        drive, noise, duty, rate = (each.take(index, -1) for each in self._arrays)
        return replace(self, drive=drive, noise=noise, duty=duty, gaussian_rate=rate)

    @cached_property
    def falls_back(self) -> bool:
        """Whether a pulse can do less harm above saturation than just below it."""
        gained = np.where(self.gaussian_rate > 0, self.gaussian_rate / _STEEPEST_GAUSSIAN_FALL, self.duty)
        return bool((self.noise > self.drive * gained[:, None] * (1 + self.baseline.i0_n0 + self.baseline.r)).any())

    def terms(self, power_w: Floats, weakest: Floats | float) -> tuple[Floats, Floats]:
        """−ln(1 − PDC) and R, at the most harmful level from `weakest` times the power up to the power itself.

        Between saturation levels the harm is greatest at an end, so only those levels need to be tried.
        """
        power_w = power_w[: self.drive.shape[1]]
        drives, noises = ([weighted(row, power_w) for row in each] for each in (self.drive, self.noise))
        saturates = reduce(np.logical_or, (each > 1 for each in drives))
        if saturates.ndim != 1 or not (self.falls_back or self.gaussian_rate.any()):
            return self._most_harmful(drives, noises, weakest, self.falls_back)
        # These take longer, but only where some train saturates.
        blanking, noise = 0 * drives[0], reduce(np.add, noises, np.zeros(len(saturates)))
        if len(strong := np.flatnonzero(saturates)):
            some = self
            if self.duty.ndim > 1 and self.duty.shape[1] > 1:  # of which only these figures are needed
                some = replace(self, duty=self.duty.take(strong, 1), gaussian_rate=self.gaussian_rate.take(strong, 1))
            blanking[strong], noise[strong] = some._most_harmful(
                [each[strong] for each in drives],
                [each[strong] for each in noises],
                np.broadcast_to(weakest, len(saturates))[strong],
                self.falls_back,
            )
        return blanking, noise

    def _most_harmful(
        self, drives: list[Floats], noises: list[Floats], weakest: Floats | float, falls_back: bool
    ) -> tuple[Floats, Floats]:
        blanking, noise = self._at(drives, noises, 1.0)
        if not falls_back or np.all(weakest == 1):
            return blanking, noise
        harm = self._harm(blanking, noise)
        for drive, rate in zip(drives, self.gaussian_rate, strict=True):
            for side in (1 - _NEARLY, 1 + _NEARLY)[: 1 + bool(rate.any())] if (drive > 1).any() else ():
                weaker = self._at(drives, noises, np.maximum(side / np.maximum(drive, side), weakest))
                worse = (weaker_harm := self._harm(*weaker)) > harm
                blanking, noise = np.where(worse, weaker[0], blanking), np.where(worse, weaker[1], noise)
                harm = np.maximum(harm, weaker_harm)
        return blanking, noise

    def most_noise(self, power_w: Floats, weakest: Floats | float) -> Floats:
        """The greatest R of any level from `weakest` times the power up: each train's is just below saturation."""
        power_w, total = power_w[: self.drive.shape[1]], np.zeros(())
        for drives, noises, rate in zip(self.drive, self.noise, self.gaussian_rate, strict=True):
            drive = weighted(drives, power_w)
            scale = np.maximum((1 - _NEARLY) / np.maximum(drive, 1 - _NEARLY), weakest)
            weak_share: Floats = 1.0 * (drive * scale <= 1)
            if (rate > 0).any():
                weak_share = np.where(rate > 0, m2030.gaussian_weak_share(drive * scale), weak_share)
            total = total + weighted(noises, power_w) * scale * weak_share
        return total

    def _harm(self, blanking: Floats, noise: Floats) -> Floats:
        return np.asarray(m2030.degradation_ratio(m2030.duty_cycle(blanking), noise, self.baseline, self.n_lim))

    def _at(self, drives: list[Floats], noises: list[Floats], scale: Floats | float) -> tuple[Floats, Floats]:
        """One emitter's rectangular pulses take turns, so their duty cycles add; eq. 3 is for sources that may
        overlap. Gaussian replies come at random (Report M.2220)."""
        duty: Floats = np.zeros(())
        random = noise = duty
        for drive, weak_noise, strong_duty, rate in zip(drives, noises, self.duty, self.gaussian_rate, strict=True):
            drive = np.asarray(drive * scale)
            lost, weak_share = strong_duty * (drive > 1), drive <= 1
            if (gaussian := rate > 0).any():
                random = random + gaussian * lost + rate * m2030.gaussian_half_width(drive)
                lost, weak_share = lost * ~gaussian, np.where(gaussian, m2030.gaussian_weak_share(drive), weak_share)
            duty, noise = duty + lost, noise + weak_noise * scale * weak_share
        return m2030.blanking(duty) + random, noise
