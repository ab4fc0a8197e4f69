"""Profiles from one site to many points, sampled from terrain or given, and their geometry."""

import math
from typing import NamedTuple

import numpy as np

from rfzones.arrays import Floats, Ints
from rfzones.jit import kernel, labels, subkernel
from rfzones.propagation.p452.geometry import CLUTTER_FREE_KM, describe
from rfzones.propagation.p452.ray import GROUND, SHARED, SURFACE, Ray, restart, share, span
from rfzones.propagation.p452.records import EARTH_RADIUS_KM, Record

COLUMN, ROW, LATITUDE, DELTA_N, N0 = labels(5)  # what a lattice node holds
SHORTEST_PATH_KM = 0.001
FEWEST_STEPS = 3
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


@subkernel
def _at(window: TerrainWindow, east_km: float, north_km: float, what: int) -> float:
    x, y = (east_km - window.west_km) / window.spacing_km, (north_km - window.south_km) / window.spacing_km
    i, j = int(x), int(y)
    south = window.nodes[j, i, what] + (x - i) * (window.nodes[j, i + 1, what] - window.nodes[j, i, what])
    north = window.nodes[j + 1, i, what] + (x - i) * (window.nodes[j + 1, i + 1, what] - window.nodes[j + 1, i, what])
    return float(south + (y - j) * (north - south))


@subkernel
def _read(ray: Ray, window: TerrainWindow, point: int, at_km: float, column: int, row: int) -> None:
    """One point of a profile, bilinear in height. The column and row are in fixed point."""
    width, one = np.uint64(window.width), np.uint64(1)
    upper = np.uint64((row >> BITS) * window.width + (column >> BITS))
    across, down = np.float32(column & FRACTION) * PER_UNIT, np.float32(row & FRACTION) * PER_UNIT
    left, lower_left = window.height_m[upper], window.height_m[upper + width]
    upper_m = left + across * (window.height_m[upper + one] - left)
    lower_m = lower_left + across * (window.height_m[upper + width + one] - lower_left)
    height_m = np.float64(upper_m + down * (lower_m - upper_m))
    nearest = np.uint64(((row + UNIT // 2) >> BITS) * window.width + ((column + UNIT // 2) >> BITS))
    ray.distance_km[point], ray.height_m[GROUND, point], ray.zone[point] = at_km, height_m, window.zone[nearest]
    if ray.cluttered:
        ray.height_m[SURFACE, point] = height_m + (window.clutter_m[nearest] if at_km >= CLUTTER_FREE_KM else 0.0)


@subkernel
def _pixel(window: TerrainWindow, east_km: float, north_km: float) -> tuple[int, int]:
    return int(_at(window, east_km, north_km, COLUMN) * UNIT), int(_at(window, east_km, north_km, ROW) * UNIT)


@subkernel
def _sample(ray: Ray, window: TerrainWindow, east: float, north: float, first: int, last: int, step_km: float) -> None:
    """Read points `first` to `last` along a bearing, in straight stretches no longer than the lattice's spacing."""
    stretch = max(int(window.spacing_km / step_km), 1)
    for start in range(first, last + 1, stretch):
        end = min(start + stretch - 1, last)
        column, row = _pixel(window, east * start * step_km, north * start * step_km)
        end_column, end_row = _pixel(window, east * end * step_km, north * end * step_km)
        steps = max(end - start, 1)
        columns, rows = int((end_column - column) / steps), int((end_row - row) / steps)
        for point in span(start, end):
            _read(ray, window, point, np.int64(point) * step_km, column, row)
            column, row = column + columns, row + rows


@subkernel
def _radius_km(window: TerrainWindow, east_km: float, north_km: float) -> float:
    """Eqs 5 and 6a."""
    return EARTH_RADIUS_KM * 157 / (157 - _at(window, east_km, north_km, DELTA_N))


@kernel
def sweep(
    ray: Ray,
    window: TerrainWindow,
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
        restart(ray, _radius_km(window, east * centre_km, north * centre_km))
        for t in range(start, stop):
            length_km = max(targets.distance_km[t], SHORTEST_PATH_KM)
            last = math.ceil(length_km / step_km - 1e-3)  # the last step is shorter, but never vanishes
            shared = ray.totals[SHARED].points
            if stop - start > 1 and last - own_points > shared:
                first = shared + 1 if shared else 0
                shared = last - own_points
                _sample(ray, window, east, north, first, shared, step_km)
                share(ray, shared)
            own_step_km = step_km if last >= FEWEST_STEPS else length_km / FEWEST_STEPS
            last = max(last, FEWEST_STEPS)
            own_east, own_north = targets.east[t], targets.north[t]
            _sample(ray, window, own_east, own_north, shared + 1 if shared else 0, last - 1, own_step_km)
            column, row = _pixel(window, own_east * length_km, own_north * length_km)
            _read(ray, window, last, length_km, column, row)

            path = paths[t]
            east_km, north_km = own_east * length_km / 2, own_north * length_km / 2
            path.radius_km = _radius_km(window, east_km, north_km)
            path.n0 = _at(window, east_km, north_km, N0)
            path.latitude = _at(window, east_km, north_km, LATITUDE)
            describe(ray, last, site_agl_m, targets.agl_m[t], path)


@kernel
def describe_profile(ray: Ray, shares: Ints, near_agl_m: float, far_agl_m: float, paths: Record) -> None:
    """Describe the profile that fills `ray` as `paths[0]`, first indexing it up to each point of `shares`."""
    restart(ray, paths[0].radius_km)
    for last in shares:
        share(ray, last)
    describe(ray, len(ray.distance_km) - 1, near_agl_m, far_agl_m, paths[0])
