"""P.452 over terrain, from one site to many ends."""

import math
from dataclasses import replace

import numpy as np

from rfzones.arrays import Floats, Ints
from rfzones.engine.paths.atmosphere import gas_db_km
from rfzones.engine.paths.ends import Ends, Paths, take
from rfzones.engine.paths.environment import Environment
from rfzones.engine.paths.footprint import Footprint, halves
from rfzones.engine.paths.model import PathQuery, Profile, PropagationModel, SinglePath
from rfzones.engine.sites import Position, members
from rfzones.errors import InputError
from rfzones.geo.geodesy import forward
from rfzones.propagation import p452
from rfzones.propagation.p452.geometry import CLUTTER_FREE_KM
from rfzones.propagation.p452.ray import new_ray
from rfzones.propagation.p452.records import GEOMETRY, Record
from rfzones.propagation.p452.sweep import FEWEST_STEPS, Targets, TerrainWindow, sweep

MAX_WINDOW_SAMPLES = 16_000_000
OWN_POINTS = 8  # the ground just before an antenna matters most, so a path never borrows it from a ray
RAY_SPACING_CELLS = 0.45


class Terrestrial(PropagationModel):
    name, title = "p452", "P.452-18"
    needs_terrain, varies_with_time, for_aircraft = True, True, False
    needs = (*PropagationModel.needs, "latitude", "delta_n", "n0")
    frequency_range_mhz, time_range_percent = p452.FREQUENCY_RANGE_MHZ, p452.TIME_RANGE_PERCENT
    max_distance_km = p452.MAX_DISTANCE_KM

    def paths(self, env: Environment, site: Position, ends: Ends, query: PathQuery) -> Paths:
        footprint = Footprint.of(env, site, ends)
        if footprint.samples <= MAX_WINDOW_SAMPLES or np.ptp(ends.azimuth_deg) <= 2:
            return _over_footprint(env, site, ends, query, footprint)
        parts = [
            (half, self.paths(env, site, ends[half], replace(query, frequencies_mhz=take(query.frequencies_mhz, half))))
            for half in halves(ends)
        ]
        return Paths.gather((len(query.frequencies_mhz), len(query.time_percents), len(ends)), parts)

    def least_loss_db(
        self,
        env: Environment,
        site: Position,
        mobile: Position,
        frequency_mhz: float,
        time_percents: tuple[float, ...],
        distance_m: Floats,
    ) -> Floats:
        return np.array([p452.least_loss_db(distance_m / 1000, frequency_mhz, percent) for percent in time_percents])

    def single_loss_db(self, path: SinglePath) -> float:
        profile = path.profile or Profile.flat(path.distance_km)
        ground = profile.distance_km, profile.height_m, profile.clutter_m, profile.zone
        heights_m = path.tx_height_m, path.rx_height_m
        geometry = p452.profile_geometry(*ground, heights_m, path.latitude, path.delta_n, path.n0)
        for field, coast_km in (("near_coast_km", path.tx_coast_km), ("far_coast_km", path.rx_coast_km)):
            if coast_km is not None:
                geometry[field] = coast_km
        gas = gas_db_km(path.frequency_mhz, path.pressure_hpa, path.temperature_c)
        vertical = path.polarization == "vertical"
        modified_db, scatter_db = p452.losses_db(geometry, path.frequency_mhz, gas[None], path.time_percent, vertical)
        return p452.total_db(modified_db, scatter_db, path.tx_gain_dbi + path.rx_gain_dbi).item()

    def warnings(self, env: Environment, rarest_percent: float) -> list[str]:
        if not (names := " and ".join(name for name, value in (("ΔN", env.delta_n), ("N0", env.n0)) if value is None)):
            return []
        return [
            f"{names} came from an estimate based on P.453, not from P.452's own maps. Set propagation.delta_n "
            "and n0, or name ITU's files under propagation.refractivity_maps."
        ]

    def assumptions(self, env: Environment) -> list[str]:
        clutter = "with clutter" if env.terrain.spec.clutter else "with no clutter added"
        return [
            f"Profiles have a point every {env.step_m:g} m, {clutter}; the air is at {env.pressure_hpa:g} hPa "
            f"and {env.temperature_c:g} °C."
        ]


def _ray_spacing_m(env: Environment, cell_m: float | None) -> float | None:
    """Ends this near each other, across the path, share a ray. With None, none do."""
    return None if cell_m is None or env.exact else min(max(RAY_SPACING_CELLS * cell_m, env.step_m), 4 * env.step_m)


def _over_footprint(env: Environment, site: Position, ends: Ends, query: PathQuery, footprint: Footprint) -> Paths:
    frequencies_mhz, time_percents, site_transmits = query.frequencies_mhz, query.time_percents, query.site_transmits
    shape, ray_spacing_m = (len(frequencies_mhz), len(time_percents), len(ends)), _ray_spacing_m(env, query.cell_m)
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
    return Paths(direct_db, scatter_db, site_deg, end_deg)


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
