"""`exclusion`: where may this emitter not stand, and how wide is the buffer?"""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from rfzones.analyses.base import counted, markers_of
from rfzones.analyses.link_details import link_detail
from rfzones.analyses.maps import CELLS_PER_TASK, MapAnalysis, ZoneRasters, placed, zone_entry
from rfzones.analyses.sites import UNKNOWN_LIMIT, Assessment, consequence, fans_between, require_few_links
from rfzones.arrays import Bools, Floats
from rfzones.engine.links.budget import BOUND_DISTANCES_M, fixed_links, strongest_w
from rfzones.engine.maps.cell_state import CellState
from rfzones.engine.maps.cells import CellResults
from rfzones.engine.maps.exclusion_sweep import AZIMUTHS, NewEntrant, SectorTask, sweep_sector
from rfzones.engine.running.scheduler import Scheduler
from rfzones.engine.sites import EmitterSet
from rfzones.errors import listed
from rfzones.geo.extent import MapExtent
from rfzones.outputs.result import Chart, LinkDetail, ResultContent, Series, Zone
from rfzones.outputs.text import buffer_text

MAX_BUFFER_CHARTS = 6
USEFUL_BOUND_M = 1e6


@dataclass
class _Map:
    """One receiver's map as it fills in. The buffer is [criterion, azimuth]."""

    entrant: NewEntrant
    drawing: ZoneRasters
    buffer_m: Floats
    cut_short: Bools
    hollow: bool = False  # some cell passes, but would not with a weaker signal
    farthest: tuple[float, int] = (-1.0, 0)  # distance and index of the farthest exceeding cell

    def add(self, patch: CellResults, buffer_m: Floats, cut_short: Bools) -> None:
        self.buffer_m, self.cut_short = np.maximum(self.buffer_m, buffer_m), self.cut_short | cut_short
        failing_weaker = patch.rasters["max_eirp_dbw"] < self.entrant.candidate.eirp_dbw - 0.01
        self.hollow |= bool((failing_weaker & (patch.state == CellState.PASSES)).any())
        if len(exceeding := patch.index[patch.state == CellState.EXCEEDS]):
            distance_m = np.hypot(*self.drawing.grid.centres_m(exceeding))
            self.farthest = max(self.farthest, (distance_m.max(), exceeding[distance_m.argmax()]))

    @property
    def names(self) -> list[str]:
        return [each.name for each in self.entrant.receiver.protection.criteria()]

    def zone(self) -> Zone:
        receiver, reach_m = self.entrant.receiver, self.buffer_m.max(axis=1)
        # Where criteria tie for the farthest cell, the one that fails most widely governs.
        governing = max(range(len(reach_m)), key=lambda row: (reach_m[row], self.buffer_m[row].sum()))
        criterion = self.names[governing] if reach_m.any() else None
        centre = receiver.position.lat, receiver.position.lon
        known = reach_m.any() or not self.drawing.area_km2(CellState.UNKNOWN)
        return self.drawing.zone(receiver.id, math.ceil(reach_m.max()) / 1000 if known else None, centre, criterion)

    def buffers(self) -> pd.DataFrame:
        rows = [row for row in range(len(self.names)) if self.buffer_m[row].any()]
        distance_km = np.ceil(self.buffer_m[rows or [0]]).ravel() / 1000
        if not rows and self.drawing.area_km2(CellState.UNKNOWN):
            distance_km[:] = np.nan
        rows = rows or [0]
        return pd.DataFrame(
            {
                "receiver": self.entrant.receiver.id,
                "criterion": np.repeat(np.array(self.names)[rows], AZIMUTHS),
                "azimuth_deg": np.tile(np.arange(AZIMUTHS), len(rows)),
                "distance_km": distance_km,
                "truncated": np.tile(self.cut_short, len(rows)),
            }
        )

    def chart(self, rank: int) -> Chart:
        azimuth_deg = np.arange(AZIMUTHS + 1.0)
        series = tuple(
            Series(name, azimuth_deg, np.append(row, row[0]) / 1000)
            for name, row in zip(self.names, self.buffer_m, strict=True)
            if row.any()
        )
        title = f"Buffer around {self.entrant.receiver.id}" + (" (at least)" if self.drawing.truncated else "")
        return Chart(f"buffer-{rank}", title, "Azimuth from the receiver", "Distance, km", series, polar=True)


class Exclusion(MapAnalysis):
    def prepare(self) -> None:
        study, layout = self.study, self.lay_out()
        assert study.candidate is not None
        self.candidate, self.emitter_set = study.candidate, EmitterSet(study.emitters)
        require_few_links(self, len(study.receivers) * len(self.emitter_set))
        self.size = [
            f"{counted(len(study.receivers), 'receiver')}, {counted(len(self.emitter_set), 'existing emitter')}"
        ]
        # A bound can shorten a map only when the receiver's whole budget is known to be the candidate's.
        may_clip = layout.area is not None and len(study.receivers) > 1 and not len(self.emitter_set)
        self.extents: dict[str, MapExtent] = {}
        self.skipped, self.unassessed = [], []
        for receiver in study.receivers:
            bound_m = self._bound_m(NewEntrant(self.candidate, receiver, {}, {})) if may_clip else None
            if extent := layout.around(receiver.position, bound_m and bound_m + 2 * layout.settings.resolution_m):
                self.extents[receiver.id] = extent
                if bound_m:
                    self.skipped.append(
                        f"{receiver.id}: no path longer than {bound_m / 1000:,.0f} km can exceed, so none is mapped."
                    )
            elif bound_m and bound_m <= (layout.radius_m or math.inf):
                self.skipped.append(f"{receiver.id}: no path from the area can exceed, so it has no map.")
            else:
                self.unassessed.append(receiver.id)
        points = self.accept(list(self.extents.values()))
        mapped = [each for each in study.receivers if each.id in self.extents]
        fans = [(receiver.position, *places) for receiver, places in zip(mapped, points, strict=True)]
        self.require_terrain(fans + fans_between(study.receivers, self.emitter_set))

    def _bound_m(self, entrant: NewEntrant) -> float | None:
        """A distance beyond which the candidate passes on any terrain, if there is one."""
        receiver = entrant.receiver
        power_w = strongest_w(self.env, self.candidate, receiver, receiver_moves=False)
        passes = entrant.judge(power_w, 0 * power_w).passes
        return float(BOUND_DISTANCES_M[max(int(passes.argmax()), 1)]) if passes.any() else None

    def run(self, scheduler: Scheduler) -> ResultContent:
        existing = Assessment(self, self.emitter_set, scheduler)
        full = existing.with_verdict("exceeds")
        entrants = [
            NewEntrant(self.candidate, station.receiver, *station.split(self.candidate.system))
            for station in existing.stations
            if station.receiver.id in self.extents and station.receiver.id not in full
        ]
        maps = self._sweep(entrants, scheduler)
        zones = [each.zone() for each in maps]
        self._warn(maps, zones, full)
        found, tables = self.overview(zones)
        note = "The existing emitters alone exceed the limit, so the candidate has no budget anywhere."
        by_id: dict[str, dict[str, Any]] = {zone.id: zone_entry(zone) for zone in zones} | {
            each: {
                "id": each,
                "buffer_km": None,
                "area_km2": None,
                "truncated": True,
                "rasters": {},
                "note": note,
            }
            for each in full
        }
        entries = [by_id[each.id] for each in self.study.receivers if each.id in by_id]
        widest = sorted((each for each in maps if each.buffer_m.any()), key=lambda each: -each.farthest[0])
        unknown = any(zone.details["unknown_km2"] for zone in zones)
        unproven = unknown or self.unassessed or any(each.hollow or each.drawing.truncated for each in maps)
        columns = ["receiver", "criterion", "azimuth_deg", "distance_km", "truncated"]
        buffers = (
            pd.concat([each.buffers() for each in maps], ignore_index=True) if maps else pd.DataFrame(columns=columns)
        )
        # Inside its own zone, a receiver's pass without the candidate would read as a pass with it.
        receivers = [
            replace(each, verdict=None, margin_db=None) if each.verdict == "pass" else each
            for each in existing.markers()
        ]
        return self.result(
            "exceeds" if widest or full else "unknown" if unproven else "pass",
            self._answer(zones, full, unknown, bool(unproven)),
            {
                "receivers": existing.entries,
                "zones": entries,
                **found,
                **({"skipped": self.skipped} if self.skipped else {}),
            },
            {
                "buffer_km": max((zone.buffer_km for zone in zones if zone.buffer_km is not None), default=None),
                "area_km2": found["merged_area_km2"],
            },
            tables=tables | existing.tables() | {"buffers": buffers},
            zones=zones,
            markers=receivers + markers_of(self.study.emitters, "emitter"),
            charts=[each.chart(rank) for rank, each in enumerate(widest[:MAX_BUFFER_CHARTS], 1)],
            links=[self._buffer_link(each) for each in widest[:1]] + existing.worst_links(),
            area=self.layout.area,
        )

    def _sweep(self, entrants: list[NewEntrant], scheduler: Scheduler) -> list[_Map]:
        drawings = self.drawings([self.extents[each.receiver.id] for each in entrants])
        maps, tasks, owners = [], [], []
        for entrant, drawing in zip(entrants, drawings, strict=True):
            criteria = len(entrant.receiver.protection.criteria())
            maps.append(_Map(entrant, drawing, np.zeros((criteria, AZIMUTHS)), np.zeros(AZIMUTHS, bool)))
            max_power_dbw = entrant.max_power_dbw(self.env)
            for sector in drawing.grid.sectors(CELLS_PER_TASK):
                tasks.append(SectorTask(entrant, max_power_dbw, drawing.extent, sector))
                owners.append(maps[-1])

        def take(index: int, outcome: tuple[CellResults, Floats, Bools] | None) -> None:
            if outcome is not None:
                self.take(owners[index].drawing, outcome[0])
                owners[index].add(*outcome)

        scheduler.each("Sectors", partial(sweep_sector, self.env), tasks, take)
        return maps

    def _warn(self, maps: list[_Map], zones: list[Zone], full: list[str]) -> None:
        if full:
            self.warnings.append(
                f"The existing emitters alone exceed the limit at {listed(full)}, so no zone is drawn there."
            )
        if cut := [zone.id for zone in zones if zone.truncated and zone.buffer_km is not None]:
            self.warnings.append(
                f"The zone around {listed(cut)} is truncated: it reaches the edge of the grid or may lie beyond it, "
                "so its buffer is a lower bound. Widen the grid."
            )
        if unknown := [zone.id for zone in zones if zone.details["unknown_km2"]]:
            self.warnings += [] if self.paths_by_model["none"] else [UNKNOWN_LIMIT.format(listed(unknown))]
        if self.unassessed:
            self.warnings.append(f"No cell of the area is within radius_km of {listed(self.unassessed)}: not assessed.")
        if hollow := [each.entrant.receiver.id for each in maps if each.hollow]:
            self.warnings.append(
                f"Near {listed(hollow)} some cells pass only because the pulses saturate the receiver. A weaker signal "
                "from there, as from a side lobe, would exceed, and so would a ring farther out that a small or coarse "
                "grid can miss. The raster max_eirp_dbw allows for this."
            )
        for each, zone in zip(maps, zones, strict=True):
            self.warnings += each.entrant.coupling.caveats
            bound_m = self._bound_m(each.entrant)
            if bound_m is not None and bound_m < USEFUL_BOUND_M:
                zone.details["proven_clear_beyond_km"] = math.ceil(bound_m / 100) / 10
        if self.study.needs_terrain and not self.env.terrain.is_flat:
            self.assumptions.append(
                "Ground outside the grid is not assessed: a summit beyond it may still see the receiver."
            )

    def _answer(self, zones: list[Zone], full: list[str], unknown: bool, unproven: bool) -> str:
        sentences = []
        if full:
            sentences.append(
                f"The existing emitters alone exceed the limit at {listed(full)}: no new emitter fits there."
            )
        if drawn := [zone for zone in zones if zone.area_km2]:
            widest = max(drawn, key=lambda zone: zone.buffer_km or 0.0)
            buffer = buffer_text(widest.buffer_km or 0.0, widest.truncated)
            if len(zones) == 1:
                sentences.append(
                    f"The candidate exceeds the limit over {'at least ' * widest.truncated}{widest.area_km2:,.1f} km² "
                    f"around {widest.id}, and the buffer is {buffer}."
                )
            else:
                sentences.append(
                    f"The candidate exceeds the limit around {len(drawn):,} of {counted(len(zones), 'receiver')}. "
                    f"The widest buffer is {buffer}, around {widest.id}."
                )
            sentences.append(f"It is set by {widest.criterion}{consequence(widest.criterion)}.")
        elif zones and not unknown:
            cut = ", but it may exceed elsewhere: see the warnings" if unproven else ""
            sentences.append(f"The candidate passes in every cell mapped{cut}.")
        if unknown:
            sentences.append("In part of the map the verdict is unknown.")
        return " ".join(sentences) or "No path from the area to a receiver was mapped."

    def _buffer_link(self, widest: _Map) -> LinkDetail:
        grid, receiver = widest.drawing.grid, widest.entrant.receiver
        lat, lon = grid.unproject(*grid.centres_m(np.array([widest.farthest[1]])))
        there = placed(self.candidate, float(lat[0]), float(lon[0]), float(self.env.terrain.ground_m(lat, lon)[0]))
        return link_detail(
            self.env, there, receiver, fixed_links(self.env, receiver, EmitterSet([there])), 0, "buffer-link"
        )
