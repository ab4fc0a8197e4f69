"""What each request is told: its channel or why it has none, the link that limits it, and its remedies."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from rfzones.analyses.assignment.findings import planned_load
from rfzones.analyses.assignment.plan import ChannelPlan
from rfzones.analyses.base import number
from rfzones.analyses.deciding.what_if import WhatIf
from rfzones.analyses.remedies import find_remedies
from rfzones.analyses.remedies.bench import Standing
from rfzones.analyses.remedies.entries import link_entry, remedy_entry, would_settle
from rfzones.analyses.remedies.remedy import Remedy
from rfzones.analyses.remedies.search import Channel, FailingCase
from rfzones.analyses.sentences import assignment as say
from rfzones.analyses.sentences.remedies import best_first
from rfzones.analyses.sites import criterion_of, link_columns
from rfzones.arrays import Floats
from rfzones.criteria.de_minimis import Applicant, DeMinimis, added_terms
from rfzones.criteria.loads import Coupling, Load
from rfzones.criteria.protection import Protection
from rfzones.engine.links.aggregate import Aggregate, batches, search_together_db, without_each
from rfzones.engine.links.budget import fixed_links
from rfzones.engine.running.scheduler import Scheduler
from rfzones.engine.sites import Emitter, EmitterSet, Position, distinct, members
from rfzones.geo.geodesy import inverse


class _Refusal(NamedTuple):
    """Why, on the channel where it came nearest, and at which receiver."""

    channel: int
    receiver: int
    why: str
    without_remedies: str = ""  # what can be advised if none are sought


class _LimitingLink(NamedTuple):
    entry: dict[str, Any]
    would_settle: str  # empty unless a band's verdict is unknown for want of a limit


def floored(level_db: Any) -> Floats:
    """Rounded down to 0.01 dB, so that the printed power passes too. NaN where it is not finite."""
    return np.where(np.isfinite(level_db), np.floor(100 * level_db + 1e-7) / 100, np.nan)


def decide(
    plan: ChannelPlan, requests: Sequence[int], advised: Sequence[int], scheduler: Scheduler
) -> list[dict[str, Any]]:
    """The entries of some requests in summary.json. Those `advised` get remedies."""
    refusals = {each: _refusal(plan, each) for each in requests if plan.ledger.channel[each] < 0}
    headroom_db, links = _granted_links(plan)
    limiting = _refused_links(plan, refusals)
    links |= {request: each.entry for request, each in limiting.items()}
    remedies = dict(zip(advised, _remedies(plan, advised, scheduler.workers), strict=True))
    entries = []
    for request in requests:
        entry = _alone(plan, request) | {"headroom_db": number(floored(headroom_db.get(request, np.nan)))}
        changes = list(map(remedy_entry, remedies.get(request, ())))
        if refusal := refusals.get(request):
            advice = best_first(changes, "It would be granted") if request in remedies else refusal.without_remedies
            cut_db = next((each.cut_db for each in remedies.get(request, ()) if each.kind == "power"), np.nan)
            alone_db = None if plan.ledger.granted or not refusal.without_remedies else entry["headroom_alone_db"]
            reason = " ".join(filter(None, (refusal.why, limiting[request].would_settle, advice)))
            entry |= {"reason": reason, "headroom_db": number(-cut_db) or alone_db}
        entries.append(entry | {"limiting_link": links[request], "remedies": changes})
    return entries


def first_failing_alone(plan: ChannelPlan) -> tuple[WhatIf, str] | None:
    """The first request that fails by itself, on its best channel, at a receiver that passes without it."""
    for request in np.flatnonzero(plan.ledger.channel < 0).tolist():
        best = _best_alone(plan, request)
        existing = plan.before.aggregates[plan.trials.receiver[request, best]]
        if not plan.trials.margin_db[request, best] >= 0 and existing.judgement.passes:
            emitter = plan.on_channel(request, best)
            place = f"{existing.receiver.id} for {emitter.id} alone on {emitter.frequency_mhz:g} MHz"
            return WhatIf.beside(plan.study.env, existing, plan.study.emitters, emitter), place
    return None


def _best_alone(plan: ChannelPlan, request: int) -> int:
    channels, trials = plan.preferences[request], plan.trials
    return int(channels[np.lexsort((-trials.max_eirp_dbw[request, channels], -trials.rank_db[request, channels]))[0]])


def _alone(plan: ChannelPlan, request: int) -> dict[str, Any]:
    """A request's outcome, and its figures without the other grants: on its channel, or else on its best one."""
    trials, channel = plan.trials, int(plan.ledger.channel[request])
    best = channel if channel >= 0 else _best_alone(plan, request)
    unknown = channel < 0 and np.isnan(trials.margin_db[request, best])
    return {
        "id": plan.requests[request].id,
        "frequency_mhz": float(plan.channels_mhz[channel]) if channel >= 0 else None,
        "verdict": "pass" if channel >= 0 else "unknown" if unknown else "exceeds",
        "eirp_dbw": number(trials.asked_dbw[request, best]),
        "margin_alone_db": number(trials.margin_db[request, best]),
        "max_eirp_alone_dbw": number(floored(trials.max_eirp_dbw[request, best])),
        "reason": None,
        "headroom_alone_db": number(floored(trials.max_eirp_dbw[request, best] - trials.asked_dbw[request, best])),
    }


def _refusal(plan: ChannelPlan, request: int) -> _Refusal:
    trials, channels, receivers = plan.trials, plan.preferences[request], plan.study.receivers
    best = _best_alone(plan, request)
    at = int(trials.receiver[request, best])
    if not len(passing := channels[trials.margin_db[request, channels] >= 0]):
        if np.isnan(trials.margin_db[request, best]):
            return _Refusal(best, at, say.not_covered(plan.channels_mhz[best], receivers[at].id))
        most = channels[np.argmax(trials.max_eirp_dbw[request, channels])]
        most_dbw = number(floored(trials.max_eirp_dbw[request, most]))
        power = say.power_alone(trials.asked_dbw[request, most], most_dbw, plan.channels_mhz[most])
        return _Refusal(best, at, say.exceeds_alone(trials.criterion[request, best], receivers[at].id), power)
    if not len(free := plan.ledger.unused_nearby(request, passing[~plan.taken[request, passing]])):
        return _Refusal(best, at, say.in_use(plan.study.settings.assignment.reuse_distance_km))
    margins_db = plan.ledger.margins_db(request, free)
    column = int(np.argmax(margins_db.min(axis=0)))
    at, margin_db = int(np.argmin(margins_db[:, column])), margins_db[:, column].min()
    why = say.exceeds_with_plan(receivers[at].id, margin_db, plan.channels_mhz[free[column]])
    return _Refusal(int(free[column]), at, why)


def _without_each_grant(protection: DeMinimis, aggregate: Aggregate, existing: int) -> tuple[Load, Load]:
    """`without_each`, with what the grants take from the de minimis shares. They follow the `existing` emitters."""
    is_new = np.arange(len(aggregate.systems)) >= existing
    added = {term: np.where(is_new, each, 0) for term, each in added_terms(protection, aggregate.loads).items()}
    return without_each(aggregate.loads | added, aggregate.systems)


def _granted_links(plan: ChannelPlan) -> tuple[dict[int, float], dict[int, dict[str, Any]]]:
    """Each grant's headroom with the rest of the plan in force, and the link that sets it."""
    granted, existing = np.flatnonzero(plan.ledger.channel >= 0).tolist(), len(plan.study.emitters)
    if not granted:
        return {}, {}
    table, aggregates = plan.after_tables["links"], plan.after.aggregates
    headroom_db = table["headroom_db"].to_numpy(copy=True).reshape(len(aggregates), -1)
    for rows in batches(plan.budgets.protections, headroom_db.shape[1]):
        if isinstance(protection := plan.budgets.protections[rows[0]], DeMinimis):
            alike = [aggregates[row] for row in rows]
            rests = [_without_each_grant(protection, each, existing) for each in alike]
            headroom_db[rows] = search_together_db(Applicant, protection, alike, rests)
    limiting = np.argmin(np.nan_to_num(headroom_db[:, existing:], nan=np.inf), axis=0)
    columns = existing + np.arange(len(granted))
    judgements = [
        each.judge(planned_load(plan.budgets, plan.after, row)) for row, each in enumerate(plan.budgets.protections)
    ]
    verdicts = [(criterion_of(each), each.margin_db) for each in judgements]
    budgets = table.iloc[limiting * headroom_db.shape[1] + columns].to_dict("records")
    links = [link_entry(each["receiver"], each, *verdicts[row]) for each, row in zip(budgets, limiting, strict=True)]
    return dict(zip(granted, headroom_db[limiting, columns], strict=True)), dict(zip(granted, links, strict=True))


def _standing(plan: ChannelPlan, receiver: int, requests: Sequence[int]) -> Standing:
    systems = [plan.requests[each].system for each in requests]
    loads = {system: plan.ledger.load(receiver, system) for system in set(systems)}
    protections = [plan.budgets.protections[receiver]] * len(requests)
    return Standing.of(plan.study.receivers[receiver], protections, [loads[each] for each in systems])


def _links_to(plan: ChannelPlan, receiver: int, refused: dict[int, Emitter], coupling: Coupling) -> list[_LimitingLink]:
    """From the refused requests that one receiver limits, each on the channel where it came nearest."""
    env, standing = plan.study.env, _standing(plan, receiver, list(refused))
    site, emitter_set = standing.receiver, EmitterSet(list(refused.values()))
    place = plan.trials.paths.columns([each.position for each in emitter_set.emitters])
    if place is not None and (held := plan.trials.paths.held(receiver, coupling.frequencies_mhz)):
        links = held.links(emitter_set, site, coupling.frequencies_mhz, place)
    else:
        links = fixed_links(env, site, emitter_set, coupling.frequencies_mhz)
    aggregate = Aggregate(site, links, coupling, coupling.load(links.power_w, links.weakest), emitter_set.system, {})
    percents = [each.protection.time_percents(env.time_percent)[0] for each in site.bands]
    columns = {"frequency_mhz": emitter_set.frequency_mhz, "time_percent": np.take(percents, aggregate.band_of_links)}
    judged = Applicant(standing.protections[0], coupling, own_system=standing.load).judge(aggregate.loads)
    figures = {
        name: np.broadcast_to(each, len(refused)).tolist() for name, each in (columns | link_columns(aggregate)).items()
    }
    found = []
    for row in range(len(refused)):
        budget, judgement = {name: each[row] for name, each in figures.items()}, judged[row]
        entry = link_entry(site.id, budget, criterion_of(judgement), judgement.margin_db)
        found.append(_LimitingLink(entry, would_settle(site, judgement, entry.get("band"))))
    return found


def _refused_links(plan: ChannelPlan, refusals: dict[int, _Refusal]) -> dict[int, _LimitingLink]:
    """Requests that are limited by receivers with the same criteria are coupled together."""
    by_protection: dict[Protection, list[int]] = defaultdict(list)
    for request, refusal in refusals.items():
        by_protection[plan.study.receivers[refusal.receiver].protection].append(request)
    found: dict[int, _LimitingLink] = {}
    for protection, requests in by_protection.items():
        emitters = [plan.on_channel(each, refusals[each].channel) for each in requests]
        coupling = EmitterSet(emitters).coupling(protection)
        receivers, index = distinct(refusals[each].receiver for each in requests)
        for receiver, rows in zip(receivers, members(index), strict=True):
            refused = {requests[row]: emitters[row] for row in rows.tolist()}
            found |= zip(refused, _links_to(plan, receiver, refused, coupling.take(rows)), strict=True)
    return found


def _is_free(users: dict[float, Floats], distance_km: float, at: Position, channel: Channel) -> bool:
    if channel not in users:
        return True
    return bool(inverse(at.lat, at.lon, *users[channel])[0].min() >= 1000 * distance_km)


def _remedies(plan: ChannelPlan, requests: Sequence[int], threads: int) -> list[list[Remedy]]:
    budgets, channels_mhz = plan.budgets, plan.channels_mhz
    is_open = all(each.judge(load).passes for each, load in zip(budgets.protections, budgets.loads, strict=True))
    if not (requests and is_open):  # with no de minimis share, a receiver in trouble blocks whatever is changed
        return [[] for _ in requests]
    everyone, reuse_km = plan.after.emitter_set, plan.study.settings.assignment.reuse_distance_km
    places = np.array([everyone.lat, everyone.lon])
    in_use_mhz = np.intersect1d(channels_mhz, everyone.frequency_mhz).tolist() if reuse_km else []
    is_free = partial(_is_free, {mhz: places[:, everyone.frequency_mhz == mhz] for mhz in in_use_mhz}, reuse_km or 0)
    cases = []
    for request in requests:
        own = plan.preferences[request]
        own = own[np.argsort(-plan.trials.max_eirp_dbw[request, own], kind="stable")]
        others_mhz = channels_mhz[~plan.allowed[request]].tolist()
        cases.append(FailingCase(plan.requests[request], channels_mhz[own].tolist(), others_mhz, is_free))
    standings = [_standing(plan, receiver, requests) for receiver in range(len(budgets.aggregates))]
    return find_remedies(plan.study, cases, standings, threads, plan.trials.paths)
