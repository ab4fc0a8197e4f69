import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rfzones.engine.timeline.distribution import Distribution


@given(st.lists(st.one_of(st.just(0.0), st.floats(1e-25, 1e12)), min_size=2), st.integers(0, 99), st.data())
def test_a_level_is_the_sorted_samples_rounded_up_however_they_are_split(powers, percent, data):
    powers, cut = np.array(powers), data.draw(st.integers(0, len(powers)))
    level_db = (Distribution.of(powers[:cut]) + Distribution.of(powers[cut:])).level_db(percent)
    expected = np.sort(powers)[::-1][len(powers) * percent // 100]
    if expected:
        assert -1e-9 <= level_db - 10 * np.log10(expected) <= 0.01 + 1e-9
    else:
        assert level_db == -np.inf


def test_a_power_that_is_not_a_number_is_never_counted_as_nothing():
    with pytest.raises(FloatingPointError):
        Distribution.of(np.array([1.0, np.nan]))
