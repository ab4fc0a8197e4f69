"""What the benchmarks share: timing a process, and terrain made to order."""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
import threading
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

TILE_SAMPLES = 1201
RFZONES = [sys.executable, "-m", "rfzones"]


@dataclass(frozen=True)
class Timing:
    seconds: float
    peak_mb: float
    output: str
    processor_s: float
    stolen_s: float  # processor time that a virtual machine's host kept from it meanwhile

    def __str__(self):
        spent = f"{self.processor_s:.1f} s of processor, {self.stolen_s:.1f} s stolen"
        return f"{self.seconds:.2f} s ({spent}), {self.peak_mb:,.0f} MB"

    @property
    def printed(self):
        """The JSON on the process's last line."""
        return json.loads(self.output.splitlines()[-1])


def stolen_s():
    return int(Path("/proc/stat").read_text().split()[8]) / os.sysconf("SC_CLK_TCK")


def note_peaks(process_id, peaks_kb, done):
    """Until `done` is set, keep the peak resident memory of each process that this one has started."""
    while not done.wait(0.03):
        with suppress(OSError, TypeError):  # one has just ended
            for child in Path(f"/proc/{process_id}/task/{process_id}/children").read_text().split():
                peaks_kb[child] = int(re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{child}/status").read_text())[1])


def timed(command, repeats=1):
    """Wall time of a command, and the sum of its processes' peak resident memory: the median of its repeats."""
    runs = []
    for _ in range(repeats):
        start, stolen_before_s, peaks_kb, done = time.perf_counter(), stolen_s(), {}, threading.Event()
        with subprocess.Popen(list(map(str, command)), stdout=subprocess.PIPE, text=True) as process:
            threading.Thread(target=note_peaks, args=(process.pid, peaks_kb, done), daemon=True).start()
            output = process.stdout.read()
            _, status, usage = os.wait4(process.pid, 0)
        done.set()
        if status:
            sys.exit(f"failed: {' '.join(map(str, command))}")
        peak_mb = (usage.ru_maxrss + sum(peaks_kb.values())) * 1.024e-3
        spent_s = usage.ru_utime + usage.ru_stime, stolen_s() - stolen_before_s
        runs.append(Timing(time.perf_counter() - start, peak_mb, output, *spent_s))
    return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]


def save_study(path, study):
    path.write_text(json.dumps(study))  # JSON is YAML
    return path


def run_command(study, *options):
    return [*RFZONES, "run", study, "--out", study.with_suffix(""), "--no-cache", *options]


def write_tiles(folder, lat, lon, relief_m, base_m):
    """Nine 3-arcsecond tiles round a place: a seeded fractal surface with this standard deviation."""
    with ProcessPoolExecutor(1) as pool:  # the commands timed later would inherit this process's peak memory
        return pool.submit(_write_tiles, folder, lat, lon, relief_m, base_m).result()


def _write_tiles(folder, lat, lon, relief_m, base_m):
    folder.mkdir(parents=True)
    side = 3 * (TILE_SAMPLES - 1) + 1
    heights_m = np.full((side, side), float(base_m))
    if relief_m:
        wavenumber = np.hypot(np.fft.fftfreq(4096)[:, None], np.fft.rfftfreq(4096))
        spectrum = np.fft.rfft2(np.random.default_rng(452).normal(size=(4096, 4096)))
        surface = np.fft.irfft2(spectrum / (wavenumber**2 + 0.004**2))[:side, :side]
        heights_m = np.maximum(base_m + surface * relief_m / surface.std(), 1)
    for row in range(3):
        for column in range(3):
            south, west = int(np.floor(lat)) + 1 - row, int(np.floor(lon)) - 1 + column
            name = f"{'N' if south >= 0 else 'S'}{abs(south):02}{'E' if west >= 0 else 'W'}{abs(west):03}.hgt"
            tile = heights_m[row * 1200 : row * 1200 + TILE_SAMPLES, column * 1200 : column * 1200 + TILE_SAMPLES]
            (folder / name).write_bytes(tile.round().astype(">i2").tobytes())
    return folder


def bay_area(given):
    """The folder of real tiles round San Francisco Bay, if one was given or the reference data has it."""
    folder = Path(given or Path(os.environ.get("RFZONES_REFERENCE_DATA", "."), "terrain/bay-area"))
    return folder.resolve() if folder.is_dir() else None


def run_cases(description, *functions):
    """Run those that the command line names, or all, each with a scratch folder and the terrain."""
    cases, parser = {each.__name__: each for each in functions}, argparse.ArgumentParser(description=description)
    parser.add_argument("cases", nargs="*", help=", ".join(cases))
    parser.add_argument("--terrain", help="the nine 3-arcsecond tiles from 36° N 123° W; without them, made-up hills")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        terrain = bay_area(options.terrain) or write_tiles(Path(scratch, "terrain"), 37.5, -121.5, 180, 600)
        for name in options.cases or cases:
            cases[name](Path(scratch), terrain)


def exclusion_study(terrain, lat, lon, radius_km=45, height_m=30, **grid):
    """A pulsed emitter round an SBAS reference station: a million cells at 45 km."""
    return {
        "analysis": "exclusion",
        "terrain": str(terrain),
        "propagation": {"model": "p452", "time_percent": 10, "delta_n": 45, "n0": 325, "profile_step_m": 30},
        "grid": {"radius_km": radius_km, "resolution_m": 90} | grid,
        "receivers": [
            {"id": "R", "lat": lat, "lon": lon, "height_agl_m": 16, "type": "m2030/l2-sbas-ground-reference"}
        ],
        "candidate": {
            "frequency_mhz": 1227.6,
            "bandwidth_mhz": 1,
            "eirp_dbw": 20,
            "pulse_width_us": 50,
            "prf_hz": 1500,
            "height_agl_m": height_m,
        },
    }
