"""A receiver of the meteorological aids service, protected by RS.1884's levels."""

from dataclasses import dataclass, replace
from typing import get_args

from rfzones.criteria import rs1884
from rfzones.criteria.levels import LevelProtection
from rfzones.criteria.loads import Term
from rfzones.criteria.protection import Criterion, Protection
from rfzones.criteria.rs1884 import Level, Source
from rfzones.properties import cached_property


@dataclass(frozen=True, kw_only=True)
class MetAidProtection(LevelProtection):
    """`published` holds Tables 5 and 6 as printed, for space and for terrestrial sources, if the study asks."""

    aggregate: tuple[Level, ...]
    shares: rs1884.Shares
    published: tuple[tuple[Level, ...], tuple[Level, ...]] | None = None

    @cached_property
    def limits_w(self) -> dict[Term, float]:
        return {term: level.level_w for term, level in self._limits.items()}

    def levels(self, source: Source) -> dict[str, tuple[Level, ...]]:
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

    def on_one_channel(self, near_mhz: float | None = None) -> Protection:
        return replace(self, frequency_mhz=self.tuned_mhz)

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
