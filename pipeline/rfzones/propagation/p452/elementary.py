"""The logarithm and the exponential for lanes, which the C library cannot take. Each is good to its last few bits."""

import math

import numpy as np

from rfzones.jit import subkernel
from rfzones.propagation.p452.lanes import Lanes, as_type, maximum, minimum, view, where

LN_2, LN_10, LOG10_E = math.log(2), math.log(10), math.log10(math.e)
MANTISSA_BITS, EXPONENT_BIAS = 52, 1023
ROOT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))
ROUNDER = 1.5 * 2**MANTISSA_BITS  # a sum with it has the nearest whole number in its last bits
WIDEST_EXPONENT = 700.0


@subkernel
def log(value: Lanes) -> Lanes:
    """NaN unless the value is positive. With value = m·2ⁿ and m near 1, it is n·ln 2 + 2·artanh((m − 1) / (m + 1))."""
    bits = view(value, np.int64)
    n = (bits - ROOT_HALF_BITS) >> MANTISSA_BITS
    m = view(bits - (n << MANTISSA_BITS), np.float64)
    s = (m - 1) / (m + 1)
    s2 = s * s
    s4 = s2 * s2
    even = 2 + s4 * (2 / 5 + s4 * (2 / 9 + s4 * (2 / 13 + s4 * (2 / 17))))
    odd = 2 / 3 + s4 * (2 / 7 + s4 * (2 / 11 + s4 * (2 / 15 + s4 * (2 / 19))))
    return where(value > 0, as_type(n, np.float64) * LN_2 + s * (even + s2 * odd), np.nan)


@subkernel
def log10(value: Lanes) -> Lanes:
    return log(value) * LOG10_E


@subkernel
def exp(value: Lanes) -> Lanes:
    """It never overflows: the value is held within ±700. With value = n·ln 2 + r, it is 2ⁿ·(cosh r + sinh r)."""
    held = minimum(maximum(value, -WIDEST_EXPONENT), WIDEST_EXPONENT)
    rounded = held * (1 / LN_2) + ROUNDER
    r = held - (rounded - ROUNDER) * LN_2
    q = r * r
    even = 1 + q * (
        1 / 2 + q * (1 / 24 + q * (1 / 720 + q * (1 / 40_320 + q * (1 / 3_628_800 + q * (1 / 479_001_600)))))
    )
    odd = 1 + q * (1 / 6 + q * (1 / 120 + q * (1 / 5040 + q * (1 / 362_880 + q * (1 / 39_916_800)))))
    return (even + r * odd) * view((view(rounded, np.int64) + EXPONENT_BIAS) << MANTISSA_BITS, np.float64)
