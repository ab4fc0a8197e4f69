"""Path loss from one site to many ends, each by the model that fits it, and a proven least loss."""

from dataclasses import replace
from functools import reduce

import numpy as np

from rfzones.arrays import Floats
from rfzones.engine.paths.ends import NO_MODEL, Ends, Paths, take
from rfzones.engine.paths.environment import Environment
from rfzones.engine.paths.model import PathQuery
from rfzones.engine.paths.models import MODELS, codes_for, possible_models
from rfzones.engine.sites import Position


def trace(env: Environment, site: Position, ends: Ends, query: PathQuery) -> Paths:
    """The paths to `ends`. An end below the ground or out of its model's range gets NaN."""
    codes = np.where(ends.agl_m >= 0, codes_for(env, ends.airborne | site.is_airborne()), NO_MODEL)
    parts = []
    for code, model in enumerate(MODELS.values(), 1):
        chosen = np.flatnonzero((codes == code) & (ends.distance_m <= 1000 * model.max_distance_km))
        if not len(chosen):
            continue
        own = np.full(len(chosen), code, np.uint8)
        if len(chosen) == len(ends):
            return replace(model.paths(env, site, ends, query), model=own)
        some = replace(query, frequencies_mhz=take(query.frequencies_mhz, chosen))
        parts.append((chosen, replace(model.paths(env, site, ends[chosen], some), model=own)))
    return Paths.gather((len(query.frequencies_mhz), len(query.time_percents), len(ends)), parts)


def least_loss_db(
    env: Environment,
    site: Position,
    mobile: Position,
    frequency_mhz: float,
    time_percents: tuple[float, ...],
    distance_m: Floats,
) -> Floats:
    """[time percentage, distance]: no path this long or longer loses less."""
    bounds_db = (
        model.least_loss_db(env, site, mobile, frequency_mhz, time_percents, distance_m)
        for model in possible_models(env, site, mobile)
    )
    return reduce(np.minimum, bounds_db, np.full((len(time_percents), len(distance_m)), np.inf))
