"""`sites`: what does each receiver get from these emitters, and does it pass?"""

from collections.abc import Mapping, Sequence
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rfzones.analyses import workload
from rfzones.analyses.base import Analysis, markers_of, number, verdict_of, worst_verdict
from rfzones.analyses.link_details import aggregate_link
from rfzones.analyses.remedies.entries import as_asked, link_entry, remedy_tables
from rfzones.analyses.remedies.failing import blame_db, emitter_entries
from rfzones.analyses.sentences.counts import tally
from rfzones.analyses.sentences.remedies import not_all_advised, sites_advice
from rfzones.analyses.sentences.verdicts import sites_answer, unknown_limit
from rfzones.arrays import Floats, to_db
from rfzones.criteria.protection import Judgement
from rfzones.criteria.rnss import UNCOVERED
from rfzones.engine.links.aggregate import Aggregate, assess, batches, headrooms_db, link_headrooms_db
from rfzones.engine.links.held import HeldPaths
from rfzones.engine.links.rotation import Turn, turns
from rfzones.engine.paths.coverage import Fan
from rfzones.engine.paths.environment import Environment
from rfzones.engine.paths.models import model_names
from rfzones.engine.running.scheduler import Scheduler
from rfzones.engine.sites import EmitterSet, Receiver
from rfzones.errors import InputError, listed
from rfzones.outputs.result import LinkDetail, Marker, ResultContent

WORST_LINKS_SHOWN = 3
MAX_LINKS = 20_000_000


def band_of(judgement: Judgement) -> str | None:
    """The band that decides a station's verdict."""
    return list(judgement.bands)[judgement.governing_band.item()] if judgement.bands else None


def criterion_of(judgement: Judgement) -> str | None:
    """The criterion that decides one verdict."""
    if band := band_of(judgement):
        criterion = criterion_of(judgement.bands[band])
        return criterion and f"{band} {criterion}"
    if judgement.undefined and not judgement.exceeds:
        return UNCOVERED.name
    return list(judgement.margins_db)[judgement.governing.item()] if judgement.margins_db else None


def judged_entry(judgement: Judgement) -> dict[str, Any]:
    """One verdict, as summary.json gives it."""
    entry = {
        "verdict": verdict_of(judgement),
        "margin_db": number(judgement.margin_db, 4),
        "criterion": criterion_of(judgement),
    }
    if band := band_of(judgement):
        entry["band"] = band
    if judgement.degradation_db is not None:
        entry |= {"degradation_db": number(judgement.degradation_db, 6), "pdc": number(judgement.pdc, 8)}
    return entry


def receiver_entries(aggregates: Sequence[Aggregate], emitter_set: EmitterSet) -> list[dict[str, Any]]:
    """Receivers with the same criteria in summary.json, or one band of each of some like stations."""
    entries = [_receiver_entry(*each, emitter_set) for each in zip(aggregates, headrooms_db(aggregates), strict=True)]
    if len(aggregates[0].bands) > 1:
        by_band = [
            receiver_entries(each, emitter_set) for each in zip(*(each.bands for each in aggregates), strict=True)
        ]
        for entry, *bands in zip(entries, *by_band, strict=True):
            entry["bands"] = bands
    return entries


def _receiver_entry(aggregate: Aggregate, headroom_db: float, emitter_set: EmitterSet) -> dict[str, Any]:
    receiver = aggregate.receiver
    entry: dict[str, Any] = {"id": receiver.id, "type": receiver.type}
    entry |= {"band": receiver.band} if receiver.band else {}
    entry |= judged_entry(aggregate.judgement) | {"headroom_db": number(headroom_db)}
    entry |= {name: number(value, 4) for name, value in receiver.protection.details(aggregate.load()).items()}
    if len(emitter_set):
        entry["dominant_emitter"] = emitter_set.emitters[int(np.argmin(np.nan_to_num(aggregate.alone_db)))].id
    return entry


def link_columns(aggregate: Aggregate) -> dict[str, Any]:
    """The budget of each link, at the receiver's first time percentage. For a station, in the link's worst band."""
    if len(aggregate.bands) > 1:
        by_band = [{"band": each.receiver.band} | link_columns(each) for each in aggregate.bands]
        return {name: np.choose(aggregate.band_of_links, [each[name] for each in by_band]) for name in by_band[0]}
    links, rejection_db = aggregate.links, aggregate.coupling.rejection_db
    in_band_dbw = to_db(aggregate.coupling.in_band_w(links.power_w))
    with np.errstate(invalid="ignore"):
        correction_db = np.round(in_band_dbw - (links.power_dbw[0, 0] - rejection_db), 9) + 0.0
    return {
        "distance_km": np.round(links.distance_m / 1000, 9),
        "model": np.array(model_names())[links.paths.model],
        "loss_db": links.loss_db[0, 0],
        "emitter_gain_dbi": links.emitter_gain_dbi,
        "receiver_gain_dbi": links.receiver_gain_dbi,
        "polarization_loss_db": links.polarization_loss_db,
        "received_power_dbw": links.power_dbw[0, 0],
        "rejection_db": rejection_db,
        "frequency_correction_db": correction_db,
        "in_band_power_dbw": in_band_dbw,
        "emitter_azimuth_deg": links.emitter_azimuth_deg,
        "emitter_elevation_deg": links.emitter_elevation_deg,
        "receiver_azimuth_deg": links.receiver_azimuth_deg,
        "receiver_elevation_deg": links.receiver_elevation_deg,
    }


def turn_entry(turn: Turn, rpm: float | None) -> dict[str, Any]:
    return {
        "exceedance_percent": number(turn.share_percent),
        "seconds_per_turn": number(turn.share_percent / 100 * 60 / rpm) if rpm else None,
        "blank_from_deg": number(turn.blank_from_deg, 2),
        "blank_to_deg": number(turn.blank_to_deg, 2),
        "others_exceed_without_it": turn.alone,
    }


def fans_between(receivers: Sequence[Receiver], emitter_set: EmitterSet) -> list[Fan]:
    return [(each.position, emitter_set.lat, emitter_set.lon) for each in receivers]


def require_few_links(analysis: Analysis, links: int) -> None:
    if links > MAX_LINKS:
        raise InputError(
            f"{analysis.study.document.path.name}: the study has {links:,} links, more than the {MAX_LINKS:,} that one "
            "result can hold. Split it, or narrow the tables with `where` or `bounds`."
        )


class _Assessed(NamedTuple):
    aggregate: Aggregate
    entry: dict[str, Any]
    turns: list[Turn]
    links: dict[str, Any]  # its part of the table, by column


def _assessed(
    env: Environment, emitter_set: EmitterSet, receivers: Sequence[tuple[Receiver, HeldPaths | None]]
) -> list[_Assessed]:
    """Of receivers with the same criteria."""
    coupling = emitter_set.coupling(receivers[0][0].protection)
    aggregates = [assess(env, emitter_set, each, coupling, held) for each, held in receivers]
    headrooms = zip(link_headrooms_db(aggregates), link_headrooms_db(aggregates, alone=True), strict=True)
    return [
        _Assessed(each, entry, turns(each, emitter_set, range(len(emitter_set))), _links(env, emitter_set, each, *rows))
        for each, entry, rows in zip(aggregates, receiver_entries(aggregates, emitter_set), headrooms, strict=True)
    ]


def _links(
    env: Environment, emitter_set: EmitterSet, aggregate: Aggregate, headroom_db: Floats, alone_db: Floats
) -> dict[str, Any]:
    percents = [each.protection.time_percents(env.time_percent)[0] for each in aggregate.receiver.bands]
    return {
        "emitter": [each.id for each in emitter_set.emitters],
        "receiver": aggregate.receiver.id,
        "frequency_mhz": emitter_set.frequency_mhz,
        "eirp_dbw": emitter_set.eirp_dbw,
        "time_percent": np.take(percents, aggregate.band_of_links),
        **link_columns(aggregate),
        "margin_alone_db": aggregate.alone_db,
        "headroom_db": np.where(np.isfinite(headroom_db), headroom_db, np.nan),
        "headroom_alone_db": np.where(np.isfinite(alone_db), alone_db, np.nan),
    }


class Assessment:
    """Fixed receivers against fixed emitters, and the parts of a result that tell of it."""

    def __init__(
        self,
        analysis: Analysis,
        emitter_set: EmitterSet,
        scheduler: Scheduler,
        held: Mapping[int, HeldPaths] | None = None,
    ) -> None:
        """`held` has, by receiver, any paths from the last emitters that need not be traced again."""
        self.env, self.emitter_set, receivers = analysis.env, emitter_set, analysis.study.receivers
        rows = batches([each.protection for each in receivers], len(emitter_set))
        tasks = [[(receivers[row], (held or {}).get(row)) for row in each] for each in rows]
        outcomes = scheduler.map("Links", partial(_assessed, self.env, emitter_set), tasks)
        by_row = dict(zip(chain(*rows), chain(*outcomes), strict=True))
        found = [by_row[row] for row in range(len(receivers))]
        self.aggregates, self._links = [each.aggregate for each in found], [each.links for each in found]
        self.entries, self.rotation = [], []
        for aggregate, entry, turned, _ in found:
            receiver = aggregate.receiver
            if turned:
                entry["rotation_exceedance_percent"] = number(max(turn.share_percent for turn in turned))
            self.entries.append(entry)
            for turn in turned:
                emitter = emitter_set.emitters[turn.emitter]
                self.rotation.append(
                    {"emitter": emitter.id, "receiver": receiver.id, **turn_entry(turn, emitter.rotation_rpm)}
                )
            analysis.count_paths(aggregate.links.paths.model)
            analysis.warnings += aggregate.coupling.caveats
        if unknown := self.with_verdict("unknown"):
            analysis.warnings.append(unknown_limit(listed(unknown)))

    def with_verdict(self, verdict: str) -> list[str]:
        return [entry["id"] for entry in self.entries if entry["verdict"] == verdict]

    def tables(self) -> dict[str, pd.DataFrame]:
        tables = {
            "receivers": pd.DataFrame(self.entries).drop(columns="bands", errors="ignore"),
            "links": pd.concat(map(pd.DataFrame, self._links), ignore_index=True),
        }
        if bands := [band for entry in self.entries for band in entry.get("bands", ())]:
            tables["bands"] = pd.DataFrame(bands)
        return tables | ({"rotation": pd.DataFrame(self.rotation)} if self.rotation else {})

    def markers(self) -> list[Marker]:
        return [
            Marker(entry["id"], "receiver", at.lat, at.lon, entry["verdict"], entry["margin_db"])
            for entry, at in zip(self.entries, (each.receiver.position for each in self.aggregates), strict=True)
        ]

    def worst_links(self) -> list[LinkDetail]:
        margins_db = np.array([np.nan_to_num(each.alone_db) for each in self.aggregates])
        worst = np.unravel_index(np.argsort(margins_db, axis=None, kind="stable")[:WORST_LINKS_SHOWN], margins_db.shape)
        return [
            aggregate_link(self.env, self.emitter_set.emitters[column], self.aggregates[row], column, f"link-{rank}")
            for rank, (row, column) in enumerate(zip(*worst, strict=True), 1)
        ]


class Sites(Analysis):
    def prepare(self) -> None:
        receivers, self.emitter_set = self.study.receivers, EmitterSet(self.study.emitters)
        require_few_links(self, links := len(receivers) * len(self.emitter_set))
        self.size = [tally(receiver=len(receivers), emitter=len(self.emitter_set), link=links)]
        self.require_terrain(fans_between(receivers, self.emitter_set))

    def own_work(self) -> workload.Workload:
        return workload.links(self.env, self.study.receivers, self.study.emitters)

    def run(self, scheduler: Scheduler) -> ResultContent:
        found = Assessment(self, self.emitter_set, scheduler)
        self.deciding.at_receivers(found.aggregates, self.study.emitters)
        exceeding, unknown = found.with_verdict("exceeds"), found.with_verdict("unknown")
        worst = min(
            (each for each in found.entries if each["margin_db"] is not None),
            key=lambda each: each["margin_db"],
            default=None,
        )
        tables = found.tables()
        advises = bool(exceeding or unknown) and self.study.settings.assignment.remedies > 0
        failing = self._failing_emitters(found, tables["links"], scheduler) if advises else []
        remedies = [{"emitter": entry["id"]} | each for entry in failing for each in entry["remedies"]]
        ids = {each["id"] for each in failing}
        return self.result(
            worst_verdict(each["verdict"] for each in found.entries),
            sites_answer(len(found.entries), exceeding, unknown, worst) + (sites_advice(failing) if advises else ""),
            {"receivers": found.entries, "emitters": failing, "remedies": remedies},
            {
                "least_margin_db": worst and worst["margin_db"],
                "receivers_exceeding": len(exceeding),
                "receivers_unknown": len(unknown),
            },
            tables=tables | remedy_tables(failing),
            markers=found.markers() + markers_of(self.study.emitters, "emitter"),
            links=found.worst_links(),
            applications={each.id: as_asked(each) for each in self.study.emitters if each.id in ids},
        )

    def _failing_emitters(self, found: Assessment, links: pd.DataFrame, scheduler: Scheduler) -> list[dict[str, Any]]:
        """The worst of those that make a receiver fail, each with its limiting link and its remedies."""
        blamed_db = blame_db(found.aggregates)
        worst_db = blamed_db.min(axis=0)
        rows = [row for row in np.argsort(worst_db, kind="stable").tolist() if worst_db[row] < np.inf]
        if len(rows) > (most := self.study.settings.assignment.remedies):
            self.warnings.append(not_all_advised(most, len(rows), "failing emitters"))
        rows = rows[:most]
        entries = emitter_entries(self.study, found.aggregates, self.study.emitters, rows, scheduler.workers)
        for row, entry in zip(rows, entries, strict=True):
            at = int(np.argmin(blamed_db[:, row]))
            receiver, budget = found.entries[at], dict(links.iloc[at * len(self.emitter_set) + row])
            entry["verdict"] = receiver["verdict"]
            entry["limiting_link"] = link_entry(receiver["id"], budget, receiver["criterion"], receiver["margin_db"])
        return entries
