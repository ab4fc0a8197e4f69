"""Radar antennas (ITU-R M.1851-2): an aperture's main lobe, the peak side-lobe mask, then a floor."""

import math
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from rfzones.arrays import Floats, to_db
from rfzones.radio.patterns.base import Pattern, folded_deg


@dataclass(frozen=True)
class Taper:
    """A field that falls as cosⁿ across the aperture, and its mask −A ln(B|θ|/θ3)."""

    power: int
    beamwidth_factor_deg: float
    """K: the beamwidth of an aperture one wavelength long."""
    mask_slope_db: float
    mask_scale: float
    break_db: float
    """The level on the main lobe at which the mask takes over."""
    floor_db: float


TAPERS = {
    "uniform": Taper(0, 50.8, 8.584, 2.876, -5.75, -30),
    "cosine": Taper(1, 68.8, 17.51, 2.33, -14.4, -50),
    "cosine2": Taper(2, 83.2, 26.882, 1.962, -22.3, -60),
}


def _aperture_field(power: int, u: Floats) -> Floats:
    """The far field at u = μ/π. Each cosine factor splits it into two shifted copies, so it has no poles."""
    if power == 0:
        return np.sinc(u)
    return _aperture_field(power - 1, u - 0.5) + _aperture_field(power - 1, u + 0.5)


@lru_cache(maxsize=256)
def _main_lobe(taper: Taper, beamwidth_deg: float) -> tuple[Floats, Floats]:
    """Angles from the peak to the break, and the level at each."""
    length = taper.beamwidth_factor_deg / beamwidth_deg
    null_rad = math.asin(min((1 + taper.power / 2) / length, 1))
    angle_rad = np.linspace(0, null_rad, 1000, endpoint=False)
    far_field = _aperture_field(taper.power, length * np.sin(angle_rad))
    level_db = 2 * to_db(far_field / far_field[0])
    kept = level_db >= taper.break_db
    return np.degrees(angle_rad[kept]), level_db[kept]


def _cut_db(taper: Taper, beamwidth_deg: float, angle_deg: Floats) -> Floats:
    """One principal cut, before the floor, at angles from 0 to 180°."""
    lobe_deg, lobe_db = _main_lobe(taper, beamwidth_deg)
    scale = taper.mask_scale / beamwidth_deg
    mask_db = -taper.mask_slope_db * np.log(np.maximum(angle_deg * scale, max(lobe_deg[-1] * scale, 1)))
    return np.maximum(np.interp(angle_deg, lobe_deg, lobe_db, right=-np.inf), mask_db)


@dataclass(frozen=True)
class Radar(Pattern):
    """The two principal cuts, added in decibels down to the taper's floor."""

    taper: Taper
    beamwidth_deg: float
    elevation_beamwidth_deg: float
    cosecant_squared: bool = False
    name: str = field(default="m1851", kw_only=True)
    source: str = field(default="ITU-R M.1851-2 [second-hand]", kw_only=True)

    def gain_dbi(self, off_azimuth_deg: ArrayLike, elevation_deg: ArrayLike, tilt_deg: ArrayLike) -> Floats:
        above_deg = np.subtract(elevation_deg, tilt_deg)
        level_db = _cut_db(self.taper, self.elevation_beamwidth_deg, np.abs(above_deg))
        if self.cosecant_squared:
            level_db = np.maximum(level_db, self._cosecant_db(above_deg, tilt_deg))
        level_db = level_db + _cut_db(self.taper, self.beamwidth_deg, folded_deg(off_azimuth_deg))
        return self.peak_gain_dbi + np.maximum(level_db, self.taper.floor_db)

    def _cosecant_db(self, above_deg: Floats, tilt_deg: ArrayLike) -> Floats:
        """csc² of the elevation, from the upper half-power point to the zenith.

        A beam tilted below the horizon keeps the shape it has when level, where the cosecant is defined.
        """
        half_deg = self.elevation_beamwidth_deg / 2
        lift_deg = np.maximum(tilt_deg, 0)
        start = np.sin(np.radians(np.minimum(lift_deg + half_deg, 90)))
        here = np.sin(np.radians(np.minimum(lift_deg + np.maximum(above_deg, half_deg), 90)))
        start_db = _cut_db(self.taper, self.elevation_beamwidth_deg, np.array(half_deg))
        return np.where(above_deg > half_deg, start_db + 20 * np.log10(start / here), -np.inf)
