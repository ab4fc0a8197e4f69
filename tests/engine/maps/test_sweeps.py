"""The two sweeps, against single links and against sums in free space."""

from dataclasses import replace

import numpy as np
import pytest

from rfzones.engine.links.bounds import strongest_w
from rfzones.engine.maps.cell_state import CellState
from rfzones.geo.grid import Grid

CARRIER = {"frequency_mhz": 1575.42, "bandwidth_mhz": 1, "height_agl_m": 10}
ASSISTED = {"type": "m1903/assisted"}  # −146.9 dBW


def centres(grid):
    return grid.unproject(*grid.centres_m(np.arange(grid.size)))


def free_space_w(eirp_dbw, distance_m):
    return 10 ** (eirp_dbw / 10) * (299.792458 / 1575.42 / (4 * np.pi * distance_m)) ** 2


@pytest.fixture(params=["exclusion", "impact"])
def over_hills(request, exclusion, impact, hills, station):
    """A carrier whose zone has a long and ragged edge."""
    carrier = CARRIER | {"eirp_dbw": -5}
    if request.param == "exclusion":
        return lambda whole: exclusion(hills, station | ASSISTED, carrier, whole)
    return lambda whole: impact(hills, station | ASSISTED, [carrier | {"lat": 36.59, "lon": -84.25}], whole)


def test_doubtful_centres_get_the_verdict_of_their_own_profile(over_hills):
    scenario, grid = over_hills(False), Grid(36.59, -84.25, "aeqd", 100, 10, 90, 80, 80)
    found, expected = scenario.sweep_cells(grid, np.arange(grid.size)), scenario.judge_at(*centres(grid))
    assert 0.1 < expected.exceeds.mean() < 0.9 and 0 < found.own_profiles < 0.7 * grid.size
    assert (found.exceeds == expected.exceeds).all()


def test_a_small_cell_exceeds_by_ground_beside_its_centre(over_hills):
    scenario, grid = over_hills(True), Grid(36.59, -84.25, "aeqd", 80, 30, 70, 30, 30)
    found = scenario.sweep_cells(grid, np.arange(grid.size))
    finer, parts = grid.thirds(np.arange(grid.size))
    margin_db = scenario.judge_at(*centres(finer)).least_db[parts]
    by_the_side = (margin_db.min(axis=1) < -0.5) & (margin_db[:, 4] > 0.5)
    assert by_the_side.sum() > 5 and found.exceeds[margin_db.min(axis=1) < -0.5].all()
    assert not found.exceeds[margin_db.min(axis=1) > 10].any()


def test_small_cells_along_the_edge_give_the_margin_of_their_worst_place_even_where_they_exceed(over_hills):
    scenario, grid = over_hills(True), Grid(36.59, -84.25, "aeqd", 80, 30, 70, 30, 30)
    found_db = scenario.sweep_cells(grid, np.arange(grid.size)).rasters["margin_db"]
    finer, parts = grid.thirds(np.arange(grid.size))
    margin_db = scenario.judge_at(*centres(finer)).least_db[parts]
    around_db = np.lib.stride_tricks.sliding_window_view(np.pad(margin_db[:, 4].reshape(30, 30), 1, "edge"), (3, 3))
    at_edge = (margin_db[:, 4] < 0) & (around_db.max(axis=(2, 3)).ravel() > 1)
    assert at_edge.sum() > 30 and (found_db - margin_db.min(axis=1))[at_edge].max() < 1.5


@pytest.fixture
def three_carriers(impact, open_space, receiver):
    """The scenario, a grid, and each carrier's power at each centre."""
    grid, places_m, powers_dbw = (
        Grid.around(47.45, 8.56, 40e3, 2000),
        [(-9e3, 1e3), (7e3, 5e3), (31e3, 0)],
        [-32, -35, -62],
    )
    emitters = [
        CARRIER | dict(zip(("lat", "lon"), map(float, grid.unproject(*place)), strict=True)) | {"eirp_dbw": power}
        for place, power in zip(places_m, powers_dbw, strict=True)
    ]
    x_m, y_m = grid.centres_m(np.arange(grid.size))
    power_w = [
        free_space_w(each, np.hypot(x_m - x, y_m - y)) for each, (x, y) in zip(powers_dbw, places_m, strict=True)
    ]
    return impact(open_space, receiver | ASSISTED, emitters, whole=False), grid, np.array(power_w)


def test_powers_add_and_the_strongest_emitter_is_named(three_carriers):
    scenario, grid, power_w = three_carriers
    found, total_dbw = scenario.sweep_cells(grid, np.arange(grid.size)), 10 * np.log10(power_w.sum(axis=0))
    assert found.rasters["received_power_dbw"] == pytest.approx(total_dbw, abs=0.01)
    assert found.rasters["margin_db"] == pytest.approx(-146.9 - total_dbw, abs=0.01)
    assert scenario.judge_at(*centres(grid)).margin_db == pytest.approx(-146.9 - total_dbw, abs=0.01)
    assert (found.rasters["dominant_emitter"] == power_w.argmax(axis=0) + 1).all()
    assert +found.models == {"free-space": 3 * grid.size} and "loss_db" not in found.rasters


def test_all_is_clear_where_the_bounds_together_pass(three_carriers, free_space_km):
    scenario, _, _ = three_carriers
    exact_km = free_space_km(10 * np.log10(10**-3.2 + 10**-3.5 + 10**-6.2) + 146.9, 1575.42)
    assert 1 <= scenario.clear_beyond_m() / 1000 / exact_km < 1.1

    def louder(site):
        return replace(site, eirp_dbw=site.eirp_dbw + 20) if hasattr(site, "eirp_dbw") else site

    assert 1 <= scenario.changed(scenario.env, louder).clear_beyond_m() / 10_000 / exact_km < 1.1


@pytest.mark.parametrize("square_m", [None, 12_000])
def test_paths_that_are_left_out_never_make_a_pass(three_carriers, free_space_km, square_m):
    scenario, grid, power_w = three_carriers
    limited = scenario.within_reach([strongest_w(each) for each in scenario.pairs], square_m)
    if square_m is None:  # each is followed until it has a third of 0.5 % of the limits, in both modes together
        negligible_km = free_space_km(np.array([-32, -35, -62]) + 146.9 - 10 * np.log10(0.005 / 6), 1575.42)
        assert limited.reach.distance_m / 1000 / negligible_km == pytest.approx(1.05, abs=0.05)
    margin_db, paths, passing = -146.9 - 10 * np.log10(power_w.sum(axis=0)), 0, 0
    for cells in (tile.cells() for tile in grid.tiles(7)):
        found = limited.sweep_cells(grid, cells)
        assert (margin_db[cells][found.state == CellState.PASSES] > -0.01).all()
        assert (margin_db[cells][found.exceeds] < 0.03).all()
        paths, passing = paths + found.models.total(), passing + (found.state == CellState.PASSES).sum()
    x_m, y_m = grid.centres_m(np.arange(grid.size))
    if square_m is None:
        assert paths == 2 * grid.size + (np.hypot(x_m - 31e3, y_m) <= limited.reach.distance_m[2]).sum()
    assert passing >= (0.99 if square_m is None else 0.6) * (margin_db > 0).sum() and paths < 2.2 * grid.size


def test_only_emitters_of_one_system_share_a_single_entry_level(impact, open_space, receiver):
    """RS.1884 allows three systems, so the single-entry level governs two emitters."""
    sonde = {"frequency_mhz": 403, "bandwidth_mhz": 0.1, "eirp_dbw": -40, "height_agl_m": 10, "lat": 47.45, "lon": 8.56}
    grid, omni = Grid(47.45, 8.56, "aeqd", 1000, 5, 0, 3, 1), receiver | {"type": "rs1884/navaid-omni"}
    apart_db, together_db = (
        impact(open_space, omni, [sonde | {"system": each} for each in systems])
        .sweep_cells(grid, np.arange(3))
        .rasters["margin_db"]
        for systems in ("AB", "AA")
    )
    assert apart_db - together_db == pytest.approx([3.01] * 3, abs=0.01)


@pytest.mark.parametrize("analysis", ["exclusion", "impact"])
def test_a_steady_pulse_far_above_saturation_passes_unless_weaker_levels_count(
    exclusion, impact, open_space, receiver, radar, analysis
):
    """2 µs at 500 Hz blank 0.15 % of the time; just under −80 dBW they would raise the noise by 18 dB."""
    late = receiver | {"type": "m2030/l2-air-fdma", "frequency_mhz": 1227.6}
    short = radar | {"eirp_dbw": 40, "pulse_width_us": 2}
    scenario = exclusion(open_space, late, short)
    if analysis == "impact":
        scenario = impact(open_space, late, [short | {"lat": 47.45, "lon": 8.56}])
    grid = Grid(47.45, 8.56, "aeqd", 500, 4, 0, 2, 1)
    for each, state in ((scenario, CellState.PASSES), (replace(scenario, or_less=True), CellState.EXCEEDS)):
        assert (each.sweep_cells(grid, np.arange(2)).state == state).all()
        assert (each.judge_at(*centres(grid)).exceeds == (state == CellState.EXCEEDS)).all()


def test_an_exclusion_maps_rasters(exclusion, open_space, receiver):
    """The loss and the power are the centre's; the margin and the highest EIRP are the nearest edge's."""
    scenario = exclusion(open_space, receiver | ASSISTED, CARRIER | {"eirp_dbw": -36})
    found = scenario.sweep_cells(Grid(47.45, 8.56, "aeqd", 2000, 1, 0, 5, 1), np.arange(5))
    centre_dbw, edge_dbw = 10 * np.log10(free_space_w(-36, np.arange(2000, 10_001, 2000) - np.array([[0], [1000]])))
    expected = {
        "loss_db": -36 - centre_dbw,
        "received_power_dbw": centre_dbw,
        "margin_db": -146.9 - edge_dbw,
        "max_eirp_dbw": -36 - 146.9 - edge_dbw,
        "headroom_db": -146.9 - edge_dbw,
    }
    assert found.rasters == {name: pytest.approx(values, abs=0.002) for name, values in expected.items()}
    assert found.exceeds.tolist() == found.failing[0].tolist() == [True, True, True, False, False]


@pytest.mark.parametrize("whole", [False, True])
def test_no_cell_passes_whose_centre_is_underground(exclusion, impact, hills, station, made_up_terrain, whole):
    terrain = made_up_terrain(station, 4, lambda east_km, north_km: 500 + 100 * east_km.clip(0))
    level, faint = {"height_agl_m": None, "height_amsl_m": 680}, CARRIER | {"eirp_dbw": -90}
    standing = faint | {"lat": 36.59, "lon": -84.25}
    for scenario in (
        exclusion(hills, station | ASSISTED, faint | level, whole, terrain=terrain),
        impact(hills, station | ASSISTED | level, [standing], whole, terrain=terrain),
    ):
        found = scenario.sweep_cells(Grid(36.59, -84.25, "aeqd", 1000, 1, 0, 3, 1), np.arange(3))
        assert found.state.tolist() == [CellState.PASSES, CellState.UNKNOWN, CellState.UNKNOWN]
        assert np.isnan(found.rasters["margin_db"]).tolist() == [False, True, True] and not found.undefined.any()


def test_a_negligible_emitter_that_is_left_out_can_still_tip_a_cell(impact, open_space, receiver):
    """One emitter takes 99.99 % of the limit, and the other, far off, 0.05 %."""
    grid, limit_w = Grid(47.45, 8.56, "aeqd", 100, 0, 0, 1, 1), 10**-14.69
    emitters = [
        CARRIER
        | dict(zip(("lat", "lon"), map(float, grid.unproject(east_m, 0)), strict=True))
        | {"eirp_dbw": float(10 * np.log10(share * limit_w / free_space_w(0, east_m)))}
        for east_m, share in ((3e3, 0.9999), (50e3, 0.0005))
    ]
    scenario = impact(open_space, receiver | ASSISTED, emitters, whole=False)
    found = scenario.within_reach(list(map(strongest_w, scenario.pairs)), None).sweep_cells(grid, np.arange(1))
    assert found.models.total() == 1 and found.exceeds.all()
    assert found.rasters["margin_db"] == pytest.approx(-10 * np.log10(1.0004), abs=6e-4)


@pytest.mark.parametrize("square_m", [None, 9000])
def test_an_emitter_is_followed_into_every_cell_within_its_reach(three_carriers, square_m):
    """In whatever tiles the map is cut, and to a cell's nearest ground."""
    scenario, grid, _ = three_carriers
    limited = replace(scenario, whole=True).within_reach(list(map(strongest_w, scenario.pairs)), square_m)
    paths = sum(limited.sweep_cells(grid, tile.cells()).models.total() for tile in grid.tiles(6))
    assert paths == limited.sweep_cells(grid, np.arange(grid.size)).models.total()
    x_m, y_m = grid.centres_m(np.arange(grid.size))
    if square_m is None:
        reached = grid.distances_m(np.arange(grid.size), 31e3, 0)[0] <= limited.reach.distance_m[2]
        assert 0 <= paths - 2 * grid.size - reached.sum() < 20
    else:
        apart_m = [np.maximum(np.abs(x_m - x), np.abs(y_m - y)) for x, y in ((-9e3, 1e3), (7e3, 5e3), (31e3, 0))]
        assert np.less(apart_m, 8999).sum() <= paths <= np.less(apart_m, 9001).sum()
