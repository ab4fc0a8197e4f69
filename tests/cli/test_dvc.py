"""A study's DVC stage: it harms nothing, and it depends on all that the study reads."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import rasterio
import rasterio.shutil
import yaml
from affine import Affine


@pytest.fixture
def study(open_space, receiver, radar, away):
    return open_space("sites", receivers=[receiver], emitters=[radar | away(receiver, 5) | {"id": "E"}])


def stages():
    return yaml.safe_load(Path("dvc.yaml").read_text(encoding="utf-8"))["stages"]


@pytest.mark.parametrize(("first", "second"), [("north/zone", "south/zone"), ("a b", "a.b"), ("Zone", "north/zone")])
def test_another_studys_stage_is_not_replaced(study, saved, command, first, second):
    for folder in ("north", "south"):
        Path(folder).mkdir()
    assert command("check", saved(study, first), "--dvc").code == 0
    before = Path("dvc.yaml").read_bytes()
    shown = command("check", saved(study, second), "--dvc")
    assert shown.code == 2 and "Rename the file" in shown.err
    assert command("check", saved(study, first), "--dvc").code == 0
    assert Path("dvc.yaml").read_bytes() == before


def test_a_stage_of_the_users_own_is_not_replaced(study, saved, command):
    Path("dvc.yaml").write_text("stages: {study: {cmd: python prepare.py study.yaml}}")
    assert command("check", saved(study), "--dvc").code == 2
    assert stages() == {"study": {"cmd": "python prepare.py study.yaml"}}


def test_updating_a_stage_keeps_what_its_user_added(study, saved, command):
    Path("notes.txt").touch()
    edited = {"cmd": "rfzones run study.yaml --workers 1", "desc": "Mine", "deps": ["notes.txt", "gone.csv"]}
    Path("dvc.yaml").write_text(yaml.safe_dump({"stages": {"study": edited}}))
    Path("dvc.yaml").chmod(0o660)
    assert command("check", saved(study), "--dvc").code == 0
    assert stages()["study"] == edited | {"deps": ["notes.txt", "study.yaml"], "params": [{"study.yaml": None}]}
    assert Path("dvc.yaml").stat().st_mode & 0o777 == 0o660


@pytest.mark.parametrize("name", ["outputs/study/notes.txt", "outputs/tracked/study.json"])
def test_no_stage_is_written_whose_outputs_dvc_would_delete_from_under_the_user(study, saved, command, name):
    Path(name).parent.mkdir(parents=True)
    Path(name).write_text("mine")
    shown = command("check", saved(study), "--dvc")
    assert shown.code == 2 and "DVC would delete" in shown.err and not Path("dvc.yaml").exists()


def test_odd_file_names_reach_the_command_as_they_are(study, saved, command, tmp_path):
    """Real DVC and a real shell, with a stand-in for rfzones that notes its arguments."""
    names = ["a$(touch made)", "b`touch made`", "c${x}$HOME", "d'; touch made; '", 'e" "!*', "-f", "g (2) l'été"]
    unsafe = {"cmd": f'rfzones run "{names[0]}.yaml" --out outputs/a--touch-made- --track outputs/tracked'}
    Path("dvc.yaml").write_text(yaml.safe_dump({"stages": {"a--touch-made-": unsafe}}))  # as earlier releases wrote it
    for name in names * 2:
        assert command("check", saved(study, name), "--dvc").code == 0
    assert command("check", saved(study, "two\nlines"), "--dvc").code == 2
    Path(".dvc").mkdir()
    Path(".dvc/config").write_text("[core]\nno_scm = true\nanalytics = false\ncheck_update = false\n")
    Path("rfzones").write_text(
        '#!/bin/sh\nprintf "%s\\n" "${2#./}" >> seen\nmkdir -p "$4" "$6"\n'
        'for end in json png; do echo {} > "$6/${4#*/}.$end"; done\n'
    )
    Path("rfzones").chmod(0o755)
    path = os.pathsep.join((str(tmp_path), str(Path(sys.executable).parent), os.environ["PATH"]))
    subprocess.run(["dvc", "repro"], env=os.environ | {"PATH": path}, capture_output=True, check=True)
    assert sorted(Path("seen").read_text(encoding="utf-8").splitlines()) == sorted(f"{name}.yaml" for name in names)
    assert not Path("made").exists()


def test_a_run_under_dvc_warns_of_a_file_that_its_stage_does_not_depend_on(study, saved, command, monkeypatch):
    command("check", saved(study), "--dvc")
    Path("stations.csv").write_text("id,lat,lon,height_agl_m,type\nR,47.45,8.56,10,m2030/l2-air-fdma\n")
    path = saved(study | {"receivers": "stations.csv"})
    monkeypatch.setenv("DVC_STAGE", "study")
    assert "does not depend on stations.csv" in command("run", path).err
    command("check", path, "--dvc")
    assert "does not depend" not in command("run", path).err


def test_a_link_is_a_dependency_under_its_own_name(study, saved, command):
    Path("march.csv").write_text("id,lat,lon,height_agl_m,type\nR,47.45,8.56,10,m2030/l2-air-fdma\n")
    Path("current.csv").symlink_to("march.csv")
    command("check", saved(study | {"receivers": "current.csv"}), "--dvc")
    assert stages()["study"]["deps"] == ["study.yaml", "current.csv"]


def test_a_stage_depends_on_a_vrts_tiles_and_on_side_files(study, saved, command, tmp_path, monkeypatch):
    """The cache is the project's own folder here, which must not make its terrain count as downloaded."""
    monkeypatch.setenv("RFZONES_CACHE", str(tmp_path))
    for folder in ("terrain", "mosaics"):
        Path(folder).mkdir()
    profile = {"width": 30, "height": 30, "count": 1, "dtype": "int16", "crs": "EPSG:4326"}
    with rasterio.open("terrain/tile.tif", "w", transform=Affine(0.01, 0, 8.4, 0, -0.01, 47.6), **profile) as tile:
        tile.write(np.full((30, 30), 450, "int16"), 1)
    Path("terrain/tile.tif.aux.xml").write_text("<PAMDataset><Metadata><MDI key='a'>b</MDI></Metadata></PAMDataset>")
    rasterio.shutil.copy(tmp_path / "terrain/tile.tif", tmp_path / "mosaics/all.vrt", driver="VRT")
    tiles = {"terrain/tile.tif", "terrain/tile.tif.aux.xml"}
    for source, files in (
        ("terrain", set()),
        ("terrain/tile.tif", tiles),
        ("mosaics/all.vrt", tiles),
        ("mosaics", tiles),
    ):
        Path("dvc.yaml").unlink(missing_ok=True)
        assert command("check", saved(study | {"terrain": source}), "--dvc").code == 0
        assert set(stages()["study"]["deps"]) == {"study.yaml", source, *files}
