"""Scores in decibels for eight places at once, one for each mechanism, from outlines of their paths.

They only choose the places whose losses are then computed in full.
"""

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from rfzones.arrays import Floats, Ints
from rfzones.jit import labels, subkernel
from rfzones.propagation.p452.diffraction import Wave, bullington_db, least_clearance_share, spherical_db
from rfzones.propagation.p452.elementary import exp, log10
from rfzones.propagation.p452.geometry import LOWEST_ANTENNA_M
from rfzones.propagation.p452.lanes import (
    Lanes,
    absolute,
    as_type,
    first_marked,
    gather,
    lane,
    marked,
    maximum,
    minimum,
    repeated,
    sqrt,
    where,
)
from rfzones.propagation.p452.ray import GROUND, GROUND_MEDIAN, SHARED, SURFACE, Ray
from rfzones.propagation.p452.records import BETA_RADIUS_KM

DIFFRACTION, SCATTER, DUCTING, CLEARANCE = MECHANISMS = labels(4)
TABLE_POINTS = 8001
SLOPE_SCALE, EDGE_SCALE = 200.0, 2.0  # m/km, and ν × √λ: the values halfway to each end of a table
POINTS_TRIED = 32  # of a clear path, for the tightest
CLEARANCE_DB_PER_M = 0.1
WORTH_DB = 0.05  # a place must promise this much more than its block's best to be scored in full
TYPICAL_LOG_BETA = 0.7  # β0 is about 5 % of time over most land


class Scoring(NamedTuple):
    site_agl_m: float
    above_ground: bool  # else the antennas' heights are above sea level
    step_km: float  # of the profiles
    pitch_km: float  # between the places tried along a ray
    with_ends: bool  # try the ends of each stretch too
    frequency_ghz: float
    shielding_db_per_mrad: float
    log_percent: float
    flattening: float  # eq. 41: how far the earth that diffracts is from the median to that of β0
    site_gain_db: Floats  # against `table_values(SLOPE_SCALE)`
    end_gain_db: Floats
    edge_db: Floats  # against `table_values(EDGE_SCALE)`


class Outline(NamedTuple):
    """Paths by their ends, horizons and least-squares lines. Distances are from the near end."""

    distance_km: Lanes
    near_ground_m: float
    far_ground_m: Lanes
    near_amsl_m: float
    far_amsl_m: Lanes
    near_horizon_km: Lanes
    near_horizon_m: Lanes
    far_horizon_km: Lanes
    far_horizon_m: Lanes
    near_fit_m: Lanes
    far_fit_m: Lanes


class Best(NamedTuple):
    """For each [square, row and column of its blocks, mechanism]: the highest score, and its ray and distance."""

    score_db: Floats
    ray: Ints
    distance_km: Floats


def table_values(scale: float) -> Floats:
    """Values from far below zero to far above, closest together round zero."""
    share = np.linspace(-1, 1, TABLE_POINTS) * (1 - 1e-9)
    return scale * share / (1 - np.abs(share))


def flattening(time_percent: float) -> float:
    """Eq. 41's weight, for a typical β0."""
    deviate = NormalDist().inv_cdf
    return min(deviate(time_percent / 100) / deviate(10**TYPICAL_LOG_BETA / 100), 1.0)


def diffraction_db(frequency_mhz: float) -> Floats:
    """Bullington's loss on a short path (eqs 13 and 22) at `table_values(EDGE_SCALE)`."""
    nu = table_values(EDGE_SCALE) * math.sqrt(frequency_mhz / 299.8)
    edge_db = 6.9 + 20 * np.arcsinh(np.maximum(nu, -0.78) - 0.1) / math.log(10)
    return edge_db + 10 * (1 - np.exp(-edge_db / 6))


@subkernel
def _looked_up(table: Floats, value: Lanes, scale: float) -> Lanes:
    """NaN gives the first entry."""
    share = maximum(-1.0, value / (scale + absolute(value)))
    return gather(table, as_type((share + 1) * ((TABLE_POINTS - 1) / 2) + 0.5, np.int64))


@subkernel
def _intrusion_m(path: Outline, bulge: float, at_km: Lanes, height_m: Lanes) -> Lanes:
    slope = (path.far_amsl_m - path.near_amsl_m) / path.distance_km
    return height_m - path.near_amsl_m + at_km * (bulge * (path.distance_km - at_km) - slope)


@subkernel
def _slopes(path: Outline, bulge: float) -> tuple[Lanes, Lanes, Lanes]:
    """How far the two horizons rise into the line between the antennas: per km from each end, and in all.

    Written with reciprocals, the divisions are made once for all the bulges.
    """
    length_km, near_km, far_km = path.distance_km, path.near_horizon_km, path.far_horizon_km
    near_m, far_m = (
        _intrusion_m(path, bulge, near_km, path.near_horizon_m),
        _intrusion_m(path, bulge, far_km, path.far_horizon_m),
    )
    near, far = near_m * (1 / (near_km * (length_km - near_km))), far_m * (1 / (far_km * (length_km - far_km)))
    from_near = maximum(near * (length_km - near_km), far * (length_km - far_km))
    return from_near, maximum(near * near_km, far * far_km), maximum(near_m, far_m)


@subkernel
def _edge(path: Outline, from_near: Lanes, from_far: Lanes) -> Lanes:
    """Bullington's ν × √λ (eqs 16 and 20)."""
    length_km, obstructed = path.distance_km, from_near > 0
    near_squared = from_near * from_near * path.near_horizon_km / (length_km - path.near_horizon_km)
    far_squared = from_far * from_far * (length_km - path.far_horizon_km) / path.far_horizon_km
    size = sqrt(0.002 * length_km * where(obstructed, from_near * from_far, minimum(near_squared, far_squared)))
    return where(obstructed, size, 0 - size)


@subkernel
def _tightness(path: Outline, bulge: float, at_km: float, height_m: float) -> Lanes:
    gap_m = minimum(_intrusion_m(path, bulge, at_km, height_m), 0.0)
    return gap_m * gap_m / (at_km * (path.distance_km - at_km))


@subkernel
def _tightest_edge(ray: Ray, path: Outline, flat_bulge: float, edge: Lanes) -> Lanes:
    """On a clear path the horizons lie beside the antennas, and ground between them is mostly tighter (eq. 16)."""
    least, layer = edge * edge / (0.002 * path.distance_km), SURFACE if ray.cluttered else GROUND
    vertices, points = ray.hull_size[GROUND_MEDIAN], ray.totals[SHARED].points
    for vertex in range(0, vertices, vertices // POINTS_TRIED + 1):  # the crests
        point = ray.hull_point[GROUND_MEDIAN, vertex]
        least = minimum(least, _tightness(path, flat_bulge, ray.distance_km[point], ray.height_m[layer, point]))
    for point in range(1, points + 1, points // POINTS_TRIED + 1):  # and the floors of valleys
        least = minimum(least, _tightness(path, flat_bulge, ray.distance_km[point], ray.height_m[layer, point]))
    return where(edge < 0, 0 - sqrt(0.002 * path.distance_km * absolute(least)), edge)


@subkernel
def _spherical_excess_db(path: Outline, bulge: float, wave: Wave) -> Lanes:
    """What eq. 40 adds to Bullington's loss, over the smooth earth of eqs 163-167."""
    length_km = path.distance_km
    from_near, from_far, obstruction_m = _slopes(path, 0.0)
    drop_km = where(obstruction_m > 0, obstruction_m / (from_near + from_far), 0.0)
    near_m = maximum(
        path.near_amsl_m - minimum(path.near_fit_m - drop_km * from_near, path.near_ground_m), LOWEST_ANTENNA_M
    )
    far_m = maximum(path.far_amsl_m - minimum(path.far_fit_m - drop_km * from_far, path.far_ground_m), LOWEST_ANTENNA_M)
    sphere_db = spherical_db(length_km, near_m, far_m, repeated(500 / bulge), repeated(0.0), wave)
    if not marked(sphere_db > 0):
        return repeated(0.0)
    slope, near_root, far_root = (far_m - near_m) / length_km, sqrt(near_m * bulge), sqrt(far_m * bulge)
    from_near, from_far = bulge * length_km - slope - 2 * near_root, bulge * length_km + slope - 2 * far_root
    edge = sqrt(0.002 * length_km * maximum(from_near * from_far, 0.0))
    in_sight = near_root + far_root >= bulge * length_km
    if marked(in_sight):
        share = least_clearance_share(near_m, far_m, where(in_sight, bulge * length_km * length_km, 0.0))
        at_km = length_km * (1 + share) * 0.5
        gap_m = at_km * (bulge * (length_km - at_km) - slope) - near_m
        edge = where(in_sight, gap_m * sqrt(0.002 * length_km / (at_km * (length_km - at_km))), edge)
    return maximum(sphere_db - bullington_db(edge, length_km, wave), 0.0)


@subkernel
def _shielding(elevation: Lanes, horizon_km: Lanes, scoring: Scoring) -> tuple[Lanes, Lanes]:
    """Eq. 48's two terms: a ratio of fields, and decibels."""
    angle = maximum(elevation - 0.1 * horizon_km, 0.0)
    return 1 + 0.361 * angle * sqrt(scoring.frequency_ghz * horizon_km), scoring.shielding_db_per_mrad * angle


@subkernel
def _duct_time_db(path: Outline, scoring: Scoring) -> Lanes:
    """Eq. 53 less its constant part, with the roughness of eq. 56 taken at the horizons."""
    near_m, far_m = minimum(path.near_fit_m, path.near_ground_m), minimum(path.far_fit_m, path.far_ground_m)
    slope = (far_m - near_m) / path.distance_km
    highest_m = maximum(
        path.near_horizon_m - slope * path.near_horizon_km, path.far_horizon_m - slope * path.far_horizon_km
    )
    between_km = minimum(path.far_horizon_km - path.near_horizon_km, 40.0)
    log_beta = TYPICAL_LOG_BETA - 2e-5 * maximum(highest_m - near_m - 10, 0.0) * (43 + 6 * between_km)
    log_ratio = scoring.log_percent - log_beta
    return 1.2 * (TYPICAL_LOG_BETA - log_beta) + 12 * exp(2.48 * log_ratio / (2.0058 - log_beta))


@subkernel
def _keep(best: Best, slots: Lanes, wanted: Lanes, score_db: Lanes, ray: int, at_km: Lanes) -> None:
    chosen = marked(wanted & (score_db > gather(best.score_db, slots)))
    while chosen:
        place = first_marked(chosen)
        slot = np.uint64(lane(slots, place))
        if lane(score_db, place) > best.score_db[slot]:
            best.score_db[slot], best.ray[slot], best.distance_km[slot] = lane(score_db, place), ray, lane(at_km, place)
        chosen &= chosen - 1


@subkernel
def score(
    ray: Ray, path: Outline, wave: Wave, scoring: Scoring, base_db: Lanes, best: Best, slots: Lanes, number: int
) -> None:
    """Keep each place of ray `number` under each mechanism by which it beats its block's best, unless its `base_db` is
    NaN. The costly terms only ever add loss."""
    length_km, bulge = path.distance_km, ray.hull_bulge[GROUND_MEDIAN]
    flat_bulge = bulge + scoring.flattening * (500 / BETA_RADIUS_KM - bulge)
    from_near, from_far, _ = _slopes(path, bulge)
    slope, drop = (path.far_amsl_m - path.near_amsl_m) / length_km, bulge * length_km
    near_elevation, far_elevation = maximum(from_near, 0.0) + slope - drop, maximum(from_far, 0.0) - slope - drop
    base_db += 0 * (near_elevation + far_elevation + path.near_fit_m)  # NaN over a gap in the terrain
    base_db += _looked_up(scoring.site_gain_db, near_elevation, SLOPE_SCALE)
    base_db += _looked_up(scoring.end_gain_db, far_elevation, SLOPE_SCALE)
    flat_near, flat_far, _ = _slopes(path, flat_bulge)
    edge, open_db = _edge(path, flat_near, flat_far), base_db - 20 * log10(length_km)

    if marked(edge < 0):  # among clear places the outline cannot tell well, so the one that stands highest is kept too
        standing_m = path.far_amsl_m - path.near_amsl_m - length_km * drop
        _keep(best, slots + CLEARANCE, edge < 0, open_db + CLEARANCE_DB_PER_M * standing_m, number, length_km)
    best_db, edge_db = gather(best.score_db, slots + DIFFRACTION), _looked_up(scoring.edge_db, edge, EDGE_SCALE)
    hopeful = open_db - edge_db > best_db + WORTH_DB
    if marked(hopeful & (edge < 0)):
        edge_db = _looked_up(scoring.edge_db, _tightest_edge(ray, path, flat_bulge, edge), EDGE_SCALE)
    if marked(hopeful & (open_db - edge_db > best_db)):
        found_db = open_db - edge_db - _spherical_excess_db(path, flat_bulge, wave)
        _keep(best, slots + DIFFRACTION, hopeful, found_db, number, length_km)
    if marked(from_near > 0):
        _keep(best, slots + SCATTER, from_near > 0, open_db - 0.573 * (from_near + from_far), number, length_km)
        far_km = length_km - path.far_horizon_km
        near_ratio, near_db = _shielding(near_elevation, path.near_horizon_km, scoring)
        far_ratio, far_db = _shielding(far_elevation, far_km, scoring)
        duct_db = base_db - near_db - far_db - 20 * log10((path.near_horizon_km + far_km) * near_ratio * far_ratio)
        _keep(best, slots + DUCTING, from_near > 0, duct_db - _duct_time_db(path, scoring), number, length_km)
