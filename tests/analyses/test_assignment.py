import itertools
import math
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import rfzones
from rfzones.analyses.assignment import solver
from rfzones.geo.geodesy import inverse


@pytest.fixture
def queue(open_space, receiver, radar, away):
    """Requests 1 km from the receiver, which saturate it on 1227.6 MHz and leave it alone on 1300 MHz."""

    def study(*widths_us, channels=(1227.6,), **keys):
        requests = [
            radar | away(receiver, 1, 40 * n) | {"id": f"Q{n}", "pulse_width_us": width}
            for n, width in enumerate(widths_us)
        ]
        return open_space("assignment", receivers=[receiver], requests=requests, channels_mhz=list(channels)) | keys

    return study


def plan(study):
    return [each["frequency_mhz"] for each in rfzones.run(study).summary["assignments"]]


def test_two_requests_that_fail_together_are_never_both_granted(queue):
    result = rfzones.run(queue(30, 30))
    first, second = result.summary["assignments"]
    assert (first["frequency_mhz"], second["frequency_mhz"]) == (1227.6, None)
    assert "passes alone" in second["reason"] and " R " in second["reason"]
    budget = result.tables["budgets"].iloc[0]
    assert budget.remaining_percent == pytest.approx(100 * (1 + 20 * math.log10(1 - 0.0155) / 0.2))  # eq. 7a


def test_the_best_plan_beats_first_come(queue):
    assert plan(queue(40, 20, 20, assignment={"method": "first-come"})) == [1227.6, None, None]
    assert plan(queue(40, 20, 20)) == [None, 1227.6, 1227.6]


def test_the_table_gives_margin_limit_and_highest_eirp(queue):
    result = rfzones.run(queue(45, channels=(1227.6, 1300)))
    near, far = (row for _, row in result.tables["channels"].iterrows())
    assert (near.verdict, near.limiting_receiver, near.criterion, far.verdict, far.granted) == (
        "exceeds",
        "R",
        "pulsed degradation",
        "pass",
        True,
    )
    assert near.max_eirp_dbw == pytest.approx(-135 + 32.448 + 20 * math.log10(1227.6), abs=0.011)
    study = queue(45)
    study["requests"][0]["eirp_dbw"] = float(near.max_eirp_dbw)
    assert plan(study) == [1227.6]


def test_allowed_channels_and_the_reuse_distance(queue, radar, receiver, away):
    study = queue(1, 1, 1, channels=(1300, 1310, 1320), assignment={"reuse_distance_km": 5})
    study["requests"][2]["channels_mhz"] = [1300]
    study["emitters"] = [radar | away(receiver, 3) | {"id": "E", "frequency_mhz": 1320}]
    result = rfzones.run(study)
    assert [each["frequency_mhz"] for each in result.summary["assignments"]] == [1300, 1310, None]
    assert "in use within 5 km" in result.summary["assignments"][2]["reason"]


def test_a_channel_with_no_known_limit_is_not_granted(queue):
    study = queue(1, channels=(1227.6,))
    del study["requests"][0]["pulse_width_us"], study["requests"][0]["prf_hz"]
    entry = rfzones.run(study).summary["assignments"][0]
    assert (entry["frequency_mhz"], entry["verdict"]) == (None, "unknown")


def test_the_chord_that_the_solver_uses_cannot_let_an_exceedance_through(queue):
    """One request blanks and one adds noise. Together they are inside the chord, and 0.1 % over the true limit."""
    blanking = 0.025 * math.log(10) / 5  # half of what 0.2 dB allows with N_LIM = 1
    noise = (10**0.01002 - 1) * 1.3925
    assert noise < (10**0.02 - 1) * 1.3925 / 2
    study = queue((1 - math.exp(-blanking)) / 500e-6 - 1, 1000)
    study["requests"][1] |= {
        "prf_hz": 500,
        "eirp_dbw": 10 * math.log10(noise * 1.380649e-23 * 513 * 20.46e6 / 0.5) + 32.4478 + 20 * math.log10(1227.6),
    }
    summary = rfzones.run(study).summary
    assert (summary["plan"]["granted"], summary["plan"]["gap"]) == (1, 0)


@pytest.mark.parametrize("seed", range(12))
def test_the_best_plan_equals_brute_force(open_space, seed):
    """The oracle adds up each link's power from a `sites` study, by M.2030's and RS.1884's own formulas."""
    random, pulsed = np.random.default_rng(seed), seed % 2 == 0
    channels, reuse_km = [1227.6, 1242.0] if pulsed else [403.0, 403.17], 12 if seed % 3 == 0 else None

    def site(name, **fields):
        return {
            "id": name,
            "lat": random.uniform(47, 47.25),
            "lon": random.uniform(8, 8.35),
            "height_agl_m": 10,
        } | fields

    kind = {"type": "m2030/l2-semi-codeless"} if pulsed else {"type": "rs1884/navaid-omni", "frequency_mhz": 403}
    receivers = [site(f"R{n}", **kind) for n in range(2)]
    signals = [
        {"bandwidth_mhz": 1, "eirp_dbw": random.uniform(-5, 20), "pulse_width_us": random.uniform(3, 16), "prf_hz": 500}
        if pulsed
        else {"bandwidth_mhz": 0.1, "eirp_dbw": random.uniform(-64, -56), "system": f"S{n % 4}"}
        for n in range(7)
    ]
    requests = [site(f"Q{n}", **each) for n, each in enumerate(signals)]
    every = [each | {"id": f"{each['id']}/{mhz}", "frequency_mhz": mhz} for each in requests for mhz in channels]
    plain = {"assignment": {"remedies": 0}}
    links = rfzones.run(open_space("sites", receivers=receivers, emitters=every) | plain).tables["links"]
    power_w = 10 ** (links.in_band_power_dbw.to_numpy().reshape(2, 7, 2) / 10)
    if pulsed:  # noise is counted behind the narrower pre-correlation filter
        narrow = rfzones.run(
            open_space("sites", receivers=[each | {"bandwidth_mhz": 20.46} for each in receivers], emitters=every)
            | plain
        )
        noise_w = 10 ** (narrow.tables["links"].in_band_power_dbw.to_numpy().reshape(2, 7, 2) / 10)
    lat, lon = np.array([(each["lat"], each["lon"]) for each in requests]).T
    apart_km = inverse(lat[:, None], lon[:, None], lat, lon)[0] / 1000

    def passes(choice):
        (who,) = np.nonzero(np.array(choice) >= 0)
        where = np.array(choice)[who]
        if reuse_km and any(
            choice[a] == choice[b] and apart_km[a, b] < reuse_km for a, b in itertools.combinations(who, 2)
        ):
            return False
        got_w = power_w[:, who, where]
        if not pulsed:
            class_w = 0.6 * 10**-15.61
            return got_w.sum(axis=1).max() <= class_w and all(
                got_w[:, who % 4 == n].sum(axis=1).max() <= class_w / 3 for n in range(4)
            )
        width_s, strong = np.array([signals[n]["pulse_width_us"] for n in who]) * 1e-6, got_w > 1e-12
        clear = np.prod(1 - strong * (width_s + 1e-6) * 500, axis=1)
        r = (~strong * noise_w[:, who, where] * width_s * 500).sum(axis=1) / (1.380649e-23 * 513 * 20.46e6)
        return ((1 + r / 1.3983) * (1 + 4 * (1 - clear) / (clear * (1 + 3 * 0.0765))) / clear).max() <= 10**0.02

    most = max(
        sum(each >= 0 for each in choice) for choice in itertools.product((-1, 0, 1), repeat=7) if passes(choice)
    )
    settings = {"remedies": 0} | ({"reuse_distance_km": reuse_km} if reuse_km else {})
    found = plan(
        open_space("assignment", receivers=receivers, requests=requests, channels_mhz=channels, assignment=settings)
    )
    assert passes([-1 if mhz is None else channels.index(mhz) for mhz in found])
    assert sum(mhz is not None for mhz in found) == most


def test_a_turning_beam_is_refused_where_its_side_lobes_exceed(queue, receiver):
    study = queue(2, receivers=[receiver | {"type": "m2030/l2-air-fdma", "frequency_mhz": 1227.6}])
    study["requests"][0]["eirp_dbw"] = 40
    assert plan(study) == [1227.6]  # it saturates, and costs little
    study["requests"][0] |= {"antenna": "m1851", "gain_dbi": 30, "beamwidth_deg": 3, "rotation_rpm": 5}
    assert plan(study) == [None]


def test_with_no_time_to_solve_the_plan_is_still_good_and_reports_its_gap(queue):
    summary = rfzones.run(queue(40, 20, 20, 20, assignment={"time_limit_s": 1e-9})).summary
    assert summary["plan"]["granted"] == 2 and summary["plan"]["gap"] == pytest.approx(
        1 - 2 / summary["plan"]["most_possible"]
    )


def test_work_limits_the_solver_and_the_clock_does_not(queue, monkeypatch):
    """A machine on which each look at the clock finds an hour gone gives the same plan."""
    study = queue(25, 24, 19, 18, 14, 9, 9)
    expected = plan(study)
    hours = itertools.count(0, 3600)
    monkeypatch.setattr(solver, "time", SimpleNamespace(monotonic=lambda: next(hours)))
    summary = rfzones.run(study).summary
    assert [each["frequency_mhz"] for each in summary["assignments"]] == expected
    assert (summary["plan"]["granted"], summary["plan"]["gap"]) == (3, 0)  # 45 µs fit, with 1 µs of recovery each


@pytest.mark.parametrize("work", [0, 3_000_000])
def test_a_programme_too_large_to_search_is_rounded_and_says_so(queue, monkeypatch, work):
    """Neighbours can share one channel in fractions, so only a search shows that no two can have it."""
    monkeypatch.setattr(solver, "DEFAULT_WORK", work)
    study = queue(1, 1, 1, 1, channels=(1300,), assignment={"reuse_distance_km": 5})
    summary = rfzones.run(study).summary
    assert summary["plan"]["granted"] == 1
    assert (summary["plan"]["most_possible"] > 1) == ("node_limit" in " ".join(summary["warnings"])) == (work == 0)


def test_the_final_check_is_a_sites_study_of_the_plan(queue, open_space, receiver, radar, away):
    """Though it borrows the trials' paths, and searches like receivers together."""
    receivers = [receiver | away(receiver, 3 * n, 200) | {"id": f"R{n}"} for n in range(10)]
    existing = [radar | away(receiver, 9, 100) | {"id": "E", "pulse_width_us": 2, "frequency_mhz": 1240}]
    study = queue(*range(10, 28, 2), channels=(1227.6, 1300), receivers=receivers, emitters=existing)
    result = rfzones.run(study | {"assignment": {"method": "first-come"}})
    channels = [each["frequency_mhz"] for each in result.summary["assignments"]]
    assert set(channels) == {1227.6, 1300}
    granted = [each | {"frequency_mhz": mhz} for each, mhz in zip(study["requests"], channels, strict=True)]
    alone = rfzones.run(open_space("sites", receivers=receivers[1:2], emitters=existing + granted))
    links = result.tables["links"].query("receiver == 'R1'").reset_index(drop=True)
    pd.testing.assert_frame_equal(links, alone.tables["links"], rtol=1e-9)
    assert result.summary["receivers"][1] == alone.summary["receivers"][0]
