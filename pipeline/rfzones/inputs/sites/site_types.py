"""A site's fields laid over its catalogue type, and the antenna and position they describe."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from rfzones import catalog
from rfzones.engine.sites import AIRBORNE_ABOVE_M, Position
from rfzones.errors import InputError, suggestion
from rfzones.inputs.antennas.formats import check_azimuth, read_pattern
from rfzones.inputs.fields import SiteFields
from rfzones.radio.antennas import Antenna
from rfzones.radio.patterns import (
    PATTERN_NAMES,
    ElevationGain,
    Isotropic,
    Pattern,
    named_pattern,
    pattern_name,
)
from rfzones.radio.spectra import Attenuations

Values = dict[str, Any]
_PATTERN_FIGURES = ("gain_dbi", "frequency_mhz", "beamwidth_deg", "elevation_beamwidth_deg", "diameter_m")
_ANTENNA_FIELDS = frozenset(
    {"antenna", "gain_by_elevation_dbi", "pointing", "rotation_rpm", "blanked_sectors_deg", *_PATTERN_FIGURES}
    - {"frequency_mhz"}
)
_ISOTROPIC = Antenna(Isotropic(0.0))
MAX_LISTED_OVERRIDES = 3
HIGHEST_MAST_M = 2000.0  # [assumed] above terrain that lacks the hill it stands on
HIGHEST_SUMMIT_M = 9000.0


def frozen(value: Any) -> Any:
    """A value with tuples for lists, so that it can be hashed."""
    if isinstance(value, list | tuple):
        return tuple(map(frozen, value))
    if isinstance(value, dict):
        return tuple((key, frozen(each)) for key, each in value.items())
    return value


def given_values(fields: Any) -> Values:
    """The fields that the user set."""
    return {name: value for name in fields.model_fields_set if (value := fields.__dict__[name]) is not None}


def needed(values: Values, name: str, remedy: str = "Add it") -> Any:
    if name not in values:
        raise InputError(f"{name} is missing. {remedy}.")
    return values[name]


def offset_table(values: Values, name: str) -> Attenuations | None:
    """A mask or a selectivity, checked."""
    if name not in values:
        return None
    offsets, losses = zip(*values[name], strict=True)
    if list(offsets) != sorted(offsets) or len(set(offsets)) < len(offsets):
        raise InputError(f"{name} has the offsets {list(offsets)}. List each once, in rising order.")
    if min(losses) < 0:
        raise InputError(f"{name} has {min(losses):g} dB. Give attenuations, as positive numbers.")
    if offsets[0] <= 0 < min(losses):
        raise InputError(
            f"{name} is nowhere less than {min(losses):g} dB. Give attenuations from its peak, which is 0."
        )
    return tuple(zip(offsets, losses, strict=True))


def position_of(fields: SiteFields, ground_m: float) -> Position:
    """`ground_m` is NaN for a site that the study moves about."""
    agl_m, amsl_m = fields.height_agl_m, fields.height_amsl_m
    if agl_m is not None and amsl_m is not None:
        raise InputError(f"height_agl_m is {agl_m:g} and height_amsl_m is {amsl_m:g}. Give only one.")
    height_m = amsl_m if agl_m is None else agl_m
    if height_m is None:
        raise InputError("the antenna has no height. Add height_agl_m or height_amsl_m.")
    if agl_m is None and height_m < ground_m:
        raise InputError(
            f"height_amsl_m is {height_m:g}, but the ground there is at {ground_m:.1f} m, so the antenna is buried. "
            "If that is the mast's height, name it height_agl_m."
        )
    lat, lon = (math.nan if value is None else value for value in (fields.lat, fields.lon))
    return Position(lat, lon, ground_m, height_m, agl_m is not None, fields.airborne)


@dataclass
class Builder:
    """Makes sites, and remembers what went into them for the report. Like sites share their parts."""

    summits_smoothed: bool = False  # an antenna far above this terrain may still stand on the ground
    files: list[Path] = field(default_factory=list)
    assumptions: dict[str, None] = field(default_factory=dict)
    curves: dict[Path, Attenuations] = field(default_factory=dict)  # masks and filters read from files
    _used: dict[str, set[str]] = field(default_factory=dict)
    _overrides: dict[tuple[str, str], dict[Any, Any]] = field(default_factory=dict)
    _patterns: dict[object, Pattern] = field(default_factory=dict)
    _interned: dict[Any, Any] = field(default_factory=dict)

    def assume(self, sentence: str) -> None:
        self.assumptions[sentence] = None

    def shared(self, value: Any) -> Any:
        """One copy of equal values."""
        return self._interned.setdefault(value, value)

    def merge(self, entry: catalog.Entry | None, given: Values, displaces: Mapping[str, tuple[str, ...]]) -> Values:
        """The type's figures under the site's own. A given field also removes those it `displaces`."""
        if entry is None:
            return given
        values = entry.values
        for name, value in given.items():
            hit = [each for each in (name, *displaces.get(name, ())) if values.pop(each, None) is not None]
            if hit and len(seen := self._overrides.setdefault((entry.id, name), {})) <= MAX_LISTED_OVERRIDES:
                seen[frozen(value)] = value
            if others := [each for each in hit if each != name and each not in given]:
                self.assume(f"For {entry.id}, the study's {name} takes the place of the type's {', '.join(others)}.")
        self._used.setdefault(entry.id, set()).update(values)
        return values | given

    def position(self, fields: SiteFields, ground_m: float, aircraft: bool = False) -> Position:
        position = position_of(fields, ground_m)
        highest_m = HIGHEST_MAST_M if position.above_ground else HIGHEST_SUMMIT_M
        in_doubt = self.summits_smoothed and fields.airborne is None and not aircraft
        return (
            replace(position, may_stand=True)
            if in_doubt and AIRBORNE_ABOVE_M < position.height_m <= highest_m
            else position
        )

    def figures(self) -> list[dict[str, Any]]:
        """Each catalogue figure in use, with its mark and source, and each that the study overrides."""
        rows = []
        for type_id, used in sorted(self._used.items()):
            for name, figure in catalog.lookup(type_id).figures.items():
                if name in used and not name.startswith("published"):
                    rows.append((type_id, name, figure.value, str(figure.mark), figure.source))
            for (overridden, name), seen in sorted(self._overrides.items()):
                if overridden == type_id:
                    value = (
                        ", ".join(map(str, seen.values())) if len(seen) <= MAX_LISTED_OVERRIDES else "varies by site"
                    )
                    rows.append((type_id, name, value, "study", "the study"))
        return [dict(zip(("type", "name", "value", "mark", "source"), row, strict=True)) for row in rows]

    def antenna(self, values: Values, given: Values, folder: Path) -> Antenna:
        if _ANTENNA_FIELDS.isdisjoint(values):  # most rows of a large register
            return _ISOTROPIC
        pattern = self._pattern(values, given, folder)
        pointing: Any = values.get("pointing") or ("rotating" if values.get("rotation_rpm") else "fixed")
        sectors = frozen(values.get("blanked_sectors_deg", ()))
        if sectors and not (pattern.directional and pointing == "rotating"):
            raise InputError("blanked_sectors_deg needs a rotating beam. Add an antenna pattern and rotation_rpm.")
        if pattern.directional and pointing == "fixed" and "azimuth_deg" not in values:
            self.assume("A directional antenna with no azimuth_deg is taken to face the other site.")
        if pattern.directional and pointing == "rotating":
            self.assume("A rotating antenna points its main beam at the receiver: a dwell outlasts an integration.")
        if not isinstance(pattern, Isotropic | ElevationGain) or "antenna" in values:
            self.assume(f'Antenna pattern "{pattern.name}": {pattern.source}.')
        azimuth_deg = values.get("azimuth_deg") if pattern.directional else None
        check_azimuth(pattern, azimuth_deg)
        tilt_deg, lowest_deg = values.get("tilt_deg", 0.0), values.get("min_elevation_deg", 0.0)
        return Antenna(pattern, pointing, azimuth_deg, tilt_deg, lowest_deg, sectors)

    def _pattern(self, values: Values, given: Values, folder: Path) -> Pattern:
        name = values.get("antenna")
        if name is None:
            if beam := [each for each in _PATTERN_FIGURES[2:] if each in given]:
                raise InputError(f"{beam[0]} is given, but no antenna. Name a pattern, such as m1851 or f699.")
            if "gain_by_elevation_dbi" in values:
                return ElevationGain(frozen(values["gain_by_elevation_dbi"]))
            return Isotropic(float(values.get("gain_dbi", 0.0)))
        figures = {each: values.get(each) for each in _PATTERN_FIGURES}
        key = (name, folder, "gain_dbi" in given, *figures.values())
        if key not in self._patterns:
            if known := pattern_name(name):
                self._patterns[key] = named_pattern(known, **figures)
            elif (path := folder / name).is_file():
                self._patterns[key], files = read_pattern(path, given.get("gain_dbi"))
                self.files += files
            else:
                raise InputError(f'antenna "{name}" is neither a file nor a pattern. {suggestion(name, PATTERN_NAMES)}')
        return self._patterns[key]
