"""An impact map: the receiver in each cell, against every emitter."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np

from rfzones.arrays import Bools, Floats, Ints, from_db, to_db
from rfzones.criteria.loads import Coupling, Load, Term, combine
from rfzones.criteria.protection import Judgement
from rfzones.criteria.pulses import stacked
from rfzones.engine.links.bounds import BOUND_DISTANCES_M, clear_beyond_m, strongest_w
from rfzones.engine.links.budget import Links, Pair, total_load
from rfzones.engine.maps.arrivals import Arrival, CellPaths
from rfzones.engine.maps.cell_state import CellState
from rfzones.engine.maps.cells import CellResults, Cells, as_rasters, judged_rasters, states, without_passes
from rfzones.engine.maps.coarse_sum import CoarseSum, Rest
from rfzones.engine.maps.scenario import Scenario
from rfzones.engine.maps.sums import JointHeadroom, LoadSum, limit_share
from rfzones.engine.paths.environment import Environment
from rfzones.engine.paths.models import need_terrain, paths_by_model
from rfzones.engine.running.spool import Shelf
from rfzones.engine.sites import EmitterSet, Receiver
from rfzones.geo.geodesy import earth_centred_m
from rfzones.properties import cached_property

DOUBTFUL_SHARE = 0.02  # of a limit: an emitter that a closer look could move by less is left as it is
NEGLIGIBLE_SHARE = 0.005  # of a limit: the most that all skipped paths together may be worth
FEWEST_CELLS_IN_BLOCKS = 1000
LONE_KEENNESS = 1.4  # of the first look at a single emitter, for its headroom
MANY_RAY_STEPS = 4  # a sum of several emitters shares rays this many profile steps apart


class Reach(NamedTuple):
    """Each emitter is followed out to `distance_m`, or over a square of that half-width where `squared`. Past that
    it is bounded by `strongest_w`, [frequency, time percentage, BOUND_DISTANCES_M, emitter]."""

    distance_m: Floats
    squared: Bools
    strongest_w: Floats


@dataclass(frozen=True, kw_only=True)
class ImpactScenario(Scenario):
    """Emitters are in order of system, and `numbers` gives each one's row in the results."""

    receiver: Receiver
    emitter_set: EmitterSet
    numbers: Ints
    reach: Reach | None = None  # None follows every emitter everywhere

    @cached_property
    def pairs(self) -> list[Pair]:
        return [Pair(self.env, each, self.receiver, receiver_moves=True) for each in self.emitter_set.emitters]

    @cached_property
    def coupling(self) -> Coupling:
        return self.emitter_set.coupling(self.receiver.protection)

    @cached_property
    def terms(self) -> list[Term]:
        shape = (len(self.coupling.frequencies_mhz), len(self.pairs[0].query.time_percents), 1)
        return list(self.coupling.load(np.zeros(shape)))

    @cached_property
    def room(self) -> dict[Term, float]:
        return self.receiver.protection.room({})

    @cached_property
    def points_m(self) -> Floats:
        return earth_centred_m(self.emitter_set.lat, self.emitter_set.lon)

    def within_reach(self, bounds_w: list[Floats], square_m: float | None) -> Self:
        """Given each emitter's `strongest_w`, stop it where it is negligible, or at the side of its square."""
        strongest = stacked(bounds_w, 3)
        negligible = limit_share(self.coupling.load(strongest), self.room) <= NEGLIGIBLE_SHARE / len(bounds_w)
        distance_m = np.where(negligible.any(axis=0), BOUND_DISTANCES_M[negligible.argmax(axis=0)], np.inf)
        squared = distance_m > (square_m or np.inf)
        return replace(self, reach=Reach(np.where(squared, square_m or 0.0, distance_m), squared, strongest))

    def load_of(self, number: int, power_w: Floats, weakest: Floats | float = 0.0) -> Load:
        return self.pairs[number].coupling.load(power_w, 0.0 if self.or_less else weakest)

    def judge_links(self, links_of: Callable[[Pair], Links]) -> Judgement:
        total = None
        for number, links in enumerate(map(links_of, self.pairs)):
            total = total or LoadSum(len(links.distance_m), self.terms)
            load = self.load_of(number, links.power_w, links.weakest)
            total.add(self.emitter_set.system[number], np.arange(len(links.distance_m)), load)
        assert total is not None
        return self.receiver.protection.judge(total.total)

    def changed(self, env: Environment, change: Callable[[Any], Any]) -> Self:
        emitter_set = EmitterSet(list(map(change, self.emitter_set.emitters)))
        return replace(
            self, env=env, emitter_set=emitter_set, receiver=change(self.receiver), reach=None, coarse_sum=False
        )

    def clear_beyond_m(self) -> float | None:
        total, every = LoadSum(len(BOUND_DISTANCES_M), self.terms), np.arange(len(BOUND_DISTANCES_M))
        for number, pair in enumerate(self.pairs):
            total.add(self.emitter_set.system[number], every, self.load_of(number, strongest_w(pair)))
        return clear_beyond_m(self.receiver.protection.judge(total.total).passes)

    def sweep(self, cells: Cells) -> CellResults:
        part = _Part(self, cells)
        in_doubt = (self.whole or not self.env.exact) and cells.raised_m is None
        in_doubt &= any(need_terrain(pair.models) for pair in self.pairs)
        if self.coarse_sum and len(cells) > FEWEST_CELLS_IN_BLOCKS:
            return part.results(part.settled(part.where_it_matters()))
        return part.results(part.settled(list(map(part.kept, part.first_looks()))) if in_doubt else part.first_looks())


class _Heard(NamedTuple):
    """One emitter, in the cells that it reaches."""

    number: int
    chosen: Ints
    arrival: Arrival


class _Part:
    """The work on one tile or sector."""

    def __init__(self, scenario: ImpactScenario, cells: Cells) -> None:
        self.scenario, self.cells, self.judge = scenario, cells, scenario.receiver.protection.judge
        self.systems, self.every = scenario.emitter_set.system, np.arange(len(cells))
        self.corner_m = 0.71 * cells.grid.resolution_m * scenario.whole  # from a centre to the ground that counts
        self.shelf, self.rest = Shelf(), Rest({}, {}, np.zeros(1))
        self.looked_closer = np.zeros(len(cells), bool)
        self.near = np.arange(len(self.systems))
        if (reach := scenario.reach) is not None:
            self.near = np.flatnonzero(self.nearest_m <= reach.distance_m * np.where(reach.squared, 1.5, 1))

    @cached_property
    def nearest_m(self) -> Floats:
        """For each emitter, a distance that none of the cells is nearer than."""
        centre_m = self.cells.points_m.mean(axis=1, keepdims=True)
        radius_m = np.linalg.norm(self.cells.points_m - centre_m, axis=0).max() + self.corner_m
        return np.maximum(np.linalg.norm(self.scenario.points_m - centre_m, axis=0) - radius_m, 0)

    def _new_sum(self) -> LoadSum:
        return LoadSum(len(self.cells), self.scenario.terms)

    def _paths(self, number: int) -> CellPaths:
        scenario, alone = self.scenario, len(self.systems) == 1
        paths = CellPaths(scenario.pairs[number], self.cells, scenario.whole, 1 if alone else MANY_RAY_STEPS)
        keenness = LONE_KEENNESS if alone and scenario.with_headroom else 1.0
        return replace(paths, keenness=keenness, among_many=scenario.coarse_sum)

    def _reached(self, number: int) -> Ints:
        scenario, cells, reach = self.scenario, self.cells, self.scenario.reach
        if reach is None or np.isinf(reach_m := reach.distance_m[number]):
            return self.every
        if reach.squared[number]:
            x_m, y_m = cells.grid.project(scenario.emitter_set.lat[number], scenario.emitter_set.lon[number])
            apart_m = np.maximum(np.abs(cells.centres_m[0] - x_m), np.abs(cells.centres_m[1] - y_m))
            return np.flatnonzero(apart_m <= reach_m)
        offset_m = cells.points_m - scenario.points_m[:, number, None]  # a chord is never longer than its geodesic
        return np.flatnonzero(np.einsum("ij,ij->j", offset_m, offset_m) <= (reach_m + self.corner_m) ** 2)

    def first_looks(self) -> Iterator[_Heard]:
        for number in self.near.tolist():
            if len(chosen := self._reached(number)):
                yield _Heard(number, chosen, self._paths(number).first_look(chosen))

    def kept(self, heard: _Heard) -> _Heard:
        number, chosen, arrival = heard
        parts = list(vars(arrival).values())
        if self.scenario.coarse_sum:  # which may be thousands of millions of figures
            parts = [each.astype(np.float32) if each.dtype == float else each for each in parts]
        return _Heard(number, self.shelf.keep(chosen), Arrival(*map(self.shelf.keep, parts)))

    def where_it_matters(self) -> list[_Heard]:
        """First looks, each only in the cells whose answer it can change. The others' load goes into `rest`."""
        scenario, near = self.scenario, self.near.tolist()
        if not near:
            return []
        pairs = [scenario.pairs[number] for number in near]
        coarse = CoarseSum(pairs, self.systems[near], self.cells, scenario.whole, scenario.room, scenario.terms)
        looks = coarse.computed(
            lambda row, chosen, lost: self._paths(near[row]).first_look(chosen, lost),
            lambda load: from_db(-self.judge(load).least_db),
        )
        heard = [self.kept(_Heard(near[row], chosen, arrival)) for row, chosen, arrival in looks]
        self.rest = coarse.rest()
        return sorted(heard, key=lambda each: each.number)

    def settled(self, first_looks: list[_Heard]) -> Iterator[_Heard]:
        """The same, but where a closer look could change a verdict, the emitters that matter to it get one."""
        least, most = self._new_sum(), self._new_sum()
        for number, chosen, arrival in first_looks:
            for total, power_w in zip((least, most), arrival.bounds_w(), strict=True):
                total.add(self.systems[number], chosen, self.scenario.load_of(number, power_w))
            self.shelf.release()
        doubtful = states(self.judge(least.total)) != states(self.judge(combine(most.total, self.rest.likely, True)))
        for number, chosen, arrival in first_looks:
            if len(suspect := self._that_matter(number, arrival, np.flatnonzero(doubtful[chosen]))):
                arrival[suspect] = self._paths(number).closer_look(chosen[suspect], arrival[suspect])
                self.looked_closer[chosen[suspect]] = True
            yield _Heard(number, chosen, arrival)
            self.shelf.release()

    def _that_matter(self, number: int, arrival: Arrival, suspect: Ints) -> Ints:
        least, most = (self._share(self.scenario.load_of(number, each)) for each in arrival[suspect].bounds_w())
        return suspect[most - least > DOUBTFUL_SHARE]

    def _share(self, load: Load) -> Floats:
        return limit_share(load, self.scenario.room)

    def results(self, heard: Iterable[_Heard]) -> CellResults:
        scenario = self.scenario
        count, loads, models = len(self.cells), self._new_sum(), Counter[str]()
        centre_w, top_share = np.zeros((2, count))
        dominant, loss_db = np.full((2, count), np.nan)
        skipped, lacks_centre = np.ones(len(self.systems), bool), np.zeros(count, bool)  # skipped in some of the cells
        headroom, rest = JointHeadroom(scenario.receiver.protection, scenario.coupling), self.rest
        for number, chosen, arrival in heard:
            load = self.scenario.load_of(number, power_w := arrival.power_w, arrival.weakest)
            if scenario.with_headroom:
                headroom.add(number, chosen, power_w)
            loads.add(self.systems[number], chosen, load)
            share = self._share(load)
            better = np.flatnonzero(share > top_share[chosen])
            dominant[chosen[better]], top_share[chosen[better]] = self.scenario.numbers[number], share[better]
            centre_w[chosen] += arrival.centre_w[0, 0]
            loss_db[chosen], skipped[number] = arrival.loss_db, len(chosen) < count
            lacks_centre[chosen] |= arrival.lacks_centre
            models += paths_by_model(arrival.model)

        if rest.most:
            skipped[self.near] = False
        found = self.judge(total := combine(loads.total, rest.likely, True))
        judgement = without_passes(found, lacks_centre)
        rasters = judged_rasters(judgement) | {
            "received_power_dbw": to_db(centre_w + rest.power_w),
            "dominant_emitter": dominant,
        }
        state, rasters["margin_db"] = self._with_skipped(judgement, combine(loads.total, rest.most, True), skipped)
        if scenario.with_headroom:
            headroom_db = headroom.headroom_db(total, rest.likely, count)
            unproven = (state != CellState.PASSES) & (headroom_db >= 0)  # by paths that were left out, or by a gap
            rasters["headroom_db"] = np.where(unproven, np.minimum(rasters["margin_db"], 0), headroom_db)
        if judgement.pdc is not None:
            rasters["pdc"] = judgement.pdc
        if len(self.systems) == 1:
            rasters["loss_db"] = loss_db
        closer = int(self.looked_closer.sum())
        return CellResults(self.cells.index, state, as_rasters(rasters, count), models, closer, found.lacks_limit)

    def _with_skipped(self, judgement: Judgement, load: Load, skipped: Bools) -> tuple[Ints, Floats]:
        """The states and margins, given that a pass stands only if the paths left out could not undo it."""
        state, margin_db = states(judgement), judgement.margin_db
        if (reach := self.scenario.reach) is None:
            return state, margin_db
        with_negligible = combine(load, self._most_from(reach, skipped & ~reach.squared), True)
        bounded = self.judge(with_negligible)
        tipped = judgement.passes & ~bounded.passes
        state[tipped], margin_db[tipped] = states(bounded)[tipped], bounded.margin_db[tipped]
        with_all = combine(with_negligible, self._most_from(reach, skipped & reach.squared), True)
        unproven = (state == CellState.PASSES) & ~self.judge(with_all).passes
        state[unproven], margin_db[unproven] = CellState.UNKNOWN, np.nan
        return state, margin_db

    def _most_from(self, reach: Reach, skipped: Bools) -> Load:
        """The most that these emitters' paths beyond their reach can add, in any of the cells."""
        if not skipped.any():
            return {}
        followed_m = np.where(reach.squared, 0.95 * reach.distance_m - self.corner_m, reach.distance_m)
        rung = np.searchsorted(BOUND_DISTANCES_M, np.maximum(self.nearest_m, followed_m)[skipped], side="right") - 1
        power_w = reach.strongest_w[:, :, rung, np.flatnonzero(skipped)]
        return total_load(self.scenario.coupling.take(skipped).load(power_w), self.systems[skipped])
