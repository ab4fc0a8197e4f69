"""The delta-Bullington diffraction loss (P.452-18, §4.2)."""

import math
from typing import NamedTuple

from rfzones.jit import subkernel
from rfzones.propagation.p452.elementary import LOG10_E, exp, log, log10
from rfzones.propagation.p452.lanes import Lanes, absolute, marked, maximum, sqrt, where


class Wave(NamedTuple):
    """What diffraction needs to know of the frequency and polarisation."""

    frequency_ghz: float
    wavelength_m: float
    land_k: float  # K of eq. 30 without its factor (a·f)^(−1/3)
    sea_k: float


@subkernel
def _surface_k(permittivity: float, conductivity_s_m: float, frequency_ghz: float, vertical: bool) -> float:
    loss_term = (18 * conductivity_s_m / frequency_ghz) ** 2
    horizontal_k = 0.036 / math.sqrt(math.sqrt((permittivity - 1) ** 2 + loss_term))  # eq. 30a
    return float(horizontal_k * math.sqrt(permittivity**2 + loss_term) if vertical else horizontal_k)  # eq. 30b


@subkernel
def wave_of(frequency_ghz: float, vertical: bool) -> Wave:
    land_k = _surface_k(22.0, 0.003, frequency_ghz, vertical)
    return Wave(frequency_ghz, 0.2998 / frequency_ghz, land_k, _surface_k(80.0, 5.0, frequency_ghz, vertical))


@subkernel
def bullington_db(edge: Lanes, distance_km: Lanes, wave: Wave) -> Lanes:
    """Eqs 13 and 22, from the edge's ν × √λ."""
    nu = edge * (1 / math.sqrt(wave.wavelength_m))
    knife_edge_db = 6.9 + 20 * log10(sqrt((nu - 0.1) * (nu - 0.1) + 1) + nu - 0.1)
    return where(nu <= -0.78, 0.0, knife_edge_db + (1 - exp(knife_edge_db * (-1 / 6))) * (10 + 0.02 * distance_km))


@subkernel
def _height_gain_db(b: Lanes, k: Lanes) -> Lanes:
    """Eqs 35 and 36, never below 2 + 20 log K."""
    low = b <= 2
    decades = log10(where(low, maximum(b + 0.1 * b * b * b, 10**0.1 * k), b - 1.1))
    gain_db = where(low, 20 * decades, 17.6 * sqrt(absolute(b - 1.1)) - 5 * decades - 8)
    return where(k > 1, maximum(gain_db, 2 + 20 * log10(k)), gain_db) if marked(k > 1) else gain_db


@subkernel
def _first_term_db(
    distance_km: Lanes, near_m: Lanes, far_m: Lanes, radius_km: Lanes, sea_fraction: Lanes, wave: Wave
) -> Lanes:
    """Eqs 29-37."""
    scale = exp(log(radius_km * wave.frequency_ghz) * (-1 / 3))
    loss_db = 0 * scale
    for share, surface_k in ((1 - sea_fraction, wave.land_k), (sea_fraction, wave.sea_k)):
        if marked(share > 0):
            k = surface_k * scale
            k2 = k * k
            beta = (1 + k2 * (1.6 + 0.67 * k2)) / (1 + k2 * (4.5 + 1.53 * k2))
            x = 21.88 * wave.frequency_ghz * beta * scale * scale * distance_km
            log_x = log(x)
            distance_db = where(
                x >= 1.6, 11 + 10 * LOG10_E * log_x - 17.6 * x, -20 * LOG10_E * log_x - 5.6488 * exp(1.425 * log_x)
            )
            per_m = 0.9575 * wave.frequency_ghz * beta * beta * scale
            loss_db -= share * (distance_db + _height_gain_db(per_m * near_m, k) + _height_gain_db(per_m * far_m, k))
    return loss_db


@subkernel
def least_clearance_share(near_m: Lanes, far_m: Lanes, bulge_m: Lanes) -> Lanes:
    """Eq. 25c's b, from −1 to 1: where a ray passes closest to a smooth earth, in Fresnel radii.

    It is the root of m·b³ − (m + 1)·b + c, which Newton's method approaches from one side. `bulge_m` is
    500·D² / a.
    """
    c = (near_m - far_m) / (near_m + far_m)
    m = bulge_m / (2 * (near_m + far_m))
    b = c / (m + 1)
    moving = b == b
    for _ in range(60):
        step = where(moving, (b * (m * b * b - m - 1) + c) / (m + 1 - 3 * m * b * b), 0.0)
        b += step
        moving = absolute(step) >= 1e-9
        if not marked(moving):
            break
    return b


@subkernel
def spherical_db(
    distance_km: Lanes, near_m: Lanes, far_m: Lanes, radius_km: Lanes, sea_fraction: Lanes, wave: Wave
) -> Lanes:
    """The spherical-earth loss, eqs 23-28."""
    per_root_m = distance_km / (sqrt(near_m) + sqrt(far_m))
    grazing_radius_km = 500 * per_root_m * per_root_m  # eq. 27
    in_sight = grazing_radius_km < radius_km  # within the horizon of eq. 23
    share = 1 + 0 * distance_km  # of the first term's loss
    if marked(in_sight):
        bulge = where(in_sight, 500 / radius_km, 0.0)
        near_km = distance_km * (1 + least_clearance_share(near_m, far_m, bulge * distance_km * distance_km)) * 0.5
        far_km = distance_km - near_km
        clearance_m = (near_m * far_km + far_m * near_km) / distance_km - bulge * near_km * far_km
        required_m = 17.456 * sqrt(near_km * far_km * wave.wavelength_m / distance_km)
        share = where(in_sight, maximum(1 - clearance_m / required_m, 0.0), 1.0)
    if not marked(share != 0):
        return share
    radius_km = where(in_sight, grazing_radius_km, radius_km)
    first_term_db = _first_term_db(distance_km, near_m, far_m, radius_km, sea_fraction, wave)
    return where(in_sight, share * maximum(first_term_db, 0.0), first_term_db)
