"""What the two map analyses share: putting a map's parts together, checking it, and areas by region."""

import math
from collections.abc import Callable, Sequence
from functools import partial, reduce
from typing import Any

import numpy as np
import pandas as pd
import shapely

from rfzones.analyses.base import Analysis, number
from rfzones.analyses.sentences import maps as say
from rfzones.analyses.sentences.counts import tally
from rfzones.arrays import Floats
from rfzones.engine.maps.audit import Audit, audited, drawn
from rfzones.engine.maps.beyond import Beyond, search
from rfzones.engine.maps.cell_state import CellState
from rfzones.engine.maps.cells import CellResults
from rfzones.engine.maps.scenario import Scenario, sweep_part
from rfzones.engine.maps.zoom import Spot, exceeding_near, farthest_place, outermost
from rfzones.engine.running.scheduler import Scheduler
from rfzones.engine.running.spool import Spool, strips
from rfzones.geo.extent import MapExtent
from rfzones.geo.grid import Grid, Sector, Tile
from rfzones.inputs.study.grids import Layout, regions_of
from rfzones.outputs.gis.polygons import area_km2, assessed_geometry, merged_geometry
from rfzones.outputs.result import Zone
from rfzones.properties import cached_property

CELLS_PER_TASK = 65_000
TILE_SIDE = 320
MOST_RASTERS = 7
RELEASE_EVERY_CELLS = 1_000_000
OUTLINE_SAMPLES = 300  # along the side of a map, for the check of terrain


class ZoneMap:
    """One map as it fills in. Its parts may come in any order."""

    def __init__(self, scenario: Scenario, extent: MapExtent, spool: Spool) -> None:
        self.scenario, self.extent, self.grid, self._spool = scenario, extent, extent.grid, spool
        self.state = spool.array(self.grid.shape, np.uint8)
        self.rasters: dict[str, Floats] = {}
        self.touches_edge = False
        self.outermost = np.empty(0, int)  # the exceeding cells that may set the buffer
        self.unknown_to_m = 0.0  # the farthest cell that is unknown for want of a limit
        self.farthest: Spot | None = None
        self.beyond: Beyond | None = None  # None where nothing outside the map was searched
        self.audit = Audit()
        self._areas_km2: dict[CellState, list[float]] = {CellState.EXCEEDS: [], CellState.UNKNOWN: []}
        self._held_cells = 0

    def add(self, results: CellResults, touches_edge: bool) -> None:
        self.state.ravel()[results.index] = results.state
        for name, values in results.rasters.items():
            self._raster(name).ravel()[results.index] = values
        self.touches_edge |= touches_edge
        if self.is_centred:
            self.outermost = np.append(self.outermost, outermost(self.grid, results.index[results.exceeds]))
            unknown_m = self.grid.distances_m(results.index[results.undefined])[1]
            self.unknown_to_m = max(self.unknown_to_m, float(unknown_m.max(initial=0)))
        for state, areas_km2 in self._areas_km2.items():
            areas_km2.append(self.grid.area_km2(results.index[results.state == state]))
        self._held_cells += len(results.index)
        if self._held_cells > RELEASE_EVERY_CELLS:
            self._held_cells = 0
            self._spool.release()

    def _raster(self, name: str) -> Floats:
        if name not in self.rasters:
            self.rasters[name] = self._spool.array(self.grid.shape, np.float32)
            for rows in strips(self.grid.shape):
                self.rasters[name][rows] = np.nan
        return self.rasters[name]

    def area_km2(self, state: CellState) -> float:
        return float(f"{math.fsum(self._areas_km2[state]):.8g}")

    @property
    def is_centred(self) -> bool:
        """Whether it has one site to measure a buffer from."""
        return self.grid.projection == "aeqd"

    @property
    def buffer_m(self) -> float | None:
        """To the farthest place that exceeds, and half a cell more."""
        if self.farthest is None:
            return None if self.area_km2(CellState.UNKNOWN) or not self.is_centred else 0.0
        return float(math.ceil(self.farthest.distance_m + self.grid.resolution_m / 2))

    @cached_property
    def edge_place(self) -> tuple[float, float]:
        """The latitude and longitude that stand for the zone's far edge."""
        assert self.farthest is not None
        return exceeding_near(self.scenario, self.grid, self.farthest, self.outermost)

    @property
    def truncated(self) -> bool:
        """Whether the buffer and the area are only lower bounds."""
        return self.goes_on or self.is_ringed_by_unknown

    @property
    def is_ringed_by_unknown(self) -> bool:
        return self.farthest is not None and self.unknown_to_m > (self.buffer_m or 0.0) + self.grid.resolution_m

    @property
    def goes_on(self) -> bool:
        """Whether ground outside the map may fail."""
        if self.touches_edge or self.beyond is None:
            return self.touches_edge
        return self.beyond.found or (self.buffer_m or 0.0) > self.beyond.searched_to_m

    def zone(self, zone_id: str, criterion: str | None = None) -> Zone:
        self._spool.release()
        searched_to_m = self.extent.all_round_m if self.is_centred else None
        if self.beyond is not None and not self.touches_edge:
            searched_to_m = max(self.beyond.searched_to_m, searched_to_m or 0.0)
        details = {
            "unknown_km2": self.area_km2(CellState.UNKNOWN),
            "resolution_m": self.grid.resolution_m,
            "searched_to_km": None if searched_to_m is None else math.floor(searched_to_m) / 1000,
        }
        if self.unknown_to_m:
            details["unknown_to_km"] = math.ceil(self.unknown_to_m) / 1000
        rasters, buffer_m = dict(sorted(self.rasters.items())), self.buffer_m
        figures = (self.area_km2(CellState.EXCEEDS), self.truncated, buffer_m and buffer_m / 1000)
        centre = (self.grid.lat, self.grid.lon) if self.is_centred else None
        return Zone(zone_id, self.grid, self.state, rasters, *figures, centre, criterion, details)


def zone_entry(zone: Zone) -> dict[str, Any]:
    """A zone in summary.json. Writing the files adds `rasters`."""
    keys = ("id", "buffer_km", "area_km2", "truncated", "criterion")
    return {key: getattr(zone, key) for key in keys} | zone.details


def _audit_entry(audit: Audit) -> dict[str, Any]:
    entry = {"points": audit.points, "false_passes": audit.false_passes, "worst_db": number(audit.worst_db)}
    if audit.margin_errors_db:
        high_db = np.maximum(np.percentile(audit.margin_errors_db, [95, 100]), 0)
        entry |= {"margin_too_high_95_db": number(high_db[0]), "margin_too_high_worst_db": number(high_db[1])}
    return entry


def _call(task: Callable[[], Any]) -> Any:
    return task()


def _parts(grid: Grid, tile_side: int) -> Sequence[Tile | Sector]:
    """Sectors where the paths radiate from the middle, and otherwise tiles: four or more, to share out."""
    if grid.projection == "aeqd":
        return grid.sectors(CELLS_PER_TASK)
    return grid.tiles(min(tile_side, max(math.ceil(math.sqrt(grid.size / 4)), 16)))


class MapAnalysis(Analysis):
    def lay_out(self) -> Layout:
        settings = self.study.settings
        self.layout = Layout(self.study)
        self.whole = self.layout.settings.judge == "worst"
        self.regions = regions_of(self.study, settings.regions, "regions") if settings.regions else []
        self.own_profiles = 0
        self._searched: dict[int, Beyond] = {}  # by the id of the map's extent
        return self.layout

    def fitted(self, scenario: Scenario, frame: Grid) -> MapExtent:
        """A map that holds all the ground that a search finds. That search is not made again."""
        found = search(scenario, frame, None)
        extent = self.layout.fitted(frame, found.cells[:, :3])
        self._searched[id(extent)] = found.outside(extent)
        return extent

    def accept(self, extents: Sequence[MapExtent]) -> list[tuple[Floats, Floats]]:
        """Check the maps' size. Returns points spread over each, as latitudes and longitudes."""
        self.layout.require_room(list(extents))
        cells = sum(each.grid.size for each in extents)
        self.size.append(f"{tally(map=len(extents), cell=cells)} of {self.layout.settings.resolution_m:g} m")
        spacings_m = [max(max(each.grid.shape) * each.grid.resolution_m / OUTLINE_SAMPLES, 1000) for each in extents]
        return [
            each.grid.unproject(*each.sample_m(spacing_m)) for each, spacing_m in zip(extents, spacings_m, strict=True)
        ]

    def sweep(
        self,
        scheduler: Scheduler,
        scenarios: Sequence[Scenario],
        extents: Sequence[MapExtent],
        note: Callable[[int, CellResults], None],
        tile_side: int = TILE_SIDE,
    ) -> list[ZoneMap]:
        """Draw each scenario's map. `note` is shown each part, with the number of its map."""
        spool = Spool(
            sum(each.grid.size for each in extents) * (1 + 4 * MOST_RASTERS), len(extents) * (1 + MOST_RASTERS)
        )
        maps = [ZoneMap(*each, spool) for each in zip(scenarios, extents, strict=True)]
        tasks = [
            (number, extent, part) for number, extent in enumerate(extents) for part in _parts(extent.grid, tile_side)
        ]

        def take(index: int, outcome: tuple[CellResults, bool] | None) -> None:
            if outcome is not None:
                maps[tasks[index][0]].add(*outcome)
                self.paths_by_model += outcome[0].models
                self.own_profiles += outcome[0].own_profiles
                note(tasks[index][0], outcome[0])

        with spool.scattered():
            scheduler.each("Cells", partial(sweep_part, list(scenarios)), tasks, take)
        return maps

    def check(self, scheduler: Scheduler, maps: Sequence[ZoneMap], searches: Sequence[Scenario | None]) -> None:
        """Search beyond each map that has a scenario for it, find its farthest place, and audit it."""
        tasks: list[tuple[ZoneMap, str, Callable[[], Any]]] = []
        for each, outside in zip(maps, searches, strict=True):
            each.beyond = self._searched.get(id(each.extent))
            if outside is not None and each.beyond is None and not each.touches_edge:
                tasks.append((each, "beyond", partial(search, outside, each.grid, each.extent)))
            if len(each.outermost):
                tasks.append(
                    (each, "farthest", partial(farthest_place, each.scenario, each.grid, np.sort(each.outermost)))
                )
            margin_db = each.rasters["margin_db"] if each.scenario.coarse_sum else None
            sample = drawn(each.grid, each.state, len(each.scenario.pairs), margin_db)
            tasks.append((each, "audit", partial(audited, each.scenario, sample)))
        outcomes = scheduler.map("Checks", _call, [task for _, _, task in tasks])
        for (each, name, _), outcome in zip(tasks, outcomes, strict=True):
            setattr(each, name, outcome)
        self.terrain_files += [path for each in maps if each.beyond is not None for path in each.beyond.files]

    def overview(self, maps: Sequence[ZoneMap], zones: list[Zone]) -> tuple[dict[str, Any], dict[str, pd.DataFrame]]:
        """The summary's keys and the tables for all the zones together."""
        audit = reduce(Audit.joined, (each.audit for each in maps), Audit())
        self.warnings += say.cell_warnings(audit, self.whole, bool(self.paths_by_model["none"]))
        self.warnings += say.truncation_warnings(
            [
                (zone.id, each.grid, each.touches_edge, each.beyond)
                for each, zone in zip(maps, zones, strict=True)
                if each.goes_on
            ],
            self.layout,
        )
        self.warnings += [
            say.unknown_ring(zone) for each, zone in zip(maps, zones, strict=True) if each.is_ringed_by_unknown
        ]
        self.assumptions += say.cell_assumptions(self.study, self.whole, any(each.beyond for each in maps))
        total_km2 = area_km2(merged_geometry(zones)) if len(zones) > 1 else sum(each.area_km2 for each in zones)
        found: dict[str, Any] = {
            "merged_area_km2": float(f"{total_km2:.8g}"),
            "cells_on_own_profile": self.own_profiles,
            "audit": _audit_entry(audit),
        }
        if not self.regions:
            return found, {}
        exceeding = merged_geometry(zones)
        unknown = merged_geometry(zones, CellState.UNKNOWN) - exceeding
        assessed = shapely.union_all([shapely.Polygon(), *map(assessed_geometry, zones)])
        found["regions"] = [
            {
                "name": region.name,
                "area_km2": number(area_km2(region.geometry)),
                "exceedance_km2": number(area_km2(region.geometry & exceeding)),
                "unknown_km2": number(area_km2(region.geometry & unknown)),
                "not_assessed_km2": number(area_km2(region.geometry - assessed)),
            }
            for region in self.regions
        ]

        return found, {"regions": pd.DataFrame(found["regions"])}
