"""The ranges in which the propagation models hold, checked before any long work."""

import math
from collections.abc import Iterable

from rfzones.engine.paths.environment import Environment
from rfzones.engine.paths.model import PropagationModel
from rfzones.engine.paths.models import MODELS
from rfzones.engine.sites import Position


def _outside(name: str, value: float, ranges: dict[str, tuple[float, float]]) -> str | None:
    for title, (low, high) in ranges.items():
        if not low <= value <= high:
            remedy = "Correct it, or choose another model"
            return f"{name} is {value:g}, outside the {low:g} to {high:g} of {title}. {remedy}."
    return None


def frequency_problem(
    frequency_mhz: float, models: Iterable[PropagationModel], name: str = "frequency_mhz"
) -> str | None:
    return _outside(name, frequency_mhz, {each.short_title: each.frequency_range_mhz for each in models})


def emission_problem(frequency_mhz: float, models: Iterable[PropagationModel]) -> str | None:
    problem = frequency_problem(frequency_mhz, models)
    return problem and f"{problem} A table takes `leave_out: [out_of_band]`, or a range under `where`."


def time_problem(time_percent: float, models: Iterable[PropagationModel], name: str = "time_percent") -> str | None:
    return _outside(name, time_percent, {each.short_title: each.time_range_percent for each in models})


def height_problem(position: Position, env: Environment, models: Iterable[PropagationModel]) -> str | None:
    """`models` are those that the study's paths may use."""
    height_m = position.height_m if math.isnan(position.amsl_m) else position.amsl_m
    for model in models:
        if height_m > model.height_range_m[1]:
            return (
                f"the antenna is at {height_m:g} m, above the {model.height_range_m[1]:,.0f} m of {model.short_title}. "
                "Lower it, or use radio-horizon."
            )
    chosen, highest_ground_m = MODELS.get(env.model), env.ground_range_m[1] if math.isnan(position.lat) else None
    if chosen and not chosen.for_aircraft and position.is_airborne(highest_ground_m):
        return (
            f"the antenna is airborne (at {position.height_m:g} m), and {chosen.short_title} is for ground stations. "
            "Use model: auto, or set airborne: false."
        )
    return None
