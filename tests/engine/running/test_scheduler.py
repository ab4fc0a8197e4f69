"""However a study is run, and whatever dies on the way, its files are the same."""

import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

import psutil
import pytest
from distributed import LocalCluster

import rfzones
from rfzones.engine.running.scheduler import Scheduler
from rfzones.progress import Reporter, reporting

STATION = {"id": "R", "lat": 36.59, "lon": -84.25, "height_agl_m": 10, "type": "m2030/l2-sbas-ground-reference"}


@pytest.fixture
def studies(hills, radar, saved, away):
    emitters = [
        radar | away(STATION, 2 + n, 70 * n) | {"id": f"E{n}", "pulse_width_us": 20, "eirp_dbw": 30} for n in range(4)
    ]
    many_parts = {"radius_km": 7, "resolution_m": 30, "judge": "centre"}
    second = STATION | away(STATION, 3) | {"id": "S"}
    return [
        saved(
            hills("exclusion", receivers=[STATION], candidate=radar, grid=many_parts),
            "exclusion",
        ),
        saved(
            hills(
                "impact",
                emitters=emitters,
                receiver={"type": STATION["type"], "height_agl_m": 2},
                grid={"radius_km": 2, "resolution_m": 200},
            ),
            "impact",
        ),
        saved(
            hills("assignment", receivers=[STATION, second], requests=emitters, channels_mhz=[1227.6, 1245]),
            "assignment",
        ),
        saved(
            hills(
                "statistical",
                receivers=[STATION],
                emitters=emitters[:1],
                deployments=[radar | {"density_per_km2": 0.001, "radius_km": 5, "indoor_percent": 50}],
                statistics={"trials": 101_000, "allowed_percent": 0.01},
            ),
            "statistical",
        ),
    ]


@pytest.fixture(scope="module")
def cluster():
    options = {
        "host": "127.0.0.1",
        "protocol": "tcp://",
        "dashboard_address": "127.0.0.1:0",
        "scheduler_kwargs": {"dashboard": False},
    }
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as local:
        yield local


def files(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def written(study, name, **options):
    return files(rfzones.run(study, study.parent / name, cache=False, **options).folder)


def test_threads_and_a_cluster_write_the_same_bytes(studies, cluster):
    for study in studies:
        one = written(study, "one", workers=1)
        assert len(one) > 10
        assert one == written(study, "two", workers=2) == written(study, "cluster", scheduler=cluster.scheduler_address)


def test_a_killed_worker_changes_nothing(studies, cluster):
    victims = [psutil.Process(next(iter(cluster.workers.values())).pid)]

    class Killer(Reporter):
        @contextmanager
        def task(self, label, total):
            yield lambda amount: label == "Cells" and victims and victims.pop().kill()

    with reporting(Killer()):
        found = written(studies[0], "cluster", scheduler=cluster.scheduler_address)
    assert not victims and found == written(studies[0], "two")


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT])
def test_a_stopped_run_leaves_earlier_results_and_resumes(studies, tmp_path, stop):
    out, paths = tmp_path / "out", tmp_path / "cache/paths"
    earlier = files(rfzones.run(studies[1], out).folder)
    line = [sys.executable, "-m", "rfzones", "run", studies[0], "--out", out, "--workers", "1"]
    environment = os.environ | {"RFZONES_CACHE": str(tmp_path / "cache")}
    with subprocess.Popen(line, env=environment, stderr=subprocess.PIPE, text=True) as process:
        while len(done := list(paths.glob("*.npz"))) < 3 and process.poll() is None:
            time.sleep(0.005)
        process.send_signal(stop)
        message = process.stderr.read()
    assert process.returncode != 0 and files(out) == earlier
    assert "Traceback" not in message and ("Interrupted" in message) == (stop == signal.SIGINT)
    made = {path: path.stat().st_ino for path in done}
    subprocess.run(line, env=environment, check=True, capture_output=True)
    assert made == {path: path.stat().st_ino for path in done}  # read, not written again
    assert files(out) == written(studies[0], "whole")
    assert not list(tmp_path.glob(".*"))


def test_a_scheduler_that_does_not_answer(studies, monkeypatch):
    monkeypatch.setattr("rfzones.engine.running.cluster.CONNECT_TIMEOUT_S", 0.5)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held, but not listening
        with pytest.raises(rfzones.RfzonesError, match="No Dask scheduler answers"):
            rfzones.run(studies[2], scheduler=f"tcp://127.0.0.1:{ours.getsockname()[1]}")


def test_after_an_error_the_waiting_tasks_are_dropped():
    begun = []

    def work(task):
        begun.append(task)
        time.sleep(0.01)
        return 1 / task

    with pytest.raises(ZeroDivisionError):
        Scheduler(2).map("Tasks", work, range(1000))
    assert len(begun) < 1000
