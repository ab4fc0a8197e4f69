"""The least step of a change that passes.

Harm does not always fall with power or distance, so steps are scanned from the smallest up, and never bisected.
A search is a generator: it yields what it wants judged and is sent the margins, so that many can share each batch.
It watches only the receivers that have blocked it so far. What it returns has passed at all of them.
"""

from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

import numpy as np

from rfzones.analyses.remedies.bench import Attempt, Bench
from rfzones.arrays import Floats
from rfzones.engine.sites import Emitter, Position

SECTIONS = 7  # into which each scan cuts the interval before it
RUNGS_AT_ONCE = 6
HOPEFUL_CHANNELS = 8  # if a kind of change passes on none of the best few, it is given up
_STAGES = slice(1), slice(1, 4), slice(4, 16), slice(16, None)  # of the watched receivers
MOST_PATHS_UNSTAGED = 400  # a search's share of what one more round of tracing costs

Fields = dict[str, Any]
Channel = float | None  # None leaves an emitter on its own frequency
Returned = TypeVar("Returned")


class Question(NamedTuple):
    attempts: list[Attempt]
    traces: bool  # whether it needs new paths
    everywhere: bool  # whether it is for all receivers


Searching = Generator[Question, list[Floats], Returned]


def _always(position: Position, channel: Channel) -> bool:
    return True


@dataclass
class FailingCase:
    """An emitter that fails. `channels` are those it may have, and `other_channels` those it did not ask for."""

    emitter: Emitter
    channels: list[Channel] = field(default_factory=lambda: [None])
    other_channels: list[Channel] = field(default_factory=list)
    is_free: Callable[[Position, Channel], bool] = _always  # of other emitters within the reuse distance


class Change(NamedTuple):
    fields: Fields
    emitter: Emitter


class Point(NamedTuple):
    step: int
    line: int


@dataclass(frozen=True)
class Ladder:
    """One kind of change, growing in whole steps along one or more lines, such as bearings.

    `changes` gives None for a point that cannot be built. The `rungs` are the steps of the first, coarse scan.
    """

    changes: Callable[[Sequence[Point]], list[Change | None]]
    rungs: Sequence[int]
    lines: int = 1
    traces: bool = False


class Found(NamedTuple):
    point: Point
    change: Change
    channel: Channel
    margin_db: float


def tuned(emitter: Emitter, channel: Channel) -> Emitter:
    return emitter if channel is None else emitter.tuned(channel)


class Search:
    """`watched` lists receivers for each channel, the hardest to pass first. A case's searches share it, so that
    those which trace new paths start with what the cheap ones have learnt."""

    def __init__(
        self, index: int, case: FailingCase, watched: dict[Channel, list[int]], receivers: int, ladder: Ladder
    ) -> None:
        self.index, self.case, self.ladder, self.everyone = index, case, ladder, range(receivers)
        self._watched = watched
        self._changes: dict[Point, Change | None] = {}
        self._margins_db: dict[tuple[Point, Channel], dict[int, float]] = {}

    def least(self, channels: list[Channel], most_steps: int | None = None) -> Searching[Found | None]:
        """The best channel comes first. It is searched in full, and then any on which one step less would pass."""
        best = None
        while channels:
            last_step = best.point.step - 1 if best else most_steps or self.ladder.rungs[-1]
            best = (yield from self._on_channel(channels[0], last_step)) or best
            if best and best.point.step == 1:
                break
            less = best.point._replace(step=best.point.step - 1) if best else Point(last_step, 0)
            others = channels[1:] if best or most_steps else channels[1:HOPEFUL_CHANNELS]
            passing = yield from self._sieve([(less, each) for each in others])
            untried = channels[1 + len(others) :] if passing else []
            channels = [channel for _, channel in sorted(passing, key=lambda each: -self._least_db(each))] + untried
        return best

    def _on_channel(self, channel: Channel, last_step: int) -> Searching[Found | None]:
        while point := (yield from self._scan(channel, last_step)):
            yield from self._judge([(point, channel)], None)
            margins_db = self._margins_db[point, channel]
            failing = sorted((each for each in margins_db if margins_db[each] < 0), key=margins_db.__getitem__)
            if not failing and (change := self._changes[point]):
                return Found(point, change, channel, min(margins_db.values()))
            for each, watched in self._watched.items():
                self._watched[each] = list(dict.fromkeys(failing + watched))
        return None

    def _scan(self, channel: Channel, last_step: int) -> Searching[Point | None]:
        """The first point that passes at the watched receivers: by rungs, and then ever more finely below it."""
        rungs = [each for each in self.ladder.rungs if each < last_step] + [last_step]
        best: list[Point] = []
        for first in range(0, len(rungs), RUNGS_AT_ONCE):
            if best := (yield from self._first(rungs[first:][:RUNGS_AT_ONCE], range(self.ladder.lines), channel)):
                break
        else:
            return None
        failing = max((each for each in rungs if each < best[0].step), default=0)
        while (passing := best[0].step) - failing > 1:
            steps = sorted({failing + (passing - failing) * each // SECTIONS for each in range(SECTIONS)} - {failing})
            best = (yield from self._first(steps, [each.line for each in best], channel)) or best
            failing = max((each for each in steps if each < best[0].step), default=failing)
        return best[0]

    def _first(self, steps: list[int], lines: Sequence[int], channel: Channel) -> Searching[list[Point]]:
        """The points that pass at the least of these steps."""
        passing = yield from self._sieve([(Point(step, line), channel) for step in steps for line in lines])
        return [point for point, _ in passing if point.step == passing[0][0].step]

    def _sieve(self, keys: list[tuple[Point, Channel]]) -> Searching[list[tuple[Point, Channel]]]:
        """Those that pass at the watched receivers. Most fail at the first, and cost nothing at the others."""
        if new := list(dict.fromkeys(point for point, _ in keys if point not in self._changes)):
            self._changes |= zip(new, self.ladder.changes(new), strict=True)
        keys = [key for key in keys if (it := self._changes[key[0]]) and self.case.is_free(it.emitter.position, key[1])]
        paths = sum(len(self._watched[key[1]]) for key in keys if self._least_db(key) >= 0)
        for part in _STAGES if self.ladder.traces and paths > MOST_PATHS_UNSTAGED else (slice(None),):
            yield from self._judge([key for key in keys if self._least_db(key) >= 0], part)
        return [key for key in keys if self._least_db(key) >= 0]

    def _least_db(self, key: tuple[Point, Channel]) -> float:
        return min(self._margins_db.get(key, {}).values(), default=np.inf)

    def _judge(self, keys: list[tuple[Point, Channel]], watched: slice | None) -> Searching[None]:
        """At some of the watched receivers, or else at every receiver."""
        asked = {}
        for point, channel in keys:
            known = self._margins_db.setdefault((point, channel), {})
            receivers = self.everyone if watched is None else self._watched[channel][watched]
            if (change := self._changes[point]) and (new := [each for each in receivers if each not in known]):
                # Where every receiver has the same attempts, they share one batch.
                asked[point, channel] = Attempt(
                    self.index, tuned(change.emitter, channel), new if watched else receivers
                )
        if asked:
            found_db = yield Question(list(asked.values()), self.ladder.traces, watched is None)
            for (key, attempt), margins_db in zip(asked.items(), found_db, strict=True):
                self._margins_db[key] |= zip(attempt.receivers, margins_db.tolist(), strict=True)


def run_together(bench: Bench, searches: Sequence[Searching[Returned]]) -> list[Returned]:
    """The costlier questions wait until no search has a cheaper one, so that they are asked in few batches."""
    returned: dict[int, Returned] = {}
    waiting: dict[int, Question] = {}

    def resume(index: int, margins_db: Any) -> None:
        try:
            waiting[index] = searches[index].send(margins_db)
        except StopIteration as end:
            returned[index] = end.value

    for index in range(len(searches)):
        resume(index, None)
    while waiting:
        cheapest = min((each.traces, each.everywhere) for each in waiting.values())
        served = {index: waiting.pop(index) for index, each in list(waiting.items()) if each[1:] == cheapest}
        found_db = iter(bench.margins_db([one for each in served.values() for one in each.attempts], cheapest[0]))
        for index, question in served.items():
            resume(index, [next(found_db) for _ in question.attempts])
    return [returned[index] for index in range(len(searches))]
