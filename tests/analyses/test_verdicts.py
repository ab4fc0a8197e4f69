"""Studies that invite a false pass. The expected values are closed forms, or the same links in a `sites` study."""

import math
from pathlib import Path

import numpy as np
import pytest
import rasterio
import yaml

import rfzones
from rfzones.analyses import prepare
from rfzones.engine.maps.cell_state import CellState
from rfzones.geo.grid import Grid

CASES = Path(__file__).parent / "verdicts"
BOLTZMANN = 1.380649e-23


@pytest.fixture
def case(request):
    def load(name, **keys):
        study = yaml.safe_load((CASES / f"{name}.yaml").read_bytes())
        if study.get("terrain") == "bay-area":
            study["terrain"] = str(request.getfixturevalue("reference_data") / "terrain/bay-area")
        if "regions" in study:
            study["regions"] = str(CASES / study["regions"])
        return study | {key: study[key] | value if isinstance(value, dict) else value for key, value in keys.items()}

    return load


def margin_db(study):
    return rfzones.run(study).summary["receivers"][0]["margin_db"]


def changed(study, key, **fields):
    """With fields of the first site changed; None removes one."""
    return study | {key: [{name: value for name, value in (study[key][0] | fields).items() if value is not None}]}


def as_sites(study, emitters):
    return {key: study[key] for key in ("terrain", "propagation", "receivers") if key in study} | {
        "analysis": "sites",
        "emitters": emitters,
    }


def at(zone, lat, lon):
    x_m, y_m = zone.grid.project(lat, lon)
    cell_m = zone.grid.resolution_m
    return zone.grid.north_cell - np.rint(y_m / cell_m).astype(int), np.rint(x_m / cell_m).astype(
        int
    ) - zone.grid.west_cell


def test_a_beam_between_the_centres_is_followed_to_its_end(case):
    assert rfzones.run(case("beam-between-centres")).zones[0].truncated
    zone = rfzones.run(case("beam-between-centres", grid={"radius_km": "auto"})).zones[0]
    assert not zone.truncated and zone.buffer_km == pytest.approx(85.06 + 0.5, abs=0.1)


def test_each_emitters_own_ground_exceeds(case):
    study = case("emitters-between-centres")
    zone = rfzones.run(study).zones[0]
    assert all(zone.state[at(zone, each["lat"], each["lon"])] == CellState.EXCEEDS for each in study["emitters"])
    by_centre = rfzones.run(case("emitters-between-centres", grid={"judge": "centre"})).summary
    assert by_centre["merged_area_km2"] == 0 and by_centre["audit"]["false_passes"] > 0 < by_centre["audit"]["worst_db"]
    assert "The audit found" in " ".join(by_centre["warnings"])


def test_a_coarser_grid_hides_no_summit(case):
    fine = rfzones.run(case("summits-between-centres", grid={"resolution_m": 150, "judge": "centre"})).zones[0]
    places = fine.grid.unproject(*fine.grid.centres_m(np.flatnonzero(fine.rasters["margin_db"] < -1)))
    buffers_km = [fine.buffer_km]
    for resolution_m in (1000, 2000):
        zone = rfzones.run(case("summits-between-centres", grid={"resolution_m": resolution_m})).zones[0]
        assert np.mean(zone.state[at(zone, *places)] == CellState.PASSES) < 0.001 and not zone.truncated
        buffers_km.append(zone.buffer_km)
    assert buffers_km == sorted(buffers_km) and buffers_km[1] > 38.6


def test_a_buffer_in_the_corner_is_not_final(case):
    summary = rfzones.run(case("buffer-in-the-corner", grid={"judge": "centre"})).summary
    assert summary["zones"][0]["truncated"] and "the buffer is at least" in summary["answer"]
    assert 80 <= summary["zones"][0]["searched_to_km"] < 143


def test_a_zone_beyond_the_grid_is_found(case):
    summary = rfzones.run(case("zone-beyond-grid", grid={"radius_km": 12})).summary
    assert summary["zones"][0]["truncated"] and summary["zones"][0]["searched_to_km"] < 20.2
    whole = rfzones.run(case("zone-beyond-grid", grid={"radius_km": "auto", "resolution_m": 1000})).zones[0]
    assert whole.buffer_km >= 22.4 and whole.rasters["margin_db"][at(whole, 37.0971, -121.8506)] <= -25.6


@pytest.mark.parametrize("judge", ["worst", "centre"])
def test_a_shared_ray_gives_no_deep_false_pass(case, judge):
    zone = rfzones.run(case("shared-ray", grid={"judge": judge})).zones[0]
    exact = rfzones.run(case("shared-ray", grid={"judge": "centre", "exact": True})).zones[0]
    assert zone.rasters["margin_db"][at(zone, 37.22312, -122.07234)] < -10.9
    assert not (exact.rasters["margin_db"][zone.state == CellState.PASSES] < -1).any()
    too_high_db = zone.rasters["max_eirp_dbw"] - exact.rasters["max_eirp_dbw"]
    assert np.mean(too_high_db > 3) < 0.001 and too_high_db.max() < 10


def test_an_impact_map_has_the_losses_of_a_sites_study(case):
    study = case("impact-against-sites", grid={"judge": "centre"})
    zone = rfzones.run(study).zones[0]
    cells = np.random.default_rng(0).choice(zone.grid.size, 200, replace=False)
    places = zip(*zone.grid.unproject(*zone.grid.centres_m(cells)), strict=True)
    receivers = [
        study["receiver"] | {"id": n, "lat": float(lat), "lon": float(lon)} for n, (lat, lon) in enumerate(places)
    ]
    links = rfzones.run(as_sites(study | {"receivers": receivers}, study["emitters"])).tables["links"]
    assert zone.rasters["loss_db"].ravel()[cells] == pytest.approx(links.loss_db.to_numpy(), abs=0.05)


def test_another_emitter_never_shrinks_a_zone(case):
    alone, full = rfzones.run(case("full-receiver", emitters=None)), rfzones.run(case("full-receiver"))
    for before, after in zip(alone.zones, full.zones, strict=True):
        assert (after.rasters["margin_db"] <= before.rasters["margin_db"]).all() and after.buffer_km >= before.buffer_km
    town = full.summary["regions"][0]
    assert town["exceedance_km2"] == town["area_km2"] == alone.summary["regions"][0]["exceedance_km2"]


def just_below_saturation_db(duty_cycle):
    """The margin of an L2 FDMA air receiver with pulses at −80 dBW (M.2030, eqs 4 and 7)."""
    r = 1e-8 * duty_cycle / (BOLTZMANN * 400 * 20e6)
    return 10 * math.log10(0.1 / (10 * math.log10(1 + r / 1.455)))


def test_a_level_that_varies_is_judged_just_below_saturation(case):
    request = rfzones.run(case("ring-granted")).summary["assignments"][0]
    assert request["frequency_mhz"] is None
    assert request["margin_alone_db"] == pytest.approx(just_below_saturation_db(2e-6 * 358), abs=0.01)
    assert margin_db(case("ring-rotating")) == pytest.approx(just_below_saturation_db(2e-6 * 365), abs=0.01)
    zone = rfzones.run(case("ring-impact")).zones[0]
    assert (
        zone.state.ravel()[np.hypot(*zone.grid.centres_m(np.arange(zone.grid.size))) < 400e3] == CellState.EXCEEDS
    ).all()


@pytest.mark.parametrize(
    ("antenna", "passes"),
    [({}, False), ({"pointing": "fixed"}, False), ({"pointing": "fixed", "azimuth_deg": 90}, True)],
)
def test_only_a_constant_level_passes_by_saturating(case, antenna, passes):
    study = changed(case("ring-rotating") | {"propagation": {"model": "free-space"}}, "emitters", **antenna)
    assert (margin_db(study) > 0) == passes


def test_each_carrier_has_the_loss_at_its_own_frequency(case):
    study = case("carrier-order")
    emitter = study["emitters"][0]
    apart = [
        {key: emitter[key] for key in ("lat", "lon", "height_agl_m")} | each | {"id": n}
        for n, each in enumerate(emitter["signals"])
    ]
    assert margin_db(study) == margin_db(changed(study, "emitters", signals=emitter["signals"][::-1]))
    assert margin_db(study) == margin_db(as_sites(study, apart)) == pytest.approx(-4.9, abs=0.05)


def test_what_is_radiated_in_the_band_has_the_bands_loss(case):
    """The floor, 60 dB down in each MHz, fills L1's 30.69 MHz; each skirt of the filter is worth 0.79 MHz more."""
    link = rfzones.run(case("spurious-loss")).tables["links"].iloc[0]
    in_band_dbw = (
        10 - 60 + 10 * math.log10(30.69 + 2 * 0.79) - 9 - 20 * math.log10(4 * math.pi * 3000 * 1575.42 / 299.792458)
    )
    assert link.in_band_power_dbw == pytest.approx(in_band_dbw, abs=0.01)
    assert link.frequency_correction_db == pytest.approx(20 * math.log10(9400 / 1575.42), abs=0.02)
    assert link.margin_alone_db == pytest.approx(-153.4 - in_band_dbw, abs=0.01)


def test_a_requests_fixed_carrier_stays_where_it_is(case):
    study = case("carrier-moved-by-assignment")
    for signals in (study["requests"][0]["signals"], study["requests"][0]["signals"][::-1]):
        request = rfzones.run(changed(study, "requests", signals=signals)).summary["assignments"][0]
        assert (request["frequency_mhz"], request["margin_alone_db"]) == (None, pytest.approx(-8.0, abs=0.05))
    moving = [{"eirp_dbw": 20}, {"offset_mhz": 35.42, "eirp_dbw": -20}]
    assert rfzones.run(changed(study, "requests", signals=moving)).summary["assignments"][0]["frequency_mhz"] == 1500


def test_a_summit_is_not_taken_for_an_aircraft(case):
    study = case("summit-taken-for-aircraft")
    on_ground_db, in_air_db = (margin_db(changed(study, "emitters", airborne=each)) for each in (False, True))
    summary = rfzones.run(study).summary
    assert summary["receivers"][0]["margin_db"] == on_ground_db == pytest.approx(-14.0, abs=0.05) and in_air_db > 0
    assert "teide: over 1,000 m above the modelled ground" in " ".join(summary["warnings"])


def test_a_chirps_skirts_saturate_too(case):
    result = rfzones.run(case("chirp-in-band"))
    degradation_db = -20 * math.log10(1 - 61e-6 * 600)  # eq. 7a, for the whole pulse
    assert result.tables["channels"].margin_db.to_numpy() == pytest.approx(
        10 * math.log10(0.2 / degradation_db), abs=1e-3
    )


@pytest.mark.parametrize(("n_lim", "paid_s"), [(2, 29e-6), (0, 0)])
def test_a_saturating_receiver_recovers_from_each_gaussian_pulse(case, n_lim, paid_s):
    slow, quick = (
        rfzones.run(changed(case("dme-recovery"), "receivers", recovery_us=each, n_lim=n_lim)).summary["receivers"][0][
            "pdc"
        ]
        for each in (30, 1)
    )
    assert math.log((1 - quick) / (1 - slow)) == pytest.approx(2 * 600 * paid_s, abs=1e-6)


def test_a_beacon_given_its_own_width_is_still_a_beacon(case):
    study = case("dme-with-its-width")
    assert margin_db(study) == margin_db(changed(study, "emitters", pulse_width_us=None)) < -3.3


def test_a_mask_narrower_than_the_bandwidth_sets_the_threshold(case):
    assert margin_db(case("mask-narrower-than-bandwidth")) == pytest.approx(-153.4 + 145.4, abs=0.1)


@pytest.mark.parametrize("criteria", ["equations", "published"])
def test_rs1884s_levels_scale_with_the_bandwidth(case, criteria):
    study = changed(case("reference-bandwidth"), "receivers", criteria=criteria)
    assert (
        margin_db(study) == margin_db(changed(study, "receivers", bandwidth_mhz=None)) == pytest.approx(-7.3, abs=0.05)
    )


def test_a_level_that_the_study_gives_is_not_scaled(case):
    study = changed(case("reference-bandwidth"), "receivers", long_term_dbw=-156.1, data_loss_dbw=-154.4)
    assert margin_db(study) == pytest.approx(-7.3 + 10 * math.log10(300 / 15), abs=0.05)


@pytest.mark.parametrize(
    ("type_id", "frequency_mhz", "safety_db"),
    [
        ("l2-sbas-ground-reference", 1227.6, 6),
        ("l5-air-cdma", 1176.45, 6),
        ("l2-air-fdma", 1246, 6),
        ("l2-semi-codeless", 1227.6, 0),
        ("l5-high-precision-cdma", 1176.45, 0),
    ],
)
def test_aviation_types_keep_their_safety_margin_at_l2_and_l5(case, type_id, frequency_mhz, safety_db):
    study = changed(case("spurious-loss"), "emitters", frequency_mhz=frequency_mhz)
    study = changed(study, "receivers", type=f"m2030/{type_id}", narrowband_dbw=-157, wideband_dbw_mhz=-147)
    assert margin_db(changed(study, "receivers", safety_margin_db=0)) - margin_db(study) == pytest.approx(safety_db)


@pytest.mark.parametrize(
    ("type_id", "lower_dbi"),
    [("m1903/high-precision", -5), ("m2030/l2-semi-codeless", -7), ("m2030/l5-high-precision-fdma", -7)],
)
def test_a_high_precision_antenna_has_its_upper_gain_from_ten_degrees(case, type_id, lower_dbi):
    study = changed(case("spurious-loss"), "receivers", type=type_id)
    heights_m = [10 + 3000 * math.tan(math.radians(each)) for each in (9.9, 10.1)]
    emitters = [study["emitters"][0] | {"id": each, "height_agl_m": each} for each in heights_m]
    assert list(rfzones.run(study | {"emitters": emitters}).tables["links"].receiver_gain_dbi) == [lower_dbi, 3]


def test_a_request_whose_every_carrier_is_fixed_is_refused_as_unclear(case):
    signals = [{"frequency_mhz": 1575.42, "eirp_dbw": -20}, {"frequency_mhz": 1540}]
    with pytest.raises(rfzones.InputError, match="offset_mhz"):
        rfzones.run(changed(case("carrier-moved-by-assignment"), "requests", signals=signals))


def test_a_dish_has_the_gain_of_the_channel_that_it_is_tried_on(case):
    study = changed(
        case("spurious-loss"),
        "emitters",
        eirp_dbw=None,
        power_dbw=-66,
        antenna="f699",
        diameter_m=3,
        frequency_mhz=1575.42,
    )
    queue = {"analysis": "assignment", "channels_mhz": [1200, 1575.42], "emitters": None}
    queue |= changed({"requests": study["emitters"]}, "requests", frequency_mhz=None)
    assert rfzones.run(study | queue).tables["channels"].margin_db[1] == pytest.approx(margin_db(study), abs=1e-3)


def test_a_baseline_that_fades_hides_no_new_source(case):
    pulses = {"lon": 0, "height_agl_m": 20, "frequency_mhz": 1246, "pulse_width_us": 50, "prf_hz": 750}
    new, old = pulses | {"id": "N", "lat": 45.01, "eirp_dbw": -20}, pulses | {"id": "B", "lat": 46.2, "eirp_dbw": 55}
    study = changed(
        case("spurious-loss", propagation={"model": "p452"}), "receivers", type="m2030/l2-air-fdma", baseline="site"
    )
    assert (
        margin_db(study | {"emitters": [new, old | {"baseline": True}]}) == margin_db(study | {"emitters": [new]}) < 0
    )


def as_impact(study, **grid):
    emitter = study["candidate"] | {key: study["receivers"][0][key] for key in ("id", "lat", "lon", "height_agl_m")}
    receiver = {"type": study["receivers"][0]["type"], "height_agl_m": study["candidate"]["height_agl_m"]}
    kept = {key: study[key] for key in ("terrain", "propagation")}
    return kept | {"analysis": "impact", "emitters": [emitter], "receiver": receiver, "grid": study["grid"] | grid}


def test_the_part_of_an_area_that_the_radius_leaves_out_is_searched(case):
    """The summit at 37.0971, −121.8506 exceeds."""
    study = case("zone-beyond-grid", grid={"bounds": [-121.905, 37.08, -121.84, 37.1], "radius_km": 15})
    assert [rfzones.run(each).summary["verdict"] for each in (study, as_impact(study))] == ["unknown"] * 2


def test_an_emitter_that_is_followed_only_to_its_radius_gets_no_final_buffer(case):
    assert rfzones.run(as_impact(case("zone-beyond-grid"), reach="radius", radius_km=12)).zones[0].truncated


def test_the_strip_inside_the_bounds_is_judged(case):
    study = changed(case("emitters-between-centres"), "emitters", lon=0.069)
    grid = {"bounds": [-0.1, 44.9, 0.07, 45.1], "resolution_m": 2000}
    assert rfzones.run(study | {"grid": grid}).summary["verdict"] == "exceeds"


@pytest.mark.parametrize("resolution_m", [90, 1000])
def test_a_valley_makes_an_antenna_at_a_fixed_altitude_airborne(case, resolution_m):
    study = changed(case("impact-against-sites"), "emitters", lat=37.05, lon=-122.03, height_agl_m=3, eirp_dbw=-15)
    aircraft, valley = {"type": "m1903/sbas-cat1-type1", "height_amsl_m": 1200}, {"lat": 37.167601, "lon": -121.799334}
    grid = {"bounds": [-121.85, 37.13, -121.75, 37.2], "resolution_m": resolution_m}
    result = rfzones.run(study | {"receiver": aircraft, "grid": grid})
    assert margin_db(as_sites(study | {"receivers": [aircraft | valley | {"id": "R"}]}, study["emitters"])) < -13
    assert result.zones[0].rasters["margin_db"][at(result.zones[0], **valley)] < -13
    assert result.summary["audit"]["false_passes"] == 0


def test_the_search_finds_the_ring_where_a_tilted_beam_meets_an_altitude(case):
    summary = rfzones.run(case("tilted-beam")).summary
    assert summary["verdict"] == "unknown" and summary["zones"][0]["truncated"]
    assert summary["zones"][0]["searched_to_km"] < 0.39 / math.tan(math.radians(4))


def test_an_automatic_map_of_two_sites_stops_where_the_terrain_does(hills):
    signal = {"frequency_mhz": 1575.42, "bandwidth_mhz": 1, "height_agl_m": 30, "eirp_dbw": -20}
    study = hills(
        "impact",
        receiver={"type": "m1903/sbas-ground-reference", "height_agl_m": 10},
        emitters=[signal | {"id": n, "lat": 36.59 + n / 50, "lon": -84.25} for n in range(2)],
        grid={"radius_km": "auto", "resolution_m": 1000},
    )
    zone = rfzones.run(study).zones[0]
    assert zone.truncated and zone.area_km2 > 0 and min(zone.grid.shape) > 20


def test_an_automatic_map_holds_no_land_without_terrain_even_if_its_sides_are_at_sea(case):
    analysis = prepare(case("zone-beyond-grid", grid={"radius_km": 4, "resolution_m": 2000}))
    frame = Grid.around(37.8, -122.3, 0, 2000)
    grid = analysis.layout.fitted(frame, np.array([[-330e3, 0, 1e3], [0, 60e3, 1e3]])).grid
    assert not np.isnan(analysis.env.terrain.ground_m(*grid.unproject(*grid.centres_m(np.arange(grid.size))))).any()
    assert grid.bounds_m[0] < -330e3


def test_a_clearing_between_the_centres_is_found(tmp_path):
    trees_m = np.kron(np.random.default_rng(0).random((50, 50)) > 0.03, np.full((8, 8), 25)).astype("float32")
    place = rasterio.Affine(1 / 4000, 0, 9.95, 0, -1 / 4000, 0.05)
    with rasterio.open(tmp_path / "trees.tif", "w", "GTiff", 400, 400, 1, "EPSG:4326", place, "float32") as file:
        file.write(trees_m, 1)
    signal = {"frequency_mhz": 1575.42, "bandwidth_mhz": 1, "height_agl_m": 3, "eirp_dbw": -10}
    study = {
        "terrain": "flat",
        "propagation": {"delta_n": 45, "n0": 325, "clutter": str(tmp_path / "trees.tif")},
        "receivers": [{"type": "m1903/sbas-ground-reference", "id": "R", "lat": 0, "lon": 10, "height_agl_m": 30}],
    }
    study |= {"analysis": "exclusion", "candidate": signal}
    zone = rfzones.run(study | {"grid": {"radius_km": 1, "resolution_m": 500}}).zones[0]
    fine = rfzones.run(study | {"grid": {"radius_km": 1, "resolution_m": 70, "judge": "centre", "exact": True}}).zones[
        0
    ]
    cells = at(zone, *fine.grid.unproject(*fine.grid.centres_m(np.arange(fine.grid.size))))
    assert (zone.rasters["max_eirp_dbw"][cells] - fine.rasters["max_eirp_dbw"].ravel()).max() < 10
