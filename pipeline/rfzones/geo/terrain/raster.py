"""One raster file and its values, in chunks. Each read opens a handle of its own."""

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np

from rfzones.arrays import Bools, Floats, Ints
from rfzones.errors import InputError
from rfzones.geo.terrain.lattice import Bounds, Box, Lattice, groups
from rfzones.geo.terrain.memory import SizedCache

CHUNK = 1280  # holds a 3-arcsecond tile whole
# Values that mark voids in files that do not declare them. Most count only if no ground is that high or low.
CERTAIN_VOIDS = (-32768, -32767)
LIKELY_VOIDS = (-999999, -99999, -9999, 9999, 32767, 65535, 99999)
LIKELY_LAND_M = (-450.0, 9000.0)
DEEPEST_SEA_M = -11_100.0
GDAL_OPTIONS = {
    "GDAL_DISABLE_READDIR_ON_OPEN": "TRUE",  # listing thousands of tiles is slow; side files are still found
    "CPL_VSIL_GZIP_WRITE_PROPERTIES": "NO",  # or GDAL leaves a file beside each .gz
}
OFFLINE_OPTIONS = {"CPL_VSIL_CURL_ALLOWED_FILENAME": "none"}  # for formats that hide their sources, as indexes do

_chunks: SizedCache[Floats] = SizedCache(96 * 2**20)


class NotHeights(InputError):
    """A file opens, but is a picture or a container rather than one band of values."""


class Unreadable(InputError):
    """GDAL cannot open or read a file."""


@dataclass(frozen=True)
class Reading:
    """How the study asks for a source's files to be read."""

    holds: Literal["terrain", "heights", "codes"]
    """Terrain is heights above sea level. Codes are taken as they are, with no unit and no guessed voids."""
    height_unit: str | None = None
    crs: str | None = None
    allow_remote: bool = False


@dataclass(frozen=True)
class Raster:
    """The header of a raster."""

    name: str
    """What GDAL opens: a path, or a member of an archive."""
    files: tuple[str, ...]
    """The files on disk that it is read from, the main one first."""
    stamp: tuple[int, ...]
    """Changes when the files do."""
    lattice: Lattice
    size: Box
    bounds: Bounds
    to_metres: tuple[float, float] | None
    """The scale and offset of heights; None for codes."""
    parts: tuple[Box, ...] = ()
    """The rectangles that hold data, for a mosaic that would read as zero elsewhere."""
    unit_stated: bool = True
    """False if metres are only assumed."""
    eight_bit: bool = False
    allow_remote: bool = False

    def read(self, box: Box) -> Floats:
        """The values in a rectangle inside the raster; NaN where there are none."""
        values = np.empty(box.shape, np.float32)
        for square in box.squares(CHUNK):
            part = square.overlap(box)
            assert part is not None
            values[part.within(box)] = self._chunk(square)[part.within(square)]
        return values

    def values_at(self, columns: Ints, rows: Ints) -> Floats:
        """The values of scattered samples inside the raster."""
        values = np.empty(columns.size, np.float32)
        for group in groups(rows // CHUNK, columns // CHUNK):
            column0, row0 = (int(index[group[0]]) // CHUNK * CHUNK for index in (columns, rows))
            chunk = self._chunk(Box(column0, row0, CHUNK, CHUNK))
            values[group] = chunk[rows[group] - row0, columns[group] - column0]
        return values

    def nearest(self, lats: Floats, lons: Floats) -> tuple[Ints, Ints, Bools]:
        """The column and row of the sample nearest each point, and whether the raster has such a sample."""
        columns, rows = (
            np.rint(np.nan_to_num(np.clip(index, -1, 2**31), nan=-1)).astype(np.int64)
            for index in self.lattice.pixels(lats, lons)
        )
        inside = self.size.holds(columns, rows)
        if self.parts and inside.any():
            span = Box.round(columns[inside], rows[inside])
            in_part = np.zeros_like(inside)
            for part in filter(span.overlap, self.parts):
                in_part |= part.holds(columns, rows)
            inside &= in_part
        return columns, rows, inside

    def decimated(self, box: Box, every: int) -> Floats:
        """About every n-th value in a rectangle, evenly spread over it. GDAL takes them from overviews if it can."""
        return self._load(box, (math.ceil(box.rows / every), math.ceil(box.columns / every)))

    def _chunk(self, square: Box) -> Floats:
        box = square.overlap(self.size)
        assert box is not None
        return _chunks.get((self.name, self.stamp, self.to_metres, square), lambda: self._load(box, box.shape))

    def _load(self, box: Box, shape: tuple[int, int]) -> Floats:
        window = (box.row0, box.row0 + box.rows), (box.column0, box.column0 + box.columns)
        with opened(self.name, self.files[0], self.allow_remote) as dataset:
            stored = dataset.read(1, window=window, out_shape=shape)
            void = np.zeros(shape, bool) if dataset.nodata is None else stored == dataset.nodata
            if not {flag.name for flag in dataset.mask_flag_enums[0]} <= {"all_valid", "nodata"}:
                void |= dataset.read_masks(1, window=window, out_shape=shape) == 0
        if self.parts:
            outside = np.ones(shape, bool)
            rows, columns = ((np.arange(n) + 0.5) * whole / n for n, whole in zip(shape, box.shape, strict=True))
            for part in filter(None, map(box.overlap, self.parts)):
                down, across = part.within(box)
                top, bottom = np.searchsorted(rows, (down.start, down.stop))
                left, right = np.searchsorted(columns, (across.start, across.stop))
                outside[top:bottom, left:right] = False
            void |= outside
        with np.errstate(over="ignore"):
            values = stored.astype(np.float32)
        values[void] = np.nan
        return values if self.to_metres is None else self._in_metres(values, *self.to_metres)

    def _in_metres(self, stored: Floats, scale: float, offset_m: float) -> Floats:
        height_m = stored if (scale, offset_m) == (1, 0) else stored * np.float32(scale) + np.float32(offset_m)
        odd = (height_m < LIKELY_LAND_M[0]) | (height_m > LIKELY_LAND_M[1]) | (stored <= max(CERTAIN_VOIDS))
        if odd.any():
            marks, suspects_m = stored[odd], height_m[odd]
            void = np.isin(marks, CERTAIN_VOIDS + LIKELY_VOIDS) | (suspects_m < DEEPEST_SEA_M) | (marks > 1e9)
            if (highest_m := suspects_m[~void].max(initial=0)) > LIKELY_LAND_M[1]:
                raise InputError(
                    f"{self.files[0]} holds a height of {highest_m:,.0f} m, above any ground on Earth.\n"
                    "If its heights are feet, set `height_unit: ft` under `terrain`. "
                    "If the value marks voids, declare it as the file's nodata."
                )
            height_m[odd] = np.where(void, np.nan, suspects_m)
        return height_m


@contextmanager
def opened(name: str, file: str, allow_remote: bool = False) -> Iterator[Any]:
    """A GDAL data set for this thread alone. Any failure to read it names `file`."""
    import rasterio
    from rasterio.errors import NotGeoreferencedWarning, RasterioError

    warnings.filterwarnings("ignore", category=NotGeoreferencedWarning, module="rasterio")
    try:
        with rasterio.Env(**GDAL_OPTIONS, **({} if allow_remote else OFFLINE_OPTIONS)), rasterio.open(name) as dataset:
            yield dataset
    except RasterioError as error:
        raise unreadable(file, str(error.__cause__ or error)) from None


def unreadable(file: str | Path, reason: str) -> Unreadable:
    """The error for a raster that cannot be read."""
    if "Ungridded" in reason or "spacing" in reason:
        return Unreadable(f"{file} holds scattered points, not a regular grid. Grid them into a GeoTIFF.")
    return Unreadable(
        f"{file} cannot be read as a raster: {reason.rstrip('.')}.\n"
        "It may be truncated or damaged. Fetch it again, or remove it."
    )


def stamp_of(*files: str | Path) -> tuple[int, ...]:
    """The sizes and times of files; -1 for one that is absent."""
    stamp: list[int] = []
    for file in files:
        try:
            status = Path(file).stat()
            stamp += status.st_size, status.st_mtime_ns, status.st_ctime_ns
        except OSError:
            stamp.append(-1)
    return tuple(stamp)
