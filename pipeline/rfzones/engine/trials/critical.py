"""For each trial, the point at which it stops passing: as a radius, as a number of emitters, and as a power.

The keep-out radius, the highest density and the highest EIRP are percentiles of these. Each is given as a positive
figure that grows with the harm, and is 0 for a trial that needs nothing.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from rfzones.arrays import Bools, Floats, Ints, from_db
from rfzones.criteria.headroom import first_failure_db
from rfzones.criteria.loads import Load
from rfzones.engine.trials.allowances import Allowance
from rfzones.engine.trials.block import BlockLoads, adds_up, trial_loads

HOPELESS = 1e15  # the figure of a trial that the fixed emitters fail by themselves
RISE_RANGE_DB = (-140.0, 140.0)
RISE_BISECTIONS, SHARE_BISECTIONS = 16, 26
OVERWHELMING = 1e5  # times a limit; a term is cut to this, so that a running sum keeps its precision


class CriticalPoints:
    def __init__(self, sample: BlockLoads, allowance: Allowance, passes: Bools) -> None:
        self.sample, self.allowance, self.block = sample, allowance, sample.block
        self.failing = np.flatnonzero(~passes)
        self._in_failing = [np.flatnonzero(~passes[each.trial]) for each in sample.deployed.draws]

    def keep_out_m(self) -> Floats:
        """The least radius inside which the deployments must be silent."""
        pairs = zip(self.sample.deployed.draws, self._in_failing, strict=True)
        distances_m = [draws.table.ends.distance_m[draws.link[chosen]] for draws, chosen in pairs]
        reach_m = 1.001 * max(each.max(initial=1.0) for each in distances_m)
        kept = self._greatest_passing_key([1 - each / reach_m for each in distances_m])
        return self._of_failing(reach_m * (1 - kept))

    def thinning(self) -> Floats:
        """The least factor by which the number of emitters must be divided."""
        pairs = zip(self.sample.deployed.draws, self._in_failing, strict=True)
        kept = self._greatest_passing_key([draws.rank[chosen] for draws, chosen in pairs])
        return self._of_failing(1 / np.maximum(kept, 1 / HOPELESS))

    def attenuation(self) -> Floats:
        """The least factor by which the deployments' power must be divided, for it and any lower power to pass.

        Only the worst trials set the answer, so the search leaves the others early, on the safe side.
        """
        trials = self.block.trials
        followed = min(math.ceil(3 * self.allowance.percent / 100 * trials) + 10, trials - 1)
        low_db, high_db = (np.full(trials, end) for end in RISE_RANGE_DB)
        live = np.arange(trials)
        for _ in range(RISE_BISECTIONS):
            middle_db = (low_db + high_db) / 2
            passed = self._passes(self._risen(middle_db, live), live)
            low_db[live[passed]], high_db[live[~passed]] = middle_db[live[passed]], middle_db[live[~passed]]
            live = np.flatnonzero(low_db < np.partition(high_db, followed)[followed])
        return np.where(low_db > RISE_RANGE_DB[0], from_db(-low_db), HOPELESS)

    def _passes(self, deployment_loads: Sequence[Load], trials: Ints) -> Bools:
        load = self.allowance.own(self.sample.with_fixed(deployment_loads, trials))
        return np.broadcast_to(self.block.experiment.receiver.protection.judge(load).passes, trials.shape)

    def _of_failing(self, values: Floats) -> Floats:
        whole = np.zeros(self.block.trials)
        whole[self.failing] = np.minimum(values, HOPELESS)
        return whole

    def _risen(self, rise_db: Floats, trials: Ints) -> list[Load]:
        """Each deployment's load in some trials, at the most harmful level up to this rise."""
        deployed, gain, loads = self.sample.deployed, from_db(rise_db), []
        for part, (draws, system) in enumerate(zip(deployed.draws, self.block.systems, strict=True)):
            if any(each.pulses for _, each in draws.coupling.by_band()):
                chosen = np.flatnonzero(np.isin(draws.trial, trials))
                trial = draws.trial[chosen]
                each = draws.coupling.take(chosen).load(deployed.powers_w[part][..., chosen] * gain[trial])
                load = trial_loads(each, trial, self.block.trials, system)
                loads.append({term: values[trials] for term, values in load.items()})
            else:  # every term is in proportion to the power
                load = self.allowance.own(self.sample.deployment_loads[part])
                loads.append({term: values[trials] * gain[trials] for term, values in load.items()})
        return loads

    def _greatest_passing_key(self, keys: list[Floats]) -> Floats:
        """Each failing trial passes with only those emitters whose key, from 0 to 1, is at most this."""
        if not len(self.failing):
            return np.zeros(0)
        prefixes = [self._prefix_load(part, each) for part, each in enumerate(keys)]

        def passes(key: Floats) -> Bools:
            return self._passes([load_up_to(key) for load_up_to in prefixes], self.failing)

        return first_failure_db(passes, self.failing.shape, (0.0, 1.0), SHARE_BISECTIONS)

    def _prefix_load(self, part: int, keys: Floats) -> Callable[[Floats], Load]:
        """A deployment's load in each failing trial from its emitters up to a key, read from running sums."""
        chosen, room = self._in_failing[part], self.block.experiment.room
        keys = 2 * self.sample.deployed.draws[part].trial[chosen] + keys  # one order for all the trials
        order = np.argsort(keys, kind="stable")
        keys, chosen, sums = keys[order], chosen[order], {}
        for term, values in self.allowance.own(self.sample.deployed.loads[part]).items():
            limit = min(room.get(term, 1.0), 1.0)
            values = np.fmin(values[chosen], OVERWHELMING * limit)  # and an unknown term fails
            if not adds_up(
                term, self.block.systems[part]
            ):  # the greatest fails just if the sum of those that fail does
                values = values * (values > limit)
            sums[term] = np.append(0, np.cumsum(values))
        first = np.searchsorted(keys, 2 * self.failing)

        def load_up_to(key: Floats) -> Load:
            stop = np.searchsorted(keys, 2 * self.failing + key, side="right")
            return {term: running[stop] - running[first] for term, running in sums.items()}

        return load_up_to
