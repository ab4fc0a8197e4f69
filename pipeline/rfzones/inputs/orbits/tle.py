"""A file of two-line elements, with or without name lines. SGP4's own reader takes nearly any text."""

import re
from datetime import UTC, datetime, timedelta

from rfzones.errors import InputError, raise_problems
from rfzones.geo.elements import ElementSet
from rfzones.inputs.orbits.theories import ephemeris_problem
from rfzones.inputs.text_formats import TextFile, TextFormat, marked_by

LINE_LENGTH = 69
_ANGLE, _POWER_OF_TEN = r" *\d+\.\d{4}", r"[ +-][ \d]{4}\d[ +-]\d"
_NUMBER = ("catalogue number", 3, 7, r"[A-Z]\d{4}| *\d+", None)
# For each line: a field's name, its first and last columns, its form, and its greatest value.
_FIELDS = {
    "1": (
        _NUMBER,
        ("epoch year", 19, 20, r"\d\d", None),
        ("epoch day", 21, 32, r" *\d+\.\d{8}", 367),
        ("rate of the mean motion", 34, 43, r"[ +0-]\.\d{8}", None),
        ("second rate of the mean motion", 45, 52, _POWER_OF_TEN, None),
        ("drag term", 54, 61, _POWER_OF_TEN, None),
    ),
    "2": (
        _NUMBER,
        ("inclination", 9, 16, _ANGLE, 180),
        ("ascending node", 18, 25, _ANGLE, 360),
        ("eccentricity", 27, 33, r"\d{7}", None),
        ("argument of perigee", 35, 42, _ANGLE, 360),
        ("mean anomaly", 44, 51, _ANGLE, 360),
        ("mean motion", 53, 63, r" *\d+\.\d{8}", 17),
    ),
}
_REMEDY = "Copy the elements again from their source, with every space."


def checksum(line: str) -> int:
    """Of the first 68 columns: digits count their value, and a minus sign 1."""
    return sum(int(each) if each in "0123456789" else each == "-" for each in line[:68]) % 10


def _problem(line: str) -> str | None:
    if len(line) != LINE_LENGTH:
        return f"the line has {len(line)} characters, not {LINE_LENGTH}."
    if not line.isascii():
        return f'the line holds "{next(each for each in line if not each.isascii())}".'
    for name, first, last, form, most in _FIELDS[line[0]]:
        text = line[first - 1 : last]
        if not re.fullmatch(form, text) or (most and float(text) > most):
            return f'the {name}, in columns {first}–{last}, cannot be "{text}".'
    if line[-1] != str(checksum(line)):
        return f'the checksum is "{line[-1]}", but the line adds up to {checksum(line)}.'
    return None


def _is_element_line(line: str) -> bool:
    """A damaged one must not pass for a name, or its satellite would be lost in silence."""
    digits = len(re.findall(r"\d", line))
    return not line.startswith("#") and (digits > 24 or bool(re.match(r"[12]\s+[A-Z]?\d", line)))


def _element_lines(file: TextFile) -> list[tuple[str, str]]:
    """Each line that is neither a name nor a comment, with its place."""
    lines = enumerate((line.replace("\xa0", " ").strip() for line in file.text.split("\n")), 1)
    return [(f"{file.name}, line {number}", line) for number, line in lines if _is_element_line(line)]


def _elements(place: str, first: str, second: str) -> ElementSet:
    year = int(first[18:20])
    new_year = datetime(year + (2000 if year < 57 else 1900), 1, 1, tzinfo=UTC)
    return ElementSet(
        place,
        satellite=_number(first),
        epoch=new_year + timedelta(days=float(first[20:32]) - 1),
        revolutions_per_day=float(second[52:63]),
        eccentricity=float(f".{second[26:33]}"),
        inclination_deg=float(second[8:16]),
        node_deg=float(second[17:25]),
        perigee_deg=float(second[34:42]),
        anomaly_deg=float(second[43:51]),
        drag_per_earth_radius=float(f"{first[53]}.{first[54:59].replace(' ', '0')}e{first[59:61].strip()}"),
    )


def _number(line: str) -> str:
    return line[2:7].lstrip(" 0")


def _pair_problem(first: str, second: str) -> str | None:
    if _number(first) != _number(second):
        return f"line 1 is of satellite {_number(first)}, and line 2 of {_number(second)}. {_REMEDY}"
    return ephemeris_problem(first[62].strip())


def read(file: TextFile) -> list[ElementSet]:
    lines = _element_lines(file)
    if not lines:
        raise InputError(
            f'{file.name} holds no two-line elements, for no line starts with "1 " or "2 ", and no OMM. '
            "Take the file again from its source."
        )
    for index, (place, line) in enumerate(lines):
        if not re.match(rf"{index % 2 + 1}\s", line):
            raise InputError(
                f'{place}: line {index % 2 + 1} of an element set is due, but this starts with "{line[:8]}". {_REMEDY}'
            )
    if len(lines) % 2:
        raise InputError(f"{lines[-1][0]}: the element set has no second line. {_REMEDY}")
    raise_problems([f"{place}: {problem} {_REMEDY}" for place, line in lines if (problem := _problem(line))])
    pairs = [(place, first, second) for (place, first), (_, second) in zip(lines[::2], lines[1::2], strict=True)]
    raise_problems([f"{place}: {problem}" for place, *pair in pairs if (problem := _pair_problem(*pair))])
    return [_elements(*pair) for pair in pairs]


TLE = TextFormat("a list of two-line elements", marked_by(r"^[ \t]*1 .{16}\d\d[ \d]{3}\.\d{8} "), read)
