"""Interference from satellites at a station whose limits are levels, over time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Self, cast

import numpy as np

from rfzones.arrays import Floats, from_db
from rfzones.criteria.levels import LevelProtection
from rfzones.engine.sites import Receiver
from rfzones.engine.timeline.distribution import Distribution
from rfzones.engine.timeline.downlinks import SatelliteSystem, received_shares, sightings
from rfzones.engine.timeline.steps import Timeline
from rfzones.engine.timeline.worst_geometry import most_harm
from rfzones.radio.spectra import Emission, Filter, passed_share
from rfzones.radio.spot_beams import LoadedBeams


def _passed_shares(emission: Emission, carriers_mhz: Floats, selectivity: Filter) -> Floats:
    """Free space thins a flux alike at every frequency."""
    return np.array([passed_share(emission, each, selectivity) for each in carriers_mhz.tolist()])


@lru_cache(maxsize=64)
def _in_band_shares(system: SatelliteSystem, protection: LevelProtection) -> list[Floats]:
    """Each carrier's share in the reference bandwidth. If untuned, it lies worst for each sub-band."""
    found: list[Floats] = []
    shares_of = _passed_shares if protection.in_the_air else received_shares
    for carriers_mhz in system.carriers_mhz:
        middle_mhz = np.clip(carriers_mhz[[0, -1]], *protection.band_mhz).mean()
        nearest_mhz = carriers_mhz[np.argsort(np.abs(carriers_mhz - middle_mhz), kind="stable")[:2]]
        references = dict.fromkeys(
            protection.reference_filter(float(each)) for each in (nearest_mhz[0], nearest_mhz.mean())
        )
        shares = [shares_of(system.emission, carriers_mhz, reference) for reference in references]
        found.append(max(shares, key=np.sum) * protection.weight(carriers_mhz))
    return found


@dataclass(frozen=True, eq=False)
class ExposedStation:
    receiver: Receiver
    sources: tuple[tuple[SatelliteSystem, LoadedBeams], ...]

    @classmethod
    def of(cls, receiver: Receiver, systems: Sequence[SatelliteSystem]) -> Self:
        protection, loss_db = cast(LevelProtection, receiver.protection), receiver.polarization_loss_db
        if protection.in_the_air:
            systems = [replace(each, polarization_loss_db=0.0) for each in systems]
        return cls(
            receiver,
            tuple((each, each.loaded(_in_band_shares(each, protection), loss_db)) for each in systems),
        )

    def maintained(self) -> Self:
        return replace(self, sources=tuple((system.maintained(), beams) for system, beams in self.sources))

    def most_power_w(self) -> list[float]:
        """At the worst geometry, in the order of `tally_station`."""
        found = [most_harm(*source, self.receiver.antenna, self.receiver.position) for source in self.sources]
        return [*found, sum(found)]


def tally_station(timeline: Timeline, station: ExposedStation, block: int) -> tuple[Distribution, ...]:
    """Watts in the reference bandwidth from each system, and last from all of them together."""
    time_s, receiver = timeline.times_s(block), station.receiver
    power_w = np.zeros((len(station.sources), len(time_s)))
    for of_system, (system, beams) in zip(power_w, station.sources, strict=True):
        for _, seen in sightings(system, [receiver.position], time_s):
            gain = from_db(receiver.antenna.gain_dbi(seen.azimuth_deg, seen.elevation_deg))
            of_system += np.bincount(seen.step, seen.harm(beams) * gain, len(time_s))
    return tuple(map(Distribution.of, [*power_w, power_w.sum(axis=0)]))
