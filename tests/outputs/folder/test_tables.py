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


def mixed_table(rows):
    random = np.random.default_rng(17)
    numbers = random.normal(size=rows) * 10.0 ** random.integers(-30, 30, rows)
    numbers[:5] = 0.0, -0.0, np.nan, -np.inf, 1e16
    return pd.DataFrame(
        {
            "double": numbers,
            "single": numbers.astype(np.float32),
            "whole": random.integers(-9, 9, rows),
            "optional": pd.array(np.resize([1, None], rows), "Int64"),
            "flag": numbers > 0,
            "text": pd.array(np.resize(["a,b", None, ' "c" & <d> ', "_x0041_"], rows), "str"),
            "anything": ([True, 1, 1.0, None, np.float64(0.1), [1, 2]] * rows)[:rows],
            "date": pd.to_datetime(np.resize(["2030-01-02 03:04:05", None], rows)),
        }
    )


def test_a_csv_file_is_what_pandas_writes(tmp_path, monkeypatch):
    monkeypatch.setattr(tables, "CSV_ROWS_AT_ONCE", 7)
    table = mixed_table(30)
    for each in (table, table[["double"]], table.iloc[:0]):
        tables.write_csv(each, tmp_path / "table.csv")
        assert (tmp_path / "table.csv").read_bytes() == each.to_csv(index=False, lineterminator="\r\n").encode()


def test_another_reader_finds_every_cell_of_a_wide_workbook(tmp_path):
    table = pd.concat([mixed_table(12).add_suffix(f" {copy}") for copy in range(4)], axis=1)
    write_tables({"wide": table}, tmp_path)
    sheet = openpyxl.load_workbook(tmp_path / "tables.xlsx")["wide"]
    assert (sheet.freeze_panes, sheet["AF1"].value, sheet["AF1"].font.b) == ("A2", "date 3", True)
    found = {name: values for name, *values in sheet.iter_cols(values_only=True)}
    assert found["double 3"][:5] == [0, 0, None, "-inf", 1e16]
    assert found["double 3"][5:] == pytest.approx(table["double 3"].tolist()[5:], rel=1e-15, abs=0)
    assert (found["whole 3"], found["flag 3"]) == (table["whole 3"].tolist(), table["flag 3"].tolist())
    assert found["text 3"][:4] == ["a,b", None, ' "c" & <d> ', "_x0041_"]
    assert list(map(repr, found["anything 3"][:6])) == ["True", "1", "1", "None", "0.1", "'[1, 2]'"]
