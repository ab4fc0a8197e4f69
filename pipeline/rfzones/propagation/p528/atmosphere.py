"""Rays through a layered atmosphere (P.676-12, Annex 1, §2.2), tabulated so that tracing them is quick."""

import math
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.typing import ArrayLike

from rfzones.arrays import Floats
from rfzones.jit import subkernel

EARTH_RADIUS_KM = 6371.0

_LAYER_EDGES_KM = np.append(0, np.cumsum(1e-4 * np.exp(np.arange(922) / 100)))  # P.676-12, eq. 14
_LAYER_MIDDLES_KM = (_LAYER_EDGES_KM[1:] + _LAYER_EDGES_KM[:-1]) / 2

# The rows of `Atmosphere.rays`. The first four are spaced evenly in the root of height, the others in n·r.
LENGTH, ABSORPTION, INDEX, ATTENUATION, STRETCH, STRETCHED_ATTENUATION = range(6)
_COLUMNS = 2001
_ROOT_STEP = 0.005
_OPTICAL_STEP_KM = 0.01

_THICKENING = math.expm1(0.01)
_STEPPED_LAYERS = np.int64(6)  # typed, or Numba would compile `climb` again for each literal
ALL_LAYERS = np.int64(len(_LAYER_MIDDLES_KM))
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(10)


@dataclass(frozen=True, eq=False)
class Atmosphere:
    """The air at one frequency, against height from the ground to 100 km."""

    height_km: Floats
    refractive_index: Floats
    attenuation_db_km: Floats

    @cached_property
    def rays(self) -> Floats:
        """All that the kernels need to know of the air.

        LENGTH and ABSORPTION follow the ray that grazes the ground. STRETCH is the growth of height
        with the optical radius n·r, the quantity in Snell's law for spheres.
        """
        _, length_km = _grazing_ray(self._index(_LAYER_MIDDLES_KM))
        absorption_db = np.append(0, np.cumsum(np.diff(length_km) * self._attenuation(_LAYER_MIDDLES_KM)))
        roots = np.arange(_COLUMNS) * _ROOT_STEP
        grazing = [np.interp(roots, np.sqrt(_LAYER_EDGES_KM), row) for row in (length_km, absorption_db)]

        optical_km = self.refractive_index * (EARTH_RADIUS_KM + self.height_km)
        even_km = optical_km[0] + np.arange(_COLUMNS) * _OPTICAL_STEP_KM
        stretch = np.interp(even_km, optical_km, np.gradient(self.height_km, optical_km))
        stretched = stretch * self._attenuation(np.interp(even_km, optical_km, self.height_km))
        return np.array([*grazing, self._index(roots**2), self._attenuation(roots**2), stretch, stretched])

    def _index(self, height_km: Floats) -> Floats:
        return np.interp(height_km, self.height_km, self.refractive_index)

    def _attenuation(self, height_km: Floats) -> Floats:
        return np.interp(height_km, self.height_km, self.attenuation_db_km)


def refractive_index(pressure_hpa: Floats, vapour_hpa: Floats, temperature_k: Floats) -> Floats:
    """From dry-air and water-vapour pressures (P.453-14, eqs 1 and 2)."""
    refractivity = (77.6 * pressure_hpa + (72 + 3.75e5 / temperature_k) * vapour_hpa) / temperature_k
    return 1 + 1e-6 * refractivity


def _grazing_ray(layer_index: Floats) -> tuple[Floats, Floats]:
    """Ground distance and length, up to each layer's edge, of the ray that leaves the ground level.

    The ray is straight within a layer, and Snell's law fixes how near that line passes the earth's centre.
    """
    nearest_km = EARTH_RADIUS_KM * (layer_index[0] / layer_index)
    radius_km = EARTH_RADIUS_KM + np.array([_LAYER_EDGES_KM[:-1], _LAYER_EDGES_KM[1:]])
    along_km = np.sqrt((radius_km - nearest_km) * (radius_km + nearest_km))
    turned = np.arctan2(along_km, nearest_km)
    ground_km = EARTH_RADIUS_KM * np.cumsum(turned[1] - turned[0])
    return np.append(0, ground_km), np.append(0, np.cumsum(along_km[1] - along_km[0]))


@cache
def _standard_horizons_km() -> Floats:
    """The grazing ray needs only P.835-6's lowest two strata (Annex 1, §1), and no frequency."""
    geopotential_km = 6356.766 * _LAYER_MIDDLES_KM / (6356.766 + _LAYER_MIDDLES_KM)
    temperature_k = 288.15 - 6.5 * np.minimum(geopotential_km, 11)
    pressure_hpa = 1013.25 * (temperature_k / 288.15) ** (34.1632 / 6.5)
    pressure_hpa *= np.exp(-34.1632 * np.maximum(geopotential_km - 11, 0) / temperature_k)
    vapour_hpa = 7.5 * np.exp(-_LAYER_MIDDLES_KM / 2) * temperature_k / 216.7
    return _grazing_ray(refractive_index(pressure_hpa, vapour_hpa, temperature_k))[0]


def horizon_km(height_m: ArrayLike) -> Floats:
    """The distance to the smooth earth's radio horizon. Two ends see each other within the sum of theirs."""
    root = np.sqrt(np.maximum(height_m, 0) / 1000)
    return np.interp(root, np.sqrt(_LAYER_EDGES_KM), _standard_horizons_km())


@subkernel
def _read(rays: Floats, row: int, position: float) -> float:
    column = min(max(int(position), 0), _COLUMNS - 2)
    return rays[row, column] + (position - column) * (rays[row, column + 1] - rays[row, column])


@subkernel
def at_height(rays: Floats, row: int, height_km: float) -> float:
    """One of the rows that are tabulated against height."""
    return _read(rays, row, math.sqrt(height_km) / _ROOT_STEP)


@subkernel
def _optical_radius_km(rays: Floats, height_km: float) -> float:
    return at_height(rays, INDEX, height_km) * (EARTH_RADIUS_KM + height_km)


@subkernel
def _smooth_climb(rays: Floats, invariant_km: float, low_km: float, high_km: float) -> tuple[float, float]:
    """Length and absorption of a rising ray, by Gauss's rule in w = √((n·r)² − invariant²).

    In w the element of length is simply STRETCH·dw, which stays smooth however level the ray is.
    """
    start = math.sqrt(max(_optical_radius_km(rays, low_km) ** 2 - invariant_km**2, 0.0))
    half = (math.sqrt(max(_optical_radius_km(rays, high_km) ** 2 - invariant_km**2, 0.0)) - start) / 2
    ground_km = rays[INDEX, 0] * EARTH_RADIUS_KM
    length, absorption = 0.0, 0.0
    for i in range(len(_NODES)):
        w = start + half * (1 + _NODES[i])
        position = (math.sqrt(w * w + invariant_km**2) - ground_km) / _OPTICAL_STEP_KM
        length += _WEIGHTS[i] * _read(rays, STRETCH, position)
        absorption += _WEIGHTS[i] * _read(rays, STRETCHED_ATTENUATION, position)
    return length * half, absorption * half


@subkernel
def climb(rays: Floats, low_km: float, high_km: float, cosine: float, stepped: np.int64) -> tuple[float, float, float]:
    """Length, absorption and ground distance of a ray that rises from an elevation with this cosine.

    P.676-12's layers (eqs 13 to 19) make a nearly level ray a few per cent shorter than smooth air does, and
    ITU's tables show it. The difference arises in the first few, so past `stepped` layers the air is taken
    as smooth. The ground distance covers the stepped layers only.
    """
    first = math.floor(100 * math.log1p(1e4 * low_km * _THICKENING))
    count = max(math.ceil(100 * math.log1p(1e4 * high_km * _THICKENING)) - first, 1)
    thickness_km = (high_km - low_km) * _THICKENING / math.expm1(count / 100)
    invariant_km = at_height(rays, INDEX, low_km + thickness_km / 2) * (EARTH_RADIUS_KM + low_km) * cosine
    length_km, absorption_db, turned_rad = 0.0, 0.0, 0.0
    for _ in range(min(count, int(stepped))):
        middle_km, radius_km = low_km + thickness_km / 2, EARTH_RADIUS_KM + low_km
        nearest_km = invariant_km / at_height(rays, INDEX, middle_km)
        entry_km2 = max(radius_km**2 - nearest_km**2, 0.0)
        chord_km = math.sqrt(entry_km2 + thickness_km * (2 * radius_km + thickness_km)) - math.sqrt(entry_km2)
        length_km += chord_km
        absorption_db += chord_km * at_height(rays, ATTENUATION, middle_km)
        turned_rad += chord_km * nearest_km / (radius_km * (radius_km + thickness_km))
        low_km += thickness_km
        thickness_km *= 1 + _THICKENING
    rest_km, rest_db = _smooth_climb(rays, invariant_km, low_km, high_km)
    return length_km + rest_km, absorption_db + rest_db, EARTH_RADIUS_KM * turned_rad


@subkernel
def _turning_height_km(rays: Floats, start_km: float, elevation_rad: float) -> float:
    """Where a descending ray is level (P.676-12, §2.2.2).

    ITU's tables were made by halving to within a metre. An exact root differs from them by up to 0.18 dB.
    """
    invariant_km = _optical_radius_km(rays, start_km) * math.cos(elevation_rad)
    height_km = step_km = start_km / 2
    for _ in range(30):
        miss_km = _optical_radius_km(rays, height_km) - invariant_km
        if abs(miss_km) <= 0.001:
            break
        step_km /= 2
        height_km -= math.copysign(step_km, miss_km)
    return height_km


@subkernel
def slant_ray(rays: Floats, low_km: float, high_km: float, elevation_rad: float) -> tuple[float, float]:
    """Length in km and absorption in dB of the ray that leaves the low end at this elevation."""
    dips = elevation_rad < -1e-12  # not the rounding of a path of no length
    start_km = _turning_height_km(rays, low_km, elevation_rad) if dips else low_km
    cosine = 1.0 if dips else math.cos(elevation_rad)
    length_km, absorption_db, _ = climb(rays, start_km, high_km, cosine, _STEPPED_LAYERS)
    if dips:
        back_km, back_db, _ = climb(rays, start_km, low_km, cosine, _STEPPED_LAYERS)
        return length_km + back_km, absorption_db + back_db
    return length_km, absorption_db
