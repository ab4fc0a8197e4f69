"""One part of an impact map: the receiver in each cell, against every emitter."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rfzones.arrays import Floats, Ints, from_db, to_db
from rfzones.criteria.loads import Coupling, Load, Term, combine
from rfzones.engine.cell_state import CellState
from rfzones.engine.cells import SHARING_DOUBT_DB, Cells, Patch, judged_rasters, states
from rfzones.engine.environment import MODELS, Environment
from rfzones.engine.links import BOUND_DISTANCES_M, Links, moving_links, total_load
from rfzones.engine.paths import possible_models
from rfzones.engine.sites import Fleet, Receiver
from rfzones.geo.canvas import Canvas
from rfzones.geo.geodesy import earth_centred_m
from rfzones.geo.grid import Sector, Tile

NEGLIGIBLE_SHARE = 0.005  # of a limit: the most that all skipped paths together may be worth


def limit_share(load: Load, room: dict[Term, float]) -> Floats:
    """Roughly how much of a receiver's limits a load takes; never less than it does."""
    return np.asarray(sum(value / room[term] for term, value in load.items() if term in room))


@dataclass(frozen=True)
class Survey:
    """An impact study. Emitters are in order of system, and `numbers` gives each one's row in the results.

    Each is followed out to `reach_m`, or over a square of that half-width where `squared`. Past that it is
    bounded by `strongest_w`, [time percentage, emitter, BOUND_DISTANCES_M].
    """

    env: Environment
    receiver: Receiver
    fleet: Fleet
    numbers: Ints
    reach_m: Floats
    squared: np.ndarray
    strongest_w: Floats | None

    @cached_property
    def coupling(self) -> Coupling:
        return self.fleet.coupling(self.receiver.protection)

    @cached_property
    def room(self) -> dict[Term, float]:
        return self.receiver.protection.room({})

    @cached_property
    def points_m(self) -> Floats:
        return earth_centred_m(self.fleet.lat, self.fleet.lon)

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
        return total_load(self.coupling.take(skipped).load(power_w, 0 * power_w), self.fleet.system[skipped])


class _Sum:
    """Adds emitters' loads over cells. Emitters of one system must follow each other."""

    def __init__(self, cells: int, terms: Load) -> None:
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


def _in_reach(survey: Survey, cells: Cells, cell_m: float | None) -> Iterator[tuple[int, Ints | slice, Links]]:
    """Each emitter that reaches some of the cells, those cells, and the links to them."""
    x_m, y_m = cells.grid.project(survey.fleet.lat, survey.fleet.lon)
    near = np.isinf(survey.reach_m)
    if not near.all():
        near = survey.nearest_m(cells) <= survey.reach_m * np.where(survey.squared, 1.5, 1)
    for index in np.flatnonzero(near).tolist():
        emitter, reach_m = survey.fleet.emitters[index], survey.reach_m[index]
        chosen: Ints | slice = slice(None)
        if np.isfinite(reach_m):
            if survey.squared[index]:
                apart_m = np.maximum(np.abs(cells.centres_m[0] - x_m[index]), np.abs(cells.centres_m[1] - y_m[index]))
                within = apart_m <= reach_m
            else:  # a chord is never longer than its geodesic
                offset_m = cells.points_m - survey.points_m[:, index, None]
                within = np.einsum("ij,ij->j", offset_m, offset_m) <= reach_m**2
            if not within.any():
                continue
            chosen = chosen if within.all() else np.flatnonzero(within)
        ends = cells.ends(emitter.position, chosen)
        yield index, chosen, moving_links(survey.env, emitter, survey.receiver, ends, True, cell_m)


def _evaluate(survey: Survey, canvas: Canvas, index: Ints, exact: bool) -> Patch:
    env, receiver, count = survey.env, survey.receiver, len(index)
    cells = Cells(env, canvas.grid, index, receiver.position)
    terms = survey.coupling.load(np.zeros((len(receiver.protection.time_percents(env.time_percent)), 1)))
    at_edge = canvas.at_edge(index)
    # Besides the load itself: bounds on it were no ray shared, and on what weaker powers past the edge could do.
    loads, highest, lowest, ceiling = (_Sum(count, terms) for _ in range(4))
    power_w, top_share, dominant = np.zeros(count), np.zeros(count), np.full(count, np.nan)
    models, skipped, rasters = np.zeros(len(MODELS), int), np.ones(len(survey.fleet), bool), {}
    shares = not (exact or env.exact) and any(
        "p452" in possible_models(env, each.position, receiver.position) for each in survey.fleet.emitters
    )
    for number, chosen, links in _in_reach(survey, cells, None if exact else canvas.grid.resolution_m):
        emitter, system, each_w = survey.fleet.emitters[number], survey.fleet.system[number], links.power_w
        coupling = receiver.protection.couple(emitter.waveform, emitter.frequency_mhz, emitter.baseline)
        load = coupling.load(each_w)
        loads.add(system, chosen, load)
        if shares:
            high_w, low_w = each_w * from_db(SHARING_DOUBT_DB), each_w / from_db(SHARING_DOUBT_DB)
            highest.add(system, chosen, coupling.load(high_w, low_w))
            lowest.add(system, chosen, coupling.load(low_w, high_w))
        if len(rim := np.flatnonzero(at_edge[chosen])):
            rim_w = each_w[:, rim]
            ceiling.add(system, rim if isinstance(chosen, slice) else chosen[rim], coupling.load(rim_w, 0 * rim_w))
        share = limit_share(load, survey.room)
        dominant[chosen] = np.where(share > top_share[chosen], survey.numbers[number], dominant[chosen])
        top_share[chosen] = np.maximum(share, top_share[chosen])
        power_w[chosen] += each_w[0]
        models += np.bincount(links.paths.model, minlength=len(MODELS))
        skipped[number] = not isinstance(chosen, slice)
        if len(survey.fleet) == 1 and not skipped[number]:
            rasters["loss_db"] = links.loss_db[0, 0]

    judge = receiver.protection.judge
    judgement = judge(loads.total)
    state = states(judgement)
    rasters |= judged_rasters(judgement) | {
        "received_power_dbw": to_db(power_w),
        "dominant_emitter": dominant,
    }
    if judgement.pdc is not None:
        rasters["pdc"] = judgement.pdc
    # A pass stands only if the paths left out could not undo it.
    negligible = survey.beyond_reach(cells, skipped & ~survey.squared)
    with_negligible = judge(combine(loads.total, negligible, same_system=True))
    tipped = judgement.passes & ~with_negligible.passes
    state[tipped], rasters["margin_db"][tipped] = (
        states(with_negligible)[tipped],
        with_negligible.margin_db[tipped],
    )
    unfollowed = combine(negligible, survey.beyond_reach(cells, skipped & survey.squared), same_system=True)
    unproven = (state == CellState.PASSES) & ~judge(combine(loads.total, unfollowed, same_system=True)).passes
    state[unproven], rasters["margin_db"][unproven] = CellState.UNKNOWN, np.nan

    doubtful = states(judge(highest.total)) != states(judge(lowest.total))
    rasters = {
        name: np.where(np.isfinite(values), values, np.nan).astype(np.float32) for name, values in rasters.items()
    }
    open_edge = at_edge & (judge(ceiling.total).exceeds | (state == CellState.EXCEEDS))
    return Patch(index, state, rasters, open_edge, models, 0, {"doubtful": doubtful})


def sweep_part(survey: Survey, task: tuple[Canvas, Tile | Sector]) -> Patch | None:
    """The patch for a tile or a sector. Cells whose verdict could depend on sharing a ray are done again."""
    canvas, part = task
    index = canvas.covered(part.cells())
    if not len(index):
        return None
    patch = _evaluate(survey, canvas, index, exact=False)
    if len(doubtful := np.flatnonzero(patch.extras["doubtful"])):
        patch.replace(doubtful, _evaluate(survey, canvas, index[doubtful], exact=True))
    patch.extras.clear()
    return patch
