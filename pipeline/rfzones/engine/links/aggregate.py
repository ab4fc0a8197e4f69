"""What a fixed receiver gets from fixed emitters."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rfzones.arrays import Bools, Floats, Ints, from_db
from rfzones.criteria.headroom import RISE_SEARCH_DB, NewEntrant, first_failure_db
from rfzones.criteria.loads import Coupling, Load
from rfzones.criteria.protection import Judgement, Protection
from rfzones.engine.links.budget import Links, fixed_links, total_load
from rfzones.engine.links.held import HeldPaths
from rfzones.engine.paths.environment import Environment
from rfzones.engine.sites import EmitterSet, Receiver, distinct, members
from rfzones.properties import cached_property

LINKS_AT_ONCE = 10_000
FEWEST_BATCHES = 8  # to keep the workers busy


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

    def link_headroom_db(self, alone: bool = False) -> Floats:
        """See `link_headrooms_db`."""
        return np.asarray(link_headrooms_db([self], alone)[0])


def _side_by_side(aggregates: Sequence[Aggregate]) -> tuple[Coupling, Floats]:
    """The coupling and the power of every link, by receiver and then by emitter."""
    entries = np.tile(np.arange(len(aggregates[0].systems)), len(aggregates))
    return aggregates[0].coupling.take(entries), np.concatenate([each.links.power_w for each in aggregates], axis=-1)


def headrooms_db(aggregates: Sequence[Aggregate]) -> Floats:
    """By how much all the emitters' powers may rise together before the first failure, or must fall to pass, at each
    of some receivers that have the same criteria and emitters."""
    protection, systems = aggregates[0].receiver.protection, aggregates[0].systems
    if not len(systems):
        return np.full(len(aggregates), np.inf)
    coupling, power_w = _side_by_side(aggregates)

    def passes(rise_db: Floats) -> Bools:
        loads = coupling.load(power_w * from_db(rise_db).repeat(len(systems)))
        by_receiver = {term: values.reshape(len(aggregates), -1) for term, values in loads.items()}
        return protection.judge(total_load(by_receiver, systems)).passes

    return first_failure_db(passes, (len(aggregates),))


def link_headrooms_db(aggregates: Sequence[Aggregate], alone: bool = False) -> Floats:
    """The same as [receiver, emitter], for each emitter while the others stay as they are, or are silent. It is minus
    infinity where the others fail without it."""
    rests = [({}, {}) if alone else without_each(each.loads, each.systems) for each in aggregates]
    return search_together_db(NewEntrant, aggregates[0].receiver.protection, aggregates, rests)


def search_together_db(
    kind: type[NewEntrant], protection: Protection, aggregates: Sequence[Aggregate], rests: Sequence[tuple[Load, Load]]
) -> Floats:
    """[receiver, emitter]: the headroom of each link on top of the `rests` that `without_each` gave."""
    if not len(aggregates[0].systems):
        return np.empty((len(aggregates), 0))
    coupling, power_w = _side_by_side(aggregates)
    others, own_system = (
        {term: np.concatenate([each[term] for each in loads]) for term in loads[0]}
        for loads in zip(*rests, strict=True)
    )
    found_db = kind(protection, coupling, others, own_system).search_db(power_w, RISE_SEARCH_DB)
    return found_db.reshape(len(aggregates), -1)


def batches(protections: Sequence[Protection], emitters: int) -> list[list[int]]:
    """Receivers with the same criteria, in batches to be searched together. A search of a few links is all overhead."""
    size = max(min(LINKS_AT_ONCE // max(emitters, 1), -(-len(protections) // FEWEST_BATCHES)), 1)
    alike = (each.tolist() for each in members(distinct(protections)[1]))
    return [each[first : first + size] for each in alike for first in range(0, len(each), size)]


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


def assess(
    env: Environment,
    emitter_set: EmitterSet,
    receiver: Receiver,
    coupling: Coupling | None = None,
    held: HeldPaths | None = None,
) -> Aggregate:
    """Compute a receiver's links. The `coupling` may be that of another with the same criteria, and the paths from the
    last emitters may be `held` already."""
    coupling = coupling or emitter_set.coupling(receiver.protection)
    known = held.of_the_last(coupling.frequencies_mhz) if held else None
    links = fixed_links(env, receiver, emitter_set, coupling.frequencies_mhz, known)
    names = {
        each.system: int(code)
        for each, code in zip(emitter_set.emitters, emitter_set.system, strict=True)
        if each.system
    }
    return Aggregate(receiver, links, coupling, coupling.load(links.power_w, links.weakest), emitter_set.system, names)
