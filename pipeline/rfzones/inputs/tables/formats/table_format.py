"""What every format of table provides."""

from collections.abc import Callable
from dataclasses import dataclass

from rfzones.inputs.tables.features import FeatureLayer, site_sheet
from rfzones.inputs.tables.source import FileSource, TableSource
from rfzones.inputs.tables.table_file import TableFile
from rfzones.inputs.tables.worksheet import Recognise, Worksheet

ReadLayer = Callable[[TableFile, FileSource, str], FeatureLayer]
"""Of several layers, it reads the only one with a geometry that is named, as in "Point" or "Line|Polygon"."""


@dataclass(frozen=True)
class TableFormat:
    names: tuple[str, ...]
    """What `format` may call it."""
    read: Callable[[TableFile, FileSource, Recognise], Worksheet]
    extensions: tuple[str, ...] = ()
    has_content: Callable[[bytes], bool] = lambda _: False
    """Whether a file's first bytes show it to be of this format, where no extension does."""
    zipped: bool = False
    """It reads a ZIP archive as it is."""
    read_layer: ReadLayer | None = None
    adapt: Callable[[Worksheet], Worksheet] | None = None
    """For a list that may be saved in any format: what makes sites of its rows."""


def vector_format(
    names: tuple[str, ...], read_layer: ReadLayer, extensions: tuple[str, ...], zipped: bool = False
) -> TableFormat:
    """A format whose points are sites, and whose polygons are areas."""

    def read(file: TableFile, source: FileSource, _: Recognise) -> Worksheet:
        spaced = isinstance(source, TableSource) and source.spacing_m is not None
        return site_sheet(read_layer(file, source, "Line|Polygon" if spaced else "Point"), spaced)

    return TableFormat(names, read, extensions, zipped=zipped, read_layer=read_layer)
