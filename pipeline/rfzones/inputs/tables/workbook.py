"""Excel workbooks, with each cell as the text that it shows."""

import re
import warnings
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from io import BytesIO
from itertools import islice, repeat
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import openpyxl
from openpyxl.utils import range_boundaries

from rfzones.errors import InputError, suggestion
from rfzones.inputs import limits
from rfzones.inputs.tables.numbers import typed_text
from rfzones.inputs.tables.worksheet import HEADER_SEARCH_ROWS, Recognise, Worksheet, guess_header, under_header

_DAMAGE = (
    BadZipFile,
    zlib.error,
    EOFError,
    OSError,
    SyntaxError,
    RuntimeError,
    LookupError,
    TypeError,
    ValueError,
)


def read_workbook(path: Path, recognise: Recognise, sheet_name: str | None, header_row: int | None) -> Worksheet:
    limits.require_archive(path)
    with _reading(path):
        book = _open(path, saved_values=True)
        title = _named(path, book, sheet_name) if sheet_name else _likeliest(path, book, recognise)
    sheet = under_header(path, _rows(path, book[title]), recognise, header_row)
    sheet.typed = True
    if len(book.worksheets) > 1 and not sheet_name:
        sheet.notes.append(f'{path.name}: only the sheet "{title}" is read. `sheet` chooses another.')
    return sheet


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _DAMAGE:
        raise InputError(f"{path.name} is damaged or is not an XLSX workbook. Save it again.") from None


def _open(path: Path, saved_values: bool) -> Any:
    with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which we do not use
        book = openpyxl.load_workbook(BytesIO(path.read_bytes()), read_only=True, data_only=saved_values)
    for worksheet in book.worksheets:
        worksheet.reset_dimensions()  # some writers state too small a size, which would hide rows
    return book


def _named(path: Path, book: Any, name: str) -> str:
    titles = {worksheet.title.strip().lower(): worksheet.title for worksheet in book.worksheets}
    if name.strip().lower() not in titles:
        raise InputError(f'{path.name} has no sheet "{name}". {suggestion(name, titles.values())}')
    return titles[name.strip().lower()]


def _likeliest(path: Path, book: Any, recognise: Recognise) -> str:
    """The only visible sheet that holds a table we can use."""
    visible = [worksheet for worksheet in book.worksheets if worksheet.sheet_state == "visible"]
    if len(visible) == 1:
        return visible[0].title
    filled, usable = [], []
    for worksheet in visible:
        with closing(worksheet.iter_rows()) as rows:
            first = [list(map(_shown, row)) for row in islice(rows, HEADER_SEARCH_ROWS)]
        if guess := guess_header(first, recognise):
            filled += [worksheet.title] * guess.above_numbers
            usable += [worksheet.title] * (guess.known_names > 1)
    titles = usable or filled or [book.worksheets[0].title]
    if len(titles) > 1:
        raise InputError(f"{path.name} has several sheets. Choose one with `sheet`: {', '.join(titles)}.")
    return titles[0]


def _rows(path: Path, worksheet: Any) -> Iterator[list[str]]:
    with _reading(path):
        merges, has_formulas = _layout(path, worksheet)
        formulas = _open(path, saved_values=False)[worksheet.title].iter_rows() if has_formulas else repeat(())
        carried: list[tuple[int, int, str]] = []
        for number, (row, formula_row) in enumerate(zip(worksheet.iter_rows(), formulas, strict=False), 1):
            cells = list(map(_shown, row))
            for index, cell in enumerate(formula_row):
                if cell.data_type == "f" and row[index].value is None and row[index].data_type == "n":
                    cells[index] = cell.value if isinstance(cell.value, str) else "="
            carried = [merge for merge in carried if merge[1] >= number]
            for index, _, text in carried if any(cells) else ():
                cells += [""] * (index + 1 - len(cells))
                cells[index] = text
            carried += [(index, last, cells[index]) for index, last in merges.get(number, ()) if cells[index:]]
            yield cells


def _layout(path: Path, worksheet: Any) -> tuple[dict[int, list[tuple[int, int]]], bool]:
    """Cells merged downwards, as first row -> (column index, last row), and whether there are formulas.

    openpyxl's streaming reader shows neither, and both would pass for empty cells.
    """
    with worksheet._get_source() as source:
        xml = source.read()
    limits.require_table_size(path.name, xml.count(b"</row>"))
    merges: dict[int, list[tuple[int, int]]] = {}
    for cells in re.findall(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"', xml):
        column, first, _, last = range_boundaries(cells.decode())
        merges.setdefault(first, []).append((column - 1, last))
    return merges, re.search(rb"<(\w+:)?f[ >]", xml) is not None


def _shown(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value).strip().removesuffix(" 00:00:00")
    pattern = cell.number_format
    if pattern.endswith("%"):
        return f"{value * 100:.12g}%"
    if pattern.startswith("00") and not pattern.strip("0") and value == int(value):
        return str(int(value)).zfill(len(pattern))
    return str(value) if isinstance(value, int) else typed_text(value)
