import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rfzones.criteria import m1472
from rfzones.radio.carriers import FdmFm, binned_shares, grid_khz, psk_emission
from rfzones.radio.spectra import Emission, Filter

TABLE_1 = FdmFm(60, 4028, 200, 1100)


def test_the_residual_carrier_is_that_of_table_1():
    assert TABLE_1.residual_carrier_db == pytest.approx(-9.21, abs=0.02)


@given(st.floats(12, 300), st.floats(500, 6000), st.floats(50, 2000))
def test_an_fm_spectrum_has_unit_power_and_the_deviation_as_its_rms_width(low_khz, high_khz, deviation_khz):
    signal = FdmFm(low_khz, high_khz, 200, deviation_khz)
    half = int(signal.reach_khz)
    shares = signal.continuous_shares(half)
    assert shares.sum() + 10 ** (signal.residual_carrier_db / 10) == pytest.approx(1, abs=1e-4)
    mean_emphasis = signal.pre_emphasis(np.linspace(low_khz, high_khz, 10_001)).mean()
    assert shares @ grid_khz(half) ** 2 == pytest.approx(deviation_khz**2 * mean_emphasis, rel=0.005)


def test_a_psk_spectrum_has_90_percent_of_its_power_in_the_main_lobe():
    shares = binned_shares(psk_emission(100.5), 200_000)
    assert shares.sum() == pytest.approx(1, abs=1e-3)
    assert shares[200_000 - 100 : 200_000 + 101].sum() == pytest.approx(0.90282, abs=5e-4)  # 2 Si(2π) / π


def test_b_matches_values_computed_apart_from_eqs_1_to_4a():
    table, expected = m1472.b_table(TABLE_1, 4028, psk_emission(18), None), [22.7, 21.6, 18.0, -2.8, 17.6]
    for side in (1, -1):
        assert table.at(side * np.array([0, 2000, 3000, 4028, 5000])) == pytest.approx(expected, abs=0.3)


def test_two_bare_carriers_beat_as_the_last_term_of_eq_2_says():
    quiet = FdmFm(60, 4028, 200, 5)  # S0 is 1, so D = 1/b and B = 10 log(2 δf² p / f²)
    table = m1472.b_table(quiet, 4028, Emission(1e-4, ((-6e-5, 300), (-5e-5, 0), (5e-5, 0), (6e-5, 300))), None)
    assert table.at(4028) == pytest.approx(10 * np.log10(2 * (200 / 4028) ** 2 * 2.5), abs=0.02)


def test_an_interferer_as_flat_as_noise_does_what_thermal_noise_does():
    b_db = m1472.b_table(TABLE_1, 4028, Emission.typical(60), None).at(0)
    assert m1472.interference_noise_pw(b_db, 50) == pytest.approx(
        m1472.thermal_noise_pw(TABLE_1, 4028, 60, 50), rel=1e-3
    )


def test_the_filter_attenuates_the_interferer_on_its_own_side_only():
    lopsided = Filter(0, 20, ((-1.1, 20.0), (-1.0, 0.0), (10.0, 0.0)))
    bare, filtered = (m1472.b_table(TABLE_1, 4028, Emission.typical(0.025), each) for each in (None, lopsided))
    assert filtered.at([-4028, 4028]) - bare.at([-4028, 4028]) == pytest.approx([20, 0], abs=0.02)


def test_thermal_noise_of_an_unfaded_hop_matches_the_fm_equation_by_hand():
    noise_dbw = m1472.receiver_noise_dbw(10, 20)
    assert noise_dbw == pytest.approx(-203.975 + 73.010 + 10, abs=0.001)
    # The value by hand takes kT as −204 dBW/Hz.
    assert m1472.thermal_noise_pw(TABLE_1, 4028, 20, -64 - (-204 + 73.010 + 10)) == pytest.approx(28.3, abs=0.05)


def test_eq_5():
    assert m1472.interference_noise_pw(22.5, 45) == pytest.approx(100)


def test_a_tenth_of_the_reference_circuit_gets_a_tenth_of_the_objectives():
    found = [(each.limit_pw, each.time_percent, each.measured_pw(1)) for each in m1472.objectives(250)]
    assert np.ravel(found) == pytest.approx([750, 20, 1, 47_500, 0.01, 1, 1e6, 0.001, 10**0.25])
