"""Paths to aircraft, against P.528 called directly, which the validation tests hold to ITU-R's tables."""

from dataclasses import replace

import numpy as np
import pytest

from rfzones.engine.paths.aeronautical import reference_atmosphere
from rfzones.engine.paths.ends import Ends
from rfzones.engine.paths.model import PathQuery
from rfzones.engine.paths.models import model_names, possible_models
from rfzones.engine.paths.trace import least_loss_db, trace
from rfzones.propagation import p528

DISTANCES_M = np.array([20e3, 150e3, 235e3, 260e3, 400e3])  # the horizon is at 239 km


def traced(scenario, percents, distance_m=DISTANCES_M, **changes):
    ends = Ends.of(scenario.mobile, distance_m, 0.0, 0.0)
    query = PathQuery(np.array([[1227.6]]), percents, False, **changes)
    return trace(scenario.env, scenario.receiver.position, ends, query)


def direct_db(percent, vertical=True, site_m=10):
    return p528.loss_db(DISTANCES_M / 1000, site_m, 3000, 1227.6, (percent,), vertical, reference_atmosphere(1227.6))[0]


@pytest.fixture
def aloft(exclusion, open_space, receiver, radar):
    def scenario(height_m=10, **air):
        return exclusion(
            open_space, receiver | {"height_agl_m": height_m}, radar | {"height_agl_m": 3000}, propagation=air
        )

    return scenario


@pytest.mark.parametrize("polarization", ["vertical", "horizontal"])
def test_links_and_cells_have_p528s_loss(aloft, polarization):
    scenario = aloft(polarization=polarization)
    expected_db = np.array([direct_db(each, polarization == "vertical") for each in (50.0, 5.0)])
    assert traced(scenario, (50.0, 5.0)).direct_db[0] == pytest.approx(expected_db, abs=1e-6)
    assert traced(scenario, (50.0, 5.0), cell_m=100).direct_db[0] == pytest.approx(expected_db, abs=0.2)


def test_an_antenna_on_the_ground_is_raised_to_the_models_least_height(aloft):
    assert traced(aloft(0), (50.0,)).direct_db[0, 0] == pytest.approx(direct_db(50.0, site_m=1.5))


def test_below_one_percent_a_path_in_sight_may_gain_6_db_on_free_space(aloft):
    free_db = 20 * np.log10(4 * np.pi * np.hypot(DISTANCES_M, 2990) * 1227.6 / 299.792458)
    expected_db = np.minimum(direct_db(1.0), np.where(DISTANCES_M < 239e3, free_db - 6, np.inf))
    assert traced(aloft(), (0.06, 1.0)).direct_db[0] == pytest.approx(np.array([expected_db, direct_db(1.0)]), abs=0.01)


@pytest.mark.parametrize("model", ["p528", "radio-horizon", "free-space"])
def test_the_bound_is_under_every_longer_path_and_close_to_one(aloft, model):
    scenario, distance_m, percents = aloft(model=model), np.geomspace(30e3, 600e3, 40), (50.0, 0.5)
    loss_db = traced(scenario, percents, distance_m).direct_db[0]
    bound_db = least_loss_db(scenario.env, scenario.receiver.position, scenario.mobile, 1227.6, percents, distance_m)
    spare_db = np.minimum.accumulate(loss_db[:, ::-1], axis=1)[:, ::-1] - bound_db
    assert spare_db.min() > -1e-6 and np.median(spare_db) < 3


def test_an_end_that_may_be_a_summit_has_the_lesser_loss_of_both_models(exclusion, open_space, receiver, radar):
    air, level = (
        {"delta_n": 45, "n0": 325, "radio_climate": "inland"},
        radar | {"height_agl_m": None, "height_amsl_m": 1500},
    )
    scenario, distance_m = exclusion(open_space, receiver, level, propagation=air), np.geomspace(20e3, 700e3, 12)
    scenario = replace(
        scenario, candidate=replace(scenario.candidate, position=replace(scenario.mobile, may_stand=True))
    )
    names, percents = ("p452", "p528"), (1.0, 50.0)
    each_db = [
        traced(replace(scenario, env=replace(scenario.env, model=name)), percents, distance_m).loss_db(0.0)[0]
        for name in names
    ]
    found = traced(scenario, percents, distance_m)
    assert found.loss_db(0.0)[0] == pytest.approx(np.minimum(*each_db))
    assert [model_names()[code] for code in found.model] == [names[each] for each in np.argmin(each_db, axis=0)[0]]
    assert len(set(found.model)) == 2


@pytest.mark.parametrize(
    ("amsl_m", "names"), [(400, ["p452"]), (600, ["p452", "p528"]), (9800, ["p452", "p528"]), (10_100, ["p528"])]
)
def test_an_antenna_that_moves_may_be_over_the_dead_sea_or_everest(exclusion, hills, station, radar, amsl_m, names):
    pair = exclusion(hills, station, radar).pairs[0]
    mobile = replace(pair.moving.position, height_m=amsl_m, above_ground=False)
    assert [each.name for each in possible_models(pair.env, pair.fixed.position, mobile)] == names
