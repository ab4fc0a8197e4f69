import numpy as np
import pytest
import shapely

from rfzones import Result
from rfzones.outputs.pictures.view import LEVEL, SEA, view_of
from rfzones.outputs.result import Marker

BAY = [Marker("A", "receiver", 37.5, -122.6), Marker("B", "emitter", 38, -122)]


@pytest.mark.parametrize("waves_per_deg", [20, 600], ids=["coarse", "fine"])
def test_slopes_that_face_north_west_are_lit(waves_per_deg):
    """A ridge runs north to south through the middle, with ripples on its flanks."""

    def ridge_m(lat, lon):
        return 4000 * (1 - np.abs(lon + 122.3)) + 2000 * np.sin(lon * waves_per_deg) / waves_per_deg

    ground = view_of(Result({}, markers=BAY, relief_m=ridge_m)).ground
    assert ground[:, :250].min() > LEVEL > ground[:, -250:].max() > SEA


@pytest.mark.parametrize(("step_deg", "uses_world_coast"), [(0.001, False), (0.05, True)])
def test_the_finer_coast_is_drawn(step_deg, uses_world_coast):
    def shore_m(lat, lon):
        return np.where(lat // step_deg + lon // step_deg > -84.5 / step_deg, 10.0, np.nan)

    assert bool(view_of(Result({}, markers=BAY, relief_m=shore_m)).coasts) == uses_world_coast


def test_open_sea_has_no_shading():
    scene = view_of(Result({}, markers=BAY, relief_m=lambda lat, lon: np.full(lat.shape, np.nan)))
    assert (scene.ground == SEA).all()
    assert scene.coasts


def test_inland_the_end_of_the_terrain_is_not_sea():
    sites = [Marker("A", "receiver", 23, 10), Marker("B", "emitter", 23.1, 10.1)]  # in the Sahara
    scene = view_of(Result({}, markers=sites, relief_m=lambda lat, lon: np.where(lon < 10.05, 900.0, np.nan)))
    assert (scene.ground == LEVEL).all()


def test_a_view_has_its_towns_and_the_regions_in_it():
    regions = {"Bay": shapely.box(-122.3, 30, -100, 37.8), "Far": shapely.box(0, 0, 1, 1)}
    scene = view_of(Result({}, markers=BAY, regions=regions))
    assert scene.towns[0].name in ("San Francisco", "San Jose") and "GeoNames" in scene.credits[-1]
    ((name, lat, lon),) = scene.region_names
    assert name == "Bay" and 37.4 < lat < 37.8 and -122.3 < lon < -121.8
    lat, lon = np.concatenate([np.array(line) for line in scene.regions], axis=1)
    assert (np.isclose(lat, 37.8) | np.isclose(lon, -122.3)).all()  # its own outline, and not the view's
