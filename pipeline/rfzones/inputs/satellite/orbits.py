"""The orbits of a study's satellite systems, and the moment at which the run starts."""

from collections.abc import Callable, Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, TypeVar

from rfzones.errors import InputError, raise_problems
from rfzones.geo.elements import ElementSet, Sgp4Orbits
from rfzones.geo.orbits import Geostationary, Orbits, SunSynchronous, Walker, sun_synchronous_inclination_deg, utc_hours
from rfzones.inputs.orbits.formats import read_elements
from rfzones.inputs.sites.site_types import Values, given_values, needed
from rfzones.inputs.study.environment import existing
from rfzones.inputs.study.loading import Study
from rfzones.inputs.study.satellite_keys import SystemSettings

System = TypeVar("System")
INCLINATION_AGREEMENT_DEG = 1.0


def read_each(study: Study, build: Callable[[SystemSettings, Orbits | None], System]) -> list[System]:
    """Every system, built from its keys and from its orbits if they come from a file."""
    listed, document = study.settings.satellites or [], study.document
    elements: dict[int, tuple[ElementSet, ...]] = {}
    for index, each in enumerate(listed):
        if each.tle is not None:
            study.files.append(Path(existing(document, each.tle, "satellites", str(index), "tle")))
            elements[index] = read_elements(study.files[-1])
    tracked = _tracked(study, elements) if elements else {}
    systems, problems = [], []
    for index, each in enumerate(listed):
        place = f"{document.place('satellites', index)} ({each.id})"
        if each.id in (other.id for other in listed[:index]):
            problems.append(f'{place}: duplicate id "{each.id}". Rename one.')
        try:
            systems.append(build(each, tracked.get(index)))
        except InputError as error:
            problems.append(f"{place}: {error}")
    raise_problems(problems)
    return systems


def start_of(study: Study) -> datetime | None:
    """In UTC: the study's own, or that of its elements once they are read."""
    if (written := study.resolved["simulation"].get("start")) is None:
        return None
    start = datetime.fromisoformat(written)
    return start.astimezone(UTC) if start.tzinfo else start.replace(tzinfo=UTC)


def _tracked(study: Study, elements: dict[int, tuple[ElementSet, ...]]) -> dict[int, Orbits]:
    start: datetime = study.settings.simulation.start or max(each.epoch for sets in elements.values() for each in sets)
    start = start if start.tzinfo else start.replace(tzinfo=UTC)
    if not 1957 <= start.year <= 2100:
        raise InputError(
            f"{study.document.place('simulation', 'start')}: start is in {start.year}. "
            "Give a date near the elements' epoch."
        )
    study.resolved["simulation"]["start"] = start.isoformat()
    return {index: Sgp4Orbits(sets, start) for index, sets in elements.items()}


def sun_synchronous_values(settings: SystemSettings) -> Values:
    return given_values(settings.sun_synchronous) if settings.sun_synchronous else {}


def described(study: Study, settings: SystemSettings, of_type: Mapping[str, Any] | None = None) -> Orbits:
    """The orbits that a system's keys give, over the figures of its type."""
    if settings.geostationary_lon_deg is not None:
        return Geostationary(settings.geostationary_lon_deg)
    if (walker := settings.walker) is None:
        return _sun_synchronous({**(of_type or {}), **sun_synchronous_values(settings)}, start_of(study))
    return Walker(
        walker.planes,
        walker.satellites // walker.planes,
        1000 * walker.altitude_km,
        walker.inclination_deg,
        walker.plane_spacing_deg or 360 / walker.planes,
        walker.phasing_deg,
        walker.first_node_lon_deg,
    )


def _hours(local_time: str) -> float:
    hours, minutes = map(int, local_time.split(":"))
    return hours + minutes / 60


def _sun_synchronous(values: Values, start: datetime | None) -> SunSynchronous:
    altitude_m = 1000 * needed(values, "altitude_km", "Add it to sun_synchronous")
    ideal_deg = sun_synchronous_inclination_deg(altitude_m)
    if abs((inclination_deg := values.get("inclination_deg", ideal_deg)) - ideal_deg) > INCLINATION_AGREEMENT_DEG:
        raise InputError(
            f"inclination_deg is {inclination_deg:g}, but at {altitude_m / 1000:g} km a sun-synchronous orbit has "
            f"{ideal_deg:.1f}. Leave it out, or give the orbit as walker."
        )
    if "descending_node_local_time" not in values:
        node_h = _hours(needed(values, "node_local_time", 'Add it to sun_synchronous, such as "18:00"'))
    elif "node_local_time" in values:
        raise InputError("sun_synchronous has both node_local_time and descending_node_local_time. Give only one.")
    else:
        node_h = _hours(values["descending_node_local_time"]) + 12
    return SunSynchronous(
        planes=1,
        per_plane=values.get("satellites", 1),
        altitude_m=altitude_m,
        inclination_deg=inclination_deg,
        plane_spacing_deg=360.0,
        first_node_lon_deg=15 * (node_h - utc_hours(start)),
        first_along_deg=values.get("phase_deg", 0.0),
    )
