"""Many emitters together in the cells of a map: their load, and how far their powers may rise."""

import math
from functools import reduce
from typing import NamedTuple

import numpy as np

from rfzones.arrays import Bools, Floats, Ints, from_db
from rfzones.criteria.headroom import BISECTIONS, NewEntrant, first_failure_db
from rfzones.criteria.loads import Coupling, Load, Term
from rfzones.criteria.protection import Protection, load_shape
from rfzones.engine.running.spool import Shelf

FEW_LINKS, MOST_HELD_COUPLINGS = 4000, 500_000
# The search is even in asinh(rise / FINEST_DB): to 0.07 dB near zero, and 0.4 % of a large rise.
FINEST_DB, FARTHEST_DB, JOINT_BISECTIONS = 25.0, 200.0, 11


def limit_share(load: Load, room: dict[Term, float]) -> Floats:
    """Roughly how much of a receiver's limits a load takes; never less than it does."""
    return reduce(
        np.add, (value / room[term] for term, value in load.items() if term in room), np.zeros(load_shape(load))
    )


class LoadSum:
    """Adds emitters' loads over cells. Emitters of one system must follow each other."""

    def __init__(self, cells: int, terms: list[Term]) -> None:
        self.total: Load = {term: np.zeros(cells) for term in terms}
        self._system: Load = {term: np.zeros(cells) for term in terms if term.fold == "system"}
        self._current = -1

    def add(self, system: int, chosen: Ints, load: Load) -> None:
        if system != self._current:
            self._current = system
            for values in self._system.values():
                values[:] = 0
        for term, values in load.items():
            if term.fold == "sum":
                np.add.at(self.total[term], chosen, values)
                continue
            if term.fold == "system":
                values = self._system[term][chosen] = self._system[term][chosen] + values
            np.maximum.at(self.total[term], chosen, values)


class _Links(NamedTuple):
    """Links from some emitters to some cells."""

    emitter: Ints  # one for each link, or one for them all
    cell: Ints
    power_w: Floats


class JointHeadroom:
    """By how much all the emitters' powers may rise together before the first failure, or must fall to pass.

    Pulses saturate one emitter after another, so no sum of their loads gives it: their powers are kept for a search.
    """

    def __init__(self, protection: Protection, coupling: Coupling) -> None:
        """`coupling` is stacked, for all the emitters."""
        self._protection, self._coupling, self._shelf = protection, coupling, Shelf()
        self._held: list[_Links] = []
        self._few: list[_Links] = []  # of emitters that reach few cells, to be judged together

    def add(self, emitter: int, chosen: Ints, power_w: Floats) -> None:
        if self._coupling.is_linear:
            return
        unused = len(self._coupling.frequencies_mhz) - len(power_w)
        power_w = np.pad(power_w, ((0, unused), (0, 0), (0, 0))) if unused else power_w
        if len(chosen) >= FEW_LINKS:
            self._held.append(_Links(*map(self._shelf.keep, (np.array([emitter]), chosen, power_w))))
            return
        self._few.append(_Links(np.full(len(chosen), emitter), chosen, power_w))
        if sum(len(each.cell) for each in self._few) >= 8 * FEW_LINKS:
            self._hold_the_few()

    def _hold_the_few(self) -> None:
        if self._few:
            self._held.append(
                _Links(*(self._shelf.keep(np.concatenate(each, -1)) for each in zip(*self._few, strict=True)))
            )
            self._few = []

    def _coupling_of(self, links: _Links) -> Coupling:
        return self._coupling.take(links.emitter if len(links.emitter) > 1 else int(links.emitter[0]))

    def headroom_db(self, total: Load, faint: Load, cells: int) -> Floats:
        """`total` is the load of all the emitters, and `faint` that of those that were not added."""
        self._hold_the_few()
        if self._held and self._coupling.baseline.size == 1:
            alone, found_db = NewEntrant(self._protection, self._coupling.take(0)), np.full(cells, np.inf)
            _, chosen, power_w = self._held[0]
            found_db[chosen] = alone.headroom_db(power_w, alone.limits_w(power_w.shape[1]))
            return found_db

        # The couplings of many emitters are large, but slow to make for every step of the search.
        fits = np.cumsum([len(each.emitter) for each in self._held]) <= MOST_HELD_COUPLINGS
        couplings = [self._coupling_of(each) if kept else None for each, kept in zip(self._held, fits, strict=True)]

        def passes(stretched: Floats) -> Bools:
            load = self._risen(total, faint, couplings, from_db(FINEST_DB * np.sinh(stretched)))
            return np.broadcast_to(self._protection.judge(load).passes, cells)

        end = math.asinh(FARTHEST_DB / FINEST_DB)
        found = first_failure_db(passes, (cells,), (-end, end), JOINT_BISECTIONS if self._held else BISECTIONS)
        return np.where(np.isnan(self._protection.judge(total).least_db), np.nan, FINEST_DB * np.sinh(found))

    def _risen(self, total: Load, faint: Load, couplings: list[Coupling | None], factor: Floats) -> Load:
        """Only terms that add over all the emitters can saturate."""
        summed = [term for term in total if term.fold == "sum" and self._held]
        risen = {term: factor * (faint.get(term, 0.0) if term in summed else value) for term, value in total.items()}
        for links, coupling in zip(self._held, couplings, strict=True):
            load = (coupling or self._coupling_of(links)).load(links.power_w * factor[links.cell])
            for term in load.keys() & summed:
                risen[term] += np.bincount(links.cell, np.broadcast_to(load[term], len(links.cell)), len(factor))
            self._shelf.release()
        return risen
