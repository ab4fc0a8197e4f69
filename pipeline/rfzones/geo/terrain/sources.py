"""The kinds of source: rasters on disk, and the two that need no files."""

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from rfzones.arrays import Bools, Floats, Ints
from rfzones.geo.terrain import p1511
from rfzones.geo.terrain.agreement import require_agreement
from rfzones.geo.terrain.folders import find_rasters
from rfzones.geo.terrain.landmask import CELLS_PER_DEGREE, land_mask
from rfzones.geo.terrain.lattice import Bounds, Lattice, degree_lattice
from rfzones.geo.terrain.mosaic import Patch
from rfzones.geo.terrain.raster import Raster, Reading
from rfzones.geo.terrain.tiles import Tile

# Holds both the middles of the land mask's cells and the samples of P.1511.
WORLD_LATTICE = degree_lattice(2 * CELLS_PER_DEGREE, 2 * CELLS_PER_DEGREE)
NEARBY_DEG = 2.0  # a site at sea, or in a gap, borrows the lattice of a raster this near
COPERNICUS_NAME = re.compile(r"Copernicus_DSM_(?:COG_)?(\d\d)_", re.IGNORECASE)


def copernicus_credit(product: str) -> str:
    """The notices that Article 6(b) and (c) of a product's licence ask for on work derived from it."""
    name = f"Copernicus WorldDEM-{product.removeprefix('glo-')}"
    return (
        f"Produced using {name} © DLR e.V. 2010-2014 and "
        "© Airbus Defence and Space GmbH 2014-2018 provided under COPERNICUS by the European Union and ESA; "
        "all rights reserved. The organisations in charge of the Copernicus programme by law or by delegation "
        f"do not incur any liability for any use of the {name}."
    )


class WorldSource(ABC):
    """Heights for the whole world, whose coast is the land mask's."""

    description: str
    credits: tuple[str, ...] = ()
    resolution_m = p1511.SPACING_M
    surface_model = False

    @abstractmethod
    def surface(self, lats: Floats, lons: Floats, level_m: Floats) -> tuple[Floats, Bools]:
        """`height_m`, and where the water is, given the mask's water level at each point."""

    def height_m(self, lats: Floats, lons: Floats) -> Floats:
        """The height of the ground, or of the water, at each point."""
        return self.surface(lats, lons, land_mask().water_level_m(lats, lons))[0]


class Flat(WorldSource):
    description = "flat ground at sea level"

    def surface(self, lats: Floats, lons: Floats, level_m: Floats) -> tuple[Floats, Bools]:
        return np.zeros(level_m.shape, np.float32), ~np.isnan(level_m)


class Builtin(WorldSource):
    description = "the built-in heights of ITU-R P.1511-2, 9 km apart"
    credits = ("Heights: Recommendation ITU-R P.1511-2, as distributed with ITU-Rpy.",)

    def surface(self, lats: Floats, lons: Floats, level_m: Floats) -> tuple[Floats, Bools]:
        water = ~np.isnan(level_m)
        return np.where(water, level_m, p1511.height_m(lats, lons).astype(np.float32)), water


class RasterSource(ABC):
    """Values held in rasters."""

    description: str
    credits: tuple[str, ...]
    resolution_m: float
    surface_model: bool
    notes: tuple[str, ...] = ()
    """Warnings of files that were passed over."""
    mirror: str | None = None
    """Where it downloads from."""
    version = 0
    """Rises when rasters are added."""

    @abstractmethod
    def near(self, bounds: Bounds) -> list[Raster]:
        """The rasters at hand in and beside a box, finest first, with their longitudes in its turn."""

    @abstractmethod
    def lattices(self, lats: Floats, lons: Floats) -> tuple[list[Lattice], Ints]:
        """The lattices that suit points, and each point's index among them; -1 where none does."""

    def under(self, patch: Patch) -> list[Raster]:
        """`near` for a patch, having checked that the rasters agree there."""
        rasters = self.near(patch.bounds)
        require_agreement(rasters, patch)
        return rasters

    def fetch(self, lats: Floats, lons: Floats, margin_m: float) -> None:  # noqa: B027
        """Bring the rasters round these points to hand."""

    def asked(self) -> dict[Tile, bool]:
        """The tiles that have been asked for, and whether each exists."""
        return {}

    def unasked(self, lats: Floats, lons: Floats) -> Bools:
        """Which points lie where the source may have heights that have not been fetched."""
        return np.zeros(np.broadcast_shapes(lats.shape, lons.shape), bool)

    @abstractmethod
    def files(self) -> list[Path]:
        """The files on disk that it reads."""


class Files(RasterSource):
    """A raster file, or a folder of them."""

    def __init__(self, path: Path, reading: Reading) -> None:
        rasters, self.notes = find_rasters(path, reading)
        self.rasters = sorted(rasters, key=_coarseness)
        self._extents = np.array([_with_margin(raster) for raster in self.rasters])
        self._families: dict[tuple[object, ...], Lattice] = {}
        for raster in self.rasters:
            self._families.setdefault(raster.lattice.family(), raster.lattice)
        self.resolution_m = min(raster.lattice.spacing_m for raster in self.rasters)
        count = f"{len(self.rasters):,} rasters, " if len(self.rasters) > 1 else ""
        self.description = f"{path.name} ({count}{round(self.resolution_m, 1):g} m)"
        names = {Path(file).name for raster in self.rasters for file in (raster.name, *raster.files)}
        arcseconds = {match[1] for name in names if (match := COPERNICUS_NAME.match(name))}
        self.credits = tuple(copernicus_credit("glo-90" if tag == "30" else "glo-30") for tag in sorted(arcseconds))
        self.surface_model = bool(arcseconds)

    def near(self, bounds: Bounds) -> list[Raster]:
        west, south, east, north = self._extents.T
        first_turn, last_turn = np.ceil((bounds.west - east) / 360), np.floor((bounds.east - west) / 360)
        found = []
        for index in np.flatnonzero((south <= bounds.north) & (north >= bounds.south) & (first_turn <= last_turn)):
            for turn in range(int(first_turn[index]), int(last_turn[index]) + 1):
                found.append(turned(self.rasters[index], turn))
        return found

    def lattices(self, lats: Floats, lons: Floats) -> tuple[list[Lattice], Ints]:
        choice = np.full(lats.size, -1)
        lattices: dict[Lattice, int] = {}
        for margin_deg in 0.0, NEARBY_DEG:
            for raster, inside in self._round(lats, lons, np.flatnonzero(choice < 0), margin_deg):
                if (inside := inside[choice[inside] < 0]).size:
                    lattice = self._families.get(raster.lattice.family(), raster.lattice)
                    choice[inside] = lattices.setdefault(lattice, len(lattices))
        return list(lattices), choice

    def files(self) -> list[Path]:
        return [Path(file) for file in dict.fromkeys(file for raster in self.rasters for file in raster.files)]

    def covers(self, lats: Floats, lons: Floats) -> Bools:
        """Which points lie in the extent of a raster."""
        covered = np.zeros(lats.size, bool)
        for raster, inside in self._round(lats, lons, np.arange(lats.size), 0.0):
            inside = inside[~covered[inside]]
            covered[inside] = raster.nearest(lats[inside], lons[inside])[2]
        return covered

    def _round(self, lats: Floats, lons: Floats, points: Ints, margin_deg: float) -> Iterator[tuple[Raster, Ints]]:
        """The rasters near the chosen points, finest first, each with those of the points that are near it."""
        if not points.size:
            return
        strips = _strips(lats[points])
        order = np.argsort(strips, kind="stable")  # which for 16 bits is a counting sort
        points, strips = points[order], strips[order]
        lats, lons = lats[points], lons[points]
        for raster in self.near(Bounds.of(lats, lons).grown(margin_deg)):
            bounds = raster.bounds.grown(margin_deg)
            first, last = _strips(np.array([bounds.south, bounds.north]))
            band = slice(np.searchsorted(strips, first), np.searchsorted(strips, last, side="right"))
            between = (lats[band] >= bounds.south) & (lats[band] <= bounds.north)
            yield raster, points[band][between & (lons[band] >= bounds.west) & (lons[band] <= bounds.east)]


def _strips(lats: Floats) -> Ints:
    """Of a tenth of a degree."""
    return np.floor(10 * np.nan_to_num(lats)).astype(np.int16)


def turned(raster: Raster, turns: int) -> Raster:
    """The same raster with whole turns added to its longitudes."""
    if not turns:
        return raster
    bounds = replace(raster.bounds, west=raster.bounds.west + 360 * turns, east=raster.bounds.east + 360 * turns)
    return replace(raster, lattice=raster.lattice.turned(360 * turns), bounds=bounds)


def _coarseness(raster: Raster) -> tuple[float, float]:
    """Orders rasters by the spacing of their rows, to 1 %, and then by the shape of their pixels."""
    lattice = raster.lattice
    aspect = math.hypot(*lattice.column_step) / math.hypot(*lattice.row_step)
    return round(math.log(lattice.spacing_m), 2), round(aspect, 2)


def _with_margin(raster: Raster) -> tuple[float, ...]:
    """A raster's extent with room for interpolation, and for the bulge of a projected edge."""
    bounds = raster.bounds
    width_deg, height_deg = bounds.east - bounds.west, bounds.north - bounds.south
    bulge = 0.0 if raster.lattice.in_degrees else 0.01
    across = width_deg * (1 / raster.size.columns + bulge)
    up = height_deg * (1 / raster.size.rows + bulge)
    return bounds.west - across, bounds.south - up, bounds.east + across, bounds.north + up


Source = WorldSource | RasterSource
