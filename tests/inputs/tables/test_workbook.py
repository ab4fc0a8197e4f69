import openpyxl
import pytest

from rfzones.inputs import limits


@pytest.fixture
def book():
    book = openpyxl.Workbook()
    book.active.title = "Read me"
    book.active.append(["About this register"])
    sheet = book.create_sheet("Sites")
    for row in (
        ["Register"],
        [],
        ["ID", "Lat", "Lon", "Bandwidth (MHz)"],
        [7, "47,5", 8.5, 1.023],
        ["B", 1, 2],
    ):
        sheet.append(row)
    sheet["A4"].number_format = "000"
    return book


def test_cells_are_read_as_they_are_shown(book, sites, tmp_path):
    book["Sites"].merge_cells("D4:D5")
    book.save(tmp_path / "s.xlsx")
    assert sites(name="s.xlsx") == [
        {"id": "007", "lat": 47.5, "lon": 8.5, "bandwidth_mhz": 1.023},
        {"id": "B", "lat": 1, "lon": 2, "bandwidth_mhz": 1.023},
    ]


def test_a_formula_with_no_saved_value_is_not_an_empty_cell(book, refusal, tmp_path):
    book["Sites"]["D5"] = "=D4*2"
    book.save(tmp_path / "s.xlsx")
    assert "no saved value" in refusal(name="s.xlsx")


def test_two_sheets_of_sites_need_a_choice(book, sites, refusal, tmp_path):
    book.copy_worksheet(book["Sites"])["A5"] = "C"
    book.save(tmp_path / "s.xlsx")
    assert "`sheet`: Sites, Sites Copy" in refusal(name="s.xlsx")
    assert "no sheet" in refusal(name="s.xlsx", sheet="Other")
    assert sites(name="s.xlsx", sheet="sites copy")[1]["id"] == "C"


def test_damaged_old_and_oversized_workbooks(book, refusal, tmp_path, monkeypatch):
    book.save(tmp_path / "s.xlsx")
    assert "cut short" in refusal((tmp_path / "s.xlsx").read_bytes()[:900], "cut.xlsx")
    assert "CSV or XLSX" in refusal(b"x", "old.xls")
    monkeypatch.setattr(limits, "MAX_UNZIPPED_BYTES", 1000)
    assert "unzips to" in refusal(name="s.xlsx")
