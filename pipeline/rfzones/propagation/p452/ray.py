"""Maxima over a profile, with an index that lets many paths share the same first points.

Every maximum that P.452 takes is one of the *intrusion* of a point into the straight line between the
antennas, h + c·d·(D − d) − line(d), where c = 500 / a is the earth's bulge. A query scans a path's own
points and consults the index for the shared ones. With nothing shared it is the plain O(n) analysis, which
serves single paths and is the oracle for the index.

Sheared to y = h − c·d², the intrusion is y less a straight line, so its maxima against distance from either
end lie on the upper convex hull of y. Each c needs a hull of its own: over another c's hull the intrusion
has many peaks, and bisection finds the wrong one.
"""

import math
from typing import NamedTuple

import numpy as np

from rfzones.arrays import Floats, Ints
from rfzones.jit import labels, subkernel
from rfzones.propagation.p452.records import (
    BETA_RADIUS_KM,
    INLAND,
    NO_COAST_KM,
    SEA,
    TOTALS,
    Record,
)

GROUND, SURFACE = labels(2)  # rows of `Ray.height_m`: without and with clutter
GROUND_MEDIAN, GROUND_FLAT, SURFACE_MEDIAN, SURFACE_BETA = labels(4)  # the hulls
SHARED, WHOLE = labels(2)  # rows of `Ray.totals`
BLOCK = 16  # points under one block maximum, and blocks under one maximum of the next level
GROUP = BLOCK * BLOCK


class Ray(NamedTuple):
    """A profile and the index of its shared points. Point 0 is the near end."""

    distance_km: Floats
    height_m: Floats
    zone: Ints
    hull_km: Floats  # [hull, vertex]
    hull_y_m: Floats
    hull_point: Ints
    hull_size: Ints
    hull_bulge: Floats
    block_top_m: Floats  # [GROUND or SURFACE, block]
    group_top_m: Floats
    totals: Record  # for the shared points, and for the whole of the path in hand
    cluttered: bool


class Sight(NamedTuple):
    """The straight line between the antennas of a path whose far end is point `last`."""

    last: int
    distance_km: float
    near_m: float
    slope: float  # m/km


class Horizons(NamedTuple):
    """The greatest intrusion per km from each end, and the points that give it."""

    near_slope: float
    near_point: int
    far_slope: float
    far_point: int


def new_ray(points: int, cluttered: bool) -> Ray:
    """Room for profiles of up to this many points."""
    return Ray(
        np.zeros(points),
        np.zeros((2, points)),
        np.zeros(points, np.uint8),
        np.zeros((4, points)),
        np.zeros((4, points)),
        np.zeros((4, points), np.int64),
        np.zeros(4, np.int64),
        np.zeros(4),
        np.zeros((2, points // BLOCK + 1)),
        np.zeros((2, points // GROUP + 1)),
        np.zeros(2, TOTALS),
        cluttered,
    )


@subkernel
def span(first: int, last: int) -> range:
    """From `first` to `last` inclusive, unsigned: Numba then spares each index its check for being negative."""
    return range(np.uint64(first), np.uint64(max(last + 1, first)))


@subkernel
def restart(ray: Ray, radius_km: float) -> None:
    """Forget the shared points."""
    for hull in range(4):
        ray.hull_size[hull] = 0
    ray.hull_bulge[GROUND_MEDIAN] = ray.hull_bulge[SURFACE_MEDIAN] = 500 / radius_km
    ray.hull_bulge[SURFACE_BETA] = 500 / BETA_RADIUS_KM
    totals = ray.totals[SHARED]
    totals.points = 0
    totals.v1 = totals.v2 = totals.sea_km = 0.0
    totals.land_run_km = totals.land_km = totals.counted_km = totals.inland_km = 0.0
    totals.first_sea_km, totals.last_sea_km = NO_COAST_KM, -NO_COAST_KM


@subkernel
def _count_zone(totals: Record, zone: int, end_km: float) -> None:
    """Count a stretch of one zone, from where the last one ended."""
    length_km = end_km - totals.counted_km
    if zone == SEA:
        totals.sea_km += length_km
        totals.first_sea_km, totals.last_sea_km = min(totals.first_sea_km, totals.counted_km), end_km
    if zone == INLAND:
        totals.inland_km = max(totals.inland_km, length_km)
    totals.land_run_km = 0.0 if zone == SEA else totals.land_run_km + length_km
    totals.land_km, totals.counted_km = max(totals.land_km, totals.land_run_km), end_km


@subkernel
def extend_totals(ray: Ray, row: int, last: int) -> None:
    """Carry the shared totals on to point `last`, into `row`.

    The smooth-earth sums are eqs 161 and 162. A zone changes halfway between two points.
    """
    ray.totals[row] = ray.totals[SHARED]
    totals = ray.totals[row]
    v1, v2, first = totals.v1, totals.v2, totals.points
    d0, h0, zone = ray.distance_km[first], ray.height_m[GROUND, first], ray.zone[first]
    for point in span(first + 1, last):
        d1, h1 = ray.distance_km[point], ray.height_m[GROUND, point]
        v1 += (d1 - d0) * (h1 + h0)
        v2 += (d1 - d0) * (h1 * (2 * d1 + d0) + h0 * (d1 + 2 * d0))
        if ray.zone[point] != zone:
            _count_zone(totals, zone, (d0 + d1) / 2)
            zone = ray.zone[point]
        d0, h0 = d1, h1
    totals.points, totals.v1, totals.v2 = last, v1, v2
    if row == WHOLE:
        _count_zone(totals, zone, d0)


@subkernel
def _push(ray: Ray, hull: int, size: int, point: int, height_m: float) -> int:
    """Add a point to a hull of `size` vertices, and return its new size."""
    x_km = ray.distance_km[point]
    y_m = height_m - ray.hull_bulge[hull] * x_km * x_km
    while size >= 2:
        before, top = np.uint64(size - 2), np.uint64(size - 1)
        x0, y0 = ray.hull_km[hull, before], ray.hull_y_m[hull, before]
        if (ray.hull_y_m[hull, top] - y0) * (x_km - x0) > (y_m - y0) * (ray.hull_km[hull, top] - x0):
            break
        size -= 1
    ray.hull_km[hull, size], ray.hull_y_m[hull, size], ray.hull_point[hull, size] = x_km, y_m, point
    return size + 1


@subkernel
def _share_layer(ray: Ray, layer: int, hull: int, first: int, last: int) -> None:
    size = ray.hull_size[hull]
    for block in range(first // BLOCK, last // BLOCK + 1):
        start = max(first, block * BLOCK)
        top_m = ray.block_top_m[layer, block] if start > max(block * BLOCK, 1) else -np.inf
        for point in span(start, min(last, block * BLOCK + BLOCK - 1)):
            size = _push(ray, hull, size, point, ray.height_m[layer, point])
            top_m = max(top_m, ray.height_m[layer, point])
        ray.block_top_m[layer, block] = top_m
        group = block // BLOCK
        ray.group_top_m[layer, group] = max(top_m, ray.group_top_m[layer, group]) if block % BLOCK else top_m
    ray.hull_size[hull] = size


@subkernel
def _share_vertices(ray: Ray, layer: int, source: int, hull: int, first: int) -> None:
    """Feed a hull from one of greater bulge: a point that is off that hull is off this one too."""
    start = ray.hull_size[source]
    while start > 0 and ray.hull_point[source, start - 1] >= first:
        start -= 1
    size = ray.hull_size[hull]
    for vertex in range(start, ray.hull_size[source]):
        point = ray.hull_point[source, vertex]
        size = _push(ray, hull, size, point, ray.height_m[layer, point])
    ray.hull_size[hull] = size


@subkernel
def share(ray: Ray, last: int) -> None:
    """Index the points up to `last`, which must not change until `restart`."""
    first = ray.totals[SHARED].points + 1
    extend_totals(ray, SHARED, last)
    for layer in range(2 if ray.cluttered else 1):
        median = SURFACE_MEDIAN if layer == SURFACE else GROUND_MEDIAN
        _share_layer(ray, layer, median, first, last)
        if layer == GROUND:
            _share_vertices(ray, layer, median, GROUND_FLAT, first)
        if layer == SURFACE or not ray.cluttered:
            _share_vertices(ray, layer, median, SURFACE_BETA, first)


@subkernel
def intrusion_m(sight: Sight, bulge: float, at_km: float, height_m: float) -> float:
    """How far a point rises above the line between the antennas."""
    return height_m - sight.near_m + at_km * (bulge * (sight.distance_km - at_km) - sight.slope)


@subkernel
def _turning_point(ray: Ray, hull: int, x_km: float, y_m: float, run_km: float, rise_m: float) -> int:
    """The vertex where a line touches the hull: one through (x, y) if `run_km` is 0, else one of that slope."""
    low, count = 0, ray.hull_size[hull] - 1
    while count > 0:
        half = count // 2
        x0, y0 = ray.hull_km[hull, low + half], ray.hull_y_m[hull, low + half]
        dx, dy = ray.hull_km[hull, low + half + 1] - x0, ray.hull_y_m[hull, low + half + 1] - y0
        if run_km != 0:
            onward = dy * run_km > rise_m * dx
        elif x_km == 0:
            onward = dy * x0 > (y0 - y_m) * dx
        else:
            onward = dy * (x_km - x0) >= (y_m - y0) * dx
        low = low + half + 1 if onward else low
        count = count - half - 1 if onward else half
    return int(ray.hull_point[hull, low])


@subkernel
def horizons(ray: Ray, sight: Sight, layer: int, hull: int, bulge: float, first: int, last: int) -> Horizons:
    """Eqs 14 and 18 less the line's own slope; they also give eqs 152, 157, 165b and 165c.

    Points outside `first` to `last` may be passed over.
    """
    length_km, shared = sight.distance_km, ray.totals[SHARED].points
    near_slope, near_point, far_slope, far_point = -np.inf, 1, -np.inf, 1
    if min(last, shared) - first >= BLOCK:  # else a scan is quicker
        first = shared + 1
        far_y_m = sight.near_m + length_km * (sight.slope - ray.hull_bulge[hull] * length_km)
        near_point = _turning_point(ray, hull, 0.0, sight.near_m, 0.0, 0.0)
        far_point = _turning_point(ray, hull, length_km, far_y_m, 0.0, 0.0)
        near_km, far_km = ray.distance_km[near_point], ray.distance_km[far_point]
        near_slope = intrusion_m(sight, bulge, near_km, ray.height_m[layer, near_point]) / near_km
        far_slope = intrusion_m(sight, bulge, far_km, ray.height_m[layer, far_point]) / (length_km - far_km)
    for point in span(first, last):
        at_km = ray.distance_km[point]
        rise_m = intrusion_m(sight, bulge, at_km, ray.height_m[layer, point])
        if rise_m > near_slope * at_km:  # multiplied out, so that only a new maximum costs a division
            near_slope, near_point = rise_m / at_km, int(np.int64(point))
        if rise_m >= far_slope * (length_km - at_km):
            far_slope, far_point = rise_m / (length_km - at_km), int(np.int64(point))
    return Horizons(near_slope, near_point, far_slope, far_point)


@subkernel
def _scan_highest(ray: Ray, slope: float, first: int, last: int, best_m: float) -> float:
    for point in span(first, last):
        best_m = max(best_m, ray.height_m[GROUND, point] - slope * ray.distance_km[point])
    return best_m


@subkernel
def _may_top(ray: Ray, top_m: float, slope: float, first: int, last: int, best_m: float) -> bool:
    return bool(top_m - slope * ray.distance_km[first if slope > 0 else last] > best_m)


@subkernel
def highest_m(ray: Ray, slope: float, first: int, last: int) -> float:
    """The greatest of h − slope·d over the ground from point `first` to `last` (eqs 165a and 171)."""
    shared = ray.totals[SHARED].points
    best_m = _scan_highest(ray, slope, max(first, shared + 1), last, -np.inf)
    last = min(last, shared)
    if first > last:
        return best_m
    peak = _turning_point(ray, GROUND_FLAT, 0.0, 0.0, 1.0, slope)
    nearest = min(max(peak, first), last)
    best_m = _scan_highest(ray, slope, nearest, nearest, best_m)
    if nearest == peak:
        return best_m
    for group in range(first // GROUP, last // GROUP + 1):
        low, high = max(first, group * GROUP), min(last, group * GROUP + GROUP - 1)
        if not _may_top(ray, ray.group_top_m[GROUND, group], slope, low, high, best_m):
            continue
        for block in range(low // BLOCK, high // BLOCK + 1):
            start, end = max(low, block * BLOCK), min(high, block * BLOCK + BLOCK - 1)
            if _may_top(ray, ray.block_top_m[GROUND, block], slope, start, end, best_m):
                best_m = _scan_highest(ray, slope, start, end, best_m)
    return best_m


@subkernel
def _scan_tightest(
    ray: Ray, sight: Sight, layer: int, bulge: float, first: int, last: int, best: float, best_point: int
) -> tuple[float, int]:
    for point in span(first, last):
        at_km = ray.distance_km[point]
        gap_m = intrusion_m(sight, bulge, at_km, ray.height_m[layer, point])
        span_km2 = at_km * (sight.distance_km - at_km)
        if gap_m * gap_m <= best * span_km2:
            best, best_point = gap_m * gap_m / span_km2, int(np.int64(point))
    return best, best_point


@subkernel
def _may_be_tighter(ray: Ray, sight: Sight, bulge: float, top_m: float, first: int, last: int, best: float) -> bool:
    """Whether ground no higher than `top_m` between two points could beat `best`."""
    start_km, end_km = ray.distance_km[first], ray.distance_km[last]
    middle_km = min(max(sight.distance_km / 2, start_km), end_km)
    ends_m = max(intrusion_m(sight, bulge, start_km, top_m), intrusion_m(sight, bulge, end_km, top_m))
    gap_m = min(ends_m + bulge * (end_km - start_km) ** 2 / 4, 0.0)
    return bool(gap_m * gap_m <= best * middle_km * (sight.distance_km - middle_km))


@subkernel
def tightest(ray: Ray, sight: Sight, layer: int, bulge: float, guess: Horizons) -> tuple[float, int]:
    """On a line-of-sight path, the highest ν × √λ and its point (eqs 16 and 155a)."""
    shared = ray.totals[SHARED].points
    best, point = _scan_tightest(ray, sight, layer, bulge, shared + 1, sight.last - 1, np.inf, shared + 1)
    if shared > 0:
        smooth = smooth_tightest_point(ray, sight, bulge, ray.height_m[layer, shared // 2])
        for seed in (guess.near_point, guess.far_point, smooth):
            best, point = _scan_tightest(ray, sight, layer, bulge, seed, seed, best, point)
        for group in range(shared // GROUP + 1):
            low, high = max(1, group * GROUP), min(shared, group * GROUP + GROUP - 1)
            if not _may_be_tighter(ray, sight, bulge, ray.group_top_m[layer, group], low, high, best):
                continue
            for block in range(low // BLOCK, high // BLOCK + 1):
                start, end = max(low, block * BLOCK), min(high, block * BLOCK + BLOCK - 1)
                if _may_be_tighter(ray, sight, bulge, ray.block_top_m[layer, block], start, end, best):
                    best, point = _scan_tightest(ray, sight, layer, bulge, start, end, best, point)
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


@subkernel
def least_clearance_share(near_m: float, far_m: float, bulge_m: float) -> float:
    """Eq. 25c's b, from −1 to 1: where a ray passes closest to a smooth earth, in Fresnel radii.

    It is the root of m·b³ − (m + 1)·b + c, which Newton's method approaches from one side. `bulge_m` is
    500·D² / a.
    """
    c = (near_m - far_m) / (near_m + far_m)
    m = bulge_m / (2 * (near_m + far_m))
    b = c / (m + 1)
    for _ in range(60):
        step = (b * (m * b * b - m - 1) + c) / (m + 1 - 3 * m * b * b)
        b += step
        if abs(step) < 1e-9:
            break
    return b


@subkernel
def smooth_tightest_point(ray: Ray, sight: Sight, bulge: float, level_m: float) -> int:
    """The point just before the highest ν over a smooth earth at `level_m`."""
    near_m = max(sight.near_m - level_m, 1e-3)
    far_m = max(sight.near_m + sight.slope * sight.distance_km - level_m, 1e-3)
    b = least_clearance_share(near_m, far_m, bulge * sight.distance_km**2)
    return point_before(ray, sight, sight.distance_km * (1 + b) / 2)
