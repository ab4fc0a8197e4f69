"""What a fixed receiver gets from fixed emitters."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from rfzones.arrays import Bools, Floats, Ints, from_db
from rfzones.criteria.headroom import RISE_SEARCH_DB, NewEntrant, first_failure_db
from rfzones.criteria.loads import Coupling, Load
from rfzones.criteria.protection import Judgement
from rfzones.engine.links.budget import Links, fixed_links, total_load
from rfzones.engine.paths.environment import Environment
from rfzones.engine.sites import EmitterSet, Receiver


@dataclass(frozen=True)
class Aggregate:
    """A receiver, its links to some emitters, and the load that each emitter puts on it."""

    receiver: Receiver
    links: Links
    coupling: Coupling
    loads: Load
    systems: Ints
    system_names: dict[str, int]

    def load(self, chosen: np.ndarray | slice = slice(None)) -> Load:
        """The load of all the emitters, or of some."""
        return total_load({term: values[chosen] for term, values in self.loads.items()}, self.systems[chosen])

    def split(self, system: str | None) -> tuple[Load, Load]:
        """The load of the other systems, and of the one that a new entrant belongs to."""
        own = self.systems == self.system_names.get(system or "", -1)
        return self.load(~own), self.load(own)

    @cached_property
    def judgement(self) -> Judgement:
        return self.receiver.protection.judge(self.load())

    @property
    def alone_db(self) -> Floats:
        """The margin that each emitter would leave by itself."""
        return np.broadcast_to(self.receiver.protection.judge(self.loads).margin_db, self.systems.shape)

    @cached_property
    def bands(self) -> list["Aggregate"]:
        """A station's bands, each as if it were assessed alone. Any other receiver is its only band."""
        receivers = self.receiver.bands
        if receivers[0] is self.receiver:
            return [self]
        parts = self.coupling.by_band() if len(self.systems) else [(slice(None), self.coupling)] * len(receivers)
        found = []
        for receiver, (rows, coupling) in zip(receivers, parts, strict=True):
            links = self.links.at_times(rows)
            loads = coupling.load(links.power_w, links.weakest)
            found.append(replace(self, receiver=receiver, links=links, coupling=coupling, loads=loads))
        return found

    @cached_property
    def band_of_links(self) -> Ints:
        """For each emitter, the place in `bands` of the one where it does the most harm by itself."""
        if len(self.bands) == 1:
            return np.zeros(self.systems.shape, int)
        return np.broadcast_to(self.receiver.protection.judge(self.loads).governing_band, self.systems.shape)

    @cached_property
    def headroom_db(self) -> float:
        """By how much all the emitters' powers may rise together before the first failure, or must fall to pass."""

        def passes(rise_db: Floats) -> Bools:
            loads = self.coupling.load(self.links.power_w * from_db(rise_db))
            return self.receiver.protection.judge(total_load(loads, self.systems)).passes

        return float(first_failure_db(passes)) if len(self.systems) else math.inf

    def link_headroom_db(self, alone: bool = False) -> Floats:
        """The same for each emitter while the others stay as they are, or are silent. It is minus infinity where
        the others fail without it."""
        others, own_system = ({}, {}) if alone else without_each(self.loads, self.systems)
        entrant = NewEntrant(self.receiver.protection, self.coupling, others, own_system)
        return entrant.search_db(self.links.power_w, RISE_SEARCH_DB)


def without_each(loads: Load, systems: Ints) -> tuple[Load, Load]:
    """For each emitter, the load of the other systems, and of the rest of its own."""
    others: Load = {}
    own_system: Load = {}
    for term, values in loads.items() if len(systems) else ():
        if term.fold == "system":
            by_system = np.bincount(systems, values).astype(float)
            others[term], own_system[term] = _others(np.maximum, by_system)[systems], by_system[systems] - values
        else:
            others[term] = _others(np.add if term.fold == "sum" else np.maximum, values)
    return others, own_system


def _others(fold: np.ufunc, values: Floats) -> Floats:
    """All the values but each one, folded. To take it from the whole would lose the rest beside a large one."""
    before, after = (fold.accumulate(np.append(0.0, each[:-1])) for each in (values, values[::-1]))
    return np.asarray(fold(before, after[::-1]))


def assess(env: Environment, emitter_set: EmitterSet, receiver: Receiver) -> Aggregate:
    """Compute a receiver's links."""
    coupling = emitter_set.coupling(receiver.protection)
    links = fixed_links(env, receiver, emitter_set, coupling.frequencies_mhz)
    names = {
        each.system: int(code)
        for each, code in zip(emitter_set.emitters, emitter_set.system, strict=True)
        if each.system
    }
    return Aggregate(receiver, links, coupling, coupling.load(links.power_w, links.weakest), emitter_set.system, names)
