"""`statistical`: what is the chance that emitters whose places nobody knows disturb a receiver?"""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import shapely

from rfzones.analyses import workload
from rfzones.analyses.base import Analysis, markers_of, worst_verdict
from rfzones.analyses.sentences.counts import tally
from rfzones.analyses.sites import fans_between
from rfzones.analyses.statistical import sentences
from rfzones.analyses.statistical.charts import charts_of, distribution_table
from rfzones.analyses.statistical.findings import TrialFindings, flat
from rfzones.analyses.statistical.harm_map import harm_map, source_rows
from rfzones.analyses.statistical.work import trials_work
from rfzones.engine.paths.coverage import Fan
from rfzones.engine.paths.models import models_for
from rfzones.engine.running.scheduler import Scheduler
from rfzones.engine.sites import Emitter, EmitterSet, Receiver
from rfzones.engine.trials.allowances import allowances_of
from rfzones.engine.trials.density import MOST_ACTIVE
from rfzones.engine.trials.experiment import Experiment, Fading
from rfzones.engine.trials.link_table import TimeLadder
from rfzones.engine.trials.populations import FixedEmitters, Population
from rfzones.errors import InputError
from rfzones.inputs.deployments.ground import Laid, frame_at
from rfzones.inputs.study.areas import in_degrees
from rfzones.outputs.result import HarmMap, Marker, ResultContent

USUAL_TRIALS, MOST_DEFAULT_TRIALS = 10_000, 1_000_000
DEFAULT_EVENTS = 20  # that the allowed percentage of the default trials comes to, at least
LEAST_STEPS, MOST_STEPS = 20, 240  # of the ladder of time percentages, up to the median
FIXED_RUNGS = 200_000  # for all the fixed emitters together, as far as those allow
RIM_SPACING_M, MOST_RIM_POINTS = 500.0, 4000
CHARTED_RECEIVERS = 4


class Statistical(Analysis):
    def prepare(self) -> None:
        study, self.settings = self.study, self.study.settings.statistics
        if not (study.deployments or study.emitters):
            raise InputError(
                f"{study.document.place('analysis')}: the statistical analysis needs `deployments` or `emitters`."
            )
        self.emitter_set = EmitterSet(study.emitters)
        self.varies = any(model.varies_with_time for model in study.models)
        self.trials = self.settings.trials or self._default_trials()
        study.resolved["statistics"]["trials"] = self.trials
        fans, self.outlines, self.work = fans_between(study.receivers, self.emitter_set), [], workload.Workload()
        most_active, reuse = 0.0, 1
        for receiver in study.receivers:
            laid = self._laid(receiver)
            experiment = self._experiment(receiver, laid)
            _require_few_active(self, experiment)
            fans += [_fan(receiver, each) for each in laid]
            for written, each in zip(study.deployments, laid, strict=True):
                if receiver is study.receivers[0] or not (written.ground.centre or written.ground.area):
                    self.outlines.append((receiver, each.outline))
            self.warnings += [line for each in laid for line in each.warnings]
            self.warnings += [line for each in experiment.populations for line in each.coupling.caveats]
            self.work = trials_work(self.work, experiment, self.trials, self.emitter_set)
            most_active, reuse = (
                max(most_active, experiment.mean_active),
                max(reuse, experiment.plan(self.trials).reuse),
            )
        self.require_terrain([each for each in fans if len(each[1])], *((lat, lon) for _, lat, lon in fans))
        self.size = [
            tally(receiver=len(study.receivers), fixed_emitter=len(study.emitters), deployment=len(study.deployments)),
            sentences.size(self.trials, most_active),
        ]
        self.assumptions = sentences.assumptions(study, self.assumptions, self.fadings, reuse)
        self.warnings += sentences.warnings(study, self.fadings)

    def _default_trials(self) -> int:
        allowed = self.settings.allowed_percent
        rarest = min(each.percent for receiver in self.study.receivers for each in allowances_of(receiver, allowed)[0])
        return min(max(USUAL_TRIALS, math.ceil(round(DEFAULT_EVENTS * 100 / rarest, 6))), MOST_DEFAULT_TRIALS)

    @property
    def fadings(self) -> tuple[Fading, ...]:
        """The one that decides, and then the other."""
        if not self.varies or self.settings.fading == "none":
            return ("none",)
        return ("independent", "common") if self.settings.fading == "independent" else ("common", "independent")

    def senders(self) -> list[Emitter]:
        kinds = [kind for each in self.study.deployments for kind in each.deployment.kinds]
        return [*kinds, *self.study.emitters]

    def own_work(self) -> workload.Workload:
        return self.work + workload.links(self.env, self.study.receivers, self.study.emitters)

    def _laid(self, receiver: Receiver) -> list[Laid]:
        return [each.ground.round(receiver.position) for each in self.study.deployments]

    def _ladder(self, receiver: Receiver, emitters: list[Emitter], steps: int) -> TimeLadder:
        if self.fadings == ("none",):
            return TimeLadder(receiver.protection.time_percents(self.env.time_percent), False)
        return TimeLadder.drawn(models_for(self.env, [each.position for each in emitters], [receiver.position]), steps)

    def _experiment(self, receiver: Receiver, laid: list[Laid]) -> Experiment:
        """Without the fixed emitters, whose paths take time."""
        populations = tuple(
            Population(
                self.env,
                each.deployment,
                ground.spread,
                receiver,
                self._ladder(receiver, each.extremes, LEAST_STEPS),
            )
            for each, ground in zip(self.study.deployments, laid, strict=True)
        )
        deciding, of_bands = allowances_of(receiver, self.settings.allowed_percent)
        settings = self.fadings, self.settings.seed, self.study.needs_terrain, self.settings.exact
        return Experiment(receiver, None, populations, deciding, of_bands, *settings)

    def experiment(self, receiver: Receiver) -> Experiment:
        experiment = self._experiment(receiver, self._laid(receiver))
        if not self.study.emitters:
            return experiment
        steps = min(max(FIXED_RUNGS // len(self.emitter_set), LEAST_STEPS), MOST_STEPS)
        ladder = self._ladder(receiver, self.study.emitters, steps)
        return replace(experiment, fixed=FixedEmitters.of(self.env, self.emitter_set, receiver, ladder))

    def run(self, scheduler: Scheduler) -> ResultContent:
        entries, charts, distributions, sources = [], {}, [], []
        maps: list[HarmMap] = []
        for receiver in self.study.receivers:
            found = TrialFindings.of(self.experiment(receiver), self.trials, scheduler)
            entries.append(entry := found.entry(both_fadings=self.settings.fading != "none"))
            self.paths_by_model += found.tally.models
            if fixed := found.experiment.fixed:
                self.count_paths(fixed.table.links.paths.model)
                self.warnings += fixed.coupling.caveats
            distributions.append(distribution_table(found))
            sources += source_rows(found)
            charts[receiver.id] = charts_of(found)
            maps += filter(None, [harm_map(found, entry.get("keep_out_km"))])
        worst_first = sorted(entries, key=_rank)
        self.warnings += sentences.verdict_warnings(entries, self.fadings)
        order = [each["id"] for each in worst_first]
        maps.sort(key=lambda each: order.index(each.receiver))
        return self.result(
            worst_verdict(each["verdict"] for each in entries),
            sentences.answer(worst_first, self.fadings),
            {"receivers": entries, "trials": max(each["trials"] for each in entries)},
            _metrics(worst_first),
            tables=_tables(entries)
            | {"distribution": pd.concat(distributions, ignore_index=True)}
            | _table("sources", sources),
            charts=[chart for name in order[:CHARTED_RECEIVERS] for chart in charts[name]],
            harm_maps=maps,
            markers=self._markers(entries),
            area=self._area(),
        )

    def _markers(self, entries: list[dict[str, Any]]) -> list[Marker]:
        receivers = [
            Marker(each.id, "receiver", each.position.lat, each.position.lon, entry["verdict"], entry["margin_db"])
            for each, entry in zip(self.study.receivers, entries, strict=True)
        ]
        points = [
            Marker(each.deployment.id, "emitter", *each.ground.centre)
            for each in self.study.deployments
            if each.ground.centre and not each.ground.radius_m
        ]
        return receivers + markers_of(self.study.emitters, "emitter") + points

    def _area(self) -> shapely.Geometry | None:
        """The deployments' ground, in longitude and latitude."""
        shapes = [in_degrees(outline, frame_at(each.position).crs) for each, outline in self.outlines if outline.area]
        return shapely.union_all(shapes) if shapes else None


def _fan(receiver: Receiver, laid: Laid) -> Fan:
    """The paths to the rim of a deployment, under which lie all its others."""
    spacing_m = max(RIM_SPACING_M, laid.outline.length / MOST_RIM_POINTS)
    rim_m = shapely.get_coordinates(shapely.segmentize(laid.outline, spacing_m))
    return receiver.position, *frame_at(receiver.position).unproject(*rim_m.T)


def _require_few_active(analysis: Analysis, experiment: Experiment) -> None:
    for each, written in zip(experiment.populations, analysis.study.deployments, strict=True):
        deployment = each.deployment
        most = (
            deployment.number.most
            * deployment.active_share.most
            * (each.spread.area_km2 if deployment.is_density else 1)
        )
        if most > MOST_ACTIVE:
            raise InputError(
                f"{written.ground.label}: {most:,.0f} emitters may be on at once, more than the {MOST_ACTIVE:,} that a "
                "trial can hold. Make its area smaller, or let fewer and stronger emitters stand for the distant ones."
            )


def _rank(entry: dict[str, Any]) -> tuple[int, float, float]:
    share = entry["exceedance_percent"] / entry["allowed_percent"]
    return ("exceeds", "unknown", "pass").index(entry["verdict"]), -share, entry["margin_db"] or 0.0


def _metrics(worst_first: list[dict[str, Any]]) -> dict[str, Any]:
    of_all = partial(sentences.of_all, worst_first)
    verdicts = [each["verdict"] for each in worst_first]
    return {
        "exceedance_percent": worst_first[0]["exceedance_percent"],
        "least_margin_db": of_all("margin_db", min),
        "keep_out_km": of_all("keep_out_km", max),
        "max_density_per_km2": of_all("max_density_per_km2", min),
        "max_eirp_dbw": of_all("max_eirp_dbw", min),
        "receivers_exceeding": verdicts.count("exceeds"),
        "receivers_unknown": verdicts.count("unknown"),
    }


def _table(name: str, rows: list[dict[str, Any]]) -> dict[str, pd.DataFrame]:
    return {name: pd.DataFrame(map(flat, rows)).fillna(np.nan).infer_objects()} if rows else {}


def _tables(entries: list[dict[str, Any]]) -> dict[str, pd.DataFrame]:
    tables = _table("receivers", entries)
    for name in ("bands", "levels", "deployments"):
        tables |= _table(name, [{"receiver": each["id"]} | row for each in entries for row in each.get(name, ())])
    fadings = [(each["id"], *item) for each in entries for item in each.get("fading", {}).items()]
    return tables | _table("fading", [{"receiver": name, "fading": fading} | row for name, fading, row in fadings])
