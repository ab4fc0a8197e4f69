"""Recommendation ITU-R RS.1884-0, Annex 1: sharing out the criteria of meteorological aids."""

import math
from dataclasses import dataclass
from typing import Literal

from rfzones.errors import InputError

LONG_TERM_PERCENT = 20.0
Source = Literal["space", "terrestrial"]


@dataclass(frozen=True)
class Level:
    """Power in the reference bandwidth that may be exceeded for no more than a percentage of time."""

    name: str  # "long-term", "data loss" or "lock loss"
    level_dbw: float
    time_percent: float

    def criterion_name(self, scope: str) -> str:
        return f"{scope} {self.name} ({self.time_percent:.3g} % of time)"

    @property
    def level_w(self) -> float:
        return float(10 ** (self.level_dbw / 10))


@dataclass(frozen=True)
class Shares:
    """Annex 2's A_s, a_s, n and y."""

    space_power_percent: float
    space_time_percent: float
    sources: int
    enhanced_share: float


def _level(name: str, level_w: float, time_percent: float) -> Level:
    if level_w <= 0:
        raise InputError(
            f"The long-term level leaves nothing of the {name} level. Raise that level, or change the shares."
        )
    return Level(name, 10 * math.log10(level_w), time_percent)


def class_levels(aggregate: tuple[Level, ...], shares: Shares, source: Source) -> tuple[Level, ...]:
    """The levels for all space or all terrestrial sources (eqs 1 and 2). The long-term level comes first.

    Eq. 2a prints i_s(p_s) on both sides; like the prose and Table 4 we subtract the other class's long-term level.
    """
    long_term, *short_term = aggregate
    power_share, time_share = shares.space_power_percent / 100, shares.space_time_percent / 100
    if source == "terrestrial":
        power_share, time_share = 1 - power_share, 1 - time_share
    others_w = long_term.level_w * (1 - power_share)
    return (
        _level(long_term.name, long_term.level_w * power_share, long_term.time_percent),
        *(_level(each.name, each.level_w - others_w, each.time_percent * time_share) for each in short_term),
    )


def single_entry_levels(of_class: tuple[Level, ...], shares: Shares) -> tuple[Level, ...]:
    """The levels for one system of a class (eqs 3 and 4).

    Eq. 4a has no brackets. This reading conserves power, and equals the literal one when y = 1/n.
    """
    long_term, *short_term = of_class
    n, y = shares.sources, shares.enhanced_share
    unenhanced_w = (1 - y) * long_term.level_w
    return (
        _level(long_term.name, long_term.level_w / n, long_term.time_percent),
        *(_level(each.name, (each.level_w - unenhanced_w) / (y * n), each.time_percent / n) for each in short_term),
    )
