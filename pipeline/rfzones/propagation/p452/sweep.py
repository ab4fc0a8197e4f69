"""Profiles from one site to many points, sampled from terrain or given, and their geometry."""

import math
from typing import NamedTuple

import numpy as np

from rfzones.arrays import Floats, Ints
from rfzones.jit import kernel, subkernel
from rfzones.propagation.p452.geometry import CLUTTER_FREE_KM, describe
from rfzones.propagation.p452.ray import GROUND, SURFACE, Ray, restart, share
from rfzones.propagation.p452.records import EARTH_RADIUS_KM, Record

COLUMN, ROW, LATITUDE, DELTA_N, N0 = range(5)  # what a lattice node holds
SHORTEST_PATH_KM = 0.001
FEWEST_STEPS = 3


class Scene(NamedTuple):
    """Terrain around a site, and a lattice that maps the site's own east and north on to it.

    In those coordinates (azimuthal equidistant) every geodesic from the site is a straight line.
    """

    height_m: Floats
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


@subkernel
def _at(scene: Scene, east_km: float, north_km: float, what: int) -> float:
    x, y = (east_km - scene.west_km) / scene.spacing_km, (north_km - scene.south_km) / scene.spacing_km
    i, j = int(x), int(y)
    south = scene.nodes[j, i, what] + (x - i) * (scene.nodes[j, i + 1, what] - scene.nodes[j, i, what])
    north = scene.nodes[j + 1, i, what] + (x - i) * (
        scene.nodes[j + 1, i + 1, what] - scene.nodes[j + 1, i, what]
    )
    return float(south + (y - j) * (north - south))


@subkernel
def _bilinear(values: Floats, column: float, row: float) -> float:
    i, j, one = np.uint64(np.int64(column)), np.uint64(np.int64(row)), np.uint64(1)
    across = column - np.int64(column)
    upper = values[j, i] + across * (np.float64(values[j, i + one]) - values[j, i])
    lower = values[j + one, i] + across * (np.float64(values[j + one, i + one]) - values[j + one, i])
    return float(upper + (row - np.int64(row)) * (lower - upper))


@subkernel
def _sample(
    ray: Ray, scene: Scene, east: float, north: float, first: int, last: int, step_km: float, end_km: float
) -> None:
    """Read points `first` to `last` along a bearing, a step apart but none past `end_km`."""
    stretch = max(int(scene.spacing_km / step_km), 1)
    for start in range(first, last + 1, stretch):
        stop = min(start + stretch, last + 1)
        from_km, to_km = min(start * step_km, end_km), min((stop - 1) * step_km, end_km)
        column0 = _at(scene, east * from_km, north * from_km, np.int64(COLUMN))
        row0 = _at(scene, east * from_km, north * from_km, np.int64(ROW))
        per_km = 1 / max(to_km - from_km, 1e-9)
        columns_km = (_at(scene, east * to_km, north * to_km, np.int64(COLUMN)) - column0) * per_km
        rows_km = (_at(scene, east * to_km, north * to_km, np.int64(ROW)) - row0) * per_km
        for point in range(start, stop):
            at_km = min(point * step_km, end_km)
            column, row = column0 + columns_km * (at_km - from_km), row0 + rows_km * (at_km - from_km)
            nearest = np.uint64(np.int64(row + 0.5)), np.uint64(np.int64(column + 0.5))
            height_m = _bilinear(scene.height_m, column, row)
            ray.distance_km[point], ray.height_m[GROUND, point] = at_km, height_m
            ray.zone[point] = scene.zone[nearest]
            if ray.cluttered:
                ray.height_m[SURFACE, point] = height_m + (
                    scene.clutter_m[nearest] if at_km >= CLUTTER_FREE_KM else 0.0
                )


@subkernel
def _radius_km(scene: Scene, east_km: float, north_km: float) -> float:
    """Eqs 5 and 6a."""
    return EARTH_RADIUS_KM * 157 / (157 - _at(scene, east_km, north_km, np.int64(DELTA_N)))


@kernel
def sweep(
    ray: Ray,
    scene: Scene,
    targets: Targets,
    site_agl_m: float,
    step_km: float,
    own_points: int,
    paths: Record,
) -> None:
    """Describe the path to each target. Its last `own_points` are its own; it shares the rest with its ray.

    A target alone on its ray shares nothing.
    """
    for r in range(len(targets.ray_start) - 1):
        start, stop = targets.ray_start[r], targets.ray_start[r + 1]
        east, north = targets.ray_east[r], targets.ray_north[r]
        centre_km = (targets.distance_km[start] + targets.distance_km[stop - 1]) / 4
        restart(ray, _radius_km(scene, east * centre_km, north * centre_km))
        for t in range(start, stop):
            length_km = max(targets.distance_km[t], SHORTEST_PATH_KM)
            last = math.ceil(length_km / step_km - 1e-3)  # the last step is shorter, but never vanishes
            shared = ray.totals[0].points
            if stop - start > 1 and last - own_points > shared:
                first = shared + 1 if shared else 0
                shared = last - own_points
                _sample(ray, scene, east, north, first, shared, step_km, length_km)
                share(ray, shared)
            own_step_km = step_km if last >= FEWEST_STEPS else length_km / FEWEST_STEPS
            last = max(last, FEWEST_STEPS)
            own_east, own_north = targets.east[t], targets.north[t]
            _sample(
                ray, scene, own_east, own_north, shared + 1 if shared else 0, last, own_step_km, length_km
            )
            ray.distance_km[last] = length_km

            path = paths[t]
            east_km, north_km = own_east * length_km / 2, own_north * length_km / 2
            path.radius_km = _radius_km(scene, east_km, north_km)
            path.n0 = _at(scene, east_km, north_km, np.int64(N0))
            path.latitude = _at(scene, east_km, north_km, np.int64(LATITUDE))
            describe(ray, last, site_agl_m, targets.agl_m[t], path)


@kernel
def describe_profile(ray: Ray, shares: Ints, near_agl_m: float, far_agl_m: float, paths: Record) -> None:
    """Describe the profile that fills `ray` as `paths[0]`, first indexing it up to each point of `shares`."""
    restart(ray, paths[0].radius_km)
    for last in shares:
        share(ray, last)
    describe(ray, len(ray.distance_km) - 1, near_agl_m, far_agl_m, paths[0])
