"""The places in each cell that may be its worst, on paths over terrain."""

import math
from typing import Any

import numpy as np

from rfzones.arrays import Bools, Floats, Ints
from rfzones.engine.paths.environment import Environment
from rfzones.engine.paths.footprint import footprints
from rfzones.engine.paths.model import PathQuery
from rfzones.engine.paths.squares import Places, Screening
from rfzones.engine.sites import Position
from rfzones.progress import stage
from rfzones.propagation.p452 import scores, screen
from rfzones.propagation.p452.ray import new_ray

FEWEST_RAYS, FEWEST_RAYS_FOR_A_BEAM = 360, 7200
HOPELESS_DB = 10.0  # a block that scores this far below the best of its square is dropped
_GOLDEN_RATIO = (math.sqrt(5) - 1) / 2


def likely_worst(env: Environment, site: Position, screening: Screening, query: PathQuery) -> Places:
    """The best-scoring places of each block. They lie on common rays, so their paths can share profiles exactly."""
    squares, step_km = screening.squares, env.step_m / 1000
    fewest = FEWEST_RAYS if screening.azimuth_gain_db is None else FEWEST_RAYS_FOR_A_BEAM
    all_round = max(math.ceil(2 * math.pi * squares.farthest_m.max() / screening.pitch_m), fewest)
    strides = None
    if screening.ray_gap_m is not None:
        turns = np.minimum(screening.ray_gap_m / (2 * math.pi * squares.farthest_m), 1 / fewest)
        strides = np.maximum(all_round * turns, 1).astype(np.int64)
    stretches = squares.crossed(all_round, strides)
    ray_start = np.flatnonzero(np.diff(stretches.ray, prepend=-1, append=-1))
    numbers = stretches.ray[ray_start[:-1]]
    azimuth_deg = numbers * (360 / all_round)
    reach_m = np.maximum.reduceat(stretches.to_m, ray_start[:-1])
    to_square = squares.frames * (1000, 1000, 1) + (0, 0, 0.5)
    crossings = screen.Crossings(
        ray_start,
        np.sin(np.radians(azimuth_deg)),
        np.cos(np.radians(azimuth_deg)),
        # Profiles are stepped from the receiver. If that moves, they meet the site's own ground in every phase.
        -0.99 * step_km * (numbers * _GOLDEN_RATIO % 1) * query.site_transmits,
        reach_m / 1000,
        0 * azimuth_deg if screening.azimuth_gain_db is None else screening.azimuth_gain_db(azimuth_deg),
        stretches.square,
        stretches.from_m / 1000,
        stretches.to_m / 1000,
        to_square,
        np.array(screening.height_m, float),
    )
    # The earth is flatter at rare times, so the worst place for a long-term level may be another.
    percents = {scores.flattening(percent): percent for percent in sorted(query.time_percents, reverse=True)}.values()
    scorings = [_scoring(env, site, screening, query, percent) for percent in percents]
    shape = (len(squares), screening.blocks**2, len(scores.MECHANISMS))
    size = (len(scorings), math.prod(shape))
    best = scores.Best(np.full(size, -np.inf), np.zeros(size, np.int64), np.zeros(size))
    for rays, footprint in footprints(env, site, reach_m, azimuth_deg, query.site_transmits):
        window, cluttered, _ = footprint.window()
        ray = new_ray(math.ceil(reach_m.max() / env.step_m) + 3, cluttered)
        for scoring, *arrays in zip(scorings, *best, strict=True):
            with stage("screening"):
                screen.screen(ray, window, rays, crossings, scoring, screening.blocks, scores.Best(*arrays))
    score_db, ray_index, distance_km = (np.dstack(list(np.reshape(each, (-1, *shape)))) for each in list[Any](best))
    kept = _promising(score_db, ray_index, distance_km)
    return Places(np.nonzero(kept)[0], 1000 * distance_km[kept], azimuth_deg[ray_index[kept]])


def _scoring(
    env: Environment, site: Position, screening: Screening, query: PathQuery, time_percent: float
) -> scores.Scoring:
    steps = screening.pitch_m / env.step_m
    along_m = env.step_m * (math.floor(steps) if steps >= 1 else 1 / math.ceil(1 / steps))
    elevation_deg = np.degrees(np.arctan(scores.table_values(scores.SLOPE_SCALE) / 1000))
    frequency_mhz = float(query.frequencies_mhz.min())
    return scores.Scoring(
        float(site.agl_m()),
        screening.above_ground,
        env.step_m / 1000,
        along_m / 1000,
        screening.closely or not query.site_transmits,  # else each would need a profile of its own
        frequency_mhz / 1000,
        0.264 * (frequency_mhz / 1000) ** (1 / 3),
        math.log10(time_percent),
        scores.flattening(time_percent),
        np.array(screening.site_gain_dbi(elevation_deg), float),
        np.array(screening.end_gain_dbi(elevation_deg), float),
        scores.diffraction_db(frequency_mhz),
    )


def _promising(score_db: Floats, ray: Ints, distance_km: Floats) -> Bools:
    """Of the places by [square, block, mechanism], those worth computing, each once."""
    kept = score_db > score_db.max(axis=1, keepdims=True) - HOPELESS_DB
    for later in range(1, score_db.shape[2]):
        for earlier in range(later):
            same = (ray[..., later] == ray[..., earlier]) & (distance_km[..., later] == distance_km[..., earlier])
            kept[..., later] &= ~(same & kept[..., earlier])
    return np.asarray(kept)
