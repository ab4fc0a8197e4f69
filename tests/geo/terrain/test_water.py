"""Sea, lakes and zones, against geography and P.452's definition of coastal land."""

import numpy as np
import pytest

from rfzones.geo.geodesy import forward
from rfzones.geo.terrain import COASTAL, INLAND, SEA, landmask
from rfzones.storage import cache_dir


@pytest.fixture
def level(tmp_path, write_square, terrain):
    """Terrain of one height for half a degree round a place."""

    def make(lat, lon, height_m, **options):
        values = np.full((500, 500), height_m)
        return terrain(write_square(tmp_path / "dem.tif", values, lat - 0.5, lon - 0.5, 1.0, **options))

    return make


@pytest.mark.parametrize(
    ("lat", "lon", "stored_m", "height_m", "zone"),
    [
        pytest.param(31.8, 35.5, -400, -400, INLAND, id="Dead Sea shore"),
        pytest.param(31.5, 35.48, -415, -415, INLAND, id="Dead Sea"),
        pytest.param(36.25, -116.82, -85, -85, INLAND, id="Death Valley"),
        pytest.param(52.31, 4.76, -4, -4, COASTAL, id="Schiphol"),
        pytest.param(52.5, 5.55, -5, -5, COASTAL, id="Flevoland"),
        pytest.param(47.2, 51.9, -24, -24, COASTAL, id="Caspian shore"),
        pytest.param(42.0, 50.5, -28, -28, SEA, id="Caspian"),
        pytest.param(42.0, 50.5, -600, -29, SEA, id="Caspian bed"),
        pytest.param(36.5, -123.5, -3500, 0, SEA, id="Pacific floor"),
        pytest.param(54.5, 3.0, -5, 0, SEA, id="Dogger Bank"),
        pytest.param(43.5, -87.0, 176, 176, SEA, id="Lake Michigan"),
        pytest.param(42.3, -88.0, 250, 250, COASTAL, id="74 m above Lake Michigan"),
        pytest.param(46.45, 6.55, 372, 372, INLAND, id="Lake Geneva"),
        pytest.param(30.0, -40.0, 40, 40, COASTAL, id="an island that the mask lacks"),
    ],
)
def test_heights_and_the_mask_decide_together(level, at, lat, lon, stored_m, height_m, zone):
    assert at(level(lat, lon, stored_m), lat, lon)[:2] == (height_m, zone)


@pytest.mark.parametrize(("height_m", "zone"), [(100, COASTAL), (101, INLAND)])
def test_coastal_land_is_at_most_100_m_high(level, at, height_m, zone):
    assert at(level(44.5, -1.0, height_m), 44.5, -1.0)[1] == zone


def test_coastal_land_reaches_50_km(terrain, at):
    # The coast of the Landes is straight, and runs 8° east of north through 44.2° N, 1.30° W.
    lats, lons, _ = forward(44.2, -1.30, 98, [-4000, 4000, 46_000, 54_000])
    zones = [at(terrain("flat"), lat, lon)[:2] for lat, lon in zip(lats, lons, strict=True)]
    assert zones == [(0, SEA), (0, COASTAL), (0, COASTAL), (0, INLAND)]


@pytest.mark.parametrize("sea_m", [0, -30, np.nan])
def test_the_coast_follows_the_heights(tmp_path, write_square, terrain, at, area, sea_m):
    values = np.full((300, 300), 20.0)
    values[:, :165] = sea_m  # a shore at 1.285° W, which the mask has a little farther west
    coast = terrain(write_square(tmp_path / "dem.tif", values, 44.05, -1.45, 0.3))
    assert at(coast, 44.2, -1.2855)[:2] == (0, SEA)
    assert at(coast, 44.2, -1.2845)[:2] == (20, COASTAL)
    notes = coast.require(*area(44.19, -1.4, 44.21, -1.2)).notes
    assert any("taken as sea" in note for note in notes) == np.isnan(sea_m)


def test_water_needs_no_tile(level, at, area):
    kansas = level(38, -99, 600)
    assert kansas.require(*area(30, -45, 32, -43)).files == ()
    assert at(kansas, 31, -44)[:2] == (0, SEA)
    assert at(kansas, 90, 0)[:2] == (0, SEA)
    assert at(kansas, 42, 50.5)[:2] == (-29, SEA)
    assert np.isnan(kansas.ground_m(46.45, 6.55))  # a small lake's level is unknown


def test_a_damaged_copy_of_the_mask_is_made_again():
    before = landmask._load.__wrapped__()
    (path,) = (cache_dir() / "tables").glob("land-mask-*")
    content = bytearray(path.read_bytes())
    content[100_000:100_100] = bytes(100)
    path.write_bytes(content)
    assert np.array_equal(landmask._load.__wrapped__().run_starts, before.run_starts)
    assert path.read_bytes() != content
