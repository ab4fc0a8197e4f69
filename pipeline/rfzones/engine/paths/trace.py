"""Path loss from one site to many ends, each by the model that fits it, and a proven least loss."""

import numpy as np
from numpy.typing import ArrayLike

from rfzones.arrays import Floats
from rfzones.engine.paths.environment import MODELS, Ends, Environment, Paths
from rfzones.engine.paths.smooth_earth import (
    RARE_ENHANCEMENT_DB,
    RAREST_P528_PERCENT,
    model_height_m,
    over_smooth_earth,
    p528_table,
)
from rfzones.engine.paths.terrain import over_terrain, take
from rfzones.engine.sites import Position
from rfzones.propagation import free_space, p452, p528

RAY_SPACING_CELLS = 0.45


def trace(
    env: Environment,
    site: Position,
    ends: Ends,
    frequencies_mhz: ArrayLike,
    time_percents: tuple[float, ...],
    site_transmits: bool,
    cell_m: float | None = None,
) -> Paths:
    """The paths to `ends`. Frequencies are one value, or [frequency, path], or [frequency, 1].

    `cell_m` says that the ends are cells of a map, which may share rays and tables. An end below the ground
    or out of its model's range gets NaN.
    """
    frequencies = np.array(frequencies_mhz, float, ndmin=2)
    models = env.models(ends.airborne | site.is_airborne())
    models[
        ~(ends.agl_m >= 0) | ((models == MODELS.index("p452")) & (ends.distance_m > 1000 * p452.MAX_DISTANCE_KM))
    ] = 0

    def by(model: str, some: Ends, some_mhz: Floats) -> Paths:
        if model != "p452":
            return over_smooth_earth(env, model, site, some, some_mhz, time_percents, cell_m is not None)
        spacing_m = (
            None if cell_m is None or env.exact else min(max(RAY_SPACING_CELLS * cell_m, env.step_m), 4 * env.step_m)
        )
        return over_terrain(env, site, some, some_mhz, time_percents, site_transmits, spacing_m)

    if len(ends) and 0 < models.min() == models.max():
        return by(MODELS[models[0]], ends, frequencies)
    groups = [(np.flatnonzero(models == model), MODELS[model]) for model in np.unique(models) if model]
    parts = [(chosen, by(model, ends[chosen], take(frequencies, chosen))) for chosen, model in groups]
    return Paths.gather((len(frequencies), len(time_percents), len(ends)), parts)


def possible_models(env: Environment, site: Position, mobile: Position) -> list[str]:
    """The models that paths from a site to a moving antenna may use."""
    airborne = np.array([mobile.is_airborne(ground_m) for ground_m in env.ground_range_m])
    return [MODELS[model] for model in np.unique(env.models(airborne | site.is_airborne()))]


def least_loss_db(
    env: Environment,
    site: Position,
    mobile: Position,
    frequency_mhz: float,
    time_percents: tuple[float, ...],
    distance_m: Floats,
) -> Floats:
    """[time percentage, distance]: no path this long or longer loses less."""
    site_m = float(model_height_m(site.amsl_m, site.agl_m()))
    ground_m = np.array(env.ground_range_m)
    agl_m = mobile.agl_m(ground_m)
    highest_m = np.max(heights_m := model_height_m(agl_m + ground_m, agl_m))
    heights_m = np.clip(heights_m, *p528.HEIGHT_RANGE_M)
    open_db = free_space.loss_db(distance_m, 0, frequency_mhz)
    least_db = np.full((len(time_percents), len(distance_m)), np.inf)
    for model in possible_models(env, site, mobile):
        if model == "p452":
            bound_db = np.array([p452.least_loss_db(distance_m / 1000, frequency_mhz, p) for p in time_percents])
        elif model == "p528":
            table = p528_table(site_m, frequency_mhz, time_percents, env.vertical)
            bound_db = table.least_loss_db(distance_m / 1000, (heights_m.min(), heights_m.max()))
            seen = distance_m / 1000 <= p528.horizon_km(site_m) + p528.horizon_km(heights_m.max())
            rare = np.array(time_percents)[:, None] < RAREST_P528_PERCENT
            bound_db = np.where(rare & seen, np.minimum(bound_db, open_db - RARE_ENHANCEMENT_DB), bound_db)
        elif model == "radio-horizon":
            seen = distance_m <= free_space.horizon_m(site_m) + free_space.horizon_m(highest_m)
            bound_db = np.where(seen, open_db, free_space.BLOCKED_DB)
        else:
            bound_db = open_db
        least_db = np.minimum(least_db, bound_db)
    return least_db
