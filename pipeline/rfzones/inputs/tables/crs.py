"""Coordinates in a user's reference system as WGS 84."""

import re
from dataclasses import dataclass
from functools import cache

import numpy as np
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from rfzones.arrays import Floats
from rfzones.inputs.tables.numbers import BadValue
from rfzones.inputs.tables.units import squash

AREA_MARGIN_DEG = 6.0
"""How far outside its area of use a projection is still believed: one UTM zone."""

_DATUMS = {"wgs84": 4326, "84": 4326, "nad83": 4269, "83": 4269, "nad27": 4267, "27": 4267, "etrs89": 4258}


@dataclass(frozen=True)
class CoordinateSystem:
    crs: CRS
    transformer: Transformer
    exact_datum: bool
    """False when PROJ knows no shift from its datum to WGS 84, and applies none."""

    def to_wgs84(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """Longitudes and latitudes; not finite where the transformation fails."""
        lon, lat = self.transformer.transform(x.tolist(), y.tolist())
        return np.array(lon), np.array(lat)

    def is_plausible(self, lon: Floats, lat: Floats) -> np.ndarray:
        plausible = np.isfinite(lon) & (np.abs(lat) <= 90)
        area = self.crs.area_of_use
        if area is None or self.crs.is_geographic:
            return plausible
        width = (area.east - area.west) % 360 or 360
        east_of_west = (np.where(plausible, lon, 0) - area.west + AREA_MARGIN_DEG) % 360
        plausible &= (lat >= area.south - AREA_MARGIN_DEG) & (lat <= area.north + AREA_MARGIN_DEG)
        return plausible & (east_of_west <= width + 2 * AREA_MARGIN_DEG)


@cache
def system_named(name: str) -> CoordinateSystem:
    """An EPSG code, a common datum's name, WKT or a PROJ string."""
    code = _DATUMS.get(squash(name)) or (int(name) if re.fullmatch(r"\d{4,6}", name) else None)
    remedy = "It names no coordinate system on the Earth's surface. Give a code such as EPSG:32632."
    if not code and not re.search(r"[:\[=]| / ", name):  # PROJ would take the nearest name it has
        raise BadValue(remedy)
    try:
        crs = CRS.from_user_input(code or name).to_2d()
        if not (crs.is_geographic or crs.is_projected):
            raise BadValue(remedy)
        return CoordinateSystem(crs, Transformer.from_crs(crs, 4326, always_xy=True), _has_datum_shift(crs))
    except ProjError:
        raise BadValue(remedy) from None


def _has_datum_shift(crs: CRS) -> bool:
    try:
        Transformer.from_crs(crs, 4326, allow_ballpark=False)
    except ProjError:
        return False
    return True
