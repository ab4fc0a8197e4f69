"""Invented rows in the forms that regulators publish, through a whole study.

Expected values are read off the rows. ERP is EIRP less 2.15 dB, and a foot is 0.3048 m.
"""

import openpyxl
import pytest

from rfzones.errors import InputError
from rfzones.inputs.study.loading import load_study

WTR = "Licence Number,Frequency (Hz),Station Type,Channel Width (Hz),Antenna ERP,Antenna ERP Unit,Antenna Height,"
WTR += "Latitude(Deg),Longitude(Deg)\n"
WTR_COLUMNS = {
    "id": "Licence Number",
    "height_agl_m": "Antenna Height",
    "erp": ["Antenna ERP", "Antenna ERP Unit"],
    "bandwidth_hz": "Channel Width (Hz)",
}
ALL_BANDS = WTR + (
    "1/1,1575420000,T,1000000,-15,dBW,20,51.6,-0.05\n"
    "2/1,27000000,T,12500,6,dBW,10,51.61,-0.06\n"
    "3/1,73500000000,T,250000000,40,dBW,25,51.62,-0.07\n"
)
NOTICE = (
    "<HEAD>\nt_adm=XXX\n</HEAD>\n<NOTICE>\nt_notice_type=T12\nt_freq_assgn=1575.42\nt_long=+0080012\nt_lat=+470630\n"
    "t_bdwdth_cde=1M00\n<ANTENNA>\nt_pwr_dbw=-20\nt_pwr_eiv=I\nt_hgt_agl=30\n</ANTENNA>\n</NOTICE>\n"
    "<TAIL>\nt_num_notices=1\n</TAIL>\n"
)
DEFAULTS = {"frequency_mhz": 1575.42, "bandwidth_mhz": 1, "eirp_dbw": -20, "height_agl_m": 30}


@pytest.fixture
def study(tmp_path):
    def load(text, name="t.csv", at=(51.5, -0.1), **keys):
        if text:
            (tmp_path / name).write_text(text, encoding="utf-8")
        receiver = {"id": "R", "lat": at[0], "lon": at[1], "height_agl_m": 10, "type": "m1903/sbas-ground-reference"}
        return load_study(
            {
                "analysis": "sites",
                "terrain": "flat",
                "propagation": {"model": "p452", "delta_n": 45, "n0": 325},
                "receivers": [receiver],
                "emitters": {"file": str(tmp_path / name), **keys},
            }
        )

    return load


@pytest.mark.parametrize(
    ("text", "keys", "expected"),
    [
        pytest.param(
            "Callsign,Frequency(MHz),Antenna Height (m),Maximum ERP (W),Latitude,Longitude\n"
            "QQ1,1575.42,30,1000,33 48 20S,151 10 50E\n",
            {"columns": {"height_agl_m": "Antenna Height (m)", "eirp_w": "Maximum ERP (W)"}},
            [{"eirp_dbw": 32.15, "lat": -33.805556}],
            id="ACMA",
        ),
        pytest.param(
            "id,lat,lon,Frequency (kHz) Tx,PotenciaTransmissorWatts,Mast (ft) AGL\nA,47.1,8.0,1575420,0.5,100\n",
            {
                "columns": {
                    "frequency_khz": "Frequency (kHz) Tx",
                    "power_dbw": "PotenciaTransmissorWatts",
                    "height_agl_m": "Mast (ft) AGL",
                },
                "defaults": DEFAULTS | {"gain_dbi": 0},
            },
            [{"power_dbw": -3.0103, "height_agl_m": 30.48, "frequency_mhz": 1575.42}],
            id="Anatel",
        ),
        pytest.param(
            "id;lat;lon\nITU;+470630;+0080012\nARINC;N47063000;E008001200\n",
            {},
            [{"lat": 47.108333, "lon": 8.003333}] * 2,
            id="ITU and ARINC angles",
        ),
        pytest.param(
            NOTICE,
            {"name": "notice.txt", "defaults": {}},
            [{"lat": 47.108333, "lon": 8.003333} | DEFAULTS],
            id="ITU notice",
        ),
        pytest.param(
            '"TX","1575.42","1000","1M00D7W","-20","30","47.1","8.0"\n'
            '"TX","1575.42","1000","1M00D7W","-20","30","47.2","8.0"\n',
            {
                "columns": {
                    "frequency_mhz": 2,
                    "bandwidth_khz": 3,
                    "eirp_dbw": 5,
                    "height_agl_m": 6,
                    "lat": 7,
                    "lon": 8,
                },
                "defaults": {},
            },
            [{"lat": 47.1} | DEFAULTS, {"lat": 47.2} | DEFAULTS],
            id="ISED",
        ),
        pytest.param(
            "id,ARPLatitudeS,ARPLongitudeS\nA,145836.000N,270000.000W\n",
            {
                "columns": {"lat": "ARPLatitudeS", "lon": "ARPLongitudeS"},
                "units": {"ARPLatitudeS": "arcsec", "ARPLongitudeS": "arcsec"},
            },
            [{"lat": 40.51, "lon": -75}],
            id="FAA seconds",
        ),
        pytest.param(
            WTR + "1/1,1575420000,T,1000000,-,-,20,51.6,-0.05\n2/1,461000000,T,12500,14,dBW,10,-,-\n",
            {
                "columns": WTR_COLUMNS,
                "bounds": [-1, 51, 1, 52],
                "defaults": {"erp_dbw": -15},
                "leave_out": "no_position",
            },
            [{"eirp_dbw": -12.85}],
            id="Ofcom dashes",
        ),
        pytest.param(
            ALL_BANDS,
            {"columns": WTR_COLUMNS, "where": {"frequency_mhz": {"min": 1500, "max": 1700}}},
            [{"frequency_mhz": 1575.42}],
            id="Ofcom in all bands",
        ),
        pytest.param(
            "id\tlat\tlon\teirp_w\nNEAR\t47°48'N\t8°30'E\t1.500\n"
            + "".join(f"E{n}\t48°48'N\t8°30'E\t1\n" for n in range(2000))
            + "BIG\t47°48'N\t8°30'E\t1.227,6\n",
            {"bounds": [8, 47, 9, 48]},
            [{"eirp_dbw": 31.760913}, {"eirp_dbw": 30.890569}],
            id="a late decimal mark",
        ),
    ],
)
def test_a_published_form_is_read_as_it_stands(study, text, keys, expected):
    found = study(text, **{"defaults": DEFAULTS} | keys).resolved["emitters"]
    for site, wanted in zip(found, expected, strict=True):
        assert {name: site[name] for name in wanted} == pytest.approx(wanted, abs=1e-6)


def test_the_faas_seconds_are_refused_until_they_are_declared(study):
    with pytest.raises(InputError, match="seconds of arc"):
        study("id,A,B\nA,145836.000N,270000.000W\n", columns={"lat": "A", "lon": "B"}, defaults=DEFAULTS)


def test_units_in_a_workbooks_number_formats(study, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["id", "lat", "lon", "height_agl_m", "eirp_dbw"])
    book.active.append(["A", 47.5, 8.5, 100, 30])
    for cell, pattern in (("C2", '0.00"°W"'), ("D2", '0 "ft"'), ("E2", '0 "dBm"')):
        book.active[cell].number_format = pattern
    book.save(tmp_path / "s.xlsx")
    [site] = study(None, "s.xlsx", defaults=DEFAULTS).resolved["emitters"]
    assert (site["lon"], site["height_agl_m"], site["eirp_dbw"]) == (-8.5, 30.48, 0)


def test_rows_far_out_of_band_are_left_out_on_request_and_counted(study):
    """An octave round 1575.42 MHz runs from 787.71 to 3150.84 MHz; 4/1 reaches into it, and 5/1 stops short."""
    with pytest.raises(InputError, match=r"leave_out: \[out_of_band\]"):
        study(ALL_BANDS, columns=WTR_COLUMNS)
    more = "4/1,780000000,T,20000000,6,dBW,10,51.6,-0.1\n5/1,780000000,T,10000000,6,dBW,10,51.6,-0.1\n"
    loaded = study(
        ALL_BANDS + more + "6/1,198000,T,9000,57,dBW,-,-,-\n", columns=WTR_COLUMNS, leave_out=["out_of_band"]
    )
    assert [each.id for each in loaded.emitters] == ["1/1", "4/1"]
    [warning] = loaded.warnings
    assert "4 left out, and not assessed" in warning
    assert "row 3, 4, 6, 7" in warning


def test_zeros_for_not_recorded_reach_the_studys_warnings(study):
    rows = "1/1,1575420000,T,1000000,-15,dBW,0,51.6,-0.05\n2/1,1575420000,T,1000000,-15,dBW,20,0,0\n"
    warnings = " ".join(study(WTR + rows, columns=WTR_COLUMNS).warnings)
    assert "row 2: the antenna is 0 m above the ground" in warnings
    assert "row 3: the site is at lat 0, lon 0" in warnings


@pytest.mark.parametrize(
    ("receiver", "emitter", "words"),
    [
        ((40.5, -74.3), "40.6,74.3", "another continent"),
        ((-33.9, 151.1), "33.8,151.2", "another continent"),
        ((40.2, -8.4), "40.3,8.5", "if a sign or the order were changed"),
        ((37.5, -122.0), "40.6,-74.3", None),
        ((-17.0, 179.9), "-17.1,-179.9", None),
    ],
)
def test_an_emitter_far_from_every_receiver(study, receiver, emitter, words):
    warnings = study(f"id,lat,lon\nFAR,{emitter}\n", at=receiver, defaults=DEFAULTS).warnings
    assert [words in warning and "FAR" in warning for warning in warnings] == [True] * bool(words)
