"""The direct and the ground-reflected ray within the horizon (P.528-5, Annex 2, §4 and §7 to §9)."""

import math
from typing import NamedTuple

from rfzones.arrays import Floats
from rfzones.jit import subkernel
from rfzones.propagation.p528.atmosphere import ALL_LAYERS, EARTH_RADIUS_KM, climb

EFFECTIVE_RADIUS_KM = 9257.0
GROUND_PERMITTIVITY = 15.0
GROUND_CONDUCTIVITY_S_M = 0.005


class Terminal(NamedTuple):
    """One end of a path."""

    height_km: float
    horizon_km: float
    effective_height_km: float
    """The height with the same horizon over the effective earth."""


class Rays(NamedTuple):
    """The two rays whose reflection is at one grazing angle."""

    grazing_rad: float
    distance_km: float
    distance_slope_km: float
    """Close to d(distance)/d(grazing angle)."""
    direct_km: float
    low_leg_km: float
    high_leg_km: float
    radius_km: float
    """Of the earth, adjusted for this angle."""
    delay_km: float
    """How much longer the reflected ray is."""
    low_arc_rad: float


@subkernel
def terminal(rays: Floats, height_km: float) -> Terminal:
    """Eqs 4-1 and 4-2."""
    horizon_km = climb(rays, 0.0, height_km, 1.0, ALL_LAYERS)[2]
    return Terminal(height_km, horizon_km, EFFECTIVE_RADIUS_KM * (1 / math.cos(horizon_km / EFFECTIVE_RADIUS_KM) - 1))


@subkernel
def _leg(end: Terminal, radius_km: float, sine: float, cosine: float) -> tuple[float, float]:
    """Length and central angle from the point of reflection to one end (eqs 7-4 to 7-9, as one triangle)."""
    refracted = (radius_km - EARTH_RADIUS_KM) / (EFFECTIVE_RADIUS_KM - EARTH_RADIUS_KM)
    height_km = end.height_km + refracted * (end.effective_height_km - end.height_km)
    tangent_km2 = height_km * (2 * radius_km + height_km)
    leg_km = tangent_km2 / (math.sqrt((radius_km * sine) ** 2 + tangent_km2) + radius_km * sine)
    return leg_km, math.asin(leg_km * cosine / (radius_km + height_km))


@subkernel
def rays_at_angle(low: Terminal, high: Terminal, grazing_rad: float) -> Rays:
    """Eqs 7-1 to 7-15."""
    sine, cosine = math.sin(grazing_rad), math.cos(grazing_rad)
    radius_km = EARTH_RADIUS_KM / (1 + (EARTH_RADIUS_KM / EFFECTIVE_RADIUS_KM - 1) * cosine)
    low_km, low_rad = _leg(low, radius_km, sine, cosine)
    high_km, high_rad = _leg(high, radius_km, sine, cosine)
    direct_km = math.sqrt(((low_km + high_km) * cosine) ** 2 + ((high_km - low_km) * sine) ** 2)
    delay_km = 4 * low_km * high_km * sine**2 / (direct_km + low_km + high_km)
    slope = low_km / (low_km + radius_km * sine) + high_km / (high_km + radius_km * sine)
    distance_km = radius_km * (low_rad + high_rad)
    return Rays(grazing_rad, distance_km, -radius_km * slope, direct_km, low_km, high_km, radius_km, delay_km, low_rad)


@subkernel
def rays_at_distance(low: Terminal, high: Terminal, distance_km: float) -> Rays:
    """The rays that span a distance within the horizon, to a centimetre, by Newton's method."""
    bulge = 1 - (distance_km / (low.horizon_km + high.horizon_km)) ** 2
    grazing_rad = math.atan2((low.height_km + high.height_km) * bulge, distance_km)
    for _ in range(50):
        found = rays_at_angle(low, high, grazing_rad)
        miss_km = found.distance_km - distance_km
        if abs(miss_km) <= 1e-5 * min(distance_km, 1.0) + 1e-9:
            break
        grazing_rad = min(max(grazing_rad - miss_km / found.distance_slope_km, grazing_rad / 8), math.pi / 2)
    return found


@subkernel
def distance_at_delay_km(low: Terminal, high: Terminal, delay_km: float) -> float:
    """The distance at which the reflected ray is this much longer than the direct one."""
    below, above = 1e-7, math.pi / 2
    for _ in range(30):
        found = rays_at_angle(low, high, math.sqrt(below * above))
        if found.delay_km > delay_km:
            above = found.grazing_rad
        else:
            below = found.grazing_rad
    return found.distance_km


@subkernel
def elevation_rad(rays: Rays) -> float:
    """Of the direct ray at the low end (eqs 7-12 and 7-16)."""
    rise = (rays.high_leg_km - rays.low_leg_km) * math.sin(rays.grazing_rad)
    run = (rays.high_leg_km + rays.low_leg_km) * math.cos(rays.grazing_rad)
    return math.atan2(rise, run) - rays.low_arc_rad


@subkernel
def ground_loss_term(frequency_mhz: float) -> float:
    """The imaginary part of the ground's relative permittivity (eq. 9-1)."""
    return 18000 * GROUND_CONDUCTIVITY_S_M / frequency_mhz


@subkernel
def _fresnel(grazing_rad: float, frequency_mhz: float, vertical: bool) -> tuple[float, float]:
    """Size and phase of the plane earth's reflection coefficient (eqs 9-2 to 9-11)."""
    sine, x = math.sin(grazing_rad), ground_loss_term(frequency_mhz)
    y = GROUND_PERMITTIVITY - 1 + sine**2
    p = math.sqrt((math.sqrt(y * y + x * x) + y) / 2)
    q = x / (2 * p)
    real, imaginary = (GROUND_PERMITTIVITY * sine, x * sine) if vertical else (sine, 0.0)
    size = math.sqrt(((real - p) ** 2 + (imaginary - q) ** 2) / ((real + p) ** 2 + (imaginary + q) ** 2))
    # For vertical polarisation the reference software has the permittivity here, where Fresnel has x.
    lead = math.atan2((real if vertical else 0.0) - q, real - p)
    return size, lead - math.atan2(imaginary + q, real + p)


@subkernel
def reflection(rays: Rays, frequency_mhz: float, vertical: bool) -> tuple[float, float]:
    """Size and phase of the reflection, weakened by the earth's curve and the longer way (eqs 8-3 to 8-7)."""
    size, phase_rad = _fresnel(rays.grazing_rad, frequency_mhz, vertical)
    reflected_km = rays.low_leg_km + rays.high_leg_km
    if rays.grazing_rad < math.atan(0.1):
        sine = math.sin(rays.grazing_rad)
        spread = 2 * rays.low_leg_km * rays.high_leg_km / (reflected_km * rays.radius_km)
        size /= math.sqrt(1 + spread * (1 + sine**2) / sine + spread**2)
    if rays.grazing_rad < math.pi / 2:  # ITU's tables leave the ray-length factor out at zero distance
        size *= rays.direct_km / reflected_km
    return size, phase_rad


@subkernel
def two_ray_loss_db(size: float, phase_rad: float, delay_wavelengths: float) -> float:
    """Loss over free space. Only the last lobe counts, and never as a gain (eqs 8-8 to 8-12)."""
    if delay_wavelengths > 0.5:
        return 0.0
    power = 1 + size**2 + 2 * size * math.cos(2 * math.pi * delay_wavelengths + phase_rad)
    return -10 * math.log10(min(power, 1.0))
