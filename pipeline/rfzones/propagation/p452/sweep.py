"""Profiles from one site to many points, sampled from terrain or given, and their geometry."""

import math
from typing import NamedTuple

import numpy as np

from rfzones.arrays import Bools, Floats, Ints
from rfzones.jit import kernel, subkernel
from rfzones.propagation.p452.geometry import CLEAR_EDGE, describe
from rfzones.propagation.p452.lanes import lane
from rfzones.propagation.p452.maxima import Sight, intrusion_m
from rfzones.propagation.p452.ray import GROUND, SHARED, Ray, restart, share
from rfzones.propagation.p452.records import Record
from rfzones.propagation.p452.sampling import (
    LATITUDE,
    N0,
    Course,
    TerrainWindow,
    ground_m,
    locate,
    median_radius_km,
    node_at,
    read,
)

SHORTEST_PATH_KM = 0.001
FEWEST_STEPS = 3
SHORTEST_STEP = 1e-3  # of a whole one. One step of a path is shorter than the others, but never vanishes
FEWEST_WORTH_BLOCKS = 128  # points of a path that is alone on its ray
CLEARER_FIELD_RATIO = 0.9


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
def _knife_edge(sight: Sight, bulge: float, near_km: float, near_m: float, far_km: float, far_m: float) -> float:
    """Eq. 13's loss as a ratio of fields, at about 1.5 GHz, for a profile of just these two points."""
    length_km = sight.distance_km
    near_m, far_m = intrusion_m(sight, bulge, near_km, near_m), intrusion_m(sight, bulge, far_km, far_m)
    near_slope = max(near_m / near_km, far_m / far_km)
    far_slope = max(near_m / (length_km - near_km), far_m / (length_km - far_km))
    nu = max(math.copysign(math.sqrt(0.01 * length_km * abs(near_slope * far_slope)), near_slope), -0.78)
    return math.sqrt(nu * nu + 1) + nu


@subkernel
def _own_horizon_m(window: TerrainWindow, own: Course, at_km: float, length_km: float, from_far: bool) -> float:
    """The height that a path's own profile has at or beside a horizon of its ray."""
    if not from_far:
        return ground_m(window, own, at_km)
    before_km = length_km - math.ceil((length_km - at_km) / own.step_km) * own.step_km
    height_m = -np.inf
    for point_km in (before_km, before_km + own.step_km):
        if 0 < point_km < length_km - own.step_km / 2:
            height_m = max(height_m, ground_m(window, own, point_km))
    return height_m


@subkernel
def _is_clearer(ray: Ray, window: TerrainWindow, own: Course, from_far: bool, path: Record) -> bool:
    """Whether a path's own ground is so much lower at its ray's horizons that it may lose over a decibel less."""
    length_km, bulge, per_km = path.distance_km, 500 / path.radius_km, 1 / own.step_km
    if not path.edge_median > CLEAR_EDGE:
        return False
    sight = Sight(0, length_km, path.near_amsl_m, (path.far_amsl_m - path.near_amsl_m) / length_km)
    near_km, far_km = path.near_horizon_km, length_km - path.far_horizon_km
    near_m, far_m = ray.height_m[GROUND, int(near_km * per_km + 0.5)], ray.height_m[GROUND, int(far_km * per_km + 0.5)]
    own_near_m = _own_horizon_m(window, own, near_km, length_km, from_far)
    own_far_m = _own_horizon_m(window, own, far_km, length_km, from_far)
    own_ratio = _knife_edge(sight, bulge, near_km, own_near_m, far_km, own_far_m)
    return not own_ratio > CLEARER_FIELD_RATIO * _knife_edge(sight, bulge, near_km, near_m, far_km, far_m)


@kernel
def sweep(ray: Ray, window: TerrainWindow, targets: Targets, stepping: Stepping, clearer: Bools, paths: Record) -> None:
    """Describe the path to each target. Its last points are its own; it shares the rest with its ray.

    A target alone on its ray shares with no other. `clearer` marks those that their ray may shield too well.
    """
    step_km = stepping.step_km
    for r in range(len(targets.ray_start) - 1):
        start, stop = targets.ray_start[r], targets.ray_start[r + 1]
        common = Course(targets.ray_east[r], targets.ray_north[r], step_km, 0.0)
        centre_km = (targets.distance_km[start] + targets.distance_km[stop - 1]) / 4
        restart(ray, median_radius_km(node_at(window, common, centre_km)))
        alone = stop - start == 1
        for t in range(start, stop):
            length_km = max(targets.distance_km[t], SHORTEST_PATH_KM)
            last = math.ceil(length_km / step_km - SHORTEST_STEP)
            shared = ray.totals[SHARED].points
            exact = stepping.aligned or alone or (shared == 0 and last <= stepping.own_points)
            shift_km = length_km - last * step_km if stepping.from_far and exact and last >= FEWEST_STEPS else 0.0
            own_step_km = step_km if last >= FEWEST_STEPS else length_km / FEWEST_STEPS
            own, last = Course(targets.east[t], targets.north[t], own_step_km, shift_km), max(last, FEWEST_STEPS)

            first, borrowed = shared + 1 if shared else 0, last - stepping.own_points
            shares_more = borrowed > (FEWEST_WORTH_BLOCKS if alone else shared)
            if shares_more and not exact:
                locate(ray, window, common, first, borrowed, borrowed * step_km)
            locate(ray, window, own, borrowed + 1 if shares_more and not exact else first, last, length_km)
            read(ray, window, first, last)
            if shares_more:
                share(ray, borrowed, step_km, not alone)

            path, middle = paths[t], node_at(window, own, length_km / 2)
            path.radius_km, path.n0, path.latitude = median_radius_km(middle), lane(middle, N0), lane(middle, LATITUDE)
            describe(ray, last, stepping.site_agl_m, targets.agl_m[t], path)
            if not exact:
                clearer[t] = math.isnan(path.distance_km) or _is_clearer(ray, window, own, stepping.from_far, path)


@kernel
def describe_profile(
    ray: Ray, last: int, shares: Ints, step_km: float, with_hulls: bool, heights_agl_m: Floats, paths: Record
) -> None:
    """Describe the profile that ends at point `last` as `paths[0]`, first indexing it up to each point of `shares`."""
    restart(ray, paths[0].radius_km)
    for shared in shares:
        share(ray, shared, step_km, with_hulls)
    describe(ray, last, heights_agl_m[0], heights_agl_m[1], paths[0])
