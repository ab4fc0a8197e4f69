"""Each table as a CSV file, and all of them as one workbook. Users' text never becomes a formula."""

import csv
import re
from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from rfzones.arrays import Ints
from rfzones.outputs.folder.workbook import WorkbookSheet, write_workbook
from rfzones.outputs.text import file_names, printable

WORKBOOK_ROWS = 10_000
SHEET_NAME_LENGTH = 26
CSV_ROWS_AT_ONCE = 50_000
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
        write_workbook(_sheets(tables), folder / "tables.xlsx")


def write_csv(table: pd.DataFrame, path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(table.columns)
        for first in range(0, len(table), CSV_ROWS_AT_ONCE):
            columns = table.iloc[first : first + CSV_ROWS_AT_ONCE].items()
            writer.writerows(zip(*(_fields(values) for _, values in columns), strict=True))


def _fields(values: pd.Series) -> Iterable[object]:
    """A column as it is written. Each distinct number or text is put into words once."""
    if values.dtype == np.float64:
        index, bits = pd.factorize(values.to_numpy().view(np.int64))  # which tells −0 from 0
        numbers = bits.view(np.float64)
        texts = np.where(np.isnan(numbers), "", np.array(list(map(repr, numbers.tolist())), object))
        return list(texts[index].tolist())
    if values.dtype.kind in "fmM":  # NumPy and pandas know how few digits these need
        return np.where(values.isna(), "", values.astype(str).to_numpy(object))
    cells: list[object] = np.where(values.isna(), "", values.to_numpy(object)).tolist()
    candidates = cells if values.dtype == object else set(cells)  # any object may be a list
    words = {each for each in candidates if isinstance(each, str)}
    changes = {text: _as_text(text) for text in words if _as_text(text) != text}
    return [changes.get(each, each) if isinstance(each, str) else each for each in cells] if changes else cells


def _as_text(text: str) -> str:
    """With an apostrophe before it, if a spreadsheet would run it."""
    return printable("'" + text if FORMULA.match(text) and not SIGNED_NUMBER.fullmatch(text) else text)


def _sheets(tables: Mapping[str, pd.DataFrame]) -> list[WorkbookSheet]:
    *sheet_names, notes_name = file_names([*tables, "notes"], SHEET_NAME_LENGTH)
    sheets = []
    for (name, file_name), sheet_name in zip(csv_names(tables).items(), sheet_names, strict=True):
        table, kept = worst_rows(tables[name], WORKBOOK_ROWS)
        note = f"Sheet {sheet_name} holds only {kept}; {file_name} has them all." if kept else ""
        sheets.append(WorkbookSheet(sheet_name, table, note))
    if notes := [each.note for each in sheets if each.note]:
        sheets.append(WorkbookSheet(notes_name, pd.DataFrame(notes), has_headings=False))
    return sheets
