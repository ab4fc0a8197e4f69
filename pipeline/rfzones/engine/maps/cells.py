"""Cells of a map as the far ends of paths, and what is found in them."""

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from rfzones.arrays import Bools, Floats, Ints
from rfzones.criteria.protection import Judgement
from rfzones.engine.maps.cell_state import CellState
from rfzones.engine.paths.ends import Ends
from rfzones.engine.paths.environment import Environment
from rfzones.engine.paths.models import possible_models
from rfzones.engine.sites import Position
from rfzones.geo.geodesy import earth_centred_m, inverse_by_chord
from rfzones.geo.grid import Grid


def states(judgement: Judgement) -> Ints:
    unsafe = np.where(judgement.exceeds, CellState.EXCEEDS, CellState.UNKNOWN)
    return np.where(judgement.passes, CellState.PASSES, unsafe).astype(np.uint8)


def leaves_open(ceiling: Judgement) -> Bools:
    """Whether a zone may go on past cells at a map's edge, given a bound on the load at any weaker power: a
    saturating pulse can pass there and fail farther out."""
    return ceiling.exceeds | (ceiling.undefined & ~np.isnan(ceiling.least_db))


@dataclass(frozen=True)
class Cells:
    """Some cells of a grid, each with a moving antenna at its centre."""

    env: Environment
    grid: Grid
    index: Ints
    mobile: Position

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
        return np.zeros(len(self.index)) if terrain.is_flat else terrain.ground_m(*self.places)

    def ends(self, site: Position, chosen: Ints | slice = slice(None)) -> Ends:
        """The paths from a site to the cells, or to some of them."""
        if (self.grid.projection, self.grid.lat, self.grid.lon) == ("aeqd", site.lat, site.lon):
            x_m, y_m = (part[chosen] for part in self.centres_m)
            distance_m, azimuth_deg = np.sqrt(x_m**2 + y_m**2), np.degrees(np.arctan2(x_m, y_m))
            azimuth_deg += 360 * (azimuth_deg < 0)
        else:
            distance_m, azimuth_deg = inverse_by_chord(
                site.lat, site.lon, np.array([part[chosen] for part in self.points_m])
            )
        in_profile = self.mobile.above_ground and all(
            each.needs_terrain for each in possible_models(self.env, site, self.mobile)
        )
        return Ends.of(self.mobile, distance_m, azimuth_deg, np.nan if in_profile else self.ground_m[chosen])


@dataclass
class CellResults:
    """What one task found in its cells."""

    index: Ints
    state: Ints
    rasters: dict[str, Floats]
    open_edge: Bools  # at the map's edge, where the zone may go on beyond it
    models: Counter[str]  # the number of paths by each
    own_profiles: int = 0  # cells computed again on a profile of their own
    extras: dict[str, np.ndarray] = field(default_factory=dict)

    def replace(self, chosen: Ints, exact: "CellResults") -> None:
        """Take the values of some cells from a second computation."""
        self.state[chosen], self.open_edge[chosen] = exact.state, exact.open_edge
        for mine, theirs in ((self.rasters, exact.rasters), (self.extras, exact.extras)):
            for name, values in theirs.items():
                mine[name][..., chosen] = values
        self.own_profiles += len(chosen)


def as_rasters(values: dict[str, Floats], cells: int) -> dict[str, Floats]:
    """Single precision, one value a cell, and NaN for any that is not finite."""
    full = {name: np.broadcast_to(each, cells) for name, each in values.items()}
    return {name: np.where(np.isfinite(each), each, np.nan).astype(np.float32) for name, each in full.items()}


def judged_rasters(judgement: Judgement) -> dict[str, Floats]:
    found = {"margin_db": judgement.margin_db, "degradation_db": judgement.degradation_db}
    return {name: values for name, values in found.items() if values is not None}
