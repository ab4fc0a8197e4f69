"""What a look says of a cell, against single links to places laid densely over it."""

from dataclasses import replace

import numpy as np
import pytest

from rfzones.engine.maps.arrivals import MOST_DOUBT_DB, Arrival, CellPaths
from rfzones.engine.maps.cells import Cells
from rfzones.engine.paths.ends import Ends
from rfzones.geo.geodesy import inverse
from rfzones.geo.grid import Grid

either_moves = pytest.mark.parametrize("receiver_moves", [False, True])


def db(power):
    return 10 * np.log10(power)


def looking(pair, cell_m, west, north, side, whole=True):
    site = pair.fixed.position
    grid = Grid(site.lat, site.lon, "aeqd", cell_m, west, north, side, side)
    return CellPaths(pair, Cells(pair.env, grid, np.arange(grid.size), pair.moving.position), whole)


def dense_dbw(paths, across):
    """[place, cell]."""
    pair, grid = paths.pair, paths.cells.grid
    steps_m = (np.linspace(-0.5, 0.5, across) if across > 1 else np.zeros(1)) * grid.resolution_m
    offsets_m = np.reshape(np.meshgrid(steps_m, steps_m), (2, -1, 1))
    lat, lon = grid.unproject(*(offsets_m + np.array(paths.cells.centres_m)[:, None]).reshape(2, -1))
    ends = Ends.of(pair.moving.position, *inverse(grid.lat, grid.lon, lat, lon), pair.env.terrain.ground_m(lat, lon))
    return pair.links(ends).power_dbw[0, 0].reshape(-1, grid.size)


@either_moves
@pytest.mark.parametrize("aimed", ["standing", "moving"])
def test_a_beam_that_misses_the_centre_still_counts(pair_of, open_space, receiver, radar, receiver_moves, aimed):
    dish = {"antenna": "f699", "gain_dbi": 36}
    standing = dish | {"azimuth_deg": 52, "tilt_deg": 5} if aimed == "standing" else {}
    moving = {"height_agl_m": 700} | (dish | {"azimuth_deg": 232, "tilt_deg": -5} if aimed == "moving" else {})
    sites = (receiver | moving, radar | standing) if receiver_moves else (receiver | standing, radar | moving)
    paths = looking(pair_of(open_space, *sites, receiver_moves), 2000, 1, 5, 5)
    found, places_dbw = paths.first_look(np.arange(25)), dense_dbw(paths, 31)
    over_db = db(found.power_w[0, 0]) - places_dbw.max(axis=0)
    assert (places_dbw.max(axis=0) - db(found.centre_w[0, 0])).max() > 10
    assert over_db.min() > -0.02 and np.median(over_db) < 1.5


@either_moves
def test_a_smooth_model_sees_a_cells_highest_ground(pair_of, hills, station, radar, made_up_terrain, receiver_moves):
    """A beam 4° up meets the antenna only where the slope lifts it."""
    terrain = made_up_terrain(station, 8, lambda east_km, north_km: 500 + 80 * north_km.clip(0))
    beam = {"antenna": "f699", "gain_dbi": 40, "tilt_deg": 4}
    sites = (station, radar | beam) if receiver_moves else (station | beam, radar)
    pair = pair_of(hills, *sites, receiver_moves, terrain=terrain, propagation={"model": "free-space"})
    paths = looking(pair, 1500, 1, 4, 4)
    over_db = db(paths.first_look(np.arange(16)).power_w[0, 0]) - dense_dbw(paths, 15).max(axis=0)
    assert over_db.min() > -0.02 and np.median(over_db) < 3


def test_a_steady_level_falls_to_that_of_the_farthest_corner(pair_of, open_space, receiver, radar):
    late = receiver | {"type": "m2030/l2-air-fdma", "frequency_mhz": 1227.6}
    paths = looking(pair_of(open_space, late, radar | {"pulse_width_us": 2}, False), 1000, 1, 3, 3)
    nearest_m, farthest_m = paths.cells.grid.distances_m(np.arange(9))
    assert paths.first_look(np.arange(9)).weakest == pytest.approx((nearest_m / farthest_m) ** 2, rel=1e-4)


@either_moves
@pytest.mark.parametrize(("cell_m", "across"), [(80, 5), (700, 21)])
def test_over_hills_the_doubt_holds_the_worst_place_and_a_closer_look_finds_it(
    pair_of, hills, station, radar, receiver_moves, cell_m, across
):
    paths, every = looking(pair_of(hills, station, radar, receiver_moves), cell_m, 4, 9, 6), np.arange(36)
    first, worst_dbw = paths.first_look(every), dense_dbw(paths, across).max(axis=0)
    least_dbw, most_dbw = db(first.bounds_w())[:, 0, 0]
    closer = paths.closer_look(every, first)
    assert (worst_dbw <= most_dbw).all() and (least_dbw <= db(closer.power_w[0, 0]) + 1e-3).all()
    assert db(closer.centre_w[0, 0]) == pytest.approx(dense_dbw(paths, 1)[0], abs=1e-3)
    missed_db = worst_dbw - db(closer.power_w[0, 0])
    assert missed_db.max() < 1.5 and abs(np.median(missed_db)) < 0.3


@either_moves
def test_a_shared_ray_is_within_its_doubt_of_the_centres_own_profile(pair_of, hills, station, radar, receiver_moves):
    pair, every = pair_of(hills, station, radar, receiver_moves), np.arange(900)
    paths = looking(pair, 100, 20, 70, 30, whole=False)
    (least_dbw, most_dbw), own_dbw = db(paths.first_look(every).bounds_w())[:, 0, 0], dense_dbw(paths, 1)[0]
    assert ((least_dbw <= own_dbw) & (own_dbw <= most_dbw)).all()
    exact = replace(paths, pair=replace(pair, env=replace(pair.env, exact=True))).first_look(every)
    assert np.allclose(db(exact.bounds_w())[:, 0, 0], own_dbw, rtol=0, atol=1e-3)


def test_the_power_of_a_cell_is_the_most_that_is_known():
    centre_w, around_w = np.array([[[[8.0, 8, 8, np.nan, np.nan]]], [[[0, 6, 9, 5, 0]]]])
    arrival = Arrival(centre_w, around_w, *np.outer([1, 3, 2, 1.1, 0, 0], np.ones(5)))
    np.testing.assert_array_equal(arrival.power_w[0, 0], [8.8, 8.8, 9, 5, np.nan])
    np.testing.assert_array_equal(np.array(arrival.bounds_w())[:, 0, 0, :3], [[4, 6, 9], [24, 24, 27]])
    assert arrival.lacks_centre.tolist() == [False, False, False, True, True]


@either_moves
@pytest.mark.parametrize("cell_m", [80, 700])
def test_a_narrow_beam_that_moves_over_hills(pair_of, hills, station, radar, receiver_moves, cell_m):
    """It faces the site from the middle of these cells, and its gain depends on each place's horizon."""
    dish = {"antenna": "f699", "gain_dbi": 34, "azimuth_deg": 225, "tilt_deg": 2}
    pair = pair_of(hills, *((station | dish, radar) if receiver_moves else (station, radar | dish)), receiver_moves)
    paths, every = looking(pair, cell_m, 5, 9, 5), np.arange(25)
    first, worst_dbw = paths.first_look(every), dense_dbw(paths, 13).max(axis=0)
    missed_db = worst_dbw - db(paths.closer_look(every, first).power_w[0, 0])
    assert (worst_dbw <= db(first.bounds_w()[1][0, 0])).all()
    assert missed_db.max() < 1.5 and abs(np.median(missed_db)) < 0.5


@either_moves
def test_a_beam_between_the_centres_of_small_cells_over_terrain(pair_of, hills, station, radar, receiver_moves):
    dish = {"antenna": "f699", "gain_dbi": 50, "azimuth_deg": 48, "height_agl_m": 400, "tilt_deg": -25}
    pair = pair_of(hills, *((station, radar | dish) if receiver_moves else (station | dish, radar)), receiver_moves)
    paths = looking(pair, 60, 6, 16, 11)
    found, worst_dbw = paths.first_look(np.arange(121)), dense_dbw(paths, 7).max(axis=0)
    assert (worst_dbw - db(found.centre_w[0, 0])).max() > 10
    assert (worst_dbw <= db(found.bounds_w()[1][0, 0])).all()


@either_moves
@pytest.mark.parametrize("cell_m", [60, 700])
def test_the_cells_round_the_site_have_their_nearest_place(pair_of, hills, station, radar, receiver_moves, cell_m):
    """A centre says little where the distance changes by half across a cell."""
    paths = looking(pair_of(hills, station, radar, receiver_moves), cell_m, 1, 1, 3)
    over_db = db(paths.first_look(np.arange(9)).power_w[0, 0]) - dense_dbw(paths, 9).max(axis=0)
    assert over_db.min() > -2 and np.median(over_db) < 2


def test_terrain_that_ends_inside_a_cell_stops_nothing(pair_of, hills, station, radar, made_up_terrain):
    """The way to the centre is whole, but the nearest corner has no ground."""
    terrain = made_up_terrain(station, 8, lambda east, north: np.where((east > 4.3) & (north < 1.7), np.nan, 500))
    paths = looking(pair_of(hills, station, radar, False, terrain=terrain), 3000, 2, 1, 1)
    first = paths.first_look(np.arange(1))
    assert (paths.closer_look(np.arange(1), first).power_w > first.centre_w).all()


def test_an_antenna_raised_for_missing_summits_is_as_one_that_high(pair_of, hills, station, radar):
    low, high = (looking(pair_of(hills, station, radar | {"height_agl_m": m}, False), 900, 3, 8, 5) for m in (10, 60))
    raised = replace(low, cells=replace(low.cells, raised_m=np.full(25, 50.0)))
    found, expected = (each.first_look(np.arange(25)) for each in (raised, high))
    assert db(found.centre_w) == pytest.approx(db(expected.centre_w))
    assert db(found.power_w) == pytest.approx(db(expected.power_w), abs=4)  # it is looked over more roughly
    assert abs(np.median(db(found.power_w / expected.power_w))) < 0.5


def test_a_lost_cell_on_a_slope_is_still_screened(pair_of, hills, station, radar):
    paths, every = looking(pair_of(hills, station, radar, True), 250, 10, 20, 6), np.arange(36)
    found, worst_dbw = paths.first_look(every, np.ones(36, bool)), dense_dbw(paths, 9).max(axis=0)
    assert (found.around_w > 0).all() and (found.likely == 1).all()
    missed_db = worst_dbw - db(found.power_w[0, 0])
    assert np.percentile(missed_db, 90) < 3 < np.percentile(worst_dbw - db(found.centre_w[0, 0]), 90)


def test_a_lost_cell_on_level_ground_is_estimated_and_left_in_doubt(pair_of, hills, station, radar, made_up_terrain):
    terrain = made_up_terrain(station, 12, lambda east_km, north_km: 500 + 2 * np.sin(3 * east_km))
    paths, lost = looking(pair_of(hills, station, radar, True, terrain=terrain), 500, 8, 14, 6), np.arange(36) % 2 > 0
    found, worst_dbw = paths.first_look(np.arange(36), lost), dense_dbw(paths, 7).max(axis=0)
    assert np.array_equal(found.around_w[0, 0] == 0, lost) and db(found.up[lost]) == pytest.approx(MOST_DOUBT_DB)
    assert (worst_dbw - db(found.power_w[0, 0])).max() < 1


def test_only_lost_cells_are_screened_on_fewer_rays(pair_of, hills, station, radar):
    """Near the site a cell is crossed by all the rays of the farthest one, and its slivers need them."""
    paths, every = looking(pair_of(hills, station, radar, True), 250, 1, 40, 40), np.arange(0, 1600, 7)
    plain, among = (paths.first_look(every, each).around_w[0, 0] for each in (None, every % 2 > 0))
    assert among[every % 2 == 0] == pytest.approx(plain[every % 2 == 0], rel=0.003, abs=0)
    assert (among < 0.9 * plain).any()
