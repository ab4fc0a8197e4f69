"""The additive terms by which emitters load a receiver, and how they combine.

Every criterion is a function of sums and maxima of terms, one set for each emitter. So a map needs a few
accumulators however many emitters there are, and existing emitters use up part of a new entrant's budget.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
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
    constant: Load = field(default_factory=dict)
    pulses: PulseTrains | None = None
    baseline: Floats = field(default_factory=lambda: np.zeros(()))  # 1 where its pulses are not new
    caveats: tuple[str, ...] = ()

    @classmethod
    def linear(cls, frequency_mhz: float, passed: Parts, limits_w: Mapping[Term, float]) -> Self:
        """For a receiver whose every term is the power that enters it, over a limit."""
        frequencies_mhz = frequencies_of(frequency_mhz, [passed])
        shares = by_frequency([passed], frequencies_mhz)
        return cls(frequencies_mhz, shares, {term: shares[0] / limit_w for term, limit_w in limits_w.items()})

    @classmethod
    def stack(cls, couplings: Sequence[Self]) -> Self:
        """One coupling that serves many emitters at once."""
        frequencies_mhz = stacked([each.frequencies_mhz for each in couplings], 1)

        def merged(loads: list[Load], absent: Floats) -> Load:
            terms = dict.fromkeys(term for load in loads for term in load)
            return {term: stacked([load.get(term, absent) for load in loads], absent.ndim) for term in terms}

        return cls(
            np.where(frequencies_mhz > 0, frequencies_mhz, frequencies_mhz[0]),
            stacked([each.passed for each in couplings], 2),
            merged([each.per_watt for each in couplings], np.zeros(1)),
            merged([each.per_peak_watt for each in couplings], np.zeros((1, 1))),
            merged([each.constant for each in couplings], np.zeros(())),
            PulseTrains.stack([each.pulses for each in couplings]),
            np.array([each.baseline for each in couplings]),
            tuple(dict.fromkeys(caveat for each in couplings for caveat in each.caveats)),
        )

    def take(self, index: np.ndarray | int) -> Self:
        """Some entries of a stacked coupling. One that is not stacked serves them all."""
        if not self.baseline.ndim:
            return self
        per_watt, per_peak_watt, constant = (
            {term: value[..., index] for term, value in load.items()}
            for load in (self.per_watt, self.per_peak_watt, self.constant)
        )
        return type(self)(
            self.frequencies_mhz[..., index],
            self.passed[..., index],
            per_watt,
            per_peak_watt,
            constant,
            self.pulses and self.pulses.take(index),
            self.baseline[index],
            self.caveats,
        )

    @property
    def rejection_db(self) -> Floats:
        """By the spectra alone (SM.337), for the signal that is rejected least."""
        return -to_db(self.passed.sum(axis=1).max(axis=0)) + 0.0

    @property
    def falls_back(self) -> bool:
        """Whether a stronger signal can do less harm."""
        return self.pulses is not None and (self.pulses.falls_back or bool(self.baseline.any()))

    def in_band_w(self, power_w: Floats) -> Floats:
        """The peak that enters the receiver, at the first time percentage."""
        return _strongest(self.passed, power_w)

    def load(self, power_w: Floats, weakest: Floats | float = 0.0) -> Load:
        """The terms at the most harmful level, from `weakest` times the power up to the power itself.

        A baseline hides new sources, so there the least level is the most harmful.
        """
        load = {term: weighted(gains, power_w[: len(gains), term.time_index]) for term, gains in self.per_watt.items()}
        load |= {term: _strongest(gains, power_w) for term, gains in self.per_peak_watt.items()}
        load = combine(load, {term: value + 0 * power_w[0, 0] for term, value in self.constant.items()})
        if self.pulses is not None:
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


def frequencies_of(frequency_mhz: float, parts: Iterable[Parts]) -> Floats:
    """The emitter's frequency, and then the others at which any of its power travels."""
    return np.array([frequency_mhz, *sorted({mhz for each in parts for mhz in each} - {frequency_mhz})])


def by_frequency(parts: Sequence[Parts], frequencies_mhz: Floats) -> Floats:
    """[part, frequency]."""
    rows = [[each.get(mhz, 0.0) for mhz in frequencies_mhz.tolist()] for each in parts]
    return np.array(rows).reshape(len(parts), len(frequencies_mhz))
