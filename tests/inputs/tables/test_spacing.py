"""Lines as sites. Distances are checked with pyproj's geodesics."""

import json
import math

import geopandas
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Geod
from shapely import LineString, MultiLineString, Point, Polygon, box
from shapely.geometry import mapping

from rfzones.inputs.tables.spacing import along

GEOD = Geod(ellps="WGS84")
DEGREE_M = 6378137 * math.pi / 180  # along the equator
GLIDE = LineString([(10, 0, 100), (10 + 4000 / DEGREE_M, 0, 300)])


def geojson(*geometries, **properties):
    features = [{"type": "Feature", "properties": properties, "geometry": mapping(each)} for each in geometries]
    return json.dumps({"type": "FeatureCollection", "features": features})


def gaps_m(sites):
    return GEOD.line_lengths([each["lon"] for each in sites], [each["lat"] for each in sites])


@given(st.floats(-180, 180), st.floats(-89, 89), st.floats(0, 360), st.floats(1.01, 40))
def test_points_lie_on_the_geodesic_at_the_spacing_anywhere(lon, lat, azimuth_deg, steps):
    end = GEOD.fwd(lon, lat, azimuth_deg, steps * 20_000)[:2]
    points = along(np.array([(lon, lat, 0), (*end, 0)]), 20_000, 100)
    lengths_m = GEOD.line_lengths(points[:, 0], points[:, 1])
    assert lengths_m[:-1] == pytest.approx(20_000, abs=1e-3)
    assert 0 < lengths_m[-1] <= 20_000.02
    assert sum(lengths_m) == pytest.approx(steps * 20_000, abs=1e-2)


def test_a_line_across_180_degrees_goes_the_short_way_whether_split_or_not(sites):
    whole = sites(geojson(LineString([(179, 0), (-179, 0)]), name="B"), "b.geojson", spacing_m=DEGREE_M / 2)
    assert [each["id"] for each in whole] == ["B-1", "B-2", "B-3", "B-4", "B-5"]
    assert [each["lon"] % 360 for each in whole] == pytest.approx([179, 179.5, 180, 180.5, 181])
    split = MultiLineString([[(179, 0), (180, 0)], [(-180, 0), (-179, 0)]])
    halves = sites(geojson(split, name="B"), "b.geojson", spacing_m=DEGREE_M / 2)
    assert [each["lon"] % 360 for each in halves] == pytest.approx([179, 179.5, 180, 180.5, 181])


def test_an_outline_and_its_hole_are_each_walked_once(sites):
    rings = [box(8, 47, 8.1, 47.1).exterior, box(8.04, 47.04, 8.06, 47.06).exterior]
    found = sites(geojson(Polygon(rings[0], rings[1:]), Point(9, 47)), "a.geojson", spacing_m=1000)
    count = sum(math.ceil(GEOD.geometry_length(each) / 1000) for each in rings)
    assert [each["id"] for each in found] == [*(f"a-1-{n + 1}" for n in range(count)), "a-2"]


def test_a_projected_layer_is_spaced_on_the_ground_and_bounds_keep_the_ids(sites, tmp_path):
    line = geopandas.GeoDataFrame({"id": ["B"]}, geometry=[LineString([(10, 60), (10, 60.1)])], crs=4326)
    line.to_crs(3857).to_file(tmp_path / "b.gpkg", layer="border")  # whose metres are half a metre there
    line.set_geometry([Point(1, 1)]).to_file(tmp_path / "b.gpkg", layer="towns")
    found = sites(name="b.gpkg", spacing_m=2000)
    assert gaps_m(found)[:-1] == pytest.approx([2000] * 5)
    assert (found[0]["lat"], found[-1]["lat"]) == pytest.approx((60, 60.1))
    assert sites(name="b.gpkg", spacing_m=2000, bounds=[9, 60.05, 11, 61]) == found[3:]


def test_heights_follow_an_approach_path(sites, load, refusal):
    path = geojson(GLIDE)
    in_feet = sites(path, "p.geojson", spacing_m=1000, columns={"height_amsl_ft": "z"})
    assert [each["height_amsl_m"] / 0.3048 for each in in_feet] == pytest.approx([100, 150, 200, 250, 300])
    corners = " ".join(",".join(map(str, each)) for each in GLIDE.coords)
    kml = f"<kml><Placemark><LineString><altitudeMode>absolute</altitudeMode><coordinates>{corners}</coordinates>"
    found = sites(kml + "</LineString></Placemark></kml>", "p.kml", spacing_m=1000)
    assert [each["height_amsl_m"] for each in found] == pytest.approx([100, 150, 200, 250, 300])
    assert "height_amsl_m: z" in refusal(path, "p.geojson", spacing_m=1000)
    assert "z varies" in " ".join(load(path, "p.geojson", spacing_m=1000, defaults={"height_agl_m": 5}).warnings)


def test_refusals(refusal, load):
    line = LineString([(8, 47), (18, 47)])
    assert "`spacing_m`" in refusal(geojson(line), "b.geojson")
    assert "`spacing_m`" in load(geojson(line, Point(8, 47)), "b.geojson").warnings[0]
    assert "Widen it" in refusal(geojson(line), "b.geojson", spacing_m=0.1)
    assert "needs lines" in refusal("id,lat,lon\nA,1,2", spacing_m=100)
    assert "swapped" in refusal(geojson(LineString([(37, -80), (37, -122)])), "b.geojson", spacing_m=100)
    assert refusal(geojson(line, gain_dbi=500), "b.geojson", spacing_m=1e5).count("gain_dbi") == 1
