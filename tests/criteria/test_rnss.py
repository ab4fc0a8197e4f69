"""RNSS receivers under one signal, against M.2030's and M.1903's equations written out."""

import math
from dataclasses import replace

import numpy as np
import pytest

from rfzones import catalog
from rfzones.criteria.headroom import NewEntrant
from rfzones.criteria.loads import BLANKING, NOISE, Term, combine
from rfzones.criteria.m1903 import Thresholds
from rfzones.criteria.m2030 import Baseline
from rfzones.criteria.protection import Judgement
from rfzones.criteria.rnss import RnssProtection
from rfzones.inputs.sites.families import FAMILIES
from rfzones.radio.waveforms import Signal

BOLTZMANN = 1.380649e-23


def protection_of(type_id):
    entry = catalog.lookup(type_id)
    return FAMILIES[entry.family].protection(entry.values)


def load_of(protection, levels_dbw, *signals, baseline=False):
    """Of a steady source on the receiver's frequency."""
    coupling = protection.couple(signals, protection.tuned_mhz, baseline)
    return coupling.load(10 ** (np.array(levels_dbw, float) / 10) * np.ones((len(coupling.frequencies_mhz), 1, 1)), 1.0)


@pytest.mark.parametrize(
    ("type_id", "bandwidth_mhz", "chirp_mhz", "saturation_dbw"),
    [
        ("m1903/sbas-ground-reference", 10, 0, -125),
        ("m1903/sbas-ground-reference", 0.5, 0, -135),
        ("m1903/sbas-ground-reference", 10, 10, -135),  # a sweep is narrow at each moment
        ("m1903/high-precision", 10, 0, -120),
    ],
)
def test_saturation_at_minus_135_dbw_is_a_power_in_1_mhz(type_id, bandwidth_mhz, chirp_mhz, saturation_dbw):
    """M.1903, Table 2. The other levels are of the whole pulse."""
    pulses = Signal(bandwidth_mhz, pulse_width_s=20e-6, prf_hz=500, chirp_mhz=chirp_mhz)
    blanking = load_of(protection_of(type_id), [saturation_dbw - 0.1, saturation_dbw + 0.1], pulses)[BLANKING]
    assert (blanking > 0).tolist() == [False, True]


def test_one_emitters_pulses_take_turns_and_the_weak_ones_are_noise():
    signals = (
        Signal(1, pulse_width_s=100e-6, prf_hz=1000),
        Signal(1, 2, -3, 50e-6, 2000),
        Signal(1, -2, -30, 40e-6, 500),
    )
    load = load_of(protection_of("m2030/l2-semi-codeless"), [-110], *signals)
    assert 1 - np.exp(-load[BLANKING]) == pytest.approx(101e-6 * 1000 + 51e-6 * 2000)  # eq. 3a
    assert load[NOISE] == pytest.approx(1e-14 * 0.02 / (BOLTZMANN * 513 * 20.46e6), rel=1e-3)  # eq. 4


@pytest.mark.parametrize(
    ("type_id", "saturation_dbw", "kelvin", "recovery_s"),
    [("m2030/l5-air-cdma", -114, 727, 0), ("m2030/l5-high-precision-cdma", -120, 513, 1e-6)],
)
def test_gaussian_pairs_against_a_sampled_envelope(type_id, saturation_dbw, kelvin, recovery_s):
    """A blanker has no recovery time; a receiver that saturates pays it for each pulse."""
    pairs = Signal(0.5, pulse_width_s=3.5e-6, prf_hz=2700, pulses_per_burst=2, gaussian=True)
    for level_dbw in (saturation_dbw - 3, saturation_dbw + 2, saturation_dbw + 25):
        load = load_of(protection_of(type_id), [level_dbw], pairs)
        envelope_w = 10 ** (level_dbw / 10) * np.exp(-4.5e11 * np.arange(-1e-5, 1e-5, 1e-9) ** 2)
        strong = envelope_w > 10 ** (saturation_dbw / 10)
        assert load[BLANKING] == pytest.approx(5400 * (1e-9 * strong.sum() + recovery_s * strong.any()), rel=2e-3)
        mean_w = 5400 * 1e-9 * envelope_w[~strong].sum()
        assert load[NOISE] == pytest.approx(mean_w / (BOLTZMANN * kelvin * 20.46e6), rel=5e-3)


def test_a_source_in_the_baseline_is_not_new_and_may_replace_the_tables():
    by_table = protection_of("m2030/l2-semi-codeless")
    strong, weak = Signal(1, pulse_width_s=99e-6, prf_hz=2000), Signal(1, 0, -30, 100e-6, 1000)
    old = load_of(by_table, [-92], strong, weak, baseline=True)
    both = combine(old, {BLANKING: np.array([-math.log(0.99)]), NOISE: np.array([0.05])})
    old_r = 10**-12.2 * 0.1 / (BOLTZMANN * 513 * 20.46e6)
    for protection, pdc, r in ((by_table, 0.0765, 0), (replace(by_table, baseline_from="site"), 0.2, old_r)):
        ratio = (1 + 0.05 / (1.3983 + r)) * (1 + 4 * 0.01 / (0.99 * (1 + 3 * pdc))) / 0.99  # eq. 7
        judgement = protection.judge(both)
        assert judgement.degradation_db == pytest.approx(10 * math.log10(ratio), rel=1e-4)
        assert judgement.pdc == pytest.approx(1 - 0.8 * 0.99) and protection.judge(old).degradation_db == 0


def test_survival_is_set_by_the_strongest_pulse_or_by_all_carriers_together():
    protection = protection_of("m1903/high-precision")  # −20 dBW
    pulses = Signal(1, pulse_width_s=1e-6, prf_hz=100)
    margins_db = [
        protection.judge(load_of(protection, [-30], each, replace(each, offset_mhz=2))).margins_db["survival"].item()
        for each in (pulses, Signal(1))
    ]
    assert margins_db == pytest.approx([10, 6.99], abs=0.01)


def test_the_room_left_for_each_term():
    """With N_LIM = 1, eq. 7 is 1/(1 − PDC)² for pulses that saturate, and 1 + R/(1 + I0/N0) for weak ones."""
    protection = protection_of("m2030/l2-sbas-ground-reference")
    room = protection.room({})
    assert (room[BLANKING], room[NOISE]) == pytest.approx((0.01 * math.log(10), 1.3925 * (10**0.02 - 1)))
    assert protection.room({BLANKING: np.array(0.01), NOISE: np.array(0.0)})[BLANKING] == pytest.approx(
        room[BLANKING] - 0.01
    )


def test_headroom_is_what_others_leave_of_the_threshold():
    protection = protection_of("m1903/assisted")  # −146.9 dBW
    entrant = NewEntrant(protection, protection.couple((Signal(1),), 1575.42))
    for others_dbw, left in ((-300, 1), (-146.9 + 10 * math.log10(0.75), 0.25), (-146, 0)):
        beside = replace(entrant, others=load_of(protection, [others_dbw], Signal(1)))
        headroom_db = beside.headroom_db(np.full((1, 1, 1), 1e-16), beside.limits_w(1))
        assert 10 ** (headroom_db / 10) == pytest.approx(left * 10**1.31, rel=1e-3)


@pytest.mark.parametrize(("fold", "others", "own"), [("sum", 5, 5), ("system", 3, 5), ("peak", 3, 3)])
def test_how_two_loads_combine(fold, others, own):
    term = Term("term", fold)
    assert [combine({term: 3}, {term: 2}, same)[term] for same in (False, True)] == [others, own]


def test_a_verdict_from_margins():
    margins_db = {"a": np.array([3, -1, 5, np.nan, -2, 500]), "b": np.array([2, 4, 6, 1, 1, 400])}
    judgement = Judgement(margins_db, np.array([0, 0, 1, 0, 1, 0], bool))
    np.testing.assert_array_equal(judgement.margin_db, [2, -1, np.nan, np.nan, -2, 100])
    assert np.flatnonzero(judgement.passes).tolist() == [0, 5] and np.flatnonzero(judgement.exceeds).tolist() == [1, 4]
    assert np.flatnonzero(judgement.lacks_limit).tolist() == [2] and judgement.governing[:3].tolist() == [1, 0, 0]


@pytest.mark.parametrize(("offset_mhz", "density_db"), [(8, 0), (-8, 0), (14, -20), (-14, -20)])
def test_a_wide_emission_is_held_to_the_wide_band_density_within_10_mhz_of_l1(offset_mhz, density_db):
    """M.1903, Table 1, note 1. The mask is flat for ±2 MHz, and then falls 10 dB in each."""
    protection = protection_of("m1903/high-precision")  # −147.4 dB(W/MHz)
    wide = Signal(4, offset_mhz, mask=((2, 0), (12, 100)))
    margin_db = protection.judge(load_of(protection, [-150], wide)).margin_db.item()
    by_density_db = -147.4 + 150 + 10 * math.log10(4) - density_db
    in_range = 4 - max(abs(offset_mhz) + 2 - 15.345, 0)
    by_power_db = -147.4 + 150 + 13 * math.log10(in_range) / math.log10(20)
    assert margin_db == pytest.approx(min(by_density_db, by_power_db), abs=0.4 if density_db else 0.01)


def test_an_emission_wider_than_the_signal_is_held_to_the_density():
    protection = protection_of("m1903/high-precision")
    assert protection.judge(load_of(protection, [-150], Signal(100))).margin_db == pytest.approx(2.6 + 20)


@pytest.mark.parametrize(
    ("skirts", "offset_mhz", "level_dbw", "saturating_mhz"),
    [(True, 10, -118, 12), (True, 10, -108, 14), (True, -10, -20, 20), (False, 10, -20, 12), (False, 14, -20, 20)],
)
def test_a_chirp_saturates_while_the_filter_lets_enough_through(skirts, offset_mhz, level_dbw, saturating_mhz):
    """The passband ends 12 MHz out, and then falls 5.5 dB/MHz. Saturation is at −120 dBW."""
    protection = replace(protection_of("m2030/l2-semi-codeless"), chirp_skirts=skirts)
    load = load_of(protection, [level_dbw], Signal(20, offset_mhz, 0, 40e-6, 1000, chirp_mhz=20))
    assert 1 - np.exp(-load[BLANKING]) == pytest.approx((40e-6 * saturating_mhz / 20 + 1e-6) * 1000)


@pytest.mark.parametrize(
    ("width_s", "prf_hz", "words"),
    [(0.09e-6, 10, "0.1 to 1000"), (0.1e-6, 10, ""), (1e-3, 99, ""), (1.1e-3, 10, "0.1 to 1000"), (1e-4, 1100, "10 %")],
)
def test_pulses_outside_the_methods_range_are_flagged(width_s, prf_hz, words):
    caveats = protection_of("m2030/l2-air-fdma").couple((Signal(1, 0, 0, width_s, prf_hz),), 1246).caveats
    assert [words in each for each in caveats] == [True] * bool(words)


@pytest.mark.parametrize(("rise_db", "passes"), [(0.009, True), (0.011, False)])
def test_a_source_with_no_limit_passes_while_it_costs_under_a_hundredth_of_a_decibel(rise_db, passes):
    """All that arrives is the floor, 60 dB down in each MHz, through a filter with two skirts of 5.5 dB/MHz."""
    noise_w, skirts_mhz = (10 ** (rise_db / 10) - 1) * BOLTZMANN * 513 * 20.46e6, 2 * 10 / math.log(10) / 5.5
    for type_id, signal, duty in (
        ("m2030/l2-semi-codeless", Signal(1, 300), 1),
        ("m1903/high-precision", Signal(1, 300, 0, 50e-6, 1000), 0.05),
    ):
        protection = protection_of(type_id)
        passband_mhz = 20.46 if signal.prf_hz else protection.signal_bandwidth_mhz
        level_dbw = 10 * math.log10(noise_w / duty / (1e-6 * (passband_mhz + skirts_mhz) + 1e-7))
        judgement = protection.judge(load_of(protection, [level_dbw], signal))
        assert (judgement.passes, judgement.lacks_limit) == (passes, not passes)
        in_band = load_of(protection, [10 * math.log10(noise_w / duty)], replace(signal, offset_mhz=0))
        assert protection.judge(in_band).passes == passes


def test_a_notch_on_l1_does_not_hide_the_density_beside_it():
    """Table 1 would allow this width some 18 dB over the 1 MHz level, but note 1 only 10 log 26."""
    protection = protection_of("m1903/high-precision")
    split = Signal(30, mask=((0, 100), (1.9999, 100), (2, 0), (15, 0), (15.0001, 200)))
    margin_db = protection.judge(load_of(protection, [-150], split)).margin_db
    assert margin_db == pytest.approx(2.6 + 10 * math.log10(26), abs=0.01)


@pytest.mark.parametrize("emitted_mhz", [10, 0.1])
def test_the_rejection_has_levelled_off_at_the_end_of_the_span_of_offsets(emitted_mhz):
    protection = protection_of("m2030/l2-semi-codeless")
    half_db, end_db, far_db = (
        protection.couple((Signal(emitted_mhz, each * protection.offset_span_mhz(emitted_mhz)),), 1227.6).rejection_db
        for each in (0.5, 1, 10)
    )
    assert half_db < end_db - 3 and end_db == pytest.approx(far_db, abs=0.5)


def test_a_receiver_has_no_safety_margin_unless_it_is_given_one():
    thresholds = (Thresholds("tracking", -150, -140),)
    plain = RnssProtection((1575.42,), 24, 20, 20, 500, 1, 1e-6, None, None, None, Baseline(), "none", thresholds)
    for protection, expected_db in ((plain, 10), (replace(plain, safety_margin_db=6), 4)):
        assert protection.judge(load_of(protection, [-150], Signal(1))).margin_db == pytest.approx(expected_db)


def test_a_baseline_source_whose_level_varies_hides_nothing():
    """At its weakest it is not there, so the new pulses are judged against no baseline (eq. 8)."""
    protection = replace(protection_of("m2030/l2-semi-codeless"), baseline_from="site")
    coupling = protection.couple((Signal(1, pulse_width_s=99e-6, prf_hz=2000),), 1227.6, True)
    both = combine(coupling.load(np.full((1, 1, 1), 1e-9), 0.0), {BLANKING: np.array([-math.log(0.99)])})
    assert protection.judge(both).degradation_db == pytest.approx(10 * math.log10((1 + 0.04 / 0.99) / 0.99))
    assert coupling.falls_back
