"""GeoPackages and Shapefiles."""

import re
import warnings
from functools import partial
from pathlib import Path

from rfzones.errors import InputError, listed, suggestion
from rfzones.inputs import limits
from rfzones.inputs.tables.features import Feature, FeatureLayer, cell_text
from rfzones.inputs.tables.formats.table_format import vector_format
from rfzones.inputs.tables.source import FileSource
from rfzones.inputs.tables.table_file import TableFile

_SIGNATURES = {"gpkg": b"SQLite format 3", "shp": b"\x00\x00\x27\x0a"}


def _read(kind: str, file: TableFile, source: FileSource, geometry: str) -> FeatureLayer:
    import pyogrio
    import shapely
    from pyogrio.errors import DataLayerError, DataSourceError
    from shapely.errors import ShapelyError

    path = file.path
    name, files = _dataset(file, kind)
    try:
        with warnings.catch_warnings(action="ignore"):
            layer = _chosen_layer(path, dict(pyogrio.list_layers(name).tolist()), source.layer, geometry)
            info = pyogrio.read_info(name, layer=layer, force_feature_count=True)
            limits.require_table_size(path.name, info["features"], len(info["fields"]))
            encoding = source.encoding if kind == "shp" else None
            meta, _, shapes, columns = pyogrio.raw.read(name, layer, encoding, datetime_as_string=True)
            geometries = [None] * info["features"] if shapes is None else shapely.from_wkb(shapes).tolist()
    except (DataSourceError, DataLayerError, ShapelyError, UnicodeError, LookupError) as error:
        raise InputError(f"{path.name} cannot be read: {error}. Save it again, or give its `encoding`.") from None
    except UnboundLocalError:  # how pyogrio 0.13 fails on a CRS that is not UTF-8
        raise InputError(f"{path.name}: its coordinate system cannot be read. Save it again.") from None
    texts = [list(map(cell_text, column.tolist())) for column in columns]
    names = meta["fields"].tolist()
    features = [
        Feature(one, {key: column[index] for key, column in zip(names, texts, strict=True)})
        for index, one in enumerate(geometries)
    ]
    crs = None if meta["crs"] is None or "Undefined" in meta["crs"] else meta["crs"]
    return FeatureLayer(path.name, features, crs, files)


def _dataset(file: TableFile, kind: str) -> tuple[str, list[Path]]:
    """The name to give GDAL, and the files it will read. GDAL goes by content, so the content is checked."""
    path = file.path
    if not file.start.startswith(_SIGNATURES[kind]):
        what = "GeoPackage" if kind == "gpkg" else "Shapefile"
        raise InputError(f"{file.name} is not a {what}. Save it again, or correct its extension.")
    if file.member:
        limits.require_undamaged(path)
        return f"/vsizip/{path.resolve().as_posix()}/{file.member}", [path]
    return str(path.resolve()), [path, *(_sidecars(path) if kind == "shp" else [])]


def _sidecars(path: Path) -> list[Path]:
    found = []
    for suffix in (".shx", ".dbf", ".prj", ".cpg"):
        spellings = [path.with_suffix(suffix), path.with_suffix(suffix.upper())]
        if sidecar := next(filter(Path.is_file, spellings), None):
            limits.require_file(sidecar)
            found.append(sidecar)
        elif suffix in (".shx", ".dbf"):
            raise InputError(f"{path.name} needs {spellings[0].name} beside it. Copy all the Shapefile's parts.")
    return found


def _chosen_layer(path: Path, layers: dict[str, str | None], layer: str | None, geometry: str) -> str:
    if layer is not None:
        if layer not in layers:
            raise InputError(f'{path.name} has no layer "{layer}". {suggestion(layer, layers)}')
        return layer
    fitting = [name for name, kind in layers.items() if kind and re.search(f"{geometry}|Unknown", kind)]
    choices = fitting or list(layers)
    if len(choices) != 1:
        raise InputError(f"{path.name} has {len(choices)} layers. Choose one with `layer`: {listed(choices, most=8)}.")
    return choices[0]


GEOPACKAGE = vector_format(("gpkg",), partial(_read, "gpkg"), ("gpkg",))
SHAPEFILE = vector_format(("shp",), partial(_read, "shp"), ("shp",))
