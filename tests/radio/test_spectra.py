"""Expected values are closed forms of the default masks, or a plain numerical integral."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rfzones.radio.spectra import Emission, Filter, passed_share, two_sided

L2 = Filter.rnss(1227.6, 24)


def rejection_db(emission, mhz, selectivity):
    return -10 * np.log10(passed_share(emission, mhz, selectivity))


@pytest.mark.parametrize("bandwidth_mhz", [0.0005, 1, 24])
def test_an_emission_inside_the_passband_loses_nothing(bandwidth_mhz):
    assert passed_share(Emission.typical(bandwidth_mhz), 1227.6, L2) == 1


def test_a_wide_emission_loses_the_ratio_of_bandwidths():
    assert rejection_db(Emission.typical(3), 403, Filter.rectangle(403, 0.3)) == pytest.approx(10)


def test_far_off_tune_the_spurious_floor_remains():
    """60 dB down in each MHz, through 24 MHz and the skirts of 5.5 dB/MHz; and the carrier at the filter's floor."""
    share = 1e-6 * (24 + 2 * 10 / np.log(10) / 5.5) + 1e-7
    assert passed_share(Emission.typical(1), 1400, L2) == pytest.approx(share, rel=2e-3)


def test_skirts_start_26_db_down_and_fall_30_db_a_decade():
    assert rejection_db(Emission.typical(0.1), 403.5, Filter.rectangle(403, 0.001)) == pytest.approx(
        20 + 26 + 30, abs=0.01
    )


def test_a_radar_is_40_db_down_at_half_its_b40():
    assert rejection_db(Emission.typical(1, b40_mhz=16), 411, Filter.rectangle(403, 0.001)) == pytest.approx(
        30 + 40, abs=0.01
    )


def test_a_carrier_on_the_filter_skirt():
    assert rejection_db(Emission(0.001, two_sided(((0.0005, 0), (0.00050001, 300)))), 1227.6 + 14, L2) == pytest.approx(
        11, abs=1e-3
    )


def test_a_mask_with_negative_offsets_is_not_mirrored():
    mask = Emission(1, two_sided(((-3, 60), (-0.5, 0), (0.5, 0), (3, 20))))
    above, below = (rejection_db(mask, mhz, Filter.rectangle(403, 1)) for mhz in (393, 413))
    assert (above, below) == pytest.approx((20, 60))


@given(st.floats(0.2, 30), st.floats(-40, 40))
def test_the_exact_integral_equals_a_fine_sum(bandwidth_mhz, offset_mhz):
    emission, f = Emission.typical(bandwidth_mhz), np.arange(-1000, 1000, 0.002)
    loss_db = np.interp(f, *np.transpose(emission.table)) + np.interp(f + offset_mhz, *np.transpose(L2.table))
    expected = min((10 ** (-loss_db / 10)).sum() * 0.002 / bandwidth_mhz, 1)
    assert passed_share(emission, 1227.6 + offset_mhz, L2) == pytest.approx(expected, rel=0.011)
