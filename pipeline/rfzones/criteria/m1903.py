"""Recommendation ITU-R M.1903-1: thresholds of continuous interference against its bandwidth."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from rfzones.arrays import BOLTZMANN_J_K, Floats

# "l1-ca" is Table 1. "fdma" is Figure 2, by way of ICAO Annex 10's GLONASS curve [second-hand].
# "step" serves where the text gives nothing between 700 Hz and 1 MHz: the narrow-band threshold holds there.
Curve = Literal["l1-ca", "fdma", "step"]

L1_CA_CURVE = (
    (0.0007, -10.0),
    (0.01, -3.0),
    (0.1, 0.0),
    (1.0, 0.0),
    (20.0, 13.0),
    (30.0, 19.4),
    (40.0, 21.0),
)
L1_CA_DENSITY_SPAN_MHZ = 20.0  # Table 1, note 1: 1575.42 ± 10 MHz
NARROWBAND_MHZ = 0.0007


@dataclass(frozen=True)
class Thresholds:
    """Table 2's aggregate thresholds for one mode, at the passive antenna's output."""

    mode: str
    narrowband_dbw: float
    wideband_dbw_mhz: float


def noise_dbw_mhz(noise_temperature_k: float) -> float:
    return 10 * math.log10(BOLTZMANN_J_K * noise_temperature_k * 1e6)


def thresholds_by_noise(mode: str, noise_temperature_k: float, i_n_db: float) -> Thresholds:
    """The rule behind Table 2's column 11 (note 9), whose narrow-band threshold is 10 dB under the wide-band one."""
    wideband_dbw_mhz = round(noise_dbw_mhz(noise_temperature_k) + i_n_db, 2)
    return Thresholds(mode, wideband_dbw_mhz - 10, wideband_dbw_mhz)


def _between(bandwidth_mhz: ArrayLike, corners: tuple[tuple[float, float], ...]) -> Floats:
    bandwidths_mhz, levels = zip(*corners, strict=True)
    return np.interp(np.log10(bandwidth_mhz), np.log10(bandwidths_mhz), levels)


def threshold_dbw(bandwidth_mhz: float | Floats, thresholds: Thresholds, curve: Curve) -> Floats:
    """The most power that continuous interference of this bandwidth may have, before any safety margin."""
    narrow_dbw, wide_dbw = thresholds.narrowband_dbw, thresholds.wideband_dbw_mhz
    if curve == "l1-ca":
        relative_db = _between(bandwidth_mhz, L1_CA_CURVE)
        # Where the two thresholds are not Table 1's 10 dB apart, the curve is stretched between them.
        return wide_dbw + np.where(relative_db < 0, relative_db * (wide_dbw - narrow_dbw) / 10, relative_db)
    by_density_dbw = wide_dbw + 10 * np.log10(bandwidth_mhz)
    if curve == "fdma":
        rising_dbw = _between(bandwidth_mhz, ((0.001, narrow_dbw), (0.01, wide_dbw - 3)))
        return np.where(bandwidth_mhz >= 0.5, by_density_dbw, rising_dbw)[()]
    return np.where(bandwidth_mhz >= 1.0, by_density_dbw, narrow_dbw)[()]


def caveat(bandwidth_mhz: float | Floats, thresholds: Thresholds, curve: Curve) -> str | None:
    """What `threshold_dbw` had to assume for this bandwidth, or for any of them."""
    if not np.any((bandwidth_mhz > NARROWBAND_MHZ) & (bandwidth_mhz < 1)):
        return None
    if curve == "step":
        return "M.1903 gives this receiver no threshold from 700 Hz to 1 MHz; the narrow-band one is used."
    if curve == "fdma":
        return "The FDMA threshold from 1 to 500 kHz follows ICAO Annex 10's GLONASS curve [second-hand]."
    if not math.isclose(thresholds.wideband_dbw_mhz - thresholds.narrowband_dbw, 10):
        return "This receiver's thresholds are not 10 dB apart; M.1903's Table 1 is stretched between them."
    return None
