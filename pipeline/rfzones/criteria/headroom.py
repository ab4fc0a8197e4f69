"""A new entrant on top of a receiver's existing load: its verdict, and how far its power may rise."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from rfzones.arrays import Bools, Floats, from_db, to_db
from rfzones.criteria.loads import Coupling, Load, combine
from rfzones.criteria.protection import Judgement, Protection
from rfzones.criteria.station import StationProtection

POWER_SEARCH_DBW = (-320.0, 150.0)
RISE_SEARCH_DB = (-400.0, 400.0)
BISECTIONS = 22
PILOTS, FEWEST_FOR_PILOTS = 64, 2000
SETTLED_DB = 0.005


@dataclass(frozen=True)
class NewEntrant:
    """`others` is the load from other systems, and `own_system` that from the entrant's own. With a stacked
    coupling, `own_system` may have a value for each entry."""

    protection: Protection
    coupling: Coupling
    others: Load = field(default_factory=dict)
    own_system: Load = field(default_factory=dict)

    def take(self, index: np.ndarray) -> "NewEntrant":
        own_system = {term: value[index] if np.ndim(value) else value for term, value in self.own_system.items()}
        return replace(self, coupling=self.coupling.take(index), own_system=own_system)

    def judge(self, load: Load) -> Judgement:
        """The verdict with this load of its own."""
        return self.protection.judge(combine(self.others, combine(self.own_system, load, same_system=True)))

    def limits_w(self, times: int) -> Floats:
        """[frequency, time percentage, entry]: the power up to which it passes, were nothing else received."""
        shape = (len(self.coupling.frequencies_mhz), times)
        alone_w = np.eye(shape[0] * times).reshape(*shape, *shape, 1) * np.ones(self.coupling.baseline.size)
        return from_db(self.search_db(alone_w, POWER_SEARCH_DBW))

    def headroom_db(self, power_w: Floats, limits_w: Floats) -> Floats:
        """By how much each link's power may rise before the *first* failure: a pulse may do less harm above
        saturation than below it. It is minus infinity if no power passes."""
        if isinstance(self.protection, StationProtection):
            return self._least_of_bands_db(self.protection, power_w, limits_w)
        rise_db = _by_shares_db(power_w, limits_w)
        if len(power_w) == 1:
            return rise_db
        # Shares of the limits at several frequencies add exactly only while one criterion sets them all.
        known = np.isfinite(rise_db)
        low_db = np.where(known, rise_db, 0.0)
        settled = self._passes(power_w, low_db) & ~self._passes(power_w, low_db + SETTLED_DB)
        if len(open_links := np.flatnonzero(known & ~settled)):
            rise_db[open_links] = self.take(open_links)._searched_db(power_w.take(open_links, -1), rise_db[open_links])
        return rise_db

    def _searched_db(self, power_w: Floats, guess_db: Floats) -> Floats:
        """Among many links, the headroom mostly follows the guess, or the power at one frequency, to a constant. A few
        pilots show which and how closely. The others are searched that far only, and again in full if they lie outside.
        """
        if len(guess_db) < FEWEST_FOR_PILOTS:
            return self.search_db(power_w, RISE_SEARCH_DB)
        pilots = np.linspace(0, len(guess_db) - 1, PILOTS).astype(int)
        guides_db = np.vstack([guess_db, -to_db(np.maximum(power_w, 1e-300)).reshape(-1, len(guess_db))])
        found_db = np.maximum(self.take(pilots).search_db(power_w[..., pilots], RISE_SEARCH_DB), RISE_SEARCH_DB[0])
        offsets_db = found_db - guides_db[:, pilots]
        best = int(np.ptp(offsets_db, axis=1).argmin())
        spare_db = np.ptp(offsets_db[best]) / 4 + SETTLED_DB
        low_db, high_db = offsets_db[best].min() - spare_db, offsets_db[best].max() + spare_db
        guide_db, bisections = guides_db[best], math.ceil(math.log2((high_db - low_db) / SETTLED_DB))
        rise_db = guide_db + first_failure_db(
            lambda offset_db: self._passes(power_w, guide_db + offset_db), guide_db.shape, (low_db, high_db), bisections
        )
        outside = np.flatnonzero(~(np.abs(rise_db) < RISE_SEARCH_DB[1]) | self._passes(power_w, guide_db + high_db))
        if len(outside):
            rise_db[outside] = self.take(outside).search_db(power_w[..., outside], RISE_SEARCH_DB)
        return rise_db

    def _least_of_bands_db(self, station: StationProtection, power_w: Floats, limits_w: Floats) -> Floats:
        """The band that seems worst comes first. Another's headroom is needed only where it fails below that."""
        bands = [
            (NewEntrant(band.protection, part, place.own(self.others), place.own(self.own_system)), rows)
            for band, place, (rows, part) in zip(station.bands, station.places, self.coupling.by_band(), strict=True)
        ]
        first_link = (..., slice(1))
        bands.sort(
            key=lambda each: _by_shares_db(power_w[:, each[1]][first_link], limits_w[:, each[1]][first_link]).sum()
        )
        (worst, rows), *others = bands
        least_db = worst.headroom_db(power_w[:, rows], limits_w[:, rows])
        for band, rows in others:
            passes = band._passes(power_w[:, rows], np.nan_to_num(np.clip(least_db, *RISE_SEARCH_DB)))
            if len(lower := np.flatnonzero(~passes)):
                own_w = limits_w[:, rows] if limits_w.shape[-1] == 1 else limits_w[:, rows][..., lower]
                found_db = band.take(lower).headroom_db(power_w[:, rows][..., lower], own_w)
                least_db[lower] = np.minimum(least_db[lower], found_db)
        return least_db

    def _passes(self, power_w: Floats, rise_db: Floats) -> Bools:
        """At that level and at every lower one."""
        return np.broadcast_to(self.judge(self.coupling.load(power_w * from_db(rise_db))).passes, rise_db.shape)

    def search_db(self, power_w: Floats, between_db: tuple[float, float]) -> Floats:
        """The headroom of each link, by bisection alone."""
        return first_failure_db(partial(self._passes, power_w), power_w.shape[2:], between_db)


def _by_shares_db(power_w: Floats, limits_w: Floats) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        return -to_db((power_w / limits_w).sum(axis=0).max(axis=0))


def first_failure_db(
    passes: Callable[[Floats], Bools],
    shape: tuple[int, ...] = (),
    between_db: tuple[float, float] = RISE_SEARCH_DB,
    bisections: int = BISECTIONS,
) -> Floats:
    """The greatest rise that passes, or minus infinity if the lowest does not. A pass must hold for any lower rise."""
    low_db, high_db = (np.full(shape, end) for end in between_db)
    any_passes = passes(low_db)
    for _ in range(bisections):
        middle_db = (low_db + high_db) / 2
        passed = passes(middle_db)
        low_db, high_db = np.where(passed, middle_db, low_db), np.where(passed, high_db, middle_db)
    return np.where(any_passes, low_db, -np.inf)
