import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rfzones.geo.geodesy import (
    WGS84,
    earth_centred_m,
    forward,
    forward_by_chord,
    inverse,
    lattice_places,
    plane_by_chord,
    polar,
)
from rfzones.geo.grid import Grid

offsets, sizes = st.integers(-25, 25), st.integers(1, 30)


@settings(max_examples=200)
@given(offsets, offsets, sizes, sizes, st.integers(2, 300))
def test_sectors_and_tiles_hold_each_cell_once(west, north, width, height, part):
    grid = Grid(10, 20, "aeqd", 100, west, north, width, height)
    for parts in (grid.sectors(part), grid.tiles(part % 40 + 1)):
        assert np.array_equal(np.sort(np.concatenate([each.cells() for each in parts])), np.arange(grid.size))


@pytest.mark.parametrize("place", [(37.5, -122), (-34, 179.99), (89.9, 0)])
def test_a_local_grid_measures_geodesics(place):
    grid = Grid.around(*place, 300_000, 20_000)
    x_m, y_m = grid.centres_m(np.arange(grid.size))
    assert inverse(*place, *grid.unproject(x_m, y_m))[0] == pytest.approx(np.hypot(x_m, y_m), abs=1e-3)
    assert grid.transform * (15.5, 15.5) == (0, 0)


def test_area_is_that_of_the_geodesic_outline():
    grid = Grid.around(50, 10, 1_000_000, 20_000)
    side = np.linspace(-1, 1, 400) * grid.bounds_m[2]
    edge = np.full(400, grid.bounds_m[2])
    lat, lon = grid.unproject(np.concatenate([side, edge, -side, -edge]), np.concatenate([-edge, side, edge, -side]))
    assert grid.area_km2(np.arange(grid.size)) == pytest.approx(
        WGS84.polygon_area_perimeter(lon, lat)[0] / 1e6, rel=1e-4
    )


@pytest.mark.parametrize("lat", [0, 45, -70, 89.5])
def test_the_chord_method_against_karney(lat):
    random = np.random.default_rng(1)
    azimuth_deg, distance_m = random.uniform(0.01, 359.99, 2000), random.uniform(100, 1e6, 2000)
    found_m, found_deg = polar(
        *plane_by_chord(lat, 179, earth_centred_m(*forward(lat, 179, azimuth_deg, distance_m)[:2]))
    )
    assert found_m == pytest.approx(distance_m, rel=2e-6)
    assert found_deg == pytest.approx(azimuth_deg, abs=0.001)


def test_a_small_grid_far_from_its_origin_has_few_sectors():
    assert len(Grid(42, -100, "aeqd", 10, -40, -22_000, 86, 111).sectors(40_000)) < 10


@pytest.mark.parametrize(("lat", "lon"), [(37, -122), (0, 179.9), (-72, 3), (89.5, 0)])
def test_quick_places_agree_with_exact_geodesics(lat, lon):
    """Against Karney's, as PROJ computes them."""
    random = np.random.default_rng(17)
    east, north = random.integers(-210, 210, (2, 500))
    azimuth_deg, spacings = np.degrees(np.arctan2(east, north)), np.hypot(east, north)
    for spacing_m in (1000, 4000, 20_000):
        exact = forward(lat, lon, azimuth_deg, spacings * spacing_m)[:2]
        found = lattice_places(lat, lon, east, north, spacing_m)
        assert inverse(*found, *exact)[0].max() < 1e-4
        assert np.abs(found[1]).max() <= 180
    distance_m = np.outer(spacings, [0, 500, 1000]).ravel()
    exact = forward(lat, lon, azimuth_deg.repeat(3), distance_m)[:2]
    assert inverse(*forward_by_chord(lat, lon, azimuth_deg, np.full(500, 3), distance_m), *exact)[0].max() < 0.5
