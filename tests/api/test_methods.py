"""The functions on arrays, against the Recommendations' examples, closed forms, and studies."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rfzones
from rfzones import InputError, antenna_gain_dbi, path_loss_db, pulsed_degradation_db, rejection_db

SBAS = "m2030/l2-sbas-ground-reference"


def test_importing_the_package_loads_no_library():
    code = "import sys, rfzones; assert not {'numpy', 'pydantic'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
    assert all(getattr(rfzones, name) for name in rfzones.__all__)


def test_free_space_broadcasts():
    frequency_mhz, distance_km = np.array([[400], [1575.42]]), pd.Series([1, 10, 250])
    expected_db = 32.44778 + 20 * np.log10(frequency_mhz * distance_km.to_numpy())  # P.525, eq. 4
    assert path_loss_db("free space", frequency_mhz=frequency_mhz, distance_km=distance_km) == pytest.approx(
        expected_db
    )
    assert isinstance(path_loss_db("free-space", frequency_mhz=400, distance_km=1), float)
    assert path_loss_db("free-space", frequency_mhz=400, distance_km=[]).shape == (0,)


def test_losses_equal_those_of_the_command(command, tmp_path):
    profile = pd.DataFrame({"distance_km": [0, 2, 4, 6], "height_m": [40, 165, 20, 0]})
    profile.to_csv(tmp_path / "p.csv", index=False)
    air = {"frequency_mhz": 1227.6, "tx_height_m": 30, "latitude": 37, "delta_n": 45, "n0": 325}
    rows = [{"model": "p452", "profile": "p.csv", "rx_height_m": m} for m in (5, 50)]
    rows += [{"model": "p528", "distance_km": km, "rx_height_m": m} for km, m in ((50, 9000), (400, 3000))]
    pd.DataFrame([air | row for row in rows]).to_csv(tmp_path / "c.csv", index=False)
    printed_db = [float(line.rpartition(",")[2]) for line in command("loss", "c.csv").out.splitlines()[1:]]
    assert path_loss_db("P.452", profile=profile, rx_height_m=[5, 50], **air) == pytest.approx(printed_db[:2])
    assert path_loss_db("p528", distance_km=[50, 400], rx_height_m=[9000, 3000], **air) == pytest.approx(printed_db[2:])


def test_gains_of_a_pattern_and_of_a_type():
    radar = {"gain_dbi": [[30], [40]], "beamwidth_deg": 2, "tilt_deg": 3}
    half_power_dbi = np.array([[30, 27, 27], [40, 37, 37]])
    assert antenna_gain_dbi("m1851", [0, 1, 359], 3, **radar) == pytest.approx(half_power_dbi, abs=0.1)
    assert antenna_gain_dbi("m1903/sbas-ground-reference", elevation_deg=[5, 30]) == pytest.approx([-9, -2])  # Table 2
    assert antenna_gain_dbi("rs1884/gps-radiosonde", 90) < 2 < antenna_gain_dbi("rs1884/gps-radiosonde") == 26


def test_rejection_is_the_ratio_of_the_bandwidths_on_tune():
    receiver = {"type": "generic", "frequency_mhz": 2800, "bandwidth_mhz": 1, "max_power_dbw": -100}
    found_db = rejection_db(receiver, frequency_mhz=[[2800], [5000]], bandwidth_mhz=[1, 10])
    assert found_db == pytest.approx(np.array([[0, 10], [60, 60]]), abs=0.01)  # far off, the floor of 60 dB in 1 MHz


def test_m2030_annex_2():
    assert pulsed_degradation_db(SBAS, pulse_width_us=44, prf_hz=500) == pytest.approx(0.198, abs=5e-4)
    grid_db = pulsed_degradation_db("m2030/l2-semi-codeless", pulse_width_us=[[1], [44]], prf_hz=[100, 500, 900])
    assert grid_db.shape == (2, 3) and grid_db[1, 1] == pytest.approx(0.4125, abs=1e-4)


def test_report_rs2537s_chirp():
    chirp = {"frequency_mhz": 1236.5, "chirp_mhz": 14, "pulse_width_us": 37.63, "prf_hz": 1860}
    receiver = {"type": SBAS, "bandwidth_mhz": 20.5, "chirp_skirts": False}
    assert pulsed_degradation_db(receiver, **chirp) == pytest.approx(0.387, abs=5e-4)


@settings(max_examples=15)
@given(st.floats(1, 500), st.floats(10, 1500))
def test_a_strong_pulse_saturates_and_a_weak_one_adds_noise(width_us, prf_hz):
    pulses = {"pulse_width_us": width_us, "prf_hz": prf_hz}
    weak_db, strong_db = pulsed_degradation_db(SBAS, received_power_dbw=[-140, -60], **pulses)
    noise_ratio = 1e-14 * width_us * 1e-6 * prf_hz / (1.380649e-23 * 513 * 20.46e6)  # M.2030, eqs 4 and 7
    assert weak_db == pytest.approx(10 * np.log10(1 + noise_ratio / 1.3925), rel=1e-6)
    assert strong_db == pytest.approx(pulsed_degradation_db(SBAS, **pulses))


def test_a_station_is_degraded_by_pulses_that_saturate_a_band_with_no_limit():
    """A tenth of the time is lost, which by M.2030's eq. 7 costs at least 10 log(1 / 0.9) dB."""
    pulses = {"pulse_width_us": 100, "prf_hz": 1000, "frequency_mhz": 1575.42, "received_power_dbw": -100}
    assert pulsed_degradation_db("station/sbas-reference", **pulses) > -10 * np.log10(0.9)


@pytest.mark.parametrize("type_id", [SBAS, "station/sbas-reference"])
def test_they_give_a_studys_figures(open_space, receiver, radar, away, type_id):
    emitter = radar | {"frequency_mhz": 1245, "eirp_dbw": 10}
    study = open_space("sites", receivers=[receiver | {"type": type_id}], emitters=[emitter | away(receiver, 9)])
    result = rfzones.run(study)
    link = result.tables["links"].iloc[0]
    assert rejection_db(type_id, emitter) == pytest.approx(link.rejection_db)
    found_db = pulsed_degradation_db(type_id, received_power_dbw=link.received_power_dbw, **emitter)
    assert found_db == pytest.approx(result.summary["receivers"][0]["degradation_db"], rel=0.04)  # (1245 / 1227.6)²


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: path_loss_db("free-space", frequency_mhz=[1e3, 2e3], distance_km=[1, 2, 3]), "do not broadcast"),
        (lambda: path_loss_db("free-space", frequency_mhz=1e3, distance_km=[1, -2, 3]), "at least 0"),
        (lambda: path_loss_db("free-space", frequency_mhz=1e3, distance_km=[1, np.nan]), "finite"),
        (lambda: path_loss_db("p452", frequency_mhz=1e3, distance_km=5), "needs tx_height_m"),
        (lambda: antenna_gain_dbi("f699", 0, 100, gain_dbi=30), "between -90 and 90"),
        (lambda: rejection_db(SBAS, frequncy_mhz=1200), "Did you mean"),
        (lambda: pulsed_degradation_db(SBAS, pulse_width_us=[1, 900, 1000], prf_hz=[3000, 2000, 1]), "of the time"),
        (lambda: pulsed_degradation_db(SBAS, pulse_width_us=1, prf_hz=1, received_power_dbw=4000), "at most 300"),
        (lambda: pulsed_degradation_db(SBAS, type="beacon/dme"), "received_power_dbw"),
        (lambda: pulsed_degradation_db("rs1884/dropsonde", pulse_width_us=1, prf_hz=1), "no RNSS receiver"),
        (lambda: pulsed_degradation_db("station/aircraft", pulse_width_us=1, prf_hz=1), "frequency_mhz"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(InputError, match=words):
        call()
