"""How loss varies with time: hourly medians and multipath fading (P.528-5, Annex 2, §12 to §15)."""

import math
from functools import lru_cache
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from rfzones.arrays import Floats
from rfzones.jit import subkernel

# The Recommendation's Nakagami-Rice table: loss over the median in dB, a row for each ratio K of random to
# steady power and a column for each time percentage.
_K_DB = np.array([-40.0, -25, -20, -18, -16, -14, -12, -10, -8, -6, -4, -2, 0, 2, 4, 6, 20])
_PERCENTS = (1, 2, 5, 10, 15, 20, 30, 40, 50, 60, 70, 80, 85, 90, 95, 98, 99)
_FADES_DB = np.array([
    [-0.1417, -0.1252, -0.1004, -0.0784, -0.0634, -0.0515, -0.0321, -0.0155, 0.0000,
     0.0156, 0.0323, 0.0518, 0.0639, 0.0791, 0.1016, 0.1271, 0.1441],
    [-0.7676, -0.6811, -0.5497, -0.4312, -0.3504, -0.2856, -0.1790, -0.0870, 0.0000,
     0.0878, 0.1828, 0.2953, 0.3651, 0.4537, 0.5868, 0.7390, 0.8420],
    [-1.3183, -1.1738, -0.9524, -0.7508, -0.6121, -0.5003, -0.3151, -0.1537, 0.0000,
     0.1564, 0.3269, 0.5308, 0.6585, 0.8218, 1.0696, 1.3572, 1.5544],
    [-1.6263, -1.4507, -1.1805, -0.9332, -0.7623, -0.6240, -0.3940, -0.1926, 0.0000,
     0.1969, 0.4127, 0.6722, 0.8355, 1.0453, 1.3660, 1.7417, 2.0014],
    [-1.9963, -1.7847, -1.4573, -1.1557, -0.9462, -0.7760, -0.4916, -0.2410, 0.0000,
     0.2478, 0.5209, 0.8519, 1.0615, 1.3326, 1.7506, 2.2463, 2.5931],
    [-2.4355, -2.1829, -1.7896, -1.4247, -1.1695, -0.9613, -0.6113, -0.3007, 0.0000,
     0.3114, 0.6573, 1.0802, 1.3505, 1.7028, 2.2526, 2.9156, 3.3872],
    [-2.9491, -2.6507, -2.1831, -1.7455, -1.4375, -1.1846, -0.7567, -0.3737, 0.0000,
     0.3903, 0.8281, 1.3698, 1.7198, 2.1808, 2.9119, 3.8143, 4.4714],
    [-3.5384, -3.1902, -2.6407, -2.1218, -1.7535, -1.4495, -0.9307, -0.4619, 0.0000,
     0.4874, 1.0404, 1.7348, 2.1898, 2.7975, 3.7820, 5.0373, 5.9833],
    [-4.1980, -3.7974, -3.1602, -2.5528, -2.1180, -1.7565, -1.1345, -0.5662, 0.0000,
     0.6045, 1.2999, 2.1887, 2.7814, 3.5868, 4.9288, 6.7171, 8.1319],
    [-4.9132, -4.4591, -3.7313, -3.0306, -2.5247, -2.1011, -1.3655, -0.6855, 0.0000,
     0.7415, 1.6078, 2.7374, 3.5059, 4.5714, 6.4060, 8.9732, 11.0973],
    [-5.6559, -5.1494, -4.3315, -3.5366, -2.9578, -2.4699, -1.6150, -0.8154, 0.0000,
     0.8935, 1.9530, 3.3611, 4.3363, 5.7101, 8.1216, 11.5185, 14.2546],
    [-6.3810, -5.8252, -4.9219, -4.0366, -3.3871, -2.8364, -1.8638, -0.9455, 0.0000,
     1.0458, 2.2979, 3.9771, 5.1450, 6.7874, 9.6276, 13.4690, 16.4251],
    [-7.0247, -6.4249, -5.4449, -4.4782, -3.7652, -3.1580, -2.0804, -1.0574, 0.0000,
     1.1723, 2.5755, 4.4471, 5.7363, 7.5266, 10.5553, 14.5401, 17.5511],
    [-7.5229, -6.8862, -5.8424, -4.8090, -4.0446, -3.3927, -2.2344, -1.1347, 0.0000,
     1.2535, 2.7446, 4.7144, 6.0581, 7.9073, 11.0003, 15.0270, 18.0526],
    [-7.8532, -7.1880, -6.0963, -5.0145, -4.2145, -3.5325, -2.3227, -1.1774, 0.0000,
     1.2948, 2.8268, 4.8377, 6.2021, 8.0724, 11.1869, 15.2265, 18.2566],
    [-8.0435, -7.3588, -6.2354, -5.1234, -4.3022, -3.6032, -2.3656, -1.1975, 0.0000,
     1.3130, 2.8619, 4.8888, 6.2610, 8.1388, 11.2607, 15.3047, 18.3361],
    [-8.2238, -7.5154, -6.3565, -5.2137, -4.3726, -3.6584, -2.3979, -1.2121, 0.0000,
     1.3255, 2.8855, 4.9224, 6.2992, 8.1814, 11.3076, 15.3541, 18.3864],
])  # fmt: skip
_DEEPEST_FADES_DB = _FADES_DB[:, -1].copy()
RAYLEIGH_K_DB = 20.0

# The columns of `time_factors`; the fades for each K follow them.
_SIDE, _SCALE, _CEILING, _FADES = range(4)


@lru_cache(maxsize=64)
def time_factors(time_percents: tuple[float, ...]) -> Floats:
    """A row for each time percentage, with all that depends on it (§14 and §15)."""
    deviate = NormalDist().inv_cdf
    factors = np.empty((len(time_percents), _FADES + len(_K_DB)))
    for row, percent in zip(factors, time_percents, strict=True):
        if percent < 10:
            scale = float(np.interp(percent, (1, 2, 5, 10), (1.9507, 1.7166, 1.3265, 1)))
            ceiling_db = float(np.interp(percent, (1, 2, 5, 10), (5, 4.5, 3.7, 0)))
        else:
            scale, ceiling_db = abs(deviate(percent / 100)) / deviate(0.9), math.inf
        row[:_FADES] = (1 if percent < 50 else -1, scale, ceiling_db)
        row[_FADES:] = [np.interp(percent, _PERCENTS, fades) for fades in _FADES_DB]
    return factors


class Medians(NamedTuple):
    """The spread of hourly medians, as gains in dB."""

    middle_db: float
    rise_db: float
    """From the middle up to the level of 10 % of the time."""
    fall_db: float
    """From the middle down to the level of 90 % of the time."""
    excess_db: float
    """A_Y: taken off every level, to keep that of 10 % within 3 dB of free space."""


# (c1, n1, c2, n2, c3, n3, f_m, f_inf) for a continental temperate climate
_MIDDLE = (1.59e-5, 2.32, 1.56e-11, 4.08, 2.77e-8, 3.25, 3.9, 0.0)
_RISE = (5.25e-4, 1.97, 1.57e-6, 2.31, 4.70e-7, 2.90, 10.0, 5.4)
_FALL = (2.93e-4, 2.00, 3.78e-8, 2.88, 1.02e-7, 3.15, 8.2, 3.2)


@subkernel
def _climate_curve_db(constants: tuple[float, ...], log_km: float) -> float:
    c1, n1, c2, n2, c3, n3, peak_db, far_db = constants
    tail_db = far_db + (peak_db - far_db) * math.exp(-c2 * math.exp(n2 * log_km))
    return tail_db + (c1 * math.exp(n1 * log_km) - tail_db) * math.exp(-c3 * math.exp(n3 * log_km))


@subkernel
def hourly_medians(
    distance_km: float, sight_km: float, frequency_mhz: float, elevation_rad: float, terrain_db: float
) -> Medians:
    """Eqs 13-1 and 14-1 to 14-24. Steep paths cross the weather quickly, and vary less."""
    knee_km = sight_km + 65 * (100 / frequency_mhz) ** (1 / 3)
    log_km = math.log(130 * distance_km / knee_km if distance_km <= knee_km else 130 + distance_km - knee_km)
    swing = math.sin(5.22 * math.log10(frequency_mhz / 200))
    g_10, g_90 = (1.05, 1.05) if frequency_mhz > 1600 else (1.28 + 0.21 * swing, 1.23 + 0.18 * swing)
    share = 1.0 if elevation_rad <= 0 else 0.0
    if 0 < elevation_rad < 1:
        share = 0.5 - math.atan(20 * math.log10(32 * elevation_rad)) / math.pi
    middle_db = share * _climate_curve_db(_MIDDLE, log_km)
    rise_db = share * g_10 * _climate_curve_db(_RISE, log_km)
    fall_db = share * g_90 * _climate_curve_db(_FALL, log_km)
    return Medians(middle_db, rise_db, fall_db, max(middle_db + rise_db - terrain_db - 3, 0.0))


@subkernel
def _bracket(rising: Floats, value: float) -> tuple[int, float]:
    """The interval of a short table that holds a value, and how far along it lies, kept within the table."""
    i = 0
    while i < len(rising) - 2 and value > rising[i + 1]:
        i += 1
    return i, min(max((value - rising[i]) / (rising[i + 1] - rising[i]), 0.0), 1.0)


@subkernel
def _eased(fraction: float) -> float:
    """A half cosine from 0.1 at 0 to 1 at 1."""
    return 0.55 - 0.45 * math.cos(math.pi * min(max(fraction, 0.0), 1.0))


@subkernel
def sight_k_db(
    reflection: float, delay_wavelengths: float, excess_db: float, frequency_mhz: float, ray_km: float
) -> float:
    """K within the horizon, from the ground's reflection and the air's multipath (eqs 13-2 to 13-9)."""
    specular = reflection * _eased(3 * delay_wavelengths - 0.5) * _eased(1 - excess_db / 9)
    i, along = _bracket(_DEEPEST_FADES_DB, 10 * math.log10(frequency_mhz * ray_km**3) - 84.26)
    air_db = _K_DB[i] + along * (_K_DB[i + 1] - _K_DB[i])
    return 10 * math.log10(specular**2 + 0.01**2 + 10 ** (air_db / 10))


@subkernel
def gain_db(factors: Floats, medians: Medians, k_db: float, terrain_db: float) -> float:
    """The gain for one row of `time_factors`: the two spreads add as a root sum of squares (§12)."""
    middle_db = medians.middle_db - medians.excess_db
    slow_db = factors[_SCALE] * (medians.rise_db if factors[_SIDE] > 0 else medians.fall_db)
    slow_db = min(slow_db, factors[_CEILING] + terrain_db - middle_db)
    i, along = _bracket(_K_DB, k_db)
    fast_db = factors[_FADES + i] + along * (factors[_FADES + i + 1] - factors[_FADES + i])
    return middle_db + factors[_SIDE] * math.sqrt(slow_db**2 + fast_db**2)
