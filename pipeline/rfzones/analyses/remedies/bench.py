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
from rfzones.engine.links.budget import Links, fixed_links
from rfzones.engine.links.channels import ROUND_UP
from rfzones.engine.paths.ends import Paths
from rfzones.engine.paths.environment import Environment
from rfzones.engine.sites import Emitter, EmitterSet, Position, Receiver, distinct, members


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
    _couplings: dict[Protection, Coupling] = field(default_factory=dict)

    @classmethod
    def of(cls, attempts: Sequence[Attempt]) -> Self:
        emitters = [each.emitter for each in attempts]
        cases = np.array([each.case for each in attempts])
        return cls(cases, EmitterSet(emitters), *distinct(each.position for each in emitters))

    def coupling(self, protection: Protection) -> Coupling:
        if protection not in self._couplings:
            self._couplings[protection] = self.emitter_set.coupling(protection)
        return self._couplings[protection]


class _Traced(NamedTuple):
    """Links from some places to a receiver, each at all of some frequencies."""

    places: dict[Position, int]
    frequencies_mhz: Floats
    links: Links


class Bench:
    """The first paths to each receiver are kept, so a change that leaves the antenna in place traces none."""

    def __init__(self, env: Environment, standings: Sequence[Standing], threads: int) -> None:
        self.env = replace(env, allows_gaps=True, cache=None)  # a place with no terrain is simply no remedy
        self.standings, self.threads = standings, threads
        self._kept: dict[int, _Traced] = {}

    def margins_db(self, attempts: Sequence[Attempt], traces: bool) -> list[Floats]:
        """Of each attempt at each of its receivers; minus infinity where the verdict would be unknown."""
        counts = [len(each.receivers) for each in attempts]
        attempt = np.repeat(np.arange(len(attempts)), counts)
        by_receiver = members(np.concatenate([each.receivers for each in attempts]))
        margins_db, batches = np.empty(len(attempt)), {}
        for chosen in (attempt[pairs] for pairs in by_receiver if len(pairs)):
            if chosen.tobytes() not in batches:
                batches[chosen.tobytes()] = _Batch.of([attempts[each] for each in chosen.tolist()])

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
        traced, frequencies_mhz = self._kept.get(receiver), np.unique(wanted_mhz)
        if not (
            traced
            and all(each in traced.places for each in batch.places)
            and np.isin(frequencies_mhz, traced.frequencies_mhz).all()
        ):
            one_each = [batch.emitter_set.emitters[each] for each in np.unique(batch.place, return_index=True)[1]]
            links = fixed_links(self.env, site, EmitterSet(one_each), frequencies_mhz[:, None])
            traced = _Traced({place: index for index, place in enumerate(batch.places)}, frequencies_mhz, links)
            self._kept.setdefault(receiver, traced)
        place, links = np.array([traced.places[each] for each in batch.places])[batch.place], traced.links
        paths = _picked(links.paths, np.searchsorted(traced.frequencies_mhz, wanted_mhz), place)
        emitter_looks = links.emitter_azimuth_deg[place], links.emitter_elevation_deg[place]
        receiver_looks = links.receiver_azimuth_deg[place], links.receiver_elevation_deg[place]
        return Links.of(batch.emitter_set, site, links.distance_m[place], paths, emitter_looks, receiver_looks)


def _picked(paths: Paths, rows: Ints, place: Ints) -> Paths:
    """One path for each of `place`, at the frequencies in its column of `rows`."""

    def pick(losses_db: Floats) -> Floats:
        return np.moveaxis(losses_db[rows, :, place], -1, 1)

    return Paths(
        pick(paths.direct_db),
        None if paths.scatter_db is None else pick(paths.scatter_db),
        paths.site_elevation_deg[place],
        paths.end_elevation_deg[place],
        paths.model[place],
        None if paths.at_most_db is None else pick(paths.at_most_db),
    )
