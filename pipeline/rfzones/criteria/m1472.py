"""Recommendation ITU-R M.1472-1, Annex 1: noise in a telephone channel of an FDM-FM radio-relay route."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from rfzones.arrays import BOLTZMANN_J_K, Floats, from_db, to_db
from rfzones.radio.carriers import GRID_KHZ, FdmFm, binned_shares, grid_khz
from rfzones.radio.spectra import Emission, Filter

CHANNEL_KHZ = 3.1
TEST_TONE_DB_PW = 90.0  # 1 mW
WEIGHTING_DB = 2.5  # psophometric: weighted noise is the unweighted noise in 1.75 kHz
REFERENCE_CIRCUIT_KM = 2500.0
REFERENCE_TEMPERATURE_K = 290.0


@dataclass(frozen=True)
class Objective:
    """Noise that may be exceeded for no more than a percentage of any month."""

    name: str
    limit_pw: float
    time_percent: float
    weighted: bool = True

    def measured_pw(self, weighted_pw: float) -> float:
        """Weighted noise as this objective measures it."""
        return weighted_pw * (1 if self.weighted else 10 ** (WEIGHTING_DB / 10))


def objectives(length_km: float) -> tuple[Objective, ...]:
    """F.393's objectives (§2.1) for a route of this length.

    The text says only that they are apportioned pro rata. We scale the long-term level and the short-term
    percentages [assumed].
    """
    share = length_km / REFERENCE_CIRCUIT_KM
    return (
        Objective("long-term noise", 7500 * share, 20.0),
        Objective("short-term noise", 47_500.0, 0.1 * share),
        Objective("unweighted noise peaks", 1e6, 0.01 * share, weighted=False),
    )


def receiver_noise_dbw(noise_figure_db: float, bandwidth_mhz: float) -> float:
    return 10 * math.log10(BOLTZMANN_J_K * REFERENCE_TEMPERATURE_K * bandwidth_mhz * 1e6) + noise_figure_db


def _demodulation_gain(signal: FdmFm, channel_khz: float) -> float:
    """(δf/f)² p(f/f_m)."""
    return float((signal.test_tone_deviation_khz / channel_khz) ** 2 * signal.pre_emphasis(channel_khz))


def thermal_noise_pw(signal: FdmFm, channel_khz: float, bandwidth_mhz: float, c_to_n_db: float) -> float:
    """Step 6: weighted noise from the FM equation above threshold [second-hand]."""
    gain_db = to_db(1000 * bandwidth_mhz / CHANNEL_KHZ * _demodulation_gain(signal, channel_khz))
    return float(from_db(TEST_TONE_DB_PW - WEIGHTING_DB - c_to_n_db - gain_db))


def interference_noise_pw(b_db: ArrayLike, c_to_i_db: ArrayLike) -> Floats:
    """Weighted noise from one carrier (eq. 5)."""
    return from_db(TEST_TONE_DB_PW - WEIGHTING_DB - np.add(b_db, c_to_i_db))


@dataclass(frozen=True, eq=False)
class BTable:
    """The interference reduction factor against the interferer's frequency less the wanted carrier's."""

    offset_khz: Floats
    b_db: Floats

    def at(self, offset_khz: ArrayLike) -> Floats:
        """Beyond the table its last value holds, though the true one goes on rising."""
        return np.interp(np.asarray(offset_khz, float), self.offset_khz, self.b_db)


@lru_cache(maxsize=32)
def b_table(signal: FdmFm, channel_khz: float, interferer: Emission, selectivity: Filter | None) -> BTable:
    """B by eqs 1 to 4a. Only the shape of `selectivity` counts, and None leaves the interferer unfiltered.

    Eq. 2's seven terms are one convolution once each spectrum holds its residual carrier as a line. D is
    averaged over the channel, which turns the product of two lines into the last term, S0 P10 / b.
    """
    half = math.ceil((signal.reach_khz + channel_khz + 2000 * interferer.bandwidth_mhz) / GRID_KHZ)
    offset_khz = grid_khz(half)
    wanted = signal.continuous_shares(half)
    wanted[half] += from_db(signal.residual_carrier_db)
    in_channel = np.clip((CHANNEL_KHZ / 2 - np.abs(grid_khz(3))) / GRID_KHZ + 0.5, 0, 1)
    wanted_per_khz = np.convolve(wanted, in_channel, "same") / CHANNEL_KHZ
    beats = sum(np.interp(offset_khz + side * channel_khz, offset_khz, wanted_per_khz, 0, 0) for side in (-1, 1))
    if selectivity is not None:
        table_mhz, table_db = np.array(selectivity.table).T
        beats = beats * from_db(-np.interp(offset_khz / 1000, table_mhz, table_db))
    size = 1 << (6 * half).bit_length()
    spectra = np.fft.rfft(beats, size) * np.fft.rfft(binned_shares(interferer, 2 * half)[::-1], size)
    d_per_khz = np.fft.irfft(spectra, size)[2 * half : 4 * half + 1]
    d_per_khz = np.maximum(d_per_khz, 1e-14 * d_per_khz.max())  # the transform's rounding errors lie below
    return BTable(offset_khz, to_db(2 * _demodulation_gain(signal, channel_khz) / (CHANNEL_KHZ * d_per_khz)))
