"""The power between one site and the cells of a map: at each cell's centre, and at its worst place.

A first look at every cell also says how far off it may be. The caller asks for a closer look where that could
change a verdict.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial, reduce
from itertools import product
from operator import methodcaller

import numpy as np

from rfzones.arrays import Bools, Floats, Ints, from_db, to_db
from rfzones.engine.links.budget import Links, Pair
from rfzones.engine.maps.cells import HALFWAY, Cells
from rfzones.engine.paths.ends import NO_MODEL, Ends
from rfzones.engine.paths.model import PropagationModel
from rfzones.engine.paths.models import having
from rfzones.engine.paths.squares import CORNERS, Screening, Squares
from rfzones.engine.sites import uses_azimuth
from rfzones.geo.geodesy import forward
from rfzones.propagation.free_space import elevation_deg
from rfzones.properties import cached_property
from rfzones.radio.antennas import Antenna
from rfzones.radio.patterns import ElevationGain, Isotropic

LEAST_DOUBT_DB = 0.1  # of a shared ray, on top of the steps to the neighbouring cells
BETWEEN_CENTRES_DOUBT_DB = 1.0  # the same, of the ground round the centre of a small cell
MOST_DOUBT_DB = 40.0
SHORT_PATH_M, LONG_PATH_DOUBT = 20_000.0, 0.25  # in a sum of many, a longer path has down to this share of its doubt
SCREENED_DOUBT_DB = 4.0  # of the worst place that the first look finds in a wide cell
NEAR_CELLS = 4.0  # this near the site, the angles and the distance change too fast across a cell to sample them
BLOCK_M, MOST_BLOCKS = 300.0, 4
SMOOTH_BLOCK_M = 600.0  # in a first look at cells that are smaller than the terrain's spacing
SLIVER_DB = 0.25  # the most that is allowed for the ground between the last ray and a cell's edge
NARROW_BEAM_DBI = 12.0
LOST_RAY_GAP = 2.3  # times the pitch, in a cell that exceeds by other emitters
CLOSER = 2.5  # times finer, in a closer look


@dataclass
class Arrival:
    """Powers are [frequency, time percentage, cell], and the rest [cell]."""

    centre_w: Floats
    around_w: Floats  # the most found elsewhere in the cell; zero or NaN if nothing was
    weakest: Floats  # the least level in the cell, as a share of the greatest
    up: Floats  # the factors by which the greatest may be too low, and the centre's too high
    down: Floats
    likely: Floats  # the factor by which a small cell's worst place is likely to top its centre
    loss_db: Floats  # at the centre, for the first frequency and time percentage
    model: Ints

    def __getitem__(self, chosen: Ints) -> "Arrival":
        return Arrival(*(each[..., chosen] for each in vars(self).values()))

    def copy(self) -> "Arrival":
        return Arrival(*(each.copy() for each in vars(self).values()))

    @property
    def nbytes(self) -> int:
        return sum(each.nbytes for each in vars(self).values())

    def __setitem__(self, chosen: Ints, other: "Arrival") -> None:
        for name, values in vars(other).items():
            getattr(self, name)[..., chosen] = values

    @property
    def power_w(self) -> Floats:
        """NaN where no place in the cell is known."""
        return np.fmax(self.centre_w * self.likely, np.where(self.around_w > 0, self.around_w, np.nan))

    @property
    def lacks_centre(self) -> Bools:
        """Such a cell may exceed by its other places, but cannot pass by them."""
        return np.isnan(self.centre_w[0, 0])

    def bounds_w(self) -> tuple[Floats, Floats]:
        """The least and the most that a closer look could make of `power_w`."""
        return np.maximum(self.centre_w / self.down, np.nan_to_num(self.around_w)), np.fmax(
            self.centre_w, self.around_w
        ) * self.up


@dataclass(frozen=True)
class CellPaths:
    """Looks at cells from the site of a pair. `whole` judges all of a cell's ground, and not just its centre."""

    pair: Pair
    cells: Cells
    whole: bool
    ray_steps: int = 1
    keenness: float = 1.0  # times finer among hills, where every cell's figure is wanted and not only its verdict
    among_many: bool = False  # emitters, whose rays do not all err the same way

    @property
    def _terrain_model(self) -> PropagationModel | None:
        return next((each for each in self.pair.models if each.needs_terrain), None)

    @property
    def _is_screened(self) -> bool:
        """Whether every cell is. Among hills, a narrow beam that moves is shielded differently at every step."""
        antennas, hilly = self.pair.moving.antennas, self.cells.env.terrain.resolution_m < BLOCK_M
        narrow = any(each.peak_gain_dbi > NARROW_BEAM_DBI and each.pointing != "tracking" for each in antennas)
        return self.cells.is_coarse or (hilly and narrow)

    @property
    def _is_keen(self) -> bool:
        return self.keenness > 1 and self.cells.env.terrain.resolution_m < BLOCK_M

    def _may_stand(self, chosen: Ints) -> Bools:
        """Whether a path to some place in each cell follows the terrain."""
        if self._terrain_model is None or self.cells.mobile.above_ground:
            return np.full(len(chosen), self._terrain_model is not None)
        return np.broadcast_to(self.cells.mobile.is_grounded(self.cells.relief_m[1][chosen]), len(chosen))

    def first_look(self, chosen: Ints, lost: Bools | None = None) -> Arrival:
        """Cells that are `lost` exceed by other emitters already. They are screened on fewer rays, and on level
        ground their neighbours stand in for that."""
        links = self._centres(chosen, shared=True)
        arrival, screened = _arrival(links), np.full(len(chosen), self.whole and self._is_screened)
        if lost is not None and screened.any():
            screened &= ~(lost & self.cells.is_level[chosen])
        over_terrain = having(lambda model: model.needs_terrain, links.paths.model)
        borrowed = over_terrain & (not self.pair.env.exact)
        if (open_above := (self._may_stand(chosen) if self.whole else borrowed) & ~screened).any():
            self._doubt_by_neighbours(chosen, links, arrival, open_above, over_terrain & ~screened)
        if self.whole and self._is_screened:
            arrival.up[over_terrain & screened] = arrival.down[borrowed & screened] = from_db(SCREENED_DOUBT_DB)
            arrival.up[open_above] = from_db(MOST_DOUBT_DB)
        if self.whole:
            self._look_around(chosen, links, over_terrain, arrival)
        if screened.any() and len(some := np.flatnonzero(screened & self._may_stand(chosen))):
            found_w = self._screened_w(chosen[some], False, None if lost is None else lost[some])
            arrival.around_w[..., some] = np.fmax(arrival.around_w[..., some], found_w)
        return arrival

    def _doubt_by_neighbours(
        self, chosen: Ints, centres: Links, arrival: Arrival, open_above: Bools, over_terrain: Bools
    ) -> None:
        up_db, down_db = self.cells.steps(chosen, centres.power_dbw[0, -1])
        if not self.whole:  # a ray may err either way by as much as the ground differs
            up_db = down_db = np.maximum(up_db, down_db)
            if self.among_many:
                up_db = down_db = up_db * np.clip(SHORT_PATH_M / np.maximum(centres.distance_m, 1), LONG_PATH_DOUBT, 1)
        least_db = BETWEEN_CENTRES_DOUBT_DB if self.whole else LEAST_DOUBT_DB
        np.copyto(arrival.up, from_db(np.minimum(up_db + least_db, MOST_DOUBT_DB)), where=open_above)
        if not self.pair.env.exact:
            np.copyto(arrival.down, from_db(np.minimum(down_db + LEAST_DOUBT_DB, MOST_DOUBT_DB)), where=over_terrain)
        if self.whole:
            share = 1.0 if self._is_screened else HALFWAY
            np.copyto(arrival.likely, from_db(np.minimum(up_db, MOST_DOUBT_DB) * share), where=over_terrain)

    def on_own_profiles(self, chosen: Ints) -> Arrival:
        """The centres alone, sharing no rays."""
        return _arrival(self._centres(chosen, shared=False))

    def closer_look(self, chosen: Ints, first: Arrival, centres: Arrival | None = None) -> Arrival:
        """With each centre on its own profile, if that is not given, and the ground round it screened more finely."""
        arrival = replace(centres or self.on_own_profiles(chosen), around_w=first.around_w, weakest=first.weakest)
        if self.whole and len(may_rise := np.flatnonzero(first.up > 1)):
            step_db = to_db(first.up[may_rise]) - BETWEEN_CENTRES_DOUBT_DB
            found_w = self._screened_w(chosen[may_rise], True) * from_db(np.clip(step_db / 4, 0, SLIVER_DB))
            arrival.around_w[..., may_rise] = np.fmax(first.around_w[..., may_rise], found_w)
        return arrival

    def with_slivers_w(self, arrival: Arrival) -> Floats:
        """The power, with what a closer look always adds in a screened cell, in those that had none. Their verdicts
        are not in doubt, but without it their headroom would not hold in a run at that power."""
        if not (self.whole and self._is_screened and self.cells.raised_m is None):
            return arrival.power_w
        return arrival.power_w * np.where(arrival.up > 1, from_db(SLIVER_DB), 1.0)

    def _centres(self, chosen: Ints, shared: bool) -> Links:
        cells, pair = self.cells, self.pair
        ground_m = np.nan if self._is_in_profile else cells.ground_m[chosen]
        ends = cells.ends(chosen, *cells.centres(pair.fixed.position, chosen), ground_m)
        return pair.links(ends, cell_m=cells.grid.resolution_m, ray_steps=self.ray_steps * shared)

    @property
    def _is_in_profile(self) -> bool:
        """Whether no path needs to be told the ground under the moving antenna."""
        return self.cells.mobile.above_ground and all(each.needs_terrain for each in self.pair.models)

    @cached_property
    def _lenient(self) -> Pair:
        """The terrain may end within the outermost cells."""
        return replace(self.pair, env=replace(self.pair.env, allows_gaps=True))

    def _ends_at(self, chosen: Ints, distance_m: Floats, azimuth_deg: Floats) -> Ends:
        """On the ground that is really there."""
        at = self.pair.fixed.position
        ground_m: Floats | float = np.nan
        if not self._is_in_profile:
            ground_m = self.pair.env.terrain.ground_m(*forward(at.lat, at.lon, azimuth_deg, distance_m)[:2])
        return self.cells.ends(chosen, distance_m, azimuth_deg, ground_m)

    def _look_around(self, chosen: Ints, centres: Links, over_terrain: Bools, arrival: Arrival) -> None:
        cells, pair = self.cells, self.pair
        near = centres.distance_m < NEAR_CELLS * cells.grid.resolution_m
        aimed = uses_azimuth(pair.emitter, pair.receiver)
        if len(some := np.flatnonzero(over_terrain & (near | (aimed and not self._is_screened)))):
            squares = cells.squares(pair.fixed.position, chosen[some])
            arrival.around_w[..., some] = self._bound_w(squares, self._ends_at(chosen[some], *squares.nearest()))
        smooth = ~over_terrain & (centres.paths.model != NO_MODEL)
        if len(pair.models) > 1:  # wherever the antenna is high enough above the ground, the other model counts too
            smooth |= pair.fixed.position.is_airborne() | cells.mobile.is_airborne(cells.relief_m[0][chosen])
        if len(some := np.flatnonzero(smooth)):
            self._look_over_smooth_earth(chosen[some], some, arrival)

    def _look_over_smooth_earth(self, chosen: Ints, places: Ints, arrival: Arrival) -> None:
        """The loss is least at the nearest place, on either the lowest or the highest ground."""
        cells = self.cells
        squares = cells.squares(self.pair.fixed.position, chosen)
        if cells.mobile.above_ground and not cells.env.terrain.is_flat:
            grounds_m = [each[chosen] for each in cells.relief_m]
        else:  # the ground only chooses the model
            grounds_m = [(cells.relief_m[0] if len(self.pair.models) > 1 else cells.ground_m)[chosen]]
        nearest = squares.nearest()
        for ground_m in grounds_m:
            found_w = self._bound_w(squares, cells.ends(chosen, *nearest, ground_m), grounds_m)
            arrival.around_w[..., places] = np.fmax(arrival.around_w[..., places], found_w)
        if self.pair.coupling.falls_back and arrival.weakest[places].any():
            corners = (cells.ends(chosen, *squares.at(*corner), each) for corner in CORNERS for each in grounds_m)
            levels_w = [arrival.centre_w[0, 0, places], *(self._lenient.links(each).power_w[0, 0] for each in corners)]
            arrival.weakest[places] *= np.nan_to_num(np.fmin.reduce(levels_w) / arrival.power_w[0, 0, places])

    def _bound_w(self, squares: Squares, ends: Ends, grounds_m: list[Floats] | None = None) -> Floats:
        """The power with the loss to `ends`, and the highest gains that the antennas have toward any of each square."""
        pair, site = self.pair, self.pair.fixed.position
        links = self._lenient.links(ends, cell_m=self.cells.grid.resolution_m, ray_steps=0)
        ground_m = np.where(np.isnan(ends.ground_m), site.ground_m, ends.ground_m)
        rise_m = ground_m + ends.agl_m - site.amsl_m
        rises_m = [rise_m] if grounds_m is None else [rise_m + each - ground_m for each in grounds_m]
        first_deg, span_deg = squares.arcs_deg() if uses_azimuth(pair.emitter, pair.receiver) else np.zeros((2, 1))
        back_deg = links.receiver_azimuth_deg if pair.receiver_moves else links.emitter_azimuth_deg
        gains_dbi: Floats = np.zeros(len(ends))
        for end, start_deg, now_deg, sign in (
            (pair.fixed, first_deg, links.paths.site_elevation_deg, 1),
            (pair.moving, first_deg + back_deg - ends.azimuth_deg, links.paths.end_elevation_deg, -1),
        ):
            level_deg = now_deg - elevation_deg(ends.distance_m, sign * rise_m)  # what the horizons add
            seen_deg = [
                level_deg + elevation_deg(distance_m, sign * each)
                for distance_m in (ends.distance_m, squares.farthest_m)
                for each in rises_m
            ]
            low_deg, high_deg = np.clip([np.min(seen_deg, axis=0), np.max(seen_deg, axis=0)], -90, 90)
            gains_dbi = gains_dbi + end.gains_dbi(
                methodcaller("highest_gain_dbi", start_deg, span_deg, low_deg, high_deg)
            )
        return from_db(pair.isotropic_dbw + gains_dbi - links.paths.loss_db(gains_dbi))

    def _screened_w(self, chosen: Ints, closely: bool, lost: Bools | None = None) -> Floats:
        """The greatest power of the places that the model names in each cell. Antennas with no beam share them."""
        fixed, moving = (_told_apart(each.antennas) for each in (self.pair.fixed, self.pair.moving))
        return reduce(np.fmax, (self._screened_by_w(chosen, closely, lost, *each) for each in product(fixed, moving)))

    def _screened_by_w(
        self, chosen: Ints, closely: bool, lost: Bools | None, fixed: Antenna, moving: Antenna
    ) -> Floats:
        assert self._terrain_model is not None
        cells, pair = self.cells, self.pair
        pitch_m = cells.pitch_m / (
            (CLOSER if closely else self.keenness if self._is_keen else 1) if self._is_screened else 1
        )
        lost_gap_m = min(LOST_RAY_GAP * pitch_m, cells.grid.resolution_m / 2)
        screening = Screening(
            cells.squares(pair.fixed.position, chosen),
            cells.mobile.height_m + (np.zeros(len(chosen)) if cells.raised_m is None else cells.raised_m[chosen]),
            cells.mobile.above_ground,
            pitch_m,
            self._blocks(closely),
            closely,
            _unaimed(fixed),
            _unaimed(moving),
            partial(_azimuth_gain_db, fixed, moving) if fixed.uses_azimuth or moving.uses_azimuth else None,
            None if lost is None else lost * lost_gap_m,
        )
        places = self._terrain_model.worst_places(pair.env, pair.fixed.position, screening, pair.query)
        most_w = np.zeros((len(chosen), len(pair.query.frequencies_mhz), len(pair.query.time_percents)))
        if len(places.square):
            ends = self._ends_at(chosen[places.square], places.distance_m, places.azimuth_deg)
            power_w = self._lenient.links(ends, cell_m=cells.grid.resolution_m, aligned=True).power_w
            np.fmax.at(most_w, places.square, np.moveaxis(power_w, -1, 0))
        return np.moveaxis(most_w, 0, -1)

    def _blocks(self, closely: bool) -> int:
        """Along a cell's side. Several places are computed in each, since the screening knows nothing of coasts."""
        cells = self.cells
        block_m = SMOOTH_BLOCK_M if cells.env.terrain.detail_m > cells.grid.resolution_m and not closely else BLOCK_M
        blocks = min(max(round(cells.grid.resolution_m / block_m), 1), MOST_BLOCKS if cells.raised_m is None else 2)
        if not closely:
            return blocks + self._is_keen
        return 2 * blocks if self._is_screened else 3 if cells.env.terrain.resolution_m > BLOCK_M else 1


def _told_apart(antennas: tuple[Antenna, ...]) -> list[Antenna]:
    """Those with a beam, and the one with the most gain toward the horizon of those that have none."""
    wide = [each for each in antennas if isinstance(each.pattern, Isotropic | ElevationGain)]
    return [each for each in antennas if each not in wide] + sorted(wide, key=lambda each: -each.gain_dbi(0, 0))[:1]


def _azimuth_gain_db(fixed: Antenna, moving: Antenna, azimuth_deg: Floats) -> Floats:
    gain_db = fixed.gain_dbi(azimuth_deg, fixed.tilt_deg) + moving.gain_dbi(azimuth_deg + 180, moving.tilt_deg)
    return np.maximum(gain_db, -200.0)


def _unaimed(antenna: Antenna) -> Callable[[Floats], Floats]:
    """Its gain against elevation, on its best azimuth."""
    return partial(replace(antenna, azimuth_deg=None, blanked_sectors_deg=()).gain_dbi, 0.0)


def _arrival(centres: Links) -> Arrival:
    power_w, factors = centres.power_w.copy(), np.ones((3, len(centres.distance_m)))
    (up, down, likely), loss_db = factors, centres.loss_db[0, 0].copy()
    return Arrival(
        power_w, np.zeros_like(power_w), centres.weakest.copy(), up, down, likely, loss_db, centres.paths.model
    )
