"""One block of trials: its draws, and the load that they put on the receiver."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np
from numpy.random import Generator

from rfzones.arrays import Bools, Floats, Ints
from rfzones.criteria.loads import Load, Term, combine
from rfzones.criteria.protection import Judgement
from rfzones.engine.trials.confidence import TrialPlan
from rfzones.engine.trials.experiment import Experiment, Fading
from rfzones.engine.trials.populations import Draws
from rfzones.properties import cached_property

Systems = dict[str | None, Load]  # the load of each trial: from each system that a deployment names, and from the rest
_SHARED, _FIXED, _FIRST_DEPLOYMENT = range(3)  # streams of random numbers


def adds_up(term: Term, system: str | None) -> bool:
    """Over the emitters of one deployment. Otherwise the greatest counts."""
    return term.fold == "sum" or (term.fold == "system" and system is not None)


def by_trial(values: Floats, trial: Ints, trials: int, adds: bool = True) -> Floats:
    """The sum, or the greatest, of the values of each trial. They are in the order of the trials."""
    counts, totals = np.bincount(trial, minlength=trials), np.zeros(trials)
    if len(trial):
        starts = (np.cumsum(counts) - counts)[counts > 0]
        totals[counts > 0] = (np.add if adds else np.maximum).reduceat(values, starts)
    return totals


def trial_loads(loads: Load, trial: Ints, trials: int, system: str | None) -> Load:
    return {term: by_trial(values, trial, trials, adds_up(term, system)) for term, values in loads.items()}


@dataclass(frozen=True)
class Reception:
    """What a block's emitters deliver under one kind of fading. Its deployments are in the order of the study."""

    draws: list[Draws]
    deviates: list[Floats]
    powers_w: list[Floats]
    loads: list[Load]  # of each emitter


class TrialBlock:
    """The same plan and index always give the same trials."""

    def __init__(self, experiment: Experiment, plan: TrialPlan, index: int) -> None:
        self.experiment, self.plan, self.index, self.trials = experiment, plan, index, plan.trials_of(index)
        self.random = self._stream(_SHARED)
        self.common_deviate = self.random.standard_normal(self.trials)
        self.systems = [each.deployment.system for each in experiment.populations]
        self.deployed = [
            each.draw(self._stream(stream), self.trials, plan.scale, plan.reuse)
            for stream, each in enumerate(experiment.populations, _FIRST_DEPLOYMENT)
        ]
        self.fixed = [experiment.fixed.draw(self._stream(_FIXED), self.trials)] if experiment.fixed else []

    def _stream(self, number: int) -> Generator:
        return np.random.default_rng([self.experiment.seed, self.plan.stage, self.index, number])

    def sample(self, fading: Fading) -> "BlockLoads":
        return BlockLoads(self, self._received(self.deployed, fading), self._received(self.fixed, fading))

    def _received(self, draws: list[Draws], fading: Fading) -> Reception:
        deviates = [self.common_deviate[each.trial] if fading == "common" else each.deviate for each in draws]
        powers_w = [each.power_w(deviate, self.experiment.times) for each, deviate in zip(draws, deviates, strict=True)]
        loads = [
            each.coupling.load(power_w, each.table.weakest(each.link, deviate))
            for each, deviate, power_w in zip(draws, deviates, powers_w, strict=True)
        ]
        return Reception(draws, deviates, powers_w, loads)


@dataclass(frozen=True)
class BlockLoads:
    """A block under one kind of fading."""

    block: TrialBlock
    deployed: Reception
    fixed: Reception

    @cached_property
    def fixed_loads(self) -> Systems:
        if (fixed := self.block.experiment.fixed) is None:
            return {}
        names = np.array(
            [each.system if each.system in self.block.systems else None for each in fixed.emitter_set.emitters]
        )
        return {
            name: self._fixed_load(names == name, fixed.emitter_set.system) for name in dict.fromkeys(names.tolist())
        }

    def _fixed_load(self, chosen: Bools, system: Ints) -> Load:
        order = np.flatnonzero(chosen)[np.argsort(system[chosen], kind="stable")]
        starts, total = np.flatnonzero(np.diff(system[order], prepend=-1)), {}
        for term, values in self.fixed.loads[0].items():
            values = np.add.reduceat(values[:, order], starts, axis=1) if term.fold == "system" else values[:, order]
            per_trial = values.sum(axis=1) if term.fold == "sum" else values.max(axis=1)
            total[term] = np.broadcast_to(per_trial, self.block.trials)
        return total

    @cached_property
    def deployment_loads(self) -> list[Load]:
        parts = zip(self.deployed.draws, self.deployed.loads, self.block.systems, strict=True)
        return [trial_loads(loads, draws.trial, self.block.trials, system) for draws, loads, system in parts]

    def with_fixed(self, deployment_loads: Sequence[Load], trials: Ints | slice = slice(None)) -> Load:
        """The whole load of some trials, given each deployment's in them."""
        systems = {
            name: {term: values[trials] for term, values in load.items()} for name, load in self.fixed_loads.items()
        }
        for name, load in zip(self.block.systems, deployment_loads, strict=True):
            systems[name] = combine(systems.get(name, {}), load, same_system=name is not None)
        return reduce(combine, systems.values(), {})

    @cached_property
    def load(self) -> Load:
        return self.with_fixed(self.deployment_loads)

    @cached_property
    def judgement(self) -> Judgement:
        return self.block.experiment.receiver.protection.judge(self.load)

    @cached_property
    def interference_w(self) -> Floats:
        """The sum of the peak powers that enter the receiver."""
        total_w = np.zeros(self.block.trials)
        for draws, power_w in zip(self.deployed.draws, self.deployed.powers_w, strict=True):
            total_w += by_trial(draws.coupling.in_band_w(power_w), draws.trial, self.block.trials)
        for draws, power_w in zip(self.fixed.draws, self.fixed.powers_w, strict=True):
            total_w += draws.coupling.in_band_w(power_w).sum(axis=1)
        return total_w

    def emitters_of(self, trials: Ints) -> list["Heard"]:
        """The emitters of some trials: each deployment's, and then the fixed ones."""
        found = []
        for part, draws in enumerate(self.deployed.draws):
            chosen = np.flatnonzero(np.isin(draws.trial, trials))
            use = self._use(self.deployed.loads[part], chosen)
            found.append(Heard(self.deployed, part, chosen, draws.trial[chosen], draws.link[chosen], use))
        for draws in self.fixed.draws:
            trial, link = np.repeat(trials, draws.link.size), np.tile(draws.link[0], len(trials))
            index = trial % len(draws.trial), link
            found.append(Heard(self.fixed, 0, index, trial, link, self._use(self.fixed.loads[0], index)))
        return found

    def _use(self, loads: Load, index: Ints | tuple[Ints, Ints]) -> Floats:
        room = self.block.experiment.room
        shares = [np.nan_to_num(values[index] / room[term]) for term, values in loads.items() if term in room]
        return reduce(np.maximum, shares, np.zeros(np.shape(index)[-1]))


@dataclass(frozen=True)
class Heard:
    """Some emitters of one deployment, or some fixed ones."""

    reception: Reception
    part: int  # its place in the reception
    index: Ints | tuple[Ints, Ints]  # theirs among its draws
    trial: Ints
    link: Ints
    use: Floats  # the greatest share of a limit that each takes by itself

    @property
    def draws(self) -> Draws:
        return self.reception.draws[self.part]
