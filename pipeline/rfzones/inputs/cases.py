"""The table of single paths that `rfzones loss` reads, and their profiles."""

import re
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from rfzones.engine.paths.model import Profile, PropagationModel, SinglePath
from rfzones.engine.paths.models import MODELS
from rfzones.errors import InputError, raise_problems
from rfzones.geo.terrain import COASTAL, INLAND, SEA
from rfzones.inputs.fields import Frequency, Keys, Latitude, name_in
from rfzones.inputs.study import ranges
from rfzones.inputs.study.keys import N0, DeltaN, Pressure, Temperature, TimePercent
from rfzones.inputs.tables import Records, read_records
from rfzones.inputs.tables.near_misses import Likeness, refuse_near_misses
from rfzones.inputs.tables.source import FrameFile
from rfzones.inputs.validation import validate

ZONES = {"inland": INLAND, "coastal": COASTAL, "sea": SEA, "a2": INLAND, "a1": COASTAL, "b": SEA}
LONGEST_PROFILE_KM = 10_000.0
_WORDS = ("model", "polarization", "profile")
_GAIN = Likeness(r"\w*gain\w*|dbi|dbd|g[tr]x?")
_COAST = Likeness(r"\w*coast\w*|shore\w*|dc[tr]")
_CASE_LIKENESSES = {
    "time_percent": Likeness(r"p|perc\w*|pct|pc|prob\w*|timep\w*", r"[\d.,]+ ?%"),
    "polarization": Likeness(r"pol|polar\w*", r"[hv]|hor\w*|ver(t\w*)?"),
    "profile": Likeness(r"prof|\w*profil\w*|terrain|dem", r".+\.(csv|tsv|txt|xlsx?|ods)"),
    **dict.fromkeys(("tx_gain_dbi", "rx_gain_dbi"), _GAIN),
    **dict.fromkeys(("tx_coast_km", "rx_coast_km"), _COAST),
    "pressure_hpa": Likeness(r"press\w*|[hk]pa|mbar"),
    "temperature_c": Likeness(r"temp|temper\w*|celsius|kelvin"),
}
_PROFILE_LIKENESSES = {
    "clutter_m": Likeness(r"\w*clut\w*|\w*cover|canopy|trees?|buildings?|vegetation|obstacles?"),
    "zone": Likeness(r"\w*zones?|climat\w*|sea|water", "|".join([*ZONES, "land", "coast", "water"])),
}
Height = Annotated[float, Field(ge=0, le=100_000)]
Length = Annotated[float, Field(ge=0)]


class Case(Keys):
    """One row. P.452 needs a profile or, for flat inland ground, a distance."""

    model: Annotated[str, *name_in(MODELS)]
    frequency_mhz: Frequency
    time_percent: TimePercent = 1.0
    tx_height_m: Height | None = None
    rx_height_m: Height | None = None
    polarization: Literal["horizontal", "vertical"] = "vertical"
    distance_km: Annotated[float, Field(ge=0, le=50_000)] | None = None
    profile: str | None = None
    latitude: Latitude | None = None
    delta_n: DeltaN | None = None
    n0: N0 | None = None
    tx_gain_dbi: Annotated[float, Field(ge=-60, le=80)] = 0.0
    rx_gain_dbi: Annotated[float, Field(ge=-60, le=80)] = 0.0
    tx_coast_km: Length | None = None
    rx_coast_km: Length | None = None
    pressure_hpa: Pressure = 1013.0
    temperature_c: Temperature = 15.0


def read_cases(path: Path) -> tuple[Records, list[tuple[PropagationModel, SinglePath]]]:
    """The table as it stands, and each row's model and path."""
    records = read_records(path)
    if not records.rows:
        raise InputError(f"{path.name} has no rows. Add one for each path.")
    refuse_near_misses(records, Case.model_fields, _CASE_LIKENESSES)
    cases, problems, profiles = [], [], dict[Path, Profile]()
    for row in range(len(records.rows)):
        try:
            case = _case(records, row)
            if problem := problem_of(case):
                raise InputError(f"{records.place(row)}: {problem}")
            profile = _profile_of(case, path.parent, profiles, records.place(row))
            figures = case.model_dump(exclude={"model", "profile"}, exclude_none=True)
            cases.append((MODELS[case.model], SinglePath(profile=profile, **figures)))
        except InputError as error:
            problems.append(str(error))
    raise_problems(list(dict.fromkeys(problems)))
    return records, cases


def _case(records: Records, row: int) -> Case:
    values: dict[str, str | float] = {}
    for key, text in zip(records.keys, records.rows[row], strict=False):
        if key in Case.model_fields and (text := text.strip()):
            values[key] = records.number(row, key) if key not in _WORDS else text if key == "profile" else text.lower()
    if "model" in values:
        values["model"] = model_name(str(values["model"]))
    return validate(Case, values, lambda *keys: records.place(row))


def model_name(written: str) -> str:
    """From a spelling such as "P.452-18" or "free space"."""
    return re.sub(r"^p\W?(\d+)(-\d+)?$", r"p\1", re.sub(r"[ _]+", "-", str(written).strip().lower()))


def problem_of(case: Case) -> str | None:
    model = MODELS[case.model]
    needs = [*model.needs, *([] if model.needs_terrain and case.profile else ["distance_km"])]
    if missing := [name for name in needs if getattr(case, name) is None]:
        return f"{case.model} needs {', '.join(missing)}. Fill {'it' if len(missing) == 1 else 'them'} in."
    limits = dict.fromkeys(("tx_height_m", "rx_height_m"), model.height_range_m)
    if model.estimated_below_percent:  # a single path gets no estimate
        limits["time_percent"] = (model.estimated_below_percent, model.time_range_percent[1])
    for name, (low, high) in limits.items():
        if (value := getattr(case, name)) is not None and not low <= value <= high:
            return f"{name} is {value:g}, outside the {low:g} to {high:g} of {model.short_title}. Correct it."
    if (case.distance_km or 0) > model.max_distance_km:
        reach = f"{model.max_distance_km:,.0f} of {model.short_title}"
        return f"distance_km is {case.distance_km:g}, beyond the {reach}. Correct it."
    return ranges.frequency_problem(case.frequency_mhz, [model]) or ranges.time_problem(case.time_percent, [model])


def _profile_of(case: Case, folder: Path, read: dict[Path, Profile], place: str) -> Profile | None:
    if not MODELS[case.model].needs_terrain or case.profile is None:
        return None
    path = folder / case.profile.replace("\\", "/")
    if not path.is_file():
        raise InputError(f'{place}: profile "{case.profile}" does not exist. Give its path relative to this table.')
    if path not in read:
        read[path] = read_profile(path)
    return read[path]


def read_profile(path: Path | FrameFile) -> Profile:
    """Columns distance_km and height_m, and optionally clutter_m and zone."""
    records, known = read_records(path), ("distance_km", "height_m", "clutter_m", "zone")
    stems = tuple(name.partition("_")[0] for name in known)
    misnamed = [key for key in records.keys if key.startswith(stems) and key not in known]
    if wrong := misnamed + [key for key in known[:2] if key not in records.keys]:
        problem = "is not read" if misnamed else "is missing"
        raise InputError(f'{records.name}: column "{wrong[0]}" {problem}. Name the columns {", ".join(known)}.')
    refuse_near_misses(records, known, _PROFILE_LIKENESSES)
    rows = range(len(records.rows))
    if len(rows) < 2:
        raise InputError(f"{records.name} has fewer than two points. Give one for each end, and those between.")
    distance_km, height_m, clutter_m = (
        np.array([records.number(row, key) if key in records.keys else 0.0 for row in rows]) for key in known[:3]
    )
    words = [
        each[records.keys.index("zone")].strip().lower() if "zone" in records.keys else "inland"
        for each in records.rows
    ]
    problems = [
        f'{records.place(row)}: zone is "{word}". Use inland, coastal or sea.'
        for row, word in enumerate(words)
        if word not in ZONES
    ]
    rules = (
        (
            np.diff(distance_km, prepend=-1) <= 0,
            distance_km,
            "distance_km",
            "Distances must rise from row to row",
        ),
        (
            (np.arange(len(rows)) == 0) & (distance_km != 0),
            distance_km,
            "distance_km",
            "A profile starts at 0",
        ),
        (
            distance_km > LONGEST_PROFILE_KM,
            distance_km,
            "distance_km",
            "P.452 ends at 10,000 km: are these metres",
        ),
        (
            (height_m < -500) | (height_m > 9000),
            height_m,
            "height_m",
            "No ground is that high or low: fill the void",
        ),
        (clutter_m < 0, clutter_m, "clutter_m", "Give the clutter's height above the ground"),
    )
    for broken, values, name, remedy in rules:
        problems += [
            f"{records.place(row)}: {name} is {values[row]:g}. {remedy}." for row in np.flatnonzero(broken).tolist()
        ]
    raise_problems(problems)
    zone = np.array([ZONES[word] for word in words])
    if len(rows) > 2:
        return Profile(distance_km, height_m, clutter_m, zone)
    between = np.linspace(0, 1, 4)  # the method needs points between the ends
    return Profile(between * distance_km[1], np.interp(between, [0, 1], height_m), 0 * between, zone[[0, 0, 1, 1]])
