"""The map table is checked against the model that it tabulates."""

import runpy
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

from rfzones.engine.paths.aeronautical import reference_atmosphere
from rfzones.propagation import p528

VALIDATION = runpy.run_path(str(Path(__file__).parents[3] / "benchmarks" / "validate_p528.py"))


def radio(percents=(1, 50), frequency_mhz=1100):
    return frequency_mhz, percents, True, reference_atmosphere(frequency_mhz)


@pytest.mark.parametrize("case", VALIDATION["MAP_CASES"])
def test_the_table_follows_the_model(case):
    errors_db = np.abs(VALIDATION["map_errors_db"](VALIDATION["MAP_CASES"][case], paths=60))
    assert np.percentile(errors_db, 99) < 0.05
    assert errors_db.max() < 1  # the model's own jump where troposcatter takes over


@pytest.mark.parametrize("fixed_m", [1.5, 900, 20_000])
@pytest.mark.parametrize("other_m", [1.5, 900, 20_000])
def test_the_ends_of_the_ranges(fixed_m, other_m):
    distances_km = [0, 0.01, 1800, 5000]
    expected_db = p528.loss_db(distances_km, fixed_m, other_m, *radio())
    assert p528.LossTable(fixed_m, *radio()).loss_db(distances_km, other_m) == pytest.approx(expected_db, abs=0.05)


def test_a_cell_does_not_depend_on_other_cells_or_threads():
    random = np.random.default_rng(1)
    distances_km, heights_m = random.uniform(0, 900, 600), random.uniform(3000, 9000, 600)
    together_db = p528.LossTable(5000, *radio()).loss_db(distances_km, heights_m)
    shared = p528.LossTable(5000, *radio())
    with ThreadPoolExecutor(4) as pool:
        singly_db = np.hstack(list(pool.map(shared.loss_db, distances_km, heights_m)))
    np.testing.assert_array_equal(singly_db, together_db)
    fresh_db = p528.LossTable(5000, *radio()).loss_db(distances_km, heights_m[7])
    np.testing.assert_array_equal(fresh_db[:, 7], together_db[:, 7])


@pytest.mark.parametrize(
    ("fixed_m", "heights_m"), [(10, (12_192, 16_192)), (10, (12_192, 12_192)), (3000, (1.5, 4000))]
)
def test_least_loss_is_a_bound_and_a_close_one(fixed_m, heights_m):
    table = p528.LossTable(fixed_m, *radio())
    distances_km = np.arange(0, 2000, 0.5)
    losses_db = table.loss_db(distances_km[:, None], np.linspace(*heights_m, 97)).min(axis=2)
    onward_db = np.minimum.accumulate(losses_db[:, ::-1], axis=1)[:, ::-1]
    bounds_db = np.array([table.least_loss_db(distance, heights_m) for distance in distances_km[::20]]).T
    slack_db = onward_db[:, ::20] - bounds_db
    assert slack_db.min() >= 0
    assert slack_db[:, distances_km[::20] > 700].max() < 3


def test_what_the_model_does_not_cover_is_unknown_and_never_skipped():
    table = p528.LossTable(10, *radio((0.1, 1)))
    found_db = table.loss_db([5, 5, 5, 5, np.nan, -1], [1.4, 19_000, 20_001, np.nan, 19_000, 19_000])
    assert np.argwhere(np.isfinite(found_db)).tolist() == [[1, 1]]
    assert np.isneginf(table.least_loss_db(900, (19_000, 19_500))).tolist() == [True, False]
    assert np.isneginf(table.least_loss_db(900, (19_000, 21_000))).all()
    for uncovered in (p528.LossTable(1, *radio()), p528.LossTable(10, *radio(frequency_mhz=50))):
        assert np.isnan(uncovered.loss_db([5], 1000)).all()
        assert np.isneginf(uncovered.least_loss_db(900, (1000, 1000))).all()


def test_no_cells():
    table = p528.LossTable(10, *radio())
    assert table.loss_db(np.empty(0), np.empty(0)).shape == table.loss_db(np.empty(0), 1000).shape == (2, 0)
