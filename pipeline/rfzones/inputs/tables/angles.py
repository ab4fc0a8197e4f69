"""Latitudes and longitudes in decimal degrees, or in degrees, minutes and seconds."""

import re

from rfzones.inputs.tables.numbers import BadValue, plain_text

_HEMISPHERES = {"lat": "NS", "lon": "EW"}
_PART = r"(\d+(?:[.,]\d*)?)"
_DECIMAL = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]\d+)?|[-+]?\d[.,]\d+[eE]\d")
_SEXAGESIMAL = re.compile(
    rf"(?P<before>[NSEW])? ?(?P<sign>[-+])? ?{_PART}"
    rf"(?:(?: ?[°:-] ?| ){_PART}(?:(?: ?[':-] ?| ){_PART} ?\"?| ?'?)| ?°?) ?(?P<after>[NSEW])?"
)
_LETTERED = re.compile(r"(?i:d) ?([\d.,]+) ?(?i:m)(?: ?([\d.,]+) ?(?:s|S(?= ?[NSEW]))?)?")
_LETTER_INSIDE = re.compile(r"(\d{1,3}) ?([NSEW]) ?(\d\d)[ ']*(\d\d(?:[.,]\d+)?)\"?")
_PACKED = re.compile(r"(\d{2,3})(\d\d)(\d\d(?:[.,]\d+)?)|(\d{2,3})(\d\d(?:[.,]\d+)?)")
_FORMS = "Write decimal degrees, or a form such as 37°32'35\"N."


def parse_angle(text: str, axis: str) -> float:
    """Signed degrees. `axis` is "lat" or "lon"."""
    text = plain_text(text).removeprefix("'")
    if _DECIMAL.fullmatch(text):
        return float(text.replace(",", "."))
    found = _SEXAGESIMAL.fullmatch(_usual_form(text))
    if not found or (found["before"] and found["after"]):
        raise BadValue(_FORMS)
    hemisphere = found["before"] or found["after"]
    parts = [part for part in found.groups()[2:5] if part]
    if hemisphere and len(parts) == 1 and (packed := _PACKED.fullmatch(parts[0])):
        parts = [part for part in packed.groups() if part]  # DDMMSS or DDMM, as in aeronautical lists
    return _sign(found["sign"], hemisphere, axis) * _degrees(parts)


def _usual_form(text: str) -> str:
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
