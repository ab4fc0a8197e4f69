import numpy as np
import pytest
import shapely
from PIL import Image

from rfzones import Result
from rfzones.geo.grid import Grid
from rfzones.outputs import palette
from rfzones.outputs.pictures.map_picture import LEFT_PX, write_map
from rfzones.outputs.pictures.view import view_of
from rfzones.outputs.result import Marker


def pixels_of(result, path, colour):
    """How many pixels of the map, without its legend, have this colour."""
    scene = view_of(result)
    write_map(result, scene, path)
    with Image.open(path) as picture:
        pixels = np.asarray(picture)[:, LEFT_PX : LEFT_PX + scene.view.width]
    return int((pixels == palette.rgb(colour)).all(axis=2).sum())


def test_lone_cells_of_a_fine_grid_reach_the_picture_even_in_its_corners(make, tmp_path):
    grid = Grid.around(-30, -130, 12_500, 10)
    margin_db = np.full(grid.shape, 30, dtype=np.float32)
    margin_db[[30, 30, -30, -30], [60, -60, 60, -60]] = -50
    zone = make.zone(margin_db, grid)
    zone.buffer_km = None
    assert 4 <= pixels_of(make.result([zone]), tmp_path / "map.png", palette.SHADES[-1].colour) <= 16


def test_unknown_and_unassessed_cells_take_no_passing_colour(make, tmp_path):
    grid = Grid.around(10, 10, 5000, 100)
    outside = np.arange(grid.size).reshape(grid.shape) < grid.size // 2
    result = make.result([make.zone(np.full(grid.shape, np.nan), grid, outside=outside)])
    assert pixels_of(result, tmp_path / "map.png", palette.STRIPE) > 100_000
    assert pixels_of(result, tmp_path / "map.png", palette.SHADES[palette.PASSING[-1]].colour) == 0


@pytest.mark.parametrize(
    "places",
    [[(0, 0)], [(90, 0), (89, 100)], [(-17, 179.9), (-17, -179.9)], [(50, 0), (-40, 175), (20, -155)]],
)
def test_every_site_is_in_view_anywhere(tmp_path, places):
    markers = [Marker(f"$\\oops{{{i}$ 北", "receiver", *place, "exceeds") for i, place in enumerate(places)]
    result = Result({"name": "$x_$"}, markers=markers, relief_m=lambda lat, lon: np.where(lon > 0, lat, np.nan))
    assert pixels_of(result, tmp_path / "map.png", palette.VERDICTS["exceeds"]) > 100 * len(places)


def test_a_study_area_across_180_gives_a_local_view(make):
    result = make.result([make.disc(-17, 180)])
    result.area = shapely.box(179.95, -17.05, 180, -16.95) | shapely.box(-180, -17.05, -179.95, -16.95)
    view = view_of(result).view
    assert view.width * view.resolution_m < 25_000
