"""Radars in orbit against RNSS receivers: the static worst case, and then the run."""

from collections.abc import Sequence
from functools import partial
from importlib import metadata

import numpy as np

from rfzones.analyses import workload
from rfzones.analyses.base import Analysis, worst_verdict
from rfzones.analyses.satellite import radar_charts, radar_sentences, radar_tables
from rfzones.analyses.satellite.exposure import Exposure, exposures_of
from rfzones.analyses.satellite.findings import with_verdict, worst_first
from rfzones.analyses.sentences.bands import other_band_warnings
from rfzones.criteria.rnss import RnssProtection
from rfzones.engine.running.scheduler import Scheduler
from rfzones.engine.sites import Receiver, distinct, members
from rfzones.engine.timeline.sensor_bounds import bounds_of
from rfzones.engine.timeline.sensor_passes import LONGEST_STEP_S, Network, tally_passes
from rfzones.engine.timeline.sensors import Sensor
from rfzones.engine.timeline.steps import simulate
from rfzones.errors import raise_problems
from rfzones.geo.elements import Sgp4Orbits
from rfzones.inputs.satellite.orbits import start_of
from rfzones.inputs.satellite.sensors import read_sensors
from rfzones.inputs.satellite.time_axis import stale_warnings, timeline_of
from rfzones.inputs.sites.changes import with_fields
from rfzones.outputs.result import Marker, ResultContent

STATIONS_AT_ONCE = 64
SIGHTING_S, STATE_S = 6e-7, 5e-7  # for each band; and for each satellite of a network, at each step
BLOCK_BYTES = 150e6
OTHER_RECEIVER_REMEDY = (
    "For an RNSS receiver, use an m2030/, m1903/ or station/ type, and override its figures as you need. To hold the "
    "peak power to this receiver's own level, enter the radar as a continuous satellite: give only its orbit, "
    "frequency_mhz, bandwidth_mhz and peak eirp_dbw."
)


def _by_the_reports_method(receiver: Receiver) -> Receiver:
    """Report RS.2537 counts a satellite's chirp only inside the passband. A receiver may say otherwise."""
    return receiver if "chirp_skirts" in receiver.source.fields else with_fields(receiver, {"chirp_skirts": False})


def _networks(receivers: Sequence[Receiver], sensors: Sequence[Sensor]) -> list[Network]:
    _, kinds = distinct((each.protection, each.antennas, each.polarization_loss_db) for each in receivers)
    return [
        Network(tuple(receivers[index] for index in alike[first : first + STATIONS_AT_ONCE]), tuple(sensors))
        for alike in members(kinds)
        for first in range(0, len(alike), STATIONS_AT_ONCE)
    ]


class RadarsInOrbit(Analysis):
    def prepare(self) -> None:
        study = self.study
        self._check_pairing()
        self.sensors, self.receivers = read_sensors(study), [*map(_by_the_reports_method, study.receivers)]
        self.timeline = timeline_of(study, self.sensors, 0, LONGEST_STEP_S)
        self.networks = _networks(self.receivers, self.sensors)
        places = [each.position for each in self.receivers]
        self.require_terrain([], (np.array([at.lat for at in places]), np.array([at.lon for at in places])))
        self._describe()
        self.size = radar_sentences.size(self.timeline, self.sensors, self.receivers)

    def _describe(self) -> None:
        """Set the warnings and the assumptions. What holds for a percentage of time on the ground does not here."""
        study, sensors = self.study, self.sensors
        protections = dict.fromkeys(each.protection for each in self.receivers)
        couplings = [
            protection.couple(each.waveform, each.frequency_mhz) for protection in protections for each in sensors
        ]
        self.warnings += [
            *other_band_warnings(study, sensors),
            *stale_warnings(sensors, self.timeline),
            *radar_sentences.assumed_side_lobes(sensors),
            *dict.fromkeys(caveat for each in couplings for caveat in each.caveats),
        ]
        self.assumptions = [
            *study.settings.assumptions,
            *radar_sentences.assumptions(self.timeline, sensors, start_of(study), self.env),
            *study.builder.assumptions,
        ]

    def _check_pairing(self) -> None:
        study, place = self.study, self.study.document.place
        problems = [
            f"{place('satellites', index)}: {each.id} is continuous, while another system is pulsed. The two kinds "
            "are judged at different receivers, so put them in studies of their own."
            for index, each in enumerate(study.settings.satellites or ())
            if not each.is_pulsed
        ]
        problems += [
            f'{place("receivers")}: {each.id} is of type "{each.type}", which has no limit for pulsed satellites. '
            f"{OTHER_RECEIVER_REMEDY}"
            for each in study.receivers
            if not all(isinstance(band.protection, RnssProtection) for band in each.bands)
        ]
        if study.document.data.get("emitters"):
            problems.append(
                f"{place('emitters')}: M.2030's limit is for all new sources together, but a satellite study cannot "
                "count those on the ground. Move `emitters` to a sites study, and take what they cost off the "
                "receivers' allowed_degradation_db here."
            )
        if study.settings.routes:
            problems.append(f"{place('routes')}: M.1472 has no method for pulsed satellites. Remove `routes`.")
        elif not study.receivers:
            problems.append(f"{place('analysis')}: pulsed satellites need `receivers` of an m2030/ or station/ type.")
        raise_problems(problems)

    def senders(self) -> Sequence[Sensor]:
        return self.sensors

    def own_work(self) -> workload.Workload:
        sightings = sum(each.sightings_per_step * len(each.receivers[0].bands) for each in self.networks)
        states = len(self.networks) * sum(len(each.orbits) for each in self.sensors)
        shared_s = self.timeline.steps * (sightings * SIGHTING_S + states * STATE_S)
        return workload.Workload(shared_s, bytes_per_thread=BLOCK_BYTES)

    def _exposures(self, scheduler: Scheduler) -> list[Exposure]:
        found = scheduler.map("Static worst case", partial(bounds_of, self.sensors), self.receivers)
        bounds = {receiver.id: each for receiver, each in zip(self.receivers, found, strict=True)}
        jobs = [(each.blocked(self.timeline), each) for each in self.networks]
        exposures = {
            exposure.receiver.id: exposure
            for network, tally in zip(self.networks, simulate(scheduler, "Passes", tally_passes, jobs), strict=True)
            for exposure in exposures_of(self.timeline, network, tally, bounds)
        }
        return [exposures[each.id] for each in self.receivers]

    def _skirt_warnings(self, scheduler: Scheduler, exposures: Sequence[Exposure]) -> list[str]:
        """Of receivers that would not be sure to pass if the whole of each chirp counted."""
        clear = [each.receiver for each in exposures if not each.seen.exceeds and not each.possible.exceeds]
        if not any(signal.chirp_mhz for each in self.sensors for signal in each.waveform):
            return []
        receivers = [with_fields(each, {"chirp_skirts": True}) for each in clear]
        found = scheduler.map("Whole chirps", partial(bounds_of, self.sensors), receivers)
        over = {each.id: of.possible for each, of in zip(receivers, found, strict=True) if of.possible.exceeds}
        worst_db = max((float(each.degradation_db or 0.0) for each in over.values()), default=0.0)
        return [radar_sentences.with_skirts(list(over), worst_db)] if over else []

    def run(self, scheduler: Scheduler) -> ResultContent:
        exposures = self._exposures(scheduler)
        entries = [each.entry() for each in exposures]
        ranked = [exposures[index] for index in worst_first(entries)]
        verdict = worst_verdict(each["verdict"] for each in entries)
        margins_db = [each["margin_db"] for each in entries if each["verdict"] == verdict != "unknown"]
        self.warnings += radar_sentences.open_questions(self.timeline, exposures)
        self.warnings += radar_sentences.assumed_spectra(exposures)
        self.warnings += self._skirt_warnings(scheduler, exposures)
        tables = radar_tables.tables(exposures, entries, start_of(self.study))
        result = self.result(
            verdict,
            radar_sentences.answer(entries),
            {"receivers": entries, "routes": []},
            {
                "least_margin_db": min(margins_db, default=None),
                "receivers_exceeding": len(with_verdict(entries, "exceeds")),
                "receivers_unknown": len(with_verdict(entries, "unknown")),
                "worst_degradation_db": max(each["degradation_db"] for each in entries),
                "exceedance_percent": max(each["exceedance_percent"] for each in entries),
                "events": sum(each["events"] for each in entries),
                "events_together": sum(each["events_together"] for each in entries),
            },
            tables=tables,
            markers=[
                Marker(each.id, "receiver", each.position.lat, each.position.lon, entry["verdict"], entry["margin_db"])
                for each, entry in zip(self.receivers, entries, strict=True)
            ],
            charts=radar_charts.charts(ranked),
        )
        if any(isinstance(each.orbits, Sgp4Orbits) for each in self.sensors):
            result.summary["versions"]["sgp4"] = metadata.version("sgp4")
        return result
