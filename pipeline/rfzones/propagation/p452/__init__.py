"""Recommendation ITU-R P.452-18, clear air: the loss between two ground stations.

A profile becomes a geometry record (`profile_geometry` for one path, `sweep` for many), which `losses_db`
turns into losses for any frequencies and time percentages. `total_db` then adds the antennas' part.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from rfzones.arrays import Floats, Ints
from rfzones.propagation.p452.geometry import CLUTTER_FREE_KM
from rfzones.propagation.p452.lanes import LANES
from rfzones.propagation.p452.losses import band_constants, evaluate, time_constants
from rfzones.propagation.p452.ray import GROUND, SURFACE, new_ray
from rfzones.propagation.p452.records import EARTH_RADIUS_KM, GEOMETRY, TERMS, Record
from rfzones.propagation.p452.sweep import describe_profile
from rfzones.propagation.troposcatter import total_db

FREQUENCY_RANGE_MHZ = (100.0, 50_000.0)
TIME_RANGE_PERCENT = (0.001, 50.0)
MAX_DISTANCE_KM = 10_000.0
MAX_DELTA_N = 104.0  # beyond it the median earth would be flatter than the β0 one
MAX_N0 = 500.0
VAPOUR_DENSITIES_G_M3 = (3.0, *np.linspace(7.5, 10, 4).tolist())  # troposcatter's, then eq. 9a's range


def profile_geometry(
    distance_km: Floats,
    height_m: Floats,
    clutter_m: Floats,
    zone: Ints,
    heights_agl_m: tuple[float, float],
    latitude: float,
    delta_n: float,
    n0: float,
    shares: Sequence[int] = (),
    with_hulls: bool = True,
) -> Record:
    """The geometry of one profile, as an array of one record.

    `shares` runs its first points through the sweep's index, which must not change the answer.
    """
    points = len(distance_km)
    ray = new_ray(points, bool(np.any(clutter_m)))
    ray.distance_km[:points], ray.zone[:points] = distance_km, zone
    ray.height_m[GROUND, :points] = height_m
    ray.height_m[SURFACE, :points] = height_m + np.where(distance_km < CLUTTER_FREE_KM, 0, clutter_m)
    paths = np.zeros(1, GEOMETRY)
    paths["radius_km"] = EARTH_RADIUS_KM * 157 / (157 - delta_n)  # eqs 5, 6a
    paths["latitude"], paths["n0"] = latitude, n0
    steps_km = np.diff(distance_km)
    step_km = float(steps_km[0]) if np.allclose(steps_km, steps_km[0], 1e-9, 0) else np.nan
    index = (np.array(shares, np.int64), step_km, with_hulls)
    describe_profile(ray, points - 1, *index, np.array(heights_agl_m, float), paths)
    return paths


def losses_db(
    paths: Record,
    frequencies_mhz: ArrayLike,
    gas_db_km: Floats,
    time_percents: ArrayLike,
    vertical: bool,
    near_transmits: bool = True,
    detailed: bool = False,
) -> Floats:
    """[term, frequency, time percentage, path]: the first two TERMS, or all of them if `detailed`.

    `gas_db_km` is P.676's specific attenuation, [frequency, VAPOUR_DENSITIES_G_M3].
    """
    bands = band_constants(np.array(frequencies_mhz, float, ndmin=1) / 1000, gas_db_km)
    times = time_constants(np.array(time_percents, float, ndmin=1))
    out = np.empty((len(TERMS) if detailed else 2, len(bands), len(times), len(paths) + LANES))
    evaluate(np.ascontiguousarray(paths), bands, times, vertical, near_transmits, out)
    return out[..., : len(paths)]


def least_loss_db(distance_km: ArrayLike, frequency_mhz: float, time_percent: float) -> Floats:
    """A loss that no terrain, climate or antenna can undercut at this distance or beyond.

    Diffraction is never a gain and eq. 61 never falls below line of sight, so L_bam is at least free space
    with the focusing of eq. 10 at the rarer of p and the least β0 (0.3 %). Troposcatter is least at a zero
    angle and the highest N0.
    """
    band = band_constants(np.array([frequency_mhz / 1000]), np.zeros((1, len(VAPOUR_DENSITIES_G_M3))))[0]
    spreading_db = 20 * np.log10(np.maximum(distance_km, 1e-3))
    sight_db = band[2] + 2.6 * np.log10(min(time_percent, 0.3) / 50)
    scatter_db = band[4] - 0.15 * MAX_N0 - 10.1 * np.log10(50 / time_percent) ** 0.7
    return spreading_db + total_db(sight_db, scatter_db, -np.inf)
