"""Profiles from one site to many points, sampled from terrain or given, and their geometry."""

import math
from typing import NamedTuple

import numpy as np

from rfzones.arrays import Bools, Floats, Ints
from rfzones.jit import kernel, labels, subkernel
from rfzones.propagation.p452.geometry import CLEAR_EDGE, CLUTTER_FREE_KM, describe
from rfzones.propagation.p452.lanes import LANES, Lanes, as_float, count_from, gather, gather_pairs, load, store, where
from rfzones.propagation.p452.maxima import Sight, intrusion_m
from rfzones.propagation.p452.ray import GROUND, SHARED, SURFACE, Ray, restart, share
from rfzones.propagation.p452.records import EARTH_RADIUS_KM, Record

COLUMN, ROW, LATITUDE, DELTA_N, N0 = labels(5)  # what a lattice node holds
SHORTEST_PATH_KM = 0.001
FEWEST_STEPS = 3
CLEARER_FIELD_RATIO = 0.9
BITS = 32  # after the binary point of a column or row
UNIT = 1 << BITS
FRACTION = UNIT - 1
PER_UNIT = np.float32(1 / UNIT)


class TerrainWindow(NamedTuple):
    """Terrain around a site, and a lattice that maps the site's own east and north on to it.

    In those coordinates (azimuthal equidistant) every geodesic from the site is a straight line.
    """

    width: int
    height_m: Floats  # row after row, each `width` long
    clutter_m: Floats
    zone: Ints
    nodes: Floats  # [north, east, what it holds]
    west_km: float
    south_km: float
    spacing_km: float


class Targets(NamedTuple):
    """The far ends, in order of ray and then of distance. A bearing is a unit vector (east, north)."""

    distance_km: Floats
    east: Floats
    north: Floats
    agl_m: Floats
    ray_start: Ints  # the first target of each ray, then their count
    ray_east: Floats
    ray_north: Floats


class Stepping(NamedTuple):
    """How profiles are sampled. Even steps run from the receiver, so that one link has one profile."""

    site_agl_m: float
    step_km: float
    own_points: int  # the last of each path, which it never borrows
    from_far: bool  # the receiver is at the far end
    aligned: bool  # the targets of a ray lie on it exactly and, if `from_far`, whole steps apart


@subkernel
def _at(window: TerrainWindow, east_km: float, north_km: float, what: int) -> float:
    x, y = (east_km - window.west_km) / window.spacing_km, (north_km - window.south_km) / window.spacing_km
    i, j = np.uint64(int(x)), np.uint64(int(y))
    x, y, next_i, next_j = x - int(x), y - int(y), i + np.uint64(1), j + np.uint64(1)
    south = window.nodes[j, i, what] + x * (window.nodes[j, next_i, what] - window.nodes[j, i, what])
    north = window.nodes[next_j, i, what] + x * (window.nodes[next_j, next_i, what] - window.nodes[next_j, i, what])
    return float(south + y * (north - south))


@subkernel
def _height_m(window: TerrainWindow, column: Lanes, row: Lanes) -> Lanes:
    """Bilinear. The column and row are in fixed point."""
    upper = (row >> BITS) * window.width + (column >> BITS)
    across, down = as_float(column & FRACTION, np.float32) * PER_UNIT, as_float(row & FRACTION, np.float32) * PER_UNIT
    left, right = gather_pairs(window.height_m, upper)
    lower_left, lower_right = gather_pairs(window.height_m, upper + window.width)
    upper_m, lower_m = left + across * (right - left), lower_left + across * (lower_right - lower_left)
    return as_float(upper_m + down * (lower_m - upper_m), np.float64)


@subkernel
def read(ray: Ray, window: TerrainWindow, first: int, last: int, with_zones: bool) -> None:
    """The terrain at points `first` to `last`, once they are located. The few points after them are spoilt."""
    for point in range(first, last + 1, LANES):
        inside = count_from(point) <= last
        column, row = (
            where(inside, load(ray.pixel, (COLUMN, point)), 0),
            where(inside, load(ray.pixel, (ROW, point)), 0),
        )
        height_m = _height_m(window, column, row)
        store(ray.height_m, (GROUND, point), height_m)
        nearest = ((row + UNIT // 2) >> BITS) * window.width + ((column + UNIT // 2) >> BITS)
        if with_zones:
            store(ray.zone, point, gather(window.zone, nearest))
        if ray.cluttered:
            clutter_m = as_float(gather(window.clutter_m, nearest), np.float64)
            clutter_m = where(load(ray.distance_km, point) >= CLUTTER_FREE_KM, clutter_m, 0.0)
            store(ray.height_m, (SURFACE, point), height_m + clutter_m)


@subkernel
def _pixel(window: TerrainWindow, east_km: float, north_km: float) -> tuple[int, int]:
    return int(_at(window, east_km, north_km, COLUMN) * UNIT), int(_at(window, east_km, north_km, ROW) * UNIT)


@subkernel
def ground_m(window: TerrainWindow, east: float, north: float, at_km: float) -> float:
    """The height at a distance along a bearing."""
    column, row = _pixel(window, east * at_km, north * at_km)
    return float(_height_m(window, column, row))


@subkernel
def _locate_point(ray: Ray, window: TerrainWindow, east: float, north: float, point: int, at_km: float) -> None:
    ray.distance_km[point] = at_km
    ray.pixel[COLUMN, point], ray.pixel[ROW, point] = _pixel(window, east * at_km, north * at_km)


@subkernel
def locate(
    ray: Ray, window: TerrainWindow, east: float, north: float, first: int, last: int, step_km: float, shift_km: float
) -> None:
    """Place points `first` to `last` along a bearing, in straight stretches no longer than the lattice's spacing.

    After the site's own, point n lies at n steps plus `shift_km`, which is less than a step below zero.
    """
    if first == 0 and shift_km != 0:
        _locate_point(ray, window, east, north, first, 0.0)
        first += 1
    stretch = max(int(window.spacing_km / step_km), 1)
    for start in range(first, last + 1, stretch):
        end = min(start + stretch - 1, last)
        start_km, end_km = start * step_km + shift_km, end * step_km + shift_km
        column, row = _pixel(window, east * start_km, north * start_km)
        end_column, end_row = _pixel(window, east * end_km, north * end_km)
        steps = max(end - start, 1)
        across, down = int((end_column - column) / steps), int((end_row - row) / steps)
        columns, rows = column + count_from(0) * across, row + count_from(0) * down
        for point in range(start, end + 1, LANES):
            store(ray.distance_km, point, count_from(float(point)) * step_km + shift_km)
            store(ray.pixel, (COLUMN, point), columns)
            store(ray.pixel, (ROW, point), rows)
            columns, rows = columns + LANES * across, rows + LANES * down


@subkernel
def median_radius_km(window: TerrainWindow, east_km: float, north_km: float) -> float:
    """Eqs 5 and 6a."""
    return EARTH_RADIUS_KM * 157 / (157 - _at(window, east_km, north_km, DELTA_N))


@subkernel
def _knife_edge(sight: Sight, bulge: float, near_km: float, near_m: float, far_km: float, far_m: float) -> float:
    """Eq. 13's loss as a ratio of fields, at about 1.5 GHz, for a profile of just these two points."""
    length_km = sight.distance_km
    near_m, far_m = intrusion_m(sight, bulge, near_km, near_m), intrusion_m(sight, bulge, far_km, far_m)
    near_slope = max(near_m / near_km, far_m / far_km)
    far_slope = max(near_m / (length_km - near_km), far_m / (length_km - far_km))
    nu = max(math.copysign(math.sqrt(0.01 * length_km * abs(near_slope * far_slope)), near_slope), -0.78)
    return math.sqrt(nu * nu + 1) + nu


@subkernel
def _own_horizon_m(
    window: TerrainWindow, east: float, north: float, at_km: float, length_km: float, step_km: float, from_far: bool
) -> float:
    """The height that a path's own profile has at or beside a horizon of its ray."""
    if not from_far:
        return ground_m(window, east, north, at_km)
    before_km = length_km - math.ceil((length_km - at_km) / step_km) * step_km
    height_m = -np.inf
    for point_km in (before_km, before_km + step_km):
        if 0 < point_km < length_km - step_km / 2:
            height_m = max(height_m, ground_m(window, east, north, point_km))
    return height_m


@subkernel
def _is_clearer(
    ray: Ray, window: TerrainWindow, east: float, north: float, step_km: float, from_far: bool, path: Record
) -> bool:
    """Whether a path's own ground is so much lower at its ray's horizons that it may lose over a decibel less."""
    length_km, bulge = path.distance_km, 500 / path.radius_km
    if not path.edge_median > CLEAR_EDGE:
        return False
    sight = Sight(0, length_km, path.near_amsl_m, (path.far_amsl_m - path.near_amsl_m) / length_km)
    near_km, far_km = path.near_horizon_km, length_km - path.far_horizon_km
    near_m, far_m = ray.height_m[GROUND, round(near_km / step_km)], ray.height_m[GROUND, round(far_km / step_km)]
    own_near_m = _own_horizon_m(window, east, north, near_km, length_km, step_km, from_far)
    own_far_m = _own_horizon_m(window, east, north, far_km, length_km, step_km, from_far)
    own = _knife_edge(sight, bulge, near_km, own_near_m, far_km, own_far_m)
    return not own > CLEARER_FIELD_RATIO * _knife_edge(sight, bulge, near_km, near_m, far_km, far_m)


@kernel
def sweep(ray: Ray, window: TerrainWindow, targets: Targets, stepping: Stepping, clearer: Bools, paths: Record) -> None:
    """Describe the path to each target. Its last points are its own; it shares the rest with its ray.

    A target alone on its ray shares nothing. `clearer` marks those that their ray may shield too well.
    """
    step_km = stepping.step_km
    for r in range(len(targets.ray_start) - 1):
        start, stop = targets.ray_start[r], targets.ray_start[r + 1]
        east, north = targets.ray_east[r], targets.ray_north[r]
        centre_km = (targets.distance_km[start] + targets.distance_km[stop - 1]) / 4
        restart(ray, median_radius_km(window, east * centre_km, north * centre_km))
        exact = stepping.aligned or stop - start == 1
        for t in range(start, stop):
            length_km = max(targets.distance_km[t], SHORTEST_PATH_KM)
            last = math.ceil(length_km / step_km - 1e-3)  # one step is shorter, but never vanishes
            shared = ray.totals[SHARED].points
            own = exact or (shared == 0 and last <= stepping.own_points)
            shift_km = length_km - last * step_km if stepping.from_far and own and last >= FEWEST_STEPS else 0.0
            first = shared + 1 if shared else 0
            shares_more = stop - start > 1 and last - stepping.own_points > shared
            if shares_more:
                shared = last - stepping.own_points
                locate(ray, window, east, north, first, shared, step_km, shift_km)
            own_step_km = step_km if last >= FEWEST_STEPS else length_km / FEWEST_STEPS
            last = max(last, FEWEST_STEPS)
            own_east, own_north = targets.east[t], targets.north[t]
            locate(ray, window, own_east, own_north, shared + 1 if shared else 0, last - 1, own_step_km, shift_km)
            _locate_point(ray, window, own_east, own_north, last, length_km)
            read(ray, window, first, last, with_zones=True)
            if shares_more:
                share(ray, shared)

            path = paths[t]
            east_km, north_km = own_east * length_km / 2, own_north * length_km / 2
            path.radius_km = median_radius_km(window, east_km, north_km)
            path.n0 = _at(window, east_km, north_km, N0)
            path.latitude = _at(window, east_km, north_km, LATITUDE)
            describe(ray, last, stepping.site_agl_m, targets.agl_m[t], path)
            if not own:
                gap = math.isnan(path.distance_km)
                clearer[t] = gap or _is_clearer(ray, window, own_east, own_north, step_km, stepping.from_far, path)


@kernel
def describe_profile(ray: Ray, last: int, shares: Ints, near_agl_m: float, far_agl_m: float, paths: Record) -> None:
    """Describe the profile that ends at point `last` as `paths[0]`, first indexing it up to each point of `shares`."""
    restart(ray, paths[0].radius_km)
    for shared in shares:
        share(ray, shared)
    describe(ray, last, near_agl_m, far_agl_m, paths[0])
