"""The features of a vector file, and its points as a table."""

import json
import warnings
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import shapely
from shapely.errors import ShapelyError
from shapely.geometry import shape

from rfzones.errors import InputError, listed, suggestion
from rfzones.inputs import limits
from rfzones.inputs.tables.numbers import typed_text
from rfzones.inputs.tables.positions import WGS84
from rfzones.inputs.tables.text import decode
from rfzones.inputs.tables.worksheet import Row, Worksheet

X, Y = "geometry x", "geometry y"

_SIGNATURES = {"gpkg": b"SQLite format 3", "shp": b"\x00\x00\x27\x0a"}


@dataclass(frozen=True)
class Feature:
    geometry: Any
    """A shapely geometry, or None."""
    properties: dict[str, str]


@dataclass(frozen=True)
class FeatureLayer:
    name: str
    features: list[Feature]
    crs: str | None
    files: list[Path]
    notes: list[str] = field(default_factory=list)


def read_gdal(path: Path, kind: str, layer: str | None, encoding: str | None, geometry: str) -> FeatureLayer:
    """A GeoPackage or a Shapefile."""
    import pyogrio
    from pyogrio.errors import DataLayerError, DataSourceError

    name, files = _dataset(path, kind)
    try:
        with warnings.catch_warnings(action="ignore"):
            layer = _chosen_layer(path, dict(pyogrio.list_layers(name).tolist()), layer, geometry)
            info = pyogrio.read_info(name, layer=layer, force_feature_count=True)
            limits.require_table_size(path.name, info["features"], len(info["fields"]))
            encoding = encoding if kind == "shp" else None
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


def _dataset(path: Path, kind: str) -> tuple[str, list[Path]]:
    """The name to give GDAL, and the files it will read. GDAL goes by content, so the content is checked."""
    if path.suffix.lower() == ".zip":
        member, start = limits.read_member(path, ".shp", size=16)
        name, files = f"/vsizip/{path.resolve().as_posix()}/{member}", [path]
    else:
        with path.open("rb") as file:
            start = file.read(16)
        name, files = str(path.resolve()), [path, *(_sidecars(path) if kind == "shp" else [])]
    if not start.startswith(_SIGNATURES[kind]):
        what = "GeoPackage" if kind == "gpkg" else "Shapefile"
        raise InputError(f"{path.name} is not a {what}. Save it again, or correct its extension.")
    return name, files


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
    fitting = [name for name, kind in layers.items() if kind and (geometry in kind or kind == "Unknown")]
    choices = fitting or list(layers)
    if len(choices) != 1:
        raise InputError(f"{path.name} has {len(choices)} layers. Choose one with `layer`: {listed(choices, most=8)}.")
    return choices[0]


def cell_text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        return typed_text(value)
    if isinstance(value, list) and not any(isinstance(item, list | dict) for item in value):
        return "; ".join(map(str, value))
    return json.dumps(value) if isinstance(value, list | dict) else str(value).strip()


def read_geojson(path: Path, encoding: str | None) -> FeatureLayer:
    text, notes = decode(path, encoding)
    try:
        data = json.loads(text, object_pairs_hook=lambda pairs: _object(path, pairs))
    except json.JSONDecodeError as error:
        raise InputError(f"{path.name}, line {error.lineno}: {error.msg}. Mend the JSON there.") from None
    except RecursionError:
        raise InputError(f"{path.name} nests too deeply to be GeoJSON. Export it again.") from None
    entries = data.get("features", [data]) if isinstance(data, dict) and "type" in data else None
    if not isinstance(entries, list):
        raise InputError(f"{path.name} is not GeoJSON. It must hold a FeatureCollection.")
    limits.require_table_size(path.name, len(entries))
    features = [_feature(f"{path.name}, feature {n}", entry) for n, entry in enumerate(entries, start=1)]
    try:
        crs = str(data["crs"]["properties"]["name"]) if data.get("crs") else WGS84
    except (KeyError, TypeError):
        raise InputError(f'{path.name}: its "crs" has no name. Export it again in WGS 84.') from None
    return FeatureLayer(path.name, features, WGS84 if crs.endswith("CRS84") else crs, [path], notes)


def _object(path: Path, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result = dict(pairs)
    if len(result) < len(pairs):
        repeated = next(key for key, count in Counter(key for key, _ in pairs).items() if count > 1)
        raise InputError(f'{path.name}: "{repeated}" is given twice in one object. Keep one.')
    return result


def _feature(place: str, entry: Any) -> Feature:
    try:
        geometry = entry.get("geometry") if entry["type"] == "Feature" else entry
        properties = {key: cell_text(value) for key, value in (entry.get("properties") or {}).items()}
        if "id" in entry and not {"id", "name"} & {key.lower() for key in properties}:
            properties["id"] = cell_text(entry["id"])
        with warnings.catch_warnings(action="ignore"):
            return Feature(shape(geometry) if geometry else None, properties)
    except (ShapelyError, AttributeError, LookupError, TypeError, ValueError, OverflowError, RecursionError):
        raise InputError(f"{place} is not a valid GeoJSON feature. Check its type and coordinates.") from None


def point_sheet(layer: FeatureLayer) -> Worksheet:
    """One row for each point. A layer with no geometry at all is a plain table."""
    header = list(dict.fromkeys(key for feature in layer.features for key in feature.properties))
    limits.require_table_size(layer.name, 0, len(header))
    rows: list[Row] = []
    others = []
    for number, feature in enumerate(layer.features, start=1):
        parts = simple_parts(feature.geometry)
        points = [part for part in parts if part.geom_type == "Point"]
        if len(points) > 1:
            raise InputError(f"{layer.name}, feature {number} has {len(points)} points. Make each a feature.")
        if parts and not points:
            others.append(str(number))
        else:
            position = [typed_text(points[0].x), typed_text(points[0].y)] if points else ["", ""]
            rows.append((number, [*(feature.properties.get(key, "") for key in header), *position]))
    if not rows:
        raise InputError(f"{layer.name} holds no points. Sites must be points, not lines or polygons.")
    sheet = Worksheet(layer.name, [*header, X, Y], iter(rows), layer.files, layer.notes, row_word="feature", typed=True)
    if others:
        sheet.notes.append(f"{layer.name}: left out, because they are not points: feature {listed(others, most=8)}.")
    if shapely.has_z([feature.geometry for feature in layer.features]).any():
        sheet.notes.append(f"{layer.name}: the points' z is not read as a height, because it has no datum.")
    if any(cells[-1] for _, cells in rows):
        sheet.crs, sheet.columns = layer.crs, {"x": X, "y": Y}
    else:
        sheet.header[-2:] = ["", ""]
    return sheet


def simple_parts(geometry: Any) -> list[Any]:
    if geometry is None or geometry.is_empty:
        return []
    return [part for one in geometry.geoms for part in simple_parts(one)] if hasattr(geometry, "geoms") else [geometry]
