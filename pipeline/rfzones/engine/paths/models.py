"""The table of propagation models, and which of them a path takes."""

from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np

from rfzones.arrays import Bools, Ints
from rfzones.engine.paths.aeronautical import Aeronautical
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
ON_GROUND, IN_AIR = MODELS[Terrestrial.name], MODELS[Aeronautical.name]  # what `auto` chooses between


def model_names() -> list[str]:
    """A path's code is its model's place in this list."""
    return ["none", *MODELS]


def paths_by_model(codes: Ints) -> Counter[str]:
    return Counter(dict(zip(model_names(), np.bincount(codes).tolist(), strict=False)))


def code_of(model: PropagationModel) -> int:
    return model_names().index(model.name)


def models_for(env: Environment, first: Sequence[Position], second: Sequence[Position]) -> list[PropagationModel]:
    """The models that paths between two groups of antennas may take. An antenna that moves may be over any ground."""
    if not (first and second):
        return []
    if env.model != AUTO:
        return [MODELS[env.model]]

    def any_is(test: Callable[[Position, float], bool], group: Sequence[Position]) -> bool:
        return any(test(each, ground_m) for each in group for ground_m in each.grounds_m(env.ground_range_m))

    grounded = any_is(Position.is_grounded, first) and any_is(Position.is_grounded, second)
    airborne = any_is(Position.is_airborne, first) or any_is(Position.is_airborne, second)
    return [ON_GROUND] * grounded + [IN_AIR] * airborne


def possible_models(env: Environment, site: Position, mobile: Position) -> list[PropagationModel]:
    """The models that paths from a site to a moving antenna may take."""
    return models_for(env, [site], [mobile])


def having(quality: Callable[[PropagationModel], bool], codes: Ints) -> Bools:
    """For each path, whether it has a model, and that model this quality."""
    return np.array([False, *map(quality, MODELS.values())])[codes]


def need_terrain(models: list[PropagationModel]) -> bool:
    return any(model.needs_terrain for model in models)
