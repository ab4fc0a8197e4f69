"""The oracle is the mask itself: a point is inside the outline exactly when its cell is chosen."""

import math

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from rfzones.geo.geodesy import forward
from rfzones.geo.grid import Grid
from rfzones.outputs.gis.polygons import area_km2, cells_geometry, circle_geometry, merged_geometry, zone_geometry
from rfzones.outputs.result import CellState

PLACES = [
    (37.5, -122), (51.48, 0), (-16.8, 179.99), (0, 180), (65, -180), (-45, 170), (90, 0), (-90, 139),
    (89.98, 30), (-89.97, -179), (89.9, 180),
]  # fmt: skip


def assert_covers_exactly(grid, chosen):
    geometry = cells_geometry(grid, chosen)
    assert geometry.geom_type == "MultiPolygon"
    assert geometry.is_valid, shapely.is_valid_reason(geometry)
    assert (np.abs(shapely.get_coordinates(geometry)) <= (180, 90)).all()
    assert all(polygon.exterior.is_ccw for polygon in geometry.geoms)
    x_m, y_m = grid.centres_m(np.arange(grid.size))
    for east, north in ((0, 0), (0.48, 0.48), (-0.48, 0.1), (0.1, -0.48), (-0.2, 0.48)):
        lat, lon = grid.unproject(x_m + east * grid.resolution_m, y_m + north * grid.resolution_m)
        assert (shapely.intersects_xy(geometry, np.clip(lon, -180, 180), lat) == chosen.ravel()).all()
    assert area_km2(geometry) == pytest.approx(grid.area_km2(np.flatnonzero(chosen)), rel=2e-3)


@pytest.mark.parametrize(("lat", "lon"), PLACES)
@pytest.mark.parametrize("share", [0.3, 0.62, 0.95, 1])
def test_outline_covers_exactly_the_cells_anywhere(lat, lon, share):
    grid = Grid.around(lat, lon, 7000, 500)
    assert_covers_exactly(grid, np.random.default_rng(1).random(grid.shape) < share)


@given(
    st.sampled_from([1, -1]), st.floats(89.9, 90), st.floats(-180, 180), st.sampled_from(["aeqd", "laea"]),
    st.floats(0.3, 0.9), st.integers(0, 1000),
)  # fmt: skip
def test_outline_near_a_pole(sign, lat, lon, projection, share, seed):
    grid = Grid(sign * round(lat, 4), lon, projection, 1000, -6, 7, 12, 15)
    assert_covers_exactly(grid, np.random.default_rng(seed).random(grid.shape) < share)


def test_ring_round_the_pole_leaves_it_out():
    grid = Grid.around(90, 0, 10_000, 500)
    distance_m = np.hypot(*grid.centres_m(np.arange(grid.size))).reshape(grid.shape)
    assert_covers_exactly(grid, (distance_m > 3000) & (distance_m < 8000))


def test_long_edges_follow_the_grid():
    grid = Grid(70, 20, "laea", 2000, -100, 100, 201, 201)
    chosen = np.zeros(grid.shape, dtype=bool)
    chosen[10:190, 5:195] = True
    assert_covers_exactly(grid, chosen)


@pytest.mark.parametrize(("lat", "lon"), PLACES)
def test_circle_is_geodesic(lat, lon):
    circle = circle_geometry(lat, lon, 60)
    assert circle.is_valid
    for distance_m, inside in ((59_999, True), (60_010, False)):
        to_lat, to_lon, _ = forward(lat, lon, np.arange(0.25, 360, 0.5), distance_m)
        assert (shapely.intersects_xy(circle, to_lon, to_lat) == inside).all()
    assert area_km2(circle) == pytest.approx(math.pi * 60**2, rel=2e-4)


def test_area_of_the_whole_ellipsoid():
    """The surface of WGS 84 is 510,065,621.7 km²."""
    assert area_km2(shapely.box(-180, -90, 180, 90)) == pytest.approx(510_065_621.7, rel=1e-9)
    assert area_km2(shapely.MultiPolygon()) == 0


def test_merged_area_counts_an_overlap_once(make):
    """Two discs whose centres are a radius apart cover (4π/3 + √3/2) r²; a third stands alone."""
    lat, lon, _ = forward(10, 179.98, 90, 5000)
    places = [(10, 179.98), (lat[0], lon[0]), (40, 0)]
    zones = [make.disc(*place, resolution_m=50) for place in places]
    merged = merged_geometry(zones)
    assert merged.is_valid
    assert area_km2(merged) == pytest.approx(25 * (4 * math.pi / 3 + math.sqrt(3) / 2 + math.pi), rel=2e-3)
    assert merged_geometry(zones) is merged
    assert merged_geometry(zones[:2]).area < merged.area
    assert merged_geometry([]).is_empty


def test_each_state_is_traced_once(make):
    zone = make.disc()
    assert zone_geometry(zone) is zone_geometry(zone)
    assert area_km2(zone_geometry(zone, CellState.UNKNOWN)) == pytest.approx(16, rel=1e-4)
    assert zone_geometry(zone, CellState.OUTSIDE).is_empty
