"""Cells against geodesics, and against terrain that is a tilted plane."""

import numpy as np
import pytest

from rfzones.engine.maps.cells import Cells, as_rasters
from rfzones.geo.geodesy import inverse
from rfzones.geo.grid import Grid


@pytest.mark.parametrize(("projection", "shift_deg"), [("aeqd", 0), ("aeqd", 0.2), ("laea", 0.2)])
def test_centres_and_corners_lie_where_the_geodesics_say(exclusion, open_space, receiver, radar, projection, shift_deg):
    scenario = exclusion(open_space, receiver, radar)
    site, grid = scenario.receiver.position, Grid(47.45 + shift_deg, 8.56 + shift_deg, projection, 500, -3, 4, 7, 3)
    cells, chosen = Cells(scenario.env, grid, np.arange(1, 21), scenario.mobile), np.arange(0, 20, 3)
    x_m, y_m = grid.centres_m(chosen + 1)
    centres = inverse(site.lat, site.lon, *grid.unproject(x_m, y_m))
    corners = inverse(site.lat, site.lon, *grid.unproject(x_m + 250, y_m - 250))
    assert np.allclose(cells.centres(site, chosen), centres, rtol=0, atol=0.02)
    assert np.allclose(cells.squares(site, chosen).at(0.5, -0.5), corners, rtol=0, atol=0.05)


@pytest.mark.parametrize(("cell_m", "spread_m"), [(100, 1.8), (1000, 15)])
def test_a_cell_knows_its_lowest_and_highest_ground(
    exclusion, hills, station, radar, made_up_terrain, cell_m, spread_m
):
    """A small one takes 0.6 of the step to its neighbours."""
    terrain = made_up_terrain(station, 4, lambda east_km, north_km: 500 + 20 * east_km - 10 * north_km)
    scenario, grid = exclusion(hills, station, radar, terrain=terrain), Grid.around(36.59, -84.25, cell_m, cell_m)
    x_m, y_m = grid.centres_m(np.array([0, 4, 8]))
    lowest_m, highest_m = np.array(Cells(scenario.env, grid, np.arange(9), scenario.mobile).relief_m)[:, [0, 4, 8]]
    assert lowest_m == pytest.approx(500 + x_m / 50 - y_m / 100 - spread_m, abs=0.1)
    assert highest_m == pytest.approx(500 + x_m / 50 - y_m / 100 + spread_m, abs=0.1)


def test_steps_to_the_eight_neighbours():
    """By a search of each 3 × 3 block. A slope goes on past the edge."""
    cells = Cells(None, Grid(0, 0, "aeqd", 100, 0, 0, 9, 8), np.arange(72), None)
    chosen = np.arange(72).reshape(8, 9)[2:, 3:].ravel()
    level_db = np.random.default_rng(0).normal(0, 5, (6, 6))
    up_db, down_db = np.reshape(cells.steps(chosen, level_db.ravel()), (2, 6, 6))[:, 1:-1, 1:-1]
    blocks = np.lib.stride_tricks.sliding_window_view(level_db, (3, 3)) - level_db[1:-1, 1:-1, None, None]
    assert np.allclose([up_db, down_db], [blocks.max(axis=(2, 3)), -blocks.min(axis=(2, 3))], atol=1e-5)
    assert np.allclose(cells.steps(chosen, 2.0 * (chosen % 9)), 2)


def test_steps_among_a_few_cells_of_a_vast_grid_take_no_room_for_those_between():
    """Two pairs of neighbours in opposite corners, and the last cell of a row, which is not beside the next's first."""
    side = 2_000_000
    index = np.array([side**2 - 1, side, side - 1, 0, side**2 - 2])
    cells = Cells(None, Grid(0, 0, "aeqd", 1, 0, 0, side, side), index, None)
    assert np.array(cells.steps(np.arange(5), np.array([9.0, 3, 50, 1, 4]))).tolist() == [[5, 2, 0, 2, 5]] * 2


def test_rasters_hold_no_infinity():
    found = as_rasters({"one": np.array(2.0), "each": np.array([-np.inf, 1])}, 2)
    np.testing.assert_array_equal([found["one"], found["each"]], [[2, 2], [np.nan, 1]])
