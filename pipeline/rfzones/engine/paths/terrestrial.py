"""P.452 over terrain, from one site to many ends."""

import math
from dataclasses import replace

import numpy as np

from rfzones.arrays import Bools, Floats, Ints, order_by
from rfzones.engine.paths.atmosphere import gas_db_km
from rfzones.engine.paths.ends import Ends, Paths, take
from rfzones.engine.paths.environment import Environment
from rfzones.engine.paths.footprint import Footprint, footprints
from rfzones.engine.paths.model import PathQuery, Profile, PropagationModel, SinglePath
from rfzones.engine.paths.screening import likely_worst
from rfzones.engine.paths.squares import Places, Screening
from rfzones.engine.sites import Position, members
from rfzones.errors import InputError
from rfzones.geo.geodesy import forward
from rfzones.progress import stage
from rfzones.propagation import p452
from rfzones.propagation.p452.geometry import CLUTTER_FREE_KM
from rfzones.propagation.p452.ray import Ray, new_ray
from rfzones.propagation.p452.records import GEOMETRY, Record
from rfzones.propagation.p452.sampling import TerrainWindow
from rfzones.propagation.p452.sweep import FEWEST_STEPS, SHORTEST_STEP, Stepping, Targets, sweep

OWN_POINTS = 8  # the ground just before an antenna matters most, so a path never borrows it from a ray
RAY_SPACING_CELLS = 0.45
DEG_PER_MRAD = math.degrees(0.001)
BEARINGS, PHASES = 1 << 28, 1 << 12  # that ends are told apart by: round the compass, and within a step


class Terrestrial(PropagationModel):
    name, title = "p452", "P.452-18"
    needs_terrain, varies_with_time, for_aircraft = True, True, False
    needs = (*PropagationModel.needs, "latitude", "delta_n", "n0")
    frequency_range_mhz, time_range_percent = p452.FREQUENCY_RANGE_MHZ, p452.TIME_RANGE_PERCENT
    max_distance_km = p452.MAX_DISTANCE_KM

    def paths(self, env: Environment, site: Position, ends: Ends, query: PathQuery) -> Paths:
        parts = []
        for group, footprint in footprints(env, site, ends.distance_m, ends.azimuth_deg, query.site_transmits):
            if len(group) == len(ends):
                return _over_footprint(env, site, ends, query, footprint)
            some = replace(query, frequencies_mhz=take(query.frequencies_mhz, group))
            parts.append((group, _over_footprint(env, site, ends[group], some, footprint)))
        return Paths.gather((len(query.frequencies_mhz), len(query.time_percents), len(ends)), parts)

    def worst_places(self, env: Environment, site: Position, screening: Screening, query: PathQuery) -> Places:
        return likely_worst(env, site, screening, query)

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


def _over_footprint(env: Environment, site: Position, ends: Ends, query: PathQuery, footprint: Footprint) -> Paths:
    window, cluttered, terrain_key = footprint.window()
    own_points = max(OWN_POINTS, math.ceil(1000 * CLUTTER_FREE_KM / env.step_m) + 2)
    stepping = Stepping(float(site.agl_m()), env.step_m / 1000, own_points, query.site_transmits, query.aligned)
    spacing_m = None
    if query.cell_m is not None and query.ray_steps and not (env.exact or query.aligned):
        spacing_m = min(max(RAY_SPACING_CELLS * query.cell_m, env.step_m), query.ray_steps * env.step_m)

    def compute() -> dict[str, Floats]:
        ray = new_ray(math.ceil(ends.distance_m.max() / env.step_m) + FEWEST_STEPS + 2, cluttered and not env.rough)
        order, geometry, clearer = _geometry(ray, window, ends, stepping, spacing_m)
        if len(again := np.flatnonzero(clearer)) and not env.rough:
            own_order, own_geometry, _ = _geometry(ray, window, ends[order[again]], stepping, None)
            geometry[again[own_order]] = own_geometry
        if not env.allows_gaps:
            _refuse_gaps(env, site, ends, order[np.isnan(geometry["distance_km"])])
        frequencies_mhz = take(query.frequencies_mhz, order)
        found = {
            "losses_db": _losses_db(env, geometry, frequencies_mhz, query.time_percents, query.site_transmits),
            "elevations_deg": np.array([geometry[f"{end}_horizon_mrad"] * DEG_PER_MRAD for end in ("near", "far")]),
        }
        places = np.empty_like(order)
        places[order] = np.arange(len(order))
        return {name: values.astype(np.float32).take(places, -1) for name, values in found.items()}

    air = (env.vertical, env.pressure_hpa, env.temperature_c, query.frequencies_mhz, query.time_percents)
    paths = (ends.distance_m, ends.azimuth_deg, ends.agl_m, stepping, spacing_m, env.allows_gaps, env.rough)
    ground = (terrain_key, footprint.needed, footprint.figures)
    arrays = compute() if env.cache is None else env.cache.fetch((*ground, *air, *paths), compute)
    direct_db, scatter_db = arrays["losses_db"].astype(float)
    site_deg, end_deg = arrays["elevations_deg"].astype(float)
    return Paths(direct_db, scatter_db, site_deg, end_deg)


def _rays(ends: Ends, stepping: Stepping, spacing_m: float | None) -> tuple[Ints, Ints]:
    """An order of the ends by ray and then by distance, and where each ray starts in it. Ends within `spacing_m` of
    each other, across the path, share a ray."""
    turns, steps = ends.azimuth_deg / 360, ends.distance_m / (1000 * stepping.step_km)
    turns -= np.floor(turns)
    if spacing_m is None and not stepping.aligned:
        return np.argsort(turns), np.arange(len(ends) + 1)
    if spacing_m is None:
        phase = np.rint(steps * PHASES).astype(np.int64) & (PHASES - 1) * stepping.from_far
        lines = np.rint(turns * BEARINGS).astype(np.int64) * PHASES + phase
        by_line, rays = order_by(lines, np.zeros_like(lines)), np.empty(len(ends), np.int64)
        rays[by_line] = np.cumsum(np.diff(lines[by_line], prepend=-1) > 0)
    else:
        rays = (turns * (2 * math.pi * ends.distance_m.max() / spacing_m)).astype(np.int64)
    order = order_by(rays, np.ceil(steps - SHORTEST_STEP).astype(np.int64))
    return order, np.flatnonzero(np.diff(rays[order], prepend=-1, append=-1))


def _geometry(
    ray: Ray, window: TerrainWindow, ends: Ends, stepping: Stepping, spacing_m: float | None
) -> tuple[Ints, Record, Bools]:
    """The order of the sweep; and in that order the ends' geometry, and which need a profile of their own."""
    order, ray_start = _rays(ends, stepping, spacing_m)
    distance_km, bearing = ends.distance_m[order] / 1000, np.radians(ends.azimuth_deg[order])
    east, north = np.sin(bearing), np.cos(bearing)
    # A ray passes as near as it can to its ends, the distant ones above all.
    ray_east, ray_north = (np.add.reduceat(part * (distance_km**2 + 1e-6), ray_start[:-1]) for part in (east, north))
    length = np.hypot(ray_east, ray_north)
    targets = Targets(distance_km, east, north, ends.agl_m[order], ray_start, ray_east / length, ray_north / length)
    geometry, clearer = np.zeros(len(ends), GEOMETRY), np.zeros(len(ends), bool)
    with stage("worst places" if stepping.aligned else "own profiles" if spacing_m is None else "rays"):
        sweep(ray, window, targets, stepping, clearer, geometry)
    return order, geometry, clearer


@stage("loss")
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
