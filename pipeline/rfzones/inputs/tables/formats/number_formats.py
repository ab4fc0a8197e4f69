"""The words that a spreadsheet's number format shows beside a value: 8.50°W, 100 ft, 30 dBm."""

import operator
import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from rfzones.inputs.tables.numbers import Formatted, is_number, typed_text, unambiguous
from rfzones.inputs.tables.units import tidy

_TOKEN = re.compile(
    r'"(?P<quoted>[^"]*)"|\\(?P<escaped>.)|[_*].|\[\$(?P<currency>[^]-]*)[^]]*\]'
    r"|\[(?P<test>[<>=]{1,2})(?P<limit>-?\d+(?:\.\d+)?)\]|\[[^]]*\]"
    r"|(?P<value>(?i:general)|@|\.?[0#?][0#?.,]*(?:[eE][-+]0+)?)|(?P<bare>.)"
)
_TESTS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "=": operator.eq}


@dataclass
class _Section:
    texts: list[str]
    """What stands before, between and after the places for digits."""
    divisor: int = 1
    condition: tuple[str, float] | None = None


def cell_shown(value: Any, pattern: str) -> str:
    """A cell's text. `pattern` is its number format as Excel writes it."""
    if isinstance(value, bool) or not isinstance(value, int | float):
        text = str(value).strip().removesuffix(" 00:00:00")
        if isinstance(value, str):
            if "@" in pattern:
                return with_words(text, text, _sections(pattern)[-1].texts) if text else text
            section = _sections(pattern)[0]  # a number typed as text is still in the unit of its column's format
            plain = is_number(text) and len(section.texts) == 2 and section.divisor == 1 and not section.condition
            return with_words(text, text, section.texts) if plain else text
        quoted = "".join(re.findall(r'"([^"]*)"', pattern))  # an angle may be kept as hours, minutes and seconds
        return with_words(text, text, ["", "".join(re.findall("[NSEW]", quoted))])
    if pattern.endswith("%"):
        return f"{value * 100:.12g}%"
    if pattern.startswith("00") and not pattern.strip("0") and value == int(value):
        return str(int(value)).zfill(len(pattern))
    text = str(value) if isinstance(value, int) else typed_text(value)
    if pattern == "General":
        return text
    section = _section_for(value, _sections(pattern))
    return with_words(text, typed_text(tidy(value / section.divisor)) if section.divisor > 1 else text, section.texts)


def with_words(stored: str, number: str, texts: list[str]) -> str:
    """The cell, which keeps the stored sign and every digit, however its format hides or rounds them."""
    if len(texts) < 2 or not any(character.isalpha() or character in "'′%" for text in texts for character in text):
        return stored
    cell = Formatted(stored)
    before, after = (re.sub(r"^[-+−( ]+|[-+−() ]+$", "", text) for text in (texts[0], texts[-1]))
    cell.shown = f"{before} {unambiguous([number])[0]} {after}".strip()
    if len(texts) > 2:  # words between the digits: no reader of cells takes this, so the cell is refused
        cell.shown = f"{stored} in the number format {'#'.join(texts)}"
    return cell


@lru_cache(maxsize=1000)
def _sections(pattern: str) -> list[_Section]:
    sections = [_Section([""])]
    for token in _TOKEN.finditer(pattern):
        section = sections[-1]
        if token["bare"] == ";":
            sections.append(_Section([""]))
        elif token["value"]:
            section.texts.append("")
            section.divisor = 1000 ** (len(token["value"]) - len(token["value"].rstrip(",")))
        elif token["test"]:
            section.condition = token["test"], float(token["limit"])
        else:
            section.texts[-1] += token["quoted"] or token["escaped"] or token["currency"] or token["bare"] or ""
    return sections


def passes(value: float, test: str, limit: float) -> bool:
    """Whether a value meets a format's condition, such as >= 0."""
    return bool(_TESTS.get(test, operator.ne)(value, limit))


def _section_for(value: float, sections: list[_Section]) -> _Section:
    """Unless they state conditions, the sections are for positive numbers, negative ones and zero."""
    if any(section.condition for section in sections):
        for section in sections:
            if not section.condition or passes(value, *section.condition):
                return section
    index = 1 if value < 0 else 2 if value == 0 else 0
    return sections[index] if index < len(sections) and len(sections[index].texts) > 1 else sections[0]
