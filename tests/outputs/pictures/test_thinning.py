import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rfzones.geo.grid import Grid
from rfzones.outputs import palette
from rfzones.outputs.pictures.thinning import shades_in_view, worst_cells
from rfzones.outputs.pictures.view import cell_position


@given(st.integers(0, 1000), st.floats(60, 3000), st.sampled_from([(40, 10), (70, 179.9), (-89.5, 0)]))
def test_a_lone_exceeding_cell_shows_where_it_is(make, seed, pixel_m, place):
    grid = Grid.around(*place, 12_000, 100)
    cell = np.random.default_rng(seed).integers(grid.size)
    margin_db = np.full(grid.shape, 30.0)
    margin_db.flat[cell] = -0.01
    view = Grid.around(place[0] + 0.05, place[1] + 0.2, 45_000, pixel_m)
    found = np.argwhere(shades_in_view([make.zone(margin_db, grid)], view) > palette.UNKNOWN) + 0.5
    column, row = cell_position(view, *grid.unproject(*grid.centres_m(cell)))
    assert len(found)
    assert np.hypot(*(found - (row, column)).T).max() < 1.5


@pytest.mark.parametrize("order", [1, -1])
def test_one_zone_passing_never_covers_another_failing(make, order):
    zones = [make.disc(), make.zone(np.full((81, 81), 50), make.disc().grid)][::order]
    picture = shades_in_view(zones, Grid.around(37.5, -122, 12_000, 250))
    assert picture[48, 48] == palette.EXCEEDING[-1]
    assert picture[10, 10] == palette.UNKNOWN
    assert picture[0, 0] == palette.NOT_ASSESSED


def test_a_block_keeps_all_the_values_of_its_worst_cell(make):
    grid = Grid(0, 0, "laea", 100, 0, 0, 10, 7)
    margin_db = np.random.default_rng(2).normal(5, 10, grid.shape).astype(np.float32)
    _, values = worst_cells(make.zone(margin_db, grid), 3, ["margin_db", "loss_db"])
    least_db = [[margin_db[r : r + 3, c : c + 3].min() for c in range(0, 10, 3)] for r in range(0, 7, 3)]
    np.testing.assert_array_equal(values["margin_db"], least_db)
    np.testing.assert_array_equal(values["loss_db"], values["margin_db"] + 130)


def test_headroom_colours_a_map_and_margin_one_without_it(make):
    grid = Grid(0, 0, "laea", 100, 0, 0, 4, 1)
    zone = make.zone([[8, -3.87, -3.87, -3.87]], grid)  # a pulse just under saturation, and three above it

    def labels():
        return [palette.SHADES[index].label for index in worst_cells(zone, 1, [])[0][0]]

    assert labels() == ["3 to 10", "−10 to −3", "−10 to −3", "−10 to −3"]
    zone.rasters["headroom_db"] = np.array([[1, -1, -30, np.nan]])  # in the last, no power passes
    assert labels() == ["0 to 3", "−3 to 0", "−40 to −20", "below −40"]
