"""A profile, with an index that lets many paths share its first points.

Sheared to y = h − c·d², a point's intrusion (see `maxima`) is y less a straight line, so its maxima against distance
from either end lie on the upper convex hull of y. Each c needs a hull of its own: over another c's hull the intrusion
has many peaks, and bisection finds the wrong one.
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


class Ray(NamedTuple):
    """A profile and the index of its shared points. Point 0 is the near end."""

    distance_km: Floats
    height_m: Floats
    zone: Ints
    pixel: Ints  # [column or row, point]: where the sweep reads the terrain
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
    points += BLOCK
    blocks = points // BLOCK + LANES
    return Ray(
        np.zeros(points),
        np.zeros((2, points)),
        np.zeros(points, np.uint8),
        np.zeros((2, points), np.int64),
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
def _share_points(ray: Ray, layer: int, hull: int, first: int, last: int) -> None:
    """Only a point that stands above the line between its neighbours can stay on the hull."""
    size, bulge = ray.hull_size[hull], ray.hull_bulge[hull]
    for start in range(first, last + 1, LANES):
        points, at_km, height_m = count_from(start), load(ray.distance_km, start), load(ray.height_m, (layer, start))
        back_km, on_km = at_km - load(ray.distance_km, start - 1), load(ray.distance_km, start + 1) - at_km
        rise_m = height_m - load(ray.height_m, (layer, start - 1))
        next_rise_m = load(ray.height_m, (layer, start + 1)) - height_m
        crest = rise_m * on_km - next_rise_m * back_km + bulge * back_km * on_km * (back_km + on_km) > 0
        crests = marked(((crest | (points == 1)) & (points < last)) | (points == last))
        while crests:
            point = start + first_marked(crests)
            size = _push(ray, hull, size, point, ray.height_m[layer, np.uint64(point)])
            crests &= crests - 1
    ray.hull_size[hull] = size


@subkernel
def _share_blocks(ray: Ray, layer: int, first: int, last: int) -> None:
    for block in range(first // BLOCK, last // BLOCK + 1):
        start = block * BLOCK
        opening, closing = max(start, 1), min(last, start + BLOCK - 1)
        tops_m = repeated(-np.inf)
        for point in range(start, start + BLOCK, LANES):
            tops_m = maximum(tops_m, where(count_from(point) <= last, load(ray.height_m, (layer, point)), -np.inf))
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
def share(ray: Ray, last: int) -> None:
    """Index the points up to `last`, which must not change until `restart`."""
    first = ray.totals[SHARED].points + 1
    extend_totals(ray, SHARED, last)
    for layer in range(2 if ray.cluttered else 1):
        median = SURFACE_MEDIAN if layer == SURFACE else GROUND_MEDIAN
        _share_points(ray, layer, median, first, last)
        _share_blocks(ray, layer, first, last)
        if layer == GROUND:
            _share_vertices(ray, layer, median, GROUND_FLAT, first)
        if layer == SURFACE or not ray.cluttered:
            _share_vertices(ray, layer, median, SURFACE_BETA, first)
