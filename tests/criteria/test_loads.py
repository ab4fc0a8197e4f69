"""Bounds on a load, and the highest power that passes, against dense scans of the power."""

import numpy as np
import pytest

from rfzones import catalog
from rfzones.criteria.loads import Coupling
from rfzones.inputs.sites.families import FAMILIES
from rfzones.radio.waveforms import Signal

WAVEFORMS = {
    "short": (Signal(1, pulse_width_s=2e-6, prf_hz=350),),
    "long": (Signal(1, pulse_width_s=90e-6, prf_hz=700),),
    "chirp": (Signal(14, offset_mhz=16, pulse_width_s=40e-6, prf_hz=1800, chirp_mhz=14),),
    "pairs": (Signal(0.5, pulse_width_s=3.5e-6, prf_hz=2700, pulses_per_burst=2, gaussian=True),),
    "two carriers": (Signal(1, pulse_width_s=2e-6, prf_hz=350), Signal(1, 19, -3, 60e-6, 350)),
}
POWERS_DBW = np.arange(-200, 60, 0.01)
cases = pytest.mark.parametrize("waveform", WAVEFORMS.values(), ids=WAVEFORMS)
receivers = pytest.mark.parametrize(
    "type_id", ["m2030/l2-air-fdma", "m2030/l2-sbas-ground-reference", "m2030/l5-air-cdma"]
)


def coupled(type_id, waveform):
    entry = catalog.lookup(type_id)
    protection = FAMILIES[entry.family].protection(entry.values)
    return protection, protection.couple(waveform, protection.tuned_mhz)


@cases
@receivers
def test_the_highest_power_is_the_first_that_fails(type_id, waveform):
    protection, coupling = coupled(type_id, waveform)
    first_failing_dbw = POWERS_DBW[np.argmin(protection.judge(coupling.load(10 ** (POWERS_DBW[None] / 10))).passes)]
    found_dbw = protection.max_power_dbw(Coupling.stack([coupling]), {}, {}, 1).item()
    assert first_failing_dbw - 0.011 <= found_dbw <= first_failing_dbw


@cases
@receivers
def test_bounds_hold_every_power_between_them(type_id, waveform):
    _, coupling = coupled(type_id, waveform)
    low_w = 10 ** (POWERS_DBW[None, ::37] / 10)
    most, least = coupling.load(4 * low_w, low_w), coupling.load(low_w, 4 * low_w)
    for factor in np.linspace(1, 4, 13):
        for term, value in coupling.load(factor * low_w).items():
            assert (least[term] <= value * (1 + 1e-12)).all() and (value <= most[term] * (1 + 1e-12)).all()


def test_an_unknown_power_never_passes():
    for waveform in WAVEFORMS.values():
        protection, coupling = coupled("m2030/l2-air-fdma", waveform)
        judgement = protection.judge(coupling.load(np.array([[np.nan]])))
        assert not judgement.passes.any() and np.isnan(judgement.margin_db).all()
