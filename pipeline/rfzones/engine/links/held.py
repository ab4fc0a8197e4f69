"""Paths to a receiver, kept so that other emitters in the same places need none traced."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from rfzones.arrays import Floats, Ints
from rfzones.engine.links.budget import Links, fixed_links
from rfzones.engine.paths.ends import Paths
from rfzones.engine.paths.environment import Environment
from rfzones.engine.sites import EmitterSet, Position, Receiver


@dataclass(frozen=True)
class HeldPaths:
    """From each of some places, at all of some rising frequencies. `geometry` is [5, place]: the distance, and the
    azimuth and elevation at the emitter and then at the receiver."""

    frequencies_mhz: Floats
    paths: Paths
    geometry: Floats

    @classmethod
    def of(cls, frequencies_mhz: Floats, links: Links) -> Self:
        at_emitter = links.emitter_azimuth_deg, links.emitter_elevation_deg
        at_receiver = links.receiver_azimuth_deg, links.receiver_elevation_deg
        return cls(frequencies_mhz, links.paths, np.array([links.distance_m, *at_emitter, *at_receiver]))

    def covers(self, wanted_mhz: Floats) -> bool:
        return bool(np.isin(wanted_mhz, self.frequencies_mhz).all())

    def from_places(self, place: Ints) -> Self:
        return type(self)(self.frequencies_mhz, self.at(self.frequencies_mhz[:, None], place), self.geometry[:, place])

    def at(self, wanted_mhz: Floats, place: Ints) -> Paths:
        """From each `place`, at frequencies given as [frequency, place]."""
        rows, held = np.searchsorted(self.frequencies_mhz, wanted_mhz), self.paths

        def picked(losses_db: Floats) -> Floats:
            return np.moveaxis(losses_db[rows, :, place], -1, 1)

        return Paths(
            picked(held.direct_db),
            None if held.scatter_db is None else picked(held.scatter_db),
            held.site_elevation_deg[place],
            held.end_elevation_deg[place],
            held.model[place],
            None if held.at_most_db is None else picked(held.at_most_db),
        )

    def links(self, emitter_set: EmitterSet, receiver: Receiver, wanted_mhz: Floats, place: Ints) -> Links:
        """From emitters that each stand at their `place`."""
        paths, (distance_m, *looks) = self.at(wanted_mhz, place), self.geometry[:, place]
        return Links.of(emitter_set, receiver, distance_m, paths, (looks[0], looks[1]), (looks[2], looks[3]))

    def of_the_last(self, wanted_mhz: Floats) -> Paths | None:
        """Where its places are those of the last of some emitters: their paths, if it has their frequencies."""
        place = np.arange(self.geometry.shape[1])
        own_mhz = wanted_mhz[:, -len(place) :]
        return self.at(own_mhz, place) if self.covers(own_mhz) else None


@dataclass
class PathStore:
    """Held paths by receiver, all from the same `places`, each of which has its column there."""

    places: dict[Position, int]
    by_receiver: dict[int, HeldPaths]

    def columns_or_absent(self, places: Sequence[Position]) -> Ints:
        """−1 for a place that it lacks."""
        return np.array([self.places.get(each, -1) for each in places])

    def columns(self, places: Sequence[Position]) -> Ints | None:
        """None unless it has them all."""
        found = self.columns_or_absent(places)
        return found if (found >= 0).all() else None

    def held(self, receiver: int, wanted_mhz: Floats) -> HeldPaths | None:
        found = self.by_receiver.get(receiver)
        return found if found and found.covers(wanted_mhz) else None

    def from_places(self, places: Sequence[Position]) -> dict[int, HeldPaths]:
        """By receiver, or nothing unless it has them all."""
        columns = self.columns(places)
        return {} if columns is None else {row: each.from_places(columns) for row, each in self.by_receiver.items()}


def hold(env: Environment, receiver: Receiver, one_at_each_place: EmitterSet, wanted_mhz: Floats) -> HeldPaths:
    frequencies_mhz = np.unique(wanted_mhz)
    return HeldPaths.of(frequencies_mhz, fixed_links(env, receiver, one_at_each_place, frequencies_mhz[:, None]))
