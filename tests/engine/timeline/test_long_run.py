"""Made-up samples, against Poisson's law summed by hand. The limit is 10 dB for 1 % of the time."""

import math
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from rfzones.engine.running.scheduler import Scheduler
from rfzones.engine.timeline.distribution import Distribution
from rfzones.engine.timeline.long_run import LongRun, MetLimit, SpanSample, SpanTrial, sample_spans, spans_days
from rfzones.engine.timeline.steps import Timeline

LIMIT = MetLimit(0, 10.0, 1.0, run_level_db=0.0)
TEN_DAYS = Timeline(1000, 864.0, 1)


def sample(over, days=50.0, instants=3000, usual_db=0.0, over_db=20.0, limit=LIMIT):
    levels_db = np.where(np.arange(round(instants * limit.worth)) < over, over_db, usual_db)
    return SpanSample(limit, days, instants, Distribution.of(10 ** (levels_db / 10)))


def long_run(*samples):
    return LongRun(LIMIT, {each.days: each for each in samples})


@pytest.mark.parametrize("worth", [1, 4])
def test_a_sample_clears_only_with_far_fewer_instants_over_the_limit_than_allowed(worth):
    chances = np.cumsum([math.exp(-30) * 30**count / math.factorial(count) for count in range(60)])
    limit = replace(LIMIT, worth=worth)
    samples = [sample(over, instants=3000 // worth, limit=limit) for over in range(60)]
    assert [each.clears for each in samples] == list(chances <= 1e-3)
    assert [each.hopeless for each in samples] == list(chances > 0.98)
    assert limit.instants_for(30) == 3000 // worth


def test_the_share_over_a_level():
    distribution = Distribution.of(np.array([0, 1, 10, 10.03, 100]))
    assert [distribution.share_over(each) for each in (-50, 5, 10, 10.015, 10.025, 30)] == [0.8, 0.6, 0.4, 0.4, 0.2, 0]


def test_a_run_passes_if_every_span_clears_and_it_met_its_share_of_the_passes():
    assert long_run(sample(0), sample(5, 200, usual_db=0.9)).passes
    assert not long_run(sample(0), sample(25, 200)).passes
    lucky = long_run(sample(0), sample(0, 200, usual_db=1.2))
    assert lucky.clears and not lucky.passes and lucky.level_db == pytest.approx(1.2, abs=0.011)


def test_the_advised_run_is_of_the_span_that_decides():
    doubtful = sample(31, 50, 3000), sample(80, 200, 7000, over_db=25)
    hopeless = sample(90, 900, over_db=15)
    assert long_run(*doubtful).settling_run(TEN_DAYS) == (200, 7000) and long_run(*doubtful).level_db == 25
    assert long_run(*doubtful, hopeless).settling_run(TEN_DAYS) == (900, 8000)
    assert long_run(doubtful[0]).settling_run(Timeline(43_200, 100.0, 1)) == (50, 86_400)
    lucky = long_run(sample(0), sample(0, 200, usual_db=5), sample(0, 900, usual_db=5))
    assert lucky.settling_run(TEN_DAYS) == (200, 4000)
    assert lucky.settling_run(Timeline(1000, 150 * 86.4, 1)) == (900, 4000)


@pytest.mark.parametrize(
    ("run_days", "foreseen_days", "expected"),
    [(10, math.inf, [50, 200, 900, 3660]), (200, 1000, [200, 900]), (210, 1000, [900]), (12.34, 30, [12.3])],
)
def test_spans_lie_between_the_run_and_what_every_orbit_allows(run_days, foreseen_days, expected):
    systems = [SimpleNamespace(orbits=SimpleNamespace(foreseen_days=each)) for each in (math.inf, foreseen_days)]
    assert spans_days(Timeline(1000, run_days * 86.4, 1), systems) == expected


@pytest.mark.parametrize(("one_in", "instants", "clears"), [(9999, 2048, True), (140, 32_768, True), (20, 2048, False)])
def test_instants_are_drawn_only_while_a_limit_is_in_doubt(one_in, instants, clears):
    """Each round has four times as many. One in 140 is 2.6σ under the limit in 8192, and 5.2σ in 32,768."""

    def work(timeline, victim, block):
        step = (timeline.times_s(block) // timeline.step_s).astype(int)
        return (Distribution.of(np.where(step % one_in, 1.0, 100.0)),)

    run = LongRun(LIMIT)
    sample_spans(Scheduler(), TEN_DAYS, work, [SpanTrial(None, 50.0, [run])])
    assert (run.samples[50].instants, run.samples[50].distribution.samples, run.clears) == (instants, instants, clears)
