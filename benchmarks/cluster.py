"""The same studies on two threads, and on a Dask cluster of two single-threaded workers that this starts on 127.0.0.1.

For the cluster it gives the processor time of the client, the scheduler and the workers, and the bytes that the client
sends and receives. Each side is first warmed by a coarse map. Name cases to run only those.
"""

import argparse
import json
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import ExitStack, contextmanager
from pathlib import Path
from unittest.mock import patch

import psutil
from area_map import ZOA1
from distributed import Client
from distributed.comm import tcp
from distributed.utils import nbytes
from harness import bay_area, exclusion_study, write_tiles
from scale import AIR, saved, sites

import rfzones

WORKERS = 2
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
START_TIMEOUT_S = 120


def zone(scratch, terrain):
    return exclusion_study(terrain, *ZOA1)


def impact(scratch, terrain):
    pulses = {"frequency_mhz": 1227.6, "bandwidth_mhz": 1, "pulse_width_us": (1, 50), "prf_hz": (300, 1000)}
    emitters = sites(12, 3, 0.5, height_agl_m=(10, 40), eirp_dbw=(0, 40), **pulses)
    return {
        "analysis": "impact",
        "terrain": str(terrain),
        "propagation": AIR,
        "grid": {"bounds": [-122.4, 37.0, -121.2, 38.0], "resolution_m": 250, "judge": "centre"},
        "emitters": saved(emitters, scratch / "emitters.csv"),
        "receiver": {"type": "m2030/l2-semi-codeless", "height_agl_m": 2},
    }


CASES = {"zone": zone, "impact": impact}


@contextmanager
def local_cluster(scratch):
    """Yield the scheduler's address, and the processes by role."""
    with ExitStack() as stack:

        def start(*arguments):
            line = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
            process = stack.enter_context(subprocess.Popen(line, cwd=scratch, stderr=subprocess.DEVNULL))
            stack.callback(process.kill)
            return psutil.Process(process.pid)

        file = scratch / "scheduler.json"
        scheduler = start("scheduler", "--port", "0", "--scheduler-file", file)
        alone = ["--no-nanny", "--nthreads", "1", "--memory-limit", "0"]
        workers = [start("worker", "--scheduler-file", file, *alone) for _ in range(WORKERS)]
        with Client(scheduler_file=file, timeout=START_TIMEOUT_S, set_as_default=False) as client:
            client.wait_for_workers(WORKERS, timeout=START_TIMEOUT_S)
        roles = {"client": psutil.Process(), "scheduler": scheduler}
        roles |= {f"worker {number}": each for number, each in enumerate(workers, 1)}
        yield json.loads(file.read_text())["address"], roles


@contextmanager
def counting_bytes():
    """Of this process's Dask messages."""
    moved, write, from_frames = Counter(), tcp.TCP.write, tcp.from_frames

    async def counted_write(*arguments, **options):
        size = await write(*arguments, **options)
        moved["sent"] += size
        return size

    def counted_read(frames, **options):
        moved["received"] += sum(map(nbytes, frames))
        return from_frames(frames, **options)

    with patch.object(tcp.TCP, "write", counted_write), patch.object(tcp, "from_frames", counted_read):
        yield moved


def processor_s(roles):
    return Counter({role: sum(process.cpu_times()[:2]) for role, process in roles.items()})


def measured(work, roles):
    """What the work returns, its wall time, and the processor time of each role."""
    start_s, before = time.perf_counter(), processor_s(roles)
    outcome = work()
    return outcome, time.perf_counter() - start_s, processor_s(roles) - before


def compare(name, study, address, roles, scratch):
    coarse = study | {"grid": study["grid"] | {"resolution_m": 4000, "judge": "centre"}}
    for where in ({"workers": WORKERS}, {"scheduler": address}):
        rfzones.run(coarse, cache=False, **where)
    local, local_s, alone = measured(lambda: rfzones.run(study, cache=False, workers=WORKERS), roles)
    with counting_bytes() as moved:
        remote, remote_s, spent = measured(lambda: rfzones.run(study, cache=False, scheduler=address), roles)
    _, writing_s, writing = measured(lambda: remote.write(scratch / name), roles)
    same = local.summary["metrics"] == remote.summary["metrics"]
    print(f"{name}, {remote.zones[0].grid.size:,} cells; {'the same' if same else 'DIFFERENT'} metrics")
    print(f"  threads  {local_s:.1f} s; processor {alone['client']:.1f} s")
    shares = ", ".join(f"{role} {spent[role]:.2f} s ({spent[role] / spent.total():.0%})" for role in roles)
    print(f"  cluster  {remote_s:.1f} s; processor: {shares}")
    print(f"           the client sent {moved['sent'] / 1e6:.2f} MB and received {moved['received'] / 1e6:.1f} MB")
    print(f"  files    {writing_s:.1f} s; processor {writing['client']:.1f} s, all the client's", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=list(CASES), metavar="CASE", help=", ".join(CASES))
    parser.add_argument("--terrain", help="3-arcsecond .hgt tiles round San Francisco Bay")
    options = parser.parse_args()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))  # so that the cluster is stopped too
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        terrain = bay_area(options.terrain) or write_tiles(scratch / "terrain", 37.5, -121.5, 180, 600)
        with local_cluster(scratch) as (address, roles):
            for name in options.cases:
                compare(name, CASES[name](scratch, terrain), address, roles, scratch)


if __name__ == "__main__":
    main()
