"""A receiver that is already over a limit, or unknown, blocks only the requests that add to it."""

import math
from pathlib import Path

import numpy as np
import pytest
import yaml

import rfzones

CASES = Path(__file__).parent / "verdicts"
KT_B_W = 1.380649e-23 * 513 * 20.46e6  # the SBAS receiver's noise
LOSS_1_KM_DB = 32.4478 + 20 * math.log10(1227.6)


def case(name):
    return yaml.safe_load((CASES / f"{name}.yaml").read_bytes())


def granted(study):
    return [each["frequency_mhz"] is not None for each in rfzones.run(study).summary["assignments"]]


@pytest.fixture
def crowded(open_space, receiver, radar, away):
    """A radar overloads the receiver. Each request would take so many per cent of its 0.2 dB (M.2030, eqs 4 and 7)."""

    def study(*percents, **settings):
        requests = []
        for n, percent in enumerate(percents):
            r = (10 ** (0.02 * percent / 100) - 1) * 1.3925
            eirp_dbw = 10 * math.log10(r * KT_B_W / 0.5) + LOSS_1_KM_DB
            requests.append(radar | away(receiver, 1) | {"id": f"Q{n}", "pulse_width_us": 1000, "eirp_dbw": eirp_dbw})
        sites = {"receivers": [receiver], "emitters": [radar | away(receiver, 1) | {"id": "E"}], "requests": requests}
        return open_space("assignment", channels_mhz=[1227.6], assignment={"remedies": 0} | settings, **sites)

    return study


def test_a_station_in_california_does_not_block_new_york(saved, command, tmp_path):
    shown = command("run", saved(case("distant-station-blocks-all")), "--out", "out")
    summary = yaml.safe_load((tmp_path / "out/summary.json").read_bytes())
    assert summary["assignments"][0]["frequency_mhz"] == 1255
    (finding,) = summary["findings"]
    assert (finding["receiver"], finding["verdict"], finding["dominant_emitter"]) == ("ZOA1", "exceeds", "MV")
    assert summary["verdict"] == "exceeds" and "alone exceed the limit at ZOA1" in shown.out
    report = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert 'class="findings' in report and "Not all granted" not in report


def test_a_faint_emitter_blocks_nothing():
    summary = rfzones.run(case("faint-emitter-blocks-all")).summary
    assert (summary["assignments"][0]["frequency_mhz"], summary["verdict"], summary["findings"]) == (1350, "pass", [])


def test_the_share_is_for_all_grants_together(crowded):
    assert granted(crowded(0.8, 0.45, 0.45, 0.15, method="first-come")) == [True, False, False, True]
    assert granted(crowded(0.8, 0.4, 0.4, 0.15)) == [False, True, True, True]
    assert granted(crowded(4, 2, de_minimis_percent=5, method="first-come")) == [True, False]
    assert granted(crowded(0.001, de_minimis_percent=0)) == [False]


def test_margin_and_highest_eirp_are_those_of_the_share(crowded):
    result = rfzones.run(crowded(0.5, 2))
    half, double = result.summary["assignments"]
    assert (half["margin_alone_db"], double["margin_alone_db"]) == pytest.approx((3.010, -3.010), abs=0.002)
    assert double["max_eirp_alone_dbw"] == pytest.approx(crowded(1)["requests"][0]["eirp_dbw"], abs=0.011)
    assert result.summary["findings"][0]["de_minimis_used_percent"] == pytest.approx(50, abs=0.02)


def test_an_unknown_receiver_has_the_share_too(crowded):
    study = crowded(0.9, 5)
    del study["emitters"][0]["pulse_width_us"], study["emitters"][0]["prf_hz"]
    study["requests"] += [study["emitters"][0] | {"id": f"C{dbw}", "eirp_dbw": dbw} for dbw in (-80, -81)]
    summary = rfzones.run(study).summary
    # A carrier may raise the noise by 1 % of 0.01 dB, which -80.5 dBW does from 1 km.
    assert 10 * math.log10(0.01 * (10**0.001 - 1) * KT_B_W) + LOSS_1_KM_DB == pytest.approx(-80.5, abs=0.1)
    assert [each["verdict"] for each in summary["assignments"]] == ["pass", "exceeds", "unknown", "pass"]
    assert [each["verdict"] for each in summary["findings"]] == ["unknown"]


def test_a_grant_within_the_share_cannot_break_survival(crowded):
    """One pulse of 1 µs a second costs 0.009 % of the degradation, and arrives 1 dB either side of -10 dBW."""
    study = crowded(1, 1)
    for request, level_dbw in zip(study["requests"], (-9, -11), strict=True):
        request |= {"pulse_width_us": 1, "prf_hz": 1, "eirp_dbw": level_dbw + LOSS_1_KM_DB}
    assert granted(study) == [False, True]


def test_only_the_overloaded_band_of_a_station_has_the_share(crowded, receiver, radar, away):
    """Carriers at L1 that take 60 % of its -147.4 dB(W/MHz), less the safety margin of 6 dB."""
    study = crowded(0.5, 2, method="first-come") | {"channels_mhz": [1227.6, 1575.42]}
    study["receivers"] = [receiver | {"type": ["m1903/sbas-ground-reference", receiver["type"]]}]
    eirp_dbw = -153.4 + 32.4478 + 20 * math.log10(1575.42) + 10 * math.log10(0.6)
    carrier = {"bandwidth_mhz": 1, "height_agl_m": 10, "eirp_dbw": eirp_dbw, "channels_mhz": [1575.42]}
    study["requests"] = [each | {"channels_mhz": [1227.6]} for each in study["requests"]]
    study["requests"] += [carrier | away(receiver, 1) | {"id": name} for name in "AB"]
    summary = rfzones.run(study).summary
    assert [each["verdict"] for each in summary["assignments"]] == ["pass", "exceeds", "pass", "exceeds"]
    assert [each["criterion"] for each in summary["findings"]] == ["L2 pulsed degradation"]
    assert summary["assignments"][0]["headroom_db"] == pytest.approx(3.0, abs=0.02)


@pytest.mark.parametrize("method", ["first-come", "most"])
@pytest.mark.parametrize(
    ("kind", "signal", "existing_dbw", "eirp_range_dbw"),
    [
        (
            {"type": "m2030/l2-semi-codeless"},
            {"frequency_mhz": 1227.6, "pulse_width_us": 45, "prf_hz": 500},
            20,
            (-62, -45),
        ),
        ({"type": "m1903/high-precision"}, {"frequency_mhz": 1575.42}, -20, (-82, -65)),
        (
            {"type": "rs1884/navaid-omni", "frequency_mhz": 403},
            {"frequency_mhz": 403, "bandwidth_mhz": 0.1},
            -20,
            (-112, -95),
        ),
    ],
)
def test_grants_never_add_up_to_more_than_the_share(
    open_space, receiver, away, kind, signal, existing_dbw, eirp_range_dbw, method
):
    """The oracle is a `sites` study of the grants alone, as one system: 1 % of a limit is a margin of 20 dB."""
    random, receiver = np.random.default_rng(len(method)), receiver | kind
    common = {"bandwidth_mhz": 1, "height_agl_m": 10} | signal
    requests = [
        common | away(receiver, random.uniform(1, 2), n) | {"id": f"Q{n}", "eirp_dbw": random.uniform(*eirp_range_dbw)}
        for n in range(60)
    ]
    existing = common | away(receiver, 1) | {"id": "E", "eirp_dbw": existing_dbw}
    study = open_space("assignment", receivers=[receiver], emitters=[existing], requests=requests)
    chosen = granted(
        study | {"channels_mhz": [signal["frequency_mhz"]], "assignment": {"method": method, "remedies": 0}}
    )
    grants = [each | {"system": "all"} for each, has in zip(requests, chosen, strict=True) if has]

    def margin_db(emitters):
        return rfzones.run(open_space("sites", receivers=[receiver], emitters=emitters)).summary["receivers"][0][
            "margin_db"
        ]

    assert 2 < len(grants) < 60
    assert margin_db(grants) >= 20 > margin_db([*grants, requests[chosen.index(False)] | {"system": "all"}])
