"""All that the trials at one receiver need, and how they are cut into blocks of bounded memory."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from rfzones.criteria.loads import Coupling, Term
from rfzones.engine.sites import Receiver
from rfzones.engine.trials.allowances import Allowance
from rfzones.engine.trials.confidence import GROUPS, TrialPlan
from rfzones.engine.trials.populations import FixedEmitters, Population
from rfzones.properties import cached_property

Fading = Literal["independent", "common", "none"]

BLOCK_NUMBERS = 12_000_000  # held at once for one block: about 100 MB
MOST_BLOCK_TRIALS = 50_000
OWN_PATHS = 300_000  # a run with no more emitters than this traces each one's own path
MOST_REUSE = 16


def numbers_per_emitter(coupling: Coupling, times: int) -> float:
    """About how many numbers one emitter of one trial takes in memory, and so how much work it is."""
    frequencies, is_stacked = len(coupling.frequencies_mhz), bool(coupling.baseline.ndim)
    bands = [each for _, each in coupling.by_band()]
    rows = sum(len(each.per_watt) + len(each.per_peak_watt) for each in bands)
    rows += 2 * sum(len(each.pulses.duty) + 1 for each in bands if each.pulses)
    return 30 + 4 * frequencies * times + rows * (4 + frequencies * is_stacked)


@dataclass(frozen=True)
class Experiment:
    receiver: Receiver
    fixed: FixedEmitters | None
    populations: tuple[Population, ...]
    allowances: list[Allowance]
    band_allowances: list[Allowance]
    fadings: tuple[Fading, ...]  # the first decides
    seed: int
    over_terrain: bool  # some paths need their profiles
    exact: bool  # no place is reused

    @property
    def times(self) -> int:
        return len(self.receiver.protection.time_percents(math.inf))

    @property
    def may_reuse(self) -> bool:
        return self.over_terrain and not self.exact

    @cached_property
    def room(self) -> dict[Term, float]:
        """How much of each term, by itself, the receiver can take."""
        return self.receiver.protection.room({})

    @property
    def mean_active(self) -> float:
        """The deployments' emitters that are on in a trial."""
        return sum(each.mean_active for each in self.populations)

    @property
    def is_certain(self) -> bool:
        fixed_in_place = all(each.spread.is_point and each.deployment.is_certain for each in self.populations)
        return self.fadings == ("none",) and fixed_in_place

    def numbers_per_trial(self, scale: float = 1.0, reuse: int = 1) -> float:
        numbers = 100.0
        if self.fixed is not None and self.fixed.table.ladder.is_drawn:
            numbers += len(self.fixed.emitter_set) * numbers_per_emitter(self.fixed.coupling, self.times)
        for each in self.populations:
            traced = 8 * len(each.frequencies_mhz) * len(each.ladder.percents) / reuse
            numbers += scale * each.mean_active * (numbers_per_emitter(each.coupling, self.times) + traced)
        return numbers

    def plan(self, trials: int, scale: float = 1.0, stage: int = 0) -> TrialPlan:
        """It depends on the study alone, so any scheduler gives the same trials."""
        if self.is_certain:
            return TrialPlan(1, 1, 1, scale, stage, is_certain=True)
        reuse = int(np.clip(trials * scale * self.mean_active / OWN_PATHS, 1, MOST_REUSE)) if self.may_reuse else 1
        most = min(MOST_BLOCK_TRIALS, trials if reuse == 1 else trials // GROUPS)
        block_trials = max(min(int(BLOCK_NUMBERS / self.numbers_per_trial(scale, reuse)), most), 1)
        return TrialPlan(trials, block_trials, min(reuse, block_trials), scale, stage)
