"""Path profile analysis (P.452-18, Attachment 2, and the geometry of §4.2)."""

import math

import numpy as np

from rfzones.jit import labels, subkernel
from rfzones.propagation.p452.diffraction import least_clearance_share
from rfzones.propagation.p452.maxima import Horizons, Sight, highest_m, horizons, intrusion_m, point_before, tightest
from rfzones.propagation.p452.ray import (
    GROUND,
    GROUND_FLAT,
    GROUND_MEDIAN,
    SURFACE,
    SURFACE_BETA,
    SURFACE_MEDIAN,
    WHOLE,
    Ray,
    extend_totals,
)
from rfzones.propagation.p452.records import BETA_RADIUS_KM, NO_COAST_KM, Record

CLUTTER_FREE_KM = 0.05  # clutter this near an end is left out (§3.2.1, step 4)
FIRST_INNER = labels(2)[1]
LOWEST_ANTENNA_M = 0.01  # the formulas divide by antenna heights
CLEAR_EDGE = -0.78 * math.sqrt(3.0)  # ν × √λ below which no frequency from 100 MHz is diffracted


@subkernel
def _obstructed_edge(distance_km: float, near_slope: float, far_slope: float) -> float:
    """ν × √λ at the Bullington point: eqs 19 and 20, reduced."""
    return math.sqrt(0.002 * distance_km * near_slope * max(far_slope, 0.0))


@subkernel
def _edge(ray: Ray, sight: Sight, layer: int, bulge: float, seen: Horizons) -> tuple[float, int]:
    """Bullington's ν × √λ over the real profile (§4.2.1) and, on a line-of-sight path, its point."""
    if seen.near_slope > 0:
        return _obstructed_edge(sight.distance_km, seen.near_slope, seen.far_slope), seen.near_point
    return tightest(ray, sight, layer, bulge)


@subkernel
def _smooth_edge(ray: Ray, sight: Sight, bulge: float) -> float:
    """The same over a profile of zero height. Each maximum has one peak, so two points decide it."""
    length_km = sight.distance_km
    far_m = sight.near_m + sight.slope * length_km
    near_km, far_km = math.sqrt(sight.near_m / bulge), math.sqrt(far_m / bulge)  # to the horizons
    near_slope = far_slope = edge = -np.inf
    if near_km + far_km < length_km:
        near_start, far_start = point_before(ray, sight, near_km), point_before(ray, sight, length_km - far_km)
        for step in range(2):
            at_km = ray.distance_km[min(near_start + step, sight.last - 1)]
            near_slope = max(near_slope, intrusion_m(sight, bulge, at_km, 0.0) / at_km)
            at_km = ray.distance_km[min(far_start + step, sight.last - 1)]
            far_slope = max(far_slope, intrusion_m(sight, bulge, at_km, 0.0) / (length_km - at_km))
        if near_slope > 0:
            return _obstructed_edge(length_km, near_slope, far_slope)
    share = least_clearance_share(sight.near_m, far_m, bulge * length_km**2)
    start = point_before(ray, sight, length_km * (1 + share) / 2)
    for step in range(2):
        at_km = ray.distance_km[min(start + step, sight.last - 1)]
        scale = math.sqrt(0.002 * length_km / (at_km * (length_km - at_km)))
        edge = max(edge, intrusion_m(sight, bulge, at_km, 0.0) * scale)
    return edge


@subkernel
def _describe_obstacles(ray: Ray, sight: Sight, path: Record) -> tuple[int, int]:
    """Horizons (eqs 150-158) and diffracting edges. Returns the two horizon points."""
    length_km, bulge = sight.distance_km, 500 / path.radius_km
    seen = horizons(ray, sight, GROUND, GROUND_MEDIAN, bulge, FIRST_INNER, sight.last - 1)
    path.near_slope, path.far_slope = seen.near_slope, seen.far_slope
    drop = bulge * length_km
    path.near_horizon_mrad = 1000 * math.atan((max(seen.near_slope, 0.0) + sight.slope - drop) / 1000)
    path.far_horizon_mrad = 1000 * math.atan((max(seen.far_slope, 0.0) - sight.slope - drop) / 1000)
    path.edge_median, near_point = _edge(ray, sight, GROUND, bulge, seen)
    far_point = max(seen.far_point, near_point) if seen.near_slope > 0 else near_point
    path.near_horizon_km = ray.distance_km[near_point]
    path.far_horizon_km = length_km - ray.distance_km[far_point]

    layer = SURFACE if ray.cluttered else GROUND
    if ray.cluttered:
        seen = horizons(ray, sight, layer, SURFACE_MEDIAN, bulge, FIRST_INNER, sight.last - 1)
        path.edge_median = _edge(ray, sight, layer, bulge, seen)[0]
    path.edge_beta = path.edge_median
    if path.edge_median > CLEAR_EDGE:  # a path this clear is clearer still over the flatter earth
        bulge = 500 / BETA_RADIUS_KM
        if seen.near_slope > 0:  # over a flatter earth, whatever still obstructs lies between these horizons
            seen = horizons(
                ray, sight, layer, SURFACE_BETA, bulge, seen.near_point, max(seen.far_point, seen.near_point)
            )
        path.edge_beta = _edge(ray, sight, layer, bulge, seen)[0]
    return near_point, far_point


@subkernel
def _describe_surfaces(ray: Ray, sight: Sight, path: Record, near_point: int, far_point: int) -> None:
    """The smooth-earth surfaces of the diffraction and ducting models (eqs 161-171)."""
    length_km, totals = sight.distance_km, ray.totals[WHOLE]
    near_ground_m, far_ground_m = ray.height_m[GROUND, 0], ray.height_m[GROUND, sight.last]
    near_fit_m = (2 * totals.v1 * length_km - totals.v2) / length_km**2
    far_fit_m = (totals.v2 - totals.v1 * length_km) / length_km**2

    near_drop_m = far_drop_m = 0.0
    if path.near_slope > 0:  # without the bulge a line-of-sight path has no obstruction
        obstruction_m = highest_m(ray, sight.slope, near_point, far_point) - sight.near_m
        if obstruction_m > 0:
            seen = horizons(ray, sight, GROUND, GROUND_FLAT, 0.0, near_point, far_point)
            if seen.near_slope + seen.far_slope > 0:
                near_drop_m = obstruction_m * seen.near_slope / (seen.near_slope + seen.far_slope)
                far_drop_m = obstruction_m - near_drop_m
    path.near_smooth_m = min(near_fit_m - near_drop_m, near_ground_m)
    path.far_smooth_m = min(far_fit_m - far_drop_m, far_ground_m)
    near_m, far_m = path.near_amsl_m - path.near_smooth_m, path.far_amsl_m - path.far_smooth_m
    smooth = Sight(sight.last, length_km, near_m, (far_m - near_m) / length_km)
    path.smooth_edge_median = path.smooth_edge_beta = _smooth_edge(ray, smooth, 500 / path.radius_km)
    if path.smooth_edge_median > CLEAR_EDGE:
        path.smooth_edge_beta = _smooth_edge(ray, smooth, 500 / BETA_RADIUS_KM)

    near_fit_m, far_fit_m = min(near_fit_m, near_ground_m), min(far_fit_m, far_ground_m)
    path.near_duct_m, path.far_duct_m = path.near_amsl_m - near_fit_m, path.far_amsl_m - far_fit_m
    path.roughness_m = highest_m(ray, (far_fit_m - near_fit_m) / length_km, near_point, far_point) - near_fit_m


@subkernel
def describe(ray: Ray, last: int, near_agl_m: float, far_agl_m: float, path: Record) -> None:
    """Fill in `path`, whose `radius_km` is set, for the profile that ends at point `last`.

    The shared points must end at least 50 m before it. Missing terrain gives a distance of NaN.
    """
    length_km = ray.distance_km[last]
    path.near_amsl_m = ray.height_m[GROUND, 0] + max(near_agl_m, LOWEST_ANTENNA_M)
    path.far_amsl_m = ray.height_m[GROUND, last] + max(far_agl_m, LOWEST_ANTENNA_M)
    extend_totals(ray, WHOLE, last)
    totals = ray.totals[WHOLE]
    if math.isnan(totals.v1):
        path.distance_km = np.nan
        return
    path.distance_km = length_km
    path.sea_fraction = min(totals.sea_km / length_km, 1.0)
    path.land_km, path.inland_km = totals.land_km, totals.inland_km
    path.near_coast_km, path.far_coast_km = (
        totals.first_sea_km,
        min(length_km - totals.last_sea_km, NO_COAST_KM),
    )

    point = last
    while ray.cluttered and point >= 0 and ray.distance_km[point] > length_km - CLUTTER_FREE_KM:
        ray.height_m[SURFACE, point] = ray.height_m[GROUND, point]
        point -= 1
    sight = Sight(last, length_km, path.near_amsl_m, (path.far_amsl_m - path.near_amsl_m) / length_km)
    near_point, far_point = _describe_obstacles(ray, sight, path)
    _describe_surfaces(ray, sight, path, near_point, far_point)
