import math
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rfzones.geo.elements import ElementSet, Sgp4Orbits, sidereal_angle_rad
from rfzones.geo.orbits import (
    Geostationary,
    SunSynchronous,
    Walker,
    look_angles,
    sun_synchronous_inclination_deg,
)

SIDEREAL_DAY_S = 86_164.0905
# Satellite 5 of the verification set in Vallado et al., "Revisiting Spacetrack Report #3" (2006).
EPOCH = datetime(2000, 6, 27, 18, 50, 19, 733_568, UTC)
VANGUARD = ElementSet("", "5", EPOCH, 10.82419157, 0.1859667, 34.2682, 348.7242, 331.7664, 19.3264, 0.28098e-4)


def northward_crossings(orbits, days):
    """Times and longitudes in space, in degrees."""
    time_s = np.arange(100, days * 86_400, 10.0)
    x, y, z = orbits.states(np.arange(1), time_s)[0][0].T
    before = np.flatnonzero((z[:-1] < 0) & (z[1:] >= 0))
    crossing_s = time_s[before] - 10 * z[before] / (z[before + 1] - z[before])
    lon_deg = np.degrees(np.interp(crossing_s, time_s, np.unwrap(np.arctan2(y, x))))
    return crossing_s, np.unwrap(lon_deg + 360 * crossing_s / SIDEREAL_DAY_S, period=360)


def test_the_period_follows_keplers_third_law():
    # At 60° the first-order J2 terms of the nodal period cancel.
    crossing_s, _ = northward_crossings(Walker(1, 1, 10_355e3, 60, 360), 3)
    assert np.diff(crossing_s) == pytest.approx(2 * math.pi * math.sqrt(16_733.137**3 / 398_600.4418), abs=0.01)


def test_a_sun_synchronous_orbit_drifts_a_turn_a_year():
    # Landsat's orbit: 705 km, 98.2°, with a nodal period of 16 days / 233.
    crossing_s, node_deg = northward_crossings(Walker(1, 1, 705e3, 98.2, 360), 3)
    assert np.polyfit(crossing_s / 86_400, node_deg, 1)[0] == pytest.approx(360 / 365.2422, rel=0.005)
    assert np.diff(crossing_s).mean() == pytest.approx(16 * 86_400 / 233, rel=0.002)


def test_a_geostationary_look_angle_matches_the_closed_form():
    # On the equator the earth's section is a circle, so the spherical formula is exact.
    position_m, _ = Geostationary(60).states(np.arange(1), np.array([0.0, 4e4]))
    azimuth_deg, elevation_deg, range_m = look_angles(0, 10, 0, position_m)
    ratio, apart = 6378.137 / 42_164.17, math.radians(50)
    assert azimuth_deg == pytest.approx(90)
    assert elevation_deg == pytest.approx(math.degrees(math.atan2(math.cos(apart) - ratio, math.sin(apart))), abs=1e-4)
    assert range_m == pytest.approx(42_164_170 * math.sqrt(1 + ratio**2 - 2 * ratio * math.cos(apart)), abs=10)
    # Elsewhere the flattening moves it by a few hundredths of a degree.
    azimuth_deg, elevation_deg, _ = look_angles(45, 10, 0, position_m)
    cosine = math.cos(apart) * math.sqrt(0.5)
    assert azimuth_deg == pytest.approx(180 - math.degrees(math.atan(math.tan(apart) / math.sqrt(0.5))), abs=0.04)
    assert elevation_deg == pytest.approx(math.degrees(math.atan2(cosine - ratio, math.sqrt(1 - cosine**2))), abs=0.04)


def test_a_walker_constellation_starts_where_its_figures_say():
    position_m, _ = Walker(2, 5, 10_355e3, 90, 180, 30, 20).states(np.arange(10), np.zeros(1))
    x, y, z = position_m[:, 0].T
    assert np.degrees(np.arcsin(z / 16_733_137))[[0, 1, 5]] == pytest.approx([0, 72, 30])
    assert np.degrees(np.arctan2(y, x))[[0, 1, 5]] == pytest.approx([20, 20, -160])


@given(st.floats(2e5, 4e7), st.floats(0, 180), st.floats(0, 1e7))
def test_a_circular_orbit_keeps_its_radius_and_flies_level(altitude_m, inclination_deg, time_s):
    position_m, flight = Walker(3, 2, altitude_m, inclination_deg, 120).states(np.arange(6), np.array([time_s]))
    assert np.linalg.norm(position_m, axis=-1) == pytest.approx(6_378_137 + altitude_m)
    assert (position_m * flight).sum(axis=-1) == pytest.approx(0, abs=1e-6)


def test_sidereal_time_matches_meeus_example_12b():
    assert np.degrees(sidereal_angle_rad(np.array(2_446_896.30625 - 2_451_545))) == pytest.approx(128.7378734, abs=1e-5)


def test_two_line_elements_reach_vallados_position_in_the_earths_frame():
    assert abs(VANGUARD.epoch - datetime(2000, 6, 27, 18, 50, 19, 733_568, UTC)) < timedelta(milliseconds=1)
    x, y, z = Sgp4Orbits((VANGUARD,), VANGUARD.epoch).states(np.arange(1), np.array([21_600.0]))[0][0, 0] / 1000
    in_space = complex(-7154.03120202, -3783.17682504)  # at 360 minutes
    hours = 18.697374558 + 24.06570982441908 * (179.78495062 + 0.25 - 1.5)  # the USNO's sidereal time
    assert complex(x, y) == pytest.approx(in_space * np.exp(-1j * math.radians(15 * hours)), abs=0.01)
    assert z == pytest.approx(-3536.19412294, abs=0.001)


def test_a_sun_synchronous_orbit_has_the_textbook_inclination_and_keeps_its_local_time():
    """98.6° at 800 km. A year on, the node is still at 90° E at midnight UTC, which is 06:00 there."""
    assert sun_synchronous_inclination_deg(800e3) == pytest.approx(98.6, abs=0.01)
    orbits = SunSynchronous(1, 1, 800e3, 98.0, 360, first_node_lon_deg=90)
    (position_m,), (flight,) = orbits.states(np.arange(1), np.array([0, 100, 365]) * 86_400.0)
    normal = np.cross(position_m, flight)
    assert np.degrees(np.arctan2(normal[:, 0], -normal[:, 1])) == pytest.approx([90] * 3, abs=0.01)


@given(st.integers(1, 3), st.integers(1, 4), st.floats(0, 180), st.floats(-90, 90))
def test_no_satellite_comes_nearer_than_its_rank_allows(planes, per_plane, inclination_deg, lat):
    orbits = Walker(planes, per_plane, 700e3, inclination_deg, 50, 17)
    place_m = 6.37e6 * np.array([math.cos(math.radians(lat)), 0, math.sin(math.radians(lat))])
    position_m, _ = orbits.states(np.arange(len(orbits)), np.arange(0, 2e5, 97))
    angles_deg = np.degrees(np.arccos(np.clip(position_m @ place_m / 6.37e6 / orbits.least_radius_m, -1, 1)))
    assert (np.sort(angles_deg, axis=0).min(axis=1) >= orbits.nearest_deg(place_m).min(axis=1) - 1e-5).all()
