"""Each remedy's `set` is written into the study, which is run again. Sizes come from closed forms."""

import json
import math
from pathlib import Path

import numpy as np
import pytest

import rfzones
from rfzones.analyses import prepare
from rfzones.analyses.assignment.plan import ChannelPlan
from rfzones.analyses.remedies.bench import Bench
from rfzones.engine.running.scheduler import Scheduler
from rfzones.geo.geodesy import forward, inverse

BEAM = {"antenna": "m1851", "gain_dbi": 30, "beamwidth_deg": 3, "elevation_beamwidth_deg": 2, "rotation_rpm": 5}


def by_kind(entry):
    return {each["kind"]: each for each in entry["remedies"]}


def last_entry(study):
    return rfzones.run(study).summary["assignments"][-1]


def is_granted(study, changes):
    """Whether a rerun grants the last request in the queue, once it is changed."""
    analysis = prepare(study | {"requests": [*study["requests"][:-1], study["requests"][-1] | changes]})
    return ChannelPlan(analysis, analysis.channels_mhz, analysis.preferences, Scheduler()).ledger.channel[-1] >= 0


def slightly_less(remedy, asked):
    """The same kind of change, by one step less."""
    fields = remedy["set"]
    match remedy["kind"]:
        case "power":
            return {"eirp_dbw": fields["eirp_dbw"] + 0.011}
        case "duty-cycle":
            return {"prf_hz": fields["prf_hz"] * 1.011}
        case "filter":
            passed, (offset_mhz, loss_db) = fields["output_filter"]
            return {"output_filter": [passed, [offset_mhz, loss_db - 0.1]]}
        case "blanking":
            return {"blanked_sectors_deg": [[first + 0.1, last - 0.1] for first, last in fields["blanked_sectors_deg"]]}
        case "height":
            return {
                "height_agl_m": fields["height_agl_m"]
                + math.copysign(0.1, asked["height_agl_m"] - fields["height_agl_m"])
            }
        case "move":
            distance_m, azimuth_deg = inverse(asked["lat"], asked["lon"], fields["lat"], fields["lon"])
            lat, lon, _ = forward(asked["lat"], asked["lon"], azimuth_deg, distance_m / 1.01)
            return {"lat": lat.item(), "lon": lon.item()}
        case "channel":
            return {"channels_mhz": [fields["channels_mhz"][0] - 5]}


@pytest.fixture
def refused(open_space, receiver, radar, away):
    def study(**fields):
        request = radar | away(receiver, 1) | {"id": "Q"} | fields
        return open_space("assignment", receivers=[receiver], requests=[request], channels_mhz=[1227.6])

    return study


def test_sizes_match_the_closed_forms_and_the_most_useful_leads(refused, free_space_km):
    summary = rfzones.run(refused(prf_hz=600, eirp_dbw=0)).summary
    (entry,) = summary["assignments"]
    found = by_kind(entry)
    assert found["duty-cycle"]["set"] == {"prf_hz": math.floor((1 - 10**-0.01) / 46e-6)}  # M.2030, eqs 3a and 7a
    saturating_dbw = -135 + 32.4478 + 20 * math.log10(1227.6)
    assert saturating_dbw - 0.011 < found["power"]["set"]["eirp_dbw"] == entry["headroom_db"] < saturating_dbw
    there = found["move"]["set"]
    distance_m, azimuth_deg = inverse(47.45, 8.56, there["lat"], there["lon"])
    assert 1 < distance_m / 1000 / free_space_km(135, 1227.6) < 1.01 and azimuth_deg == pytest.approx(90, abs=0.01)
    assert list(found) == ["duty-cycle", "move", "power"]  # no filter, mast or sector helps on the same channel
    assert "Q would be granted with a PRF of 494 Hz" in summary["answer"] and "dB less" not in entry["reason"]


@pytest.mark.parametrize("seed", range(3))
def test_every_remedy_is_granted_and_slightly_less_is_not(open_space, receiver, radar, away, seed):
    """A turning radar beside the band, behind a grant that has used part of the limit. Seed 1 has a receiver that is
    already over its limit, and seed 2 whole stations."""
    random = np.random.default_rng(seed)
    receivers = [
        receiver | away(receiver, 3 * n, random.uniform(0, 360)) | {"id": f"R{n}"} for n in range(6 - 2 * seed)
    ]
    if seed == 2:
        receivers = [each | {"type": "station/sbas-reference"} for each in receivers]
    earlier = radar | away(receiver, 2, 200) | {"id": "A", "pulse_width_us": 5, "channels_mhz": [1227.6]}
    asked = radar | BEAM | away(receiver, 1, random.uniform(0, 360)) | {"id": "Q", "channels_mhz": [1250, 1248]}
    asked |= {"eirp_dbw": random.uniform(8, 12), "prf_hz": 900, "frequency_mhz": 1250}
    study = open_space("assignment", receivers=receivers, requests=[earlier, asked])
    study |= {"channels_mhz": [1227.6, 1248, 1250, 1255, 1260, 1265], "assignment": {"method": "first-come"}}
    if seed == 1:
        study["emitters"] = [radar | away(receivers[-1], 0.2) | {"id": "E", "eirp_dbw": -50}]
        earlier["pulse_width_us"], earlier["prf_hz"] = 1, 50
    found = by_kind(last_entry(study))
    assert set(found) >= {"power", "filter", "blanking", "height", "move"}
    assert ("duty-cycle" in found) == (seed != 2)  # any pulse that saturates L1 leaves a station unknown
    for remedy in found.values():
        assert is_granted(study, remedy["set"]), remedy
        assert not is_granted(study, slightly_less(remedy, asked)), remedy


def test_on_terrain_a_mast_keeps_its_height_and_its_datum(hills, radar):
    station = {"id": "R", "lat": 36.59, "lon": -84.25, "height_agl_m": 10, "type": "m2030/l2-sbas-ground-reference"}
    asked = radar | {"id": "Q", "lat": 36.62, "lon": -84.25, "height_amsl_m": 900, "eirp_dbw": -15}
    del asked["height_agl_m"]
    study = hills("assignment", receivers=[station], requests=[asked], channels_mhz=[1227.6])
    found = by_kind(last_entry(study))
    assert set(found["height"]["set"]) == {"height_amsl_m"} and "height_amsl_m" in found["move"]["set"]
    assert all(is_granted(study, found[kind]["set"]) for kind in ("height", "move"))


def test_a_smaller_cut_may_pass_where_a_larger_one_fails(refused, receiver):
    """Short pulses pass while they saturate an L2 FDMA air receiver, fail just below that, and fail for survival."""
    study = refused(pulse_width_us=2, eirp_dbw=100)
    study["receivers"] = [receiver | {"type": "m2030/l2-air-fdma", "frequency_mhz": 1227.6}]
    eirp_dbw = by_kind(last_entry(study))["power"]["set"]["eirp_dbw"]
    assert eirp_dbw == pytest.approx(-1 + 32.4478 + 20 * math.log10(1227.6), abs=0.011)
    assert not is_granted(study, {"eirp_dbw": 10})


@pytest.mark.parametrize(
    "fields",
    [
        {"power_dbw": -30, "gain_dbi": 10},
        {"type": "radar/carsr", "prf_hz": 700},
        {"signals": [{"eirp_dbw": -20, "prf_hz": 400}, {"eirp_dbw": -23, "prf_hz": 300, "offset_mhz": 2}]},
    ],
)
def test_a_set_names_the_fields_that_decide_however_the_emitter_was_written(refused, fields):
    study = refused(**fields)
    for name in ("eirp_dbw", *(("pulse_width_us",) if "type" in fields else ())):
        del study["requests"][0][name]
    found = by_kind(last_entry(study))
    assert all(is_granted(study, found[kind]["set"]) for kind in ("power", "duty-cycle"))


def test_the_reuse_distance_holds_for_remedies(refused, receiver, radar, away):
    study = refused(channels_mhz=[1300], pulse_width_us=1) | {"channels_mhz": [1300, 1310, 1320]}
    study["emitters"] = [
        radar | away(receiver, 3) | {"id": f"E{mhz}", "frequency_mhz": mhz, "pulse_width_us": 1} for mhz in (1300, 1310)
    ]
    study["assignment"] = {"reuse_distance_km": 5}
    found = by_kind(last_entry(study))
    assert set(found) == {"channel", "move"} and found["channel"]["set"] == {"channels_mhz": [1320]}
    there, other = found["move"]["set"], study["emitters"][0]
    assert 5000 <= inverse(there["lat"], there["lon"], other["lat"], other["lon"])[0] < 5100


def test_headroom_is_with_the_rest_of_the_plan_in_force(open_space, receiver, radar, away):
    """Two carriers each take a quarter of a limit, so either may treble."""
    carrier = {"frequency_mhz": 1575.42, "bandwidth_mhz": 1, "height_agl_m": 10} | away(receiver, 1)
    carrier["eirp_dbw"] = -147.4 + 32.4478 + 20 * math.log10(1575.42) - 10 * math.log10(4)
    study = open_space("assignment", receivers=[receiver | {"type": "m1903/high-precision"}], channels_mhz=[1575.42])
    result = rfzones.run(study | {"requests": [carrier | {"id": "A"}, carrier | {"id": "B"}]})
    assert result.tables["plan"].headroom_db.tolist() == pytest.approx([4.77, 4.77], abs=0.011)
    assert result.tables["channels"].headroom_db.tolist() == pytest.approx([6.02, 6.02], abs=0.011)


def test_the_head_of_the_queue_gets_remedies_explain_any_and_each_applicant_a_sheet(refused, saved, command, tmp_path):
    study = refused(prf_hz=600) | {"assignment": {"remedies": 1}}
    asked = study["requests"][0]
    study["requests"] += [asked | {"id": "../<b>"}, asked | {"id": "Good", "prf_hz": 100}]
    assert "sought for 1 of 2" in command("run", saved(study), "--out", "out").out
    first, second, third = json.loads((tmp_path / "out/summary.json").read_bytes())["assignments"]
    assert first["remedies"] and second["remedies"] == third["remedies"] == []
    assert (
        json.loads(command("explain", saved(study), "--emitter", "../<b>", "--json").out)["remedies"]
        == first["remedies"]
    )
    assert "duty-cycle: a PRF of 396 Hz" in command("explain", saved(study), "--emitter", "Q").out
    sheets = [
        (tmp_path / "out" / each["decision_sheet"]).read_text(encoding="utf-8") for each in (first, second, third)
    ]
    assert all(words in sheets[0] for words in ("Refused", "{prf_hz: 396.0}", "pulsed degradation", "94.23"))
    assert sheets[0].index("Latitude") < sheets[0].index("Longitude") < sheets[0].index("EIRP (dBW)")  # in every run
    assert "../&lt;b&gt;" in sheets[1] and "Granted on 1227.6 MHz" in sheets[2] and "Good" not in sheets[0]


def test_a_failing_sites_study_passes_with_any_one_remedy(open_space, receiver, radar, away):
    culprit = radar | away(receiver, 1) | {"id": "E", "prf_hz": 700}
    faint = radar | away(receiver, 200) | {"id": "F"}
    study = open_space("sites", receivers=[receiver], emitters=[faint, culprit])
    summary = rfzones.run(study).summary
    assert [each["id"] for each in summary["emitters"]] == ["E"] and "E would pass with" in summary["answer"]
    assert {each["kind"] for each in summary["remedies"]} == {"power", "duty-cycle", "channel", "move"}
    for remedy in summary["remedies"]:
        changed = rfzones.run(study | {"emitters": [faint, culprit | remedy["set"]]}).summary
        assert (changed["verdict"], changed["remedies"]) == ("pass", [])


def test_no_remedy_is_promised_where_another_emitter_fails_too(open_space, receiver, radar, away):
    emitters = [radar | away(receiver, 1, 90 * n) | {"id": f"E{n}", "prf_hz": 700} for n in range(2)]
    study = open_space("sites", receivers=[receiver], emitters=emitters)
    summary = rfzones.run(study).summary
    assert summary["remedies"] == [] and "No one change is enough" in summary["answer"]
    changed = [
        each | entry["partial_remedies"][0]["set"] for each, entry in zip(emitters, summary["emitters"], strict=True)
    ]
    assert rfzones.run(study | {"emitters": changed}).summary["verdict"] == "pass"


def test_explain_takes_a_request_on_its_own_channel(refused, saved, command):
    study = refused(channels_mhz=[1300]) | {"channels_mhz": [1227.6, 1300]}
    del study["requests"][0]["frequency_mhz"]
    found = json.loads(command("explain", saved(study), "--emitter", "Q", "--json").out)
    assert (found["verdict"], found["decision"], found["remedies"]) == ("pass", "Granted on 1300 MHz.", [])


@pytest.mark.parametrize(
    ("kind", "words", "limit"),
    [
        (
            "station/sbas-reference",
            "allowed_degradation_db under bands.L1",
            {"bands": {"L1": {"allowed_degradation_db": 0.2}}},
        ),
        ("m1903/sbas-ground-reference", "give R allowed_degradation_db,", {"allowed_degradation_db": 0.2}),
    ],
)
def test_a_refusal_for_want_of_a_limit_says_what_settles_it(refused, kind, words, limit):
    study = refused(frequency_mhz=1575.42, pulse_width_us=1, prf_hz=10, eirp_dbw=-25)
    study |= {"channels_mhz": [1575.42], "assignment": {"remedies": 0}}
    study["receivers"][0]["type"] = kind
    entry = last_entry(study)
    assert entry["verdict"] == "unknown" and words in entry["reason"]
    study["receivers"][0] |= limit
    assert last_entry(study)["verdict"] == "pass"


def test_a_slight_exceedance_never_reads_as_zero(open_space, receiver, radar, away):
    """M.2030's eqs 3a and 7a: 46 µs × 495 Hz cost 0.20006 dB, a margin of −0.001 dB."""
    emitter = radar | away(receiver, 0.1) | {"id": "E", "prf_hz": 495}
    study = open_space("sites", receivers=[receiver], emitters=[emitter], assignment={"remedies": 0})
    assert "margin is -0.001 dB" in rfzones.run(study).summary["answer"]


def test_a_band_with_no_limit_is_named_where_another_exceeds(refused):
    study = refused(eirp_dbw=60) | {"assignment": {"remedies": 0}}
    study["receivers"][0]["type"] = "station/sbas-reference"
    entry = last_entry(study)
    assert entry["verdict"] == "exceeds" and "allowed_degradation_db under bands.L1" in entry["reason"]
    fixed = {key: study[key] for key in ("terrain", "propagation", "receivers")} | {"emitters": study["requests"]}
    (entry,) = rfzones.run(fixed | {"analysis": "sites"}).summary["emitters"]
    assert "allowed_degradation_db under bands.L1" in entry["reason"]


def test_the_waas_examples_r09_may_keep_its_power():
    example = Path(__file__).parents[2] / "configs/waas.yaml"
    only = {"receivers.where": {"id": "ZFW1"}, "requests.where": {"id": "R09"}}
    open_space = {"terrain": "flat", "propagation": {"model": "free-space"}}
    (entry,) = rfzones.run(example, set=only | open_space).summary["assignments"]
    assert entry["remedies"][0]["kind"] == "duty-cycle"


def test_a_hopeless_kind_of_change_is_not_tried_on_every_channel(refused, monkeypatch):
    """No filter helps inside the passband. Only the survey of the request as it stands needs all 40 channels."""
    filtered_mhz, judged = set(), Bench.margins_db

    def watched(bench, attempts, traces):
        filtered_mhz.update(each.emitter.frequency_mhz for each in attempts if each.emitter.waveform[0].output_filter)
        return judged(bench, attempts, traces)

    monkeypatch.setattr(Bench, "margins_db", watched)
    entry = last_entry(refused(eirp_dbw=0) | {"channels_mhz": [1223 + each / 4 for each in range(40)]})
    assert set(by_kind(entry)) == {"power", "duty-cycle", "move"} and 1 < len(filtered_mhz) < 10
