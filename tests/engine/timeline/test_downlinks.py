"""Satellites that send alike in every direction, against Friis's formula and plane triangles."""

from dataclasses import replace

import numpy as np
import pytest

from rfzones.engine.sites import Position
from rfzones.engine.timeline.downlinks import SatelliteSystem, lowest_elevation_deg, received_shares, sightings
from rfzones.engine.timeline.metaid_downlinks import ExposedStation, tally_station
from rfzones.engine.timeline.steps import Timeline
from rfzones.engine.timeline.worst_geometry import most_harm
from rfzones.geo.orbits import Geostationary, Walker
from rfzones.inputs.study.loading import load_study
from rfzones.radio.antennas import Antenna
from rfzones.radio.patterns import Isotropic, named_pattern
from rfzones.radio.spectra import Emission, Filter
from rfzones.radio.spot_beams import Traffic

RADIUS_M = 6_378_137
ON_EQUATOR = Position(0, 0, 0, 0, True)


def sending(orbits):
    """The system, and its beams with a watt for each watt received: 10 dBW, less 3 dB of polarisation."""
    system = SatelliteSystem(
        "S", orbits, 10, Emission.typical(0.1), (np.array([1680.0]),), Traffic(1, np.inf, False), None, None, 1
    )
    return system, system.loaded([np.ones(1)], 2)


def received_w(range_m):
    return 10**0.7 * (299.792458 / 1680 / (4 * np.pi * range_m)) ** 2


def test_a_satellite_that_stands_still_is_bounded_where_it_is():
    found_w = most_harm(*sending(Geostationary(0)), Antenna(Isotropic(10)), ON_EQUATOR)
    assert found_w / received_w(35_786e3) == pytest.approx(10, rel=1e-4)
    assert most_harm(*sending(Geostationary(120)), Antenna(Isotropic(10)), ON_EQUATOR) == 0


@pytest.mark.parametrize("tilt_deg", [0, 30, 90])
def test_those_that_move_are_bounded_as_if_all_were_in_the_beam(tilt_deg):
    dish = Antenna(named_pattern("f699", gain_dbi=50), azimuth_deg=77, tilt_deg=tilt_deg)
    up_m = RADIUS_M * np.sin(np.radians(tilt_deg))
    range_m = np.sqrt(up_m**2 + (RADIUS_M + 800e3) ** 2 - RADIUS_M**2) - up_m
    found_w = most_harm(*sending(Walker(2, 3, 800e3, 50, 90)), dish, ON_EQUATOR)
    assert 1 - 1e-6 <= found_w / (6 * 1e5 * received_w(range_m)) < 1.02


def test_every_satellite_above_the_horizon_is_seen_once():
    """A ring of 360 over the equator, a degree apart, is heard to a degree below the horizon."""
    system, beams = sending(Walker(1, 360, 800e3, 0, 0))
    angle = np.radians(np.arange(360))
    up_m, along_m = (RADIUS_M + 800e3) * np.cos(angle) - RADIUS_M, (RADIUS_M + 800e3) * np.abs(np.sin(angle))
    expected_w = received_w(np.hypot(up_m, along_m)[np.degrees(np.arctan2(up_m, along_m)) > -1])
    found_w = np.concatenate([each.harm(beams) for _, each in sightings(system, [ON_EQUATOR], np.zeros(1))])
    np.testing.assert_allclose(np.sort(found_w), np.sort(expected_w), rtol=1e-6)


def test_the_horizon_dips_with_height():
    expected_deg = [-1, -1, -1 - np.degrees(np.sqrt(2 * 3000 / 6371e3))]
    assert [lowest_elevation_deg(each) for each in (-50, 0, 3000)] == pytest.approx(expected_deg, abs=0.002)


def test_what_a_distant_carrier_radiates_in_the_band_has_the_bands_loss():
    """The floor of 60 dB in each MHz through the filter, at its nearer edge; and the carrier at the filter's 70 dB."""
    floor = 1e-6 * (24 + 2 * 10 / np.log(10) / 5.5)
    expected = [floor * (800 / 1215.6) ** 2 + 1e-7, 1, floor * (1700 / 1239.6) ** 2 + 1e-7]
    found = received_shares(Emission.typical(1), np.array([800, 1230, 1700.0]), Filter.rnss(1227.6, 24))
    assert found == pytest.approx(expected, rel=5e-4)


def test_an_untuned_station_listens_where_it_hears_most(open_space, receiver):
    """150 kHz holds two carriers of 10 kHz that are 130 kHz apart only if it lies between them."""
    sonde = receiver | {"type": "rs1884/gps-radiosonde", "lat": 0, "lon": 0, "height_agl_m": 0}
    carrier = {
        "id": "E",
        "lat": 1,
        "lon": 0,
        "height_agl_m": 1,
        "frequency_mhz": 1680,
        "bandwidth_mhz": 1,
        "eirp_dbw": 0,
    }
    sonde = load_study(open_space("sites", receivers=[sonde], emitters=[carrier])).receivers[0]
    one = replace(sending(Geostationary(0))[0], emission=Emission.typical(0.01))
    two = replace(one, carriers_mhz=(np.array([1679.935, 1680.065]),))
    station = ExposedStation.of(sonde, [one, two])
    expected_w = received_w(35_786e3) * 10**0.2 * np.array([1, 2, 3])
    np.testing.assert_allclose(station.most_power_w(), expected_w, rtol=2e-3)
    levels_dbw = [each.level_db(50) for each in tally_station(Timeline(3, 1.0, 1), station, 0)]
    assert levels_dbw == pytest.approx(10 * np.log10(expected_w), abs=0.015)
