"""Filling small holes in the heights, and the half sample between a file's last row and its edge."""

import numpy as np

from rfzones.arrays import Bools, Floats

# A hole is a void if it is no longer than this, and no part of it is far from a height [assumed].
LONGEST_VOID_SAMPLES = 128
DEEPEST_VOID_SAMPLES = 20
DEEPEST_VOID_M = 2000.0


def fill_voids(height_m: Floats, holes: Bools, spacing_m: float) -> Bools:
    """Fill, in place, the holes that are small enough to be voids, and return where they were.

    Only samples more than `LONGEST_VOID_SAMPLES` from the array's edge are sure to be judged whole.
    """
    from rasterio.fill import fillnodata
    from scipy import ndimage

    known = ~np.isnan(height_m)
    depth = int(np.clip(DEEPEST_VOID_M / spacing_m, 1, DEEPEST_VOID_SAMPLES))
    labels, _ = ndimage.label(holes)
    lengths = [max(part.stop - part.start for part in extent) for extent in ndimage.find_objects(labels)]
    small = np.array([False, *(length <= LONGEST_VOID_SAMPLES for length in lengths)])
    if small.any():
        small[labels[~ndimage.maximum_filter(known, size=2 * depth + 1, mode="constant")]] = False
    voids = small[labels]
    if voids.any():
        filled = fillnodata(
            np.nan_to_num(height_m), known.astype(np.uint8), max_search_distance=2 * depth + 1
        )
        height_m[voids] = filled[voids]
    return voids


def extend_edges(height_m: Floats, wanted: Bools) -> None:
    """Give each wanted sample that lies beside a height that height, in place."""
    before = np.pad(height_m, 1, constant_values=np.nan)
    rows, columns = height_m.shape
    for row, column in (1, 0), (1, 2), (0, 1), (2, 1), (0, 0), (0, 2), (2, 0), (2, 2):
        np.copyto(
            height_m, before[row : row + rows, column : column + columns], where=wanted & np.isnan(height_m)
        )
