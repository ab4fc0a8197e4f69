import json
import sqlite3
from contextlib import closing
from xml.etree import ElementTree

import geopandas as gpd
import numpy as np
import pyogrio
import pytest
import shapely

from rfzones import Result
from rfzones.geo.grid import Grid
from rfzones.outputs.gis import vectors
from rfzones.outputs.gis.polygons import zone_geometry
from rfzones.outputs.gis.vectors import write_vectors
from rfzones.outputs.result import Marker

KML = "{http://www.opengis.net/kml/2.2}"


@pytest.mark.parametrize(("lat", "lon"), [(37.5, -122), (-16.8, 179.99), (90, 0)])
def test_each_format_reopens_with_the_same_polygons(make, tmp_path, lat, lon):
    grid = Grid.around(lat, lon, 5000, 500)
    zone = make.zone(np.random.default_rng(3).normal(-0.5, 1, grid.shape), grid)
    write_vectors(make.result([zone]), tmp_path)
    assert pyogrio.list_layers(tmp_path / "zones.gpkg")[0][0] == "zones"
    geojson = gpd.read_file(tmp_path / "zones.geojson")
    assert geojson["kind"].tolist() == ["exceedance", "buffer", "receiver", "assessed"]
    assert set(geojson["id"]) == {"A"}
    assert geojson.is_valid.all()
    for frame in (
        geojson,
        *(gpd.read_file(tmp_path / f"zones.{kind}", layer="zones") for kind in ("gpkg", "kml")),
    ):
        assert frame.crs.to_epsg() == 4326
        assert shapely.equals_exact(frame.geometry[0], zone_geometry(zone), 1e-12)
    assert gpd.read_file(tmp_path / "zones.kml", layer="sites").geometry[0].coords[0][:2] == (lon, lat)


def test_kml_types_its_numbers(make, tmp_path):
    zone = make.disc()
    write_vectors(make.result([zone]), tmp_path)
    found = gpd.read_file(tmp_path / "zones.kml", layer="zones").iloc[0]
    assert (found["buffer_km"], found["area_km2"], found["truncated"]) == (zone.buffer_km, zone.area_km2, False)


def test_layers_have_styles_and_match_the_notebook_frames(make, tmp_path):
    result = make.result([make.disc(), make.disc(37.52, name="B")])
    write_vectors(result, tmp_path)
    names = ["zones", "buffers", "sites", "unknown", "assessed", "merged"]
    assert list(result.geodataframes) == names
    for name, frame in result.geodataframes.items():
        assert gpd.read_file(tmp_path / "zones.gpkg", layer=name).equals(frame)
    with closing(sqlite3.connect(tmp_path / "zones.gpkg")) as database:
        styles = dict(database.execute("SELECT f_table_name, styleQML FROM layer_styles WHERE useAsDefault"))
    assert [name for name in names if ElementTree.fromstring(styles[name]).find(".//symbol") is not None] == names
    kml = ElementTree.parse(tmp_path / "zones.kml")
    assert {url.text[1:] for url in kml.iter(f"{KML}styleUrl")} <= {s.get("id") for s in kml.iter(f"{KML}Style")}


def test_text_stays_text_and_a_route_is_cut_at_180(tmp_path):
    name = '<img src=x onerror="1">]]> & \x00'
    route = Marker(name, "route", 10, 179, "unknown", float("nan"), ((10, 179), (12, -179)))
    write_vectors(Result({"name": name}, markers=[route]), tmp_path)
    kml = ElementTree.parse(tmp_path / "zones.kml")
    assert kml.find(f".//{KML}Placemark/{KML}name").text == name.replace("\x00", "\ufffd")
    assert "<" not in kml.find(f".//{KML}SimpleData").text
    (feature,) = json.loads((tmp_path / "zones.geojson").read_bytes())["features"]
    assert feature["properties"]["margin_db"] is None
    assert sorted(feature["geometry"]["coordinates"]) == [[[-180, 11], [-179, 12]], [[179, 10], [180, 11]]]
    assert gpd.read_file(tmp_path / "zones.gpkg", layer="zones").empty


def test_a_very_ragged_outline_is_shared_among_features(make, tmp_path, monkeypatch):
    monkeypatch.setattr(vectors, "FEATURE_POINTS", 400)
    grid = Grid.around(0, 0, 10_000, 500)
    zone = make.zone(np.random.default_rng(3).normal(0.7, 1, grid.shape), grid)
    write_vectors(make.result([zone]), tmp_path)
    pieces = gpd.read_file(tmp_path / "zones.geojson").query("kind == 'exceedance'")
    assert len(pieces) > 2
    assert pieces.union_all().equals(zone_geometry(zone))
