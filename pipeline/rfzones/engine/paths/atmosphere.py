"""Gas loss and refractivity from itur. It takes seconds to import, so its answers are kept on disk."""

from dataclasses import dataclass
from functools import cache
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from rfzones.arrays import Floats
from rfzones.propagation.p452 import MAX_DELTA_N, VAPOUR_DENSITIES_G_M3
from rfzones.propagation.p452 import MAX_N0 as MAX_N0
from rfzones.storage import remembered

MAP_SHAPE = (121, 241)  # ITU's DN50 and N050: 90° N to 90° S by 0° to 360° E


@cache
def gas_db_km(frequency_mhz: float, pressure_hpa: float, temperature_c: float) -> Floats:
    """P.676's specific attenuation at each vapour density that P.452 uses."""

    def compute() -> dict[str, Floats]:
        with np.errstate():  # importing itur changes NumPy's error settings
            from itur.models import itu676

        densities = np.array(VAPOUR_DENSITIES_G_M3)
        gamma = itu676.gamma_exact(frequency_mhz / 1000, pressure_hpa, densities, temperature_c + 273.15)
        return {"gamma": gamma.value}

    key = (float(frequency_mhz), float(pressure_hpa), float(temperature_c), VAPOUR_DENSITIES_G_M3)
    return np.asarray(remembered("p676", key, compute)["gamma"])


def on_world_map(values: Floats, lat: ArrayLike, lon: ArrayLike) -> Floats:
    """Bilinear in a map with rows from 90° N to 90° S, and columns from 0° to 360° E."""
    rows, columns = values.shape
    row, column = np.subtract(90, lat) / (180 / (rows - 1)), np.mod(lon, 360) / (360 / (columns - 1))
    j, i = np.minimum(row.astype(int), rows - 2), np.minimum(column.astype(int), columns - 2)
    upper, lower = (values[k, i] + (column - i) * (values[k, i + 1] - values[k, i]) for k in (j, j + 1))
    return np.asarray(upper + (row - j) * (lower - upper))


@dataclass(frozen=True, eq=False)
class RefractivityMap:
    """ΔN or N0 over the globe: a map on ITU's lattice, or one value everywhere."""

    values: Floats

    @classmethod
    def constant(cls, value: float) -> Self:
        return cls(np.array(float(value)))

    def at(self, lat: Floats, lon: Floats) -> Floats:
        """Bilinear interpolation, as P.452-18 §3.2.1 asks."""
        if self.values.ndim == 0:
            return np.full(np.shape(lat), self.values)
        return on_world_map(self.values, lat, lon)


@cache
def estimated_refractivity(name: str) -> RefractivityMap:
    """An estimate of ITU's "delta_n" or "n0" map, which may not be redistributed.

    ΔN is P.453's median gradient over the lowest kilometre. N0 is P.453's median wet term plus the dry term
    at 1013.25 hPa and P.1510's mean temperature, brought down to sea level at 6.5 K/km.
    """

    def compute() -> dict[str, Floats]:
        with np.errstate():
            from itur.models import itu453, itu1510, itu1511

        lat, lon = np.meshgrid(
            np.linspace(89.99, -89.99, MAP_SHAPE[0]), np.linspace(0, 359.99, MAP_SHAPE[1]), indexing="ij"
        )
        height_km = itu1511.topographic_altitude(lat, lon).value
        temperature_k = itu1510.surface_mean_temperature(lat, lon).value + 6.5 * height_km
        wet = itu453.map_wet_term_radio_refractivity(lat, lon, 50).value
        return {
            "delta_n": np.minimum(np.abs(itu453.DN1(lat, lon, 50).value), MAX_DELTA_N),
            "n0": 77.6 * 1013.25 / temperature_k + wet * np.exp(height_km / 7.35),
        }

    return RefractivityMap(remembered("refractivity", MAP_SHAPE, compute)[name])
