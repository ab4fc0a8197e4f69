"""The ranges in which the propagation models hold, checked before any long work."""

import math
from collections.abc import Iterable

from rfzones.engine.paths.environment import Environment
from rfzones.engine.sites import Position
from rfzones.propagation import p452, p528

_NAMES = {"p452": "P.452", "p528": "P.528"}
_FREQUENCIES_MHZ = {"p452": p452.FREQUENCY_RANGE_MHZ, "p528": p528.FREQUENCY_RANGE_MHZ}
# Below P.528's 1 % an estimate stands in.
_TIMES_PERCENT = {"p452": p452.TIME_RANGE_PERCENT, "p528": (0.0, p528.TIME_RANGE_PERCENT[1])}


def _outside(name: str, value: float, ranges: dict[str, tuple[float, float]], models: Iterable[str]) -> str | None:
    for model in models:
        low, high = ranges.get(model, (value, value))
        if not low <= value <= high:
            return (
                f"{name} is {value:g}, outside the {low:g} to {high:g} of "
                f"{_NAMES[model]}. Correct it, or choose another model."
            )
    return None


def frequency_problem(frequency_mhz: float, models: Iterable[str], name: str = "frequency_mhz") -> str | None:
    return _outside(name, frequency_mhz, _FREQUENCIES_MHZ, models)


def time_problem(time_percent: float, models: Iterable[str], name: str = "time_percent") -> str | None:
    return _outside(name, time_percent, _TIMES_PERCENT, models)


def height_problem(position: Position, env: Environment, models: Iterable[str]) -> str | None:
    """`models` are those that the study's paths may use."""
    height_m = position.height_m if math.isnan(position.amsl_m) else position.amsl_m
    if "p528" in models and height_m > p528.HEIGHT_RANGE_M[1]:
        return f"the antenna is at {height_m:g} m, above the 20,000 m of P.528. Lower it, or use radio-horizon."
    if env.model == "p452" and position.is_airborne(env.ground_range_m[1] if math.isnan(position.lat) else None):
        return (
            f"the antenna is airborne (at {position.height_m:g} m), and P.452 is for ground stations. "
            "Use model: auto, or set airborne: false."
        )
    return None
