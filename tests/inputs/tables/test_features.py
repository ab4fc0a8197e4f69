import json
import zipfile

import geopandas
import pytest
from shapely import Point

KML = """<?xml version="1.0" encoding="ISO-8859-1"?><kml xmlns="http://www.opengis.net/kml/2.2"><Document>
<Folder><name>North</name><Placemark><name>Zürich</name>
<ExtendedData><Data name="EIRP (dBm)"><value>50</value></Data></ExtendedData>
<Point><altitudeMode>relativeToGround</altitudeMode><coordinates> 8.5, 47.5,30 </coordinates></Point>
</Placemark></Folder><Folder><name>South</name><Placemark><name>B</name>
<Point><coordinates>151,-34,99</coordinates></Point></Placemark></Folder></Document></kml>"""


@pytest.fixture
def frame():
    columns = {"id": ["007", "Zürich"], "eirp_dbm": [31.125, None]}
    return geopandas.GeoDataFrame(columns, geometry=[Point(8.5, 47.5), Point(9, 46)], crs=4326)


@pytest.mark.parametrize("crs", [4326, 32632])
@pytest.mark.parametrize("name", ["s.gpkg", "s.geojson", "s.shp", "s.shp.zip"])
def test_points_come_back_where_they_were_written(frame, sites, tmp_path, name, crs):
    frame.to_crs(crs).to_file(tmp_path / name)
    assert sites(name=name) == [
        pytest.approx({"id": "007", "lat": 47.5, "lon": 8.5, "eirp_dbw": 1.125}, abs=1e-9),
        pytest.approx({"id": "Zürich", "lat": 46, "lon": 9}, abs=1e-9),
    ]


def test_a_shapefile_needs_its_parts(frame, load, refusal, tmp_path):
    frame.to_file(tmp_path / "s.shp")
    assert {path.suffix for path in load(name="s.shp").files} == {".shp", ".shx", ".dbf", ".prj", ".cpg"}
    (tmp_path / "s.prj").unlink()
    assert "`crs`" in refusal(name="s.shp")
    assert load(name="s.shp", crs="EPSG:4326").rows[0].fields.lat == 47.5
    (tmp_path / "s.dbf").unlink()
    assert "s.dbf" in refusal(name="s.shp")


@pytest.mark.parametrize("part", ["s.shp", "s.dbf", "s.shx", "s.gpkg", "s.shp.zip"])
def test_a_file_cut_short_is_refused(frame, refusal, tmp_path, part):
    name = "s.shp" if part in ("s.dbf", "s.shx") else part
    frame.to_file(tmp_path / name)
    content = (tmp_path / part).read_bytes()
    (tmp_path / part).write_bytes(content[: len(content) * 9 // 10])
    assert name in refusal(name=name)


def test_two_layers_of_points_need_a_choice(frame, load, refusal, tmp_path):
    frame.to_file(tmp_path / "s.gpkg", layer="all")
    frame[:1].to_file(tmp_path / "s.gpkg", layer="first")
    assert "`layer`: all, first" in refusal(name="s.gpkg")
    assert len(load(name="s.gpkg", layer="first").rows) == 1


def test_kml_and_kmz_are_read_from_every_folder(sites, tmp_path):
    with zipfile.ZipFile(tmp_path / "s.kmz", "w") as archive:
        archive.writestr("doc.kml", KML.encode("latin-1"))
    expected = [
        {"id": "Zürich", "lat": 47.5, "lon": 8.5, "eirp_dbw": 20, "height_agl_m": 30},
        {"id": "B", "lat": -34, "lon": 151},
    ]
    assert sites(KML.encode("latin-1"), "s.kml") == sites(name="s.kmz") == expected
    assert sites(name="s.kmz", layer="South") == expected[1:]


def point(coordinates):
    return json.dumps({"type": "Feature", "geometry": {"type": "Point", "coordinates": coordinates}})


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("s.kml", KML[:200], "well-formed"),
        ("s.kml", KML.replace("151,-34,99", "151,2,-34,5"), "decimal points"),
        ("s.kml", '<!DOCTYPE k [<!ENTITY a "b">]><kml/>', "entities"),
        ("s.kml", "<kml/>", "no points"),
        ("s.geojson", "{", "line 1"),
        ("s.geojson", "[" * 100_000, "nests too deeply"),
        ("s.geojson", "[]", "not GeoJSON"),
        ("s.geojson", point(["a"]), "feature 1"),
        ("s.geojson", point([37, -122]), "swapped"),
        ("s.gpkg", "id,lat,lon", "not a GeoPackage"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals(refusal, name, content, words):
    assert words in refusal(content, name)
