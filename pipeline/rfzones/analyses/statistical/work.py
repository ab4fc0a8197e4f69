"""What the trials will cost, as `benchmarks/statistical.py` measures it. See `analyses/workload.py`."""

from dataclasses import replace

import numpy as np

from rfzones.analyses.workload import EXACT_POINT_S, Workload
from rfzones.engine.sites import EmitterSet
from rfzones.engine.trials.experiment import BLOCK_NUMBERS, Experiment, numbers_per_emitter
from rfzones.engine.trials.places import NEAR_SHARE

NUMBER_S = 5e-9  # for each number that a block holds
TRIAL_S = 3e-6  # for each allowance
PLACE_S = 4e-6
RECEIVER_S = 0.8  # its charts and its map
BYTES_PER_NUMBER = 10


def trials_work(so_far: Workload, experiment: Experiment, trials: int, emitter_set: EmitterSet) -> Workload:
    """With one more receiver. The search for a higher density, if it passes, may add half as much again."""
    plan = experiment.plan(trials)
    numbers = experiment.numbers_per_trial(reuse=plan.reuse)
    if len(emitter_set) and experiment.fadings != ("none",):
        first = emitter_set.emitters[0]
        coupling = experiment.receiver.protection.couple(first.waveform, first.frequency_mhz)
        numbers += len(emitter_set) * numbers_per_emitter(coupling, experiment.times)
    trial_s = numbers * NUMBER_S + TRIAL_S * len(experiment.allowances)
    for each in experiment.populations:
        distance_m = float(each.spread.draw(np.random.default_rng(0), 100)[0].mean())
        profile_s = EXACT_POINT_S * distance_m / each.env.step_m * experiment.over_terrain
        trial_s += each.mean_active * (
            profile_s / plan.reuse + PLACE_S * experiment.over_terrain * min(1 / plan.reuse + NEAR_SHARE, 1)
        )
    block_bytes = BYTES_PER_NUMBER * max(min(numbers * plan.trials, BLOCK_NUMBERS), numbers)
    total = so_far + Workload(plan.trials * trial_s, RECEIVER_S)
    return replace(total, bytes_per_thread=max(so_far.bytes_per_thread, block_bytes))
