"""The table of single paths that `rfzones loss` reads, and their profiles."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from rfzones.arrays import Floats, Ints
from rfzones.errors import InputError, raise_problems, suggestion
from rfzones.inputs.fields import Frequency, Keys, Latitude
from rfzones.inputs.study import ranges
from rfzones.inputs.study.keys import N0, DeltaN, Pressure, Temperature, TimePercent
from rfzones.inputs.tables import Records, read_records
from rfzones.inputs.validation import validate
from rfzones.propagation import p452, p528
from rfzones.propagation.p452.records import COASTAL, INLAND, SEA

ZONES = {"inland": INLAND, "coastal": COASTAL, "sea": SEA, "a2": INLAND, "a1": COASTAL, "b": SEA}
FLAT_PROFILE_POINTS = 2001
_WORDS = ("model", "polarization", "profile")
Height = Annotated[float, Field(ge=0, le=100_000)]
Length = Annotated[float, Field(ge=0)]


class Case(Keys):
    """One row. P.452 needs a profile or, for flat inland ground, a distance."""

    model: Literal["p452", "p528", "free-space", "radio-horizon"]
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


@dataclass(frozen=True)
class Profile:
    distance_km: Floats
    height_m: Floats
    clutter_m: Floats
    zone: Ints

    @classmethod
    def flat(cls, distance_km: float) -> "Profile":
        zeros = np.zeros(FLAT_PROFILE_POINTS)
        return cls(np.linspace(0, max(distance_km, 1e-3), len(zeros)), zeros, zeros, np.full(len(zeros), INLAND))


def read_cases(path: Path) -> tuple[Records, list[tuple[Case, Profile | None]]]:
    """The table as it stands, and each row's case with its profile if it is for P.452."""
    records = read_records(path)
    if not records.rows:
        raise InputError(f"{path.name} has no rows. Add one for each path.")
    for header, key in zip(records.header, records.keys, strict=True):
        stem = key.rpartition("_")[0] if key.endswith(("_ghz", "_khz", "_ft", "_m", "_km", "_dbd")) else key
        ours = [name for name in Case.model_fields if name.startswith(f"{stem}_") and name not in records.keys]
        if key not in Case.model_fields and (ours or key == "polarisation"):
            raise InputError(
                f'{path.name}: column "{header}" is not read. {suggestion(key, ours or Case.model_fields)}'
            )
    cases, problems, profiles = [], [], dict[Path, Profile]()
    for row in range(len(records.rows)):
        try:
            case = _case(records, row)
            if problem := _problem(case):
                raise InputError(f"{records.place(row)}: {problem}")
            cases.append((case, _profile_of(case, path.parent, profiles, records.place(row))))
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
        values["model"] = re.sub(r"^p\W?(452|528)(-\d+)?$", r"p\1", re.sub(r"[ _]+", "-", str(values["model"])))
    return validate(Case, values, lambda *keys: records.place(row))


def _problem(case: Case) -> str | None:
    needs = ["tx_height_m", "rx_height_m"] if case.model != "free-space" else []
    needs += ["latitude", "delta_n", "n0"] if case.model == "p452" else []
    needs += [] if case.model == "p452" and case.profile else ["distance_km"]
    if missing := [name for name in needs if getattr(case, name) is None]:
        return f"{case.model} needs {', '.join(missing)}. Fill {'it' if len(missing) == 1 else 'them'} in."
    low_m, high_m = p528.HEIGHT_RANGE_M
    for name in ("tx_height_m", "rx_height_m") if case.model == "p528" else ():
        if not low_m <= getattr(case, name) <= high_m:
            return f"{name} is {getattr(case, name):g}, outside the {low_m:g} to {high_m:g} of P.528. Correct it."
    if case.model == "p528" and case.time_percent < p528.TIME_RANGE_PERCENT[0]:
        return f"time_percent is {case.time_percent:g}, outside the 1 to 99 of P.528. Correct it."
    if case.model == "p452" and (case.distance_km or 0) > p452.MAX_DISTANCE_KM:
        return f"distance_km is {case.distance_km:g}, beyond the 10,000 of P.452. Correct it."
    return ranges.frequency_problem(case.frequency_mhz, [case.model]) or ranges.time_problem(
        case.time_percent, [case.model]
    )


def _profile_of(case: Case, folder: Path, read: dict[Path, Profile], place: str) -> Profile | None:
    if case.model != "p452":
        return None
    if case.profile is None:
        return Profile.flat(case.distance_km or 0.0)
    path = folder / case.profile.replace("\\", "/")
    if not path.is_file():
        raise InputError(f'{place}: profile "{case.profile}" does not exist. Give its path relative to this table.')
    if path not in read:
        read[path] = read_profile(path)
    return read[path]


def read_profile(path: Path) -> Profile:
    """Columns distance_km and height_m, and optionally clutter_m and zone."""
    records, known = read_records(path), ("distance_km", "height_m", "clutter_m", "zone")
    stems = tuple(name.partition("_")[0] for name in known)
    misnamed = [key for key in records.keys if key.startswith(stems) and key not in known]
    if wrong := misnamed + [key for key in known[:2] if key not in records.keys]:
        problem = "is not read" if misnamed else "is missing"
        raise InputError(f'{path.name}: column "{wrong[0]}" {problem}. Name the columns {", ".join(known)}.')
    rows = range(len(records.rows))
    if len(rows) < 2:
        raise InputError(f"{path.name} has fewer than two points. Give one for each end, and those between.")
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
            distance_km > p452.MAX_DISTANCE_KM,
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
