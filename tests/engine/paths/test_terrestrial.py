"""However paths are grouped, each must have the loss that it has by itself."""

from dataclasses import replace

import numpy as np
import pytest

from rfzones import InputError
from rfzones.engine.paths import coverage, footprint
from rfzones.engine.paths.coverage import require_paths
from rfzones.engine.paths.ends import Ends
from rfzones.geo.geodesy import forward

either_moves = pytest.mark.parametrize("receiver_moves", [False, True])
_random = np.random.default_rng(2)
DISTANCES_M, AZIMUTHS_DEG = _random.uniform(200, 12_000, 24), _random.uniform(0, 360, 24)


def loss_db(pair, distance_m, azimuth_deg, **changes):
    return pair.links(Ends.of(pair.moving.position, distance_m, azimuth_deg, np.nan), **changes).loss_db[0, 0]


@either_moves
def test_together_alone_and_in_small_windows(pair_of, hills, station, radar, receiver_moves, monkeypatch):
    pair = pair_of(hills, station, radar, receiver_moves)
    alone_db = [loss_db(pair, DISTANCES_M[[each]], AZIMUTHS_DEG[[each]]).item() for each in range(24)]
    assert loss_db(pair, DISTANCES_M, AZIMUTHS_DEG) == pytest.approx(alone_db, abs=1e-3)
    monkeypatch.setattr(footprint, "MAX_WINDOW_SAMPLES", 30_000)
    groups = list(footprint.footprints(pair.env, pair.fixed.position, DISTANCES_M, AZIMUTHS_DEG, receiver_moves))
    assert 2 < len(groups) < 24 and all(each.samples <= 30_000 or len(group) < 3 for group, each in groups)
    assert loss_db(pair, DISTANCES_M, AZIMUTHS_DEG) == pytest.approx(alone_db, abs=1e-3)


@either_moves
def test_ends_on_one_bearing_share_a_profile_exactly(pair_of, hills, station, radar, receiver_moves):
    pair = pair_of(hills, station, radar, receiver_moves)
    random = np.random.default_rng(3)
    distance_m = (random.integers(30, 200, 60) + random.choice([0.25, 0.5], 60)) * pair.env.step_m
    ends = distance_m, random.choice([10.0, 10.5, 200], 60)
    assert loss_db(pair, *ends, cell_m=500, aligned=True) == pytest.approx(loss_db(pair, *ends), abs=0.01)


@either_moves
def test_shared_rays_are_close_to_own_profiles(pair_of, hills, station, radar, receiver_moves):
    pair, ends = (
        pair_of(hills, station, radar, receiver_moves),
        np.random.default_rng(4).uniform((500, 50), (12_000, 60), (1500, 2)).T,
    )
    off_db = np.abs(loss_db(pair, *ends, cell_m=100, ray_steps=1) - loss_db(pair, *ends))
    assert 0.001 < np.percentile(off_db, 90) < 1


def test_a_footprint_holds_the_terrain_under_its_paths_and_little_more(pair_of, hills, station, radar):
    pair = pair_of(hills, station, radar, False)
    for azimuth_deg in (20.0, 110.0, 225.0, 300.0):
        found = footprint.Footprint.of(pair.env, pair.fixed.position, np.array([9e3]), np.array([azimuth_deg]), False)
        under = np.array(found.sheet.pixels(*forward(36.59, -84.25, azimuth_deg, np.linspace(0, 9e3, 200))[:2])).T
        in_square = ((found.squares[:, None, :2] <= under - 1) & (under + 1 <= found.squares[:, None, 2:])).all(axis=2)
        assert in_square.any(axis=0).all()
        spare = np.append(under.min(axis=0) - found.box[:2], found.box[2:] - under.max(axis=0))
        assert (spare >= 1).all() and (spare < 25).all()  # 1.5 nodes are 20 samples


def test_points_lie_near_every_part_of_every_path():
    def plane_m(distance_m, azimuth_deg):
        return np.ravel(distance_m * np.exp(1j * np.radians(azimuth_deg)))

    distance_m, azimuth_deg = np.random.default_rng(5).uniform((100, -30), (20_000, 40), (200, 2)).T
    along_m, heading_deg, counts = footprint.spokes(distance_m, azimuth_deg, 1000)
    points_m = plane_m(along_m, np.repeat(heading_deg, counts))
    on_paths_m = plane_m(np.linspace(0, 1, 21)[:, None] * distance_m, azimuth_deg)
    assert np.abs(on_paths_m[:, None] - points_m).min(axis=1).max() < 1000 and len(points_m) < 26 * 22
    assert np.abs(points_m).max() == pytest.approx(distance_m.max())


def test_a_gap_stops_a_run_unless_gaps_are_allowed_and_then_is_unknown(pair_of, hills, station, radar):
    pair, ends = pair_of(hills, station, radar, False), (np.array([5e3, 40e3]), 0.0)
    with pytest.raises(InputError, match="terrain"):
        loss_db(pair, *ends)
    assert np.isnan(loss_db(replace(pair, env=replace(pair.env, allows_gaps=True)), *ends)).tolist() == [False, True]


def test_the_check_before_a_run_looks_under_the_paths_that_follow_terrain(
    pair_of, hills, station, radar, made_up_terrain
):
    terrain = made_up_terrain(station, 8, lambda east_km, north_km: np.where(abs(east_km - 4) < 2, np.nan, 500))
    pair, east = pair_of(hills, station, radar, False, terrain=terrain), forward(36.59, -84.25, 90, 7e3)[:2]
    fan = [(pair.fixed.position, *east)]
    assert [each.name for each in require_paths(pair.env, [], fan).files] == ["ground.tif"]
    with pytest.raises(InputError, match="terrain"):
        require_paths(pair.env, pair.models, fan)
    with pytest.raises(InputError, match="11,120 km long, beyond the 10,000 km"):
        require_paths(pair.env, pair.models, [(pair.fixed.position, *forward(36.59, -84.25, 90, 11_120e3)[:2])])


def test_an_estimate_counts_on_no_shelter_from_clutter(pair_of, hills, station, radar, made_up_terrain):
    """It stands for a block of cells, some of which may lie in the open."""
    trees = made_up_terrain(station, 14, lambda east_km, north_km: 25 + 0 * east_km)
    bare, wooded = (
        pair_of(hills, station | {"height_agl_m": 2}, radar, True, propagation={"delta_n": 45, "n0": 330} | each)
        for each in ({}, {"clutter": trees})
    )
    estimates_db = [
        loss_db(replace(each, env=replace(each.env, rough=True)), DISTANCES_M, AZIMUTHS_DEG) for each in (bare, wooded)
    ]
    assert np.median(loss_db(wooded, DISTANCES_M, AZIMUTHS_DEG) - estimates_db[0]) > 3
    assert estimates_db[1] == pytest.approx(estimates_db[0], abs=1e-3)


def test_the_check_of_many_sparse_fans_keeps_to_its_number_of_points(pair_of, hills, station, radar, monkeypatch):
    pair = pair_of(hills, station, radar, False)
    fans = [(pair.fixed.position, *forward(36.59, -84.25, np.array([0, 120, 240]), 400e3)[:2])] * 20
    monkeypatch.setattr(coverage, "MOST_POINTS", 1000)
    assert 800 < sum(len(lat) for lat, _ in coverage._under_paths(pair.env, pair.models[0], fans)) < 1200
