"""Where satellites are: a Walker constellation or a geostationary slot. `elements` adds SGP4.

Times are seconds from the start of a run. Vectors are earth-centred and earth-fixed, [satellite, time, xyz].
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from rfzones.arrays import Floats, Ints
from rfzones.geo.geodesy import WGS84, earth_centred_m, local_axes

GM_M3_S2 = 3.986004418e14  # WGS 84, like the next two
J2 = 1.08262998e-3
EARTH_ROTATION_RAD_S = 7.292115e-5
GEOSTATIONARY_RADIUS_M = (GM_M3_S2 / EARTH_ROTATION_RAD_S**2) ** (1 / 3)
DAY_S = 86_400.0


class Orbits(ABC):
    """The satellites of one system."""

    moves: ClassVar[bool] = True

    @property
    def foreseen_days(self) -> float:
        """For how long `maintained` stands for the real satellites."""
        return math.inf

    @property
    @abstractmethod
    def least_radius_m(self) -> float:
        """No satellite comes nearer to the earth's centre."""

    def maintained(self) -> Self:
        """The same orbits, kept up against drag."""
        return self

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def states(self, members: Ints, time_s: Floats) -> tuple[Floats, Floats]:
        """Positions in metres, and vectors of any length along the direction of flight in space."""


@dataclass(frozen=True)
class Walker(Orbits):
    """Circular orbits of one height and inclination, with the secular drift that J2 gives them."""

    planes: int
    per_plane: int
    altitude_m: float  # above the equator
    inclination_deg: float
    plane_spacing_deg: float
    phasing_deg: float = 0.0  # how far each plane's satellites lead those of the plane before
    first_node_lon_deg: float = 0.0  # where the first satellite crosses the equator northward at the start

    def __len__(self) -> int:
        return self.planes * self.per_plane

    @property
    def least_radius_m(self) -> float:
        return float(WGS84.a + self.altitude_m)

    def _rates_rad_s(self) -> tuple[float, float]:
        """Of the argument of latitude and of the node, to first order in J2."""
        radius_m = WGS84.a + self.altitude_m
        mean_motion = math.sqrt(GM_M3_S2 / radius_m**3)
        drift = 1.5 * J2 * (WGS84.a / radius_m) ** 2 * mean_motion
        cosine = math.cos(math.radians(self.inclination_deg))
        return mean_motion + drift * (4 * cosine**2 - 1), -drift * cosine

    def states(self, members: Ints, time_s: Floats) -> tuple[Floats, Floats]:
        plane, slot = np.divmod(members[:, None], self.per_plane)
        along_rad_s, node_rad_s = self._rates_rad_s()
        along = np.radians(360 * slot / self.per_plane + self.phasing_deg * plane) + along_rad_s * time_s
        node = np.radians(self.first_node_lon_deg + self.plane_spacing_deg * plane)
        node = node + (node_rad_s - EARTH_ROTATION_RAD_S) * time_s
        tilt, cos_node, sin_node = math.radians(self.inclination_deg), np.cos(node), np.sin(node)

        def from_plane(x: Floats, y: Floats) -> Floats:
            level = y * math.cos(tilt)
            parts = x * cos_node - level * sin_node, x * sin_node + level * cos_node, y * math.sin(tilt)
            return np.stack(parts, axis=-1)

        cosine, sine = np.cos(along), np.sin(along)
        return (WGS84.a + self.altitude_m) * from_plane(cosine, sine), from_plane(-sine, cosine)


@dataclass(frozen=True)
class Geostationary(Orbits):
    lon_deg: float

    moves: ClassVar[bool] = False

    def __len__(self) -> int:
        return 1

    @property
    def least_radius_m(self) -> float:
        return float(GEOSTATIONARY_RADIUS_M)

    def states(self, members: Ints, time_s: Floats) -> tuple[Floats, Floats]:
        east, _, up = local_axes(0.0, self.lon_deg)
        shape = (len(members), len(time_s), 3)
        return np.broadcast_to(GEOSTATIONARY_RADIUS_M * up, shape), np.broadcast_to(east, shape)


def look_angles(lat: float, lon: float, height_m: float, position_m: Floats) -> tuple[Floats, Floats, Floats]:
    """Azimuth and geometric elevation in degrees, and range in metres, to positions [..., xyz]."""
    offset_m = position_m - earth_centred_m(lat, lon, height_m)
    east_m, north_m, up_m = np.einsum("ij,...j->i...", local_axes(lat, lon), offset_m)
    level_m = np.hypot(east_m, north_m)
    azimuth_deg = np.degrees(np.arctan2(east_m, north_m)) % 360
    return azimuth_deg, np.degrees(np.arctan2(up_m, level_m)), np.hypot(level_m, up_m)
