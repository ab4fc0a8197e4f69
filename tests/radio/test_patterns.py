import math
import pickle

import numpy as np
import pytest

from rfzones.errors import InputError
from rfzones.radio.patterns import (
    F699,
    F1245,
    PATTERN_NAMES,
    Cuts,
    ElevationGain,
    Isotropic,
    named_pattern,
    off_axis_deg,
    pattern_name,
)

log = math.log10


def any_pattern(name):
    return named_pattern(name, gain_dbi=20, beamwidth_deg=15, frequency_mhz=1300)


@pytest.mark.parametrize("name", PATTERN_NAMES)
def test_every_pattern_wraps_broadcasts_peaks_and_pickles(name):
    pattern = any_pattern(name)
    azimuth, elevation = np.arange(-180.0, 180, 5)[:, None], np.arange(-90.0, 91)
    gain = pattern.gain_dbi(azimuth, elevation, 0.0)
    assert gain.shape == (72, 181)
    assert np.isfinite(gain).all()
    assert gain.max() == pytest.approx(20) == pattern.peak_gain_dbi
    np.testing.assert_allclose(pattern.gain_dbi(azimuth + 720, elevation, 0.0), gain, atol=1e-9)
    assert pattern.directional == (np.ptp(gain, axis=0).max() > 0)
    assert {pickle.loads(pickle.dumps(pattern))} == {pattern}


@pytest.mark.parametrize("name", PATTERN_NAMES[1:])
def test_down_tilt_lowers_the_beam(name):
    elevation = np.arange(-90.0, 91)
    level, tilted = (elevation[any_pattern(name).gain_dbi(0, elevation, tilt).argmax()] for tilt in (0, -6))
    assert tilted == level - 6


def test_off_axis_angle_by_spherical_geometry():
    assert off_axis_deg(359, 0, 1, 0) == pytest.approx(2)
    assert off_axis_deg(0, 60, 180, 60) == pytest.approx(60)
    assert off_axis_deg(0, 45, 90, 45) == pytest.approx(60)
    assert off_axis_deg(0, 0, 0, 1e-7) == pytest.approx(1e-7)


def test_tables_are_linear_between_points_and_flat_beyond():
    pattern = ElevationGain(((30, -2), (5, -9)))
    assert pattern.gain_dbi(0, [-90, 17.5, 90], 0).tolist() == [-9, -5.5, -2]
    assert Isotropic(gain_dbi=3).gain_dbi([0, 1], 5, 0).tolist() == [3, 3]


def test_cuts_have_no_gap_at_north():
    pattern = Cuts(10, ((0, 0), (180, 20), (358, 2)), ((0, 0),), name="cuts", source="test")
    assert pattern.gain_dbi([359, -1], 0, 0).tolist() == [9, 9]


@pytest.mark.parametrize(
    ("taper", "factor", "slope", "scale", "floor", "field"),
    [
        ("uniform", 50.8, 8.584, 2.876, -30, lambda m: math.sin(m) / m),
        ("cosine", 68.8, 17.51, 2.33, -50, lambda m: math.cos(m) / (1 - (2 * m / math.pi) ** 2)),
        ("cosine2", 83.2, 26.882, 1.962, -60, lambda m: math.sin(m) / m / (1 - (m / math.pi) ** 2)),
    ],
)
def test_radar_follows_the_m1851_lobe_mask_and_floor(taper, factor, slope, scale, floor, field):
    radar = named_pattern(f"m1851-{taper}", gain_dbi=35, beamwidth_deg=2, elevation_beamwidth_deg=6)
    mu = math.pi * factor * math.sin(math.radians(1.2)) / 2
    expected = [20 * log(field(mu)), -slope * math.log(scale * 3), floor]
    np.testing.assert_allclose(radar.gain_dbi([1.2, 6, 170], 0, 0) - 35, expected, atol=1e-4)
    np.testing.assert_allclose(radar.gain_dbi([1, 0], [0, 3], 0), 32, atol=0.1)  # the half-power points
    assert (np.diff(radar.gain_dbi(np.linspace(0, 180, 50_000), 0, 0)) <= 0).all()


def test_cosecant_squared_beam_holds_above_the_main_lobe_only():
    figures = {"gain_dbi": 35, "beamwidth_deg": 1.5, "elevation_beamwidth_deg": 4}
    shaped, pencil = named_pattern("m1851-csc2", **figures), named_pattern("m1851", **figures)
    fall_db = 20 * log(math.sin(math.radians(4)) / math.sin(math.radians(30)))
    assert shaped.gain_dbi(0, 30, 2) == pytest.approx(pencil.gain_dbi(0, 4, 2) + fall_db)
    assert shaped.gain_dbi(0, -10, 2) == pencil.gain_dbi(0, -10, 2)
    assert shaped.gain_dbi(0, 25, -5) == pytest.approx(shaped.gain_dbi(0, 30, 0))


@pytest.mark.parametrize(
    ("dish", "angle", "expected"),
    [  # each branch of F.699's and F.1245's recommends 2
        (F699(50, 130), 0.3, 50 - 2.5e-3 * 39**2),
        (F699(50, 130), 0.75, 2 + 15 * log(130)),
        (F699(50, 130), 10, 7),
        (F699(50, 130), 90, -10),
        (F699(34, 20), 4.5, 2 + 15 * log(20)),
        (F699(34, 20), 10, 27 - 10 * log(20)),
        (F699(34, 20), 90, 10 - 10 * log(20)),
        (F699(22, 5, below_1_ghz=True), 100, 2 - 10 * log(5)),
        (F699(22, 5, below_1_ghz=True), 110, -2 - 5 * log(5)),
        (F1245(50, 130), 0.635, 2 + 15 * log(130)),
        (F1245(50, 130), 10, 4),
        (F1245(50, 130), 90, -13),
        (F1245(34, 20), 3, 25),
        (F1245(34, 20), 10, 14 - 5 * log(20)),
        (F1245(34, 20), 90, -3 - 5 * log(20)),
    ],
)
def test_dish_branches(dish, angle, expected):
    assert dish.off_axis_gain_dbi(angle) == pytest.approx(expected)
    assert (np.diff(dish.off_axis_gain_dbi(np.linspace(0, 180, 20_000))) <= 0).all()


def test_dish_figures_follow_f699_recommends_3_and_4():
    assert named_pattern("f699", gain_dbi=47.7).diameter_wavelengths == pytest.approx(100)
    assert named_pattern("f699", diameter_m=3, frequency_mhz=999.308).peak_gain_dbi == pytest.approx(27.7)
    assert named_pattern("f699", diameter_m=3, frequency_mhz=999.308).below_1_ghz
    assert named_pattern("f1245", beamwidth_deg=10).peak_gain_dbi == pytest.approx(24.5)


@pytest.mark.parametrize(("frequency_mhz", "k"), [(1500, 0.7), (5000, 0)])
def test_omni_follows_f1336_eq_1a(frequency_mhz, k):
    omni = named_pattern("f1336-omni", gain_dbi=10, frequency_mhz=frequency_mhz)
    expected = [7, -2 + 10 * log(1 + k), -2 + 10 * log(1 / 8 + k)]
    np.testing.assert_allclose(omni.gain_dbi(0, np.array([0.5, 1, -4]) * 10.76, 0), expected)


def test_sector_follows_f1336_recommends_3_1_1():
    sector = named_pattern("f1336-sector", gain_dbi=17, beamwidth_deg=60, elevation_beamwidth_deg=10)
    least = -12 + 10 * log(6.6) - 15 * log(18)
    skirt, side = -15 + 3 * 2**0.8, -12 + 10 * log(2**-1.5 + 0.7)
    c = 10 * log(18**1.5 * (4**-1.5 + 0.7) / 6.6) / log(2.25)
    far = -(12 - c * log(4) - 10 * log(4**-1.5 + 0.7)) - c * log(6)
    expected = [-3, skirt, least, -3, side, far, least, skirt + (1 - skirt / least) * side]
    found = sector.gain_dbi([30, 60, 180, 0, 0, 0, 0, 60], [0, 0, 0, 5, 20, 60, 90, 20], 0)
    np.testing.assert_allclose(found - 17, expected)


def test_two_figures_of_a_beam_give_the_third():
    radar = named_pattern("m1851", beamwidth_deg=2, elevation_beamwidth_deg=5)
    assert radar.peak_gain_dbi == pytest.approx(10 * log(4 * math.pi / math.radians(2) / math.radians(5)))
    again = named_pattern("m1851", beamwidth_deg=2, gain_dbi=radar.peak_gain_dbi)
    assert again.elevation_beamwidth_deg == pytest.approx(5)
    assert named_pattern("m1851", diameter_m=10, frequency_mhz=299.792458).beamwidth_deg == pytest.approx(6.88)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("F.699", "f699"),
        ("Rec. ITU-R F.1245-3", "f1245"),
        ("M.1851-2 cosine² csc²", "m1851-cosine2-csc2"),
        ("F.1336_omni", "f1336-omni"),
        ("f699.csv", None),
        ("beacon.msi", None),
    ],
)
def test_spellings(text, name):
    assert pattern_name(text) == name


@pytest.mark.parametrize(
    ("name", "figures", "message"),
    [
        ("f699", {"diameter_m": 2}, "diameter_m with frequency_mhz"),
        ("f699", {"gain_dbi": 2}, "too small for a dish"),
        ("f699", {"gain_dbi": 20, "diameter_m": 10, "frequency_mhz": 6000}, "too low for a dish"),
        ("f1245", {"gain_dbi": 20, "frequency_mhz": 400}, 'Use "f699"'),
        ("m1851", {"gain_dbi": 30}, "Add beamwidth_deg or elevation_beamwidth_deg"),
        ("m1851", {}, "Add two of"),
        ("f1336-omni", {}, "Add gain_dbi"),
        ("f1336-sector", {"frequency_mhz": 28_000}, "ends at 6000 MHz"),
        ("beakon", {}, 'Did you mean "beacon"'),
    ],
)
def test_missing_or_impossible_figures_are_named(name, figures, message):
    with pytest.raises(InputError, match=message):
        named_pattern(name, **figures)
