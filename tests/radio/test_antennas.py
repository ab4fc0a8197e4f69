"""The highest gain is checked against a search through every pointing."""

import numpy as np
import pytest

from rfzones.radio.antennas import Antenna
from rfzones.radio.patterns import PATTERN_NAMES, Cuts, Isotropic, OffAxisGain, named_pattern

_random = np.random.default_rng(3)


def _ragged(angles):
    return tuple((float(angle), float(_random.uniform(0, 30))) for angle in angles)


RAGGED_CUTS = Cuts(
    15,
    _ragged(range(0, 360, 10)),
    _ragged(range(-90, 91, 10)),
    _ragged(range(-90, 91, 10)),
    name="cuts",
    source="test",
)
PATTERNS = [
    *(named_pattern(name, gain_dbi=20, beamwidth_deg=15) for name in PATTERN_NAMES),
    named_pattern("f1336-sector", gain_dbi=14, beamwidth_deg=170, elevation_beamwidth_deg=5),
    RAGGED_CUTS,
]
AZIMUTHS = _random.integers(0, 360, 150).astype(float)
ELEVATIONS = _random.integers(-89, 90, 150).astype(float)
RADAR = named_pattern("m1851", gain_dbi=35, beamwidth_deg=1.5)


@pytest.mark.parametrize("pattern", PATTERNS, ids=lambda pattern: pattern.name)
@pytest.mark.parametrize(
    ("sectors", "open_arcs"),
    [
        ((), [(0, 360)]),
        (((340, 50),), [(50, 340)]),
        (((10, 100), (80, 200), (200, 250), (-60, -10)), [(250, 300), (350, 370)]),
    ],
)
def test_rotating_gain_is_the_highest_over_all_open_pointings(pattern, sectors, open_arcs):
    antenna = Antenna(pattern, "rotating", tilt_deg=2, blanked_sectors_deg=sectors)
    boresights = np.concatenate([np.arange(first, last + 1.0) for first, last in open_arcs])[:, None]
    searched = pattern.gain_dbi(AZIMUTHS - boresights, ELEVATIONS, 2).max(axis=0)
    np.testing.assert_allclose(antenna.gain_dbi(AZIMUTHS, ELEVATIONS), searched, atol=1e-9)
    if not antenna.uses_azimuth:
        np.testing.assert_allclose(antenna.gain_dbi(0.0, ELEVATIONS), searched, atol=1e-9)


@pytest.mark.parametrize("pattern", PATTERNS, ids=lambda pattern: pattern.name)
def test_tracking_gain_is_the_highest_over_all_allowed_tilts(pattern):
    tilts = np.arange(5.0, 91)[:, None, None]
    searched = pattern.gain_dbi(np.arange(0.0, 360, 10)[:, None], ELEVATIONS, tilts).max(axis=(0, 1))
    antenna = Antenna(pattern, "tracking", min_elevation_deg=5)
    np.testing.assert_allclose(antenna.gain_dbi(AZIMUTHS, ELEVATIONS), searched, atol=1e-9)
    assert not antenna.uses_azimuth


def test_a_back_lobe_can_beat_the_nearest_edge_of_a_blanked_sector():
    pattern = OffAxisGain(((0, 30), (10, -10), (170, -10), (180, 5)), name="table", source="test")
    antenna = Antenna(pattern, "rotating", blanked_sectors_deg=((-30, 30),))
    assert antenna.gain_dbi([0, 25, 40], 0) == pytest.approx([5, 10, 30])


def test_a_fixed_antenna_faces_its_azimuth_or_any_if_it_has_none():
    assert Antenna(RADAR, azimuth_deg=359.5).gain_dbi([359.5, 0.25, 180], 0) == pytest.approx([35, 32, -15], abs=0.1)
    assert Antenna(RADAR, azimuth_deg=0).uses_azimuth
    assert Antenna(RADAR).gain_dbi([10, 200], 0).tolist() == [35, 35]


def test_azimuth_runs_clockwise_from_the_boresight():
    lopsided = Cuts(0, ((0, 0), (90, 3), (270, 20)), ((0, 0),), name="cuts", source="test")
    assert Antenna(lopsided, azimuth_deg=90).gain_dbi([180, 0], 0).tolist() == [-3, -20]


def test_the_blanked_share_of_a_turn_is_silent():
    antenna = Antenna(RADAR, "rotating", blanked_sectors_deg=((350, 20), (20, 26), (90, 90)))
    gain = antenna.gain_pointed_dbi(np.arange(360.0)[:, None], [0, 100], 0)
    assert np.isneginf(gain).sum(axis=0).tolist() == [36, 36]
    assert gain[100, 1] == 35


@pytest.mark.parametrize("sectors", [((0, 360),), ((0.1, 180.3), (180.3, 0.1)), ((-180, 180),)])
def test_an_antenna_blanked_all_round_is_silent(sectors):
    assert Antenna(Isotropic(0), "rotating", blanked_sectors_deg=sectors).gain_dbi(10, 0) == -np.inf
