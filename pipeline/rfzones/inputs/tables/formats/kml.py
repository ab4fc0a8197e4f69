"""KML and KMZ placemarks, from every folder of the file."""

import re
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from rfzones.errors import InputError, suggestion
from rfzones.inputs import limits
from rfzones.inputs.tables.features import Feature, FeatureLayer
from rfzones.inputs.tables.formats.table_format import vector_format
from rfzones.inputs.tables.positions import WGS84
from rfzones.inputs.tables.source import FileSource
from rfzones.inputs.tables.table_file import TableFile
from rfzones.inputs.tables.text import decode_bytes

_HEIGHT_OF_MODE = {"relativeToGround": "height_agl_m", "absolute": "height_amsl_m"}


def _read(file: TableFile, source: FileSource, _: str) -> FeatureLayer:
    text, notes = _decoded(file, source.encoding)
    root, folder = _root(file, text), source.layer
    if folder is not None:
        folders = {_text(one, "name"): one for tag in ("Document", "Folder") for one in root.iter(tag)}
        if folder not in folders:
            raise InputError(f'{file.name} has no folder "{folder}". {suggestion(folder, folders)}')
        root = folders[folder]
    placemarks = list(root.iter("Placemark"))
    limits.require_table_size(file.name, len(placemarks))
    features = [_feature(f"{file.name}, feature {n}", one) for n, one in enumerate(placemarks, start=1)]
    if root.find(".//NetworkLink") is not None:
        notes.append(f"{file.name}: network links are not followed.")
    return FeatureLayer(file.name, features, WGS84, [file.path], notes)


def _decoded(file: TableFile, encoding: str | None) -> tuple[str, list[str]]:
    raw = file.read_bytes()
    if raw.startswith(b"PK") or file.extension == "kmz":
        raw = limits.read_member(file.name, raw, ".kml")
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w-]+)", raw)
    if declared and not encoding and not declared[1].lower().startswith(b"utf"):
        encoding = declared[1].decode()
    return decode_bytes(raw, file.name, encoding)


def _root(file: TableFile, text: str) -> Element:
    if "<!ENTITY" in text:
        raise InputError(f"{file.name} defines XML entities, which KML has no use for. Export it again.")
    try:
        root = ElementTree.fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", text))
    except ElementTree.ParseError as error:
        raise InputError(f"{file.name} is not well-formed KML: {error}. Mend it or export it again.") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def _text(element: Element, path: str) -> str:
    return (element.findtext(path) or "").strip()


def _feature(place: str, placemark: Element) -> Feature:
    import shapely

    properties = {"name": _text(placemark, "name")}
    properties |= {data.get("name", ""): _text(data, "value") for data in placemark.iter("Data")}
    properties |= {data.get("name", ""): (data.text or "").strip() for data in placemark.iter("SimpleData")}
    parts: list[Any] = []
    has_height = any("height" in key.lower() for key in properties)
    for point in placemark.iter("Point"):
        for lon, lat, *height in _coordinates(place, point):
            parts.append(shapely.Point(lon, lat))
            field = _HEIGHT_OF_MODE.get(_text(point, "altitudeMode"))
            if field and any(height) and not has_height:
                properties[field] = f"{height[0]:.4f}"
    outlines = [*placemark.iter("Polygon"), *placemark.iter("LineString")]
    modes = {_text(outline, "altitudeMode") for outline in outlines}
    is_raised = bool(modes & _HEIGHT_OF_MODE.keys())
    for polygon in placemark.iter("Polygon"):
        sides = ("outerBoundaryIs/LinearRing", "innerBoundaryIs/LinearRing")
        rings = [_corners(place, ring, is_raised) for side in sides for ring in polygon.findall(side)]
        if not rings or min(map(len, rings)) < 3:
            raise InputError(f"{place}: a polygon has fewer than three corners. Draw it again.")
        parts.append(shapely.Polygon(rings[0], rings[1:]))
    for line in placemark.iter("LineString"):
        if len(corners := _corners(place, line, is_raised)) > 1:
            parts.append(shapely.LineString(corners))
    geometry = parts[0] if len(parts) == 1 else shapely.GeometryCollection(parts)
    has_altitudes = len(modes) == 1 and is_raised and shapely.get_coordinates(geometry, include_z=True)[:, 2].any()
    return Feature(geometry, properties, _HEIGHT_OF_MODE[modes.pop()] if has_altitudes and not has_height else None)


def _corners(place: str, element: Element, is_raised: bool) -> list[list[float]]:
    """What is clamped to the ground has no z."""
    return [[*xyz, 0.0][: 3 if is_raised else 2] for xyz in _coordinates(place, element)]


def _coordinates(place: str, element: Element) -> list[list[float]]:
    corners = re.sub(r"\s*,\s*", ",", _text(element, "coordinates").replace("−", "-")).split()
    for corner in corners:
        if not re.fullmatch(r"([-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d\d?)?(,(?!$)|$)){2,3}", corner):
            raise InputError(
                f'{place}: the coordinates are "{corner[:60]}". Write longitude,latitude with decimal points.'
            )
    return [[float(number) for number in corner.split(",")] for corner in corners]


KML = vector_format(("kml", "kmz"), _read, ("kml", "kmz"), zipped=True)
