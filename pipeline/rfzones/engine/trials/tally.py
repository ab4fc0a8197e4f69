"""What is kept of the trials. It is whole counts and exact sums, so blocks add up alike in any order, and it does not
grow with their number."""

import math
from collections import Counter
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from typing import Literal

import numpy as np

from rfzones.arrays import Floats, from_db
from rfzones.engine.paths.models import paths_by_model
from rfzones.engine.running.scheduler import Scheduler
from rfzones.engine.timeline.distribution import BINS_PER_DB, Distribution
from rfzones.engine.trials.allowances import Allowance
from rfzones.engine.trials.block import BlockLoads, TrialBlock
from rfzones.engine.trials.confidence import Chance, TrialPlan, measured_chance
from rfzones.engine.trials.critical import HOPELESS, CriticalPoints
from rfzones.engine.trials.experiment import Experiment, Fading
from rfzones.engine.trials.harm import HarmSample, sample_harm

Event = Literal["exceeds", "fails", "lacks limit"]  # a trial fails if it exceeds or is unknown
Critical = Literal["keep_out_m", "thinning", "attenuation"]
Curve = Literal["interference", "degradation", "pdc"] | Allowance  # of an allowance: the level over its limit


@dataclass
class Tally:
    """Counts whose first key is a whole number are kept apart for each group of trials."""

    plan: TrialPlan
    trials: Counter[int] = field(default_factory=Counter)
    events: Counter[tuple[int, Fading, Allowance, Event]] = field(default_factory=Counter)
    critical: dict[tuple[int, Allowance, Critical], Distribution] = field(default_factory=dict)
    curves: dict[tuple[Fading, Curve], Distribution] = field(default_factory=dict)
    governing: Counter[tuple[Allowance, bool, str]] = field(default_factory=Counter)  # by whether the trial exceeds
    powers: dict[tuple[Fading, int], Fraction] = field(default_factory=dict)  # sums of the interference to a power
    models: Counter[str] = field(default_factory=Counter)
    harm: dict[int, HarmSample] = field(default_factory=dict)  # by block
    worst: tuple[float, int] = (math.inf, 0)  # the least margin, and its trial

    def add(self, other: "Tally") -> None:
        for name in ("trials", "events", "critical", "curves", "governing", "powers", "models", "harm"):
            own = getattr(self, name)
            for key, value in getattr(other, name).items():
                own[key] = own[key] + value if key in own else value
        self.worst = min(self.worst, other.worst)

    def _chance(self, events: list[int]) -> Chance:
        trials = [count for _, count in sorted(self.trials.items())]
        return measured_chance(np.array(events), np.array(trials), self.plan)

    def chance(self, fading: Fading, allowance: Allowance, event: Event) -> Chance:
        return self._chance([self.events[group, fading, allowance, event] for group in sorted(self.trials)])

    def least_passing(self, allowance: Allowance, critical: Critical) -> float:
        """The least figure at which the upper end of the interval meets the allowance: 0 if it does as it is, and
        infinity if it never does."""
        groups = [self.critical[group, allowance, critical] for group in sorted(self.trials)]

        def passes(step: int) -> bool:
            over = [round(each.share_over((step + 0.5) / BINS_PER_DB) * each.samples) for each in groups]
            return self._chance(over).high <= allowance.percent

        highest = round(10 * BINS_PER_DB * math.log10(HOPELESS)) - 1
        failing, passing = -highest, highest
        if passes(failing) or not passes(passing):
            return 0.0 if passes(failing) else math.inf
        while passing - failing > 1:
            middle = (failing + passing) // 2
            failing, passing = (failing, middle) if passes(middle) else (middle, passing)
        return float(from_db(passing / BINS_PER_DB))

    def mean_and_deviation_w(self, fading: Fading) -> tuple[float, float]:
        """Of the interference, over the trials in which it is known."""
        count, first, second = (self.powers[fading, power] for power in range(3))
        if not count:
            return math.nan, math.nan
        return float(first / count), math.sqrt(max(float(second / count - (first / count) ** 2), 0.0))


def _distribution(values: Floats) -> Distribution:
    return Distribution.of(np.minimum(values[~np.isnan(values)], HOPELESS))


def _count_verdicts(tally: Tally, group: int, sample: BlockLoads, fading: Fading) -> None:
    experiment, trials = sample.block.experiment, sample.block.trials
    decides, is_search = fading == experiment.fadings[0], tally.plan.stage > 0
    for allowance in (*experiment.allowances, *experiment.band_allowances):
        judgement = experiment.receiver.protection.judge(allowance.own(sample.load))
        exceeds, passes = np.broadcast_to(judgement.exceeds, trials), np.broadcast_to(judgement.passes, trials)
        least_db, governing = np.broadcast_to(judgement.least_db, trials), judgement.governing
        tally.events[group, fading, allowance, "exceeds"] = int(exceeds.sum())
        tally.events[group, fading, allowance, "fails"] = int((~passes).sum())
        tally.events[group, fading, allowance, "lacks limit"] = int(judgement.lacks_limit.sum())
        tally.curves[fading, allowance] = _distribution(from_db(-least_db))
        if not decides:
            continue
        for place, name in enumerate(judgement.margins_db):
            for exceeding in (True, False):
                tally.governing[allowance, exceeding, name] = int(((governing == place) & (exceeds == exceeding)).sum())
        if experiment.populations and allowance in experiment.allowances:
            points = CriticalPoints(sample, allowance, passes)
            tally.critical[group, allowance, "thinning"] = Distribution.of(points.thinning())
            if not is_search:
                tally.critical[group, allowance, "keep_out_m"] = Distribution.of(points.keep_out_m())
                tally.critical[group, allowance, "attenuation"] = Distribution.of(points.attenuation())


def _count_levels(tally: Tally, sample: BlockLoads, fading: Fading) -> None:
    known_w, judgement = sample.interference_w[np.isfinite(sample.interference_w)], sample.judgement
    tally.curves[fading, "interference"] = _distribution(known_w)
    tally.powers |= {(fading, power): Fraction(float((known_w**power).sum())) for power in range(3)}
    if judgement.degradation_db is not None and judgement.pdc is not None:
        tally.curves[fading, "degradation"] = _distribution(judgement.degradation_db)
        tally.curves[fading, "pdc"] = _distribution(judgement.pdc)


def tally_block(experiment: Experiment, plan: TrialPlan, index: int) -> Tally:
    block, group = TrialBlock(experiment, plan, index), plan.group_of(index)
    tally = Tally(plan, Counter({group: block.trials}))
    for fading in experiment.fadings[: 1 if plan.stage else None]:
        sample = block.sample(fading)
        _count_verdicts(tally, group, sample, fading)
        if plan.stage:
            break
        _count_levels(tally, sample, fading)
        if fading == experiment.fadings[0]:
            tally.harm = {index: harm} if (harm := sample_harm(sample)) else {}
            margins_db = np.broadcast_to(np.nan_to_num(sample.judgement.margin_db), block.trials)
            tally.worst = float(margins_db.min()), index * plan.block_trials + int(margins_db.argmin())
    for draws in block.deployed:
        tally.models += paths_by_model(draws.table.links.paths.model)
    return tally


def run_trials(experiment: Experiment, plan: TrialPlan, scheduler: Scheduler) -> Tally:
    total = Tally(plan)
    label = f"{'Highest density' if plan.stage else 'Trials'} at {experiment.receiver.id}"
    scheduler.each(label, partial(tally_block, experiment, plan), range(plan.blocks), lambda _, each: total.add(each))
    return total
