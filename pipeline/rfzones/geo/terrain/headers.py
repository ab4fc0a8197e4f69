"""Opening a raster: its place on Earth, the unit of its values, and the files that it is read from."""

import math
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from rfzones.errors import InputError
from rfzones.geo.terrain import archives, units, vrt
from rfzones.geo.terrain.lattice import Bounds, Box, Lattice
from rfzones.geo.terrain.raster import NotHeights, Raster, Reading, opened, stamp_of, unreadable

RAW_DRIVERS = ("EHdr", "ENVI")  # GDAL may read zeros past the end of these
REMOTE_SOURCES_OPENED = 3  # a mosaic on a server may have thousands
TEXT_DRIVERS = ("XYZ", "AAIGrid")  # for these GDAL picks the smallest type that holds the values


@dataclass(frozen=True)
class Scaling:
    """A height is `(value * scale + offset) * unit_m`. The unit is None if nothing states it."""

    scale: float
    offset: float
    unit_m: float | None


def read_header(name: str, file: Path, reading: Reading) -> Raster:
    """Open a raster and check that it can be placed on Earth."""
    drawn_on, shown = list(vrt.files_under(name, reading.allow_remote)), archives.shown(name)
    with opened(name, shown, reading.allow_remote) as dataset:
        colours = {colour.name for colour in dataset.colorinterp}
        if dataset.count == 0 or "green" in colours:
            kind = "a colour picture" if dataset.count else "several data sets"
            raise NotHeights(f"{shown} holds {kind}, not one band of values. Export the band as a GeoTIFF.")
        crs = dataset.crs.to_wkt() if dataset.crs else reading.crs
        size = Box(0, 0, dataset.width, dataset.height)
        lattice, bounds = _georeference(dataset.transform, size, crs, shown)
        if absent := [other for other in map(archives.on_disk, drawn_on) if not other.exists()]:
            raise InputError(f"{shown} refers to {absent[0]}, which does not exist. Restore it.")
        if dataset.driver in RAW_DRIVERS and name == str(file):
            _check_length(dataset, file)
        read = [name, *drawn_on]
        scaling = _scaling(dataset, name, crs, reading, read)
        to_metres = None
        if reading.holds != "codes":
            unit_m = scaling.unit_m or units.assumed_unit_m(name, str(crs))
            to_metres = scaling.scale * unit_m, scaling.offset * unit_m
        parts = _mosaic_parts(dataset) if dataset.driver == "VRT" else ()
        eight_bit = dataset.dtypes[0] == "uint8" and dataset.driver not in TEXT_DRIVERS and to_metres == (1, 0)
    on_disk = dict.fromkeys([file, *(archives.on_disk(each).absolute() for each in read)])
    files = tuple(str(each) for each in on_disk if each.is_file())
    flags = scaling.unit_m is not None, eight_bit, reading.allow_remote
    return Raster(name, files, stamp_of(*files), lattice, size, bounds, to_metres, parts, *flags)


def _scaling(dataset: Any, name: str, crs: str | None, reading: Reading, read: list[str]) -> Scaling:
    """How a raster's values become heights, by its own word and that of its sources. Adds their files to `read`."""
    read += *dataset.files, *units.side_files(name)
    if reading.holds == "terrain" and crs and _is_ellipsoidal(crs):
        raise InputError(
            f"{archives.shown(name)} holds heights above the ellipsoid, which differ from sea level by up to 107 m.\n"
            "Convert it to heights above sea level, or correct its coordinate system."
        )
    unit_m = units.UNITS_M.get(reading.height_unit or "")
    if unit_m is None and reading.holds != "codes":
        unit_m = units.stated_unit_m(dataset, name, crs)
    own = Scaling(dataset.scales[0], dataset.offsets[0], unit_m)
    if dataset.driver != "VRT":
        return own
    # A warped VRT that names a vertical system has converted the heights to it.
    shifted = not dataset.tags(1, ns="vrt_sources") and crs is not None and _has_vertical(crs)
    parts = [part for part in dict.fromkeys(vrt.parts_of(name)) if part.heights]
    remote = [part for part in parts if part.file is None]
    sources = {}
    for part in [part for part in parts if part.file] + remote[:REMOTE_SOURCES_OPENED]:
        converted = part.converted or shifted
        with opened(part.name, archives.shown(part.name), reading.allow_remote) as source:
            source_reading = replace(reading, holds="codes") if converted else reading
            found = _scaling(source, part.name, source.crs.to_wkt() if source.crs else None, source_reading, read)
        sources[part.name] = replace(own, unit_m=None) if converted else found
    return _inherited(name, own, sources) if sources and reading.holds != "codes" else own


def _inherited(name: str, own: Scaling, sources: dict[str, Scaling]) -> Scaling:
    """A VRT passes on its sources' stored values, but may have lost their scale and unit."""
    scalings = {(source.scale, source.offset) for source in sources.values()}
    if own.scale != 1 and not any(math.isclose(own.scale, scale, rel_tol=1e-6) for scale, _ in scalings):
        return own  # its author's conversion
    if len(scalings) > 1:
        raise InputError(
            f"{archives.shown(name)} joins tiles whose heights have different scales or offsets.\n"
            "Give their folder as the terrain instead."
        )
    scale, offset = scalings.pop()
    stated = [(name, own.unit_m)] if own.unit_m else []
    stated += [(each, source.unit_m) for each, source in sources.items() if source.unit_m]
    if stated and own.unit_m is None:  # a tile that states no unit is in metres, as it would be in a folder
        stated += [(each, 1.0) for each, source in sources.items() if source.unit_m is None]
    return Scaling(scale, own.offset or offset, units.agreed_unit_m(stated))


def _georeference(transform: Any, size: Box, crs: str | None, file: str) -> tuple[Lattice, Bounds]:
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
def _has_vertical(text: str) -> bool:
    return CRS.from_user_input(text).is_compound


@cache
def _is_ellipsoidal(text: str) -> bool:
    return any(axis.name.lower() == "ellipsoidal height" for axis in CRS.from_user_input(text).axis_info)


def _check_length(dataset: Any, file: Path) -> None:
    sample_bytes = np.dtype(dataset.dtypes[0]).itemsize
    if file.stat().st_size < dataset.width * dataset.height * dataset.count * sample_bytes:
        raise unreadable(file, "it is shorter than its header says")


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
