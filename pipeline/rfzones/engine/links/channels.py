"""Requests tried one at a time, on every channel, against one receiver and its existing emitters."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

from rfzones.arrays import Bools, Floats, Ints, from_db
from rfzones.criteria.de_minimis import Applicant, added_terms
from rfzones.criteria.headroom import RISE_SEARCH_DB, NewEntrant
from rfzones.criteria.loads import Coupling, Load, Term
from rfzones.criteria.protection import Protection
from rfzones.criteria.pulses import stacked
from rfzones.engine.links.budget import Links, fixed_links
from rfzones.engine.links.held import HeldPaths
from rfzones.engine.paths.ends import take
from rfzones.engine.paths.environment import Environment
from rfzones.engine.running.scheduler import Scheduler
from rfzones.engine.sites import Emitter, EmitterSet, Receiver, distinct
from rfzones.radio.like_signals import LikeWaveforms, like_waveforms, places_among

ROUND_UP = 1 + 1e-6  # shares are stored in single precision, and must never shrink by it
STEPS_PER_DB = 100  # of the highest EIRP


class RequestBatch:
    """Some requests, each on every channel. Those of one `kind` have the same waveform."""

    def __init__(self, requests: Sequence[Emitter], channels_mhz: Floats) -> None:
        self.emitter_set, self.channels_mhz = EmitterSet(requests), channels_mhz
        self.waveforms, self.kind = distinct(each.waveform for each in requests)
        self.systems, self.system = distinct(each.system for each in requests)
        self.retuned: list[EmitterSet] = []  # by channel, if an antenna changes with the frequency
        if any(each.on_frequency for each in requests):
            self.retuned = [EmitterSet([each.tuned(mhz) for each in requests]) for mhz in channels_mhz.tolist()]
        self.shape = len(channels_mhz), len(requests)
        self.eirp_dbw = np.broadcast_to([each.eirp_dbw for each in self.retuned or [self.emitter_set]], self.shape)

    def power_w(self, links: Links, receiver: Receiver, row: Ints) -> Floats:
        """Of one link for each channel and request. `row` is [frequency, link]: the row of `links` to take."""
        by_channel = [links.from_others(each, receiver).power_w for each in self.retuned] or [links.power_w]
        (frequencies, times, requests), channel = links.power_w.shape, np.arange(len(by_channel))[:, None]
        first = (row.reshape(-1, 1, *self.shape) + channel * frequencies) * (times * requests) + np.arange(requests)
        return np.take(by_channel, first + requests * np.arange(times)[:, None, None]).reshape(len(row), times, -1)


class ChannelCoupling(NamedTuple):
    """Every waveform on every channel, stacked by channel and then by waveform. See `_frequencies` for the rest."""

    stacked: Coupling
    frequencies_mhz: Floats
    row: Ints


def channel_couplings(
    batch: RequestBatch, protections: list[Protection], scheduler: Scheduler
) -> list[ChannelCoupling]:
    """One for each protection. Where those are too few to occupy the workers, they share out the channels."""
    waveforms, channels_mhz = batch.waveforms, batch.channels_mhz
    parts = np.array_split(channels_mhz, min(-(-scheduler.workers // len(protections)), len(channels_mhz)))
    couple = partial(_on_channels, like_waveforms(waveforms))
    found = iter(scheduler.map("Spectra", couple, list(product(protections, parts))))
    couplings = (Coupling.stack([next(found) for _ in parts]) for _ in protections)
    return [ChannelCoupling(each, *_frequencies(each.frequencies_mhz, len(waveforms))) for each in couplings]


def _on_channels(groups: list[LikeWaveforms], task: tuple[Protection, Floats]) -> Coupling:
    protection, channels_mhz = task
    found = [each for mhz in channels_mhz.tolist() for group in groups for each in protection.couple_each(group, mhz)]
    place = places_among(groups)
    return Coupling.stack(found).take((len(place) * np.arange(len(channels_mhz))[:, None] + place).ravel())


@dataclass(frozen=True)
class Trial:
    """`load` is that of the existing emitters, and `system_loads` that of each named system among them."""

    receiver: Receiver
    protection: Protection  # the receiver's, as it applies to requests
    load: Load
    system_loads: dict[str, Load]
    coupling: ChannelCoupling
    terms: tuple[Term, ...]  # those that requests share


@dataclass(frozen=True)
class Outcome:
    """All as [channel, request]. `margin_db` is NaN where the verdict is unknown.

    `max_eirp_dbw` is this receiver's only where that is below the ceiling it was given.
    """

    margin_db: Floats
    criterion: Ints
    criterion_names: list[str]
    max_eirp_dbw: Floats
    usage: Floats  # [term, channel, request]
    models: Ints
    held: HeldPaths | None  # if every request has the same frequencies


def try_channels(env: Environment, batch: RequestBatch, ceiling_dbw: Floats, trial: Trial) -> Outcome:
    """`ceiling_dbw` is [channel, request]: the highest EIRP that the receivers tried so far allow."""
    protection, (coupling, frequencies_mhz, row), shape = trial.protection, trial.coupling, batch.shape
    links = fixed_links(env, trial.receiver, batch.emitter_set, take(frequencies_mhz, batch.kind))
    # From here on there is one link for each channel and request.
    if len(batch.waveforms) < shape[1]:
        entries = (np.arange(shape[0])[:, None] * len(batch.waveforms) + batch.kind).ravel()
        coupling, row = coupling.take(entries), row[:, entries]
    power_w, system = batch.power_w(links, trial.receiver, row), np.tile(batch.system, shape[0])
    by_system = [trial.system_loads.get(name or "", {}) for name in batch.systems]
    own_system: Load = {
        term: np.take([each.get(term, 0.0) for each in by_system], system)
        for term in trial.load
        if term.fold == "system"
    }
    entrant = Applicant(protection, coupling, trial.load, own_system)
    usage = coupling.load(power_w, np.tile(links.weakest, shape[0]))
    judgement = entrant.judge(usage)
    usage |= added_terms(protection, usage)
    shares = np.empty((len(trial.terms), len(system)), np.float32)
    for share, term in zip(shares, trial.terms, strict=True):
        share[:] = np.minimum(usage.get(term, 0.0) * ROUND_UP, 1e30)
    return Outcome(
        judgement.margin_db.reshape(shape),
        np.broadcast_to(judgement.governing, len(system)).reshape(shape),
        list(judgement.margins_db),
        _highest_eirp_dbw(entrant, power_w, batch.eirp_dbw.ravel(), ceiling_dbw.flatten()).reshape(shape),
        shares.reshape(-1, *shape),
        links.paths.model,
        HeldPaths.of(frequencies_mhz[:, 0], links) if frequencies_mhz.shape[1] == 1 else None,
    )


def _highest_eirp_dbw(entrant: NewEntrant, power_w: Floats, asked_dbw: Floats, ceiling_dbw: Floats) -> Floats:
    """The ceiling where that passes, as it does at most receivers; elsewhere the EIRP before the first failure.

    It is sought among whole steps, so the least over all receivers is the same in whatever order they are tried.
    """

    def passes(entrant: NewEntrant, per_eirp: Floats, steps: Floats) -> Bools:
        load = entrant.coupling.load(per_eirp * from_db(steps / STEPS_PER_DB))
        return np.broadcast_to(entrant.judge(load).passes, steps.shape)

    least, most = (round(STEPS_PER_DB * each) for each in RISE_SEARCH_DB)
    per_eirp, ceiling = power_w * from_db(-asked_dbw), np.clip(np.rint(STEPS_PER_DB * ceiling_dbw), least, most)
    lower = np.flatnonzero(~passes(entrant, per_eirp, ceiling) & (ceiling > least))
    entrant, per_eirp = entrant.take(lower), per_eirp[..., lower]
    low, high = np.full(len(lower), float(least)), ceiling[lower]
    while (high - low > 1).any():
        passed = passes(entrant, per_eirp, middle := (low + high) // 2)
        low, high = np.where(passed, middle, low), np.where(passed, high, middle)
    ceiling_dbw[lower] = np.where(low > least, low / STEPS_PER_DB, -np.inf)
    return ceiling_dbw


def _frequencies(wanted_mhz: Floats, kinds: int) -> tuple[Floats, Ints]:
    """The distinct frequencies that each kind of request needs on all its channels, as [frequency, kind];
    and the row there of each of those wanted. Where they need much the same, one column serves them all."""
    together_mhz = np.unique(wanted_mhz)
    if len(together_mhz) <= 1.5 * len(np.unique(wanted_mhz[:, ::kinds])):
        return together_mhz[:, None], np.searchsorted(together_mhz, wanted_mhz)
    row = np.empty(wanted_mhz.shape, int)
    columns_mhz = []
    for kind in range(kinds):
        column_mhz, index = np.unique(wanted_mhz[:, kind::kinds], return_inverse=True)
        row[:, kind::kinds] = index.reshape(len(row), -1)
        columns_mhz.append(column_mhz)
    frequencies_mhz = stacked(columns_mhz, 1)
    return np.where(frequencies_mhz > 0, frequencies_mhz, frequencies_mhz[0]), row
