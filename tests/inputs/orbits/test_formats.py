"""OMM against the two-line form of the same invented elements, and files that must be refused."""

import json
from dataclasses import replace

import pytest

import rfzones
from rfzones.analyses import prepare
from rfzones.errors import InputError
from rfzones.inputs.orbits.formats import read_elements
from rfzones.inputs.orbits.tle import checksum

TLE = """1 A0001U 26001A   26350.50000000  .00000100  00000-0  50000-4 0  9991
2 A0001  98.7000 120.0000 0010000  90.0000 270.0000 14.20000000 10007
"""
OMM = {
    "OBJECT_NAME": "EXAMPLE-1",
    "OBJECT_ID": "2026-001A",
    "EPOCH": "2026-12-16T12:00:00.000000",
    "MEAN_MOTION": 14.2,
    "ECCENTRICITY": 0.001,
    "INCLINATION": 98.7,
    "RA_OF_ASC_NODE": 120.0,
    "ARG_OF_PERICENTER": 90.0,
    "MEAN_ANOMALY": 270.0,
    "EPHEMERIS_TYPE": 0,
    "CLASSIFICATION_TYPE": "U",
    "NORAD_CAT_ID": 100001,
    "ELEMENT_SET_NO": 999,
    "REV_AT_EPOCH": 1000,
    "BSTAR": 5e-05,
    "MEAN_MOTION_DOT": 1e-06,
    "MEAN_MOTION_DDOT": 0,
}


def as_csv(*messages):
    return "\n".join(",".join(map(str, row)) for row in (messages[0], *(each.values() for each in messages))) + "\n"


def as_json(*messages):
    return json.dumps(messages)


def as_xml(*messages):
    fields = ("".join(f"<{key}>{value}</{key}>" for key, value in each.items()) for each in messages)
    bodies = "".join(f"<omm><body><segment><data>{each}</data></segment></body></omm>" for each in fields)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<ndm xmlns="urn:ccsds:schema:ndmxml">{bodies}</ndm>'


def as_kvn(*messages):
    lines = ("".join(f"{key} = {value}\n" for key, value in each.items()) for each in messages)
    return "".join(f"CCSDS_OMM_VERS = 2.0\nCOMMENT invented\n{each}" for each in lines)


ENCODINGS = [as_csv, as_json, as_xml, as_kvn]


@pytest.fixture
def written(tmp_path):
    def write(text):
        (tmp_path / "gp.txt").write_bytes(text if isinstance(text, bytes) else text.encode())
        return tmp_path / "gp.txt"

    return write


def study(path, **simulation):
    return {
        "analysis": "satellite",
        "terrain": "flat",
        "simulation": {"duration_days": 1, "step_s": 20} | simulation,
        "satellites": [{"id": "S", "tle": str(path), "frequency_mhz": 1680, "bandwidth_mhz": 3, "eirp_dbw": 0}],
        "receivers": [{"id": "R", "type": "rs1884/gps-radiosonde", "lat": 52, "lon": 14, "height_agl_m": 10}],
    }


def unnamed(path):
    return [replace(each, place="", satellite="") for each in read_elements(path)]


@pytest.mark.parametrize("encoded", ENCODINGS)
def test_omm_holds_the_same_elements_as_two_lines(written, encoded):
    other = OMM | {"NORAD_CAT_ID": 799_000_001, "EPOCH": "2026-350T12:00:00Z"}
    assert unnamed(written(encoded(OMM, other))) == 2 * unnamed(written(TLE))


@pytest.mark.parametrize(
    "text",
    [
        as_csv(OMM).replace(",", ";").replace(".", ",").replace("T12", " 12"),
        json.dumps({key: str(value) for key, value in OMM.items()} | {"DECAY_DATE": None, "TLE_LINE1": TLE[:69]}),
        json.dumps({"data": [{key.lower(): value for key, value in OMM.items()}]}),
        as_kvn(OMM | {"INCLINATION": "98.7 [deg]", "BSTAR": ".5E-4", "MEAN_ELEMENT_THEORY": "SGP/SGP4"}),
    ],
)
def test_other_ways_to_write_omm_read_the_same(written, text):
    assert unnamed(written(text)) == unnamed(written(TLE))


def test_a_study_gives_the_same_levels_from_omm_with_a_nine_digit_number(written):
    control = rfzones.run(study(written(TLE))).summary
    for number in (100_001, 799_000_001):
        summary = rfzones.run(study(written(as_csv(OMM | {"NORAD_CAT_ID": number})))).summary
        assert summary["receivers"] == control["receivers"]
        assert summary["inputs"][0]["path"].endswith("gp.txt")
    assert control["verdict"] == "exceeds"


@pytest.mark.parametrize("encoded", ENCODINGS)
@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"EPHEMERIS_TYPE": 4}, "SGP4-XP"),
        ({"MEAN_ELEMENT_THEORY": "SGP4-XP"}, "SGP4-XP"),
        ({"BTERM": 0.02}, "SGP4-XP"),
        ({"MEAN_ELEMENT_THEORY": "DSST"}, 'MEAN_ELEMENT_THEORY is "DSST", not SGP4'),
        ({"REF_FRAME": "EME2000"}, "not TEME"),
        ({"TIME_SYSTEM": "TAI"}, "not UTC"),
        ({"DECAY_DATE": "2026-12-18"}, "has decayed"),
        ({"BSTAR": ""}, "BSTAR is missing"),
        ({"MEAN_MOTION": 1420}, 'MEAN_MOTION is "1420", not a number from 0.01 to 17'),
        ({"ECCENTRICITY": "nan"}, 'ECCENTRICITY is "nan"'),
        ({"EPOCH": "12/11/2026 12:00"}, 'EPOCH is "12/11/2026 12:00"'),
        ({"EPOCH": "2026-12-16"}, "A spreadsheet may have changed it"),
    ],
)
def test_bad_omm_is_refused_with_its_place(written, encoded, change, message):
    with pytest.raises(InputError, match=rf"gp\.txt, (row 2|entry 1|segment 1|line 1): .*{message}"):
        read_elements(written(encoded(OMM | change)))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (as_csv(OMM, OMM), "row 3: satellite 100001 is also at gp.txt, row 2"),
        (as_json(OMM)[:-20], "not well-formed JSON"),
        (as_xml(OMM)[:-20], "not well-formed XML"),
        (as_xml(OMM).replace("<INCLINATION>", '<INCLINATION units="rad">'), 'INCLINATION is in "rad"'),
        (as_kvn(OMM) + "MEAN_ANOMALY = 90", "MEAN_ANOMALY is both 270.0 and 90"),
        ("[]", "holds no Orbit Mean-Elements Message"),
        ("CCSDS_OEM_VERS = 2.0\n", r"is a CCSDS ephemeris \(OEM\), a format that is not read"),
        ('<?xml version="1.0"?><opm><segment/></opm>', r"state vector \(OPM\)"),
        ("#dP2026 12 16  0  0  0.00000000      96 ORBIT IGS20 HLM  IGS\n", "an SP3 ephemeris"),
        (f"{'     3.04           N: GNSS NAV DATA':60}RINEX VERSION / TYPE\n", "a RINEX file"),
        ("******** Week 401 almanac for PRN-01 ********\nMean Anom(rad): 0.1\n", "a YUMA almanac"),
        ("OBJECT_NAME,NORAD_CAT_ID,PERIOD,INCLINATION,APOGEE,PERIGEE\nA,1,96,65,900,200\n", "SATCAT"),
        ("<!DOCTYPE html>\n<html><body>403</body></html>", "a web page"),
        (b"\x1f\x8b\x08\x00", "a gzip archive"),
    ],
)
def test_damaged_files_and_other_formats_are_named(written, text, message):
    with pytest.raises(InputError, match=message):
        read_elements(written(text))


def with_drag(drag):
    first = f"1 70003U 26001A   26330.50000000  .09000000  25000+0 {drag} 0  999"
    return f"{first}{checksum(first)}\n2 70003  98.7000 120.0000 0010000  90.0000 270.0000 15.92000000 10006\n"


@pytest.mark.parametrize(
    ("text", "start"),
    [
        (with_drag(" 45000-1"), "2026-12-20"),  # SGP4 gives no error by then, and a place beyond the Moon
        (with_drag(" 45000-1"), "2031-01-01"),
        (with_drag("-45000-1"), "2026-12-20"),  # it climbs without end
        (as_json(OMM | {"MEAN_MOTION": 16.1, "BSTAR": 0.02}), "2027-06-01"),
    ],
)
def test_a_satellite_that_came_down_before_the_run_is_refused(written, text, start):
    with pytest.raises(InputError, match=r"gp\.txt, (line|entry) 1: SGP4 finds no orbit on 2026-.* has decayed"):
        prepare(study(written(text), duration_days=20, start=start))


def test_it_may_be_studied_until_it_comes_down(written):
    assert rfzones.run(study(written(with_drag(" 45000-1")), duration_days=0.5)).summary["verdict"] == "exceeds"
