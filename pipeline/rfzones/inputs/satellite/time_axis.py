"""The time axis of a satellite study: the study's own, or one that suffices, checked against the orbits."""

import math
from collections.abc import Sequence
from datetime import timedelta

from rfzones.engine.timeline.downlinks import SatelliteSystem
from rfzones.engine.timeline.sensors import Sensor
from rfzones.engine.timeline.steps import Timeline
from rfzones.errors import InputError, raise_problems
from rfzones.geo.elements import Sgp4Orbits
from rfzones.geo.orbits import DAY_S
from rfzones.inputs.study.loading import Study
from rfzones.inputs.study.satellite_keys import STEP_RANGE_S

MAX_STEPS = 100_000_000
MAX_SATELLITE_STEPS = 100_000_000_000  # most of a day on one core, for each victim
STALE_ELEMENTS = timedelta(days=60)


def step_for(days: float, steps: int) -> float:
    """The longest step, of two digits and within the allowed range, that cuts a span into so many."""
    shortest_s, longest_s = STEP_RANGE_S
    step_s = max(days * DAY_S / min(steps, MAX_STEPS * 9 // 10), shortest_s)
    unit_s = 10.0 ** (math.floor(math.log10(step_s)) - 1)
    return min(round(math.floor(round(step_s / unit_s, 9)) * unit_s, 9), longest_s)


def timeline_for(days: float, step_s: float, seed: int) -> Timeline:
    return Timeline(round(days * DAY_S / step_s), step_s, seed)


def timeline_of(
    study: Study, systems: Sequence[SatelliteSystem | Sensor], wanted_steps: int, longest_s: float = math.inf
) -> Timeline:
    """Unless the study gives a step, the default one is shortened to make `wanted_steps`. None is over `longest_s`."""
    settings, place = study.settings.simulation, study.document.place("simulation")
    days, step_s = settings.duration_days, settings.step_s
    if "step_s" not in settings.model_fields_set and wanted_steps and days >= 1:
        step_s = study.resolved["simulation"]["step_s"] = min(step_s, step_for(days, wanted_steps))
    if step_s > longest_s:
        step_s = study.resolved["simulation"]["step_s"] = longest_s
    timeline = timeline_for(days, step_s, settings.seed)
    satellites = sum(len(each.orbits) for each in systems)
    most = min(MAX_STEPS, MAX_SATELLITE_STEPS // max(satellites, settings.fade_draws or 1))
    if not 1 <= timeline.steps <= most:
        raise InputError(
            f"{place}: {days:g} days at {step_s:g} s make {timeline.steps:,} steps. "
            f"Change duration_days or step_s to give 1 to {most:,}."
        )
    raise_problems(lost_satellites(systems, timeline))
    return timeline


def _tracked(systems: Sequence[SatelliteSystem | Sensor]) -> list[Sgp4Orbits]:
    return [each.orbits for each in systems if isinstance(each.orbits, Sgp4Orbits)]


def lost_satellites(systems: Sequence[SatelliteSystem | Sensor], timeline: Timeline) -> list[str]:
    """A problem for each that does not last the run."""
    return [problem for orbits in _tracked(systems) for problem in orbits.problems(timeline.duration_s)]


def stale_warnings(systems: Sequence[SatelliteSystem | Sensor], timeline: Timeline) -> list[str]:
    ages = [
        (abs(orbits.start + timedelta(seconds=time_s) - each.epoch), each.place)
        for orbits in _tracked(systems)
        for each in orbits.sets
        for time_s in (0, timeline.duration_s)
    ]
    age, place = max(ages, default=(timedelta(0), ""))
    stale = (
        f"{place}: the run reaches {age.days:,} days from the epoch of these elements. "
        "The orbit's shape may still serve for statistics, but not the satellite's place in it."
    )
    return [stale] if age > STALE_ELEMENTS else []
