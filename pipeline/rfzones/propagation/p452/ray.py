"""A profile, with an index that lets many paths share its first points.

Sheared to y = h − c·d², a point's intrusion (see `maxima`) is y less a straight line, so its maxima against distance
from either end lie on the upper convex hull of y. Each c needs a hull of its own: over another c's hull the intrusion
has many peaks, and bisection finds the wrong one. Hulls pay where many paths share them. The highest point of each
block costs less to find, and serves a path that is alone.
"""

from typing import NamedTuple

import numpy as np

from rfzones.arrays import Floats, Ints
from rfzones.jit import labels, subkernel
from rfzones.propagation.p452.lanes import (
    LANES,
    count_from,
    first_marked,
    greatest,
    load,
    marked,
    maximum,
    repeated,
    total,
    where,
)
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
BLOCK = 16  # points under one block maximum
CREST_STRIDES = (1, 3, 9, 27, 81)  # points, to each side


class Ray(NamedTuple):
    """A profile and the index of its shared points. Point 0 is the near end."""

    distance_km: Floats
    height_m: Floats
    zone: Ints
    sample: Ints  # the index of the terrain's sample before each point,
    across: Floats  # and how far past that it lies
    down: Floats
    hull_km: Floats  # [hull, vertex]
    hull_y_m: Floats
    hull_point: Ints
    hull_size: Ints
    hull_bulge: Floats
    block_top_m: Floats  # [GROUND or SURFACE, block]
    block_km: Floats  # [its first point or its last, block]
    tight_point: Ints  # holds the last answer of `tightest`, near which the next mostly lies
    totals: Record  # for the shared points, and for the whole of the path in hand
    cluttered: bool


def new_ray(points: int, cluttered: bool) -> Ray:
    """Room for profiles of up to this many points."""
    points += BLOCK + max(CREST_STRIDES)
    blocks = points // BLOCK + LANES
    return Ray(
        np.zeros(points),
        np.zeros((2, points)),
        np.zeros(points, np.int32),
        np.zeros(points, np.int64),
        np.zeros(points, np.float32),
        np.zeros(points, np.float32),
        np.zeros((4, points)),
        np.zeros((4, points)),
        np.zeros((4, points), np.int64),
        np.zeros(4, np.int64),
        np.zeros(4),
        np.zeros((2, blocks)),
        np.zeros((2, blocks)),
        np.zeros(1, np.int64),
        np.zeros(2, TOTALS),
        cluttered,
    )


@subkernel
def restart(ray: Ray, radius_km: float) -> None:
    """Forget the shared points."""
    for hull in range(4):
        ray.hull_size[hull] = 0
    ray.hull_bulge[GROUND_MEDIAN] = ray.hull_bulge[SURFACE_MEDIAN] = 500 / radius_km
    ray.hull_bulge[SURFACE_BETA] = 500 / BETA_RADIUS_KM
    totals = ray.totals[SHARED]
    totals.points = ray.tight_point[0] = 0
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
    totals, shared = ray.totals[row], ray.totals[SHARED]
    totals.sea_km, totals.first_sea_km, totals.last_sea_km = shared.sea_km, shared.first_sea_km, shared.last_sea_km
    totals.land_km, totals.land_run_km = shared.land_km, shared.land_run_km
    totals.inland_km, totals.counted_km = shared.inland_km, shared.counted_km
    v1 = v2 = repeated(0.0)
    for point in range(shared.points, last, LANES):
        inside = count_from(point) < last
        d0, h0 = load(ray.distance_km, point), load(ray.height_m, (GROUND, point))
        d1, h1 = load(ray.distance_km, point + 1), load(ray.height_m, (GROUND, point + 1))
        v1 += where(inside, (d1 - d0) * (h1 + h0), 0.0)
        v2 += where(inside, (d1 - d0) * (h1 * (2 * d1 + d0) + h0 * (d1 + 2 * d0)), 0.0)
        changes = marked(inside & (load(ray.zone, point) != load(ray.zone, point + 1)))
        while changes:
            before = point + first_marked(changes)
            _count_zone(totals, ray.zone[before], (ray.distance_km[before] + ray.distance_km[before + 1]) / 2)
            changes &= changes - 1
    totals.points, totals.v1, totals.v2 = last, shared.v1 + total(v1), shared.v2 + total(v2)
    if row == WHOLE:
        _count_zone(totals, ray.zone[last], ray.distance_km[last])


@subkernel
def _push(ray: Ray, hull: int, size: int, point: int, height_m: float) -> int:
    """Add a point to a hull of `size` vertices, and return its new size."""
    x_km = ray.distance_km[np.uint64(point)]
    y_m = height_m - ray.hull_bulge[hull] * x_km * x_km
    while size >= 2:
        before, top = np.uint64(size - 2), np.uint64(size - 1)
        x0, y0 = ray.hull_km[hull, before], ray.hull_y_m[hull, before]
        if (ray.hull_y_m[hull, top] - y0) * (x_km - x0) > (y_m - y0) * (ray.hull_km[hull, top] - x0):
            break
        size -= 1
    top = np.uint64(size)
    ray.hull_km[hull, top], ray.hull_y_m[hull, top], ray.hull_point[hull, top] = x_km, y_m, point
    return size + 1


@subkernel
def _crests(ray: Ray, layer: int, bulge: float, start: int, last: int, step_km: float) -> int:
    """Of eight points, those that no two others on either side are seen to hide from the hull."""
    points, twice_m = count_from(start), 2 * load(ray.height_m, (layer, start))
    hidden = marked(points > last)
    for stride in CREST_STRIDES:
        if start > stride:
            sides_m = load(ray.height_m, (layer, start - stride)) + load(ray.height_m, (layer, start + stride))
            hidden |= marked((sides_m - twice_m > 2 * bulge * (stride * step_km) ** 2) & (points <= last - stride))
    return int(hidden ^ ((1 << LANES) - 1))


@subkernel
def extend_hull(ray: Ray, layer: int, hull: int, first: int, last: int, step_km: float) -> None:
    """Add the points from `first` to `last`. `step_km` is NaN unless they are evenly spaced."""
    size, group = ray.hull_size[hull], first
    while group <= last:  # as many points at a time as an integer has bits to mark
        crests, start = 0, group
        while start <= min(last, group + 6 * LANES):
            crests |= _crests(ray, layer, ray.hull_bulge[hull], start, last, step_km) << (start - group)
            start += LANES
        while crests:
            point = group + first_marked(crests)
            size = _push(ray, hull, size, point, ray.height_m[layer, np.uint64(point)])
            crests &= crests - 1
        group = start
    ray.hull_size[hull] = size


@subkernel
def _share_blocks(ray: Ray, layer: int, first: int, last: int) -> None:
    for block in range(first // BLOCK, last // BLOCK + 1):
        start = block * BLOCK
        opening, closing = max(start, 1), min(last, start + BLOCK - 1)
        tops_m = repeated(-np.inf)
        for point in range(start, start + BLOCK, LANES):
            inside = (count_from(point) >= opening) & (count_from(point) <= last)
            tops_m = maximum(tops_m, where(inside, load(ray.height_m, (layer, point)), -np.inf))
        ray.block_top_m[layer, block] = greatest(tops_m)
        ray.block_km[0, block], ray.block_km[1, block] = ray.distance_km[opening], ray.distance_km[closing]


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
def share(ray: Ray, last: int, step_km: float, with_hulls: bool) -> None:
    """Index the points up to `last`, which must not change until `restart`."""
    first = ray.totals[SHARED].points + 1
    extend_totals(ray, SHARED, last)
    for layer in range(2 if ray.cluttered else 1):
        _share_blocks(ray, layer, first, last)
        if not with_hulls:
            continue
        median = SURFACE_MEDIAN if layer == SURFACE else GROUND_MEDIAN
        extend_hull(ray, layer, median, first, last, step_km)
        if layer == GROUND:
            _share_vertices(ray, layer, median, GROUND_FLAT, first)
        if layer == SURFACE or not ray.cluttered:
            _share_vertices(ray, layer, median, SURFACE_BETA, first)
