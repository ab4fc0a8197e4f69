import numpy as np
import pytest

import rfzones
from rfzones.analyses import impact
from rfzones.engine.maps.cell_state import CellState

MOBILE = {"type": "m2030/l2-sbas-ground-reference", "height_agl_m": 10, "gain_dbi": 0}
CENTRE = {"lat": 36.59, "lon": -84.25}


def scattered(template, count, spread_deg=0.06):
    random = np.random.default_rng(count)
    return [
        template
        | {"id": f"E{n}"}
        | {key: value + random.uniform(-spread_deg, spread_deg) for key, value in CENTRE.items()}
        for n in range(count)
    ]


def test_one_emitter_gives_the_free_space_disc(open_space, radar, free_space_km):
    study = open_space(
        "impact", emitters=[radar | CENTRE | {"id": "E"}], receiver=MOBILE, grid={"radius_km": 15, "resolution_m": 100}
    )
    result = rfzones.run(study)
    assert result.zones[0].buffer_km == pytest.approx(free_space_km(115, 1227.6), abs=0.1)
    assert result.summary["worst"] | {"pdc": 0.023, **CENTRE} == result.summary["worst"]


@pytest.mark.parametrize("type_id", ["m2030/l2-air-fdma", "rs1884/navaid-omni"])
def test_each_cell_equals_a_sites_study_there_whatever_the_emitters_order(open_space, radar, type_id):
    emitters = scattered(
        radar
        | {"frequency_mhz": 1246 if "m2030" in type_id else 403, "antenna": "f699", "gain_dbi": 20, "azimuth_deg": 40},
        5,
    )
    emitters[0]["system"] = emitters[3]["system"] = "shared"
    mobile = {"type": type_id, "height_agl_m": 30}
    study = open_space(
        "impact",
        emitters=emitters,
        receiver=mobile,
        grid={"bounds": [-84.5, 36.4, -84, 36.8], "resolution_m": 500, "judge": "centre"},
    )
    result = rfzones.run(study)
    zone = result.zones[0]
    assert np.array_equal(
        zone.rasters["margin_db"],
        rfzones.run(study | {"emitters": emitters[::-1]}).zones[0].rasters["margin_db"],
        equal_nan=True,
    )
    cells = np.random.default_rng(0).choice(np.flatnonzero(zone.state), 30)
    places = zip(*zone.grid.unproject(*zone.grid.centres_m(cells)), strict=True)
    receivers = [mobile | {"id": f"R{n}", "lat": float(lat), "lon": float(lon)} for n, (lat, lon) in enumerate(places)]
    found = rfzones.run(open_space("sites", emitters=emitters, receivers=receivers)).tables["receivers"]
    assert zone.rasters["margin_db"].ravel()[cells] == pytest.approx(found.margin_db.to_numpy(), abs=0.002)
    assert [f"E{int(number) - 1}" for number in zone.rasters["dominant_emitter"].ravel()[cells]] == list(
        found.dominant_emitter
    )
    assert result.summary["worst"]["margin_db"] == pytest.approx(np.nanmin(zone.rasters["margin_db"]))


def test_over_terrain_the_verdicts_are_those_of_the_exact_mode(hills, radar):
    grid = {"bounds": [-84.36, 36.5, -84.14, 36.68], "resolution_m": 120}
    study = hills(
        "impact", emitters=scattered(radar | {"eirp_dbw": 15, "pulse_width_us": 30}, 4), receiver=MOBILE, grid=grid
    )
    fast, exact = (rfzones.run(study | {"grid": grid | {"exact": each}}).zones[0] for each in (False, True))
    assert 0.05 < np.mean(exact.state == CellState.EXCEEDS) < 0.9
    assert np.mean(fast.state != exact.state) <= 1e-3


def test_skipping_far_paths_never_turns_an_exceedance_into_a_pass(open_space, monkeypatch):
    beacons = scattered({"dme_channel": "89X", "height_agl_m": 10}, 12, spread_deg=6)
    aircraft = {"type": "m2030/l5-air-cdma", "height_amsl_m": 3000, "airborne": True}
    study = open_space(
        "impact",
        emitters=beacons,
        receiver=aircraft,
        propagation={},
        grid={"bounds": [-95, 28, -74, 45], "resolution_m": 15_000},
    )
    whole = rfzones.run(study)
    monkeypatch.setattr(impact, "ALL_PATHS_UP_TO", 0)
    bounded = rfzones.run(study)
    assert (
        bounded.summary["models"]["p528"] < whole.summary["models"]["p528"] / 2
        and "bounded" in bounded.summary["skipped"][0]
    )
    exceeds, exceeds_too = (each.zones[0].state == CellState.EXCEEDS for each in (whole, bounded))
    assert exceeds.any() and (exceeds <= exceeds_too).all() and np.mean(exceeds != exceeds_too) < 0.002
    assert (
        np.nanmax(np.abs(whole.zones[0].rasters["degradation_db"] - bounded.zones[0].rasters["degradation_db"]))
        < 0.005 * 0.1
    )


def test_a_cell_that_an_unfollowed_emitter_could_tip_is_unknown(open_space, radar, away):
    """Two radars 20 km apart pass alone but exceed together, and each saturates as far as the other."""
    strong = radar | {"eirp_dbw": 0, "pulse_width_us": 30}
    emitters = [strong | CENTRE | {"id": "A"}, strong | away(CENTRE, 20) | {"id": "B"}]
    results = {
        reach: rfzones.run(
            open_space(
                "impact", emitters=emitters, receiver=MOBILE, grid={"radius_km": 5, "resolution_m": 250, "reach": reach}
            )
        )
        for reach in ("auto", "radius")
    }
    assert set(np.unique(results["auto"].zones[0].state)) == {CellState.OUTSIDE, CellState.EXCEEDS}
    assert set(np.unique(results["radius"].zones[0].state)) == {CellState.OUTSIDE, CellState.UNKNOWN}


def test_emitters_far_apart_get_maps_of_their_own(open_space, radar, free_space_km, touched_km2):
    emitters = [radar | {"id": "A", "lat": 10, "lon": 179.99}, radar | {"id": "B", "lat": 60, "lon": 5}]
    result = rfzones.run(
        open_space("impact", emitters=emitters, receiver=MOBILE, grid={"radius_km": 15, "resolution_m": 200})
    )
    assert len(result.zones) == 2
    assert result.summary["merged_area_km2"] == pytest.approx(
        2 * touched_km2(free_space_km(115, 1227.6), 0.2), rel=0.005
    )


def test_the_us_hot_spot_of_m2030_table_1(reference_data):
    """ITU-R publishes a duty cycle of 0.6527 at 40,000 ft over Pennsylvania, with other systems included."""
    study = {
        "analysis": "impact",
        "propagation": {"time_percent": 50},
        "grid": {"bounds": [-125, 24, -66, 50], "resolution_m": 20_000, "judge": "centre"},
        "emitters": {
            "file": str(reference_data / "sites/navaids.csv"),
            "format": "ourairports",
            "where": {"iso_country": "US"},
        },
        "receiver": {"type": "m2030/l5-air-cdma", "height_amsl_m": 12_192, "saturation_dbw": -120},
    }
    worst = rfzones.run(study).summary["worst"]
    assert 39.7 < worst["lat"] < 42 and -80.5 < worst["lon"] < -74.7 and 0.55 < worst["pdc"] < 0.75
