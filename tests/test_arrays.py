import numpy as np
import pytest

from rfzones.arrays import order_by


@pytest.mark.parametrize("most", [1, 40, 2**26, 2**27, 2**50])
def test_order_by_is_numpys_lexsort_whether_or_not_the_keys_fit_one_integer(most):
    first, second = np.random.default_rng(most).integers(most, size=(2, 2000))
    assert np.array_equal(order_by(first, second), np.lexsort((second, first)))
