"""Excel workbooks."""

import re
import warnings
from collections.abc import Iterator
from functools import partial
from io import BytesIO
from itertools import repeat
from typing import Any

from rfzones.inputs import limits
from rfzones.inputs.tables.formats.number_formats import cell_shown
from rfzones.inputs.tables.formats.table_format import TableFormat
from rfzones.inputs.tables.formats.workbook import Merges, Tab, read_workbook, with_merges
from rfzones.inputs.tables.table_file import TableFile


def _tabs(file: TableFile) -> list[Tab]:
    raw = file.read_bytes()
    with limits.open_archive(file.name, raw):  # for its size
        pass
    return [
        Tab(worksheet.title, worksheet.sheet_state == "visible", partial(_rows, file.name, raw, worksheet))
        for worksheet in _open(raw, saved_values=True).worksheets
    ]


def _open(raw: bytes, saved_values: bool) -> Any:
    import openpyxl

    with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which we do not use
        book = openpyxl.load_workbook(BytesIO(raw), read_only=True, data_only=saved_values)
    for worksheet in book.worksheets:
        worksheet.reset_dimensions()  # some writers state too small a size, which would hide rows
    return book


def _rows(name: str, raw: bytes, worksheet: Any) -> Iterator[list[str]]:
    merges, has_formulas = _layout(name, worksheet)
    formulas = _open(raw, saved_values=False)[worksheet.title].iter_rows() if has_formulas else repeat(())
    return with_merges(map(_cells, worksheet.iter_rows(), formulas), merges)


def _cells(row: tuple[Any, ...], formula_row: tuple[Any, ...]) -> list[str]:
    cells = ["" if cell.value is None else cell_shown(cell.value, cell.number_format) for cell in row]
    for index, cell in enumerate(formula_row):
        if cell.data_type == "f" and row[index].value is None and row[index].data_type == "n":
            cells[index] = cell.value if isinstance(cell.value, str) else "="
    return cells


def _layout(name: str, worksheet: Any) -> tuple[Merges, bool]:
    """The merged cells, and whether there are formulas.

    openpyxl's streaming reader shows neither, and both would pass for empty cells.
    """
    from openpyxl.utils import range_boundaries

    with worksheet._get_source() as source:
        xml = source.read()
    limits.require_table_size(name, xml.count(b"</row>"))
    merges: Merges = {}
    for cells in re.findall(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"', xml):
        column, first, _, last = range_boundaries(cells.decode())
        merges.setdefault(first, []).append((column - 1, last))
    return merges, re.search(rb"<(\w+:)?f[ >]", xml) is not None


XLSX = TableFormat(
    ("xlsx",),
    partial(read_workbook, "XLSX", _tabs),
    ("xlsx", "xlsm"),
    lambda start: start.startswith(b"PK") and re.search(rb"xl/(work|_rels|theme)[\w/.]*\.xml", start) is not None,
    zipped=True,
)
