"""The link budget: from path loss and antenna gains to received peak power."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from rfzones.arrays import Bools, Floats, Ints, from_db
from rfzones.criteria.loads import Coupling, Load
from rfzones.engine.paths.ends import Ends, Paths, take
from rfzones.engine.paths.environment import Environment
from rfzones.engine.paths.model import PathQuery, PropagationModel
from rfzones.engine.paths.models import having, possible_models
from rfzones.engine.paths.trace import trace
from rfzones.engine.sites import Emitter, EmitterSet, Position, Receiver, uses_azimuth
from rfzones.geo.geodesy import WGS84, forward
from rfzones.properties import cached_property


@dataclass(frozen=True)
class Links:
    """Budgets of many links. Losses and powers are [frequency, time percentage, link].

    The power is the peak at the passive antenna's output, before off-tune rejection.
    """

    distance_m: Floats
    emitter_azimuth_deg: Floats  # toward the receiver; on a map, 0 where no antenna needs it
    emitter_elevation_deg: Floats
    receiver_azimuth_deg: Floats
    receiver_elevation_deg: Floats
    emitter_gain_dbi: Floats
    receiver_gains_dbi: Floats  # see `Receiver.gains_dbi`
    polarization_loss_db: Floats
    paths: Paths
    loss_db: Floats
    power_dbw: Floats
    steady_path: Bools  # neither the path nor the receiver's antenna makes the level vary
    weakest: Floats  # the least share of the power that each link delivers at times: 1 if it is constant, else 0

    @classmethod
    def of(
        cls,
        emitter: Emitter | EmitterSet,
        receiver: Receiver,
        distance_m: Floats,
        paths: Paths,
        emitter_looks: tuple[Floats, Floats],
        receiver_looks: tuple[Floats, Floats],
    ) -> Self:
        """The budgets, given the azimuth and elevation in which each side sees the other."""
        sending = emitter if isinstance(emitter, EmitterSet) else emitter.antenna
        emitter_dbi = sending.gain_dbi(*emitter_looks)
        receiver_dbi = receiver.gains_dbi(lambda antenna: antenna.gain_dbi(*receiver_looks))
        gains_dbi = emitter_dbi + receiver_dbi
        loss_db = paths.loss_db(gains_dbi)
        polarization_db = np.asarray(receiver.mismatch_db(emitter.polarization_loss_db))
        power_dbw = gains_dbi + (emitter.eirp_dbw - sending.peak_gain_dbi - polarization_db) - loss_db
        gains = (emitter_dbi, receiver_dbi, polarization_db)
        steady = having(lambda model: not model.varies_with_time, paths.model)
        steady &= all(each.is_steady for each in receiver.antennas)
        weakest = 1.0 * (steady & sending.is_steady)
        return cls(distance_m, *emitter_looks, *receiver_looks, *gains, paths, loss_db, power_dbw, steady, weakest)

    def from_others(self, emitter_set: EmitterSet, receiver: Receiver) -> Self:
        """The same paths, from other emitters in the same places."""
        emitter_looks = self.emitter_azimuth_deg, self.emitter_elevation_deg
        receiver_looks = self.receiver_azimuth_deg, self.receiver_elevation_deg
        return self.of(emitter_set, receiver, self.distance_m, self.paths, emitter_looks, receiver_looks)

    @property
    def receiver_gain_dbi(self) -> Floats:
        """For the first time percentage."""
        return np.asarray(self.receiver_gains_dbi[0])

    def at_times(self, rows: slice) -> Self:
        """At some of the time percentages, such as those of one band."""
        gains_dbi = self.receiver_gains_dbi[rows] if len(self.receiver_gains_dbi) > 1 else self.receiver_gains_dbi
        return replace(
            self,
            receiver_gains_dbi=gains_dbi,
            paths=self.paths.at_times(rows),
            loss_db=self.loss_db[:, rows],
            power_dbw=self.power_dbw[:, rows],
        )

    @cached_property
    def power_w(self) -> Floats:
        return from_db(self.power_dbw)


def in_worst_band(emitter: Emitter, receiver: Receiver, links: Links, index: int) -> tuple[Receiver, Links]:
    """The band of a station in which one link does the most harm by itself, and the links in that band."""
    if len(bands := receiver.bands) == 1:
        return receiver, links
    coupling = receiver.protection.couple(emitter.waveform, emitter.frequency_mhz, emitter.baseline)
    load = coupling.load(links.power_w[..., index], links.weakest[index])
    worst = int(receiver.protection.judge(load).governing_band)
    return bands[worst], links.at_times(coupling.by_band()[worst][0])


def fixed_links(
    env: Environment, receiver: Receiver, emitter_set: EmitterSet, frequencies_mhz: Floats, known: Paths | None = None
) -> Links:
    """From each emitter to a receiver. Frequencies are [frequency, emitter], or [frequency, 1]. The paths of the last
    emitters may be `known`."""
    ends, back_deg = fixed_ends(receiver.position, emitter_set)
    query = PathQuery(frequencies_mhz, receiver.protection.time_percents(env.time_percent), False)
    if known is None:
        paths = trace(env, receiver.position, ends, query)
    else:
        new, rest = np.split(np.arange(len(ends)), [len(ends) - len(known.model)])
        traced = trace(env, receiver.position, ends[new], replace(query, frequencies_mhz=take(frequencies_mhz, new)))
        paths = Paths.gather(
            (len(frequencies_mhz), len(query.time_percents), len(ends)), [(new, traced), (rest, known)]
        )
    looks = (back_deg, paths.end_elevation_deg), (ends.azimuth_deg, paths.site_elevation_deg)
    return Links.of(emitter_set, receiver, ends.distance_m, paths, *looks)


def fixed_ends(at: Position, emitter_set: EmitterSet) -> tuple[Ends, Floats]:
    """The emitters as seen from a site, and the azimuth in which each sees the site."""
    lon, lat = np.full(len(emitter_set), at.lon), np.full(len(emitter_set), at.lat)
    azimuth_deg, back_deg, distance_m = (
        np.array(part, float, ndmin=1) for part in WGS84.inv(lon, lat, emitter_set.lon, emitter_set.lat)
    )
    heights = (emitter_set.agl_m, emitter_set.ground_m, emitter_set.airborne, emitter_set.grounded)
    return Ends(distance_m, azimuth_deg % 360, *heights), back_deg % 360


@dataclass(frozen=True)
class Pair:
    """An emitter and a receiver, of which one stands and the other is moved about."""

    env: Environment
    emitter: Emitter
    receiver: Receiver
    receiver_moves: bool

    @property
    def fixed(self) -> Emitter | Receiver:
        return self.emitter if self.receiver_moves else self.receiver

    @property
    def moving(self) -> Emitter | Receiver:
        return self.receiver if self.receiver_moves else self.emitter

    @cached_property
    def coupling(self) -> Coupling:
        emitter = self.emitter
        return self.receiver.protection.couple(emitter.waveform, emitter.frequency_mhz, emitter.baseline)

    @property
    def isotropic_dbw(self) -> float:
        """The power that would arrive with no loss on the path and no gain at either end."""
        polarization_db = self.receiver.mismatch_db(self.emitter.polarization_loss_db)
        return self.emitter.eirp_dbw - self.emitter.antenna.peak_gain_dbi - polarization_db

    @cached_property
    def models(self) -> list[PropagationModel]:
        return possible_models(self.env, self.fixed.position, self.moving.position)

    @cached_property
    def query(self) -> PathQuery:
        """For paths that share nothing."""
        percents = self.receiver.protection.time_percents(self.env.time_percent)
        return PathQuery(self.coupling.frequencies_mhz[:, None], percents, self.receiver_moves)

    def links(self, ends: Ends, **changes: Any) -> Links:
        """With the moving one at each of `ends`. `changes` are to the query."""
        at = self.fixed.position
        paths = trace(self.env, at, ends, replace(self.query, **changes))
        back_deg: Floats = np.zeros(1)
        if uses_azimuth(self.moving):
            back_deg = forward(at.lat, at.lon, ends.azimuth_deg, ends.distance_m)[2]
        looks = [(ends.azimuth_deg, paths.site_elevation_deg), (back_deg, paths.end_elevation_deg)]
        looks = looks if self.receiver_moves else looks[::-1]
        return Links.of(self.emitter, self.receiver, ends.distance_m, paths, *looks)


def total_load(loads: Load, systems: Ints) -> Load:
    """The load of many emitters together, from each one's along the last axis. Their order makes no difference."""
    total = {}
    for term, values in loads.items() if len(systems) else ():
        if term.fold == "sum":
            total[term] = np.sort(values).sum(axis=-1)
        elif term.fold == "system":
            by_system = [np.bincount(systems, each).max() for each in values.reshape(-1, len(systems))]
            total[term] = np.reshape(by_system, values.shape[:-1])[()]
        else:
            total[term] = np.max(values, axis=-1)
    return total
