"""A sum of many emitters over terrain, with each path computed only where it can change the answer.

Every emitter is first computed to the highest cell of each block of cells. The most that it delivers in a block is
taken as the greatest of that block and the eight round it. In each cell the emitters are then computed in that order,
until those that are left could add only a small part of the load. These count by their blocks.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from rfzones.arrays import Bools, Floats, Ints, from_db, runs
from rfzones.criteria.loads import BLANKING, Load, Term, combine
from rfzones.engine.links.budget import Pair
from rfzones.engine.maps.arrivals import Arrival
from rfzones.engine.maps.cells import Cells
from rfzones.engine.maps.sums import LoadSum, limit_share
from rfzones.engine.sites import Site, with_antennas
from rfzones.radio.antennas import Antenna, BlurredAntenna

BLOCK_CELLS = 6  # along a side
BLOCK_STEP_FACTOR, BLOCK_RAY_STEPS = 2, 16
NEAR_BLOCKS = 2.0  # this near an emitter, blocks say nothing of their cells
BLUR_DEG = 3.0  # by which a beam is widened, since it may pass between two blocks' cells
BETWEEN_CENTRES_DB = 3.0  # added where a cell stands for all its ground
ALWAYS_COMPUTED = 3  # of the strongest in each block
LOST_ABOVE = 1.2  # of a limit: past it, further emitters cannot change the verdict
LEFT_OF_LOAD = 0.2  # what the rest may add at most: of a cell's load,
LEFT_OF_ROOM, LEFT_OF_LIMIT = 0.5, 0.01  # and where it passes, of the room left or else of the limit
# Where a cell exceeds, that share is greater if all its ground counts, or the further its load is above so many limits.
LEFT_OF_LOST_LOAD, CROWDED_ABOVE = 0.5, 10.0


class Rest(NamedTuple):
    """What the emitters that were not computed add in each cell."""

    likely: Load
    most: Load
    power_w: Floats

    def at(self, places: Ints) -> "Rest":
        likely, most = ({term: each[places] for term, each in load.items()} for load in (self.likely, self.most))
        return Rest(likely, most, self.power_w[places])


class _Sums:
    """A `Rest` as it is added up."""

    def __init__(self, places: int, terms: list[Term]) -> None:
        self._likely, self._most = LoadSum(places, terms), LoadSum(places, terms)
        self.total = Rest(self._likely.total, self._most.total, np.zeros(places))

    def add(self, system: int, places: Ints, part: Rest) -> None:
        self._likely.add(system, places, part.likely)
        self._most.add(system, places, part.most)
        self.total.power_w[places] += part.power_w


class _Blocks:
    """Squares of cells, and the highest cell in each."""

    def __init__(self, cells: Cells, whole: bool) -> None:
        row, column = (each // BLOCK_CELLS for each in np.divmod(cells.index, cells.grid.width))
        row, column = row - row.min() + 1, column - column.min() + 1
        self.shape = (int(row.max()) + 2, int(column.max()) + 2)
        self.place, self.of_cell = np.unique(row * self.shape[1] + column, return_inverse=True)
        top_m = np.nan_to_num(cells.relief_m[1] if whole else cells.ground_m, nan=-1e4)
        order = np.lexsort((top_m, self.of_cell))
        self.sizes, self._by_block = np.bincount(self.of_cell), order
        self.highest = order[np.cumsum(self.sizes) - 1]
        self.raised_m = np.nan_to_num(np.maximum(top_m - cells.ground_m, 0))[self.highest]

    def cells_of(self, blocks: Bools) -> Ints:
        return np.sort(self._by_block[runs((np.cumsum(self.sizes) - self.sizes)[blocks], self.sizes[blocks])])

    def most_around(self, values: Floats) -> Floats:
        """The greatest of each block and its neighbours. Where one has no value, nothing is known."""
        dense = np.zeros((*values.shape[:-1], self.shape[0] * self.shape[1]), values.dtype)
        dense[..., self.place] = np.nan_to_num(values, nan=1.0)
        offsets = (np.arange(-1, 2)[:, None] * self.shape[1] + np.arange(-1, 2)).ravel()
        return np.asarray(np.max([dense[..., self.place + each] for each in offsets], axis=0))


class CoarseSum:
    """`pairs` are the emitters, in order of system."""

    def __init__(
        self, pairs: list[Pair], systems: Ints, cells: Cells, whole: bool, room: dict[Term, float], terms: list[Term]
    ) -> None:
        self._pairs, self._systems, self._cells, self._room, self._terms = pairs, systems, cells, room, terms
        self._blocks, self._whole = _Blocks(cells, whole), whole
        self._doubt = float(from_db(BETWEEN_CENTRES_DB * whole))
        self._block_w, most = [], np.empty((len(pairs), len(self._blocks.place)), np.float32)
        for row, pair in enumerate(pairs):
            self._block_w.append(self._look(pair))
            most[row] = np.minimum(self._share(pair.coupling.load(self._most_w(row))), 1e30)
        order = np.argsort(most, axis=0, kind="stable")
        self._with_weaker = np.empty_like(most)  # each emitter's share at most, with that of all the weaker ones
        np.put_along_axis(self._with_weaker, order, np.cumsum(np.take_along_axis(most, order, 0), axis=0), 0)
        self._strongest = order[-ALWAYS_COMPUTED:].copy()
        self._by_strength = np.argsort(-np.log(self._with_weaker + 1e-30).mean(axis=1), kind="stable").tolist()
        self._computed = np.zeros((len(pairs), -(-len(cells) // 8)), np.uint8)  # a bit for each cell
        self._load: Load = {term: np.zeros(len(cells)) for term in terms}  # as if all were of one system
        self._found, self._expected, self._growing, self._allowed = np.zeros((4, len(cells)))
        self._found_w, self._expected_w = np.zeros((2, len(cells)))

    def _share(self, load: Load) -> Floats:
        return limit_share(load, self._room)

    def _look(self, pair: Pair) -> Floats:
        """[frequency, time percentage, block]; NaN near the emitter."""
        cells, blocks = self._cells, self._blocks
        env = replace(pair.env, allows_gaps=True, rough=True, step_m=BLOCK_STEP_FACTOR * pair.env.step_m)
        pair = Pair(env, _widened(pair.emitter), _widened(pair.receiver), True)
        distance_m, azimuth_deg = cells.centres(pair.fixed.position, blocks.highest)
        ends = cells.ends(blocks.highest, distance_m, azimuth_deg, cells.ground_m[blocks.highest])
        block_m = BLOCK_CELLS * cells.grid.resolution_m
        links = pair.links(replace(ends, agl_m=ends.agl_m + blocks.raised_m), cell_m=block_m, ray_steps=BLOCK_RAY_STEPS)
        return np.where(distance_m < NEAR_BLOCKS * block_m, np.nan, links.power_w).astype(np.float32)

    def _most_w(self, row: int) -> Floats:
        return self._blocks.most_around(self._block_w[row]).astype(float) * self._doubt

    def _likely_w(self, row: int) -> Floats:
        return np.nan_to_num(self._block_w[row]).astype(float)

    def computed(
        self, compute: Callable[[int, Ints, Bools], Arrival], usage: Callable[[Load], Floats]
    ) -> Iterator[tuple[int, Ints, Arrival]]:
        """Each emitter's row, some cells and its arrival there, for all that must be computed, in no set order."""
        take, of_cell = partial(self._take, compute, usage), self._blocks.of_cell
        for row in self._by_strength:
            is_strongest = (self._strongest == row).any(axis=0) | np.isnan(self._block_w[row][0, 0])
            yield from take(row, self._blocks.cells_of(is_strongest))
        for row in self._by_strength:
            yield from take(row, np.flatnonzero(self._with_weaker[row][of_cell] > self._allowed))
        used = usage(self._load)
        unsettled = np.flatnonzero(~(used > 1))
        allowed, blocks = np.maximum(LEFT_OF_ROOM * (1 - used[unsettled]), LEFT_OF_LIMIT), of_cell[unsettled]
        for row in self._by_strength:
            yield from take(row, unsettled[self._with_weaker[row][blocks] > allowed])

    def _take(
        self, compute: Callable[[int, Ints, Bools], Arrival], usage: Callable[[Load], Floats], row: int, wanted: Ints
    ) -> Iterator[tuple[int, Ints, Arrival]]:
        if not len(wanted):
            return
        done = self._is_computed(row)
        if not len(chosen := wanted[~done[wanted]]):
            return
        before, block = {term: each[chosen] for term, each in self._load.items()}, self._blocks.of_cell[chosen]
        is_strongest = (self._strongest == row).any(axis=0)[block]
        lost = (usage(before) > LOST_ABOVE) & ~is_strongest if self._whole else np.zeros(len(chosen), bool)
        arrival, coupling = compute(row, chosen, lost), self._pairs[row].coupling
        load = {term: np.nan_to_num(each) for term, each in coupling.load(arrival.power_w, arrival.weakest).items()}
        for term, values in combine({term: before[term] for term in load}, load, True).items():
            self._load[term][chosen] = values
        self._allow_for(chosen, load)
        self._expected[chosen] += self._share(coupling.load(self._likely_w(row)))[block]
        known = ~np.isnan(block_w := self._block_w[row][0, 0][block])
        self._found_w[chosen[known]] += np.nan_to_num(arrival.centre_w[0, 0][known])
        self._expected_w[chosen[known]] += block_w[known]
        done[chosen] = True
        self._computed[row] = np.packbits(done)
        yield row, chosen, arrival

    def _allow_for(self, chosen: Ints, load: Load) -> None:
        """Pulses that saturate do no more harm as they rise, so the headroom of a pass rests on the others."""
        rising = {term: each for term, each in load.items() if term.name != BLANKING.name}
        found = self._found[chosen] = self._found[chosen] + self._share(load)
        growing = self._growing[chosen] = self._growing[chosen] + self._share(rising)
        room = np.maximum(LEFT_OF_ROOM * (1 - found), 5 * LEFT_OF_LIMIT)
        share = np.clip(LEFT_OF_LOAD * np.sqrt(found / CROWDED_ABOVE), LEFT_OF_LOAD, LEFT_OF_LOST_LOAD)
        when_lost = (LEFT_OF_LOST_LOAD if self._whole else share) * found
        self._allowed[chosen] = np.where(found > 1.5, when_lost, np.minimum(LEFT_OF_LOAD * growing, room))

    def _is_computed(self, row: int) -> Bools:
        return np.unpackbits(self._computed[row], count=len(self._cells)).view(bool)

    def rest(self) -> Rest:
        """A cell that gets less than its block from the computed emitters is taken to get less from the others too."""
        blocks = self._blocks
        by_block, by_cell = _Sums(len(blocks.place), self._terms), _Sums(len(self._cells), self._terms)
        for row, pair in enumerate(self._pairs):
            likely_w = self._likely_w(row)
            left = Rest(pair.coupling.load(likely_w), pair.coupling.load(self._most_w(row)), likely_w[0, 0])
            computed = np.bincount(blocks.of_cell[done := self._is_computed(row)], minlength=len(blocks.place))
            untouched = np.flatnonzero(computed == 0)
            by_block.add(self._systems[row], untouched, left.at(untouched))
            cells = blocks.cells_of((computed > 0) & (computed < blocks.sizes))
            cells = cells[~done[cells]]
            by_cell.add(self._systems[row], cells, left.at(blocks.of_cell[cells]))
        one, other = by_block.total.at(blocks.of_cell), by_cell.total
        shielding = _shielding(self._found, self._expected)
        return Rest(
            {term: each * shielding for term, each in combine(one.likely, other.likely, True).items()},
            combine(one.most, other.most, True),
            (one.power_w + other.power_w) * _shielding(self._found_w, self._expected_w),
        )


def _shielding(found: Floats, expected: Floats) -> Floats:
    return np.divide(found, expected, out=np.ones(len(found)), where=found < expected)


def _widened(site: Site) -> Site:
    def change(antenna: Antenna) -> Antenna:
        if not antenna.pattern.directional:
            return antenna
        return BlurredAntenna.of(replace(antenna, azimuth_deg=None, blanked_sectors_deg=()), BLUR_DEG)

    return with_antennas(site, change)
