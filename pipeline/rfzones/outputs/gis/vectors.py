"""zones.gpkg, zones.geojson and zones.kml, each with its styles."""

import json
import sqlite3
import threading
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import shapely
from markupsafe import Markup
from shapely.geometry.base import BaseGeometry

from rfzones.outputs import palette
from rfzones.outputs.gis.layers import FIELD_TYPES, VectorFeature, VectorLayer, vector_layers
from rfzones.outputs.result import ResultContent
from rfzones.outputs.templating import render, write_rendered
from rfzones.outputs.text import shortened

FIXED_DATE = "2000-01-01T00:00:00.000Z"  # a GeoPackage must hold a date, and a rerun must give the same bytes
FEATURE_POINTS = 200_000
STYLE_TABLE = """CREATE TABLE layer_styles (
    id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT DEFAULT '',
    f_table_schema TEXT DEFAULT '', f_table_name TEXT, f_geometry_column TEXT DEFAULT 'geom', styleName TEXT,
    styleQML TEXT, styleSLD TEXT, useAsDefault BOOLEAN DEFAULT 1, description TEXT, owner TEXT, ui TEXT,
    update_time DATETIME)"""


@dataclass(frozen=True)
class LayerStyle:
    """`brush` and `pen` are QGIS's names."""

    colour: str
    opacity: float = 0
    brush: str = "no"
    pen: str = "solid"


STYLES = {
    "zones": LayerStyle(palette.VERDICTS["exceeds"], 0.55, "solid", "no"),
    "merged": LayerStyle(palette.VERDICTS["exceeds"]),
    "buffers": LayerStyle(palette.INK, pen="dash"),
    "unknown": LayerStyle(palette.VERDICTS["unknown"], 0.7, "b_diagonal"),
    "assessed": LayerStyle(palette.BORDER, pen="dot"),
    "sites": LayerStyle("#ffffff"),
    "routes": LayerStyle(palette.INK),
}
_gdal_options = threading.Lock()  # they hold for the whole process


def write_vectors(result: ResultContent, folder: Path) -> None:
    from pyogrio.errors import DataLayerError, DataSourceError

    layers = vector_layers(result)
    try:
        with _gdal_options:
            _write_geopackage(layers, folder / "zones.gpkg")
    except (DataSourceError, DataLayerError, sqlite3.Error) as error:
        raise OSError(f"zones.gpkg: {shortened(str(error).rpartition('failed: ')[2], 120)}") from error
    # The merged layer would draw every zone twice.
    layers = [_in_pieces(layer) for layer in layers if layer.name != "merged"]
    _write_geojson(layers, folder / "zones.geojson")
    write_rendered(
        "zones.kml",
        folder / "zones.kml",
        name=result.summary.get("name", "rfzones"),
        layers=layers,
        styles=STYLES | {verdict: LayerStyle(colour) for verdict, colour in palette.VERDICTS.items()},
        field_types={name: {float: "double", bool: "bool"}[kind] for name, kind in FIELD_TYPES.items()},
        colour=_kml_colour,
        geometry=_kml_geometry,
    )


def _in_pieces(layer: VectorLayer) -> VectorLayer:
    """A very ragged outline is shared among several features, since GDAL refuses to read a huge one."""
    features = []
    for feature in layer.features:
        if shapely.get_num_coordinates(feature.geometry) <= FEATURE_POINTS:
            features.append(feature)
            continue
        parts = shapely.get_parts(feature.geometry)
        piece = np.cumsum(shapely.get_num_coordinates(parts)) // FEATURE_POINTS
        features += [VectorFeature(shapely.multipolygons(parts[piece == n]), feature.values) for n in np.unique(piece)]
    return replace(layer, features=features)


def _write_geopackage(layers: list[VectorLayer], path: Path) -> None:
    import pyogrio.raw

    options = {"OGR_CURRENT_DATE": FIXED_DATE, "OGR_SQLITE_SYNCHRONOUS": False}  # no other file waits for the disk
    earlier = {name: pyogrio.get_gdal_config_option(name) for name in options}
    pyogrio.set_gdal_config_options(options)
    try:
        for layer in layers:
            pyogrio.raw.write(
                str(path),
                shapely.to_wkb([feature.geometry for feature in layer.features]),
                layer.columns(),
                layer.fields,
                layer=layer.name,
                driver="GPKG",
                geometry_type=layer.geometry_type,
                crs="EPSG:4326",
                dataset_options={"VERSION": "1.2"},
            )
    finally:
        pyogrio.set_gdal_config_options(earlier)
    _add_styles(layers, path)


def _add_styles(layers: list[VectorLayer], path: Path) -> None:
    """The table in which QGIS looks for each layer's default style."""
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("PRAGMA synchronous = OFF")
        database.execute(STYLE_TABLE)
        database.execute(
            "INSERT INTO gpkg_contents (table_name, data_type, identifier, last_change, srs_id)"
            " VALUES ('layer_styles', 'attributes', 'layer_styles', ?, 0)",
            (FIXED_DATE,),
        )
        for layer in layers:
            # GDAL can lose its last transaction on a full disk in silence.
            if database.execute(f"SELECT count(*) FROM {layer.name}").fetchone()[0] != len(layer.features):
                raise OSError(f"{path.name} was cut short")
            database.execute(
                "INSERT INTO layer_styles (f_table_name, styleName, styleQML, update_time) VALUES (?,?,?,?)",
                (layer.name, layer.name, _qgis_style(layer), FIXED_DATE),
            )


def _qgis_style(layer: VectorLayer) -> str:
    def colour(code: str, opacity: float = 1) -> str:
        return ",".join(map(str, (*palette.rgb(code), round(255 * opacity))))

    style = STYLES[layer.name]
    kind = {"Point": "marker", "MultiLineString": "line", "MultiPolygon": "fill"}[layer.geometry_type]
    return render(
        "vector.qml",
        kind=kind,
        style=style,
        fill=colour(style.colour, style.opacity),
        line=colour(palette.INK if kind == "marker" else style.colour),
        verdicts={name: colour(code) for name, code in (palette.VERDICTS | {"": style.colour}).items()},
    )


def _write_geojson(layers: list[VectorLayer], path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.write('{"type":"FeatureCollection","features":[')
        for index, feature in enumerate(feature for layer in layers for feature in layer.features):
            # GDAL takes an "id" property for the feature's own id, which must be unique, unless it has one.
            file.write(f'{"," if index else ""}\n{{"type":"Feature","id":{index},"properties":')
            file.writelines([json.dumps(feature.values), ',"geometry":', shapely.to_geojson(feature.geometry), "}"])
        file.write("\n]}\n")


def _kml_colour(colour: str, opacity: float) -> str:
    return bytes([round(255 * opacity), *palette.rgb(colour)[::-1]]).hex()


def _kml_geometry(geometry: BaseGeometry) -> Markup:
    """GEOS prints numbers far faster than Python, so KML is its GeoJSON text with tags for the brackets."""
    geojson = shapely.to_geojson(geometry)
    points = geojson[geojson.index("[") : geojson.rindex("]")].strip("[]")
    if geometry.geom_type == "Point":
        return Markup(f"<Point><coordinates>{points}</coordinates></Point>")
    if geometry.geom_type == "MultiLineString":
        line = "<LineString><tessellate>1</tessellate><coordinates>{}</coordinates></LineString>"
        parts = [line.format(part.replace("],[", " ")) for part in points.split("]],[[")]
    else:
        parts = [_kml_polygon(polygon) for polygon in points.split("]]],[[[")]
    return Markup("\n".join(["<MultiGeometry>", *parts, "</MultiGeometry>"]))


def _kml_polygon(points: str) -> str:
    ring = "<{0}BoundaryIs><LinearRing><coordinates>{1}</coordinates></LinearRing></{0}BoundaryIs>"
    shell, *holes = (part.replace("],[", " ") for part in points.split("]],[["))
    rings = [ring.format("outer", shell), *(ring.format("inner", hole) for hole in holes)]
    return f"<Polygon>{''.join(rings)}</Polygon>"
