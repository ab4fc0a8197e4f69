"""The link budget: from path loss and antenna gains to received peak power."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from rfzones.arrays import Floats, Ints, from_db
from rfzones.criteria.loads import Load
from rfzones.engine.paths.ends import Ends, Paths
from rfzones.engine.paths.environment import Environment
from rfzones.engine.paths.model import PathQuery
from rfzones.engine.paths.models import need_terrain, possible_models
from rfzones.engine.paths.trace import least_loss_db, trace
from rfzones.engine.sites import Emitter, EmitterSet, Receiver
from rfzones.geo.geodesy import WGS84, forward, inverse
from rfzones.radio.antennas import Antenna
from rfzones.radio.patterns import ElevationGain

OUTWARD_ELEVATIONS = 24
BOUND_DISTANCES_M = np.concatenate([[0], np.geomspace(5e3, 2e7, 96)])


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
    receiver_gain_dbi: Floats
    polarization_loss_db: Floats
    paths: Paths
    loss_db: Floats
    power_dbw: Floats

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
        emitter_dbi, receiver_dbi = (
            sending.gain_dbi(*emitter_looks),
            receiver.antenna.gain_dbi(*receiver_looks),
        )
        gains_dbi = emitter_dbi + receiver_dbi
        loss_db = paths.loss_db(gains_dbi)
        polarization_db = np.asarray(emitter.polarization_loss_db + receiver.polarization_loss_db)
        power_dbw = gains_dbi + (emitter.eirp_dbw - sending.peak_gain_dbi - polarization_db) - loss_db
        gains = (emitter_dbi, receiver_dbi, polarization_db)
        return cls(distance_m, *emitter_looks, *receiver_looks, *gains, paths, loss_db, power_dbw)

    @property
    def power_w(self) -> Floats:
        """[time percentage, link], at the first frequency."""
        return from_db(self.power_dbw[0])

    def most_beyond_w(self, emitter: Emitter, receiver: Receiver, chosen: Ints) -> Floats:
        """The most power if these links were longer: the loss would not fall, but each end would see the other
        nearer the horizontal, which may be nearer its beam."""
        extra_db = np.zeros(len(chosen))
        for antenna, azimuth_deg, elevation_deg, gain_dbi in (
            (emitter.antenna, self.emitter_azimuth_deg, self.emitter_elevation_deg, self.emitter_gain_dbi),
            (receiver.antenna, self.receiver_azimuth_deg, self.receiver_elevation_deg, self.receiver_gain_dbi),
        ):
            now_deg = elevation_deg[chosen]
            beam_deg = np.clip(antenna.tilt_deg, np.minimum(now_deg, 0), np.maximum(now_deg, 0))
            later_deg = np.vstack([np.linspace(0, 1, OUTWARD_ELEVATIONS)[:, None] ** 2 * now_deg, beam_deg])
            later_dbi = antenna.gain_dbi(np.broadcast_to(azimuth_deg, elevation_deg.shape)[chosen], later_deg).max(
                axis=0
            )
            extra_db += np.subtract(later_dbi, gain_dbi[chosen], where=np.isfinite(later_dbi), out=0 * extra_db)
        return from_db(self.power_dbw[0][:, chosen] + extra_db)


def fixed_links(
    env: Environment, receiver: Receiver, emitter_set: EmitterSet, channels_mhz: Floats | None = None
) -> Links:
    """From each emitter to a receiver, on its own frequency or else on each of `channels_mhz`."""
    at = receiver.position
    lon, lat = np.full(len(emitter_set), at.lon), np.full(len(emitter_set), at.lat)
    azimuth_deg, back_deg, distance_m = (
        np.array(part, float, ndmin=1) for part in WGS84.inv(lon, lat, emitter_set.lon, emitter_set.lat)
    )
    ends = Ends(distance_m, azimuth_deg % 360, emitter_set.agl_m, emitter_set.ground_m, emitter_set.airborne)
    frequencies_mhz = emitter_set.frequency_mhz[None] if channels_mhz is None else channels_mhz[:, None]
    paths = trace(env, at, ends, PathQuery(frequencies_mhz, receiver.protection.time_percents(env.time_percent), False))
    looks = (back_deg % 360, paths.end_elevation_deg), (ends.azimuth_deg, paths.site_elevation_deg)
    return Links.of(emitter_set, receiver, distance_m, paths, *looks)


def links_at(env: Environment, receiver: Receiver, emitter_set: EmitterSet) -> Links:
    """As `fleet_links`, but with each profile sampled from its emitter, as on an impact map."""
    at, percents = receiver.position, receiver.protection.time_percents(env.time_percent)
    distance_m, azimuth_deg = inverse(emitter_set.lat, emitter_set.lon, at.lat, at.lon)
    parts = []
    for index, emitter in enumerate(emitter_set.emitters):
        end = Ends.of(at, distance_m[index : index + 1], azimuth_deg[index], at.ground_m)
        parts.append(
            (
                np.array([index]),
                trace(env, emitter.position, end, PathQuery(np.array([[emitter.frequency_mhz]]), percents, True)),
            )
        )
    paths = Paths.gather((1, len(percents), len(emitter_set)), parts)
    back_deg = inverse(at.lat, at.lon, emitter_set.lat, emitter_set.lon)[1]
    looks = (azimuth_deg, paths.site_elevation_deg), (back_deg, paths.end_elevation_deg)
    return Links.of(emitter_set, receiver, distance_m, paths, *looks)


def moving_links(
    env: Environment,
    emitter: Emitter,
    receiver: Receiver,
    ends: Ends,
    receiver_moves: bool,
    cell_m: float | None = None,
    frequencies_mhz: ArrayLike | None = None,
) -> Links:
    """Between one of the pair, where it stands, and the other at each of `ends`."""
    fixed, moving = (emitter, receiver) if receiver_moves else (receiver, emitter)
    at, percents = fixed.position, receiver.protection.time_percents(env.time_percent)
    frequencies_mhz = emitter.frequency_mhz if frequencies_mhz is None else frequencies_mhz
    paths = trace(env, at, ends, PathQuery(np.array(frequencies_mhz, float, ndmin=2), percents, receiver_moves, cell_m))
    back_deg: Floats = np.zeros(1)
    if moving.antenna.uses_azimuth:
        back_deg = forward(at.lat, at.lon, ends.azimuth_deg, ends.distance_m)[2]
    looks = [(ends.azimuth_deg, paths.site_elevation_deg), (back_deg, paths.end_elevation_deg)]
    return Links.of(emitter, receiver, ends.distance_m, paths, *(looks if receiver_moves else looks[::-1]))


def total_load(loads: Load, systems: Ints) -> Load:
    """The load of many emitters together, from each one's. Their order makes no difference."""
    total = {}
    for term, values in loads.items() if len(systems) else ():
        if term.fold == "sum":
            total[term] = np.sort(values).sum()
        else:
            total[term] = np.max(np.bincount(systems, values) if term.fold == "system" else values)
    return total


def _gain_up_to_dbi(antenna: Antenna, elevation_deg: Floats) -> Floats:
    """A gain that the antenna does not pass at or below each elevation."""
    if not isinstance(antenna.pattern, ElevationGain) or antenna.pointing == "tracking":
        return np.full(len(elevation_deg), antenna.peak_gain_dbi)
    corners_deg = np.array([point[0] for point in antenna.pattern.points]) + antenna.tilt_deg
    return antenna.gain_dbi(0.0, np.minimum(np.append(corners_deg, 90)[:, None], elevation_deg)).max(axis=0)


def strongest_w(
    env: Environment,
    emitter: Emitter,
    receiver: Receiver,
    receiver_moves: bool,
) -> Floats:
    """[time percentage, BOUND_DISTANCES_M]: the most power a link that long or longer can deliver."""
    fixed, moving = (emitter, receiver) if receiver_moves else (receiver, emitter)
    percents = receiver.protection.time_percents(env.time_percent)
    loss_db = least_loss_db(
        env, fixed.position, moving.position, emitter.frequency_mhz, percents, BOUND_DISTANCES_M[1:]
    )
    # Without terrain, neither end sees the other above the angle that the greater of their heights subtends.
    highest_deg = np.full(len(BOUND_DISTANCES_M), 90.0)
    if not need_terrain(possible_models(env, fixed.position, moving.position)):
        rise_m = max(fixed.position.amsl_m, moving.position.height_m + env.ground_range_m[1]) - env.ground_range_m[0]
        highest_deg = np.degrees(np.arctan2(rise_m, BOUND_DISTANCES_M))
    gain_db = _gain_up_to_dbi(emitter.antenna, highest_deg) + _gain_up_to_dbi(receiver.antenna, highest_deg)
    gain_db -= emitter.antenna.peak_gain_dbi + emitter.polarization_loss_db + receiver.polarization_loss_db
    return from_db(emitter.eirp_dbw + gain_db - np.column_stack([np.zeros(len(percents)), loss_db]))
