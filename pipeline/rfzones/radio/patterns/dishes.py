"""Dishes: the peak side-lobe envelope of ITU-R F.699 and the average one of F.1245.

The texts switch to the far side-lobe level at a rounded angle. Here that level is a floor, so that the gain
never rises away from the axis. That adds 0.03 dB just short of 48°, and more only for dishes under two
wavelengths across, whose first side lobe the text puts below the floor.
"""

import math
from abc import abstractmethod
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from rfzones.arrays import Floats
from rfzones.radio.patterns.base import Axial, folded_deg

LARGE_DISH_WAVELENGTHS = 100


@dataclass(frozen=True)
class Dish(Axial):
    """A parabolic main lobe down to the first side lobe, then an envelope."""

    diameter_wavelengths: float

    @property
    def first_side_lobe_dbi(self) -> float:
        """G1 of both Recommendations."""
        return 2 + 15 * math.log10(self.diameter_wavelengths)

    def off_axis_gain_dbi(self, angle_deg: ArrayLike) -> Floats:
        angle = folded_deg(angle_deg)
        edge_deg = 20 / self.diameter_wavelengths * math.sqrt(self.peak_gain_dbi - self.first_side_lobe_dbi)
        side = self._side_lobes_dbi(25 * np.log10(np.maximum(angle, edge_deg)))
        main = self.peak_gain_dbi - 2.5e-3 * (self.diameter_wavelengths * angle) ** 2
        return np.minimum(np.where(angle < edge_deg, np.maximum(main, side), side), self.peak_gain_dbi)

    @abstractmethod
    def _side_lobes_dbi(self, fall_db: Floats) -> Floats:
        """The gain outside the main lobe, given 25 log φ."""


@dataclass(frozen=True)
class F699(Dish):
    """F.699-8, recommends 2.1 (D/λ > 100), 2.2 (D/λ ≤ 100) and 2.3 (below 1 GHz)."""

    below_1_ghz: bool = False
    name: str = field(default="f699", kw_only=True)
    source: str = field(default="ITU-R F.699-8 [text]", kw_only=True)

    def _side_lobes_dbi(self, fall_db: Floats) -> Floats:
        size_db = 10 * math.log10(self.diameter_wavelengths)
        if self.below_1_ghz:
            at_one_degree, floor = 52 - size_db, -2 - size_db / 2
        elif self.diameter_wavelengths > LARGE_DISH_WAVELENGTHS:
            at_one_degree, floor = 32, -10
        else:
            at_one_degree, floor = 52 - size_db, 10 - size_db
        return np.maximum(np.minimum(at_one_degree - fall_db, self.first_side_lobe_dbi), floor)


@dataclass(frozen=True)
class F1245(Dish):
    """F.1245-3, recommends 2.1 (D/λ > 100) and 2.2 (D/λ ≤ 100)."""

    name: str = field(default="f1245", kw_only=True)
    source: str = field(default="ITU-R F.1245-3 [text]", kw_only=True)

    def _side_lobes_dbi(self, fall_db: Floats) -> Floats:
        if self.diameter_wavelengths > LARGE_DISH_WAVELENGTHS:
            return np.clip(29 - fall_db, -13, self.first_side_lobe_dbi)
        size_db = 5 * math.log10(self.diameter_wavelengths)
        return np.maximum(39 - fall_db, -3) - size_db
