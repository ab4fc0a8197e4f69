"""The vector layers of a result, the same in every format and in a notebook."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from rfzones.outputs.gis import polygons
from rfzones.outputs.result import CellState, Marker, ResultContent, Zone
from rfzones.outputs.text import printable

if TYPE_CHECKING:
    import geopandas as gpd

FIELD_TYPES = {"buffer_km": float, "area_km2": float, "margin_db": float, "truncated": bool}
ZONE_FIELDS = ("id", "kind", "buffer_km", "area_km2", "truncated", "criterion")
SITE_FIELDS = ("id", "kind", "verdict", "margin_db")


@dataclass(frozen=True)
class VectorFeature:
    geometry: BaseGeometry
    values: dict[str, Any]


@dataclass(frozen=True)
class VectorLayer:
    name: str
    geometry_type: str
    fields: tuple[str, ...]
    features: list[VectorFeature]

    def columns(self) -> list[NDArray[Any]]:
        """An array for each field, of the same type whether or not there are features."""
        return [
            np.array([feature.values[name] for feature in self.features], dtype=FIELD_TYPES.get(name, object))
            for name in self.fields
        ]

    def geodataframe(self) -> "gpd.GeoDataFrame":
        import geopandas as gpd

        columns = dict(zip(self.fields, self.columns(), strict=True))
        return gpd.GeoDataFrame(columns, geometry=[f.geometry for f in self.features], crs="EPSG:4326")


def vector_layers(result: ResultContent) -> list[VectorLayer]:
    """The exceedance polygons first, even if there are none; then each layer that has something in it."""
    zones, markers = result.zones, result.markers
    unknown = (_area(z.id, "unknown", polygons.zone_geometry(z, CellState.UNKNOWN)) for z in zones)
    assessed = (_area(z.id, "assessed", polygons.assessed_geometry(z)) for z in zones)
    merged = [_area("all zones", "merged", polygons.merged_geometry(zones))] if len(zones) > 1 else []
    first, *others = [
        _layer("zones", "MultiPolygon", ZONE_FIELDS, map(_exceedance, zones)),
        _layer(
            "buffers",
            "MultiPolygon",
            ("id", "kind", "buffer_km", "truncated", "criterion"),
            map(_buffer, zones),
        ),
        _layer("sites", "Point", SITE_FIELDS, (_site(marker) for marker in markers if not marker.line)),
        _layer("routes", "MultiLineString", SITE_FIELDS, (_site(marker) for marker in markers if marker.line)),
        _layer("unknown", "MultiPolygon", ("id", "kind", "area_km2"), unknown),
        _layer("assessed", "MultiPolygon", ("id", "kind", "area_km2"), assessed),
        _layer("merged", "MultiPolygon", ("id", "kind", "area_km2"), merged),
    ]
    return [first, *(layer for layer in others if layer.features)]


def _layer(name: str, geometry_type: str, fields: tuple[str, ...], features: Iterable[VectorFeature]) -> VectorLayer:
    kept = [
        VectorFeature(feature.geometry, {field: _plain(feature.values[field]) for field in fields})
        for feature in features
        if not feature.geometry.is_empty
    ]
    return VectorLayer(name, geometry_type, fields, kept)


def _plain(value: object) -> object:
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return printable(value) if isinstance(value, str) else value


def _zone_values(zone: Zone, kind: str) -> dict[str, Any]:
    return {name: kind if name == "kind" else getattr(zone, name) for name in ZONE_FIELDS}


def _exceedance(zone: Zone) -> VectorFeature:
    return VectorFeature(polygons.zone_geometry(zone), _zone_values(zone, "exceedance"))


def _buffer(zone: Zone) -> VectorFeature:
    circle = shapely.MultiPolygon()
    if zone.centre and zone.buffer_km:
        circle = polygons.circle_geometry(*zone.centre, zone.buffer_km)
    return VectorFeature(circle, _zone_values(zone, "buffer"))


def _area(name: str, kind: str, geometry: BaseGeometry) -> VectorFeature:
    return VectorFeature(geometry, {"id": name, "kind": kind, "area_km2": polygons.area_km2(geometry)})


def _site(marker: Marker) -> VectorFeature:
    lon = marker.lon if abs(marker.lon) <= 180 else (marker.lon + 180) % 360 - 180
    geometry = _route(marker) if marker.line else shapely.Point(lon, marker.lat)
    values = {"id": marker.id, "kind": marker.role, "verdict": marker.verdict, "margin_db": marker.margin_db}
    return VectorFeature(geometry, values)


def _route(marker: Marker) -> BaseGeometry:
    """The route's line, cut where it crosses 180°."""
    lat, lon = np.array(marker.line).T
    lon = np.unwrap(lon, period=360)
    if np.abs(lon).max() <= 180:
        return shapely.MultiLineString([np.column_stack([lon, lat])])
    copies = [shapely.linestrings(lon + shift_deg, lat) for shift_deg in (-360, 0, 360)]
    pieces = shapely.get_parts(shapely.intersection(copies, polygons.WORLD))
    return shapely.multilinestrings(pieces[shapely.length(pieces) > 0])
