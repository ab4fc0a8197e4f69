"""Where satellites are: a Walker constellation, sun-synchronous or not, or a geostationary slot.

`elements` adds SGP4. Times are seconds from the start of a run. Vectors are earth-centred and earth-fixed,
[satellite, time, xyz].
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from datetime import datetime
from typing import ClassVar, Self

import numpy as np

from rfzones.arrays import Floats, Ints
from rfzones.geo.geodesy import WGS84, earth_centred_m, local_axes

GM_M3_S2 = 3.986004418e14  # WGS 84, like the next two
J2 = 1.08262998e-3
EARTH_ROTATION_RAD_S = 7.292115e-5
GEOSTATIONARY_RADIUS_M = (GM_M3_S2 / EARTH_ROTATION_RAD_S**2) ** (1 / 3)
DAY_S = 86_400.0
MEAN_SUN_RAD_S = EARTH_ROTATION_RAD_S - math.tau / DAY_S  # it is over the same meridian each day
SWEEP_STEP_DEG = 0.5


class Orbits(ABC):
    """The satellites of one system."""

    moves: ClassVar[bool] = True
    circular: ClassVar[bool] = False

    @property
    def foreseen_days(self) -> float:
        """For how long `maintained` stands for the real satellites."""
        return math.inf

    @property
    @abstractmethod
    def least_radius_m(self) -> float:
        """No satellite comes nearer to the earth's centre."""

    @property
    def period_s(self) -> float:
        """Of one turn: by default, that of a circle at the least radius."""
        return math.tau * math.sqrt(self.least_radius_m**3 / GM_M3_S2)

    def nearest_deg(self, place_m: Floats) -> Floats:
        """[rank, turn]: the least angle at the earth's centre from a place to its nearest satellite, its second
        nearest and so on. Where the planes are known, each turn of the earth under them has a column."""
        return np.zeros((len(self), 1))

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
    first_along_deg: float = 0.0  # or how far past that node it is then

    circular: ClassVar[bool] = True

    def __len__(self) -> int:
        return self.planes * self.per_plane

    @property
    def least_radius_m(self) -> float:
        return float(WGS84.a + self.altitude_m)

    @property
    def period_s(self) -> float:
        return math.tau / self._rates_rad_s()[0]

    def _rates_rad_s(self) -> tuple[float, float]:
        """Of the argument of latitude and of the node, to first order in J2."""
        mean_motion, drift = _motion_and_drift_rad_s(self.altitude_m)
        cosine = math.cos(math.radians(self.inclination_deg))
        return mean_motion + drift * (4 * cosine**2 - 1), -drift * cosine

    def _starts_rad(self, members: Ints) -> tuple[Floats, Floats]:
        """The argument of latitude and the longitude of the node, each [satellite, 1]."""
        plane, slot = np.divmod(members[:, None], self.per_plane)
        along_deg = 360 * slot / self.per_plane + self.phasing_deg * plane + self.first_along_deg
        return np.radians(along_deg), np.radians(self.first_node_lon_deg + self.plane_spacing_deg * plane)

    def nearest_deg(self, place_m: Floats) -> Floats:
        along, node = self._starts_rad(np.arange(len(self)))
        node = node + np.radians(np.arange(0, 360, SWEEP_STEP_DEG))
        lat, tilt = math.asin(place_m[2] / np.linalg.norm(place_m)), math.radians(self.inclination_deg)
        toward_node = math.cos(lat) * np.cos(node)
        toward_apex = math.sin(lat) * math.sin(tilt) - math.cos(lat) * math.cos(tilt) * np.sin(node)
        if len(self) == 1:
            cosine = np.hypot(toward_node, toward_apex)
        else:
            cosine = np.full(node.shape, -1.0)
            for flown in np.radians(np.arange(0, 360 / self.per_plane, SWEEP_STEP_DEG)):
                now = np.cos(along + flown) * toward_node + np.sin(along + flown) * toward_apex
                cosine = np.maximum(cosine, np.sort(now, axis=0)[::-1])
        return np.maximum(np.degrees(np.arccos(np.clip(cosine, -1, 1))) - SWEEP_STEP_DEG, 0)

    def states(self, members: Ints, time_s: Floats) -> tuple[Floats, Floats]:
        along, node = self._starts_rad(members)
        along_rad_s, node_rad_s = self._rates_rad_s()
        along, node = along + along_rad_s * time_s, node + (node_rad_s - EARTH_ROTATION_RAD_S) * time_s
        tilt, cos_node, sin_node = math.radians(self.inclination_deg), np.cos(node), np.sin(node)

        def from_plane(x: Floats, y: Floats) -> Floats:
            level = y * math.cos(tilt)
            parts = x * cos_node - level * sin_node, x * sin_node + level * cos_node, y * math.sin(tilt)
            return np.stack(parts, axis=-1)

        cosine, sine = np.cos(along), np.sin(along)
        return (WGS84.a + self.altitude_m) * from_plane(cosine, sine), from_plane(-sine, cosine)


def _motion_and_drift_rad_s(altitude_m: float) -> tuple[float, float]:
    """The mean motion of a circular orbit, and the rate at which J2 would turn its node, were it equatorial."""
    radius_m = WGS84.a + altitude_m
    mean_motion = math.sqrt(GM_M3_S2 / radius_m**3)
    return mean_motion, 1.5 * J2 * (WGS84.a / radius_m) ** 2 * mean_motion


def sun_synchronous_inclination_deg(altitude_m: float) -> float:
    """The one at which J2 turns the node as fast as the mean sun moves."""
    return math.degrees(math.acos(-MEAN_SUN_RAD_S / _motion_and_drift_rad_s(altitude_m)[1]))


def utc_hours(start: datetime | None) -> float:
    """The time of day at which a run starts. One with no date starts at midnight."""
    return start.hour + start.minute / 60 + start.second / 3600 if start else 0.0


@dataclass(frozen=True)
class SunSynchronous(Walker):
    """The node keeps its mean local time, even if the inclination is a rounded one."""

    def _rates_rad_s(self) -> tuple[float, float]:
        return super()._rates_rad_s()[0], MEAN_SUN_RAD_S


@dataclass(frozen=True)
class Geostationary(Orbits):
    lon_deg: float

    moves: ClassVar[bool] = False
    circular: ClassVar[bool] = True

    def __len__(self) -> int:
        return 1

    @property
    def least_radius_m(self) -> float:
        return float(GEOSTATIONARY_RADIUS_M)

    def nearest_deg(self, place_m: Floats) -> Floats:
        cosine = local_axes(0.0, self.lon_deg)[2] @ place_m / np.linalg.norm(place_m)
        return np.full((1, 1), math.degrees(math.acos(np.clip(cosine, -1, 1))))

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
