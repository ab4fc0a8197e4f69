import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rfzones.radio.spot_beams import LoadedBeams, SpotBeams, Traffic, reuse_colours

LEO_F = SpotBeams(163, 3.4, 3.4, 60)
PLAN = [np.ones(80), *[np.ones(40)] * 6]


def toward(off_deg, around_deg=0.0):
    off, around = np.radians([off_deg, around_deg])
    return np.array([[np.sin(off) * np.cos(around), np.sin(off) * np.sin(around), np.cos(off)]])


@pytest.mark.parametrize("colours", [3, 4, 7, 9, 12, 13])
def test_cells_of_one_sub_band_lie_root_n_spacings_apart(colours):
    i, j = LEO_F.cells
    colour, place = reuse_colours(i, j, colours), i + j * np.exp(1j * np.pi / 3)
    apart = np.abs(place[:, None] - place)[colour[:, None] == colour]
    assert apart[apart > 0].min() == pytest.approx(math.sqrt(colours))
    assert colour[0] == 0
    assert set(colour) == set(range(colours))


@pytest.mark.parametrize(("off_deg", "gain_db"), [(0, 0), (1.7, -3), (3.4, -12), (20, -30)])
def test_one_beam_falls_as_the_recommendation_says_down_to_its_floor(off_deg, gain_db):
    beams = LoadedBeams(SpotBeams(1, 3.4, 3.4, 30), Traffic(1, math.inf, True), [np.ones(1)])
    assert 10 * np.log10(beams.harm(toward(off_deg))) == pytest.approx(gain_db, abs=1e-6)


@given(st.floats(0, 25), st.floats(0, 360), st.booleans(), st.integers(1, 9000), st.floats(0.1, 1))
def test_the_sum_matches_a_plain_one_over_every_beam(off_deg, around_deg, local, capacity, load):
    direction = toward(off_deg + 1e-3, around_deg + 0.123)  # clear of ties between beams
    angle_deg = np.degrees(np.arccos(LEO_F.axes @ direction[0]))
    held = load * np.where(reuse_colours(*LEO_F.cells, 7) == 0, 80, 40)[np.argsort(angle_deg)]
    total = min(load * capacity, held.sum())
    carriers = np.diff(np.minimum(np.cumsum(held), total), prepend=0) if local else held * total / held.sum()
    expected = carriers @ 10 ** (-np.minimum(12 * (np.sort(angle_deg) / 3.4) ** 2, 60) / 10)
    assert LoadedBeams(LEO_F, Traffic(load, capacity, local), PLAN).harm(direction) == pytest.approx(expected)


def test_local_traffic_takes_the_worst_carriers_and_even_traffic_the_mean():
    harm = [np.array([1.0, 7, 1, 3])]
    assert LoadedBeams(None, Traffic(1, 2, True), harm).harm(toward(0)) == pytest.approx(10)
    assert LoadedBeams(None, Traffic(1, 2, False), harm).harm(toward(0)) == pytest.approx(6)
