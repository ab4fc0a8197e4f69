"""What the two map analyses share: putting patches together, and areas by region."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import shapely

from rfzones.analyses.base import Analysis, counted, number
from rfzones.arrays import Floats
from rfzones.engine.maps.cell_state import CellState
from rfzones.engine.maps.cells import CellResults
from rfzones.engine.paths.models import MODELS
from rfzones.engine.running.spool import Spool
from rfzones.geo.extent import MapExtent
from rfzones.inputs.study.grids import Layout, regions_of
from rfzones.inputs.study.loading import Site
from rfzones.outputs.gis.polygons import area_km2, assessed_geometry, merged_geometry
from rfzones.outputs.result import Zone

CELLS_PER_TASK = 40_000
MOST_RASTERS = 6
RELEASE_EVERY_CELLS = 1_000_000
OUTLINE_SAMPLES = 300  # along the side of a map, for the check of terrain


def placed(site: Site, lat: float, lon: float, ground_m: float) -> Site:
    """A moving site, put down."""
    return replace(site, position=replace(site.position, lat=lat, lon=lon, ground_m=ground_m))


class ZoneRasters:
    """One map as it fills in. Patches may come in any order."""

    def __init__(self, extent: MapExtent, spool: Spool) -> None:
        self.extent, self.grid, self._spool = extent, extent.grid, spool
        self.state = spool.array(self.grid.shape, np.uint8)
        self.rasters: dict[str, Floats] = {}
        self.truncated = False
        self._areas_km2: dict[CellState, list[float]] = {CellState.EXCEEDS: [], CellState.UNKNOWN: []}
        self._held_cells = 0

    def add(self, patch: CellResults) -> None:
        self.state.ravel()[patch.index] = patch.state
        for name, values in patch.rasters.items():
            if name not in self.rasters:
                self.rasters[name] = self._spool.array(self.grid.shape, np.float32)
                self.rasters[name].fill(np.nan)
                self._spool.release()
            self.rasters[name].ravel()[patch.index] = values
        self.truncated |= bool(patch.open_edge.any())
        for state, areas_km2 in self._areas_km2.items():
            areas_km2.append(self.grid.area_km2(patch.index[patch.state == state]))
        self._held_cells += len(patch.index)
        if self._held_cells > RELEASE_EVERY_CELLS:
            self._held_cells = 0
            self._spool.release()

    def area_km2(self, state: CellState) -> float:
        return float(f"{math.fsum(self._areas_km2[state]):.8g}")

    def zone(
        self, zone_id: str, buffer_km: float | None, centre: tuple[float, float] | None, criterion: str | None
    ) -> Zone:
        self._spool.release()
        details = {
            "unknown_km2": self.area_km2(CellState.UNKNOWN),
            "resolution_m": self.grid.resolution_m,
        }
        area = self.area_km2(CellState.EXCEEDS)
        return Zone(
            zone_id,
            self.grid,
            self.state,
            dict(sorted(self.rasters.items())),
            area,
            self.truncated,
            buffer_km,
            centre,
            criterion,
            details,
        )


def zone_entry(zone: Zone) -> dict[str, Any]:
    """A zone in summary.json. Writing the files adds `rasters`."""
    keys = ("id", "buffer_km", "area_km2", "truncated", "criterion")
    return {key: getattr(zone, key) for key in keys} | zone.details


class MapAnalysis(Analysis):
    def lay_out(self) -> Layout:
        settings = self.study.settings
        self.layout = Layout(self.study)
        self.regions = regions_of(self.study, settings.regions, "regions") if settings.regions else []
        self.own_profiles = 0
        return self.layout

    def accept(self, extents: Sequence[MapExtent]) -> list[tuple[Floats, Floats]]:
        """Check the maps' size. Returns points spread over each, as latitudes and longitudes."""
        self.layout.require_room(list(extents))
        cells = sum(each.grid.size for each in extents)
        self.size.append(
            f"{counted(len(extents), 'map')}, {counted(cells, 'cell')} of {self.layout.settings.resolution_m:g} m"
        )
        spacings_m = [max(max(each.grid.shape) * each.grid.resolution_m / OUTLINE_SAMPLES, 1000) for each in extents]
        return [
            each.grid.unproject(*each.sample_m(spacing_m)) for each, spacing_m in zip(extents, spacings_m, strict=True)
        ]

    def drawings(self, extents: Sequence[MapExtent]) -> list[ZoneRasters]:
        spool = Spool(
            sum(each.grid.size for each in extents) * (1 + 4 * MOST_RASTERS),
            len(extents) * (1 + MOST_RASTERS),
        )
        return [ZoneRasters(each, spool) for each in extents]

    def take(self, drawing: ZoneRasters, patch: CellResults) -> None:
        drawing.add(patch)
        self.paths_by_model += patch.models
        self.own_profiles += patch.own_profiles

    def overview(self, zones: list[Zone]) -> tuple[dict[str, Any], dict[str, pd.DataFrame]]:
        """The summary's keys and the tables for all the zones together."""
        if self.paths_by_model["none"]:
            self.warnings.append(
                "In some cells the antenna would be below the ground, or the path is beyond the model's range. "
                "They are shown as unknown."
            )
        if (
            any(self.paths_by_model[name] for name, model in MODELS.items() if model.needs_terrain)
            and not self.env.exact
        ):
            self.assumptions.append(
                "Cells share terrain profiles, except near the limit, so a few verdicts in 100,000 may differ from "
                "point-to-point links. Set grid.exact: true for a map to be filed."
            )
        total_km2 = area_km2(merged_geometry(zones)) if len(zones) > 1 else sum(each.area_km2 for each in zones)
        found: dict[str, Any] = {
            "merged_area_km2": float(f"{total_km2:.8g}"),
            "cells_on_own_profile": self.own_profiles,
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
