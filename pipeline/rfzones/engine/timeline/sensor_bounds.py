"""The most that radars in orbit can do to a receiver: the static worst case of Report RS.2537, and what the orbits
allow of it. These hold for every moment, so only they can show a pass."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Self

import numpy as np

from rfzones.arrays import Floats, Ints
from rfzones.criteria.loads import Load, combine
from rfzones.criteria.protection import Judgement
from rfzones.engine.sites import Receiver
from rfzones.engine.timeline.downlinks import lowest_elevation_deg
from rfzones.engine.timeline.sensors import Sensor, bins_of
from rfzones.engine.timeline.worst_geometry import ELEVATION_STEP_DEG, OBLATENESS_DEG
from rfzones.geo.geodesy import earth_centred_m
from rfzones.propagation import free_space


@dataclass(frozen=True, eq=False)
class Overflight:
    """A satellite at its lowest, from the zenith down to the horizon, with both antennas turned the worst way.

    Elevations are from the line to the earth's centre. Gains and powers are [antenna, elevation].
    """

    sensor: Sensor
    receiver: Receiver
    elevation_deg: Floats
    off_nadir_deg: Floats
    range_m: Floats
    beam_gain_db: Floats
    receiver_gain_dbi: Floats

    @classmethod
    def of(cls, sensor: Sensor, receiver: Receiver) -> Self:
        own_radius_m = float(np.linalg.norm(_place_m(receiver)))
        radius_m = max(sensor.orbits.least_radius_m, own_radius_m + 1)
        lowest_deg = lowest_elevation_deg(receiver.position.amsl_m) - OBLATENESS_DEG
        elevation_deg = np.arange(90, lowest_deg - ELEVATION_STEP_DEG, -ELEVATION_STEP_DEG)
        rise_m = own_radius_m * np.sin(np.radians(elevation_deg))
        range_m = np.sqrt(rise_m**2 + radius_m**2 - own_radius_m**2) - rise_m
        off_nadir_deg = np.degrees(np.arcsin(own_radius_m / radius_m * np.cos(np.radians(elevation_deg))))
        sky = (
            np.zeros(1),
            np.full(1, 360.0),
            elevation_deg - OBLATENESS_DEG,
            np.minimum(elevation_deg + OBLATENESS_DEG, 90),
        )
        gain_dbi = receiver.gains_dbi(lambda antenna: antenna.highest_gain_dbi(*sky))
        if not sensor.orbits.circular:  # from higher up, the same part of the beam arrives lower in the sky
            gain_dbi = _most_beyond(gain_dbi)
        beam_db = sensor.beam.most_gain_db(off_nadir_deg)
        return cls(sensor, receiver, elevation_deg, off_nadir_deg, range_m, beam_db, gain_dbi)

    @property
    def power_dbw(self) -> Floats:
        return self.sensor.received_dbw(self.receiver, self.range_m, self.beam_gain_db + self.receiver_gain_dbi)

    def first_beyond(self, central_deg: Floats) -> Ints:
        """The place in the arrays from which on a satellite may be, that is at least so far round the earth."""
        along_deg = 90 - self.elevation_deg - self.off_nadir_deg
        return np.where(
            central_deg > along_deg[-1], len(along_deg), np.searchsorted(along_deg, central_deg, "right") - 1
        ).clip(0)

    def most_bins(self, central_deg: Floats) -> Ints:
        """[antenna, angle]: the highest level from at least so far round the earth."""
        return np.pad(bins_of(_most_beyond(self.power_dbw)), ((0, 0), (0, 1)))[:, self.first_beyond(central_deg)]

    def most_load(self, central_deg: Floats) -> Load:
        """Of all its satellites, at angles that are [satellite, case]. Each may take any lower level too."""
        bins = self.most_bins(central_deg.ravel())
        load = self.sensor.loads(self.receiver).most_harmful(0 * bins, bins)
        return {
            term: (np.sum if term.fold == "sum" else np.max)(values.reshape(central_deg.shape), axis=0)
            for term, values in load.items()
        }

    @property
    def static_deg(self) -> Floats:
        """[satellite, 1]. The static case puts each satellite wherever it does most harm, unless it never moves."""
        orbits = self.sensor.orbits
        return np.zeros((len(orbits), 1)) if orbits.moves else orbits.nearest_deg(_place_m(self.receiver))

    @property
    def possible_deg(self) -> Floats:
        """[rank, turn of the earth]. A plane whose local time is not known may lie any way to the others."""
        nearest_deg = self.sensor.orbits.nearest_deg(_place_m(self.receiver))
        return nearest_deg if self.sensor.keeps_plane else nearest_deg.min(axis=1, keepdims=True)


def _place_m(receiver: Receiver) -> Floats:
    return earth_centred_m(receiver.position.lat, receiver.position.lon, receiver.position.amsl_m)


def _most_beyond(values: Floats) -> Floats:
    return np.maximum.accumulate(values[:, ::-1], axis=1)[:, ::-1]


def _worst_case(cases: Judgement) -> Judgement:
    return Judgement(
        {name: each.min() for name, each in cases.margins_db.items()},
        cases.undefined.max(),
        None if cases.degradation_db is None else cases.degradation_db.max(),
        None if cases.pdc is None else cases.pdc.max(),
        {name: _worst_case(each) for name, each in cases.bands.items()},
    )


@dataclass(frozen=True)
class StaticLink:
    """One satellite where most of its power arrives in one band, and the judgement of that band."""

    sensor: str
    band: str | None
    range_m: float
    off_nadir_deg: float
    elevation_deg: float
    eirp_dbw: float  # toward the receiver
    loss_db: float
    receiver_gain_dbi: float
    polarization_loss_db: float
    power_dbw: float
    at_peak: Judgement
    at_any_level: Judgement


def _static_links(overflight: Overflight) -> Iterator[StaticLink]:
    sensor, receiver, central_deg = overflight.sensor, overflight.receiver, overflight.static_deg[0]
    loads, bins, power_dbw = sensor.loads(receiver), overflight.most_bins(central_deg), overflight.power_dbw
    cases = [
        _worst_case(receiver.protection.judge(each)) for each in (loads.at(bins), loads.most_harmful(0 * bins, bins))
    ]
    first = overflight.first_beyond(central_deg).item()
    if first == len(overflight.range_m):  # it never rises
        return
    for band, time_index in loads.time_indices.items():
        row = time_index if len(bins) > 1 else 0
        at = first + int(power_dbw[row, first:].argmax())
        yield StaticLink(
            sensor.id,
            band or None,
            overflight.range_m[at],
            overflight.off_nadir_deg[at],
            overflight.elevation_deg[at],
            sensor.eirp_dbw + overflight.beam_gain_db[at],
            float(free_space.loss_db(overflight.range_m[at], 0.0, sensor.frequency_mhz)),
            overflight.receiver_gain_dbi[row, at],
            receiver.mismatch_db(sensor.polarization_loss_db),
            power_dbw[row, at],
            *(each.bands.get(band, each) for each in cases),
        )


@dataclass(frozen=True)
class WorstCases:
    links: list[StaticLink]
    static: Judgement  # every satellite at once, each at its worst
    possible: Judgement  # at the worst time of day, each as near as its orbit then lets it come


def bounds_of(sensors: Sequence[Sensor], receiver: Receiver) -> WorstCases:
    overflights = [Overflight.of(sensor, receiver) for sensor in sensors]
    static, possible = (
        _worst_case(receiver.protection.judge(reduce(combine, loads)))
        for loads in (
            [each.most_load(each.static_deg) for each in overflights],
            [each.most_load(each.possible_deg) for each in overflights],
        )
    )
    return WorstCases([link for each in overflights for link in _static_links(each)], static, possible)
