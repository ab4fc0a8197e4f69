"""In free space the zone is a disc of known radius, and the worst place of a cell is its nearest."""

import numpy as np
import pytest

from rfzones.engine.maps.zoom import Spot, exceeding_near, farthest_place, outermost, worst_place
from rfzones.geo.geodesy import inverse
from rfzones.geo.grid import Grid


@pytest.mark.parametrize("cell_m", [400, 1500, 4000])
def test_the_farthest_place_is_the_same_on_any_grid(exclusion, open_space, receiver, radar, free_space_km, cell_m):
    scenario, grid = exclusion(open_space, receiver, radar), Grid.around(47.45, 8.56, 14e3, cell_m)
    spot = farthest_place(scenario, grid, np.flatnonzero(scenario.sweep_cells(grid, np.arange(grid.size)).exceeds))
    assert 0 <= spot.distance_m - 1000 * free_space_km(115, 1227.6) <= np.sqrt(2) * cell_m / 27
    assert 0 < spot.distance_m - inverse(47.45, 8.56, spot.lat, spot.lon)[0] <= cell_m / 27


def test_a_map_of_centres_has_its_farthest_centre(exclusion, open_space, receiver, radar):
    grid = Grid(47.45, 8.56, "aeqd", 1000, 1, 4, 3, 3)
    spot = farthest_place(exclusion(open_space, receiver, radar, whole=False), grid, np.array([0, 2, 7]))
    assert spot == pytest.approx((*map(float, grid.unproject(3000, 4000)), 5000))


def test_only_cells_that_could_hold_the_farthest_place_are_kept():
    assert outermost(Grid(0, 0, "aeqd", 1000, 1, 0, 6, 1), np.array([0, 3, 4, 5])).tolist() == [5, 4]


@pytest.mark.parametrize(("whole", "inward_m"), [(True, 1300), (False, 0)])
def test_the_worst_place_is_in_the_nearest_corner(exclusion, open_space, receiver, radar, whole, inward_m):
    """Every place of the cell saturates alike, so the power decides."""
    grid = Grid(47.45, 8.56, "aeqd", 2700, 1, 2, 2, 2)
    spot = worst_place(exclusion(open_space, receiver, radar, whole), grid, 0)
    assert np.array(grid.project(spot.lat, spot.lon)) == pytest.approx([2700 - inward_m, 5400 - inward_m], abs=0.01)


def test_a_cell_whose_parts_all_pass_still_counts_from_its_near_side(exclusion, open_space, receiver, radar):
    spot = farthest_place(
        exclusion(open_space, receiver, radar), Grid(47.45, 8.56, "aeqd", 1000, 20, 0, 1, 1), np.arange(1)
    )
    assert spot.distance_m == 19_500


@pytest.mark.parametrize("side", [-1, 1])
def test_the_farthest_tried_place_that_exceeds_stands_for_a_spot(
    exclusion, open_space, receiver, radar, free_space_km, side
):
    """Places are tried 1/27, 1/9 and 1/3 of a cell away, and the spot is 0.105 of a cell outside the disc."""
    grid, reach_m = Grid.around(47.45, 8.56, 14e3, 1000), 1000 * free_space_km(115, 1227.6)
    spot = Spot(*map(float, grid.unproject(side * (reach_m + 105), 0)), reach_m + 105)
    found = exceeding_near(exclusion(open_space, receiver, radar), grid, spot, np.empty(0, int))
    assert grid.project(*found)[0] == pytest.approx(side * (reach_m + 105 - 1000 / 9), abs=0.1)
