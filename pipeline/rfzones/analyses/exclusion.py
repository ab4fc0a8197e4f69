"""`exclusion`: where may this emitter not stand, and how wide is the buffer?"""

import math
from dataclasses import replace
from typing import Any

import pandas as pd

from rfzones.analyses import workload
from rfzones.analyses.base import markers_of
from rfzones.analyses.buffers import COLUMNS, Buffers
from rfzones.analyses.deciding.what_if import WhatIf
from rfzones.analyses.link_details import by_the_edge, link_detail
from rfzones.analyses.maps import MapAnalysis, ZoneMap, zone_entry
from rfzones.analyses.sentences import maps as say
from rfzones.analyses.sentences.counts import tally
from rfzones.analyses.sentences.deciding import FAR_EDGE, WORST_PLACE
from rfzones.analyses.sentences.verdicts import unknown_limit
from rfzones.analyses.sites import Assessment, fans_between, require_few_links
from rfzones.engine.links.aggregate import Aggregate, assess
from rfzones.engine.maps.cell_state import CellState
from rfzones.engine.maps.cells import CellResults
from rfzones.engine.maps.exclusion_sweep import ExclusionScenario
from rfzones.engine.maps.zoom import worst_cell, worst_place
from rfzones.engine.running.scheduler import Scheduler
from rfzones.engine.sites import EmitterSet, Receiver, placed
from rfzones.errors import listed
from rfzones.geo.extent import MapExtent
from rfzones.outputs.result import LinkDetail, Marker, ResultContent, Verdict, Zone

MAX_BUFFER_CHARTS = 6
USEFUL_BOUND_M = 1e6
HOLLOW_DB = 0.01


class Exclusion(MapAnalysis):
    def prepare(self) -> None:
        study, layout = self.study, self.lay_out()
        assert study.candidate is not None
        self.candidate, self.emitter_set = study.candidate, EmitterSet(study.emitters)
        require_few_links(self, len(study.receivers) * len(self.emitter_set))
        self.size = [tally(receiver=len(study.receivers), existing_emitter=len(self.emitter_set))]
        self.skipped: list[str] = []
        self.unassessed: list[str] = []
        self.worst_cells: list[tuple[float, float, int, int]] = []  # see `worst_cell`; and the map's number
        existing_fans = fans_between(study.receivers, self.emitter_set)
        if layout.fits_zone:  # which takes the existing emitters' links
            self.require_terrain(existing_fans)
            extents: list[Any] = Scheduler(study.threads).map("Search", self._fitted, study.receivers)
        else:
            extents = list(map(self._as_given, study.receivers))
        self.extents = {each.id: extent for each, extent in zip(study.receivers, extents, strict=True) if extent}
        points = self.accept(list(self.extents.values()))
        mapped = [each for each in study.receivers if each.id in self.extents]
        fans = [(receiver.position, *places) for receiver, places in zip(mapped, points, strict=True)]
        self.require_terrain(fans + existing_fans)

    def _alone(self, receiver: Receiver) -> ExclusionScenario:
        return ExclusionScenario(env=self.env, whole=self.whole, candidate=self.candidate, receiver=receiver)

    def _beside(self, existing: Aggregate) -> ExclusionScenario:
        others, own_system = existing.split(self.candidate.system)
        return replace(self._alone(existing.receiver), others=others, own_system=own_system)

    def _fitted(self, receiver: Receiver) -> MapExtent:
        """A receiver with no budget left excludes everywhere, so it gets the map that the candidate alone would."""
        existing, frame = assess(self.env, self.emitter_set, receiver), self.layout.frame_at(receiver.position)
        return self.fitted(self._alone(receiver) if existing.judgement.exceeds else self._beside(existing), frame)

    def _as_given(self, receiver: Receiver) -> MapExtent | None:
        layout = self.layout
        # A bound can shorten a map only when the receiver's whole budget is known to be the candidate's.
        may_clip = layout.area is not None and len(self.study.receivers) > 1 and not len(self.emitter_set)
        bound_m = self._alone(receiver).clear_beyond_m() if may_clip else None
        extent = layout.around(receiver.position, bound_m and bound_m + 2 * layout.settings.resolution_m)
        if bound_m and (extent or bound_m <= (layout.radius_m or math.inf)):
            self.skipped.append(say.clipped(receiver.id, bound_m, mapped=extent is not None))
        elif not extent:
            self.unassessed.append(receiver.id)
        return extent

    def own_work(self) -> workload.Workload:
        env, study = self.env, self.study
        sweeps_s = sum(
            workload.sweep_s(env, each.position, self.candidate.position, self.extents[each.id], self.whole)
            for each in study.receivers
            if each.id in self.extents
        )
        existing = workload.links(env, study.receivers, study.emitters)
        return existing + workload.maps(list(self.extents.values())) + workload.Workload(sweeps_s)

    def run(self, scheduler: Scheduler) -> ResultContent:
        existing = Assessment(self, self.emitter_set, scheduler)
        full = existing.with_verdict("exceeds")
        scenarios = [self._beside(each) for each in existing.aggregates if each.receiver.id in self.extents]
        maps, buffers, hollow = self._draw(scheduler, scenarios)
        zones = [self._zone(*each, full) for each in zip(scenarios, maps, buffers, strict=True)]
        unknown = [zone.id for zone in zones if zone.details["unknown_km2"]]
        self.warnings += say.exclusion_warnings(full, self.unassessed, hollow)
        if unknown and not self.paths_by_model["none"]:
            self.warnings.append(unknown_limit(listed(unknown)))
        self.warnings += [caveat for each in scenarios for caveat in each.entrant.coupling.caveats]
        found, tables = self.overview(maps, zones)

        drawn = [number for number, zone in enumerate(zones) if zone.area_km2]
        widest = sorted(drawn, key=lambda number: -(zones[number].buffer_km or 0.0))
        self._decide(existing, maps, widest[0] if widest else None)
        truncated = any(zone.truncated for zone in zones)
        by_azimuth = [each.table(zone) for each, zone in zip(buffers, zones, strict=True)]
        tables["buffers"] = pd.concat(by_azimuth, ignore_index=True) if zones else pd.DataFrame(columns=list(COLUMNS))
        found |= {"skipped": self.skipped} if self.skipped else {}
        found["candidate_eirp_dbw"] = self.candidate.eirp_dbw
        if math.isfinite(self.candidate.sure_cut_db):
            found["candidate_mask_set_by_power"] = True
        return self.result(
            self._verdict(bool(drawn or full), bool(unknown), truncated),
            say.exclusion_answer(zones, full, bool(unknown), truncated or bool(self.unassessed)),
            {"receivers": existing.entries, "zones": [zone_entry(zone) for zone in zones], **found},
            {
                "buffer_km": max((zone.buffer_km for zone in zones if zone.buffer_km is not None), default=None),
                "area_km2": found["merged_area_km2"],
            },
            tables=existing.tables() | tables,
            zones=zones,
            markers=[*map(_without_pass, existing.markers()), *markers_of(self.study.emitters, "emitter")],
            charts=[buffers[each].chart(zones[each], rank) for rank, each in enumerate(widest[:MAX_BUFFER_CHARTS], 1)],
            links=[self._buffer_link(scenarios[each], maps[each]) for each in widest[:1]] + existing.worst_links(),
            area=self.layout.area,
            regions={each.name: each.geometry for each in self.regions},
        )

    def _draw(
        self, scheduler: Scheduler, scenarios: list[ExclusionScenario]
    ) -> tuple[list[ZoneMap], list[Buffers], list[str]]:
        """The maps, their buffers, and the receivers near which a cell passes that would not with less power."""
        extents = [self.extents[each.receiver.id] for each in scenarios]
        buffers = [
            Buffers([limit.name for limit in each.receiver.protection.criteria()], extent.grid, self.whole)
            for each, extent in zip(scenarios, extents, strict=True)
        ]
        hollow: set[int] = set()

        def note(number: int, results: CellResults) -> None:
            buffers[number].add(results)
            self.worst_cells.append((*worst_cell(results), number))
            too_strong = results.rasters["headroom_db"] < -HOLLOW_DB
            if (too_strong & (results.state == CellState.PASSES)).any():
                hollow.add(number)

        maps = self.sweep(scheduler, scenarios, extents, note)
        self.check(scheduler, maps, scenarios)
        return maps, buffers, [scenarios[number].receiver.id for number in sorted(hollow)]

    def _decide(self, existing: Assessment, maps: list[ZoneMap], widest: int | None) -> None:
        """The assumed figures behind the widest zone's far edge, or with no zone, behind the worst place."""
        if existing.with_verdict("exceeds") or not self.worst_cells:
            self.deciding.at_receivers(existing.aggregates, self.study.emitters)
            return
        *_, cell, worst = min(self.worst_cells)
        number = worst if widest is None else widest
        drawn, aggregate = (
            maps[number],
            [each for each in existing.aggregates if each.receiver.id in self.extents][number],
        )
        if drawn.farthest:
            place, (lat, lon) = FAR_EDGE, drawn.edge_place
        else:
            place, (lat, lon, _) = WORST_PLACE, worst_place(drawn.scenario, drawn.grid, cell)
        there = placed(self.candidate, lat, lon, float(self.env.terrain.ground_m(lat, lon)[0]))
        case = WhatIf.beside(self.env, aggregate, self.study.emitters, there)
        self.deciding.at_link(case, f"{place} round {aggregate.receiver.id}", "zone")

    def _zone(self, scenario: ExclusionScenario, drawn: ZoneMap, buffers: Buffers, full: list[str]) -> Zone:
        zone = drawn.zone(scenario.receiver.id, buffers.governing)
        if band := next((each.band for each in scenario.receiver.bands if _is_of(zone.criterion, each)), None):
            zone.details["band"] = band
        if zone.id in full:
            zone.details["note"] = say.NO_BUDGET
        if (bound_m := scenario.clear_beyond_m()) is not None and bound_m < USEFUL_BOUND_M:
            zone.details["proven_clear_beyond_km"] = math.ceil(bound_m / 100) / 10
        return zone

    def _verdict(self, exceeds: bool, unknown: bool, truncated: bool) -> Verdict:
        """A study of an area asks about that area alone, so ground outside it leaves a pass standing."""
        if exceeds:
            return "exceeds"
        return "unknown" if unknown or self.unassessed or (truncated and not self.layout.maps_whole_area) else "pass"

    def _buffer_link(self, scenario: ExclusionScenario, drawn: ZoneMap) -> LinkDetail:
        lat, lon = drawn.edge_place
        there = placed(self.candidate, lat, lon, float(self.env.terrain.ground_m(lat, lon)[0]))
        links = assess(replace(self.env, allows_gaps=True), EmitterSet([there]), scenario.receiver).links
        beside = scenario.others, scenario.own_system
        return by_the_edge(link_detail(self.env, there, scenario.receiver, links, 0, "buffer-link", beside=beside))


def _is_of(criterion: str | None, band: Receiver) -> bool:
    return (criterion or "").startswith(f"{band.band} ")


def _without_pass(receiver: Marker) -> Marker:
    """Inside its own zone, a receiver's pass without the candidate would read as a pass with it."""
    return replace(receiver, verdict=None, margin_db=None) if receiver.verdict == "pass" else receiver
