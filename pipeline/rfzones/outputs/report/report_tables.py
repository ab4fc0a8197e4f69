"""Tables cut to what a page can hold, with their values in words."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from rfzones.outputs import wording
from rfzones.outputs.folder.tables import csv_names, tightest_first, worst_rows
from rfzones.outputs.report.distributions import DISTRIBUTIONS, digest
from rfzones.outputs.result import ResultContent
from rfzones.outputs.text import buffer_text, heading, is_number, shortened, shown

MAIN_ROWS, DETAIL_ROWS = 100, 12
ROWS = {"bands": 15}  # each station's worst is among the receivers
PAGE_COLUMNS = 9
CELL_LENGTH, PROSE_LENGTH, UNBROKEN_LENGTH = 600, 100, 14
# What answers the question, in order: a table's name, the summary's key for the same thing, and its title.
MAIN = (
    ("zones", "zones", "Zones"),
    ("findings", "findings", "Receivers already over a limit, or unknown"),
    ("plan", "assignments", "Assignments"),
    ("remedies", "remedies", "Remedies, the most useful first"),
    ("separation", "separations", "Separation distances"),
    ("routes", "routes", "Routes"),
    ("objectives", "objectives", "Noise objectives"),
    ("receivers", "receivers", "Receivers"),
    ("bands", "bands", "Stations' bands"),
    ("levels", "levels", "Interference levels"),
    ("fading", "fading", "Independent and common fading"),
    ("deployments", "deployments", "Deployments"),
    ("distribution", "distribution", "Distribution of the interference"),
    ("regions", "regions", "Regions"),
    ("budgets", "budgets", "Remaining budgets"),
    ("deciding", "deciding", "Assumed figures that decide a verdict"),
    ("spectra", "spectra", "Masks and filters in use"),
)
DETAILS = {
    "links": "Links",
    "static_worst_case": "Static worst case (Report RS.2537)",
    "events": "Events over a limit",
    "buffers": "Required distance by azimuth",
    "rotation": "Rotating antennas",
    "channels": "Requests on each channel",
    "emitters": "Emitters",
    "sources": "Sources of the harm",
}
IN_OWN_ORDER = ("fading", "remedies", "separation", "hops", "variants")  # the others, tightest first
NEGLIGIBLE_PERCENT = 0.01
VERDICT_WORDS = {"plan": wording.DECISIONS, "separation": wording.VERDICTS | {"exceeds": "keep apart"}}
KEY_COLUMNS = (
    "id",
    "emitter",
    "receiver",
    "request",
    "route",
    "name",
    "criterion",
    "station",
    "band",
    "system",
    "sensor",
    "start_s",
)


@dataclass(frozen=True)
class Cell:
    text: str
    kind: str  # its class in the page: number, word, a verdict, or nothing


@dataclass(frozen=True)
class ColumnBlock:
    """As many columns as fit across a page."""

    headings: list[Cell]
    rows: list[list[Cell]]


@dataclass(frozen=True)
class ReportTable:
    name: str
    title: str
    note: str
    blocks: list[ColumnBlock]


def report_tables(result: ResultContent) -> tuple[list[ReportTable], list[ReportTable]]:
    """The tables that answer the question, and those that support it."""
    summary, files = result.summary, csv_names(result.tables)
    main = [
        page_table(key, title, _frame([summary[key]]), "summary.json")
        for key, title in (("worst", "Worst place"), ("plan", "Plan"))
        if summary.get(key)
    ]
    for name, key, title in MAIN:
        if name in ("receivers", "bands") and summary.get("analysis") == "exclusion":
            title += ", without the candidate"
            if not any(entry.get("dominant_emitter") for entry in summary.get("receivers", ())):
                continue  # with no emitters there is nothing to pass
        if name in result.tables:
            main.append(page_table(name, title, result.tables[name], files[name], ROWS.get(name, MAIN_ROWS)))
        elif summary.get(key):
            main.append(page_table(name, title, _frame(summary[key]), "summary.json"))
    others = [name for name in result.tables if name not in {name for name, _, _ in MAIN}]
    others.sort(key=lambda name: [*DETAILS, name].index(name))
    details = [
        page_table(name, DETAILS.get(name, heading(name)), result.tables[name], files[name], DETAIL_ROWS)
        for name in others
    ]
    return [table for table in main if table.blocks], [table for table in details if table.blocks]


def _frame(entries: Sequence[Mapping[str, Any]]) -> pd.DataFrame:
    """The summary's entries as rows; one with `objectives` has a row for each."""
    rows = [
        {key: value for key, value in entry.items() if key not in ("rasters", "objectives", "bands")} | objective
        for entry in entries
        for objective in entry.get("objectives") or [{}]
    ]
    return pd.DataFrame(rows, dtype=object)


def page_table(name: str, title: str, table: pd.DataFrame, source: str, limit: int = MAIN_ROWS) -> ReportTable:
    if name in DISTRIBUTIONS and len(table):
        return _distribution_table(name, title, table, source)
    table, left_out = _without_noise(name, table)
    table, kept = worst_rows(table, limit)
    if name not in IN_OWN_ORDER:
        table = tightest_first(table)
    said = [f"These are {kept}"] * bool(kept) + [left_out] * bool(left_out)
    note = f"{'. '.join(said)}; {source} has them all." if said else ""
    table = table.dropna(axis="columns", how="all")
    records = table.astype(object).where(table.notna(), None).to_dict("records")
    names = list(table.columns)
    if {"margin_db", "headroom_db"} <= set(names):
        names.remove("headroom_db")
        names.insert(names.index("margin_db") + 1, "headroom_db")
    if "truncated" in names and {"buffer_km", "distance_km", "area_km2"} & set(names):
        names.remove("truncated")  # the figures say "at least" instead
    columns = {column: [_cell(record, column, name) for record in records] for column in names}
    return ReportTable(name, title, note, _blocks(columns) if records else [])


def _distribution_table(name: str, title: str, table: pd.DataFrame, source: str) -> ReportTable:
    rows, note = digest(table, source)
    labels = rows.index.to_frame(index=False)
    quantities = labels.pop("quantity")
    columns = {str(key): [_cell({key: each}, str(key), name) for each in values] for key, values in labels.items()}
    columns["quantity"] = [Cell(heading(each), "word") for each in quantities]
    for percent, values in rows.items():
        columns[f"{shown(percent, 'time_percent')} %"] = [
            Cell(shown(value, quantity), "number") for value, quantity in zip(values, quantities, strict=True)
        ]
    return ReportTable(name, title, note, [_block(columns)])


def _without_noise(name: str, table: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """What tells the reader something, and the words for any rows that do not."""
    if name in ("levels", "objectives") and "criterion" in table:  # which names its percentage
        return table.drop(columns="time_percent", errors="ignore"), ""
    if name == "bands":
        return table.drop(columns=["type", "allowed_i0_n0"], errors="ignore"), ""
    if name in ("receivers", "zones", "worst"):  # a station's criterion names its band
        is_in_case = "type" in table and len(table) > 4 and table["type"].nunique() == 1
        return table.drop(columns=["band", *["type"] * is_in_case], errors="ignore"), ""
    if name == "channels" and "allowed" in table:
        words = "" if table["allowed"].all() else "Channels not applied for are left out"
        return table[table["allowed"]].drop(columns="allowed"), words
    if name == "budgets" and "used_with_plan_percent" in table:
        unused = table["used_with_plan_percent"] < NEGLIGIBLE_PERCENT
        return table[~unused], f"Limits of which under {NEGLIGIBLE_PERCENT:g} % is used are left out" * bool(
            unused.any()
        )
    return table, ""


def _cell(record: Mapping[Any, Any], column: str, table_name: str) -> Cell:
    value, truncated = record[column], bool(record.get("truncated"))
    if column.startswith("verdict") and value in wording.VERDICTS:
        return Cell(VERDICT_WORDS.get(table_name, wording.VERDICTS)[value], value)
    if not is_number(value):
        text = shortened(shown(value, column), CELL_LENGTH)
        return Cell(text, "none" if value is None else "word" if len(text) <= UNBROKEN_LENGTH else "")
    if column == "buffer_km" or (column == "distance_km" and "truncated" in record):
        return Cell(buffer_text(value, truncated).removesuffix(" km"), "number")
    return Cell(("at least " if truncated and column == "area_km2" else "") + shown(value, column), "number")


def _blocks(columns: dict[str, list[Cell]]) -> list[ColumnBlock]:
    """A wide table with few rows is turned on its side; one with many is split, repeating its ids.

    Beside many figures, sentences get a block of their own.
    """
    names = list(columns)
    prose = [name for name in names[1:] if any(len(cell.text) > PROSE_LENGTH for cell in columns[name])]
    if prose and len(names) - len(prose) > PAGE_COLUMNS // 2:
        said = _block({name: columns[name] for name in (names[0], *prose)})
        rows = [row for row in said.rows if any(cell.text != shown(None) for cell in row[1:])]
        figures = {name: cells for name, cells in columns.items() if name not in prose}
        return [*_blocks(figures), ColumnBlock(said.headings, rows)]
    if len(names) <= PAGE_COLUMNS:
        return [_block(columns)]
    if len(columns[names[0]]) <= 4:
        first, *rows = (
            [Cell(heading(name), "label"), *(Cell(c.text, f"{c.kind} turned") for c in cells)]
            for name, cells in columns.items()
        )
        return [ColumnBlock(first, rows)]
    keys = [name for name in names[:2] if name in KEY_COLUMNS] or names[:1]
    keys += ["band"] * (names[2] == "band")
    rest = [name for name in names if name not in keys]
    count = math.ceil(len(rest) / (PAGE_COLUMNS - len(keys)))
    size = math.ceil(len(rest) / count)
    return [_block({n: columns[n] for n in keys + rest[i * size : (i + 1) * size]}) for i in range(count)]


def _block(columns: dict[str, list[Cell]]) -> ColumnBlock:
    headings, aligned = [], []
    for name, cells in columns.items():
        kind = "number" if any(cell.kind == "number" for cell in cells) else ""
        headings.append(Cell(heading(name), kind))
        aligned.append([Cell(cell.text, kind) if cell.kind == "none" else cell for cell in cells])
    return ColumnBlock(headings, [list(row) for row in zip(*aligned, strict=True)])
