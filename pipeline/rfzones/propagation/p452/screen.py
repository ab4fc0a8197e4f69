"""Where in a square of ground an antenna is likely to lose least: a walk along rays that costs a small
part of computing each path. Each place gets an outline of its path, which `scores` ranks.
"""

import math
from typing import NamedTuple

import numpy as np

from rfzones.arrays import Floats, Ints
from rfzones.jit import kernel, labels, subkernel
from rfzones.propagation.p452.diffraction import wave_of
from rfzones.propagation.p452.geometry import CLUTTER_FREE_KM
from rfzones.propagation.p452.lanes import (
    LANES,
    Lanes,
    count_from,
    greatest,
    lane,
    least,
    load,
    maximum,
    repeated,
    where,
)
from rfzones.propagation.p452.maxima import turning_point
from rfzones.propagation.p452.ray import (
    GROUND,
    GROUND_MEDIAN,
    SHARED,
    SURFACE,
    Ray,
    extend_hull,
    extend_totals,
    restart,
)
from rfzones.propagation.p452.sampling import Course, TerrainWindow, grounds_m, locate, median_radius_km, node_at, read
from rfzones.propagation.p452.scores import MECHANISMS, Best, Outline, Scoring, score

(SITE_POINT,) = labels(1)
LEVEL_STRIDE = 6  # on level ground, such as the sea, only one place in this many is tried
WIDEST_BATCH_STEPS = 64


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


class Tried(NamedTuple):
    """The places along one ray."""

    distance_km: Floats
    height_m: Floats  # of the antenna
    slot: Ints  # of its block's first mechanism in `Best`


@subkernel
def _block(frame: Floats, east_km: float, north_km: float, side: int) -> int:
    column = frame[0, 0] * east_km + frame[0, 1] * north_km + frame[0, 2]
    row = frame[1, 0] * east_km + frame[1, 1] * north_km + frame[1, 2]
    return min(max(int(row * side), 0), side - 1) * side + min(max(int(column * side), 0), side - 1)


@subkernel
def _is_level(ray: Ray, course: Course, at_km: float, last: int) -> bool:
    point = min(int((at_km - course.shift_km) / course.step_km + 0.5), last)
    before_m, after_m = ray.height_m[GROUND, max(point - 1, 0)], ray.height_m[GROUND, min(point + 1, last)]
    return bool(before_m == ray.height_m[GROUND, point] == after_m and not ray.cluttered)


@subkernel
def _list_places(
    ray: Ray, course: Course, last: int, crossings: Crossings, r: int, scoring: Scoring, side: int, tried: Tried
) -> int:
    """Returns their number."""
    count, pitch_km, shift_km = 0, scoring.pitch_km, course.shift_km
    for stretch in range(crossings.ray_start[r], crossings.ray_start[r + 1]):
        square, from_km, to_km = crossings.square[stretch], crossings.from_km[stretch], crossings.to_km[stretch]
        first_try, last_try = math.ceil((from_km - shift_km) / pitch_km), int((to_km - shift_km) / pitch_km)
        for attempt in range(first_try - scoring.with_ends, last_try + 1 + scoring.with_ends):
            at_km = min(max(attempt * pitch_km + shift_km, from_km), to_km)
            if _is_level(ray, course, at_km, last) and first_try < attempt < last_try and attempt % LEVEL_STRIDE:
                continue
            block = (
                _block(crossings.to_square[square], course.east * at_km, course.north * at_km, side) if side > 1 else 0
            )
            tried.distance_km[count], tried.height_m[count] = at_km, crossings.height_m[square]
            tried.slot[count] = (square * side * side + block) * len(MECHANISMS)
            count += at_km > 0
    return count


@subkernel
def _outline(
    ray: Ray, course: Course, last: int, site_agl_m: float, at_km: Lanes, here_m: Lanes, amsl_m: Lanes
) -> Outline:
    """Ground before all the places goes on to the ray's hull, where heights are sheared to y = h − c·d² and a horizon
    is a tangent: see `ray`. The few points among the places are tried one by one."""
    layer, clear_km = (SURFACE, CLUTTER_FREE_KM) if ray.cluttered else (GROUND, 1e-3 * course.step_km)
    totals, bulge, site_ground_m = ray.totals[SHARED], ray.hull_bulge[GROUND_MEDIAN], ray.height_m[GROUND, 0]
    behind = min(math.ceil((least(at_km) - clear_km - course.shift_km) / course.step_km) - 1, last)
    if behind > totals.points:
        extend_hull(ray, layer, GROUND_MEDIAN, totals.points + 1, behind, course.step_km)
        extend_totals(ray, SHARED, behind)
    behind, site_m, end_m = totals.points, site_ground_m + site_agl_m, amsl_m - bulge * at_km * at_km

    near_km = far_km = at_km * 0.5  # a path within one step has no points of its own
    near_m = far_m = (site_ground_m + here_m) * 0.5
    near_slope = far_slope = repeated(-np.inf)
    if behind:
        point = turning_point(ray, GROUND_MEDIAN, 0.0, site_m, 0.0, 0.0)
        near_km, near_m = repeated(ray.distance_km[point]), repeated(ray.height_m[layer, point])
        for place in range(LANES):
            point = turning_point(ray, GROUND_MEDIAN, max(lane(at_km, place), 1e-9), lane(end_m, place), 0.0, 0.0)
            far_km = where(count_from(0) == place, ray.distance_km[np.uint64(point)], far_km)
            far_m = where(count_from(0) == place, ray.height_m[layer, np.uint64(point)], far_m)
        near_slope = (near_m - site_m) / near_km - bulge * near_km
        far_slope = (far_m - bulge * far_km * far_km - end_m) / (at_km - far_km)
    point, farthest_km = behind + 1, greatest(at_km) - clear_km
    while point <= last and ray.distance_km[np.uint64(point)] < farthest_km:
        x_km, height_m = ray.distance_km[np.uint64(point)], ray.height_m[layer, np.uint64(point)]
        y_m, between = height_m - bulge * x_km * x_km, at_km - clear_km > x_km
        from_near, from_far = (
            where(between, (y_m - site_m) / x_km, -np.inf),
            where(between, (y_m - end_m) / (at_km - x_km), -np.inf),
        )
        near_km, near_m = where(from_near > near_slope, x_km, near_km), where(from_near > near_slope, height_m, near_m)
        far_km, far_m = where(from_far > far_slope, x_km, far_km), where(from_far > far_slope, height_m, far_m)
        near_slope, far_slope, point = maximum(near_slope, from_near), maximum(far_slope, from_far), point + 1

    x_km, height_m = ray.distance_km[behind], ray.height_m[GROUND, behind]  # eqs 161-164, with one last stretch
    v1 = totals.v1 + (at_km - x_km) * (here_m + height_m)
    v2 = totals.v2 + (at_km - x_km) * (here_m * (2 * at_km + x_km) + height_m * (at_km + 2 * x_km))
    per_km2 = 1 / (at_km * at_km)
    near_fit_m, far_fit_m = (2 * v1 * at_km - v2) * per_km2, (v2 - v1 * at_km) * per_km2
    return Outline(at_km, site_ground_m, here_m, site_m, amsl_m, near_km, near_m, far_km, far_m, near_fit_m, far_fit_m)


@kernel
def screen(
    ray: Ray, window: TerrainWindow, rays: Ints, crossings: Crossings, scoring: Scoring, side: int, best: Best
) -> None:
    """Walk the chosen rays. Each square has `side` × `side` blocks, and the arrays of `best` are flat."""
    wave = wave_of(scoring.frequency_ghz, True)
    for r in rays:
        course = Course(crossings.ray_east[r], crossings.ray_north[r], scoring.step_km, crossings.ray_shift_km[r])
        reach_km, room = crossings.ray_reach_km[r], LANES
        last = int((reach_km - course.shift_km) / course.step_km)
        restart(ray, median_radius_km(node_at(window, course, reach_km / 2)))
        locate(ray, window, course, SITE_POINT, last, max(last * course.step_km + course.shift_km, 0.0))
        read(ray, window, SITE_POINT, last)
        for stretch in range(crossings.ray_start[r], crossings.ray_start[r + 1]):
            room += int((crossings.to_km[stretch] - crossings.from_km[stretch]) / scoring.pitch_km) + 5
        tried = Tried(np.zeros(room), np.zeros(room), np.zeros(room, np.int64))
        start, count = 0, _list_places(ray, course, last, crossings, r, scoring, side, tried)
        while start < count:
            stop, first_km = min(start + LANES, count), tried.distance_km[start]
            while tried.distance_km[stop - 1] > first_km + WIDEST_BATCH_STEPS * course.step_km:
                stop -= 1
            at_km = where(count_from(start) < stop, load(tried.distance_km, start), first_km)
            here_m = grounds_m(window, course, at_km)
            amsl_m = load(tried.height_m, start) + where(scoring.above_ground, here_m, 0.0)
            path = _outline(ray, course, last, scoring.site_agl_m, at_km, here_m, amsl_m)
            # Stretches may overlap by a rounding error, which can put a horizon beyond its place.
            usable = (count_from(start) < stop) & (amsl_m >= here_m) & (path.far_horizon_km < at_km)
            base_db = where(usable & (path.near_horizon_km < at_km), crossings.ray_gain_db[r], np.nan)
            score(ray, path, wave, scoring, base_db, best, load(tried.slot, start), r)
            start = stop
