"""What a fixed receiver gets from fixed emitters."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rfzones.arrays import Bools, Floats, Ints, from_db
from rfzones.criteria.loads import Coupling, Load, combine
from rfzones.criteria.protection import Judgement
from rfzones.engine.links.budget import Links, fixed_links, total_load
from rfzones.engine.paths.environment import Environment
from rfzones.engine.sites import EmitterSet, Receiver

TURN_STEP_DEG = 0.05


@dataclass(frozen=True)
class Aggregate:
    """A receiver, its links to a fleet, and the load that each emitter puts on it."""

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
        """The load of the other systems, and of the one that a newcomer belongs to."""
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
    return aggregate_of(receiver, emitter_set, fixed_links(env, receiver, emitter_set))


def aggregate_of(receiver: Receiver, emitter_set: EmitterSet, links: Links) -> Aggregate:
    coupling = emitter_set.coupling(receiver.protection)
    names = {
        each.system: int(code)
        for each, code in zip(emitter_set.emitters, emitter_set.system, strict=True)
        if each.system
    }
    return Aggregate(receiver, links, coupling, coupling.load(links.power_w), emitter_set.system, names)


@dataclass(frozen=True)
class Turn:
    """How much of a rotating emitter's turn exceeds, and the least sector, clockwise, that holds it all."""

    emitter: int
    share_percent: float
    blank_from_deg: float | None
    blank_to_deg: float | None
    alone: bool  # the others exceed without it, so this is for the emitter by itself


def turns(station: Aggregate, emitter_set: EmitterSet, among: Iterable[int]) -> list[Turn]:
    """Turn each rotating emitter, while the others point their worst."""
    protection, links = station.receiver.protection, station.links
    rotating = [index for index in among if emitter_set.emitters[index].antenna.pointing == "rotating"]
    if not rotating:
        return []
    ceiling = station.coupling.load(links.power_w, 0 * links.power_w)
    if not protection.judge(total_load(ceiling, station.systems)).exceeds:
        return [Turn(index, 0.0, None, None, False) for index in rotating]
    offsets_deg = np.arange(-180, 180, TURN_STEP_DEG)
    found = []
    for index in rotating:
        emitter, others = emitter_set.emitters[index], np.arange(len(emitter_set)) != index
        alone = bool(protection.judge(station.load(others)).exceeds)
        others &= not alone
        own_system = station.systems == station.systems[index]
        rest, rest_of_system = station.load(others & ~own_system), station.load(others & own_system)

        def exceeds(load: Load, rest: Load = rest, rest_of_system: Load = rest_of_system) -> Bools:
            return protection.judge(combine(rest, combine(rest_of_system, load, same_system=True))).exceeds

        if not exceeds({term: values[index] for term, values in ceiling.items()}):
            found.append(Turn(index, 0.0, None, None, alone))
            continue
        azimuth_deg, elevation_deg = links.emitter_azimuth_deg[index], links.emitter_elevation_deg[index]
        gain_dbi = emitter.antenna.gain_pointed_dbi(azimuth_deg + offsets_deg, azimuth_deg, elevation_deg)
        # Off the main beam the aperture coupling loss of troposcatter is less, so it is found again.
        loss_db = links.paths[index].loss_db(gain_dbi + links.receiver_gain_dbi[index])[0]
        with np.errstate(invalid="ignore"):  # an emitter blanked all round has no gain to start from
            change_db = gain_dbi - links.emitter_gain_dbi[index] - (loss_db - links.loss_db[0, :, index, None])
        load = station.coupling.take(index).load(from_db(links.power_dbw[0, :, index, None] + change_db))
        failing_deg = (azimuth_deg + offsets_deg)[exceeds(load)]
        share_percent = 100 * len(failing_deg) / len(offsets_deg)
        found.append(Turn(index, share_percent, *_sector_deg(failing_deg), alone))
    return found


def _sector_deg(failing_deg: Floats) -> tuple[float | None, float | None]:
    """The least arc that holds rising azimuths, a step wider on each side."""
    if not len(failing_deg):
        return None, None
    gaps_deg = np.diff(failing_deg, append=failing_deg[0] + 360)
    last = int(np.argmax(gaps_deg))
    if gaps_deg[last] < 2.5 * TURN_STEP_DEG:
        return 0.0, 360.0
    first_deg = failing_deg[(last + 1) % len(failing_deg)]
    return float(first_deg - TURN_STEP_DEG) % 360, float(failing_deg[last] + TURN_STEP_DEG) % 360
