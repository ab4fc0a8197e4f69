"""Changed emitters judged in batches, by the same chain as a study, with everything else in force."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from rfzones.arrays import Floats, Ints
from rfzones.criteria.de_minimis import Applicant
from rfzones.criteria.loads import Coupling, Load
from rfzones.criteria.protection import Protection
from rfzones.engine.links.budget import Links
from rfzones.engine.links.channels import ROUND_UP
from rfzones.engine.links.held import PathStore, hold
from rfzones.engine.paths.environment import Environment
from rfzones.engine.sites import Emitter, EmitterSet, Receiver, distinct, members


@dataclass(frozen=True)
class Standing:
    """A receiver as each case finds it: the criteria that apply, and as [case] the load that is there already.

    For a term that adds within a system, that is the load of the case's own system.
    """

    receiver: Receiver
    protections: list[Protection]
    protection_of_case: Ints
    load: Load

    @classmethod
    def of(cls, receiver: Receiver, protections: Sequence[Protection], loads: Sequence[Load]) -> Self:
        terms = dict.fromkeys(term for load in loads for term in load)
        load = {term: np.array([each.get(term, 0.0) for each in loads]) for term in terms}
        by_identity = {id(each): each for each in protections}  # far quicker than to hash every one
        identities, index = distinct(map(id, protections))
        kinds, kind = distinct(by_identity[each] for each in identities)
        return cls(receiver, kinds, kind[index], load)


class Attempt(NamedTuple):
    """A case's emitter as changed, and the receivers to judge it at."""

    case: int
    emitter: Emitter
    receivers: Sequence[int]


class _Round:
    """Attempts that are judged together. `by_receiver` gives those at each receiver that has any."""

    def __init__(self, attempts: Sequence[Attempt], by_receiver: dict[int, Ints], stores: Sequence[PathStore]) -> None:
        self.by_receiver, self.cases = by_receiver, np.array([each.case for each in attempts])
        self.emitter_set = EmitterSet([each.emitter for each in attempts])
        places, self.place = distinct(each.emitter.position for each in attempts)
        self.columns = [each.columns_or_absent(places)[self.place] for each in stores]

    def couplings(self, standings: Sequence[Standing]) -> dict[int, tuple[Coupling, Ints]]:
        """By receiver: a coupling that serves all with its criteria, and the attempts that it has entries for."""
        receivers = np.array(list(self.by_receiver))
        found: dict[int, tuple[Coupling, Ints]] = {}
        protections, index = distinct(standings[each].receiver.protection for each in receivers)
        for protection, alike in zip(protections, (receivers[each].tolist() for each in members(index)), strict=True):
            rows = np.unique(np.concatenate([self.by_receiver[each] for each in alike]))
            found |= dict.fromkeys(alike, (self.emitter_set.take(rows).coupling(protection), rows))
        return found


class Bench:
    """The paths from where the `emitters` stand are kept, unless they are `known` already, so a change that leaves
    the antenna in place traces none."""

    def __init__(
        self,
        env: Environment,
        standings: Sequence[Standing],
        emitters: Sequence[Emitter],
        known: PathStore | None,
        threads: int,
    ) -> None:
        self.env = replace(env, allows_gaps=True, cache=None)  # a place with no terrain is simply no remedy
        self.standings, self.threads = standings, threads
        homes = distinct(each.position for each in emitters)[0]
        self._stores = [*filter(None, [known]), PathStore({at: index for index, at in enumerate(homes)}, {})]

    def margins_db(self, attempts: Sequence[Attempt], traces: bool) -> list[Floats]:
        """Of each attempt at each of its receivers; minus infinity where the verdict would be unknown."""
        counts = [len(each.receivers) for each in attempts]
        attempt = np.repeat(np.arange(len(attempts)), counts)
        by_receiver = members(np.concatenate([each.receivers for each in attempts]))
        pairs = {receiver: each for receiver, each in enumerate(by_receiver) if len(each)}
        batch = _Round(attempts, {receiver: attempt[each] for receiver, each in pairs.items()}, self._stores)
        margins_db, couplings = np.empty(len(attempt)), batch.couplings(self.standings)

        def judge(receiver: int) -> None:
            coupling, rows = couplings[receiver]
            own = coupling.take(np.searchsorted(rows, batch.by_receiver[receiver]))
            margins_db[pairs[receiver]] = self._judged(receiver, batch, own)

        self._for_each(judge, list(pairs), traces)
        return np.split(margins_db, np.cumsum(counts)[:-1])

    def _for_each(self, work: Callable[[int], None], receivers: list[int], traces: bool) -> None:
        """Only tracing lets go of the interpreter for long enough to gain by threads."""
        if traces and len(receivers) > 1 and self.threads > 1:
            with ThreadPoolExecutor(self.threads) as pool:
                list(pool.map(work, receivers))
        else:
            list(map(work, receivers))

    def _judged(self, receiver: int, batch: _Round, coupling: Coupling) -> Floats:
        standing, cases = self.standings[receiver], batch.cases[batch.by_receiver[receiver]]
        links = self._links(receiver, batch, coupling.frequencies_mhz)
        # A plan rounds its shares up, and must still grant the remedy.
        load = {term: each * ROUND_UP**2 for term, each in coupling.load(links.power_w, links.weakest).items()}
        already = {term: values[cases] for term, values in standing.load.items()}
        margin_db, kind = np.empty(len(cases)), standing.protection_of_case[cases]
        for index, protection in enumerate(standing.protections):
            if (chosen := kind == index).any():
                judgement = Applicant(protection, coupling, own_system=already).judge(load)
                margin_db[chosen] = judgement.margin_db[chosen]
        return np.where(np.isnan(margin_db), -np.inf, margin_db)

    def _links(self, receiver: int, batch: _Round, wanted_mhz: Floats) -> Links:
        """Each place is traced once, whatever the number of attempts there."""
        site, rows = self.standings[receiver].receiver, batch.by_receiver[receiver]
        emitter_set = batch.emitter_set.take(rows)
        for store, columns in zip(self._stores, batch.columns, strict=True):
            if (columns[rows] >= 0).all() and (held := store.held(receiver, wanted_mhz)):
                return held.links(emitter_set, site, wanted_mhz, columns[rows])
        _, first, place = np.unique(batch.place[rows], return_index=True, return_inverse=True)
        held, homes = hold(self.env, site, emitter_set.take(first), wanted_mhz), self._stores[-1]
        if np.array_equal(batch.columns[-1][rows[first]], np.arange(len(homes.places))):
            homes.by_receiver.setdefault(receiver, held)
        return held.links(emitter_set, site, wanted_mhz, place)
