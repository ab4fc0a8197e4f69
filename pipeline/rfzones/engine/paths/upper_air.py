"""P.835's mean global atmosphere, as P.528 needs it. itur takes seconds to import, so it is kept on disk."""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np

from rfzones.arrays import Floats
from rfzones.propagation import p528
from rfzones.propagation.p528.atmosphere import refractive_index
from rfzones.storage import content_key, remembered

_HEIGHTS_KM = np.linspace(0, 10, 1001) ** 2
_GAS_STRIDE = 20
"""Attenuation is slow to compute and nearly exponential in height, so it is sampled more thinly."""
_LADDER_MHZ = np.geomspace(100, 10_000, 49)
"""No spectral line lies among these frequencies, so one table serves all between them."""
_LEAST_MIXING_RATIO = 2e-6  # P.835-6, Annex 1, §1.2


@lru_cache(maxsize=256)
def reference_atmosphere(frequency_mhz: float) -> p528.Atmosphere:
    """Refractive index and specific attenuation against height (P.835-6, Annex 1; P.676-12, Annex 1)."""
    frequency_mhz = float(np.clip(frequency_mhz, *p528.FREQUENCY_RANGE_MHZ))  # P.528 gives NaN outside
    if frequency_mhz > _LADDER_MHZ[-1]:
        air = _air((frequency_mhz,))
        log_attenuation = air["log_attenuation"][0]
    else:
        air = _air(tuple(_LADDER_MHZ.tolist()))
        rung = float(np.interp(np.log(frequency_mhz), np.log(_LADDER_MHZ), np.arange(len(_LADDER_MHZ))))
        below = min(int(rung), len(_LADDER_MHZ) - 2)
        lower, upper = air["log_attenuation"][below : below + 2]
        log_attenuation = lower + (rung - below) * (upper - lower)
    attenuation_db_km = np.exp(np.interp(_HEIGHTS_KM, _HEIGHTS_KM[::_GAS_STRIDE], log_attenuation))
    return p528.Atmosphere(_HEIGHTS_KM, air["refractive_index"], attenuation_db_km)


@lru_cache(maxsize=8)
def _air(frequencies_mhz: tuple[float, ...]) -> Mapping[str, Floats]:
    key = content_key(frequencies_mhz, _HEIGHTS_KM, _GAS_STRIDE)
    return remembered("upper-air", key, lambda: _compute_air(frequencies_mhz))


def _compute_air(frequencies_mhz: tuple[float, ...]) -> dict[str, Floats]:
    with np.errstate():  # importing itur changes NumPy's error settings
        from itur.models import itu676, itu835

        temperature_k = itu835.standard_temperature(_HEIGHTS_KM).value
        pressure_hpa = itu835.standard_pressure(_HEIGHTS_KM).value
        vapour_hpa = itu835.standard_water_vapour_density(_HEIGHTS_KM).value * temperature_k / 216.7
        vapour_hpa = np.maximum(vapour_hpa, _LEAST_MIXING_RATIO * pressure_hpa)
        state = [row[::_GAS_STRIDE] for row in (pressure_hpa, 216.7 * vapour_hpa / temperature_k, temperature_k)]
        attenuation_db_km = [itu676.gamma_exact(mhz / 1000, *state).value for mhz in frequencies_mhz]
    return {
        "refractive_index": refractive_index(pressure_hpa, vapour_hpa, temperature_k),
        "log_attenuation": np.log(attenuation_db_km),
    }
