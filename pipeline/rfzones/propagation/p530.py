"""Recommendation ITU-R P.530-17, §2.3: multipath fading on a line-of-sight hop in the average worst month."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from rfzones.arrays import Floats, from_db

MAX_OCCURRENCE_PERCENT = 2000.0  # above it the distribution of §2.3.2 is no longer monotonic
LONGEST_FITTED_HOP_KM = 185.0  # of those that eq. 7 was fitted to
_ROWS_PER_NEPER = 1000
_RAREST_NEPERS = 25  # a probability of 1e-11


def occurrence_percent(
    gradient_n_km: float,
    roughness_m: float,
    length_km: float,
    frequency_mhz: float,
    heights_amsl_m: tuple[float, float],
) -> float:
    """The multipath occurrence factor p0 (eqs 4, 5 and 10), from dN1 and the terrain roughness s_a."""
    geoclimatic = 10 ** (-4.4 - 0.0027 * gradient_n_km) * (10 + roughness_m) ** -0.46
    inclination_mrad = abs(heights_amsl_m[0] - heights_amsl_m[1]) / length_km
    path = length_km**3.4 * (1 + inclination_mrad) ** -1.03 * (frequency_mhz / 1000) ** 0.8
    return float(geoclimatic * path * 10 ** (-0.00076 * min(heights_amsl_m)))


def exceeded_percent(p0_percent: float, depth_db: ArrayLike) -> Floats:
    """The share of the month for which a fade is deeper than `depth_db` ≥ 0 (eqs 12 to 18)."""
    depth = np.asarray(depth_db, float)
    transition_db = 25 + 1.2 * math.log10(p0_percent)
    at_transition = p0_percent / 100 * 10 ** (-transition_db / 10)

    def scale(a: Floats | float) -> Floats | float:
        return (1 + 0.3 * 10 ** (-a / 20)) * 10 ** (-0.016 * a)

    def shift(a: Floats | float) -> Floats | float:
        return 4.3 * (10 ** (-a / 20) + a / 800)

    q_transition = -20 * math.log10(-math.log1p(-at_transition)) / transition_db
    q_t = (q_transition - 2) / scale(transition_db) - shift(transition_db)
    q_a = 2 + scale(depth) * (q_t + shift(depth))
    shallow = -100 * np.expm1(-(10 ** (-q_a * depth / 20)))
    return np.where(depth >= transition_db, p0_percent * 10 ** (-depth / 10), shallow)


@lru_cache(maxsize=256)
def _loss_table(p0_percent: float) -> Floats:
    """The fade as a power ratio, against minus the logarithm of its probability."""
    depth_db = np.linspace(0, 130, 13_001)
    rarity = np.maximum.accumulate(-np.log(exceeded_percent(p0_percent, depth_db) / 100))
    rows = (np.arange(_RAREST_NEPERS * _ROWS_PER_NEPER) + 0.5) / _ROWS_PER_NEPER
    return from_db(np.interp(rows, rarity, depth_db)).astype(np.float32)


def draw_losses(p0_percent: float, generator: np.random.Generator, shape: tuple[int, ...]) -> Floats:
    """Independent fades as power ratios of 1 or more. Enhancements, 37 % of the time, count as no fade."""
    rows = (generator.standard_exponential(shape) * _ROWS_PER_NEPER).astype(np.intp)
    return _loss_table(p0_percent).take(rows, mode="clip")
