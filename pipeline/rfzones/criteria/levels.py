"""What receivers have in common whose limits are levels in one bandwidth."""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from rfzones.arrays import Floats, to_db
from rfzones.criteria.loads import Coupling, Load, Term
from rfzones.criteria.protection import Criterion, Judgement, Protection, load_shape
from rfzones.criteria.rs1884 import Level, Source
from rfzones.radio.spectra import RECTANGLE, Filter, Parts, Selectivity, added, passed_parts
from rfzones.radio.waveforms import Signal, Waveform


@dataclass(frozen=True, kw_only=True)
class LevelProtection(Protection):
    """One with no `frequency_mhz` may be tuned anywhere in its band."""

    band_mhz: tuple[float, float]
    frequency_mhz: float | None
    bandwidth_mhz: float
    mean_power: bool = False
    safety_margin_db: float = 0.0
    selectivity: Selectivity = RECTANGLE

    @property
    def couples_like_signals(self) -> bool:
        return True

    @property
    @abstractmethod
    def limits_w(self) -> Mapping[Term, float]:
        """The power from terrestrial sources that uses up each term."""

    @abstractmethod
    def levels(self, source: Source) -> dict[str, tuple[Level, ...]]:
        """The "single-entry" and "aggregate" levels for a class of sources, less the safety margin."""

    @abstractmethod
    def criteria_for(self, source: Source) -> list[Criterion]:
        """The levels for a class of sources, in words."""

    @property
    def tuned_mhz(self) -> float:
        return self.frequency_mhz or sum(self.band_mhz) / 2

    @property
    def in_the_air(self) -> bool:
        """Whether its levels stand for a flux, as the power that it gives an isotropic antenna at `tuned_mhz`."""
        return False

    def weight(self, frequencies_mhz: Floats) -> Floats:
        """What a watt received at each frequency counts for. An isotropic antenna's area falls with its square."""
        return (frequencies_mhz / self.tuned_mhz) ** 2 if self.in_the_air else np.ones_like(frequencies_mhz)

    def offset_span_mhz(self, emitted_mhz: float) -> float:
        return 3 * (self.bandwidth_mhz + emitted_mhz)

    def judge(self, load: Load) -> Judgement:
        margins_db = {term.name: -to_db(load[term]) for term in self.limits_w if term in load}
        return Judgement(margins_db, np.zeros(load_shape(load), bool))

    def reference_filter(self, near_mhz: float) -> Filter:
        """The reference bandwidth, on the receiver's frequency or else as near to `near_mhz` as the band allows."""
        half_mhz = self.bandwidth_mhz / 2
        centre_mhz = self.frequency_mhz or min(max(near_mhz, self.band_mhz[0] + half_mhz), self.band_mhz[1] - half_mhz)
        return Filter.of(centre_mhz, self.bandwidth_mhz, self.selectivity)

    def front_end(self, near_mhz: float) -> Filter:
        return self.reference_filter(near_mhz)

    def _passed(self, signal: Signal, carrier_mhz: float, reference: Filter) -> Parts:
        parts = passed_parts(signal.emission, carrier_mhz, reference)
        factor = signal.duty_cycle if self.mean_power else 1.0
        if not self.mean_power and signal.chirp_mhz and reference.overlap_mhz(carrier_mhz, signal.chirp_mhz) > 0:
            # A sweep slow enough for the filter to follow passes at its full peak.
            followed = min(self.bandwidth_mhz**2 * (signal.pulse_width_s or 0) * 1e6 / signal.chirp_mhz, 1)
            factor = max(followed / sum(parts.values()), 1.0)
        return added((factor * signal.relative_power, parts))

    def _couple(self, waveform: Waveform, frequency_mhz: float, baseline: bool) -> Coupling:
        carriers_mhz = [signal.carrier_mhz(frequency_mhz) for signal in waveform]
        between_mhz = sorted({(first + second) / 2 for first in carriers_mhz for second in carriers_mhz})
        by_tuning = (
            added(*((1.0, self._passed(*each, reference)) for each in zip(waveform, carriers_mhz, strict=True)))
            for reference in dict.fromkeys(map(self.reference_filter, between_mhz))
        )
        coupling = Coupling.linear(frequency_mhz, reduce(_more_harmful, by_tuning), self.limits_w)
        weights = self.weight(coupling.frequencies_mhz)
        return replace(coupling, per_watt={term: gains * weights for term, gains in coupling.per_watt.items()})


def _more_harmful(first: Parts, second: Parts) -> Parts:
    """In free space. Each of like signals has its own answer."""
    first_share, second_share = (sum(share / mhz**2 for mhz, share in each.items()) for each in (first, second))
    takes_second = np.greater(second_share, first_share)
    return added(*((taken, each) for taken, each in ((~takes_second, first), (takes_second, second)) if taken.any()))
