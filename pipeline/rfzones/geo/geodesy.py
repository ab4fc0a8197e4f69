"""Geodesics on WGS 84."""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from pyproj import Geod

from rfzones.arrays import Floats, Ints

WGS84 = Geod(ellps="WGS84")
EARTH_RADIUS_M = 6_371_000.0
EXACT_NODE_SPACING_M = 24_000.0  # at most, in `lattice_places`
SMOOTH_BELOW_LATITUDE = 75.0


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


def plane_by_chord(lat: float, lon: float, points_m: Floats) -> Floats:
    """[east or north, point]: earth-centred points in the plane in which geodesics from one place are straight.

    The chord is bent to the ellipsoid's radius in its direction, which is some thirty times faster than `inverse`.
    Within 1000 km the distance is right to 2 m and the azimuth to 0.001°.
    """
    x_m, y_m, z_m = points_m - earth_centred_m(lat, lon)[:, None]
    to_east, to_north, _ = local_axes(lat, lon)
    east_m = to_east[0] * x_m + to_east[1] * y_m
    north_m = to_north[0] * x_m + to_north[1] * y_m + to_north[2] * z_m
    flattening_term = 1 - WGS84.es * np.sin(np.radians(lat)) ** 2
    normal_m = WGS84.a / np.sqrt(flattening_term)
    meridian_m = normal_m * (1 - WGS84.es) / flattening_term
    level_m2 = np.maximum(east_m**2 + north_m**2, 1e-12)
    half_curvature = 0.5 / normal_m + (0.5 / meridian_m - 0.5 / normal_m) * north_m**2 / level_m2
    half_angle = np.arcsin(np.minimum(np.sqrt(x_m**2 + y_m**2 + z_m**2) * half_curvature, 1))
    return np.array([east_m, north_m]) * (half_angle / (half_curvature * np.sqrt(level_m2)))


def polar(east_m: Floats, north_m: Floats) -> tuple[Floats, Floats]:
    """The distance and the azimuth, from 0 to 360°, of points in a plane."""
    azimuth_deg = np.degrees(np.arctan2(east_m, north_m))
    return np.sqrt(east_m**2 + north_m**2), azimuth_deg + 360 * (azimuth_deg < 0)


def forward_by_chord(
    lat: float, lon: float, azimuth_deg: Floats, counts: Ints, distance_m: Floats
) -> tuple[Floats, Floats]:
    """Latitudes and longitudes along some azimuths, each of which takes so many of the distances in turn.

    It is the reverse of `plane_by_chord`, several times faster than `forward`, and right to 0.5 m within 300 km.
    """
    east, north = np.sin(np.radians(azimuth_deg)), np.cos(np.radians(azimuth_deg))
    normal_m, meridian_m = _radii_m(lat)
    radius_m = np.repeat(1 / (north**2 / meridian_m + east**2 / normal_m), counts)
    angle = distance_m / radius_m
    level_m, rise_m = radius_m * np.sin(angle), radius_m * (np.cos(angle) - 1)
    east_m, north_m = np.repeat(east, counts) * level_m, np.repeat(north, counts) * level_m
    (from_axis_m, _, along_axis_m), phi = earth_centred_m(lat, 0.0), np.radians(lat)
    x_m = from_axis_m + rise_m * np.cos(phi) - north_m * np.sin(phi)
    z_m = along_axis_m + rise_m * np.sin(phi) + north_m * np.cos(phi)
    to_lat = np.degrees(np.arctan2(z_m, (1 - WGS84.es) * np.sqrt(x_m**2 + east_m**2)))
    return to_lat, unwrapped(lon + np.degrees(np.arctan2(east_m, x_m)))


def _radii_m(lat: float) -> tuple[float, float]:
    """The ellipsoid's radii of curvature, across the meridian and along it."""
    flattening_term = 1 - WGS84.es * np.sin(np.radians(lat)) ** 2
    normal_m = WGS84.a / np.sqrt(flattening_term)
    return normal_m, normal_m * (1 - WGS84.es) / flattening_term


def lattice_places(lat: float, lon: float, east: Ints, north: Ints, spacing_m: float) -> tuple[Floats, Floats]:
    """Latitudes and longitudes of points so many spacings east and north of a site, in its azimuthal equidistant plane.

    Away from the poles only some nodes of that lattice are found by `forward`. Quintics through them give the others
    to 0.1 mm. Those nodes are counted from the site, so a point's place does not depend on the other points.
    """

    def exact(east: Ints, north: Ints) -> tuple[Floats, Floats]:
        return forward(lat, lon, np.degrees(np.arctan2(east, north)), np.hypot(east, north) * spacing_m)[:2]

    if (every := int(EXACT_NODE_SPACING_M // spacing_m)) < 3:
        return exact(east, north)
    columns, rows = (np.arange(each.min() // every - 2, each.max() // every + 4) * every for each in (east, north))
    lats, lons = exact(columns, rows[:, None])
    if np.abs(lats).max() > SMOOTH_BELOW_LATITUDE or np.abs(lons := unwrapped(lons - lon)).max() > 90:
        return exact(east, north)
    place = (east - columns[2]) * (every * (len(rows) - 5)) + (north - rows[2])
    rises, turns = (_refined(_refined(each, every).T, every).take(place) for each in (lats - lat, lons))
    return lat + rises, unwrapped(lon + turns)


def _refined(values: Floats, every: int) -> Floats:
    """Rows `every` times as close, by Lagrange's formula through six. The first two and the last three are used up."""
    windows = np.lib.stride_tricks.sliding_window_view(np.ascontiguousarray(values), 6, axis=0).transpose(0, 2, 1)
    return np.reshape(_lagrange_weights(every) @ windows, (-1, values.shape[1]))


@cache
def _lagrange_weights(every: int) -> Floats:
    """[fraction of the way from the third knot to the fourth, knot]."""
    knots, at = np.arange(-2, 4), np.arange(every)[:, None] / every
    others = {knot: knots[knots != knot] for knot in knots}
    return np.column_stack([np.prod((at - rest) / (knot - rest), axis=1) for knot, rest in others.items()])
