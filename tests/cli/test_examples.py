"""The examples, their DVC stages, and a wheel installed outside the checkout."""

import filecmp
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from rfzones import analyses
from rfzones.cli.dvc import stage_of
from rfzones.cli.examples import example_titles

ROOT = Path(__file__).parents[2]
RELEASE = Path(__file__).parent / "release"
RELEASED = json.loads((RELEASE / "fields.json").read_text(encoding="utf-8"))  # what each example gave then
PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
OFFLINE = ["--no-deps", "--no-index", "--no-build-isolation"]


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """Runs the command of a wheel built from the checkout."""
    folder = tmp_path_factory.mktemp("wheel")
    subprocess.run([*PIP, "wheel", *OFFLINE, "--wheel-dir", folder, ROOT], check=True)
    subprocess.run([*PIP, "install", *OFFLINE, "--target", folder / "site", *folder.glob("*.whl")], check=True)

    def run(*arguments, cwd):
        environment = os.environ | {"PYTHONPATH": str(folder / "site")}
        done = subprocess.run([sys.executable, *arguments], cwd=cwd, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    assert str(folder) in run("-c", "import rfzones; print(rfzones.__file__)", cwd=folder)
    return run


def test_the_wheel_has_every_file_of_the_package_and_runs_an_example(installed, tmp_path):
    def files(folder):
        return {each.relative_to(folder) for each in folder.rglob("*.*") if "__pycache__" not in each.parts}

    package = Path(installed("-c", "import rfzones; print(rfzones.__file__)", cwd=tmp_path).strip()).parent
    assert files(package) >= files(ROOT / "pipeline/rfzones")
    copy = "from rfzones.cli.examples import *; [copy_example(name, Path('mine')) for name in example_titles()]"
    installed("-c", copy, cwd=tmp_path)
    assert {each.stem for each in (tmp_path / "mine").glob("*.yaml")} == set(example_titles())
    installed("-m", "rfzones", "run", "mine/weather-satellite.yaml", cwd=tmp_path)
    assert (tmp_path / "outputs/weather-satellite/report.html").is_file()


def is_as_released(name):
    """Whether an example and its tables are still those of the first release."""
    text = (RELEASE / "configs" / f"{name}.yaml").read_text(encoding="utf-8")
    files = [f"configs/{name}.yaml", *re.findall(r"data/[\w.-]*\w", text)]
    return name in example_titles() and all(
        (ROOT / each).is_file() and filecmp.cmp(ROOT / each, RELEASE / each, shallow=False) for each in files
    )


@pytest.mark.parametrize(
    ("name", "released"),
    [(name, False) for name in example_titles()] + [(name, True) for name in RELEASED if not is_as_released(name)],
)
def test_each_example_runs_as_do_those_of_the_first_release(command, name, released, tmp_path):
    if not released:
        assert command("example", name, "mine").code == 0
    assert command("run", (RELEASE / "configs" if released else Path("mine")) / f"{name}.yaml").code == 0
    folder = tmp_path / "outputs" / name
    summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
    assert {"report.html", "map.png"} <= set(summary["files"]) and summary["metrics"]
    assert all(zone["area_km2"] > 0 and not zone["truncated"] for zone in summary["zones"])
    if name in RELEASED and (released or is_as_released(name)):
        then = RELEASED[name]
        assert summary["verdict"] == then["verdict"]
        assert set(then["summary"]) <= set(summary) and set(then["metrics"]) <= set(summary["metrics"])
        for table, columns in then["tables"].items():
            header = (folder / f"{table}.csv").read_text(encoding="utf-8").partition("\n")[0]
            assert set(columns) <= set(header.split(",")), table


def test_an_edited_example_is_not_overwritten(command, tmp_path):
    assert command("example", "ridges", "mine").code == command("example", "ridges", "mine").code == 0
    (tmp_path / "mine/ridges.yaml").write_text("mine")
    assert command("example", "ridges", "mine").code == 2 and (tmp_path / "mine/ridges.yaml").read_text() == "mine"
    assert 'Did you mean "ridges"' in command("example", "ridge", "mine").err


def test_dvc_yaml_has_the_true_stage_of_every_example_and_gathers_them():
    stages = yaml.safe_load((ROOT / "dvc.yaml").read_text(encoding="utf-8"))["stages"]
    gathered = stages.pop("overview")
    studies = (analyses.prepare(ROOT / "configs" / f"{name}.yaml").study for name in example_titles())
    assert stages == dict(stage_of(study, ROOT) for study in studies)
    assert all(
        f"outputs/{name}" in gathered["cmd"].split() and f"outputs/{name}" in gathered["deps"] for name in stages
    )


def test_editing_one_study_reruns_only_its_stage_and_the_gathering_one(
    command, saved, open_space, receiver, radar, tmp_path
):
    study = open_space("exclusion", receivers=[receiver], candidate=radar, grid={"radius_km": 15, "resolution_m": 500})
    gather = {
        "cmd": "rfzones gather outputs/a outputs/b",
        "deps": ["outputs/a", "outputs/b"],
        "outs": ["outputs/overview"],
    }
    (tmp_path / "dvc.yaml").write_text("# kept\n" + yaml.safe_dump({"stages": {"overview": gather}}))
    for name in "ab":
        assert command("check", saved(study, name), "--dvc").code == 0
    assert (tmp_path / "dvc.yaml").read_text().startswith("# kept")
    (tmp_path / ".dvc").mkdir()
    (tmp_path / ".dvc/config").write_text("[core]\nno_scm = true\nanalytics = false\ncheck_update = false\n")
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}

    def reproduced():
        printed = subprocess.run(["dvc", "repro"], env=environment, capture_output=True, text=True, check=True).stdout
        return sorted(line.split("'")[1] for line in printed.splitlines() if line.startswith("Running stage"))

    assert reproduced() == ["a", "b", "overview"]
    assert reproduced() == []
    saved(study | {"candidate": radar | {"eirp_dbw": -26}}, "b")
    assert reproduced() == ["b", "overview"]
    metrics = json.loads((tmp_path / "outputs/overview/metrics.json").read_text())
    assert metrics["b"]["buffer_km"] == pytest.approx(metrics["a"]["buffer_km"] / 2, abs=0.5)
