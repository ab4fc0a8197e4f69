"""`separation`: how far apart must the two be, for each frequency offset?"""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from rfzones.analyses import workload
from rfzones.analyses.base import Analysis, number, worst_verdict
from rfzones.analyses.deciding.what_if import WhatIf
from rfzones.analyses.sentences import separation as say
from rfzones.analyses.sentences.counts import counted
from rfzones.analyses.sites import criterion_of
from rfzones.arrays import Floats
from rfzones.criteria.protection import Judgement, Protection
from rfzones.engine.links.budget import Links, Pair
from rfzones.engine.paths.ends import Ends
from rfzones.engine.running.scheduler import Scheduler
from rfzones.engine.sites import Site, placed, with_antennas
from rfzones.errors import raise_problems
from rfzones.inputs.study import ranges
from rfzones.outputs.result import Chart, ResultContent, Series

DEFAULT_PLACE = (45.0, 0.0)  # [assumed] a mid-latitude climate
DISTANCES = 1500  # from 1 m to the farthest, in equal ratios
FINER_DISTANCES = 100  # between the last that fails and the next
DEFAULT_OFFSETS = 25


def _facing(site: Site) -> Site:
    """The two face each other, whatever azimuths they were given, so they may also face any other way."""
    return with_antennas(site, lambda antenna: replace(antenna, azimuth_deg=None, blanked_sectors_deg=()))


class Separation(Analysis):
    def prepare(self) -> None:
        study, settings = self.study, self.study.settings.separation
        assert study.candidate is not None and study.receiver is not None
        if settings.lat is None and study.needs_terrain:
            self.assumptions.append(say.DEFAULT_PLACE)
        lat, lon = DEFAULT_PLACE if settings.lat is None or settings.lon is None else (settings.lat, settings.lon)
        protection = study.receiver.protection.on_one_channel(
            study.candidate.frequency_mhz
        )  # an offset is measured from it
        self.receiver = replace(placed(study.receiver, lat, lon, 0.0), protection=protection)
        self.candidate = study.candidate
        self.offsets_mhz = sorted(set(settings.offsets_mhz or self._default_offsets_mhz(protection)))
        name = "the receiver's frequency plus an offset"
        problems = [
            ranges.frequency_problem(mhz, study.models, name)
            or (mhz <= 0 and f"{name} is {mhz:g} MHz. Use smaller offsets.")
            for mhz in (
                protection.tuned_mhz + self.offsets_mhz[0],
                protection.tuned_mhz + self.offsets_mhz[-1],
            )
        ]
        problems += [
            f"height_amsl_m is {site.position.height_m:g}, below the smooth earth. Give height_agl_m."
            for site in (self.receiver, self.candidate)
            if site.position.height_m < 0
        ]
        raise_problems([f"{study.document.place('separation', 'offsets_mhz')}: {each}" for each in problems if each])
        self.size = [f"{counted(len(self.offsets_mhz), 'offset')}, out to {settings.max_distance_km:g} km"]

    def _default_offsets_mhz(self, protection: Protection) -> list[float]:
        """Round steps from co-channel to where the rejection has levelled off, and the candidate's own offset."""
        emitted_mhz = max(
            each.bandwidth_mhz + 2 * abs(each.offset_mhz) * (not each.fixed_mhz) for each in self.candidate.waveform
        )
        span_mhz = protection.offset_span_mhz(emitted_mhz)
        decade_mhz = 10 ** math.floor(math.log10(span_mhz / DEFAULT_OFFSETS))
        step_mhz = next(decade_mhz * each for each in (1, 2, 5, 10) if decade_mhz * each * DEFAULT_OFFSETS >= span_mhz)
        offsets_mhz = [
            *(step_mhz * np.arange(DEFAULT_OFFSETS + 1)),
            self.candidate.frequency_mhz - protection.tuned_mhz,
        ]
        return [round(float(each), 9) for each in offsets_mhz]

    def _pair(self, offset_mhz: float) -> Pair:
        candidate = self.candidate.tuned(self.receiver.protection.tuned_mhz + offset_mhz)
        return Pair(self.env, _facing(candidate), _facing(self.receiver), receiver_moves=False)

    def _row(self, offset_mhz: float, distance_m: Floats) -> dict[str, object]:
        """The farthest distance that fails, not the first that passes: the harm need not fall with distance."""
        pair = self._pair(offset_mhz)
        self.warnings += pair.coupling.caveats
        judgement = self._judge(pair, distance_m)
        unproven = np.flatnonzero(~judgement.passes)
        unknown = len(unproven) > 0 and not judgement.exceeds[unproven[-1]]  # nearer than an exceedance, it is moot
        required_m, criterion = 0.0, None
        if len(failing := np.flatnonzero(judgement.exceeds)):
            next_m = distance_m[min(failing[-1] + 1, DISTANCES - 1)]
            finer_m = np.linspace(distance_m[failing[-1]], next_m, FINER_DISTANCES)
            last = np.flatnonzero(self._judge(pair, finer_m).exceeds).max(initial=0)
            required_m = finer_m[min(last + 1, FINER_DISTANCES - 1)]
            criterion = criterion_of(self._judge(pair, finer_m[last : last + 1]))
        truncated = bool(self._judge(pair, distance_m[-1:], or_less=True).exceeds[0])
        return {
            "offset_mhz": offset_mhz,
            "frequency_mhz": round(pair.emitter.frequency_mhz, 9),
            "rejection_db": number(pair.coupling.rejection_db),
            "distance_km": None if unknown else math.ceil(required_m) / 1000,
            "truncated": truncated,
            "verdict": "unknown" if unknown else "exceeds" if required_m else "unknown" if truncated else "pass",
            "criterion": "no limit" if unknown else criterion,
        }

    def _links(self, pair: Pair, distance_m: Floats) -> Links:
        azimuth_deg = self.study.settings.separation.azimuth_deg % 360
        return pair.links(Ends.of(pair.emitter.position, distance_m, azimuth_deg, 0.0), aligned=True)

    def _decide(self, known: pd.DataFrame) -> None:
        """The assumed figures behind the distance at the widest offset, from a link just inside that distance."""
        offset_mhz, distance_km = known.offset_mhz.iloc[-1], known.distance_km.iloc[-1]
        pair, inside_m = self._pair(float(offset_mhz)), max(min(1000 * distance_km - 1, 999 * distance_km), 1.0)
        case = WhatIf.of_pair(pair, self._links(pair, np.array([inside_m])))
        self.deciding.at_link(case, f"{inside_m / 1000:,.3f} km and {offset_mhz:g} MHz", "separation")

    def _judge(self, pair: Pair, distance_m: Floats, or_less: bool = False) -> Judgement:
        links = self._links(pair, distance_m)
        self.count_paths(links.paths.model)
        return pair.receiver.protection.judge(pair.coupling.load(links.power_w, 0.0 if or_less else links.weakest))

    def own_work(self) -> workload.Workload:
        return workload.separations(len(self.offsets_mhz))

    def run(self, scheduler: Scheduler) -> ResultContent:
        distance_m = np.geomspace(1, 1000 * self.study.settings.separation.max_distance_km, DISTANCES)
        rows = [self._row(offset_mhz, distance_m) for offset_mhz in self.offsets_mhz]
        table = pd.DataFrame(rows).astype({"distance_km": float})
        known = table.dropna(subset="distance_km")
        self.warnings += say.warnings(table)
        if len(known):
            self._decide(known)
        offsets = table.offset_mhz.to_numpy()
        label = "Frequency offset, MHz"
        wide_range = (
            len(known) > 0 and known.distance_km.min() > 0 and known.distance_km.max() > 30 * known.distance_km.min()
        )
        distances = (Series("Required distance", offsets, table.distance_km.to_numpy()),)
        rejections = (Series("Rejection", offsets, table.rejection_db.to_numpy(float)),)
        return self.result(
            worst_verdict(table.verdict),
            say.answer(table),
            {"separations": rows},
            {"distance_km": number(table.distance_km.max())},
            tables={"separation": table},
            charts=[
                Chart(
                    "separation",
                    self.study.name,
                    label,
                    "Distance, km",
                    distances,
                    y_log=bool(wide_range),
                    y_from_zero=True,
                ),
                Chart("rejection", "Off-tune rejection", label, "Rejection, dB", rejections),
            ],
        )
