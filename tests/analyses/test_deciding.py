"""The values at which assumed figures turn a verdict. Each is checked by running the study again with it."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rfzones
from rfzones.analyses import base
from rfzones.analyses.deciding import DecidingFigures
from rfzones.engine.links.aggregate import assess
from rfzones.engine.sites import EmitterSet
from rfzones.inputs.study.document import document_from
from rfzones.inputs.study.loading import load_study
from rfzones.inputs.variants.dotted import with_changes

OAKLAND = {"id": "ZOA1", "lat": 37.543053, "lon": -122.015944, "height_agl_m": 16}
MILL_VALLEY = {"id": "MV", "lat": 37.92389, "lon": -122.59694, "height_agl_m": 25, "type": "radar/arsr-4"}
PLACE = {"lat": 47.45, "lon": 8.56, "height_agl_m": 10}
CARRIER = {"id": "E", **PLACE, "lat": 47.46, "bandwidth_mhz": 1, "frequency_mhz": 1300, "eirp_dbw": 0}
PULSES = CARRIER | {"pulse_width_us": 60, "prf_hz": 500}
GENERIC = {"id": "R", **PLACE, "type": "generic", "frequency_mhz": 1600, "bandwidth_mhz": 10}
LOSS_DB = 20 * math.log10(4 * math.pi * 1111.8 * 1600 / 299.792458)  # from CARRIER to GENERIC, in its band
FREE_SPACE = {"analysis": "sites", "terrain": "flat", "propagation": {"model": "free-space"}}


def summary_of(study, changes=None):
    """With keys set as `--set` sets them."""
    return rfzones.run(with_changes(document_from(study, "study"), changes or {}).data, workers=1).summary


def verdict_of(study, changes):
    """From scratch, but without the advice that a whole run goes on to seek."""
    if study["analysis"] != "sites":
        return summary_of(study, changes)["verdict"]
    loaded = load_study(with_changes(document_from(study, "study"), changes).data)
    return base.verdict_of(assess(loaded.env, EmitterSet(loaded.emitters), *loaded.receivers).judgement)


def deciding_of(study):
    """Likewise."""
    loaded = load_study(study)
    found = DecidingFigures(loaded)
    found.at_receivers([assess(loaded.env, EmitterSet(loaded.emitters), *loaded.receivers)], loaded.emitters)
    return found


def one_short(changes, figure):
    """The same fields, with one figure 1 dB nearer to its assumed value."""
    step_db = math.copysign(1, figure["value"] - figure["turns_at"])

    def moved(value):
        if isinstance(value, list):
            last = len(value) if figure["of"] == "emitter" else 2  # a third row leads on to the filter's floor
            return [[mhz, db + step_db * (0 < row < last and db > 1)] for row, (mhz, db) in enumerate(value)]
        return value if isinstance(value, str) else value + step_db

    is_receiver = figure["of"] == "receiver"
    return {key: moved(each) if key.startswith("receiver") == is_receiver else each for key, each in changes.items()}


def assert_turns(study, entry):
    passes = entry["turns_to"] == "pass"
    assert verdict_of(study, entry["set"]) == entry["turns_to"] != entry["verdict"], entry
    for figure in entry["figures"]:
        if "value" in figure:
            assert (verdict_of(study, one_short(entry["set"], figure)) == "pass") != passes, entry


def named(summary):
    return [[each["figure"] for each in entry["figures"]] for entry in summary["deciding"]]


@pytest.mark.parametrize("kind", ["m2030/l2-sbas-ground-reference", "station/sbas-reference"])
@pytest.mark.parametrize(
    ("frequency_mhz", "figures"), [(1260, ["spurious floor and skirt", "filter floor"]), (9400, ["spurious floor"])]
)
def test_mill_valley_against_oakland(reference_data, kind, frequency_mhz, figures):
    study = {
        "analysis": "sites",
        "terrain": str(reference_data / "terrain/bay-area"),
        "propagation": {"delta_n": 45, "n0": 330},
        "receivers": [OAKLAND | {"type": kind}],
        "emitters": [MILL_VALLEY | {"frequency_mhz": frequency_mhz}],
    }
    summary = summary_of(study)
    assert summary["verdict"] == "exceeds" and named(summary) == [figures]
    [entry] = summary["deciding"]
    assert [round(each["value"]) for each in entry["figures"]] == [46, 70][: len(figures)]
    assert f"passes if the emitter is {entry['figures'][0]['turns_at']} dB down in the band" in summary["answer"]
    assert summary_of(study, entry["set"])["verdict"] == "pass"
    assert_turns(study, entry)


@pytest.mark.parametrize(("margin_db", "turns_at_db"), [(-12.5, 63), (12.5, 37)])
def test_a_floor_turns_where_the_margin_says(margin_db, turns_at_db):
    """60 dB down in each MHz is 50 dB down in 10 MHz."""
    receiver = GENERIC | {"max_power_dbw": 30 - 50 - LOSS_DB + margin_db}
    summary = summary_of(FREE_SPACE | {"receivers": [receiver], "emitters": [CARRIER | {"eirp_dbw": 30}]})
    assert summary["deciding"][0]["figures"][0]["turns_at"] == turns_at_db
    assert summary["deciding"][0]["set"] == {"emitters.E.spurious_db": turns_at_db + 10}
    assert "SM.329" not in summary["answer"]  # at 1 kW it asks for 70 dB


@pytest.mark.parametrize(("margin_db", "fails"), [(16.5, True), (17.5, False)])
def test_a_pass_says_if_it_would_fail_by_sm329(margin_db, fails):
    """At 1 W its floor is 17 dB above the default. Three other receivers have less margin, on the emitter's channel."""
    co_channel = GENERIC | {"frequency_mhz": 1300, "max_power_dbw": 3 - LOSS_DB}
    receivers = [co_channel | {"id": name} for name in "ABC"] + [GENERIC | {"max_power_dbw": margin_db - 50 - LOSS_DB}]
    summary = summary_of(study := FREE_SPACE | {"receivers": receivers, "emitters": [CARRIER]})
    assert summary["verdict"] == "pass"
    assert ("pass at R would fail for an emitter that just meets SM.329" in summary["answer"]) == fails
    assert (summary_of(study, {"emitters.E.emission_mask": "SM.329"})["verdict"] == "exceeds") == fails


def test_sm329_counts_more_emitters_than_are_varied():
    emitters = [CARRIER | {"id": f"E{number}"} for number in range(100)]
    receiver = GENERIC | {"max_power_dbw": 20 + 15 - 50 - LOSS_DB}  # 20 of them would leave 5 dB
    assert "SM.329" in summary_of(FREE_SPACE | {"receivers": [receiver], "emitters": emitters})["answer"]


@pytest.mark.parametrize(("count", "words"), [(40, "and 37 more are 67 dB down in the band"), (160, "160 off-tune")])
def test_many_emitters_share_one_value(count, words):
    """Each is 0.5 dB over the limit by itself, and 40 are 16 dB more."""
    emitters = [CARRIER | {"id": f"E{number}"} for number in range(count)]
    receiver = GENERIC | {"max_power_dbw": -0.5 - 50 - LOSS_DB}
    assert words in deciding_of(FREE_SPACE | {"receivers": [receiver], "emitters": emitters}).sentences[0]


def test_the_filter_of_a_band_that_does_not_govern_is_named_if_a_pass_needs_it():
    receiver = {"id": "R", **PLACE, "type": ["m1903/indoor", "rs1884/gps-radiosonde"]}
    study = FREE_SPACE | {"receivers": [receiver], "emitters": [CARRIER | {"eirp_dbw": 45}]}
    [entry] = deciding_of(study).entries
    assert entry["band"] == "rs1884/gps-radiosonde" and entry["figures"][-1]["figure"] == "filter floor"
    assert_turns(study, entry)


def test_nothing_is_said_of_the_studys_own_figures(receiver):
    emitter = PULSES | {"eirp_dbw": 40, "emission_mask": [[1, 0], [5, 60]]}
    own = receiver | {"selectivity": [[12, 0], [25, 70]], "saturation_dbw": -135}
    summary = summary_of(FREE_SPACE | {"receivers": [own], "emitters": [emitter]})
    assert summary["verdict"] == "exceeds" and summary["deciding"] == []
    assert [(each["kind"], each["mark"]) for each in summary["spectra"]] == [("mask", "study"), ("filter", "study")]


def test_a_pass_above_saturation_says_that_a_higher_level_would_end_it(receiver):
    """A 2 µs pulse blanks little, but just under −80 dBW it is far above the noise."""
    emitter = PULSES | {"frequency_mhz": 1246, "pulse_width_us": 2, "eirp_dbw": 25}
    study = FREE_SPACE | {"receivers": [receiver | {"type": "m2030/l2-air-fdma"}], "emitters": [emitter]}
    summary = summary_of(study)
    assert summary["verdict"] == "pass" and named(summary) == [["saturation level"]]
    assert_turns(study, summary["deciding"][0])


@settings(max_examples=10)
@given(
    st.sampled_from(["m2030/l2-sbas-ground-reference", "m2030/l2-semi-codeless", "station/high-precision"]),
    st.sampled_from([PULSES, PULSES | {"chirp_mhz": 4}, CARRIER, CARRIER | {"output_filter": [[2, 0], [9, 10]]}]),
    st.sampled_from([1227.6, 1243, 1250, 1350, 3000]),
    st.integers(-40, 50),
    st.integers(1, 2),
)
def test_the_values_turn_the_verdict_and_1_db_short_does_not(kind, emitter, frequency_mhz, eirp_dbw, count):
    emitter = emitter | {"frequency_mhz": frequency_mhz, "eirp_dbw": eirp_dbw}
    emitters = [emitter | {"id": f"E{each}", "lon": 8.56 + each / 100} for each in range(count)]
    study = FREE_SPACE | {"receivers": [{"id": "R", **PLACE, "type": kind}], "emitters": emitters}
    for entry in deciding_of(study).entries:
        assert_turns(study, entry)


def test_maps_and_separations_name_the_figures_of_their_governing_link(open_space, receiver):
    emitter = PULSES | {"eirp_dbw": 10}
    moving, roving = ({k: v for k, v in each.items() if k not in ("lat", "lon")} for each in (emitter, receiver))
    grid = {"radius_km": 5, "resolution_m": 500}
    for study, key in (
        (open_space("exclusion", receivers=[receiver], candidate=moving, grid=grid), "candidate.spurious_db"),
        (
            open_space("separation", receiver=roving, candidate=moving, separation={"offsets_mhz": [80]}),
            "candidate.spurious_db",
        ),
        (open_space("impact", receiver=roving, emitters=[emitter], grid=grid), "receiver.selectivity_floor_db"),
    ):
        summary = summary_of(study)
        assert "the emitter's spurious floor" in summary["answer"] and "SM.329 would put 7 dB more" in summary["answer"]
        before, after = summary["metrics"], summary_of(study, changes := summary["deciding"][0]["set"])["metrics"]
        size = "distance_km" if "distance_km" in before else "area_km2"
        assert key in changes and after[size] < before[size]


def test_a_refused_request_names_what_would_grant_it(open_space, receiver):
    study = open_space("assignment", receivers=[receiver], requests=[PULSES | {"eirp_dbw": 30}], channels_mhz=[1300])
    summary = summary_of(study)
    assert (
        "requests.E.output_filter" in summary["deciding"][0]["set"] and "for E alone on 1300 MHz" in summary["answer"]
    )
    assert_turns(study, summary["deciding"][0])


def test_a_plan_s_answer_is_short_and_its_report_has_the_fields_to_enter(open_space, receiver, tmp_path):
    requests = [PULSES | {"id": name, "eirp_dbw": 30} for name in "EFGH"]
    study = open_space("assignment", receivers=[receiver], requests=requests, channels_mhz=[1300])
    answer = rfzones.run(study, tmp_path / "out", workers=1).summary["answer"]
    assert answer.count("would be granted") == 1 and "remedies.csv covers 3 more" in answer
    assert "dB down in the band" in answer and "requests.E" not in answer
    assert "requests.E.output_filter=" in (tmp_path / "out/report.html").read_text(encoding="utf-8")


def test_a_figure_never_reads_as_the_value_at_which_it_turns():
    """60 dB down in each MHz is 49.59 dB down in 11 MHz, and 0.2 dB more would pass."""
    receiver = GENERIC | {"bandwidth_mhz": 11, "max_power_dbw": 30 - 49.8 - LOSS_DB}
    answer = summary_of(FREE_SPACE | {"receivers": [receiver], "emitters": [CARRIER | {"eirp_dbw": 30}]})["answer"]
    assert "(49.59 dB, assumed). It passes if the emitter is 50 dB down" in answer


def test_the_report_lists_and_plots_the_mask_and_the_filter(open_space, receiver, tmp_path):
    result = rfzones.run(open_space("sites", receivers=[receiver], emitters=[PULSES]), tmp_path / "out", workers=1)
    report = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert all(each in report for each in ("mask/sm1541-radar", "filter/aviation", "dB down in the band"))
    mask, selectivity, _ = next(each for each in result.charts if each.name == "mask-and-filter").series
    assert (mask.y.min(), selectivity.y.min()) == (-60, -70)
    assert mask.x[mask.y.argmax()] == pytest.approx(1299.5) and (tmp_path / "out/plots/mask-and-filter.png").is_file()
