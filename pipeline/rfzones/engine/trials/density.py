"""The highest density. A run shows it for any number of emitters up to its own, so more emitters need more runs."""

import math
from typing import NamedTuple

from rfzones.engine.running.scheduler import Scheduler
from rfzones.engine.trials.confidence import chance_of
from rfzones.engine.trials.experiment import OWN_PATHS, Experiment
from rfzones.engine.trials.tally import Tally, run_trials

# The emitters that the search may draw, over all its trials: a share of the study's own, within these.
SEARCH_SHARE, LEAST_EMITTERS, MOST_TIMES_THE_STUDY = 0.5, 2_000_000, 100
MOST_ACTIVE = 1_000_000  # in one trial
MOST_STAGES = 3
SPARE = 1.5  # a stage has this many times the emitters that are expected to pass


class DensityLimit(NamedTuple):
    factor: float  # on the number of emitters in every deployment; NaN if the trials cannot show any to pass
    is_open: bool  # more trials could show a higher one


def _limit_in(experiment: Experiment, tally: Tally) -> DensityLimit:
    thinning = max(tally.least_passing(each, "thinning") for each in experiment.allowances)
    return DensityLimit(tally.plan.scale / max(thinning, 1) if math.isfinite(thinning) else math.nan, thinning == 0)


def search_emitters(experiment: Experiment, trials: int) -> float:
    """The most emitters that one stage draws."""
    own = trials * experiment.mean_active
    least = OWN_PATHS if experiment.over_terrain else LEAST_EMITTERS
    return max(SEARCH_SHARE * own, min(least, MOST_TIMES_THE_STUDY * own))


def highest_density(experiment: Experiment, tally: Tally, headroom: float, scheduler: Scheduler) -> DensityLimit:
    """`headroom` is the factor by which the power may rise. In free space the density may rise by about as much."""
    limit, trials = _limit_in(experiment, tally), tally.plan.trials
    if not (limit.is_open and experiment.mean_active):
        return limit
    emitters = search_emitters(experiment, trials)
    rarest_percent = min(each.percent for each in experiment.allowances)

    def trials_at(scale: float) -> int:
        return max(min(trials, int(emitters / (scale * experiment.mean_active))), 1)

    def can_pass(scale: float) -> bool:
        return chance_of(0, plan := experiment.plan(trials_at(scale), scale), plan.reuse).high <= rarest_percent / 2

    scale, tried = SPARE * max(headroom, 1), [1.0]
    for stage in range(1, 1 + (MOST_STAGES if emitters <= LEAST_EMITTERS else 1)):
        scale = min(scale, min(emitters, MOST_ACTIVE) / experiment.mean_active)
        while scale > 1 and not can_pass(scale):
            scale /= 1.1
        if scale <= 1 or any(1 / SPARE < scale / each < SPARE for each in tried[1:]):
            break
        found = _limit_in(
            experiment, run_trials(experiment, experiment.plan(trials_at(scale), scale, stage), scheduler)
        )
        limit = found if found.factor > 1 else limit._replace(is_open=found.is_open or math.isnan(found.factor))
        tried.append(scale)
        scale = (4 * scale) if found.is_open else SPARE * limit.factor
    return limit
