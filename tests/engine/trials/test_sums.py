"""Figures that are worked out from the trials, each against a closed form."""

from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

from rfzones.engine.trials.confidence import TrialPlan, measured_chance
from rfzones.engine.trials.density import search_emitters
from rfzones.engine.trials.tally import Tally


def test_the_design_effect_is_the_variance_between_groups_over_the_binomial_one():
    """Korn and Graubard's, widened by Student's t for three degrees of freedom."""
    events, trials = np.array([10, 30, 15, 25]), np.full(4, 100)
    between = np.var(events / 100, ddof=1) / 4
    widening = (stats.t.ppf(0.975, 3) / stats.norm.ppf(0.975)) ** 2
    chance = measured_chance(events, trials, TrialPlan(400, 100, reuse=50))
    assert chance.design_effect == pytest.approx(widening * between / (0.2 * 0.8 / 400))


def test_the_mean_and_the_deviation_follow_from_the_sums_of_powers():
    levels_w = np.array([1, 2, 6])
    sums = {("common", power): Fraction(int((levels_w**power).sum())) for power in range(3)}
    found = Tally(TrialPlan(3, 3), powers=sums).mean_and_deviation_w("common")
    assert found == pytest.approx((levels_w.mean(), levels_w.std()))


@pytest.mark.parametrize(("trials", "emitters"), [(10, 100_000), (1000, 2_000_000), (1_000_000, 50_000_000)])
def test_the_search_for_the_density_draws_half_the_study_but_enough_for_a_small_one(trials, emitters):
    assert search_emitters(SimpleNamespace(mean_active=100, over_terrain=False), trials) == emitters
