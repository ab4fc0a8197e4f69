"""Free space (ITU-R P.525), and the geometry of paths over a smooth earth."""

import numpy as np
from numpy.typing import ArrayLike

from rfzones.arrays import SPEED_OF_LIGHT_M_S, Floats

EFFECTIVE_RADIUS_M = 4 / 3 * 6_371_000.0
BLOCKED_DB = 500.0  # stands for "no signal" beyond the horizon, where a number is needed


def loss_db(distance_m: ArrayLike, rise_m: ArrayLike, frequency_mhz: ArrayLike) -> Floats:
    """20 log(4πd/λ) on the slant range, of at least 1 m."""
    slant_m2 = np.maximum(np.square(distance_m) + np.square(rise_m), 1)
    return 10 * np.log10(slant_m2) + 20 * np.log10(np.multiply(frequency_mhz, 4e6 * np.pi / SPEED_OF_LIGHT_M_S))


def horizon_m(height_m: ArrayLike) -> Floats:
    """The distance to the radio horizon of a smooth 4/3 earth."""
    return np.sqrt(2 * EFFECTIVE_RADIUS_M * np.maximum(height_m, 0))


def within_horizon_db(
    distance_m: ArrayLike, height_a_m: ArrayLike, height_b_m: ArrayLike, frequency_mhz: ArrayLike
) -> Floats:
    """Free space out to the two ends' radio horizons, and nothing beyond."""
    seen = np.less_equal(distance_m, horizon_m(height_a_m) + horizon_m(height_b_m))
    return np.where(seen, loss_db(distance_m, np.subtract(height_a_m, height_b_m), frequency_mhz), BLOCKED_DB)


def elevation_deg(distance_m: Floats, rise_m: Floats) -> Floats:
    """The elevation of a point `rise_m` higher, over the curved earth."""
    return np.degrees(np.arctan2(rise_m - np.square(distance_m) * (0.5 / EFFECTIVE_RADIUS_M), distance_m))
