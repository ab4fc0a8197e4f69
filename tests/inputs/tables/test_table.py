"""Expected values are those written in the table, or follow from the definitions of the units."""

import subprocess
import sys

import pytest

from rfzones.inputs import limits
from rfzones.inputs.fields import RequestFields, SiteFields
from rfzones.inputs.sites.families import receiver_fields
from rfzones.inputs.tables import table

CLEAN = "id,lat,lon,height_agl_m,eirp_dbw\n007,47.45,8.56,10.5,-3\nZürich,-33.95,-151.18,30,20\n"
EXPECTED = [
    {"id": "007", "lat": 47.45, "lon": 8.56, "height_agl_m": 10.5, "eirp_dbw": -3},
    {"id": "Zürich", "lat": -33.95, "lon": -151.18, "height_agl_m": 30, "eirp_dbw": 20},
]
FORMS = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")},
    "carriage returns": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "pipes": CLEAN.replace(",", " | "),
    "spaces": CLEAN.replace(",", "   "),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "declared separator": "sep=;\n" + CLEAN.replace(",", ";"),
    "quoted": "\n".join(" , ".join(f'"{cell}"' for cell in line.split(",")) for line in CLEAN.split()),
    "titles": "Licences, north; 2024\nExported,2024\n,,,,\n" + CLEAN,
    "footnotes": CLEAN + ",,,,\nTotal,,,40.5,\n* Heights are approximate,,,,\nSource: the register, 2024\n",
    "empty rows": CLEAN.replace("\n", "\n\n , ,,,\n"),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "empty first column": "," + CLEAN.replace("\n", "\n,"),
    "repeated header": CLEAN.replace("Zürich", CLEAN.split()[0] + "\nZürich"),
    "minus signs": CLEAN.replace("-", "−"),
    "headers": " Site ID ,LATITUDE,Lng,Antenna Height (m AGL),EIRP [dBW]\n" + CLEAN.partition("\n")[2],
    "unit row": "id,lat,lon,Height AGL,EIRP\n,deg,deg,m,dBW\n" + CLEAN.partition("\n")[2],
    "unit row that repeats": CLEAN.replace("dbw\n", "dbw\n,,,m,dBW\n"),
    "remark in an unnamed column": CLEAN.replace("\n", ",\n").replace("-3,", "-3,check this"),
    "longitudes to 360": CLEAN.replace("-151.18", "208.82"),
    "protected zeros": CLEAN.replace("007", '="007"'),
}


def one(header, cells):
    return f"id,lat,lon,{header}\nA,47.5,8.5,{cells}\n"


@pytest.mark.parametrize("form", FORMS)
def test_an_ordinary_file_gives_the_clean_result(sites, form):
    assert sites(FORMS[form]) == EXPECTED


@pytest.mark.parametrize(
    ("header", "cell", "field", "value"),
    [
        ("EIRP (dBm)", "50", "eirp_dbw", 20),
        ("eirp_kw", "1", "eirp_dbw", 30),
        ("EIRP (mW)", "1", "eirp_dbw", -30),
        ("Peak power (MW)", "1", "power_dbw", 60),
        ("ERP (W)", "100", "eirp_dbw", 22.15),
        ("erp_dbm", "30", "eirp_dbw", 2.15),
        ("eirp_dbw", "30 dBm", "eirp_dbw", 0),
        ("EIRP", "10 kW", "eirp_dbw", 40),
        ("Gain (dBd)", "10", "gain_dbi", 12.15),
        ("Height AGL (ft)", "100", "height_agl_m", 30.48),
        ("altitudeMslFt", "1000", "height_amsl_m", 304.8),
        ("Tx Frequency in GHz", "1.2276", "frequency_mhz", 1227.6),
        ("frequency_mhz", '"1,227.6"', "frequency_mhz", 1227.6),
        ("frequency_mhz", "1 227.6", "frequency_mhz", 1227.6),
        ("frequency_hz", "1.2276E+09", "frequency_mhz", 1227.6),
        ("Emission designator", "1M50P0N", "bandwidth_mhz", 1.5),
        ("Bandwidth", "12K5F3E", "bandwidth_mhz", 0.0125),
        ("Emission", "400HA1A", "bandwidth_mhz", 0.0004),
        ("Pulse width (µs)", "2", "pulse_width_us", 2),
        ("pulse_width_ms", "0.05", "pulse_width_us", 50),
        ("PRI (ms)", "2", "prf_hz", 500),
        ("Downtilt (°)", "3", "tilt_deg", -3),
        ("RPM", "5", "rotation_rpm", 5),
        ("Type", "M2030 / L2 SBAS Ground Reference", "type", "m2030/l2-sbas-ground-reference"),
        ("Pointing", " ROTATING ", "pointing", "rotating"),
        ("airborne", "Yes", "airborne", True),
        ("DME channel", "086x", "dme_channel", "86X"),
        ("allowed_channels_mhz", "1200; 1210", "channels_mhz", [1200, 1210]),
        ("channels_mhz", '"1200, 1210.5"', "channels_mhz", [1200, 1210.5]),
        ("channels_mhz", "403 405", "channels_mhz", [403, 405]),
        ("channels_mhz", '"1227,6"', "channels_mhz", [1227.6]),
        ("allowed_channels", "1.2; 1.3 GHz", "channels_mhz", [1200, 1300]),
        ("blanked_sectors_deg", "10-20; 350 to 5", "blanked_sectors_deg", [(10, 20), (350, 5)]),
        ("emission_mask", "-1 30; 0 0", "emission_mask", [(-1, 30), (0, 0)]),
    ],
)
def test_units_and_spellings(sites, header, cell, field, value):
    assert sites(one(header, cell), model=RequestFields) == [{"id": "A", "lat": 47.5, "lon": 8.5, field: value}]


@pytest.mark.parametrize(
    ("header", "cell", "words"),
    [
        ("height", "10", "no unit or datum"),
        ("Antenna height (m)", "10", "no datum"),
        ("elevation_amsl_m", "400", "ground or of the antenna"),
        ("ASL (m)", "400", "ground or of the antenna"),
        ("elevation_deg", "5", "looks like tilt_deg"),
        ("height_agl", "10", "height_agl_m or height_agl_ft"),
        ("Frequency", "1200", "has no unit"),
        ("Gain (dB)", "10", "gain_dbi or gain_dbd"),
        ("eirp_mw", "10", "milliwatts or as megawatts"),
        ("frequncy_mhz", "1200", "looks like frequency_mhz"),
        ("frequency_mzh", "1200", "looks like frequency_mhz"),
        ("erip_dbw", "10", "looks like eirp_dbw"),
        ("Mean EIRP (dBW)", "10", "looks like eirp_dbw"),
        ("EIRP dBW max", "10", "looks like eirp_dbw"),
        ("pulse_widt", "10", "looks like pulse_width_us"),
        ("ellipsoidal_height_m", "80", "geoid"),
        ("prf_hz", '"1,500"', "reads two ways"),
        ("prf_hz", "1,500", "decimal comma"),
        ("prf_hz", "10²", "one number"),
        ("prf_hz", "nan", "one number"),
        ("prf_hz", "1e999", "one number"),
        ("prf_hz", "300-400", "one number"),
        ("prf_hz", "#REF!", "one number"),
        ("prf_hz", "-5", "more than 0"),
        ("eirp_w", "0", "more than 0"),
        ("eirp_dbw", "3 MHz", "dbw, dbm"),
        ("eirp_dbw,eirp_dbm", "10,10", "Choose one"),
        ("pointing", "rotatin", 'Did you mean "rotating"'),
        ("channels_mhz", '"1200,1210"', "semicolons"),
        ("type", '"radar', "quotation mark"),
    ],
)
def test_an_ambiguous_or_bad_value_is_refused_with_its_cause(refusal, header, cell, words):
    message = refusal(one(header, cell), model=RequestFields)
    assert words in message
    assert "sites.csv" in message


def test_other_columns_are_ignored_with_a_note(load):
    others = "Licensee,Model,Source,State,Status,Last update,Elevation (m),Power,Name,Tower ID,Frequency band"
    result = load(one(f"height_agl_m,eirp_dbw,{others}", "10,20" + ",5" * 11))
    assert result.rows[0].fields.model_fields_set == {"id", "lat", "lon", "height_agl_m", "eirp_dbw"}
    assert all(f'"{name}"' in result.notes[0] for name in others.split(","))


def test_a_default_does_not_hide_a_column_of_heights(sites, refusal):
    text, defaults = one("Height", "50"), {"height_agl_m": 5}
    assert "no unit or datum" in refusal(text, defaults=defaults)
    assert sites(text, defaults=defaults, ignore=["Height"])[0]["height_agl_m"] == 5


def test_the_tables_other_numbers_settle_one_that_reads_two_ways(sites, refusal):
    header = "id;lat;lon;prf_hz\n"
    assert sites(header + "A;47,5;8,5;1,500")[0]["prf_hz"] == 1.5
    assert sites(header + "A;47.5;8.5;1.500")[0]["prf_hz"] == 1.5
    assert sites(header + "A;47,5;8,5;1.500\nB;47;8;1.200,5")[0]["prf_hz"] == 1500
    assert "reads two ways" in refusal(header + "A;47,5;8,5;1.500")
    assert "reads two ways" in refusal(header + "A;47;8;1.500")
    assert sites(header + "A;47,5;8,5;1.500", decimal=",")[0]["prf_hz"] == 1500


def test_all_bad_rows_are_reported_together_by_their_row_in_the_file(refusal):
    lines = refusal("Title\n\nid,lat,lon,eirp_dbw\nA,1,2,high\nB,1,2,3\nC,-122,37,3\nB,1,2,3\nE,,,3\nF,,,\n")
    assert [line.split(":")[0] for line in lines.split("\n")[1:]] == [
        f"sites.csv, row {row}" for row in ("4 (A)", "6 (C)", "7 (B)", "8 (E)", "9 (F)")
    ]
    assert all(words in lines for words in ('"high"', "look swapped", "duplicate id", "no lat or lon"))


def test_one_swapped_site_stands_out_from_its_neighbours(refusal):
    assert "row 4 (C): lat 8.6, lon 47.3 look swapped" in refusal("id,lat,lon\nA,47,8\nB,47.2,8.4\nC,8.6,47.3")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "is empty"),
        ("id,lat,lon\n", "no sites"),
        ("A,47.5,8.5\nB,47,8\n", "no header"),
        ("id,a,b\nA,1,2\n", "no column for lat or lon"),
        ("id,x,y\nA,465000,5250000\n", "`crs`"),
        ("id,lat,lon,prf_hz\nA,1,2,3\nB,1,2", "ends in the middle"),
        ("id,lat,lon,prf_hz\nA,1,2,\nB,47,5,8,\n", "decimal comma"),
        ("id,lat,lon,\nA,1,2\nB,47,5,8\n", "decimal comma"),
        ("id,lat,lon\nA,1,2\nB,3,4\nTotal,4,6\n", "row of totals"),
        ("lat,lon,id\n#DIV/0!,2,A\n3,4,B\n", "#DIV/0!"),
        ("id,lat,lon\nZürich Süd,1,2\n".encode() + b"\xe9,3,4\n", "line 3: the text is not utf-8"),
        (b"PK\x03\x04\x00\x00\x01binary", "not a text file"),
    ],
)
def test_a_file_that_is_no_site_table_is_refused(refusal, content, words):
    assert words in refusal(content)


def test_a_legacy_code_page_is_noted_and_can_be_named(load):
    content = "id,lat,lon\nМосква,55,37\n".encode("cp1251")
    assert "Windows-1252" in load(content).notes[0]
    assert load(content, encoding="cp1251").rows[0].fields.id == "Москва"


def test_columns_defaults_and_where_map_a_register(sites):
    text = "Ref,No,Land,B,L,Mast,Pwr\nX,1,NO,60,10,20,\nX,2,no,61,11,,100\nY,1,SE,bad,,,\n"
    columns = {"id": ["Ref", "No"], "lat": "B", "lon": "L", "height_amsl_m": "mast", "eirp_w": "Pwr"}
    defaults = {"height_agl_ft": 100, "eirp_dbm": 30}
    assert sites(text, columns=columns, defaults=defaults, where={"land": ["NO", "DK"]}) == [
        {"id": "X 1", "lat": 60, "lon": 10, "height_amsl_m": 20, "eirp_dbw": 0},
        {"id": "X 2", "lat": 61, "lon": 11, "height_agl_m": 30.48, "eirp_dbw": 20},
    ]


def test_a_value_and_its_unit_in_two_columns(sites):
    assert sites(one("P,Unit", "1,kW"), columns={"eirp": ["P", "Unit"]})[0]["eirp_dbw"] == 30


def test_a_mapped_column_keeps_the_unit_and_datum_in_its_name(sites, refusal):
    assert sites(one("Mast (ft)", "100"), columns={"height_agl_m": "Mast (ft)"})[0]["height_agl_m"] == 30.48
    assert sites(one("ERP (W)", "1"), columns={"eirp_dbw": "ERP (W)"})[0]["eirp_dbw"] == 2.15
    assert "geoid" in refusal(one("height_ellipsoid_m", "1"), columns={"height_amsl_m": "height_ellipsoid_m"})


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"columns": {"eirp_dbw": "Pwr"}}, 'study.columns.eirp_dbw: sites.csv has no column "Pwr"'),
        ({"columns": {"Land": "id"}}, "our field first"),
        ({"where": {"Land": "SE"}}, '"Land" holds "NO"'),
        ({"defaults": {"height": 3}}, "study.defaults.height"),
        ({"defaults": {"prf_hz": -3}}, "study.defaults.prf_hz"),
        ({"colums": {}}, 'Did you mean "columns"'),
        ({"crs": "utm"}, "study.crs"),
        ({"encoding": "klingon"}, "is unknown"),
        ({"bounds": [0, 0, 1, 1]}, "none of the 1 sites"),
    ],
)
def test_a_bad_mapping_is_placed_in_the_study(refusal, keys, words):
    assert words in refusal(one("Land", "NO"), **keys)


def test_bounds_cross_180_degrees_and_excuse_rows_outside(sites):
    text = "id,lat,lon,prf_hz\nA,-17,179,1\nB,-17,-179,1\nC,-17,0,bad\n"
    assert [site["id"] for site in sites(text, bounds=[170, -20, -170, -10])] == ["A", "B"]


def test_rows_with_no_id_are_named_by_their_row(load):
    result = load("lat,lon\n1,2\n3,4\n")
    assert [row.place for row in result.rows] == ["sites.csv, row 2 (sites-2)", "sites.csv, row 3 (sites-3)"]
    assert "no id" in result.notes[0]


def test_an_antenna_file_lies_beside_the_file_that_names_it(load, tmp_path):
    (tmp_path / "data").mkdir()
    result = load("id,lat,lon,antenna\nA,1,2,a.msi\nB,1,2,\n", "data/s.csv", defaults={"antenna": "b.msi"})
    assert [row.folder for row in result.rows] == [tmp_path / "data", tmp_path]


def test_projected_coordinates(sites, refusal):
    """UTM's false origin: easting 500 km on the equator is the central meridian, 9° E in zone 32."""
    site = sites("id,Easting (m),Northing (m)\nA,500000,0\n", crs="EPSG:32632")[0]
    assert (site["lat"], site["lon"]) == pytest.approx((0, 9), abs=1e-9)
    assert "swapped" in refusal("id,x,y\nA,5250000,465000\n", crs="EPSG:32632")
    assert "in degrees" in refusal("id,lat,lon\nA,47,8\n", crs="EPSG:32632")


def test_a_header_can_count_longitude_westwards(sites):
    assert sites("id,Latitude (°S),Longitude (°W)\nA,33,70\n") == [{"id": "A", "lat": -33, "lon": -70}]


def test_an_empty_part_of_an_angle_is_refused(refusal):
    assert "row 2" in refusal("id,lat_deg,lat_min,lat_sec,lon\nA,47,,30,8\n")


def test_ellipsoidal_heights_take_the_geoid(sites):
    """The geoid's lowest point, south of Sri Lanka, lies about 106 m below the ellipsoid."""
    site = sites("id,lat,lon,ellipsoidal_height_m\nA,4.7,78.8,0\n", geoid="EGM2008")[0]
    assert site["height_amsl_m"] == pytest.approx(106, abs=1)


def test_a_derived_model_gets_units_from_its_field_names(sites):
    class Route(SiteFields):
        range_km: float | None = None

    assert sites(one("Range (m)", "1500"), model=Route)[0]["range_km"] == 1.5


def test_densities_and_receiver_fields(sites):
    site = sites(one("Wideband (dBm/Hz),mode", "-170,Tracking"), model=receiver_fields())[0]
    assert (site["wideband_dbw_mhz"], site["mode"]) == (-140, "tracking")


def test_the_batch_size_does_not_matter(load, monkeypatch):
    text = "id,lat,lon,prf_hz\n" + "".join(f"S{n},{n},{n},{n or ''}\n" for n in range(7))
    whole = list(load(text).rows)
    monkeypatch.setattr(table, "BATCH_ROWS", 2)
    rows = load(text).rows
    assert (list(rows), rows[-1], rows[1:3]) == (whole, whole[-1], whole[1:3])


def test_limits(refusal, monkeypatch):
    assert "1,000 columns" in refusal("a," * 2000 + "\n")
    monkeypatch.setattr(limits, "MAX_ROWS", 2)
    assert "over 2 rows" in refusal(CLEAN)


def test_a_csv_file_needs_no_heavy_library(tmp_path):
    (tmp_path / "s.csv").write_text(CLEAN, encoding="utf-8")
    script = (
        "import sys, pathlib, rfzones.inputs.study.document\n"
        "from rfzones.inputs import fields, tables\n"
        "tables.read_sites('s.csv', fields.EmitterFields, pathlib.Path(), str)\n"
        "print({'pandas', 'geopandas', 'pyogrio', 'openpyxl', 'shapely'} & set(sys.modules))"
    )
    run = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert run.stdout.strip() == "set()"
