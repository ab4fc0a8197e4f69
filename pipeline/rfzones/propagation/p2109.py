"""Recommendation ITU-R P.2109, building entry loss, as in ITU-R's reference software."""

import numpy as np
from numpy.typing import ArrayLike

from rfzones.arrays import Floats, from_db, to_db

FREQUENCY_RANGE_MHZ = (80.0, 100_000.0)
BUILDINGS = ("traditional", "thermally-efficient")
_COEFFICIENTS = np.array(  # r, s, t, u, v, w, x, y and z, for each of BUILDINGS
    [
        [12.64, 3.72, 0.96, 9.6, 2.0, 9.1, -3.0, 4.5, -2.0],
        [28.19, -3.00, 8.48, 13.5, 3.8, 27.8, -2.9, 9.4, -2.1],
    ]
)
_DB_PER_DEGREE = 0.212
_LEAST_LOSS_DB = -3.0


def entry_loss_db(
    frequency_mhz: ArrayLike, deviate: ArrayLike, elevation_deg: ArrayLike, building: ArrayLike
) -> Floats:
    """The loss not exceeded with the probability Φ(`deviate`). `building` is a place in BUILDINGS."""
    r, s, t, u, v, w, x, y, z = _COEFFICIENTS.T[:, np.asarray(building)]
    log_ghz = np.log10(np.divide(frequency_mhz, 1000))
    median_db = r + s * log_ghz + t * log_ghz**2 + _DB_PER_DEGREE * np.abs(elevation_deg)
    first_db = median_db + deviate * (u + v * log_ghz)
    second_db = w + x * log_ghz + deviate * (y + z * log_ghz)
    return to_db(from_db(first_db) + from_db(second_db) + from_db(_LEAST_LOSS_DB))
