"""`satellite`: what do downlinks do to a relay route or a radiosonde station over time?"""

from collections.abc import Iterator
from importlib import metadata
from typing import Any

import numpy as np

from rfzones.analyses.base import Analysis, counted, worst_verdict
from rfzones.analyses.satellite import routes, stations
from rfzones.analyses.satellite.findings import Findings
from rfzones.criteria.metaids import MetAidProtection
from rfzones.engine.running.scheduler import Scheduler
from rfzones.engine.timeline.downlinks import REFRACTION_DEG, SatelliteSystem
from rfzones.errors import InputError, listed, raise_problems
from rfzones.geo.orbits import DAY_S, TwoLineOrbits
from rfzones.inputs.satellite.relays import read_routes
from rfzones.inputs.satellite.systems import read_systems, timeline_of
from rfzones.outputs.result import ResultContent

ROUTE_ASSUMPTIONS = (
    "Hops are clear paths in free space. They fade independently, by P.530-17 for the average worst month, "
    "with no enhancement and no diversity; the satellites' signals do not fade.",
    "A route of length L gets L/2500 km of F.393's 20 % level and of its two short-term percentages "
    "[assumed]. Instantaneous noise stands in for one-minute means.",
    "Pre-emphasis is 0.4 + 1.35x² + 0.75x⁴ [assumed]. Thermal noise follows the FM equation above threshold "
    "[second-hand] at every depth of fade.",
    "Unless a station says otherwise, its filter is flat and then falls 5.5 dB/MHz to 70 dB, and "
    "intra-service and other noise are zero [assumed].",
)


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
        self.assumptions += [*self._assumptions(), *study.builder.assumptions]
        satellites = sum(len(system.orbits) for system in self.systems)
        hops = sum(len(route.hops) for route in self.routes)
        self.size = [
            f"{counted(satellites, 'satellite')} in {counted(len(self.systems), 'system')}, "
            f"{counted(timeline.steps, 'step')} of {timeline.step_s:g} s",
            f"{counted(len(self.routes), 'route')} with {counted(hops, 'hop')}, "
            f"{counted(len(study.receivers), 'station')}",
        ]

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

    def _assumptions(self) -> Iterator[str]:
        timeline, receivers = self.timeline, self.study.receivers
        yield (
            f"The run has {counted(timeline.steps, 'step')} of {timeline.step_s:g} s, or "
            f"{timeline.duration_s / DAY_S:.4g} days. Terrain, which gives only the stations' heights: "
            f"{self.env.terrain.description}."
        )
        yield (
            f"Downlinks are in free space, with no gases, ray bending or Doppler shift, and are heard "
            f"down to {REFRACTION_DEG:g}° below a smooth earth's horizon [assumed]. "
            "Every satellite sends all the time."
        )
        yield from map(_beam_assumption, self.systems)
        if self.routes:
            yield from ROUTE_ASSUMPTIONS
        if turned := [hop.station for route in self.routes for hop in route.hops if hop.to_worst_azimuth]:
            yield f"The antennas of {listed(turned)} face their worst azimuths, not along their hops."
        if receivers:
            yield "Percentages of the whole run stand in for RS.1884's percentages of a flight."
        if any(each.antenna.pointing == "tracking" for each in receivers):
            yield "A tracking antenna may point anywhere, so every satellite in view gets its highest gain."
        if any(getattr(each.protection, "frequency_mhz", None) is None for each in receivers):
            yield "A station with no frequency_mhz is tuned to the worst place in each sub-band."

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
        result.summary["criteria"] += routes.CRITERIA if self.routes else []
        if any(isinstance(system.orbits, TwoLineOrbits) for system in self.systems):
            result.summary["versions"]["sgp4"] = metadata.version("sgp4")
        return result


def _beam_assumption(system: SatelliteSystem) -> str:
    if (beams := system.beams) is None:
        return f"{system.id} has no beams: its EIRP is the same in every direction."
    spread = "fills the beams nearest the victim first" if system.traffic.local else "fills all beams alike"
    return (
        f"{system.id} has {counted(beams.count, 'beam')} falling as −12 (θ/{beams.beamwidth_deg:g}°)² dB to "
        f"−{beams.side_lobe_db:g} dB"
        + (f", {beams.spacing_deg:g}° apart on a hexagonal lattice; traffic {spread}." if beams.count > 1 else ".")
    )
