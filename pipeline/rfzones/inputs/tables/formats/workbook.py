"""What all spreadsheets share: the choice of a sheet, merged cells, and damage."""

import struct
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from zipfile import BadZipFile

from rfzones.errors import InputError, suggestion
from rfzones.inputs.tables.source import FileSource
from rfzones.inputs.tables.table_file import TableFile
from rfzones.inputs.tables.worksheet import HEADER_SEARCH_ROWS, Recognise, Worksheet, guess_header, under_header

Merges = dict[int, list[tuple[int, int]]]
"""Cells merged downwards, as the first row's number -> (column index, last row's number)."""

_DAMAGE = (BadZipFile, zlib.error, struct.error, EOFError, OSError, SyntaxError, RuntimeError, AssertionError)


@dataclass(frozen=True)
class Tab:
    """One sheet of a workbook."""

    title: str
    visible: bool
    rows: Callable[[], Iterator[list[str]]]


def read_workbook(
    kind: str, tabs_of: Callable[[TableFile], list[Tab]], file: TableFile, source: FileSource, recognise: Recognise
) -> Worksheet:
    with _reading(file.name, kind):
        tabs = tabs_of(file)
        tab = _named(file.name, tabs, source.sheet) if source.sheet else _likeliest(file.name, tabs, recognise)

    def rows() -> Iterator[list[str]]:
        with _reading(file.name, kind):
            yield from tab.rows()

    sheet = under_header(file, rows(), recognise, source)
    sheet.typed = True
    if len(tabs) > 1 and not source.sheet:
        sheet.notes.append(f'{file.name}: only the sheet "{tab.title}" is read. `sheet` chooses another.')
    return sheet


def with_merges(rows: Iterable[list[str]], merges: Merges) -> Iterator[list[str]]:
    """A cell merged downwards fills its rows."""
    carried: list[tuple[int, int, str]] = []
    for number, cells in enumerate(rows, 1):
        carried = [merge for merge in carried if merge[1] >= number]
        for index, _, text in carried if any(cells) else ():
            cells += [""] * (index + 1 - len(cells))
            cells[index] = text
        carried += [(index, last, cells[index]) for index, last in merges.get(number, ()) if cells[index:]]
        yield cells


@contextmanager
def _reading(name: str, kind: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (*_DAMAGE, ArithmeticError, LookupError, TypeError, ValueError):
        raise InputError(f"{name} is damaged or is not an {kind} workbook. Save it again.") from None


def _named(name: str, tabs: list[Tab], title: str) -> Tab:
    titles = {tab.title.strip().lower(): tab for tab in tabs}
    if title.strip().lower() not in titles:
        raise InputError(f'{name} has no sheet "{title}". {suggestion(title, [tab.title for tab in tabs])}')
    return titles[title.strip().lower()]


def _likeliest(name: str, tabs: list[Tab], recognise: Recognise) -> Tab:
    """The only visible sheet that holds a table we can use."""
    visible = [tab for tab in tabs if tab.visible]
    if len(visible) == 1:
        return visible[0]
    filled, usable = [], []
    for tab in visible:
        if guess := guess_header(list(islice(tab.rows(), HEADER_SEARCH_ROWS)), recognise):
            filled += [tab] * guess.above_numbers
            usable += [tab] * (guess.known_names > 1)
    found = usable or filled or [tabs[0]]
    if len(found) > 1:
        titles = ", ".join(tab.title for tab in found)
        raise InputError(f"{name} has several sheets. Choose one with `sheet`: {titles}.")
    return found[0]
