"""Masks, filters and harmonics through whole studies. The expected values are closed forms in free space."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rfzones
from rfzones.radio.masks import Mask
from rfzones.radio.waveforms import Signal

CARRIER = {"id": "E", "lat": 47.5, "lon": 8.56, "height_agl_m": 10, "bandwidth_mhz": 1, "eirp_dbw": 0}
PULSES = CARRIER | {"pulse_width_us": 40, "prf_hz": 500, "eirp_dbw": 60}
CHIRP = PULSES | {"chirp_mhz": 10}


@pytest.fixture
def run(open_space, receiver):
    def one_link(emitter, **fields):
        return rfzones.run(open_space("sites", receivers=[receiver | fields], emitters=[emitter]), workers=1)

    return one_link


@pytest.fixture
def rejection_db(run):
    """In a rectangle 1 MHz wide, unless the fields say otherwise."""

    def rejection(emitter, tuned_mhz, **fields):
        generic = {"type": "generic", "frequency_mhz": tuned_mhz, "bandwidth_mhz": 1, "max_power_dbw": -100}
        return run(emitter, **generic | fields).tables["links"].rejection_db[0]

    return rejection


@pytest.mark.parametrize(
    ("emitter", "tuned_mhz", "expected_db"),
    [
        (CARRIER, 1600, 60),
        (CARRIER | {"emission_mask": "mask/typical", "spurious_db": 85}, 1600, 85),
        (CARRIER | {"emission_mask": "SM.329"}, 1600, 43),
        (CARRIER | {"emission_mask": "SM.329"}, 403, 33),  # the same in each 100 kHz
        (CARRIER | {"emission_mask": "sm329", "eirp_dbw": 30, "gain_dbi": 20}, 1600, 53),
        (CARRIER | {"emission_mask": "mask/sm329-category-a", "eirp_dbw": 40}, 1303.1, 70),
        (PULSES | {"emission_mask": "SM.329"}, 1600, 60),
        (CARRIER | {"emission_mask": "SM.1541", "eirp_dbw": 30}, 1600, 60 - 10 * math.log10(250)),
        (PULSES | {"emission_mask": "SM.1541"}, 1600, 60),
        (PULSES | {"emission_mask": "MIL-STD-469", "bandwidth_mhz": 10}, 1600, 70),
        (PULSES | {"emission_mask": "mask/mil-std-469-40"}, 1600, 80),
    ],
)
def test_floors(rejection_db, emitter, tuned_mhz, expected_db):
    assert rejection_db(emitter | {"frequency_mhz": 1300}, tuned_mhz) == pytest.approx(expected_db, abs=0.01)


def test_skirts():
    def loss_db(mask, offset_mhz, **pulse):
        return np.interp(offset_mhz, *Signal(1, mask=mask, **pulse).emission.columns)

    assert loss_db(Mask("", "satellite"), 2.5) == pytest.approx(40 * math.log10(1 + 2 * 2), abs=0.01)
    radar = {"pulse_width_s": 1e-6, "prf_hz": 100}  # 40 dB down at 12.02 MHz
    assert loss_db(Mask("", db_per_decade=20), 120.2, **radar) == pytest.approx(60, abs=0.02)


@pytest.mark.parametrize("chirp_mhz", [0, 10])
def test_the_pulse_mask_is_the_envelope_of_the_fourier_transform(chirp_mhz):
    time_us = np.arange(-20, 20, 0.0005)
    pulse = np.clip((2.55 - np.abs(time_us)) / 0.1, 0, 1) * np.exp(1j * math.pi * chirp_mhz / 5 * time_us**2)
    offsets_mhz, density = np.fft.fftfreq(len(time_us), 0.0005), np.abs(np.fft.fft(pulse)) ** 2
    density /= density.sum() * offsets_mhz[1]
    signal = Signal(chirp_mhz or 0.2, pulse_width_s=5e-6, prf_hz=1, chirp_mhz=chirp_mhz, mask=Mask("", "pulse"))
    ours = 10 ** (-np.interp(offsets_mhz, *signal.emission.columns) / 10) / signal.bandwidth_mhz
    outside = (offsets_mhz > chirp_mhz + 0.2) & (offsets_mhz < 60)
    assert -1.5 < 10 * np.log10((density / ours)[outside].max()) < 0.3  # the envelope is of first order


@pytest.mark.parametrize("emitter", [CARRIER, PULSES, CHIRP])
def test_the_defaults_have_names(run, emitter):
    emitter = emitter | {"frequency_mhz": 1350}
    name, plain = "typical" if "prf_hz" not in emitter else "sm1541-radar", run(emitter).tables["links"]
    assert run(emitter | {"emission_mask": name}, selectivity="filter/aviation").tables["links"].equals(plain)
    with_floors = run(emitter | {"spurious_db": 60}, selectivity_floor_db=70).tables["links"]
    assert with_floors.rejection_db[0] == pytest.approx(plain.rejection_db[0], abs=0.01)


@pytest.mark.parametrize(
    ("fields", "expected_db"),
    [
        ({"selectivity": "aviation"}, 70),
        ({"selectivity": "wide"}, 40 - 0.5 - 10),
        ({"selectivity": "aviation", "selectivity_floor_db": 90}, 90),
        ({"selectivity_floor_db": 55}, 55),
        ({"selectivity": [[0, 0], [80, 80]], "selectivity_floor_db": 50}, 40),
    ],
)
def test_filters(rejection_db, fields, expected_db):
    tone = CARRIER | {"frequency_mhz": 1340, "bandwidth_mhz": 1e-4, "spurious_db": 200}
    assert rejection_db(tone, 1300, **fields) == pytest.approx(expected_db, abs=0.02)


@pytest.mark.parametrize("emitter", [CARRIER, PULSES, CHIRP, CHIRP | {"emission_mask": "mil-std-469"}])
def test_an_output_filter_adds_to_the_mask(run, emitter):
    bare, filtered = (
        run(emitter | {"frequency_mhz": 1400} | each, selectivity_floor_db=200).tables["links"].rejection_db[0]
        for each in ({}, {"output_filter": [[10, 0], [25, 50]]})
    )
    assert filtered - bare == pytest.approx(50, abs=0.01)


def test_a_chirp_follows_its_own_mask(run):
    emitter = CHIRP | {"frequency_mhz": 1400, "emission_mask": [[5, 0], [20, 110]]}
    found_db = run(emitter, selectivity="rectangle").tables["links"].rejection_db[0]
    assert found_db == pytest.approx(110 - 10 * math.log10(24 / 10), abs=0.01)


@pytest.mark.parametrize("emitter", [CARRIER, PULSES, CHIRP, CHIRP | {"chirp_mhz": 20}])
@pytest.mark.parametrize("eirp_dbw", [-60, 0])
def test_a_harmonic_is_an_emitter_on_its_own_frequency(run, emitter, eirp_dbw):
    receiver = {"selectivity_floor_db": 200, "narrowband_dbw": -160, "wideband_dbw_mhz": -150}
    wider = {name: 3 * emitter[name] for name in ("chirp_mhz",) if name in emitter}
    wider |= {} if "prf_hz" in emitter else {"bandwidth_mhz": 3}
    emitter = emitter | {"spurious_db": 200}
    alone = run(emitter | wider | {"frequency_mhz": 1230, "eirp_dbw": eirp_dbw}, **receiver)
    third = run(emitter | {"frequency_mhz": 410, "eirp_dbw": eirp_dbw + 20, "harmonics_dbc": [-90, -20]}, **receiver)
    assert third.summary["receivers"][0]["margin_db"] == pytest.approx(
        alone.summary["receivers"][0]["margin_db"], abs=0.02
    )


@pytest.mark.parametrize("emitter", [PULSES, CHIRP])
def test_a_pulse_and_its_harmonic_blank_once(run, emitter):
    result = run(emitter | {"frequency_mhz": 613.8, "harmonics_dbc": [-40]})  # the floor saturates too
    assert result.summary["receivers"][0]["pdc"] == pytest.approx((40 + 1) * 1e-6 * 500)


def test_an_output_filter_lowers_the_harmonics(rejection_db):
    emitter = CARRIER | {"frequency_mhz": 600, "bandwidth_mhz": 0.1, "spurious_db": 200, "harmonics_dbc": 40}
    assert rejection_db(emitter | {"output_filter": [[10, 0], [25, 30]]}, 1200) == pytest.approx(70, abs=0.01)


def test_a_harmonic_moves_with_the_channel(open_space, receiver):
    request = PULSES | {"pulse_width_us": 60, "eirp_dbw": 10, "spurious_db": 200, "harmonics_dbc": [-30]}
    study = open_space("assignment", receivers=[receiver], requests=[request], channels_mhz=[613.8, 650])
    assert list(rfzones.run(study, workers=1).tables["channels"].verdict) == ["exceeds", "pass"]


def test_tables_name_masks_and_files_and_keep_harmonics(open_space, receiver, saved, tmp_path, command):
    (tmp_path / "lists").mkdir()
    (tmp_path / "lists/mask.csv").write_text("Offset (kHz);Level (dBc)\n20000;-80,5\n500;0\n")
    (tmp_path / "filter.csv").write_text("offset_mhz,attenuation_db\n10,0\n25,5\n")
    (tmp_path / "lists/emitters.csv").write_text(
        "id,lat,lon,frequency_mhz,emission_mask,harmonics_dbc\nFILE,47,8,1400,mask.csv,\nNAME,47,8,1400,SM.329,\n"
        "ROWS,47,8,1400,1 0; 9 50,\nHARMONIC,47,8,409.2,,-90 dBc; -20 dBc\nFAR,47,8,409.2,,\n"
    )
    defaults = {"height_agl_m": 10, "bandwidth_mhz": 1, "eirp_dbw": 0, "output_filter": "filter.csv"}
    emitters = {"file": "lists/emitters.csv", "defaults": defaults, "leave_out": ["out_of_band"]}
    path = saved(open_space("sites", receivers=[receiver | {"selectivity": "rectangle"}], emitters=emitters))
    result, band_db = rfzones.run(path, workers=1), 10 * math.log10(24)
    links = result.tables["links"]
    assert dict(zip(links.emitter, links.rejection_db - 5, strict=True)) == pytest.approx(
        {"FILE": 80.5 - band_db, "NAME": 43 - band_db, "ROWS": 50 - band_db, "HARMONIC": 20}, abs=0.02
    )
    assert {"lists/mask.csv", "filter.csv"} <= {each["path"] for each in result.summary["inputs"]}
    assert command("check", path, "--dvc").code == 0 and "lists/mask.csv" in (tmp_path / "dvc.yaml").read_text()


@pytest.mark.parametrize(
    ("fields", "text", "words"),
    [
        ({"emission_mask": "mask/sm392"}, "", "neither a file nor a mask in the catalogue. Did you mean"),
        ({"emission_mask": "pulse"}, "", "is for pulses"),
        ({"emission_mask": [[1, 0], [2, 9]], "spurious_db": 70}, "", "Put it in the last row"),
        ({"output_filter": [[1, 0], [2, 2000]]}, "", "It must be at most 1000"),
        ({"type": "mask/pulse"}, "", "Give it as emission_mask"),
        ({"output_filter": "a.csv"}, "frequency_mhz,loss_db\n1,0\n2,3\n", "offsets measured from the carrier"),
        ({"output_filter": "a.csv"}, "offset_mhz,loss_db\n1,0\n2,x\n", 'a.csv, row 3: loss_db is "x"'),
        ({"output_filter": "a.csv"}, "offset_mhz,loss_db\n1,-1\n2,3\n", "has both -1 and 3 dB"),
    ],
)
def test_refusals(open_space, receiver, saved, tmp_path, fields, text, words):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(rfzones.InputError, match=words):
        rfzones.run(
            saved(open_space("sites", receivers=[receiver], emitters=[CARRIER | {"frequency_mhz": 1300} | fields]))
        )


@given(st.sampled_from(["straight", "satellite", "pulse"]), st.floats(0.01, 100), st.floats(0, 200), st.floats(0, 50))
def test_a_lower_floor_never_raises_a_mask(skirt, bandwidth_mhz, spurious_db, lower_db):
    offsets_mhz = bandwidth_mhz * np.geomspace(0.1, 1000, 50)
    high, low = (
        np.interp(
            offsets_mhz, *Signal(bandwidth_mhz, 0, 0, 1e-4, 1, mask=Mask("", skirt, spurious_db=each)).emission.columns
        )
        for each in (spurious_db, spurious_db + lower_db)
    )
    assert (low >= high - 0.5).all() and (high[offsets_mhz < bandwidth_mhz / 2] == 0).all()


def test_no_lower_eirp_is_promised_where_sm329_lets_the_floor_stay(open_space, receiver, away):
    """Under 500 W, 43 + 10 log P leaves the spurious emission at −43 dBW whatever the power."""
    emitter = {"bandwidth_mhz": 1, "eirp_dbw": 10, "height_agl_m": 10, "emission_mask": "sm329"}
    receivers = [receiver | {"type": "m1903/assisted"}]
    grid = {"radius_km": 2, "resolution_m": 1000}
    study = open_space("exclusion", receivers=receivers, candidate=emitter | {"frequency_mhz": 1700}, grid=grid)
    rasters = rfzones.run(study).zones[0].rasters
    assert (rasters["headroom_db"] < 0).all() and np.isnan(rasters["max_eirp_dbw"]).all()
    requests = [emitter | away(receiver, 1) | {"id": "Q"}]
    study = open_space("assignment", receivers=receivers, requests=requests, channels_mhz=[1700])
    assert not np.isfinite(rfzones.run(study).tables["channels"].max_eirp_dbw).any()
