"""The table of readers, and the choice of one for a file."""

import re
from pathlib import Path, PurePosixPath

from rfzones.errors import InputError, listed, suggestion
from rfzones.inputs import limits
from rfzones.inputs.tables.features import FeatureLayer
from rfzones.inputs.tables.formats import delimited, gdal, geojson, itu_notices, kml, ods, public_lists, xls, xlsx
from rfzones.inputs.tables.formats.frames import frame_layer, frame_sheet
from rfzones.inputs.tables.formats.table_format import TableFormat
from rfzones.inputs.tables.formats.unread import refuse_unread
from rfzones.inputs.tables.source import FileSource, FrameFile, TableSource
from rfzones.inputs.tables.table_file import TableFile
from rfzones.inputs.tables.units import UNITS, words
from rfzones.inputs.tables.worksheet import Recognise, Worksheet
from rfzones.inputs.validation import Place

READERS: list[TableFormat] = [
    delimited.DELIMITED,
    xlsx.XLSX,
    xls.XLS,
    ods.ODS,
    gdal.GEOPACKAGE,
    geojson.GEOJSON,
    gdal.SHAPEFILE,
    kml.KML,
    itu_notices.ITU_NOTICES,
    public_lists.OURAIRPORTS,
    public_lists.IGRA,
]

_TEXT_EXTENSIONS = ("csv", "tsv", "txt", "dat")


def format_names() -> list[str]:
    return [name for reader in READERS for name in reader.names]


def open_sheet(path: Path, source: FileSource, recognise: Recognise, place: Place) -> tuple[TableFile, Worksheet]:
    named = next((reader for reader in READERS if source.format in reader.names), None)
    if source.format and not named:
        raise InputError(f'{place("format")}: format is "{source.format}". {suggestion(source.format, format_names())}')
    if isinstance(source.file, FrameFile):
        sheet = frame_sheet(source.file, spaced=isinstance(source, TableSource) and source.spacing_m is not None)
        return TableFile(path), named.adapt(sheet) if named and named.adapt else sheet
    file = _unpacked(path, source.member, named)
    if named and named.adapt:
        return file, named.adapt(_recognised(file).read(file, source, recognise))
    return file, (named or _recognised(file)).read(file, source, recognise)


def open_table(path: Path | FrameFile, encoding: str | None) -> Worksheet:
    """A plain table, whose header is known only by the units in its names."""
    if isinstance(path, FrameFile):
        return frame_sheet(path)
    return open_sheet(path, FileSource(file=path.name, encoding=encoding), _ends_in_unit, str)[1]


def open_layer(path: Path | FrameFile, layer: str | None, geometry: str) -> FeatureLayer:
    """A vector file's features. Of several layers, the only one with this `geometry` is read."""
    if isinstance(path, FrameFile):
        return frame_layer(path)
    file = _unpacked(path, None, None)
    if read_layer := _recognised(file).read_layer:
        return read_layer(file, FileSource(file=path.name, layer=layer), geometry)
    names = [name for reader in READERS if reader.read_layer for name in reader.names]
    raise InputError(f"{file.name} is not a vector file. Use one of: {', '.join(names)}.")


def _ends_in_unit(name: str) -> bool:
    parts = words(name)
    return 1 < len(parts) < 6 and parts[-1] in UNITS and not re.search(r"[,;\t|]", name)


def _recognised(file: TableFile) -> TableFormat:
    """By its extension, or else by its content. What shows neither is delimited text."""
    by_extension = (reader for reader in READERS if file.extension in reader.extensions)
    by_content = (reader for reader in READERS if reader.has_content(file.start))
    if reader := next(by_extension, None) or next(by_content, None):
        return reader
    refuse_unread(file)
    return delimited.DELIMITED


def _unpacked(path: Path, member: str | None, named: TableFormat | None) -> TableFile:
    """The file itself, or the table in it if it is a ZIP archive."""
    limits.require_file(path)
    if member is None and (path.suffix.lower() != ".zip" or (named and named.zipped)):
        return TableFile(path)
    names = [name for name in limits.require_archive(path) if "__MACOSX" not in name and not name.endswith("/")]
    if member is None:
        tables = _tables_among(names)
    elif not (tables := [name for name in names if f"/{name.lower()}".endswith(f"/{member.lower()}")]):
        raise InputError(f'{path.name} holds no file "{member}". {suggestion(member, names[:30])}')
    if not tables:
        raise InputError(f"{path.name} is an empty archive. Name a table.")
    if len(tables) > 1 and member not in tables:
        raise InputError(f"{path.name} holds {len(tables)} files. Choose one with `member`: {listed(tables, most=30)}.")
    return TableFile(path, member if member in tables else tables[0])


def _tables_among(names: list[str]) -> list[str]:
    """A Shapefile's own parts, and a README beside a table, are not tables."""
    extensions = {name: PurePosixPath(name).suffix.lower().lstrip(".") for name in names}
    known = {*_TEXT_EXTENSIONS, *xls.XLS.names, *(one for reader in READERS for one in reader.extensions)}
    shapefiles = [name for name in names if extensions[name] in gdal.SHAPEFILE.extensions]
    tables = [name for name in names if extensions[name] in known]
    return shapefiles or [name for name in tables if not re.search(r"(?i)(^|/)read_?me[^/]*$", name)] or names
