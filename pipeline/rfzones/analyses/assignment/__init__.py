"""`assignment`: which channel and power may each request have?"""

from typing import Any

import numpy as np
import pandas as pd

from rfzones.analyses import workload
from rfzones.analyses.assignment.findings import budget_table, findings, require_sound
from rfzones.analyses.assignment.ledger import Budgets, Ledger, too_near
from rfzones.analyses.assignment.trials import Trials
from rfzones.analyses.base import Analysis, markers_of, number, worst_verdict
from rfzones.analyses.sentences import assignment as say
from rfzones.analyses.sentences.counts import tally
from rfzones.analyses.sentences.verdicts import unknown_limit
from rfzones.analyses.sites import Assessment, fans_between, require_few_links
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

    def run(self, scheduler: Scheduler) -> ResultContent:
        study = self.study
        before = Assessment(self, EmitterSet(study.emitters), scheduler)
        budgets = Budgets(before.aggregates, self.requests, len(self.channels_mhz), self.settings.de_minimis_percent)
        self.trials = Trials(self, budgets, self.channels_mhz, scheduler)
        self.allowed = np.zeros_like(budgets.options)
        for request, channels in enumerate(self.preferences):
            self.allowed[request, channels] = True
        self.taken = np.zeros_like(self.allowed)  # by an existing emitter within the reuse distance
        for request, near in enumerate(too_near(self.requests, study.emitters, self.settings.reuse_distance_km)):
            self.taken[request] = np.isin(self.channels_mhz, before.emitter_set.frequency_mhz[near])
        budgets.options = self.allowed & ~self.taken & (self.trials.margin_db >= 0)

        ledger, plan = self._plan(budgets)
        granted = [
            request.tuned(float(self.channels_mhz[channel]))
            for request, channel in zip(self.requests, ledger.channel, strict=True)
            if channel >= 0
        ]
        after = before
        if granted:  # the plan is assessed from scratch, as a `sites` study would
            after = Assessment(self, EmitterSet(study.emitters + granted), scheduler)
            require_sound(budgets, after)
        if found := findings(budgets, before, after):
            self.warnings.append(say.existing_trouble(found, self.settings.de_minimis_percent))
        if (self.trials.verdict == "unknown")[self.allowed].any():
            self.warnings.append(unknown_limit("some receivers on some channels, which are not granted"))
        entries = [self._entry(ledger, request) for request in range(len(self.requests))]
        return self.result(
            worst_verdict(each["verdict"] for each in after.entries + entries),
            say.answer(plan, entries, found),
            {"receivers": after.entries, "assignments": entries, "plan": plan, "findings": found},
            {"granted": plan["granted"], "refused": plan["refused"], "gap": plan["gap"]},
            tables={
                "plan": pd.DataFrame(entries),
                "budgets": budget_table(budgets, before, after),
                "channels": self._channel_table(ledger),
            }
            | ({"findings": pd.DataFrame(found)} if found else {})
            | after.tables(),
            markers=after.markers() + markers_of(study.emitters, "emitter") + self._request_markers(entries),
            charts=[self._chart(ledger)],
            links=after.worst_links(),
        )

    def _plan(self, budgets: Budgets) -> tuple[Ledger, dict[str, Any]]:
        ledger = Ledger(budgets, too_near(self.requests, self.requests, self.settings.reuse_distance_km))
        ledger.serve_in_order(self.preferences)
        plan: dict[str, Any] = {
            "method": self.settings.method,
            "first_come_granted": ledger.granted,
            "gap": None,
            "de_minimis_percent": self.settings.de_minimis_percent,
        }
        if self.settings.method == "most":
            from rfzones.analyses.assignment.solver import grant_most

            solution = grant_most(ledger, self.preferences, self.settings.node_limit, self.settings.time_limit_s)
            ledger, most = solution.ledger, solution.most_possible
            plan |= {"most_possible": most, "gap": number(1 - ledger.granted / most if most else 0, 6)}
            if ledger.granted < most:
                self.warnings.append(say.open_gap(ledger.granted, most, solution.node_limit, solution.time_limit_s))
        return ledger, plan | {"granted": ledger.granted, "refused": len(self.requests) - ledger.granted}

    def _entry(self, ledger: Ledger, request: int) -> dict[str, Any]:
        """A request's outcome. Its figures are for the request alone, on its channel or else on its best one."""
        trials, channels, channel = self.trials, self.preferences[request], int(ledger.channel[request])
        ranking = np.lexsort((-trials.max_eirp_dbw[request, channels], -trials.rank_db[request, channels]))
        best = channel if channel >= 0 else channels[ranking[0]]
        unknown = channel < 0 and np.isnan(trials.margin_db[request, best])
        return {
            "id": self.requests[request].id,
            "frequency_mhz": float(self.channels_mhz[channel]) if channel >= 0 else None,
            "verdict": "pass" if channel >= 0 else "unknown" if unknown else "exceeds",
            "eirp_dbw": number(self._asked_dbw(request, best)),
            "margin_alone_db": number(trials.margin_db[request, best]),
            "max_eirp_alone_dbw": _floored(trials.max_eirp_dbw[request, best]),
            "reason": None if channel >= 0 else self._reason(ledger, request, int(best)),
        }

    def _asked_dbw(self, request: int, channel: int) -> float:
        return self.requests[request].tuned(float(self.channels_mhz[channel])).eirp_dbw

    def _reason(self, ledger: Ledger, request: int, best: int) -> str:
        trials, channels, receivers = self.trials, self.preferences[request], self.study.receivers
        passing = channels[trials.margin_db[request, channels] >= 0]
        if not len(passing):
            margin_db, at = trials.margin_db[request, best], receivers[trials.receiver[request, best]].id
            if np.isnan(margin_db):
                return say.not_covered(self.channels_mhz[best], at)
            most = channels[np.argmax(trials.max_eirp_dbw[request, channels])]
            eirp_dbw = _floored(trials.max_eirp_dbw[request, most])
            asked_dbw, criterion = self._asked_dbw(request, most), trials.criterion[request, best]
            return say.exceeds_alone(criterion, at, asked_dbw, eirp_dbw, self.channels_mhz[most])
        if not len(free := ledger.unused_nearby(request, passing[~self.taken[request, passing]])):
            return say.in_use(self.settings.reuse_distance_km)
        margins_db = ledger.margins_db(request, free)
        column = int(np.argmax(margins_db.min(axis=0)))
        at, margin_db = receivers[int(np.argmin(margins_db[:, column]))].id, margins_db[:, column].min()
        return say.exceeds_with_plan(at, margin_db, self.channels_mhz[free[column]])

    def _channel_table(self, ledger: Ledger) -> pd.DataFrame:
        trials, count = self.trials, len(self.channels_mhz)
        receiver_ids = np.array([each.id for each in self.study.receivers], object)
        return pd.DataFrame(
            {
                "request": np.repeat(np.array([each.id for each in self.requests], object), count),
                "frequency_mhz": np.tile(self.channels_mhz, len(self.requests)),
                "verdict": trials.verdict.ravel(),
                "margin_db": trials.margin_db.ravel(),
                "limiting_receiver": receiver_ids[trials.receiver.ravel()],
                "criterion": trials.criterion.ravel(),
                "max_eirp_dbw": np.where(
                    np.isfinite(trials.max_eirp_dbw), np.floor(100 * trials.max_eirp_dbw) / 100, np.nan
                ).ravel(),
                "allowed": self.allowed.ravel(),
                "granted": (ledger.channel[:, None] == np.arange(count)).ravel(),
            }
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

    def _chart(self, ledger: Ledger) -> MarginMatrix:
        return MarginMatrix(
            "channels",
            "Margin of each request alone, by channel",
            "Channel, MHz",
            "Request",
            tuple(f"{mhz:g}" for mhz in self.channels_mhz),
            tuple(each.id for each in self.requests),
            np.where(self.allowed, self.trials.margin_db, np.nan),
            tuple((request, channel) for request, channel in enumerate(ledger.channel.tolist()) if channel >= 0),
            self.allowed,
        )


def _floored(eirp_dbw: float) -> float | None:
    """Rounded down, so that the printed power passes too."""
    return float(np.floor(100 * eirp_dbw) / 100) if np.isfinite(eirp_dbw) else None
