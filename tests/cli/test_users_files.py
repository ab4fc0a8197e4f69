"""No command deletes or overwrites a file that rfzones did not write, or changes who may read one."""

import json
import shutil
import stat

import numpy as np
import pytest
from PIL import Image

import rfzones
from rfzones.storage import save_arrays

KEY = "0123456789abcdef" * 2
TILE = "terrain/copernicus-glo-90/Copernicus_DSM_COG_30_N37_00_W123_00_DEM"
FOREIGN = (
    "paths/notes.txt",
    "paths/survey/run.npz",
    f"paths/{KEY[::-1]}.npz",
    f"paths/kept/{KEY}.npz",
    "tables/stations.csv",
    f"tables/mine-{KEY}.npz",
    "terrain/N37W123.hgt",
    "terrain/copernicus-glo-90/README.txt",
    f"terrain/archive/{TILE.rpartition('/')[2]}.tif",
)


def put(path, content="mine"):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(content)
    return path


def names(folder):
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def study(open_space, receiver, radar, away, saved):
    return saved(open_space("sites", receivers=[receiver], emitters=[radar | away(receiver, 5) | {"id": "E"}]))


@pytest.fixture
def cache(tmp_path, monkeypatch):
    """A cache in a folder that its user keeps files in too."""
    monkeypatch.setenv("RFZONES_CACHE", str(folder := tmp_path / "project"))
    for name in FOREIGN:
        put(folder / name, "mine" * 100)
    for name in (f"paths/{KEY}.npz", f"tables/p676-{KEY}.npz"):
        save_arrays(folder / name, {"values": np.arange(3)})
    for name in (f"{TILE}.tif", f"{TILE}.absent-{KEY[:8]}", f"paths/.{KEY}.npz.{KEY}.partial"):
        put(folder / name)
    return folder


def test_clearing_the_cache_removes_its_own_files_and_no_others(cache, command):
    assert command("cache", "--clear").code == 0
    assert names(cache) == {*FOREIGN, f"{TILE}.tif", f"{TILE}.absent-{KEY[:8]}"}
    assert command("cache", "--clear-terrain").code == 0
    assert names(cache) == set(FOREIGN)


def test_trimming_the_cache_removes_its_own_files_and_no_others(cache, study, monkeypatch):
    monkeypatch.setenv("RFZONES_CACHE_LIMIT_MB", "0")
    rfzones.run(study)
    assert {name for name in names(cache) if name.startswith("paths")} == set(FOREIGN[:4])


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("study.json", '{"buffer_km": 3}'),
        ("study.json", json.dumps({"accuracy": 0.9}, indent=2) + "\n"),
        ("study.json", json.dumps({"type": "FeatureCollection"}, indent=2) + "\n"),
        ("study.png", "a photograph"),
        ("study.png", None),
    ],
)
def test_track_overwrites_no_file_of_the_users(study, command, tmp_path, name, content):
    path = put(tmp_path / "kept" / name, content or "")
    if content is None:
        Image.new("RGB", (40, 30)).save(path, dpi=(150, 150))
    before = path.read_bytes()
    shown = command("run", study, "--track", "kept")
    assert shown.code == 2 and name in shown.err and "--track" in shown.err
    assert path.read_bytes() == before and names(path.parent) == {name}


def test_track_replaces_its_own_copies_after_the_result_is_gone(study, command, tmp_path):
    for _ in range(2):
        shutil.rmtree(tmp_path / "outputs", ignore_errors=True)
        assert command("run", study, "--track", "kept").code == 0
    assert (tmp_path / "kept/study.png").read_bytes() == (tmp_path / "outputs/study/map.png").read_bytes()


def test_gather_overwrites_only_its_own_files(study, command, tmp_path):
    command("run", study)
    for _ in range(2):
        assert command("gather", "outputs/study", "--out", "all").code == 0
    annotated = (tmp_path / "all/studies.csv").read_text().replace("\n", ",my_notes\n")
    other = json.dumps({"train": {"accuracy": 0.9}}, indent=2) + "\n"
    for path, content in (("all/studies.csv", annotated), ("a/studies.csv", "study,owner"), ("b/metrics.json", other)):
        put(tmp_path / path, content)
        shown = command("gather", "outputs/study", "--out", (tmp_path / path).parent)
        assert shown.code == 2 and path in shown.err and (tmp_path / path).read_text() == content


def test_explain_overwrites_only_its_own_picture(hills, receiver, radar, away, saved, command, tmp_path):
    receiver |= {"lat": 36.59, "lon": -84.25}
    study = saved(hills("sites", receivers=[receiver], emitters=[radar | away(receiver, 2) | {"id": "E"}]))
    assert [command("explain", study, "--plot", "profile.png").code for _ in range(2)] == [0, 0]
    photograph = put(tmp_path / "mast.png")
    assert command("explain", study, "--plot", photograph).code == 2 and photograph.read_text() == "mine"


def test_a_rerun_keeps_the_permissions_of_the_folder_and_of_what_is_in_it(study, tmp_path):
    result, out = rfzones.run(study), tmp_path / "out"
    out.mkdir(0o700)
    result.write(out)
    assert stat.S_IMODE(out.stat().st_mode) == 0o700
    modes = {".": 0o2770, "plots": 0o750, "report.html": 0o600, "links.csv": 0o664}
    for name, mode in modes.items():
        (out / name).chmod(mode)
    result.write(out)
    assert {name: stat.S_IMODE((out / name).stat().st_mode) for name in modes} == modes
