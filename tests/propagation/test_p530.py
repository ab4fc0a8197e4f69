import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rfzones.engine.timeline.hops import fading_climate
from rfzones.propagation import p530


@pytest.mark.parametrize(("lat", "lon"), [(30.2, 121.7), (-33.4, -70.3), (51.3, -0.1), (64.1, 179.9)])
def test_the_occurrence_factor_matches_iturs(lat, lon):
    with np.errstate():
        from itur.models import itu530
    ours = p530.occurrence_percent(*fading_climate(lat, lon), 48.4, 2185, (120, 400))
    assert ours == pytest.approx(itu530.multipath_loss_for_A(lat, lon, 120, 400, 48.4, 2.185, 0).value, rel=1e-6)


def test_a_shallow_fade_matches_eqs_12_to_18_by_hand():
    # p0 = 10 %: At = 26.2 dB, pt = 0.023988 %, qa' = 2.76331, qt = 1.62338; at 10 dB, qa = 4.30033.
    assert p530.exceeded_percent(10, 10) == pytest.approx(0.7052, rel=1e-3)


@given(st.floats(-6, 3.3))
def test_the_distribution_falls_from_63_percent_and_joins_the_deep_fade_law(decades):
    p0, transition_db = 10**decades, 25 + 1.2 * decades
    assert p530.exceeded_percent(p0, 0) == pytest.approx(100 * (1 - np.exp(-1)))
    assert p530.exceeded_percent(p0, transition_db - 1e-9) == pytest.approx(p0 * 10 ** (-transition_db / 10))
    assert (np.diff(p530.exceeded_percent(p0, np.arange(0, 60, 0.1))) < 0).all()


@pytest.mark.parametrize("p0", [0.5, 20, 500])
def test_drawn_fades_follow_the_distribution_within_four_standard_errors(p0):
    depth_db = 10 * np.log10(p530.draw_losses(p0, np.random.default_rng(1), (4_000_000,)))
    assert depth_db.min() == 0
    for level_db in (0.5, 2, 5, 10, 20, 30):
        expected = p530.exceeded_percent(p0, level_db) / 100 * depth_db.size
        assert (depth_db > level_db).sum() == pytest.approx(expected, abs=4 * np.sqrt(expected))
