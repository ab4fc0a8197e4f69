"""Statistical studies against closed forms, and against `sites`."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
import rasterio
from affine import Affine
from scipy.stats import norm

import rfzones
from rfzones import analyses
from rfzones.engine.trials import experiment
from rfzones.engine.trials.tally import tally_block
from rfzones.propagation import p2108, p2109

LIMIT_DBW, MHZ = -120, 1000
REACH_KM = 299.792458 / MHZ / (4 * math.pi) / 1000 * 10 ** (100 / 20)  # of −20 dBW in free space: 2.39 km
PLACE = {"id": "R", "lat": 36.59, "lon": -84.25, "height_agl_m": 10}
METER = PLACE | {"type": "generic", "frequency_mhz": MHZ, "bandwidth_mhz": 1, "max_power_dbw": LIMIT_DBW}
DEVICE = {"frequency_mhz": MHZ, "bandwidth_mhz": 0.1, "eirp_dbw": -20, "height_agl_m": 10}
SONDE = PLACE | {"type": "rs1884/navaid-omni", "frequency_mhz": 403}


@pytest.fixture
def study(open_space):
    def made(trials=10_000, statistics=None, receiver=METER, **fields):
        settings = {"trials": trials} | (statistics or {})
        deployments = [{"id": "D"} | DEVICE | fields]
        return open_space("statistical", receivers=[receiver], deployments=deployments, statistics=settings)

    return made


def entry_of(study):
    return rfzones.run(study, workers=1).summary["receivers"][0]


def is_near(entry, share):
    """Within four standard errors."""
    return abs(entry["exceedance_percent"] / 100 - share) <= 4 * math.sqrt(share * (1 - share) / entry["trials"])


def test_a_poisson_field_has_campbells_mean_and_variance(study):
    """Each emitter gives K/r²: the mean is 2πρK ln(r2/r1) and the variance πρK²(1/r1² − 1/r2²). Log-normal powers
    multiply them by exp(s²/2) and exp(2s²)."""
    k = 10 ** (LIMIT_DBW / 10) * REACH_KM**2
    for sigma_db in (0, 3):
        entry = entry_of(study(20_000, density_per_km2=0.2, radius_km=[1, 5], eirp_dbw={"normal": [-20, sigma_db]}))
        s2 = (0.2303 * sigma_db) ** 2
        mean_w, variance = 2 * math.pi * 0.2 * k * math.log(5), math.pi * 0.2 * k**2 * (1 - 1 / 25)
        assert 10 ** (entry["mean_interference_dbw"] / 10) == pytest.approx(mean_w * math.exp(s2 / 2), rel=0.015, abs=0)
        assert 10 ** (entry["interference_deviation_dbw"] / 5) == pytest.approx(
            variance * math.exp(2 * s2), rel=0.08, abs=0
        )


def test_one_emitter_on_a_disc_has_the_closed_forms_of_every_answer(study):
    """It exceeds within the reach r, so with the chance r²/R². That falls to 1 % if the power falls in proportion,
    or if it is silent inside √(r² − 0.01 R²). The answers lie on the safe side, by the width of the interval."""
    result = rfzones.run(study(100_000, count=1, radius_km=10), workers=1)
    entry, share = result.summary["receivers"][0], (REACH_KM / 10) ** 2
    assert entry["verdict"] == "exceeds" and is_near(entry, share)
    assert 0 < entry["keep_out_km"] - math.sqrt(REACH_KM**2 - 1) < 0.03
    assert 0 < -20 + 10 * math.log10(0.01 / share) - entry["max_eirp_dbw"] < 0.6
    assert entry["max_count"] == 0
    table = result.tables["distribution"].set_index("exceeded_percent")
    assert table.interference_dbw[50] == pytest.approx(LIMIT_DBW + 10 * math.log10(share / 0.5), abs=0.06)
    (harm,) = result.harm_maps
    within = harm.grid.distances_m(np.arange(harm.grid.size))[0] < 1000 * REACH_KM
    assert harm.harm_percent.ravel()[within].sum() > 97 and not harm.harm_percent.ravel()[~within].any()


def test_the_interval_covers_the_true_chance_95_times_in_100(study):
    analysis = analyses.prepare(study(1000, count=1, radius_km=5))
    covered, setup = 0, analysis.experiment(analysis.study.receivers[0])
    for seed in range(200):
        seeded = replace(setup, seed=seed)
        chance = tally_block(seeded, seeded.plan(1000, stage=1), 0).chance("none", setup.allowances[0], "exceeds")
        covered += chance.low <= 100 * (REACH_KM / 5) ** 2 <= chance.high
    assert 183 <= covered <= 198


@pytest.mark.parametrize("density", [1e-3, 2e-5])
def test_the_highest_density_is_found_below_and_above_the_studys_own(study, density):
    """A sparse field exceeds if any emitter is within reach: 1 − exp(−πρr²). The others add a few per cent to that."""
    entry = entry_of(study(20_000, {"allowed_percent": 1}, density_per_km2=density, radius_km=6))
    assert 0.72 < entry["max_density_per_km2"] / (-math.log(0.99) / (math.pi * REACH_KM**2)) < 1.02
    assert not entry["density_is_lower_bound"]


@pytest.mark.parametrize("waveform", [{}, {"pulse_width_us": 25, "prf_hz": 500, "eirp_dbw": -5}])
def test_each_answer_passes_when_it_is_applied(study, waveform):
    station = PLACE | {"type": "station/sbas-reference"}
    fields = {
        "count": 20,
        "radius_km": 60,
        "activity_percent": 40,
        "frequency_mhz": 1227.6,
        "eirp_dbw": -45,
    }

    def entry(**changes):
        return entry_of(study(2000, {"allowed_percent": 5}, station, **fields | waveform | changes))

    first = entry()
    assert first["verdict"] == "exceeds" and first["band"] == "L2" and first["bands"][0]["exceedance_percent"] < 5
    assert entry(keep_out_km=first["keep_out_km"])["verdict"] == "pass"
    assert entry(eirp_dbw=first["max_eirp_dbw"])["verdict"] == "pass"
    assert entry(eirp_dbw=first["max_eirp_dbw"] + 0.2)["verdict"] != "pass"
    assert entry(count=first["max_count"])["exceedance_percent"] < 5


def test_too_few_trials_are_unknown_until_there_are_as_many_as_it_says(study):
    faint = {"count": 1, "radius_km": [5, 10]}
    few = entry_of(study(100, **faint))
    assert (few["verdict"], few["exceedance_percent"], few["trials_needed"], few["keep_out_km"]) == (
        "unknown",
        0,
        368,
        None,
    )
    assert [entry_of(study(trials, **faint))["verdict"] for trials in (367, 368)] == ["unknown", "pass"]


def test_interference_that_no_limit_covers_never_passes(study, receiver):
    entry = entry_of(study(1000, receiver=receiver, count=1, radius_km=5, frequency_mhz=1227.6))
    assert (entry["verdict"], entry["criterion"], entry["trials_needed"]) == ("unknown", "no limit", None)
    assert entry["exceedance_interval_percent"] == [0, 100]


def test_emitters_under_the_ground_never_pass(hills):
    buried = DEVICE | {"count": 1, "radius_km": 5, "eirp_dbw": -90, "height_agl_m": None, "height_amsl_m": 450}
    entry = entry_of(hills("statistical", receivers=[METER], deployments=[buried], statistics={"trials": 500}))
    assert (entry["verdict"], entry["criterion"]) == ("unknown", None) and 5 < entry["unknown_percent"] < 95


@pytest.mark.parametrize("eirp_dbw", [-70, -20])
@pytest.mark.parametrize("over_hills", [False, True])
def test_with_nothing_random_it_equals_sites(open_space, hills, radar, away, eirp_dbw, over_hills):
    kinds = ["m2030/l2-sbas-ground-reference", "m1903/high-precision", "station/high-precision", "rs1884/navaid-omni"]
    receivers = [PLACE | {"id": kind, "type": kind} for kind in kinds] + [METER]
    signals = [
        radar,
        DEVICE,
        DEVICE | {"frequency_mhz": 1575.42},
        *[DEVICE | {"frequency_mhz": 403, "system": "S"}] * 2,
    ]
    emitters = [
        each | away(PLACE, 1 + n, 70 * n) | {"id": f"E{n}", "eirp_dbw": eirp_dbw} for n, each in enumerate(signals)
    ]
    make, settings = (hills, {"fading": "none"}) if over_hills else (open_space, {})
    expected = rfzones.run(make("sites", receivers=receivers, emitters=emitters), workers=1).summary["receivers"]
    fixed = make("statistical", receivers=receivers, emitters=emitters, statistics=settings)
    for study in (fixed, fixed | {"emitters": emitters[:-1], "deployments": emitters[-1:]}):
        for entry, same in zip(rfzones.run(study, workers=1).summary["receivers"], expected, strict=True):
            assert (entry["verdict"], entry["criterion"]) == (same["verdict"], same["criterion"])
            assert entry["margin_db"] == pytest.approx(same["margin_db"], abs=1e-3)
            assert entry["exceedance_percent"] == 100 * (same["verdict"] == "exceeds")


@pytest.mark.parametrize("percent", [2, 30])
def test_a_limit_at_a_fixed_emitters_level_for_p_percent_is_exceeded_that_often(away, percent):
    """Beyond the horizon. Twenty such emitters exceed twenty times the limit as often only if they fade together."""
    flat = {"terrain": "flat", "propagation": {"time_percent": percent, "delta_n": 45, "n0": 325}}
    emitters = [DEVICE | away(PLACE, 80) | {"id": f"E{n}"} for n in range(20)]
    level_dbw = rfzones.run(flat | {"analysis": "sites", "receivers": [METER], "emitters": emitters}).summary[
        "receivers"
    ][0]["power_dbw"]

    def fadings(count):
        limited = METER | {"max_power_dbw": level_dbw + 10 * math.log10(count / 20)}
        found = entry_of(flat | {"analysis": "statistical", "receivers": [limited], "emitters": emitters[:count]})
        return [found | found["fading"][name] for name in ("independent", "common")]

    (one, _), (apart, together) = fadings(1), fadings(20)
    assert is_near(one, percent / 100) and is_near(together, percent / 100) and not is_near(apart, percent / 100)


def test_each_level_of_rs1884_is_allowed_its_own_percentage(study, away):
    """An emitter that is over every level for 5 % of the time meets only the long-term ones."""
    entry = entry_of(study(receiver=SONDE, frequency_mhz=403, activity_percent=5, **away(PLACE, 1)))
    assert all(is_near(entry | level, 0.05) for level in entry["levels"]) and entry["verdict"] == "exceeds"
    assert {(each["allowed_percent"], each["verdict"]) for each in entry["levels"]} == {
        (20, "pass"), (0.04, "exceeds"), (0.12, "exceeds")
    }  # fmt: skip


INDOOR_DBW = -20 + float(p2109.entry_loss_db(MHZ, -1, 0, 1))
TOWN_DBW = -20 + float(p2108.terrestrial_loss_db(MHZ, REACH_KM, -1))
STREET_DBW = -20 + float(p2108.height_gain_loss_db(MHZ, 10, 15, 27, False))
SECTOR = {"antenna": "m1851", "gain_dbi": 20, "beamwidth_deg": 36, "eirp_dbw": -17}


@pytest.mark.parametrize(
    ("fields", "share"),
    [
        ({"eirp_dbw": {"choice": [-30, -10], "weights": [3, 1]}}, 0.25),
        ({"eirp_dbw": {"uniform": [-29, -19]}}, 0.1),
        ({"eirp_dbw": None, "eirp_milliwatt": {"uniform": {"min": 0, "max": 12.5}}}, 0.2),
        ({"eirp_dbw": {"normal": {"mean": -23, "sd": 2}}}, norm.sf(1.5)),
        ({"eirp_dbw": {"distribution": "normal", "mean": -23, "std": 2, "min": -23}}, 2 * norm.sf(1.5)),
        ({"eirp_dbw": {"table": [[-30, 9], [-10, 1]]}}, 0.1),
        ({"eirp_dbw": {"cdf": [[-40, 0], [-25, 60], [-15, 100]]}}, 0.2),
        ({"eirp_dbw": -19, "frequency_mhz": {"uniform": [950, 1050]}, "bandwidth_mhz": 0.001}, 0.01),
        ({"eirp_dbw": -17, "bandwidth_mhz": {"uniform": [1, 11]}}, (10**0.3 - 1) / 10),
        ({"eirp_dbw": -17, "count": {"choice": [0, 1]}, "activity_percent": {"uniform": [0, 60]}}, 0.15),
        ({"eirp_dbw": -24, "count": 3, "activity_percent": 50}, 0.125),
        ({"eirp_dbw": -17, "height_agl_m": {"uniform": [10, 10 + 10_000 * REACH_KM]}}, 0.0998),
        (SECTOR | {"azimuth_deg": {"uniform": [0, 360]}}, 0.1),
        ({"eirp_dbw": INDOOR_DBW, "indoor_percent": 80, "building": "thermally efficient"}, 0.2 + 0.8 * norm.cdf(-1)),
        ({"eirp_dbw": TOWN_DBW, "clutter": True}, norm.cdf(-1)),
        ({"clutter": "urban", "clutter_percent": 70, "eirp_dbw": STREET_DBW - 0.1}, 0.3),
    ],
)  # fmt: skip
def test_an_emitter_at_its_reach_exceeds_as_often_as_its_drawn_field_is_over_the_limit(study, away, fields, share):
    assert is_near(entry_of(study(8000, {"allowed_percent": 0.1}, **away(PLACE, REACH_KM), **fields)), share)


def test_areas_and_weights_place_emitters_by_area_and_by_pixel(study, tmp_path):
    """The reach lies in the middle pixel of nine, each 10 km wide. The area is 20 km wide, and cuts the others."""
    crs = f"+proj=laea +lat_0={PLACE['lat']} +lon_0={PLACE['lon']} +datum=WGS84"
    with rasterio.open(
        tmp_path / "w.tif", "w", "GTiff", 3, 3, 1, crs, Affine(1e4, 0, -15e3, 0, -1e4, 15e3), "float32"
    ) as file:
        file.write(np.array([[[1, 1, 1], [1, 6, 1], [1, 1, 1]]], "float32"))
    east_deg, north_deg = 10 / (111.45 * math.cos(math.radians(PLACE["lat"]))), 10 / 110.97
    box = [PLACE["lon"] - east_deg, PLACE["lat"] - north_deg, PLACE["lon"] + east_deg, PLACE["lat"] + north_deg]
    corners = [[box[x], box[y]] for x, y in ((0, 1), (2, 1), (2, 3), (0, 1))]  # half of it, through the receiver
    (tmp_path / "half.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [corners]}))
    disc_km2, weights = math.pi * REACH_KM**2, str(tmp_path / "w.tif")
    for fields, share, area_km2 in [
        ({"area": box}, disc_km2 / 400, 400),
        ({"area": str(tmp_path / "half.geojson")}, disc_km2 / 400, 200),
        ({"area": box, "weights": weights}, 6 / 9 * disc_km2 / 100, 400),
        ({"radius_km": 4, "weights": weights}, disc_km2 / (16 * math.pi), 16 * math.pi),
    ]:
        entry = entry_of(study(20_000, count=1, **fields))
        assert is_near(entry, share) and entry["deployments"][0]["area_km2"] == pytest.approx(area_km2, rel=0.002)


def test_shared_places_agree_with_a_profile_for_every_emitter(hills, monkeypatch):
    monkeypatch.setattr(experiment, "OWN_PATHS", 2000)
    study = hills("statistical", receivers=[METER], deployments=[DEVICE | {"count": 10, "radius_km": 6}])
    shared, exact = (entry_of(study | {"statistics": {"trials": 2000, "exact": each}}) for each in (False, True))
    (low, high), (exact_low, exact_high) = shared["exceedance_interval_percent"], exact["exceedance_interval_percent"]
    assert 1 < low < exact["exceedance_percent"] < high and high - low > exact_high - exact_low


def test_explain_replays_the_worst_trial_with_terms_that_add_up(command, saved, hills, away):
    indoor = DEVICE | {"count": 5, "radius_km": 4, "indoor_percent": 50, "clutter": "urban", "height_agl_m": 2}
    fixed = DEVICE | away(PLACE, 3) | {"id": "F"}
    path = saved(
        hills("statistical", receivers=[METER], emitters=[fixed], deployments=[indoor], statistics={"trials": 100})
    )
    result = rfzones.run(path)
    trial = result.summary["receivers"][0]["worst_trial"]
    found = json.loads(command("explain", path, "--trial", trial, "--json").out)
    signs = {"eirp_dbw": 1, "emitter_relative_gain_db": 1, "receiver_gain_dbi": 1, "received_power_dbw": -1}
    for each in found["emitters"]:
        assert sum(
            signs.get(name, -name.endswith("loss_db")) * value
            for name, value in each.items()
            if not isinstance(value, str)
        ) == pytest.approx(0, abs=1e-6)
    total_dbw = 10 * math.log10(sum(10 ** (each["in_band_power_dbw"] / 10) for each in found["emitters"]))
    assert len(found["emitters"]) == 6 and found["margin_db"] == pytest.approx(LIMIT_DBW - total_dbw, abs=1e-3)
    table = result.tables["distribution"].query("fading == 'independent' and exceeded_percent == 1")
    assert table.interference_dbw.item() < total_dbw
    assert f"Trial {trial} at R" in command("explain", path).out and "Time: about" in command("check", path).out
    assert "count from 1" in command("explain", path, "--trial", 101).err


@pytest.mark.parametrize(("eirp_dbw", "often_dbw", "rarely_dbw"), [(-20, -140, -120), (-45, -135, -125)])
def test_the_answers_limits_hold_for_every_receiver(study, eirp_dbw, often_dbw, rarely_dbw):
    """The receiver that is named as the worst is not the one that sets the limits, whether they fail or pass."""
    often = METER | {"id": "often", "max_power_dbw": often_dbw, "time_percent": 20}
    rarely = METER | {"id": "rarely", "max_power_dbw": rarely_dbw, "time_percent": 0.5}
    keys = study(2000, count=4, radius_km=20, eirp_dbw=eirp_dbw) | {"receivers": [often, rarely]}
    summary = rfzones.run(keys, workers=1).summary
    setter = min(summary["receivers"], key=lambda each: each["max_eirp_dbw"])
    other = f"{setter['keep_out_km']:g} km" if summary["verdict"] == "exceeds" else f"{setter['max_count']} emitters"
    assert f"At {setter['id']}" not in summary["answer"]
    assert f" {other} or an EIRP of {setter['max_eirp_dbw']:.2f} dBW" in summary["answer"]


def test_too_few_trials_for_any_limit_are_named_as_the_reason(study):
    """With no exceedance in n trials, the interval ends at 1 − 0.025^(1/n): under 1 % from n = 368."""
    assert "at least 368 trials" in rfzones.run(study(100, count=4, radius_km=5), workers=1).summary["answer"]
