"""Whole stations and lists of types, against their bands run alone and against closed forms."""

import math
from pathlib import Path

import numpy as np
import pytest
import yaml

import rfzones
from rfzones import catalog
from rfzones.errors import InputError

STATIONS = ("station/sbas-reference", "station/high-precision", "station/aircraft")
LISTS = (["m2030/l2-semi-codeless", "m1903/indoor", "rs1884/gps-radiosonde"], ["m1903/assisted", "m1903/indoor"])
HERE = {"id": "R", "lat": 36.59, "lon": -84.25, "height_agl_m": 10}
HILLS = {"terrain": "jacksboro", "propagation": {"delta_n": 45, "n0": 330, "time_percent": 10}}
NOISE_DBW_MHZ = 10 * math.log10(1.380649e-23 * 513 * 1e6)
ORDER = ("exceeds", "unknown", "pass")


def bands_of(kind):
    return kind if isinstance(kind, list) else catalog.lookup(kind).values["types"]


def random_emitter(generator, number):
    emitter = {
        "id": f"E{number}",
        "lat": generator.uniform(36.5, 36.68),
        "lon": generator.uniform(-84.36, -84.13),
        "height_agl_m": generator.uniform(2, 300),
        "frequency_mhz": float(generator.choice([1176.45, 1190, 1227.6, 1245, 1270, 1300, 1575.42, 1680])),
        "bandwidth_mhz": float(generator.choice([0.01, 1, 5])),
        "eirp_dbw": generator.uniform(-50, 40),
    }
    pulses = {"pulse_width_us": generator.uniform(1, 60), "prf_hz": generator.uniform(100, 900)}
    return emitter | (pulses if generator.random() < 0.6 else {})


@pytest.mark.parametrize("seed", range(10))
def test_a_station_has_the_least_margin_of_its_bands_run_alone(seed):
    generator, kind = np.random.default_rng(seed), (*STATIONS, *LISTS)[seed % 5]
    alone = [HERE | {"id": each, "type": each} for each in bands_of(kind)]
    emitters = [random_emitter(generator, number) for number in range(3)]
    study = HILLS | {"analysis": "sites", "receivers": [HERE | {"type": kind}, *alone], "emitters": emitters}
    station, *bands = rfzones.run(study).summary["receivers"]
    for inside, outside in zip(station["bands"], bands, strict=True):
        assert inside == pytest.approx(outside | {"id": "R", "band": inside["band"]})
    assert station["verdict"] == min((each["verdict"] for each in bands), key=ORDER.index)
    assert station["headroom_db"] == pytest.approx(min(each["headroom_db"] for each in bands), abs=0.002)
    if station["verdict"] != "unknown":
        assert station["margin_db"] == min(each["margin_db"] for each in bands if each["margin_db"] is not None)
    governing = next(each for each in station["bands"] if each["band"] == station["band"])
    assert (governing["margin_db"], governing["verdict"]) == (station["margin_db"], station["verdict"])


@pytest.mark.parametrize("analysis", ["exclusion", "impact"])
def test_a_station_s_rasters_are_the_worst_of_its_bands(analysis, radar):
    emitter = radar | {"signals": [{}, {"frequency_mhz": 1180, "pulse_width_us": 9}], "eirp_dbw": -10}

    def rasters(kind):
        sites = {"receivers": [HERE | {"type": kind}], "candidate": emitter}
        if analysis == "impact":
            sites = {"receiver": {"type": kind, "height_agl_m": 10}, "emitters": [emitter | HERE]}
        grid = {"radius_km": 4, "resolution_m": 200, "judge": "centre", "exact": True}
        (zone,) = rfzones.run(HILLS | sites | {"analysis": analysis, "grid": grid}).zones
        return zone

    station, bands = rasters(STATIONS[0]), [rasters(each) for each in bands_of(STATIONS[0])]
    for name in ("margin_db", "headroom_db"):
        least = np.fmin.reduce([each.rasters[name] for each in bands])
        assert station.rasters[name] == pytest.approx(least, abs=0.01, nan_ok=True)
    assert station.area_km2 >= max(each.area_km2 for each in bands) > 0
    assert station.details["band"] in ("L2", "L5")


def arriving(open_space, receiver, level_dbw, **emitter):
    """The receiver's entry with one emitter that delivers this power in free space, over 1 km straight down."""
    loss_db = 20 * math.log10(4 * math.pi * 1000 * emitter["frequency_mhz"] * 1e6 / 299_792_458)
    emitter |= HERE | {"id": "E", "height_agl_m": 1010, "eirp_dbw": level_dbw + loss_db}
    study = open_space("sites", receivers=[HERE | {"gain_dbi": 0} | receiver], emitters=[emitter])
    return rfzones.run(study).summary["receivers"][0]


@pytest.mark.parametrize(
    ("kind", "frequency_mhz", "band", "margin_db"),
    [(STATIONS[0], 1227.6, "L2", 6), (STATIONS[0], 1176.45, "L5", 6), (STATIONS[1], 1292, "E6", 0)],
)
def test_a_carrier_is_held_10_db_under_an_i_n_of_minus_6_db(open_space, kind, frequency_mhz, band, margin_db):
    entry = arriving(open_space, {"type": kind}, -170, frequency_mhz=frequency_mhz, bandwidth_mhz=0.0005)
    assert entry["band"] == band and entry["criterion"].startswith(f"{band} continuous")
    assert entry["margin_db"] == pytest.approx(NOISE_DBW_MHZ - 6 - 10 - margin_db + 170, abs=0.01)


def test_pulses_at_l1_count_by_their_mean_until_they_saturate(open_space):
    pulses = {"frequency_mhz": 1575.42, "bandwidth_mhz": 1, "pulse_width_us": 100, "prf_hz": 1000}
    weak = arriving(open_space, {"type": STATIONS[1]}, -123, **pulses)
    assert weak["margin_db"] == pytest.approx(-147.4 - (-123 - 10 - 10 * math.log10(20.46)), abs=0.01)
    assert weak["verdict"] == "exceeds" and weak["band"] == "L1"
    pulses["prf_hz"] = 1
    assert arriving(open_space, {"type": STATIONS[1]}, -120.1, **pulses)["verdict"] == "pass"
    strong = arriving(open_space, {"type": STATIONS[1]}, -119.9, **pulses)
    assert (strong["verdict"], strong["criterion"]) == ("unknown", "L1 no limit")
    limited = {"type": STATIONS[1], "bands": {"l1": {"allowed_degradation_db": 0.2}}}
    assert arriving(open_space, limited, -119.9, **pulses)["verdict"] == "pass"


@pytest.mark.parametrize(("rise_db", "verdict"), [(0.009, "pass"), (0.011, "unknown")])
def test_a_carrier_with_no_limit_passes_while_it_is_too_faint_to_matter(open_space, rise_db, verdict):
    level_dbw = NOISE_DBW_MHZ + 10 * math.log10(20.46 * (10 ** (rise_db / 10) - 1))
    receiver = {"type": "m2030/l2-sbas-ground-reference"}
    assert arriving(open_space, receiver, level_dbw, frequency_mhz=1230, bandwidth_mhz=1)["verdict"] == verdict


def test_a_field_holds_in_every_band_unless_the_band_has_its_own(open_space, radar):
    receiver = {"type": STATIONS[0], "saturation_dbw": -100, "bands": {"L2": {"saturation_dbm": -90}}}
    assert arriving(open_space, receiver, -119, **radar)["pdc"] == pytest.approx(46e-6 * 500)  # M.2030, eq. 3a
    assert arriving(open_space, receiver, -121, **radar)["pdc"] == 0


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"frequency_mhz": 1230}, "frequency_mhz cannot hold for all of L1, L2, L5"),
        ({"bands": {"E6": {}}}, 'bands has "E6", which this station lacks'),
        ({"bands": {"L2": {"lat": 1, "lon": 1}}}, "lat means nothing under bands.L2"),
        ({"bands": {"L2": {"saturation_dbw": "high"}}}, "bands.L2: saturation_dbw is"),
        ({"sources": 3}, "sources means nothing"),
        ({"type": ["m1903/assisted", "radar/arsr-4"]}, "is an emitter"),
        ({"type": "m1903/assisted", "bands": {"L1": {}}}, "bands means nothing"),
    ],
)
def test_fields_that_a_station_cannot_use_are_refused(open_space, radar, fields, message):
    with pytest.raises(InputError, match=message):
        arriving(open_space, {"type": STATIONS[0]} | fields, -100, **radar)


def test_a_list_of_types_may_stand_in_a_table(open_space, radar, tmp_path):
    (table := tmp_path / "stations.csv").write_text(
        "id,lat,lon,height_agl_m,type,band\nR,36.59,-84.25,10,m1903/assisted; M2030/L2 semi codeless,any\n"
    )
    emitters = [radar | {"lat": 36.6, "lon": -84.25}]
    (entry,) = rfzones.run(open_space("sites", receivers=str(table), emitters=emitters)).summary["receivers"]
    assert [each["band"] for each in entry["bands"]] == ["L1", "L2"]


def test_a_type_of_one_band_names_the_station_that_would_exceed():
    study = yaml.safe_load((Path(__file__).parent / "verdicts" / "l1-type-ignores-l2.yaml").read_text())
    summary = rfzones.run(study).summary
    assert summary["verdict"] == "pass" and any("type: station/sbas-reference" in each for each in summary["warnings"])
    assert any("one approach in 100,000" in each and "1 %" in each for each in summary["assumptions"])
    study["receivers"][0]["type"] = "station/sbas-reference"
    summary = rfzones.run(study).summary
    assert summary["verdict"] == "exceeds" and "L2" in summary["answer"] and not summary["warnings"]


@pytest.mark.parametrize(
    ("kinds", "frequency_mhz", "left_out"),
    [
        (["m1903/indoor", "m1903/assisted"], 1260, "1215–1300"),
        (["m1903/indoor", "m2030/l5-air-cdma"], 1260, "1215–1300"),
        (["m1903/indoor", "m2030/l2-semi-codeless"], 1280, "1258–1299"),
        (["m1903/indoor", "rs1884/gps-radiosonde"], 1176, "1164–1215"),
        (["m1903/indoor", "m2030/l2-semi-codeless"], 1230, None),
        (["station/aircraft", "rs1884/gps-radiosonde"], 1260, None),
    ],
)
def test_a_list_warns_of_a_band_that_it_lacks(open_space, radar, kinds, frequency_mhz, left_out):
    emitter = radar | {"lat": 37, "lon": -84, "frequency_mhz": frequency_mhz, "eirp_dbw": -90}
    warnings = rfzones.run(open_space("sites", receivers=[HERE | {"type": kinds}], emitters=[emitter])).summary[
        "warnings"
    ]
    said = [each.split("says nothing of ")[1].split()[0] for each in warnings if "says nothing of" in each]
    assert said == ([left_out] if left_out else [])


def test_a_list_under_a_downlink_has_the_worst_of_its_types_run_alone():
    generic = {"frequency_mhz": 1700, "bandwidth_mhz": 1, "max_pfd_dbw_m2": -200}
    sonde = {"frequency_mhz": 1680}
    kinds = {"rs1884/gps-radiosonde": sonde, "generic": generic}
    alone = [HERE | {"id": kind, "type": kind} | own for kind, own in kinds.items()]
    downlink = {"id": "S", "geostationary_lon_deg": -84, "frequency_mhz": 1700, "bandwidth_mhz": 1, "eirp_dbw": 0}
    study = {"analysis": "satellite", "terrain": "flat", "satellites": [downlink]}
    result = rfzones.run(study | {"receivers": [HERE | {"type": list(kinds), "bands": kinds}, *alone]})
    station, *bands = result.summary["receivers"]
    assert [each["verdict"] for each in (station, *bands)] == ["exceeds", "pass", "exceeds"]
    assert [each["margin_db"] for each in station["bands"]] == [each["margin_db"] for each in bands]
    assert (station["band"], station["margin_db"]) == ("generic", bands[1]["margin_db"])
    assert station["criterion"] in [each["name"] for each in result.summary["criteria"]]


def test_unknown_ground_beyond_a_buffer_makes_it_a_lower_bound(open_space, radar, free_space_km):
    candidate = radar | {"signals": [{}, {"frequency_mhz": 1575.42, "eirp_dbw": -10}]}
    receivers = [HERE | {"type": STATIONS[0], "gain_dbi": 0}]
    grid = {"radius_km": "auto", "resolution_m": 500}
    summary = rfzones.run(open_space("exclusion", receivers=receivers, candidate=candidate, grid=grid)).summary
    (zone,) = summary["zones"]
    assert zone["truncated"] and "at least" in summary["answer"]
    assert zone["unknown_to_km"] == pytest.approx(free_space_km(125, 1575.42), abs=0.8)


def test_separation_is_measured_from_the_band_nearest_to_the_candidate(open_space, radar, free_space_km):
    receiver = {"type": STATIONS[0], "gain_dbi": 0, "height_agl_m": 10}
    study = open_space("separation", receiver=receiver, candidate=radar, separation={"offsets_mhz": [0]})
    (row,) = rfzones.run(study).summary["separations"]
    assert (row["frequency_mhz"], row["criterion"]) == (1227.6, "L2 pulsed degradation")
    assert row["distance_km"] == pytest.approx(free_space_km(115, 1227.6), rel=0.001)


def test_columns_that_the_first_release_left_unread_do_not_stop_a_run(open_space, radar, tmp_path):
    (table := tmp_path / "stations.csv").write_text(
        "id,lat,lon,height_agl_m,type,time,Uptime (%),noise_figure_db\nR,36.59,-84.25,10,m1903/assisted,12:00,99,2\n"
    )
    emitters = [radar | {"lat": 36.6, "lon": -84.25}]
    said = " ".join(rfzones.run(open_space("sites", receivers=str(table), emitters=emitters)).summary["assumptions"])
    assert 'not read: "time"' in said and "noise_figure_db means nothing" in said
