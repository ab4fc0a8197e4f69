"""Invented studies on terrain in the forms that agencies deliver. Each control names the right file, plainly."""

import shutil
import zipfile
from pathlib import Path

import pytest

import rfzones

CASES = Path(__file__).parent / "cases"


@pytest.mark.parametrize("case", ["dem-companion-read-as-terrain", "dem-xyz-zip", "vrt-drops-feet"])
def test_a_study_agrees_with_its_control(tmp_path, case):
    folder = shutil.copytree(CASES / case, tmp_path / case)
    for archive in folder.glob("tiles/*.zip"):
        with zipfile.ZipFile(archive) as packed:
            packed.extractall(folder)
    study, control = (rfzones.run(folder / f"{name}.yaml").summary for name in ("study", "control"))
    assert study["receivers"] == control["receivers"]
    assert not any("built-in terrain" in warning for warning in study["warnings"])


def test_a_doubt_reaches_the_summary(tmp_path, write_square, open_space, receiver, radar):
    path = write_square(tmp_path / "dem.tif", [[2000] * 50] * 50)
    sites = {
        "receivers": [receiver | {"lat": 38.02, "lon": -98.95}],
        "emitters": [radar | {"id": "E", "lat": 38.08, "lon": -98.95}],
    }
    warnings = rfzones.run(open_space("sites", terrain=str(path), **sites)).summary["warnings"]
    assert any("dem.tif averages 2,000 m" in warning for warning in warnings)
