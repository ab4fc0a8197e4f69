"""A mapped column's header. Expected values follow from the definitions of the units; ERP is EIRP less 2.15 dB."""

import pytest

from rfzones.inputs.sites.families import receiver_fields


def one(header, cell):
    return f'id,lat,lon,"{header}"\nA,47.5,8.5,{cell}\n'


@pytest.mark.parametrize(
    ("key", "header", "value"),
    [
        *(
            ("power_dbw", header, 20)
            for header in (
                *("PotenciaTransmissorWatts", "POTENCIAWATTSMAX", "TXPOWERW", "PeakW", "MaximumW", "Leistung [W] max."),
                *("Мощность, Вт", "功率(瓦)", "Output/W", "watts_out", "Power (W) at 1575 MHz", "L band power (W) 2"),
            )
        ),
        *(
            ("power_dbw", header, 50)
            for header in ("Output (kWatts)", "OutputkW", "Pout kW nominal", "LEISTUNG_KW_1", "Leistung2kW")
        ),
        *(("power_dbw", header, 70) for header in ("PoutdBmMax", "W band power dBm", "Pout dB(mW)", "dBm")),
        *(("power_dbw", header, 100) for header in ("Power w/ amplifier", "Output (dB)", "Power (max)", "Power A")),
        ("power_w", "PoutmW", -10),
        ("power_milliwatt", "POUT_MW", -10),
        *(
            ("height_agl_m", header, 30.48)
            for header in ("Mast (ft) AGL", "MastFtAgl", "STRUCTHEIGHTFT", "Höhe in Fuß", "feet above ground")
        ),
        ("height_agl_m", "Mast (yd)", 91.44),
        *(("height_agl_m", header, 100) for header in ("Aircraft", "Mast M 2", "Mast (AGL)", "Mast (A)")),
        ("diameter_ft", "Dish diameter", 30.48),
        *(("frequency_mhz", header, 100_000) for header in ("Frequency (GHz) Tx", "assignedghz1", "f_GHz_centre")),
        ("bandwidth_mhz", "3 dB width kHz max", 0.1),
        *(("bandwidth_mhz", header, 100) for header in ("Width (-3 dB)", "Occupied (99 %)", "OccupiedBW")),
        *(
            ("eirp_w", header, 22.15)
            for header in ("Maximum ERP (W)", "E.R.P. total", "MaxERPWatts", "Effective radiated power", "PAR (W)")
        ),
        ("eirp_dbw", "TXERPW", 22.15),
        ("eirp_w", "STATIONERP", 22.15),
        ("eirp_w", "kWERP", 52.15),
        ("height_agl_m", "Mast'", 30.48),
        ("eirp_dbw", "Antwerp", 100),
        ("eirp_w", "EMRP", 24.77),
        *(("eirp_w", header, 20) for header in ("TransmitterPower", "POWERPEAK", "Puissance par secteur")),
        ("erp_w", "Licensed e.i.r.p.", 20),
        *(("azimuth_deg", header, 100) for header in ("Radar heading", "Richtung (Grad)", "Heading (true)")),
        ("pulse_width_us", "US pulse widths", 100),
    ],
)
def test_what_a_header_says_is_honoured_wherever_it_stands(sites, key, header, value):
    [site] = sites(one(header, 100), columns={key: header})
    assert list(site.values())[3:] == [pytest.approx(value)]


@pytest.mark.parametrize(
    ("key", "header", "words"),
    [
        ("eirp_dbw", "Level (dBW/MHz)", "cannot be converted"),
        ("eirp_dbw", "Level dBm per 4 kHz", "cannot be converted"),
        ("eirp_dbw", "eirp_dbw_4khz", "cannot be converted"),
        ("frequency_mhz", "Freq kc/s", "cannot be converted"),
        ("height_agl_m", "ANT_HT_F", "may be in ft or m"),
        ("eirp_dbw", "Field (dBµV/m)", "cannot be converted"),
        ("eirp_w", "Level (dB)", "cannot be converted"),
        ("eirp_dbw", "Level (W or dBm)", "may be in w or dbm"),
        ("eirp_w", "ERP/EIRP", "may be EIRP or ERP"),
        ("eirp_dbw", "Level (0.1 dBW)", "cannot be converted"),
        ("eirp_w", "Level x10", "multiple"),
        ("power_dbw", "POUT_MW", "milliwatt or megawatt"),
        ("power_dbw", "Pout W max", "may be in w or dbw"),
        ("power_w", "Max ERP", "map it as erp"),
        ("height_agl_m", "MASTFT", "may be in ft or m"),
        ("height_agl_m", "Mast (100 ft)", "cannot be converted"),
        ("height_agl_m", "Mast (尺)", "no unit that is known"),
        ("height_agl_m", "Tip (m) AMSL", "height_amsl_m by its name"),
        ("prf_hz", "Interval (µs) 1", "cannot be converted"),
    ],
)
def test_a_header_that_is_not_plain_is_refused(refusal, key, header, words):
    assert words in refusal(one(header, 10), columns={key: header})


def test_units_says_what_a_header_leaves_open(sites, refusal):
    text, columns = one("ERP (x10)", 100), {"eirp_dbw": "ERP (x10)"}
    assert sites(text, columns=columns, units={"ERP (x10)": "W"})[0]["eirp_dbw"] == 22.15
    assert "no unit of eirp_dbw" in refusal(text, columns=columns, units={"ERP (x10)": "horses"})
    assert sites(one("Frequency", 1.2), units={"Frequency": "GHz"})[0]["frequency_mhz"] == 1200
    assert "is not read" in refusal(one("Other", 1), units={"Other": "W"})


def test_an_unknown_word_in_brackets_is_warned_of(load):
    [warning] = load(one("Mast (fathoms)", 10), columns={"height_agl_m": "Mast (fathoms)"}).warnings
    assert 'is read in m. If "fathoms" is another unit' in warning


def test_densities_gains_and_tilts(sites):
    assert sites(one("dB over dipole", 10), columns={"gain_dbi": "dB over dipole"})[0]["gain_dbi"] == 12.15
    header = "Limit dBm/Hz wide"
    site = sites(one(header, -170), columns={"wideband_dbw_mhz": header}, model=receiver_fields())[0]
    assert site["wideband_dbw_mhz"] == -140
    assert sites(one("Mech. down-tilt", 3), columns={"tilt_deg": "Mech. down-tilt"})[0]["tilt_deg"] == -3


def test_the_advice_for_a_column_of_erp_is_not_to_call_it_eirp(refusal):
    message = refusal(one("Licensed ERP (W)", 1))
    assert "erp_w" in message
    assert "eirp" not in message


def test_a_cell_may_say_erp_or_its_datum(sites, refusal):
    assert sites(one("eirp_dbw", "100 W ERP"))[0]["eirp_dbw"] == 22.15
    assert sites(one("height_agl_m", "100 ft AGL"))[0]["height_agl_m"] == 30.48
    assert "another quantity" in refusal(one("height_agl_m", "100 m AMSL"))


@pytest.mark.parametrize(
    ("lat", "lon", "cells", "place"),
    [
        ("Latitude (S)", "West longitude", "33.5,70.5", (-33.5, -70.5)),
        ("LAT_SOUTH_DD", "POS_LON_W_DD", "33d30m0s,70d30m0s", (-33.5, -70.5)),
        ("Latitud Sur", "Longitud Oeste", "33.5,70.5", (-33.5, -70.5)),
        ("Breite (N/S)", "Lng (+E/-W)", "-33.5,-70.5", (-33.5, -70.5)),
        ("Lat (D M S)", "Lon (west negative)", "33 30 0,-70.5", (33.5, -70.5)),
        ("SLAT", "WLONG", "33.5,70.5", (-33.5, -70.5)),
        ("Latitude - South", "Lon (W positive; E negative)", "33.5,70.5", (-33.5, -70.5)),
        ("Lat (- for S)", "LON_W84", "-33.5,70.5", (-33.5, 70.5)),
        ("Lat (S-)", "Lon (east negative)", "-33.5,70.5", (-33.5, -70.5)),
        ("Lat DDMMSS", "Lon DDDMMSS", "333000,-83000", (33.5, -8.5)),
        ("Lat (arcsec)", "Lon (rad)", "120600,0.7853981633974483", (33.5, 45)),
    ],
)
def test_the_hemisphere_and_form_of_an_angle(sites, lat, lon, cells, place):
    [site] = sites(f"id,{lat},{lon}\nA,{cells}\n", columns={"lat": lat, "lon": lon})
    assert (site["lat"], site["lon"]) == pytest.approx(place)


def test_angles_and_coordinates_that_would_be_misread(refusal):
    assert "form of angle" in refusal("B (DD.MMSS),lon\n47.0630,8\n", columns={"lat": "B (DD.MMSS)"})
    assert "east in some" in refusal("lat,Lon (O)\n47,8\n", columns={"lon": "Lon (O)"})
    assert "is in km" in refusal("E (km),y\n465,5250000\n", columns={"x": "E (km)"}, crs="EPSG:32632")


@pytest.mark.parametrize(
    ("key", "header", "value"),
    [
        *(("eirp_dbw", header, 10) for header in ("EIRP dB(mW)", "EIRP dB re 1 mW", "Level (dB/mW)")),
        ("eirp_dbw", "EIRP (dB rel. 1 kW)", 70),
        *(("eirp_dbw", header, 16.0206) for header in ("功率瓦", "発射電力W", "МощностьВт")),
        ("eirp_dbw", "Мощность, мВт", -13.9794),
        *(("eirp_dbw", header, 42.15) for header in ("p.a.r. (dBW)", "dBW (dipole)", "有效辐射功率(dBW)")),
        ("height_agl_m", "高度英尺", 12.192),
        ("height_agl_m", "Height dm", 4),
        *(("height_agl_m", header, 40) for header in ("Sites' height", "Altura (mts)", "Height (top)", "Ht (ARP)")),
    ],
)
def test_references_scripts_and_remarks(sites, key, header, value):
    [site] = sites(one(header, 40), columns={key: header})
    assert site[key] == pytest.approx(value, abs=1e-4)


@pytest.mark.parametrize(
    ("key", "header", "words"),
    [
        ("eirp_dbw", "EIRP dBµW", "cannot be converted"),
        ("eirp_dbw", "Level in dB; reference 1 kW", "decibels above"),
        ("eirp_dbw", "EIRP density", "density"),
        ("height_agl_m", "Quota m s.l.m.", "height_amsl_m by its name"),
    ],
)
def test_a_level_or_a_height_from_another_reference_is_refused(refusal, key, header, words):
    assert words in refusal(one(header, 10), columns={key: header})


@pytest.mark.parametrize(
    ("lat", "lon", "sign"),
    [
        ("SLAT", "SLON", 1),
        ("W_LAT", "W_LON", 1),
        ("RAD_LAT", "RAD_LON", 1),
        ("Lat of S-band site", "Lon (Western Australia)", 1),
        ("Lat (-90 S to +90 N)", "Lon (-180 W to 180 E)", 1),
        ("Южная широта", "西经度", -1),
    ],
)
def test_only_a_hemisphere_turns_the_sign(sites, lat, lon, sign):
    [site] = sites(f"id,{lat},{lon}\nA,1.5,2.5\n", columns={"lat": lat, "lon": lon})
    assert (site["lat"], site["lon"]) == (sign * 1.5, sign * 2.5)


def test_a_unit_above_the_header_is_not_dropped(load, refusal):
    text, columns = ",,,ERP (W),\nid,lat,lon,Max,Mean\nA,47.5,8.5,40,20\n", {"eirp_dbw": "Max"}
    assert 'row 1 says "ERP (W)", but "Max" below it is read in dbw EIRP' in refusal(text, columns=columns)
    assert not load(text, columns=columns, units={"Max": "W ERP"}).warnings
    assert "ERP (W)" in load(text, columns={"eirp_dbw": "Mean"}).warnings[0]
    title = "Masts at 960 MHz; heights in feet\n"
    assert "in feet" in load(title + one("Mast", 10), columns={"height_agl_m": "Mast"}).warnings[0]
    assert not load(title + one("height_agl_m", 10)).warnings
