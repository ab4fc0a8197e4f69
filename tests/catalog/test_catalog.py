"""The catalogue against the Recommendations' tables, typed in a second time."""

import pytest

from rfzones import catalog
from rfzones.inputs.fields import EmitterFields
from rfzones.inputs.sites.families import FAMILIES

M2030_TABLES = {  # N_LIM, PDC, R_I, I0/N0, limit, recovery
    "l5-air-cdma": (0, 0.6527, 0.9628, 1.0551, 0.1, 1),
    "l5-air-fdma": (1, 0.6527, 0.9628, 0.455, 0.1, 1),
    "l5-high-precision-cdma": (2, 0.0941, 0, 0.5012, 0.2, 1),
    "l5-high-precision-fdma": (2, 0.0941, 0, 0.5012, 0.2, 1),
    "l2-sbas-ground-reference": (1, 0.0793, 0, 0.3925, 0.2, 1),
    "l2-semi-codeless": (2, 0.0765, 0, 0.3983, 0.2, 1),
    "l2-air-fdma": (1, 0.1327, 0, 0.455, 0.1, 1),
    "l2-air-fdma-slow-recovery": (1, 0.1723, 0, 0.455, 0.1, 30),
}
M1903_TABLE_2 = {  # T; narrow-band and wide-band, each tracking then acquisition; saturation; survival; margin
    "sbas-cat1-type1": (513, -150.5, -156.5, -140.5, -146.5, -135, -10, 6),
    "sbas-cat1-type2": (400, -149, -155, -140, -146, -80, -1, 6),
    "gbas-cat23-type1": (513, -150.5, -156.5, -140.5, -146.5, -135, -10, 6),
    "gbas-cat23-type2": (400, -149, -155, -140, -146, -80, -1, 6),
    "sbas-ground-reference": (513, -160, -157.4, -146, -147.4, -135, -10, 6),
    "air-precision-approach": (400, -149, -155, -140, -146, -80, -1, 6),
    "assisted": (513, -156.9, -156.9, -146.9, -146.9, None, None, None),
    "general-purpose-1": (645, -152, -158, -136, -142, -70, -20, None),
    "general-purpose-2": (330, -150, -156, -140, -146, -70, -20, None),
    "indoor": (645, -184, -190, -142, -148, -100, -17, None),
    "high-precision": (513, -157.4, -157.4, -147.4, -147.4, -120, -20, None),
}


def read_in_the_text(type_id, names):
    figures = catalog.lookup(type_id).figures
    assert {figures[name].mark for name in names if name in figures} == {"text"}
    return tuple(figures[name].value if name in figures else None for name in names)


@pytest.mark.parametrize("name", M2030_TABLES)
def test_m2030_tables_1_and_2(name):
    names = ("n_lim", "baseline_pdc", "baseline_r", "baseline_i0_n0", "allowed_degradation_db", "recovery_us")
    assert read_in_the_text(f"m2030/{name}", names) == M2030_TABLES[name]
    assert catalog.lookup(f"m2030/{name}").figures["saturation_dbw"].mark != "text"


@pytest.mark.parametrize("name", M1903_TABLE_2)
def test_m1903_table_2(name):
    levels = [
        f"{mode}_{band}" for band in ("narrowband_dbw", "wideband_dbw_mhz") for mode in ("tracking", "acquisition")
    ]
    names = ("noise_temperature_k", *levels, "saturation_dbw", "survival_dbw", "safety_margin_db")
    variants = [
        each for each in catalog.entries() if each in (f"m1903/{name}{suffix}" for suffix in ("", "-fdma", "-g1"))
    ]
    assert len(variants) == {"air-precision-approach": 2, "general-purpose-1": 3, "indoor": 3, "high-precision": 3}.get(
        name, 1
    )
    for variant in variants:
        assert read_in_the_text(variant, names) == M1903_TABLE_2[name]


def test_every_figure_has_a_mark_and_a_source_and_every_type_is_usable():
    for entry in catalog.entries().values():
        assert all(each.mark in ("text", "second-hand", "assumed") and each.source for each in entry.figures.values())
        family = FAMILIES.get(entry.family)
        if entry.family in ("generic", "mask", "filter") or "types" in entry.figures:  # it has no criteria of its own
            continue
        if entry.family == "sar":  # each is run in tests/analyses/test_radars_in_orbit.py
            continue
        assert family.protection(entry.values).criteria() if family else EmitterFields(**entry.values)
