"""The kernels' lanes and their own logarithm and exponential, against NumPy's."""

import numba
import numpy as np
import pytest

from rfzones.engine.paths.atmosphere import gas_db_km
from rfzones.propagation import p452
from rfzones.propagation.p452 import lanes
from rfzones.propagation.p452.elementary import exp, log
from rfzones.propagation.p452.lanes import LANES
from rfzones.propagation.p452.records import INLAND, SEA


@numba.njit
def elementary(values, out):
    for start in range(0, len(values), LANES):
        lanes.store(out, (0, start), log(lanes.load(values, start)))
        lanes.store(out, (1, start), exp(lanes.load(values, start)))


@numba.njit
def reductions(values):
    each = lanes.load(values, 0)
    positive = lanes.marked(each > 0)
    return lanes.greatest(each), lanes.least(each), lanes.total(each), positive, lanes.first_marked(positive)


def test_the_logarithm_and_the_exponential_are_numpys_to_rounding():
    random = np.random.default_rng(17)
    odd = [np.nan, 0.0, -1.0, 1.0, 1e-300, 1e300, -1e300, np.sqrt(0.5)]
    values = np.r_[odd, 10 ** random.uniform(-30, 30, 4000), random.uniform(-700, 700, 4000), random.normal(1, 1, 4000)]
    elementary(values, found := np.empty((2, len(values))))
    np.testing.assert_allclose(found[0], np.log(np.where(values > 0, values, np.nan)), rtol=1e-15)
    np.testing.assert_allclose(found[1], np.exp(np.clip(values, -700, 700)), rtol=2e-13)  # 700 is itself good to 1e-13


def test_reductions_take_in_every_lane():
    for shift in range(LANES):
        values = np.roll([-3.0, 5, 0, -8, 2, -1, -2, -4], shift)
        positive = np.flatnonzero(values > 0)
        assert reductions(values) == (5, -8, -11, sum(2**positive), positive[0])


def test_a_loss_does_not_depend_on_the_paths_beside_it():
    """Sea and land, clear and obstructed, known and unknown paths share lanes."""
    random, parts = np.random.default_rng(3), []
    for number in range(27):
        distance_km = np.linspace(0, 10 ** random.uniform(-1, 2.5), 200)
        height_m = np.abs(np.cumsum(random.normal(0, 5, 200))) * (number % 3)
        zone, heights_m = np.where(height_m > 0, INLAND, SEA), tuple(10 ** random.uniform(0, 3, 2))
        parts.append(p452.profile_geometry(distance_km, height_m, 0 * height_m, zone, heights_m, 40.0, 45.0, 325.0))
    parts[10]["distance_km"] = np.nan
    mhz = [100.0, 1227.6]
    settings = mhz, np.array([gas_db_km(each, 1013, 15) for each in mhz]), [0.01, 50], True
    together = p452.losses_db(np.concatenate(parts), *settings, detailed=True)
    alone = np.concatenate([p452.losses_db(each, *settings, detailed=True) for each in parts], axis=-1)
    assert together == pytest.approx(alone, abs=0, rel=0, nan_ok=True)
    assert (np.isnan(together) == (np.arange(27) == 10)).all()
