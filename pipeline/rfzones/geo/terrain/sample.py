"""Real terrain that needs no download: the USGS model of the Jacksboro fault, which Matplotlib ships."""

from contextlib import suppress
from pathlib import Path

import numpy as np
from affine import Affine

from rfzones.storage import atomic_file, cache_dir


def jacksboro_path() -> Path:
    """Where the model is kept."""
    return cache_dir() / "tables" / "jacksboro.tif"


def jacksboro_file() -> Path:
    """The model as a GeoTIFF in the cache: 3 arcseconds, 36.45 to 36.73° N and 84.08 to 84.41° W.

    Those are Matplotlib's coordinates. The real hills lie 0.29° farther south, so it is unlike the built-in terrain.
    """
    from matplotlib import cbook
    from rasterio.io import MemoryFile

    with np.load(str(cbook.get_sample_data("jacksboro_fault_dem.npz", asfileobj=False))) as dem:
        height_m, step_deg = dem["elevation"], float(dem["dx"])
        transform = Affine(step_deg, 0, float(dem["xmin"]), 0, -step_deg, float(dem["ymin"]))  # ymin is the north
    rows, columns = height_m.shape
    with MemoryFile() as file:
        with file.open("GTiff", columns, rows, 1, "EPSG:4326", transform, "int16") as raster:
            raster.write(height_m, 1)
        content = bytes(file.read())
    path = jacksboro_path()
    with suppress(OSError):
        if path.read_bytes() == content:
            return path
    with atomic_file(path) as partial:
        partial.write_bytes(content)
    return path
