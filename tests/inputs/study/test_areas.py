"""Expected areas are those of rectangles in degrees, or in an equal-area projection."""

import json

import geopandas
import pyproj
import pytest
import shapely
from shapely import Point, Polygon, box

from rfzones.errors import InputError
from rfzones.inputs.study.areas import read_regions


def regions(tmp_path, geometries, crs=4326, file="a.gpkg", names=None, **options):
    columns = {"NAME": names} if names else {}
    driver = "KML" if file.endswith("kml") else None
    geopandas.GeoDataFrame(columns, geometry=geometries, crs=crs).to_file(tmp_path / file, driver=driver)
    return read_regions(tmp_path / file, **options)


@pytest.mark.parametrize("file", ["a.gpkg", "a.geojson", "a.shp", "a.kml"])
def test_features_of_one_name_make_one_region(tmp_path, file):
    ring = box(0, 0, 4, 4) - box(1, 1, 2, 2)
    found = regions(tmp_path, [ring, box(5, 5, 6, 6), box(8, 8, 9, 9)], file=file, names=["A", "B", "A"])
    assert [(region.name, region.geometry.area) for region in found] == [("A", 16), ("B", 1)]


@pytest.mark.parametrize(
    "shape",
    [
        Polygon([(179, 0), (-179, 0), (-179, 1), (179, 1)]),
        box(179, 0, 181, 1),
        box(179, 0, 180, 1) | box(-180, 0, -179, 1),
    ],
)
def test_a_region_across_180_degrees_is_cut_there(tmp_path, shape):
    [region] = regions(tmp_path, [shape])
    assert region.geometry.equals(box(179, 0, 180, 1) | box(-180, 0, -179, 1))


def test_a_band_round_the_world_stays_whole(tmp_path):
    assert regions(tmp_path, [box(-180, -10, 180, 10)])[0].geometry.area == 7200


@pytest.mark.parametrize(("lat", "lon"), [(-17, 180), (47, 8), (90, 0), (-90, 0)])
def test_a_projected_square_keeps_its_area_anywhere(tmp_path, lat, lon):
    crs = f"+proj=laea +lat_0={lat} +lon_0={lon} +datum=WGS84"
    [region] = regions(tmp_path, [box(-2e5, -2e5, 2e5, 2e5)], crs)
    assert region.geometry.is_valid
    assert region.geometry.intersects(Point(lon, lat))
    area_m2 = pyproj.Geod(ellps="WGS84").geometry_area_perimeter(shapely.orient_polygons(region.geometry))[0]
    assert area_m2 == pytest.approx(16e10, rel=1e-5)


def test_a_bow_tie_keeps_both_halves(tmp_path):
    [region] = regions(tmp_path, [Polygon([(0, 0), (2, 2), (2, 0), (0, 2)])])
    assert (region.geometry.is_valid, region.geometry.area) == (True, 2)


def test_refusals(tmp_path):
    with pytest.raises(InputError, match="no polygons"):
        regions(tmp_path, [Point(0, 0)])
    with pytest.raises(InputError, match='no column "title"'):
        regions(tmp_path, [box(0, 0, 1, 1)], names=["A"], name_column="title")
    (tmp_path / "a.json").write_text(json.dumps(box(37, -123, 38, -122).__geo_interface__))
    with pytest.raises(InputError, match="not longitude and latitude"):
        read_regions(tmp_path / "a.json")


def test_the_fcc_radar_zones_surround_their_sites(reference_data):
    zones = read_regions(reference_data / "registers/fcc_3650_3700_radar_sites.kml")
    assert [zone.name for zone in zones] == ["St. Inigoes MD zone", "Pascagoula MS zone", "Pensacola FL zone"]
    assert zones[0].geometry.contains(Point(-76.383333, 38.166667))
