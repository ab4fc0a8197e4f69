"""The keywords of one Orbit Mean-Elements Message (CCSDS 502.0-B), checked. SGP4's own reader checks none."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime

from rfzones.errors import InputError
from rfzones.geo.elements import ElementSet
from rfzones.inputs.orbits.theories import SGP4_XP, USE_SGP4, ephemeris_problem
from rfzones.inputs.tables.numbers import BadValue, parse_number, plain_text
from rfzones.inputs.text_formats import ALWAYS_DECIMAL
from rfzones.inputs.validation import shown

# In the order of ElementSet's fields: the least and the greatest value, and the standard's unit.
_NUMBERS = {
    "MEAN_MOTION": (0.01, 17, "rev/day"),
    "ECCENTRICITY": (0, 0.9999999, ""),
    "INCLINATION": (0, 180, "deg"),
    "RA_OF_ASC_NODE": (-360, 360, "deg"),
    "ARG_OF_PERICENTER": (-360, 360, "deg"),
    "MEAN_ANOMALY": (-360, 360, "deg"),
    "BSTAR": (-100, 100, "1/ER"),
}
# Publishers leave these out when they have the values that SGP4 needs.
_CONVENTIONS = {
    "MEAN_ELEMENT_THEORY": ("SGP4", "SGP/SGP4", "SDP4", "SGP4/SDP4", "TLE"),
    "REF_FRAME": ("TEME", "TEME OF DATE"),
    "TIME_SYSTEM": ("UTC",),
    "CENTER_NAME": ("EARTH",),
}
_NAMES = ("NORAD_CAT_ID", "OBJECT_ID", "OBJECT_NAME")
_USED = {*_NUMBERS, *_CONVENTIONS, *_NAMES, "EPOCH", "EPHEMERIS_TYPE", "BTERM", "AGOM", "DECAY_DATE"}
_NO_VALUE = ("", "NULL", "NONE", "N/A")
_REMEDY = "Take the file again from its source."


@dataclass
class Message:
    """The keywords of one satellite, as text."""

    place: str
    values: dict[str, str] = field(default_factory=dict)

    def add(self, keyword: str, value: str, unit: str = "") -> None:
        keyword, value = "_".join(keyword.upper().split()), plain_text(value)
        if keyword not in _USED or value.upper() in _NO_VALUE:
            return
        if self.values.setdefault(keyword, value) != value:
            raise InputError(f"{self.place}: {keyword} is both {self.values[keyword]} and {value}. Keep one.")
        due = _NUMBERS[keyword][2] if keyword in _NUMBERS else ""
        if unit and due and unit.strip().lower() != due.lower():
            raise InputError(f"{self.place}: {keyword} is in {shown(unit)}. Give it in {due}.")

    def elements(self) -> ElementSet:
        if problem := self._theory_problem():
            raise InputError(f"{self.place}: {problem}")
        if decayed := self.values.get("DECAY_DATE"):
            raise InputError(f"{self.place}: the satellite has decayed; DECAY_DATE is {shown(decayed)}. Remove it.")
        name = next((self.values[each].lstrip("0") for each in _NAMES if each in self.values), self.place)
        return ElementSet(self.place, name, self._epoch(), *map(self._number, _NUMBERS))

    def _theory_problem(self) -> str | None:
        if "XP" in self.values.get("MEAN_ELEMENT_THEORY", "").upper() or self.values.keys() & {"BTERM", "AGOM"}:
            return SGP4_XP
        for keyword, allowed in _CONVENTIONS.items():
            if self.values.get(keyword, allowed[0]).upper() not in allowed:
                return f"{keyword} is {shown(self.values[keyword])}, not {allowed[0]}. {USE_SGP4}"
        return ephemeris_problem(re.sub(r"[.,]0*$", "", self.values.get("EPHEMERIS_TYPE", "")))

    def _text(self, keyword: str) -> str:
        if keyword not in self.values:
            raise InputError(f"{self.place}: {keyword} is missing, and SGP4 needs it. {_REMEDY}")
        return self.values[keyword]

    def _number(self, keyword: str) -> float:
        text, (least, most, unit) = self._text(keyword), _NUMBERS[keyword]
        with suppress(BadValue):
            if least <= (value := parse_number(text, ALWAYS_DECIMAL)) <= most:
                return value
        span = f"{least} to {most} {unit}".strip()
        raise InputError(f"{self.place}: {keyword} is {shown(text)}, not a number from {span}. {_REMEDY}")

    def _epoch(self) -> datetime:
        text = self._text("EPOCH")
        with suppress(ValueError, OverflowError):
            if 1957 <= (epoch := _moment(text)).year <= 2100:
                return epoch
        raise InputError(
            f"{self.place}: EPOCH is {shown(text)}. Write it as 2026-03-01T12:00:00, in a year from 1957 to 2100. "
            "A spreadsheet may have changed it."
        )


def _moment(text: str) -> datetime:
    """The standard allows a month and a day, or the day of the year. A time of day must follow."""
    date, time = re.split("[T ]", text.removesuffix(" UTC"), maxsplit=1)
    if re.fullmatch(r"\d{4}-\d{3}", date):
        date = f"{datetime.strptime(date, '%Y-%j'):%Y-%m-%d}"
    moment = datetime.fromisoformat(f"{date}T{time}")
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
