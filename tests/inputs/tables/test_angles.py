"""Expected values are degrees + minutes/60 + seconds/3600."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rfzones.inputs.tables.angles import parse_angle
from rfzones.inputs.tables.numbers import BadValue

FORMS = [
    "{d}°{m}'{s}\"{h}",
    "{d}º {m}′ {s}″ {h}",
    "{d}°{m}’{s}’’{h}",
    "{h} {d} {m} {s}",
    "{d}:{m}:{s}{h}",
    "{d}-{m:02}-{s}{h}",
    "{d}d{m}m{s}s{h}",
    "{sign}{d}d {m}m {s}s",
    "{sign}{d}°{m}'{s}\"",
    "{d:03}{m:02}{s:04.1f}{h}",
    "{d:03}{h}{m:02}{s:04.1f}",
]


@pytest.mark.parametrize("form", FORMS)
@given(d=st.integers(0, 89), m=st.integers(0, 59), tenths=st.integers(0, 599), h=st.sampled_from("NSEW"))
def test_every_form_gives_the_same_angle(form, d, m, tenths, h):
    sign = "-" if h in "SW" else ""
    text = form.format(d=d, m=m, s=tenths / 10, h=h, sign=sign)
    expected = (d + m / 60 + tenths / 36000) * (-1 if sign else 1)
    assert parse_angle(text, "lat" if h in "NS" else "lon") == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize(
    ("text", "degrees"),
    [
        ("122,5 W", -122.5),
        ("8°30.6'E", 8.51),
        ("8.5° east", 8.5),
        ("0E3000", 0.5),
        ("1e-05", 1e-5),
        ("00830W", -8.5),
    ],
)
def test_other_longitudes(text, degrees):
    assert parse_angle(text, "lon") == pytest.approx(degrees)


@pytest.mark.parametrize("text", ["47 61 00", "-47 N", "8 E", "47.5 30", "47.27.00", "N47S", "north", "4E01"])
def test_bad_latitudes(text):
    with pytest.raises(BadValue):
        parse_angle(text, "lat")


@pytest.mark.parametrize(
    ("text", "axis", "degrees"),
    [
        ("+470630", "lat", 47 + 6 / 60 + 30 / 3600),
        ("-003000", "lat", -0.5),
        ("-0000036", "lon", -0.01),
        ("+1223000.36", "lon", 122.5001),
        ("S33300036", "lat", -33.5001),
        ("W122300036", "lon", -122.5001),
        ("743000W", "lon", -74.5),
        ("+047.5", "lat", 47.5),
    ],
)
def test_signed_and_arinc_packed_angles(sites, text, axis, degrees):
    other = "lon" if axis == "lat" else "lat"
    assert sites(f"{axis},{other}\n{text},1\n")[0][axis] == pytest.approx(degrees, abs=1e-12)


@pytest.mark.parametrize("lon", ["270000.000W", "441000.1250W", "030600E"])
def test_seconds_of_arc_are_not_taken_for_a_packed_angle(sites, refusal, lon):
    assert "seconds of arc" in refusal(f"lat,lon\n1,{lon}\n")
    assert abs(sites(units={"lon": "arcsec"})[0]["lon"]) == pytest.approx(float(lon[:-1]) / 3600)


def test_a_projected_coordinate_is_not_a_packed_angle(sites):
    """On the equator of Web Mercator, x is the arc's length on a radius of 6,378,137 m."""
    assert sites("lat,lon\n1000,-1223000\n", crs="EPSG:3857")[0]["lon"] == pytest.approx(-10.986396, abs=1e-6)
