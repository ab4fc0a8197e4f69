"""A receiver of the meteorological aids service, protected by RS.1884's levels."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import get_args

import numpy as np

from rfzones.arrays import to_db
from rfzones.criteria import rs1884
from rfzones.criteria.loads import Coupling, Load, Term
from rfzones.criteria.protection import Criterion, Judgement, Protection, load_shape
from rfzones.criteria.rs1884 import Level, Source
from rfzones.radio.spectra import Attenuations, Filter, Parts, added, passed_parts, two_sided
from rfzones.radio.waveforms import Signal, Waveform


@dataclass(frozen=True)
class MetAidProtection(Protection):
    """`published` holds Tables 5 and 6 as printed, for space and for terrestrial sources, if the study asks."""

    band_mhz: tuple[float, float]
    frequency_mhz: float | None
    bandwidth_mhz: float
    aggregate: tuple[Level, ...]
    shares: rs1884.Shares
    published: tuple[tuple[Level, ...], tuple[Level, ...]] | None = None
    mean_power: bool = False
    safety_margin_db: float = 0.0
    selectivity: Attenuations | None = None

    @property
    def tuned_mhz(self) -> float:
        return self.frequency_mhz or sum(self.band_mhz) / 2

    def levels(self, source: Source) -> dict[str, tuple[Level, ...]]:
        """The "single-entry" and "aggregate" levels for a class of sources, less the safety margin."""
        of_class = rs1884.class_levels(self.aggregate, self.shares, source)
        if self.published is None:
            single = rs1884.single_entry_levels(of_class, self.shares)
        else:
            single = self.published[source == "terrestrial"]
        return {
            scope: tuple(Level(each.name, each.level_dbw - self.safety_margin_db, each.time_percent) for each in levels)
            for scope, levels in (("single-entry", single), ("aggregate", of_class))
        }

    def time_percents(self, default_percent: float) -> tuple[float, ...]:
        return self._percents

    def time_assumption(self, default_percent: float) -> str:
        return (
            "Each RS.1884 level is tested at its own percentage of time, with annual percentages standing "
            "in for those of a flight. Tables and rasters quote losses and powers for 20 %."
        )

    def on_one_channel(self) -> Protection:
        return replace(self, frequency_mhz=self.tuned_mhz)

    def offset_span_mhz(self, emitted_mhz: float) -> float:
        return 3 * (self.bandwidth_mhz + emitted_mhz)

    def listing(self) -> list[str]:
        return [f"From RS.1884-0, Annex 1, eqs 1-4, in dBW per {self.bandwidth_mhz * 1000:g} kHz:"] + [
            f"{source:13}{scope:14}{level.name:11}{level.level_dbw:8.2f} for {level.time_percent:.3g} % of time"
            for source in get_args(Source)
            for scope, levels in self.levels(source).items()
            for level in levels
        ]

    @cached_property
    def _percents(self) -> tuple[float, ...]:
        levels = self.levels("terrestrial").values()
        return tuple(sorted({level.time_percent for group in levels for level in group}, reverse=True))

    @cached_property
    def _limits(self) -> dict[Term, Level]:
        return {
            Term(
                level.criterion_name(scope),
                "sum" if scope == "aggregate" else "system",
                self._percents.index(level.time_percent),
            ): level
            for scope, levels in self.levels("terrestrial").items()
            for level in levels
        }

    def criteria(self) -> list[Criterion]:
        return [
            each._replace(terms=(term,))
            for each, term in zip(self.criteria_for("terrestrial"), self._limits, strict=True)
        ]

    def criteria_for(self, source: Source) -> list[Criterion]:
        """The levels for a class of sources, in words."""
        single_clause = "Annex 2, Tables 5 and 6 as printed" if self.published else "Annex 1, eqs 3 and 4"
        origin = "satellites" if source == "space" else "terrestrial sources"
        return [
            Criterion(
                level.criterion_name(scope),
                f"{level.level_dbw:.2f} dBW in {self.bandwidth_mhz * 1000:g} kHz from {origin}",
                f"RS.1884-0, {'Annex 1, eqs 1 and 2' if scope == 'aggregate' else single_clause}",
                (),
            )
            for scope, levels in self.levels(source).items()
            for level in levels
        ]

    def judge(self, load: Load) -> Judgement:
        margins_db = {term.name: -to_db(load[term]) for term in self._limits if term in load}
        return Judgement(margins_db, np.zeros(load_shape(load), bool))

    def reference_filter(self, near_mhz: float) -> Filter:
        """The reference bandwidth, on the receiver's frequency or else as near to `near_mhz` as the band allows."""
        half_mhz = self.bandwidth_mhz / 2
        centre_mhz = self.frequency_mhz or min(max(near_mhz, self.band_mhz[0] + half_mhz), self.band_mhz[1] - half_mhz)
        if self.selectivity is not None:
            return Filter(centre_mhz, self.bandwidth_mhz, two_sided(self.selectivity))
        return Filter.rectangle(centre_mhz, self.bandwidth_mhz)

    def _passed(self, signal: Signal, carrier_mhz: float, reference: Filter) -> Parts:
        parts = passed_parts(signal.emission, carrier_mhz, reference)
        factor = signal.duty_cycle if self.mean_power else 1.0
        if not self.mean_power and signal.pulse_width_s and reference.overlap_mhz(carrier_mhz, signal.chirp_mhz) > 0:
            # A sweep slow enough for the filter to follow passes at its full peak.
            followed = min(self.bandwidth_mhz**2 * signal.pulse_width_s * 1e6 / signal.chirp_mhz, 1)
            factor = max(followed / sum(parts.values()), 1.0)
        return added((factor * signal.relative_power, parts))

    def _couple(self, waveform: Waveform, frequency_mhz: float, baseline: bool) -> Coupling:
        carriers_mhz = [signal.carrier_mhz(frequency_mhz) for signal in waveform]
        between_mhz = sorted({(first + second) / 2 for first in carriers_mhz for second in carriers_mhz})
        by_tuning = (
            added(*((1.0, self._passed(*each, reference)) for each in zip(waveform, carriers_mhz, strict=True)))
            for reference in map(self.reference_filter, between_mhz)
        )
        passed = max(by_tuning, key=lambda parts: sum(share / mhz**2 for mhz, share in parts.items()))
        return Coupling.linear(frequency_mhz, passed, {term: level.level_w for term, level in self._limits.items()})
