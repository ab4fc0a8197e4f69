"""CSV and its kin, with any common separator."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

from rfzones.errors import InputError, listed
from rfzones.inputs import limits
from rfzones.inputs.tables.text import decode
from rfzones.inputs.tables.worksheet import HEADER_SEARCH_ROWS, Recognise, Row, Worksheet, guess_header, under_header

SEPARATORS = ",;\t|"
SAMPLE_CHARACTERS = 200_000


def read_delimited(path: Path, recognise: Recognise, encoding: str | None, header_row: int | None) -> Worksheet:
    text, notes = decode(path, encoding)
    limits.require_table_size(path.name, text.count("\n"))
    if declared := re.match(r'"?sep=(.)"?.*', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = _separator(text[:SAMPLE_CHARACTERS], recognise)
    sheet = under_header(path, _rows(path.name, text, separator), recognise, header_row)
    sheet.rows = _checking_lengths(sheet, sheet.rows, ends_cleanly=text.endswith("\n"))
    sheet.semicolons = separator == ";"
    sheet.notes += notes
    return sheet


def _separator(sample: str, recognise: Recognise) -> str:
    """The one that gives the likeliest header. Spaces separate only where nothing else does."""
    guesses = {}
    for separator in SEPARATORS:
        rows: list[list[str]] = []
        with suppress(InputError):
            rows.extend(islice(_rows("", sample, separator), HEADER_SEARCH_ROWS))
        guess = guess_header([cells[: limits.MAX_COLUMNS] for cells in rows], recognise)
        if guess and guess.names > 1:
            guesses[separator] = guess
    if not guesses:
        return max(SEPARATORS, key=sample.count) if re.search("[,;\t|]", sample) else " "
    return max(guesses, key=guesses.__getitem__)


def _lines(name: str, text: str, separator: str) -> Iterator[str]:
    for found in re.finditer(r".*\n|.+", text):
        line = found[0]
        if len(line) > SAMPLE_CHARACTERS:
            limits.require_table_size(name, 0, line.count(separator))
        yield line.strip() if separator == " " else line


def _rows(name: str, text: str, separator: str) -> Iterator[list[str]]:
    if separator != " " and '" ' in text:
        text = re.sub(rf'(?m)" +(?={re.escape(separator)}|$)', '"', text)
    reader = csv.reader(_lines(name, text, separator), delimiter=separator, skipinitialspace=True, strict=True)
    line = 0
    try:
        for cells in reader:
            line = reader.line_num
            yield list(map(str.strip, cells))
    except csv.Error:
        raise InputError(
            f"{name}, line {line + 1}: a quotation mark is not closed, or a cell is too long. "
            'Close it, and write a quotation mark inside quotes as "".'
        ) from None


def _checking_lengths(sheet: Worksheet, rows: Iterator[Row], ends_cleanly: bool) -> Iterator[Row]:
    """A row longer or shorter than the others may have its cells under the wrong names."""
    yield from rows
    named = max(index for index, name in enumerate(sheet.header, start=1) if name)
    lengths = {length for length, _, _ in sheet.shapes}
    short: list[int] = []
    for (length, unnamed, beyond), numbers in sheet.shapes.items():
        if beyond or (length > max(min(lengths), named) and (unnamed or length > len(sheet.header))):
            problem = (
                f"it has {length} cells, but the header names {named}. Name every column, and put quotes "
                "round a cell that holds the separator, such as a number with a decimal comma."
            )
            sheet.problems += [(number, f"{sheet.place(number)}: {problem}") for number in numbers]
        short += numbers if length < named else []
    if short and not ends_cleanly and short == [max(numbers[-1] for numbers in sheet.shapes.values())]:
        problem = "the file ends in the middle of this row. Copy it again, or give the row all its cells."
        sheet.problems.append((short[0], f"{sheet.place(short[0])}: {problem}"))
    elif short:
        listing = listed(list(map(str, sorted(short))), most=8)
        sheet.notes.append(f"{sheet.name}: the last cells of row {listing} are missing, and taken as empty.")
