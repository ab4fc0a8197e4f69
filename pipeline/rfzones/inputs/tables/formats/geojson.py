"""GeoJSON features."""

import json
import warnings
from collections import Counter
from typing import Any

from rfzones.errors import InputError
from rfzones.inputs import limits
from rfzones.inputs.tables.features import Feature, FeatureLayer, cell_text
from rfzones.inputs.tables.formats.table_format import vector_format
from rfzones.inputs.tables.positions import WGS84
from rfzones.inputs.tables.source import FileSource
from rfzones.inputs.tables.table_file import TableFile
from rfzones.inputs.tables.text import decode_bytes


def _read(file: TableFile, source: FileSource, _: str) -> FeatureLayer:
    text, notes = decode_bytes(file.read_bytes(), file.name, source.encoding)
    try:
        data = json.loads(text, object_pairs_hook=lambda pairs: _object(file, pairs))
    except json.JSONDecodeError as error:
        raise InputError(f"{file.name}, line {error.lineno}: {error.msg}. Mend the JSON there.") from None
    except RecursionError:
        raise InputError(f"{file.name} nests too deeply to be GeoJSON. Export it again.") from None
    entries = data.get("features", [data]) if isinstance(data, dict) and "type" in data else None
    if not isinstance(entries, list):
        raise InputError(f"{file.name} is not GeoJSON. It must hold a FeatureCollection.")
    limits.require_table_size(file.name, len(entries))
    features = [_feature(f"{file.name}, feature {n}", entry) for n, entry in enumerate(entries, start=1)]
    try:
        crs = str(data["crs"]["properties"]["name"]) if data.get("crs") else WGS84
    except (KeyError, TypeError):
        raise InputError(f'{file.name}: its "crs" has no name. Export it again in WGS 84.') from None
    return FeatureLayer(file.name, features, WGS84 if crs.endswith("CRS84") else crs, [file.path], notes)


def _object(file: TableFile, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result = dict(pairs)
    if len(result) < len(pairs):
        repeated = next(key for key, count in Counter(key for key, _ in pairs).items() if count > 1)
        raise InputError(f'{file.name}: "{repeated}" is given twice in one object. Keep one.')
    return result


def _feature(place: str, entry: Any) -> Feature:
    from shapely.errors import ShapelyError
    from shapely.geometry import shape

    try:
        geometry = entry.get("geometry") if entry["type"] == "Feature" else entry
        properties = {key: cell_text(value) for key, value in (entry.get("properties") or {}).items()}
        if "id" in entry and not {"id", "name"} & {key.lower() for key in properties}:
            properties["id"] = cell_text(entry["id"])
        with warnings.catch_warnings(action="ignore"):
            return Feature(shape(geometry) if geometry else None, properties)
    except (ShapelyError, AttributeError, LookupError, TypeError, ValueError, OverflowError, RecursionError):
        raise InputError(f"{place} is not a valid GeoJSON feature. Check its type and coordinates.") from None


GEOJSON = vector_format(("geojson",), _read, ("geojson", "json"))
