"""What a column's header or a site's key means, worked out from a model's fields and their units."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import cache, lru_cache
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel

from rfzones.inputs.tables import qualifiers, units
from rfzones.inputs.tables.angles import AngleForm
from rfzones.inputs.tables.units import UNITS, Unit, squash
from rfzones.inputs.validation import leaf_types, unknown_key
from rfzones.properties import cached_property

Shape = Literal["number", "list", "pairs", "angle", "text", "choice", "flag", "models"]
Twist = Literal["erp", "emrp", "negative", "period", "designator"]

ELLIPSOIDAL = "height_ellipsoid_m"
HEIGHTS = qualifiers.HEIGHT_FIELDS
BAND_EDGES = ("lower_frequency_mhz", "upper_frequency_mhz")
ANGLE_PARTS = ("minutes", "seconds", "hemisphere")

_HEIGHT_WORDS = ("height", "altitude", "alt", "ht", "h")
_DATUM_WORDS = {
    "height_agl_m": "agl aboveground abovegroundlevel",
    "height_amsl_m": "amsl asl msl abovesealevel abovemeansealevel",
    ELLIPSOIDAL: "ellipsoid ellipsoidal hae aboveellipsoid",
}
_SYNONYMS = {
    "lat": "latitude",
    "lon": "longitude lng long",
    "x": "easting eastings",
    "y": "northing northings",
    "datum": "crs epsg nad horizontaldatum geodeticdatum",
    "frequency_mhz": "freq centrefrequency centerfrequency carrierfrequency centrefreq centerfreq",
    "bandwidth_mhz": "bw necessarybandwidth occupiedbandwidth",
    "eirp_dbw": "peakeirp maxeirp maximumeirp eirppeak eirpmax",
    "power_dbw": "peakpower outputpower pwr",
    "gain_dbi": "peakgain maxgain",
    "feeder_loss_db": "cableloss lineloss",
    "polarization_loss_db": "polarisationloss",
    "azimuth_deg": "az bearing",
    "tilt_deg": "uptilt elevationangle",
    "beamwidth_deg": "horizontalbeamwidth azimuthbeamwidth",
    "elevation_beamwidth_deg": "verticalbeamwidth",
    "pulse_width_us": "pw pulselength pulseduration",
    "prf_hz": "prr pulserate pulserepetitionfrequency pulserepetitionrate",
    "chirp_mhz": "chirpbandwidth",
    "rotation_rpm": "rotationrate rotationspeed scanrate",
    "noise_temperature_k": "noisetemp systemnoisetemperature tsys",
    "max_i_n_db": "in inlimit maxinr maximumin",
    "max_power_dbw": "maxinterference maxinterferencepower",
    "max_pfd_dbw_m2": "pfd pfdlimit maximumpfd maxpowerfluxdensity",
    "max_field_dbuv_m": "fieldstrength maxfieldstrength fieldstrengthlimit maximumfieldstrength",
    "antenna": "antennapattern pattern antennafile",
    "signals": "pulses carriers",
    "channels_mhz": "allowedchannels",
}
_TWISTS: dict[tuple[str, Twist], str] = {
    ("eirp_dbw", "erp"): "erp peakerp maxerp maximumerp erppeak erpmax",
    ("eirp_dbw", "emrp"): "emrp",
    ("tilt_deg", "negative"): "downtilt",
    ("prf_hz", "period"): "pri pulserepetitioninterval pulseperiod",
    ("bandwidth_mhz", "designator"): "emission emissiondesignator designator designationofemission",
}
_PART_WORDS = {"minutes": "m min mins", "seconds": "sec secs", "hemisphere": "h hem hemi hemis dir direction ref"}
_ID_WORDS = "siteid stationid identifier ident callsign name sitename stationname site station"
_ORDINARY_WORDS = {"source", "model", "point", "systems", "channel", "carrier", "signal", "antennaid"}


@dataclass(frozen=True)
class Meaning:
    field: str
    shape: Shape
    unit: Unit | None = None
    """The unit that the name states."""
    twist: Twist | None = None
    rank: int = 0
    """Of several columns for one field, those of the lowest rank are read."""
    kind: Any = None
    """A choice's values, the model of a list's items, or `str` for pairs that a name may stand for."""
    form: AngleForm | None = None

    @cached_property
    def wanted(self) -> Unit | None:
        """The unit to convert to."""
        return UNITS["s"] if self.twist == "period" else units.unit_of_field(self.field)

    @property
    def needs_unit(self) -> bool:
        """Whether each value must carry its own unit."""
        return self.shape in ("number", "list", "pairs") and bool(self.wanted) and not self.unit


@dataclass(frozen=True)
class Doubt:
    """A name that is close to one of our fields, so it cannot be passed over safely."""

    fields: tuple[str, ...]
    problem: str
    choices: str
    """The names it might be given instead."""
    ground: bool = False
    """It is most likely the height of the ground."""


class Vocabulary:
    def __init__(self, model: type[BaseModel]) -> None:
        annotations = {name: info.annotation for name, info in model.model_fields.items()}
        self.nested = {name for name, each in annotations.items() if dict in dict(_origins(each))}  # never a column
        self.fields = [name for name in annotations if name not in self.nested]
        self.meanings = {name: _meaning(name, annotations[name]) for name in self.fields}
        self.meanings |= dict(_stand_ins(self.fields))
        sends = "eirp_dbw" in self.fields
        self.prefixes: tuple[str, ...] = ("", "antenna", "ant")
        self.prefixes += ("tx", "transmit", "transmitter") if sends else ("rx", "receive", "receiver")
        self.stems = dict(self._stems())
        self.own_names = {squash(name): name for name in self.fields}
        self.lookup, self.doubt = lru_cache(self._lookup), lru_cache(self._doubt)

    def _stems(self) -> Iterator[tuple[str, Meaning]]:
        """Every spelling without its unit. Later ones take precedence."""
        for (name, twist), spellings in _TWISTS.items():
            if name in self.meanings:
                twisted = replace(self.meanings[name], twist=twist)
                if twist == "designator":
                    twisted = replace(twisted, unit=twisted.wanted, rank=1)
                yield from ((spelling, twisted) for spelling in spellings.split())
        if "id" in self.meanings:
            for rank, spelling in enumerate(_ID_WORDS.split(), start=1):
                yield spelling, replace(self.meanings["id"], rank=rank)
        for name, meaning in self.meanings.items():
            yield from ((spelling, meaning) for spelling in _spellings(name))

    def _lookup(self, name: str) -> Meaning | None:
        """The meaning of a name that is spelt in one of the accepted ways."""
        text = _squashed(name)
        if angle := self._angle(name):
            return angle
        if text == "rpm":
            text = "rotationrpm"
        for prefix in filter(text.startswith, self.prefixes):
            for stem, unit in _splits(text.removeprefix(prefix)):
                meaning = self._with_stem(stem, unit)
                if meaning is None or (prefix and not meaning.wanted):
                    continue
                if unit is None:
                    return meaning
                if meaning.wanted and unit.kind == meaning.wanted.kind:
                    return replace(meaning, unit=unit)
                if meaning.field in ("x", "y") and unit == UNITS["m"]:
                    return meaning
        return None

    def _with_stem(self, stem: str, unit: Unit | None) -> Meaning | None:
        """Fields such as data_loss_dbw and data_loss_percent share a stem, and differ by their unit."""
        same_kind = (other for other in UNITS.values() if unit and other.kind == unit.kind)
        named = ((self.own_names.get(stem + other.name.replace("_", ""), ""), other) for other in same_kind)
        own = (name for name, other in named if units.unit_of_field(name) == other)  # "eirp dB" is no stem
        return self.meanings.get(next(own, "")) or self.stems.get(stem)

    def _angle(self, name: str) -> Meaning | None:
        """A latitude or longitude, whose header may add its form, its datum or its positive direction."""
        found = re.fullmatch(
            r"(?:site|station|tx|rx)?(lat(?:itude)?|lon(?:gitude|g)?|lng)"
            r"(?:in|wgs84|decimal|dec|degrees?|deg|dms|dd|d)*(n|north|e|east|w|west|south|(?<=deg)s|\b)",
            squash(name),
        )
        if not found or "lat" not in self.fields:
            return None
        axis, direction = "lat" if found[1].startswith("lat") else "lon", found[2][:1]
        if direction not in ("ns" if axis == "lat" else "ew"):
            return None
        return replace(self.meanings[axis], twist="negative" if direction in ("s", "w") else None)

    def _doubt(self, name: str) -> Doubt | None:
        """Why a name that `lookup` does not know still looks like one of our fields."""
        text = _squashed(name)
        if "height_agl_m" in self.fields and (height := _height_doubt(name)):
            return height
        if "tilt_deg" in self.fields and re.fullmatch(r"(antenna|beam)?el(ev|evation)?deg(rees)?", text):
            return Doubt(("tilt_deg",), "looks like tilt_deg", "tilt_deg")
        if "eirp_dbw" in self.fields and (radiated := self._radiated_doubt(name)):
            return radiated
        if text in _ORDINARY_WORDS or not (meaning := self._nearest(name)):
            return None
        if text.endswith(units.MILLI_OR_MEGA) and meaning.wanted and meaning.wanted.kind == "power":
            stem = "_".join(units.words(name)[:-1])
            choices = f"{stem}_milliwatt or {stem}_megawatt"
            return Doubt((meaning.field,), "reads as milliwatts or as megawatts", choices)
        return Doubt((meaning.field,), f"looks like {meaning.field}", spelt_with_units(meaning))

    def _radiated_doubt(self, name: str) -> Doubt | None:
        """The advice for a column of ERP must not be to call it EIRP."""
        nearest = self._nearest(name) if qualifiers.radiated(name) == ["ERP"] else None
        if nearest is None or nearest.field not in ("eirp_dbw", "power_dbw") or name.lower().endswith("mw"):
            return None
        return Doubt(("eirp_dbw",), "looks like an ERP", spelt_with_units(self.stems["erp"]))

    def unknown_key(self, key: str) -> str:
        """The problem with a key that `lookup` does not know, and its remedy."""
        if ":" not in key and (doubt := self.doubt(key)):
            return f'unknown key "{key}", which {doubt.problem}. Did you mean {doubt.choices}?'
        return unknown_key(key, self.fields)

    def _nearest(self, name: str) -> Meaning | None:
        text = _squashed(name)
        known = {stem: meaning for stem, meaning in self.stems.items() if meaning.field in self.fields}
        known = {stem: meaning for stem, meaning in known.items() if meaning.field != "id" and len(stem) > 2}
        for stem, unit in _splits(text):
            for spelling, meaning in known.items():
                fits = unit is None or (meaning.wanted and unit.kind == meaning.wanted.kind)
                if fits and _resembles(stem, spelling, quantity=bool(meaning.wanted), has_unit=bool(unit)):
                    return meaning
        words = units.words(name)
        kinds = {UNITS[word].kind for word in words if word in UNITS}
        for meaning in filter(None, map(known.get, words)):  # "EIRP dBW max", "Tx gain (dB)"
            if meaning.wanted and (meaning.wanted.kind in kinds or words[-1] in ("db", units.MILLI_OR_MEGA)):
                return meaning
        if len(name) == 10:  # a Shapefile cuts names to ten characters
            return next((self.meanings[field] for field in self.fields if field.startswith(name.lower())), None)
        near = get_close_matches(text, [spelling for spelling in self.own_names if len(spelling) > 4], 1, 0.85)
        return self.meanings[self.own_names[near[0]]] if near else None


@cache
def vocabulary_of(model: type[BaseModel]) -> Vocabulary:
    return Vocabulary(model)


def spelt_with_units(meaning: Meaning) -> str:
    """The names to offer for a quantity, such as "eirp_dbw, eirp_dbm, eirp_w or eirp_kw"."""
    if not meaning.wanted:
        return meaning.field
    twisted = {"erp": "erp", "emrp": "emrp", "negative": "downtilt", "period": "pri"}
    stem = twisted.get(meaning.twist or "") or meaning.field.removesuffix(f"_{meaning.wanted.name}")
    choices = units.units_like(meaning.wanted)[: {"length": 2, "angle": 1}.get(meaning.wanted.kind, 4)]
    names = [f"{stem}_{unit.name}" for unit in choices]
    return " or ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def _meaning(name: str, annotation: Any) -> Meaning:
    if name in ("lat", "lon"):
        return Meaning(name, "angle")
    leaves = list(leaf_types(annotation))
    origins = dict(_origins(annotation))
    if models := [leaf for leaf in leaves if isinstance(leaf, type) and issubclass(leaf, BaseModel)]:
        return Meaning(name, "models", kind=models[0])
    if Literal in origins:
        return Meaning(name, "choice", kind=origins[Literal])
    if tuple in origins and str in leaves:
        return Meaning(name, "pairs", kind=str)
    shapes: dict[Any, Shape] = {tuple: "pairs", list: "list", bool: "flag", float: "number", int: "number"}
    return Meaning(name, next((shapes[key] for key in shapes if key in origins or key in leaves), "text"))


def _origins(annotation: Any) -> Iterator[tuple[Any, tuple[Any, ...]]]:
    yield get_origin(annotation), get_args(annotation)
    for argument in get_args(annotation):
        yield from _origins(argument)


def _stand_ins(fields: list[str]) -> Iterator[tuple[str, Meaning]]:
    """Values that are no field of the model, but from which fields are worked out."""
    names: dict[str, Shape] = {}
    if "lat" in fields:
        names |= {"x": "number", "y": "number", "datum": "text", ELLIPSOIDAL: "number"}
        names |= {f"{axis}_{part}": "text" for axis in ("lat", "lon") for part in ANGLE_PARTS}
    if "frequency_mhz" in fields:
        names |= dict.fromkeys(BAND_EDGES, "number")
    return ((name, Meaning(name, shape)) for name, shape in names.items())


def _spellings(name: str) -> Iterator[str]:
    unit = units.unit_of_field(name)
    yield squash(name.removesuffix(f"_{unit.name}") if unit else name)
    yield from _SYNONYMS.get(name, "").split()
    for datum in _DATUM_WORDS.get(name, "").split():
        yield from (text for word in _HEIGHT_WORDS for text in (word + datum, datum + word))
        yield from [datum] * (name != "height_amsl_m")  # "AMSL (m)" alone is as often the ground's
    axis, _, part = name.partition("_")
    if axis in ("lat", "lon") and part in ANGLE_PARTS:
        letters = "ns" if axis == "lat" else "ew"
        endings = [
            part,
            *_PART_WORDS[part].split(),
            *{"hemisphere": [letters], "seconds": ["s"]}.get(part, []),
        ]
        yield from (start + ending for start in _spellings(axis) for ending in endings)
        yield from [letters] * (part == "hemisphere")


def _squashed(name: str) -> str:
    """A name's letters with its unit last, so that "Height (m AGL)" reads as "Height AGL (m)"."""
    text = "".join(word for word in units.words(name) if word != "in")
    return re.sub(r"(m|ft|feet|metres|meters)(agl|amsl|asl|msl|above[a-z]+(?:ground|level))$", r"\2\1", text)


def _splits(text: str) -> Iterator[tuple[str, Unit | None]]:
    """Each way to read a name as a stem and a unit."""
    yield text, None
    for cut in range(max(1, len(text) - 12), len(text)):
        if text[cut:] in UNITS:
            yield text[:cut], UNITS[text[cut:]]


def _resembles(stem: str, spelling: str, quantity: bool, has_unit: bool) -> bool:
    if quantity and has_unit and spelling in stem and (len(spelling) > 3 or stem.endswith(spelling)):
        return True  # "Authorised bandwidth (kHz)"
    if quantity and len(spelling) > 3 and stem.startswith(spelling) and len(stem) - len(spelling) <= 3:
        return True  # "frequency_mzh"
    if len(spelling) == 4:
        return stem[:1] == spelling[0] and sorted(stem) == sorted(spelling)
    return (
        len(spelling) > 4 and abs(len(stem) - len(spelling)) < 4 and bool(get_close_matches(stem, [spelling], 1, 0.84))
    )


def _height_doubt(name: str) -> Doubt | None:
    choices = "height_agl_m, height_amsl_m, height_agl_ft or height_amsl_ft"
    for stem, unit in _splits(_squashed(name)):
        if unit and unit.kind != "length":
            continue
        found = re.fullmatch(
            r"(antenna|ant|tx|rx|mast|tower|structure)?(ground|site|station|terrain)?"
            r"(height|hgt|ht|altitude|alt|elevation|elev|(?=a?m?sl))(amsl|asl|msl)?",
            stem,
        )
        if found:
            ground = bool(found[2]) or (found[3].startswith("elev") and not found[1])
            problem = "has no datum" if unit else "has no unit or datum"
            if found[2] or found[4]:
                problem = "may be the height of the ground or of the antenna"
            return Doubt(HEIGHTS, problem, choices, ground)
    return None
