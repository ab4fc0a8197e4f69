"""The delta-Bullington diffraction loss (P.452-18, §4.2)."""

import math
from typing import NamedTuple

from rfzones.jit import subkernel
from rfzones.propagation.p452.ray import least_clearance_share

LOG10_E = math.log10(math.e)


class Wave(NamedTuple):
    """What diffraction needs to know of the frequency and polarisation."""

    frequency_ghz: float
    wavelength_m: float
    land_k: float  # K of eq. 30 without its factor (a·f)^(−1/3)
    sea_k: float


@subkernel
def log10(value: float) -> float:
    """The C library's own log10 takes twice as long."""
    return math.log(value) * LOG10_E


@subkernel
def _surface_k(permittivity: float, conductivity_s_m: float, frequency_ghz: float, vertical: bool) -> float:
    loss_term = (18 * conductivity_s_m / frequency_ghz) ** 2
    horizontal_k = 0.036 * ((permittivity - 1) ** 2 + loss_term) ** -0.25  # eq. 30a
    return float(horizontal_k * math.sqrt(permittivity**2 + loss_term) if vertical else horizontal_k)  # eq. 30b


@subkernel
def wave_of(frequency_ghz: float, vertical: bool) -> Wave:
    land_k = _surface_k(22.0, 0.003, frequency_ghz, vertical)
    return Wave(frequency_ghz, 0.2998 / frequency_ghz, land_k, _surface_k(80.0, 5.0, frequency_ghz, vertical))


@subkernel
def bullington_db(edge: float, distance_km: float, wave: Wave) -> float:
    """Eqs 13 and 22, from the edge's ν × √λ."""
    nu = edge / math.sqrt(wave.wavelength_m)
    if nu <= -0.78:
        return 0.0
    knife_edge_db = 6.9 + 20 * log10(math.sqrt((nu - 0.1) ** 2 + 1) + nu - 0.1)
    return knife_edge_db + (1 - math.exp(-knife_edge_db / 6)) * (10 + 0.02 * distance_km)


@subkernel
def _height_gain_db(b: float, k: float) -> float:
    """Eqs 35 and 36, never below 2 + 20 log K."""
    if b <= 2:
        return 20 * log10(max(b + 0.1 * b**3, 10**0.1 * k))
    gain_db = 17.6 * math.sqrt(b - 1.1) - 5 * log10(b - 1.1) - 8
    return max(gain_db, 2 + 20 * log10(k)) if k > 1 else gain_db


@subkernel
def _first_term_db(
    distance_km: float, near_m: float, far_m: float, radius_km: float, sea_fraction: float, wave: Wave
) -> float:
    """Eqs 29-37."""
    scale = math.exp(math.log(radius_km * wave.frequency_ghz) / -3)
    loss_db = 0.0
    for share, surface_k in ((1 - sea_fraction, wave.land_k), (sea_fraction, wave.sea_k)):
        if share > 0:
            k = surface_k * scale
            beta = (1 + 1.6 * k**2 + 0.67 * k**4) / (1 + 4.5 * k**2 + 1.53 * k**4)
            x = 21.88 * beta * wave.frequency_ghz * scale**2 * distance_km
            log_x = math.log(x)
            if x >= 1.6:
                distance_db = 11 + 10 * LOG10_E * log_x - 17.6 * x
            else:
                distance_db = -20 * LOG10_E * log_x - 5.6488 * math.exp(1.425 * log_x)
            per_m = 0.9575 * beta**2 * wave.frequency_ghz * scale
            loss_db -= share * (distance_db + _height_gain_db(per_m * near_m, k) + _height_gain_db(per_m * far_m, k))
    return loss_db


@subkernel
def spherical_db(
    distance_km: float, near_m: float, far_m: float, radius_km: float, sea_fraction: float, wave: Wave
) -> float:
    """The spherical-earth loss, eqs 23-28."""
    grazing_radius_km = 500 * (distance_km / (math.sqrt(near_m) + math.sqrt(far_m))) ** 2  # eq. 27
    if grazing_radius_km >= radius_km:  # beyond the horizon of eq. 23
        return _first_term_db(distance_km, near_m, far_m, radius_km, sea_fraction, wave)
    bulge = 500 / radius_km
    near_km = distance_km * (1 + least_clearance_share(near_m, far_m, bulge * distance_km**2)) / 2
    far_km = distance_km - near_km
    clearance_m = ((near_m - bulge * near_km**2) * far_km + (far_m - bulge * far_km**2) * near_km) / distance_km
    required_m = 17.456 * math.sqrt(near_km * far_km * wave.wavelength_m / distance_km)
    if clearance_m > required_m:
        return 0.0
    first_term_db = _first_term_db(distance_km, near_m, far_m, grazing_radius_km, sea_fraction, wave)
    return (1 - clearance_m / required_m) * max(first_term_db, 0.0)
