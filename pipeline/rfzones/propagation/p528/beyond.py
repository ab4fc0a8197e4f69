"""Loss over free space beyond the horizon: diffraction and troposcatter (P.528-5, Annex 2, §10 and §11)."""

import math

from rfzones.jit import subkernel
from rfzones.propagation.p528.atmosphere import EARTH_RADIUS_KM
from rfzones.propagation.p528.optics import (
    EFFECTIVE_RADIUS_KM,
    GROUND_PERMITTIVITY,
    Terminal,
    ground_loss_term,
)

SURFACE_REFRACTIVITY = 341.0
_REFRACTION_PER_KM = 1 / EARTH_RADIUS_KM - 1 / EFFECTIVE_RADIUS_KM  # eq. 11-8
_SCALE_HEIGHT_KM = 1e-6 * SURFACE_REFRACTIVITY / _REFRACTION_PER_KM  # eq. 11-9
_EPSILON_1 = 5.67e-6 * SURFACE_REFRACTIVITY**2 - 0.00232 * SURFACE_REFRACTIVITY + 0.031  # eq. 11-20
_EPSILON_2 = 0.0002 * SURFACE_REFRACTIVITY**2 - 0.06 * SURFACE_REFRACTIVITY + 6.6  # eq. 11-21
_LEAST_VALID_SCATTER_DB = 20.0


@subkernel
def _distance_term_db(x: float) -> float:
    return 0.05751 * x - 10 * math.log10(x)


@subkernel
def _height_term_db(x: float, admittance: float) -> float:
    if x > 2000:
        return _distance_term_db(x)
    low_db = 40 * math.log10(x) - 117
    if x > 200:
        weight = 0.0134 * x * math.exp(-0.005 * x)
        return weight * low_db + (1 - weight) * _distance_term_db(x)
    if x >= -450 / math.log10(admittance) ** 3:
        return low_db
    return 20 * math.log10(admittance) - 15 + 2.5e-5 * x**2 / admittance


@subkernel
def diffraction_line(low: Terminal, high: Terminal, frequency_mhz: float, vertical: bool) -> tuple[float, float]:
    """Loss at the horizon, and its slope in dB/km, through two points of Vogler's curve (eqs 3-2 to 3-6)."""
    cube_root = frequency_mhz ** (1 / 3)
    x = ground_loss_term(frequency_mhz)
    admittance = 0.01778 / cube_root / ((GROUND_PERMITTIVITY - 1) ** 2 + x**2) ** 0.25
    if vertical:
        admittance *= math.sqrt(GROUND_PERMITTIVITY**2 + x**2)
    per_km = (1.607 - admittance) * cube_root
    ends_db = _height_term_db(per_km * low.horizon_km, admittance)
    ends_db += _height_term_db(per_km * high.horizon_km, admittance)
    sight_km, step_km = low.horizon_km + high.horizon_km, EFFECTIVE_RADIUS_KM ** (2 / 3) / cube_root
    near_db = _distance_term_db(per_km * (sight_km + 0.5 * step_km))
    rise_db = _distance_term_db(per_km * (sight_km + 1.5 * step_km)) - near_db
    return near_db - rise_db / 2 - ends_db - 20, rise_db / step_km


@subkernel
def _curvature_per_km(height_km: float) -> float:
    """Of the earth, relative to a level ray at this height (eq. 11-13)."""
    return 1 / EARTH_RADIUS_KM - _REFRACTION_PER_KM * math.exp(-height_km / _SCALE_HEIGHT_KM)


@subkernel
def common_volume(gap_km: float) -> tuple[float, float]:
    """Height in km and scattering angle in radians where the two horizon rays cross (eqs 11-6 to 11-19)."""
    half_km2 = (gap_km / 2) ** 2
    ground = 1 / EFFECTIVE_RADIUS_KM
    midway, top = _curvature_per_km(ground * half_km2 / 8), _curvature_per_km(ground * half_km2 / 2)
    midway, top = (
        _curvature_per_km((7 * ground + 6 * midway - top) * half_km2 / 96),
        _curvature_per_km((ground + 2 * midway) * half_km2 / 6),
    )
    return (ground + 2 * midway) * half_km2 / 6, (ground + 4 * midway + top) * gap_km / 6


@subkernel
def _volume_term_db(asymmetry: float, eta: float, low_rho: float, high_rho: float) -> float:
    """S_V (eqs 11-31 to 11-38), written in each end's share X²/(X² + ρ²)."""
    low = 1 / (1 + (low_rho / ((1 + asymmetry) ** 2 * eta)) ** 2)
    high = 1 / (1 + (high_rho / ((1 - asymmetry) ** 2 * eta)) ** 2)
    symmetry = 1 - asymmetry**2
    b = 6 + 8 * asymmetry**2 + 2 * symmetry * (1 + 2 * low) * (1 + 2 * high)
    b += 8 * (1 - asymmetry) * low * (1 - low) + 8 * (1 + asymmetry) * high * (1 - high)
    root_2 = math.sqrt(2.0)
    c = 12 * ((1 + root_2 / low_rho) * (1 + root_2 / high_rho)) ** 2 / (1 + 2 * root_2 / (low_rho + high_rho))
    return 10 * math.log10((symmetry**2 * eta + b) * eta / ((1 - low) * (1 - high)) + c)


@subkernel
def scatter_loss_db(low: Terminal, high: Terminal, frequency_mhz: float, gap_km: float) -> float:
    """Troposcatter across a gap between the two horizons (eqs 11-22 to 11-39)."""
    height_km, angle_rad = common_volume(gap_km)
    steepening = 1 + _EPSILON_1 * math.exp(-((height_km / 4) ** 6))
    decay_per_km = 0.1424 * steepening
    efficiency_db = 83.1 - _EPSILON_2 / (1 + 0.07716 * height_km**2)
    efficiency_db += 20 / math.log(10.0) * (decay_per_km * height_km - 2 * math.log(steepening))

    low_km = EFFECTIVE_RADIUS_KM * math.tan(low.horizon_km / EFFECTIVE_RADIUS_KM)  # eq. 11-24
    high_km = EFFECTIVE_RADIUS_KM * math.tan(high.horizon_km / EFFECTIVE_RADIUS_KM)
    length_km = low_km + high_km + gap_km
    wavenumber = frequency_mhz / 0.0477
    volume_db = _volume_term_db(
        (low_km - high_km) / length_km,
        decay_per_km * angle_rad * length_km / 2,
        2 * wavenumber * angle_rad * low.effective_height_km,
        2 * wavenumber * angle_rad * high.effective_height_km,
    )
    return efficiency_db + volume_db + 10 * math.log10(wavenumber * angle_rad**3 / length_km)


@subkernel
def handover(
    low: Terminal, high: Terminal, frequency_mhz: float, horizon_db: float, slope_db_km: float
) -> tuple[float, float]:
    """The gap at which troposcatter takes over, and the diffraction slope that leads there (§3, step 6).

    Scatter counts from the first whole kilometre at which it is valid and grows more slowly than
    diffraction. If it is already the smaller loss, the diffraction line is bent down to meet it.
    """
    gap_km, before_db = 3.0, scatter_loss_db(low, high, frequency_mhz, 3.0)
    while gap_km < 102:
        gap_km += 1
        here_db = scatter_loss_db(low, high, frequency_mhz, gap_km)
        if min(before_db, here_db) >= _LEAST_VALID_SCATTER_DB and here_db - before_db <= slope_db_km:
            if before_db < horizon_db + slope_db_km * (gap_km - 1):
                return gap_km, (before_db - horizon_db) / (gap_km - 1)
            break
        before_db = here_db
    for _ in range(200):  # scatter grows, so these steps close in on the crossing from below
        step_km = (scatter_loss_db(low, high, frequency_mhz, gap_km) - horizon_db) / slope_db_km - gap_km
        if step_km < 1e-4:
            break
        gap_km += step_km
    return gap_km, slope_db_km
