import zipfile

import openpyxl
import pytest
import xlwt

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


def test_damaged_and_oversized_workbooks(book, refusal, tmp_path, monkeypatch):
    book.save(tmp_path / "s.xlsx")
    assert "cut short" in refusal((tmp_path / "s.xlsx").read_bytes()[:900], "cut.xlsx")
    monkeypatch.setattr(limits, "MAX_UNZIPPED_BYTES", 1000)
    assert "unzips to" in refusal(name="s.xlsx")


def save_one_cell(path, header, value, pattern):
    """A site whose last cell has a number format."""
    rows = [["id", "lat", "x" if header == "lon" else "lon", header], ["A", 47.5, 8.5, value]]
    if path.suffix == ".xls":
        book = xlwt.Workbook()
        sheet = book.add_sheet("Sites")
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                sheet.write(row, column, cell, xlwt.easyxf(num_format_str=pattern if cell is value else "General"))
    else:
        book = openpyxl.Workbook()
        for cells in rows:
            book.active.append(cells)
        book.active["D2"].number_format = pattern
    book.save(path)


@pytest.mark.parametrize("name", ["s.xlsx", "s.xls"])
@pytest.mark.parametrize(
    ("field", "stored", "pattern", "value"),
    [
        ("lon", 8.25, '0.00"°W"', -8.25),
        ("lon", -8.25, '0.0"°E";0.0"°W"', -8.25),
        ("lon", 8.25, r"\W\ 0.0°", -8.25),
        ("lon", "8.25", '@" W"', -8.25),
        ("lon", "8,25", '0.00"°W"', -8.25),
        ("height_agl_m", 100, '#,##0_ "ft AGL"', 30.48),
        ("eirp_dbw", -30, '0 "dBm";[Red]0 "dBm"', -60),
        ("eirp_dbw", 100, 'General" W ERP"', 22.15),
        ("frequency_mhz", 1.575, r"0.0\ \G\H\z", 1575),
        ("frequency_mhz", 1575420, '[>=1000000]0.0,,"GHz";0"kHz"', 1575.42),
        ("frequency_mhz", 1575.42, "[$-409]0.00E+00", 1575.42),
    ],
)
def test_a_unit_in_a_number_format_is_honoured(sites, tmp_path, name, field, stored, pattern, value):
    """The expected value is what the cell shows, in the field's unit."""
    save_one_cell(tmp_path / name, field, stored, pattern)
    assert sites(name=name)[0][field] == pytest.approx(value)


@pytest.mark.parametrize(
    ("field", "pattern"), [("height_agl_m", '0" floors"'), ("height_agl_m", '0"\'"'), ("lon", '0"°"00"\'W"')]
)
def test_a_number_format_that_is_not_understood_is_refused(refusal, tmp_path, field, pattern):
    save_one_cell(tmp_path / "s.xlsx", field, 130, pattern)
    assert pattern.split('"')[-2].strip() in refusal(name="s.xlsx")


def test_a_damaged_xls_and_text_under_its_name(sites, refusal, tmp_path):
    save_one_cell(tmp_path / "s.xls", "prf_hz", 1, "0")
    assert "damaged" in refusal((tmp_path / "s.xls").read_bytes()[:700], "cut.xls")
    assert sites("id\tlat\tlon\nA\t1\t2\n", "text.xls") == [{"id": "A", "lat": 1, "lon": 2}]


def test_an_opendocument_spreadsheet(sites, tmp_path):
    """The XML is laid out as in OpenDocument 1.2, part 1, section 9.1."""

    def cell(shown, value=None, more=""):
        kind = '"string"' if value is None else f'"float" office:value="{value}"'
        return f"<table:table-cell office:value-type={kind} {more}><text:p>{shown}</text:p></table:table-cell>"

    gap = '<table:table-cell table:number-columns-repeated="{}"/>'.format
    rows = [
        "".join(map(cell, ["id", "lat", "lon", "a", "b", "height_agl_m", "bandwidth_mhz"])),
        cell("007", 7) + cell("47,5", 47.512) + cell("8,50°W", 8.5) + gap(2),
        cell("B") + cell("1", 1, 'table:number-columns-repeated="2"') + gap(2) + "<table:covered-table-cell/>",
    ]
    rows[1] += cell("100<text:s/>ft", 100, 'table:number-rows-spanned="2"') + cell("1,023", 1.023)
    rows[2] += cell("25", 25, 'table:style-name="ce1"')
    body = "".join(f"<table:table-row>{row}{gap(16000)}</table:table-row>" for row in rows)
    body += f'<table:table-row table:number-rows-repeated="1048000">{gap(16384)}</table:table-row>'
    names = {"number": "datastyle"} | {name: name for name in ("office", "style", "table", "text")}
    spaces = " ".join(f'xmlns:{key}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for key, name in names.items())
    styles = '<style:style style:name="ce1" style:data-style-name="N1"/><number:number-style style:name="N1">'
    styles += "<number:number/><number:text> kHz</number:text></number:number-style>"
    with zipfile.ZipFile(tmp_path / "s.ods", "w") as archive:
        table = f'<table:table table:name="S">{body}</table:table>'
        archive.writestr("content.xml", f"<office:body {spaces}>{styles}{table}</office:body>")
    assert sites(name="s.ods") == [
        {"id": "007", "lat": 47.512, "lon": -8.5, "height_agl_m": 30.48, "bandwidth_mhz": 1.023},
        {"id": "B", "lat": 1, "lon": 1, "height_agl_m": 30.48, "bandwidth_mhz": 0.025},
    ]


def test_an_ods_unit_in_a_shared_conditional_style_of_the_column(sites, tmp_path):
    names = {"n": "datastyle", "o": "office", "s": "style", "t": "table", "x": "text"}
    spaces = " ".join(f'xmlns:{key}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for key, name in names.items())
    styles = (
        '<n:number-style s:name="P"><n:number/><n:text> ft</n:text></n:number-style>'
        '<n:number-style s:name="N"><n:number/><s:map s:condition="value()&gt;=0" s:apply-style-name="P"/>'
        '</n:number-style><s:style s:name="feet" s:data-style-name="N"/>'
    )
    header = "".join(f"<t:table-cell><x:p>{name}</x:p></t:table-cell>" for name in ("lat", "lon", "height_agl_m"))
    content = (
        '<s:style s:name="c" s:parent-style-name="feet"/><t:table t:name="s">'
        '<t:table-column t:number-columns-repeated="2"/><t:table-column t:default-cell-style-name="c"/>'
        f"<t:table-row>{header}</t:table-row><t:table-row>"
        '<t:table-cell t:number-columns-repeated="3" o:value-type="float" o:value="10"/></t:table-row></t:table>'
    )
    with zipfile.ZipFile(tmp_path / "s.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("styles.xml", f"<o:document {spaces}>{styles}</o:document>")
        archive.writestr("content.xml", f"<o:document {spaces}>{content}</o:document>")
    [site] = sites(name="s.ods")
    assert (site["lat"], site["lon"], site["height_agl_m"]) == (10, 10, 3.048)
