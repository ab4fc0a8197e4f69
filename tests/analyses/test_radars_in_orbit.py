"""Pulsed satellites. The check values are those of Reports RS.2537 and M.2305, second-hand."""

import math

import numpy as np
import pandas as pd
import pytest

import rfzones
from rfzones import catalog
from rfzones.analyses import prepare
from rfzones.criteria.loads import combine
from rfzones.engine.timeline import sensor_passes
from rfzones.errors import InputError
from rfzones.geo.geodesy import earth_centred_m
from rfzones.geo.orbits import look_angles
from rfzones.propagation import free_space

SBAS = {"id": "R", "type": "m2030/l2-sbas-ground-reference", "lat": 0, "lon": 0, "height_agl_m": 0}
REPORTS_SBAS = SBAS | {"bandwidth_mhz": 20.5}
EARTH_KM = 6378.137
PULSES = {
    "id": "A",
    "frequency_mhz": 1227.6,
    "eirp_dbw": 70,
    "pulse_width_us": 45,
    "prf_hz": 500,
}  # just too long
EQUATORIAL = {"satellites": 1, "altitude_km": 700, "inclination_deg": 0, "first_node_lon_deg": -40}
# Over the ground: the mean motion with J2's 3 J2 (a/r)², less the earth's turning.
GROUND_RAD_S = math.sqrt(398_600.4418 / 7078.137**3) * (1 + 3 * 1.08263e-3 * (EARTH_KM / 7078.137) ** 2) - 7.292115e-5
OVERHEAD_S = math.radians(40) / GROUND_RAD_S
IN_SIGHT_S = 2 * (math.acos(EARTH_KM * math.cos(math.radians(1)) / 7078.137) + math.radians(1)) / GROUND_RAD_S


def study(satellites, receivers=SBAS, days=0.02, **simulation):
    return {
        "analysis": "satellite",
        "terrain": "flat",
        "simulation": {"duration_days": days} | simulation,
        "satellites": satellites if isinstance(satellites, list) else [satellites],
        "receivers": receivers if isinstance(receivers, list) else [receivers],
    }


def run(*arguments, **keys):
    result = rfzones.run(study(*arguments, **keys))
    return result.summary["receivers"][0], result


def static_case(satellites, receiver):
    return run(satellites, receiver, days=0.001)[1].tables["static_worst_case"]


def loss_db(range_km, frequency_mhz=1227.6):
    return 20 * math.log10(4 * math.pi * range_km * frequency_mhz * 1e9 / 299_792_458)


def duty_of(pdc):
    """Pulses with this PDC at a receiver that recovers in 1 µs."""
    return PULSES | {"pulse_width_us": 9, "prf_hz": pdc / 10e-6}


@pytest.mark.parametrize(
    ("number", "altitude_km", "gain_dbi", "eirp_dbw", "chirp_mhz", "duty_percent", "looks_deg"),
    [
        (1, 400, 36.4, 71.5, 40, 5.87, (20, 55)),
        (2, 568, 33.0, 63.8, 15, 5.62, (35, 35)),
        (3, 757, 33.4, 68.4, 78, 18.7, (30, 30)),
        (4, 628, 34.7, 70.7, 84, 11.5, (7.2, 59)),
        (5, 628, 36.6, 74.5, 14, 7.0, (7.2, 59)),
        (6, 628, 36.6, 74.5, 28, 6.8, (7.2, 59)),
    ],
)
def test_the_six_types_are_the_reports(number, altitude_km, gain_dbi, eirp_dbw, chirp_mhz, duty_percent, looks_deg):
    (sensor,) = prepare(study({"id": "A", "type": f"sar/sar{number}"})).sensors
    (signal,) = sensor.waveform
    found = sensor.orbits.altitude_m / 1000, sensor.beam.pattern.peak_gain_dbi, sensor.eirp_dbw, signal.chirp_mhz
    assert found == (altitude_km, gain_dbi, eirp_dbw, chirp_mhz) and sensor.beam.look_deg == looks_deg
    assert 100 * signal.duty_cycle == pytest.approx(duty_percent, abs=0.025)
    assert catalog.lookup(f"sar/sar{number}").figures["antenna"].mark == "assumed"


def test_sar5_at_636_km_reaches_an_sbas_receiver_at_the_reports_level():
    """The Report's −79.48 dBW has 32.5 for free space's constant, which is 32.448."""
    sar5 = {"id": "A", "type": "sar/sar5", "frequency_mhz": 1250, "polarization_loss_db": 1.46, "look_angle_deg": 0}
    case = static_case(sar5 | {"sun_synchronous": {"altitude_km": 636.65}}, SBAS).iloc[0]
    assert (case.range_km, case.eirp_dbw, case.receiver_gain_dbi) == (636.65, 74.5, -2)
    assert case.received_power_dbw - (32.5 - 32.448) == pytest.approx(-79.48, abs=0.005)


def test_sar5_costs_an_sbas_receiver_the_reports_degradation_statically_and_over_time():
    entry, result = run({"id": "A", "type": "sar/sar5"}, REPORTS_SBAS | {"lon": -175})
    case = result.tables["static_worst_case"].iloc[0]
    assert case.pdc == pytest.approx(0.04361, abs=1e-5)
    assert [case.degradation_db, entry["degradation_db"]] == pytest.approx([0.387] * 2, abs=5e-4)
    assert entry["verdict"] == "exceeds" and "side lobes of A are assumed" in " ".join(result.summary["warnings"])


@pytest.mark.parametrize(
    ("type_id", "width_us", "prf_hz", "expected_db"),
    [("m2030/l2-air-fdma", 67, 1050, 0.64), ("m2030/l2-air-fdma-slow-recovery", 37, 1860, 1.16)],
)
def test_whole_pulses_cost_an_air_receiver_the_reports_degradation(type_id, width_us, prf_hz, expected_db):
    pulses = {"id": "A", "type": "sar/sar5", "frequency_mhz": 1246, "pulse_width_us": width_us, "prf_hz": prf_hz}
    case = static_case(pulses, SBAS | {"type": type_id}).iloc[0]
    assert case.degradation_db == pytest.approx(expected_db, abs=0.005)
    # Just under saturation at −80 dBW, eq. 7 has only R = P × duty / kTB.
    noise = 1e-8 * width_us * 1e-6 * prf_hz / (1.380649e-23 * 400 * 20e6)
    assert case.worst_degradation_db == pytest.approx(10 * math.log10(1 + noise / 1.455), abs=0.001)


def test_a_chirp_centred_outside_the_passband_counts_only_inside_it_and_the_rest_is_told():
    """SAR1 sweeps 0.35 MHz of the 20.5, which gives the Report's PDC of 0.00225."""
    entry, result = run({"id": "A", "type": "sar/sar1"}, REPORTS_SBAS, days=0.001)
    assert result.tables["static_worst_case"].pdc[0] == pytest.approx(0.00225, abs=5e-6)
    assert entry["verdict"] == "pass" and any("At R the result rests on" in each for each in result.summary["warnings"])
    whole = static_case({"id": "A", "type": "sar/sar1"}, REPORTS_SBAS | {"chirp_skirts": True})
    assert whole.pdc[0] == pytest.approx((33.8 + 1) * 1736e-6)


def test_a_chirp_that_never_enters_the_passband_still_saturates_through_the_filter():
    outside = {"id": "A", "type": "sar/sar6", "frequency_mhz": 1278.5}
    _, result = run(outside, SBAS | {"type": "m2030/l2-semi-codeless", "saturation_dbw": -135}, days=0.001)
    assert result.tables["static_worst_case"].pdc[0] == pytest.approx((18.68 + 1) * 3640e-6)
    warnings = " ".join(result.summary["warnings"])
    assert "What A may do at 1227.6 MHz comes from the assumed" in warnings and "says nothing of 1258–1299" in warnings
    assert run(outside | {"output_filter": [[15, 0], [25, 60]]}, days=0.001)[0]["verdict"] == "pass"


def test_two_sensors_that_pass_alone_exceed_together_for_as_long_as_both_are_in_sight():
    first = duty_of(0.00225) | {"walker": EQUATORIAL}
    second = duty_of(0.0223) | {"id": "B", "walker": EQUATORIAL | {"first_node_lon_deg": -50}}
    entry, result = run([first, second])
    assert list(result.tables["static_worst_case"].worst_degradation_db) == pytest.approx(
        [0.019, 0.196, 0.215], abs=6e-4
    )
    (event,) = result.tables["events"].itertuples()
    assert (event.sensors, event.only_together, event.degradation_db) == ("A, B", True, pytest.approx(0.215, abs=5e-4))
    assert [event.length_s, event.together_s] == pytest.approx([IN_SIGHT_S - OVERHEAD_S / 4] * 2, abs=0.2)
    assert [entry[name] for name in ("events", "events_together", "events_only_together")] == [1, 1, 1]


def test_two_sensors_are_in_sight_together_as_often_as_in_report_m2305():
    """Within 10 %, since the Report does not name the orbits. These weak pulses pass, so no event is looked into."""
    sensors = [{"id": name, "type": f"sar/{name}", "eirp_dbw": -60} for name in ("sar3", "sar6")]
    stations = [SBAS | {"id": str(lat), "lat": lat, "lon": -75} for lat in (40, 50, 60, 70, 80)]
    found = run(sensors, stations, days=120)[1].tables["receivers"].times_in_sight_together
    assert list(found) == pytest.approx([0, 25, 185, 296, 459], rel=0.1)


def test_one_pass_is_one_event_from_rising_to_setting():
    entry, result = run(PULSES | {"walker": EQUATORIAL}, start="2026-03-01T02:00:00+01:00")
    (event,) = result.tables["events"].itertuples()
    assert [event.start_s, event.length_s] == pytest.approx([OVERHEAD_S - IN_SIGHT_S / 2, IN_SIGHT_S], abs=0.2)
    assert pd.Timestamp(event.start_utc) - pd.Timestamp("2026-03-01T01:00Z") == pd.Timedelta(seconds=event.start_s)
    assert entry["exceedance_percent"] == pytest.approx(100 * IN_SIGHT_S / 1730, abs=0.02)
    assert entry["degradation_db"] == pytest.approx(-20 * math.log10(1 - 0.023), abs=1e-6)  # eq. 7a
    assert (event.sensors, event.together, entry["events_together"]) == ("A", False, 0)
    curve = result.tables["degradation_distribution"]
    assert (curve.degradation_db == (curve.time_percent < entry["exceedance_percent"]) * entry["degradation_db"]).all()


@pytest.mark.parametrize("step_s", [10, 7, 600])
def test_a_beam_that_goes_by_between_two_steps_still_breaks_survival(step_s):
    """It is 1 dB over for ±0.2° × √(1/12) of the beam, which is 0.2 s."""
    narrow = duty_of(0.001) | {"walker": EQUATORIAL, "beams": {"beamwidth_deg": 0.2}}
    peak_dbw = 70 - loss_db(700) - 2
    entry, result = run(narrow, SBAS | {"survival_dbw": peak_dbw - 1}, step_s=step_s)
    assert (entry["verdict"], entry["criterion"]) == ("exceeds", "survival")
    assert [entry["margin_db"], entry["peak_power_dbw"]] == pytest.approx([-1, peak_dbw], abs=0.02)
    (event,) = result.tables["events"].itertuples()
    over_s = 2 * math.radians(0.2 / math.sqrt(12)) * 700 / EARTH_KM / GROUND_RAD_S
    assert over_s <= event.length_s < over_s + 0.16 and event.start_s == pytest.approx(OVERHEAD_S, abs=0.3)


def test_a_receivers_own_beam_is_not_stepped_over():
    """The dish looks 60° up to the west, where the sine rule gives the range."""
    dish = SBAS | {"antenna": "f699", "gain_dbi": 35, "azimuth_deg": 270, "tilt_deg": 60}
    range_km = math.sqrt(7078.137**2 - (EARTH_KM / 2) ** 2) - EARTH_KM * math.sqrt(3) / 2
    entry, _ = run(PULSES | {"walker": EQUATORIAL}, dish)
    assert entry["peak_power_dbw"] == pytest.approx(70 - loss_db(range_km) + 35, abs=0.05)


def test_the_worst_degradation_is_just_under_saturation_though_no_step_falls_there():
    air = SBAS | {"type": "m2030/l2-air-fdma", "gain_dbi": 0}
    entry, _ = run(
        PULSES | {"frequency_mhz": 1246, "eirp_dbw": 90, "walker": EQUATORIAL, "beams": {"beamwidth_deg": 1}}, air
    )
    noise = 1e-8 * 45e-6 * 500 / (1.380649e-23 * 400 * 20e6)
    assert entry["degradation_db"] == pytest.approx(10 * math.log10(1 + noise / 1.455), abs=0.001)


@pytest.mark.parametrize(
    ("side", "lat_sign", "hit"), [("right", -1, True), ("right", 1, False), ("left", 1, True), ("either", 1, True)]
)
def test_the_beam_lands_on_its_own_side_at_its_look_angle(side, lat_sign, hit):
    """Flying east, the right is the south. The sine rule gives the place, on the ellipsoid's radius there."""
    radius_km, look = EARTH_KM * (1 - math.sin(math.radians(3.7)) ** 2 / 298.257), math.radians(30)
    central = math.asin(7078.137 / radius_km * math.sin(look)) - look
    lat = lat_sign * math.degrees(math.atan(math.tan(central) / (1 - 0.00669438)))
    beam = {"beamwidth_deg": 1, "elevation_beamwidth_deg": 2, "look_angle_deg": 30, "look_side": side}
    entry, _ = run(PULSES | {"walker": EQUATORIAL} | beam, SBAS | {"lat": lat})
    peak_dbw = 70 - loss_db(radius_km * math.sin(central) / math.sin(look)) - 2
    assert entry["peak_power_dbw"] == pytest.approx(peak_dbw - 30 * (not hit), abs=0.02)


def test_the_users_pattern_decides_the_events(tmp_path):
    """A ring of side lobes 10° out saturates too, on the way in and on the way out."""
    rows = [(0, 30), (1, -40), (9, -40), (10, 10), (11, -40), (180, -40)]
    (tmp_path / "own.csv").write_text("off_axis_deg,gain_dbi\n" + "".join(f"{a},{g}\n" for a, g in rows))
    _, result = run(PULSES | {"walker": EQUATORIAL, "eirp_dbw": 45, "antenna": str(tmp_path / "own.csv")})
    ring_s = (math.asin(7078.137 / EARTH_KM * math.sin(math.radians(10))) - math.radians(10)) / GROUND_RAD_S
    events = result.tables["events"]
    assert list(events.start_s + events.length_s / 2 - OVERHEAD_S) == pytest.approx([-ring_s, 0, ring_s], abs=0.1)
    assert any(each["path"].endswith("own.csv") for each in result.summary["inputs"])
    assert not any("side lobes" in each for each in result.summary["warnings"])


def test_a_share_of_each_orbit_switched_on_gives_that_share_of_the_time():
    hanging = PULSES | {"geostationary_lon_deg": 0, "on_percent": 25}
    entry, _ = run(hanging, days=4 * 86_164.1 / 86_400)
    assert entry["exceedance_percent"] == pytest.approx(25, abs=0.001) and 4 <= entry["events"] <= 8


@pytest.mark.parametrize(("width_us", "verdict"), [(45, "unknown"), (44, "pass")])
def test_a_run_that_meets_no_satellite_passes_only_by_the_worst_case(width_us, verdict):
    """M.2030's Annex 2: 44 µs at 500 Hz costs 0.198 dB."""
    entry, result = run(PULSES | {"walker": EQUATORIAL, "pulse_width_us": width_us}, days=0.001)
    assert (entry["verdict"], entry["degradation_db"], len(result.tables["events"])) == (verdict, 0, 0)
    assert entry["margin_db"] == (
        None if verdict == "unknown" else pytest.approx(10 * math.log10(0.2 / 0.1977), abs=1e-3)
    )
    assert any("A longer run may meet it" in each for each in result.summary["warnings"]) == (verdict == "unknown")


def sun(name, node, **orbit):
    return duty_of(0.015) | {"id": name, "sun_synchronous": {"altitude_km": 700, "node_local_time": node} | orbit}


@pytest.mark.parametrize(
    ("sensors", "lat", "verdict"),
    [
        ([sun("A", "18:00"), sun("B", 12)], 30, "pass"),  # planes at right angles meet only near the poles
        ([sun("A", "18:00"), sun("B", 12)], 60, "unknown"),
        ([sun("A", "18:00"), sun("B", "06:00")], 30, "unknown"),  # nearly one plane, flown both ways
        ([sun("A", "18:00", satellites=2)], 80, "pass"),  # on opposite sides of the earth
        ([sun("A", "18:00", satellites=8)], 30, "unknown"),
        ([PULSES | {"walker": EQUATORIAL}], 40, "pass"),  # it never rises
        (
            [sun("A", "18:00"), duty_of(0.015) | {"id": "B", "walker": EQUATORIAL | {"inclination_deg": 98}}],
            30,
            "unknown",
        ),
    ],
)
def test_sensors_that_exceed_at_once_pass_only_where_their_orbits_keep_them_away(sensors, lat, verdict):
    entry, _ = run(sensors, SBAS | {"lat": lat, "lon": 40}, days=0.0002)
    assert entry["static_degradation_db"] > 0.2 and entry["verdict"] == verdict


def test_an_assumed_node_time_keeps_nothing_apart():
    sensors = [
        {"id": name, "type": f"sar/{name}"}
        | {key: duty_of(0.015)[key] for key in ("pulse_width_us", "prf_hz", "frequency_mhz")}
        | {"chirp_mhz": 10}
        for name in ("sar3", "sar5")
    ]
    assert run(sensors, days=0.0002)[0]["verdict"] == "unknown"
    sensors[1]["sun_synchronous"] = {"descending_node_local_time": "00:00"}
    assert run(sensors, days=0.0002)[0]["verdict"] == "pass"


def test_a_station_is_judged_in_each_band_as_that_band_is_alone():
    at_l5 = PULSES | {"walker": EQUATORIAL, "frequency_mhz": 1176.45, "eirp_dbw": 30}
    kinds = [
        "station/sbas-reference",
        ["m2030/l2-semi-codeless", "m2030/l5-air-cdma"],
        "station/sbas-reference-l5",
        "m2030/l5-air-cdma",
    ]
    _, result = run(at_l5, [SBAS | {"id": str(index), "type": each} for index, each in enumerate(kinds)])
    station, listed, *alone = result.summary["receivers"]
    for whole, band in zip((station, listed), alone, strict=True):
        assert (whole["verdict"], whole["band"], whole["criterion"]) == ("exceeds", "L5", "L5 pulsed degradation")
        assert all(whole[name] == band[name] for name in ("margin_db", "degradation_db", "exceedance_percent"))
    assert [(each["band"], each["verdict"]) for each in station["bands"]] == [
        ("L1", "pass"),
        ("L2", "pass"),
        ("L5", "exceeds"),
    ]
    assert set(result.tables["events"].criterion) == {"L5 pulsed degradation", "pulsed degradation"}


def test_pulses_that_no_limit_covers_are_unknown():
    entry, result = run(PULSES | {"walker": EQUATORIAL, "frequency_mhz": 1575.42}, SBAS | {"type": "m1903/assisted"})
    assert (entry["verdict"], entry["criterion"], entry["events"]) == ("unknown", "no limit", 0)
    assert any("allowed_degradation_db" in each for each in result.summary["warnings"])


def test_neither_workers_nor_blocks_change_the_result(monkeypatch):
    sensors = [{"id": "A", "type": "sar/sar3", "on_percent": 60}, {"id": "B", "type": "sar/sar6"}]
    both = study(sensors, [SBAS | {"lat": 80}, SBAS | {"id": "S", "lat": -70}], days=0.2)
    whole = rfzones.run(both, workers=1)
    monkeypatch.setattr(sensor_passes, "SIGHTINGS_PER_BLOCK", 60)
    cut = rfzones.run(both, workers=3)
    assert whole.summary == cut.summary and len(whole.tables["events"]) > 5
    assert all(table.equals(cut.tables[name]) for name, table in whole.tables.items())


SAR = {"id": "A", "type": "sar/sar3"}
CARRIER = {"id": "C", "geostationary_lon_deg": 0, "frequency_mhz": 1227.6, "bandwidth_mhz": 1, "eirp_dbw": 20}
METER = SBAS | {"type": "generic", "frequency_mhz": 1227.6, "bandwidth_mhz": 20, "max_power_dbw": -150}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (study(CARRIER), "pulsed satellites only"),
        (study(CARRIER, SBAS | {"type": "station/aircraft"}), "pulsed satellites only"),
        (study([SAR, CARRIER]), "C is continuous"),
        (study(SAR, SBAS | {"type": "rs1884/gps-radiosonde"}), "no limit for pulsed satellites"),
        (study(SAR, METER), "enter the radar as a continuous satellite"),
        (study(SAR) | {"emitters": [PULSES | {"lat": 0, "lon": 0.1, "height_agl_m": 9}]}, "Move `emitters` to a sites"),
        (study(SAR) | {"routes": [{"id": "X"}]}, "M.1472 has no method"),
        (study(SAR, []), "need `receivers`"),
        (study(SAR | {"type": "radar/arsr-3"}), "not a radar in orbit"),
        (study(SAR | {"type": "sar/sar7"}), "not in the catalogue"),
        (study(SAR | {"load_percent": 50}), "load_percent means nothing"),
        (study(CARRIER | {"prf_hz": 500}), "Add pulse_width_us"),
        (study(CARRIER | {"eirp_dbw": None}), "eirp_dbw is missing"),
        (study(PULSES), "exactly one of walker"),
        (study(PULSES | {"walker": EQUATORIAL, "prf_hz": None}), "prf_hz is missing"),
        (study(PULSES | {"walker": EQUATORIAL, "look_angle_deg": 30}), "no beam"),
        (study(SAR | {"beams": {"beamwidth_deg": 1, "count": 7}}), "one beam"),
        (study(SAR | {"beams": {"beamwidth_deg": 1}, "antenna": "m1851"}), "both beams and antenna"),
        (study(SAR | {"look_angle_deg": 70}), "misses the earth"),
        (study(SAR | {"band_mhz": [1215, 1260]}), "outside the band"),
        (study(SAR | {"prf_hz": 24_000}), "Check their units"),
        (study(SAR | {"sun_synchronous": {"node_local_time": 1080}}), "not a time of day"),
        (study(SAR | {"sun_synchronous": {"inclination_deg": 90}}), "sun-synchronous orbit has 98.4"),
        (study(sun("A", 6, descending_node_local_time=18)), "both node_local_time and"),
        (study(sun("A", None)), "node_local_time is missing"),
        ({"analysis": "sites", "terrain": "flat", "receivers": [SBAS], "emitters": [SBAS | SAR]}, "under `satellites`"),
    ],
)
def test_bad_input_is_refused_with_its_remedy(keys, words):
    with pytest.raises(InputError, match=words):
        prepare(keys)


@pytest.mark.parametrize("seed", range(6))
def test_the_run_agrees_with_fine_sampling_and_stays_under_its_bounds(seed):
    """The reference takes every 20 ms straight through the chain, with its own geometry and no table."""
    draw = np.random.default_rng(seed).uniform
    kind = ("l2-sbas-ground-reference", "l2-semi-codeless", "l2-air-fdma")[seed % 3]
    sensors = [
        PULSES
        | {
            "id": name,
            "frequency_mhz": 1236.0,
            "chirp_mhz": draw(2, 30),
            "eirp_dbw": draw(35, 55) - 15 * (seed % 3 == 2),
        }
        | {"pulse_width_us": draw(30, 80), "beamwidth_deg": draw(0.3, 2), "elevation_beamwidth_deg": draw(3, 25)}
        | {"look_angle_deg": draw(10, 45), "look_side": "left" if seed % 2 else "right"}
        | {"walker": EQUATORIAL | {"inclination_deg": draw(0, 30), "first_node_lon_deg": draw(-25, -10)}}
        for name in "AB"
    ]
    keys = study(sensors, SBAS | {"type": f"m2030/{kind}", "lat": draw(-1, 5)}, days=600 / 86_400)
    analysis, entry = prepare(keys), rfzones.run(keys).summary["receivers"][0]
    (receiver,), load, peaks_dbw = analysis.receivers, {}, []
    for sensor in analysis.sensors:
        (position_m,), (flight,) = sensor.orbits.states(np.arange(1), np.arange(0, 600, 0.02))
        _, elevation_deg, range_m = look_angles(receiver.position.lat, 0, 0, position_m)
        toward, down = earth_centred_m(receiver.position.lat, 0) - position_m, -position_m / 7_078_137
        ahead_m, right_m, below_m = ((toward * axis).sum(axis=1) for axis in (flight, np.cross(down, flight), down))
        across_deg = np.degrees(np.arctan2(right_m, below_m)) * (-1 if seed % 2 else 1) - sensor.beam.look_deg[0]
        gain_db = sensor.beam.pattern.gain_dbi(np.degrees(np.arcsin(ahead_m / range_m)), across_deg, 0)
        gain_db += receiver.antenna.gain_dbi(0, elevation_deg) - sensor.beam.pattern.peak_gain_dbi
        coupling = receiver.protection.couple(sensor.waveform, 1236.0)
        power_dbw = sensor.eirp_dbw + gain_db - free_space.loss_db(range_m, 0, coupling.frequencies_mhz[:, None, None])
        load = combine(load, coupling.load(10 ** (power_dbw / 10) * (elevation_deg >= -1), 1.0))
        peaks_dbw.append(power_dbw[0].max())
    sampled = receiver.protection.judge(load)
    assert entry["peak_power_dbw"] == pytest.approx(max(peaks_dbw), abs=0.03)
    assert 0.999 * sampled.degradation_db.max() <= entry["degradation_db"] <= 1.03 * sampled.degradation_db.max()
    assert 0 <= entry["exceedance_percent"] - 100 * sampled.exceeds.mean() + 0.01 < 0.5
    assert entry["degradation_db"] <= entry["possible_degradation_db"] <= entry["static_degradation_db"]
