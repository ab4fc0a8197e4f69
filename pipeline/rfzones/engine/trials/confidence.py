"""What a count of trials proves: the 95 % interval of a chance, and the trials that would settle a verdict."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import betaincinv, ndtri, stdtrit

from rfzones.arrays import Ints

TAIL = 0.025  # on each side
GROUPS = 20  # of trials, which share no places with each other
MOST_TRIALS = 1_000_000_000


@dataclass(frozen=True)
class TrialPlan:
    """How the trials of one run are cut into blocks, each of which is a task with places of its own."""

    trials: int
    block_trials: int
    reuse: int = 1  # the trials that one traced place serves
    scale: float = 1.0  # of the number of emitters in every deployment
    stage: int = 0  # 0 is the study itself, and the others search for its highest density
    is_certain: bool = False  # nothing is random

    @property
    def blocks(self) -> int:
        return -(-self.trials // self.block_trials)

    def trials_of(self, block: int) -> int:
        return min(self.block_trials, self.trials - block * self.block_trials)

    def group_of(self, block: int) -> int:
        return block % GROUPS if self.reuse > 1 else 0


class Chance(NamedTuple):
    """In per cent."""

    estimate: float
    low: float
    high: float
    design_effect: float = 1.0  # the trials that tell as much as one independent trial


def clopper_pearson(share: float, trials: float) -> tuple[float, float]:
    """The exact binomial interval, also for a number of trials that is not whole."""
    events = share * trials
    low = betaincinv(events, trials - events + 1, TAIL) if share > 0 else 0.0
    high = betaincinv(events + 1, trials - events, 1 - TAIL) if share < 1 else 1.0
    return float(low), float(high)


def chance_of(share: float, plan: TrialPlan, design_effect: float = 1.0) -> Chance:
    """Where places are reused, a harmful spot may have been missed by them all. The trials are worth at least
    `trials / reuse` independent ones, so the upper end leaves room for what that many could miss."""
    if plan.is_certain:
        return Chance(100 * share, 100 * share, 100 * share)
    design_effect = min(design_effect, plan.reuse)
    low, high = clopper_pearson(share, plan.trials / design_effect)
    if plan.reuse > 1:
        high = max(high, min(share + clopper_pearson(0, plan.trials / plan.reuse)[1], 1))
    return Chance(100 * share, 100 * low, 100 * high, design_effect)


def measured_chance(events: Ints, trials: Ints, plan: TrialPlan) -> Chance:
    """From the events and trials of each group. The spread between groups shows how much sharing places has cost,
    as in Korn and Graubard's interval for clustered samples."""
    share, groups = float(events.sum() / trials.sum()), len(trials)
    if plan.reuse == 1 or share in (0, 1):
        return chance_of(share, plan, plan.reuse)
    variance = groups / (groups - 1) * float(np.square(events - share * trials).sum())
    widening = float(stdtrit(groups - 1, TAIL) / ndtri(TAIL)) ** 2  # the variance is itself an estimate
    return chance_of(share, plan, max(widening * variance / (plan.trials * share * (1 - share)), 1))


def trials_needed(
    chance: Chance, allowed_percent: float, trials: int, plan_for: Callable[[int], TrialPlan]
) -> int | None:
    """The fewest trials whose interval would lie on one side of the allowed chance, if the estimate stays."""

    def settles(count: int) -> bool:
        then = chance_of(chance.estimate / 100, plan_for(count), chance.design_effect)
        return then.high <= allowed_percent or then.low > allowed_percent

    if not settles(enough := MOST_TRIALS):
        return None
    while enough - trials > 1:
        middle = (trials + enough) // 2
        trials, enough = (trials, middle) if settles(middle) else (middle, enough)
    return enough
