"""Many emitters together in the cells of a map: their load, and how far their powers may rise."""

from functools import reduce
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rfzones.arrays import Bools, Floats, Ints, from_db
from rfzones.criteria.headroom import BISECTIONS, NewEntrant, first_failure_db
from rfzones.criteria.loads import Coupling, Load, Term, combine
from rfzones.criteria.protection import Protection, load_shape
from rfzones.engine.running.spool import IN_MEMORY_BYTES, Spool

SPOOL_BYTES = 256_000_000
_ALIGNMENT = 64
JOINT_SEARCH_DB = (-200.0, 200.0)
JOINT_BISECTIONS = 12  # to 0.1 dB


def limit_share(load: Load, room: dict[Term, float]) -> Floats:
    """Roughly how much of a receiver's limits a load takes; never less than it does."""
    return reduce(
        np.add, (value / room[term] for term, value in load.items() if term in room), np.zeros(load_shape(load))
    )


class Shelf:
    """Keeps copies of arrays: the first ones in memory, and the rest in temporary files."""

    def __init__(self) -> None:
        self._spools: list[Spool] = []
        self._free_bytes = 0

    def keep(self, array: NDArray[Any]) -> NDArray[Any]:
        if (size_bytes := array.nbytes + _ALIGNMENT) > self._free_bytes:
            self._free_bytes = max(SPOOL_BYTES if self._spools else IN_MEMORY_BYTES // 2, size_bytes)
            self.release()
            self._spools.append(Spool(self._free_bytes, 1))
        self._free_bytes -= size_bytes
        kept = self._spools[-1].copy(array)
        self._spools[-1].release()
        return kept

    def release(self) -> None:
        """Let go of the pages that were read."""
        for spool in self._spools:
            spool.release()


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

    def __init__(self, protection: Protection, is_linear: bool) -> None:
        self._protection, self._is_linear = protection, is_linear
        self._shelf = Shelf()
        self._held: list[_Held] = []

    def add(self, coupling: Coupling, system: int, chosen: Ints, power_w: Floats) -> None:
        if not self._is_linear:
            self._held.append(_Held(coupling, system, self._shelf.keep(chosen), self._shelf.keep(power_w)))

    def headroom_db(self, total: Load, faint: Load, cells: int) -> Floats:
        """`total` is the load of all the emitters, and `faint` that of those that were not added."""
        if len(self._held) == 1 and not faint:
            coupling, _, chosen, power_w = self._held[0]
            alone, found_db = NewEntrant(self._protection, coupling), np.full(cells, np.inf)
            found_db[chosen] = alone.headroom_db(power_w, alone.limits_w(power_w.shape[1]))
            return found_db

        def passes(rise_db: Floats) -> Bools:
            return np.broadcast_to(self._protection.judge(self._risen(total, faint, from_db(rise_db))).passes, cells)

        bisections = BISECTIONS if self._is_linear else JOINT_BISECTIONS
        found_db = first_failure_db(passes, (cells,), JOINT_SEARCH_DB, bisections)
        return np.where(np.isnan(self._protection.judge(total).least_db), np.nan, found_db)

    def _risen(self, total: Load, faint: Load, factor: Floats) -> Load:
        if self._is_linear:
            return {term: value * factor for term, value in total.items()}
        risen = LoadSum(len(factor), list(total))
        for coupling, system, chosen, power_w in self._held:
            risen.add(system, chosen, coupling.load(power_w * factor[chosen]))
            self._shelf.release()
        return combine(risen.total, {term: value * factor for term, value in faint.items()}, True)
