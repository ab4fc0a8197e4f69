import json
import math

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely

import rfzones
from rfzones.engine.maps.cell_state import CellState
from rfzones.geo.geodesy import inverse

HILL_STATION = {"id": "R", "lat": 36.59, "lon": -84.25, "height_agl_m": 10, "type": "m2030/l2-sbas-ground-reference"}

BY_CENTRE = {"radius_km": 15, "resolution_m": 100, "judge": "centre"}


def distances_km(zone):
    return np.hypot(*zone.grid.centres_m(np.arange(zone.grid.size))).reshape(zone.grid.shape) / 1000


def exceeding(result):
    return result.zones[0].state == CellState.EXCEEDS


@pytest.fixture
def disc(open_space, receiver, radar):
    """The radar saturates the receiver out to a loss of 115 dB, which is 10.93 km."""
    return lambda **keys: (
        open_space("exclusion", receivers=[receiver], candidate=radar, grid={"radius_km": 15, "resolution_m": 100})
        | keys
    )


@pytest.mark.parametrize(
    ("name", "buffer_km", "within_km"),
    [
        ("continuous-free-space", 24.0, 0.1),
        ("pulsed-free-space", 86.81, 0.25),
        ("pulsed-ring", 46.6, 0.466),
        ("radiosonde-free-space", 33.6, 0.1),
    ],
)
def test_the_reference_studies(reference_data, touched_km2, name, buffer_km, within_km):
    result = rfzones.run(reference_data.parent / "studies" / f"{name}.yaml")
    zone, inner_km = result.zones[0], 1.08 if name == "pulsed-ring" else 0
    assert (zone.buffer_km, zone.truncated) == (pytest.approx(buffer_km, abs=within_km), False)
    cell_km = zone.grid.resolution_m / 1000
    assert zone.area_km2 == pytest.approx(touched_km2(buffer_km, cell_km) - math.pi * inner_km**2, rel=0.005)
    far_corner_km = zone.grid.distances_m(np.flatnonzero(exceeding(result)))[1].min() / 1000
    assert far_corner_km == pytest.approx(inner_km or cell_km / math.sqrt(2), abs=0.05)
    if inner_km:
        assert zone.rasters["degradation_db"][600, 605] == pytest.approx(0.009, abs=5e-4)


def test_m2030s_own_example_leaves_no_zone(disc, radar):
    result = rfzones.run(disc(candidate=radar | {"pulse_width_us": 44}))
    assert (result.summary["verdict"], result.zones[0].buffer_km, result.zones[0].area_km2) == ("pass", 0, 0)


@pytest.mark.parametrize("place", [(51.48, 0.0), (-16.8, 179.99), (-45, -179.95), (89.96, 30), (-89.99, 0), (0, 0)])
def test_one_scene_moved_round_the_globe_gives_one_zone(disc, receiver, free_space_km, touched_km2, place, tmp_path):
    result = rfzones.run(disc(receivers=[receiver | dict(zip(("lat", "lon"), place, strict=True))]), tmp_path / "out")
    radius_km = free_space_km(115, 1227.6)
    assert radius_km <= result.zones[0].buffer_km <= radius_km + 0.1
    assert result.zones[0].area_km2 == pytest.approx(touched_km2(radius_km, 0.1), rel=0.002)
    polygon = gpd.read_file(tmp_path / "out/zones.gpkg", layer=0).geometry[0]
    assert polygon.is_valid and polygon.intersects(shapely.Point(place[::-1]))
    lon, lat = shapely.get_coordinates(polygon).T
    assert 0 < inverse(*place, lat, lon)[0].max() / 1000 - radius_km <= 0.1 * math.sqrt(2)  # a cell's diagonal


@pytest.mark.parametrize("place", [(47.45, 8.56), (-25, 179.99), (-89.95, 10)])
def test_a_flat_earth_gives_a_circle_with_no_missing_sector(disc, receiver, place):
    air = {"model": "p452", "delta_n": 45, "n0": 325, "radio_climate": "inland"}
    moved = receiver | dict(zip(("lat", "lon"), place, strict=True))
    result = rfzones.run(disc(propagation=air, receivers=[moved], grid=BY_CENTRE))
    distance_km = distances_km(result.zones[0])
    assert 3 < distance_km[exceeding(result)].max() < distance_km[~exceeding(result)].min() + 0.01
    buffers = result.tables["buffers"]
    assert list(buffers.azimuth_deg) == list(range(360)) and np.ptp(buffers.distance_km) < 0.15


def test_a_zone_at_the_grids_edge_is_flagged(disc):
    result = rfzones.run(disc(grid={"radius_km": 10, "resolution_m": 200}))
    assert result.zones[0].truncated and "at least" in result.summary["answer"]
    assert result.tables["buffers"].truncated.all() and result.summary["zones"][0]["searched_to_km"] == 10.1


def test_a_ring_wholly_beyond_the_grid_is_not_shown_as_safe(disc, receiver, radar):
    late = receiver | {"type": "m2030/l2-air-fdma", "frequency_mhz": 1227.6}
    study = disc(
        receivers=[late],
        candidate=radar | {"eirp_dbw": 15, "pulse_width_us": 2},
        grid={"radius_km": 0.5, "resolution_m": 50},
    )
    result = rfzones.run(study)
    assert (result.zones[0].area_km2, result.zones[0].truncated, result.summary["verdict"]) == (0, True, "unknown")


def test_max_eirp_is_the_first_power_that_fails_even_inside_a_ring(disc, receiver, radar):
    late = receiver | {"type": "m2030/l2-air-fdma", "frequency_mhz": 1227.6, "bandwidth_mhz": 20}
    short = radar | {"eirp_dbw": 15, "pulse_width_us": 2, "prf_hz": 350}
    rasters = rfzones.run(disc(receivers=[late], candidate=short, grid=BY_CENTRE)).zones[0].rasters
    limit_dbw = 10 * math.log10((10**0.01 - 1) * 1.455 * 1.380649e-23 * 400 * 20e6 / 7e-4)  # eqs 4 and 7
    assert rasters["max_eirp_dbw"] - rasters["loss_db"] == pytest.approx(limit_dbw, abs=0.001)
    assert rasters["margin_db"][150, 152] > 0 and rasters["max_eirp_dbw"][150, 152] < 15


def test_existing_emitters_use_up_the_budget(disc, receiver, radar, away):
    short = radar | {"pulse_width_us": 30}
    assert rfzones.run(disc(candidate=short)).zones[0].area_km2 == 0
    neighbour = short | {"id": "E"} | away(receiver, 1)
    assert rfzones.run(disc(candidate=short, emitters=[neighbour])).zones[0].area_km2 > 300


def test_existing_emitters_that_exceed_alone_are_said_plainly(disc, receiver, radar, away, tmp_path):
    result = rfzones.run(disc(emitters=[radar | {"id": "E"} | away(receiver, 1)]), tmp_path / "out")
    assert (
        exceeding(result).all() and result.summary["verdict"] == result.summary["receivers"][0]["verdict"] == "exceeds"
    )
    assert "existing emitters alone exceed" in (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert result.summary["zones"][0]["truncated"]


def test_an_undefined_limit_is_nodata_with_a_warning(disc, receiver, radar):
    result = rfzones.run(
        disc(
            receivers=[receiver | {"type": "m1903/sbas-ground-reference"}], candidate=radar | {"frequency_mhz": 1575.42}
        )
    )
    assert result.summary["verdict"] == "unknown" and "No limit covers" in " ".join(result.summary["warnings"])
    assert result.zones[0].buffer_km is None and result.tables["buffers"].distance_km.isna().all()
    rasters = result.zones[0].rasters
    saturated = rasters["received_power_dbw"] > -135
    assert saturated.any() and np.isnan(rasters["margin_db"][saturated]).all()
    assert (rasters["headroom_db"][saturated] < 0).all()


def test_a_fixed_beam_casts_its_zone_behind_the_receiver(disc, radar):
    buffers = rfzones.run(disc(candidate=radar | {"antenna": "f699", "gain_dbi": 25, "azimuth_deg": 90})).tables[
        "buffers"
    ]
    assert buffers.distance_km[270] == buffers.distance_km.max() > buffers.distance_km[267]
    assert buffers.distance_km[90] < buffers.distance_km[270] / 10


def test_zones_nest_as_a_limit_tightens(hills, radar):
    zones = [
        exceeding(
            rfzones.run(
                hills(
                    "exclusion",
                    receivers=[HILL_STATION | {"saturation_dbw": level}],
                    candidate=radar,
                    grid={"radius_km": 6, "resolution_m": 100},
                )
            )
        )
        for level in (-125, -135, -145)
    ]
    assert zones[0].sum() < zones[1].sum() < zones[2].sum()
    assert (zones[0] <= zones[1]).all() and (zones[1] <= zones[2]).all()


@pytest.mark.parametrize("cluttered", [False, True])
def test_the_map_agrees_with_point_to_point_links(hills, radar, cluttered, tmp_path):
    study = hills(
        "exclusion",
        receivers=[HILL_STATION],
        candidate=radar | {"eirp_dbw": 10},
        grid={"radius_km": 12, "resolution_m": 90},
    )
    if cluttered:
        trees = np.random.default_rng(0).choice([0, 15], (40, 40)).astype("float32")
        with rasterio.open(
            tmp_path / "trees.tif",
            "w",
            "GTiff",
            40,
            40,
            1,
            "EPSG:4326",
            rasterio.Affine(0.01, 0, -84.45, 0, -0.01, 36.8),
            "float32",
        ) as file:
            file.write(trees, 1)
        study["propagation"] = study["propagation"] | {"clutter": str(tmp_path / "trees.tif")}
    fast = rfzones.run(study).zones[0]
    exact = rfzones.run(study | {"grid": study["grid"] | {"exact": True}}).zones[0]
    assert np.percentile(np.abs(fast.rasters["loss_db"] - exact.rasters["loss_db"]), 95) < 0.5
    assert np.mean(fast.state != exact.state) <= 1e-3 and fast.buffer_km == exact.buffer_km
    cells = np.random.default_rng(1).choice(fast.grid.size, 200, replace=False)
    places = zip(*fast.grid.unproject(*fast.grid.centres_m(cells)), strict=True)
    emitters = [radar | {"id": f"E{n}", "lat": float(lat), "lon": float(lon)} for n, (lat, lon) in enumerate(places)]
    links = rfzones.run(
        hills("sites", receivers=[HILL_STATION], emitters=emitters, propagation=study["propagation"])
    ).tables["links"]
    assert exact.rasters["loss_db"].ravel()[cells] == pytest.approx(links.loss_db.to_numpy(), abs=1e-3)


def test_a_candidate_below_the_ground_is_unknown(hills, radar):
    level = {key: value for key, value in radar.items() if key != "height_agl_m"} | {"height_amsl_m": 600}
    result = rfzones.run(
        hills(
            "exclusion",
            receivers=[HILL_STATION],
            candidate=level,
            grid=BY_CENTRE | {"radius_km": 6, "resolution_m": 200},
        )
    )
    zone = result.zones[0]
    ground_m = result.relief_m(*zone.grid.unproject(*zone.grid.centres_m(np.arange(zone.grid.size)))).reshape(
        zone.grid.shape
    )
    assert (zone.state[ground_m > 630] == CellState.UNKNOWN).all() and (
        zone.state[ground_m < 570] != CellState.UNKNOWN
    ).all()
    assert result.summary["models"]["none"] > 100 and any(
        "below the ground" in each for each in result.summary["warnings"]
    )


def test_many_stations_over_an_area_merge_and_are_counted_by_region(disc, receiver, away, free_space_km, tmp_path):
    """Two discs a radius apart, cut in halves by the equator; a third station is too far to matter."""
    radius_km = free_space_km(115, 1227.6)
    first = receiver | {"lat": 0, "lon": 20}
    stations = [first, first | {"id": "S"} | away(first, radius_km), first | {"id": "FAR", "lon": 25}]
    halves = gpd.GeoDataFrame(
        {"name": ["North", "South"]}, geometry=[shapely.box(19, 0, 21, 1), shapely.box(19, -1, 21, 0)], crs=4326
    )
    halves.to_file(tmp_path / "halves.geojson")
    path = str(tmp_path / "halves.geojson")
    result = rfzones.run(
        disc(receivers=stations, grid={"area": path, "resolution_m": 100, "judge": "centre"}, regions=path),
        tmp_path / "out",
    )
    summary = json.loads((tmp_path / "out/summary.json").read_text(encoding="utf-8"))
    union_km2 = radius_km**2 * (4 * math.pi / 3 + math.sqrt(3) / 2)
    assert summary["merged_area_km2"] == pytest.approx(union_km2, rel=0.005)
    assert [each["exceedance_km2"] for each in summary["regions"]] == pytest.approx([union_km2 / 2] * 2, rel=0.005)
    assert all(0.9 < each["not_assessed_km2"] / each["area_km2"] < 0.99 for each in summary["regions"])
    assert [(each["id"], each["truncated"]) for each in summary["zones"]] == [("R", False), ("S", False)]
    assert "FAR: no path from the area can exceed" in summary["skipped"][-1]
    assert result.zones[0].grid.size < 100_000
    assert str(tmp_path) not in json.dumps(summary)


def test_a_continuous_candidate_beside_pulsed_emitters(hills, radar, away):
    station = HILL_STATION | {"type": "m1903/sbas-ground-reference"}
    carrier = {"frequency_mhz": 1575.42, "bandwidth_mhz": 1, "eirp_dbw": -30, "height_agl_m": 10}
    existing = radar | away(station, 5) | {"id": "E"}
    result = rfzones.run(
        hills(
            "exclusion",
            receivers=[station],
            emitters=[existing],
            candidate=carrier,
            grid={"radius_km": 5, "resolution_m": 200},
        )
    )
    assert result.summary["cells_on_own_profile"] > 0 and np.ptp(result.zones[0].rasters["degradation_db"]) == 0


@pytest.mark.parametrize("analysis", ["exclusion", "impact"])
def test_an_aircraft_that_enters_the_beam_beyond_the_grid_is_flagged(radar, analysis):
    place, aircraft = (
        {"id": "A", "lat": 40, "lon": -100},
        {"type": "m2030/l2-air-fdma", "gain_dbi": 0, "height_agl_m": 12_000},
    )
    beam = radar | {
        "frequency_mhz": 1246,
        "eirp_dbw": 20,
        "pulse_width_us": 2,
        "antenna": "f699",
        "gain_dbi": 35,
        "tilt_deg": 3,
    }
    sites = (
        {"receivers": [aircraft | place], "candidate": beam}
        if analysis == "exclusion"
        else {"receiver": aircraft, "emitters": [beam | place]}
    )
    near, wide = (
        rfzones.run({"analysis": analysis, "terrain": "flat", "grid": {"radius_km": km, "resolution_m": 2000}} | sites)
        for km in (20, 400)
    )
    assert wide.zones[0].buffer_km > 100
    assert (near.zones[0].area_km2, near.zones[0].truncated, near.summary["verdict"]) == (0, True, "unknown")


def test_a_ring_that_falls_between_coarse_cells_is_not_a_pass(disc, receiver, radar):
    late = receiver | {"type": "m2030/l2-air-fdma", "frequency_mhz": 1227.6}
    result = rfzones.run(
        disc(receivers=[late], candidate=radar | {"pulse_width_us": 2}, grid={"radius_km": 20, "resolution_m": 2000})
    )
    assert result.summary["verdict"] == "exceeds" and exceeding(result)[10, 10]


@pytest.mark.parametrize(("south_km", "judge"), [(5.2, "centre"), (30, "worst")])
def test_a_receiver_that_radius_km_keeps_from_the_area_is_not_a_pass(disc, receiver, radar, away, south_km, judge):
    grid = {"bounds": [8.4, 47.45, 8.7, 47.6], "radius_km": 5.4, "resolution_m": 1000, "judge": judge}
    result = rfzones.run(disc(receivers=[receiver | away(receiver, south_km, 180)], grid=grid))
    assert result.summary["verdict"] == "unknown" and "not assessed" in result.summary["warnings"][0]


def test_a_cell_whose_centre_is_underground_may_exceed_but_never_passes(hills, radar):
    level = {key: value for key, value in radar.items() if key != "height_agl_m"} | {"height_amsl_m": 600}
    study = hills("exclusion", receivers=[HILL_STATION], candidate=level, grid={"radius_km": 6, "resolution_m": 500})
    zone = rfzones.run(study).zones[0]
    assert set(zone.state[np.isnan(zone.rasters["loss_db"])]) == {CellState.UNKNOWN, CellState.EXCEEDS}
