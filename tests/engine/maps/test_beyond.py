"""The search outside a map: for a disc in free space, and for a summit on made-up terrain."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
import shapely

import rfzones
from rfzones.engine.maps.beyond import Beyond, search
from rfzones.geo.extent import MapExtent
from rfzones.geo.grid import Grid
from rfzones.geo.terrain import Terrain

FRAME = Grid.around(47.45, 8.56, 3000, 200)


def outlines(found):
    x_m, y_m, half_m, _ = found.cells.T
    return shapely.box(x_m - half_m, y_m - half_m, x_m + half_m, y_m + half_m)


@pytest.fixture
def radius_m(free_space_km):
    return 1000 * free_space_km(115, 1227.6)


def test_a_search_of_everything_tiles_the_disc(exclusion, open_space, receiver, radar, radius_m):
    found = search(exclusion(open_space, receiver, radar), FRAME, None)
    cells, site = outlines(found), shapely.Point(0, 0)
    assert shapely.union_all(cells).contains(site.buffer(radius_m))
    assert shapely.union_all(cells).area == pytest.approx(shapely.area(cells).sum())
    assert found.cells[:, 3] == pytest.approx(shapely.distance(site, cells)) and found.cells[:, 3].max() < radius_m
    assert (2 * found.cells[:, 2] <= np.maximum(found.cells[:, 3] / 10, 200)).all()
    assert radius_m < found.searched_to_m < 1.1 * radius_m and not found.endless and not found.estimated.any()


def test_a_ring_outside_the_map_is_found_and_ends_the_search(exclusion, open_space, receiver, radar, free_space_km):
    """Short pulses pass while they saturate, at −80 dBW, so the zone starts at a loss of 110 dB."""
    late = receiver | {"type": "m2030/l2-air-fdma", "frequency_mhz": 1227.6}
    scenario = exclusion(open_space, late, radar | {"eirp_dbw": 30, "pulse_width_us": 2})
    found, inner_m = search(scenario, FRAME, MapExtent(FRAME)), 1000 * free_space_km(110, 1227.6)
    assert found.found and not found.endless and 0.85 * inner_m < found.searched_to_m <= inner_m
    assert found.cells[:, 3].max() < 4 * inner_m


def test_nothing_is_found_outside_a_map_that_holds_the_zone(exclusion, open_space, receiver, radar):
    wide = Grid.around(47.45, 8.56, 12_000, 200)
    found = search(exclusion(open_space, receiver, radar), wide, MapExtent(wide))
    assert not found.found and found.searched_to_m >= 12_100 * np.sqrt(2)


def test_a_map_of_an_area_leaves_out_the_rest_of_its_grid(exclusion, open_space, receiver, radar, radius_m):
    area = shapely.box(-13e3, -13e3, 13e3, 13e3) - shapely.box(7e3, -2e3, 13e3, 2e3)
    extent = MapExtent.over(FRAME, area)
    found = search(exclusion(open_space, receiver, radar), extent.grid, extent)
    assert found.found and shapely.box(6.8e3, -2.2e3, radius_m + 900, 2.2e3).contains(outlines(found)).all()
    assert 6800 <= found.searched_to_m <= 7200


def test_a_zone_past_the_farthest_search_is_endless(exclusion, open_space, receiver, radar):
    frame = Grid.around(47.45, 8.56, 500e3, 100e3)
    found = search(exclusion(open_space, receiver, radar | {"eirp_dbw": 40}), frame, None)
    assert (found.endless, found.searched_to_m) == (True, 2e6)


@pytest.mark.parametrize("direction", [(1, 0), (-1, 0), (0, 1), (0, -1)])
def test_the_part_of_a_search_that_a_map_leaves_out(direction):
    """The map's sides are 3100 m from the site."""
    cells = np.array([[*np.multiply(direction, each), 100, each - 100] for each in (2950, 3250, 5000)], float)
    whole = Beyond(9000, cells, np.array([False, False, True]))
    rest = whole.outside(MapExtent(FRAME))
    assert (rest.searched_to_m, rest.cells[:, 3].tolist(), rest.estimated.tolist()) == (3150, [3150, 4900], [0, 1])
    cells[0, 2] = 200
    assert whole.outside(MapExtent(FRAME)).searched_to_m == 3100 and len(whole.outside(MapExtent(FRAME)).cells) == 3


PLAIN = {"lat": 38.05, "lon": -98.95}  # in Kansas, some 600 m up


@pytest.fixture
def bowl(hills, receiver, radar, made_up_terrain):
    """A rim 100 m high and 1.5 km off hides all but a summit 9 km to the east. In sight, the zone is 10.9 km."""

    def study(summit_m, radius_km):
        def height_m(east_km, north_km):
            rim_m = 100 * np.exp(-(((np.hypot(east_km, north_km) - 1.5) / 0.3) ** 2))
            return 600 + rim_m + summit_m * np.exp(-((np.hypot(east_km - 9, north_km) / 0.5) ** 2))

        grid = {"radius_km": radius_km, "resolution_m": 200}
        sites = {"receivers": [receiver | PLAIN], "candidate": radar}
        return hills("exclusion", terrain=made_up_terrain(PLAIN, 14, height_m), grid=grid, **sites)

    return study


def test_a_summit_outside_the_grid_is_flagged_and_an_automatic_grid_holds_it(bowl):
    clear, cut, fitted = (rfzones.run(bowl(*each)).zones[0] for each in ((0, 3), (900, 3), (900, "auto")))
    assert clear.buffer_km < 2 and not clear.truncated and clear.details["searched_to_km"] > 10.9
    assert cut.truncated and 7 < cut.details["searched_to_km"] < 8.75
    assert not fitted.truncated and 9.1 <= fitted.buffer_km < 9.4  # the summit, and half a cell


def test_ground_past_the_terrains_edge_is_estimated_and_never_taken_as_clear(
    exclusion, hills, receiver, radar, made_up_terrain
):
    terrain = made_up_terrain(PLAIN, 4, lambda east_km, north_km: 600 + 0 * east_km)
    scenario = exclusion(hills, receiver | PLAIN | {"height_agl_m": 60}, radar, terrain=terrain)
    found = search(scenario, Grid.around(38.05, -98.95, 1000, 400), None)
    from_middle_m = np.abs(found.cells[:, :2]).max(axis=1)
    assert found.estimated[from_middle_m > 4400].all() and not found.estimated[from_middle_m < 3200].any()
    assert shapely.union_all(outlines(found)).contains(shapely.Point(0, 0).buffer(10_000))
    assert [each.name for each in found.files] == ["ground.tif"]


def test_a_search_judges_whole_cells_round_every_site(impact, open_space, receiver, radar, radius_m):
    """Even for a map of centres. The sites are far from the frame's origin."""
    sites_m = [(40e3, -25e3), (-15e3, 5e3)]
    emitters = [radar | dict(zip(("lat", "lon"), map(float, FRAME.unproject(*at)), strict=True)) for at in sites_m]
    found = search(impact(open_space, receiver, emitters, whole=False), Grid.around(47.45, 8.56, 3000, 900), None)
    discs = shapely.MultiPoint(sites_m)
    assert shapely.union_all(outlines(found)).contains(discs.buffer(radius_m - 5))
    assert found.cells[:, 3] == pytest.approx(shapely.distance(discs, outlines(found)), abs=0.01)
    assert found.cells[:, 3].max() < radius_m + 5


def test_the_search_follows_a_zone_past_the_horizon_and_stops_where_it_cools(exclusion, open_space, receiver, radar):
    """Troposcatter carries this one far out of sight, but nowhere near the bound that holds on any terrain."""
    air = {"model": "p452", "time_percent": 50, "delta_n": 45, "n0": 325, "radio_climate": "inland"}
    scenario = exclusion(open_space, receiver, radar | {"eirp_dbw": 45}, propagation=air)
    frame, east_m = Grid.around(47.45, 8.56, 9000, 9000), np.arange(1e3, 400e3, 1e3)
    edge_m = east_m[scenario.judge_at(*frame.unproject(east_m, 0 * east_m)).exceeds].max()
    found = search(scenario, frame, None)
    assert edge_m > 50e3 and found.cells[:, 3].max() == pytest.approx(edge_m, abs=3000)
    assert 1.25 * edge_m < found.searched_to_m < 700e3 and not found.endless


def test_an_aircraft_is_searched_for_as_far_as_it_is_in_sight(exclusion, open_space, receiver, radar):
    """It is far above the beam near the map, and enters it only some 300 km out."""
    dish = receiver | {"antenna": "f699", "gain_dbi": 50, "tilt_deg": 0.6}
    scenario = exclusion(
        open_space, dish, radar | {"eirp_dbw": -35, "height_agl_m": 10_000}, propagation={"model": "radio-horizon"}
    )
    frame, east_m = Grid.around(47.45, 8.56, 20e3, 4000), np.arange(1e3, 500e3, 1e3)
    ring_m = east_m[scenario.judge_at(*frame.unproject(east_m, 0 * east_m)).exceeds]
    found = search(scenario, frame, MapExtent(frame))
    assert ring_m.min() > 200e3 and found.found and 0.85 * ring_m.min() < found.searched_to_m < ring_m.min()


def test_the_rough_look_is_coarse_louder_and_higher_on_surroundings_that_hold_the_map(
    exclusion, hills, station, radar, monkeypatch
):
    """Else it could pass over ground that exceeds, or take as long as a map. It is shown ground that passes."""
    scenario, grid, boxes, seen = exclusion(hills, station, radar), Grid.around(36.59, -84.25, 5000, 500), [], []
    surroundings = Terrain.surroundings
    monkeypatch.setattr(Terrain, "surroundings", lambda self, box: boxes.append(box) or surroundings(self, box))

    def sweep(self, cells):
        seen.append((self, cells.raised_m))
        return SimpleNamespace(fails=np.zeros(len(cells), bool))

    monkeypatch.setattr(type(scenario), "sweep", sweep)
    assert not search(replace(scenario, env=replace(scenario.env, exact=True)), grid, MapExtent(grid)).found
    lat, lon = grid.unproject(*np.meshgrid([-5250, 5250], [-5250, 5250]))
    assert boxes == [pytest.approx((lon.min(), lat.min(), lon.max(), lat.max()), abs=1e-4)]
    rough, raised_m = seen[0]
    assert rough.env.terrain.spec.coarse and rough.env.step_m > 4 * scenario.env.step_m and not rough.env.exact
    assert rough.candidate.eirp_dbw > -20 + 10 and rough.or_less and rough.whole
    assert 100 <= rough.receiver.position.amsl_m - scenario.receiver.position.amsl_m < 200 and raised_m.min() >= 100
