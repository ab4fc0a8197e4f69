"""Lattices round the globe. Expected heights are a closed form of position."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from affine import Affine
from hypothesis import given
from hypothesis import strategies as st

from rfzones.geo.geodesy import earth_centred_m, forward, local_axes
from rfzones.geo.terrain import Terrain, TerrainSpec, open_terrain
from rfzones.geo.terrain.spec import INLAND


def slope_at(lat, lon):
    """A plane that is 1000 m high at a place, and rises by 2 % eastwards and 3 % northwards."""
    east, north, _ = local_axes(lat, lon)
    uphill = 0.02 * east + 0.03 * north
    return lambda lats, lons: (
        1000 + np.tensordot(uphill, earth_centred_m(lats, lons), 1) - uphill @ earth_centred_m(lat, lon)
    )


def disc(lat, lon, radius_m):
    random = np.random.default_rng(2)
    return forward(lat, lon, random.uniform(0, 360, 400), random.uniform(0, radius_m, 400))[:2]


@pytest.mark.parametrize(
    ("lat", "lon", "crs", "step", "rotation_deg"),
    [
        (51.5, 0.0, "EPSG:4326", 0.001, 0),
        (0.0, 0.0, "EPSG:4326", 0.001, 0),
        (-16.8, 179.99, "EPSG:4326", 0.001, 0),
        (66.5, -179.99, "EPSG:4326", 0.001, 0),
        (38.0, 261.0, "EPSG:4326", 0.001, 0),
        (-16.8, 180.0, "EPSG:32760", 60, 0),
        (-33.9, 151.0, "EPSG:4283", 0.001, 0),
        (36.0, 138.0, "EPSG:4301", 0.001, 0),  # Tokyo datum, 450 m from WGS 84
        (47.0, 8.0, "EPSG:2056", 60, 25),
        (52.5, -1.5, "EPSG:27700", 60, 0),
        (-43.5, 171.0, "EPSG:2193", 60, 0),  # northing first
        (60.0, 15.0, "EPSG:3857", 120, 0),
        (-89.99, 40.0, "EPSG:3031", 60, 0),
        (82.0, -40.0, "EPSG:3413", 60, 0),
    ],
)
def test_one_scene_moved_round_the_globe(tmp_path, write_scene, terrain, along, lat, lon, crs, step, rotation_deg):
    slope = slope_at(lat, lon)
    scene = terrain(write_scene(tmp_path / "dem.tif", slope, lat, lon, crs, step, 200, rotation_deg))
    lats, lons = disc(lat, lon, 4000)
    assert along(scene, (lat, lon), lats, lons) == pytest.approx(slope(lats, lons), abs=0.01)
    assert scene.ground_m(lats, lons) == pytest.approx(slope(lats, lons), abs=0.01)
    assert scene.relief_m(lats, lons) == pytest.approx(slope(lats, lons), abs=0.01)
    assert scene.require(lats, lons).notes == ()


def test_tiles_join_across_the_antimeridian(tmp_path, write_scene, terrain, along):
    slope = slope_at(-16.8, 180)
    for lon in 179.95, -179.95:
        write_scene(tmp_path / f"{lon}.tif", slope, -16.8, lon, "EPSG:4326", 0.001, 100)
    lats, lons = disc(-16.8, 180, 1000)
    for site in (-16.8, 179.99), (-16.8, -179.99):
        assert along(terrain(tmp_path), site, lats, lons) == pytest.approx(slope(lats, lons), abs=0.01)


def test_paths_cross_the_pole_on_a_raster_in_degrees(tmp_path, write_raster, terrain, along):
    slope = slope_at(-90, 0)
    lons, lats = np.meshgrid(np.arange(-180, 180, 0.25), np.linspace(-89.8, -90, 101))
    transform = Affine(0.25, 0, -180.125, 0, -0.002, -89.799)
    pole = terrain(write_raster(tmp_path / "dem.tif", slope(lats, lons).astype("float32"), transform))
    lats, lons, _ = forward(-89.95, 30, 180, np.linspace(0, 12_000, 200))
    assert along(pole, (-89.95, 30), lats, lons) == pytest.approx(slope(lats, lons), abs=0.01)


def test_the_finer_raster_wins_from_either_side(tmp_path, write_scene, terrain, along):
    slope = slope_at(38, -99)
    write_scene(tmp_path / "a.tif", slope, 38, -99, "EPSG:4326", 0.002, 100)
    write_scene(tmp_path / "b.tif", lambda *at: slope(*at) + 50, 38, -99, "EPSG:32614", 30, 100)
    lats, lons = np.array([38.001, 38.05]), np.array([-99.002, -99.04])
    for site in zip(lats, lons, strict=True):
        assert along(terrain(tmp_path), site, lats, lons) == pytest.approx(np.add(slope(lats, lons), [50, 0]), abs=0.01)
    assert terrain(tmp_path).resolution_m == pytest.approx(30, rel=0.001)
    assert np.isfinite(along(terrain(tmp_path), (38, -99), *disc(38, -99, 3000))).all()


def test_lidar_is_thinned_to_half_the_step(tmp_path, write_scene, terrain):
    slope = slope_at(38, -99)
    lidar = terrain(write_scene(tmp_path / "dem.tif", slope, 38, -99, "EPSG:32614", 1, 400), step_m=20)
    _, rows = lidar.sheet(38, -99).pixels(*forward(38, -99, 180, [0, 100])[:2])
    assert np.diff(rows) == pytest.approx(10, abs=0.01)
    lats, lons = disc(38, -99, 150)
    assert lidar.ground_m(lats, lons) == pytest.approx(slope(lats, lons), abs=0.01)


@given(st.floats(-90, 90), st.floats(-180, 180), st.floats(0, 360))
def test_pixels_are_smooth_along_any_path(lat, lon, azimuth_deg):
    sheet = open_terrain(TerrainSpec("flat")).sheet(lat, lon)
    pixels = np.array(sheet.pixels(*forward(lat, lon, azimuth_deg, np.arange(0, 500_000, 2000))[:2]))
    assert np.abs(np.diff(pixels, 2)).max() < 0.1


def test_windows_agree_in_any_order_and_thread(tmp_path, write_square):
    random = np.random.default_rng(3)
    values = random.uniform(400, 900, (600, 600))
    values[random.random(values.shape) < 0.01] = values[245:270, 240:275] = np.nan
    spec = TerrainSpec(str(write_square(tmp_path / "dem.tif", values, size_deg=0.5)))
    whole = Terrain(spec).sheet(38.2, -98.8).window(-100, -100, 899, 899)
    sheet = Terrain(spec).sheet(38.2, -98.8)
    corners = random.integers(-100, 600, (30, 2))
    with ThreadPoolExecutor(4) as pool:
        parts = list(pool.map(lambda corner: sheet.window(*corner, *corner + 199), corners))
    for part in parts:
        place = np.s_[part.row0 + 100 : part.row0 + 300, part.column0 + 100 : part.column0 + 300]
        assert np.array_equal(part.height_m, whole.height_m[place], equal_nan=True)
        assert np.array_equal(part.zone, whole.zone[place])
        assert part.height_m.dtype == np.float32 and part.height_m.flags.carray
    assert len({part.key for part in parts}) == len(parts)


def test_the_key_follows_content_and_place(tmp_path, write_square, terrain):
    def key(name, values, **options):
        path = write_square(tmp_path / name, values, **options)
        return terrain(path).sheet(38.05, -98.95).window(0, 0, 99, 99).key

    values = np.full((100, 100), 500.0)
    first = key("a.tif", values)
    assert key("b.tif", values) == first
    assert key("c.tif", values, west=-99.01) != first
    values[50, 50] += 0.1
    assert key("a.tif", values) != first


def test_writing_to_a_window_leaves_the_terrain_alone(terrain):
    sheet = terrain("flat").sheet(0, 0)
    sheet.window(0, 0, 255, 255).samples[:] = 9
    assert not sheet.window(0, 0, 255, 255).height_m.any()


def test_a_sample_holds_its_zone_and_its_height_to_two_millimetres(tmp_path, write_square, terrain):
    values = np.random.default_rng(5).uniform(400, 8000, (100, 100)).astype(np.float32)
    values[:50] = values[:50].round()
    surface = terrain(write_square(tmp_path / "dem.tif", values)).sheet(38.05, -98.95).window(0, 0, 99, 99)
    assert np.array_equal(surface.height_m[:50], values[:50]) and (surface.zone == INLAND).all()
    assert np.abs(surface.height_m - values).max() < 0.002
