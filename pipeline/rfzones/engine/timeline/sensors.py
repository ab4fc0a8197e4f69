"""Radars in orbit, and the terms that each level of their pulses puts on a receiver.

In free space every part of a spectrum keeps in step with the carrier, so one level fixes all the terms. They come from
the chain once, for every level, and a simulation looks them up.
"""

from dataclasses import dataclass
from functools import lru_cache, reduce
from typing import Self

import numpy as np

from rfzones.arrays import Bools, Floats, Ints, from_db
from rfzones.criteria.loads import BLANKING, NOISE, Load, Term
from rfzones.criteria.protection import Protection
from rfzones.engine.sites import Receiver
from rfzones.engine.timeline.distribution import BINS_PER_DB
from rfzones.engine.timeline.steps import Timeline
from rfzones.geo.orbits import Orbits
from rfzones.propagation import free_space
from rfzones.radio.side_looking import SideLookingBeam
from rfzones.radio.waveforms import Waveform

LOWEST_DBW, HIGHEST_DBW = -250, 50
_TOP_BIN = (HIGHEST_DBW - LOWEST_DBW) * BINS_PER_DB


@dataclass(frozen=True, eq=False)
class Sensor:
    """A system of satellites that all carry the same radar. `eirp_dbw` is the peak in the main beam."""

    id: str
    orbits: Orbits
    frequency_mhz: float
    eirp_dbw: float
    waveform: Waveform
    beam: SideLookingBeam
    on_share: float = 1.0  # of each orbit
    polarization_loss_db: float = 0.0
    keeps_plane: bool = False  # its node has a known local time
    own_pattern: bool = False  # its side lobes come from the user's file

    @property
    def names(self) -> list[str]:
        """Of each satellite."""
        return [f"{self.id}-{each + 1}" for each in range(len(self.orbits))] if len(self.orbits) > 1 else [self.id]

    def received_dbw(self, receiver: Receiver, range_m: Floats, gains_db: Floats) -> Floats:
        """The peak before any filter. The gains are the beam's, from its peak, and the receiver's."""
        polarization_db = receiver.mismatch_db(self.polarization_loss_db)
        return self.eirp_dbw - polarization_db - free_space.loss_db(range_m, 0.0, self.frequency_mhz) + gains_db

    def loads(self, receiver: Receiver) -> "LevelLoads":
        return _level_loads(receiver.protection, self.waveform, self.frequency_mhz)

    def is_on(self, timeline: Timeline, member: Ints, time_s: Floats) -> Bools:
        """In each orbit a satellite is on for one stretch, which starts at random and wraps round."""
        if self.on_share == 1 or not time_s.size:
            return np.ones(time_s.shape, bool)
        phase, turn = np.modf(time_s / self.orbits.period_s)
        turns = range(int(turn.min()), int(turn.max()) + 1)
        starts = _switching_phases(timeline, self.id, len(self.orbits), turns)
        return (phase - starts[turn.astype(np.intp) - turns.start, member]) % 1 < self.on_share


@lru_cache(maxsize=64)
def _switching_phases(timeline: Timeline, name: str, satellites: int, turns: range) -> Floats:
    return np.array([timeline.generator(turn, name).random(satellites) for turn in turns])


def bins_of(level_dbw: Floats) -> Ints:
    """Levels rounded up to 0.01 dB, and counted from 1. Bin 0 is for no power at all."""
    return np.clip(np.ceil((level_dbw - LOWEST_DBW) * BINS_PER_DB), 1, _TOP_BIN).astype(np.intp)


def level_dbw(bins: Ints) -> Floats:
    return np.where(bins > 0, LOWEST_DBW + bins / BINS_PER_DB, -np.inf)


def row_for(bins: Ints, time_index: int) -> Ints:
    """Of bins that are [time percentage, ...], or [1, ...] where one antenna serves all of a station's bands."""
    return np.asarray(bins[time_index if len(bins) > 1 else 0])


@dataclass(frozen=True, eq=False)
class _Harm:
    """A measure of harm in each bin, which may fall as a pulse begins to saturate."""

    values: Floats
    summits: Ints
    summits_below: Ints  # the number of them under each bin

    @classmethod
    def of(cls, values: Floats) -> Self:
        falls = np.append(values[1:] < values[:-1] * (1 - 1e-12), False)
        return cls(values, np.flatnonzero(falls), np.cumsum(falls) - falls)

    def worst_bins(self, low: Ints, high: Ints) -> Ints:
        """The most harmful in each range."""
        if not self.summits.size:
            return high
        worst = high.copy()
        spanning = np.flatnonzero(self.summits_below[high] > self.summits_below[low])
        tried = np.vstack([high[spanning], np.clip(self.summits[:, None], low[spanning], high[spanning])])
        worst[spanning] = np.take_along_axis(tried, self.values[tried].argmax(axis=0)[None], 0)[0]
        return worst


@dataclass(frozen=True, eq=False)
class LevelLoads:
    """One satellite's terms at one kind of receiver, in each bin of received power."""

    load: Load
    harms: dict[Term, _Harm]  # what tells each term's most harmful level
    used: dict[str, _Harm]  # by band: the share of a limit that it uses alone

    @property
    def time_indices(self) -> dict[str, int]:
        """By band. That of a receiver with only one has no name."""
        return {term.band: term.time_index for term in self.load}

    def at(self, bins: Ints) -> Load:
        return {term: values[row_for(bins, term.time_index)] for term, values in self.load.items()}

    def most_harmful(self, low: Ints, high: Ints) -> Load:
        """Of a level that takes every value in a range."""
        return {
            term: values[_worst(self.harms[term], term.time_index, low, high)] for term, values in self.load.items()
        }

    def most_used(self, low: Ints, high: Ints) -> Floats:
        """The greatest share of any limit that the satellite uses by itself, over a range of levels."""
        shares = (harm.values[_worst(harm, self.time_indices[band], low, high)] for band, harm in self.used.items())
        return reduce(np.maximum, shares)


def _worst(harm: _Harm, time_index: int, low: Ints, high: Ints) -> Ints:
    return harm.worst_bins(row_for(low, time_index), row_for(high, time_index))


def _harms(protection: Protection, load: Load) -> dict[Term, _Harm]:
    """Blanking and noise do their harm together. Any other term does its own."""
    judgement, harms = protection.judge(load), {}
    for term, values in load.items():
        pulsed = term.name in (BLANKING.name, NOISE.name)
        degradation_db = judgement.bands.get(term.band, judgement).degradation_db if pulsed else None
        harms[term] = _Harm.of(values if degradation_db is None else degradation_db)
    return harms


@lru_cache(maxsize=32)
def _level_loads(protection: Protection, waveform: Waveform, frequency_mhz: float) -> LevelLoads:
    coupling, times = protection.couple(waveform, frequency_mhz), len(protection.time_percents(50.0))
    gains = np.repeat((frequency_mhz / coupling.frequencies_mhz[:, None, None]) ** 2, times, axis=1)
    power_w = gains * from_db(level_dbw(np.arange(_TOP_BIN + 1)))
    load = {term: np.array(values) for term, values in coupling.load(power_w, 1.0).items()}
    # A bin in which a pulse saturates holds the level just under saturation too.
    crossed = np.unique(np.concatenate([each.summits + 1 for each in _harms(protection, load).values()]))
    if crossed.size:
        for term, values in coupling.load(power_w[..., crossed], 10 ** (-0.1 / BINS_PER_DB)).items():
            load[term][crossed] = values
    judgement = protection.judge(load)
    bands = judgement.bands or {"": judgement}
    used = {band: _Harm.of(from_db(-each.least_db)) for band, each in bands.items()}
    return LevelLoads(load, _harms(protection, load), used)
