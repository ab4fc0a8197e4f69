"""Generic limits against closed forms in free space: S = EIRP / 4πd², E = √(30 EIRP) / d, and N = kTB."""

import math

import pytest

import rfzones
from rfzones.errors import InputError

PLACE = {"id": "R", "lat": 47.45, "lon": 8.56, "height_agl_m": 100}
TUNED = {"type": "generic", "frequency_mhz": 2800, "bandwidth_mhz": 2}
CARRIER = {"frequency_mhz": 2800, "bandwidth_mhz": 1, "eirp_dbw": 0, "height_agl_m": 100}
PFD = -10 * math.log10(4 * math.pi * 5000**2)  # of 1 W at 5 km
FIELD = 20 * math.log10(math.sqrt(30) / 5000 * 1e6)
POWER = -20 * math.log10(4 * math.pi * 5000 * 2800e6 / 299_792_458)
NOISE_AT_290_K = 10 * math.log10(1.380649e-23 * 290 * 2e6)
MET_AT_5_KM = [
    {"max_pfd_dbw_m2": PFD, "gain_dbi": 30, "antenna": "f699", "polarization_loss_db": 3},
    {"max_field_dbuv_m": FIELD, "gain_dbi": -20},
    {"max_power_dbw": POWER + 7 + 6, "gain_dbi": 7, "safety_margin_db": 6},
    {"max_i_n_db": POWER - NOISE_AT_290_K - 10, "noise_temperature_k": 2900},
    {"max_i_n_db": POWER - NOISE_AT_290_K - 4, "noise_figure_db": 4},
]


@pytest.fixture
def judged(open_space, away):
    def judge(limit, *emitters):
        sending = [CARRIER | away(PLACE, 5, 40 * n) | each for n, each in enumerate(emitters or [{}])]
        study = open_space("sites", receivers=[PLACE | TUNED | limit], emitters=sending)
        return rfzones.run(study).summary["receivers"][0]

    return judge


@pytest.mark.parametrize("limit", MET_AT_5_KM)
def test_each_limit_meets_its_closed_form_and_emitters_add(judged, limit):
    assert judged(limit)["margin_db"] == pytest.approx(0, abs=0.002)
    assert judged(limit, {}, {})["margin_db"] == pytest.approx(-3.0103, abs=0.002)


def test_a_flux_takes_each_carrier_at_its_own_frequency(judged):
    wide = {"max_pfd_dbw_m2": -100, "bandwidth_mhz": 3000}
    found = judged(wide, {"frequency_mhz": 1500, "signals": [{}, {"frequency_mhz": 4000}]})
    assert found["pfd_dbw_m2"] == pytest.approx(PFD + 3.0103, abs=0.002)


def test_a_flux_has_no_polarisation_loss(judged):
    assert judged({"max_pfd_dbw_m2": PFD}, {"polarization_loss_db": 3})["margin_db"] == pytest.approx(0, abs=0.002)
    assert judged({"max_power_dbw": POWER}, {"polarization_loss_db": 3})["margin_db"] == pytest.approx(3, abs=0.002)


def test_pulses_count_by_their_peak_or_on_request_their_mean_and_only_the_bandwidth_counts(judged):
    limit, pulses = {"max_field_dbuv_m": FIELD}, {"pulse_width_us": 10, "prf_hz": 1000, "bandwidth_mhz": 2}
    assert judged(limit, pulses)["margin_db"] == pytest.approx(0, abs=0.002)
    assert judged(limit | {"pulse_power": "mean"}, pulses)["margin_db"] == pytest.approx(20, abs=0.002)
    assert judged(limit, {"bandwidth_mhz": 20})["margin_db"] == pytest.approx(10, abs=0.002)


def test_maps_separation_and_assignment_find_the_same_5_km(open_space, away):
    receiver, grid = TUNED | MET_AT_5_KM[0] | {"height_agl_m": 100}, {"radius_km": 7, "resolution_m": 250}
    disc_km2 = pytest.approx(math.pi * 25, rel=0.02)
    grid |= {"judge": "centre"}
    zone = open_space("exclusion", receivers=[PLACE | receiver], candidate=CARRIER, grid=grid)
    assert rfzones.run(zone).summary["zones"][0]["area_km2"] == disc_km2
    impact = open_space("impact", receiver=receiver, emitters=[PLACE | CARRIER], grid=grid)
    assert rfzones.run(impact).summary["zones"][0]["area_km2"] == disc_km2
    apart = open_space("separation", receiver=receiver, candidate=CARRIER, separation={"offsets_mhz": [0]})
    assert rfzones.run(apart).tables["separation"]["distance_km"][0] == pytest.approx(5, rel=0.005)
    requests = [CARRIER | away(PLACE, km) | {"id": str(km)} for km in (4.9, 5.1)]
    plan = open_space("assignment", receivers=[PLACE | receiver], requests=requests, channels_mhz=[2800])
    assert [each["frequency_mhz"] for each in rfzones.run(plan).summary["assignments"]] == [None, 2800]


def test_a_statistical_study_finds_the_share_of_a_disc_within_5_km(open_space):
    users = CARRIER | {"id": "D", "count": 1, "radius_km": 10}
    study = open_space("statistical", receivers=[PLACE | TUNED | MET_AT_5_KM[1]], deployments=[users])
    found = rfzones.run(study | {"statistics": {"trials": 4000}}).summary["receivers"][0]
    assert found["exceedance_percent"] == pytest.approx(25, abs=2.1)  # three standard deviations


def test_the_flux_from_a_geostationary_satellite_overhead():
    system = {"id": "G", "geostationary_lon_deg": 20, "eirp_dbw": 30, "polarization_loss_db": 3}
    system |= {"frequency_mhz": 2500, "bandwidth_mhz": 1}
    below = TUNED | {"lat": 0, "lon": 20, "height_agl_m": 2, "bandwidth_mhz": 1000, "max_pfd_dbw_m2": -140}
    study = {"analysis": "satellite", "terrain": "flat", "satellites": [system], "receivers": [below]}
    pfd_dbw_m2 = 30 - 10 * math.log10(4 * math.pi * 35_786e3**2)
    assert rfzones.run(study).summary["receivers"][0]["margin_db"] == pytest.approx(-140 - pfd_dbw_m2, abs=0.02)


@pytest.mark.parametrize(
    ("header", "cell", "columns"),
    [
        ("Max pfd (dB(W/m²))", PFD, {}),
        ("pfd_dbm_m2", PFD + 30, {}),
        ("max_pfd", f"{PFD} dBW/m^2", {}),
        ("Field strength (dBµV/m)", FIELD, {}),
        ("Limit (dBm/m²)", PFD + 30, {"max_pfd_dbw_m2": "Limit (dBm/m²)"}),
        ("Limit, dB(mV/m)", FIELD - 60, {"max_field_dbuv_m": "Limit, dB(mV/m)"}),
        ("Max power (dBm)", POWER + 30, {}),
        ("Max I/N (dB)", POWER - NOISE_AT_290_K, {}),
    ],
)
def test_a_limit_as_a_column_replaces_the_default(open_space, away, tmp_path, header, cell, columns):
    (tmp_path / "r.tsv").write_text(f"lat\tlon\tNoise figure (dB)\t{header}\n47.45\t8.56\t0\t{cell}\n")
    defaults = TUNED | {"height_agl_m": 100, "max_power_dbw": 0}
    table = {"file": str(tmp_path / "r.tsv"), "columns": columns, "defaults": defaults}
    study = open_space("sites", receivers=table, emitters=[CARRIER | away(PLACE, 5)])
    assert rfzones.run(study).summary["receivers"][0]["margin_db"] == pytest.approx(0, abs=0.002)


@pytest.mark.parametrize("header", ["Limit (dBW/m²/MHz)", "Limit (dBW)", "Limit dB(W/(m²·4 kHz))", "Limit (dBµV/m)"])
def test_another_quantity_is_not_taken_for_a_flux(open_space, tmp_path, header):
    (tmp_path / "r.csv").write_text(f"lat,lon,{header}\n47,8,-100\n")
    table = {"file": str(tmp_path / "r.csv"), "columns": {"max_pfd_dbw_m2": header}}
    with pytest.raises(InputError, match="cannot be converted"):
        rfzones.run(open_space("sites", receivers=table, emitters=[PLACE | CARRIER]))


@pytest.mark.parametrize(
    ("limit", "words"),
    [
        ({}, "needs one of max_i_n_db"),
        ({"max_power_dbw": -100, "max_pfd_dbw_m2": -90}, "Give only one"),
        ({"max_i_n_db": -6}, "noise_temperature_k or noise_figure_db"),
        ({"max_i_n_db": -6, "noise_figure_db": 3, "noise_temperature_k": 300}, "Give only one"),
        ({"max_power_dbw": -100, "bandwidth_mhz": None}, "bandwidth_mhz is missing"),
        ({"max_power_dbw": -100, "type": "m1903/indoor"}, "means nothing"),
    ],
)
def test_refusals(judged, limit, words):
    with pytest.raises(InputError, match=words):
        judged(limit)
