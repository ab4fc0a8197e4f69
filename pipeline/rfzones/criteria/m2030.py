"""Recommendation ITU-R M.2030-0, Annex 1: pulsed interference to RNSS receivers."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rfzones.arrays import BOLTZMANN_J_K, Floats

PULSE_WIDTH_RANGE_S = (0.1e-6, 1000e-6)  # where the method holds (§2.3)
MAX_DUTY_CYCLE = 1 - 1e-9  # keeps a receiver that is always blanked finite


@dataclass(frozen=True)
class Baseline:
    """The interference a receiver already has (Tables 1 and 2): PDC, R_I and I0/N0."""

    pdc: float | Floats = 0.0
    r: float | Floats = 0.0
    i0_n0: float = 0.0


def saturating_duty_cycle(pulse_width_s: float, prf_hz: float, recovery_s: float) -> float:
    """Share of time a source blanks or saturates the receiver (eq. 3a)."""
    return (pulse_width_s + recovery_s) * prf_hz


def blanking(duty_cycle: ArrayLike) -> Floats:
    """−ln(1 − PDC), which adds over sources where eq. 3 multiplies."""
    return -np.log1p(-np.minimum(duty_cycle, MAX_DUTY_CYCLE))


def duty_cycle(total_blanking: ArrayLike) -> Floats:
    """The combined PDC of eq. 3, from the sum of `blanking`."""
    return np.minimum(-np.expm1(np.negative(total_blanking)), MAX_DUTY_CYCLE)


def noise_ratio_per_w(on_share: float, noise_temperature_k: float, bandwidth_mhz: float) -> float:
    """R for each watt of peak power of a source below saturation (eqs 2, 4 and 4a)."""
    return on_share / (BOLTZMANN_J_K * noise_temperature_k * bandwidth_mhz * 1e6)


def effective_noise_ratio(baseline: Baseline, n_lim: float) -> float | Floats:
    """N0,eff / N0 (eq. 5; eq. 1 is N_LIM = 0)."""
    pdc = baseline.pdc
    return (1 + baseline.i0_n0 + baseline.r) * (1 + n_lim**2 * pdc / (1 - pdc)) / (1 - pdc)


def allowed_continuous_ratio(max_noise_ratio: float, pdc: float, r: float, n_lim: float) -> float:
    """The I0/N0 still allowed under a given N0,eff / N0: eq. 5 solved for I0 (§2.2)."""
    return max_noise_ratio * (1 - pdc) / (1 + n_lim**2 * pdc / (1 - pdc)) - 1 - r


def degradation_ratio(
    pdc_new: float | Floats, r_new: float | Floats, baseline: Baseline, n_lim: float
) -> float | Floats:
    """N0,eff with the new sources over N0,eff without them (eq. 7).

    Eq. 6 is N_LIM = 0, eq. 7a is N_LIM = 1 with R = 0, and eq. 8 is a zero baseline. The text takes R ≈ 0 for
    a one-bit limiter, yet Table 1 pairs N_LIM = 1 with R_I = 0.9628; we keep R, which is the safe side.
    """
    weak = 1 + r_new / (1 + baseline.i0_n0 + baseline.r)
    limiter = 1 + n_lim**2 * pdc_new / ((1 - pdc_new) * (1 + baseline.pdc * (n_lim**2 - 1)))
    return weak * limiter / (1 - pdc_new)


def gaussian_half_width(peak_over_threshold: Floats) -> Floats:
    """w·√α for a power envelope exp(−αt²): half the time it spends above a threshold (Report M.2220)."""
    return np.sqrt(np.log(np.maximum(peak_over_threshold, 1)))


def gaussian_weak_share(peak_over_threshold: Floats) -> Floats:
    """The share of such a pulse's energy that lies outside that time, erfc(w·√α)."""
    from scipy.special import erfc

    share = np.ones(np.shape(peak_over_threshold))
    strong = peak_over_threshold > 1
    share[strong] = erfc(gaussian_half_width(peak_over_threshold[strong]))
    return share
