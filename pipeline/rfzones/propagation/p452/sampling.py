"""Terrain and climate at points along geodesics from one site."""

from typing import NamedTuple

import numpy as np

from rfzones.arrays import Floats
from rfzones.jit import labels, subkernel
from rfzones.propagation.p452.geometry import CLUTTER_FREE_KM
from rfzones.propagation.p452.lanes import (
    LANES,
    Lanes,
    as_type,
    count_from,
    floor,
    gather,
    gather_pairs,
    greatest,
    lane,
    least,
    load,
    load_each,
    maximum,
    minimum,
    store,
    view,
    where,
)
from rfzones.propagation.p452.ray import GROUND, SURFACE, Ray
from rfzones.propagation.p452.records import EARTH_RADIUS_KM

COLUMN, ROW, LATITUDE, DELTA_N, N0 = labels(5)  # what a lattice node holds
ZONE_BITS = 3


class TerrainWindow(NamedTuple):
    """Terrain around a site, and a lattice that maps the site's own east and north on to it.

    In those coordinates (azimuthal equidistant) every geodesic from the site is a straight line.
    """

    width: int
    samples: Floats  # row after row, each `width` long: a height, with the zone in its last two bits
    clutter_m: Floats
    nodes: Floats  # [north, east, what it holds], with a spare row at the end
    west_km: float
    south_km: float
    spacing_km: float


class Course(NamedTuple):
    """A bearing, as a unit vector. After the site's own, point n lies at n steps plus `shift_km`, which is less than a
    step below zero."""

    east: float
    north: float
    step_km: float
    shift_km: float


@subkernel
def node_at(window: TerrainWindow, course: Course, at_km: float) -> Lanes:
    """All that the lattice holds for a place, each in its lane."""
    per_km = 1 / window.spacing_km
    x, y = (course.east * at_km - window.west_km) * per_km, (course.north * at_km - window.south_km) * per_km
    i, j = int(x), int(y)
    south_west, north_west = load(window.nodes, (j, i, COLUMN)), load(window.nodes, (j + 1, i, COLUMN))
    south = south_west + (x - i) * (load(window.nodes, (j, i + 1, COLUMN)) - south_west)
    north = north_west + (x - i) * (load(window.nodes, (j + 1, i + 1, COLUMN)) - north_west)
    return south + (y - j) * (north - south)


@subkernel
def median_radius_km(node: Lanes) -> float:
    """Eqs 5 and 6a."""
    return float(EARTH_RADIUS_KM * 157 / (157 - lane(node, DELTA_N)))


@subkernel
def _height_m(samples: Lanes) -> Lanes:
    return view(view(samples, np.int32) & ~ZONE_BITS, np.float32)


@subkernel
def _square(window: TerrainWindow, column: Lanes, row: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """The index of the sample before a place, and how far across and down from that it lies."""
    whole_column, whole_row = floor(column), floor(row)
    index = as_type(whole_row * window.width + whole_column, np.int64)
    return index, as_type(column - whole_column, np.float32), as_type(row - whole_row, np.float32)


@subkernel
def _square_between(window: TerrainWindow, start: Lanes, end: Lanes, share: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """At shares of the way from one node to another."""
    change = end - start
    column, row = lane(start, COLUMN) + share * lane(change, COLUMN), lane(start, ROW) + share * lane(change, ROW)
    return _square(window, column, row)


@subkernel
def _bilinear(window: TerrainWindow, index: Lanes, across: Lanes, down: Lanes) -> tuple[Lanes, Lanes]:
    """The height, and the zone of the nearest sample."""
    left, right = gather_pairs(window.samples, index, 0)
    lower_left, lower_right = gather_pairs(window.samples, index, window.width)
    nearest = where(down < 0.5, where(across < 0.5, left, right), where(across < 0.5, lower_left, lower_right))
    upper_m = _height_m(left) + across * (_height_m(right) - _height_m(left))
    lower_m = _height_m(lower_left) + across * (_height_m(lower_right) - _height_m(lower_left))
    return as_type(upper_m + down * (lower_m - upper_m), np.float64), view(nearest, np.int32) & ZONE_BITS


@subkernel
def ground_m(window: TerrainWindow, course: Course, at_km: float) -> float:
    node = node_at(window, course, at_km)
    return float(_bilinear(window, *_square(window, lane(node, COLUMN), lane(node, ROW)))[0])


@subkernel
def grounds_m(window: TerrainWindow, course: Course, at_km: Lanes) -> Lanes:
    """At places within a short stretch."""
    from_km, to_km = least(at_km), greatest(at_km)
    start, end = node_at(window, course, from_km), node_at(window, course, to_km)
    return _bilinear(window, *_square_between(window, start, end, (at_km - from_km) / max(to_km - from_km, 1e-9)))[0]


@subkernel
def locate(ray: Ray, window: TerrainWindow, course: Course, first: int, last: int, last_km: float) -> None:
    """Place points `first` to `last`, of which the last lies at `last_km`.

    They are placed in straight stretches about as long as the lattice's spacing.
    """
    stretch = max(int(window.spacing_km / course.step_km), 1)
    stretch = stretch if stretch < LANES else (stretch + LANES // 2) // LANES * LANES
    to_km = max(first * course.step_km + course.shift_km, 0.0) if first < last else last_km
    end, point = node_at(window, course, to_km), first
    while point <= last:
        start, from_km, stop = end, to_km, point + stretch
        to_km = stop * course.step_km + course.shift_km if stop < last else last_km
        end, per_km = node_at(window, course, to_km), 1 / max(to_km - from_km, 1e-9)
        while point < min(stop, last + 1):
            points = count_from(float(point))
            at_km = where(points < last, maximum(points * course.step_km + course.shift_km, 0.0), last_km)
            index, across, down = _square_between(window, start, end, minimum((at_km - from_km) * per_km, 1.0))
            store(ray.distance_km, point, at_km)
            store(ray.sample, point, index)
            store(ray.across, point, across)
            store(ray.down, point, down)
            point += LANES
        point = stop
    store(ray.sample, last + 1, count_from(0) * 0)  # what `read` finds past the last point must lie in the window


@subkernel
def read(ray: Ray, window: TerrainWindow, first: int, last: int) -> None:
    """The terrain at points `first` to `last`, once they are located. The few points after them are spoilt.

    Two short loops are quicker than one long one, since the processor can then look further ahead.
    """
    while first <= last:
        across, down = load(ray.across, first), load(ray.down, first)
        height_m, zone = _bilinear(window, load_each(ray.sample, first), across, down)
        store(ray.height_m, (GROUND, first), height_m)
        store(ray.zone, first, zone)
        if ray.cluttered:
            index = load(ray.sample, first)
            index = where(across < 0.5, index, index + 1)
            clutter_m = as_type(gather(window.clutter_m, where(down < 0.5, index, index + window.width)), np.float64)
            clutter_m = where(load(ray.distance_km, first) >= CLUTTER_FREE_KM, clutter_m, 0.0)
            store(ray.height_m, (SURFACE, first), height_m + clutter_m)
        first += LANES
