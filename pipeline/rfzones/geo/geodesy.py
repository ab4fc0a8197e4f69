"""Geodesics on WGS 84."""

import numpy as np
from numpy.typing import ArrayLike
from pyproj import Geod

from rfzones.arrays import Floats

WGS84 = Geod(ellps="WGS84")
EARTH_RADIUS_M = 6_371_000.0


def _broadcast(*values: ArrayLike) -> tuple[Floats, Floats, Floats, Floats]:
    a, b, c, d = (np.array(value, dtype=float, ndmin=1) for value in np.broadcast_arrays(*values))
    return a, b, c, d


def unwrapped(lons: ArrayLike, near_lon: ArrayLike = 0.0) -> Floats:
    """The same longitudes, within 180° of `near_lon`."""
    return lons - 360.0 * np.floor((np.subtract(lons, near_lon) + 180) / 360)


def inverse(lat: ArrayLike, lon: ArrayLike, to_lat: ArrayLike, to_lon: ArrayLike) -> tuple[Floats, Floats]:
    """Distance in metres and azimuth in degrees (0 to 360) along the geodesic between points."""
    azimuth_deg, _, distance_m = WGS84.inv(*_broadcast(lon, lat, to_lon, to_lat))
    return np.atleast_1d(distance_m), np.atleast_1d(azimuth_deg) % 360


def forward(
    lat: ArrayLike, lon: ArrayLike, azimuth_deg: ArrayLike, distance_m: ArrayLike
) -> tuple[Floats, Floats, Floats]:
    """Latitude and longitude at the end of a geodesic, and the azimuth from there back to its start."""
    to_lon, to_lat, back_deg = WGS84.fwd(*_broadcast(lon, lat, azimuth_deg, distance_m))
    return np.atleast_1d(to_lat), np.atleast_1d(to_lon), np.atleast_1d(back_deg) % 360


def earth_centred_m(lat: ArrayLike, lon: ArrayLike, height_m: ArrayLike = 0.0) -> Floats:
    """Earth-centred, earth-fixed coordinates, with x, y and z along the first axis."""
    phi, lam = np.radians(lat), np.radians(lon)
    normal_m = WGS84.a / np.sqrt(1 - WGS84.es * np.sin(phi) ** 2)
    from_axis_m = (normal_m + height_m) * np.cos(phi)
    along_axis_m = (normal_m * (1 - WGS84.es) + height_m) * np.sin(phi)
    return np.stack(np.broadcast_arrays(from_axis_m * np.cos(lam), from_axis_m * np.sin(lam), along_axis_m))


def local_axes(lat: float, lon: float) -> Floats:
    """Unit vectors east, north and up at a point, as rows, in earth-centred coordinates."""
    phi, lam = np.radians(lat), np.radians(lon)
    return np.array(
        [
            [-np.sin(lam), np.cos(lam), 0.0],
            [-np.sin(phi) * np.cos(lam), -np.sin(phi) * np.sin(lam), np.cos(phi)],
            [np.cos(phi) * np.cos(lam), np.cos(phi) * np.sin(lam), np.sin(phi)],
        ]
    )


def inverse_by_chord(lat: float, lon: float, points_m: Floats) -> tuple[Floats, Floats]:
    """`inverse` from one point to many earth-centred ones, some thirty times faster.

    The chord is bent to the ellipsoid's radius in its direction. Within 1000 km the distance is right to
    2 m and the azimuth to 0.001°.
    """
    x_m, y_m, z_m = points_m - earth_centred_m(lat, lon)[:, None]
    to_east, to_north, _ = local_axes(lat, lon)
    east_m = to_east[0] * x_m + to_east[1] * y_m
    north_m = to_north[0] * x_m + to_north[1] * y_m + to_north[2] * z_m
    flattening_term = 1 - WGS84.es * np.sin(np.radians(lat)) ** 2
    normal_m = WGS84.a / np.sqrt(flattening_term)
    meridian_m = normal_m * (1 - WGS84.es) / flattening_term
    north_share = north_m**2 / np.maximum(east_m**2 + north_m**2, 1e-12)
    half_curvature = (north_share / meridian_m + (1 - north_share) / normal_m) / 2
    half_angle = np.arcsin(np.minimum(np.sqrt(x_m**2 + y_m**2 + z_m**2) * half_curvature, 1))
    azimuth_deg = np.degrees(np.arctan2(east_m, north_m))
    return half_angle / half_curvature, azimuth_deg + 360 * (azimuth_deg < 0)
