"""Time the loading of licence registers: python benchmarks/register.py [ROWS ...]

Each register is loaded in a fresh process. The time covers reading, conversion and validation.
"""

import random
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import psutil

from rfzones.inputs.fields import EmitterFields
from rfzones.inputs.tables import read_sites

HEADER = (
    "Call sign,Licensee,Latitude,Longitude,Height AGL (ft),Frequency (GHz),Bandwidth (kHz),EIRP (dBm),"
    "Azimuth (deg),Pulse width (us),PRF (Hz)"
)


def write_register(path: Path, rows: int, continental: bool) -> None:
    """A continental register has semicolons and decimal commas."""
    draw = random.Random(1)
    with path.open("w", encoding="utf-8") as file:
        for number in range(rows + 1):
            pulses = f"{draw.randint(1, 90)},{draw.randint(200, 999)}" if number % 3 else ","
            line = (
                f"S{number:07},Licensee {number % 500},"
                f"{draw.uniform(25, 49):.6f},{draw.uniform(-124, -67):.6f},"
                f"{draw.uniform(10, 300):.1f},{draw.uniform(1.1, 1.4):.4f},{draw.choice([25, 200, 1000])},"
                f"{draw.uniform(20, 90):.1f},{draw.randrange(360)},{pulses}"
            )
            line = line if number else HEADER
            print(line.replace(",", ";").replace(".", ",") if continental else line, file=file)


def measure(path: Path) -> str:
    start, start_cpu = time.perf_counter(), time.process_time()
    table = read_sites(path.name, EmitterFields, path.parent, lambda *_: "benchmark")
    load_s, load_cpu_s = time.perf_counter() - start, time.process_time() - start_cpu
    memory_mb = psutil.Process().memory_info().rss / 1e6
    start_cpu = time.process_time()
    count = sum(row.fields.lat is not None for row in table.rows)
    visit_s = time.process_time() - start_cpu
    return (
        f"{count:>9,} rows: load {load_s:5.2f} s ({load_cpu_s:5.2f} s CPU), {memory_mb:4.0f} MB resident; "
        f"visiting every row {visit_s:5.2f} s CPU"
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "register.csv"
        for rows in map(int, sys.argv[1:] or [100_000, 1_000_000]):
            for continental in (False, True):
                write_register(path, rows, continental)
                with ProcessPoolExecutor(1) as process:
                    print(
                        "decimal commas" if continental else "decimal points",
                        process.submit(measure, path).result(),
                    )


if __name__ == "__main__":
    main()
