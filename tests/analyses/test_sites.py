"""The whole chain on single links, against the Recommendations' check values and budgets done by hand."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rfzones

AT = {"lat": 47.45, "lon": 8.56, "height_agl_m": 10}
BOLTZMANN = 1.380649e-23


def run(receiver, *emitters, model="free-space"):
    """Each emitter is 0.1° east, and `power_dbw` is what an isotropic antenna gets of it in free space."""
    listed = []
    for number, each in enumerate(emitters):
        each = {"id": f"E{number}", "lat": 47.45, "lon": 8.66, "height_agl_m": 10} | each
        if "power_dbw" in each:
            each["eirp_dbw"] = each.pop("power_dbw") + 20 * math.log10(
                4 * math.pi * 7541.3217 * each["frequency_mhz"] / 299.792458
            )
        listed.append(each)
    study = {"analysis": "sites", "terrain": "flat", "propagation": {"model": model}}
    return rfzones.run(study | {"receivers": [{"id": "R"} | AT | receiver], "emitters": listed})


def entry(receiver, *emitters):
    return run({"gain_dbi": 0} | receiver, *emitters).summary["receivers"][0]


def pulses(width_us, prf_hz, power_dbw=-100, mhz=1227.6, **more):
    return {
        "frequency_mhz": mhz,
        "bandwidth_mhz": 1,
        "pulse_width_us": width_us,
        "prf_hz": prf_hz,
        "power_dbw": power_dbw,
    } | more


def carrier(power_dbw, bandwidth_mhz, mhz=1575.42, **more):
    return {"frequency_mhz": mhz, "bandwidth_mhz": bandwidth_mhz, "power_dbw": power_dbw} | more


SBAS, CODELESS = {"type": "m2030/l2-sbas-ground-reference"}, {"type": "m2030/l2-semi-codeless"}
OMNI = {"type": "rs1884/navaid-omni", "frequency_mhz": 403}


def test_m2030_annex_2():
    sbas, codeless = entry(SBAS, pulses(44, 500)), entry(CODELESS, pulses(44, 500))
    assert (sbas["verdict"], sbas["pdc"], sbas["degradation_db"]) == ("pass", 0.0225, pytest.approx(0.198, abs=5e-4))
    assert (codeless["verdict"], codeless["degradation_db"]) == ("exceeds", pytest.approx(0.4125, abs=5e-5))
    assert sbas["margin_db"] == pytest.approx(10 * math.log10(0.2 / sbas["degradation_db"]), abs=1e-3)
    assert "needs detailed analysis" in run(CODELESS, pulses(44, 500)).summary["answer"]


@pytest.mark.parametrize(
    ("emitters", "pdc"),
    [
        ([pulses(50, 1500)], 0.0765),
        ([pulses(3.5, 3600, pulses_per_burst=2)] * 3, 0.0941),
        ([pulses(2, 358), pulses(51.2, 750, pulses_per_burst=2)], 0.0793),
    ],
)
def test_the_tables_baselines_rebuild_from_report_m2220(emitters, pdc):
    assert entry(SBAS, *emitters)["pdc"] == pytest.approx(pdc, abs=5e-5)


def test_the_chirp_of_report_rs2537():
    chirp = pulses(37.63, 1860, mhz=1236.5, chirp_mhz=14)
    found = entry(SBAS | {"bandwidth_mhz": 20.5, "chirp_skirts": False}, chirp)
    assert (found["pdc"], found["degradation_db"]) == (pytest.approx(0.04361, abs=5e-6), pytest.approx(0.387, abs=5e-4))
    whole = entry(SBAS | {"bandwidth_mhz": 20.5}, chirp | {"power_dbw": -60})
    assert whole["pdc"] == pytest.approx(38.63e-6 * 1860, abs=1e-6)


def test_a_strong_chirp_that_barely_enters_the_passband_still_saturates():
    assert entry(SBAS, pulses(40, 1000, -40, mhz=1246.5, chirp_mhz=14))["pdc"] == pytest.approx(0.041)


def test_weak_pulses_add_noise_by_eq_4():
    r = 10**-13.6 * 0.075 / (BOLTZMANN * 513 * 20.46e6)
    assert entry(SBAS, pulses(50, 1500, -136))["degradation_db"] == pytest.approx(
        10 * math.log10(1 + r / 1.3925), abs=1e-5
    )
    assert entry(SBAS | {"weak_pulses": False}, pulses(50, 1500, -136))["degradation_db"] == 0


def test_the_limit_is_for_all_new_sources_together():
    assert entry(SBAS, pulses(30, 500))["verdict"] == "pass"
    assert entry(SBAS, pulses(30, 500), pulses(30, 500))["verdict"] == "exceeds"


def test_a_baseline_emitter_is_not_new_and_may_replace_the_tables_baseline():
    old, new = pulses(99, 2000, baseline=True), pulses(44, 500)
    assert entry(CODELESS, old, new)["degradation_db"] == pytest.approx(0.4125, abs=5e-5)
    expected = 10 * math.log10((1 + 4 * 0.0225 / (0.9775 * (1 + 0.2 * 3))) / 0.9775)  # eq. 7 with PDC = 0.2
    assert entry(CODELESS | {"baseline": "site"}, old, new)["degradation_db"] == pytest.approx(expected, abs=1e-5)


def test_survival_is_a_peak_level_and_does_not_add():
    found = entry(SBAS, pulses(1, 10, -12), pulses(1, 10, -11))
    assert (found["criterion"], found["margin_db"]) == ("survival", pytest.approx(1, abs=1e-3))


def test_a_dme_pair_by_the_formulas_of_report_m2220():
    beacon = {"dme_channel": "89X", "frequency_mhz": 1176, "antenna": "isotropic", "power_dbw": -100}
    found = entry({"type": "m2030/l5-air-cdma", "saturation_dbw": -120}, beacon)
    alpha, width = 4.5e11, math.sqrt(math.log(100) / 4.5e11)
    pdc = 1 - math.exp(-4 * width * 2700)
    r = (
        1e-10
        * 2700
        * 2
        * math.sqrt(math.pi / alpha)
        * math.erfc(width * math.sqrt(alpha))
        / (BOLTZMANN * 727 * 20.46e6)
    )
    assert (found["pdc"], found["degradation_db"]) == pytest.approx(
        (pdc, 10 * math.log10((1 + r / 3.0179) / (1 - pdc))), abs=1e-5
    )


def test_a_megawatt_radar_far_off_tune_is_not_zero():
    link = run(SBAS, {"type": "radar/m2220-a", "frequency_mhz": 1290}).tables["links"].iloc[0]
    assert 40 < link.rejection_db < 70 and link.in_band_power_dbw > -135


@pytest.mark.parametrize(
    ("receiver", "bandwidth_mhz", "threshold_dbw"),
    [
        ({"type": "m1903/sbas-cat1-type1", "mode": "tracking"}, 1, -146.5),  # Annex 1's example of the margin
        ({"type": "m1903/sbas-cat1-type1"}, 1, -152.5),  # acquisition governs
        ({"type": "m1903/sbas-cat1-type1", "safety_margin_db": 0}, 0.01, -149.5),
        ({"type": "m1903/sbas-ground-reference"}, 0.0005, -166),
        ({"type": "m1903/high-precision"}, 20, -147.4 + 13),  # Table 1, just under the density
        ({"type": "m1903/high-precision"}, 30, -147.4 + 10 * math.log10(30)),  # its note 1
        ({"type": "m1903/high-precision"}, 80, -147.4 + 10 * math.log10(80)),
    ],
)
def test_m1903_thresholds(receiver, bandwidth_mhz, threshold_dbw):
    assert entry(receiver, carrier(-150, bandwidth_mhz))["margin_db"] == pytest.approx(threshold_dbw + 150, abs=1e-3)


@pytest.mark.parametrize("mhz", [1561.098, 1589.742])
def test_column_9_listens_on_both_its_signals(mhz):
    assert entry({"type": "m1903/general-purpose-2"}, carrier(-156, 0.0005, mhz))["margin_db"] == pytest.approx(
        0, abs=1e-3
    )


def test_unlike_emitters_add_as_shares_of_their_thresholds():
    found = entry({"type": "m1903/assisted"}, carrier(-159.9, 0.0005), carrier(-149.9, 1))
    assert found["margin_db"] == pytest.approx(-10 * math.log10(2 * 10**-0.3), abs=1e-3)


@pytest.mark.parametrize(
    ("column", "elevation_deg", "gain_dbi"),
    [
        ("sbas-ground-reference", 5, -9),
        ("sbas-ground-reference", 30, -2),
        ("sbas-cat1-type1", -15, -7.5),
        ("sbas-cat1-type1", 80, 3),
        ("gbas-cat23-type1", -60, -13),
        ("high-precision", 9, -5),
    ],
)
def test_gain_against_elevation_by_table_2s_notes(column, elevation_deg, gain_dbi, away):
    emitter = carrier(-150, 1) | away(AT, 0.05) | {"height_agl_m": 500 + 50 * math.tan(math.radians(elevation_deg))}
    link = run({"type": f"m1903/{column}", "height_agl_m": 500}, emitter).tables["links"].iloc[0]
    assert (link.receiver_elevation_deg, link.receiver_gain_dbi) == pytest.approx((elevation_deg, gain_dbi), abs=0.01)


def test_where_no_limit_exists_the_verdict_is_unknown():
    l1, radar = {"type": "m1903/sbas-ground-reference"}, pulses(10, 100, mhz=1575.42)
    found = entry(l1, radar)
    assert (found["verdict"], found["margin_db"]) == ("unknown", None)
    assert found["degradation_db"] == pytest.approx(
        10 * math.log10((1 + 4 * 0.0035 / 0.9965) / 0.9965), abs=1e-5
    )  # eq. 8
    assert entry(l1 | {"allowed_degradation_db": 0.2}, radar)["verdict"] == "pass"
    assert entry(l1, radar | {"power_dbw": -5})["verdict"] == "exceeds"  # survival still applies
    assert entry(SBAS, carrier(-150, 1, 1227.6))["verdict"] == "unknown"
    assert entry(SBAS, carrier(-80, 1, 1300))["verdict"] == "unknown"  # by its spurious floor
    assert entry(SBAS, carrier(-140, 1, 1300))["verdict"] == "pass"
    thresholds = {"narrowband_dbw": -160, "wideband_dbw_mhz": -146, "safety_margin_db": 0}
    assert entry(SBAS | thresholds, carrier(-150, 1, 1227.6))["margin_db"] == pytest.approx(4, abs=1e-3)


def test_rs1884_holds_a_system_to_the_single_entry_level_and_all_to_the_aggregate():
    one = carrier(-164.09, 0.0125, 403)  # 1 dB under the single-entry level
    assert entry(OMNI, one, one)["margin_db"] == pytest.approx(1, abs=0.01)
    assert entry(OMNI, *[one | {"system": "A"}] * 2)["margin_db"] == pytest.approx(1 - 3.01, abs=0.01)
    crowd = entry(OMNI, *[one] * 4)
    assert (crowd["margin_db"], crowd["criterion"][:9]) == (
        pytest.approx(1 + 10 * math.log10(3 / 4), abs=0.01),
        "aggregate",
    )


def test_rs1884_takes_the_worst_place_in_the_band_and_a_pulse_by_its_peak():
    assert entry({"type": OMNI["type"]}, carrier(-163.09, 0.0125, 405.5))["margin_db"] == pytest.approx(0, abs=0.01)
    radar = pulses(100, 100, -163.09, 403, bandwidth_mhz=0.01)
    assert entry(OMNI, radar)["margin_db"] == pytest.approx(0, abs=0.01)
    assert entry(OMNI | {"pulse_power": "mean"}, radar)["margin_db"] == pytest.approx(20, abs=0.01)


def test_each_rs1884_level_is_tested_at_its_own_percentage(away, open_space, receiver):
    far = {"id": "E", "frequency_mhz": 403, "bandwidth_mhz": 0.0125, "eirp_dbw": 0, "height_agl_m": 10} | away(AT, 150)
    found = run(OMNI | {"gain_dbi": 0}, far, model="p452").summary["receivers"][0]
    study = open_space("sites", receivers=[receiver], emitters=[far], propagation={"time_percent": 0.04})
    loss_db = rfzones.run(study).tables["links"].loss_db[0]
    level_w = 10**-15.44 - 10**-15.61 * (0.4 + 0.6 * 2 / 3)  # eqs 2 and 4
    assert found["criterion"] == "single-entry data loss (0.04 % of time)"
    assert found["margin_db"] == pytest.approx(10 * math.log10(level_w) + loss_db, abs=1e-3)


def test_a_rotating_radar_reports_its_share_of_a_turn_and_blanking_that_sector_cures_it():
    """It saturates only within its 3 dB beamwidth of 2°."""
    radar = pulses(50, 1500, -132, antenna="m1851-cosine", gain_dbi=30, beamwidth_deg=2, rotation_rpm=5)
    turn = run(SBAS | {"gain_dbi": 0}, radar).tables["rotation"].iloc[0]
    assert turn.exceedance_percent == pytest.approx(100 * 2 / 360, abs=0.03)
    assert (turn.blank_from_deg, turn.blank_to_deg) == pytest.approx((269.04, 271.04), abs=0.1)
    assert entry(SBAS, radar)["verdict"] == "exceeds"
    assert entry(SBAS, radar | {"blanked_sectors_deg": [[turn.blank_from_deg, turn.blank_to_deg]]})["verdict"] == "pass"


def test_fixed_antennas_use_the_true_azimuth_and_down_tilt_lowers_the_beam():
    dish = pulses(1, 100, antenna="f699", gain_dbi=35)
    aims = (
        {"azimuth_deg": 270.04},
        {"azimuth_deg": 90},
        {"azimuth_deg": 270.04, "height_agl_m": 670, "tilt_deg": -5},
        {"azimuth_deg": 270.04, "height_agl_m": 670, "tilt_deg": 5},
    )
    facing, behind, down, up = run(SBAS, *(dish | each for each in aims)).tables["links"].emitter_gain_dbi
    assert (facing, down) == pytest.approx((35, 35), abs=0.01)
    assert behind < 0 and up < 20


def test_auto_takes_p528_for_an_airborne_end_and_says_so():
    links = run(
        SBAS,
        pulses(1, 100),
        pulses(1, 100, height_agl_m=2500),
        pulses(1, 100, height_agl_m=300, airborne=True),
        model="auto",
    )
    assert list(links.tables["links"].model) == ["p452", "p528", "p528"]
    assert links.summary["models"] == {"p452": 1, "p528": 2}


def test_a_dropsonde_below_one_percent_of_time_is_flagged_as_an_estimate():
    result = run({"type": "rs1884/dropsonde", "height_agl_m": 9000}, carrier(-170, 0.0125, 403), model="auto")
    assert any("estimate" in each for each in result.summary["warnings"])
    assert result.summary["receivers"][0]["margin_db"] < 0


def test_the_radio_horizon_of_a_four_thirds_earth(away):
    reach_km = 2 * math.sqrt(2 * 4 / 3 * 6371 * 0.010)
    emitters = (pulses(50, 1500, -60) | away(AT, reach_km + step_km) for step_km in (-0.01, 0.01))
    inside, beyond = run(SBAS, *emitters, model="radio-horizon").tables["links"].loss_db
    assert inside == pytest.approx(32.448 + 20 * math.log10(1227.6 * (reach_km - 0.01)), abs=0.001) and beyond >= 500


fleets = st.lists(
    st.builds(pulses, st.floats(0.5, 60), st.floats(100, 1500), st.floats(-160, -60), st.floats(1215, 1270)),
    min_size=2,
    max_size=6,
)


@settings(max_examples=15)
@given(fleets, st.sampled_from(["m2030/l2-sbas-ground-reference", "m2030/l2-air-fdma"]))
def test_order_does_not_matter_and_another_emitter_never_helps(emitters, type_id):
    whole, backwards, fewer = (
        entry({"type": type_id}, *each)["margin_db"] for each in (emitters, emitters[::-1], emitters[1:])
    )
    assert whole == backwards <= fewer


def test_equivalent_units_agree():
    base = {"frequency_mhz": 1227.6, "bandwidth_mhz": 1, "pulse_width_us": 5, "prf_hz": 100}
    forms = (
        {"eirp_dbw": 30},
        {"eirp_dbm": 60},
        {"eirp_kw": 1},
        {"erp_dbw": 27.85},
        {"power_w": 100, "gain_dbd": 8.85, "feeder_loss_db": 1},
    )
    powers_dbw = run(SBAS, *(base | each for each in forms)).tables["links"].received_power_dbw
    assert np.ptp(powers_dbw) < 1e-9


@pytest.mark.parametrize(
    "mask", [[[0, 0], [0.25, 3], [0.5, 20], [1, 60]], [[0.5, 26], [5, 60]], [[0.1, 0], [0.11, 80]]]
)
def test_a_users_mask_or_filter_never_removes_power_that_is_in_band(mask):
    receiver = {"type": "m1903/sbas-ground-reference", "selectivity": [[15, 30], [30, 70]]}
    assert run(receiver, carrier(-150, 1, emission_mask=mask)).tables["links"].rejection_db[0] == pytest.approx(
        0, abs=1e-6
    )


def test_the_continuous_interference_still_allowed():
    """Eq. 5 with N_LIM = 1, solved for I0/N0."""
    clear = (1 - 0.0793) * (1 - 0.0225)
    assert entry(SBAS, pulses(44, 500))["allowed_i0_n0"] == pytest.approx(1.3925 * 10**0.02 * 0.9775**2 - 1, abs=1e-4)
    given = entry(SBAS | {"max_noise_dbw_hz": -198}, pulses(44, 500))["allowed_i0_n0"]
    assert given == pytest.approx(10**-19.8 / (BOLTZMANN * 513) * clear**2 - 1, abs=1e-4)
