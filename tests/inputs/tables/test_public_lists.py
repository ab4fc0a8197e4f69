"""Expected values of the published lists are read off those files."""

import pytest

from rfzones.geo.geodesy import inverse
from rfzones.inputs.sites.families import receiver_fields

NAVAIDS = """\
id,ident,type,latitude_deg,longitude_deg,iso_country,dme_channel,dme_latitude_deg,dme_longitude_deg,power
1,AAA,NDB,1,2,NA,,,,LOW
2,AAA,VOR-DME,1,2,NA,086X,1.5,2.5,LOW
3,AAA,VORTAC,3,4,US,017Y,,,
4,BBB,DME,5,6,US,999X,,,HIGH
5,CCC,DME,5,6,US,001X,,,MEDIUM
"""


def igra_line(name, lat, last_year):
    return f"XXM{name:0>8} {lat:8.4f} {20:9.4f} {5:6.1f}    {name:30} 1950 {last_year}   1000\n"


def test_navaids_become_beacons(load):
    result = load(NAVAIDS, format="ourairports")
    assert [(f.id, f.lat, f.type, f.dme_channel, f.eirp_dbw) for f in (row.fields for row in result.rows)] == [
        ("AAA-2", 1.5, "beacon/dme", "86X", 30),
        ("AAA-3", 3, "beacon/tacan", "17Y", 40),
        ("CCC", 5, "beacon/dme", "1X", 37),
    ]
    assert all(words in " ".join(result.notes) for words in ("BBB", "EIRP is assumed", "10 m above"))


def test_the_studys_defaults_beat_the_assumed_values(load):
    defaults = {"eirp_w": 100, "height_amsl_m": 7}
    result = load(NAVAIDS, format="ourairports", defaults=defaults, where={"iso_country": "NA"})
    [fields] = [row.fields for row in result.rows]
    assert (fields.eirp_dbw, fields.height_amsl_m, fields.height_agl_m) == (20, 7, None)
    assert "assumed" not in " ".join(result.notes)


def test_igra_leaves_out_mobile_and_closed_stations(sites):
    text = igra_line("OPEN", 1, 2022) + igra_line("SHUT", 2, 1990) + igra_line("SHIP", -98.8888, 2022)
    assert sites(text, format="igra") == [{"id": "XXM0000OPEN", "lat": 1, "lon": 20, "height_agl_m": 10}]
    assert [site["lat"] for site in sites(text, format="igra", where={"name": "shut"})] == [2]


@pytest.mark.parametrize("name", ["igra", "ourairports"])
def test_another_file_is_not_taken_for_a_public_list(refusal, name):
    assert "sites.csv" in refusal("id,lat,lon\nA,1,2\n", format=name)


@pytest.fixture
def published(load, reference_data):
    return lambda name, **keys: {row.fields.id: row.fields for row in load(name=reference_data / name, **keys).rows}


def test_ourairports(published):
    beacons = published("sites/navaids.csv", format="ourairports")
    assert len(beacons) == 4084
    assert sum(beacon.type == "beacon/tacan" for beacon in beacons.values()) == 743 + 442
    assert (beacons["1CD"].dme_channel, beacons["1CD"].eirp_dbw) == ("51Y", 30)
    american = published("sites/navaids.csv", format="ourairports", where={"iso_country": "US"})
    assert (american["ZZV"].lat, american["ZZV"].lon) == pytest.approx((39.940899, -81.892601))
    assert "1CD" not in american


def test_igra(published):
    stations = published("sites/igra2-station-list.txt", format="igra", model=receiver_fields())
    assert (stations["USM00072493"].lat, stations["USM00072493"].lon) == (37.7444, -122.2236)
    assert "ACM00078861" not in stations
    every = published("sites/igra2-station-list.txt", format="igra", where={"status": ["open", "closed"]})
    assert len(every) == 2788 - 99


def test_waas_stations(published, refusal, reference_data):
    name = "sites/waas-stations.csv"
    stations = published(name, model=receiver_fields(), defaults={"height_agl_m": 16})
    oakland = stations["ZOA1"]
    assert (len(stations), oakland.lat, oakland.lon, oakland.height_amsl_m) == (
        38,
        37.543053,
        -122.015944,
        None,
    )
    assert "geoid" in refusal(name=reference_data / name)
    # The geoid lies about 32 m below the ellipsoid in the Mojave Desert and all along California's coast.
    assert published(name, geoid="egm2008")["ZLA1"].height_amsl_m == pytest.approx(763.4 + 32, abs=1.5)


def test_igs_stations(published, refusal, reference_data):
    name = "sites/IGSNetwork.csv"
    assert '"Height" has no unit or datum' in refusal(name=reference_data / name)
    stations = published(name, columns={"height_ellipsoid_m": "Height"}, geoid="egm2008")
    assert (len(stations), stations["AGGO00ARG"].lat, stations["AGGO00ARG"].lon) == (512, -34.874, -58.14)
    # Zimmerwald's geoid height is about 50 m.
    assert stations["ZIMM00CHE"].height_amsl_m == pytest.approx(956.782 - 50, abs=1.5)


def test_fcc_list_with_a_datum_for_each_row(published, refusal, reference_data):
    name = "registers/fcc_3650_3700_GrandfatheredFSS.csv"
    assert 'the datum is "n/s"' in refusal(name=reference_data / name)
    stations = published(name, datums={"n/s": "NAD83"})
    assert len(stations) == 86
    chatsworth, malibu = stations["E000326"], stations["KA91"]
    expected = (34 + 14 / 60 + 20.7 / 3600, -(118 + 34 / 60 + 11.5 / 3600))
    assert (chatsworth.lat, chatsworth.lon) == pytest.approx(expected, abs=2e-5)
    # NAD 27 positions in southern California move some 85 m westwards.
    as_written = (34 + 4 / 60 + 49.7 / 3600, -(118 + 53 / 60 + 43.9 / 3600))
    assert malibu.lon < as_written[1]
    assert 75 < inverse(*as_written, malibu.lat, malibu.lon)[0][0] < 95


def test_fcc_list_with_angles_in_eight_columns(published, refusal, reference_data):
    name = "registers/fcc_CBRS_3550_3700_GrandfatheredFSS.csv"
    assert "duplicate id" in refusal(name=reference_data / name)
    columns = {"id": None, "lower_frequency_mhz": "Lower Frequency", "upper_frequency_mhz": "Upper Frequency"}
    stations = list(published(name, columns=columns, model=receiver_fields()).values())
    first = stations[0]
    assert (len(stations), first.frequency_mhz, first.bandwidth_mhz) == (108, 3912.5, 575)
    assert (first.lat, first.lon) == pytest.approx((39 + 34 / 60 + 7 / 3600, -(79 + 34 / 60 + 45 / 3600)))


def test_fcc_radar_sites(published):
    radars = published("registers/fcc_3650_3700_radar_sites.kml")
    assert list(radars) == ["St. Inigoes MD", "Pascagoula MS", "Pensacola FL"]
    assert (radars["Pensacola FL"].lat, radars["Pensacola FL"].lon) == (30.357778, -87.273889)


def test_igra_lines_with_no_station_are_left_out_with_a_note(load):
    blank = f"{'':72}1946 2025  70410\n"
    result = load(blank + igra_line("OPEN", 1, 2025) + blank, format="igra")
    assert [row.fields.id for row in result.rows] == ["XXM0000OPEN"]
    assert "2 lines with no id and no position are left out" in result.notes[0]
