"""Any receiver, or a place such as a border, with one limit on all the interference in its bandwidth."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from rfzones.arrays import BOLTZMANN_J_K, SPEED_OF_LIGHT_M_S, from_db, to_db
from rfzones.criteria.levels import LevelProtection
from rfzones.criteria.loads import Load, Term
from rfzones.criteria.protection import Criterion
from rfzones.criteria.rs1884 import Level, Source
from rfzones.properties import cached_property

REFERENCE_TEMPERATURE_K = 290.0
SPACE_TIME_PERCENT = 1.0  # [assumed], as on terrestrial paths
FIELD_OVER_PFD_DB = 120 + 10 * math.log10(120 * math.pi)  # from dB(W/m²) to dB(µV/m): S = E² / 120π


class Limited(NamedTuple):
    """What a limit is set on. `key` names its value in the summary."""

    name: str
    unit: str
    key: str
    in_the_air: bool = False  # it is there with no antenna to receive it


I_OVER_N = Limited("I/N", "dB", "i_n_db")
POWER = Limited("interference power", "dBW", "power_dbw")
PFD = Limited("power flux density", "dB(W/m²)", "pfd_dbw_m2", in_the_air=True)
FIELD = Limited("field strength", "dB(µV/m)", "field_dbuv_m", in_the_air=True)


def system_temperature_k(noise_figure_db: float) -> float:
    """F·T0: the noise of a receiver whose antenna is at the reference temperature."""
    return REFERENCE_TEMPERATURE_K * float(from_db(noise_figure_db))


def isotropic_area_db_m2(frequency_mhz: float) -> float:
    """λ² / 4π, which turns a power flux density into the power out of an isotropic antenna."""
    return 10 * math.log10((SPEED_OF_LIGHT_M_S / (frequency_mhz * 1e6)) ** 2 / (4 * math.pi))


@dataclass(frozen=True)
class GenericLevel(Level):
    def criterion_name(self, scope: str) -> str:
        return self.name


@dataclass(frozen=True, kw_only=True)
class GenericProtection(LevelProtection):
    """`limit` is in the quantity's unit. One that is `in_the_air` needs the power out of an isotropic antenna."""

    quantity: Limited
    limit: float
    noise_temperature_k: float
    time_percent: float | None = None

    @property
    def net_limit(self) -> float:
        return self.limit - self.safety_margin_db

    @property
    def level_dbw(self) -> float:
        """The received power, on its own frequency, that just meets the limit."""
        if self.quantity == I_OVER_N:
            return self.net_limit + float(to_db(BOLTZMANN_J_K * self.noise_temperature_k * self.bandwidth_mhz * 1e6))
        if self.quantity == POWER:
            return self.net_limit
        pfd_dbw_m2 = self.net_limit - (FIELD_OVER_PFD_DB if self.quantity == FIELD else 0.0)
        return pfd_dbw_m2 + isotropic_area_db_m2(self.tuned_mhz)

    @cached_property
    def limits_w(self) -> dict[Term, float]:
        return {Term(self.quantity.name): float(from_db(self.level_dbw))}

    @property
    def in_the_air(self) -> bool:
        return self.quantity.in_the_air

    def levels(self, source: Source) -> dict[str, tuple[Level, ...]]:
        level = GenericLevel(self.quantity.name, self.level_dbw, self.time_percent or SPACE_TIME_PERCENT)
        return {"single-entry": (), "aggregate": (level,)}

    def time_percents(self, default_percent: float) -> tuple[float, ...]:
        return (self.time_percent or default_percent,)

    def time_assumption(self, default_percent: float) -> str:
        if self.time_percent is None:
            return super().time_assumption(default_percent)
        return f"For a receiver with its own time_percent, losses are those not exceeded for {self.time_percent:g} %."

    def criteria(self) -> list[Criterion]:
        pulses = "mean" if self.mean_power else "peak"
        words = f"{self.net_limit:g} {self.quantity.unit} in {self.bandwidth_mhz:g} MHz, with pulses at their {pulses}"
        return [Criterion(self.quantity.name, words, "the study", tuple(self.limits_w))]

    def criteria_for(self, source: Source) -> list[Criterion]:
        percent = self.time_percent or SPACE_TIME_PERCENT
        return [each._replace(limit=f"{each.limit}, for all but {percent:g} % of time") for each in self.criteria()]

    def details(self, load: Load) -> dict[str, float | None]:
        (term,) = self.limits_w
        return {self.quantity.key: self.net_limit + float(to_db(load[term]))} if term in load else {}
