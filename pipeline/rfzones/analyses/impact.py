"""`impact`: where would this kind of receiver, at this height, fail?"""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import shapely

from rfzones.analyses import workload
from rfzones.analyses.base import markers_of, number
from rfzones.analyses.deciding.what_if import WhatIf
from rfzones.analyses.link_details import aggregate_link, by_the_edge
from rfzones.analyses.maps import TILE_SIDE, MapAnalysis, ZoneMap, zone_entry
from rfzones.analyses.sentences import maps as say
from rfzones.analyses.sentences.counts import counted
from rfzones.analyses.sentences.deciding import WORST_PLACE
from rfzones.analyses.sentences.verdicts import unknown_limit
from rfzones.analyses.sites import WORST_LINKS_SHOWN, band_of, criterion_of, link_columns
from rfzones.arrays import Ints
from rfzones.engine.links.aggregate import assess
from rfzones.engine.links.bounds import strongest_w
from rfzones.engine.maps.beyond import search
from rfzones.engine.maps.cell_state import CellState
from rfzones.engine.maps.cells import CellResults
from rfzones.engine.maps.coarse_sum import BLOCK_CELLS
from rfzones.engine.maps.impact_sweep import ImpactScenario
from rfzones.engine.maps.scenario import Scenario
from rfzones.engine.maps.zoom import worst_cell, worst_place
from rfzones.engine.running.scheduler import Scheduler
from rfzones.engine.sites import EmitterSet, placed
from rfzones.geo.extent import MapExtent
from rfzones.geo.geodesy import inverse
from rfzones.outputs.result import LinkDetail, Marker, ResultContent

ALL_PATHS_UP_TO = 5_000_000  # a study this small skips nothing
FEWEST_FOR_A_COARSE_SUM = 16  # emitters
COARSE_TILE_SIDE, MOST_BLOCK_PATHS = 500, 12_000_000  # a tile holds every emitter's power in each of its blocks
WORST_PLACE_EMITTERS = 10
PATHS_CHECKED = 200_000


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
        rows = np.array(self.order) + 1
        self.scenario = ImpactScenario(
            env=self.env, whole=self.whole, receiver=self.receiver, emitter_set=self.emitter_set, numbers=rows
        )
        self.extents = self._fitted() if layout.fits_zone else layout.shared(self.emitter_set)
        self.size = [counted(len(self.emitter_set), "emitter")]
        points = self.accept(self.extents)
        self.paths = len(self.emitter_set) * sum(each.grid.size for each in self.extents)
        self.squared = layout.settings.reach == "radius"
        lat, lon = (np.concatenate(each) for each in zip(*points, strict=True))
        # Paths within a square stay on the map; others may leave it, and are checked more thinly.
        every = max(len(lat) * len(self.emitter_set) // PATHS_CHECKED, 1)
        ends = (lat[::every], lon[::every]) if study.needs_terrain and not self.squared else (lat[:0], lon[:0])
        self.require_terrain([(each.position, *ends) for each in self.emitter_set.emitters], (lat, lon))

    def _fitted(self) -> list[MapExtent]:
        """A rectangle round one site's zone; for several sites, squares that hold the zone of them all."""
        layout, lat, lon = self.layout, self.emitter_set.lat, self.emitter_set.lon
        if np.ptp(lat) == np.ptp(lon) == 0:
            return [self.fitted(self.scenario, layout.frame_at(self.emitter_set.emitters[0].position))]
        found = search(self.scenario, layout.frame_for(lat, lon), None).cells
        layout.radius_m = float((found[:, 3] + 3 * found[:, 2]).max(initial=0)) + 10 * layout.settings.resolution_m
        return [layout.within_terrain(each, self.emitter_set) for each in layout.shared(self.emitter_set)]

    @property
    def _skips_paths(self) -> bool:
        return self.squared or (self.paths > ALL_PATHS_UP_TO and len(self.emitter_set) > 1)

    @property
    def _sums_coarsely(self) -> bool:
        many = self._skips_paths and len(self.emitter_set) >= FEWEST_FOR_A_COARSE_SUM
        on_ground = self.study.needs_terrain and self.receiver.position.above_ground
        return many and on_ground and not (self.squared or self.env.exact)

    @property
    def _square_m(self) -> float | None:
        return self.layout.radius_m if self.squared else None

    @property
    def _tile_side(self) -> int:
        """Rays to a tile start at the emitter, so large tiles waste less of them."""
        if not self._sums_coarsely:
            return TILE_SIDE
        return min(COARSE_TILE_SIDE, round(BLOCK_CELLS * (MOST_BLOCK_PATHS / len(self.emitter_set)) ** 0.5))

    def _within_reach(self, scheduler: Scheduler) -> ImpactScenario:
        if not self._skips_paths:
            return self.scenario
        bounds_w = scheduler.map("Bounds", strongest_w, self.scenario.pairs)
        return replace(self.scenario.within_reach(bounds_w, self._square_m), coarse_sum=self._sums_coarsely)

    def _outside(self, extent: MapExtent) -> ImpactScenario | None:
        """What is searched for beyond a map: its own emitters, unless the study asks about an area alone."""
        if self.layout.maps_whole_area:
            return None
        if len(self.extents) == 1:
            return self.scenario
        own = np.flatnonzero(
            shapely.intersects_xy(extent.shape, *extent.grid.project(self.emitter_set.lat, self.emitter_set.lon))
        )
        return self._of_some(own)

    def own_work(self) -> workload.Workload:
        """From a sample of the emitters, each louder by the number that it stands for, so that it reaches as far."""
        emitters, mobile = self.emitter_set.emitters, self.receiver.position
        sample = [emitters[row] for row in workload.sampled_rows(len(emitters))]
        stands_for, reaches_m = len(emitters) / len(sample), [np.inf] * len(sample)
        if self._skips_paths:
            louder = [replace(each, eirp_dbw=each.eirp_dbw + 10 * np.log10(stands_for)) for each in sample]
            few = replace(self.scenario, emitter_set=EmitterSet(louder))
            reach = few.within_reach(list(map(strongest_w, few.pairs)), self._square_m).reach
            assert reach is not None
            reaches_m = reach.distance_m.tolist()
        sweeps_s = sum(
            workload.sweep_s(self.env, each.position, mobile, extent, self.whole, reach_m)
            for each, reach_m in zip(sample, reaches_m, strict=True)
            for extent in self.extents
        )
        sums = workload.Workload(stands_for * sweeps_s)
        return workload.maps(self.extents) + (workload.coarsely(sums, self.whole) if self._sums_coarsely else sums)

    def run(self, scheduler: Scheduler) -> ResultContent:
        scenario = self._within_reach(scheduler)
        worst: list[tuple[float, float, int, int]] = []
        dominated, covered = np.zeros(len(self.emitter_set) + 1, int), np.zeros(len(self.extents), int)

        def note(number: int, results: CellResults) -> None:
            covered[number] += len(results.index)
            worst.append((*worst_cell(results), number))
            numbers = np.nan_to_num(results.rasters["dominant_emitter"][results.exceeds]).astype(int)
            dominated[:] += np.bincount(numbers, minlength=len(dominated))

        maps = self.sweep(scheduler, [scenario] * len(self.extents), self.extents, note, self._tile_side)
        self.check(scheduler, maps, [self._outside(each) for each in self.extents])
        zones = [each.zone("impact" if len(maps) == 1 else f"impact-{rank}") for rank, each in enumerate(maps, 1)]
        unknown_km2, truncated = (
            sum(zone.details["unknown_km2"] for zone in zones),
            any(zone.truncated for zone in zones),
        )
        skipped = self._warn(scenario, bool(unknown_km2), int(covered.sum()))
        found, tables = self.overview(maps, zones)
        _, _, cell, which = min(worst)
        entry, parts = self._worst(maps[which], cell)
        if exceeds := any(zone.area_km2 for zone in zones):
            zones[which].criterion = entry["criterion"]
            zones[which].details |= {"band": entry["band"]} if "band" in entry else {}
        found |= {"skipped": skipped} if skipped else {}
        return self.result(
            "exceeds" if exceeds else "unknown" if unknown_km2 or truncated else "pass",
            say.impact_answer(truncated, found["merged_area_km2"], unknown_km2, entry),
            {"zones": [zone_entry(zone) for zone in zones], "worst": entry, **found},
            {"area_km2": found["merged_area_km2"], "least_margin_db": entry["margin_db"], "worst_pdc": entry["pdc"]},
            tables=tables | {"emitters": self._emitter_table(dominated[1:]), "links": parts["table"]},
            zones=zones,
            markers=[*markers_of(self.study.emitters, "emitter"), parts["marker"]],
            links=parts["links"] or self._edge_links(maps[which]),
            area=self.layout.area,
            regions={each.name: each.geometry for each in self.regions},
        )

    def _warn(self, scenario: ImpactScenario, unknown: bool, covered: int) -> list[str]:
        """Returns what was skipped."""
        self.warnings += scenario.coupling.caveats
        squared, paths = scenario.reach is not None and scenario.reach.squared.any(), covered * len(self.emitter_set)
        if unknown and not (squared or self.paths_by_model["none"]):
            self.warnings.append(unknown_limit("this receiver"))
        if not (left_out := paths - self.paths_by_model.total()):
            return []
        if not squared:
            return [(say.by_blocks if scenario.coarse_sum else say.negligible)(left_out, paths)]
        skipped, warning = say.beyond_radius(left_out, (self.layout.radius_m or 0.0) / 1000)
        self.warnings.append(warning)
        return [skipped]

    def _worst(self, drawn: ZoneMap, cell: int) -> tuple[dict[str, Any], dict[str, Any]]:
        """The worst cell's entry in the summary; and the marker, links and table of links of its worst place."""
        lat, lon, _ = worst_place(self._strongest_in(drawn, cell), drawn.grid, cell)
        value = {name: number(raster.ravel()[cell], 6) for name, raster in drawn.rasters.items()}
        there = placed(self.receiver, lat, lon, float(self.env.terrain.ground_m(lat, lon)[0]))
        emitter_set = self.emitter_set
        if self.squared:
            near = inverse(lat, lon, emitter_set.lat, emitter_set.lon)[0] <= 1.5 * (self.layout.radius_m or 0)
            emitter_set = EmitterSet([each for each, kept in zip(emitter_set.emitters, near, strict=True) if kept])
        aggregate = assess(replace(self.env, allows_gaps=True), emitter_set, there)
        if len(emitter_set):
            self.deciding.at_link(WhatIf.of(aggregate, emitter_set.emitters), WORST_PLACE, "zone")
        rank = np.argsort(np.nan_to_num(aggregate.alone_db), kind="stable")
        dominant = value["dominant_emitter"]
        entry: dict[str, Any] = {
            "lat": round(lat, 6),
            "lon": round(lon, 6),
            "margin_db": value["margin_db"],
            "headroom_db": value["headroom_db"],
            "criterion": criterion_of(aggregate.judgement),
            **({"band": band} if (band := band_of(aggregate.judgement)) else {}),
            "pdc": value.get("pdc"),
            "degradation_db": value.get("degradation_db"),
            "dominant_emitter": dominant and self.study.emitters[int(dominant) - 1].id,
        }
        columns = link_columns(aggregate)
        ids = {"emitter": [each.id for each in emitter_set.emitters], "receiver": "worst point"}
        verdicts: dict[int, Any] = {CellState.PASSES: "pass", CellState.EXCEEDS: "exceeds"}
        return entry, {
            "marker": Marker(
                "Worst point",
                "worst",
                lat,
                lon,
                verdicts.get(drawn.state.ravel()[cell], "unknown"),
                entry["margin_db"],
            ),
            "table": pd.DataFrame(ids | columns | {"margin_alone_db": aggregate.alone_db})
            .iloc[rank]
            .reset_index(drop=True),
            "links": [
                aggregate_link(self.env, emitter_set.emitters[index], aggregate, index, f"link-{place}")
                for place, index in enumerate(rank[:WORST_LINKS_SHOWN].tolist(), 1)
                if aggregate.links.paths.model[index] and aggregate.links.distance_m[index] >= 1
            ],
        }

    def _edge_links(self, drawn: ZoneMap) -> list[LinkDetail]:
        """Where the worst place is the emitter's own, the link that sets the buffer tells more."""
        if drawn.farthest is None:
            return []
        lat, lon = drawn.edge_place
        there = placed(self.receiver, lat, lon, float(self.env.terrain.ground_m(lat, lon)[0]))
        aggregate = assess(replace(self.env, allows_gaps=True), self.emitter_set, there)
        index = int(np.argmin(np.nan_to_num(aggregate.alone_db)))
        return [
            by_the_edge(aggregate_link(self.env, self.emitter_set.emitters[index], aggregate, index, "buffer-link"))
        ]

    def _strongest_in(self, drawn: ZoneMap, cell: int) -> Scenario:
        """The few emitters that decide where in a cell it is worst."""
        if len(self.emitter_set) <= WORST_PLACE_EMITTERS:
            return drawn.scenario
        lat, lon = (float(each[0]) for each in drawn.grid.unproject(*drawn.grid.centres_m(np.array([cell]))))
        there = placed(self.receiver, lat, lon, float(self.env.terrain.ground_m(lat, lon)[0]))
        alone_db = assess(replace(self.env, allows_gaps=True), self.emitter_set, there).link_headroom_db(alone=True)
        return self._of_some(
            np.sort(np.argsort(np.nan_to_num(alone_db, neginf=0), kind="stable")[:WORST_PLACE_EMITTERS])
        )

    def _of_some(self, rows: Ints) -> ImpactScenario:
        emitter_set = EmitterSet([self.emitter_set.emitters[each] for each in rows.tolist()])
        return replace(self.scenario, emitter_set=emitter_set, numbers=self.scenario.numbers[rows])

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
