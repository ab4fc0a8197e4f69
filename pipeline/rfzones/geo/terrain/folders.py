"""Finding the rasters in a file, an archive or a tree of folders."""

import json
import math
import os
import re
import zipfile
from dataclasses import astuple
from pathlib import Path
from typing import Any

import numpy as np

from rfzones.errors import InputError
from rfzones.geo.terrain.lattice import Bounds, Box, Lattice
from rfzones.geo.terrain.raster import (
    NotHeights,
    Raster,
    Reading,
    Unreadable,
    read_header,
    stamp_of,
    unreadable,
)
from rfzones.progress import reporter
from rfzones.storage import content_key, remembered, source_key

# In a folder, these must open. Files of other kinds are tried, and passed over if they are not rasters.
RASTER_NAME = re.compile(r"\.(tiff?|vrt|hgt|dt[012]|dem|img|asc|bil|flt|bt|grd|jp2|nc|sdat)(\.gz)?$", re.I)
SIDE_NAME = re.compile(
    r"\.(aux|xml|ovr|msk|rrd|prj|tfw|wld|hdr|stx|num|swb|txt|md|pdf|html?|[ct]sv|(geo)?json|ya?ml|km[lz]"
    r"|sh[px]|dbf|cpg|jpe?g|png|gif|bmp|webp|md5|sha256|log|bak|old|part|partial|crdownload)$",
    re.I,
)
# Masks, error maps and shadings that come with Copernicus, ASTER and ALOS tiles, on the same lattice.
COMPANION = re.compile(r"[_.-](wbm|edm|flm|hem|acm|num|msk|stk|ql|hillshade|slope|aspect)\.\w+$", re.I)
SRTM_NAME = re.compile(r"([NS])(\d\d)([EW])(\d{3})\.hgt", re.I)
SRTM_SIDES = {2 * side**2: side for side in (1201, 3601)}
INDEXED_FROM = 32  # files; the headers of a larger folder are kept on disk


def files_of(path: Path) -> list[Path]:
    """The files in a tree of folders; or one file, with the side files that share its name."""
    if not path.is_dir():
        sides = (path.with_name(path.stem + end) for end in (".prj", ".tfw", ".hdr", f"{path.suffix}.aux.xml"))
        return [path, *(side for side in sides if side.exists())]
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


def find_rasters(path: Path, reading: Reading) -> list[Raster]:
    """The headers of all the rasters at a path."""
    if not path.exists():
        raise InputError(f"{path} does not exist. Give the path of a raster file or of a folder of tiles.")
    if not path.is_dir():
        rasters = _rasters_in(path, reading)
    elif len(files := files_of(path)) < INDEXED_FROM:
        rasters = _scan(files, reading)
    else:
        rasters = _indexed(files, reading)
    if not rasters:
        raise InputError(f"{path} holds no raster. Give a GeoTIFF, VRT, SRTM or DTED file, or a folder of them.")
    return rasters


def _scan(files: list[Path], reading: Reading) -> list[Raster]:
    rasters = []
    for file in files:
        if SIDE_NAME.search(file.name) or COMPANION.search(file.name):
            continue
        try:
            rasters += _rasters_in(file, reading)
        except NotHeights:
            continue
        except Unreadable:
            if file.suffix.lower() == ".zip" or RASTER_NAME.search(file.name):
                raise
    return rasters


def _indexed(files: list[Path], reading: Reading) -> list[Raster]:
    def scan() -> dict[str, Any]:
        reporter().say(f"Indexing {len(files):,} terrain files; later runs reuse the index.")
        text = json.dumps([astuple(raster) for raster in _scan(files, reading)])
        return {"json": np.frombuffer(text.encode(), np.uint8)}

    key = content_key(list(map(str, files)), stamp_of(*files), reading, source_key("geo/terrain"))
    rasters = [_restored(*row) for row in json.loads(remembered("tiles", key, scan)["json"].tobytes())]
    stale = any(len(raster.files) > 1 and stamp_of(*raster.files) != raster.stamp for raster in rasters)
    return _scan(files, reading) if stale else rasters  # a VRT may draw on files outside the folder


def _restored(name: str, *fields: Any) -> Raster:
    files, stamp, (crs, origin, column_step, row_step, in_degrees), size, bounds, to_metres, parts = fields
    lattice = Lattice(crs, tuple(origin), tuple(column_step), tuple(row_step), in_degrees)
    boxes = tuple(Box(*part) for part in parts)
    to_metres = to_metres and tuple(to_metres)
    return Raster(name, tuple(files), tuple(stamp), lattice, Box(*size), Bounds(*bounds), to_metres, boxes)


def _rasters_in(file: Path, reading: Reading) -> list[Raster]:
    if not file.is_file():
        raise unreadable(file, "it is a broken link, or not a regular file")
    if file.suffix.lower() == ".gz":
        return [read_header(f"/vsigzip/{file}", file, reading)]
    if file.suffix.lower() != ".zip":
        return [_header(str(file), file, file.stat().st_size, reading)]
    try:
        with zipfile.ZipFile(file) as archive:
            members = [(Path(member.filename), member.file_size) for member in archive.infolist()]
    except (OSError, zipfile.BadZipFile) as error:
        raise unreadable(file, str(error)) from None
    return [
        _header(f"/vsizip/{file}/{member.as_posix()}", file, size_bytes, reading)
        for member, size_bytes in members
        if RASTER_NAME.search(member.name) and not (member.name.startswith(".") or COMPANION.search(member.name))
    ]


def _header(name: str, file: Path, size_bytes: int, reading: Reading) -> Raster:
    """A plain SRTM tile is placed by its name and size, with no need to open it."""
    match, side = SRTM_NAME.fullmatch(Path(name).name), SRTM_SIDES.get(size_bytes)
    if not (match and side) or reading.height_unit or reading.holds == "codes":
        return read_header(name, file, reading)
    south = math.copysign(int(match[2]), 1 if match[1] in "Nn" else -1)
    west = math.copysign(int(match[4]), 1 if match[3] in "Ee" else -1)
    step = 1 / (side - 1)
    lattice = Lattice(None, (west, south + 1), (step, 0.0), (0.0, -step))
    bounds = Bounds(west, south, west + 1, south + 1).grown(step / 2)
    return Raster(name, (str(file),), stamp_of(file), lattice, Box(0, 0, side, side), bounds, (1.0, 0.0))
