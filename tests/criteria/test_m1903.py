"""M.1903-1's Table 1, and the curves that stand in where it is silent."""

import math

import pytest

from rfzones.criteria.m1903 import Thresholds, caveat, threshold_dbw

COLUMN_1, COLUMN_2 = Thresholds("tracking", -150.5, -140.5), Thresholds("tracking", -149, -140)
COLUMN_5, COLUMN_10 = Thresholds("tracking", -160, -146), Thresholds("tracking", -184, -142)


@pytest.mark.parametrize(
    ("bandwidth_mhz", "relative_db"),
    [
        (1e-6, -10),
        (0.0007, -10),
        (math.sqrt(0.0007 * 0.01), -6.5),
        (0.01, -3),
        (0.1, 0),
        (1, 0),
        (20, 13),
        (30, 19.4),
        (40, 21),
        (100, 21),
    ],
)
def test_table_1(bandwidth_mhz, relative_db):
    assert threshold_dbw(bandwidth_mhz, COLUMN_1, "l1-ca") == pytest.approx(-140.5 + relative_db)
    assert caveat(bandwidth_mhz, COLUMN_1, "l1-ca") is None


def test_the_curve_is_stretched_and_flagged_where_the_thresholds_are_not_10_db_apart():
    assert [threshold_dbw(mhz, COLUMN_10, "l1-ca") for mhz in (0.0007, 0.01, 1)] == pytest.approx(
        [-184, -142 - 0.3 * 42, -142]
    )
    assert "stretched" in caveat(0.01, COLUMN_10, "l1-ca")


def test_where_the_text_gives_nothing_the_narrow_band_threshold_holds_and_is_flagged():
    assert [threshold_dbw(mhz, COLUMN_5, "step") for mhz in (0.0007, 0.999, 1, 10)] == pytest.approx(
        [-160, -160, -146, -136]
    )
    assert "no threshold" in caveat(0.1, COLUMN_5, "step")


def test_the_fdma_corners():
    found = [threshold_dbw(mhz, COLUMN_2, "fdma") for mhz in (0.001, 0.01, 0.499, 0.5, 10)]
    assert found == pytest.approx([-149, -143, -143, -143, -130], abs=0.011)
