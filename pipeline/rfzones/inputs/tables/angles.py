"""Latitudes and longitudes in decimal degrees, or in degrees, minutes and seconds."""

import math
import re
from typing import Literal

from rfzones.inputs.tables.numbers import BadValue, plain_text
from rfzones.inputs.tables.qualifiers import hemispheres

_HEMISPHERES = {"lat": "NS", "lon": "EW"}
_PART = r"(\d+(?:[.,]\d*)?)"
_DECIMAL = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]\d+)?|[-+]?\d[.,]\d+[eE]\d")
_SEXAGESIMAL = re.compile(
    rf"(?P<before>[NSEW])? ?(?P<sign>[-+])? ?{_PART}"
    rf"(?:(?: ?[°:-] ?| ){_PART}(?:(?: ?[':-] ?| ){_PART} ?\"?| ?'?)| ?°?) ?(?P<after>[NSEW])?"
)
_LETTERED = re.compile(r"(?i:d) ?([\d.,]+) ?(?i:m)(?: ?([\d.,]+) ?(?:s|S(?= ?[NSEW]))?)?")
_LETTER_INSIDE = re.compile(r"(\d{1,3}) ?([NSEW]) ?(\d\d)[ ']*(\d\d(?:[.,]\d+)?)\"?")
_DEGREE_DIGITS = {"lat": 2, "lon": 3}
SIGNED_PACKED = re.compile(r"[-+]\d{6}")
"""How a signed DDMMSS starts."""
_FORMS = "Write decimal degrees, or a form such as 37°32'35\"N."

AngleForm = Literal["dms", "dm", "arcsec", "rad", "plain"]
"""What a bare number is, where the table says so. A `plain` one is a projected coordinate."""


def parse_angle(text: str, axis: str, form: AngleForm | None = None, backwards: bool = False) -> float:
    """Signed degrees. `axis` is "lat" or "lon". `backwards` counts south or west, where the text does not say."""
    text = plain_text(text).removeprefix("'")
    if _DECIMAL.fullmatch(text) and (form == "plain" or not (form or _is_signed_packed(text, axis))):
        sign, hemisphere, degrees = text[0], None, abs(float(text.replace(",", ".")))
    else:
        found = _SEXAGESIMAL.fullmatch(_usual_form(text))
        if not found or (found["before"] and found["after"]):
            raise BadValue(_FORMS)
        sign, hemisphere = found["sign"], found["before"] or found["after"]
        _sign(sign, hemisphere, axis)  # a swapped angle is told as that, not as a malformed one
        parts = [part for part in found.groups()[2:5] if part]
        marked = len(parts) > 1 or "°" in found[0]
        degrees = _degrees(parts) if marked else _lone_number(parts[0], axis, form)
    if backwards and not hemisphere:
        if sign == "-" and degrees:
            raise BadValue("The header says west or south, so a minus sign reads two ways. Keep one.")
        return -degrees
    return _sign(sign, hemisphere, axis) * degrees


def _is_signed_packed(text: str, axis: str) -> bool:
    """As in ITU's notices: +470630 and -0740012, with every digit."""
    return re.fullmatch(r"[-+][01]?\d\d[0-5]\d[0-5]\d([.,]\d+)?", text) is not None and (
        len(re.split("[.,]", text)[0]) == _DEGREE_DIGITS[axis] + 5
    )


def _lone_number(text: str, axis: str, form: AngleForm | None) -> float:
    """Degrees, or an angle packed as DDMM, DDMMSS or ARINC 424's DDMMSSss."""
    if form in ("arcsec", "rad"):
        number = float(text.replace(",", "."))
        return number / 3600 if form == "arcsec" else math.degrees(number)
    digits, _, fraction = text.replace(",", ".").partition(".")
    if len(digits) < 4 and form in ("dms", "dm"):
        raise BadValue("The column holds packed angles, and this has too few digits to be one. Write them all.")
    if len(digits) < 4:
        return _degrees([text])
    if len(digits) == _DEGREE_DIGITS[axis] + 6 and not fraction:
        digits, fraction = digits[:-2], digits[-2:]
    elif axis == "lon" and len(digits) == 6 and int(digits) <= 180 * 3600 and not form:
        raise BadValue(
            "A packed longitude has three digits of degrees, so this may be seconds of arc. "
            "Add the leading zero, or give a table's column as `dms` or `arcsec` under `units`."
        )
    pairs = {"dm": 1, "dms": 2}.get(form or "", 1 if len(digits) < 6 else 2)
    digits = digits.zfill(2 * pairs + 1)
    parts = [digits[: -2 * pairs], *re.findall("..", digits[-2 * pairs :])]
    if int(parts[0]) > 180:
        raise BadValue(f"As a packed angle it has over 180 degrees. {_FORMS}")
    return _degrees([*parts[:-1], f"{parts[-1]}.{fraction}"])


def _usual_form(text: str) -> str:
    text = re.sub(r"(?<= )(?![a-z]$)[^\W\d_]+$", lambda found: hemispheres(found[0]).strip("O") or found[0], text)
    text = _LETTERED.sub(lambda found: f" {found[1]} {found[2] or ''} ", text).upper()
    text = re.sub(r"(NORTH|SOUTH|EAST|WEST)", lambda found: found[1][0], text)
    text = re.sub(r"DEG(REES)?", "°", text).replace("''", '"')
    text = " ".join(text.split())
    if inside := _LETTER_INSIDE.fullmatch(text):  # ITU's notices write 008E3336
        return inside.expand(r"\1 \3 \4 \2")
    return text


def _sign(sign: str | None, hemisphere: str | None, axis: str) -> int:
    if not hemisphere:
        return -1 if sign == "-" else 1
    if hemisphere not in _HEMISPHERES[axis]:
        raise BadValue("Latitude and longitude look swapped: a latitude is N or S, a longitude E or W.")
    negative = hemisphere in "SW"
    if sign and (sign == "-") != negative:
        raise BadValue("Its sign and its hemisphere disagree. Keep one.")
    return -1 if negative else 1


def _degrees(parts: list[str]) -> float:
    numbers = [float(part.replace(",", ".")) for part in parts]
    if any(number > 60 for number in numbers[1:]) or numbers[1:2] == [60]:  # seconds may round up to 60
        raise BadValue("Minutes and seconds must be under 60.")
    if any(number % 1 and any(numbers[index + 1 :]) for index, number in enumerate(numbers)):
        raise BadValue(f"Only its last part may have decimals. {_FORMS}")
    return sum(number / 60**index for index, number in enumerate(numbers))
