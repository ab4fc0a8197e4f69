"""The search for exceeding ground outside a map, on cells that widen with distance.

Every cell is first looked over roughly, on coarse terrain, with the antennas higher, their beams wider and the
emitters louder than they are. Those that exceed so are then judged as the study asks: on its own terrain where that
covers them, and elsewhere on the built-in heights with an allowance for the summits that these smooth away. Ground
that is unknown for want of a limit counts as exceeding here.
"""

import math
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import numpy as np

from rfzones.arrays import Bools, Floats, Ints
from rfzones.engine.maps.cell_state import CellState
from rfzones.engine.maps.scenario import Scenario
from rfzones.engine.sites import Emitter, Position, Site, with_antennas
from rfzones.geo.extent import MapExtent
from rfzones.geo.geodesy import unwrapped
from rfzones.geo.grid import Grid
from rfzones.geo.terrain import Terrain, TerrainSpec, open_terrain
from rfzones.geo.terrain.summits import allowance_m
from rfzones.propagation.free_space import horizon_m
from rfzones.properties import cached_property
from rfzones.radio.antennas import BlurredAntenna

FARTHEST_M = 2_000_000.0
FARTHEST_SUMMIT_M = 700_000.0  # no ground is in sight of other ground from farther off
WIDENING = 1.5
CELLS_TO_A_SITE = 10  # a cell is at most this fraction of its distance wide
LOUDER_DB = 15.0  # in the rough look
LIFT_M = 100.0  # there too: for the summits and the gaps that coarse terrain loses
HORIZON_DOUBT_DEG = 3.0  # by which a horizon there may differ from the true one
ROUGH_STEP_M, COARSE_STEP_M = 1000.0, 400.0
SETTLED_WIDTH_M, SETTLED_AT_TERRAIN_EDGE_M = 10_000.0, 1500.0  # the allowance is taken over no wider a cell
SAMPLES_ACROSS = 5


@dataclass
class Beyond:
    """What a search found. `cells` has a row of east, north, half-width and least distance from a site for each."""

    searched_to_m: float
    cells: Floats = field(default_factory=lambda: np.empty((0, 4)))
    estimated: Bools = field(default_factory=lambda: np.empty(0, bool))  # found past the edge of the study's terrain
    endless: bool = False  # the zone may go on past the farthest that is ever searched
    files: tuple[Path, ...] = ()  # of the terrain that was judged

    @property
    def found(self) -> bool:
        return self.endless or bool(len(self.cells))

    def outside(self, extent: MapExtent) -> "Beyond":
        """The part of a search of everything that a map leaves out."""
        (x_m, y_m, half_m, near_m), (west_m, south_m, east_m, north_m) = self.cells.T, extent.grid.bounds_m
        out = (x_m - half_m < west_m) | (x_m + half_m > east_m) | (y_m - half_m < south_m) | (y_m + half_m > north_m)
        searched_to_m = max(near_m[out].min(initial=self.searched_to_m), extent.all_round_m)
        return replace(self, searched_to_m=float(searched_to_m), cells=self.cells[out], estimated=self.estimated[out])


def search(scenario: Scenario, frame: Grid, extent: MapExtent | None) -> Beyond:
    """Outside `extent`, until the first ground that exceeds. With none, for all the ground that does."""
    return _Search(scenario, frame, extent).run()


class _Search:
    def __init__(self, scenario: Scenario, frame: Grid, extent: MapExtent | None) -> None:
        self.frame, self.extent, self.terrain = frame, extent, scenario.env.terrain
        self.own = scenario.changed(replace(scenario.env, allows_gaps=True, exact=False), lambda site: site)
        self.own = replace(self.own, whole=True, with_headroom=False)
        self.sites = [pair.fixed.position for pair in scenario.pairs]
        self.sites_m = np.array(frame.project(*np.array([(at.lat, at.lon) for at in self.sites]).T)).reshape(2, -1)
        self._regrounded: dict[tuple[Position, float], Position] = {}
        self.found: list[Floats] = []
        self.files: dict[Path, None] = {}
        self.unsettled_m = math.inf  # the nearest ground that was not looked at to the end

    def run(self) -> Beyond:
        mapped_m = self._mapped_m()
        clear_m, farthest_m = self.own.clear_beyond_m() or math.inf, max(FARTHEST_M, mapped_m)
        done_m, limit_m = -1.0, max(WIDENING * mapped_m, self._in_sight_m())
        while True:
            limit_m = min(limit_m, clear_m, farthest_m)
            warm = self._look_between(done_m, limit_m)
            stops_early = bool(self.found) and self.extent is not None
            if stops_early or not warm or limit_m in (clear_m, farthest_m):
                break
            done_m, limit_m = limit_m, WIDENING * limit_m
        rows = np.vstack([np.empty((0, 5)), *self.found])
        if stops_early:
            return Beyond(
                min(rows[:, 3].min(), self.unsettled_m), rows[:, :4], rows[:, 4] > 0, False, tuple(self.files)
            )
        endless = limit_m < clear_m and any(self._exceed_on_surroundings(*each, or_less=True).any() for each in warm)
        searched_to_m = max(limit_m, mapped_m) if limit_m == clear_m else limit_m
        return Beyond(searched_to_m, rows[:, :4], rows[:, 4] > 0, endless, tuple(self.files))

    def _mapped_m(self) -> float:
        """The distance from the sites within which the whole map lies, with its buffer."""
        if self.extent is None:
            return CELLS_TO_A_SITE * self.frame.resolution_m
        grid = self.extent.grid
        corners = np.array([0, grid.width - 1, grid.size - grid.width, grid.size - 1])
        return float(self._nearest_m(grid, corners).max()) + 3 * grid.resolution_m

    def _in_sight_m(self) -> float:
        """How far off the moving antenna may be above the sites' horizon, by the built-in heights."""
        site_m, mobile = horizon_m(max(at.amsl_m for at in self.sites)), self.own.mobile
        if self.terrain.is_flat or not mobile.above_ground:
            return float(site_m + horizon_m(mobile.height_m))
        grid = self.frame.scaled(12_000 / self.frame.resolution_m, FARTHEST_SUMMIT_M + np.abs(self.sites_m).max())
        lat, lon = grid.unproject(*grid.centres_m(cells := np.arange(grid.size)))
        highest_m = open_terrain(TerrainSpec("builtin")).ground_m(lat, lon) + allowance_m(lat, lon)
        distance_m = self._nearest_m(grid, cells)
        return float(
            distance_m[distance_m <= site_m + horizon_m(highest_m + mobile.height_m)].max() + grid.resolution_m
        )

    def _nearest_m(self, grid: Grid, cells: Ints) -> Floats:
        nearest_m = np.full(len(cells), np.inf)
        for x_m, y_m in self.sites_m.T:
            nearest_m = np.minimum(nearest_m, grid.distances_m(cells, x_m, y_m)[0])
        return nearest_m

    def _levels(self, from_m: float, to_m: float) -> list[tuple[Grid, Ints]]:
        """The cells outside the map between two distances, the finest and so the nearest first."""
        radius_m = to_m + np.abs(self.sites_m).max()
        steps = max(math.ceil(math.log(radius_m / CELLS_TO_A_SITE / self.frame.resolution_m, 3)), 0)
        grid = self.frame.scaled(3**steps, radius_m)
        cells: Ints = np.arange(grid.size)
        levels = []
        for step in range(steps, -1, -1):
            cells = self._unmapped(grid, cells)
            nearest_m = self._nearest_m(grid, cells)
            too_wide = (nearest_m < CELLS_TO_A_SITE * grid.resolution_m) & (step > 0)
            levels.append((grid, cells[~too_wide & (nearest_m > from_m) & (nearest_m <= to_m)]))
            grid, parts = grid.thirds(cells[too_wide & (nearest_m <= to_m)])
            cells = parts.ravel()
        return [(grid, cells) for grid, cells in reversed(levels) if len(cells)]

    def _unmapped(self, grid: Grid, cells: Ints) -> Ints:
        return cells if self.extent is None else cells[~self.extent.holds(grid, cells)[0]]

    def _look_between(self, from_m: float, to_m: float) -> list[tuple[Grid, Ints]]:
        """Returns the cells at the outer rim that are near enough to the limit for the search to go on."""
        warm = []
        for grid, cells in self._levels(from_m, to_m):
            nearest_m = self._nearest_m(grid, cells)
            if self.found and self.extent is not None:
                self.unsettled_m = min(self.unsettled_m, nearest_m.min())
                continue
            suspect = self._suspect(grid, cells)
            if len(rim := cells[suspect & (nearest_m > 0.8 * to_m)]):
                warm.append((grid, rim))
            self._settle(grid, cells[suspect])
        return warm

    def _settle(self, grid: Grid, cells: Ints) -> None:
        """Judge cells as the study asks. One that exceeds is cut up while that could clear it."""
        while len(cells):
            covered = self._covered(grid, cells)
            state = np.full(len(cells), CellState.UNKNOWN, np.uint8)
            if (own := covered.all(axis=0)).any():
                results = self.own.sweep_cells(grid, cells[own])
                self._note_files(grid, cells[own][results.state != CellState.UNKNOWN])
                state[own] = np.where(results.undefined, CellState.EXCEEDS, results.state)
            exceeds = state == CellState.EXCEEDS
            if (estimated := (state == CellState.UNKNOWN) & (self.surroundings is not self.terrain)).any():
                exceeds[estimated] = self._exceed_on_surroundings(grid, cells[estimated])
            too_wide = grid.resolution_m > np.where(covered.any(axis=0), SETTLED_AT_TERRAIN_EDGE_M, SETTLED_WIDTH_M)
            cut = estimated & too_wide & (grid.resolution_m > 2 * self.frame.resolution_m)
            if self.extent is not None and grid.resolution_m > 2 * self.frame.resolution_m:
                cut |= self.extent.holds(grid, cells)[1]
            if len(found := np.flatnonzero(exceeds & ~cut)):
                half_m = np.full(len(found), grid.resolution_m / 2)
                nearest_m = self._nearest_m(grid, cells[found])
                self.found.append(np.column_stack([*grid.centres_m(cells[found]), half_m, nearest_m, estimated[found]]))
                if self.extent is not None:
                    self.unsettled_m = self._nearest_m(grid, cells[exceeds]).min()
                    return
            grid, parts = grid.thirds(cells[exceeds & cut])
            cells = self._unmapped(grid, parts.ravel())

    def _note_files(self, grid: Grid, cells: Ints) -> None:
        if len(cells) and self.surroundings is not self.terrain:
            self.files |= dict.fromkeys(self.terrain.require(*grid.unproject(*grid.centres_m(cells))).files)

    def _suspect(self, grid: Grid, cells: Ints) -> Bools:
        """Which cells exceed in the rough look."""
        raised_m = self._raised_m(grid, cells, LIFT_M)
        blur_deg = (self._angle_deg(grid, cells, raised_m + LIFT_M) + HORIZON_DOUBT_DEG) * (not self.terrain.is_flat)
        rough = self._on_surroundings(ROUGH_STEP_M, blur_deg, LIFT_M, LOUDER_DB)
        return replace(rough, or_less=True).sweep_cells(grid, cells, raised_m).fails

    def _exceed_on_surroundings(self, grid: Grid, cells: Ints, or_less: bool = False) -> Bools:
        raised_m = self._raised_m(grid, cells, LIFT_M * (self.surroundings is not self.terrain))
        scenario = self._on_surroundings(COARSE_STEP_M, self._angle_deg(grid, cells, raised_m))
        return replace(scenario, or_less=or_less).sweep_cells(grid, cells, raised_m).fails

    def _angle_deg(self, grid: Grid, cells: Ints, height_m: Floats) -> float:
        """The most that a height in each cell spans, seen from a site. To lift an antenna can take it out of a beam."""
        return float(np.degrees(np.arctan2(height_m, self._nearest_m(grid, cells))).max())

    @cached_property
    def surroundings(self) -> Terrain:
        mapped = self.frame if self.extent is None else self.extent.grid
        west_m, south_m, east_m, north_m = mapped.bounds_m
        lat, lon = mapped.unproject(*np.meshgrid(np.linspace(west_m, east_m, 9), np.linspace(south_m, north_m, 9)))
        lon = unwrapped(lon, mapped.lon)
        return self.terrain.surroundings((lon.min(), lat.min(), lon.max(), lat.max()))

    def _on_surroundings(self, step_m: float, blur_deg: float, lift_m: float = 0.0, louder_db: float = 0.0) -> Scenario:
        def reground(at: Position) -> Position:
            ground_m = float(self.surroundings.ground_m(at.lat, at.lon)[0])
            agl_m = max(at.agl_m(), at.amsl_m - ground_m) + lift_m * (not self.terrain.is_flat and at.is_grounded())
            return replace(at, ground_m=ground_m, height_m=agl_m, above_ground=True, airborne=bool(at.is_airborne()))

        def change(site: Site) -> Site:
            if not math.isnan(site.position.lat):
                if (at := site.position, lift_m) not in self._regrounded:
                    self._regrounded[at, lift_m] = reground(at)
                site = replace(site, position=self._regrounded[at, lift_m])
            if blur_deg:
                site = with_antennas(site, partial(BlurredAntenna.of, blur_deg=blur_deg))
            return replace(site, eirp_dbw=site.eirp_dbw + louder_db) if isinstance(site, Emitter) else site

        env = replace(self.own.env, terrain=self.surroundings, step_m=max(step_m, self.own.env.step_m))
        return self.own.changed(env, change)

    def _samples(self, grid: Grid, cells: Ints) -> tuple[Floats, Floats]:
        """Latitudes and longitudes over each cell, as [sample, cell]."""
        steps_m = np.linspace(-0.5, 0.5, SAMPLES_ACROSS) * grid.resolution_m
        east_m, north_m = (each.reshape(-1, 1) for each in np.meshgrid(steps_m, steps_m))
        x_m, y_m = grid.centres_m(cells)
        return grid.unproject(x_m + east_m, y_m + north_m)

    def _covered(self, grid: Grid, cells: Ints) -> Bools:
        """[sample, cell]: whether the study's own terrain is at hand there."""
        if self.surroundings is self.terrain:
            return np.ones((1, len(cells)), bool)
        return self.terrain.covers(*self._samples(grid, cells))

    def _raised_m(self, grid: Grid, cells: Ints, least_on_land_m: float) -> Floats:
        """By how much each cell's highest ground may stand above the surroundings'."""
        if self.terrain.is_flat or not self.own.mobile.above_ground:
            return np.zeros(len(cells))
        lat, lon = self._samples(grid, cells)
        on_land = self.surroundings.ground_m(lat, lon) != 0
        return np.maximum(self.surroundings.summit_allowance_m(lat, lon), least_on_land_m * on_land).max(axis=0)
