"""M.2030-0's equations, with the values of its Annex 2 and of Report M.2220."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rfzones.criteria import m2030
from rfzones.criteria.m2030 import Baseline

duty, ratio = st.floats(0, 0.8), st.floats(0, 3)


def test_annex_2():
    pdc = m2030.saturating_duty_cycle(44e-6, 500, 1e-6)
    assert pdc == pytest.approx(0.0225)
    assert m2030.degradation_ratio(pdc, 0, Baseline(0.0793, 0, 0.3925), 1) == pytest.approx(1.04657, abs=5e-6)
    assert m2030.degradation_ratio(pdc, 0, Baseline(0.0765, 0, 0.3983), 2) == pytest.approx(1.09963, abs=5e-6)


@given(duty, ratio, duty, ratio, ratio, st.sampled_from([0, 1, 1.5, 2]))
def test_eq_7_is_the_ratio_of_two_values_of_eq_5(pdc_new, r_new, pdc, r, i0_n0, n_lim):
    before, after = Baseline(pdc, r, i0_n0), Baseline(1 - (1 - pdc) * (1 - pdc_new), r + r_new, i0_n0)
    expected = m2030.effective_noise_ratio(after, n_lim) / m2030.effective_noise_ratio(before, n_lim)
    assert m2030.degradation_ratio(pdc_new, r_new, before, n_lim) == pytest.approx(expected)


def test_the_special_cases_eqs_1_6_7a_and_8():
    baseline = Baseline(0.6527, 0.9628, 1.0551)
    assert m2030.effective_noise_ratio(baseline, 0) == pytest.approx((1 + 1.0551 + 0.9628) / (1 - 0.6527))
    assert m2030.degradation_ratio(0.1, 0.2, baseline, 0) == pytest.approx((1 + 0.2 / 3.0179) / 0.9)
    assert m2030.degradation_ratio(0.1, 0, baseline, 1) == pytest.approx(1 / 0.9**2)
    assert m2030.degradation_ratio(0.1, 0.2, Baseline(0, 0, 0.5), 2) == pytest.approx(
        (1 + 0.2 / 1.5) * (1 + 0.4 / 0.9) / 0.9
    )


@given(duty, ratio, ratio)
def test_the_continuous_interference_allowed_inverts_eq_5(pdc, r, i0_n0):
    noise = m2030.effective_noise_ratio(Baseline(pdc, r, i0_n0), 2)
    assert m2030.allowed_continuous_ratio(noise, pdc, r, 2) == pytest.approx(i0_n0, abs=1e-9)


@given(st.lists(duty, min_size=1, max_size=5))
def test_blanking_adds_where_eq_3_multiplies(duties):
    assert m2030.duty_cycle(m2030.blanking(duties).sum()) == pytest.approx(1 - np.prod(1 - np.array(duties)))


def test_a_gaussian_pulse_against_its_sampled_envelope():
    t = np.linspace(-8, 8, 400_001)
    envelope = 30 * np.exp(-(t**2))
    assert m2030.gaussian_half_width(np.array([30.0])) == pytest.approx(t[envelope > 1].max(), abs=1e-4)
    assert m2030.gaussian_weak_share(np.array([30.0, 0.5])) == pytest.approx(
        [envelope[envelope <= 1].sum() / envelope.sum(), 1], rel=1e-3
    )
