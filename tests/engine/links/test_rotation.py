"""A dish's main lobe is a parabola in decibels, so the sector that exceeds has a closed form."""

import math

import pytest

from rfzones.engine.links.aggregate import assess
from rfzones.engine.links.rotation import turns
from rfzones.engine.sites import EmitterSet
from rfzones.inputs.study.loading import load_study

DISH = {"antenna": "f699", "gain_dbi": 27.7, "rotation_rpm": 5}  # 10 wavelengths: 0.25 φ² dB off its peak


@pytest.fixture
def turned(open_space, receiver, away):
    """Each emitter is 10 km south of the receiver, and delivers a multiple of its limit of −146.9 dBW."""

    def of(*emitters):
        at_limit_dbw = -146.9 + 20 * math.log10(4 * math.pi * 1e4 * 1575.42 / 299.792458)
        common = {"frequency_mhz": 1575.42, "bandwidth_mhz": 1, "height_agl_m": 10} | away(receiver, 10, 180)
        listed = [
            common | antenna | {"id": f"E{number}", "eirp_dbw": at_limit_dbw + 10 * math.log10(multiple)}
            for number, (antenna, multiple) in enumerate(emitters)
        ]
        study = load_study(open_space("sites", receivers=[receiver | {"type": "m1903/assisted"}], emitters=listed))
        emitter_set = EmitterSet(study.emitters)
        return turns(assess(study.env, emitter_set, study.receivers[0]), emitter_set, range(len(listed)))

    return of


@pytest.mark.parametrize(("other", "over_db", "alone"), [(1e-9, 3.01, False), (0.75, 9.03, False), (1.5, 3.01, True)])
def test_the_sector_across_north_that_exceeds_beside_another_emitter(turned, other, over_db, alone):
    (turn,), half_deg = turned(({}, other), (DISH, 2)), math.sqrt(over_db / 0.25)
    assert (turn.emitter, turn.alone, turn.share_percent) == (1, alone, pytest.approx(half_deg / 1.8, abs=0.015))
    assert 0 <= 360 - half_deg - turn.blank_from_deg <= 0.0501 and 0 <= turn.blank_to_deg - half_deg <= 0.0501


@pytest.mark.parametrize(
    ("multiple", "other", "expected"),
    [(0.5, 0.1, (0, None, None, False)), (0.5, 2, (0, None, None, True)), (1e5, 0.1, (100, 0, 360, False))],
)
def test_none_of_a_turn_or_all_of_it(turned, multiple, other, expected):
    (turn,) = turned((DISH, multiple), ({}, other))
    assert (turn.share_percent, turn.blank_from_deg, turn.blank_to_deg, turn.alone) == expected
