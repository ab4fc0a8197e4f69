"""A pass needs independent passes. Each "truly" is the margin of one long, plain run of the first release."""

import math
import re
from pathlib import Path

import numpy as np
import pytest
import yaml

import rfzones
from rfzones import catalog
from rfzones.analyses import prepare
from rfzones.engine.timeline.metaid_downlinks import ExposedStation, tally_station

POLAR = {"satellites": 1, "altitude_km": 830, "inclination_deg": 98.7, "first_node_lon_deg": 0}
DISH = {"pointing": "fixed", "azimuth_deg": 90, "tilt_deg": 30}
# Percentages a hundred times the text's keep these runs short.
LENIENT = {"data_loss_percent": 12.5, "lock_loss_percent": 2.5}


def study(eirp_dbw, walker=POLAR, receiver=DISH, system=None, **simulation):
    station = {"id": "R", "lat": 45, "lon": 0, "height_agl_m": 10, "type": "rs1884/gps-radiosonde"} | receiver
    carrier = {"id": "S", "walker": walker, "eirp_dbw": eirp_dbw, "bandwidth_mhz": 1, "frequency_mhz": 1680}
    keys = {
        "analysis": "satellite",
        "terrain": "flat",
        "receivers": [station],
        "satellites": [carrier | (system or {})],
    }
    return keys | ({"simulation": simulation} if simulation else {})


def advised(summary):
    return yaml.safe_load(re.search(r"To settle it, run with (simulation: \{.*?\})", " ".join(summary["warnings"]))[1])


def test_many_samples_of_one_day_are_too_few_passes_and_the_advised_run_settles_it():
    summary = rfzones.run(study(4, duration_days=1, step_s=0.25)).summary
    assert (summary["verdict"], summary["receivers"][0]["margin_db"]) == ("unknown", None)
    data_loss = summary["receivers"][0]["levels"][1]
    assert data_loss["margin_db"] > 0 and not data_loss["resolved"]
    assert data_loss["long_run_margin_db"] == pytest.approx(-1.7, abs=1)  # truly, over 200 days
    assert rfzones.run(study(4) | advised(summary)).summary["verdict"] == "exceeds"


def test_one_day_passes_where_the_worst_geometry_does():
    # On the axis, at 30°, the range is 1,440 km: −20 − 160.1 + 26 − 8.2 = −162.3 dBW, under even −161.35.
    (entry,) = rfzones.run(study(-20, duration_days=1, step_s=0.25)).summary["receivers"]
    assert entry["verdict"] == "pass"
    assert {each["long_run_margin_db"] for each in entry["levels"]} == {None}


def half_turn_s(altitude_km):
    """Of an equatorial orbit as seen from the ground, with J2 to first order."""
    radius_km = 6378.137 + altitude_km
    rate = math.sqrt(398_600.4418 / radius_km**3) * (1 + 3 * 1.08263e-3 * (6378.137 / radius_km) ** 2)
    return math.pi / (rate - 7.292115e-5)


# 50 km too high, it drifts west by 0.6° a day, into a dish that faces the slot at 0°.
DRIFTING = {"satellites": 1, "altitude_km": 35_836, "inclination_deg": 3, "first_node_lon_deg": 60}
TO_THE_SLOT = LENIENT | {"pointing": "fixed", "azimuth_deg": 180, "tilt_deg": 38}
MISSED = {
    "a step that jumps over every pass": study(
        0,
        {"satellites": 1, "altitude_km": 1000, "inclination_deg": 0, "first_node_lon_deg": 90},
        LENIENT | {"lat": 0},
        duration_days=150,
        step_s=half_turn_s(1000),
    ),
    "a drifting, inclined geosynchronous orbit": study(28, DRIFTING, TO_THE_SLOT, duration_days=20, step_s=100),
    "a spot beam": study(
        17.5,
        POLAR,
        LENIENT | {"lon": 4},
        {"beams": {"beamwidth_deg": 40, "side_lobe_db": 60}},
        duration_days=1,
        step_s=10,
    ),
}


@pytest.mark.parametrize("name", MISSED)
def test_a_run_that_misses_the_harmful_geometry_cannot_pass(name):
    summary = rfzones.run(MISSED[name]).summary
    assert summary["verdict"] == "unknown"
    assert min(each["margin_db"] for each in summary["receivers"][0]["levels"]) > 0
    assert rfzones.run(MISSED[name] | advised(summary)).summary["verdict"] == "exceeds"


def test_a_default_run_is_lengthened_until_it_has_a_verdict():
    summary = rfzones.run(study(28, DRIFTING, TO_THE_SLOT)).summary
    assert (summary["verdict"], summary["study"]["simulation"]["duration_days"]) == ("exceeds", 200)
    assert any("replaced by one of 200 days" in each for each in summary["assumptions"])
    assert not summary["warnings"]


def test_a_default_run_passes_where_the_long_run_does_though_the_worst_geometry_does_not():
    summary = rfzones.run(study(-3)).summary
    data_loss = summary["receivers"][0]["levels"][1]
    assert summary["verdict"] == "pass"
    assert data_loss["long_run_margin_db"] == pytest.approx(7 - 1.7, abs=1)  # truly, 7 dB under the first test's


def test_a_pass_does_not_claim_the_margin_of_a_lucky_run():
    walker = POLAR | {"altitude_km": 814.9, "inclination_deg": 69.22, "first_node_lon_deg": 61.36}
    dish = DISH | {"lat": 28.779, "azimuth_deg": 287.22, "tilt_deg": 19.47, "antenna": "f699", "gain_dbi": 26.51}
    (entry,) = rfzones.run(study(-1.27, walker, dish, duration_days=2, step_s=0.5)).summary["receivers"]
    assert entry["levels"][1]["margin_db"] > 6
    assert (entry["verdict"], entry["margin_db"]) == ("pass", pytest.approx(3, abs=0.7))  # truly, over 200 days


def test_elements_are_held_to_the_long_run_too(tmp_path):
    lines = (
        "1 A0001U 26001A   26350.50000000  .00000100  00000-0  50000-4 0  9991",
        "2 A0001  98.7000 120.0000 0010000  90.0000 270.0000 14.20000000 10007",
    )
    (path := tmp_path / "a.tle").write_text("\n".join(lines))
    spot = {"tle": str(path), "beams": {"beamwidth_deg": 40, "side_lobe_db": 60}}
    short = study(18, None, LENIENT | {"lon": 12}, spot, duration_days=1, step_s=10)
    summary = rfzones.run(short).summary
    assert summary["verdict"] == "unknown"
    assert rfzones.run(short | advised(summary)).summary["verdict"] == "exceeds"


def test_a_route_needs_passes_through_its_beam():
    route = yaml.safe_load((Path(__file__).parents[2] / "configs/leo-f.yaml").read_text(encoding="utf-8"))
    route["relay"] |= {"worst_azimuth": False, "multipath_occurrence_percent": 0.01, "apportion_length_km": 2500}
    route["routes"] = [{"id": "A", "lat": 0, "lon": -0.4, "tx_frequency_mhz": 2185}, {"id": "B", "lat": 0, "lon": 0}]
    # The satellite sets in the west, through the beam, after about 90 days.
    orbit = DRIFTING | {"inclination_deg": 0, "first_node_lon_deg": -25}
    route["satellites"] = [{"id": "S", "walker": orbit, "eirp_dbw": 80, "bandwidth_mhz": 0.025, "frequency_mhz": 2187}]
    route["simulation"] = {"duration_days": 10, "step_s": 50}
    summary = rfzones.run(route).summary
    assert (summary["verdict"], summary["routes"][0]["verdict_without_satellites"]) == ("unknown", "pass")
    assert rfzones.run(route | advised(summary)).summary["verdict"] == "exceeds"
    # 0.01 % needs 100,000 steps wherever extra fade draws do not count, and the advice must not lose them.
    route["simulation"]["step_s"] = 8
    longer = advised(rfzones.run(route).summary)["simulation"]
    assert longer["duration_days"] * 86_400 / longer["step_s"] >= 100_000


@pytest.mark.parametrize("type_id", [each for each in catalog.entries() if each.startswith("rs1884/")])
def test_the_default_run_has_the_samples_for_every_type(type_id):
    analysis = prepare(study(0, receiver={"type": type_id}))
    levels = analysis.study.receivers[0].protection.levels("space")["single-entry"]
    assert analysis.timeline.steps * min(each.time_percent for each in levels) / 100 >= 20
    assert analysis.timeline.steps < 1_000_000
    assert not analysis.warnings


@pytest.mark.parametrize("seed", range(6))
def test_no_instant_is_worse_than_the_worst_geometry(seed):
    draw = np.random.default_rng(seed).uniform
    walker = {"satellites": 1, "altitude_km": draw(300, 20_000), "inclination_deg": draw(50, 100)}
    beams = {"count": [1, 7, 61][seed % 3], "beamwidth_deg": draw(10, 30), "spacing_deg": draw(5, 20)}
    receiver = {"pointing": "fixed", "tilt_deg": draw(0, 90), "antenna": "f699", "gain_dbi": 17, "lat": draw(-50, 50)}
    analysis = prepare(study(0, walker, receiver, {"beams": beams}, step_s=50))
    station = ExposedStation.of(analysis.study.receivers[0], analysis.systems)
    instants = analysis.timeline.scattered(3660, 20_480)
    highest_db = max(tally_station(instants, station, block)[0].level_db(0) for block in range(10))
    assert highest_db - 0.01 <= 10 * np.log10(station.most_power_w()[0]) < highest_db + 20
