"""One part of an impact map: the receiver in each cell, against every emitter."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from rfzones.arrays import Floats, Ints, from_db, to_db
from rfzones.criteria.loads import Coupling, Load, Term, combine
from rfzones.criteria.protection import load_shape
from rfzones.engine.links.budget import BOUND_DISTANCES_M, Links, moving_links, total_load
from rfzones.engine.maps.cell_state import CellState
from rfzones.engine.maps.cells import CellResults, Cells, as_rasters, judged_rasters, leaves_open, states
from rfzones.engine.paths.environment import Environment
from rfzones.engine.paths.models import need_terrain, paths_by_model, possible_models
from rfzones.engine.running.spool import Spool
from rfzones.engine.sites import EmitterSet, Receiver
from rfzones.geo.extent import MapExtent
from rfzones.geo.geodesy import earth_centred_m
from rfzones.geo.grid import Sector, Tile

SHARING_DOUBT_DB = 3.0  # a cell is in doubt if this much more or less power would change its verdict
DOUBTFUL_SHARE = 0.02  # of a limit: a path that sharing a ray could move by less keeps its shared value
NEGLIGIBLE_SHARE = 0.005  # of a limit: the most that all skipped paths together may be worth


def limit_share(load: Load, room: dict[Term, float]) -> Floats:
    """Roughly how much of a receiver's limits a load takes; never less than it does."""
    return reduce(
        np.add, (value / room[term] for term, value in load.items() if term in room), np.zeros(load_shape(load))
    )


@dataclass(frozen=True)
class ImpactScenario:
    """An impact study. Emitters are in order of system, and `numbers` gives each one's row in the results.

    Each is followed out to `reach_m`, or over a square of that half-width where `squared`. Past that it is
    bounded by `strongest_w`, [time percentage, emitter, BOUND_DISTANCES_M].
    """

    env: Environment
    receiver: Receiver
    emitter_set: EmitterSet
    numbers: Ints
    reach_m: Floats
    squared: np.ndarray
    strongest_w: Floats | None

    @cached_property
    def coupling(self) -> Coupling:
        return self.emitter_set.coupling(self.receiver.protection)

    @cached_property
    def terms(self) -> list[Term]:
        times = len(self.receiver.protection.time_percents(self.env.time_percent))
        return list(self.coupling.load(np.zeros((times, 1))))

    @cached_property
    def shares_rays(self) -> bool:
        sites = (each.position for each in self.emitter_set.emitters)
        return not self.env.exact and any(
            need_terrain(possible_models(self.env, at, self.receiver.position)) for at in sites
        )

    @cached_property
    def room(self) -> dict[Term, float]:
        return self.receiver.protection.room({})

    @cached_property
    def points_m(self) -> Floats:
        return earth_centred_m(self.emitter_set.lat, self.emitter_set.lon)

    def nearest_m(self, cells: Cells) -> Floats:
        """For each emitter, a distance that none of the cells is nearer than."""
        centre_m = cells.points_m.mean(axis=1, keepdims=True)
        radius_m = np.linalg.norm(cells.points_m - centre_m, axis=0).max()
        return np.maximum(np.linalg.norm(self.points_m - centre_m, axis=0) - radius_m, 0)

    def beyond_reach(self, cells: Cells, skipped: np.ndarray) -> Load:
        """The most that the paths not computed can add, in any of the cells."""
        if self.strongest_w is None or not skipped.any():
            return {}
        clear_m = np.maximum(self.nearest_m(cells), self.reach_m * np.where(self.squared, 0.95, 1))[skipped]
        rung = np.searchsorted(BOUND_DISTANCES_M, clear_m, side="right") - 1
        power_w = self.strongest_w[:, np.flatnonzero(skipped), rung]
        return total_load(self.coupling.take(skipped).load(power_w, 0 * power_w), self.emitter_set.system[skipped])


class _Sum:
    """Adds emitters' loads over cells. Emitters of one system must follow each other."""

    def __init__(self, cells: int, terms: list[Term]) -> None:
        self.total: Load = {term: np.zeros(cells) for term in terms}
        self._system: Load = {term: np.zeros(cells) for term in terms if term.fold == "system"}
        self._current = -1

    def add(self, system: int, chosen: Ints | slice, load: Load) -> None:
        if system != self._current:
            self._current = system
            for values in self._system.values():
                values[:] = 0
        for term, values in load.items():
            if term.fold == "sum":
                self.total[term][chosen] += values
                continue
            if term.fold == "system":
                values = self._system[term][chosen] = self._system[term][chosen] + values
            self.total[term][chosen] = np.maximum(self.total[term][chosen], values)


@dataclass(frozen=True)
class _Arrival:
    """One emitter's power, [time percentage, cell], in the cells that it reaches."""

    number: int
    chosen: Ints | slice
    power_w: Floats


class _Part:
    """The work on one tile or sector."""

    def __init__(self, scenario: ImpactScenario, extent: MapExtent, index: Ints) -> None:
        self.scenario, self.env, self.count = scenario, scenario.env, len(index)
        self.cells = Cells(self.env, extent.grid, index, scenario.receiver.position)
        self.at_edge = extent.at_edge(index)
        self.times = len(scenario.receiver.protection.time_percents(self.env.time_percent))
        self.ceiling = self.new_sum()  # a bound on the load past the cells at the edge
        self.models: Counter[str] = Counter()
        self.loss_db = np.full(self.count, np.nan) if len(scenario.emitter_set) == 1 else None
        self.own_profiles = 0
        self.near = np.isinf(scenario.reach_m)
        if not self.near.all():
            self.near = scenario.nearest_m(self.cells) <= scenario.reach_m * np.where(scenario.squared, 1.5, 1)

    def new_sum(self) -> _Sum:
        return _Sum(self.count, self.scenario.terms)

    def coupling(self, number: int) -> Coupling:
        emitter = self.scenario.emitter_set.emitters[number]
        return self.scenario.receiver.protection.couple(emitter.waveform, emitter.frequency_mhz, emitter.baseline)

    def _reached(self, number: int) -> Ints | slice:
        scenario, cells, reach_m = self.scenario, self.cells, self.scenario.reach_m[number]
        if np.isinf(reach_m):
            return slice(None)
        if scenario.squared[number]:
            x_m, y_m = cells.grid.project(scenario.emitter_set.lat[number], scenario.emitter_set.lon[number])
            within = np.maximum(np.abs(cells.centres_m[0] - x_m), np.abs(cells.centres_m[1] - y_m)) <= reach_m
        else:  # a chord is never longer than its geodesic
            offset_m = cells.points_m - scenario.points_m[:, number, None]
            within = np.einsum("ij,ij->j", offset_m, offset_m) <= reach_m**2
        return slice(None) if within.all() else np.flatnonzero(within)

    def _links(self, number: int, chosen: Ints | slice, cell_m: float | None) -> Links:
        emitter = self.scenario.emitter_set.emitters[number]
        links = moving_links(
            self.env, emitter, self.scenario.receiver, self.cells.ends(emitter.position, chosen), True, cell_m
        )
        if self.loss_db is not None:
            self.loss_db[chosen] = links.loss_db[0, 0]
        return links

    def arrivals(self) -> Iterator[_Arrival]:
        """Each emitter that reaches some of the cells, with shared rays."""
        scenario, every = self.scenario, np.arange(self.count)
        for number in np.flatnonzero(self.near).tolist():
            if not len(places := every[chosen := self._reached(number)]):
                continue
            links = self._links(number, chosen, self.cells.grid.resolution_m)
            self.models += paths_by_model(links.paths.model)
            if len(rim := np.flatnonzero(self.at_edge[chosen])):
                beyond_w = links.most_beyond_w(scenario.emitter_set.emitters[number], scenario.receiver, rim)
                self.ceiling.add(
                    scenario.emitter_set.system[number], places[rim], self.coupling(number).load(beyond_w, 0 * beyond_w)
                )
            yield _Arrival(number, chosen, links.power_w)

    def _bounds(self, number: int, power_w: Floats) -> tuple[Load, Load]:
        """The most and the least that an emitter's load could be were no ray shared."""
        high_w, low_w = power_w * from_db(SHARING_DOUBT_DB), power_w / from_db(SHARING_DOUBT_DB)
        return self.coupling(number).load(high_w, low_w), self.coupling(number).load(low_w, high_w)

    def settled(self, arrivals: Iterator[_Arrival]) -> Iterator[_Arrival]:
        """The same, but where a verdict could depend on sharing rays, the paths that matter to it have their own."""
        scenario, most = self.scenario, int(self.near.sum())
        spool, held = Spool(most * self.count * 8 * self.times, most), []
        highest, lowest = self.new_sum(), self.new_sum()
        for each in arrivals:
            for total, load in zip((highest, lowest), self._bounds(each.number, each.power_w), strict=True):
                total.add(scenario.emitter_set.system[each.number], each.chosen, load)
            held.append((each.number, spool.array(each.power_w.shape, float)))
            held[-1][1][:] = each.power_w
            spool.release()
        judge = scenario.receiver.protection.judge
        doubtful, redone = states(judge(highest.total)) != states(judge(lowest.total)), np.zeros(self.count, bool)
        for number, power_w in held:
            suspect = np.flatnonzero(doubtful[chosen := self._reached(number)])
            high, low = self._bounds(number, power_w[:, suspect])
            suspect = suspect[limit_share(high, scenario.room) - limit_share(low, scenario.room) > DOUBTFUL_SHARE]
            if len(places := np.arange(self.count)[chosen][suspect]):
                power_w[:, suspect], redone[places] = self._links(number, places, None).power_w, True
            yield _Arrival(number, chosen, power_w)
            spool.release()
        self.own_profiles = int(redone.sum())

    def patch(self, arrivals: Iterator[_Arrival]) -> CellResults:
        scenario, count, loads = self.scenario, self.count, self.new_sum()
        power_w, top_share, dominant = np.zeros(count), np.zeros(count), np.full(count, np.nan)
        skipped = np.ones(len(scenario.emitter_set), bool)
        for each in arrivals:
            load, chosen = self.coupling(each.number).load(each.power_w), each.chosen
            loads.add(scenario.emitter_set.system[each.number], chosen, load)
            share = limit_share(load, scenario.room)
            if len(better := np.flatnonzero(share > top_share[chosen])):
                places = better if isinstance(chosen, slice) else chosen[better]
                dominant[places], top_share[places] = scenario.numbers[each.number], share[better]
            power_w[chosen] += each.power_w[0]
            skipped[each.number] = not isinstance(chosen, slice)

        judge = scenario.receiver.protection.judge
        judgement = judge(loads.total)
        state, rasters = states(judgement), judged_rasters(judgement)
        # A pass stands only if the paths left out could not undo it.
        with_negligible = combine(loads.total, scenario.beyond_reach(self.cells, skipped & ~scenario.squared), True)
        bounded = judge(with_negligible)
        tipped = judgement.passes & ~bounded.passes
        state[tipped], rasters["margin_db"][tipped] = states(bounded)[tipped], bounded.margin_db[tipped]
        with_all = combine(with_negligible, scenario.beyond_reach(self.cells, skipped & scenario.squared), True)
        unproven = (state == CellState.PASSES) & ~judge(with_all).passes
        state[unproven], rasters["margin_db"][unproven] = CellState.UNKNOWN, np.nan

        rasters |= {"received_power_dbw": to_db(power_w), "dominant_emitter": dominant}
        rasters |= {
            name: each for name, each in (("pdc", judgement.pdc), ("loss_db", self.loss_db)) if each is not None
        }
        open_edge = self.at_edge & (leaves_open(judge(self.ceiling.total)) | (state == CellState.EXCEEDS))
        return CellResults(
            self.cells.index, state, as_rasters(rasters, count), open_edge, self.models, self.own_profiles
        )


def sweep_part(scenario: ImpactScenario, task: tuple[MapExtent, Tile | Sector]) -> CellResults | None:
    """The patch for a tile or a sector."""
    extent, cut = task
    if not len(index := extent.covered(cut.cells())):
        return None
    part = _Part(scenario, extent, index)
    return part.patch(part.settled(part.arrivals()) if scenario.shares_rays else part.arrivals())
