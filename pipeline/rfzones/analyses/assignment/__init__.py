"""`assignment`: which channel and power may each request have?"""

from typing import Any

import numpy as np
import pandas as pd

from rfzones.analyses import workload
from rfzones.analyses.assignment.decisions import decide, first_failing_alone, floored
from rfzones.analyses.assignment.findings import budget_table, findings
from rfzones.analyses.assignment.plan import ChannelPlan
from rfzones.analyses.base import Analysis, markers_of, worst_verdict
from rfzones.analyses.remedies.entries import as_asked, remedy_tables
from rfzones.analyses.sentences import assignment as say
from rfzones.analyses.sentences.counts import tally
from rfzones.analyses.sentences.remedies import not_all_advised
from rfzones.analyses.sentences.verdicts import unknown_limit
from rfzones.analyses.sites import fans_between, require_few_links
from rfzones.arrays import Ints
from rfzones.engine.running.scheduler import Scheduler
from rfzones.engine.sites import EmitterSet
from rfzones.outputs.result import MarginMatrix, Marker, ResultContent

USUAL_SOLVER_S = 15.0  # what its default work takes


class Assignment(Analysis):
    def prepare(self) -> None:
        study = self.study
        self.settings, self.requests = study.settings.assignment, study.requests
        self.channels_mhz = np.array(list(dict.fromkeys(study.settings.channels_mhz or ())))
        place = {mhz: index for index, mhz in enumerate(self.channels_mhz.tolist())}
        self.preferences: list[Ints] = []
        for request in self.requests:
            allowed = dict.fromkeys(request.channels_mhz or place)
            asked = [] if request.channels_mhz or request.frequency_mhz not in allowed else [request.frequency_mhz]
            self.preferences.append(np.array([place[mhz] for mhz in dict.fromkeys([*asked, *allowed])]))
        everyone = EmitterSet(study.emitters + self.requests)
        require_few_links(self, len(study.receivers) * len(everyone))
        sites = tally(request=len(self.requests), receiver=len(study.receivers))
        self.size = [f"{sites}, {tally(channel=len(place), existing_emitter=len(study.emitters))}"]
        self.require_terrain(fans_between(study.receivers, everyone))

    def own_work(self) -> workload.Workload:
        study, solver_s = self.study, (self.settings.time_limit_s or USUAL_SOLVER_S) * (self.settings.method == "most")
        links = workload.links(self.env, study.receivers, study.emitters + self.requests)
        trials = workload.trials(self.requests, study.receivers, len(self.channels_mhz))
        return links + trials + workload.Workload(solver_s=solver_s)

    def decision(self, request: int, scheduler: Scheduler) -> dict[str, Any]:
        """One request's entry, with its remedies wherever it stands in the queue."""
        plan = ChannelPlan(self, self.channels_mhz, self.preferences, scheduler)
        return decide(plan, [request], [request] if plan.ledger.channel[request] < 0 else [], scheduler)[0]

    def run(self, scheduler: Scheduler) -> ResultContent:
        plan = ChannelPlan(self, self.channels_mhz, self.preferences, scheduler)
        if found := findings(plan.budgets, plan.before, plan.after):
            self.warnings.append(say.existing_trouble(found, self.settings.de_minimis_percent))
        if np.isnan(plan.trials.margin_db[plan.allowed]).any():
            self.warnings.append(unknown_limit("some receivers on some channels, which are not granted"))
        refused = np.flatnonzero(plan.ledger.channel < 0).tolist()
        if 0 < len(advised := refused[: self.settings.remedies]) < len(refused):
            self.warnings.append(not_all_advised(len(advised), len(refused), "refused requests"))
        entries = decide(plan, range(len(self.requests)), advised, scheduler)
        if failing := first_failing_alone(plan):
            self.deciding.at_link(*failing)
        self.deciding.at_receivers(plan.after.aggregates, plan.after.emitter_set.emitters)
        tables = {"plan": _plan_table(entries), "budgets": budget_table(plan.budgets, plan.before, plan.after)}
        tables |= {"channels": _channel_table(plan)} | remedy_tables(entries)
        return self.result(
            worst_verdict(each["verdict"] for each in plan.after.entries + entries),
            say.answer(plan.entry, entries, found),
            {"receivers": plan.after.entries, "assignments": entries, "plan": plan.entry, "findings": found},
            {name: plan.entry[name] for name in ("granted", "refused", "gap")},
            tables=tables | ({"findings": pd.DataFrame(found)} if found else {}) | plan.after_tables,
            markers=plan.after.markers() + markers_of(self.study.emitters, "emitter") + self._request_markers(entries),
            charts=[_chart(plan)],
            links=plan.after.worst_links(),
            applications={
                each.id: as_asked(each) | {"channels_mhz": each.channels_mhz or "any on offer"}
                for each in self.requests
            },
        )

    def _request_markers(self, entries: list[dict[str, Any]]) -> list[Marker]:
        return [
            Marker(
                each.id,
                "request",
                each.position.lat,
                each.position.lon,
                entry["verdict"],
                entry["margin_alone_db"],
            )
            for each, entry in zip(self.requests, entries, strict=True)
        ]


def _plan_table(entries: list[dict[str, Any]]) -> pd.DataFrame:
    return pd.DataFrame(entries).drop(columns=["limiting_link", "remedies"])


def _channel_table(plan: ChannelPlan) -> pd.DataFrame:
    trials, count = plan.trials, len(plan.channels_mhz)
    receiver_ids = np.array([each.id for each in plan.study.receivers], object)
    return pd.DataFrame(
        {
            "request": np.repeat(np.array([each.id for each in plan.requests], object), count),
            "frequency_mhz": np.tile(plan.channels_mhz, len(plan.requests)),
            "verdict": trials.verdict.ravel(),
            "margin_db": trials.margin_db.ravel(),
            "limiting_receiver": receiver_ids[trials.receiver.ravel()],
            "criterion": trials.criterion.ravel(),
            "max_eirp_dbw": floored(trials.max_eirp_dbw).ravel(),
            "allowed": plan.allowed.ravel(),
            "granted": (plan.ledger.channel[:, None] == np.arange(count)).ravel(),
            "headroom_db": floored(trials.max_eirp_dbw - trials.asked_dbw).ravel(),
        }
    )


def _chart(plan: ChannelPlan) -> MarginMatrix:
    return MarginMatrix(
        "channels",
        "Margin of each request alone, by channel",
        "Channel, MHz",
        "Request",
        tuple(f"{mhz:g}" for mhz in plan.channels_mhz),
        tuple(each.id for each in plan.requests),
        np.where(plan.allowed, plan.trials.margin_db, np.nan),
        tuple((request, channel) for request, channel in enumerate(plan.ledger.channel.tolist()) if channel >= 0),
        plan.allowed,
    )
