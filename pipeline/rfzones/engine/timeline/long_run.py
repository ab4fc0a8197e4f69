"""Whether a limit that one run meets would be met by longer runs too.

Steps that follow each other belong to one pass of a satellite, so their number says little about a rare geometry.
Instants drawn at random from a long span are independent. The number of them over a limit bounds the share of time
over it, whatever the width of the beams, the run's step, or the way the ground tracks repeat or drift.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import reduce
from operator import add
from typing import Generic

from rfzones.engine.running.scheduler import Scheduler
from rfzones.engine.timeline.distribution import Distribution
from rfzones.engine.timeline.downlinks import SatelliteSystem
from rfzones.engine.timeline.steps import BLOCK_STEPS, Tally, Timeline, Victim, simulate
from rfzones.geo.orbits import DAY_S

SPANS_DAYS = (50.0, 200.0, 900.0, 3660.0)
RISK = 1e-3  # that one sample clears a limit which is only just exceeded
SAMPLES_WITHIN = (12, 48, 192, 768, 3072, 12_288)  # a percentage, in each round of drawing
INSTANTS_PER_STEP, LEAST_BUDGET = 4, 1_000_000  # the most instants in a round, so that a longer run settles more
TYPICAL_DB = 1.0
SETTLING_SAMPLES = 40  # within a percentage, in the run that is advised


@dataclass(frozen=True)
class MetLimit:
    """A limit that the run meets."""

    series: int  # which of the victim's distributions it applies to
    limit_db: float
    time_percent: float
    run_level_db: float
    worth: float = 1.0  # the independent samples that one instant gives; more than one where fades are drawn

    def instants_for(self, samples_within: float) -> int:
        return math.ceil(samples_within * 100 / self.time_percent / self.worth)


@dataclass(frozen=True)
class SpanSample:
    """What instants drawn from one span show about one limit."""

    limit: MetLimit
    days: float
    instants: int
    distribution: Distribution

    @property
    def level_db(self) -> float:
        return self.distribution.level_db(self.limit.time_percent)

    def _chance_of_so_few(self, time_percent: float) -> float:
        """Were that the true percentage over the limit. Poisson's law errs on the safe side of the binomial."""
        from scipy.special import gammaincc

        samples = self.instants * self.limit.worth
        over = samples * self.distribution.share_over(self.limit.limit_db)
        return float(gammaincc(over + 1, samples * time_percent / 100))

    @property
    def clears(self) -> bool:
        return self._chance_of_so_few(self.limit.time_percent) <= RISK

    @property
    def hopeless(self) -> bool:
        """So many instants are over the limit that more of them would hardly clear it."""
        return self._chance_of_so_few(self.limit.time_percent) > 0.98


@dataclass
class LongRun:
    """The samples of one limit, by their spans."""

    limit: MetLimit
    samples: dict[float, SpanSample] = field(default_factory=dict)

    @property
    def clears(self) -> bool:
        return all(each.clears for each in self.samples.values())

    @property
    def passes(self) -> bool:
        return self.clears and self._is_typical(self.limit.run_level_db)

    @property
    def level_db(self) -> float:
        """Over all spans; or over the worst, if one is not cleared."""
        return self._pooled().level_db(self.limit.time_percent) if self.clears else self._worst().level_db

    def settling_run(self, timeline: Timeline) -> tuple[float, int]:
        """The days and the least number of steps of a run that would give a verdict."""
        steps = self.limit.instants_for(SETTLING_SAMPLES)
        if self.clears:
            longer = (each for each in self.samples.values() if each.days * DAY_S > 2 * timeline.duration_s)
            days = next((each.days for each in longer if self._is_typical(each.level_db)), max(self.samples))
        else:
            worst = self._worst()
            days, steps = worst.days, 2 * steps if worst.hopeless else max(steps, worst.instants)
        no_longer = days * DAY_S < 1.1 * timeline.duration_s
        return days, max(steps, 2 * timeline.steps if no_longer else 0)

    def _pooled(self) -> Distribution:
        return reduce(add, (each.distribution for each in self.samples.values()))

    def _worst(self) -> SpanSample:
        """The shortest span that surely exceeds, or else the highest of those in doubt."""
        doubtful = [each for each in self.samples.values() if not each.clears]
        return next((each for each in doubtful if each.hopeless), max(doubtful, key=lambda each: each.level_db))

    def _is_typical(self, level_db: float) -> bool:
        """Whether a run met at least half its share of the passes that set the level."""
        return level_db >= self._pooled().level_db(min(2 * self.limit.time_percent, 99)) - TYPICAL_DB

    def is_open(self, days: float) -> bool:
        """Whether more instants from this span could change the outcome."""
        if days not in self.samples:
            return True
        return not self.samples[days].clears and not any(each.hopeless for each in self.samples.values())


def spans_days(timeline: Timeline, systems: Sequence[SatelliteSystem]) -> list[float]:
    """Those no shorter than the run, as far as every orbit can be foreseen."""
    days, most = timeline.duration_s / DAY_S, min(each.orbits.foreseen_days for each in systems)
    return [each for each in SPANS_DAYS if 0.99 * days <= each <= most] or [round(days, 1)]


@dataclass(frozen=True)
class SpanTrial(Generic[Victim]):
    victim: Victim
    days: float
    long_runs: Sequence[LongRun]

    def instants(self, samples_within: int) -> int:
        """For the limit that needs the most; none if all are settled."""
        needed = [each.limit.instants_for(samples_within) for each in self.long_runs if each.is_open(self.days)]
        return max(*needed, BLOCK_STEPS * samples_within // SAMPLES_WITHIN[0]) if needed else 0


def sample_spans(
    scheduler: Scheduler,
    timeline: Timeline,
    work: Callable[[Timeline, Victim, int], Tally],
    trials: Sequence[SpanTrial[Victim]],
) -> None:
    """Fill in the trials' long runs, drawing more instants in each round for the limits still in doubt."""
    budget, drawn = max(INSTANTS_PER_STEP * timeline.steps, LEAST_BUDGET), [0] * len(trials)
    for samples_within in SAMPLES_WITHIN:
        wanted = [min(each.instants(samples_within), budget) for each in trials]
        due = [index for index, instants in enumerate(wanted) if instants > drawn[index]]
        jobs = [(timeline.scattered(trials[index].days, wanted[index]), trials[index].victim) for index in due]
        for index, tally in zip(due, simulate(scheduler, "Longer runs", work, jobs), strict=True):
            days, drawn[index] = trials[index].days, wanted[index]
            for each in trials[index].long_runs:
                each.samples[days] = SpanSample(each.limit, days, drawn[index], tally[each.limit.series])
