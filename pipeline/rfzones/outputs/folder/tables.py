"""Each table as a CSV file, and all of them as one workbook. Users' text never becomes a formula."""

import io
import math
import re
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from xlsxwriter import Workbook
from xlsxwriter.worksheet import Worksheet

from rfzones.arrays import Ints
from rfzones.outputs.text import file_names, printable

WORKBOOK_ROWS = 10_000
SHEET_NAME_LENGTH = 26
FIXED_DATE = datetime(2000, 1, 1)  # so that a rerun gives the same bytes
WORST_FIRST = {  # the first of these columns that a table has decides which rows are kept
    "headroom_db": (1, "least headroom"),
    "margin_db": (1, "least margin"),
    "margin_alone_db": (1, "least margin"),
    "remaining_percent": (1, "least budget left"),
    "received_power_dbw": (-1, "highest received power"),
    "buffer_km": (-1, "widest buffer"),
    "exceedance_km2": (-1, "largest area in exceedance"),
    "dominant_km2": (-1, "largest area dominated"),
    "mean_interference_pw": (-1, "most interference"),
    "distance_km": (-1, "greatest distance"),
}
FORMULA = re.compile(r"[\t\r]|\s*[=+\-@]")
SIGNED_NUMBER = re.compile(r"[+-][0-9]+(\.[0-9]+)?")


def csv_names(tables: Mapping[str, pd.DataFrame]) -> dict[str, str]:
    """The file that holds each table."""
    return {name: f"{stem}.csv" for name, stem in zip(tables, file_names(tables), strict=True)}


def worst_rows(table: pd.DataFrame, count: int) -> tuple[pd.DataFrame, str]:
    """At most `count` rows and, if some were left out, the words that say which were kept."""
    if len(table) <= count:
        return table, ""
    words = f"the first {count:,} of {len(table):,} rows"
    if column := _ranking_column(table):
        words = f"the {count:,} of {len(table):,} rows with the {WORST_FIRST[column][1]}"
    words += ", those that do not pass first" if _verdict_rank(table).any() else ""
    return tightest_first(table).iloc[:count], words


def tightest_first(table: pd.DataFrame) -> pd.DataFrame:
    """Exceedances, then unknown verdicts, then passes; each from the worst."""
    key = np.zeros(len(table))
    if column := _ranking_column(table):
        values = pd.to_numeric(table[column], errors="coerce").to_numpy(dtype=float, na_value=np.nan)
        # A zone has no buffer when none is wide enough; an unknown margin ranks before any pass.
        missing = np.full(len(table), -np.inf if column == "buffer_km" else 0.0)
        if column == "headroom_db" and "verdict" in table:  # no power changes the verdict
            missing = np.where(table["verdict"].isin(["pass"]), np.inf, -np.inf)
        key = np.where(np.isnan(values), missing, WORST_FIRST[column][0] * values)
    return table.iloc[np.lexsort((key, _verdict_rank(table)))]


def _ranking_column(table: pd.DataFrame) -> str | None:
    return next((column for column in WORST_FIRST if column in table), None)


def _verdict_rank(table: pd.DataFrame) -> Ints:
    if "verdict" not in table:
        return np.zeros(len(table), int)
    return -2 * table["verdict"].isin(["exceeds"]).to_numpy() - table["verdict"].isin(["unknown"]).to_numpy()


def write_tables(tables: Mapping[str, pd.DataFrame], folder: Path) -> None:
    for name, file_name in csv_names(tables).items():
        write_csv(tables[name], folder / file_name)
    if tables:
        (folder / "tables.xlsx").write_bytes(_workbook(tables))


def write_csv(table: pd.DataFrame, path: Path) -> None:
    _defused(table).to_csv(path, index=False, encoding="utf-8", lineterminator="\r\n")


def _defused(table: pd.DataFrame) -> pd.DataFrame:
    """The table with an apostrophe before any text that a spreadsheet would run."""
    table = table.copy(deep=False)
    for name in table.select_dtypes(exclude=["number", "bool"]):
        column = table[name].astype(object)
        texts = {value for value in column.tolist() if isinstance(value, str)}
        if changes := {text: _as_text(text) for text in texts if _as_text(text) != text}:
            table[name] = [changes.get(value, value) if isinstance(value, str) else value for value in column]
    return table


def _as_text(text: str) -> str:
    return printable("'" + text if FORMULA.match(text) and not SIGNED_NUMBER.fullmatch(text) else text)


def _workbook(tables: Mapping[str, pd.DataFrame]) -> bytes:
    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as workbook:
        workbook.set_properties({"created": FIXED_DATE})
        bold = workbook.add_format({"bold": True, "bottom": 1})
        *sheet_names, notes_name = file_names([*tables, "notes"], SHEET_NAME_LENGTH)
        notes = []
        for (name, file_name), sheet_name in zip(csv_names(tables).items(), sheet_names, strict=True):
            table, kept = worst_rows(tables[name], WORKBOOK_ROWS)
            sheet = workbook.add_worksheet(sheet_name)
            _fill_sheet(sheet, table, bold)
            if kept:
                notes.append(f"Sheet {sheet_name} holds only {kept}; {file_name} has them all.")
                sheet.write_string(0, len(table.columns) + 1, notes[-1], bold)
        if notes:
            workbook.add_worksheet(notes_name).write_column(0, 0, notes)
    return content.getvalue()


def _fill_sheet(sheet: Worksheet, table: pd.DataFrame, bold: object) -> None:
    sheet.freeze_panes(1, 0)
    for column, (name, values) in enumerate(table.items()):
        sheet.write_string(0, column, printable(name), bold)
        longest = max((len(value) for value in values.head(100) if isinstance(value, str)), default=0)
        sheet.set_column(column, column, min(max(len(str(name)), longest, 10) + 2, 60))
        for row, (value, missing) in enumerate(zip(values.tolist(), values.isna().tolist(), strict=True), 1):
            if not missing:
                _write_cell(sheet, row, column, value)


def _write_cell(sheet: Worksheet, row: int, column: int, value: Any) -> None:
    if isinstance(value, bool | np.bool_):
        sheet.write_boolean(row, column, value)
    elif isinstance(value, int | float | np.number) and math.isfinite(value):
        sheet.write_number(row, column, value)
    elif (text := printable(value)).startswith("<r>"):  # XlsxWriter would take it for its own markup
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:])
    else:
        sheet.write_string(row, column, text)
