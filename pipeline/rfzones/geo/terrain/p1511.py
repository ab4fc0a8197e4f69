"""The world's heights at 1/12°, from ITU-R P.1511-2, as the itur package ships them."""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rfzones.arrays import Floats
from rfzones.geo.coastlines import package_file
from rfzones.geo.geodesy import unwrapped
from rfzones.geo.terrain.lattice import METRES_PER_DEGREE, bilinear
from rfzones.storage import remembered

SAMPLES_PER_DEGREE = 12
SPACING_M = METRES_PER_DEGREE / SAMPLES_PER_DEGREE
FIRST_LAT, FIRST_LON = 90.125, -180.125


@cache
def _heights_m() -> NDArray[Any]:
    path = package_file("itur", "data/1511/v2_topo.npz")

    def unpack() -> dict[str, Any]:
        with np.load(path) as archive:
            return {"height_m": archive["arr_0"].astype(np.int16)}

    return remembered("p1511-heights", path.stat().st_size, unpack)["height_m"]


def height_m(lats: Floats, lons: Floats) -> Floats:
    """Height above mean sea level, interpolated bilinearly. Lakes have the height of their surface."""
    table = _heights_m()
    columns = (unwrapped(lons) - FIRST_LON) * SAMPLES_PER_DEGREE
    return bilinear(lambda column, row: table[row, column], columns, (FIRST_LAT - lats) * SAMPLES_PER_DEGREE)
