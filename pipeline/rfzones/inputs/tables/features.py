"""The features of a vector file, and its points as a table."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from rfzones.errors import InputError, listed
from rfzones.inputs import limits
from rfzones.inputs.tables.numbers import typed_text
from rfzones.inputs.tables.worksheet import Row, Worksheet

X, Y = "geometry x", "geometry y"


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


def cell_text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        return typed_text(value)
    if isinstance(value, list) and not any(isinstance(item, list | dict) for item in value):
        return "; ".join(map(str, value))
    return json.dumps(value) if isinstance(value, list | dict) else str(value).strip()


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
    if any(feature.geometry is not None and feature.geometry.has_z for feature in layer.features):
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
