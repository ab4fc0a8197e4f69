"""Excel 97-2003 workbooks."""

from collections.abc import Iterator
from functools import partial
from io import StringIO
from typing import Any

from rfzones.errors import InputError
from rfzones.inputs.tables.formats.number_formats import cell_shown
from rfzones.inputs.tables.formats.table_format import TableFormat
from rfzones.inputs.tables.formats.workbook import Merges, Tab, read_workbook, with_merges
from rfzones.inputs.tables.table_file import TableFile


def _tabs(file: TableFile) -> list[Tab]:
    import xlrd

    try:
        book = xlrd.open_workbook(file_contents=file.read_bytes(), formatting_info=True, logfile=StringIO())
    except (xlrd.XLRDError, xlrd.compdoc.CompDocError):
        raise InputError(
            f"{file.name} is damaged, protected by a password or not an XLS workbook. Save it again as XLSX or CSV."
        ) from None
    return [Tab(sheet.name, not sheet.visibility, partial(_rows, book, sheet)) for sheet in book.sheets()]


def _rows(book: Any, sheet: Any) -> Iterator[list[str]]:
    merges: Merges = {}
    for top, bottom, left, _ in sheet.merged_cells:
        merges.setdefault(top + 1, []).append((left, bottom))
    return with_merges(([_cell(book, cell) for cell in row] for row in sheet.get_rows()), merges)


def _cell(book: Any, cell: Any) -> str:
    import xlrd

    if cell.ctype == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code[cell.value])
    if cell.value == "":
        return ""
    value = bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value
    if cell.ctype == xlrd.XL_CELL_DATE:
        value = xlrd.xldate_as_datetime(value, book.datemode)
    number_format = book.format_map.get(book.xf_list[cell.xf_index].format_key)
    return cell_shown(value, (number_format and number_format.format_str) or "General")


# By content alone: many a "download as Excel" names a web page or plain text .xls.
XLS = TableFormat(
    ("xls",),
    partial(read_workbook, "XLS", _tabs),
    has_content=lambda start: start.startswith(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"),
)
