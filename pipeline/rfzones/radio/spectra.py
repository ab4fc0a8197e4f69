"""Emission spectra, receiver filters, and the off-tune rejection between them (SM.337)."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from rfzones.arrays import NEPERS_PER_DB, Floats, from_db
from rfzones.properties import cached_property

Attenuations = tuple[tuple[float, float], ...]  # rows of (offset in MHz, attenuation in dB), by rising offset
Figure = Any  # a float, or for like signals an array with one for each
Parts = dict[float, Figure]  # shares of a power, by the frequency in MHz at which each travels

# Typical figures [assumed], in the shapes of SM.1541 and SM.329.
SKIRT_START_DB = 26.0
SKIRT_DB_PER_DECADE = 30.0
SPURIOUS_DB_IN_1_MHZ = 60.0
RADAR_EDGE_DB = 4.0  # a rectangular pulse's sinc² spectrum at half its main lobe
RNSS_FILTER_DB_PER_MHZ = 5.5
RNSS_FILTER_FLOOR_DB = 70.0
INTEGRATION_SPAN_MHZ = 1000.0  # a table's last value holds this far out
STEP_DECADES = 0.025  # between the rows of a curved skirt
OPAQUE_DB = 400.0
EDGE_MHZ = 1e-9
_NOTHING = 1e-20  # what a reference bandwidth lets in from outside


def two_sided(table: Attenuations) -> Attenuations:
    """A table as given if it has negative offsets, or else mirrored, with no attenuation inside its first row."""
    if table[0][0] < 0:
        return table
    if table[0][0] > 0 and table[0][1] > 0:  # only the skirts are given
        table = ((table[0][0] - EDGE_MHZ, 0.0), *table)
    return tuple((-offset, loss) for offset, loss in reversed(table) if offset > 0) + table


def rows_of(offsets_mhz: Floats, loss_db: Floats) -> Attenuations:
    return tuple(zip(offsets_mhz.tolist(), loss_db.tolist(), strict=True))


def spliced(below: Attenuations, above: Attenuations, at_mhz: float) -> Attenuations:
    """One two-sided table up to an offset, and another from there on."""
    last_db, first_db = (float(np.interp(at_mhz, *np.array(each).T)) for each in (below, above))
    return (
        *(row for row in below if row[0] < at_mhz),
        (at_mhz, last_db),
        (at_mhz + EDGE_MHZ, first_db),
        *(row for row in above if row[0] > at_mhz + EDGE_MHZ),
    )


def skirted(bandwidth_mhz: float, b40_mhz: float | None, db_per_decade: float, floor_db: float) -> Attenuations:
    """Flat, then skirts that fall until they reach the floor. A radar's are 40 dB down at `b40_mhz` wide."""
    edge_mhz = bandwidth_mhz / 2
    corners = [(edge_mhz, SKIRT_START_DB)] if b40_mhz is None else [(edge_mhz, RADAR_EDGE_DB), (b40_mhz / 2, 40.0)]
    corner_mhz, corner_db = corners[-1]
    if floor_db > corner_db:
        corners.append((corner_mhz * 10 ** ((floor_db - corner_db) / db_per_decade), floor_db))
    decades, losses_db = np.log10([offset for offset, _ in corners]), [loss for _, loss in corners]
    steps = np.union1d(np.arange(decades[0], decades[-1], STEP_DECADES), decades)
    return two_sided(((edge_mhz, 0.0), *rows_of(10**steps + EDGE_MHZ, np.interp(steps, decades, losses_db))))


@dataclass(frozen=True, eq=False)
class Emission:
    """A power spectrum: a density of 1 / bandwidth, less `table`, which is linear between its rows."""

    bandwidth_mhz: float
    table: Attenuations

    @classmethod
    @lru_cache(maxsize=4096)
    def masked(cls, bandwidth_mhz: float, mask: Attenuations) -> Self:
        """The user's mask. One narrower than the bandwidth still holds all the power, so its density is higher."""
        table = two_sided(mask)
        return cls(min(bandwidth_mhz, float(_integrals_mhz(*np.array(table).T).sum())), table)

    @cached_property
    def columns(self) -> Floats:
        return np.array(self.table).T

    def with_rows_at(self, more_mhz: Floats) -> tuple[Floats, Floats]:
        """`columns`, with rows at these offsets too, and one more far out on each side."""
        offsets_mhz = np.sort(np.concatenate([self.columns[0], more_mhz]))
        ends_mhz = offsets_mhz[:1] - INTEGRATION_SPAN_MHZ, offsets_mhz[-1:] + INTEGRATION_SPAN_MHZ
        offsets_mhz = np.concatenate([ends_mhz[0], offsets_mhz, ends_mhz[1]])
        return offsets_mhz, np.interp(offsets_mhz, *self.columns)

    def densest_per_mhz(self, low_mhz: float, high_mhz: float) -> Figure:
        """The greatest share of its power in each MHz between two offsets."""
        offsets_mhz, loss_db = self.with_rows_at(np.array([low_mhz, high_mhz]))
        least_db = loss_db.min(axis=-1, initial=np.inf, where=(low_mhz <= offsets_mhz) & (offsets_mhz <= high_mhz))
        return from_db(-least_db) / self.bandwidth_mhz

    def passed_shares(self, frequency_mhz: float, selectivity: "Filter") -> tuple[Figure, Figure]:
        """`shares_through` a filter, remembered."""
        return _cached_shares(self, frequency_mhz, selectivity)

    @classmethod
    @lru_cache(maxsize=4096)
    def typical(cls, bandwidth_mhz: float, b40_mhz: float | None = None) -> Self:
        """The default skirts and spurious floor."""
        floor_db = max(SPURIOUS_DB_IN_1_MHZ - 10 * math.log10(bandwidth_mhz), SKIRT_START_DB)
        return cls(bandwidth_mhz, skirted(bandwidth_mhz, b40_mhz, SKIRT_DB_PER_DECADE, floor_db))

    def behind(self, output_filter: Attenuations) -> Self:
        """What is left of it after a filter. The power that the filter stops is lost."""
        other_mhz, other_db = np.array(two_sided(output_filter)).T
        offsets_mhz = np.union1d(self.columns[0], other_mhz)
        loss_db = np.interp(offsets_mhz, *self.columns) + np.interp(offsets_mhz, other_mhz, other_db)
        return type(self)(self.bandwidth_mhz, rows_of(offsets_mhz, loss_db))

    def share_between(self, low_mhz: float, high_mhz: float) -> float:
        """The share of its power between two offsets."""
        offsets_mhz = np.union1d(np.clip(self.columns[0], low_mhz, high_mhz), [low_mhz, high_mhz])
        return float(_integrals_mhz(offsets_mhz, np.interp(offsets_mhz, *self.columns)).sum()) / self.bandwidth_mhz


@dataclass(frozen=True)
class Slope:
    """A filter of any bandwidth: flat to `guard_mhz` beyond its passband, then falling steadily to a floor."""

    name: str
    db_per_mhz: float = math.inf
    floor_db: float = OPAQUE_DB
    guard_mhz: float = 0.0

    def table(self, bandwidth_mhz: float) -> Attenuations:
        edge_mhz = bandwidth_mhz / 2 + self.guard_mhz
        return two_sided(((edge_mhz, 0.0), (edge_mhz + max(self.floor_db / self.db_per_mhz, EDGE_MHZ), self.floor_db)))


AVIATION = Slope("filter/aviation", RNSS_FILTER_DB_PER_MHZ, RNSS_FILTER_FLOOR_DB)
RECTANGLE = Slope("filter/rectangle")  # a reference bandwidth, which passes nothing from outside
Selectivity = Attenuations | Slope


@dataclass(frozen=True)
class Filter:
    """A receiver's selectivity about `centre_mhz`. Its passband is `bandwidth_mhz` wide."""

    centre_mhz: float
    bandwidth_mhz: float
    table: Attenuations
    slope: Slope | None = None  # None for the study's own rows

    @classmethod
    @lru_cache(maxsize=4096)
    def of(cls, centre_mhz: float, bandwidth_mhz: float, selectivity: Selectivity) -> Self:
        if isinstance(selectivity, Slope):
            return cls(centre_mhz, bandwidth_mhz, selectivity.table(bandwidth_mhz), selectivity)
        return cls(centre_mhz, bandwidth_mhz, two_sided(selectivity))

    @classmethod
    def rnss(cls, centre_mhz: float, bandwidth_mhz: float) -> Self:
        return cls.of(centre_mhz, bandwidth_mhz, AVIATION)

    @classmethod
    def rectangle(cls, centre_mhz: float, bandwidth_mhz: float) -> Self:
        return cls.of(centre_mhz, bandwidth_mhz, RECTANGLE)

    def rejection_db(self, frequency_mhz: ArrayLike) -> Floats:
        return np.interp(np.subtract(frequency_mhz, self.centre_mhz), *np.array(self.table).T)

    @property
    def edges_mhz(self) -> tuple[float, float]:
        return self.centre_mhz - self.bandwidth_mhz / 2, self.centre_mhz + self.bandwidth_mhz / 2

    def overlap_mhz(self, frequency_mhz: float, bandwidth_mhz: Figure) -> Figure:
        """How much of a band lies in the passband."""
        low_mhz, high_mhz = self.edges_mhz
        top_mhz = np.minimum(high_mhz, frequency_mhz + bandwidth_mhz / 2)
        return np.maximum(top_mhz - np.maximum(low_mhz, frequency_mhz - bandwidth_mhz / 2), 0.0)


def _integrals_mhz(offsets_mhz: Floats, loss_db: Floats) -> Floats:
    """From each point to the next, the integral of a power ratio that is linear in decibels between them."""
    before_db, after_db = loss_db[..., :-1], loss_db[..., 1:]
    fall = np.maximum(np.abs(after_db - before_db) * NEPERS_PER_DB, 1e-12)
    means = from_db(-np.minimum(after_db, before_db)) * -np.expm1(-fall) / fall
    return np.asarray(means * (offsets_mhz[..., 1:] - offsets_mhz[..., :-1]))


def shares_through(emission: Emission, frequency_mhz: float, selectivity: Filter) -> tuple[Figure, Figure]:
    """The share of an emission's power that a filter passes (SM.337's frequency-dependent rejection, as a ratio),
    in two parts: what is radiated in and beside the passband, and what leaks in from round the carrier."""
    filter_mhz, filter_db = np.array(selectivity.table).T
    filter_mhz = filter_mhz + (selectivity.centre_mhz - frequency_mhz)
    low_mhz, high_mhz = selectivity.edges_mhz
    halfway_mhz = (min(max(frequency_mhz, low_mhz), high_mhz) - frequency_mhz) / 2
    offsets_mhz, emission_db = emission.with_rows_at(np.append(filter_mhz, halfway_mhz))
    passed_mhz = _integrals_mhz(offsets_mhz, emission_db + np.interp(offsets_mhz, filter_mhz, filter_db))
    if halfway_mhz == 0:  # the carrier lies in the passband
        return np.minimum(passed_mhz.sum(axis=-1) / emission.bandwidth_mhz, 1.0), 0.0 * emission.bandwidth_mhz
    below, above = (
        passed_mhz.sum(axis=-1, where=side) / emission.bandwidth_mhz
        for side in (offsets_mhz[..., 1:] <= halfway_mhz, offsets_mhz[..., :-1] >= halfway_mhz)
    )
    in_band, leaking = (above, below) if halfway_mhz > 0 else (below, above)
    whole = np.maximum(in_band + leaking, 1.0)
    return in_band / whole, leaking / whole


@lru_cache(maxsize=20_000)
def _cached_shares(emission: Emission, frequency_mhz: float, selectivity: Filter) -> tuple[float, float]:
    in_band, leaking = shares_through(emission, frequency_mhz, selectivity)
    return float(in_band), float(leaking)


def passed_share(emission: Emission, frequency_mhz: float, selectivity: Filter) -> float:
    return float(sum(emission.passed_shares(frequency_mhz, selectivity)))


def passed_parts(emission: Emission, carrier_mhz: float, selectivity: Filter, now_mhz: float | None = None) -> Parts:
    """The passed share by the frequency at which it travels: the carrier's, or else the passband's.

    `now_mhz` is where a sweep round the carrier is at this moment.
    """
    in_band, leaking = emission.passed_shares(carrier_mhz if now_mhz is None else now_mhz, selectivity)
    low_mhz, high_mhz = selectivity.edges_mhz
    if low_mhz <= carrier_mhz <= high_mhz:
        return {carrier_mhz: in_band + leaking}
    leaks = leaking > _NOTHING * in_band
    return {selectivity.centre_mhz: in_band} | ({carrier_mhz: leaking * leaks} if np.count_nonzero(leaks) else {})


def added(*scaled: tuple[Figure, Parts]) -> Parts:
    """The sum of several parts, each times its factor."""
    total: Parts = {}
    for factor, parts in scaled:
        for frequency_mhz, share in parts.items():
            total[frequency_mhz] = total.get(frequency_mhz, 0.0) + factor * share
    return total
