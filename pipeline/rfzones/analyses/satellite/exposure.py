"""What one receiver gets from radars in orbit, and its verdict.

M.2030's limit has no percentage of time. So an exceedance that the run sees stands, and a pass comes only from the
worst that the orbits allow, however long or short the run.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from rfzones.analyses.base import number
from rfzones.analyses.satellite.findings import Entry
from rfzones.analyses.sites import judged_entry
from rfzones.arrays import Floats, Ints, from_db
from rfzones.criteria.protection import Judgement
from rfzones.criteria.rnss import SURVIVAL
from rfzones.engine.sites import Receiver
from rfzones.engine.timeline.distribution import Distribution
from rfzones.engine.timeline.sensor_bounds import WorstCases
from rfzones.engine.timeline.sensor_passes import TICKS_PER_STEP, Network
from rfzones.engine.timeline.sensors import Sensor, level_dbw
from rfzones.engine.timeline.spans import Spans
from rfzones.engine.timeline.steps import Tally, Timeline
from rfzones.properties import cached_property


def _judged(seen: Judgement, possible: Judgement, static: Judgement) -> Entry:
    """Of a receiver, or of one of its bands."""
    entry = judged_entry(seen if seen.exceeds else possible)
    if not seen.exceeds and not possible.passes:
        entry |= {"verdict": "unknown", "margin_db": None}
    return entry | {
        "degradation_db": number(seen.degradation_db, 6),
        "pdc": number(seen.pdc, 8),
        "possible_degradation_db": number(possible.degradation_db, 6),
        "static_degradation_db": number(static.degradation_db, 6),
        "survival_margin_db": _survival_margin_db(seen),
        "static_survival_margin_db": _survival_margin_db(static),
    }


def _survival_margin_db(judgement: Judgement) -> float | None:
    margins_db = [each for name, each in judgement.margins_db.items() if name.endswith(SURVIVAL.name)]
    return number(min(margins_db, default=None), 2)


@dataclass(frozen=True, eq=False)
class Exposure:
    receiver: Receiver
    sensors: tuple[Sensor, ...]
    timeline: Timeline
    bounds: WorstCases
    worst: Spans  # one, or none if nothing is ever heard
    events: Spans
    distribution: Distribution  # of the degradation in decibels, as if it were a power

    @cached_property
    def seen(self) -> Judgement:
        return self.worst.worst(self.bounds.static)

    @property
    def possible(self) -> Judgement:
        """Where nothing ever changes, the run has seen all there is."""
        steady = not any(each.orbits.moves or each.on_share < 1 for each in self.sensors)
        return self.seen if steady else self.bounds.possible

    def seconds(self, ticks: Ints) -> Floats:
        return np.round(ticks * (self.timeline.step_s / TICKS_PER_STEP), 3)

    def _percent(self, ticks: Ints) -> float:
        return float(f"{100 * int(ticks.sum()) / (self.timeline.steps * TICKS_PER_STEP):.6g}")

    def curve(self) -> tuple[Floats, Floats]:
        """Percentages of the time, and the degradation that is exceeded for each."""
        percents = self.distribution.percents(round(2 * TICKS_PER_STEP / self.timeline.step_s / 10))  # to 0.1 s
        degradation_db = np.nan_to_num(from_db(self.distribution.levels_db(percents)))
        return percents, np.round(np.minimum(degradation_db, self.seen.degradation_db or 0.0), 6)

    def entry(self) -> Entry:
        receiver, events, cases = self.receiver, self.events, (self.seen, self.possible, self.bounds.static)
        lengths = events.end - events.start
        entry = {
            "id": receiver.id,
            "type": receiver.type,
            **_judged(*cases),
            "peak_power_dbw": number(level_dbw(self.worst.peak_bin.max(initial=0)), 2),
            "exceedance_percent": self._percent(lengths),
            "events": len(events),
            "longest_event_s": float(self.seconds(lengths.max(initial=0))),
            "together_percent": self._percent(events.together),
            "events_together": int((events.together > 0).sum()),
            "events_only_together": int(((events.together > 0) & ~events.alone).sum()),
            "times_in_sight_together": int(self.worst.meetings.sum()),
        }
        bands = [
            {"id": each.id, "type": each.type, "band": each.band} | _judged(*(case.bands[each.band] for case in cases))
            for each in receiver.bands
            if each.band
        ]
        return entry | ({"bands": bands} if bands else {})


def exposures_of(
    timeline: Timeline, network: Network, tally: Tally, bounds: Mapping[str, WorstCases]
) -> Iterator[Exposure]:
    """From the sum of `tally_passes` over the run. An event that spans two blocks becomes one."""
    worst_parts, event_parts, *distributions = tally
    worst = Spans.concatenated(worst_parts).in_order().by_station()
    events = Spans.concatenated(event_parts).in_order().events()
    for station, (receiver, distribution) in enumerate(zip(network.receivers, distributions, strict=True)):
        own_worst, own_events = (each.take(np.flatnonzero(each.station == station)) for each in (worst, events))
        yield Exposure(receiver, network.sensors, timeline, bounds[receiver.id], own_worst, own_events, distribution)
