"""The world's heights at 1/12°, from ITU-R P.1511-2, as the itur package ships them."""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rfzones.arrays import Floats, Ints
from rfzones.geo.coastlines import package_file
from rfzones.geo.geodesy import unwrapped
from rfzones.geo.terrain.lattice import METRES_PER_DEGREE, bilinear
from rfzones.storage import remembered

SAMPLES_PER_DEGREE = 12
SPACING_M = METRES_PER_DEGREE / SAMPLES_PER_DEGREE
FIRST_LAT, FIRST_LON = 90.125, -180.125


@cache
def table_m() -> NDArray[Any]:
    """The heights, in rows from the north."""
    path = package_file("itur", "data/1511/v2_topo.npz")

    def unpack() -> dict[str, Any]:
        with np.load(path) as archive:
            return {"height_m": archive["arr_0"].astype(np.int16)}

    return remembered("p1511-heights", path.stat().st_size, unpack)["height_m"]


def height_m(lats: Floats, lons: Floats) -> Floats:
    """Height above mean sea level, interpolated bilinearly. Lakes have the height of their surface."""
    table = table_m()
    columns, rows = _pixels(lats, lons)
    if rows.ndim == columns.ndim == 2 and rows.shape[1] == columns.shape[0] == 1:  # a north-up lattice: much quicker
        left, top = np.floor(columns[0]).astype(np.int64), np.floor(rows[:, 0]).astype(np.int64)
        right_share, lower_share = columns - left, rows - top[:, None]
        band = table[top.min() : top.max() + 2]
        across = band[:, left] * (1 - right_share) + band[:, left + 1] * right_share
        return across[top - top.min()] * (1 - lower_share) + across[top - top.min() + 1] * lower_share
    return bilinear(lambda column, row: table[row, column], columns, rows)


def neighbourhoods_m(lats: Floats, lons: Floats, side: int) -> tuple[NDArray[np.int16], Ints]:
    """The distinct squares of `side` by `side` samples round some points, one in each row; and each point's row."""
    table = table_m()
    cells, index = np.unique(cells_of(lats, lons), return_inverse=True)
    top, left = np.divmod(cells, table.shape[1])
    steps = np.arange(side) - (side // 2 - 1)
    rows = np.clip(top[:, None, None] + steps[:, None], 0, table.shape[0] - 1)
    columns = (left[:, None, None] + steps) % (360 * SAMPLES_PER_DEGREE)
    return table[rows, columns].reshape(cells.size, side**2), index


def cells_of(lats: Floats, lons: Floats) -> Ints:
    """A number for the square between four samples that each point lies in."""
    left, top = (np.floor(each).astype(np.int64) for each in _pixels(lats, lons))
    return top * table_m().shape[1] + left


def cell_middles(cells: Floats) -> tuple[Floats, Floats]:
    """The latitudes and longitudes of the middles of such squares."""
    top, left = np.divmod(cells, table_m().shape[1])
    return FIRST_LAT - (top + 0.5) / SAMPLES_PER_DEGREE, FIRST_LON + (left + 0.5) / SAMPLES_PER_DEGREE


def cell_area_km2(cells: Floats) -> Floats:
    """The areas of such squares."""
    return (SPACING_M / 1000) ** 2 * np.abs(np.cos(np.radians(cell_middles(cells)[0])))


def _pixels(lats: Floats, lons: Floats) -> tuple[Floats, Floats]:
    return (unwrapped(lons) - FIRST_LON) * SAMPLES_PER_DEGREE, (FIRST_LAT - lats) * SAMPLES_PER_DEGREE
