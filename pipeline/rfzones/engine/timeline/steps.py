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

Victim = TypeVar("Victim")
Tally = tuple[Any, ...]  # of things that add exactly
BLOCK_STEPS = 2048
BLOCKS_PER_TASK = 6


@dataclass(frozen=True)
class Timeline:
    steps: int
    step_s: float
    seed: int

    @property
    def duration_s(self) -> float:
        return self.steps * self.step_s

    @property
    def blocks(self) -> int:
        return -(-self.steps // BLOCK_STEPS)

    def times_s(self, block: int) -> Floats:
        return np.arange(block * BLOCK_STEPS, min((block + 1) * BLOCK_STEPS, self.steps)) * self.step_s

    def generator(self, block: int, name: str) -> np.random.Generator:
        """Random numbers that belong to one block and one named thing, whatever else the study holds."""
        digest = hashlib.sha256(name.encode(errors="replace")).digest()
        return np.random.default_rng([self.seed, block, int.from_bytes(digest[:8])])


def _added(first: Tally, second: Tally) -> Tally:
    return tuple(map(operator.add, first, second)) if first else second


def _tally_blocks(work: Callable[[Victim, int], Tally], task: tuple[int, Victim, range]) -> Tally:
    _, victim, blocks = task
    return reduce(_added, (work(victim, block) for block in blocks))


def simulate(
    scheduler: Scheduler,
    label: str,
    timeline: Timeline,
    work: Callable[[Victim, int], Tally],
    victims: Sequence[Victim],
) -> list[Tally]:
    """For each victim, the sum over all blocks of what `work` finds in one."""
    blocks = range(timeline.blocks)
    tasks = [
        (number, victim, blocks[first : first + BLOCKS_PER_TASK])
        for number, victim in enumerate(victims)
        for first in blocks[::BLOCKS_PER_TASK]
    ]
    totals: list[Tally] = [() for _ in victims]

    def take(index: int, tally: Tally) -> None:
        number = tasks[index][0]
        totals[number] = _added(totals[number], tally)

    scheduler.each(label, partial(_tally_blocks, work), tasks, take)
    return totals
