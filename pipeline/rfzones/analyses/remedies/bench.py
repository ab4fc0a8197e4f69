"""Changed emitters judged in batches, by the same chain as a study, with everything else in force."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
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
from rfzones.engine.sites import Emitter, EmitterSet, Position, Receiver, distinct, members
from rfzones.properties import cached_property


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


@dataclass
class _Batch:
    """The attempts at one receiver. Receivers that have the same ones share it."""

    cases: Ints
    emitter_set: EmitterSet
    places: list[Position]
    place: Ints
    columns: list[Ints | None]  # of those places in each store of paths that has them all
    _couplings: dict[Protection, Coupling] = field(default_factory=dict)

    @classmethod
    def of(cls, attempts: Sequence[Attempt], stores: Sequence[PathStore]) -> Self:
        emitters = [each.emitter for each in attempts]
        places, place = distinct(each.position for each in emitters)
        cases = np.array([each.case for each in attempts])
        return cls(cases, EmitterSet(emitters), places, place, [each.columns(places) for each in stores])

    @cached_property
    def one_at_each_place(self) -> EmitterSet:
        return EmitterSet([self.emitter_set.emitters[each] for each in np.unique(self.place, return_index=True)[1]])

    def coupling(self, protection: Protection) -> Coupling:
        if protection not in self._couplings:
            self._couplings[protection] = self.emitter_set.coupling(protection)
        return self._couplings[protection]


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
        self._homes = distinct(each.position for each in emitters)[0]
        self._stores = [*filter(None, [known]), PathStore({at: index for index, at in enumerate(self._homes)}, {})]

    def margins_db(self, attempts: Sequence[Attempt], traces: bool) -> list[Floats]:
        """Of each attempt at each of its receivers; minus infinity where the verdict would be unknown."""
        counts = [len(each.receivers) for each in attempts]
        attempt = np.repeat(np.arange(len(attempts)), counts)
        by_receiver = members(np.concatenate([each.receivers for each in attempts]))
        margins_db, batches = np.empty(len(attempt)), {}
        for chosen in (attempt[pairs] for pairs in by_receiver if len(pairs)):
            if chosen.tobytes() not in batches:
                batches[chosen.tobytes()] = _Batch.of([attempts[each] for each in chosen.tolist()], self._stores)

        def judge(receiver: int) -> None:
            if len(pairs := by_receiver[receiver]):
                margins_db[pairs] = self._judged(receiver, batches[attempt[pairs].tobytes()])

        self._for_each(judge, len(by_receiver), traces)
        return np.split(margins_db, np.cumsum(counts)[:-1])

    def _for_each(self, work: Callable[[int], None], count: int, traces: bool) -> None:
        """Only tracing lets go of the interpreter for long enough to gain by threads."""
        if traces and count > 1 and self.threads > 1:
            with ThreadPoolExecutor(self.threads) as pool:
                list(pool.map(work, range(count)))
        else:
            list(map(work, range(count)))

    def _judged(self, receiver: int, batch: _Batch) -> Floats:
        standing = self.standings[receiver]
        coupling = batch.coupling(standing.receiver.protection)
        links = self._links(receiver, batch, coupling.frequencies_mhz)
        # A plan rounds its shares up, and must still grant the remedy.
        load = {term: each * ROUND_UP**2 for term, each in coupling.load(links.power_w, links.weakest).items()}
        already = {term: values[batch.cases] for term, values in standing.load.items()}
        margin_db, kind = np.empty(len(batch.cases)), standing.protection_of_case[batch.cases]
        for index, protection in enumerate(standing.protections):
            if (chosen := kind == index).any():
                judgement = Applicant(protection, coupling, own_system=already).judge(load)
                margin_db[chosen] = judgement.margin_db[chosen]
        return np.where(np.isnan(margin_db), -np.inf, margin_db)

    def _links(self, receiver: int, batch: _Batch, wanted_mhz: Floats) -> Links:
        """Each place is traced once, whatever the number of attempts there."""
        site = self.standings[receiver].receiver
        for store, columns in zip(self._stores, batch.columns, strict=True):
            if columns is not None and (held := store.held(receiver, wanted_mhz)):
                return held.links(batch.emitter_set, site, wanted_mhz, columns[batch.place])
        held = hold(self.env, site, batch.one_at_each_place, wanted_mhz)
        if batch.places == self._homes:
            self._stores[-1].by_receiver.setdefault(receiver, held)
        return held.links(batch.emitter_set, site, wanted_mhz, batch.place)
