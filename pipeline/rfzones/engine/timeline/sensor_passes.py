"""The passes of radars over receivers, followed through time.

A main beam sweeps a station in about a second, so the steps are only the first cut. A step is halved, again and again,
while anything happens inside it: a satellite rises, sets or is switched, a lobe goes by, a limit is crossed, or a level
between its ends does more harm than they do. Each piece is then judged at the most harmful level between its ends.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np

from rfzones.arrays import Bools, Floats, Ints
from rfzones.criteria.loads import Load
from rfzones.criteria.protection import Judgement
from rfzones.engine.sites import Position, Receiver, uses_azimuth
from rfzones.engine.timeline.distribution import Distribution
from rfzones.engine.timeline.downlinks import lowest_elevation_deg
from rfzones.engine.timeline.sensors import LevelLoads, Sensor, bins_of
from rfzones.engine.timeline.spans import Spans
from rfzones.engine.timeline.steps import Tally, Timeline
from rfzones.geo.geodesy import EARTH_RADIUS_M, earth_centred_m, local_axes
from rfzones.properties import cached_property

LONGEST_STEP_S = 10.0  # within it a satellite strays under 100 m from a straight line
TICKS_PER_STEP = 2048  # a lobe is found to one tick
EDGE_TICKS = 16  # and anything else to this many
DISH_TICKS = 128  # the longest piece where a receiver's own beam may be crossed: under 0.5° of a low orbit
HIDDEN_HARM_DB = 0.1
TAKING_PART = 0.01  # [assumed] the share of a limit that a satellite must use to count in an event
SIGHTINGS_PER_BLOCK = 300_000


@dataclass(frozen=True, eq=False)
class Network:
    """Receivers that differ only in their places, and the radars over them."""

    receivers: tuple[Receiver, ...]
    sensors: tuple[Sensor, ...]

    @cached_property
    def places_m(self) -> Floats:
        """[xyz, station]."""
        return np.array([earth_centred_m(at.lat, at.lon, at.amsl_m) for at in self._positions]).T

    @cached_property
    def axes(self) -> Floats:
        """[axis, xyz, station]: up, and then north and east if an antenna needs them."""
        axes = np.array([local_axes(at.lat, at.lon)[::-1] for at in self._positions]).transpose(1, 2, 0)
        return axes[: 3 if uses_azimuth(self.receivers[0]) else 1].copy()

    @cached_property
    def lowest_deg(self) -> Floats:
        return np.array([lowest_elevation_deg(at.amsl_m) for at in self._positions])

    @property
    def has_beams(self) -> bool:
        return any(each.pattern.directional for each in self.receivers[0].antennas)

    @property
    def _positions(self) -> list[Position]:
        return [each.position for each in self.receivers]

    @property
    def sightings_per_step(self) -> float:
        """About as many as stations near the poles have."""
        shares = (min(1.5 * (1 - EARTH_RADIUS_M / each.orbits.least_radius_m), 1) for each in self.sensors)
        pieces = TICKS_PER_STEP / DISH_TICKS if self.has_beams else 1
        return (
            pieces
            * len(self.receivers)
            * sum(share * len(each.orbits) for share, each in zip(shares, self.sensors, strict=True))
        )

    def blocked(self, timeline: Timeline) -> Timeline:
        """The same run, in blocks that suit this much work."""
        return replace(timeline, block_steps=int(np.clip(SIGHTINGS_PER_BLOCK / self.sightings_per_step, 16, 65_536)))


class _Sightings(NamedTuple):
    """Satellites as stations see them at an instant. The last axis runs over the sightings."""

    offset_m: Floats  # the station ahead of, right of and below the satellite; then the satellite on `Network.axes`
    lobes_passed: Ints
    bins: Ints  # [antenna, sighting]

    def take(self, index: Ints) -> "_Sightings":
        return _Sightings._make(each.take(index, axis=-1) for each in self)

    def then(self, other: "_Sightings") -> "_Sightings":
        return _Sightings._make(np.concatenate(pair, axis=-1) for pair in zip(self, other, strict=True))

    @property
    def heard(self) -> Bools:
        return np.asarray(self.bins[0] > 0)

    @property
    def risen(self) -> Bools:
        return self.heard & (self.offset_m[3] > 0)


class _Arcs(NamedTuple):
    """One sensor's satellites in the pieces of time in which they are heard, as they are at both ends."""

    piece: Ints
    member: Ints
    first: _Sightings
    last: _Sightings

    @property
    def bin_range(self) -> tuple[Ints, Ints]:
        """A satellite that rises or sets takes every lower level too."""
        return np.minimum(self.first.bins, self.last.bins), np.maximum(self.first.bins, self.last.bins)


def _sighted(
    timeline: Timeline, network: Network, sensor: Sensor, offset_m: Floats, station: Ints, member: Ints, tick: Ints
) -> _Sightings:
    ahead_m, right_m, below_m, up_m = offset_m[:4]
    range_m = np.sqrt(ahead_m**2 + right_m**2 + below_m**2)
    along_deg, elevation_deg = (np.degrees(np.arcsin(np.clip(each / range_m, -1, 1))) for each in (ahead_m, up_m))
    azimuth_deg = np.degrees(np.arctan2(offset_m[5], offset_m[4])) % 360 if len(offset_m) > 4 else 0.0
    receiver = network.receivers[0]
    gains_db = receiver.gains_dbi(lambda antenna: antenna.gain_dbi(azimuth_deg, elevation_deg))
    gains_db = gains_db + sensor.beam.gain_db(along_deg, np.degrees(np.arctan2(right_m, below_m)))
    heard = elevation_deg >= network.lowest_deg[station]
    heard &= sensor.is_on(timeline, member, tick * (timeline.step_s / TICKS_PER_STEP))
    bins = bins_of(sensor.received_dbw(receiver, range_m, gains_db)) * heard
    return _Sightings(offset_m, sensor.beam.lobes_passed(along_deg), bins)


def _frames(position_m: Floats, flight: Floats) -> Floats:
    """[axis, xyz, satellite and time]: ahead, right and down."""
    down = -position_m / np.linalg.norm(position_m, axis=-1, keepdims=True)
    right = np.cross(down, flight)
    right /= np.linalg.norm(right, axis=-1, keepdims=True)
    return np.array([np.cross(right, down), right, down]).reshape(3, -1, 3).transpose(0, 2, 1).copy()


def _may_be_heard(network: Network, position_m: Floats) -> Bools:
    """[satellite, station, time], by the satellite's height over each station's horizontal plane."""
    up = network.axes[0]
    dip = np.sin(np.radians(-network.lowest_deg))
    highest_m2 = np.square(position_m).sum(axis=-1).max()
    farthest_m = 1.1 * (np.sqrt(highest_m2 - (0.99 * EARTH_RADIUS_M) ** 2) + 2 * dip * EARTH_RADIUS_M)
    least_m = (up * network.places_m).sum(axis=0) - dip * farthest_m
    return np.asarray(up.T @ position_m.transpose(0, 2, 1) >= least_m[:, None])


def _arcs_of_steps(timeline: Timeline, network: Network, sensor: Sensor, steps: range) -> _Arcs:
    """Their pieces are numbered as if every station had one for every step."""
    instants = np.arange(steps.start, steps.stop + 1)
    position_m, flight = sensor.orbits.states(np.arange(len(sensor.orbits)), instants * timeline.step_s)
    near = _may_be_heard(network, position_m)
    wanted = near.copy()
    wanted[..., 1:] |= near[..., :-1]
    wanted[..., :-1] |= near[..., 1:]
    member, station, instant = np.unravel_index(flat := np.flatnonzero(wanted), wanted.shape)
    state = member * len(instants) + instant
    toward_m = network.places_m.take(station, axis=-1) - position_m.reshape(-1, 3).T.take(state, axis=-1)
    axes = [*_frames(position_m, flight).take(state, axis=-1), *-network.axes.take(station, axis=-1)]
    offset_m = np.array([x * toward_m[0] + y * toward_m[1] + z * toward_m[2] for x, y, z in axes])
    seen = _sighted(timeline, network, sensor, offset_m, station, member, instants[instant] * TICKS_PER_STEP)
    first = np.flatnonzero((np.diff(flat) == 1) & (instant[1:] > 0) & (seen.heard[:-1] | seen.heard[1:]))
    return _Arcs(station[first] * len(steps) + instant[first], member[first], seen.take(first), seen.take(first + 1))


@dataclass(frozen=True, eq=False)
class _Pieces:
    """Pieces of time of one length, each at one station, in which something is heard."""

    timeline: Timeline
    network: Network
    station: Ints
    start: Ints
    ticks: int
    arcs: Sequence[_Arcs]  # for each sensor

    @classmethod
    def of_steps(cls, timeline: Timeline, network: Network, steps: range) -> Self:
        arcs = [_arcs_of_steps(timeline, network, sensor, steps) for sensor in network.sensors]
        used = np.zeros(len(network.receivers) * len(steps), bool)
        for each in arcs:
            used[each.piece] = True
        (station, step), number = np.divmod(np.flatnonzero(used), len(steps)), np.cumsum(used) - 1
        arcs = [each._replace(piece=number[each.piece]) for each in arcs]
        return cls(timeline, network, station, (steps.start + step) * TICKS_PER_STEP, TICKS_PER_STEP, arcs)

    def halved(self, chosen: Bools) -> Self:
        """Both halves of some pieces."""
        number, count, half = np.cumsum(chosen) - 1, int(chosen.sum()), self.ticks // 2
        halves = []
        for sensor, arcs in zip(self.network.sensors, self.arcs, strict=True):
            kept = np.flatnonzero(chosen[arcs.piece])
            piece, member, first, last = (
                arcs.piece[kept],
                arcs.member[kept],
                arcs.first.take(kept),
                arcs.last.take(kept),
            )
            where = (first.offset_m + last.offset_m) / 2, self.station[piece], member, self.start[piece] + half
            middle = _sighted(self.timeline, self.network, sensor, *where)
            pieces = np.append(number[piece], number[piece] + count)
            halves.append(_Arcs(pieces, np.tile(member, 2), first.then(middle), middle.then(last)))
        start = np.append(self.start[chosen], self.start[chosen] + half)
        return replace(self, station=np.tile(self.station[chosen], 2), start=start, ticks=half, arcs=halves)

    def _count(self, flags: Sequence[Bools]) -> Ints:
        """In each piece, the arcs that are flagged."""
        pieces = [arcs.piece[flag] for arcs, flag in zip(self.arcs, flags, strict=True)]
        return np.bincount(np.concatenate(pieces), minlength=len(self.start))

    def _judged(self, loads: Sequence[Load]) -> Judgement:
        total: Load = {}
        for arcs, load in zip(self.arcs, loads, strict=True):
            for term, values in load.items():
                fold = np.add if term.fold == "sum" else np.maximum
                fold.at(total.setdefault(term, np.zeros(len(self.start))), arcs.piece, values)
        return self.network.receivers[0].protection.judge(total)

    @cached_property
    def _tables(self) -> list[tuple[LevelLoads, _Arcs]]:
        receiver = self.network.receivers[0]
        return [(sensor.loads(receiver), arcs) for sensor, arcs in zip(self.network.sensors, self.arcs, strict=True)]

    @cached_property
    def ends(self) -> tuple[Judgement, Judgement]:
        return (
            self._judged([loads.at(arcs.first.bins) for loads, arcs in self._tables]),
            self._judged([loads.at(arcs.last.bins) for loads, arcs in self._tables]),
        )

    @cached_property
    def worst(self) -> Judgement:
        return self._judged([loads.most_harmful(*arcs.bin_range) for loads, arcs in self._tables])

    def to_halve(self) -> Bools:
        if self.ticks == 1:
            return np.zeros(len(self.start), bool)
        if self.ticks > DISH_TICKS and self.network.has_beams:
            return np.ones(len(self.start), bool)
        lobe = self._count([(first.lobes_passed != last.lobes_passed) & first.heard for *_, first, last in self.arcs])
        if self.ticks <= EDGE_TICKS:
            return lobe > 0
        first, last = self.ends
        switched = self._count([arcs.first.heard != arcs.last.heard for arcs in self.arcs])
        crossed = self.worst.exceeds & ~(first.exceeds & last.exceeds)
        hidden = self.worst.least_db < np.minimum(first.least_db, last.least_db) - HIDDEN_HARM_DB
        return np.asarray((lobe > 0) | (switched > 0) | crossed | hidden)

    def spans(self) -> Spans:
        count, whole_and_bands = len(self.start), [self.worst, *self.worst.bands.values()]
        peak_bin, used = np.zeros(count, np.intp), []
        for sensor, (loads, arcs) in zip(self.network.sensors, self._tables, strict=True):
            low, high = arcs.bin_range
            np.maximum.at(peak_bin, arcs.piece, high.max(axis=0))
            used.append(np.zeros((len(sensor.orbits), count), np.float32))
            used[-1][arcs.member, arcs.piece] = loads.most_used(low, high)
        taking_part = (shares := np.concatenate(used)) >= TAKING_PART
        were_risen = self._count([arcs.first.risen for arcs in self.arcs]) * (self.start > 0)
        return Spans(
            self.station,
            self.start,
            self.start + self.ticks,
            np.array(list(self.worst.margins_db.values())).reshape(len(self.worst.margins_db), count),
            np.array([each.degradation_db for each in whole_and_bands]),
            np.array([each.pdc for each in whole_and_bands]),
            np.array([each.undefined for each in whole_and_bands]),
            peak_bin,
            taking_part,
            (taking_part.sum(axis=0) > 1) * self.ticks,
            shares.max(axis=0) > 1,
            1 * ((were_risen < 2) & (self._count([arcs.last.risen for arcs in self.arcs]) >= 2)),
        )


def _cuts(timeline: Timeline, network: Network, steps: range) -> Iterator[tuple[_Pieces, Ints]]:
    """The pieces of each length, and those of them that need no more halving."""
    pieces = _Pieces.of_steps(timeline, network, steps)
    while True:
        yield pieces, np.flatnonzero(~(chosen := pieces.to_halve()))
        if not chosen.any():
            return
        pieces = pieces.halved(chosen)


def followed(timeline: Timeline, network: Network, steps: range) -> tuple[Spans, Floats]:
    """All the time in which something is heard, in order, and the degradation at [both ends, span]."""
    parts, ends_db = [], []
    for pieces, final in _cuts(timeline, network, steps):
        parts.append(pieces.spans().take(final))
        ends_db.append(np.array([each.degradation_db for each in pieces.ends]).take(final, axis=-1))
    spans = Spans.concatenated(parts)
    order = np.argsort(spans.station * (steps.stop * TICKS_PER_STEP) + spans.start, kind="stable")
    return spans.take(order), np.concatenate(ends_db, axis=-1).take(order, axis=-1)


def tally_passes(timeline: Timeline, network: Network, block: int) -> Tally:
    """Lists of the stations' worst and of their events, and then each one's distribution of degradation."""
    steps = timeline.steps_of(block)
    spans, ends_db = followed(timeline, network, steps)
    firsts = np.searchsorted(spans.station, np.arange(len(network.receivers) + 1))
    half_ticks, samples = spans.end - spans.start, 2 * len(steps) * TICKS_PER_STEP  # each end stands for half a span
    distributions = [
        Distribution.of(ends_db[:, first:last].ravel(), np.tile(half_ticks[first:last], 2), samples)
        for first, last in pairwise(firsts)
    ]
    return [spans.by_station()], [spans.events()], *distributions
