"""Basic transmission loss between two heights (P.528-5, Annex 2, §3 and §6)."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rfzones.arrays import Floats
from rfzones.jit import kernel, subkernel
from rfzones.propagation.p528 import beyond, optics, variability
from rfzones.propagation.p528.atmosphere import ABSORPTION, LENGTH, Atmosphere, at_height, slant_ray
from rfzones.propagation.p528.optics import Terminal
from rfzones.propagation.p528.variability import Medians

HEIGHT_RANGE_M = (1.5, 20_000.0)
FREQUENCY_RANGE_MHZ = (100.0, 30_000.0)
TIME_RANGE_PERCENT = (1.0, 99.0)
MAX_DISTANCE_KM = 1800.0
FAR_SLOPE_DB_KM = 0.03
"""How loss grows past `MAX_DISTANCE_KM` [assumed]: more slowly than the model's own does there."""
LEAST_RANGE_KM = 0.001
HORIZON_MARGIN_KM = 0.001
"""A path this close to the horizon counts as beyond it (§3, step 4)."""
_RAYLEIGH_ANGLE_RAD = math.radians(1.5)


class Link(NamedTuple):
    """All that two heights and a frequency fix, whatever the distance. The distances are in rising order."""

    low: Terminal
    high: Terminal
    frequency_mhz: float
    vertical: bool
    last_lobe_km: float
    """From here the ground's reflection adds as a second ray."""
    last_peak_km: float
    """Where those two rays last give the free-space level."""
    blend_km: float
    """d_0: from here loss runs in a straight line to its value at the horizon."""
    sight_km: float
    scatter_km: float
    """From here troposcatter replaces diffraction."""
    blend_db: float
    horizon_db: float
    diffraction_db_km: float


class _Level(NamedTuple):
    """The loss at one distance, before a time percentage is chosen."""

    ray_db: float
    """Free space and absorption."""
    terrain_db: float
    medians: Medians
    k_db: float


@subkernel
def _wavelength_km(frequency_mhz: float) -> float:
    return 0.2997925 / frequency_mhz


@subkernel
def _free_space_db(range_km: float, frequency_mhz: float) -> float:
    return 32.45 + 20 * math.log10(max(range_km, LEAST_RANGE_KM) * frequency_mhz)


@kernel
def link_between(a_m: float, b_m: float, frequency_mhz: float, vertical: bool, rays: Floats) -> Link:
    """§3, steps 1 to 3 and 6, and the choice of d_0 in §6."""
    low, high = optics.terminal(rays, min(a_m, b_m) / 1000), optics.terminal(rays, max(a_m, b_m) / 1000)
    sight_km = low.horizon_km + high.horizon_km
    horizon_db, slope_db_km = beyond.diffraction_line(low, high, frequency_mhz, vertical)
    gap_km, bent_db_km = beyond.handover(low, high, frequency_mhz, horizon_db, slope_db_km)

    wavelength_km = _wavelength_km(frequency_mhz)
    lobe_km = optics.distance_at_delay_km(low, high, wavelength_km / 2)
    peak_km = optics.distance_at_delay_km(low, high, wavelength_km / 6)
    lossless_km = sight_km - horizon_db / slope_db_km
    blend_km = max(peak_km, lossless_km if low.horizon_km < lossless_km < sight_km else low.horizon_km)
    there = optics.rays_at_distance(low, high, blend_km)
    size, phase_rad = optics.reflection(there, frequency_mhz, vertical)
    blend_db = optics.two_ray_loss_db(size, phase_rad, there.delay_km / wavelength_km)
    distances_km = (lobe_km, peak_km, blend_km, sight_km, sight_km + gap_km)
    return Link(low, high, frequency_mhz, vertical, *distances_km, blend_db, horizon_db, bent_db_km)


@subkernel
def _within_sight(link: Link, rays: Floats, distance_km: float) -> _Level:
    """§6 and §13."""
    pair = optics.rays_at_distance(link.low, link.high, distance_km)
    size, phase_rad = optics.reflection(pair, link.frequency_mhz, link.vertical)
    delay = pair.delay_km / _wavelength_km(link.frequency_mhz)
    if distance_km > link.blend_km:
        along = (distance_km - link.blend_km) / (link.sight_km - link.blend_km)
        terrain_db = link.blend_db + along * (link.horizon_db - link.blend_db)
    else:
        terrain_db = optics.two_ray_loss_db(size, phase_rad, delay)
    elevation_rad = optics.elevation_rad(pair)
    ray_km, absorption_db = slant_ray(rays, link.low.height_km, link.high.height_km, elevation_rad)
    medians = variability.hourly_medians(distance_km, link.sight_km, link.frequency_mhz, elevation_rad, terrain_db)
    k_db = variability.sight_k_db(size, delay, medians.excess_db, link.frequency_mhz, ray_km)
    return _Level(_free_space_db(pair.direct_km, link.frequency_mhz) + absorption_db, terrain_db, medians, k_db)


@subkernel
def _beyond_sight(link: Link, rays: Floats, distance_km: float, horizon_k_db: float) -> _Level:
    """§3, steps 7 to 10."""
    gap_km = distance_km - link.sight_km
    if distance_km < link.scatter_km:
        terrain_db = link.horizon_db + link.diffraction_db_km * gap_km
    else:
        terrain_db = beyond.scatter_loss_db(link.low, link.high, link.frequency_mhz, gap_km)
    crossing_km, angle_rad = beyond.common_volume(max(gap_km, 0.0))
    ray_km, absorption_db = 0.0, 0.0
    for height_km in (link.low.height_km, crossing_km, crossing_km, link.high.height_km):
        ray_km += at_height(rays, LENGTH, height_km)
        absorption_db += at_height(rays, ABSORPTION, height_km)
    medians = variability.hourly_medians(distance_km, link.sight_km, link.frequency_mhz, 0.0, terrain_db)
    k_db = horizon_k_db + min(angle_rad / _RAYLEIGH_ANGLE_RAD, 1.0) * (variability.RAYLEIGH_K_DB - horizon_k_db)
    return _Level(_free_space_db(ray_km, link.frequency_mhz) + absorption_db, terrain_db, medians, k_db)


@kernel
def fill_loss(link: Link, rays: Floats, factors: Floats, distances_km: Floats, out_db: Floats) -> None:
    """Write the loss for each row of `factors` and each distance."""
    horizon_k_db = _within_sight(link, rays, link.sight_km - 1).k_db
    for i in range(len(distances_km)):
        distance_km = min(distances_km[i], MAX_DISTANCE_KM)
        if distance_km < link.sight_km - HORIZON_MARGIN_KM:
            level = _within_sight(link, rays, distance_km)
        else:
            level = _beyond_sight(link, rays, distance_km, horizon_k_db)
        steady_db = level.ray_db + level.terrain_db + FAR_SLOPE_DB_KM * (distances_km[i] - distance_km)
        for row in range(len(factors)):
            out_db[row, i] = steady_db - variability.gain_db(factors[row], level.medians, level.k_db, level.terrain_db)


def within(value: float, limits: tuple[float, float]) -> bool:
    """Whether a value is in one of the model's ranges."""
    return limits[0] <= value <= limits[1]


def percent_factors(time_percents: Sequence[float]) -> tuple[Floats, list[bool]]:
    """The kernels' factors for these percentages, and which of them the model does not cover."""
    outside = [not within(percent, TIME_RANGE_PERCENT) for percent in time_percents]
    usable = tuple(50.0 if out else float(percent) for percent, out in zip(time_percents, outside, strict=True))
    return variability.time_factors(usable), outside


def loss_db(
    distance_km: ArrayLike,
    height_a_m: float,
    height_b_m: float,
    frequency_mhz: float,
    time_percents: Sequence[float],
    vertical: bool,
    atmosphere: Atmosphere,
) -> Floats:
    """The loss not exceeded for each time percentage, as [percent, distance]; NaN outside the model's ranges.

    Distances run along the ground, and heights are above the smooth earth.
    """
    distances_km = np.array(distance_km, dtype=float, ndmin=1)
    losses_db = np.full((len(time_percents), *distances_km.shape), np.nan)
    heights_covered = within(height_a_m, HEIGHT_RANGE_M) and within(height_b_m, HEIGHT_RANGE_M)
    if heights_covered and within(frequency_mhz, FREQUENCY_RANGE_MHZ):
        known = distances_km >= 0
        factors, outside = percent_factors(time_percents)
        link = link_between(float(height_a_m), float(height_b_m), float(frequency_mhz), bool(vertical), atmosphere.rays)
        found_db = np.empty((len(factors), np.count_nonzero(known)))
        fill_loss(link, atmosphere.rays, factors, distances_km[known], found_db)
        losses_db[:, known] = found_db
        losses_db[outside] = np.nan
    return losses_db
