"""The bound over a patch of sky, against a dense scan of it. A bound that is too low would be a false pass."""

import numpy as np
import pytest

from rfzones.radio.antennas import Antenna
from rfzones.radio.patterns import PATTERN_NAMES, Cuts, ElevationGain, OffAxisGain, named_pattern

_random = np.random.default_rng(5)


def ragged(*angles):
    return tuple((float(angle), float(_random.uniform(0, 30))) for angle in range(*angles))


PATTERNS = [
    *(named_pattern(name, gain_dbi=20, beamwidth_deg=15) for name in PATTERN_NAMES),
    Cuts(15, ragged(0, 360, 10), ragged(-90, 91, 10), ragged(-90, 91, 10), name="cuts", source="test"),
    ElevationGain(ragged(-90, 91, 10), name="by elevation", source="test"),
    OffAxisGain(((0, 30), (10, -10), (40, 5), (60, -10), (170, -10), (180, 5)), name="by angle", source="test"),
]
POINTINGS = {
    "aimed": {"azimuth_deg": 350, "tilt_deg": 4},
    "rotating": {"pointing": "rotating", "tilt_deg": -3},
    "blanked": {"pointing": "rotating", "tilt_deg": 2, "blanked_sectors_deg": ((300, 70), (120, 200))},
    "tracking": {"pointing": "tracking", "min_elevation_deg": 15},
}
FIRST, SPAN, LOW, RISE = (1.0 * _random.integers(*each, 24) for each in ((0, 360), (0, 40), (-35, 20), (0, 30)))
FIRST[:4], SPAN[:4] = (340, 355, 300, 50), (20, 30, 39, 10)


@pytest.mark.parametrize("pattern", PATTERNS, ids=lambda pattern: pattern.name)
@pytest.mark.parametrize("pointing", POINTINGS.values(), ids=POINTINGS)
def test_no_direction_in_the_patch_has_more_gain_and_one_has_about_as_much(pattern, pointing):
    antenna = Antenna(pattern, **pointing)
    azimuth_deg = FIRST + np.minimum(np.arange(40.0)[:, None, None], SPAN)
    scanned_dbi = antenna.gain_dbi(azimuth_deg, LOW + np.minimum(np.arange(30.0)[:, None], RISE)).max(axis=(0, 1))
    over_db = antenna.highest_gain_dbi(FIRST, SPAN, LOW, LOW + RISE) - scanned_dbi
    assert over_db.min() > -0.05
    assert np.median(over_db) < 0.1 or pattern.name == "by angle"  # whose bound takes in all the lobes farther out


def test_an_antenna_blanked_all_round_has_no_gain():
    antenna = Antenna(PATTERNS[1], "rotating", blanked_sectors_deg=((0, 360),))
    assert np.isneginf(antenna.highest_gain_dbi(FIRST, SPAN, LOW, LOW + RISE)).all()


def test_only_a_beam_that_never_turns_is_steady():
    beam = PATTERNS[1]
    antennas = (
        Antenna(beam, azimuth_deg=0),
        Antenna(PATTERNS[0], "rotating"),
        Antenna(beam),
        Antenna(beam, "rotating", 0),
    )
    assert [each.is_steady for each in antennas] == [True, True, False, False]


def test_a_tracking_antenna_tilts_no_further_than_the_zenith():
    looks_down = ElevationGain(((-30, -20), (-10, 10), (10, -10)))
    assert Antenna(looks_down, "tracking").gain_dbi(0, [70, 85, 90]).tolist() == [10, 5, 0]
