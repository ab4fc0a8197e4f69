"""Maxima over a profile.

Every maximum that P.452 takes is one of the *intrusion* of a point into the straight line between the
antennas, h + c·d·(D − d) − line(d), where c = 500 / a is the earth's bulge. A query scans a path's own
points and consults the ray's index for the shared ones. With nothing shared it is the plain O(n) analysis, which
serves single paths and is the oracle for the index.
"""

import math
from typing import NamedTuple

import numpy as np

from rfzones.jit import subkernel
from rfzones.propagation.p452.lanes import (
    LANES,
    Lanes,
    count_from,
    first_marked,
    greatest,
    least,
    load,
    marked,
    maximum,
    minimum,
    repeated,
    where,
)
from rfzones.propagation.p452.ray import BLOCK, GROUND, GROUND_FLAT, SHARED, Ray

ROUNDING_M = 1e-6


class Sight(NamedTuple):
    """The straight line between the antennas of a path whose far end is point `last`."""

    last: int
    distance_km: float
    near_m: float
    slope: float  # m/km


class Horizons(NamedTuple):
    """The greatest intrusion per km from each end, and the points that give it."""

    near_slope: Lanes
    near_point: Lanes
    far_slope: Lanes
    far_point: Lanes


@subkernel
def intrusion_m(sight: Sight, bulge: float, at_km: Lanes, height_m: Lanes) -> Lanes:
    """How far a point rises above the line between the antennas."""
    return height_m - sight.near_m + at_km * (bulge * (sight.distance_km - at_km) - sight.slope)


@subkernel
def turning_point(ray: Ray, hull: int, x_km: float, y_m: float, run_km: float, rise_m: float) -> int:
    """The vertex where a line touches the hull: one through (x, y) if `run_km` is 0, else one of that slope."""
    low, count = 0, ray.hull_size[hull]
    while count > 1:
        half = count >> 1
        vertex, after = np.uint64(low + half - 1), np.uint64(low + half)
        x0, y0 = ray.hull_km[hull, vertex], ray.hull_y_m[hull, vertex]
        dx, dy = ray.hull_km[hull, after] - x0, ray.hull_y_m[hull, after] - y0
        if run_km != 0:
            onward = dy * run_km > rise_m * dx
        elif x_km == 0:
            onward = dy * x0 > (y0 - y_m) * dx
        else:
            onward = dy * (x_km - x0) >= (y_m - y0) * dx
        low, count = low + half * onward, count - half
    return int(ray.hull_point[hull, np.uint64(low)])


@subkernel
def _scan_horizons(
    ray: Ray, sight: Sight, layer: int, bulge: float, first: int, last: int, so_far: Horizons
) -> Horizons:
    """Each lane keeps its own horizons. Points must come in order."""
    near_slopes, near_points, far_slopes, far_points = so_far
    while first <= last:
        points, at_km = count_from(float(first)), load(ray.distance_km, first)
        rest_km = sight.distance_km - at_km
        per_km2 = intrusion_m(sight, bulge, at_km, load(ray.height_m, (layer, first))) / (at_km * rest_km)
        per_km2 = where(points <= last, per_km2, np.nan)
        from_near, from_far = per_km2 * rest_km, per_km2 * at_km
        near_points = where(from_near > near_slopes, points, near_points)
        far_points = where(from_far >= far_slopes, points, far_points)
        near_slopes, far_slopes = maximum(near_slopes, from_near), maximum(far_slopes, from_far)
        first += LANES
    return Horizons(near_slopes, near_points, far_slopes, far_points)


@subkernel
def _block_ends(ray: Ray, sight: Sight, layer: int, bulge: float, block: int) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """Where each of eight blocks starts and ends, and how far ground as high as its top would intrude there."""
    start_km, end_km = load(ray.block_km, (0, block)), load(ray.block_km, (1, block))
    top_m = load(ray.block_top_m, (layer, block))
    return start_km, end_km, intrusion_m(sight, bulge, start_km, top_m), intrusion_m(sight, bulge, end_km, top_m)


@subkernel
def _scan_blocks(ray: Ray, sight: Sight, layer: int, bulge: float, first: int, last: int, so_far: Horizons) -> Horizons:
    """A block's top lies somewhere in it, which gives each horizon a floor. Only blocks that reach one are scanned."""
    length_km, blocks = sight.distance_km, range(first // BLOCK, last // BLOCK + 1, LANES)
    near_floors = far_floors = repeated(-np.inf)
    for block in blocks:
        start_km, end_km, start_m, end_m = _block_ends(ray, sight, layer, bulge, block)
        inside = count_from(block) <= last // BLOCK
        start_rest_km, end_rest_km = length_km - start_km, length_km - end_km
        at_start, at_end = start_m / (start_km * start_rest_km), end_m / (end_km * end_rest_km)
        near_floors = maximum(
            near_floors, where(inside, minimum(at_start * start_rest_km, at_end * end_rest_km), -np.inf)
        )
        far_floors = maximum(far_floors, where(inside, minimum(at_start * start_km, at_end * end_km), -np.inf))
    near_floor, far_floor = greatest(near_floors), greatest(far_floors)
    for block in blocks:
        start_km, end_km, start_m, end_m = _block_ends(ray, sight, layer, bulge, block)
        from_near_m = maximum(start_m - near_floor * start_km, end_m - near_floor * end_km)
        from_far_m = maximum(start_m - far_floor * (length_km - start_km), end_m - far_floor * (length_km - end_km))
        above_m = maximum(from_near_m, from_far_m) + bulge / 4 * (end_km - start_km) * (end_km - start_km)
        hopeful = marked((above_m > -ROUNDING_M) & (count_from(block) <= last // BLOCK))
        while hopeful:
            start = (block + first_marked(hopeful)) * BLOCK
            end = min(start + BLOCK - 1, ray.totals[SHARED].points)
            so_far = _scan_horizons(ray, sight, layer, bulge, max(start, 1), end, so_far)
            hopeful &= hopeful - 1
    return so_far


@subkernel
def horizons(ray: Ray, sight: Sight, layer: int, hull: int, bulge: float, first: int, last: int) -> Horizons:
    """Eqs 14 and 18 less the line's own slope; they also give eqs 152, 157, 165b and 165c.

    Points outside `first` to `last` may be passed over.
    """
    length_km, shared = sight.distance_km, ray.totals[SHARED].points
    seen = Horizons(repeated(-np.inf), repeated(1.0), repeated(-np.inf), repeated(1.0))
    indexed = min(last, shared) - first
    if ray.hull_size[hull] and indexed >= BLOCK:  # else a scan is quicker
        far_y_m = sight.near_m + length_km * (sight.slope - ray.hull_bulge[hull] * length_km)
        near_point = turning_point(ray, hull, 0.0, sight.near_m, 0.0, 0.0)
        far_point = turning_point(ray, hull, length_km, far_y_m, 0.0, 0.0)
        near_km, far_km = ray.distance_km[np.uint64(near_point)], ray.distance_km[np.uint64(far_point)]
        near_slope = intrusion_m(sight, bulge, near_km, ray.height_m[layer, np.uint64(near_point)]) / near_km
        far_slope = intrusion_m(sight, bulge, far_km, ray.height_m[layer, np.uint64(far_point)]) / (length_km - far_km)
        seen, first = (
            Horizons(repeated(near_slope), repeated(near_point), repeated(far_slope), repeated(far_point)),
            shared + 1,
        )
    elif indexed >= 4 * BLOCK:
        seen, first = _scan_blocks(ray, sight, layer, bulge, first, min(last, shared), seen), shared + 1
    near_slopes, near_points, far_slopes, far_points = _scan_horizons(ray, sight, layer, bulge, first, last, seen)
    near_slope, far_slope = greatest(near_slopes), greatest(far_slopes)
    near_point = int(least(where(near_slopes == near_slope, near_points, sight.last)))
    return Horizons(near_slope, near_point, far_slope, int(greatest(where(far_slopes == far_slope, far_points, 1))))


@subkernel
def _scan_highest(ray: Ray, slope: float, first: int, last: int, best_m: float) -> float:
    bests_m = repeated(best_m)
    for start in range(first, last + 1, LANES):
        above_m = load(ray.height_m, (GROUND, start)) - slope * load(ray.distance_km, start)
        bests_m = maximum(bests_m, where(count_from(start) <= last, above_m, -np.inf))
    return float(greatest(bests_m))


@subkernel
def highest_m(ray: Ray, slope: float, first: int, last: int) -> float:
    """The greatest of h − slope·d over the ground from point `first` to `last` (eqs 165a and 171)."""
    shared = ray.totals[SHARED].points
    if min(last, shared) - first < 2 * BLOCK:  # a scan is quicker
        return _scan_highest(ray, slope, first, last, -np.inf)
    best_m = _scan_highest(ray, slope, shared + 1, last, -np.inf) if last > shared else -np.inf
    last = min(last, shared)
    if ray.hull_size[GROUND_FLAT]:
        peak = turning_point(ray, GROUND_FLAT, 0.0, 0.0, 1.0, slope)
        nearest = np.uint64(min(max(peak, first), last))
        best_m = maximum(best_m, ray.height_m[GROUND, nearest] - slope * ray.distance_km[nearest])
        if first <= peak <= last:
            return float(best_m)
    floors_m, high_end = repeated(best_m), int(slope <= 0)
    for block in range(first // BLOCK + 1, last // BLOCK, LANES):  # those that lie wholly between the ends
        least_m = load(ray.block_top_m, (GROUND, block)) - slope * load(ray.block_km, (1 - high_end, block))
        floors_m = maximum(floors_m, where(count_from(block) < last // BLOCK, least_m, -np.inf))
    best_m = greatest(floors_m)
    for block in range(first // BLOCK, last // BLOCK + 1, LANES):
        most_m = load(ray.block_top_m, (GROUND, block)) - slope * load(ray.block_km, (high_end, block))
        hopeful = marked((most_m > best_m) & (count_from(block) <= last // BLOCK))
        while hopeful:
            start = (block + first_marked(hopeful)) * BLOCK
            best_m = _scan_highest(ray, slope, max(first, start), min(last, start + BLOCK - 1), best_m)
            hopeful &= hopeful - 1
    return float(best_m)


@subkernel
def _scan_tightest(
    ray: Ray, sight: Sight, layer: int, bulge: float, first: int, last: int, bests: Lanes, best_points: Lanes
) -> tuple[Lanes, Lanes]:
    """In each lane, the least of gap² / (d·(D − d)) so far, and its point."""
    for start in range(first, last + 1, LANES):
        points, at_km = count_from(float(start)), load(ray.distance_km, start)
        gap_m = intrusion_m(sight, bulge, at_km, load(ray.height_m, (layer, start)))
        tightness = where(points <= last, gap_m * gap_m / (at_km * (sight.distance_km - at_km)), np.nan)
        bests, best_points = minimum(bests, tightness), where(tightness <= bests, points, best_points)
    return bests, best_points


@subkernel
def _may_be_tighter(ray: Ray, sight: Sight, layer: int, bulge: float, block: int, best: float) -> Lanes:
    """Whether ground as high as the top of each of these blocks could beat `best`."""
    start_km, end_km, start_m, end_m = _block_ends(ray, sight, layer, bulge, block)
    middle_km = minimum(maximum(sight.distance_km / 2, start_km), end_km)
    gap_m = minimum(maximum(start_m, end_m) + bulge / 4 * (end_km - start_km) * (end_km - start_km), 0.0)
    return gap_m * gap_m <= best * middle_km * (sight.distance_km - middle_km)


@subkernel
def tightest(ray: Ray, sight: Sight, layer: int, bulge: float) -> tuple[float, int]:
    """On a line-of-sight path, the highest ν × √λ and its point (eqs 16 and 155a)."""
    shared, bests, points = ray.totals[SHARED].points, repeated(np.inf), repeated(1.0)
    bests, points = _scan_tightest(ray, sight, layer, bulge, shared + 1, sight.last - 1, bests, points)
    if shared > 0:
        start = max(min(ray.tight_point[0], shared) - LANES // 2, 1)
        bests, points = _scan_tightest(ray, sight, layer, bulge, start, min(start + LANES - 1, shared), bests, points)
        best = least(bests)
        for block in range(0, shared // BLOCK + 1, LANES):
            inside = count_from(block) <= shared // BLOCK
            hopeful = marked(inside & _may_be_tighter(ray, sight, layer, bulge, block, best))
            while hopeful:
                start = (block + first_marked(hopeful)) * BLOCK
                end = min(start + BLOCK - 1, shared)
                bests, points = _scan_tightest(ray, sight, layer, bulge, max(start, 1), end, bests, points)
                hopeful &= hopeful - 1
                if not hopeful:
                    best = least(bests)
    best = least(bests)
    ray.tight_point[0] = point = int(greatest(where(bests == best, points, 1)))
    return -math.sqrt(0.002 * sight.distance_km * best), point


@subkernel
def point_before(ray: Ray, sight: Sight, at_km: float) -> int:
    """The last inner point at or before a distance, or the first one. Quick when the steps are even."""
    point = int(min(max(at_km / sight.distance_km * sight.last, 1.0), sight.last - 1))
    while point > 1 and ray.distance_km[point] > at_km:
        point -= 1
    while point < sight.last - 1 and ray.distance_km[point + 1] <= at_km:
        point += 1
    return point
