"""RS.1884-0's Tables 4 and 5, from its equations and the catalogue's figures. Pairs are (space, terrestrial)."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rfzones import catalog
from rfzones.criteria import rs1884
from rfzones.inputs.sites.families import FAMILIES

TABLE_4 = {  # data loss, then lock loss
    "rdf-radiosonde": [(-139.5, -139.4), (-135.3, -135.3)],
    "gps-radiosonde": [(-146.27, -146.1), (-137.28, -137.25)],
    "navaid-directional": [(-150.2, -150.0), (-142.0, -141.9)],
    "navaid-omni": [(-156.7, -155.8)],
    "dropsonde": [(-162.1, -161.9)],
    "rocketsonde": [(-122.2, -122.2), (-116.9, -116.9)],
}
TABLE_5 = {
    "rdf-radiosonde": (-164.0, -162.2),
    "gps-radiosonde": (-161.4, -159.6),
    "navaid-directional": (-164.9, -163.1),
    "navaid-omni": (-164.9, -163.1),
    "dropsonde": (-177.7, -175.9),
    "rocketsonde": (-144.4, -142.6),
}
PRINTED_DB = 0.1  # one unit of the tables' last digit: they round some values and cut others


def pairs(system, scope, field="level_dbw", **overrides):
    entry = catalog.lookup(f"rs1884/{system}")
    protection = FAMILIES[entry.family].protection(entry.values | overrides)
    space, terrestrial = (
        [getattr(level, field) for level in protection.levels(source)[scope]] for source in ("space", "terrestrial")
    )
    return list(zip(space, terrestrial, strict=True))


@pytest.mark.parametrize("system", TABLE_4)
def test_tables_4_and_5(system):
    assert pairs(system, "aggregate")[1:] == [pytest.approx(each, abs=PRINTED_DB) for each in TABLE_4[system]]
    assert pairs(system, "single-entry")[0] == pytest.approx(TABLE_5[system], abs=PRINTED_DB)
    assert pairs(system, "single-entry", criteria="published")[0] == TABLE_5[system]


def test_each_step_for_the_gps_radiosonde():
    """Annex 1's equations worked by hand."""
    assert pairs("gps-radiosonde", "aggregate")[:2] == [
        pytest.approx(each, abs=0.005) for each in ((-156.58, -154.82), (-146.27, -146.07))
    ]
    assert pairs("gps-radiosonde", "single-entry")[:2] == [
        pytest.approx(each, abs=0.005) for each in ((-161.35, -159.59), (-146.55, -146.47))
    ]
    assert pairs("gps-radiosonde", "single-entry", "time_percent")[1] == pytest.approx((0.0167, 0.025), abs=5e-5)


def test_table_6_as_printed_is_laxer_than_the_equations_by_3_4_db_for_the_omni():
    printed, derived = (
        pairs("navaid-omni", "single-entry", criteria="published")[1],
        pairs("navaid-omni", "single-entry")[1],
    )
    assert printed == (-155.3, -154.4)
    assert max(a - b for a, b in zip(printed, derived, strict=True)) == pytest.approx(3.4, abs=0.05)


@given(st.floats(1, 99), st.floats(1, 99), st.integers(1, 20), st.floats(0.05, 1))
def test_sharing_out_conserves_power_and_time(power, time, n, y):
    aggregate, shares = (
        (rs1884.Level("long-term", -152.6, 20), rs1884.Level("data loss", -145.7, 0.125)),
        rs1884.Shares(power, time, n, y),
    )
    space, ground = (rs1884.class_levels(aggregate, shares, source) for source in ("space", "terrestrial"))
    quiet, enhanced = rs1884.single_entry_levels(ground, shares)
    total_w = y * n * enhanced.level_w + (1 - y) * n * quiet.level_w + space[0].level_w
    assert total_w / aggregate[1].level_w == pytest.approx(1)
    assert n * enhanced.time_percent + space[1].time_percent == pytest.approx(0.125)
