"""The most harmful level, and the highest power that passes, against dense scans of the power."""

import numpy as np
import pytest

from rfzones import catalog
from rfzones.criteria.headroom import RISE_SEARCH_DB, SETTLED_DB, NewEntrant
from rfzones.criteria.loads import Coupling
from rfzones.inputs.sites.families import FAMILIES
from rfzones.radio.waveforms import Signal

WAVEFORMS = {
    "short": (Signal(1, pulse_width_s=2e-6, prf_hz=350),),
    "long": (Signal(1, pulse_width_s=90e-6, prf_hz=700),),
    "chirp": (Signal(14, offset_mhz=16, pulse_width_s=40e-6, prf_hz=1800, chirp_mhz=14),),
    "pairs": (Signal(0.5, pulse_width_s=3.5e-6, prf_hz=2700, pulses_per_burst=2, gaussian=True),),
    "two carriers": (Signal(1, pulse_width_s=2e-6, prf_hz=350), Signal(1, 19, -3, 60e-6, 350)),
    "far apart": (Signal(1, pulse_width_s=15e-6, prf_hz=700), Signal(1, 400, 50, 15e-6, 700)),
}
POWERS_DBW = np.arange(-200, 60, 0.01)
cases = pytest.mark.parametrize("waveform", WAVEFORMS.values(), ids=WAVEFORMS)
receivers = pytest.mark.parametrize(
    "type_id", ["m2030/l2-air-fdma", "m2030/l2-sbas-ground-reference", "m2030/l5-air-cdma", "m2030/l2-semi-codeless"]
)


def coupled(type_id, waveform):
    entry = catalog.lookup(type_id)
    protection = FAMILIES[entry.family].protection(entry.values)
    return protection, protection.couple(waveform, protection.tuned_mhz)


def powers_w(coupling, levels_dbw):
    """Each further frequency arrives 9 dB stronger than the last, as it may behind a hill."""
    return 10 ** ((levels_dbw + 9 * np.arange(len(coupling.frequencies_mhz))[:, None, None]) / 10)


@cases
@receivers
def test_the_highest_power_is_the_first_that_fails(type_id, waveform):
    protection, coupling = coupled(type_id, waveform)
    first_failing_dbw = POWERS_DBW[
        np.argmin(protection.judge(coupling.load(powers_w(coupling, POWERS_DBW), 1.0)).passes)
    ]
    entrant, levels_dbw = NewEntrant(protection, coupling), np.array([-170.0, -20.0])
    found_dbw = levels_dbw + entrant.headroom_db(powers_w(coupling, levels_dbw), entrant.limits_w(1))
    assert (first_failing_dbw - 0.016 <= found_dbw).all() and (found_dbw <= first_failing_dbw).all()


@receivers
@pytest.mark.parametrize("waveform", ["two carriers", "far apart"])
def test_many_links_get_the_headroom_of_a_plain_bisection(type_id, waveform):
    """Their frequencies mostly arrive within a decibel of each other, but for one link in fifty within 60 dB."""
    protection, coupling = coupled(type_id, WAVEFORMS[waveform])
    random, entrant = np.random.default_rng(17), NewEntrant(protection, coupling)
    apart_db = random.uniform(-0.5, 0.5, (len(coupling.frequencies_mhz), 1, 5000)) * random.choice(
        [1] * 49 + [60], 5000
    )
    power_w = 10 ** ((random.uniform(-170, -60, 5000) + apart_db) / 10)
    short_db = entrant.search_db(power_w, RISE_SEARCH_DB) - entrant.headroom_db(power_w, entrant.limits_w(1))
    assert short_db.min() > -0.001 and short_db.max() <= SETTLED_DB


@cases
@receivers
@pytest.mark.parametrize("range_db", [6, 300])
def test_a_varying_level_does_the_most_harm_of_any_in_its_range(type_id, waveform, range_db):
    protection, coupling = coupled(type_id, waveform)
    steady_db = protection.judge(coupling.load(powers_w(coupling, POWERS_DBW), 1.0)).degradation_db
    tops = np.arange(700, len(POWERS_DBW), 137)
    varying = coupling.load(powers_w(coupling, POWERS_DBW[tops]), 10 ** (-range_db / 10))
    most_db = np.array([steady_db[max(top - 100 * range_db, 0) : top + 1].max() for top in tops])
    found_db = protection.judge(varying).degradation_db
    assert (found_db >= most_db * (1 - 1e-6)).all() and (found_db <= most_db * 1.03).all()  # the scan has steps


def test_stacked_couplings_give_each_emitter_its_own_load():
    protection = coupled("m2030/l2-semi-codeless", WAVEFORMS["short"])[0]
    couplings = [protection.couple(each, 1250.0) for each in (*WAVEFORMS.values(), (Signal(2),))]
    stack = Coupling.stack(couplings)
    together = stack.load(powers_w(stack, np.full(len(couplings), -70.0)))
    for index, coupling in enumerate(couplings):
        alone = coupling.load(powers_w(coupling, np.array([-70.0])))
        assert {term: values[index] for term, values in together.items() if values[index]} == pytest.approx(
            {term: value.item() for term, value in alone.items() if value}
        )


def test_an_unknown_power_never_passes():
    for waveform in WAVEFORMS.values():
        protection, coupling = coupled("m2030/l2-air-fdma", waveform)
        judgement = protection.judge(coupling.load(powers_w(coupling, np.array([np.nan]))))
        assert not judgement.passes.any() and np.isnan(judgement.margin_db).all()


def test_entries_of_a_stacked_coupling_are_taken_by_number_or_by_mask():
    protection = FAMILIES["m2030"].protection(catalog.lookup("m2030/l2-semi-codeless").values)
    stacked = Coupling.stack([protection.couple((Signal(1),), mhz) for mhz in (1220.0, 1225.0, 1230.0)])
    for index in (np.array([0, 2]), np.array([True, False, True])):
        assert stacked.take(index).frequencies_mhz.tolist() == [[1220, 1230]]
