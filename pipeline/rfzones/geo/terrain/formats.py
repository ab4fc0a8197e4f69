"""Telling what a file holds by its name and first lines: heights, a companion of them, or a format that is not read."""

import re

from rfzones.geo.terrain import archives
from rfzones.geo.terrain.raster import Unreadable

# In a folder, these must open. Files of other kinds are tried, and passed over if they are not rasters.
RASTER_NAME = re.compile(r"\.(tiff?|vrt|hgt|dt[012]|dem|img|asc|bil|flt|bt|grd|jp2|nc|sdat)(\.gz)?$", re.I)
SIDE_NAME = re.compile(
    r"\.(aux|xml|ovr|msk|rrd|prj|tfw|wld|hdr|stx|num|swb|txt|md|pdf|html?|[ct]sv|(geo)?json|ya?ml|km[lz]"
    r"|sh[px]|dbf|cpg|jpe?g|png|gif|bmp|webp|md5|sha256|log|bak|old|part|partial|crdownload|properties)$",
    re.I,
)
# Masks, error maps and shadings that come with Copernicus, ASTER, ALOS, ArcticDEM and TanDEM-X tiles.
COMPANION = re.compile(
    r"([_.-](wbm|edm|flm|hem|acm|num|msk|stk|ql|slope|aspect|browse|count|countmt|mad|matchtag|(min|max)date|ortho)"
    r"|(^|[_.-])(hillshade|shade|datamask|bitmask)|^TDM.*_(am2|amp|com|cov|lsm|wam))\.\w+$",
    re.I,
)
_TEXT_NAME = re.compile(r"\.(txt|csv|tsv)(\.gz)?$", re.I)
_XYZ_NAME = re.compile(r"\.xyz(\.gz)?$", re.I)
_GRID_HEADER = re.compile(r"\s*(ncols\s+\d+\s+nrows|nrows\s+\d+\s+ncols|north:|DSAA\s)", re.I)
_XYZ_ROW = re.compile(r"^\s*([-+.\de]+)[\s,;]+([-+.\de]+)[\s,;]+[-+.\de]+\s*$", re.I)
XYZ_ROWS_SEEN = 8

_UNPACK, _CONVERT, _GRID = "Unpack it", "Convert it to a GeoTIFF", "Grid its ground heights into a GeoTIFF"
_VECTORS = r"shp|dxf|dwg|dgn|gml"
_NOT_READ = (
    (r"tar(\.\w+)?|tgz", "a tar archive", _UNPACK),
    (r"7z", "a 7-Zip archive", _UNPACK),
    (r"rar", "a RAR archive", _UNPACK),
    (r"sdf(\.bz2)?", "a SPLAT! terrain file", "Give the SRTM tile that it was made from"),
    (r"bz2|xz|zst", "a bzip2, xz or Zstandard archive", _UNPACK),
    (r"z?las|laz|e57", "a lidar point cloud", _GRID),
    (_VECTORS, "a vector file, such as contours", _GRID),
    (r"ecw", "an ECW raster", _CONVERT),
    (r"sid", "a MrSID raster", _CONVERT),
    (r"mrr", "a MapInfo MRR raster", _CONVERT),
    (r"hdf|h4", "an HDF4 file", _CONVERT),
    (r"gdbtable", "part of an Esri file geodatabase", _CONVERT),
)


def is_text_grid(name: str) -> bool:
    """Whether a file is an XYZ list, or a grid under the name of a document."""
    if not _TEXT_NAME.search(name):
        return bool(_XYZ_NAME.search(name))
    try:
        text = archives.text_of(name, 2048)
    except Unreadable:
        return False
    rows = [match for line in text.splitlines()[1 : XYZ_ROWS_SEEN + 1] if (match := _XYZ_ROW.match(line))]
    in_line = len(rows) == XYZ_ROWS_SEEN and any(len({row[axis] for row in rows}) <= 2 for axis in (1, 2))
    return in_line or bool(_GRID_HEADER.match(text))


def is_vector(name: str) -> bool:
    """Whether a file holds lines or outlines."""
    return bool(re.search(rf"\.({_VECTORS})$", name, re.I))


def not_read(name: str) -> str | None:
    """What to tell the user of a file in a format that is known and not read; None for any other."""
    for suffixes, kind, remedy in _NOT_READ:
        if re.search(rf"\.({suffixes})$", name, re.I):
            return f"{archives.shown(name)} is {kind}, which rfzones does not read. {remedy}."
    return None
