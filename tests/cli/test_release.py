"""What the first release wrote still serves. `release/` holds some of its output, and its examples, unchanged."""

import json
import shutil
from pathlib import Path

RELEASE = Path(__file__).parent / "release"


def test_its_result_is_gathered_and_its_files_are_replaced(command, tmp_path):
    shutil.copytree(RELEASE / "result", tmp_path / "separation")
    shutil.copytree(RELEASE / "overview", tmp_path / "overview")
    (tmp_path / "tracked").mkdir()
    for name, copy in (("metrics.json", "separation.json"), ("map.png", "separation.png")):  # as --track made them
        shutil.copyfile(RELEASE / "result" / name, tmp_path / "tracked" / copy)
    assert command("gather", "separation", "--out", "overview").code == 0
    stored = json.loads((RELEASE / "result/metrics.json").read_text())
    assert json.loads((tmp_path / "overview/metrics.json").read_text()) == {"separation": stored}
    assert command("run", RELEASE / "configs/radar-sites.yaml", "--out", "separation", "--track", "tracked").code == 0
    assert "least_margin_db" in json.loads((tmp_path / "tracked/separation.json").read_text())
    assert not (tmp_path / "separation/separation.csv").exists()
