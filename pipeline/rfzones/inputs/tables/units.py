"""The units that a header or a value may name, and conversion between those of one kind."""

import math
import re
from dataclasses import dataclass

from rfzones.inputs.tables.numbers import BadValue, plain_text

DIPOLE_GAIN_DBI = 2.15
"""A half-wave dipole's gain: the step from dBd to dBi, and from ERP to EIRP."""
MONOPOLE_GAIN_DBI = 4.77
"""A short vertical antenna's gain of 3: the step from EMRP to EIRP."""
TIDY_DIGITS = 13


@dataclass(frozen=True)
class Unit:
    name: str
    kind: str
    size: float
    """In the kind's base unit: a factor, or for a unit in decibels an offset."""
    decibels: bool = False


_SPELLINGS = {
    Unit("m", "length", 1): "metre metres meter meters mtr mtrs mts mètres metros metri м 米",
    Unit("ft", "length", 0.3048): "feet foot pieds pies pés piedi fuss voet фут футы 英尺",
    Unit("km", "length", 1e3): "kilometre kilometres kilometer kilometers км 千米 公里",
    Unit("cm", "length", 1e-2): "centimetre centimetres centimeter centimeters 厘米",
    Unit("dm", "length", 0.1): "decimetre decimetres decimeter decimeters 分米",
    Unit("mm", "length", 1e-3): "millimetre millimetres millimeter millimeters 毫米",
    Unit("inch", "length", 0.0254): "inches",
    Unit("yd", "length", 0.9144): "yds yard yards",
    Unit("mi", "length", 1609.344): "mile miles",
    Unit("nmi", "length", 1852): "",
    Unit("mhz", "frequency", 1e6): "megahertz мгц 兆赫",
    Unit("ghz", "frequency", 1e9): "gigahertz ггц 吉赫",
    Unit("khz", "frequency", 1e3): "kilohertz кгц 千赫",
    Unit("hz", "frequency", 1): "hertz pps гц",
    Unit("dbw", "power", 0, decibels=True): "дбвт",
    Unit("dbm", "power", -30, decibels=True): "dbmw dbmilliwatt дбм",
    Unit("w", "power", 1): "watt watts vatios вт 瓦",
    Unit("kw", "power", 1e3): "kilowatt kilowatts квт 千瓦",
    Unit("dbkw", "power", 30, decibels=True): "dbk",
    Unit("milliwatt", "power", 1e-3): "milliwatts 毫瓦",
    Unit("megawatt", "power", 1e6): "megawatts 兆瓦",
    Unit("uw", "power", 1e-6): "microwatt microwatts 微瓦",
    Unit("dbw_mhz", "density", 0, decibels=True): "dbwmhz dbwpermhz",
    Unit("dbm_mhz", "density", -30, decibels=True): "dbmmhz dbmpermhz",
    Unit("dbw_hz", "density", 60, decibels=True): "dbwhz dbwperhz",
    Unit("dbm_hz", "density", 30, decibels=True): "dbmhz dbmperhz",
    Unit("dbw_m2", "flux", 0, decibels=True): "dbwm2 dbwperm2 dbwpersqm",
    Unit("dbm_m2", "flux", -30, decibels=True): "dbmm2 dbmperm2 dbmpersqm",
    Unit("w_m2", "flux", 1): "wm2 wperm2 wpersqm",
    Unit("dbuv_m", "field", 0, decibels=True): "dbuvm dbuvperm",
    Unit("dbmv_m", "field", 60, decibels=True): "dbmvm dbmvperm",
    Unit("dbv_m", "field", 120, decibels=True): "dbvm dbvperm",
    Unit("dbi", "gain", 0, decibels=True): "дби",
    Unit("dbd", "gain", DIPOLE_GAIN_DBI, decibels=True): "",
    Unit("db", "ratio", 0, decibels=True): "дб",
    Unit("dbc", "level below a carrier", 0, decibels=True): "",
    Unit("us", "time", 1e-6): "usec microsecond microseconds мкс",
    Unit("ms", "time", 1e-3): "msec millisecond milliseconds",
    Unit("ns", "time", 1e-9): "nsec nanosecond nanoseconds",
    Unit("s", "time", 1): "sec second seconds",
    Unit("deg", "angle", 1): "degree degrees degs grad grados graus degrés град",
    Unit("rad", "angle", 180 / math.pi): "radian radians",
    Unit("k", "temperature", 1): "kelvin",
    Unit("rpm", "rotation", 1): "",
    Unit("percent", "share", 1): "pct",
}
UNITS = {spelling: unit for unit, others in _SPELLINGS.items() for spelling in (unit.name, *others.split())}

MILLI_OR_MEGA = "mw"
MILLI_OR_MEGA_REMEDY = "Its unit reads as milliwatts or as megawatts. Write milliwatt or megawatt."


def words(text: str) -> list[str]:
    """A name's words in lower case. Only letter case tells mW from MW, so those are spelt out first."""
    text = plain_text(text).replace("°", " deg ").replace("%", " percent ").replace("m^2", "m2")
    text = re.sub(r"(?<![A-Za-z])mW(?![A-Za-z])", "milliwatt", text)
    if not text.isupper():
        text = re.sub(r"(?<![A-Za-z])MW(?![A-Za-z])", "megawatt", text)
    found = re.findall(r"[^\W_]+", text.casefold())
    repeats_unit = len(found) > 2 and found[-1] == found[-2] and found[-1] in UNITS  # "height_agl_m (m)"
    return found[:-1] if repeats_unit else found


def squash(text: str) -> str:
    """A name without its case, spacing and punctuation."""
    return "".join(words(text))


def unit_of_field(name: str) -> Unit | None:
    """The unit that one of our own field names ends in."""
    parts = name.split("_")
    endings = ("_".join(parts[start:]) for start in range(1, len(parts)))
    return next((UNITS[ending] for ending in endings if ending in UNITS), None)


def units_like(unit: Unit) -> list[Unit]:
    """The common units of the same kind, this one first."""
    return [unit, *(other for other in _SPELLINGS if other.kind == unit.kind and other != unit)][:4]


def written_unit(text: str, wanted: Unit) -> Unit:
    """The unit after a number, which must be of the wanted kind."""
    spelling = "megawatt" if text == "MW" else squash(text)
    if spelling == MILLI_OR_MEGA and wanted.kind == "power":
        raise BadValue(MILLI_OR_MEGA_REMEDY)
    unit = UNITS.get(spelling)
    if unit is None or unit.kind != wanted.kind:
        choices = ", ".join(other.name for other in units_like(wanted))
        raise BadValue(f"It must be one number, alone or followed by its unit: {choices}.")
    return unit


def convert(value: float, given: Unit, wanted: Unit) -> float:
    if given is wanted:
        return value
    if not wanted.decibels:
        return tidy(value * given.size / wanted.size)
    if given.decibels:
        return tidy(value + given.size - wanted.size)
    if value <= 0:
        raise BadValue(f"A power in {given.name} must be more than 0. Is it in decibels?")
    return tidy(10 * (math.log10(value) + math.log10(given.size)) - wanted.size)


def decades(given: Unit, wanted: Unit) -> int:
    """The power of ten between two linear units, or 0 if their ratio is none."""
    if given.decibels or wanted.decibels:
        return 0
    exponent = math.log10(given.size / wanted.size)
    return round(exponent) if math.isclose(exponent, round(exponent)) else 0


def tidy(value: float) -> float:
    """Without the last bits of rounding error, so that 1.2276 GHz equals 1227.6 MHz."""
    return float(f"{value:.{TIDY_DIGITS}g}")
