"""Omnidirectional and sector antennas with peak side lobes (ITU-R F.1336-5). Tilt is electrical."""

import math
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from rfzones.arrays import Floats
from rfzones.radio.patterns.base import Pattern, folded_deg, spread

SOURCE = "ITU-R F.1336-5, checked against independent implementations [second-hand]"
K_P, K_H, K_V = 0.7, 0.8, 0.7  # the side-lobe factors of a typical sector antenna


def _off_beam_deg(elevation_deg: ArrayLike, tilt_deg: ArrayLike) -> Floats:
    """The angle from the beam, stretched so that tilt leaves the zenith and nadir alone (recommends 2.5)."""
    above = np.subtract(elevation_deg, tilt_deg)
    return 90 * np.abs(above) / np.maximum(90 - np.sign(above) * tilt_deg, 1e-9)


@dataclass(frozen=True)
class Omnidirectional(Pattern):
    """Recommends 2.1, eq. 1a."""

    elevation_beamwidth_deg: float
    side_lobe_factor: float
    """The text's k."""
    name: str = field(default="f1336-omni", kw_only=True)
    source: str = field(default=SOURCE, kw_only=True)

    directional: ClassVar[bool] = False

    def gain_dbi(self, off_azimuth_deg: ArrayLike, elevation_deg: ArrayLike, tilt_deg: ArrayLike) -> Floats:
        x = _off_beam_deg(elevation_deg, tilt_deg) / self.elevation_beamwidth_deg
        side_db = -12 + 10 * np.log10(np.maximum(x, 1) ** -1.5 + self.side_lobe_factor)
        return spread(self.peak_gain_dbi + np.maximum(-12 * x**2, side_db), off_azimuth_deg)


@dataclass(frozen=True)
class SectorPattern(Pattern):
    """Recommends 3.1.1, for 400 MHz to 6 GHz."""

    beamwidth_deg: float
    elevation_beamwidth_deg: float
    name: str = field(default="f1336-sector", kw_only=True)
    source: str = field(default=SOURCE, kw_only=True)

    def gain_dbi(self, off_azimuth_deg: ArrayLike, elevation_deg: ArrayLike, tilt_deg: ArrayLike) -> Floats:
        horizontal_db = self._horizontal_db(folded_deg(off_azimuth_deg))
        compression = 1 - horizontal_db / self._horizontal_db(180.0)
        vertical_db = self._vertical_db(_off_beam_deg(elevation_deg, tilt_deg))
        return self.peak_gain_dbi + horizontal_db + compression * vertical_db

    def _azimuth_lobes_deg(self) -> tuple[float, ...]:
        return (0.0, 180.0)  # far off its beam in elevation, a wide sector is strongest behind

    @property
    def _least_db(self) -> float:
        """G180."""
        return -12 + 10 * math.log10(1 + 8 * K_P) - 15 * math.log10(180 / self.elevation_beamwidth_deg)

    def _horizontal_db(self, angle_deg: ArrayLike) -> Floats:
        """G_hr."""
        x = np.divide(angle_deg, self.beamwidth_deg)
        skirt_db = -12 * x ** (2 - K_H) - 3 * (1 - 0.5**-K_H)
        return np.maximum(np.where(x <= 0.5, -12 * x**2, skirt_db), self._least_db)

    def _vertical_db(self, angle_deg: Floats) -> Floats:
        """G_vr. From four beamwidths it falls in a straight line against log x, to G180 at 90°."""
        x = angle_deg / self.elevation_beamwidth_deg
        knee, pole = math.sqrt(1 - 0.36 * K_V), 90 / self.elevation_beamwidth_deg
        side_db = -12 + 10 * np.log10(np.clip(x, knee, 4) ** -1.5 + K_V)
        if pole > 4:
            side_db += (self._least_db - side_db) * np.log(np.maximum(x, 4) / 4) / math.log(pole / 4)
        return np.where(x < knee, -12 * x**2, side_db)
