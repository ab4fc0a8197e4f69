"""Filling small holes in the heights, and the half sample between a file's last row and its edge."""

from dataclasses import dataclass

import numpy as np

from rfzones.arrays import Bools, Floats
from rfzones.geo.terrain.water import dilated


@dataclass(frozen=True)
class VoidLimits:
    """The largest hole that is a void rather than missing terrain, in samples."""

    length: int
    depth: int
    """How far any part of it may be from a height."""
    open_depth: int
    """The same for a hole at the edge of the data, which has heights on one side only."""

    @classmethod
    def at(cls, spacing_m: float) -> "VoidLimits":
        """12 km long and 2 km deep, or 500 m at an edge [assumed]; less on lattices finer than 30 m."""
        length, depth, open_depth = (round(size_m / max(spacing_m, 30)) for size_m in (12_000, 2000, 500))
        return cls(max(length, 3), max(depth, 1), max(open_depth, 1))


def find_voids(height_m: Floats, covered: Bools, limits: VoidLimits) -> tuple[Bools, Bools]:
    """The holes that are voids, and those that run off the array before they can be judged."""
    from scipy import ndimage

    known = ~np.isnan(height_m)
    labels, _ = ndimage.label(covered & ~known)
    lengths = [max(part.stop - part.start for part in extent) for extent in ndimage.find_objects(labels)]
    small = np.array([False, *(length <= limits.length for length in lengths)])
    if small.any():
        depth = ndimage.distance_transform_cdt(np.pad(~known, 1))[1:-1, 1:-1]
        is_open = np.zeros_like(small)
        is_open[labels[dilated(~covered)]] = True
        small[labels[depth > np.where(is_open, limits.open_depth, limits.depth)[labels]]] = False
    cut = np.zeros_like(small)
    cut[labels[[0, -1]]] = cut[labels[:, [0, -1]]] = True
    return (small & ~cut)[labels], (small & cut)[labels]


def interpolated_m(height_m: Floats, limits: VoidLimits) -> Floats:
    """The heights with their holes filled from the rims, by GDAL's inverse-distance weighting."""
    from rasterio.fill import fillnodata

    known = ~np.isnan(height_m)
    return fillnodata(np.nan_to_num(height_m), known.astype(np.uint8), max_search_distance=2 * limits.depth + 1)


def extend_edges(height_m: Floats, wanted: Bools) -> None:
    """Give each wanted sample that lies beside a height that height, in place."""
    before = np.pad(height_m, 1, constant_values=np.nan)
    rows, columns = height_m.shape
    for row, column in (1, 0), (1, 2), (0, 1), (2, 1), (0, 0), (0, 2), (2, 0), (2, 2):
        neighbour_m = before[row : row + rows, column : column + columns]
        np.copyto(height_m, neighbour_m, where=wanted & np.isnan(height_m))
