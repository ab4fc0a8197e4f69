import csv

import numpy as np
import openpyxl
import pandas as pd
import pytest

from rfzones.outputs.folder import tables
from rfzones.outputs.folder.tables import worst_rows, write_tables

FORMULAS = ["=1+1", "+A1", "-A1", "@SUM(A1)", "\t=1", " =1", "-1+1"]
PLAIN = [
    "007",
    "-5",
    "NA",
    "Zürich 北京",
    'a,"b"\nc',
    "a\r=1",
    "<r><t>x</t></r>",
    "http://example.org",
    "{=1}",
]


@pytest.mark.parametrize("dtype", ["str", "category", object])
def test_text_never_becomes_a_formula(tmp_path, dtype):
    table = pd.DataFrame({"id": pd.Series(FORMULAS + PLAIN, dtype=dtype), "margin_db": -1.5})
    write_tables({"links": table}, tmp_path)
    with (tmp_path / "links.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["id"] for row in rows] == [f"'{text}" for text in FORMULAS] + PLAIN
    assert {row["margin_db"] for row in rows} == {"-1.5"}
    cells = openpyxl.load_workbook(tmp_path / "tables.xlsx")["links"]["A"][1:]
    assert [cell.value.replace("_x000D_", "\r") for cell in cells] == FORMULAS + PLAIN
    assert {cell.data_type for cell in cells} == {"s"}
    assert table["id"].tolist() == FORMULAS + PLAIN


def test_missing_values_and_empty_tables(tmp_path):
    table = pd.DataFrame({"a": [np.nan, np.inf, 0.1], "b": [None, True, "x"], "c": pd.array([1, None, 3])})
    write_tables({"odd": table, "none": pd.DataFrame(), "bare": pd.DataFrame(columns=["id"])}, tmp_path)
    workbook = openpyxl.load_workbook(tmp_path / "tables.xlsx")
    assert list(workbook["odd"].values)[1:] == [(None, None, 1), ("inf", True, None), (0.1, "x", 3)]
    assert (tmp_path / "bare.csv").read_text() == "id\n"


def test_a_long_table_is_whole_in_csv_and_cut_to_its_worst_in_the_workbook(tmp_path, monkeypatch):
    monkeypatch.setattr(tables, "WORKBOOK_ROWS", 3)
    write_tables({"channels": pd.DataFrame({"margin_db": np.arange(50.0, -1, -1)})}, tmp_path)
    assert len(pd.read_csv(tmp_path / "channels.csv")) == 51
    workbook = openpyxl.load_workbook(tmp_path / "tables.xlsx")
    assert [cell.value for cell in workbook["channels"]["A"][1:]] == [0, 1, 2]
    assert "only the 3 of 51 rows with the least margin; channels.csv" in workbook["notes"]["A1"].value


def test_unknown_rows_are_kept_before_passing_ones():
    verdicts = ["pass", "unknown", "exceeds", "unknown", "pass"]
    table = pd.DataFrame({"verdict": verdicts, "margin_db": [0, None, -2, 40, 3]})
    assert worst_rows(table, 3)[0]["verdict"].tolist() == ["exceeds", "unknown", "unknown"]


def test_refusals_are_kept_before_grants_whatever_their_margin_alone():
    table = pd.DataFrame({"verdict": ["pass", "exceeds", "pass"], "margin_alone_db": [2, 9, 1]})
    assert worst_rows(table, 2)[0].index.tolist() == [1, 2]


def test_a_zone_with_no_buffer_is_kept_first():
    assert worst_rows(pd.DataFrame({"buffer_km": [5, None, 9]}), 2)[0].index.tolist() == [1, 2]
