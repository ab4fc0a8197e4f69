"""The height of the geoid above the WGS 84 ellipsoid: height above sea level = ellipsoidal height − this."""

from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rfzones.arrays import Floats
from rfzones.errors import InputError
from rfzones.geo.coastlines import package_file
from rfzones.geo.geodesy import unwrapped
from rfzones.geo.terrain.lattice import Bounds, bilinear
from rfzones.geo.terrain.mosaic import sample
from rfzones.geo.terrain.raster import Reading
from rfzones.geo.terrain.sources import Files
from rfzones.storage import remembered

# itur's EGM2008 has samples on whole multiples of 5′, with two more beyond each edge of the world. It is one
# row and one column larger than the P.1511 heights, so the coordinate files beside it do not apply to it.
SAMPLES_PER_DEGREE = 12
PADDING = 2
LARGEST_UNDULATION_M = 120.0  # the geoid stays between -107 m and +86 m


def undulation_m(lats: ArrayLike, lons: ArrayLike, geoid: str | Path) -> Floats:
    """The undulation at each point, bilinear in `"egm2008"` or in the raster at a path."""
    lats, lons = np.broadcast_arrays(np.array(lats, float, ndmin=1), unwrapped(np.array(lons, float, ndmin=1)))
    if str(geoid).lower() == "egm2008":
        table_dm = _egm2008_dm()
        columns, rows = (
            (lons + 180) * SAMPLES_PER_DEGREE + PADDING,
            (90 - lats) * SAMPLES_PER_DEGREE + PADDING,
        )
        return bilinear(lambda column, row: table_dm[row, column], columns, rows) / 10
    return _from_raster(lats, lons, Path(geoid)) if lats.size else np.empty(lats.shape)


@cache
def _egm2008_dm() -> NDArray[Any]:
    path = package_file("itur", "data/1511/v2_egm2008.npz")

    def unpack() -> dict[str, Any]:
        with np.load(path) as archive:
            return {"undulation_dm": np.rint(archive["arr_0"] * 10).astype(np.int16)}

    return remembered("egm2008", path.stat().st_size, unpack)["undulation_dm"]


def _from_raster(lats: Floats, lons: Floats, path: Path) -> Floats:
    rasters = Files(path, Reading("heights")).near(Bounds.of(lats, lons))
    values_m = sample(rasters, lats, lons, smooth=True)[0].astype(float)
    if (bad := np.flatnonzero(~(np.abs(values_m) <= LARGEST_UNDULATION_M))).size:
        value_m, place = (
            values_m.flat[bad[0]],
            f"latitude {lats.flat[bad[0]]:g}, longitude {lons.flat[bad[0]]:g}",
        )
        fault = "has no value" if np.isnan(value_m) else f"gives {value_m:,.0f} m, which is no geoid height,"
        raise InputError(f"{path} {fault} at {place}.\nGive a geoid raster in metres that covers it, or use egm2008.")
    return values_m
