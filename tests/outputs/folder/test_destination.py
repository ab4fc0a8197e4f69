import errno
import json
import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from rfzones import Result
from rfzones.errors import InputError, RfzonesError
from rfzones.outputs.folder import files
from rfzones.outputs.folder.destination import check_destination, write_result


def contents(folder):
    return {p.relative_to(folder).as_posix(): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def plain(name):
    return Result({"name": name}, tables={name: pd.DataFrame({"a": [1]})})


def fail_with(error):
    def fail(*_):
        raise error

    return fail


@pytest.fixture
def earlier(tmp_path):
    write_result(plain("earlier"), tmp_path / "out")
    return tmp_path / "out"


def test_a_rerun_gives_the_same_bytes_and_strict_json(make, tmp_path):
    def run(folder):
        result = make.result([make.disc(name="../A"), make.disc(37.6, name="..\\a")])
        result.summary["zones"].append({"id": "full", "buffer_km": None, "note": "No budget is left."})
        result.write(str(folder))
        assert result.folder == folder
        return contents(folder)

    first = run(tmp_path / "one")
    assert first == run(tmp_path / "deeper" / "two")
    summary = json.loads(first["summary.json"], parse_constant=pytest.fail)
    assert summary["files"] == sorted(first)
    margins = [zone["rasters"].get("margin_db") for zone in summary["zones"]]
    assert margins == ["rasters/A/margin_db.tif", "rasters/a-2/margin_db.tif", None]
    assert json.loads(first["metrics.json"]) == {"buffer_km": 5.0, "margin_db": None}
    assert {"map.png", "report.html", "tables.xlsx", "zones.gpkg", "zones.geojson", "zones.kml"} <= set(first)
    assert not any(tmp_path.name.encode() in content for content in first.values())
    assert sorted(path.name for path in tmp_path.iterdir()) == ["deeper", "one"]


def test_a_study_without_places_has_its_first_chart_as_the_map(make, tmp_path):
    result = plain("separation")
    result.charts = make.result([make.disc()]).charts
    result.write(tmp_path / "out")
    written = contents(tmp_path / "out")
    assert written["map.png"] == written["plots/buffer-Trial.png"]
    assert "zones.gpkg" not in written


def test_an_earlier_result_is_replaced_whole(earlier):
    (earlier / ".DS_Store").touch()
    (earlier / "earlier.csv.aux.xml").touch()
    write_result(plain("later"), earlier)
    assert [path.name for path in earlier.glob("*.csv*")] == ["later.csv"]
    assert list(earlier.parent.iterdir()) == [earlier]


@pytest.mark.parametrize("name", ["notes.txt", "mine/notes.txt", ".hidden", "mine.csv"])
def test_a_users_file_is_never_deleted(earlier, tmp_path, name):
    for folder in (earlier, tmp_path / "own"):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text("mine")
        with pytest.raises(InputError, match=name.split("/")[0]):
            write_result(plain("later"), folder)
        assert (folder / name).read_text() == "mine"


@pytest.mark.parametrize("summary", ['{"version": 1, "files": ["summary.json"]}', "[]", "\xff"])
def test_another_programs_summary_is_not_a_result(tmp_path, summary):
    (tmp_path / "summary.json").write_text(summary, encoding="latin-1")
    with pytest.raises(InputError, match="is not an rfzones result"):
        check_destination(tmp_path)


def test_a_file_added_during_the_run_is_kept(earlier, monkeypatch):
    monkeypatch.setattr(files, "write_tables", lambda *_: (earlier / "late.txt").write_text("mine"))
    with pytest.raises(InputError, match=r"late\.txt"):
        write_result(plain("later"), earlier)
    assert (earlier / "late.txt").exists()


def test_places_that_cannot_hold_a_result(earlier, monkeypatch):
    with pytest.raises(InputError, match="is a file"):
        check_destination(earlier / "summary.json")
    with pytest.raises(InputError, match="cannot be written"):
        check_destination(earlier / "summary.json" / "below")
    with monkeypatch.context() as patch:  # permissions do not bind root, so the refusals are staged
        patch.setattr(os, "access", lambda *_: False)
        with pytest.raises(InputError, match="read-only"):
            check_destination(earlier)
        patch.setattr(Path, "mkdir", fail_with(OSError(errno.EROFS, "Read-only file system")))
        with pytest.raises(InputError, match="Read-only file system"):
            check_destination(earlier.parent / "new" / "deeper")
    monkeypatch.chdir(earlier)
    with pytest.raises(InputError, match="working folder"):
        check_destination(Path())


@pytest.mark.parametrize(
    ("error", "words"),
    [(OSError(errno.ENOSPC, "No space left"), "No space left"), (KeyboardInterrupt, "interrupted")],
)
def test_a_failure_while_writing_leaves_the_earlier_result(earlier, monkeypatch, error, words):
    before = contents(earlier.parent)
    monkeypatch.setattr(files, "write_report", fail_with(error))
    with pytest.raises(RfzonesError, match=words):
        write_result(plain("later"), earlier)
    assert contents(earlier.parent) == before


def test_a_failure_in_mid_swap_puts_the_earlier_result_back(earlier, monkeypatch):
    before, rename = contents(earlier.parent), Path.rename
    interrupt = fail_with(KeyboardInterrupt)
    monkeypatch.setattr(Path, "rename", lambda old, new: (interrupt if old.suffix == ".partial" else rename)(old, new))
    with pytest.raises(RfzonesError, match="interrupted"):
        write_result(plain("later"), earlier)
    assert contents(earlier.parent) == before


def test_what_a_run_killed_in_mid_swap_left_is_mended_by_the_next(earlier, monkeypatch):
    before = contents(earlier.parent)
    script = (
        "import os, pathlib, sys; from rfzones import Result; rename = pathlib.Path.rename\n"
        "pathlib.Path.rename = lambda a, b: os._exit(9) if a.suffix == '.partial' else rename(a, b)\n"
        "Result({}).write(sys.argv[1])"
    )
    assert subprocess.run([sys.executable, "-c", script, earlier]).returncode == 9
    assert sorted(path.suffix for path in earlier.parent.iterdir()) == [".earlier", ".partial"]
    monkeypatch.setattr(files, "write_report", fail_with(KeyboardInterrupt))
    with pytest.raises(RfzonesError):
        write_result(plain("later"), earlier)
    assert contents(earlier.parent) == before


@pytest.mark.parametrize("limit_bytes", [100, 20_000, 100_000])
def test_running_out_of_space_is_a_clear_error(make, earlier, limit_bytes):
    """A limit on file size makes writes fail inside GDAL and SQLite, as a full disk does."""
    resource = pytest.importorskip("resource")
    before, result = contents(earlier.parent), make.result([make.disc()])
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    with pytest.raises(RfzonesError, match="could not be written"):
        resource.setrlimit(resource.RLIMIT_FSIZE, (limit_bytes, limits[1]))
        try:
            write_result(result, earlier)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert contents(earlier.parent) == before
