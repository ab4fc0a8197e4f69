"""The share of a signal that counts in a reference bandwidth, by the overlap of flat spectra."""

from dataclasses import replace

import numpy as np
import pytest

from rfzones import catalog
from rfzones.inputs.sites.families import FAMILIES
from rfzones.radio.waveforms import Signal

_entry = catalog.lookup("rs1884/navaid-omni")
UNTUNED = FAMILIES[_entry.family].protection(_entry.values)  # 300 kHz, anywhere in 400.15–406 MHz


def share(protection, frequency_mhz, *signals):
    return protection.couple(signals, frequency_mhz).passed.sum()


@pytest.mark.parametrize(("near_mhz", "centre_mhz"), [(390, 400.3), (402, 402), (420, 405.85)])
def test_an_untuned_receiver_listens_as_near_as_its_band_allows(near_mhz, centre_mhz):
    assert UNTUNED.reference_filter(near_mhz).centre_mhz == pytest.approx(centre_mhz)
    assert UNTUNED.on_one_channel().reference_filter(near_mhz).centre_mhz == pytest.approx(403.075)


def test_it_tunes_between_two_close_carriers_and_to_the_stronger_of_two_distant_ones():
    assert share(UNTUNED, 402, Signal(0.01), Signal(0.01, 0.25)) == pytest.approx(2, rel=1e-3)
    assert share(UNTUNED, 402, Signal(0.01), Signal(0.01, 2, 10)) == pytest.approx(10, rel=1e-3)


@pytest.mark.parametrize(("width_s", "expected"), [(1e-6, 0.1), (20e-6, 0.6), (200e-6, 1)])
def test_a_slow_sweep_passes_at_its_peak(width_s, expected):
    """B²τ/Bc of the peak (SM.337), and no less than the spectrum's share B/Bc."""
    chirp = Signal(3, pulse_width_s=width_s, prf_hz=100, chirp_mhz=3)
    assert share(UNTUNED, 403, chirp) == pytest.approx(expected)
    assert share(replace(UNTUNED, mean_power=True), 403, chirp) == pytest.approx(0.1 * width_s * 100)


def test_a_safety_margin_comes_off_every_level():
    def margins_db(protection):
        load = protection.couple((Signal(0.1),), 403).load(np.full((1, 3, 1), 1e-16))
        return np.ravel(list(protection.judge(load).margins_db.values()))

    assert margins_db(UNTUNED) - margins_db(replace(UNTUNED, safety_margin_db=4)) == pytest.approx([4] * 4)


def test_the_losses_are_needed_at_each_levels_own_percentage():
    """20 %; the terrestrial 60 % of 0.2 %; and a third of that for one system."""
    assert UNTUNED.time_percents(1) == pytest.approx((20, 0.12, 0.04))
