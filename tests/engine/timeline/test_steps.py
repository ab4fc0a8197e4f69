"""Every step is taken once, however the time is cut up."""

import numpy as np
import pytest

from rfzones.engine.running.scheduler import Scheduler
from rfzones.engine.timeline.steps import Timeline, simulate


def times_s(timeline):
    return np.concatenate([timeline.times_s(block) for block in range(timeline.blocks)])


@pytest.mark.parametrize("steps", [1, 2048, 2049, 30_001])
def test_tallies_add_over_all_the_steps(steps):
    def work(timeline, victim, block):
        return victim * len(timeline.times_s(block)), timeline.times_s(block).sum()

    found = simulate(Scheduler(), "Steps", work, [(Timeline(steps, 4.0, 1), 1), (Timeline(3, 1.0, 1), 10)])
    assert found == [(steps, 2 * steps * (steps - 1)), (30, 3)]


def test_scattered_instants_lie_one_in_each_part_of_the_span():
    part, within = np.divmod(times_s(Timeline(10, 1.0, 1).scattered(50, 5000)), 50 * 86_400 / 5000)
    assert (part == np.arange(5000)).all()
    assert np.percentile(within, [10, 50, 90]) / 864 == pytest.approx([0.1, 0.5, 0.9], abs=0.03)


def test_each_seed_block_name_and_span_has_its_own_random_numbers():
    one, two = Timeline(10, 1.0, 1), Timeline(10, 1.0, 2)
    sources = [(one, 0, "A"), (two, 0, "A"), (one, 1, "A"), (one, 0, "B")]
    sources += [(one.scattered(*each), 0, "A") for each in ((50, 100), (200, 100), (50, 400))]
    assert len({timeline.generator(block, name).random() for timeline, block, name in 2 * sources}) == len(sources)
