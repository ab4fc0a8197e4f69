"""Path loss from one site to many ends, each by the model that fits it, and a proven least loss."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from rfzones.arrays import Bools, Floats
from rfzones.engine.paths.ends import NO_MODEL, Ends, Paths, take
from rfzones.engine.paths.environment import Environment
from rfzones.engine.paths.model import PathQuery, PropagationModel
from rfzones.engine.paths.models import AUTO, IN_AIR, MODELS, ON_GROUND, code_of, possible_models
from rfzones.engine.sites import Position


def trace(env: Environment, site: Position, ends: Ends, query: PathQuery) -> Paths:
    """The paths to `ends`. An end below the ground or out of its model's range gets NaN."""
    if len(percents := tuple(dict.fromkeys(query.time_percents))) < len(query.time_percents):
        paths = trace(env, site, ends, replace(query, time_percents=percents))
        return paths.at_times([percents.index(each) for each in query.time_percents])
    usable = ends.agl_m >= 0
    if env.model != AUTO:
        return _gathered(env, site, ends, query, {MODELS[env.model]: usable})
    in_air, on_ground = usable & (ends.airborne | site.is_airborne()), usable & ends.grounded & site.is_grounded()
    if not (in_doubt := in_air & on_ground).any():
        return _gathered(env, site, ends, query, {ON_GROUND: on_ground, IN_AIR: in_air})
    by_ground = _gathered(env, site, ends, query, {ON_GROUND: on_ground, IN_AIR: in_air & ~in_doubt})
    return _lesser(by_ground, _gathered(env, site, ends, query, {IN_AIR: in_doubt}))


def _lesser(first: Paths, second: Paths) -> Paths:
    """The lesser loss of two, where `second` has one. The elevations and the model are those of the stronger path."""
    has_second, has_first = second.model != NO_MODEL, first.model != NO_MODEL
    stronger = has_second & ~(first.loss_db(0.0)[0, 0] <= second.direct_db[0, 0])
    return Paths(
        np.where(has_first, first.direct_db, second.direct_db),
        first.scatter_db,
        np.where(stronger, second.site_elevation_deg, first.site_elevation_deg),
        np.where(stronger, second.end_elevation_deg, first.end_elevation_deg),
        np.where(stronger, second.model, first.model),
        np.where(has_second, second.direct_db, np.inf),
    )


def _gathered(
    env: Environment, site: Position, ends: Ends, query: PathQuery, takers: dict[PropagationModel, Bools]
) -> Paths:
    parts = []
    for model, wanted in takers.items():
        chosen = np.flatnonzero(wanted & (ends.distance_m <= 1000 * model.max_distance_km))
        if len(chosen) == len(ends) > 0:
            return _by_model(model, env, site, ends, query)
        if len(chosen):
            some = replace(query, frequencies_mhz=take(query.frequencies_mhz, chosen))
            parts.append((chosen, _by_model(model, env, site, ends[chosen], some)))
    return Paths.gather((len(query.frequencies_mhz), len(query.time_percents), len(ends)), parts)


def _by_model(model: PropagationModel, env: Environment, site: Position, ends: Ends, query: PathQuery) -> Paths:
    in_range_mhz, beyond_db = _within_range(model, query.frequencies_mhz)
    paths = model.paths(env, site, ends, replace(query, frequencies_mhz=in_range_mhz))
    if beyond_db.any():
        scatter_db = None if paths.scatter_db is None else paths.scatter_db + beyond_db[:, None]
        paths = replace(paths, direct_db=paths.direct_db + beyond_db[:, None], scatter_db=scatter_db)
    return replace(paths, model=np.full(len(ends), code_of(model), np.uint8))


def _within_range(model: PropagationModel, frequencies_mhz: ArrayLike) -> tuple[Floats, Floats]:
    """A further carrier outside the model's range has the loss at its edge, scaled as in free space."""
    in_range_mhz = np.clip(frequencies_mhz, *model.frequency_range_mhz)
    return in_range_mhz, 20 * np.log10(frequencies_mhz / in_range_mhz)


def least_loss_db(
    env: Environment,
    site: Position,
    mobile: Position,
    frequency_mhz: float,
    time_percents: tuple[float, ...],
    distance_m: Floats,
) -> Floats:
    """[time percentage, distance]: no path this long or longer loses less."""
    least_db = np.full((len(time_percents), len(distance_m)), np.inf)
    for model in possible_models(env, site, mobile):
        in_range_mhz, beyond_db = _within_range(model, frequency_mhz)
        bound_db = model.least_loss_db(env, site, mobile, float(in_range_mhz), time_percents, distance_m)
        least_db = np.minimum(least_db, bound_db + beyond_db)
    return least_db
