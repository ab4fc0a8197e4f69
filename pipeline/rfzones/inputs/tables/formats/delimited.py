"""CSV and its kin, with any common separator."""

import csv
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from io import StringIO
from itertools import chain, islice

from rfzones.errors import InputError, listed
from rfzones.inputs import limits
from rfzones.inputs.tables.formats.table_format import TableFormat
from rfzones.inputs.tables.source import FileSource
from rfzones.inputs.tables.table_file import CHUNK_BYTES, TableFile
from rfzones.inputs.tables.text import DecodedText
from rfzones.inputs.tables.worksheet import HEADER_SEARCH_ROWS, Recognise, Row, Worksheet, guess_header, under_header

SEPARATORS = ",;\t|"
SAMPLE_CHARACTERS = 200_000


def _read(file: TableFile, source: FileSource, recognise: Recognise) -> Worksheet:
    """The file is never held whole, so that a register takes the memory only of the rows that are kept."""
    limits.require_table_size(file.name, sum(chunk.count(b"\n") for chunk in file.chunks()))
    text = DecodedText(file.name, file.chunks, source.encoding)
    blocks = text.blocks()
    start = next(blocks, "")
    if declared := re.match(r'"?sep=(.)"?.*', start, re.IGNORECASE):
        separator, start = declared[1], start[declared.end() :]
    else:
        separator = _separator(start[:SAMPLE_CHARACTERS], recognise, source.numbered())
    sheet = under_header(file, _rows(file.name, chain([start], blocks), separator), recognise, source)
    sheet.rows = _checking_lengths(sheet, sheet.rows, text)
    sheet.semicolons = separator == ";"
    sheet.notes += text.notes
    return sheet


def _separator(sample: str, recognise: Recognise, numbered: list[int]) -> str:
    """The one that gives the likeliest header. Spaces separate only where nothing else does."""
    guesses, wide_enough = {}, {}
    for separator in SEPARATORS:
        rows: list[list[str]] = []
        with suppress(InputError):
            rows.extend(islice(_rows("", [sample], separator), HEADER_SEARCH_ROWS))
        guess = guess_header([cells[: limits.MAX_COLUMNS] for cells in rows], recognise)
        if guess and guess.names > 1:
            guesses[separator] = guess
        wide_enough[separator] = sum(len(cells) > max([1, *numbered]) for cells in rows)
    if numbered and any(wide_enough.values()) and not any(guess.known_names > 1 for guess in guesses.values()):
        return max(reversed(SEPARATORS), key=wide_enough.__getitem__)  # a comma last: it may be a decimal mark
    if not guesses:
        return max(SEPARATORS, key=sample.count) if re.search("[,;\t|]", sample) else " "
    return max(guesses, key=guesses.__getitem__)


def _lines(name: str, block: str, separator: str) -> Iterable[str]:
    if len(block) > 2 * CHUNK_BYTES:  # only a very long line makes it so
        limits.require_table_size(name, 0, max(line.count(separator) for line in block.split("\n")))
    if separator == " ":
        return map(str.strip, StringIO(block, newline="\n"))
    if '" ' in block:
        block = re.sub(rf'(?m)" +(?={re.escape(separator)}|$)', '"', block)
    return StringIO(block, newline="\n")


def _rows(name: str, blocks: Iterable[str], separator: str) -> Iterator[list[str]]:
    lines = chain.from_iterable(_lines(name, block, separator) for block in blocks)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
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


def _checking_lengths(sheet: Worksheet, rows: Iterator[Row], text: DecodedText) -> Iterator[Row]:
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
    if short and not text.ends_cleanly and short == [max(numbers[-1] for numbers in sheet.shapes.values())]:
        problem = "the file ends in the middle of this row. Copy it again, or give the row all its cells."
        sheet.problems.append((short[0], f"{sheet.place(short[0])}: {problem}"))
    elif short:
        listing = listed(list(map(str, sorted(short))), most=8)
        sheet.notes.append(f"{sheet.name}: the last cells of row {listing} are missing, and taken as empty.")


DELIMITED = TableFormat(("csv", "tsv"), _read)
