"""P.452 over terrain, from one site to many ends."""

import math

import numpy as np

from rfzones.arrays import Floats, Ints
from rfzones.engine.paths.atmosphere import gas_db_km
from rfzones.engine.paths.environment import MODELS, Ends, Environment, Paths
from rfzones.engine.paths.footprint import Footprint, halves
from rfzones.engine.sites import Position, members
from rfzones.errors import InputError
from rfzones.geo.geodesy import forward
from rfzones.propagation import p452
from rfzones.propagation.p452.geometry import CLUTTER_FREE_KM
from rfzones.propagation.p452.ray import new_ray
from rfzones.propagation.p452.records import GEOMETRY, Record
from rfzones.propagation.p452.sweep import FEWEST_STEPS, Targets, TerrainWindow, sweep

MAX_SCENE_SAMPLES = 16_000_000
OWN_POINTS = 8  # the ground just before an antenna matters most, so a path never borrows it from a ray


def over_terrain(
    env: Environment,
    site: Position,
    ends: Ends,
    frequencies_mhz: Floats,
    time_percents: tuple[float, ...],
    site_transmits: bool,
    ray_spacing_m: float | None,
) -> Paths:
    """Ends within `ray_spacing_m` of each other, across the path, share a ray. With None, none do."""
    shape = (len(frequencies_mhz), len(time_percents), len(ends))
    footprint = Footprint.of(env, site, ends)
    if footprint.samples > MAX_SCENE_SAMPLES and np.ptp(ends.azimuth_deg) > 2:
        rest = (time_percents, site_transmits, ray_spacing_m)
        parts = [
            (half, over_terrain(env, site, ends[half], take(frequencies_mhz, half), *rest)) for half in halves(ends)
        ]
        return Paths.gather(shape, parts)
    window, cluttered, terrain_key = footprint.window()

    def compute() -> dict[str, Floats]:
        order, geometry = _geometry(env, site, ends, window, cluttered, ray_spacing_m)
        _refuse_gaps(env, site, ends, order[np.isnan(geometry["distance_km"])])
        losses_db, elevations_deg = np.empty((2, *shape), np.float32), np.empty((2, len(ends)), np.float32)
        losses_db[..., order] = _losses_db(env, geometry, take(frequencies_mhz, order), time_percents, site_transmits)
        elevations_deg[:, order] = np.degrees([geometry["near_horizon_mrad"], geometry["far_horizon_mrad"]]) / 1000
        return {"losses_db": losses_db, "elevations_deg": elevations_deg}

    settings = (env.vertical, env.pressure_hpa, env.temperature_c, env.step_m, time_percents, site_transmits)
    geometry_key = (float(site.agl_m()), ends.distance_m, ends.azimuth_deg, ends.agl_m, ray_spacing_m)
    key = (terrain_key, footprint.nodes, frequencies_mhz, *settings, *geometry_key)
    arrays = compute() if env.cache is None else env.cache.fetch(key, compute)
    direct_db, scatter_db = arrays["losses_db"].astype(float)
    site_deg, end_deg = arrays["elevations_deg"].astype(float)
    return Paths(direct_db, scatter_db, site_deg, end_deg, np.full(len(ends), MODELS.index("p452"), np.uint8))


def take(frequencies_mhz: Floats, chosen: Ints) -> Floats:
    """Frequencies are [frequency, path], or [frequency, 1] where all paths have the same."""
    return frequencies_mhz if frequencies_mhz.shape[1] == 1 else frequencies_mhz[:, chosen]


def _geometry(
    env: Environment, site: Position, ends: Ends, window: TerrainWindow, cluttered: bool, ray_spacing_m: float | None
) -> tuple[Ints, Record]:
    """The order in which the ends were swept, and their geometry in that order."""
    reach_m, bearing = float(ends.distance_m.max()), np.radians(ends.azimuth_deg)
    if ray_spacing_m is None:
        order, ray_start = np.argsort(bearing), np.arange(len(ends) + 1)
    else:
        rays = np.floor(bearing * reach_m / ray_spacing_m)
        order = np.argsort(rays * (reach_m + 1) + ends.distance_m)
        ray_start = np.flatnonzero(np.diff(rays[order], prepend=-1, append=-1))
    distance_km, east, north = ends.distance_m[order] / 1000, np.sin(bearing[order]), np.cos(bearing[order])
    # A ray passes as near as it can to its ends, the distant ones above all.
    ray_east, ray_north = (np.add.reduceat(part * (distance_km**2 + 1e-6), ray_start[:-1]) for part in (east, north))
    length = np.hypot(ray_east, ray_north)
    targets = Targets(distance_km, east, north, ends.agl_m[order], ray_start, ray_east / length, ray_north / length)
    ray = new_ray(math.ceil(reach_m / env.step_m) + FEWEST_STEPS + 2, cluttered)
    own_points = max(OWN_POINTS, math.ceil(1000 * CLUTTER_FREE_KM / env.step_m) + 2)
    geometry = np.empty(len(ends), GEOMETRY)
    sweep(ray, window, targets, float(site.agl_m()), env.step_m / 1000, own_points, geometry)
    return order, geometry


def _losses_db(
    env: Environment,
    geometry: Record,
    frequencies_mhz: Floats,
    time_percents: tuple[float, ...],
    site_transmits: bool,
) -> Floats:
    def at(paths: Record, column_mhz: Floats) -> Floats:
        gas = np.array([gas_db_km(mhz, env.pressure_hpa, env.temperature_c) for mhz in column_mhz.tolist()])
        return p452.losses_db(paths, column_mhz, gas, time_percents, env.vertical, site_transmits)

    if frequencies_mhz.shape[1] == 1:
        return at(geometry, frequencies_mhz[:, 0])
    losses_db = np.empty((2, len(frequencies_mhz), len(time_percents), len(geometry)))
    columns_mhz, index = np.unique(frequencies_mhz, axis=1, return_inverse=True)
    for column_mhz, chosen in zip(columns_mhz.T, members(index.ravel()), strict=True):
        losses_db[..., chosen] = at(geometry[chosen], column_mhz)
    return losses_db


def _refuse_gaps(env: Environment, site: Position, ends: Ends, broken: Ints) -> None:
    """The check before a run looks every kilometre or so; a narrower gap in the terrain is found here."""
    if not len(broken):
        return
    distance_m, azimuth_deg = ends.distance_m[broken[0]], ends.azimuth_deg[broken[0]]
    along_m = np.append(np.arange(0, distance_m, env.step_m / 2), distance_m)
    lat, lon, _ = forward(site.lat, site.lon, azimuth_deg, along_m)
    env.terrain.require(lat, lon)
    raise InputError(
        f"The terrain has a gap beside the path from {site.lat:.5f}, {site.lon:.5f} to {lat[-1]:.5f}, {lon[-1]:.5f}. "
        "Add terrain there, or name a second source under `terrain.fill`."
    )
