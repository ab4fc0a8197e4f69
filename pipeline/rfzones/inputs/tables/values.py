"""One cell, or one value of a study file, as the value of its field."""

import json
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any

from rfzones.inputs.tables import qualifiers, units
from rfzones.inputs.tables.angles import SIGNED_PACKED, parse_angle
from rfzones.inputs.tables.numbers import BadValue, NumberStyle, parse_number, plain_text, split_unit
from rfzones.inputs.tables.vocabulary import Meaning, spelt_with_units

_NOT_GIVEN = {"", "-", "--", "n/a", "na", "n.a.", "null", "none"}
_FLAGS = dict.fromkeys(["true", "t", "yes", "y", "on", "1"], True)
_FLAGS |= dict.fromkeys(["false", "f", "no", "n", "off", "0"], False)
_DESIGNATOR = re.compile(r"(?=[\dHKMG]{4})(\d{0,3})([HKMG])(\d{0,3})(?<=^.{4})([A-Z][\dX][A-Z][A-Z-]{0,2})?")
_DESIGNATOR_HZ = {"H": 1.0, "K": 1e3, "M": 1e6, "G": 1e9}
_CONTROL = re.compile(r"\x1b\[[\d;]*m|[\x00-\x1f\x7f\u200b\ud800-\udfff]")
_NAME = re.compile(r"(?!to\b)\b[^\W\d_]{2}|\.[A-Za-z]{3}")  # of a mask or a file, where pairs may also stand
_BARE_NUMBERS = {mark: re.compile(rf"[-0-9{mark}\n]*") for mark in ".,"}


class NoUnit(BadValue):
    """Neither the name nor the value states a unit."""


def parse_value(value: Any, meaning: Meaning, style: NumberStyle) -> Any:
    """The value in the field's own unit, or None if it is not given."""
    if value is None or (isinstance(value, str) and _is_not_given(value, meaning)):
        return None
    if meaning.shape == "list":
        return [_quantity(item, meaning, style) for item in _items(value, style)]
    if meaning.shape == "pairs" and meaning.kind is str and isinstance(value, str) and _NAME.search(value):
        return value.strip()
    if meaning.shape == "pairs":
        return [[_quantity(item, meaning, style) for item in pair] for pair in _pairs(value)]
    if meaning.shape == "models":
        raise BadValue("It must be a list of keys and values, written in the study file.")
    if meaning.field == "type" and isinstance(value, list) and value and all(isinstance(each, str) for each in value):
        value = ";".join(value)
    if not isinstance(value, str | int | float):
        raise BadValue("It must be one value.")
    if meaning.shape == "number":
        return _quantity(value, meaning, style)
    if meaning.shape == "angle":
        return parse_angle(str(value), meaning.field, meaning.form, backwards=meaning.twist == "negative")
    if meaning.shape == "flag":
        return _FLAGS.get(str(value).strip().lower(), value)
    return _text(str(value), meaning)


def parse_cells(cells: Sequence[str], meaning: Meaning, style: NumberStyle) -> tuple[list[Any], dict[str, BadValue]]:
    """A column's values, with None for each bad cell, and what is wrong with those cells."""
    if meaning.field == "id" and "=" not in (joined := "".join(cells)) and joined.isprintable():
        return [" ".join(cell.split()) or None for cell in cells], {}
    distinct = set(cells) - {""}
    values = _bare_numbers(distinct, meaning, style)
    bad: dict[str, BadValue] = {}
    for cell in () if values else distinct:
        try:
            values[cell] = parse_value(cell, meaning, style)
        except BadValue as problem:
            bad[cell] = problem.with_traceback(None)
    return list(map(values.get, cells)), bad


def _bare_numbers(cells: set[str], meaning: Meaning, style: NumberStyle) -> dict[str, Any]:
    """The quick way through a column of plain numbers. Empty if the column holds anything else."""
    text = "\n".join(cells)
    mark, reading = (",", style.comma) if "," in text else (".", style.point)
    plain = meaning.shape == "number" and reading == "decimal" and not meaning.needs_unit
    if meaning.twist or not (plain or meaning.shape == "angle") or not _BARE_NUMBERS[mark].fullmatch(text):
        return {}
    if meaning.shape == "angle" and (meaning.form or SIGNED_PACKED.search(text)):
        return {}
    texts, unit, wanted = text.replace(",", "."), meaning.unit, meaning.wanted
    with suppress(ValueError):
        if not unit or not wanted or unit == wanted:
            return dict(zip(cells, map(float, texts.split("\n")), strict=True))
        if (exponent := units.decades(unit, wanted)) and max(map(len, cells), default=0) <= units.TIDY_DIGITS:
            shifted = f"{texts}\n".replace("\n", f"e{exponent} ")  # moving the mark leaves nothing to tidy
            return dict(zip(cells, map(float, shifted.split()), strict=True))
        numbers = map(float, texts.split("\n"))
        return {cell: units.convert(one, unit, wanted) for cell, one in zip(cells, numbers, strict=True)}
    return {}


@lru_cache(maxsize=256)
def is_blank(text: str) -> bool:
    return plain_text(text).lower() in _NOT_GIVEN


def _is_not_given(text: str, meaning: Meaning) -> bool:
    return not text.strip() if meaning.field == "id" else is_blank(text)


def _quantity(value: Any, meaning: Meaning, style: NumberStyle) -> float:
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise BadValue("It must be a number.")
    if meaning.field == "bandwidth_mhz" and (bandwidth_mhz := _designator_mhz(str(value), meaning)):
        return bandwidth_mhz
    wanted, unit = meaning.wanted, meaning.unit
    if isinstance(value, str):
        digits, written = split_unit(plain_text(value)) if wanted else (value, "")
        digits = digits.removesuffix(" m") if meaning.field in ("x", "y") else digits
        if written and (bare := qualifiers.without(written)) != written:
            meaning, written = _qualified(meaning, written), bare
        unit = units.written_unit(written, wanted) if wanted and written else unit
        number = parse_number(digits, style)
    else:
        number = parse_number(repr(value), NumberStyle())
    if wanted is None:
        return number
    if unit is None:
        raise NoUnit(f"has no unit. Rename it to {spelt_with_units(meaning)}")
    return _untwisted(units.convert(number, unit, wanted), meaning)


def _qualified(meaning: Meaning, written: str) -> Meaning:
    """As "100 W ERP" or "30 m AGL" has it."""
    radiated, datums = qualifiers.radiated(written), qualifiers.datums(written)
    if meaning.field == "eirp_dbw" and len(radiated) == 1 and not datums:
        return replace(meaning, twist=qualifiers.RADIATED[radiated[0]])
    if datums == [meaning.field] and not radiated:
        return meaning
    raise BadValue(f"It says that it is another quantity than {meaning.field}. Give it as that quantity.")


def _untwisted(number: float, meaning: Meaning) -> float:
    if meaning.twist in ("erp", "emrp"):
        return units.tidy(number + (units.DIPOLE_GAIN_DBI if meaning.twist == "erp" else units.MONOPOLE_GAIN_DBI))
    if meaning.twist == "period":
        if number <= 0:
            raise BadValue("It must be more than 0.")
        return units.tidy(1 / number)
    return 0.0 - number if meaning.twist == "negative" else number


def _designator_mhz(text: str, meaning: Meaning) -> float | None:
    """The bandwidth in a designation of emission such as 1M50P0N (Radio Regulations, Appendix 1)."""
    found = _DESIGNATOR.fullmatch(text.upper().replace(" ", ""))
    if found:
        return units.tidy(float(f"0{found[1]}.{found[3]}") * _DESIGNATOR_HZ[found[2]] / 1e6)
    if meaning.twist == "designator":
        raise BadValue("It must be one emission designator that starts with a bandwidth, such as 1M50P0N.")
    return None


def _items(value: Any, style: NumberStyle) -> list[Any]:
    if not isinstance(value, str):
        return value if isinstance(value, list) else [value]
    text = plain_text(value).strip("[]() ")
    if re.search(r"[;|/\n]", text):
        items = re.split(r"[;|/\n]", text)
    elif ", " in text or ("," in text and re.search(r"\d{4}\.|,\d{4}\.|,\d{4},", text)):
        items = re.split(", " if ", " in text else ",", text)
    elif re.search(r"\d,\d{4}|\d,\d{3}" if style.comma is None else r"\d,\d{4}", text):
        raise BadValue("It reads as one number or as several. Put semicolons between the items.")
    else:
        items = re.split(r"(?<=\d{3}) +(?=\d)|(?<=[.,]\d) +(?=\d)", text)
    items = [item.strip() for item in items if item.strip()]
    unit = split_unit(items[-1])[1] if items else ""  # "1.2; 1.3 GHz" states the unit once
    return [item if split_unit(item)[1] else f"{item} {unit}" for item in items]


def _pairs(value: Any) -> list[list[Any]]:
    if isinstance(value, str) and value.startswith("["):
        with suppress(ValueError, RecursionError):
            value = json.loads(value)
    if isinstance(value, str):
        value = [part for part in re.split(r"[;|\n]", value) if part.strip()]
    if isinstance(value, list):
        between = r" *(?:to|:|, ) *|(?<=[\d°])(?: - |-| +)(?=[-+\d])"
        pairs = [re.split(between, plain_text(row)) if isinstance(row, str) else row for row in value]
        if all(isinstance(pair, list) and len(pair) == 2 for pair in pairs):
            return pairs
    raise BadValue('It must be pairs of numbers, such as [[10, 20], [50, 60]] or "10 20; 50 60".')


def _type_id(text: str) -> str:
    return "/".join(re.sub(r"[\s_-]+", "-", part.strip(" '\"")) for part in text.lower().split("/"))


def _text(text: str, meaning: Meaning) -> str:
    text = re.sub(r'^="(.*)"$', r"\1", text.strip())  # how a CSV file stops Excel from dropping zeros
    if meaning.field == "id":
        return " ".join(_CONTROL.sub(" ", text).split())
    if meaning.field == "type":
        return ", ".join(_type_id(each) for each in re.split("[;,|]", plain_text(text).strip("[]")) if each.strip())
    if meaning.field == "dme_channel":
        return "".join(text.split()).upper().lstrip("0") or text
    if meaning.shape == "choice":
        return next((one for one in meaning.kind if units.squash(str(one)) == units.squash(text)), text)
    return text
