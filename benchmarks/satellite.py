"""Time M.1472's worked example, with every output written: python benchmarks/satellite.py [RUNS]

Each run is a fresh process. A first run, not counted, compiles the kernel. The target is 30 s and 1 GB.
"""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

STUDY = Path(__file__).parents[1] / "configs" / "leo-f.yaml"
WORKERS = 2
POLL_S = 0.02


def measure(out: Path) -> str:
    command = [sys.executable, "-m", "rfzones", "run", str(STUDY), f"--out={out}", f"--workers={WORKERS}"]
    start, peak_bytes, cpu_s = time.perf_counter(), 0, 0.0
    process = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.Error):  # it may end between two looks
            peak_bytes = max(peak_bytes, process.memory_info().rss)
            cpu_s = max(cpu_s, sum(process.cpu_times()[:2]))
        time.sleep(POLL_S)
    if process.returncode:
        sys.exit(f"The run failed. See why with: {' '.join(command)}")
    return f"{time.perf_counter() - start:5.1f} s ({cpu_s:4.1f} s CPU), peak {peak_bytes / 1e6:4.0f} MB"


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        measure(Path(folder) / "first")
        for run in range(1, 1 + int(sys.argv[1] if len(sys.argv) > 1 else 3)):
            print(f"leo-f, 50 days at 50 s, {WORKERS} workers, run {run}: {measure(Path(folder) / str(run))}")


if __name__ == "__main__":
    main()
