"""The parts of a trial that stand in for exact work: shared places, the ladder of percentages, and the interval."""

import numpy as np
import pytest
from scipy.special import ndtri
from scipy.stats import binomtest

from rfzones import analyses
from rfzones.engine.trials.confidence import GROUPS, TrialPlan, chance_of, measured_chance, trials_needed
from rfzones.engine.trials.link_table import TimeLadder
from rfzones.engine.trials.places import NEAR_SHARE, shared_places
from rfzones.engine.trials.populations import FixedEmitters


@pytest.mark.parametrize("events", [0, 1, 37, 1000])
def test_independent_trials_get_the_exact_binomial_interval(events):
    expected = binomtest(events, 1000).proportion_ci(method="exact")
    chance = measured_chance(np.array([events]), np.array([1000]), TrialPlan(1000, 1000))
    assert (chance.low, chance.high) == pytest.approx((100 * expected.low, 100 * expected.high))


def test_with_no_exceedance_the_trials_needed_are_those_of_the_closed_form():
    """0.99ⁿ ≤ 0.025 from n = 368."""
    assert trials_needed(chance_of(0, TrialPlan(50, 50)), 1, 50, lambda trials: TrialPlan(trials, trials)) == 368


@pytest.mark.parametrize("seed", range(3))
def test_the_nearest_keep_their_places_and_no_trial_has_one_twice(seed):
    random = np.random.default_rng(seed)
    trial = np.repeat(np.arange(200), random.poisson(30, 200))
    distance_m = random.random(len(trial))
    owners, place = shared_places(random, trial, distance_m, 10)
    near = distance_m < np.quantile(distance_m, NEAR_SHARE)
    assert (owners[place[near]] == np.flatnonzero(near)).all() and not near[owners[place[~near]]].any()
    assert len(set(zip(trial, place, strict=True))) == len(trial) and len(owners) < 0.14 * len(trial)


@pytest.mark.parametrize("spot_share", [2e-4, 2e-3, 0.02])
def test_the_interval_covers_a_distant_spot_that_shared_places_may_miss(spot_share):
    """Any of ten emitters on the spot exceeds, so the chance is 1 − (1 − share)¹⁰. The binomial interval fails here."""
    plan, trial = TrialPlan(160 * GROUPS, 160, reuse=16), np.repeat(np.arange(160), 10)
    true_percent, covered, covered_as_binomial = 100 * (1 - (1 - spot_share) ** 10), 0, 0
    for random in map(np.random.default_rng, range(60)):
        events = []
        for distance in random.random((GROUPS, len(trial))):
            owners, place = shared_places(random, trial, distance, plan.reuse)
            events.append(len(set(trial[distance[owners][place] > 1 - spot_share])))
        chance = measured_chance(np.array(events), np.full(GROUPS, 160), plan)
        binomial = chance_of(chance.estimate / 100, TrialPlan(plan.trials, 160))
        covered += chance.low <= true_percent <= chance.high
        covered_as_binomial += binomial.low <= true_percent <= binomial.high
    assert covered >= 54 and covered_as_binomial < 45


@pytest.mark.parametrize("height_m", [10, 3000])
def test_a_loss_read_from_the_ladder_is_that_of_its_own_percentage(hills, receiver, radar, away, height_m):
    """Against P.452 and P.528 at the very percentages, on 60 paths of up to 400 km over land and sea."""
    station = receiver | {"lat": 37.7, "lon": -122.2, "height_agl_m": height_m}
    emitters = [radar | away(station, 0.3 * 1.13**n, 47 * n) | {"id": f"E{n}"} for n in range(60)]
    deployment = radar | {"count": 1, "radius_km": 1}
    analysis = analyses.prepare(
        hills("statistical", receivers=[station], emitters=emitters, deployments=[deployment], terrain="builtin")
    )
    (site,), percents = analysis.study.receivers, np.geomspace(0.001, 50 if height_m == 10 else 99, 150)
    ladders = analysis.experiment(site).populations[0].ladder, TimeLadder(tuple(percents), True)
    coarse, exact = (FixedEmitters.of(analysis.env, analysis.emitter_set, site, each).table for each in ladders)
    read_db = coarse.drawn_loss_db(np.arange(60)[:, None], ndtri(percents / 100)[None])[0, 0]
    assert np.ptp(exact.loss_db[0], axis=1).max() > 10
    too_high_db = read_db - exact.loss_db[0]
    assert np.percentile(too_high_db, 99.9) < 0.1 and too_high_db.max() < 0.7 and -0.05 < too_high_db.mean() < 0
    assert coarse.drawn_loss_db(np.arange(60), ndtri(np.full(60, 0.999)))[0, 0] == pytest.approx(
        exact.loss_db[0, :, -1]
    )
