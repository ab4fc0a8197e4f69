import io

import numpy as np
import pandas as pd
import pytest
import rasterio

import rfzones
from rfzones.geo.geodesy import forward, inverse


def losses(command, tmp_path, *rows):
    pd.DataFrame(rows).to_csv(tmp_path / "cases.csv", index=False)
    shown = command("loss", "cases.csv")
    return pd.read_csv(io.StringIO(shown.out), dtype={"note": str}) if shown.code == 0 else shown


def test_rows_come_back_with_their_loss(command, tmp_path):
    """Free space by its closed form; P.528 from ITU's table for 1200 MHz, 1 %, 15 m and 1000 m at 3 km."""
    found = losses(
        command,
        tmp_path,
        {"note": "007", "model": "free-space", "frequency_mhz": 1000, "distance_km": 1},
        {
            "note": "b",
            "model": "P.528",
            "frequency_mhz": 1200,
            "time_percent": 1,
            "tx_height_m": 15,
            "rx_height_m": 1000,
            "polarization": "Horizontal",
            "distance_km": 3,
        },
    )
    assert list(found.note) == ["007", "b"]
    assert (found.loss_db[0], found.loss_db[1]) == (pytest.approx(92.4478, abs=1e-4), pytest.approx(97.5, abs=0.1))


def test_an_itu_validation_profile_through_the_command(command, tmp_path, reference_data):
    profile = pd.read_csv(reference_data / "p452-18/profiles/test_profile_mixed_109km.csv").iloc[:, [0, 1, 2, 4]]
    profile.columns = ["distance_km", "height_m", "clutter_m", "zone"]
    profile.assign(zone=profile.zone.map({1: "coastal", 2: "inland", 3: "sea"})).to_csv(
        tmp_path / "profile.csv", index=False
    )
    case = {
        "model": "p452", "frequency_mhz": 200, "time_percent": 0.1, "tx_height_m": 10, "rx_height_m": 10,
        "polarization": "horizontal", "profile": "profile.csv", "latitude": 51.8 - np.degrees(54.5 / 6371),
        "delta_n": 42.504613, "n0": 326.558638,
        "tx_gain_dbi": 20, "rx_gain_dbi": 5, "tx_coast_km": 34, "rx_coast_km": 8,
    }  # fmt: skip
    assert losses(command, tmp_path, case).loss_db[0] == pytest.approx(137.34905083, abs=1e-3)


def test_every_bad_row_is_reported(command, tmp_path):
    good = {"model": "p528", "frequency_mhz": 1200, "tx_height_m": 15, "rx_height_m": 1000, "distance_km": 3}
    shown = losses(
        command, tmp_path, good | {"frequency_mhz": 50}, good, good | {"model": "p452"}, good | {"rx_height_m": 30_000}
    )
    assert shown.code == 2 and not shown.out
    assert all(
        each in shown.err
        for each in ("row 2: frequency_mhz is 50", "row 4: p452 needs latitude", "row 5: rx_height_m is 30000")
    )


def test_a_mixed_land_and_sea_path_from_the_terrain_file_onward(command, tmp_path, radar, receiver):
    """Across Monterey Bay on a made-up terrain file, against the profile that the file was made from."""
    lat = np.linspace(37.1, 36.5, 721)
    height_m = np.maximum(np.maximum(lat - 36.97, 36.62 - lat) * 3000 + 1, 0) * ((lat > 36.97) | (lat < 36.62))
    transform = rasterio.Affine(1 / 1200, 0, -122, 0, -1 / 1200, 37.1 + 1 / 2400)
    with rasterio.open(tmp_path / "bay.tif", "w", "GTiff", 200, 721, 1, "EPSG:4326", transform, "float32") as file:
        file.write(np.tile(height_m[:, None], 200).astype("float32"), 1)
    north, south = {"lat": 36.975, "lon": -121.92}, {"lat": 36.615, "lon": -121.92}
    air = {"time_percent": 0.1, "delta_n": 45, "n0": 325, "profile_step_m": 30}
    study = {
        "analysis": "sites",
        "terrain": str(tmp_path / "bay.tif"),
        "propagation": air,
        "receivers": [receiver | north],
        "emitters": [radar | south | {"id": "E"}],
    }
    along_m = np.linspace(0, inverse(*south.values(), *north.values())[0][0], 1333)
    ground_m = np.interp(forward(*south.values(), 0, along_m)[0], lat[::-1], height_m[::-1])
    case = {
        "model": "p452",
        "frequency_mhz": 1227.6,
        "tx_height_m": 10,
        "rx_height_m": 10,
        "latitude": 36.795,
        "profile": "profile.csv",
    } | air
    by_zone = {}
    for water in ("sea", "inland"):
        profile = {
            "distance_km": along_m / 1000,
            "height_m": ground_m,
            "zone": np.where(ground_m > 0.5, "coastal", water),
        }
        pd.DataFrame(profile).to_csv(tmp_path / "profile.csv", index=False)
        by_zone[water] = losses(command, tmp_path, case).loss_db[0]
    assert by_zone["inland"] - by_zone["sea"] > 2
    assert rfzones.run(study).tables["links"].loss_db[0] == pytest.approx(by_zone["sea"], abs=0.1)


PATH = {"model": "p452", "frequency_mhz": 1227.6, "tx_height_m": 30, "rx_height_m": 10, "distance_km": 150}
PATH |= {"latitude": 37.5, "delta_n": 45, "n0": 325}


@pytest.mark.parametrize(
    ("header", "cell", "meant"),
    [
        ("time_pct", 50, "time_percent"),
        ("p (%)", 50, "time_percent"),
        ("Zeitanteil", "50 %", "time_percent"),
        ("tiem_precent", 50, "time_percent"),
        ("profile_file", "hill", "profile"),
        ("Schnitt", "hill.csv", "profile"),
        ("plane", "H", "polarization"),
        ("TxAntGain", 30, "tx_gain_dbi"),
        ("temp_k", 280, "temperature_c"),
    ],
)
def test_a_misnamed_column_does_not_fall_back_on_a_default(command, tmp_path, header, cell, meant):
    shown = losses(command, tmp_path, PATH | {header: cell})
    assert shown.code == 2
    assert f'column "{header}" is not read. Did you mean "{meant}"?' in shown.err


def test_other_columns_pass_through_beside_the_ones_they_resemble(command, tmp_path):
    extra = {"time_percent": 50, "sea_pct": 0, "id": "A", "operator": "B", "measured_db": 190}
    assert list(losses(command, tmp_path, PATH | extra)) == [*PATH, *extra, "loss_db"]


@pytest.mark.parametrize(("header", "cell"), [("surface", "sea"), ("ground_cover_m", 20)])
def test_a_misnamed_column_of_a_profile(command, tmp_path, header, cell):
    (tmp_path / "p.csv").write_text(f"distance_km,height_m,{header}\n0,0,{cell}\n5,0,{cell}\n")
    assert f'column "{header}" is not read' in losses(command, tmp_path, PATH | {"profile": "p.csv"}).err
