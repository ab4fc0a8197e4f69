"""Figures that a study leaves out, and the shapes that follow, against their formulas written out."""

import math

import numpy as np
import pytest

from rfzones.errors import InputError
from rfzones.radio.carriers import binned_shares, psk_emission
from rfzones.radio.patterns import Cuts, ElevationGain, OffAxisGain, named_pattern
from rfzones.radio.patterns.tabulated import MountedCuts
from rfzones.radio.spectra import Emission, Filter
from rfzones.radio.waveforms import Signal, chirp_slices_mhz, gaussian_alpha_per_s2, radar_b40_mhz

NAMED = {"name": "table", "source": "test"}


@pytest.mark.parametrize(
    ("name", "figures", "expected"),
    [
        ("isotropic", {}, {"peak_gain_dbi": 0}),
        ("f699", {"beamwidth_deg": 3.5}, {"diameter_wavelengths": 20, "peak_gain_dbi": 33.6186, "below_1_ghz": False}),
        ("f699", {"gain_dbi": 20, "frequency_mhz": 1000}, {"below_1_ghz": False}),
        ("f1336-omni", {"elevation_beamwidth_deg": 10.76}, {"peak_gain_dbi": 10, "side_lobe_factor": 0.7}),
        ("f1336-sector", {"beamwidth_deg": 62, "elevation_beamwidth_deg": 5}, {"peak_gain_dbi": 20}),
        ("f1336-sector", {"gain_dbi": 20, "elevation_beamwidth_deg": 5}, {"beamwidth_deg": 62}),
        ("m1851", {"gain_dbi": 10, "beamwidth_deg": 2}, {"elevation_beamwidth_deg": 180}),
        ("m1851", {"gain_dbi": 10, "elevation_beamwidth_deg": 2}, {"beamwidth_deg": 360}),
        ("m1851-uniform", {"diameter_m": 10, "frequency_mhz": 299.792458}, {"elevation_beamwidth_deg": 5.08}),
        ("m1851", {"diameter_m": 0.1, "frequency_mhz": 299.8}, {"beamwidth_deg": 360, "elevation_beamwidth_deg": 180}),
    ],
)
def test_figures_that_follow_from_others(name, figures, expected):
    """F.699's recommends 4; F.1336's eq. 1b and recommends 3.3; M.1851's K λ/D; and a sphere's limits."""
    pattern = named_pattern(name, **figures)
    assert {key: getattr(pattern, key) for key in expected} == pytest.approx(expected, abs=1e-4)


def test_a_gain_beyond_any_real_antenna_is_refused():
    with pytest.raises(InputError, match="108 dBi"):
        named_pattern("f699", diameter_m=300, frequency_mhz=100_000)


def test_a_beacons_beam_is_a_parabola_8_degrees_wide_and_4_up_that_falls_away_on_both_sides():
    beacon, in_beam_deg = named_pattern("beacon"), np.arange(-2.0, 11, 2)
    assert beacon.gain_dbi(0, in_beam_deg, 0) == pytest.approx(9 - 12 * ((in_beam_deg - 4) / 8) ** 2)
    assert (np.diff(beacon.gain_dbi(0, np.arange(-90, 5), 0)) > 0).all()
    assert (np.diff(beacon.gain_dbi(0, np.arange(4, 91), 0)) < 0).all()


@pytest.mark.parametrize(("taper", "break_db"), [("uniform", -5.75), ("cosine", -14.4), ("cosine2", -22.3)])
def test_a_radars_mask_meets_its_main_lobe_at_the_break(taper, break_db):
    """M.1851's constants are such that the gain has a corner there, and no step."""
    gain_db = named_pattern(f"m1851-{taper}", gain_dbi=30, beamwidth_deg=2).gain_dbi(np.arange(0, 4, 0.01), 0, 0) - 30
    assert np.diff(gain_db).min() > -0.5
    assert gain_db[np.diff(gain_db, 2).argmax() + 1] == pytest.approx(break_db, abs=0.4)


@pytest.mark.parametrize("name", ["f1336-omni", "f1336-sector"])
def test_electrical_tilt_stretches_the_angles_to_the_zenith_and_the_nadir(name):
    """F.1336, recommends 2.5: 90 (θ + β)/(90 ± β), for a down tilt β."""
    pattern = named_pattern(name, gain_dbi=12, beamwidth_deg=90)
    assert pattern.gain_dbi(0, [90, 0, -18, -90], -10) == pytest.approx(pattern.gain_dbi(0, [90, 9, -9, -90], 0))


def test_a_table_keeps_its_shape_under_another_peak():
    for table in (ElevationGain(((0, 5), (20, -5))), OffAxisGain(((0, 5), (20, -5)), **NAMED)):
        assert table.with_peak(12).gain_dbi(0, [0, 10], 0) == pytest.approx([12, 7])


def test_cuts_add_less_their_overlap_and_the_back_is_a_floor():
    horizontal, front = ((0, 2), (90, 40), (180, 20), (270, 10)), ((0, 2), (60, 32))
    plain = Cuts(10, horizontal, front, overlap_db=2, **NAMED)
    assert plain.gain_dbi([0, 270, 315], [0, 20, 0], 0) == pytest.approx([8, -10, 4])
    backed = Cuts(10, horizontal, front, ((0, 20), (60, 25)), **NAMED)
    assert backed.gain_dbi([180, 90], 60, 0) == pytest.approx([-15, -15 - 20 * math.cos(math.radians(60))])


def test_a_leaning_antenna_and_its_bounds_against_a_scan():
    horizontal, front = ((0, 1), (90, 20), (200, 6), (270, 15)), ((-30, 20), (0, 1), (10, 15), (20, 8), (40, 25))
    leaning = MountedCuts(10, horizontal, front, overlap_db=1, lean_deg=6, lean_toward_deg=200, **NAMED)
    assert leaning.gain_dbi([200, 20], [-6, 6], 0) == pytest.approx([4, 9 - 19 * 20 / 90])
    elevation_deg, upright = np.arange(-40.0, 50), Cuts(10, horizontal, front, overlap_db=1, **NAMED)
    for first_deg, span_deg in ((0, 360), (150, 100), (60, 50)):
        arc_deg, lean_deg = np.arange(first_deg, first_deg + span_deg + 1.0)[:, None, None], np.arange(-6, 7)[:, None]
        scanned_dbi = upright.gain_dbi(arc_deg, elevation_deg + lean_deg, 3).max(axis=(0, 1))
        assert leaning.arc_gain_dbi(np.array(first_deg), span_deg, elevation_deg, 3) == pytest.approx(scanned_dbi)
        assert span_deg < 360 or leaning.swept_gain_dbi(elevation_deg, 3) == pytest.approx(scanned_dbi)


def test_a_radars_b40_by_sm1541():
    """The lesser of K/√(t·tr) and 64/t; for a chirp, K/√(t·tr) + 2 (Bc + 0.065/tr)."""
    found = [radar_b40_mhz(*each) for each in ((1, 0.25, 0), (40, 0.1, 0), (40, 0.1, 14))]
    assert found == pytest.approx([15.2, 1.6, 3.8 + 29.3])
    for bandwidth_mhz, b40_mhz in ((0.1, 1.6), (1, 2)):  # never within twice the bandwidth
        emission = Signal(bandwidth_mhz, pulse_width_s=40e-6, prf_hz=100).emission
        assert np.interp(b40_mhz / 2, *emission.columns) == pytest.approx(40, abs=1e-3)
    assert np.interp(12.02, *Signal(1, pulse_width_s=1e-6, prf_hz=100).emission.columns) == pytest.approx(40, abs=0.02)


def test_a_gaussian_pulse_has_half_its_amplitude_at_half_its_width():
    assert math.exp(-gaussian_alpha_per_s2(10e-6) * 5e-6**2 / 2) == pytest.approx(0.5, abs=0.003)


def test_a_wide_chirp_is_cut_at_both_edges_and_every_megahertz_down_both_skirts():
    centres_mhz, spans_mhz = np.transpose(chirp_slices_mhz(1205, 80, (Filter.rnss(1200, 20), Filter.rnss(1200, 16))))
    edges_mhz = [1165, *range(1177, 1191), 1192, 1208, *range(1210, 1224), 1245]
    assert np.allclose([centres_mhz - spans_mhz / 2, centres_mhz + spans_mhz / 2], [edges_mhz[:-1], edges_mhz[1:]])


def test_how_much_of_a_band_lies_in_a_passband():
    found = [Filter.rnss(100, 10).overlap_mhz(*each) for each in ((100, 4), (106, 4), (95.5, 4), (110, 4), (101, 40))]
    assert found == [4, 1, 2.5, 0, 10]


def test_psk_is_a_sinc_squared_whose_far_lobes_have_their_mean():
    shares, offset_khz = binned_shares(psk_emission(50), 2000), np.arange(-2000, 2001)
    near, far = np.abs(offset_khz) < 550, np.abs(offset_khz) > 700
    assert shares[near] == pytest.approx(np.sinc(offset_khz[near] / 50) ** 2 / 50, rel=0.01, abs=3e-6)
    assert shares[far] == pytest.approx(0.5 / (np.pi * offset_khz[far] / 50) ** 2 / 50, rel=0.01)


def test_a_flat_emission_is_shared_among_the_cells_that_it_covers():
    emission = Emission.masked(0.0025, ((0.00125, 0), (0.0012500001, 300)))
    assert binned_shares(emission, 2) == pytest.approx([0, 0.3, 0.4, 0.3, 0], abs=1e-6)
