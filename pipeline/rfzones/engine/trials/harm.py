"""Where the harm comes from: a sample of the emitters of the worst trials, each drawn by its part in its trial."""

import math
from typing import NamedTuple

import numpy as np

from rfzones.arrays import Floats, Ints, from_db
from rfzones.engine.trials.block import BlockLoads

WORST_TRIALS, WORST_SHARE = 1000, 0.1  # looked at besides those that fail: the lesser of the two
SAMPLED_EMITTERS = 40_000


class HarmSample(NamedTuple):
    distance_m: Floats
    azimuth_deg: Floats
    source: Ints  # the deployments in their order, and then the fixed emitters
    weight: Floats  # in trials


def sample_harm(sample: BlockLoads) -> HarmSample | None:
    block, judgement = sample.block, sample.judgement
    if block.index >= SAMPLED_EMITTERS:
        return None
    failing = np.broadcast_to(~judgement.passes, block.trials)
    worst = math.ceil(block.trials * min(WORST_TRIALS / block.plan.trials, WORST_SHARE))
    order = np.lexsort((-sample.interference_w, np.broadcast_to(judgement.least_db, block.trials), ~failing))
    heard = sample.emitters_of(order[: max(int(failing.sum()), worst)])
    trial, use = np.concatenate([each.trial for each in heard]), np.concatenate([each.use for each in heard])
    if not use.any():
        return None
    severity = np.where(failing, 1.0, from_db(-judgement.least_db))  # a trial that passes counts by the limit it uses
    part = np.cumsum(severity[trial] * use / np.maximum(np.bincount(trial, use), np.finfo(float).tiny)[trial])
    count = math.ceil(SAMPLED_EMITTERS / block.plan.blocks)
    chosen = np.searchsorted(part[:-1], (np.arange(count) + block.random.random()) / count * part[-1], side="right")
    columns = [
        (
            each.draws.table.ends.distance_m[each.link],
            each.draws.table.ends.azimuth_deg[each.link],
            number + each.link * (each.reception is sample.fixed),
        )
        for number, each in enumerate(heard)
    ]
    distance_m, azimuth_deg, source = (np.concatenate(column)[chosen] for column in zip(*columns, strict=True))
    return HarmSample(distance_m, azimuth_deg, source, np.full(count, part[-1] / count))
