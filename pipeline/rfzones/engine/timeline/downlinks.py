"""Satellite systems, and what arrives from them at a place on the ground."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from rfzones.arrays import Floats, Ints, from_db
from rfzones.engine.sites import Position
from rfzones.geo.geodesy import EARTH_RADIUS_M, earth_centred_m
from rfzones.geo.orbits import Orbits, look_angles
from rfzones.propagation import free_space
from rfzones.radio.spectra import Emission, Filter, passed_share
from rfzones.radio.spot_beams import LoadedBeams, SpotBeams, Traffic

REFRACTION_DEG = 1.0  # how far below the horizon a satellite is still heard [assumed]
SATELLITES_AT_ONCE = 64
_OPAQUE_DB = 400.0


@dataclass(frozen=True, eq=False)
class SatelliteSystem:
    """Satellites that all send alike. Without `beams` their EIRP is the same in every direction."""

    id: str
    orbits: Orbits
    eirp_dbw: float  # of one carrier, at the peak of a beam
    emission: Emission
    carriers_mhz: tuple[Floats, ...]  # for each sub-band of the reuse plan
    traffic: Traffic
    beams: SpotBeams | None = None
    aim: tuple[float, float] | None = None  # latitude and longitude of the centre beam; otherwise the nadir
    polarization_loss_db: float = 0.0

    def maintained(self) -> Self:
        return replace(self, orbits=self.orbits.maintained())

    def loaded(self, harm_per_watt: Sequence[Floats], polarization_loss_db: float) -> LoadedBeams:
        """Its beams as felt from 1 m away, given the harm of a watt received of each carrier, at its own loss."""
        sent_dbw = self.eirp_dbw - self.polarization_loss_db - polarization_loss_db
        harm = [
            each * from_db(sent_dbw - free_space.loss_db(1.0, 0.0, carriers_mhz))
            for each, carriers_mhz in zip(harm_per_watt, self.carriers_mhz, strict=True)
        ]
        return LoadedBeams(self.beams, self.traffic, harm)


def in_band_gain(carriers_mhz: Floats | float, selectivity: Filter) -> Floats:
    """By how much less free space weakens what a carrier radiates in a passband than the carrier itself."""
    return np.asarray((carriers_mhz / np.clip(carriers_mhz, *selectivity.edges_mhz)) ** 2)


def received_shares(emission: Emission, carriers_mhz: Floats, selectivity: Filter) -> Floats:
    """Each carrier's share that a filter passes, as if it all had the carrier's loss.

    What is radiated nearer to the passband than to the carrier travels at the passband's frequency.
    """
    shares = np.array([passed_share(emission, each, selectivity) for each in carriers_mhz.tolist()])
    gains = in_band_gain(carriers_mhz, selectivity)
    for index in np.flatnonzero(gains != 1):
        carrier_mhz = float(carriers_mhz[index])
        in_band = min(passed_share(emission, carrier_mhz, _cut_short(selectivity, carrier_mhz)), shares[index])
        shares[index] = (shares[index] - in_band) + in_band * gains[index]
    return shares


def _cut_short(selectivity: Filter, carrier_mhz: float) -> Filter:
    """A filter made opaque from half way between its passband and a carrier."""
    cut_mhz = (carrier_mhz + float(np.clip(carrier_mhz, *selectivity.edges_mhz))) / 2 - selectivity.centre_mhz
    side, (offsets_mhz, loss_db) = math.copysign(1, cut_mhz), np.array(selectivity.table).T
    kept = [row for row in selectivity.table if side * row[0] < side * cut_mhz]
    wall = [(cut_mhz, float(np.interp(cut_mhz, offsets_mhz, loss_db))), (cut_mhz + side * 1e-9, _OPAQUE_DB)]
    return replace(selectivity, table=tuple(sorted(kept + wall)))


@dataclass(frozen=True, eq=False)
class Sightings:
    """One row for each satellite in view at each time step."""

    step: Ints
    azimuth_deg: Floats
    elevation_deg: Floats
    range_m: Floats
    directions: Floats  # to the victim, in the frame of the satellite's beams

    def harm(self, beams: LoadedBeams) -> Floats:
        """Through an isotropic antenna."""
        return beams.harm(self.directions) / self.range_m**2


def lowest_elevation_deg(height_amsl_m: float) -> float:
    """The dip of a smooth earth's horizon, and an allowance for refraction. Terrain shields nothing."""
    return -math.degrees(math.acos(EARTH_RADIUS_M / (EARTH_RADIUS_M + max(height_amsl_m, 0)))) - REFRACTION_DEG


def sightings(system: SatelliteSystem, places: Sequence[Position], time_s: Floats) -> Iterator[tuple[int, Sightings]]:
    """What each place sees, a few satellites at a time, with the index of the place."""
    for first in range(0, len(system.orbits), SATELLITES_AT_ONCE):
        members = np.arange(first, min(first + SATELLITES_AT_ONCE, len(system.orbits)))
        position_m, flight = system.orbits.states(members, time_s)
        for index, at in enumerate(places):
            azimuth_deg, elevation_deg, range_m = look_angles(at.lat, at.lon, at.amsl_m, position_m)
            seen = np.nonzero(elevation_deg >= lowest_elevation_deg(at.amsl_m))
            directions = _in_beam_frame(system, position_m[seen], flight[seen], at)
            yield index, Sightings(seen[1], azimuth_deg[seen], elevation_deg[seen], range_m[seen], directions)


def _dot(first: Floats, second: Floats) -> Floats:
    return np.asarray(np.einsum("ij,ij->i", first, second))


def _unit(vectors: Floats) -> Floats:
    return vectors / np.sqrt(_dot(vectors, vectors))[:, None]


def _in_beam_frame(system: SatelliteSystem, position_m: Floats, flight: Floats, at: Position) -> Floats:
    toward = _unit(earth_centred_m(at.lat, at.lon, at.amsl_m) - position_m)
    if system.beams is None:
        return toward
    centre = _unit((earth_centred_m(*system.aim) if system.aim else 0) - position_m)
    ahead = _unit(flight - _dot(flight, centre)[:, None] * centre)
    return np.column_stack([_dot(toward, axis) for axis in (ahead, np.cross(centre, ahead), centre)])
