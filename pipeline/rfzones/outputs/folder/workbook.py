"""An Excel workbook of plain tables (ECMA-376, Part 1, §18). It is written a column at a time, which is many times
quicker than a spreadsheet library's cell at a time. It can hold no formula."""

import math
import re
from collections.abc import Sequence
from html import escape
from pathlib import Path
from typing import Any, NamedTuple
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

import numpy as np
import pandas as pd

from rfzones.outputs.text import printable

MOST_CHARACTERS = 32_767  # in a cell
WIDTH_RANGE = (12, 60)  # of a column, in characters
PADDING = 0.7109375  # what Excel adds to a width
COMPRESSION_LEVEL = 2
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN, _RELATIONS = f"{_SCHEMAS}/spreadsheetml/2006/main", f"{_SCHEMAS}/officeDocument/2006/relationships"
_CONTENT = "application/vnd.openxmlformats-officedocument.spreadsheetml"
_BOOLEANS, _NUMBERS = (bool, np.bool_), (float, int, np.number)
_HEADING = ' s="1"'  # the second of the `cellXfs` here: bold, with a line beneath
_STYLES = f"""<styleSheet xmlns="{_MAIN}">\
<fonts count="2"><font><sz val="11"/><name val="Calibri"/></font>\
<font><b/><sz val="11"/><name val="Calibri"/></font></fonts>\
<fills count="2"><fill><patternFill patternType="none"/></fill>\
<fill><patternFill patternType="gray125"/></fill></fills>\
<borders count="2"><border><left/><right/><top/><bottom/><diagonal/></border>\
<border><left/><right/><top/><bottom style="thin"><color auto="1"/></bottom><diagonal/></border></borders>\
<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>\
<cellXfs count="2"><xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/>\
<xf numFmtId="0" fontId="1" fillId="0" borderId="1" xfId="0" applyFont="1" applyBorder="1"/></cellXfs>\
<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>"""
_FROZEN_HEADINGS = """<sheetViews><sheetView workbookViewId="0">\
<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/><selection pane="bottomLeft"/>\
</sheetView></sheetViews>"""
_MISREAD = re.compile(r"\r|_(?=x[0-9A-Fa-f]{4}_)")  # XML drops the one, and the other opens an escape (§22.9.2.19)


class WorkbookSheet(NamedTuple):
    """`name` must be one that Excel allows. The `note` stands beside the headings."""

    name: str
    table: pd.DataFrame
    note: str = ""
    has_headings: bool = True


class _Cells:
    """Makes the part of a cell's XML that follows its address, and gathers the texts that the sheets share."""

    def __init__(self) -> None:
        self.texts: dict[str, int] = {}

    def of_value(self, value: Any) -> str:
        if isinstance(value, _BOOLEANS):
            return f' t="b"><v>{int(value)}</v></c>'
        if isinstance(value, _NUMBERS) and math.isfinite(value):
            return f"><v>{value:.16G}</v></c>"
        return f' t="s"><v>{self.texts.setdefault(printable(value), len(self.texts))}</v></c>'

    def of_column(self, values: pd.Series) -> list[str]:
        """Empty where a value is missing."""
        if values.dtype == object:  # whose values may be lists, or equal though they differ in type
            pairs = zip(values.tolist(), values.isna().tolist(), strict=True)
            return ["" if missing else self.of_value(value) for value, missing in pairs]
        index, distinct = pd.factorize(values)
        return list(np.array([*map(self.of_value, distinct.tolist()), ""], object)[index].tolist())

    def shared_xml(self) -> str:
        texts = (_MISREAD.sub(lambda found: f"_x{ord(found[0]):04X}_", each[:MOST_CHARACTERS]) for each in self.texts)
        items = "".join(f'<si><t xml:space="preserve">{escape(each, quote=False)}</t></si>' for each in texts)
        return f'<sst xmlns="{_MAIN}">{items}</sst>'


def _letters(column: int) -> str:
    """A for 0, and AA for 26."""
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def _width(name: object, values: pd.Series) -> float:
    longest = max(map(len, [str(name), *(each for each in values.head(100) if isinstance(each, str))]))
    return min(max(longest + 2, WIDTH_RANGE[0]), WIDTH_RANGE[1]) + PADDING


def _sheet_xml(sheet: WorkbookSheet, cells: _Cells) -> str:
    columns = [cells.of_column(values) for _, values in sheet.table.items()]
    layout = ""
    if sheet.has_headings and columns:
        columns = [
            [_HEADING + cells.of_value(str(name)), *each] for name, each in zip(sheet.table, columns, strict=True)
        ]
        widths = "".join(
            f'<col min="{place}" max="{place}" width="{_width(*each)}" customWidth="1"/>'
            for place, each in enumerate(sheet.table.items(), 1)
        )
        layout = f"{_FROZEN_HEADINGS}<cols>{widths}</cols>"
    rows = [str(row + 1) for row in range(len(columns[0]) if columns else 0)]
    if sheet.note:
        columns += [[""] * len(rows), [_HEADING + cells.of_value(sheet.note)] + [""] * (len(rows) - 1)]
    addressed = [
        [f'<c r="{letters}{row}"{cell}' if cell else "" for row, cell in zip(rows, each, strict=True)]
        for letters, each in zip(map(_letters, range(len(columns))), columns, strict=True)
    ]
    data = "".join(f'<row r="{row}">{"".join(each)}</row>' for row, *each in zip(rows, *addressed, strict=True))
    extent = f'<dimension ref="A1:{_letters(max(len(columns) - 1, 0))}{max(len(rows), 1)}"/>'
    return f'<worksheet xmlns="{_MAIN}">{extent}{layout}<sheetData>{data}</sheetData></worksheet>'


def _relations_xml(kinds: dict[str, str]) -> str:
    """From one part to others, given by path. They are numbered from rId1."""
    items = "".join(
        f'<Relationship Id="rId{number}" Type="{_RELATIONS}/{kind}" Target="{path}"/>'
        for number, (path, kind) in enumerate(kinds.items(), 1)
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{items}</Relationships>'


def _types_xml(kinds: dict[str, str]) -> str:
    items = "".join(
        f'<Override PartName="/xl/{path}" ContentType="{_CONTENT}.{kind}+xml"/>'
        for path, kind in ({"workbook.xml": "sheet.main"} | kinds).items()
    )
    return (
        f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
        '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        f'<Default Extension="xml" ContentType="application/xml"/>{items}</Types>'
    )


def write_workbook(sheets: Sequence[WorkbookSheet], path: Path) -> None:
    """The file holds no date, so a rerun gives the same bytes."""
    cells = _Cells()
    contents = {f"worksheets/sheet{number}.xml": _sheet_xml(each, cells) for number, each in enumerate(sheets, 1)}
    kinds = dict.fromkeys(contents, "worksheet") | {"styles.xml": "styles", "sharedStrings.xml": "sharedStrings"}
    listed = "".join(
        f'<sheet name="{escape(each.name)}" sheetId="{number}" r:id="rId{number}"/>'
        for number, each in enumerate(sheets, 1)
    )
    contents |= {
        "workbook.xml": f'<workbook xmlns="{_MAIN}" xmlns:r="{_RELATIONS}">'
        f"<bookViews><workbookView/></bookViews><sheets>{listed}</sheets></workbook>",
        "_rels/workbook.xml.rels": _relations_xml(kinds),
        "styles.xml": _STYLES,
        "sharedStrings.xml": cells.shared_xml(),
    }
    parts = {
        "[Content_Types].xml": _types_xml(kinds),
        "_rels/.rels": _relations_xml({"xl/workbook.xml": "officeDocument"}),
    } | {f"xl/{name}": xml for name, xml in contents.items()}
    with ZipFile(path, "w") as archive:
        for name, xml in parts.items():
            declared = f'<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n{xml}'
            archive.writestr(ZipInfo(name), declared, ZIP_DEFLATED, COMPRESSION_LEVEL)
