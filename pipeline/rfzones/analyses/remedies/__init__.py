"""Remedies: for an emitter that fails, the least change of each kind that would pass."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from rfzones.analyses.remedies import kinds
from rfzones.analyses.remedies.bench import Attempt, Bench, Standing
from rfzones.analyses.remedies.remedy import Kind, Remedy
from rfzones.analyses.remedies.search import (
    Channel,
    FailingCase,
    Found,
    Ladder,
    Search,
    Searching,
    run_together,
    tuned,
)
from rfzones.arrays import Floats
from rfzones.engine.links.held import PathStore
from rfzones.engine.running.scheduler import available_cores
from rfzones.geo.geodesy import inverse
from rfzones.inputs.study.loading import Study
from rfzones.progress import reporter

CASES_AT_ONCE = 200
FIRST_WATCHED = 2
MOST_SECTORS_NARROWED = 4  # more keep one width


def find_remedies(
    study: Study,
    cases: Sequence[FailingCase],
    standings: Sequence[Standing],
    threads: int,
    known: PathStore | None = None,
) -> list[list[Remedy]]:
    """For each case, the least burdensome first."""
    found: list[list[Remedy]] = []
    for first in range(0, len(cases), CASES_AT_ONCE):
        some = cases[first : first + CASES_AT_ONCE]
        bench = Bench(study.env, standings, [each.emitter for each in some], known, min(threads, available_cores()))
        with reporter().task("Seeking remedies", None):
            found += _remedies(study, bench, dict(enumerate(some, first)))
    return found


def _remedies(study: Study, bench: Bench, cases: dict[int, FailingCase]) -> list[list[Remedy]]:
    everyone = range(len(bench.standings))
    as_asked = [
        Attempt(index, tuned(case.emitter, channel), everyone)
        for index, case in cases.items()
        for channel in case.channels + case.other_channels
    ]
    margins_db = iter(bench.margins_db(as_asked, traces=True))
    places = np.array([(each.receiver.position.lat, each.receiver.position.lon) for each in bench.standings]).T
    advisers = [
        _Adviser(
            study, places, index, case, {channel: next(margins_db) for channel in case.channels + case.other_channels}
        )
        for index, case in cases.items()
    ]
    searches = [list(each.searches()) for each in advisers]
    returned = iter(run_together(bench, [search for own in searches for search in own]))
    found = [
        [each.other_channel(), *(next(returned) for _ in own)] for each, own in zip(advisers, searches, strict=True)
    ]
    return [sorted(filter(None, own), key=lambda each: each.burden) for own in found]


class _Adviser:
    """The searches for one case. `places` are the receivers', and `margins_db` its own at each, by channel."""

    def __init__(
        self, study: Study, places: Floats, index: int, case: FailingCase, margins_db: dict[Channel, Floats]
    ) -> None:
        self.study, self.case, self.margins_db = study, case, margins_db
        at = case.emitter.position
        distance_m, self.azimuth_deg = inverse(at.lat, at.lon, *places)
        self.channels = sorted(case.channels, key=lambda each: -margins_db[each].min())
        self.free = [each for each in self.channels if case.is_free(at, each)]
        self.blockers = {}
        for channel in self.channels:
            order = np.lexsort((distance_m, margins_db[channel]))
            self.blockers[channel] = order[margins_db[channel][order] < 0].tolist()
        watched = {channel: each[:FIRST_WATCHED] for channel, each in self.blockers.items()}
        self._search = partial(Search, index, case, watched, len(distance_m))

    def searches(self) -> Iterator[Searching[Remedy | None]]:
        emitter, channels = self.case.emitter, list(dict.fromkeys(self.free + self.channels))
        if self.free:
            yield self._first_of("power", kinds.power(emitter), self.free)
            yield self._first_of("duty-cycle", kinds.duty_cycle(emitter), self.free)
            yield self._first_of("filter", kinds.output_filter(emitter), self.free)
            yield self._first_of("height", kinds.height(emitter), self.free)
        if self.free and kinds.can_blank(emitter):
            yield self._blanking()
        if channels == [None]:
            yield self._first_of("channel", kinds.retuning(emitter, self.study), channels)
        away_deg = next((float(self.azimuth_deg[each]) + 180 for each in self.blockers[channels[0]]), 0.0)
        yield self._first_of("move", kinds.move(emitter, self.study, away_deg), channels)

    def other_channel(self) -> Remedy | None:
        """The nearest that passes of those it did not ask for."""
        emitter, asked_mhz = self.case.emitter, np.array(self.case.channels, float)
        passing = [
            channel
            for channel in self.case.other_channels
            if channel and self.margins_db[channel].min() >= 0 and self.case.is_free(emitter.position, channel)
        ]
        if not passing:
            return None
        best_mhz = min(passing, key=lambda each: np.abs(asked_mhz - each).min())
        before = emitter.tuned(float(asked_mhz[np.argmin(np.abs(asked_mhz - best_mhz))]))
        margin_db = float(self.margins_db[best_mhz].min())
        return Remedy("channel", {"channels_mhz": [best_mhz]}, before, emitter.tuned(best_mhz), margin_db)

    def _first_of(self, kind: Kind, ladders: list[Ladder], channels: list[Channel]) -> Searching[Remedy | None]:
        for ladder in ladders:
            if found := (yield from self._search(ladder).least(channels)):
                return self._remedy(kind, found)
        return None

    def _blanking(self) -> Searching[Remedy | None]:
        """Toward every receiver that blocks it: all as wide as the widest must be, and then each narrowed."""
        if not (azimuths_deg := self.azimuth_deg[self.blockers[self.free[0]]].tolist()):
            return None
        ladder_of = partial(kinds.blanking, self.case.emitter, azimuths_deg)
        if not (found := (yield from self._search(ladder_of([None] * len(azimuths_deg))).least(self.free))):
            return None
        steps = [found.point.step] * len(azimuths_deg)
        for sector in range(len(steps)) if 1 < len(steps) <= MOST_SECTORS_NARROWED else ():
            ladder = ladder_of([*steps[:sector], None, *steps[sector + 1 :]])
            if narrower := (yield from self._search(ladder).least(self.free, steps[sector])):
                found, steps[sector] = narrower, narrower.point.step
        return self._remedy("blanking", found)

    def _remedy(self, kind: Kind, found: Found) -> Remedy:
        before, after = (tuned(each, found.channel) for each in (self.case.emitter, found.change.emitter))
        return Remedy(kind, found.change.fields, before, after, found.margin_db)
