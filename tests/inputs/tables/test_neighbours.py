"""Expected values are those written in the table."""

import pytest

from rfzones.inputs.tables import table


@pytest.mark.parametrize(
    ("header", "cells", "named"),
    [
        ("lat,lon,Side", "40.5,74.25,W", "Side"),
        ("lat,Hemisferio,lon", "33.5,Sur,70.5", "Hemisferio"),
        ("lat,,lon,", "33.5,N,70.5,W", "column 5"),
        ("a,b,c,d,e,lat,lon", "N,W,x,y,z,33.5,70.5", '"b"'),
        ("LON_FLAG,b,c,d,lat,lon", "West,x,y,z,33.5,70.5", "LON_FLAG"),
        ("Quadrant,b,c,d,lat,lon", "SE,x,y,z,33.5,70.5", "Quadrant"),
        ("lat,Longitude (W),Side", "40.5,8.5,E", "Side"),
        ("lat,Bm,lon,Lm", "47,30,8,15", "Bm"),
        ("lat,lon,eirp_dbw,Einheit", "47.5,8.5,30,W", "Einheit"),
        ("lat,lon,eirp_dbw,x,y,u", "47.5,8.5,30,a,b,kW", '"u"'),
        ("lat,lon,eirp_dbw,EIRP unit", "47.5,8.5,30,dBµV/m", "EIRP unit"),
        ("lat,lon,eirp_dbw,Kind", "47.5,8.5,30,e.r.p.", "Kind"),
        ("lat,lon,eirp_dbw,t_pwr_eiv", "47.5,8.5,30,E", "t_pwr_eiv"),
        ("lat,lon,UOM,height_agl_m", "47.5,8.5,FT,100", "UOM"),
        ("lat,lon,height_agl_m,Reference", "47.5,8.5,100,AMSL", "Reference"),
        ("lat,lon,frequency_mhz,bandwidth_mhz,Type of width", "47.5,8.5,403,25,kHz", "Type of width"),
    ],
)
def test_a_column_that_would_change_a_value_is_never_passed_over(refusal, header, cells, named):
    message = refusal(f"id,{header}\nA,{cells}\n")
    assert named in message
    assert "is read without it" in message


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("lat,lon,Side", "47.5,-8.5,W"),
        ("lat,lon,eirp_dbw,Unit", "47.5,8.5,30,dBW"),
        ("lat,lon,eirp_dbw,Unit", "47.5,8.5,30 dBm,dBm"),
        ("lat,lon,eirp_dbw,Unit", "47.5,8.5,30,3rd Signals"),
        ("lat,lon,height_agl_m,Cable,Cable unit", "47.5,8.5,10,50,ft"),
        ("lat,lon,frequency_mhz,Spacing,u", "47.5,8.5,403,25,kHz"),
        ("lat,lon,eirp_dbw,a,b,Class", "47.5,8.5,30,x,y,W"),
        ("Active,a,b,lat,lon", "S,x,y,47.5,8.5"),
        ("lat,lon,Sectors", "47,8,3"),
    ],
)
def test_a_column_that_agrees_or_is_about_another_is_passed_over(sites, header, cells):
    assert len(sites(f"id,{header}\nA,{cells}\n")) == 1


def test_compass_points_are_no_hemisphere(sites):
    assert len(sites("lat,lon,Sector\n" + "".join(f"47.5,8.5,{point}\n" for point in "NESW"))) == 4


def test_both_remedies_work_and_a_late_row_counts(sites, refusal, monkeypatch):
    monkeypatch.setattr(table, "BATCH_ROWS", 1)
    text = "lat,lon,P,u\n1,2,30,dBW\n1,2,100,W\n"
    assert 'row 3: "u" is "W"' in (message := refusal(text, columns={"eirp_dbw": "P"}))
    assert "`columns: {eirp: [P, u]}`" in message
    assert [site["eirp_dbw"] for site in sites(text, columns={"eirp": ["P", "u"]})] == [30, 20]
    assert [site["eirp_dbw"] for site in sites(text, columns={"eirp_dbw": "P"}, ignore=["u"])] == [30, 100]


def test_a_range_does_not_drop_a_row_whose_unit_is_unread(refusal):
    text = "lat,lon,F,u\n1,2,1200,MHz\n1,2,1.2,GHz\n"
    assert 'row 3: "u" is "GHz"' in refusal(text, columns={"frequency_mhz": "F"}, where={"F": {"min": 1000}})


def test_a_third_column_says_erp_or_eirp(sites):
    found = sites("lat,lon,P,u,k\n1,2,1,W,ERP\n1,2,1,W,EIRP\n", columns={"eirp": ["P", "u", "k"]})
    assert [site["eirp_dbw"] for site in found] == [2.15, 0]


NASR = (
    "NAV_ID,LAT_DEG,LAT_MIN,LAT_SEC,LAT_HEMIS,LAT_DECIMAL,LONG_DEG,LONG_MIN,LONG_SEC,LONG_HEMIS,LONG_DECIMAL\n"
    "QQA,40,30,36,N,40.51,74,15,18,W,-74.255\nQQB,14,15,0,S,-14.25,170,30,0,W,-170.5\n"
)


@pytest.mark.parametrize(
    "columns", [{}, {"lat": "LAT_DEG", "lon": "LONG_DEG"}, {"lat": "LAT_DECIMAL", "lon": "LONG_DECIMAL"}]
)
def test_an_angle_given_both_in_parts_and_whole(sites, columns):
    places = [value for site in sites(NASR, columns=columns) for value in (site["lat"], site["lon"])]
    assert places == pytest.approx([40.51, -74.255, -14.25, -170.5])


def test_parts_under_other_names_are_not_dropped(refusal):
    text = NASR.replace("LAT_", "ARP_Y_").replace("LONG_", "ARP_X_")
    message = refusal(text, columns={"lat": "ARP_Y_DEG", "lon": "ARP_X_DEG"})
    assert all(name in message for name in ("ARP_X_HEMIS", "ARP_Y_HEMIS", "looks like minutes"))
    unsigned = NASR.replace(",-", ",")
    assert "LONG_HEMIS" in refusal(unsigned, columns={"lat": "LAT_DECIMAL", "lon": "LONG_DECIMAL"})


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("lat,lon,height_agl_m,State", "44.5,-85.5,10,MI"),
        ("lat,lon,height_agl_m,ST", "44.5,-85.5,10,MI"),
        ("lat,lon,eirp_dbw,Country code", "29.5,47.5,10,KW"),
        ("lat,lon,power_dbw,Model", "29.5,47.5,10,Isotropic"),
        ("Region,lat,lon", "South,47.5,8.5"),
        ("lat,lon,MAG_VARN,MAG_VARN_HEMIS", "13.5,144.5,2,W"),
        ("Call sign,lat,lon", "-,47.5,8.5"),
        ("lat,lon,is_west", "47.5,8.5,no"),
    ],
)
def test_codes_that_only_look_like_units_are_passed_over(sites, header, cells):
    assert len(sites(f"id,{header}\nA,{cells}\n")) == 1


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Unit", "dBW/4kHz"),
        ("Unit", "wat"),
        ("a,b,Power units", "1,2,W"),
        ("ERP?", "Y"),
        ("a,is_west", "x,1"),
        ("a,Lon sign", "x,-1"),
        ("a,Hemisphere", "x,Western hemisphere"),
    ],
)
def test_flags_densities_and_unknown_units_are_not_passed_over(refusal, header, cells):
    assert "is read without it" in refusal(f"lat,lon,P,{header}\n47.5,8.5,40,{cells}\n", columns={"eirp_dbw": "P"})


def test_a_hemisphere_in_another_language_can_be_joined(sites):
    [site] = sites("lat,a,lon,b\n33.5,Sur,70.5,Oeste\n", columns={"lat": ["lat", "a"], "lon": ["lon", "b"]})
    assert (site["lat"], site["lon"]) == (-33.5, -70.5)
