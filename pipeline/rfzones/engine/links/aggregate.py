"""What a fixed receiver gets from fixed emitters."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rfzones.arrays import Floats, Ints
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
