"""The beam of a radar in orbit, which looks to one side of its track.

A direction is two angles: `along` the flight, out of the plane square to it, and `across`, from the nadir toward the
right. The pattern's azimuth lies along the track, and its elevation rises away from the nadir.
"""

from dataclasses import dataclass

import numpy as np

from rfzones.arrays import Floats, Ints
from rfzones.properties import cached_property
from rfzones.radio.patterns import Pattern
from rfzones.radio.patterns.base import highest

SIDES = {"right": (1,), "left": (-1,), "either": (1, -1)}
FOLLOWED_LOBES = 12  # the highest along the track
_FINE_PER_DEG = 100
_FINE_DEG = np.arange(-90 * _FINE_PER_DEG, 90 * _FINE_PER_DEG + 1) / _FINE_PER_DEG
_COARSE_DEG = _FINE_DEG[:: _FINE_PER_DEG // 2]


@dataclass(frozen=True)
class SideLookingBeam:
    """One with a range of look angles, or with either side, is steered as near to each victim as it can be."""

    pattern: Pattern
    look_deg: tuple[float, float] = (0.0, 0.0)  # the least and the greatest, from the nadir
    side: str = "right"

    @cached_property
    def _peak_elevation_deg(self) -> float:
        return max(self.pattern.elevation_lobes_deg(), key=lambda each: float(self.pattern.swept_gain_dbi(each, 0.0)))

    def gain_db(self, along_deg: Floats, across_deg: Floats) -> Floats:
        """Relative to the peak."""
        gains_dbi = []
        for side in SIDES[self.side]:
            look_deg = np.clip(side * across_deg - self._peak_elevation_deg, *self.look_deg)
            gains_dbi.append(self.pattern.gain_dbi(-side * along_deg, side * across_deg - look_deg, 0.0))
        return highest(gains_dbi) - self.pattern.peak_gain_dbi

    @cached_property
    def lobes_deg(self) -> Floats:
        """The angles along the track at which a pass may peak: on a lobe, or abeam."""
        cut_dbi = self.pattern.gain_dbi(_FINE_DEG, self._peak_elevation_deg, 0.0)
        summits = 1 + np.flatnonzero((cut_dbi[1:-1] > cut_dbi[:-2]) & (cut_dbi[1:-1] >= cut_dbi[2:]))
        lobes_deg = _FINE_DEG[summits[np.argsort(-cut_dbi[summits], kind="stable")[:FOLLOWED_LOBES]]]
        return np.unique(np.append(np.outer(SIDES[self.side], -lobes_deg), 0.0))

    def lobes_passed(self, along_deg: Floats) -> Ints:
        """A number that changes whenever a direction crosses a lobe."""
        return np.searchsorted(self.lobes_deg, along_deg)

    @cached_property
    def _envelope_db(self) -> Floats:
        """By the angle from the nadir: rising to the peak and then falling, and nowhere under the pattern."""
        peaks_deg = np.outer(SIDES[self.side], np.add(self.look_deg, self._peak_elevation_deg)).ravel()
        ring_db = np.full(90 * _FINE_PER_DEG + 2, -np.inf)
        for cuts_deg in (
            (self.lobes_deg, np.append(_FINE_DEG, peaks_deg)),
            (_FINE_DEG, peaks_deg),
            (_COARSE_DEG, _COARSE_DEG),
        ):
            along_deg, across_deg = (each.ravel() for each in np.meshgrid(*cuts_deg))
            off_nadir_rad = np.arccos(np.abs(np.cos(np.radians(along_deg)) * np.cos(np.radians(across_deg))))
            np.maximum.at(ring_db, _ring(np.degrees(off_nadir_rad)), self.gain_db(along_deg, across_deg))
        within_db, beyond_db = np.maximum.accumulate(ring_db), np.maximum.accumulate(ring_db[::-1])[::-1]
        return np.minimum(np.append(within_db[1:], within_db[-1]), np.append(beyond_db[0], beyond_db[:-1]))

    def most_gain_db(self, off_nadir_deg: Floats) -> Floats:
        """An upper bound of `gain_db` over all directions at an angle from the nadir."""
        return self._envelope_db[_ring(off_nadir_deg)]


def _ring(off_nadir_deg: Floats) -> Ints:
    return np.rint(off_nadir_deg * _FINE_PER_DEG).astype(np.intp)
