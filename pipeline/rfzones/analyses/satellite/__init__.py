"""`satellite`: what do downlinks do to a relay route or a radiosonde station over time, or radars to RNSS receivers?"""

from importlib import metadata
from typing import Any

import numpy as np

from rfzones.analyses import workload
from rfzones.analyses.base import Analysis, worst_verdict
from rfzones.analyses.satellite import routes, sentences, stations
from rfzones.analyses.satellite.downlink_spectra import downlink_chart, downlink_spectra
from rfzones.analyses.satellite.findings import Findings, UnsettledLimit
from rfzones.analyses.satellite.radars import RadarsInOrbit
from rfzones.criteria.levels import LevelProtection
from rfzones.criteria.station import StationProtection
from rfzones.engine.running.scheduler import Scheduler
from rfzones.engine.timeline.steps import Timeline
from rfzones.errors import InputError, raise_problems
from rfzones.geo.elements import Sgp4Orbits
from rfzones.geo.orbits import DAY_S
from rfzones.inputs.satellite.relays import read_routes
from rfzones.inputs.satellite.systems import read_systems
from rfzones.inputs.satellite.time_axis import lost_satellites, stale_warnings, step_for, timeline_for, timeline_of
from rfzones.inputs.study.loading import Study
from rfzones.outputs.result import ResultContent

MOST_LENGTHENINGS = 2
UNASKED_SATELLITE_STEPS = 20_000_000  # a default run is replaced by one of so much work, or of about twice its own


def analysis_of(study: Study) -> Analysis:
    """Pulses and carriers have different victims, so a study is of one or the other."""
    pulsed = any(each.is_pulsed for each in study.settings.satellites or ())
    return RadarsInOrbit(study) if pulsed else Satellite(study)


class Satellite(Analysis):
    def prepare(self) -> None:
        study = self.study
        self._check_victims()
        self.systems, self.bands = read_systems(study), [band for each in study.receivers for band in each.bands]
        self.timeline = timeline_of(study, self.systems, stations.wanted_steps(self.systems, self.bands))
        self.routes, route_warnings = read_routes(study)
        places = [each.position for each in study.receivers]
        places += [at for route in self.routes for at in (route.start, *(hop.position for hop in route.hops))]
        self.require_terrain([], (np.array([at.lat for at in places]), np.array([at.lon for at in places])))
        self._of_any_run = self.warnings, route_warnings, self.assumptions
        self._describe(self.timeline)

    def _draws(self, timeline: Timeline) -> list[int]:
        given = self.study.settings.simulation.fade_draws
        return [given or routes.default_draws(timeline, route) for route in self.routes]

    def _describe(self, timeline: Timeline) -> None:
        """Set the warnings, assumptions and size to those of a run."""
        warnings, route_warnings, assumptions = self._of_any_run
        self.warnings = [
            *warnings,
            *routes.short_run_warnings(timeline, self.systems, self.routes, self._draws(timeline)),
            *stations.short_run_warnings(timeline, self.systems, self.bands),
            *stale_warnings(self.systems, timeline),
            *route_warnings,
        ]
        scene = timeline, self.systems, self.routes
        own = sentences.assumptions(*scene, self.bands, self.env.terrain.description)
        self.assumptions = [*assumptions, *own, *self.study.builder.assumptions]
        self.size = sentences.size(*scene, self.study.receivers)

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
                "levels for satellites. Use an rs1884/ type, or generic. RNSS receivers are judged against pulsed "
                "satellites only: those with pulse_width_us and prf_hz, or a type from sar/."
                for each in study.receivers
                if not all(isinstance(band.protection, LevelProtection) for band in each.bands)
            ]
        )

    def criteria_of(self, protection: Any) -> list[Any]:
        if isinstance(protection, StationProtection):
            named = [(band.name, each) for band in protection.bands for each in self.criteria_of(band.protection)]
            return [each._replace(name=f"{band} {each.name}") for band, each in named]
        return list(protection.criteria_for("space"))

    def _assess(self, scheduler: Scheduler, timeline: Timeline) -> tuple[Findings, Findings]:
        common, receivers = (scheduler, timeline, self.systems), self.study.receivers
        return (
            routes.assess_routes(*common, self.routes, self._draws(timeline)) if self.routes else Findings(),
            stations.assess_stations(*common, receivers) if receivers else Findings(),
        )

    def _settling_run(self, timeline: Timeline, unsettled: list[UnsettledLimit]) -> tuple[UnsettledLimit, Timeline]:
        """The limit that is most in doubt, and a run that would settle it and still resolve the others."""
        first = min(
            unsettled, key=lambda each: (each.long_run.clears, each.long_run.limit.limit_db - each.long_run.level_db)
        )
        days, steps = first.long_run.settling_run(timeline)
        least = max(stations.wanted_steps(self.systems, self.bands), routes.kept_steps(timeline, self.routes))
        return first, timeline_for(days, step_for(days, max(steps, least)), timeline.seed)

    def _longer_default(self, timeline: Timeline, found: tuple[Findings, Findings]) -> Timeline | None:
        """The run to try next, if the study leaves it to us and a victim has no verdict."""
        unsettled = [each for part in found for each in part.without_verdict()]
        if not unsettled or {"duration_days", "step_s"} & self.study.settings.simulation.model_fields_set:
            return None
        _, longer = self._settling_run(timeline, unsettled)
        satellites = sum(len(each.orbits) for each in self.systems)
        affordable = longer.steps <= max(UNASKED_SATELLITE_STEPS / satellites, 2.5 * self.timeline.steps)
        return longer if affordable and not lost_satellites(self.systems, longer) else None

    def _settled(self, scheduler: Scheduler) -> tuple[Findings, Findings]:
        """The findings of the study's run, or of the one that replaces a default run."""
        timeline, found = self.timeline, self._assess(scheduler, self.timeline)
        for _ in range(MOST_LENGTHENINGS):
            if longer := self._longer_default(timeline, found):
                timeline, found = longer, self._assess(scheduler, longer)
        if timeline != self.timeline:
            self._describe(timeline)
            self.assumptions.append(sentences.lengthened(self.timeline, timeline))
            days = round(timeline.duration_s / DAY_S, 1)
            self.study.resolved["simulation"] |= {"duration_days": days, "step_s": timeline.step_s}
        for part in found:
            self.warnings += part.warnings
            if unsettled := part.without_verdict() or part.unsettled:
                self.warnings.append(sentences.too_few_passes(unsettled, *self._settling_run(timeline, unsettled)))
        return found

    def own_work(self) -> workload.Workload:
        hops = [len(route.hops) for route in self.routes]
        places = 2 * sum(hops) + len(self.bands)  # a route is simulated for its azimuths, and again
        satellites = sum(len(each.orbits) for each in self.systems)
        beams = sum(len(each.orbits) * each.beams.count for each in self.systems if each.beams)
        fades = int(np.dot(hops, self._draws(self.timeline)))
        return workload.simulation(self.timeline.steps, places * satellites, places * beams, fades)

    def run(self, scheduler: Scheduler) -> ResultContent:
        relays, sondes = self._settled(scheduler)
        entries = relays.entries + sondes.entries
        verdict = worst_verdict(entry["verdict"] for entry in entries)
        margins_db = [entry["margin_db"] for entry in entries if entry["verdict"] == verdict != "unknown"]
        result = self.result(
            verdict,
            f"{relays.answer} {sondes.answer}".strip(),
            {
                "receivers": sondes.entries,
                "routes": relays.entries,
                "spectra": downlink_spectra(self.systems, self.routes),
            },
            {"least_margin_db": min(margins_db, default=None)} | relays.metrics | sondes.metrics,
            tables=relays.tables | sondes.tables,
            markers=relays.markers + sondes.markers,
            charts=[*relays.charts, *sondes.charts, downlink_chart(self.systems[0], self.routes, self.bands)],
        )
        result.summary["criteria"] += sentences.ROUTE_CRITERIA if self.routes else []
        if any(isinstance(system.orbits, Sgp4Orbits) for system in self.systems):
            result.summary["versions"]["sgp4"] = metadata.version("sgp4")
        return result
