"""The most that a system can do to an antenna, wherever its satellites are."""

from dataclasses import replace

import numpy as np

from rfzones.arrays import from_db
from rfzones.engine.sites import Position
from rfzones.engine.timeline.downlinks import SatelliteSystem, lowest_elevation_deg, sightings
from rfzones.geo.geodesy import earth_centred_m
from rfzones.radio.antennas import Antenna
from rfzones.radio.spot_beams import LoadedBeams

ELEVATION_STEP_DEG = 0.01
OBLATENESS_DEG = 0.2  # the most by which the vertical misses the earth's centre


def most_harm(system: SatelliteSystem, beams: LoadedBeams, antenna: Antenna, at: Position) -> float:
    """As if every satellite that moves were at its lowest, in the worst direction, with its beams on the victim."""
    if not system.orbits.moves:
        seen = [each for _, each in sightings(system, [at], np.zeros(1))]
        return float(
            sum(each.harm(beams) @ from_db(antenna.gain_dbi(each.azimuth_deg, each.elevation_deg)) for each in seen)
        )
    lowest_deg = lowest_elevation_deg(at.amsl_m)
    elevation_deg = np.append(
        np.arange(90, lowest_deg, -ELEVATION_STEP_DEG), [lowest_deg, max(antenna.tilt_deg, lowest_deg)]
    )
    gain = from_db(replace(antenna, azimuth_deg=None, blanked_sectors_deg=()).gain_dbi(0.0, elevation_deg))
    own_radius_m = float(np.linalg.norm(earth_centred_m(at.lat, at.lon, at.amsl_m)))
    rise_m = own_radius_m * np.sin(np.radians(np.minimum(elevation_deg + OBLATENESS_DEG, 90)))
    orbit_radius_m = max(system.orbits.least_radius_m, own_radius_m + 1)
    range_m = np.sqrt(rise_m**2 + orbit_radius_m**2 - own_radius_m**2) - rise_m
    return len(system.orbits) * beams.most_harm() * float((gain / range_m**2).max())
