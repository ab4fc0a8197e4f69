"""Spectra of digital carriers and of FDM-FM telephony."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from rfzones.arrays import NEPERS_PER_DB, Floats, from_db, to_db
from rfzones.radio.spectra import INTEGRATION_SPAN_MHZ, Emission, two_sided

GRID_KHZ = 1.0
_SINC_LOBES, _POINTS_PER_LOBE = 12, 64


@lru_cache(maxsize=256)
def psk_emission(symbol_rate_kbd: float) -> Emission:
    """The (sin x / x)² spectrum of unfiltered PSK. Far side lobes are replaced by their mean."""
    rate_mhz = symbol_rate_kbd / 1000
    near = (np.arange(_SINC_LOBES * _POINTS_PER_LOBE) + 0.5) / _POINTS_PER_LOBE
    far = np.geomspace(_SINC_LOBES, max(INTEGRATION_SPAN_MHZ / rate_mhz, 100 * _SINC_LOBES), 200)
    loss_db = -to_db(np.concatenate([np.sinc(near) ** 2, 0.5 / (np.pi * far) ** 2]))
    offsets_mhz = np.concatenate([near, far]) * rate_mhz
    return Emission(rate_mhz, two_sided(tuple(zip(offsets_mhz.tolist(), loss_db.tolist(), strict=True))))


def grid_khz(half_points: int) -> Floats:
    """Offsets from a carrier, which lies on the middle one."""
    return np.arange(-half_points, half_points + 1) * GRID_KHZ


def binned_shares(emission: Emission, half_points: int) -> Floats:
    """The share of an emission's power in each cell of the grid, however narrow the emission is."""
    edges_mhz = (np.arange(-half_points, half_points + 2) - 0.5) * GRID_KHZ / 1000
    table_mhz, table_db = np.array(emission.table).T
    offsets_mhz = np.union1d(edges_mhz, table_mhz[np.abs(table_mhz) < edges_mhz[-1]])
    loss_db = np.interp(offsets_mhz, table_mhz, table_db)
    fall = np.maximum(np.abs(np.diff(loss_db)) * NEPERS_PER_DB, 1e-12)
    pieces = from_db(-np.minimum(loss_db[1:], loss_db[:-1])) * -np.expm1(-fall) / fall * np.diff(offsets_mhz)
    return np.add.reduceat(pieces, np.searchsorted(offsets_mhz, edges_mhz[:-1])) / emission.bandwidth_mhz


@dataclass(frozen=True)
class FdmFm:
    """A carrier whose frequency is modulated by stacked telephone channels. Deviations are r.m.s."""

    low_khz: float
    high_khz: float
    test_tone_deviation_khz: float
    multichannel_deviation_khz: float

    def pre_emphasis(self, baseband_khz: Floats | float) -> Floats:
        """p(f/f_m) as a power ratio [assumed]. It reproduces the residual carrier of M.1472-1's Table 1."""
        x = np.divide(baseband_khz, self.high_khz)
        return np.asarray(0.4 + 1.35 * x**2 + 0.75 * x**4)

    def _phase_shares(self, offset_khz: Floats) -> Floats:
        """The variance of the phase in each cell of the grid, in rad², on both sides of the carrier."""
        size_khz = np.abs(offset_khz)
        low_khz, high_khz = (np.clip(size_khz + side * GRID_KHZ / 2, self.low_khz, self.high_khz) for side in (-1, 1))
        density = self.multichannel_deviation_khz**2 / (2 * (self.high_khz - self.low_khz))
        return density * self.pre_emphasis(size_khz) * (1 / low_khz - 1 / high_khz)

    @property
    def residual_carrier_db(self) -> float:
        """S0 = exp(−R(0)), where R is the autocorrelation of the Gaussian phase."""
        variance = self._phase_shares(grid_khz(math.ceil(self.high_khz / GRID_KHZ) + 1)).sum()
        return float(-variance / NEPERS_PER_DB)

    @property
    def reach_khz(self) -> float:
        """An offset beyond which the spectrum holds nothing that matters."""
        return 4 * self.high_khz + 10 * self.multichannel_deviation_khz

    def continuous_shares(self, half_points: int) -> Floats:
        """Each cell's share of the power, less the residual carrier: the transform of S0 (exp R − 1)."""
        size = 1 << (2 * half_points).bit_length()
        autocorrelation = np.fft.irfft(self._phase_shares(np.arange(size // 2 + 1) * GRID_KHZ)) * size
        variance = autocorrelation[0]
        shares = np.fft.rfft(np.exp(autocorrelation - variance) - np.exp(-variance)).real / size
        return np.maximum(shares[np.abs(np.arange(-half_points, half_points + 1))], 0)
