"""Picks the reader for a file. Only the reader that is needed is imported."""

import re
from pathlib import Path
from typing import TYPE_CHECKING

from rfzones.errors import InputError
from rfzones.inputs import limits
from rfzones.inputs.tables.delimited import read_delimited
from rfzones.inputs.tables.public_lists import read_igra, read_ourairports
from rfzones.inputs.tables.source import TableSource
from rfzones.inputs.tables.units import UNITS, words
from rfzones.inputs.tables.worksheet import Recognise, Worksheet

if TYPE_CHECKING:
    from rfzones.inputs.tables.features import FeatureLayer

VECTOR_FORMATS = ("gpkg", "geojson", "shp", "kml", "kmz")

_EXTENSIONS = {"xlsm": "xlsx", "json": "geojson", "zip": "shp"}
_UNREAD = ("xls", "xlsb", "ods", "numbers", "mdb", "accdb", "pdf", "docx", "gz", "parquet")


def format_of(path: Path) -> str:
    extension = path.suffix.lower().lstrip(".")
    if extension in _UNREAD:
        raise InputError(f"{path.name}: .{extension} files are not read. Save the table as CSV or XLSX.")
    return _EXTENSIONS.get(extension, extension)


def open_table(path: Path, encoding: str | None) -> Worksheet:
    """A plain table, whose header is known only by the units in its names."""
    return open_sheet(path, TableSource(file=path.name, encoding=encoding), _ends_in_unit)


def _ends_in_unit(name: str) -> bool:
    parts = words(name)
    return 1 < len(parts) < 6 and parts[-1] in UNITS and not re.search(r"[,;\t|]", name)


def open_sheet(path: Path, source: TableSource, recognise: Recognise) -> Worksheet:
    limits.require_file(path)
    kind = source.format or format_of(path)
    if kind == "igra":
        return read_igra(path, source)
    if kind in VECTOR_FORMATS:
        from rfzones.inputs.tables.features import point_sheet

        return point_sheet(open_layer(path, kind, source.layer, source.encoding, geometry="Point"))
    if kind == "xlsx" or (kind == "ourairports" and format_of(path) == "xlsx"):
        from rfzones.inputs.tables.workbook import read_workbook

        sheet = read_workbook(path, recognise, source.sheet, source.header_row)
    else:
        sheet = read_delimited(path, recognise, source.encoding, source.header_row)
    return read_ourairports(sheet) if kind == "ourairports" else sheet


def open_layer(path: Path, kind: str, layer: str | None, encoding: str | None, geometry: str) -> "FeatureLayer":
    """A vector file's features. Of several layers, the only one with this `geometry` is read."""
    from rfzones.inputs.tables.features import read_gdal, read_geojson
    from rfzones.inputs.tables.kml import read_kml

    if kind == "geojson":
        return read_geojson(path, encoding)
    if kind in ("kml", "kmz"):
        return read_kml(path, layer, encoding)
    return read_gdal(path, kind, layer, encoding, geometry)
