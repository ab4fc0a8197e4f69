from types import SimpleNamespace

import pytest

from rfzones.engine.timeline.sensor_passes import Network
from rfzones.geo.geodesy import EARTH_RADIUS_M


class Orbits(list):
    least_radius_m = 1.25 * EARTH_RADIUS_M


def test_the_work_of_a_step_grows_with_the_stations_and_the_satellites():
    """From a pole, 1.5 × (1 − 1 / 1.25) of them are taken to be in sight."""
    network = Network((SimpleNamespace(antennas=()),) * 5, (SimpleNamespace(orbits=Orbits(range(4))),))
    assert network.sightings_per_step == pytest.approx(5 * 4 * 0.3)
