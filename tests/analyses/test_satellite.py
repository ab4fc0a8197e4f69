import json
import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

import rfzones
from rfzones.analyses import prepare
from rfzones.engine.timeline import steps as timeline
from rfzones.errors import InputError
from rfzones.inputs.orbits.tle import checksum

CONFIGS = Path(__file__).parents[2] / "configs"
GEO = {"id": "geo", "geostationary_lon_deg": 0, "frequency_mhz": 1680, "bandwidth_mhz": 1.5, "eirp_dbw": 20}
POLAR = {"satellites": 1, "altitude_km": 830, "inclination_deg": 98.7}
SONDE = {
    "id": "s",
    "type": "rs1884/gps-radiosonde",
    "lat": 0,
    "lon": 0,
    "height_agl_m": 0,
    "frequency_mhz": 1680,
}
# 20 dBW, less 188.03 dB over 35,786 km, plus 26 dBi, with a tenth of the carrier in 150 kHz.
OVERHEAD_DBW = 20 - (32.448 + 20 * math.log10(35_786.03 * 1680)) + 26 - 10
TLE = (
    "1 00005U 58002B   00179.78495062  .00000023  00000-0  28098-4 0  4753",
    "2 00005  34.2682 348.7242 1859667 331.7664  19.3264 10.82419157413667",
)


def sonde_study(system=None, receiver=None, **simulation):
    return {
        "analysis": "satellite",
        "terrain": "flat",
        "simulation": {"duration_days": 1, "step_s": 600} | simulation,
        "satellites": [GEO | (system or {})],
        "receivers": [SONDE | (receiver or {})],
    }


def moving(**orbit):
    return {"geostationary_lon_deg": None} | (orbit or {"walker": POLAR})


def leo_f(system=None, relay=None, **simulation):
    study = yaml.safe_load((CONFIGS / "leo-f.yaml").read_text(encoding="utf-8"))
    study["satellites"][0] |= system or {}
    study["relay"] |= relay or {}
    study["simulation"] |= simulation
    return study


def one_hop(eirp_dbw, relay=None, **simulation):
    """On the equator, with a geostationary satellite on the eastern horizon, on the receiver's boresight."""
    study = leo_f(relay={"worst_azimuth": False, "tilt_deg": 0} | (relay or {}), **simulation)
    study["routes"] = [
        {"id": "A", "lat": 0, "lon": 48.4 / 111.3195, "tx_frequency_mhz": 2185},
        {"id": "B", "lat": 0, "lon": 0},
    ]
    carrier = {"frequency_mhz": 2187, "bandwidth_mhz": 0.025, "symbol_rate_kbd": 18, "eirp_dbw": eirp_dbw}
    beam = {"beamwidth_deg": 1, "lat": 0, "lon": 0.001}
    study["satellites"] = [GEO | carrier | {"geostationary_lon_deg": 81.2995, "beams": beam}]
    return study


def long_term_dbw(study):
    return rfzones.run(study).summary["receivers"][0]["levels"][0]["value_dbw"]


@pytest.mark.parametrize(
    ("system", "receiver", "change_db"),
    [
        ({"beams": {"beamwidth_deg": 2}}, {}, 0),
        ({"polarization_loss_db": 3}, {"polarization_loss_db": 1}, -4),
        ({}, {"frequency_mhz": None}, 0),
        ({}, {"frequency_mhz": 1680.75}, -3),  # half the reference bandwidth is on the carrier
        ({}, {"pointing": "fixed", "azimuth_deg": 0, "tilt_deg": 86}, -2.5e-3 * (10 ** (18.3 / 20) * 4) ** 2),
        # The station is atan(6378.137 sin 5° / (42164.17 − 6378.137 cos 5°)) = 0.8893° off the beam.
        ({"beams": {"beamwidth_deg": 2, "lat": 0, "lon": 5}}, {}, -12 * (0.8893 / 2) ** 2),
    ],
)
def test_one_beam_over_a_station_matches_a_link_budget_by_hand(system, receiver, change_db):
    assert long_term_dbw(sonde_study(system, receiver)) == pytest.approx(OVERHEAD_DBW + change_db, abs=0.02)


@pytest.mark.parametrize(("traffic", "carriers"), [({}, 10), ({"max_channels": 20}, 4), ({"load_percent": 50}, 5)])
def test_carriers_add_up_to_the_capacity(traffic, carriers):
    plan = {"frequency_mhz": None, "frequency_plan_mhz": [[1679.95, 1680.05]], "band_mhz": [1675, 1710]}
    study = sonde_study(plan | {"bandwidth_mhz": 0.01, "slots_per_carrier": 6} | traffic)
    assert long_term_dbw(study) == pytest.approx(OVERHEAD_DBW + 10 + 10 * math.log10(carriers), abs=0.03)


@pytest.mark.parametrize("carrier_mhz", [400, 8000])
def test_what_a_carrier_radiates_in_the_band_has_the_bands_loss(carrier_mhz):
    # The floor is 60 dB under the carrier in each MHz, and OVERHEAD_DBW has the loss at 1680 MHz.
    expected_dbw = OVERHEAD_DBW + 10 - 60 + 10 * math.log10(0.15)
    assert long_term_dbw(sonde_study({"frequency_mhz": carrier_mhz})) == pytest.approx(expected_dbw, abs=0.02)


def test_a_carrier_that_leaks_through_a_filter_keeps_its_own_loss():
    leaky = {"selectivity": [[0.075, 0], [0.076, 20]]}
    expected_dbw = OVERHEAD_DBW + 10 - 20 - 20 * math.log10(2000 / 1680)  # the skirts add under 0.03 dB
    assert long_term_dbw(sonde_study({"frequency_mhz": 2000}, leaky)) == pytest.approx(expected_dbw, abs=0.05)


def test_a_relay_hears_the_floors_of_far_carriers_alike():
    def heard(carrier_mhz):
        study = one_hop(60, {"selectivity": [[10, 0], [11, 150]]}, duration_days=0.01)
        study["satellites"][0] |= {"frequency_mhz": carrier_mhz, "symbol_rate_kbd": None}
        result = rfzones.run(study)
        return result.tables["hops"].mean_interference_pw[0], result.tables["noise_distribution"].c_to_i_db[1]

    assert heard(12_000) == pytest.approx(heard(1500), rel=0.02)  # (2195 / 2175)², across the passband
    # Table 1's −64 dBW against 60 dBW, less 60 dB in each of 20 MHz, with the loss at 2185 MHz.
    floor_dbw = 60 - 60 + 13.01 - 32.448 - 20 * math.log10(41_679 * 2185) + 34 - 3
    assert heard(12_000)[1] == pytest.approx(-64 - floor_dbw, abs=0.15)


def test_a_spectrum_narrower_than_its_allotment_holds_all_the_power():
    # (sin x / x)² has 90.3 % of its power in the main lobe, which at 75 kBd is the reference bandwidth.
    study = sonde_study({"symbol_rate_kbd": 75})
    assert long_term_dbw(study) == pytest.approx(OVERHEAD_DBW + 10 + 10 * math.log10(0.903), abs=0.02)


def test_the_extremes_of_a_hop_give_a_verdict():
    study = one_hop(150, {"tx_power_dbw": -100, "feeder_loss_db": 60, "noise_figure_db": 40}, duration_days=0.1)
    assert rfzones.run(study).summary["verdict"] == "exceeds"


def test_systems_that_pass_singly_can_exceed_together():
    # RS.1884's space levels for 20 %: −161.35 dBW for one system and −156.58 dBW for all.
    study = sonde_study()
    study["satellites"] = [GEO | {"id": name, "eirp_dbw": 20 - OVERHEAD_DBW - 162} for name in "abcd"]
    summary = rfzones.run(study).summary
    (entry,) = summary["receivers"]
    assert (entry["verdict"], entry["criterion"]) == ("exceeds", "aggregate long-term (20 % of time)")
    assert entry["margin_db"] == pytest.approx(-156.58 + 162 - 6.02, abs=0.02)
    assert entry["levels"][0]["margin_db"] == pytest.approx(0.65, abs=0.02)
    assert "-161.35 dBW in 150 kHz from satellites" in summary["criteria"][0]["limit"]


def test_an_equatorial_orbit_is_in_view_for_the_share_of_time_that_geometry_gives():
    orbit = {"satellites": 1, "altitude_km": 1000, "inclination_deg": 0}
    result = rfzones.run(sonde_study(moving(walker=orbit), {"gain_dbi": 0}, duration_days=20, step_s=5))
    table = result.tables["interference_distribution"].query("system == 'geo'").set_index("time_percent")
    apart = math.pi * 0.1  # it spends a tenth of its time this near
    range_km = math.sqrt(7378.137**2 + 6378.137**2 - 2 * 7378.137 * 6378.137 * math.cos(apart))
    assert table.interference_dbw[10] == pytest.approx(10 - 32.448 - 20 * math.log10(range_km * 1680), abs=0.05)
    assert np.isnan(table.interference_dbw[20])  # it is up for 17 %


def test_a_short_run_shows_no_pass_but_does_show_an_exceedance():
    summary = rfzones.run(sonde_study(moving() | {"eirp_dbw": -60})).summary
    assert (summary["verdict"], summary["receivers"][0]["margin_db"]) == ("unknown", None)
    assert any("too short to resolve 0.0033 %" in each for each in summary["warnings"])
    assert rfzones.run(sonde_study(moving())).summary["verdict"] == "exceeds"
    assert rfzones.run(sonde_study({"eirp_dbw": -60})).summary["verdict"] == "pass"  # nothing moves
    quiet = leo_f({"eirp_dbw": -60}, {"tx_power_dbw": 60}, duration_days=0.5)
    assert rfzones.run(quiet).summary["routes"][0]["verdict"] == "unknown"


def test_one_beam_on_a_relays_boresight_matches_a_link_budget_by_hand():
    noise = {"intra_service_noise_pw": 10, "other_noise_pw": 100, "multipath_occurrence_percent": 10}
    result = rfzones.run(one_hop(50, noise))
    hop, rows = result.tables["hops"].iloc[0], result.tables["noise_distribution"].set_index("time_percent")
    assert hop.carrier_dbw == pytest.approx(-64, abs=0.1)  # the nominal input of Table 1
    assert hop.thermal_noise_pw == pytest.approx(28.3, abs=0.3)
    c_to_i_db = hop.carrier_dbw - (50 - 32.448 - 20 * math.log10(41_679 * 2187) + 34 - 3)
    interference_pw = 10 ** (0.1 * (87.5 - 21.63 - c_to_i_db))  # eq. 5, with B at 2 MHz
    unfaded = rows.loc[90]
    assert unfaded.c_to_i_db == pytest.approx(c_to_i_db, abs=0.02)
    assert unfaded.c_to_n_db == pytest.approx(hop.carrier_dbw + 120.965, abs=0.02)
    both = 10 ** (-unfaded.c_to_i_db / 10) + 10 ** (-unfaded.c_to_n_db / 10)
    assert unfaded.c_to_n_plus_i_db == pytest.approx(-10 * math.log10(both), abs=0.02)
    assert unfaded.noise_pw == pytest.approx(interference_pw + hop.thermal_noise_pw + 110, rel=0.005)
    assert hop.mean_interference_pw == pytest.approx(interference_pw, rel=0.01)
    assert hop.worst_azimuth_deg == 90
    # A fade of 30 dB lasts p0 / 1000, and multiplies all of eq. 6 but the other noise.
    # The run holds 1,728 such fades, so a tenth is four standard errors.
    assert rows.noise_without_satellites_pw[0.01] == pytest.approx(1000 * (hop.thermal_noise_pw + 10), rel=0.1)
    assert rows.noise_pw[0.01] - 100 == pytest.approx(
        (unfaded.noise_pw - 100) * 10 ** (rows.first_hop_fade_db[0.01] / 10), rel=0.01
    )


@pytest.mark.parametrize(
    ("eirp_dbw", "p0", "verdicts", "words"),
    [
        (0, 0.01, ("pass", "pass"), "meets"),
        (70, 0.01, ("exceeds", "pass"), "because of the satellites"),
        (0, 100, ("exceeds", "exceeds"), "even without the satellites. The least"),
        (70, 100, ("exceeds", "exceeds"), "break a further objective"),
    ],
)
def test_the_answer_says_who_misses_the_objectives(eirp_dbw, p0, verdicts, words):
    relay = {"multipath_occurrence_percent": p0, "apportion_length_km": 280}
    summary = rfzones.run(one_hop(eirp_dbw, relay, duration_days=3)).summary
    assert (summary["verdict"], summary["routes"][0]["verdict_without_satellites"]) == verdicts
    assert words in summary["answer"]


def test_the_worst_azimuth_is_the_recommendations_when_ground_tracks_do_not_repeat():
    # LEO-F's own tracks nearly repeat each day. Many planes of its orbit stand in for a long run.
    orbit = {
        "satellites": 61,
        "planes": 61,
        "altitude_km": 10_355,
        "inclination_deg": 45,
        "phasing_deg": 137.5,
    }
    study = leo_f({"walker": orbit}, duration_days=2, step_s=97, fade_draws=1)
    study["routes"] = study["routes"][3:]
    result = rfzones.run(study)
    azimuth_deg = result.summary["routes"][0]["worst_azimuth_deg"]
    assert min(azimuth_deg, 360 - azimuth_deg) == pytest.approx(49.9, abs=2.7)  # the antenna's beamwidth
    assert result.tables["hops"].azimuth_deg[0] == azimuth_deg


def test_the_result_depends_on_the_seed_but_not_on_the_split(monkeypatch):
    study = leo_f(duration_days=5, fade_draws=3) | {"receivers": [SONDE]}
    first = rfzones.run(study, workers=1)
    monkeypatch.setattr(timeline, "BLOCKS_PER_TASK", 1)
    second = rfzones.run(study, workers=3)
    assert first.summary == second.summary
    for name, table in first.tables.items():
        pd.testing.assert_frame_equal(table, second.tables[name], check_exact=True)
    study["simulation"]["seed"] = 1
    assert rfzones.run(study).summary["routes"] != first.summary["routes"]


def test_leo_f_fades_as_the_deep_fade_law_says(tmp_path):
    result = rfzones.run(CONFIGS / "leo-f.yaml", tmp_path / "out")
    (route,) = json.loads((tmp_path / "out" / "summary.json").read_text(encoding="utf-8"))["routes"]
    assert route["residual_carrier_db"] == pytest.approx(-9.21, abs=0.02)
    hops, (long_term, short_term, peaks) = result.tables["hops"], route["objectives"]
    assert hops.carrier_dbw.tolist() == pytest.approx([-64] * 4, abs=0.25)
    # One hop fades deeply at a time, so noise N is exceeded for Σ p0 × thermal noise / N.
    product = hops.multipath_occurrence_percent @ hops.thermal_noise_pw
    assert short_term["value_without_satellites_pw"] == pytest.approx(product / short_term["time_percent"], rel=0.1)
    assert peaks["value_without_satellites_pw"] == pytest.approx(10**0.25 * product / peaks["time_percent"], rel=0.3)
    assert long_term["value_without_satellites_pw"] < long_term["value_pw"] < long_term["limit_pw"]
    assert (route["verdict"], route["verdict_without_satellites"]) == ("exceeds", "exceeds")
    assert {"noise", "fading", "spectra", "b-factor"} <= {each.stem for each in (tmp_path / "out/plots").iterdir()}


def test_a_file_of_routes_gives_each_its_line_and_margin():
    study = yaml.safe_load((CONFIGS / "relay-routes.yaml").read_text(encoding="utf-8"))
    study |= {"routes": str(CONFIGS / study["routes"]), "simulation": {"duration_days": 1}}
    result = rfzones.run(study)
    routes, layer = {each["id"]: each for each in result.summary["routes"]}, result.geodataframes["routes"]
    assert layer["id"].tolist() == list(routes) == ["westward", "northward", "eastward", "coastal"]
    assert layer.set_index("id").margin_db["westward"] == routes["westward"]["margin_db"] < 0
    assert [Path(each["path"]).name for each in result.summary["inputs"]] == ["relay-routes.csv"]
    study["routes"] = {"file": study["routes"], "where": {"route": "coastal"}}
    assert rfzones.run(study).summary["routes"] == [routes["coastal"]]  # its draws are its own


def test_the_weather_example_is_long_enough_for_every_level():
    summary = rfzones.run(CONFIGS / "weather-satellite.yaml").summary
    assert all(level["resolved"] for each in summary["receivers"] for level in each["levels"])
    assert [each["verdict"] for each in summary["receivers"]] == ["exceeds", "pass"]


def test_two_line_elements_start_at_their_epoch_and_are_recorded(tmp_path):
    (path := tmp_path / "a.tle").write_text("\n".join(TLE), encoding="ascii")
    summary = rfzones.run(sonde_study(moving(tle=str(path)))).summary
    assert summary["study"]["simulation"]["start"].startswith("2000-06-27T18:50")
    assert Path(summary["inputs"][0]["path"]).name == "a.tle"
    assert summary["verdict"] == "exceeds"
    late = prepare(sonde_study(moving(tle=str(path)), start="2001-06-27"))
    assert any("365 days from the epoch" in each for each in late.warnings)
    buried = TLE[1].replace("1859667", "5859667")
    path.write_text(f"{TLE[0]}\n{buried[:68]}{checksum(buried)}", encoding="ascii")
    with pytest.raises(InputError, match=r"a\.tle, line 1: SGP4 finds no orbit"):
        prepare(sonde_study(moving(tle=str(path))))


@pytest.mark.parametrize(
    ("study", "message"),
    [
        (
            sonde_study(moving(walker=POLAR | {"altitude_km": 20})),
            "altitude_km is 20. It must be at least 150",
        ),
        (sonde_study(moving(walker=POLAR | {"altitude_km": 830_000})), "altitude_km is 830000"),
        (sonde_study(moving(walker=POLAR | {"inclination_deg": 200})), "inclination_deg is 200"),
        (sonde_study(moving(walker=POLAR | {"satellites": 10, "planes": 3})), "cannot share equally"),
        (sonde_study({"walker": POLAR}), "both walker and geostationary_lon_deg"),
        (sonde_study(moving(tle="none.tle")), 'tle "none.tle" does not exist'),
        (
            sonde_study({"band_mhz": [1680, 1700]}),
            "carrier 1679.25–1680.75 MHz lies outside the band 1680–1700",
        ),
        (sonde_study({"beams": {"beamwidth_deg": 1, "lat": 0, "lon": 120}}), "cannot see"),
        (sonde_study(receiver={"type": "m2030/l5-air-cdma"}), "Use an rs1884/ type"),
        (sonde_study(start="01/02/2026"), "Write it as 2026-03-01"),
        (sonde_study(duration_days=1e-4), "make 0 steps"),
        (sonde_study() | {"receivers": None}, "needs `routes`, `receivers` or both"),
        (sonde_study() | {"satellites": [GEO, GEO]}, 'duplicate id "geo"'),
        (leo_f({"band_mhz": [2170, 2188.5]}), "sub-band 2188–2189 MHz lies outside the band 2170–2188.5"),
        (leo_f({"band_mhz": None}), "needs band_mhz"),
        (leo_f({"frequency_plan_mhz": [[2181, 2183], [2182, 2184]]}), "overlap"),
        (leo_f({"frequency_plan_mhz": [[2183, 2181]]}), "is empty"),
        (leo_f({"bandwidth_mhz": 25}), "hold 0, 0"),
        (leo_f({"symbol_rate_kbd": 18_000}), "does not suit"),
        (leo_f({"beams": None}), "only 1 beam,"),
        (leo_f({"beams": {"count": 163, "beamwidth_deg": 34}}), "away from the earth"),
        (leo_f(relay={"bandwidth_mhz": 2}), r"\(STN 2\): bandwidth_mhz is 2, too narrow"),
        (leo_f(relay={"selectivity": [[1, 0], [2, 70]]}), "selectivity is 70.0 dB down within 4.028 MHz"),
        (leo_f(relay={"feeder_loss_db": 200}), "feeder_loss_db is 200"),
        (leo_f({"load_percent": 1e-320}), "load_percent is"),
        (sonde_study(moving(walker=POLAR | {"satellites": 50_000}), step_s=0.01), "to give 1 to 2,000,000"),
        (leo_f(relay={"tx_power_dbw": None}), r"\(STN 1\): tx_power_dbw is missing"),
        (leo_f(relay={"channel_khz": 5000}), "channel at 5000 kHz"),
        (leo_f(relay={"pointing": "tracking"}), "pointing cannot be set"),
    ],
)
def test_bad_input_is_refused_before_the_run(study, message):
    with pytest.raises(InputError, match=message):
        prepare(study)


def routes_from(tmp_path, text):
    (tmp_path / "routes.csv").write_text(text, encoding="utf-8")
    return prepare(leo_f() | {"routes": str(tmp_path / "routes.csv")})


def test_a_table_may_have_its_own_order_units_and_headers(tmp_path):
    text = "Route;Sequence;Station;Lat;Lon;Height AGL (ft);Rx frequency (GHz);Tx power (W);Azimuth (deg)\n"
    found = routes_from(tmp_path, text + "é;2;B;0;0;100;2,185;;270\ne\u0301;1;A;0;0,4348;100;;50,12;\n")
    (hop,) = found.routes[0].hops
    assert (hop.sender, hop.station, hop.position.amsl_m) == ("A", "B", pytest.approx(30.48))
    assert hop.carrier_dbw == pytest.approx(17 + 68 - 6 - 32.448 - 20 * math.log10(48.4 * 2185), abs=0.01)
    assert any("the sender lies at 90°" in each for each in found.warnings)
    assert any("beyond the radio horizon" in each for each in found.warnings)


@pytest.mark.parametrize(
    ("column", "rows", "message"),
    [
        ("sequence", "r,A,0,0,2185,1\nr,B,0,0.4,,1", r"row 3 \(B\): sequence is 1, as at another"),
        ("sequence", "r,A,0,0,2185,1\nr,B,0,0.4,,", r"row 3 \(B\): sequence is missing"),
        ("sequence", "r,A,0,0,2185,\n,B,0,0.4,,", r"row 3 \(B\): the station names no route"),
        ("sequence", "r,A,0,0,2185,\nR,B,0,0.4,,", 'route "R" is also written "r"'),
        ("sequence", "r,A,0,0,2185,\ns,B,0,0.4,,", 'route "r" has only this station'),
        ("sequence", "r,A,0,0,,\nr,B,0,0.4,2185,", r"row 2 \(A\): tx_frequency_mhz is missing"),
        ("sequence", "r,A,0,0,2185,\nr,B,0,0,,", "is 0.0 km long"),
        ("sequence", "r,A,0,0,2185,\nr,B,0,40,,", "is 4,452.8 km long"),
        ("rx_frequency_mhz", "r,A,0,0,2185,\nr,B,0,0.4,,2166", "but A, the station before, sends on 2185"),
        ("channel_khz", "r,A,0,0,2185,70\nr,B,0,0.4,,534", "A route has one"),
    ],
)
def test_a_bad_table_of_routes_is_refused_with_its_row(tmp_path, column, rows, message):
    with pytest.raises(InputError, match=message):
        routes_from(tmp_path, f"route,id,lat,lon,tx_frequency_mhz,{column}\n{rows}\n")


def test_routes_that_share_a_station_are_never_joined_into_one(tmp_path):
    path = tmp_path / "routes.csv"
    path.write_text("route,station,lat,lon\na,H,0,0\na,B,0,0.3\nb,H,0,0\nb,C,0.3,0\n", encoding="utf-8")
    study = leo_f(relay={"tx_frequency_mhz": 2185})
    study["routes"] = {"file": str(path), "columns": {"id": ["route", "station"]}}
    with pytest.raises(InputError, match="names no routes"):
        prepare(study)
    study["routes"]["columns"]["route"] = "route"
    assert [[hop.station for hop in route.hops] for route in prepare(study).routes] == [["a B"], ["b C"]]
