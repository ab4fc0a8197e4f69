"""The coarse terrain beyond a map, and the allowance for the summits that the built-in heights lack."""

import pickle

import numpy as np
import pytest

from rfzones.geo.terrain import INLAND, SEA, p1511

KANSAS = -99.0, 38.0, -98.9, 38.1


def ramp_m(lats, lons):
    return 900 + 1000 * (lats - 38) + 500 * (lons + 99)


@pytest.mark.parametrize(
    ("crs", "step", "size"), [("EPSG:4326", 1 / 1200, 200), ("EPSG:32614", 20, 800), ("EPSG:32614", 800, 20)]
)
def test_own_heights_within_the_files_and_built_in_ones_beyond(
    tmp_path, write_scene, terrain, along, area, crs, step, size
):
    own = terrain(write_scene(tmp_path / "ramp.tif", ramp_m, 38.05, -98.95, crs, step, size))
    around = own.surroundings(KANSAS)
    assert pickle.loads(pickle.dumps(around)) is around
    assert 400 < around.sheet(38.05, -98.95).lattice.spacing_m < 500
    inside, beyond = area(38.0, -99.0, 38.1, -98.9), area(38.2, -101, 40, -97)
    # A sample may come from 100 m away, on a slope of 1 in 100.
    assert along(around, (38.05, -98.95), *inside) == pytest.approx(ramp_m(*inside), abs=1)
    assert along(around, (38.05, -98.95), *beyond) == pytest.approx(p1511.height_m(*beyond), abs=0.01)
    assert own.covers(*inside).all() and not own.covers(*beyond).any()
    assert not own.summit_allowance_m(*inside).any() and own.summit_allowance_m(*beyond).all()
    assert around.require(*beyond).notes == ()


def test_no_data_in_a_file_takes_the_built_in_heights_and_their_allowance(tmp_path, write_square, terrain, at):
    values = np.full((120, 120), 900.0)
    values[:, 60:] = np.nan
    clutter = write_square(tmp_path / "trees.tif", np.full((10, 10), 15))
    own = terrain(write_square(tmp_path / "half.tif", values), clutter=clutter)
    around = own.surroundings(KANSAS)
    assert at(around, 38.05, -98.975) == (900, INLAND, None)
    assert at(around, 30, -40) == (0, SEA, None)
    assert around.ground_m(38.05, -98.92) == pytest.approx(terrain("builtin").ground_m(38.05, -98.92), abs=0.01)
    assert (own.summit_allowance_m(38.05, [-98.975, -98.92]) > 0).tolist() == [False, True]


def test_a_turned_raster_does_not_cover_the_corners_of_its_box(tmp_path, write_scene, terrain):
    own = terrain(write_scene(tmp_path / "t.tif", ramp_m, 38, -99, "EPSG:32614", 100, 100, rotation_deg=45))
    assert own.covers([38.05, 38.05], [-99, -98.94]).tolist() == [True, False]


@pytest.mark.parametrize("world", ["builtin", "flat"])
def test_a_study_on_world_heights_is_its_own_surroundings(tmp_path, write_square, terrain, world):
    assert terrain(world).surroundings(KANSAS) is terrain(world)
    assert not terrain(world).covers(38, -99) and terrain(world).summit_allowance_m(46, 7) == 0
    filled = terrain(write_square(tmp_path / "own.tif", np.full((10, 10), 600)), fill=world)
    assert filled.summit_allowance_m(46, 7) == 0
    assert filled.surroundings(KANSAS).ground_m(46, 7) == pytest.approx(terrain(world).ground_m(46, 7))


# Places and heights as commonly published, to the nearest few metres.
SUMMITS = {
    "Teide": (28.2724, -16.6425, 3715),
    "Mont Blanc": (45.8326, 6.8652, 4806),
    "Mauna Kea": (19.8207, -155.4681, 4207),
    "Shasta": (41.4092, -122.1949, 4322),
    "Etna": (37.751, 14.9934, 3357),
    "Gibraltar": (36.1245, -5.3432, 426),
    "Stromboli": (38.789, 15.213, 924),
}


@pytest.mark.parametrize("name", SUMMITS)
def test_the_allowance_reaches_known_summits(terrain, name):
    lat, lon, summit_m = SUMMITS[name]
    lats, lons = lat + np.array([0, 0.03, -0.03, 0, 0]), lon + np.array([0, 0, 0, 0.03, -0.03])
    reach_m = terrain("builtin").ground_m(lats, lons) + terrain("copernicus").summit_allowance_m(lats, lons)
    assert reach_m.min() >= summit_m


def test_the_allowance_is_small_on_plains_and_none_at_sea(terrain):
    allowance_m = terrain("copernicus").summit_allowance_m
    assert allowance_m([27, 52.5, 38], [-81, 5.5, -99]).max() < 200  # Florida, Flevoland, Kansas
    assert not allowance_m([30, 0, 0, 90, 47.7], [-40, 179.99, -179.99, 0, -87.5]).any()
    assert allowance_m([-16.85, -90], [179.99, 0]).all()  # Taveuni, and the South Pole
