"""Recommendation ITU-R P.2108-1, the clutter loss at one end of a path between ground stations."""

import numpy as np
from numpy.typing import ArrayLike

from rfzones.arrays import Floats, from_db, to_db

HEIGHT_GAIN_RANGE_MHZ = (30.0, 3000.0)
TERRESTRIAL_RANGE_MHZ = (500.0, 67_000.0)
LEAST_DISTANCE_KM = 0.25
LEVELS_OFF_KM = 2.0
STREET_WIDTH_M = 27.0
CLUTTER_HEIGHTS_M = {"water": 10.0, "open": 10.0, "suburban": 10.0, "urban": 15.0, "forest": 15.0, "dense-urban": 20.0}
OPEN_CLUTTER = ("water", "open")


def height_gain_loss_db(
    frequency_mhz: ArrayLike,
    height_m: ArrayLike,
    clutter_height_m: ArrayLike,
    street_width_m: ArrayLike,
    is_open: ArrayLike,
) -> Floats:
    """§3.1: what an antenna below the clutter loses, on top of the loss of a path to the clutter's own height."""
    frequency_ghz = np.divide(frequency_mhz, 1000)
    below_m = np.maximum(np.subtract(clutter_height_m, height_m), 0)
    open_db = -(21.8 + 6.2 * np.log10(frequency_ghz)) * np.log10(np.divide(height_m, clutter_height_m))
    nu = 0.342 * np.sqrt(frequency_ghz * below_m * np.degrees(np.arctan2(below_m, street_width_m)))
    knife_edge_db = 6.9 + 20 * np.log10(np.hypot(nu - 0.1, 1) + nu - 0.1)
    return np.where(below_m > 0, np.where(is_open, open_db, knife_edge_db - 6.03), 0.0)


def terrestrial_loss_db(frequency_mhz: ArrayLike, distance_km: ArrayLike, deviate: ArrayLike) -> Floats:
    """§3.2, for towns: the loss not exceeded at the share Φ(`deviate`) of places."""
    log_ghz = np.log10(np.divide(frequency_mhz, 1000))
    long_db = -2 * np.log10(10 ** (-5 * log_ghz - 12.5) + 10**-16.5)

    def at(distance_km: ArrayLike) -> Floats:
        short_db = 32.98 + 23.9 * np.log10(distance_km) + 3 * log_ghz
        long, short = from_db(-2 * long_db), from_db(-2 * short_db)
        spread_db = np.sqrt((16 * long + 36 * short) / (long + short))
        return np.asarray(-to_db(long + short) / 2 + spread_db * deviate)

    return np.minimum(at(distance_km), at(LEVELS_OFF_KM))
