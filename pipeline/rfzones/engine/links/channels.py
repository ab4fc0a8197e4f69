"""Requests tried one at a time, on every channel, against one receiver and its existing emitters."""

from dataclasses import dataclass

import numpy as np

from rfzones.arrays import Floats, Ints, from_db
from rfzones.criteria.loads import Coupling, Load, Term, combine
from rfzones.criteria.protection import Protection
from rfzones.engine.links.budget import fixed_links
from rfzones.engine.paths.environment import Environment
from rfzones.engine.sites import EmitterSet, Receiver, distinct
from rfzones.radio.waveforms import Waveform

ROUND_UP = 1 + 1e-6  # shares are stored in single precision, and must never shrink by it


def request_kinds(requests: EmitterSet) -> tuple[list[tuple[Waveform, str | None]], Ints]:
    """Requests with the same waveform and system differ only in the power they deliver."""
    return distinct((each.waveform, each.system) for each in requests.emitters)


def channel_coupling(waveforms: list[Waveform], channels_mhz: Floats, protection: Protection) -> Coupling:
    """Every waveform on every channel, stacked by channel and then by waveform."""
    return Coupling.stack([protection.couple(each, mhz) for mhz in channels_mhz.tolist() for each in waveforms])


@dataclass(frozen=True)
class Trial:
    """`load` is that of the existing emitters, and `system_loads` that of each named system among them."""

    receiver: Receiver
    load: Load
    system_loads: dict[str, Load]
    coupling: Coupling
    terms: tuple[Term, ...]  # those that requests share


@dataclass(frozen=True)
class Outcome:
    """All as [channel, request]. `margin_db` is NaN where the verdict is unknown."""

    margin_db: Floats
    criterion: Ints
    criterion_names: list[str]
    max_eirp_dbw: Floats
    usage: Floats  # [term, channel, request]
    models: Ints


def try_channels(env: Environment, requests: EmitterSet, channels_mhz: Floats, trial: Trial) -> Outcome:
    protection = trial.receiver.protection
    kinds, kind = request_kinds(requests)
    entry = np.arange(len(channels_mhz))[:, None] * len(kinds) + kind  # in the stacked coupling
    own_system: Load = {
        term: np.tile(
            [trial.system_loads.get(system or "", {}).get(term, 0.0) for _, system in kinds],
            len(channels_mhz),
        )
        for term in trial.load
        if term.fold == "system"
    }
    links = fixed_links(env, trial.receiver, requests, channels_mhz)
    power_dbw = links.power_dbw.transpose(1, 0, 2)
    usage = trial.coupling.take(entry).load(from_db(power_dbw))
    with_system = combine({term: values[entry] for term, values in own_system.items()}, usage, same_system=True)
    judgement = protection.judge(combine(trial.load, with_system))
    max_power_dbw = protection.max_power_dbw(trial.coupling, trial.load, own_system, len(power_dbw))
    with np.errstate(invalid="ignore"):
        max_eirp_dbw = requests.eirp_dbw + (max_power_dbw[:, entry] - power_dbw).min(axis=0)
    # A beam that turns shows the receiver every weaker power too, and inside a ring one of those fails.
    turning = np.array(
        [each.antenna.pointing == "rotating" and each.antenna.pattern.directional for each in requests.emitters]
    )
    headroom_db = max_eirp_dbw - requests.eirp_dbw
    margin_db = np.where(turning & judgement.passes & (headroom_db < 0), headroom_db, judgement.margin_db)
    shares = [np.broadcast_to(usage.get(term, 0.0), entry.shape) * ROUND_UP for term in trial.terms]
    return Outcome(
        margin_db,
        np.broadcast_to(judgement.governing, entry.shape),
        list(judgement.margins_db),
        max_eirp_dbw,
        np.minimum(shares, 1e30).astype(np.float32),
        links.paths.model,
    )
