"""How long a study will take and how much memory it needs, from the amount of each kind of work in it.

The costs are processor time on the machine of docs/performance.md, as `benchmarks/estimate.py` measures it, with
kernels compiled and no cached losses.
"""

import math
from collections.abc import Sequence
from dataclasses import astuple, dataclass

import numpy as np

from rfzones.engine.paths.environment import Environment
from rfzones.engine.paths.models import need_terrain, possible_models
from rfzones.engine.running.spool import IN_MEMORY_BYTES
from rfzones.engine.sites import Emitter, Position, Receiver
from rfzones.geo.extent import MapExtent
from rfzones.geo.geodesy import inverse
from rfzones.inputs.study.grids import BYTES_PER_CELL
from rfzones.radio.like_signals import FEWEST_ALIKE, like_waveforms

SAMPLED_SITES = 30

START_S, START_BYTES = 3.5, 500e6  # imports, and writing a small result
SITE_S, SITE_BYTES = 1e-4, 3000
RECEIVER_S = 0.02
LINK_S, LINK_ROW_S, LINK_BYTES = 2e-5, 1e-5, 1000
PROFILE_POINT_S, EXACT_POINT_S = 3e-8, 7e-9  # the paths of a map share the terrain that is read
TERRAIN_BYTES_PER_THREAD = 80e6
MAP_S, CELL_S, RASTER_BYTES_PER_CELL = 0.5, 2e-6, 25
SMOOTH_PATH_S, TABULATED_PATH_S, TERRAIN_PATH_S = 1e-6, 1.2e-6, 1.3e-6
RAY_POINT_S, SCREENED_POINT_S = 8e-8, 7e-7
RAYS_PER_SAMPLE = 1.33  # of the terrain, side by side
COARSE_CENTRE_SHARE, COARSE_WHOLE_SHARE, COARSE_BYTES_PER_THREAD = 0.42, 0.13, 250e6
SPECTRUM_S, TRIAL_S, TRIAL_BYTES = 8e-4, 8e-7, 16
OFFSET_S = 0.05
SIGHTING_S, BEAM_S, FADE_S = 6e-7, 1.5e-9, 1e-7


@dataclass(frozen=True)
class Workload:
    shared_s: float = 0.0  # processor time that threads share out
    serial_s: float = 0.0
    memory_bytes: float = 0.0
    bytes_per_thread: float = 0.0
    temporary_bytes: float = 0.0  # on disk
    solver_s: float = 0.0  # the most that the study allows

    def __add__(self, other: "Workload") -> "Workload":
        return Workload(*np.add(astuple(self), astuple(other)).tolist())

    @property
    def processor_s(self) -> float:
        return self.shared_s + self.serial_s

    def elapsed_s(self, threads: int) -> float:
        return self.shared_s / threads + self.serial_s

    def peak_bytes(self, threads: int) -> float:
        return self.memory_bytes + threads * self.bytes_per_thread


def sampled_rows(count: int) -> list[int]:
    """A few rows, evenly spread, that stand for all."""
    return np.linspace(0, count - 1, min(count, SAMPLED_SITES)).round().astype(int).tolist()


def _spooled(size_bytes: float) -> Workload:
    return Workload(memory_bytes=size_bytes) if size_bytes <= IN_MEMORY_BYTES else Workload(temporary_bytes=size_bytes)


def start_up(sites: int, needs_terrain: bool) -> Workload:
    """What any run costs: reading its sites, and writing a result."""
    return Workload(
        serial_s=START_S + sites * SITE_S,
        memory_bytes=START_BYTES + sites * SITE_BYTES,
        bytes_per_thread=TERRAIN_BYTES_PER_THREAD * needs_terrain,
    )


def links(env: Environment, receivers: Sequence[Receiver], emitters: Sequence[Emitter]) -> Workload:
    """From each emitter to each receiver, on its own profile."""
    if not (count := len(receivers) * len(emitters)):
        return Workload()
    firsts, seconds = ([sites[row].position for row in sampled_rows(len(sites))] for sites in (receivers, emitters))
    points = [
        inverse(first.lat, first.lon, second.lat, second.lon)[0] / env.step_m
        for first in firsts
        for second in seconds
        if need_terrain(possible_models(env, first, second))
    ]
    link_s = LINK_S + PROFILE_POINT_S * float(np.sum(points)) / (len(firsts) * len(seconds))
    return Workload(count * link_s + len(receivers) * RECEIVER_S, count * LINK_ROW_S, count * LINK_BYTES)


def maps(extents: Sequence[MapExtent]) -> Workload:
    """Judging, outlining and writing the cells, apart from the paths to them."""
    cells = [each.grid.size for each in extents]
    drawing = Workload(0, len(cells) * MAP_S + sum(cells) * CELL_S, max(cells, default=0) * BYTES_PER_CELL)
    return drawing + _spooled(sum(cells) * RASTER_BYTES_PER_CELL)


def sweep_s(
    env: Environment, site: Position, mobile: Position, extent: MapExtent, whole: bool, reach_m: float = math.inf
) -> float:
    """The paths from a site to the cells of a map that lie within its reach. `whole` judges all of each cell."""
    shape, cell_m = extent.shape, extent.grid.resolution_m
    (x_m, y_m), side_m = extent.grid.project(site.lat, site.lon), math.sqrt(shape.area)
    off_centre_m = math.hypot(x_m - shape.centroid.x, y_m - shape.centroid.y)
    if off_centre_m > reach_m + math.dist(shape.bounds[:2], shape.bounds[2:]) / 2:
        return 0.0
    area_m2 = min(shape.area, math.pi * reach_m**2)
    cells = area_m2 / cell_m**2
    if not need_terrain(models := possible_models(env, site, mobile)):
        return cells * (TABULATED_PATH_S if any(each.varies_with_time for each in models) else SMOOTH_PATH_S)
    distance_m = min(math.hypot(off_centre_m, 0.4 * side_m), 0.7 * reach_m)
    ray_m = min(cell_m, env.terrain.detail_m / RAYS_PER_SAMPLE) if whole else cell_m
    rays_m2 = max(area_m2, min(math.sqrt(area_m2), distance_m) * distance_m)  # the ground on the way there too
    ray_s = rays_m2 / (ray_m * env.step_m) * (SCREENED_POINT_S if ray_m < 0.6 * cell_m else RAY_POINT_S)
    return ray_s + cells * (TERRAIN_PATH_S + env.exact * EXACT_POINT_S * distance_m / env.step_m)


def coarsely(sums: Workload, whole: bool) -> Workload:
    """What is left of that work where faint emitters count by blocks."""
    share = COARSE_WHOLE_SHARE if whole else COARSE_CENTRE_SHARE
    return Workload(sums.shared_s * share, bytes_per_thread=COARSE_BYTES_PER_THREAD)


def trials(requests: Sequence[Emitter], receivers: Sequence[Receiver], channels: int) -> Workload:
    """Each request on each channel at each receiver."""
    groups = like_waveforms(list({each.waveform for each in requests}))
    passes = sum(len(each.members) if len(each.members) < FEWEST_ALIKE else 1 for each in groups)
    spectra = passes * len({each.protection for each in receivers}) * channels
    count = len(requests) * len(receivers) * channels
    return Workload(count * TRIAL_S, spectra * SPECTRUM_S) + _spooled(count * TRIAL_BYTES)


def separations(offsets: int) -> Workload:
    return Workload(serial_s=offsets * OFFSET_S)


def simulation(steps: int, sightings: int, beams: int, fades: int) -> Workload:
    """At each step: so many satellites seen from a place, beams of theirs, and fades drawn."""
    return Workload(steps * (sightings * SIGHTING_S + beams * BEAM_S + fades * FADE_S))
