"""The receivers' budgets, and what each request would take from them on each channel."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rfzones.arrays import Bools, Floats, Ints
from rfzones.criteria.de_minimis import for_new_emitters
from rfzones.criteria.loads import Load, Term
from rfzones.criteria.protection import Protection
from rfzones.engine.links.aggregate import Aggregate
from rfzones.engine.running.spool import Spool
from rfzones.engine.sites import Emitter, distinct, members
from rfzones.geo.geodesy import earth_centred_m, inverse

RELEASE_EVERY_REQUESTS = 200


@dataclass(frozen=True)
class Group:
    """Receivers with the same criteria, and their columns as [term, receiver]."""

    protection: Protection
    receivers: Ints
    terms: tuple[Term, ...]
    columns: Ints


class Budgets:
    """One column for each receiver and each term that requests share.

    `usage` is [request, column, channel]. `options` is [request, channel]: true where the request may have the
    channel and passes there alone. Terms that never add, such as survival, are settled by that. `protections` are
    the receivers' own, but for de minimis shares where the existing emitters break a criterion.
    """

    def __init__(
        self, aggregates: Sequence[Aggregate], requests: Sequence[Emitter], channels: int, de_minimis_percent: float
    ) -> None:
        self.aggregates, self.requests = aggregates, requests
        self.loads = [each.load() for each in aggregates]
        self.protections = [
            for_new_emitters(each.receiver.protection, load, de_minimis_percent)
            for each, load in zip(aggregates, self.loads, strict=True)
        ]
        named = Counter(each.system for each in requests if each.system)
        self.systems = sorted(name for name, count in named.items() if count > 1)
        folds = ("sum", "system") if self.systems else ("sum",)
        self.terms = [
            tuple(dict.fromkeys(term for limit in each.criteria() for term in limit.terms if term.fold in folds))
            for each in self.protections
        ]
        self.first_column = np.cumsum([0, *map(len, self.terms)])
        self.by_system = np.array([term.fold == "system" for terms in self.terms for term in terms], bool)
        protections, index = distinct(self.protections)
        self.groups = [
            Group(
                protection,
                chosen,
                terms := self.terms[chosen[0]],
                self.first_column[chosen] + np.arange(len(terms))[:, None],
            )
            for protection, chosen in zip(protections, members(index), strict=True)
        ]
        shape = (len(requests), int(self.first_column[-1]), channels)
        self.spool = Spool(4 * int(np.prod(shape)), 1)
        self.usage: Floats = self.spool.array(shape, np.float32)
        self.options: Bools = np.zeros((len(requests), channels), bool)

    def columns_of(self, receiver: int) -> slice:
        return slice(self.first_column[receiver], self.first_column[receiver + 1])

    def existing(self, system: str | None) -> Floats:
        """By column: all the existing emitters' load, or for a term that adds within a system, that system's."""
        values = []
        for aggregate, load, terms in zip(self.aggregates, self.loads, self.terms, strict=True):
            own = aggregate.split(system)[1] if system else {}
            values += [(own if term.fold == "system" else load).get(term, 0.0) for term in terms]
        return np.array(values, float)

    def unshared(self, group: Group) -> Load:
        """The rest of the existing load, such as a site's baseline, as [receiver, 1]."""
        loads = [self.loads[each] for each in group.receivers]
        terms = {term: None for load in loads for term in load if term not in group.terms}
        return {term: np.array([[load.get(term, 0.0)] for load in loads]) for term in terms}


def too_near(first: Sequence[Emitter], second: Sequence[Emitter], distance_km: float | None) -> list[Ints]:
    """For each of `first`, those of `second` that are nearer than a distance."""
    if distance_km is None or not second:
        return [np.empty(0, int)] * len(first)
    from scipy.spatial import KDTree

    lat, lon = np.array([(each.position.lat, each.position.lon) for each in second]).T
    tree, found = KDTree(earth_centred_m(lat, lon).T), []
    for emitter in first:
        at = emitter.position  # a chord is never longer than its geodesic, so none is missed
        near = np.array(sorted(tree.query_ball_point(earth_centred_m(at.lat, at.lon), 1000 * distance_km)), int)
        near = near[inverse(at.lat, at.lon, lat[near], lon[near])[0] < 1000 * distance_km]
        found.append(np.array([each for each in near if second[each] is not emitter], int))
    return found


class Ledger:
    """A plan in the making. It takes a grant only if every receiver still passes its exact criteria."""

    def __init__(self, budgets: Budgets, neighbours: list[Ints]) -> None:
        self.budgets, self.neighbours = budgets, neighbours
        self.channel = np.full(len(budgets.requests), -1)
        self._used = budgets.existing(None)
        self._used_by_system = defaultdict(
            lambda: np.zeros_like(self._used), {name: budgets.existing(name) for name in budgets.systems}
        )
        self._unshared = [budgets.unshared(group) for group in budgets.groups]
        self._looks = 0

    @property
    def granted(self) -> int:
        return int((self.channel >= 0).sum())

    def margins_db(self, request: int, channels: Ints) -> Floats:
        """[receiver, channel], were the request added; minus infinity where the verdict would be unknown."""
        budgets, system = self.budgets, self.budgets.requests[request].system
        used = np.where(budgets.by_system, self._used_by_system[system or ""], self._used)
        loads = used[:, None] + budgets.usage[request][:, channels]
        margins_db = np.empty((len(budgets.aggregates), len(channels)))
        for group, unshared in zip(budgets.groups, self._unshared, strict=True):
            judgement = group.protection.judge(unshared | dict(zip(group.terms, loads[group.columns], strict=True)))
            margins_db[group.receivers] = np.fmax(judgement.margin_db, -np.inf)
        self._looks += 1
        if self._looks % RELEASE_EVERY_REQUESTS == 0:
            budgets.spool.release()
        return margins_db

    def load(self, receiver: int, system: str | None) -> Load:
        """What a further request of this system would find at a receiver. A peak is the existing emitters' alone."""
        budgets, columns = self.budgets, self.budgets.columns_of(receiver)
        load = {term: value for term, value in budgets.loads[receiver].items() if term.fold != "system"}
        if system in budgets.aggregates[receiver].system_names:
            own = budgets.aggregates[receiver].split(system)[1]
            load |= {term: value for term, value in own.items() if term.fold == "system"}
        of_system = self._used_by_system.get(system or "")
        for column, term in enumerate(budgets.terms[receiver], columns.start):
            if term.fold != "system":
                load[term] = self._used[column]
            elif of_system is not None and system in budgets.systems:
                load[term] = of_system[column]
        return load

    def unused_nearby(self, request: int, channels: Ints) -> Ints:
        """Those of the channels that no granted neighbour has."""
        near = self.neighbours[request]
        return channels[~np.isin(channels, self.channel[near])] if len(near) else channels

    def offer(self, request: int, channels: Ints) -> bool:
        """Grant the first of these channels that fits, if one does."""
        channels = self.unused_nearby(request, channels[self.budgets.options[request, channels]])
        if not len(channels) or not len(fitting := channels[(self.margins_db(request, channels) >= 0).all(axis=0)]):
            return False
        self.channel[request] = fitting[0]
        usage = self.budgets.usage[request, :, fitting[0]]
        self._used += usage * ~self.budgets.by_system
        if (system := self.budgets.requests[request].system) in self.budgets.systems:
            self._used_by_system[system] += usage
        return True

    def serve_in_order(self, preferences: list[Ints]) -> None:
        """Give each request that has no channel yet its most preferred one that fits."""
        for request in np.flatnonzero(self.channel < 0).tolist():
            self.offer(request, preferences[request])
