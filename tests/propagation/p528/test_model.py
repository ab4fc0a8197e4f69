import runpy
from pathlib import Path

import numpy as np
import pytest

from rfzones.engine.paths.aeronautical import reference_atmosphere
from rfzones.propagation import p528

VALIDATION = Path(__file__).parents[3] / "benchmarks" / "validate_p528.py"


def loss_db(distance_km, a_m=10, b_m=12_192, frequency_mhz=1176.45, percents=(1,), vertical=True):
    air = reference_atmosphere(frequency_mhz)
    return p528.loss_db(distance_km, a_m, b_m, frequency_mhz, percents, vertical, air)


def seeded_links(count):
    random = np.random.default_rng(5)
    heights_m = np.exp(random.uniform(*np.log(p528.HEIGHT_RANGE_M), (count, 2)))
    corners = [(a, b, f) for a in p528.HEIGHT_RANGE_M for b in p528.HEIGHT_RANGE_M for f in (100, 30_000)]
    return [*np.column_stack([heights_m, np.exp(random.uniform(*np.log([100, 10_000]), count))]), *corners]


@pytest.mark.parametrize("frequency_mhz", [300, 600, 1200, 2400])
@pytest.mark.parametrize("percent", [1, 5, 10, 50, 95])
def test_every_value_of_itus_tables(reference_data, frequency_mhz, percent):
    table = reference_data / "p528-5" / f"{frequency_mhz}mhz-p{percent:02}.csv"
    errors_db = runpy.run_path(str(VALIDATION))["errors_db"](table)
    assert errors_db.size > 18_000
    assert np.abs(errors_db).max() <= 0.1


@pytest.mark.parametrize(
    ("distance_km", "low_m", "high_m", "frequency_mhz", "vertical", "percent", "expected_db"),
    [  # from NTIA's reference software, with the slip in its Nakagami-Rice interpolation corrected
        (37, 10, 12_192, 1176.45, True, 1, 124.85),
        (305, 10, 12_192, 1176.45, True, 3, 136.73),
        (440, 10, 12_192, 1176.45, True, 20, 147.02),
        (475, 10, 12_192, 1176.45, True, 50, 175.62),
        (700, 10, 12_192, 1176.45, True, 90, 220.34),
        (150, 4, 3500, 403, True, 1, 122.35),
        (300, 4, 3500, 403, True, 7.5, 163.37),
        (420, 2500, 7000, 1680, False, 99, 173.03),
        (90, 1.5, 800, 100, True, 70, 138.87),
        (1800, 25, 5000, 5100, False, 35, 329.92),
        (250, 100, 9000, 22_235, True, 50, 184.96),
    ],
)
def test_between_the_tables(distance_km, low_m, high_m, frequency_mhz, vertical, percent, expected_db):
    found_db = loss_db([distance_km], low_m, high_m, frequency_mhz, [percent], vertical)
    assert found_db.item() == pytest.approx(expected_db, abs=0.03)


def test_the_median_overhead_is_free_space():
    free_space_db = 20 * np.log10(4 * np.pi * np.array([1000, 1]) * 1e9 / 299_792_458)
    found_db = [loss_db([0], 10, high_m, 1000, [50]).item() for high_m in (1010, 10)]
    assert found_db == pytest.approx(free_space_db, abs=0.02)


def test_loss_is_finite_reciprocal_and_grows_with_the_percentage():
    distances_km = np.append(0, np.geomspace(1e-6, 20_000, 300))
    for index, (a_m, b_m, frequency_mhz) in enumerate(seeded_links(150)):
        radio = (frequency_mhz, (10, 33, 50, 80, 99), index % 2)
        found_db = loss_db(distances_km, a_m, b_m, *radio)
        assert np.isfinite(found_db).all()
        assert (np.diff(found_db, axis=0) >= 0).all()
        np.testing.assert_array_equal(found_db, loss_db(distances_km, b_m, a_m, *radio))


def test_past_its_range_loss_rises_and_more_slowly_than_before():
    for a_m, b_m, frequency_mhz in seeded_links(50):
        before_db, after_db = np.diff(loss_db([1700, 1800, 1900], a_m, b_m, frequency_mhz, (1, 50, 99))).T
        assert (after_db > 0).all()
        assert (after_db < before_db).all()


@pytest.mark.parametrize(
    "outside",
    [{"a_m": 1.4}, {"b_m": 20_001}, {"a_m": np.nan}, {"frequency_mhz": 99}, {"frequency_mhz": 30_001}],
)
def test_a_link_outside_the_model_is_unknown(outside):
    assert np.isnan(loss_db([10, 100], **outside)).all()


def test_only_the_percentages_and_distances_outside_the_model_are_unknown():
    known = np.isfinite(loss_db([-1, 10, np.nan], percents=(0.5, 1, 99.5)))
    assert np.argwhere(known).tolist() == [[1, 1]]


def test_horizons_match_the_reference_software():
    expected_km = [0, 4.953, 16.309, 134.480, 408.420, 565.617]
    assert p528.horizon_km([-5, 1.5, 15, 1000, 10_000, 20_000]) == pytest.approx(expected_km, abs=0.015)
