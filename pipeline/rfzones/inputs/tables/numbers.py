"""Numbers as people write them. Only a form such as 1,500 or 1.500 can read two ways."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal

Reading = Literal["decimal", "thousands"] | None

_SIGNS = str.maketrans(
    dict.fromkeys("−–—‐‑‒", "-")
    | dict.fromkeys("‘’′´`ʼ", "'")
    | dict.fromkeys("“”″", '"')
    | dict.fromkeys("º˚", "°")
    | dict.fromkeys("µμ", "u")
    | dict.fromkeys("\u200b\u200e\u200f\u202a\u202c\u2060", None)
    | {"\u066b": ".", "\u066c": "'", "\u060c": ",", "\u061c": None}  # Arabic decimal mark, thousands mark, comma
    | dict.fromkeys("⁰¹²³⁴⁵⁶⁷⁸⁹", "*")  # a footnote mark must not become a digit
)
_PLAIN = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?")
_GROUPED = re.compile(r"([-+]?[1-9]\d{0,2}([., '])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?")
_TWO_WAYS = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_DECIMAL = {
    mark: re.compile(
        rf"(?<![\d{mark}])(?:\d+[{mark}](?:\d\d?|\d{{4,}})|(?:0|\d{{4,}}|[.,]\d{{3}})[{mark}]\d{{3}})(?![\d.,])"
    )
    for mark in ".,"
}
_THOUSANDS = {
    ".": re.compile(r"\.(?<=\d\.)\d{3}(?:,\d|\.\d{3})"),
    ",": re.compile(r",(?<=\d,)\d{3}(?:\.\d|,\d{3})"),
}
_LEADING_NUMBER = re.compile(r"(.*?\d[.,]?)\s*((?![eE][-+]?\d)[^\d\s.,'][^\d]*(?:(?<=/m)2\)?|(?<=/m\^)2\)?)?)?")


class BadValue(ValueError):
    """A value that cannot be read. The message is the remedy; the caller adds the place and the value."""


class Typed(str):
    """The text of a number that the file stores as a number, so its point is a decimal point."""


class Formatted(str):
    """A stored value whose number format adds words, such as a unit. Ids and `where` go by the value alone."""

    shown: str


@dataclass(frozen=True)
class NumberStyle:
    """How to take the mark in 1.500 and in 1,500. None refuses."""

    point: Reading = "decimal"
    comma: Reading = None


def plain_text(text: str) -> str:
    """Typographic signs, the digits of any script and odd spaces as their ASCII forms."""
    if not text.isascii():
        text = re.sub(r"(\u066b\d{3})(?!\d)", r"\g<1>0", text)  # this mark never separates thousands
        text = unicodedata.normalize("NFKC", text.replace("/m²", "/m2").translate(_SIGNS))
        text = re.sub(r"[^\D0-9]", lambda digit: str(unicodedata.decimal(digit[0])), text)
    return text.strip()


def parse_number(text: str, style: NumberStyle) -> float:
    text = re.sub(r"^'|(?<=^[-+]) ", "", plain_text(text))
    if two_ways := _TWO_WAYS.fullmatch(text):
        return _two_way_number(text, two_ways[1], style)
    if _PLAIN.fullmatch(text):
        if math.isfinite(number := float(text.replace(",", "."))):
            return number
    elif (grouped := _GROUPED.fullmatch(text)) and len(text) < 40:
        return float(f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}")
    if text.startswith("="):
        raise BadValue("The formula has no saved value. Open the file in a spreadsheet and save it.")
    raise BadValue("It must be one number.")


def _two_way_number(text: str, mark: str, style: NumberStyle) -> float:
    decimal, thousands = float(text.replace(",", ".")), float(text.replace(mark, ""))
    reading = style.point if mark == "." else style.comma
    if reading is None:
        raise BadValue(
            f"It reads two ways: as {decimal:g} or as {thousands:g}. Write {decimal:.4f} or {thousands:g}, "
            'or give a table\'s `decimal` mark as "." or ",".'
        )
    return decimal if reading == "decimal" else thousands


def split_unit(text: str) -> tuple[str, str]:
    """ "1.2 GHz" as its number and its unit, which may be empty."""
    found = _LEADING_NUMBER.fullmatch(text) if len(text) < 100 else None
    return (found[1], found[2] or "") if found else (text, "")


def is_number(text: str) -> bool:
    """Whether a cell holds a number rather than words."""
    return re.fullmatch(r"[-+]?[.,]?\d[\d., ']*([eE][-+]?\d+)?", plain_text(text)) is not None


def typed_text(value: float) -> str:
    """A stored number as a cell's text."""
    if math.isnan(value):
        return ""
    text = repr(float(value)).removesuffix(".0")
    return Typed(text) if _TWO_WAYS.fullmatch(text) else text


def unambiguous(cells: Iterable[str]) -> list[str]:
    """Cells in which each stored number can read only one way, and has the unit that its format shows."""
    return [
        f"{cell}0" if isinstance(cell, Typed) else cell.shown if isinstance(cell, Formatted) else cell for cell in cells
    ]


@dataclass
class DecimalMarks:
    """What a table's unambiguous numbers show about those that read two ways."""

    declared: str | None
    semicolons: bool
    """Semicolons go with decimal commas, so a point is not taken for granted."""
    decimal: dict[int, set[str]] = field(default_factory=dict)
    thousands: dict[int, set[str]] = field(default_factory=dict)
    given: set[tuple[int, NumberStyle]] = field(default_factory=set)

    def learn(self, column: int, cells: Sequence[str], degrees: bool = False) -> None:
        """`degrees` marks a latitude or longitude, which never reaches a thousand."""
        text = plain_text("\n".join(cells))
        decimal, thousands = self.decimal.setdefault(column, set()), self.thousands.setdefault(column, set())
        for mark in filter(text.__contains__, ".,"):
            if mark not in decimal and (degrees or _DECIMAL[mark].search(text)):
                decimal.add(mark)
            if _THOUSANDS[mark].search(text):
                thousands.add(mark)

    def style(self, column: int) -> NumberStyle:
        style = NumberStyle(self._reading(column, "."), self._reading(column, ","))
        self.given.add((column, style))
        return style

    def is_revised(self) -> bool:
        """Whether later rows have changed a style that was already given out."""
        return any(self.style(column) != style for column, style in list(self.given))

    def _reading(self, column: int, mark: str) -> Reading:
        if self.declared:
            return "decimal" if mark == self.declared else "thousands"
        own = self.decimal.get(column, set())
        if mark in self.thousands.get(column, ()):
            return None if mark in own else "thousands"
        seen = own or set().union(*self.decimal.values()) or (set() if self.semicolons else {"."})
        return "decimal" if seen == {mark} else None
