"""The Copernicus DEM, downloaded tile by tile into the cache."""

import os
import threading
import time
from pathlib import Path

import numpy as np

from rfzones.arrays import Bools, Floats, Ints
from rfzones.errors import InputError, RfzonesError, suggestion
from rfzones.geo.terrain.download import Forbidden, Interrupted, get, undownloadable
from rfzones.geo.terrain.headers import read_header
from rfzones.geo.terrain.landmask import is_open_sea, land_mask
from rfzones.geo.terrain.lattice import METRES_PER_DEGREE, Bounds, Lattice, degree_lattice
from rfzones.geo.terrain.raster import Raster, Reading, opened
from rfzones.geo.terrain.sources import RasterSource, copernicus_credit, turned
from rfzones.geo.terrain.spec import TerrainSpec
from rfzones.geo.terrain.tiles import Tile, corner_names, tiles_in, tiles_of
from rfzones.progress import reporter
from rfzones.storage import atomic_file, cache_dir, content_key

ROWS_PER_DEGREE = {"glo-90": 1200, "glo-30": 3600}
DEFAULT_MIRRORS = {
    "glo-90": "https://copernicus-dem-90m.s3.amazonaws.com",
    "glo-30": "https://copernicus-dem-30m.s3.amazonaws.com",
}
# Poleward of each of these latitudes, a tile's columns are so many times farther apart than its rows.
BAND_LATITUDES = (0, 50, 60, 70, 80, 85)
BAND_WIDENING = (1, 1.5, 2, 3, 5, 10)

RETRY_WAITS_S = (0.5, 1.0, 2.0)


def tile_folder(product: str) -> Path:
    """Where a product's tiles are kept."""
    return cache_dir() / "terrain" / f"copernicus-{product}"


def tile_stem(product: str, tile: Tile) -> str:
    """The data set's name for a tile. Its number is the spacing in tenths of an arcsecond."""
    lat, lon = corner_names(tile)
    return f"Copernicus_DSM_COG_{36_000 // ROWS_PER_DEGREE[product]}_{lat}_00_{lon}_00_DEM"


def mirror_address(product: str, mirror: str | None) -> str:
    """The address to download from: the study's, else the environment's, else the public one."""
    if product not in ROWS_PER_DEGREE:
        raise InputError(f'terrain: "{product}" is not a Copernicus product. {suggestion(product, ROWS_PER_DEGREE)}')
    address = mirror or os.environ.get("RFZONES_COPERNICUS_MIRROR") or DEFAULT_MIRRORS[product]
    if not address.lower().startswith(("http://", "https://")):
        raise InputError(
            f'terrain: the mirror "{address}" must start with http:// or https://. '
            "For tiles on disk, give their folder as the terrain's `source`."
        )
    return address.rstrip("/")


class Copernicus(RasterSource):
    """GLO-90 or GLO-30. Only `fetch` uses the network, and a process that lacks one of the spec's `tiles`."""

    surface_model = True

    def __init__(self, spec: TerrainSpec) -> None:
        product = spec.product
        self._product, self.mirror = product, mirror_address(product, spec.mirror)
        self._pinned = dict.fromkeys(spec.tiles, True) | dict.fromkeys(spec.absent_tiles, False)
        self._only_pinned = spec.coarse
        self._folder = tile_folder(product)
        self._rows_per_degree = ROWS_PER_DEGREE[product]
        self._headers: dict[Tile, Raster] = {}
        self._settled: dict[Tile, bool] = {}
        self._fetching = threading.Lock()
        self.resolution_m = METRES_PER_DEGREE / self._rows_per_degree
        self.description = f"Copernicus DEM {product.upper()}"
        self.credits = (copernicus_credit(product),)

    def lattices(self, lats: Floats, lons: Floats) -> tuple[list[Lattice], Ints]:
        rows = self._rows_per_degree
        bands = np.searchsorted(BAND_LATITUDES, np.abs(np.floor(lats) + 0.5)) - 1
        return [degree_lattice(rows / widening, rows) for widening in BAND_WIDENING], bands

    def near(self, bounds: Bounds) -> list[Raster]:
        bounds = bounds.grown(max(BAND_WIDENING) / self._rows_per_degree)
        return [turned(header, turns) for tile, turns in tiles_in(bounds) if (header := self._header(tile))]

    def asked(self) -> dict[Tile, bool]:
        return self._pinned or dict(self._settled)

    def unasked(self, lats: Floats, lons: Floats) -> Bools:
        unasked = super().unasked(lats, lons)
        for tile, turns in tiles_in(Bounds.of(lats, lons)):
            if not (tile in self._pinned or tile in self._settled or self._header(tile)):
                unasked |= (np.floor(lats) == tile[0]) & (np.floor(lons) == tile[1] + 360 * turns)
        return unasked

    def files(self) -> list[Path]:
        return [self._path(tile) for tile, exists in sorted(self.asked().items()) if exists and self._header(tile)]

    def _path(self, tile: Tile) -> Path:
        return self._folder / f"{tile_stem(self._product, tile)}.tif"

    def _absence(self, tile: Tile) -> Path:
        """An empty file which records that this mirror has no such tile."""
        return self._path(tile).with_suffix(f".absent-{content_key(self.mirror)[:8]}")

    def _header(self, tile: Tile) -> Raster | None:
        if not self._pinned.get(tile, not self._only_pinned):
            return None
        if (header := self._headers.get(tile)) is None:
            if tile in self._pinned or self._settled.get(tile):
                self._restore(tile)
            if (path := self._path(tile)).is_file():
                header = self._headers[tile] = read_header(str(path), path, Reading("terrain"))
        return header

    def _restore(self, tile: Tile) -> None:
        """Have a tile that the study began with: this may be another machine, or the cache may have been emptied."""
        with self._fetching:
            if not self._is_whole(tile):
                self._download_all([tile])
            if not self._path(tile).is_file():
                raise RfzonesError(
                    f"The study uses {self._path(tile).name}, which is neither in {self._folder} nor at "
                    f"{self.mirror}.\nGive every Dask worker the client's cache folder (RFZONES_CACHE), or its mirror."
                )

    def _is_whole(self, tile: Tile) -> bool:
        """Whether the cache has a tile that can be read to its last sample."""
        self._headers.pop(tile, None)
        if not (path := self._path(tile)).is_file():
            return False
        try:
            with opened(str(path), str(path)) as dataset:
                dataset.read(1, window=((dataset.height - 1, dataset.height), (dataset.width - 1, dataset.width)))
        except InputError:
            return False
        return True

    def fetch(self, lats: Floats, lons: Floats, margin_m: float) -> None:
        up = (margin_m + 2 * self.resolution_m) / METRES_PER_DEGREE
        across = np.minimum(up / np.cos(np.radians(lats)), 0.5)
        tiles = {tile for y in (-up, up) for x in (-across, across) for tile in tiles_of(lats + y, lons + x)}
        with self._fetching:
            if not (tiles := tiles - self._settled.keys() - self._pinned.keys()):
                return
            wanted = sorted(tile for tile in tiles if not self._is_whole(tile))
            if any(self._absence(tile).exists() for tile in wanted):  # believed at sea; on land, asked again
                dry = np.isnan(land_mask().water_level_m(lats, lons))
                land = set(tiles_of(lats[dry], lons[dry]))
                wanted = [tile for tile in wanted if tile in land or not self._absence(tile).exists()]
            try:
                if wanted:
                    self._download_all(wanted)
            finally:
                self.version += 1
            self._settled |= {tile: self._path(tile).is_file() for tile in tiles}

    def _download_all(self, tiles: list[Tile]) -> None:
        with reporter().task(f"Downloading {self.description}", len(tiles)) as advance:
            for tile in tiles:
                try:
                    self._download(tile)
                except OSError as error:
                    raise RfzonesError(
                        f"Terrain cannot be saved in {self._folder}: {error.strerror or error}.\n"
                        "Free some space there, or set RFZONES_CACHE to another folder."
                    ) from None
                advance(1)

    def _download(self, tile: Tile) -> None:
        stem = tile_stem(self._product, tile)
        url = f"{self.mirror}/{stem}/{stem}.tif"
        for wait_s in (*RETRY_WAITS_S, None):
            try:
                return self._store(tile, get(url))
            except Forbidden as refusal:
                # S3 answers so for an absent file too, unless the bucket may be listed.
                if is_open_sea(Bounds(tile[1], tile[0], tile[1] + 1, tile[0] + 1)):
                    return self._store(tile, None)
                raise RfzonesError(
                    f"Terrain could not be downloaded from {url}: {refusal}, and that tile holds land.\n"
                    "Check `mirror` and your access to it. If it is an S3 bucket that lacks the tile, add the tile, or "
                    "let the bucket be listed so that it answers 404."
                ) from None
            except Interrupted as failure:
                if wait_s is None:
                    raise undownloadable(url, str(failure)) from None
                time.sleep(wait_s)

    def _store(self, tile: Tile, content: bytes | None) -> None:
        if content is None:
            self._folder.mkdir(parents=True, exist_ok=True)
            self._absence(tile).touch()
            return
        with atomic_file(self._path(tile)) as partial:
            partial.write_bytes(content)
            _verify(partial, tile, content)


def _verify(path: Path, tile: Tile, content: bytes) -> None:
    """Check that a download is a whole GeoTIFF of the right place, before it enters the cache."""
    if not content.startswith((b"II", b"MM")):  # so that no other GDAL driver ever sees a server's answer
        raise Interrupted("the answer is not a GeoTIFF")
    try:
        bounds = read_header(str(path), path, Reading("terrain")).bounds
        with opened(str(path), str(path)) as dataset:
            dataset.read(1)
    except InputError:
        raise Interrupted("the file received is truncated or damaged") from None
    if not np.allclose((bounds.south, bounds.west, bounds.north - 1, bounds.east - 1), tile * 2, atol=0.1):
        raise Interrupted("the file received covers another place")
