"""`satellite`: what do downlinks do to a relay route or a radiosonde station over time?"""

from importlib import metadata
from typing import Any

import numpy as np

from rfzones.analyses.base import Analysis, worst_verdict
from rfzones.analyses.satellite import routes, sentences, stations
from rfzones.analyses.satellite.findings import Findings
from rfzones.criteria.metaids import MetAidProtection
from rfzones.engine.running.scheduler import Scheduler
from rfzones.errors import InputError, raise_problems
from rfzones.geo.elements import Sgp4Orbits
from rfzones.inputs.satellite.relays import read_routes
from rfzones.inputs.satellite.systems import read_systems, timeline_of
from rfzones.outputs.result import ResultContent


class Satellite(Analysis):
    def prepare(self) -> None:
        study = self.study
        self._check_victims()
        self.timeline = timeline = timeline_of(study)
        self.systems, system_warnings = read_systems(study, timeline)
        self.routes, route_warnings = read_routes(study)
        self.draws = [
            study.settings.simulation.fade_draws or routes.default_draws(timeline, route) for route in self.routes
        ]
        places = [each.position for each in study.receivers]
        places += [at for route in self.routes for at in (route.start, *(hop.position for hop in route.hops))]
        self.require_terrain([], (np.array([at.lat for at in places]), np.array([at.lon for at in places])))
        self.warnings += [
            *routes.short_run_warnings(timeline, self.systems, self.routes, self.draws),
            *stations.short_run_warnings(timeline, self.systems, study.receivers),
            *system_warnings,
            *route_warnings,
        ]
        scene = timeline, self.systems, self.routes, study.receivers
        self.assumptions += [*sentences.assumptions(*scene, self.env.terrain.description), *study.builder.assumptions]
        self.size = sentences.size(*scene)

    def _check_victims(self) -> None:
        study = self.study
        if not study.receivers and not study.settings.routes:
            raise InputError(
                f"{study.document.place('analysis')}: the satellite analysis needs "
                "`routes`, `receivers` or both. Add one."
            )
        raise_problems(
            [
                f'{study.document.place("receivers")}: {each.id} is of type "{each.type}", which has no '
                "levels for satellites. Use an rs1884/ type."
                for each in study.receivers
                if not isinstance(each.protection, MetAidProtection)
            ]
        )

    def criteria_of(self, protection: Any) -> list[Any]:
        return list(protection.criteria_for("space"))

    def run(self, scheduler: Scheduler) -> ResultContent:
        common, receivers = (scheduler, self.timeline, self.systems), self.study.receivers
        relays = routes.assess_routes(*common, self.routes, self.draws) if self.routes else Findings()
        sondes = stations.assess_stations(*common, receivers) if receivers else Findings()
        self.warnings += relays.warnings + sondes.warnings
        entries = relays.entries + sondes.entries
        verdict = worst_verdict(entry["verdict"] for entry in entries)
        margins_db = [entry["margin_db"] for entry in entries if entry["verdict"] == verdict != "unknown"]
        result = self.result(
            verdict,
            f"{relays.answer} {sondes.answer}".strip(),
            {"receivers": sondes.entries, "routes": relays.entries},
            {"least_margin_db": min(margins_db, default=None)} | relays.metrics | sondes.metrics,
            tables=relays.tables | sondes.tables,
            markers=relays.markers + sondes.markers,
            charts=relays.charts + sondes.charts,
        )
        result.summary["criteria"] += sentences.ROUTE_CRITERIA if self.routes else []
        if any(isinstance(system.orbits, Sgp4Orbits) for system in self.systems):
            result.summary["versions"]["sgp4"] = metadata.version("sgp4")
        return result
