"""Cells of a map as the far ends of paths, and what is found in them."""

import math
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from rfzones.arrays import Bools, Floats, Ints, order_by
from rfzones.criteria.protection import Judgement
from rfzones.engine.maps.cell_state import CellState
from rfzones.engine.paths.ends import Ends
from rfzones.engine.paths.environment import Environment
from rfzones.engine.paths.squares import Squares
from rfzones.engine.sites import Position
from rfzones.geo.geodesy import earth_centred_m, plane_by_chord, polar
from rfzones.geo.grid import Grid
from rfzones.jit import kernel
from rfzones.properties import cached_property

COARSEST_SPACING_M = 600.0  # smooth terrain still has coasts, and a loss that falls with distance
HALFWAY = 0.6  # of the step to a neighbouring centre: what is taken to lie within a cell
WIDEST_PITCH_M = 3000.0
LEVEL_WITHIN_M = 10.0


def without_passes(judgement: Judgement, unproven: Bools) -> Judgement:
    return replace(judgement, undefined=judgement.undefined | unproven)


def states(judgement: Judgement) -> Ints:
    unsafe = np.where(judgement.exceeds, CellState.EXCEEDS, CellState.UNKNOWN)
    return np.where(judgement.passes, CellState.PASSES, unsafe).astype(np.uint8)


@dataclass(frozen=True)
class Cells:
    """Some cells of a grid, each with a moving antenna in it."""

    env: Environment
    grid: Grid
    index: Ints
    mobile: Position
    raised_m: Floats | None = None  # for summits that the terrain lacks; such cells are only looked over roughly

    def __len__(self) -> int:
        return len(self.index)

    @cached_property
    def centres_m(self) -> tuple[Floats, Floats]:
        return self.grid.centres_m(self.index)

    @cached_property
    def places(self) -> tuple[Floats, Floats]:
        return self.grid.unproject(*self.centres_m)

    @cached_property
    def points_m(self) -> Floats:
        return earth_centred_m(*self.places)

    @cached_property
    def ground_m(self) -> Floats:
        terrain = self.env.terrain
        return np.zeros(len(self)) if terrain.is_flat else terrain.ground_m(*self.places)

    @property
    def is_coarse(self) -> bool:
        """Whether a cell is wide enough to hide ground that its centre and its neighbours' say nothing of."""
        return self.grid.resolution_m > min(self.env.terrain.detail_m, COARSEST_SPACING_M)

    @property
    def pitch_m(self) -> float:
        """The distance between the places that are considered within a cell."""
        pitch_m = min(self.grid.resolution_m / 3, 0.6 * self.env.terrain.detail_m, WIDEST_PITCH_M)
        return pitch_m if self.raised_m is None else max(pitch_m, self.grid.resolution_m / 8)

    @cached_property
    def relief_m(self) -> tuple[Floats, Floats]:
        """The lowest and the highest ground in each cell."""
        lowest_m = highest_m = self.ground_m
        if not self.is_coarse:  # the ground runs evenly to the neighbours' centres
            up_m, down_m = self.steps(np.arange(len(self)), self.ground_m)
            return lowest_m - HALFWAY * down_m, highest_m + HALFWAY * up_m
        if not self.env.terrain.is_flat:
            steps_m = (
                np.linspace(-0.5, 0.5, math.ceil(self.grid.resolution_m / self.pitch_m) + 1) * self.grid.resolution_m
            )
            for north_m in steps_m:
                x_m, y_m = np.broadcast_arrays(self.centres_m[0] + steps_m[:, None], self.centres_m[1] + north_m)
                heights_m = self.env.terrain.ground_m(*self.grid.unproject(x_m, y_m))
                lowest_m = np.fmin(lowest_m, np.fmin.reduce(heights_m))
                highest_m = np.fmax(highest_m, np.fmax.reduce(heights_m))
        return lowest_m, highest_m

    @cached_property
    def is_level(self) -> Bools:
        """Whether each cell is bare ground, with no crest that its centre does not share."""
        return (self.relief_m[1] - self.relief_m[0] < LEVEL_WITHIN_M) & (not self.env.terrain.spec.clutter)

    @cached_property
    def _sides_m(self) -> list[Floats]:
        """The middles of each cell's east and north sides, earth-centred."""
        (x_m, y_m), half_m = self.centres_m, self.grid.resolution_m / 2
        return [earth_centred_m(*self.grid.unproject(*each)) for each in ((x_m + half_m, y_m), (x_m, y_m + half_m))]

    def _is_origin(self, site: Position) -> bool:
        return (self.grid.projection, self.grid.lat, self.grid.lon) == ("aeqd", site.lat, site.lon)

    def _centres_from_m(self, site: Position, chosen: Ints) -> Floats:
        if self._is_origin(site):
            return np.array([part[chosen] for part in self.centres_m])
        return plane_by_chord(site.lat, site.lon, self.points_m.take(chosen, axis=1))

    def centres(self, site: Position, chosen: Ints) -> tuple[Floats, Floats]:
        """The distance and azimuth of the chosen cells' centres."""
        return polar(*self._centres_from_m(site, chosen))

    def squares(self, site: Position, chosen: Ints) -> Squares:
        centre_m = self._centres_from_m(site, chosen)
        if self._is_origin(site):
            return Squares(
                centre_m, *np.broadcast_to(self.grid.resolution_m * np.eye(2)[..., None], (2, 2, len(chosen)))
            )
        right_m, top_m = (plane_by_chord(site.lat, site.lon, each.take(chosen, axis=1)) for each in self._sides_m)
        return Squares(centre_m, 2 * (right_m - centre_m), 2 * (top_m - centre_m))

    def ends(self, chosen: Ints, distance_m: Floats, azimuth_deg: Floats, ground_m: Floats | float) -> Ends:
        """The antenna at one place in each of the chosen cells."""
        ends = Ends.of(self.mobile, distance_m, azimuth_deg, ground_m)
        return ends if self.raised_m is None else replace(ends, agl_m=ends.agl_m + self.raised_m[chosen])

    def steps(self, chosen: Ints, level: Floats) -> tuple[Floats, Floats]:
        """How far the level at each chosen cell lies below its highest neighbour's, and above its lowest's.

        Where neighbours are missing, the level is taken to go on as it does on the other side.
        """
        index, width = self.index[chosen], self.grid.width + 1  # a blank column keeps the rows apart
        order, steps = order_by(index - index.min(), np.zeros_like(index)), np.empty((2, len(chosen)), np.float32)
        places = (index + index // self.grid.width).astype(np.int64)
        _steps_round(places[order], np.asarray(level, np.float32)[order], width, order, steps)
        return steps[0], steps[1]


@kernel
def _steps_round(places: Ints, level: Floats, width: int, order: Ints, steps: Floats) -> None:
    """`places` rise, so the search for each neighbour goes on from where that for the last cell's ended."""
    offsets, found, rises = np.array([1, width - 1, width, width + 1]), np.zeros((4, 2), np.int64), np.empty(2)
    for cell, place in enumerate(places):
        up = down = 0.0
        for line in range(4):
            for side in range(2):
                wanted, at = place + offsets[line] * (1 - 2 * side), found[line, side]
                while places[at] < wanted and at < len(places) - 1:
                    at += 1
                found[line, side], rises[side] = at, level[at] - level[cell] if places[at] == wanted else np.nan
            one, other = rises[0], rises[1]
            one, other = -other if math.isnan(one) else one, -one if math.isnan(other) else other
            if not math.isnan(one):
                up, down = max(up, one, other), max(down, -one, -other)
        steps[0, order[cell]], steps[1, order[cell]] = up, down


@dataclass
class CellResults:
    """What one task found in its cells."""

    index: Ints
    state: Ints
    rasters: dict[str, Floats]
    models: Counter[str]  # the number of paths by each
    own_profiles: int  # cells computed again on a profile of their own
    undefined: Bools  # unknown for want of a limit, not of a path
    failing: Bools | None = None  # [criterion, cell]

    @property
    def exceeds(self) -> Bools:
        return np.asarray(self.state == CellState.EXCEEDS)

    @property
    def fails(self) -> Bools:
        """Where it exceeds, or is unknown for want of a limit."""
        return self.exceeds | self.undefined


def as_rasters(values: dict[str, Floats], cells: int) -> dict[str, Floats]:
    """Single precision, one value a cell, and NaN for any that is not finite."""
    full = {name: np.broadcast_to(each, cells) for name, each in values.items()}
    return {name: np.where(np.isfinite(each), each, np.nan).astype(np.float32) for name, each in full.items()}


def judged_rasters(judgement: Judgement) -> dict[str, Floats]:
    found = {"margin_db": judgement.margin_db, "degradation_db": judgement.degradation_db}
    return {name: values for name, values in found.items() if values is not None}
