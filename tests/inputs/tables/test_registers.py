"""Whole registers. Expected values are those written in the table, or follow from the definitions of the units."""

import gzip
import zipfile

import pytest

from rfzones.inputs.tables import table, table_file

REGISTER = """\
id,lat,lon,Frequency (Hz),Year,State
low,51.1,0.1,27000000,1999,on
L5,51.2,0.2,1176450000,2010,on
L1,51.3,0.3,1575420000,2020,off
high,-,-,730000000000,2021,on
"""


def ids(found):
    return [site["id"] for site in found]


@pytest.mark.parametrize(
    ("where", "kept"),
    [
        ({"frequency_mhz": {"min": 1164, "max": 1610}}, ["L5", "L1"]),
        ({"frequency_ghz": {"min": 1.17645, "max": 1.3}}, ["L5"]),
        ({"Frequency (Hz)": {"min": 1.5e9, "max": "1610 MHz"}}, ["L1"]),
        ({"frequency_mhz": [{"max": 30}, {"min": 1559, "max": 1610}]}, ["low", "L1"]),
        ({"Year": {"min": 2000, "max": 2020}, "State": "on"}, ["L5"]),
        ({"5": {"max": 2000}}, ["low"]),
    ],
)
def test_ranges(sites, where, kept):
    assert ids(sites(REGISTER, where=where)) == kept


def test_a_range_takes_each_rows_own_unit_and_keeps_what_it_cannot_judge(sites, refusal):
    text = "id,lat,lon,F,U\nA,1,2,1.2,GHz\nB,1,2,1200,kHz\nC,1,2,-,-\n"
    keys = {"columns": {"frequency": ["F", "U"]}, "where": {"frequency_mhz": {"min": 1000}}}
    assert ids(sites(text, **keys)) == ["A", "C"]
    assert ids(sites(text, **keys, leave_out="no_frequency")) == ["A"]
    assert "row 5" in refusal(text + "D,1,2,1.2-1.3,GHz\n", **keys, leave_out="no_frequency")


@pytest.mark.parametrize("ends", [{"from": 1}, {}, {"min": 2, "max": 1}, {"min": "x"}, [{"min": 1}, 2]])
def test_a_bad_range_is_placed_in_the_study(refusal, ends):
    assert "study.where.Year" in refusal(REGISTER, where={"Year": ends})


def test_rows_with_no_position_are_left_out_only_on_request_and_counted(load, refusal):
    text = "id,lat,lon,prf_hz\nA,1,2,3\nB,-,n/a,bad\nC,0,0,3\nD,1,,3\n"
    assert "leave_out: [no_position]" in refusal(text.replace("bad", "3"))
    result = load(text, leave_out=["no_position"])
    assert [row.fields.id for row in result.rows] == ["A"]
    assert result.warnings == ["sites.csv: 3 left out, and not assessed, for no position: row 3, 4, 5."]
    assert '"47 61"' in refusal(text + "E,47 61,2,3\n", leave_out=["no_position"])


def test_dashes_in_joined_columns_are_empty(sites):
    text = "id,d,m,h,lon,P,U\nA,47,30,N,8,-,-\nB,47,30,N,8,n/a,W\nC,-,-,N,-,1,W\n"
    keys = {"columns": {"lat": ["d", "m", "h"], "eirp": ["P", "U"]}, "defaults": {"eirp_dbw": 7}}
    assert [site["eirp_dbw"] for site in sites(text, **keys, leave_out="no_position")] == [7, 7]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("A,1,2,0,30\nB,1,2,5,30", "row 2: the antenna is 0 m above the ground"),
        ("A,1,2,5,30\nB,0,0,5,30", "row 3: the site is at lat 0, lon 0"),
        ("A,1,2,5,30\nB,1,0,5,30", "row 3: the latitude or the longitude is exactly 0"),
        ("A,1,2,5,50\nB,1,2,5,0", 'row 3: "eirp_dbm" is 0'),
    ],
)
def test_zeros_that_may_mean_not_recorded(load, rows, words):
    header = "id,lat,lon,height_agl_ft,eirp_dbm\n"
    [warning] = load(f"{header}{rows}\n").warnings
    assert words in warning
    assert not load(f"{header}A,1,2,5,0\nB,1,2,5,3\n").warnings


@pytest.mark.parametrize("digits", ["0123456789.,", "０１２３４５６７８９．，", "٠١٢٣٤٥٦٧٨٩.,", "०१२३४५६७८९.,"])
@pytest.mark.parametrize("where", [{}, {"id": "A"}, {"eirp_w": {"min": 1400}}])
def test_the_whole_column_decides_the_decimal_mark_in_any_script(sites, monkeypatch, digits, where):
    monkeypatch.setattr(table, "BATCH_ROWS", 1)
    rows = "A\t47\t8\t1.500\nB\t47\t8\t1\nC\t47\t8\t1.227,6\n".translate(str.maketrans("0123456789.,", digits))
    assert sites("id\tlat\tlon\teirp_w\n" + rows, where=where)[0]["eirp_dbw"] == pytest.approx(31.7609, abs=1e-4)


def test_marks_in_other_scripts(sites, refusal):
    assert "two ways" in refusal("lat\tlon\tprf_hz\n47.5\t8.5\t١,٥٠٠\n")
    assert [site["prf_hz"] for site in sites("lat;lon;prf_hz\n1;2;١٫٥٠٠\n1;2;١٬٥٠٠\n")] == [1.5, 1500]


@pytest.mark.parametrize(
    "text",
    [
        '"TX","47.1","8.0"\n"TX","47.2","8.0"\n"RX","1","1"\n',
        "TX;47,1;8,0\nTX;47,2;8,0\n",
        "TX|N47060000|E008000000\nTX|N47120000|E008000000\n",
        "Kind,B,L\nTX,47.1,8\nTX,47.2,8\n",
        "Extract of the register\nTX,47.1,8\nTX,47.2,8\n",
    ],
)
def test_columns_by_number_with_or_without_a_header(sites, text):
    found = sites(text, columns={"lat": 2, "lon": 3}, where={1: "TX"})
    assert [value for site in found for value in (site["lat"], site["lon"])] == pytest.approx([47.1, 8, 47.2, 8])


def test_a_first_row_with_gaps_is_not_lost_as_a_header(refusal):
    assert "row 1" in refusal("A,-,-\nB,47,8\n", columns={"id": 1, "lat": 2, "lon": 3})
    assert "numbered 1 to 2" in refusal("47,8\n", columns={"lat": 1, "lon": 3})


def test_a_name_that_is_a_number_stays_a_name(sites):
    assert sites("id,lat,lon,2,x,y,z,w\nA,47,8,30,,,,\n", columns={"eirp_dbw": 2})[0]["eirp_dbw"] == 30


SITES = "SITE_ID,Latitude,Longitude,Name\ns1,47,8,Hill\ns2,48,9,Dale\n"
DEVICES = "id,SITE_ID,Name,eirp_dbw\nA,S2,a,1\nB,s1,b,2\nC,s2,c,3\n"


def test_a_join_of_two_tables_in_one_archive(load, sites, refusal, tmp_path):
    with zipfile.ZipFile(tmp_path / "all.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("data/site.csv", SITES)
        archive.writestr("data/device.csv", DEVICES)
    assert "`member`: data/site.csv, data/device.csv" in refusal(name="all.zip")
    keys = {"member": "device.csv", "join": {"file": "all.zip", "member": "site.csv", "key": "SITE_ID"}}
    found = sites(name="all.zip", **keys)
    assert [(site["id"], site["lat"], site["eirp_dbw"]) for site in found] == [("A", 48, 1), ("B", 47, 2), ("C", 48, 3)]
    assert ids(sites(name="all.zip", **keys, where={"site.Name": "Hill"})) == ["B"]
    assert load(name="all.zip", **keys).files == [tmp_path / "all.zip"]


def test_a_join_neither_drops_a_row_nor_chooses_between_two(load, refusal, tmp_path):
    join = {"file": "site.csv", "key": "SITE_ID"}
    (tmp_path / "site.csv").write_text(SITES)
    assert refusal(DEVICES, join={"file": "site.csv"}).endswith(": key is missing. Add it.")
    assert "row 5 (D): there is no lat or lon" in refusal(DEVICES + "D,s3,d,4\n", join=join)
    result = load(join=join, leave_out="no_position")
    assert "site.csv has no row with the key of row 5" in result.warnings[0]
    assert tmp_path / "site.csv" in result.files
    (tmp_path / "site.csv").write_text(SITES + "s1,10,10,Other\n")
    assert 'site.csv, row 4: the key "s1" is in an earlier row too' in refusal(DEVICES, join=join)


def test_a_join_of_tables_with_no_header_on_two_columns(sites, tmp_path):
    (tmp_path / "LO.dat").write_text("LO|7|1|47.5|8.5\nLO|7|2|48.5|9.5\n")
    join = [{"file": "LO.dat", "key": [2, 3]}]
    [site] = sites("FR|7|2|403\n", header_row=0, join=join, columns={"frequency_mhz": 4, "lat": "LO.4", "lon": "LO.5"})
    assert (site["frequency_mhz"], site["lat"], site["lon"]) == (403, 48.5, 9.5)


def test_a_zipped_table(sites, refusal, tmp_path):
    with zipfile.ZipFile(tmp_path / "one.zip", "w") as archive:
        archive.writestr("README.txt", "About")
        archive.writestr("sites.csv", SITES)
    assert ids(sites(name="one.zip")) == ids(sites(gzip.compress(SITES.encode()), "s.csv.gz")) == ["s1", "s2"]
    assert "damaged" in refusal((tmp_path / "one.zip").read_bytes().replace(b"47,8", b"74,8"), "bad.zip")
    assert "damaged" in refusal(gzip.compress(SITES.encode())[:-12], "cut.csv.gz")


@pytest.mark.parametrize(("encoding", "end"), [("utf-8", "\r\n"), ("utf-16", "\r"), ("cp1252", "\r\r\n")])
def test_a_file_is_the_same_wherever_its_chunks_are_cut(load, monkeypatch, encoding, end):
    monkeypatch.setattr(table_file, "CHUNK_BYTES", 37)
    text = "id,lat,lon\n" + "".join(f'"Zürich\n{n}",47,8\n' for n in range(1, 40))
    places = [row.place for row in load(text.replace("\n", end).encode(encoding)).rows]
    assert places == [f"sites.csv, row {n + 1} (Zürich {n})" for n in range(1, 40)]


def test_a_code_page_is_suggested_but_not_assumed(load):
    result = load("id,lat,lon\nМосковская область,55,37\nНижний Новгород,56,44\n".encode("cp1251"))
    assert "read as Windows-1252" in result.notes[0]
    assert "It may be cp1251" in result.notes[0]
    assert "may be" not in load("id,lat,lon\nZürich Süd,47,8\nGenève,46,6\n".encode("cp1252")).notes[0]


@pytest.mark.parametrize(
    ("name", "content", "title"),
    [
        ("a.xls", b"<html><table><tr><td>1", "a web page"),
        ("a.xml", b'<?xml version="1.0"?><Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet">', "an XML sp"),
        ("BRIFIC.db3", b"SQLite format 3\x00", "an SQLite database"),
        ("a.csv", b"%PDF-1.7", "a PDF document"),
        ("a.xlsb", b"PK", "a binary Excel workbook"),
        ("a.txt", b'[{"lat": 1}]', "a JSON document"),
        ("cifp", (b"SUSAD".ljust(123) + b"000012401\n") * 2, "a file of ARINC 424 records"),
    ],
)
def test_a_format_that_is_recognised_and_not_read_is_named(refusal, name, content, title):
    message = refusal(content, name)
    assert f"{name} is {title}" in message
    assert "not read" in message
