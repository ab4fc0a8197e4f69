"""The table of propagation models, and which of them a path takes."""

from collections import Counter

import numpy as np
from numpy.typing import ArrayLike

from rfzones.arrays import Ints
from rfzones.engine.paths.aeronautical import Aeronautical
from rfzones.engine.paths.ends import NO_MODEL
from rfzones.engine.paths.environment import Environment
from rfzones.engine.paths.model import PropagationModel
from rfzones.engine.paths.smooth_earth import FreeSpace, RadioHorizon
from rfzones.engine.paths.terrestrial import Terrestrial
from rfzones.engine.sites import Position

MODELS: dict[str, PropagationModel] = {
    model.name: model
    for model in (
        Terrestrial(),
        Aeronautical(),
        FreeSpace(),
        RadioHorizon(),
    )
}
AUTO = "auto"


def model_names() -> list[str]:
    """A path's code is its model's place in this list."""
    return ["none", *MODELS]


def model_of(code: int) -> PropagationModel | None:
    return None if code == NO_MODEL else MODELS[model_names()[code]]


def paths_by_model(codes: Ints) -> Counter[str]:
    return Counter(dict(zip(model_names(), np.bincount(codes).tolist(), strict=False)))


def codes_for(env: Environment, either_airborne: ArrayLike) -> Ints:
    """The code of each path's model."""
    in_air, on_ground = (Aeronautical.name, Terrestrial.name) if env.model == AUTO else (env.model, env.model)
    return np.where(either_airborne, model_names().index(in_air), model_names().index(on_ground)).astype(np.uint8)


def models_for(env: Environment, either_airborne: ArrayLike) -> list[PropagationModel]:
    """The models that such paths take, in the table's order."""
    return [MODELS[model_names()[code]] for code in np.unique(codes_for(env, either_airborne))]


def possible_models(env: Environment, site: Position, mobile: Position) -> list[PropagationModel]:
    """The models that paths from a site to a moving antenna may use."""
    airborne = np.array([mobile.is_airborne(ground_m) for ground_m in env.ground_range_m])
    return models_for(env, airborne | site.is_airborne())


def need_terrain(models: list[PropagationModel]) -> bool:
    return any(model.needs_terrain for model in models)
