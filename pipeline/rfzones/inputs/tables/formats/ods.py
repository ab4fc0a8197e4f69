"""OpenDocument spreadsheets. The libraries that read them give a cell's value without the unit that it shows."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from io import BytesIO
from xml.etree.ElementTree import Element, iterparse

from rfzones.errors import InputError
from rfzones.inputs import limits
from rfzones.inputs.tables.formats.number_formats import passes, with_words
from rfzones.inputs.tables.formats.table_format import TableFormat
from rfzones.inputs.tables.formats.workbook import Merges, Tab, read_workbook, with_merges
from rfzones.inputs.tables.numbers import typed_text
from rfzones.inputs.tables.table_file import TableFile

_NUMBER, _OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("datastyle", "office", "style", "table", "text")
)
_DIGITS = re.compile(r"\d(?:[\d.,\s']*\d)?(?:E[-+]?\d+)?")
_CONDITION = re.compile(r"value\(\) *([<>=!]{1,2}) *(-?\d+(?:\.\d+)?)")
_DEFAULT_STYLE = f"{_TABLE}default-cell-style-name"
DEEPEST_STYLE = 4


@dataclass
class _Styles:
    scaled: bool
    """Some format in the file shows thousands or millions, so only the digits that are shown fit its unit."""
    words: dict[str | None, list[str]] = field(default_factory=dict)
    """What each number format puts before and after the digits."""
    data_styles: dict[str | None, str] = field(default_factory=dict)
    """Each cell style's number format."""
    parents: dict[str | None, str] = field(default_factory=dict)
    """The style from which each cell style inherits."""
    choices: dict[str | None, list[tuple[str, float, str | None]]] = field(default_factory=dict)
    """The formats that stand in for each format where the value passes a test."""

    def note(self, element: Element) -> None:
        name = element.get(f"{_STYLE}name")
        if element.tag == f"{_NUMBER}number-style":
            parts = (
                (one.text or "") if one.tag == f"{_NUMBER}text" else "\0" * one.tag.endswith("number")
                for one in element
            )
            self.words[name] = "".join(parts).split("\0")
            self.choices[name] = [
                (test[1], float(test[2]), one.get(f"{_STYLE}apply-style-name"))
                for one in element.findall(f"{_STYLE}map")
                if (test := _CONDITION.fullmatch(one.get(f"{_STYLE}condition", "")))
            ]
        elif data_style := element.get(f"{_STYLE}data-style-name"):
            self.data_styles[name] = data_style
        elif parent := element.get(f"{_STYLE}parent-style-name"):
            self.parents[name] = parent

    def words_for(self, style: str | None, value: float) -> list[str]:
        for _ in range(DEEPEST_STYLE):
            style = style if style in self.data_styles else self.parents.get(style)
        name = self.data_styles.get(style)
        chosen = (other for test, limit, other in self.choices.get(name, ()) if passes(value, test, limit))
        return self.words.get(next(chosen, name), self.words.get(name, []))


def _tabs(file: TableFile) -> list[Tab]:
    with limits.open_archive(file.name, file.read_bytes()) as archive:
        xml = archive.read("content.xml")
        common = archive.read("styles.xml") if "styles.xml" in archive.namelist() else b"<none/>"
    if b"<!ENTITY" in xml or b"<!ENTITY" in common:
        raise InputError(f"{file.name} defines XML entities, which a spreadsheet has no use for. Save it again.")
    styles = _Styles(scaled=b"display-factor" in xml or b"display-factor" in common)
    for _, element in iterparse(BytesIO(common)):
        if element.tag in (f"{_NUMBER}number-style", f"{_STYLE}style"):
            styles.note(element)
    column_styles: list[str | None] = []
    tabs, hidden = [], set()
    rows: list[tuple[int, list[str]]] = []
    merges: Merges = {}
    number = 1
    for _, element in iterparse(BytesIO(xml)):
        if element.tag == f"{_TABLE}table-row":
            repeats = int(element.get(f"{_TABLE}number-rows-repeated", 1))
            rows.append((repeats, _cells(file.name, element, number, merges, styles, column_styles)))
            number += repeats
            element.clear()
        elif element.tag == f"{_TABLE}table":
            visible = element.get(f"{_TABLE}style-name") not in hidden
            tabs.append(Tab(element.get(f"{_TABLE}name", ""), visible, partial(_rows, file.name, rows, merges)))
            rows, merges, number, column_styles = [], {}, 1, []
        elif element.tag == f"{_TABLE}table-column":
            repeats = min(
                int(element.get(f"{_TABLE}number-columns-repeated", 1)), limits.MAX_COLUMNS - len(column_styles)
            )
            column_styles += [element.get(_DEFAULT_STYLE)] * repeats
        elif element.tag in (f"{_NUMBER}number-style", f"{_STYLE}style"):
            styles.note(element)
            if any(one.get(f"{_TABLE}display") == "false" for one in element):
                hidden.add(element.get(f"{_STYLE}name"))
    return tabs


def _rows(name: str, rows: list[tuple[int, list[str]]], merges: Merges) -> Iterator[list[str]]:
    while rows and not rows[-1][1]:  # a sheet is padded to a million empty rows
        rows.pop()
    limits.require_table_size(name, sum(repeats for repeats, _ in rows))
    width = max((len(cells) for _, cells in rows), default=0)
    padded = (cells + [""] * (width - len(cells)) for repeats, cells in rows for _ in range(repeats))
    return with_merges(padded, merges)


def _cells(
    name: str, row: Element, number: int, merges: Merges, styles: _Styles, column_styles: list[str | None]
) -> list[str]:
    cells: list[str] = []
    index = 0
    for cell in row:
        repeats = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
        own = cell.get(f"{_TABLE}style-name") or row.get(_DEFAULT_STYLE)
        if cell.tag == f"{_TABLE}table-cell" and (text := _cell(cell, styles, own)):
            limits.require_table_size(name, 0, index + repeats)
            inherited = [] if own else column_styles[index : index + repeats]
            texts = [_cell(cell, styles, style) if style else text for style in inherited]
            cells += [""] * (index - len(cells)) + texts + [text] * (repeats - len(texts))
            if (spanned := int(cell.get(f"{_TABLE}number-rows-spanned", 1))) > 1:
                merges.setdefault(number, []).append((index, number + spanned - 1))
        index += repeats
    return cells


def _cell(cell: Element, styles: _Styles, style: str | None) -> str:
    shown = "\n".join(map(_text, cell.findall(f"{_TEXT}p"))).strip()
    kind, value = cell.get(f"{_OFFICE}value-type"), cell.get(f"{_OFFICE}value")
    if kind == "boolean":
        return cell.get(f"{_OFFICE}boolean-value", shown)
    if kind == "date":
        return cell.get(f"{_OFFICE}date-value", shown).replace("T", " ").removesuffix(" 00:00:00")
    if value is None or kind == "string" or shown.startswith(("#", "Err:")):
        unsaved = kind is None and cell.get(f"{_TABLE}formula")
        return shown or cell.get(f"{_OFFICE}string-value", "=" if unsaved and not len(cell) else "")
    if kind == "percentage":
        return f"{float(value) * 100:.12g}%"
    stored = typed_text(float(value))
    words = styles.words_for(style, float(value))
    if (
        len(words) > 1 and any(words) and not styles.scaled and _DIGITS.sub("", shown) in ("", "-")
    ):  # a script wrote it, and left it unformatted
        shown = stored.join(words)
    if shown.isdigit() and shown.lstrip("0") == stored:
        return shown  # leading zeros
    digits = _DIGITS.search(shown)
    number = "-" * stored.startswith("-") + digits[0] if styles.scaled and digits else stored
    return with_words(stored, number, _DIGITS.split(shown))


def _text(element: Element) -> str:
    inner = (
        (" " if child.tag in (f"{_TEXT}s", f"{_TEXT}tab") else _text(child)) + (child.tail or "") for child in element
    )
    return (element.text or "") + "".join(inner)


ODS = TableFormat(
    ("ods",),
    partial(read_workbook, "ODS", _tabs),
    ("ods",),
    lambda start: start.startswith(b"PK") and b"opendocument.spreadsheet" in start[:200],
    zipped=True,
)
