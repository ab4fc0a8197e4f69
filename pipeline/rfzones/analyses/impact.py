"""`impact`: where would this kind of receiver, at this height, fail?"""

import math
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from rfzones.analyses.base import counted, markers_of, number
from rfzones.analyses.link_details import link_detail
from rfzones.analyses.maps import CELLS_PER_TASK, MapAnalysis, ZoneRasters, placed, zone_entry
from rfzones.analyses.sites import UNKNOWN_LIMIT, WORST_LINKS_SHOWN, consequence, criterion_of, link_columns
from rfzones.engine.links.aggregate import aggregate_of
from rfzones.engine.links.budget import BOUND_DISTANCES_M, links_at, strongest_w
from rfzones.engine.maps.cell_state import CellState
from rfzones.engine.maps.cells import CellResults
from rfzones.engine.maps.impact_sweep import (
    NEGLIGIBLE_SHARE,
    ImpactScenario,
    limit_share,
    sweep_part,
)
from rfzones.engine.running.scheduler import Scheduler
from rfzones.engine.sites import EmitterSet
from rfzones.geo.extent import MapExtent
from rfzones.geo.geodesy import inverse
from rfzones.geo.grid import Sector, Tile
from rfzones.outputs.result import Marker, ResultContent, Zone

ALL_PATHS_UP_TO = 5_000_000  # a study this small skips nothing
EVERYWHERE_UP_TO = 50_000_000  # paths over terrain; past this `reach: auto` keeps to each emitter's own square
PATHS_CHECKED = 200_000
TILE_SIDE = 320


class Impact(MapAnalysis):
    def prepare(self) -> None:
        study, layout = self.study, self.lay_out()
        assert study.receiver is not None
        self.receiver = study.receiver
        # One fixed order makes the sums the same, to the bit, however the emitters were listed.
        self.order = sorted(
            range(len(study.emitters)),
            key=lambda row: (study.emitters[row].system or "", study.emitters[row].id),
        )
        self.emitter_set = EmitterSet([study.emitters[row] for row in self.order])
        self.extents = layout.shared(self.emitter_set)
        self.size = [counted(len(self.emitter_set), "emitter")]
        points = self.accept(self.extents)
        self.paths = len(self.emitter_set) * sum(each.grid.size for each in self.extents)
        costly = study.needs_terrain and self.paths > EVERYWHERE_UP_TO and len(self.emitter_set) > 1
        self.squared = layout.settings.reach == "radius" or (
            layout.settings.reach == "auto" and costly and bool(layout.radius_m)
        )
        lat, lon = (np.concatenate(each) for each in zip(*points, strict=True))
        # Paths within a square stay on the map; others may leave it, and are checked more thinly.
        every = max(len(lat) * len(self.emitter_set) // PATHS_CHECKED, 1)
        ends = (lat[::every], lon[::every]) if study.needs_terrain and not self.squared else (lat[:0], lon[:0])
        self.require_terrain([(each.position, *ends) for each in self.emitter_set.emitters], (lat, lon))

    def _scenario(self, scheduler: Scheduler) -> ImpactScenario:
        emitter_set, count = self.emitter_set, len(self.emitter_set)
        reach_m, squared, bounds_w = np.full(count, np.inf), np.zeros(count, bool), None
        if (self.paths > ALL_PATHS_UP_TO and count > 1) or self.squared:
            bound = partial(
                strongest_w,
                self.env,
                receiver=self.receiver,
                receiver_moves=True,
            )
            bounds_w = np.stack(scheduler.map("Bounds", bound, emitter_set.emitters), axis=1)
            coupling, room = emitter_set.coupling(self.receiver.protection), self.receiver.protection.room({})
            by_distance_w = bounds_w.transpose(0, 2, 1)
            negligible = limit_share(coupling.load(by_distance_w, 0 * by_distance_w), room) <= NEGLIGIBLE_SHARE / count
            reach_m = np.where(negligible.any(axis=0), BOUND_DISTANCES_M[negligible.argmax(axis=0)], np.inf)
        if self.squared and self.layout.radius_m:
            squared = reach_m > self.layout.radius_m
            reach_m = np.where(squared, self.layout.radius_m, reach_m)
        return ImpactScenario(
            self.env, self.receiver, emitter_set, np.array(self.order) + 1, reach_m, squared, bounds_w
        )

    def run(self, scheduler: Scheduler) -> ResultContent:
        scenario, drawings = self._scenario(scheduler), self.drawings(self.extents)
        tasks = [(extent, part) for extent in self.extents for part in _parts(extent)]
        owners = {id(each.extent): each for each in drawings}
        worst: list[tuple[float, float, int, int]] = []
        farthest_m: dict[int, float] = {}
        dominated = np.zeros(len(self.emitter_set) + 1, int)
        covered = 0

        def take(index: int, patch: CellResults | None) -> None:
            nonlocal covered, dominated
            if patch is None:
                return
            drawing = owners[id(tasks[index][0])]
            self.take(drawing, patch)
            covered += len(patch.index)
            worst.append((*_worst_cell(patch), drawings.index(drawing)))
            exceeding = patch.state == CellState.EXCEEDS
            numbers = np.nan_to_num(patch.rasters["dominant_emitter"][exceeding]).astype(int)
            dominated += np.bincount(numbers, minlength=len(dominated))
            reach_m = np.hypot(*drawing.grid.centres_m(patch.index[exceeding])).max(initial=-math.inf)
            farthest_m[id(drawing)] = max(farthest_m.get(id(drawing), 0.0), reach_m + drawing.grid.resolution_m / 2)

        scheduler.each("Tiles", partial(sweep_part, scenario), tasks, take)
        zones = [self._zone(each, rank, farthest_m.get(id(each), 0.0)) for rank, each in enumerate(drawings, 1)]
        skipped = self._warn(scenario, zones, covered)
        found, tables = self.overview(zones)
        _, _, cell, which = min(worst)
        entry, parts = self._worst(drawings[which], cell)
        unknown_km2 = sum(zone.details["unknown_km2"] for zone in zones)
        exceeds = any(zone.area_km2 for zone in zones)
        for zone in zones:
            zone.criterion = entry["criterion"] if zone is zones[which] and exceeds else None
        tables["emitters"] = self._emitter_table(dominated[1:])
        return self.result(
            "exceeds" if exceeds else "unknown" if unknown_km2 or any(zone.truncated for zone in zones) else "pass",
            self._answer(zones, found["merged_area_km2"], unknown_km2, entry),
            {
                "zones": [zone_entry(zone) for zone in zones],
                "worst": entry,
                **found,
                **({"skipped": skipped} if skipped else {}),
            },
            {
                "area_km2": found["merged_area_km2"],
                "least_margin_db": entry["margin_db"],
                "worst_pdc": entry["pdc"],
            },
            tables=tables | {"links": parts["table"]},
            zones=zones,
            markers=[*markers_of(self.study.emitters, "emitter"), parts["marker"]],
            links=parts["links"],
            area=self.layout.area,
        )

    def _zone(self, drawing: ZoneRasters, rank: int, farthest_m: float) -> Zone:
        """Only a map centred on its emitter has a buffer."""
        grid, name = drawing.grid, "impact" if len(self.extents) == 1 else f"impact-{rank}"
        if grid.projection == "aeqd" and (farthest_m or not drawing.area_km2(CellState.UNKNOWN)):
            return drawing.zone(name, math.ceil(farthest_m) / 1000, (grid.lat, grid.lon), None)
        return drawing.zone(name, None, None, None)

    def _warn(self, scenario: ImpactScenario, zones: list[Zone], covered: int) -> list[str]:
        """Returns what was skipped."""
        self.warnings += scenario.coupling.caveats
        if any(zone.truncated for zone in zones):
            self.warnings.append(
                "The zone is truncated: it reaches the edge of the grid or may lie "
                "beyond it. Widen the grid to see it all."
            )
        skipped, unknown = [], any(zone.details["unknown_km2"] for zone in zones)
        left_out = covered * len(self.emitter_set) - self.paths_by_model.total()
        if left_out and scenario.squared.any():
            skipped.append(f"{counted(left_out, 'path')} longer than radius_km were bounded instead of computed.")
            self.warnings.append(
                "Each emitter is followed only over its own square, to "
                f"{self.layout.settings.radius_km:g} km. A cell that "
                "the emitters beyond could tip is shown as unknown, and margins "
                "leave them out. Set grid.reach: everywhere "
                "to compute every path."
            )
        elif left_out:
            skipped.append(
                f"{counted(left_out, 'path')} of {covered * len(self.emitter_set):,} were "
                "bounded instead of computed: in any cell "
                f"they add at most {NEGLIGIBLE_SHARE:.1%} of a limit together, and a "
                "cell that this could tip is shown as exceeding."
            )
        if unknown and not (scenario.squared.any() or self.paths_by_model["none"]):
            self.warnings.append(UNKNOWN_LIMIT.format("this receiver"))
        return skipped

    def _worst(self, drawing: ZoneRasters, cell: int) -> tuple[dict[str, Any], dict[str, Any]]:
        """The worst cell's entry in the summary, and its marker, links and table of links."""
        lat, lon = (float(part[0]) for part in drawing.grid.unproject(*drawing.grid.centres_m(np.array([cell]))))
        value = {name: number(raster.ravel()[cell], 6) for name, raster in drawing.rasters.items()}
        there = placed(self.receiver, lat, lon, float(self.env.terrain.ground_m(lat, lon)[0]))
        emitter_set = self.emitter_set
        if self.squared:
            near = inverse(lat, lon, emitter_set.lat, emitter_set.lon)[0] <= 1.5 * (self.layout.radius_m or 0)
            emitter_set = EmitterSet([each for each, kept in zip(emitter_set.emitters, near, strict=True) if kept])
        station = aggregate_of(there, emitter_set, links_at(self.env, there, emitter_set))
        rank = np.argsort(np.nan_to_num(station.alone_db), kind="stable")
        dominant = value["dominant_emitter"]
        entry: dict[str, Any] = {
            "lat": round(lat, 6),
            "lon": round(lon, 6),
            "margin_db": value["margin_db"],
            "criterion": criterion_of(station.judgement),
            "pdc": value.get("pdc"),
            "degradation_db": value.get("degradation_db"),
            "dominant_emitter": dominant and self.study.emitters[int(dominant) - 1].id,
        }
        columns = link_columns(station.links, station.coupling.rejection_db)
        ids = {"emitter": [each.id for each in emitter_set.emitters], "receiver": "worst point"}
        verdicts: dict[int, Any] = {CellState.PASSES: "pass", CellState.EXCEEDS: "exceeds"}
        return entry, {
            "marker": Marker(
                "Worst point",
                "worst",
                lat,
                lon,
                verdicts.get(drawing.state.ravel()[cell], "unknown"),
                entry["margin_db"],
            ),
            "table": pd.DataFrame(ids | columns | {"margin_alone_db": station.alone_db})
            .iloc[rank]
            .reset_index(drop=True),
            "links": [
                link_detail(self.env, emitter_set.emitters[index], there, station.links, index, f"link-{place}")
                for place, index in enumerate(rank[:WORST_LINKS_SHOWN].tolist(), 1)
                if station.links.paths.model[index] and station.links.distance_m[index] >= 1
            ],
        }

    def _emitter_table(self, dominated_cells: np.ndarray) -> pd.DataFrame:
        emitters = self.study.emitters
        return pd.DataFrame(
            {
                "number": np.arange(1, len(emitters) + 1),
                "id": [each.id for each in emitters],
                "lat": [each.position.lat for each in emitters],
                "lon": [each.position.lon for each in emitters],
                "frequency_mhz": [each.frequency_mhz for each in emitters],
                "eirp_dbw": [each.eirp_dbw for each in emitters],
                "dominant_km2": dominated_cells * (self.layout.settings.resolution_m / 1000) ** 2,
            }
        )

    def _answer(self, zones: list[Zone], area_km2: float, unknown_km2: float, worst: dict[str, Any]) -> str:
        at_least = "at least " if any(zone.truncated for zone in zones) else ""
        if area_km2:
            answer = (
                f"The receiver's limit is exceeded over {at_least}{area_km2:,.1f} km²{consequence(worst['criterion'])}."
            )
        else:
            answer = (
                "No cell is shown to exceed the limit." if unknown_km2 else "The receiver passes in every cell mapped."
            )
        if worst["margin_db"] is not None:
            answer += f" The least margin is {worst['margin_db']:.1f} dB, at {worst['lat']:.4f}, {worst['lon']:.4f}."
        return answer + (f" Over {unknown_km2:,.1f} km² the verdict is unknown." if unknown_km2 else "")


def _parts(extent: MapExtent) -> list[Tile] | list[Sector]:
    """Sectors where the paths radiate from the middle, and otherwise tiles: four or more, to share out."""
    grid = extent.grid
    if grid.projection == "aeqd":
        return grid.sectors(CELLS_PER_TASK)
    return grid.tiles(min(TILE_SIDE, max(math.ceil(math.sqrt(grid.size / 4)), 16)))


def _worst_cell(patch: CellResults) -> tuple[float, float, int]:
    """The least margin, where unknown counts as zero, and among equals the most power; then the cell."""
    margin_db = np.nan_to_num(patch.rasters["margin_db"])
    weakness_db = np.where(
        margin_db == margin_db.min(), -np.nan_to_num(patch.rasters["received_power_dbw"], nan=-1e9), np.inf
    )
    place = int(weakness_db.argmin())
    return float(margin_db[place]), float(weakness_db[place]), int(patch.index[place])
