"""The additive terms by which emitters load a receiver, and how they combine.

Every criterion is a function of sums and maxima of terms, one set for each emitter. So a map needs a few
accumulators however many emitters there are, and existing emitters use up part of a newcomer's budget.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, Self

import numpy as np

from rfzones.arrays import Floats
from rfzones.criteria import m2030


class Term(NamedTuple):
    """A quantity that adds over all emitters (`sum`), over those of one system (`system`), or not at all."""

    name: str
    fold: Literal["sum", "system", "peak"] = "sum"
    time_index: int = 0  # which of the receiver's time percentages its power is taken at


Load = dict[Term, Floats]  # a term that is absent is zero

BLANKING, NOISE = Term("blanking"), Term("noise")  # M.2030's −ln(1 − PDC) and R
BASELINE_BLANKING, BASELINE_NOISE = Term("baseline blanking"), Term("baseline noise")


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

    Each row of `pulses` is a pulse train, or a slice of a chirp: the power at which it saturates, its duty
    cycle above that, and its R per watt below. A row of `gaussians` has 2·n·r / √α for the duty cycle.
    After `stack`, every figure has a last axis with one entry for each emitter.
    """

    rejection_db: Floats
    per_watt: Load
    constant: Load = field(default_factory=dict)
    pulses: Floats = field(default_factory=lambda: np.empty((0, 3)))
    gaussians: Floats = field(default_factory=lambda: np.empty((0, 3)))
    baseline: Floats = field(default_factory=lambda: np.zeros(()))  # 1 where its pulses are not new
    caveats: tuple[str, ...] = ()

    @classmethod
    def stack(cls, couplings: Sequence[Self]) -> Self:
        """One coupling that serves many emitters at once."""

        def merged(loads: list[Load]) -> Load:
            terms = dict.fromkeys(term for load in loads for term in load)
            return {term: np.array([load.get(term, 0.0) for load in loads]) for term in terms}

        def padded(tables: list[Floats]) -> Floats:
            rows = np.zeros((max(map(len, tables), default=0), 3, len(tables)))
            rows[:, 0] = 1.0
            for index, table in enumerate(tables):
                rows[: len(table), :, index] = table
            return rows

        return cls(
            np.array([each.rejection_db for each in couplings]),
            merged([each.per_watt for each in couplings]),
            merged([each.constant for each in couplings]),
            padded([each.pulses for each in couplings]),
            padded([each.gaussians for each in couplings]),
            np.array([each.baseline for each in couplings]),
            tuple(dict.fromkeys(caveat for each in couplings for caveat in each.caveats)),
        )

    def take(self, index: np.ndarray | int) -> Self:
        """Some entries of a stacked coupling."""
        return type(self)(
            self.rejection_db[index],
            {term: value[index] for term, value in self.per_watt.items()},
            {term: value[index] for term, value in self.constant.items()},
            self.pulses[..., index],
            self.gaussians[..., index],
            self.baseline[index],
            self.caveats,
        )

    @property
    def turning_points_w(self) -> list[Floats]:
        """Powers between which the harm rises steadily. Just past saturation it may fall."""
        either_side = [row[0] * factor for row in self.pulses for factor in (1 - 1e-9, 1 + 1e-9)]
        return either_side + [row[0] * factor for row in self.gaussians for factor in (1, 1.1, 1.5, 2, 4, 10)]

    def load(self, power_w: Floats, or_w: Floats | None = None) -> Load:
        """The terms at a power, given as [time percentage, ...].

        With `or_w` they bound the terms at every power between the two: from above where `or_w` is the lower,
        and from below where it is the higher.
        """
        load = {term: gain * power_w[term.time_index] for term, gain in self.per_watt.items()}
        load = combine(load, {term: value + 0 * power_w[0] for term, value in self.constant.items()})
        if len(self.pulses) or len(self.gaussians):
            blanking, noise = self._pulse_terms(power_w[0], None if or_w is None else or_w[0])
            if not self.baseline.any():
                return load | {BLANKING: blanking, NOISE: noise}
            load |= {BASELINE_BLANKING: blanking * self.baseline, BASELINE_NOISE: noise * self.baseline}
            load |= {BLANKING: blanking * (1 - self.baseline), NOISE: noise * (1 - self.baseline)}
        return load

    def _pulse_terms(self, power_w: Floats, or_w: Floats | None) -> tuple[Floats, Floats]:
        duty: Floats = np.zeros(())
        blanking = noise = duty
        for saturating_w, strong_duty, noise_per_w in self.pulses:
            # One emitter's pulses take turns, so their duty cycles add; eq. 3 is for sources that may overlap.
            duty = duty + strong_duty * (power_w > saturating_w)
            weak = (power_w if or_w is None else or_w) <= saturating_w
            noise = noise + noise_per_w * np.minimum(power_w, saturating_w) * weak
        if len(self.pulses):
            blanking = m2030.blanking(duty)
        for saturating_w, duty_per_width, noise_per_w in self.gaussians:
            blanking = blanking + duty_per_width * m2030.gaussian_half_width(power_w / saturating_w)
            weak_w = _gaussian_weak_w(power_w, saturating_w)
            if or_w is not None:  # the weak part is greatest at the threshold itself
                most_w = _gaussian_weak_w(np.clip(saturating_w, np.minimum(or_w, power_w), power_w), saturating_w)
                weak_w = np.where(or_w < power_w, most_w, np.minimum(weak_w, _gaussian_weak_w(or_w, saturating_w)))
            noise = noise + noise_per_w * weak_w
        return blanking, noise


def _gaussian_weak_w(power_w: Floats, saturating_w: Floats) -> Floats:
    return power_w * m2030.gaussian_weak_share(np.asarray(power_w / saturating_w))
