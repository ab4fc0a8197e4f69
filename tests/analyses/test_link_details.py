"""A link budget runs to the verdict, and the first page states the case."""

import json

import pytest

import rfzones


def test_pulses_run_to_m2030s_worked_example(open_space, receiver, radar, away):
    """M.2030-0, Annex 2: 44 µs at 500 Hz give PDC 0.0225 and 0.198 dB. Free space at 1 km loses 94.229 dB."""
    emitter = radar | away(receiver, 1) | {"id": "E", "pulse_width_us": 44}
    result = rfzones.run(open_space("sites", receivers=[receiver], emitters=[emitter]))
    steps = dict(result.links[0].steps)
    assert steps["Peak power in the receiver's band, dBW"] == pytest.approx(-20 - 94.229, abs=0.02)
    assert steps["Saturation threshold, dBW"] == pytest.approx(-135)
    assert steps["Duty cycle of the pulses above it (PDC), %"] == pytest.approx(2.25)
    assert steps["Degradation, dB"] == pytest.approx(0.198, abs=5e-4)
    assert steps["Allowed degradation, dB"] == 0.2
    assert result.links[0].verdict == "pass"
    case = {each["name"]: each["value"] for each in result.summary["case"]}
    assert case["Emitters"] == "E, 1227.6 MHz, −20 dBW peak EIRP, pulses of 44 µs at 500 Hz, 10 m above ground"
    assert case["Receiver"] == "R, m2030/l2-sbas-ground-reference, 10 m above ground"


def test_a_link_that_passes_alone_gets_the_verdict_of_them_all(open_space, receiver, radar, away):
    emitters = [radar | away(receiver, km) | {"id": f"E{km}", "pulse_width_us": 30} for km in (1, 2)]
    result = rfzones.run(open_space("sites", receivers=[receiver], emitters=emitters))
    steps = dict(result.links[0].steps)
    assert steps["Margin for pulsed degradation, dB"] > 0
    together_db = result.summary["receivers"][0]["margin_db"]
    assert steps["Least margin with the other emitters, dB"] == pytest.approx(together_db, abs=1e-4)
    assert result.links[0].verdict == "exceeds"


def test_explain_shows_the_threshold_of_a_stations_governing_band(open_space, receiver, away, saved, command):
    """M.1903-1, Table 2, column 11: −157.4 dBW for a narrow-band carrier in L1."""
    station = receiver | {"type": ["m2030/l2-semi-codeless", "m1903/high-precision"]}
    carrier = {"id": "E", "frequency_mhz": 1575.42, "bandwidth_mhz": 0.0005, "eirp_dbw": -50, "height_agl_m": 10}
    path = saved(open_space("sites", receivers=[station], emitters=[carrier | away(receiver, 1)]))
    steps = {
        each["name"].split()[0]: each["value"] for each in json.loads(command("explain", path, "--json").out)["steps"]
    }
    assert steps["Threshold"] == pytest.approx(-157.4, abs=1e-3)
    assert steps["Margin"] == pytest.approx(-157.4 - steps["Peak"], abs=1e-3) == steps["Headroom"]
    assert "Threshold for continuous" in command("explain", path).out


def test_a_rare_level_is_judged_at_its_own_percentage(hills, away, saved, command):
    """RS.1884's single-entry level for data loss is −146.47 dBW, at 0.025 % of time (Annex 1, eq. 4)."""
    sonde = {"id": "R", "lat": 36.59, "lon": -84.25, "height_agl_m": 10, "type": "rs1884/gps-radiosonde"}
    link = {"id": "E", "frequency_mhz": 1680, "bandwidth_mhz": 0.01, "eirp_dbw": 0, "height_agl_m": 10}
    path = saved(hills("sites", terrain="flat", receivers=[sonde], emitters=[link | away(sonde, 150)]))
    found = json.loads(command("explain", path, "--json").out)
    steps = {each["name"].split()[0]: each["value"] for each in found["steps"]}
    assert steps["The"] > steps["Peak"] + 10
    assert steps["Threshold"] - steps["The"] == pytest.approx(found["margin_db"], abs=1e-3)
    assert steps["Threshold"] == pytest.approx(-146.47, abs=0.01)


def test_the_link_shown_for_a_buffer_exceeds(open_space, receiver, radar):
    """The middle of the farthest exceeding 27th of a cell may lie just outside the zone."""
    for eirp_dbw in (-30, -31, -32):
        keys = {"grid": {"radius_km": 5, "resolution_m": 500}, "candidate": radar | {"eirp_dbw": eirp_dbw}}
        assert rfzones.run(open_space("exclusion", receivers=[receiver], **keys)).links[0].verdict == "exceeds"


@pytest.mark.parametrize("frequency_mhz", [1100, 1200, 1280, 1400])
def test_off_tune_a_stations_budget_ends_at_its_margin(open_space, receiver, radar, away, frequency_mhz):
    """Each band hears an off-tune radar at frequencies of its own."""
    station = {key: receiver[key] for key in ("id", "lat", "lon", "height_agl_m")} | {"type": "station/sbas-reference"}
    emitter = radar | away(receiver, 5) | {"id": "E", "frequency_mhz": frequency_mhz, "eirp_dbw": 10}
    result = rfzones.run(open_space("sites", receivers=[station], emitters=[emitter]))
    steps = {name.split()[0]: value for name, value in result.links[0].steps}
    assert steps["Margin"] == pytest.approx(result.summary["receivers"][0]["margin_db"], abs=1e-3)
    assert steps["Peak"] == pytest.approx(result.tables["links"]["in_band_power_dbw"][0], abs=1e-6)


def test_an_impact_map_worst_at_its_emitter_shows_the_link_at_its_edge(open_space, receiver, radar):
    emitter = radar | {"id": "E", "lat": 47, "lon": 8, "eirp_dbw": -30}
    rover = {"type": receiver["type"], "height_agl_m": 10}
    result = rfzones.run(
        open_space("impact", emitters=[emitter], receiver=rover, grid={"radius_km": 4, "resolution_m": 500})
    )
    assert [(link.title[:6], link.verdict) for link in result.links] == [("By the", "exceeds")]
