"""Many emitters together in the cells of a map: their load, and how far their powers may rise."""

from typing import NamedTuple

import numpy as np

from rfzones.arrays import Bools, Floats, Ints, from_db
from rfzones.criteria.headroom import BISECTIONS, NewEntrant, first_failure_db
from rfzones.criteria.loads import Coupling, Load, Term
from rfzones.criteria.protection import Protection
from rfzones.engine.running.spool import Spool

JOINT_SEARCH_DB = (-200.0, 200.0)
JOINT_BISECTIONS = 12  # to 0.1 dB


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
                self.total[term][chosen] += values
                continue
            if term.fold == "system":
                values = self._system[term][chosen] = self._system[term][chosen] + values
            self.total[term][chosen] = np.maximum(self.total[term][chosen], values)


class _Held(NamedTuple):
    coupling: Coupling
    system: int
    chosen: Ints
    power_w: Floats


class JointHeadroom:
    """By how much all the emitters' powers may rise together before the first failure, or must fall to pass.

    Pulses saturate one emitter after another, so no sum of their loads gives it: their powers are kept for a search.
    """

    def __init__(self, protection: Protection, is_linear: bool, powers: int, emitters: int) -> None:
        """`powers` is the most that one emitter has, over all its cells."""
        self._protection, self._is_linear = protection, is_linear
        self._spool = Spool(0 if is_linear else emitters * 16 * powers, 2 * emitters)
        self._held: list[_Held] = []

    def add(self, coupling: Coupling, system: int, chosen: Ints, power_w: Floats) -> None:
        if not self._is_linear:
            self._held.append(_Held(coupling, system, self._spool.copy(chosen), self._spool.copy(power_w)))
            self._spool.release()

    def headroom_db(self, total: Load, cells: int) -> Floats:
        if len(self._held) == 1:
            coupling, _, chosen, power_w = self._held[0]
            alone, found_db = NewEntrant(self._protection, coupling), np.full(cells, np.inf)
            found_db[chosen] = alone.headroom_db(power_w, alone.limits_w(power_w.shape[1]))
            return found_db

        def passes(rise_db: Floats) -> Bools:
            return np.broadcast_to(self._protection.judge(self._risen(total, from_db(rise_db))).passes, cells)

        bisections = BISECTIONS if self._is_linear else JOINT_BISECTIONS
        found_db = first_failure_db(passes, (cells,), JOINT_SEARCH_DB, bisections)
        return np.where(np.isnan(self._protection.judge(total).least_db), np.nan, found_db)

    def _risen(self, total: Load, factor: Floats) -> Load:
        if self._is_linear:
            return {term: value * factor for term, value in total.items()}
        risen = LoadSum(len(factor), list(total))
        for coupling, system, chosen, power_w in self._held:
            risen.add(system, chosen, coupling.load(power_w * factor[chosen]))
            self._spool.release()
        return risen.total
