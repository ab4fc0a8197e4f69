"""P.528 as a model of paths, for when either end is airborne, with the atmosphere that it needs."""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np

from rfzones.arrays import Floats
from rfzones.engine.paths.environment import Environment
from rfzones.engine.paths.model import PathQuery
from rfzones.engine.paths.smooth_earth import SmoothEarthModel
from rfzones.engine.sites import distinct, members
from rfzones.propagation import free_space, p528
from rfzones.propagation.p528.atmosphere import refractive_index
from rfzones.storage import content_key, remembered

RAREST_PERCENT = p528.TIME_RANGE_PERCENT[0]
RARE_ENHANCEMENT_DB = 6.0  # [assumed] the most a line-of-sight signal gains on free space, below 1 % of time
_HEIGHTS_KM = np.linspace(0, 10, 1001) ** 2
_GAS_STRIDE = 20
"""Attenuation is slow to compute and nearly exponential in height, so it is sampled more thinly."""
_LADDER_MHZ = np.geomspace(100, 10_000, 49)
"""No spectral line lies among these frequencies, so one table serves all between them."""
_LEAST_MIXING_RATIO = 2e-6  # P.835-6, Annex 1, §1.2


class Aeronautical(SmoothEarthModel):
    name, title = "p528", "P.528-5"
    varies_with_time = True
    frequency_range_mhz, height_range_m = p528.FREQUENCY_RANGE_MHZ, p528.HEIGHT_RANGE_M
    time_range_percent, estimated_below_percent = (0.0, p528.TIME_RANGE_PERCENT[1]), RAREST_PERCENT

    def loss_db(self, distance_m: Floats, site_m: float, ends_m: Floats, query: PathQuery, vertical: bool) -> Floats:
        """Cells of a map are interpolated in a table."""
        site_m, ends_m = max(site_m, p528.HEIGHT_RANGE_M[0]), np.maximum(ends_m, p528.HEIGHT_RANGE_M[0])
        percents, distance_km = _in_range(query.time_percents), distance_m / 1000
        loss_db = np.empty((len(query.frequencies_mhz), len(percents), len(distance_m)))
        for row, row_mhz in zip(loss_db, query.frequencies_mhz, strict=True):
            if query.cell_m is not None:
                row[:] = _table(site_m, float(row_mhz[0]), percents, vertical).loss_db(distance_km, ends_m)
                continue
            kinds, index = distinct(zip(ends_m.tolist(), np.broadcast_to(row_mhz, ends_m.shape).tolist(), strict=True))
            for (end_m, mhz), chosen in zip(kinds, members(index), strict=True):
                air = reference_atmosphere(mhz)
                row[:, chosen] = p528.loss_db(distance_km[chosen], site_m, end_m, mhz, percents, vertical, air)
        return _with_rare_times(loss_db, distance_m, site_m, ends_m, ends_m - site_m, query)

    def bound_db(self, distance_m: Floats, site_m: float, ends_m: Floats, query: PathQuery, vertical: bool) -> Floats:
        site_m, ends_m = max(site_m, p528.HEIGHT_RANGE_M[0]), np.clip(ends_m, *p528.HEIGHT_RANGE_M)
        table = _table(site_m, query.frequencies_mhz.item(), _in_range(query.time_percents), vertical)
        bound_db = table.least_loss_db(distance_m / 1000, (ends_m.min(), ends_m.max()))
        return _with_rare_times(bound_db[None], distance_m, site_m, ends_m.max(), 0.0, query)[0]

    def warnings(self, env: Environment, rarest_percent: float) -> list[str]:
        if rarest_percent >= RAREST_PERCENT:
            return []
        return [
            "P.528 stops at 1 % of time. Below that the loss is an estimate: within the radio horizon the lesser "
            "of its 1 % loss and free space less 6 dB, and beyond it the 1 % loss."
        ]

    def assumptions(self, env: Environment) -> list[str]:
        return ["P.528 knows no terrain: heights are taken above a smooth earth at sea level."]


def _in_range(time_percents: tuple[float, ...]) -> tuple[float, ...]:
    return tuple(max(percent, RAREST_PERCENT) for percent in time_percents)


@lru_cache(maxsize=4096)
def _table(site_m: float, frequency_mhz: float, time_percents: tuple[float, ...], vertical: bool) -> p528.LossTable:
    return p528.LossTable(site_m, frequency_mhz, time_percents, vertical, reference_atmosphere(frequency_mhz))


def _with_rare_times(
    loss_db: Floats, distance_m: Floats, site_m: float, ends_m: Floats, rise_m: Floats | float, query: PathQuery
) -> Floats:
    """Below 1 % of time, where P.528 ends, an estimate: within the horizon the lesser of its 1 % loss and free
    space less 6 dB, and beyond it the 1 % loss."""
    if (rare := np.array(query.time_percents) < RAREST_PERCENT).any():
        seen = distance_m / 1000 <= p528.horizon_km(site_m) + p528.horizon_km(ends_m)
        enhanced_db = free_space.loss_db(distance_m, rise_m, query.frequencies_mhz[:, None]) - RARE_ENHANCEMENT_DB
        loss_db[:, rare] = np.minimum(loss_db[:, rare], np.where(seen, enhanced_db, np.inf))
    return loss_db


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
    """itur takes seconds to import, so its answers are kept on disk."""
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
