"""Emitters so far from every receiver that a sign, or the order of the coordinates, is likely wrong."""

from collections.abc import Sequence

import numpy as np

from rfzones.arrays import Floats
from rfzones.engine.sites import Emitter, Receiver
from rfzones.errors import listed

ANOTHER_CONTINENT_KM = 5000.0
FAR_KM = 1000.0
"""Beyond any radio horizon, an aircraft's included."""
NEAR_KM = 300.0
_EARTH_RADIUS_KM = 6371.0


def remote_warnings(emitters: Sequence[Emitter], receivers: Sequence[Receiver]) -> list[str]:
    if not emitters or not receivers:
        return []
    lat, lon = np.array([(each.position.lat, each.position.lon) for each in emitters]).T
    places = _unit_vectors(*np.array([(each.position.lat, each.position.lon) for each in receivers]).T)
    far = np.flatnonzero(_beyond(lat, lon, places, FAR_KM))
    lat, lon = lat[far], lon[far]
    overseas = _beyond(lat, lon, places, ANOTHER_CONTINENT_KM)
    slips = ((-lat, lon), (lat, -lon), (-lat, -lon), (lon, lat))
    mirrored = ~np.logical_and.reduce([_beyond(*slip, places, NEAR_KM) for slip in slips]) & ~overseas
    findings = (
        (overseas, f"on another continent than every receiver, over {ANOTHER_CONTINENT_KM:,.0f} km away"),
        (mirrored, f"over {FAR_KM:,.0f} km from every receiver, but near one if a sign or the order were changed"),
    )
    return [
        f"Emitters {finding}: {listed([emitters[index].id for index in far[found]])}. "
        "Check the signs (south and west are negative), and that latitude and longitude are not swapped."
        for found, finding in findings
        if found.any()
    ]


def _unit_vectors(lat: Floats, lon: Floats) -> Floats:
    phi, lam = np.radians(lat), np.radians(lon)
    return np.stack([np.cos(phi) * np.cos(lam), np.cos(phi) * np.sin(lam), np.sin(phi)], axis=1)


def _beyond(lat: Floats, lon: Floats, places: Floats, distance_km: float) -> np.ndarray:
    """Whether each point is further than this from all the places, on a sphere."""
    pieces = np.array_split(_unit_vectors(lat, lon), 1 + len(lat) * len(places) // 1_000_000)
    return np.concatenate([(piece @ places.T).max(axis=1) for piece in pieces]) < np.cos(distance_km / _EARTH_RADIUS_KM)
