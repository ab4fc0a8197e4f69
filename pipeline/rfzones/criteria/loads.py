"""The additive terms by which emitters load a receiver, and how they combine.

Every criterion is a function of sums and maxima of terms, one set for each emitter. So a map needs a few
accumulators however many emitters there are, and existing emitters use up part of a new entrant's budget.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from typing import Literal, NamedTuple, Self

import numpy as np

from rfzones.arrays import Floats, to_db
from rfzones.criteria.pulses import PulseTrains, stacked, weighted
from rfzones.radio.spectra import Parts


class Term(NamedTuple):
    """A quantity that adds over all emitters (`sum`), over those of one system (`system`), or not at all."""

    name: str
    fold: Literal["sum", "system", "peak"] = "sum"
    time_index: int = 0  # which of the receiver's time percentages its power is taken at
    band: str = ""  # of a station


Load = dict[Term, Floats]  # a term that is absent is zero

BLANKING, NOISE = Term("blanking"), Term("noise")  # M.2030's −ln(1 − PDC) and R
BASELINE_BLANKING, BASELINE_NOISE = Term("baseline blanking"), Term("baseline noise")
LASTING_BLANKING, LASTING_NOISE = Term("lasting blanking"), Term("lasting noise")  # the least that those fall to


def combine(first: Load, second: Load, same_system: bool = False) -> Load:
    """The load of two emitters, or of two groups of them."""
    total = dict(first)
    for term, value in second.items():
        adds = term.fold == "sum" or (same_system and term.fold == "system")
        total[term] = value if term not in total else total[term] + value if adds else np.maximum(total[term], value)
    return total


@dataclass(frozen=True, eq=False)
class Coupling:
    """How received peak power, in watts before any filter, becomes terms.

    Power travels at its own frequency, so a power is [frequency, time percentage, ...]: what the emitter's EIRP
    would deliver at each of `frequencies_mhz`. The first is the emitter's own. The gains here are [frequency].
    After `stack`, every figure has a last axis with one entry for each emitter.
    """

    frequencies_mhz: Floats
    passed: Floats  # [signal, frequency]: the share that enters the receiver
    per_watt: Load
    per_peak_watt: Load = field(default_factory=dict)  # [signal, frequency]: the greatest signal's counts
    pulses: PulseTrains | None = None
    baseline: Floats = field(default_factory=lambda: np.zeros(()))  # 1 where its pulses are not new
    caveats: tuple[str, ...] = ()
    per_weak_noise: Load = field(default_factory=dict)  # for each unit of R, the mean power of unsaturating pulses

    @classmethod
    def linear(cls, frequency_mhz: float, passed: Parts, limits_w: Mapping[Term, float]) -> Self:
        """For a receiver whose every term is the power that enters it, over a limit."""
        frequencies_mhz = frequencies_of(frequency_mhz, [passed], shape := np.shape(sum(passed.values())))
        shares = by_frequency([passed], frequencies_mhz)
        per_watt = {term: shares[0] / limit_w for term, limit_w in limits_w.items()}
        return cls(frequencies_mhz, shares, per_watt, baseline=np.zeros(shape))

    @classmethod
    def stack(cls, couplings: Sequence[Self]) -> Self:
        """One coupling that serves many emitters at once. Any that are stacked already give all their entries."""
        return (type(couplings[0]) if couplings else cls)._stacked(couplings)

    @classmethod
    def _stacked(cls, couplings: Sequence[Self]) -> Self:
        frequencies_mhz = stacked([each.frequencies_mhz for each in couplings], 1)
        shapes = [each.baseline.shape for each in couplings]

        def merged(loads: list[Load], axes: int) -> Load:
            terms = dict.fromkeys(term for load in loads for term in load)
            absent = {shape: np.zeros((1,) * axes + shape) for shape in set(shapes)}
            pairs = [(load, absent[shape]) for load, shape in zip(loads, shapes, strict=True)]
            return {term: stacked([load.get(term, zeros) for load, zeros in pairs], axes) for term in terms}

        return cls(
            np.where(frequencies_mhz > 0, frequencies_mhz, frequencies_mhz[0]),
            stacked([each.passed for each in couplings], 2),
            merged([each.per_watt for each in couplings], 1),
            merged([each.per_peak_watt for each in couplings], 2),
            PulseTrains.stack([each.pulses for each in couplings], shapes),
            stacked([each.baseline for each in couplings], 0),
            tuple(dict.fromkeys(caveat for each in couplings for caveat in each.caveats)),
            {term: value for each in couplings for term, value in each.per_weak_noise.items()},
        )

    def take(self, index: np.ndarray | int) -> Self:
        """Some entries of a stacked coupling. One that is not stacked serves them all."""
        if not self.baseline.ndim:
            return self
        index = np.flatnonzero(index) if np.asarray(index).dtype == bool else index
        return replace(
            self,
            frequencies_mhz=self.frequencies_mhz.take(index, -1),
            passed=self.passed.take(index, -1),
            per_watt={term: gains.take(index, -1) for term, gains in self.per_watt.items()},
            per_peak_watt={term: gains.take(index, -1) for term, gains in self.per_peak_watt.items()},
            pulses=self.pulses and self.pulses.take(index),
            baseline=self.baseline[index],
        )

    def on(self, frequencies_mhz: Floats) -> Self:
        """The same, for powers at more frequencies than its own. Neither list may repeat one."""
        spread = 1.0 * (self.frequencies_mhz[:, None] == frequencies_mhz)

        def moved(gains: Floats) -> Floats:
            return np.asarray(np.einsum("sf...,fg...->sg...", gains, spread))

        return replace(
            self,
            frequencies_mhz=frequencies_mhz,
            passed=moved(self.passed),
            per_watt={term: moved(gains[None])[0] for term, gains in self.per_watt.items()},
            per_peak_watt={term: moved(gains) for term, gains in self.per_peak_watt.items()},
            pulses=self.pulses and replace(self.pulses, drive=moved(self.pulses.drive), noise=moved(self.pulses.noise)),
        )

    def by_band(self) -> list[tuple[slice, "Coupling"]]:
        """Each band's own coupling, with the time percentages of a power that are its own."""
        return [(slice(None), self)]

    @property
    def rejection_db(self) -> Floats:
        """By the spectra alone (SM.337), for the signal that is rejected least."""
        return -to_db(self.passed.sum(axis=1).max(axis=0)) + 0.0

    @property
    def is_linear(self) -> bool:
        """Whether every term is in proportion to the power."""
        return all(each.pulses is None for _, each in self.by_band())

    @property
    def falls_back(self) -> bool:
        """Whether a stronger signal can do less harm."""
        return self.pulses is not None and (self.pulses.falls_back or bool(self.baseline.any() or self.per_weak_noise))

    def in_band_w(self, power_w: Floats) -> Floats:
        """The peak that enters the receiver, at the first time percentage."""
        return _strongest(self.passed, power_w)

    def load(self, power_w: Floats, weakest: Floats | float = 0.0) -> Load:
        """The terms at the most harmful level, from `weakest` times the power up to the power itself.

        A baseline hides new sources, so there the least level is the most harmful.
        """
        load = {term: weighted(gains, power_w[: len(gains), term.time_index]) for term, gains in self.per_watt.items()}
        load |= {term: _strongest(gains, power_w) for term, gains in self.per_peak_watt.items()}
        if self.pulses is not None:
            if self.per_weak_noise:
                weak_noise = self.pulses.most_noise(power_w[:, 0], weakest)
                load = combine(load, {term: weak_noise * factor for term, factor in self.per_weak_noise.items()})
            blanking, noise = self.pulses.terms(power_w[:, 0], np.maximum(weakest, self.baseline))
            if not self.baseline.any():
                return load | {BLANKING: blanking, NOISE: noise}
            least_blanking, least_noise = self.pulses.terms(power_w[:, 0] * weakest, 1.0)
            baseline = (blanking, noise, least_blanking, np.minimum(noise, least_noise))
            terms = (BASELINE_BLANKING, BASELINE_NOISE, LASTING_BLANKING, LASTING_NOISE)
            load |= {term: value * self.baseline for term, value in zip(terms, baseline, strict=True)}
            load |= {BLANKING: blanking * (1 - self.baseline), NOISE: noise * (1 - self.baseline)}
        return load


def _strongest(gains: Floats, power_w: Floats) -> Floats:
    return reduce(np.maximum, (weighted(row, power_w[: len(row), 0]) for row in gains))


def frequencies_of(frequency_mhz: float, parts: Iterable[Parts], shape: tuple[int, ...] = ()) -> Floats:
    """The emitter's frequency, and then the others at which any of its power travels. Like signals, of this
    `shape`, all have the same."""
    others_mhz = sorted({mhz for each in parts for mhz in each} - {frequency_mhz})
    return np.multiply.outer([frequency_mhz, *others_mhz], np.ones(shape))


def listed_mhz(frequencies_mhz: Floats) -> list[float]:
    """What `frequencies_of` gave, once."""
    return list(frequencies_mhz.reshape(len(frequencies_mhz), -1)[:, 0].tolist())


def by_frequency(parts: Sequence[Parts], frequencies_mhz: Floats) -> Floats:
    """[part, frequency], and for like signals a last axis."""
    shares, listed = np.zeros((len(parts), *frequencies_mhz.shape)), listed_mhz(frequencies_mhz)
    for row, each in enumerate(parts):
        for mhz, share in each.items():
            shares[row, listed.index(mhz)] = share
    return shares
