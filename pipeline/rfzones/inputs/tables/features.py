"""The features of a vector file, and its points and lines as a table."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from rfzones.arrays import Floats
from rfzones.errors import InputError, listed
from rfzones.inputs import limits
from rfzones.inputs.tables.numbers import typed_text
from rfzones.inputs.tables.worksheet import Line, Row, Worksheet

X, Y, Z = "geometry x", "geometry y", "geometry z"


@dataclass(frozen=True)
class Feature:
    geometry: Any
    """A shapely geometry, or None."""
    properties: dict[str, str]
    z_field: str | None = None
    """The height that its lines' z is, where the format says."""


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


def site_sheet(layer: FeatureLayer, spaced: bool = False) -> Worksheet:
    """One row for each point, and if `spaced` for each line or outline. A layer with no geometry is a plain table."""
    header = list(dict.fromkeys(key for feature in layer.features for key in feature.properties))
    limits.require_table_size(layer.name, 0, len(header))
    has_z = any(feature.geometry is not None and feature.geometry.has_z for feature in layer.features)
    z_column = Z if "z" in map(str.lower, header) else "z"
    if spaced and has_z:
        header = list(dict.fromkeys([*header, *(feature.z_field or z_column for feature in layer.features)]))
    rows: list[Row] = []
    lines: dict[int, Line] = {}
    others = []
    for number, feature in enumerate(layer.features, start=1):
        parts, cells = simple_parts(feature.geometry), feature.properties
        points = [part for part in parts if part.geom_type == "Point"]
        if spaced and parts:
            line = Line(_corners(parts), feature.z_field or z_column)
            x, y, z = map(typed_text, line.parts[0][0].tolist())
            cells = cells | {X: x, Y: y, line.z_column: z}
            lines |= {number: line} if len(parts) > 1 or not points else {}
        elif len(points) > 1:
            raise InputError(f"{layer.name}, feature {number} has {len(points)} points. Make each a feature.")
        elif points:
            cells = cells | {X: typed_text(points[0].x), Y: typed_text(points[0].y)}
        elif parts:
            others.append(str(number))
            continue
        rows.append((number, [cells.get(key, "") for key in (*header, X, Y)]))
    remedy = "To make sites along lines and outlines, give `spacing_m` beside `file`."
    if not rows:
        raise InputError(f"{layer.name} holds no points. {remedy if others else 'Add at least one.'}")
    sheet = Worksheet(layer.name, [*header, X, Y], iter(rows), layer.files, layer.notes, row_word="feature", typed=True)
    sheet.lines = lines
    if others:
        left_out = listed(others, most=8)
        sheet.warnings.append(f"{layer.name}: left out, because they are not points: feature {left_out}. {remedy}")
    if has_z and not spaced:
        sheet.notes.append(f"{layer.name}: the points' z is not read as a height, because it has no datum.")
    if any(cells[-1] for _, cells in rows):
        sheet.crs, sheet.columns = layer.crs, {"x": X, "y": Y}
    else:
        sheet.header[-2:] = ["", ""]
    return sheet


def _corners(parts: list[Any]) -> list[Floats]:
    """Of each line and ring. A point beside them only carries their label."""
    import shapely

    outlines = [part for part in parts if part.geom_type != "Point"] or parts
    rings = (shapely.get_rings(part) if part.geom_type == "Polygon" else [part] for part in outlines)
    return [shapely.get_coordinates(one, include_z=True) for some in rings for one in some]


def simple_parts(geometry: Any) -> list[Any]:
    if geometry is None or geometry.is_empty:
        return []
    return [part for one in geometry.geoms for part in simple_parts(one)] if hasattr(geometry, "geoms") else [geometry]
