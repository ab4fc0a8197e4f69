"""Where in a square of ground an antenna is likely to lose least: a walk along rays that costs a small
part of computing each path.

Each place gets scores in decibels, one for each mechanism, from an outline of its path. They only choose the
places; their losses are then computed in full.
"""

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from rfzones.arrays import Floats, Ints
from rfzones.jit import kernel, labels, subkernel
from rfzones.propagation.p452.diffraction import Wave, bullington_db, least_clearance_share, spherical_db, wave_of
from rfzones.propagation.p452.elementary import LOG10_E
from rfzones.propagation.p452.geometry import CLUTTER_FREE_KM, LOWEST_ANTENNA_M
from rfzones.propagation.p452.maxima import Sight, intrusion_m
from rfzones.propagation.p452.ray import GROUND, SURFACE, Ray
from rfzones.propagation.p452.records import BETA_RADIUS_KM
from rfzones.propagation.p452.sweep import TerrainWindow, ground_m, locate, median_radius_km, read

DIFFRACTION, SCATTER, DUCTING, CLEARANCE = MECHANISMS = labels(4)
(FIRST_POINT,) = labels(1)
TABLE_POINTS = 8001
SLOPE_SCALE, EDGE_SCALE = 200.0, 2.0  # m/km, and ν × √λ: the values halfway to each end of a table
LEVEL_STRIDE = 6  # on level ground, such as the sea, only one place in this many is tried
POINTS_TRIED = 32  # of a clear path, for the tightest
CLEARANCE_DB_PER_M = 0.1
WORTH_DB = 0.05  # a place must promise this much more than its block's best to be scored in full
TYPICAL_LOG_BETA = 0.7  # β0 is about 5 % of time over most land


class Crossings(NamedTuple):
    """Rays from the site, and the stretches of them that lie in squares, in order of ray and then of distance."""

    ray_start: Ints
    ray_east: Floats
    ray_north: Floats
    ray_shift_km: Floats
    ray_reach_km: Floats
    ray_gain_db: Floats  # what the antennas' gain on this azimuth adds to their tables
    square: Ints
    from_km: Floats
    to_km: Floats
    to_square: Floats  # [square, 0 or 1, ...]: each coordinate in it, 0 to 1, as factors of east, north and 1
    height_m: Floats  # [square]: of the antenna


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
    """A path by its ends, its horizons and its least-squares line. Distances are from the near end."""

    distance_km: float
    near_ground_m: float
    far_ground_m: float
    near_amsl_m: float
    far_amsl_m: float
    near_horizon_km: float
    near_horizon_m: float
    far_horizon_km: float
    far_horizon_m: float
    near_fit_m: float
    far_fit_m: float


class Behind(NamedTuple):
    """The profile up to a place, and its sheared upper hull."""

    distance_km: Floats
    height_m: Floats
    points: int
    hull_km: Floats
    hull_m: Floats
    vertices: int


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
def _field_db(ratio: float) -> float:
    """For one number the C library's logarithm is the quicker, and its log10 takes twice as long."""
    return 20 * LOG10_E * math.log(ratio)


@subkernel
def _looked_up(table: Floats, value: float, scale: float) -> float:
    return float(table[np.uint64((value / (scale + abs(value)) + 1) * ((TABLE_POINTS - 1) / 2) + 0.5)])


@subkernel
def _keep(best: Best, slot: int, score_db: float, ray: int, at_km: float) -> None:
    if score_db > best.score_db[slot]:
        best.score_db[slot], best.ray[slot], best.distance_km[slot] = score_db, ray, at_km


@subkernel
def _push(hull_km: Floats, hull_m: Floats, size: int, x_km: float, y_m: float) -> int:
    while size >= 2:
        before, top = np.uint64(size - 2), np.uint64(size - 1)
        x0, y0 = hull_km[before], hull_m[before]
        if (hull_m[top] - y0) * (x_km - x0) > (y_m - y0) * (hull_km[top] - x0):
            break
        size -= 1
    hull_km[np.uint64(size)], hull_m[np.uint64(size)] = x_km, y_m
    return size + 1


@subkernel
def _far_horizon(hull_km: Floats, hull_m: Floats, size: int, at_km: float, end_m: float) -> int:
    """The vertex that a line back from the antenna touches, or −1. It is mostly one of the last."""
    vertex = size - 1
    while vertex >= 0 and hull_km[vertex] >= at_km:  # stretches may overlap by a rounding error
        vertex -= 1
    low, stride = 0, 1
    while low < vertex:  # back in ever longer strides, and then by halves
        tried = max(vertex - stride, (low + vertex) >> 1)
        this, after = np.uint64(tried), np.uint64(tried + 1)
        if (hull_m[this] - end_m) * (at_km - hull_km[after]) > (hull_m[after] - end_m) * (at_km - hull_km[this]):
            vertex, stride = tried, 2 * stride
        else:
            low = tried + 1
    return vertex


@subkernel
def _slopes(path: Outline, bulge: float) -> tuple[float, float, float]:
    """How far the two horizons rise into the line between the antennas: per km from each end, and in all."""
    sight = Sight(0, path.distance_km, path.near_amsl_m, (path.far_amsl_m - path.near_amsl_m) / path.distance_km)
    near_m = intrusion_m(sight, bulge, path.near_horizon_km, path.near_horizon_m)
    far_m = intrusion_m(sight, bulge, path.far_horizon_km, path.far_horizon_m)
    from_near = max(near_m / path.near_horizon_km, far_m / path.far_horizon_km)
    from_far = max(near_m / (path.distance_km - path.near_horizon_km), far_m / (path.distance_km - path.far_horizon_km))
    return from_near, from_far, max(near_m, far_m)


@subkernel
def _edge(path: Outline, bulge: float, from_near: float, from_far: float) -> float:
    """Bullington's ν × √λ (eqs 16 and 20)."""
    length_km = path.distance_km
    if from_near > 0:
        return math.sqrt(0.002 * length_km * from_near * from_far)
    near_squared = from_near**2 * path.near_horizon_km / (length_km - path.near_horizon_km)
    far_squared = from_far**2 * (length_km - path.far_horizon_km) / path.far_horizon_km
    return -math.sqrt(0.002 * length_km * min(near_squared, far_squared))


@subkernel
def _tighter(least: float, sight: Sight, bulge: float, at_km: float, height_m: float) -> float:
    gap_m, span_km2 = min(intrusion_m(sight, bulge, at_km, height_m), 0.0), at_km * (sight.distance_km - at_km)
    return gap_m * gap_m / span_km2 if gap_m * gap_m < least * span_km2 else least


@subkernel
def _tightest_edge(path: Outline, behind: Behind, bulge: float, flat_bulge: float, edge: float) -> float:
    """On a clear path the horizons lie beside the antennas, and ground between them is mostly tighter (eq. 16)."""
    sight = Sight(0, path.distance_km, path.near_amsl_m, (path.far_amsl_m - path.near_amsl_m) / path.distance_km)
    least = edge * edge / (0.002 * path.distance_km)
    for vertex in range(0, behind.vertices, behind.vertices // POINTS_TRIED + 1):  # the crests
        at_km = behind.hull_km[vertex]
        least = _tighter(least, sight, flat_bulge, at_km, behind.hull_m[vertex] + bulge * at_km * at_km)
    for point in range(1, behind.points, behind.points // POINTS_TRIED + 1):  # and the floors of valleys
        least = _tighter(least, sight, flat_bulge, behind.distance_km[point], behind.height_m[point])
    return -math.sqrt(0.002 * path.distance_km * least)


@subkernel
def _spherical_excess_db(path: Outline, bulge: float, wave: Wave) -> float:
    """What eq. 40 adds to Bullington's loss, over the smooth earth of eqs 163-167."""
    length_km, near_fit_m, far_fit_m = path.distance_km, path.near_fit_m, path.far_fit_m
    from_near, from_far, obstruction_m = _slopes(path, 0.0)
    if obstruction_m > 0:
        near_fit_m -= obstruction_m * from_near / (from_near + from_far)
        far_fit_m -= obstruction_m * from_far / (from_near + from_far)
    near_m = max(path.near_amsl_m - min(near_fit_m, path.near_ground_m), LOWEST_ANTENNA_M)
    far_m = max(path.far_amsl_m - min(far_fit_m, path.far_ground_m), LOWEST_ANTENNA_M)
    sphere_db = spherical_db(length_km, near_m, far_m, 500 / bulge, 0.0, wave)
    if sphere_db <= 0:
        return 0.0
    sight = Sight(0, length_km, near_m, (far_m - near_m) / length_km)
    from_near = bulge * length_km - sight.slope - 2 * math.sqrt(near_m * bulge)
    from_far = bulge * length_km + sight.slope - 2 * math.sqrt(far_m * bulge)
    if math.sqrt(near_m / bulge) + math.sqrt(far_m / bulge) < length_km:
        edge = math.sqrt(0.002 * length_km * max(from_near * from_far, 0.0))
    else:
        at_km = length_km * (1 + least_clearance_share(near_m, far_m, bulge * length_km**2)) / 2
        edge = intrusion_m(sight, bulge, at_km, 0.0) * math.sqrt(0.002 * length_km / (at_km * (length_km - at_km)))
    return max(sphere_db - bullington_db(edge, length_km, wave), 0.0)


@subkernel
def _shielding(elevation: float, horizon_km: float, scoring: Scoring) -> tuple[float, float]:
    """Eq. 48's two terms: a ratio of fields, and decibels."""
    angle = max(elevation - 0.1 * horizon_km, 0.0)
    return 1 + 0.361 * angle * math.sqrt(scoring.frequency_ghz * horizon_km), scoring.shielding_db_per_mrad * angle


@subkernel
def _duct_time_db(path: Outline, scoring: Scoring) -> float:
    """Eq. 53 less its constant part, with the roughness of eq. 56 taken at the horizons."""
    near_m, far_m = min(path.near_fit_m, path.near_ground_m), min(path.far_fit_m, path.far_ground_m)
    slope = (far_m - near_m) / path.distance_km
    highest_m = max(
        path.near_horizon_m - slope * path.near_horizon_km, path.far_horizon_m - slope * path.far_horizon_km
    )
    between_km = min(path.far_horizon_km - path.near_horizon_km, 40.0)
    log_beta = TYPICAL_LOG_BETA - 2e-5 * max(highest_m - near_m - 10, 0.0) * (43 + 6 * between_km)
    log_ratio = scoring.log_percent - log_beta
    return 1.2 * (TYPICAL_LOG_BETA - log_beta) + 12 * math.exp(2.48 * log_ratio / (2.0058 - log_beta))


@subkernel
def _score(
    path: Outline,
    behind: Behind,
    bulge: float,
    wave: Wave,
    scoring: Scoring,
    base_db: float,
    best: Best,
    slot: int,
    ray: int,
) -> None:
    """Keep a place under each mechanism by which it beats its block's best. The costly terms only ever add loss."""
    length_km, flat_bulge = path.distance_km, bulge + scoring.flattening * (500 / BETA_RADIUS_KM - bulge)
    from_near, from_far, _ = _slopes(path, bulge)
    slope, drop = (path.far_amsl_m - path.near_amsl_m) / length_km, bulge * length_km
    near_elevation, far_elevation = max(from_near, 0.0) + slope - drop, max(from_far, 0.0) - slope - drop
    if math.isnan(near_elevation + far_elevation + path.near_fit_m):
        return
    base_db += _looked_up(scoring.site_gain_db, near_elevation, SLOPE_SCALE)
    base_db += _looked_up(scoring.end_gain_db, far_elevation, SLOPE_SCALE)
    flat_near, flat_far, _ = _slopes(path, flat_bulge)
    edge, open_db = _edge(path, flat_bulge, flat_near, flat_far), base_db - _field_db(length_km)
    if edge < 0:  # among clear places the outline cannot tell well, so the one that stands highest is kept too
        _keep(
            best,
            slot + CLEARANCE,
            open_db + CLEARANCE_DB_PER_M * (path.far_amsl_m - path.near_amsl_m - length_km * drop),
            ray,
            length_km,
        )
    if open_db - _looked_up(scoring.edge_db, edge, EDGE_SCALE) > best.score_db[slot + DIFFRACTION] + WORTH_DB:
        edge = edge if edge >= 0 else _tightest_edge(path, behind, bulge, flat_bulge, edge)
        loss_db = _looked_up(scoring.edge_db, edge, EDGE_SCALE)
        if open_db - loss_db > best.score_db[slot + DIFFRACTION]:
            loss_db += _spherical_excess_db(path, flat_bulge, wave)
            _keep(best, slot + DIFFRACTION, open_db - loss_db, ray, length_km)
    if from_near > 0:
        _keep(best, slot + SCATTER, open_db - 0.573 * (from_near + from_far), ray, length_km)
        far_km = length_km - path.far_horizon_km
        near_ratio, near_db = _shielding(near_elevation, path.near_horizon_km, scoring)
        duct_db = base_db - near_db - _field_db((path.near_horizon_km + far_km) * near_ratio)
        if duct_db > best.score_db[slot + DUCTING]:
            far_ratio, far_db = _shielding(far_elevation, far_km, scoring)
            duct_db -= far_db + _field_db(far_ratio) + _duct_time_db(path, scoring)
            _keep(best, slot + DUCTING, duct_db, ray, length_km)


@subkernel
def _block(frame: Floats, east_km: float, north_km: float, side: int) -> int:
    column = frame[0, 0] * east_km + frame[0, 1] * north_km + frame[0, 2]
    row = frame[1, 0] * east_km + frame[1, 1] * north_km + frame[1, 2]
    return min(max(int(row * side), 0), side - 1) * side + min(max(int(column * side), 0), side - 1)


@kernel
def screen(
    ray: Ray, window: TerrainWindow, rays: Ints, crossings: Crossings, scoring: Scoring, side: int, best: Best
) -> None:
    """Walk the chosen rays. Each square has `side` × `side` blocks, and the arrays of `best` are flat.

    Heights are sheared to y = h − c·d², in which the far horizon is a tangent to the upper hull: see `ray`.
    """
    layer, clear_km = (SURFACE, CLUTTER_FREE_KM) if ray.cluttered else (GROUND, 1e-3 * scoring.step_km)
    hull_km, hull_m, pitch_km, wave = (
        ray.hull_km[0],
        ray.hull_y_m[0],
        scoring.pitch_km,
        wave_of(scoring.frequency_ghz, True),
    )
    for r in rays:
        east, north, shift_km = crossings.ray_east[r], crossings.ray_north[r], crossings.ray_shift_km[r]
        stretches, reach_km = range(crossings.ray_start[r], crossings.ray_start[r + 1]), crossings.ray_reach_km[r]
        last = int((reach_km - shift_km) / scoring.step_km)
        locate(ray, window, east, north, FIRST_POINT, last, scoring.step_km, shift_km)
        read(ray, window, FIRST_POINT, last, with_zones=False)
        bulge = 500 / median_radius_km(window, east * reach_km / 2, north * reach_km / 2)
        site_ground_m = ray.height_m[GROUND, 0]
        site_m, point, size, v1, v2 = site_ground_m + scoring.site_agl_m, 1, 0, 0.0, 0.0
        horizon_slope, horizon_km, horizon_m, before_m = -np.inf, 0.0, 0.0, np.nan
        for stretch in stretches:
            square, from_km, to_km = crossings.square[stretch], crossings.from_km[stretch], crossings.to_km[stretch]
            first_try, last_try = math.ceil((from_km - shift_km) / pitch_km), int((to_km - shift_km) / pitch_km)
            for attempt in range(first_try - scoring.with_ends, last_try + 1 + scoring.with_ends):
                at_km = min(max(attempt * pitch_km + shift_km, from_km), to_km)
                while point <= last and ray.distance_km[point] < at_km - clear_km:
                    x_km, height_m = ray.distance_km[point], ray.height_m[layer, point]
                    y_m = height_m - bulge * x_km * x_km
                    size = _push(hull_km, hull_m, size, x_km, y_m)
                    if y_m - site_m > horizon_slope * x_km:
                        horizon_slope, horizon_km, horizon_m = (y_m - site_m) / x_km, x_km, height_m
                    v1 += 2 * scoring.step_km * ray.height_m[GROUND, point]  # eqs 161 and 162, in even steps
                    v2 += 6 * scoring.step_km * ray.height_m[GROUND, point] * x_km
                    point += 1
                on_point = point <= last and ray.distance_km[point] == at_km
                here_m = ray.height_m[GROUND, point] if on_point else ground_m(window, east, north, at_km)
                level, before_m = here_m == before_m and not ray.cluttered, here_m
                if level and first_try < attempt < last_try and attempt % LEVEL_STRIDE:
                    continue
                amsl_m = crossings.height_m[square] + (here_m if scoring.above_ground else 0.0)
                vertex = _far_horizon(hull_km, hull_m, size, at_km, amsl_m - bulge * at_km * at_km)
                if not (amsl_m >= here_m and at_km > 0):
                    continue
                near_km = far_km = at_km / 2  # a path within one step has no points of its own
                near_m = far_m = (site_ground_m + here_m) / 2
                near_fit_m, far_fit_m = site_ground_m, here_m
                if vertex >= 0 and horizon_km < at_km:
                    near_km, near_m, far_km = horizon_km, horizon_m, hull_km[vertex]
                    far_m = hull_m[vertex] + bulge * far_km * far_km
                    rest_km = at_km - ray.distance_km[point - 1] - scoring.step_km / 2
                    all_v1 = v1 + 2 * (rest_km * here_m + (scoring.step_km / 2 + shift_km) * site_ground_m)
                    all_v2 = v2 + 6 * rest_km * here_m * at_km
                    near_fit_m, far_fit_m = (
                        (2 * all_v1 * at_km - all_v2) / at_km**2,
                        (all_v2 - all_v1 * at_km) / at_km**2,
                    )
                path = Outline(
                    at_km, site_ground_m, here_m, site_m, amsl_m, near_km, near_m, far_km, far_m, near_fit_m, far_fit_m
                )
                block = _block(crossings.to_square[square], east * at_km, north * at_km, side)
                slot = (square * side * side + block) * len(MECHANISMS)
                _score(
                    path,
                    Behind(ray.distance_km, ray.height_m[layer], point, hull_km, hull_m, size),
                    bulge,
                    wave,
                    scoring,
                    crossings.ray_gain_db[r],
                    best,
                    slot,
                    r,
                )
