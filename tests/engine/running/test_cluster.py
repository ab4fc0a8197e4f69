"""A cluster that is not as it should be ends the run with one message, and never changes a result."""

import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import ExitStack
from functools import partial

import dask
import numpy as np
import pytest
import rasterio
from affine import Affine
from distributed import Client, LocalCluster, get_worker

from rfzones import RfzonesError, storage
from rfzones.engine.running import cluster as watching
from rfzones.engine.running.scheduler import open_scheduler
from rfzones.geo.terrain import TerrainSpec, open_terrain

LOCAL = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
WITHOUT_PACKAGE = "import sys; sys.modules['rfzones'] = None\n"


@pytest.fixture
def cluster():
    """A scheduler and one sound worker, in this process."""
    options = {"n_workers": 1, "threads_per_worker": 1, "scheduler_kwargs": {"dashboard": False}}
    with LocalCluster(processes=False, **options, **LOCAL) as local:
        yield local


@pytest.fixture
def start(tmp_path):
    """Start a Dask process in the scratch folder, after some lines of Python."""
    with ExitStack() as stack:

        def started(program, *arguments, first="", **variables):
            code = f"{first}from distributed.cli.dask_{program} import main; main()"
            line = [sys.executable, "-c", code, *arguments, "--host", "127.0.0.1", "--no-dashboard"]
            line += ["--dashboard-address", "127.0.0.1:0"]
            process = subprocess.Popen(line, cwd=tmp_path, env=os.environ | variables, stderr=subprocess.DEVNULL)
            stack.enter_context(process)
            stack.callback(process.kill)

        yield started


@pytest.fixture
def relieve(cluster, start):
    """Replace the sound worker with one that joins late."""

    def relieved(**options):
        start("worker", cluster.scheduler_address, "--no-nanny", "--nthreads", "1", **options)
        with Client(cluster, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        cluster.scale(0)
        cluster.sync(cluster._correct_state)

    return relieved


@pytest.fixture
def package_copy(tmp_path):
    """Processes in the scratch folder import this copy, which has Windows line endings."""
    copy = shutil.copytree(storage.PACKAGE_DIR, tmp_path / "rfzones", ignore=shutil.ignore_patterns("__pycache__"))
    for path in (*copy.rglob("*.py"), *copy.rglob("*.yaml")):
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    return copy


def test_line_endings_are_no_difference_but_a_change_under_a_running_worker_is(cluster, relieve, package_copy):
    relieve()
    with open_scheduler(address=cluster.scheduler_address) as tasks:
        assert tasks.map("Sizes", abs, range(-9, 0)) == list(range(9, 0, -1))
        (package_copy / "radio/spectra.py").write_text("")
        with pytest.raises(RfzonesError, match="changed after it started"):
            tasks.map("Sizes", abs, [-1])


@pytest.mark.parametrize("first", ["", WITHOUT_PACKAGE], ids=["another catalogue", "no package"])
def test_a_late_worker_with_other_code_is_refused(cluster, relieve, package_copy, first):
    catalogue = package_copy / "catalog/m2030.yaml"
    catalogue.write_bytes(catalogue.read_bytes().replace(b"0.2", b"0.3"))
    with open_scheduler(address=cluster.scheduler_address) as tasks:
        relieve(first=first)
        with pytest.raises(RfzonesError, match="do not have this version"):
            tasks.map("Sizes", abs, [-1])
    with pytest.raises(RfzonesError, match="do not have this version"), open_scheduler(None, cluster.scheduler_address):
        pass


def test_a_late_worker_with_other_terrain_is_refused(cluster, relieve, tmp_path, monkeypatch):
    """Each has the tile in a cache of its own, with other heights."""
    name = "terrain/copernicus-glo-90/Copernicus_DSM_COG_30_N38_00_W099_00_DEM.tif"
    profile = {"width": 1200, "height": 1200, "count": 1, "dtype": "float32", "crs": "EPSG:4326"}
    for cache, height_m in (("ours", 550), ("theirs", 560)):
        (tmp_path / cache / name).parent.mkdir(parents=True)
        transform = Affine(1 / 1200, 0, -99 - 1 / 2400, 0, -1 / 1200, 39 + 1 / 2400)
        with rasterio.open(tmp_path / cache / name, "w", transform=transform, **profile) as tile:
            tile.write(np.full((1200, 1200), height_m, "float32"), 1)
    monkeypatch.setenv("RFZONES_CACHE", str(tmp_path / "ours"))
    with socket.socket() as mirror, open_scheduler(address=cluster.scheduler_address) as tasks:
        mirror.bind(("127.0.0.1", 0))  # held, but never asked
        terrain = open_terrain(
            TerrainSpec("copernicus", "builtin", mirror=f"http://127.0.0.1:{mirror.getsockname()[1]}")
        )
        height_m = partial(terrain.ground_m, 38.5)
        assert height_m(-98.5) == tasks.map("Heights", height_m, [-98.5])[0] == pytest.approx(550)
        relieve(RFZONES_CACHE=str(tmp_path / "theirs"))
        with pytest.raises(RfzonesError, match="same terrain as this run"):
            tasks.map("Heights", height_m, [-98.5])


@pytest.mark.parametrize(("what", "words"), [("workers", "lost its last worker"), ("scheduler", "was lost")])
def test_losing_the_last_worker_or_the_scheduler_ends_the_run(cluster, monkeypatch, what, words):
    monkeypatch.setattr(watching, "WAIT_FOR_NEW_WORKER_S", 0 if what == "workers" else 120)
    lose = [partial(cluster.scale, 0) if what == "workers" else cluster.close]
    with pytest.raises(RfzonesError, match=words), open_scheduler(address=cluster.scheduler_address) as tasks:
        tasks.each("Sizes", abs, range(10_000), lambda *_: lose and lose.pop()())


def test_a_scheduler_without_the_package(start, monkeypatch):
    monkeypatch.setattr(watching, "CONNECT_TIMEOUT_S", 120)
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    start("scheduler", "--port", str(port), first=WITHOUT_PACKAGE)
    with pytest.raises(RfzonesError, match="does not have rfzones"), open_scheduler(None, f"tcp://127.0.0.1:{port}"):
        pass


def test_a_tls_address_with_no_certificates(cluster):
    address = cluster.scheduler_address.replace("tcp", "tls")
    with pytest.raises(RfzonesError, match=r"distributed\.comm\.tls"), open_scheduler(address=address):
        pass


def test_work_too_large_to_go_with_each_task_is_sent_once(cluster):
    table = np.arange(watching.MOST_REPEATED_BYTES)
    with open_scheduler(address=cluster.scheduler_address) as scheduler:
        assert scheduler.map("Tasks", table.take, [3, 5]) == [3, 5]


def test_a_few_tasks_go_to_every_worker_from_the_start():
    """Dask places a task where its inputs are, and moves it later only if it expects it to be slow."""

    def where(task):
        time.sleep(0.1)
        return get_worker().address

    options = {"n_workers": 2, "threads_per_worker": 1, "scheduler_kwargs": {"dashboard": False}}
    with (
        dask.config.set({"distributed.scheduler.work-stealing": False}),
        LocalCluster(processes=False, **options, **LOCAL) as local,
        open_scheduler(address=local.scheduler_address) as scheduler,
    ):
        assert len(set(scheduler.map("Tasks", where, range(4)))) == 2
