"""ITU-R's validation examples for P.452-18: 17 profiles, 595 cases, with their intermediate values."""

import csv

import numpy as np
import pytest
from pyproj import Geod

from rfzones.engine.paths.atmosphere import gas_db_km
from rfzones.propagation import p452

SPHERE = Geod(a=6_371_000, b=6_371_000)
GEOMETRY_COLUMNS = {
    "ae": "radius_km", "dtot": "distance_km", "hts": "near_amsl_m", "hrs": "far_amsl_m",
    "theta_t": "near_horizon_mrad", "theta_r": "far_horizon_mrad", "hm": "roughness_m",
    "hte": "near_duct_m", "hre": "far_duct_m", "hstd": "near_smooth_m", "hsrd": "far_smooth_m",
    "dlt": "near_horizon_km", "dlr": "far_horizon_km", "dtm": "land_km", "dlm": "inland_km",
    "omega": "sea_fraction",
}  # fmt: skip
LOSS_COLUMNS = {
    "Lbfsg": "free_space_db", "Lb0p": "line_of_sight_db", "Lb0b": "line_of_sight_beta_db",
    "Ldsph": "spherical_db", "Ld50": "diffraction_median_db", "Ldp": "diffraction_db",
    "Lba": "ducting_db", "b0": "beta0_percent",
}  # fmt: skip


def cases(folder):
    for results in sorted((folder / "results").glob("*.csv")):
        profile_file = folder / "profiles" / results.name.replace("result", "profile")
        profile = np.loadtxt(profile_file, delimiter=",", skiprows=1, usecols=(0, 1, 2, 4)).T
        with results.open() as file:
            for row in csv.DictReader(file):
                row = {key.split()[0]: value.strip() for key, value in row.items()}
                yield profile, {k: v if k in ("profile", "path") else float(v) for k, v in row.items()}


def computed(profile, case, indexed):
    distance_km, height_m, clutter_m, zone = profile
    bearing = SPHERE.inv(case["phit_e"], case["phit_n"], case["phir_e"], case["phir_n"])[0]
    latitude = SPHERE.fwd(case["phit_e"], case["phit_n"], bearing, distance_km[-1] * 500)[1]
    shares = range(3, len(distance_km) - 8, 5) if indexed else ()
    path = p452.profile_geometry(
        distance_km,
        height_m,
        clutter_m,
        zone,
        (case["htg"], case["hrg"]),
        latitude,
        case["DN"],
        case["N0"],
        shares,
    )
    path["near_coast_km"], path["far_coast_km"] = case["dct"], case["dcr"]
    gas = gas_db_km(case["f"] * 1000, case["press"], case["temp"])[None]
    losses = p452.losses_db(path, case["f"] * 1000, gas, case["p"], case["pol"] == 2, detailed=True)
    terms = dict(zip(p452.TERMS, losses.ravel(), strict=True))
    values = {column: path[field][0] for column, field in GEOMETRY_COLUMNS.items()}
    values |= {column: terms[term] for column, term in LOSS_COLUMNS.items()}
    values["theta"] = 1000 * values["dtot"] / values["ae"] + values["theta_t"] + values["theta_r"]
    values["Lbs"] = p452.total_db(np.inf, terms["scatter_db"], case["Gt"] + case["Gr"])
    values["Lb"] = p452.total_db(terms["modified_db"], terms["scatter_db"], case["Gt"] + case["Gr"])
    return values, path["near_slope"][0] > 0


@pytest.mark.parametrize("indexed", [False, True], ids=["plain", "through the sweep's index"])
def test_all_595_cases_and_their_intermediates(reference_data, indexed):
    count, worst_db = 0, 0
    for profile, case in cases(reference_data / "p452-18"):
        values, trans_horizon = computed(profile, case, indexed)
        assert values == pytest.approx({key: case[key] for key in values}, abs=1e-3), case["profile"]
        assert trans_horizon == (case["path"] == "Trans-Horizon")
        count, worst_db = count + 1, max(worst_db, abs(values["Lb"] - case["Lb"]))
    print(f"largest difference in Lb: {worst_db:.1e} dB")
    assert count == 595


@pytest.mark.parametrize(("constant", "column"), [(2, "Lbfsg"), (3, "Lba"), (4, "Lbs")])
def test_a_formula_that_is_wrong_by_0_002_db_is_caught(reference_data, monkeypatch, constant, column):
    right = p452.band_constants
    monkeypatch.setattr(p452, "band_constants", lambda *given: right(*given) + 0.002 * np.eye(10)[constant])
    profile, case = next(cases(reference_data / "p452-18"))
    assert computed(profile, case, indexed=False)[0][column] != pytest.approx(case[column], abs=1e-3)
