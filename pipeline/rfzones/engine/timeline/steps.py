"""The time axis of a simulation, and how its work is shared out.

Time is cut into blocks of a fixed length, each with its own random numbers, and a block's outcome is in
whole numbers. So a result depends neither on how many blocks make a task nor on who does the tasks.
"""

import hashlib
import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial, reduce
from typing import Any, TypeVar

import numpy as np

from rfzones.arrays import Floats
from rfzones.engine.running.scheduler import Scheduler
from rfzones.geo.orbits import DAY_S

Victim = TypeVar("Victim")
Tally = tuple[Any, ...]  # of things that add exactly
BLOCK_STEPS = 2048
BLOCKS_PER_TASK = 6


@dataclass(frozen=True)
class Timeline:
    steps: int
    step_s: float
    seed: int
    at_random: bool = False  # each instant lies anywhere in its step
    block_steps: int = BLOCK_STEPS

    @property
    def duration_s(self) -> float:
        return self.steps * self.step_s

    @property
    def blocks(self) -> int:
        return -(-self.steps // self.block_steps)

    def steps_of(self, block: int) -> range:
        return range(block * self.block_steps, min((block + 1) * self.block_steps, self.steps))

    def times_s(self, block: int) -> Floats:
        steps = np.arange(self.steps_of(block).start, self.steps_of(block).stop)
        return (steps + (self.generator(block, "").random(len(steps)) if self.at_random else 0)) * self.step_s

    def scattered(self, days: float, instants: int) -> "Timeline":
        """Independent instants, spread over a span from the same start, with random numbers of their own."""
        return Timeline(instants, days * DAY_S / instants, self.seed + instants + round(days), at_random=True)

    def generator(self, block: int, name: str) -> np.random.Generator:
        """Random numbers that belong to one block and one named thing, whatever else the study holds."""
        digest = hashlib.sha256(name.encode(errors="replace")).digest()
        return np.random.default_rng([self.seed, block, int.from_bytes(digest[:8])])


def _added(first: Tally, second: Tally) -> Tally:
    return tuple(map(operator.add, first, second)) if first else second


def _tally_blocks(work: Callable[[Timeline, Victim, int], Tally], task: tuple[int, Timeline, Victim, range]) -> Tally:
    _, timeline, victim, blocks = task
    return reduce(_added, (work(timeline, victim, block) for block in blocks))


def simulate(
    scheduler: Scheduler,
    label: str,
    work: Callable[[Timeline, Victim, int], Tally],
    jobs: Sequence[tuple[Timeline, Victim]],
) -> list[Tally]:
    """For each victim, the sum over all blocks of its timeline of what `work` finds in one."""
    tasks = [
        (number, timeline, victim, range(first, min(first + BLOCKS_PER_TASK, timeline.blocks)))
        for number, (timeline, victim) in enumerate(jobs)
        for first in range(0, timeline.blocks, BLOCKS_PER_TASK)
    ]
    totals: list[Tally] = [() for _ in jobs]

    def take(index: int, tally: Tally) -> None:
        number = tasks[index][0]
        totals[number] = _added(totals[number], tally)

    scheduler.each(label, partial(_tally_blocks, work), tasks, take)
    return totals
