"""The audit is shown maps that are wrong on purpose. The true zone is a disc in free space."""

import numpy as np
import pytest

from rfzones.engine.maps.audit import Audit, Sample, audited, drawn
from rfzones.engine.maps.cell_state import CellState
from rfzones.geo.grid import Grid

GRID = Grid(47.45, 8.56, "aeqd", 1000, -20, 20, 41, 45)


def test_half_of_the_places_are_beside_the_zone_and_none_outside_the_area():
    state = np.full(GRID.shape, CellState.PASSES)
    state[10:20, 5:15], state[:, 30:] = CellState.EXCEEDS, CellState.OUTSIDE
    sample = drawn(GRID, state, 1)
    x_km, y_km = np.divide(GRID.project(sample.lat, sample.lon), 1000)
    row, column = np.rint([20 - y_km, x_km + 20]).astype(int)
    assert len(row) == 400 and column.max() == 29 and (sample.passes == (state[row, column] == CellState.PASSES)).all()
    beside = sample.passes & (np.abs(row - 14.5) < 6) & (np.abs(column - 9.5) < 6)
    assert 200 <= beside.sum() < 220 and {9, 20} <= set(row[beside]) and {4, 15} <= set(column[beside])
    assert np.percentile(x_km - np.rint(x_km), [10, 90]) == pytest.approx([-0.4, 0.4], abs=0.05)
    assert [len(drawn(GRID, state, sites).lat) for sites in (200, 5000)] == [100, 40]


def test_false_passes_are_counted_with_the_worst_of_them(exclusion, open_space, receiver, free_space_km):
    carrier = {"frequency_mhz": 1575.42, "bandwidth_mhz": 1, "eirp_dbw": -30, "height_agl_m": 10}
    scenario = exclusion(open_space, receiver | {"type": "m1903/assisted"}, carrier)
    east_m = 1000 * free_space_km(146.9 - 30, 1575.42) * np.array([0.1, 0.5, 0.9, 1.1, 2])
    places = GRID.unproject(east_m, 0 * east_m)
    assert audited(scenario, Sample(*places, np.array([0, 1, 1, 1, 0], bool)))[:3] == pytest.approx(
        (5, 2, 6.02), abs=0.01
    )
    assert audited(scenario, Sample(*places, np.array([0, 0, 0, 1, 1], bool)))[:3] == (5, 0, 0)
    assert audited(scenario, Sample(*np.empty((3, 0))))[:3] == (0, 0, 0)


def test_places_with_no_terrain_are_not_counted(exclusion, hills, station, radar):
    sample = Sample(np.array([36.6, 37.5]), np.array([-84.25, -84.25]), np.zeros(2, bool))
    assert audited(exclusion(hills, station, radar), sample).points == 1


def test_audits_of_several_maps_add_up():
    assert Audit(10, 1, 0.5, (1.0,)).joined(Audit(30, 2, 0.25, (2.0,))) == (40, 3, 0.5, (1.0, 2.0))
