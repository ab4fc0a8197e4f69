"""Paths against the models' single-path form, which the validation tests hold to ITU-R's examples."""

from dataclasses import replace

import numpy as np
import pytest

from rfzones.engine.paths.ends import Ends
from rfzones.engine.paths.model import PathQuery, Profile, SinglePath
from rfzones.engine.paths.models import MODELS, model_names
from rfzones.engine.paths.trace import least_loss_db, trace
from rfzones.geo.terrain.spec import SEA

AIR = {"model": "p452", "delta_n": 45, "n0": 325, "radio_climate": "inland"}


def traced(scenario, distances_km, frequencies_mhz, percent=50.0):
    ends = Ends.of(scenario.mobile, 1000.0 * np.array(distances_km), 40.0, 0.0)
    query = PathQuery(np.array(frequencies_mhz, float).reshape(len(frequencies_mhz), -1), (percent,), False)
    return trace(scenario.env, scenario.receiver.position, ends, query)


def single_db(frequency_mhz, distance_km, polarization="vertical", heights_m=(10, 10), profile=None):
    air = {"latitude": 47.45, "delta_n": 45, "n0": 325}
    path = SinglePath(frequency_mhz, 50, polarization, 0, 0, 1013, 15, *heights_m, distance_km, profile, **air)
    return MODELS["p452"].single_loss_db(path)


@pytest.mark.parametrize(("polarization", "other"), [("vertical", "horizontal"), ("horizontal", "vertical")])
def test_a_path_over_terrain_has_the_studys_polarisation(exclusion, open_space, receiver, radar, polarization, other):
    """Over the sea at a low frequency, where the water's conductivity favours vertical waves."""
    air = AIR | {"polarization": polarization, "radio_climate": "auto"}
    scenario = exclusion(open_space, receiver | {"lon": -30, "height_agl_m": 2}, radar, propagation=air)
    sea = replace(flat := Profile.flat(10), zone=np.full_like(flat.zone, SEA))
    expected_db, other_db = (single_db(100, 10, each, (10, 2), sea) for each in (polarization, other))
    assert (expected_db - other_db) * (1 if polarization == "horizontal" else -1) > 3
    assert traced(scenario, [10], [100]).loss_db(0.0).item() == pytest.approx(expected_db, abs=0.1)


def test_each_frequency_of_each_path_has_its_own_loss(exclusion, open_space, receiver, radar):
    frequencies_mhz, distances_km = [[1227.6, 403, 1227.6], [403, 1575.42, 100]], [60, 5, 30]
    found = traced(exclusion(open_space, receiver, radar, propagation=AIR), distances_km, frequencies_mhz)
    expected_db = [[single_db(*each) for each in zip(row, distances_km, strict=True)] for row in frequencies_mhz]
    assert found.loss_db(0.0)[:, 0] == pytest.approx(np.array(expected_db), abs=0.1)


def test_below_a_models_range_the_loss_falls_as_in_free_space(exclusion, open_space, receiver, radar):
    scenario = exclusion(open_space, receiver, radar, propagation=AIR)
    at_edge_db, below_db = traced(scenario, [5, 300], [100, 10]).loss_db(0.0)
    assert below_db == pytest.approx(at_edge_db - 20)
    sites = scenario.env, scenario.receiver.position, scenario.mobile
    at_edge_db, below_db = (least_loss_db(*sites, mhz, (50.0,), np.array([5e3])) for mhz in (100, 10))
    assert below_db == pytest.approx(at_edge_db - 20)


def test_an_end_under_the_ground_or_out_of_range_is_unknown(exclusion, open_space, receiver, radar):
    scenario = exclusion(open_space, receiver, radar, propagation=AIR)
    yes = np.ones(4, bool)
    ends = Ends(np.array([5e3, 5e3, 5e3, 1.1e7]), np.zeros(4), np.array([10, -0.1, 0, 10]), np.zeros(4), ~yes, yes)
    found = trace(scenario.env, scenario.receiver.position, ends, scenario.pairs[0].query)
    assert np.isnan(found.loss_db(0.0)).ravel().tolist() == [False, True, False, True]
    assert [model_names()[each] for each in found.model] == ["p452", "none", "p452", "none"]


@pytest.mark.parametrize("model", ["radio-horizon", "p452"])
def test_elevations_are_those_of_the_other_end_or_of_the_horizon(exclusion, open_space, receiver, radar, model):
    """On an earth of 4/3 the radius: Δh/d − d/2a in sight, and −√(2h/a) beyond."""
    air = AIR | {"model": model, "delta_n": 39.25}
    found = traced(exclusion(open_space, receiver, radar | {"height_agl_m": 90}, propagation=air), [8, 90], [1227.6])
    radius_m = 4 / 3 * 6371e3
    for found_deg, rise_m, own_m in ((found.site_elevation_deg, 80, 10), (found.end_elevation_deg, -80, 90)):
        expected = [rise_m / 8e3 - 8e3 / 2 / radius_m, -np.sqrt(2 * own_m / radius_m)]
        assert found_deg == pytest.approx(np.degrees(expected), abs=0.002)
