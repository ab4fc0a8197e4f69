"""Heights by their definitions, and a set of emitters against each by itself."""

import math

import numpy as np
import pytest

from rfzones.engine.sites import Emitter, EmitterSet, Position
from rfzones.radio.antennas import Antenna
from rfzones.radio.patterns import named_pattern


@pytest.mark.parametrize(
    ("position", "expected"),
    [
        (Position(0, 0, 300, 1000, True), (1000, 1300, False, True)),
        (Position(0, 0, 300, 1001, True), (1001, 1301, True, False)),
        (Position(0, 0, 300, 1200, False), (900, 1200, False, True)),
        (Position(0, 0, 300, 1400, False, may_stand=True), (1100, 1400, True, True)),
        (Position(0, 0, 300, 50, True, airborne=True), (50, 350, True, False)),
        (Position(0, 0, 300, 5000, True, airborne=False), (5000, 5300, False, True)),
    ],
)
def test_an_antenna_is_airborne_above_1000_m_unless_the_study_says(position, expected):
    assert (position.agl_m(), position.amsl_m, position.is_airborne(), position.is_grounded()) == expected
    columns = EmitterSet([Emitter("E", position, Antenna(named_pattern("isotropic")), 1000, 0, ())])
    assert (columns.agl_m, columns.amsl_m, columns.airborne, columns.grounded) == expected
    assert columns.polarization_loss_db == 0


def test_only_an_antenna_that_moves_may_be_over_any_ground():
    assert [Position(lat, 0, 30, 1, True).grounds_m((-5, 90)) for lat in (0, math.nan)] == [(30,), (-5, 90)]


def test_antennas_that_are_computed_together_keep_their_own_gains():
    dish, silent = named_pattern("f699", gain_dbi=25), ((0, 100),)
    antennas = [Antenna(dish, azimuth_deg=each) for each in (0, 90, 95, None)]
    antennas += [Antenna(dish, azimuth_deg=each, blanked_sectors_deg=silent) for each in (90, 110)]
    at = Position(0, 0, 0, 10, True)
    together = EmitterSet([Emitter("E", at, each, 1000, 0, ()) for each in antennas])
    assert together.gain_dbi(np.full(6, 92.0), np.ones(6)) == pytest.approx(
        [float(each.gain_dbi(92, 1)) for each in antennas]
    )
    assert together.is_steady.tolist() == [True, True, True, False, True, True]


def test_some_of_a_set_have_the_gains_of_a_set_of_their_own():
    dish, at = named_pattern("f699", gain_dbi=30, frequency_mhz=1300), Position(0, 0, 0, 10, True)
    antennas = [Antenna(named_pattern("isotropic")), *(Antenna(dish, azimuth_deg=40.0 * n) for n in range(4))]
    emitters = [Emitter(f"E{n}", at, each, 1300, n, ()) for n, each in enumerate(antennas)]
    some, own = EmitterSet(emitters).take(np.array([4, 1, 2])), EmitterSet([emitters[n] for n in (4, 1, 2)])
    looks = np.array([120.0, 50.0, 41.0]), np.zeros(3)
    assert some.gain_dbi(*looks).tolist() == own.gain_dbi(*looks).tolist()
    assert some.gain_dbi(*looks)[0] == pytest.approx(30)
    assert (some.emitters, some.eirp_dbw.tolist()) == (own.emitters, [4, 1, 2])
