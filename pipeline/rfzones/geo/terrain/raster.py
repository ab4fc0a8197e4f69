"""One raster file: its header, and its values in chunks. Each read opens a handle of its own."""

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, Literal
from xml.etree import ElementTree

import numpy as np
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from rfzones.arrays import Bools, Floats, Ints
from rfzones.errors import InputError
from rfzones.geo.terrain.lattice import Bounds, Box, Lattice, groups
from rfzones.geo.terrain.memory import SizedCache

CHUNK = 1280  # holds a 3-arcsecond tile whole
FOOT_M = 0.3048
UNITS_M = {
    **dict.fromkeys(("m", "metre", "metres", "meter", "meters"), 1.0),
    **dict.fromkeys(("ft", "foot", "feet", "international foot"), FOOT_M),
    **dict.fromkeys(("us survey foot", "us survey feet", "ftus", "us-ft", "foot_us"), 1200 / 3937),
    **dict.fromkeys(("dm", "decimetre", "decimeter"), 0.1),
    **dict.fromkeys(("cm", "centimetre", "centimeter"), 0.01),
    **dict.fromkeys(("mm", "millimetre", "millimeter"), 0.001),
    **dict.fromkeys(("km", "kilometre", "kilometer"), 1000.0),
}
# Values that mark voids in files that do not declare them. Most count only if no ground is that high or low.
CERTAIN_VOIDS = (-32768, -32767)
LIKELY_VOIDS = (-999999, -99999, -9999, 9999, 32767, 65535, 99999)
LIKELY_LAND_M = (-450.0, 9000.0)
DEEPEST_SEA_M = -11_100.0
RAW_DRIVERS = ("EHdr", "ENVI")  # GDAL may read zeros past the end of these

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
        with opened(self.name, self.files[0]) as dataset:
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
def opened(name: str, file: str) -> Iterator[Any]:
    """A GDAL data set for this thread alone. Any failure to read it names `file`."""
    import rasterio
    from rasterio.errors import NotGeoreferencedWarning, RasterioError

    warnings.filterwarnings("ignore", category=NotGeoreferencedWarning, module="rasterio")
    try:
        # Listing a folder of thousands of tiles at each opening is slow; side files are still found.
        with rasterio.Env(GDAL_DISABLE_READDIR_ON_OPEN="TRUE"), rasterio.open(name) as dataset:
            yield dataset
    except RasterioError as error:
        raise unreadable(file, str(error.__cause__ or error)) from None


def unreadable(file: str | Path, reason: str) -> Unreadable:
    """The error for a raster that cannot be read."""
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


def read_header(name: str, file: Path, reading: Reading) -> Raster:
    """Open a raster and check that it can be placed on Earth."""
    with opened(name, str(file)) as dataset:
        colours = {colour.name for colour in dataset.colorinterp}
        if dataset.count == 0 or "green" in colours:
            kind = "a colour picture" if dataset.count else "several data sets"
            raise NotHeights(f"{file} holds {kind}, not one band of values. Export the band as a GeoTIFF.")
        crs = dataset.crs.to_wkt() if dataset.crs else reading.crs
        size = Box(0, 0, dataset.width, dataset.height)
        lattice, bounds = _georeference(dataset.transform, size, crs, file)
        others = dataset.files if name == str(file) else ()
        files = tuple(dict.fromkeys([str(file), *(f for f in others if not f.startswith("/vsi"))]))
        if absent := [other for other in files if not Path(other).exists()]:
            raise InputError(f"{file} refers to {absent[0]}, which does not exist. Restore it.")
        to_metres = None
        if reading.holds == "terrain" and _is_ellipsoidal(str(crs)):
            raise InputError(
                f"{file} holds heights above the ellipsoid, which differ from sea level by up to 107 m.\n"
                "Convert it to heights above sea level, or correct its coordinate system."
            )
        if dataset.driver in RAW_DRIVERS and name == str(file):
            _check_length(dataset, file)
        if reading.holds != "codes":
            unit_m = _unit_m(reading.height_unit or dataset.units[0], str(crs), file)
            to_metres = dataset.scales[0] * unit_m, dataset.offsets[0] * unit_m
        parts = _mosaic_parts(dataset) if dataset.driver == "VRT" else ()
    return Raster(name, files, stamp_of(*files), lattice, size, bounds, to_metres, parts)


def _georeference(transform: Any, size: Box, crs: str | None, file: Path) -> tuple[Lattice, Bounds]:
    if transform.is_identity or transform.is_degenerate:
        raise InputError(f"{file} is not georeferenced. Export it with its position, or add its world file.")
    if crs is None:
        raise InputError(f"{file} names no coordinate system. Give one under `terrain`, such as `crs: EPSG:32611`.")
    try:
        horizontal, in_degrees = _horizontal(crs)
    except ProjError:
        raise InputError(
            f'{file}: the coordinate system "{crs[:80]}" is unknown, or is not tied to the Earth.\n'
            "Use an EPSG code, such as EPSG:32611."
        ) from None
    a, b, c, d, e, f = tuple(transform)[:6]  # GDAL gives the outer corner, for pixel-is-point files too
    lattice = Lattice(horizontal, (c + (a + b) / 2, f + (d + e) / 2), (a, d), (b, e), in_degrees)
    if in_degrees and (abs(f + e * size.rows / 2) > 90 or abs(c + a * size.columns / 2) > 360):
        raise InputError(
            f"{file} has its corner at x = {c:.7g}, y = {f:.7g}, which is not a longitude and latitude.\n"
            "Correct its coordinate system."
        )
    return lattice, lattice.bounds(size)


@cache
def _horizontal(text: str) -> tuple[str | None, bool]:
    """The horizontal part of a system (None if it is WGS 84 in effect), and whether it is in degrees."""
    crs = CRS.from_user_input(text).to_2d()
    to_wgs84 = Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    in_degrees = crs.is_geographic and math.isclose(crs.axis_info[0].unit_conversion_factor, math.radians(1))
    return None if in_degrees and to_wgs84.definition.startswith("proj=noop") else crs.to_wkt(), in_degrees


@cache
def _axis_units_m(text: str) -> tuple[float, float | None]:
    """Metres in a system's horizontal unit (1 for angles), and in its vertical one if it has one."""
    crs = CRS.from_user_input(text)
    vertical = [axis.unit_conversion_factor for axis in crs.axis_info if axis.direction == "up"]
    return crs.axis_info[0].unit_conversion_factor if crs.is_projected else 1.0, next(iter(vertical), None)


@cache
def _is_ellipsoidal(text: str) -> bool:
    return any(axis.name.lower() == "ellipsoidal height" for axis in CRS.from_user_input(text).axis_info)


def _check_length(dataset: Any, file: Path) -> None:
    sample_bytes = np.dtype(dataset.dtypes[0]).itemsize
    if file.stat().st_size < dataset.width * dataset.height * dataset.count * sample_bytes:
        raise unreadable(file, "it is shorter than its header says")


def _unit_m(stated: str | None, crs: str, file: Path) -> float:
    if stated and (unit_m := UNITS_M.get(stated.strip().lower())):
        return unit_m
    horizontal_m, vertical_m = _axis_units_m(crs)
    if vertical_m:
        return vertical_m
    if stated or horizontal_m != 1:
        doubt = f'gives its heights in "{stated}"' if stated else "is not mapped in metres, and names no height unit"
        raise InputError(
            f"{file} {doubt}.\nRecord the unit in the file or, for the terrain's source, set `height_unit` to m or ft."
        )
    return 1.0


def _mosaic_parts(dataset: Any) -> tuple[Box, ...]:
    """Where a VRT has sources. Without a nodata value GDAL reads the gaps between them as zero."""
    parts = []
    for source in dataset.tags(1, ns="vrt_sources").values():
        rectangle = ElementTree.fromstring(source).find("DstRect")
        if rectangle is None:
            return ()
        x, y, width, height = (float(rectangle.attrib[key]) for key in ("xOff", "yOff", "xSize", "ySize"))
        parts.append(Box(round(x), round(y), round(x + width) - round(x), round(y + height) - round(y)))
    return tuple(parts)
