"""Finding the rasters in a file, an archive or a tree of folders."""

import json
import math
import os
import re
from dataclasses import astuple, dataclass, field
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np

from rfzones.errors import InputError
from rfzones.geo.terrain import archives, formats, vrt
from rfzones.geo.terrain.headers import read_header
from rfzones.geo.terrain.lattice import Bounds, Box, Lattice
from rfzones.geo.terrain.raster import NotHeights, Raster, Reading, Unreadable, stamp_of, unreadable
from rfzones.geo.terrain.units import side_files
from rfzones.progress import reporter
from rfzones.storage import content_key, remembered, source_key

SRTM_NAME = re.compile(r"([NS])(\d\d)([EW])(\d{3})\.hgt", re.I)
SRTM_SIDES = {2 * side**2: side for side in (1201, 3601)}
INDEXED_FROM = 32  # files; the headers of a larger folder are kept on disk
DEEPEST_ARCHIVE = 4


def files_of(path: Path) -> list[Path]:
    """The files in a tree of folders; or one file, with the side files that share its name."""
    if not path.is_dir():
        return [path, *map(Path, side_files(str(path))), *filter(Path.exists, [path.with_suffix(".tfw")])]
    found, seen = [], set()
    for folder, folders, names in os.walk(path, followlinks=True, onerror=_refuse_folder):
        if (real := os.path.realpath(folder)) in seen:  # a link back up the tree
            folders.clear()
            continue
        seen.add(real)
        folders[:] = sorted(name for name in folders if not name.startswith((".", "__MACOSX")))
        found += [Path(folder, name) for name in sorted(names) if not name.startswith(".")]
    return found


def _refuse_folder(error: OSError) -> None:
    raise InputError(f"The folder {error.filename} cannot be listed: {error.strerror}. Check its permissions.")


def find_rasters(path: Path, reading: Reading) -> tuple[list[Raster], tuple[str, ...]]:
    """The headers of all the rasters at a path, and a warning if files that may hold heights were passed over."""
    if not path.exists():
        raise InputError(f"{path} does not exist. Give the path of a raster file or of a folder of tiles.")
    files = files_of(path)
    tiles = len(files) if path.is_dir() else len(vrt.parts_of(str(path)))
    found = _Scan.of(path, files, reading) if tiles < INDEXED_FROM else _indexed(path, files, tiles, reading)
    if not found.rasters:
        reasons = found.passed_over + found.vectors
        reasons += [
            f"{file} is taken for a mask or a shading, by its name. If it holds heights, name the file itself."
            for file in files
            if formats.COMPANION.search(file.name) and formats.RASTER_NAME.search(file.name)
        ]
        raise InputError(
            reasons[0]
            if reasons
            else f"{path} holds no raster. Give a GeoTIFF, VRT, SRTM or DTED file, or a folder of them."
        )
    if not found.passed_over:
        return found.rasters, ()
    count = "1 file was" if len(found.passed_over) == 1 else f"{len(found.passed_over):,} files were"
    return found.rasters, (f"In {path.name}, {count} passed over. {' '.join(found.passed_over[0].splitlines())}",)


@dataclass
class _Scan:
    """The rasters found so far, and why other files could not be used."""

    reading: Reading
    rasters: list[Raster] = field(default_factory=list)
    passed_over: list[str] = field(default_factory=list)
    vectors: list[str] = field(default_factory=list)
    """Beside rasters these are only indexes of the tiles, and no cause for a warning."""

    @classmethod
    def of(cls, path: Path, files: list[Path], reading: Reading) -> "_Scan":
        scan = cls(reading)
        if path.is_dir():
            for file in files:
                scan.consider(str(file), file, None, depth=0)
        else:
            scan.read(str(path), path, None, depth=0)
        return scan

    def consider(self, name: str, file: Path, size_bytes: int | None, depth: int) -> None:
        """Read one of many files, unless it is of no use."""
        base = Path(name).name
        if formats.COMPANION.search(base.removesuffix(".gz").removesuffix(".zip")):
            return
        certain = base.lower().endswith(".zip") or formats.RASTER_NAME.search(base)
        text = not certain and formats.is_text_grid(_unpacked(name))
        try:
            if certain or text or not (depth or formats.SIDE_NAME.search(base)):
                return self.read(name, file, size_bytes, depth)
        except NotHeights:
            return
        except InputError as error:
            if text:  # it may as well be a list of points that lies beside the terrain
                return self.passed_over.append(str(error))
            if certain or not isinstance(error, Unreadable):
                raise
        if reason := formats.not_read(name):
            (self.vectors if formats.is_vector(name) else self.passed_over).append(reason)

    def read(self, name: str, file: Path, size_bytes: int | None, depth: int) -> None:
        """Read a raster, or those in an archive."""
        if not file.is_file():
            raise unreadable(file, "it is a broken link, or not a regular file")
        if not name.lower().endswith(".zip"):
            try:
                self.rasters.append(_header(name, file, size_bytes or file.stat().st_size, self.reading))
            except Unreadable as error:
                raise Unreadable(formats.not_read(name) or str(error)) from None
            return
        if depth >= DEEPEST_ARCHIVE:
            raise InputError(f"{file} holds archives more than {DEEPEST_ARCHIVE} deep. Unpack it.")
        for member, member_bytes in archives.members(name).items():
            if not PurePosixPath(member).name.startswith("."):
                self.consider(archives.member_name(name, member), file, member_bytes, depth + 1)


def _unpacked(name: str) -> str:
    return archives.GZIP + name if name.lower().endswith(".gz") else name


def _indexed(path: Path, files: list[Path], tiles: int, reading: Reading) -> _Scan:
    def scan() -> dict[str, Any]:
        reporter().say(f"Indexing {tiles:,} terrain files; later runs reuse the index.")
        found = _Scan.of(path, files, reading)
        text = json.dumps([[astuple(raster) for raster in found.rasters], found.passed_over, found.vectors])
        return {"json": np.frombuffer(text.encode(), np.uint8)}

    mosaics = [str(file) for file in files if file == path or file.suffix.lower() == ".vrt"]
    tile_names = [tile for mosaic in mosaics for tile in vrt.files_under(mosaic, reading.allow_remote)]
    read = [*files, *(archives.on_disk(each) for tile in tile_names for each in (tile, *side_files(tile)))]
    key = content_key(list(map(str, read)), stamp_of(*read), reading, source_key("geo/terrain"))
    rows, *reasons = json.loads(remembered("tiles", key, scan)["json"].tobytes())
    rasters = [_restored(*row) for row in rows]
    stale = any(len(raster.files) > 1 and stamp_of(*raster.files) != raster.stamp for raster in rasters)
    return _Scan.of(path, files, reading) if stale else _Scan(reading, rasters, *reasons)


def _restored(name: str, *fields: Any) -> Raster:
    files, stamp, (crs, origin, column_step, row_step, in_degrees), size, bounds, to_metres, parts, *flags = fields
    lattice = Lattice(crs, tuple(origin), tuple(column_step), tuple(row_step), in_degrees)
    boxes = tuple(Box(*part) for part in parts)
    to_metres = to_metres and tuple(to_metres)
    return Raster(name, tuple(files), tuple(stamp), lattice, Box(*size), Bounds(*bounds), to_metres, boxes, *flags)


def _header(name: str, file: Path, size_bytes: int, reading: Reading) -> Raster:
    """A plain SRTM tile is placed by its name and size, with no need to open it."""
    match, side = SRTM_NAME.fullmatch(Path(name).name), SRTM_SIDES.get(size_bytes)
    if not (match and side) or reading.height_unit or reading.holds == "codes" or side_files(name):
        return read_header(_unpacked(name), file, reading)
    south = math.copysign(int(match[2]), 1 if match[1] in "Nn" else -1)
    west = math.copysign(int(match[4]), 1 if match[3] in "Ee" else -1)
    step = 1 / (side - 1)
    lattice = Lattice(None, (west, south + 1), (step, 0.0), (0.0, -step))
    bounds = Bounds(west, south, west + 1, south + 1).grown(step / 2)
    return Raster(
        name, (str(file),), stamp_of(file), lattice, Box(0, 0, side, side), bounds, (1.0, 0.0), unit_stated=False
    )
