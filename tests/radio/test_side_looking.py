import numpy as np
import pytest

from rfzones.radio.patterns import named_pattern
from rfzones.radio.side_looking import SideLookingBeam


def test_with_no_look_angle_the_beam_points_straight_down():
    pattern = named_pattern("m1851-uniform", gain_dbi=35, beamwidth_deg=1, elevation_beamwidth_deg=4)
    gain_db = SideLookingBeam(pattern).gain_db(np.zeros(3), np.array([-2.0, 0, 2]))
    assert gain_db == pytest.approx([-3, 0, -3], abs=0.05)  # half the beamwidth, by its definition
