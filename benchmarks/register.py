"""Time the loading of licence registers: python benchmarks/register.py [ROWS ...]

Each register is loaded in a fresh process. The time covers reading, conversion and validation.
The last register holds all bands in 30 columns, and `where` cuts it to one band.
"""

import random
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

from rfzones.inputs.fields import EmitterFields
from rfzones.inputs.tables import read_sites

HEADER = (
    "Call sign,Licensee,Latitude,Longitude,Height AGL (ft),Frequency (GHz),Bandwidth (kHz),EIRP (dBm),"
    "Azimuth (deg),Pulse width (us),PRF (Hz)"
)
ONE_BAND = {
    "columns": {
        "id": "Licence",
        "erp": ["Antenna ERP", "Antenna ERP Unit"],
        "bandwidth_hz": "Channel Width (Hz)",
        "height_agl_m": "Antenna Height",
    },
    "where": {"frequency_mhz": {"min": 960, "max": 1610}},
}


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


def write_national_register(path: Path, rows: int) -> None:
    """From 100 kHz to 100 GHz, with a column of units, dashes for empty cells and columns that are not read."""
    draw = random.Random(1)
    header = "Licence,Latitude(Deg),Longitude(Deg),Frequency (Hz),Channel Width (Hz),Antenna ERP,Antenna ERP Unit,"
    header += "Antenna Height,Licensee," + ",".join(f"Remark {number}" for number in range(21))
    with path.open("w", encoding="utf-8") as file:
        print(header, file=file)
        for number in range(rows):
            print(
                f"{number}/1,{draw.uniform(50, 58):.6f},{draw.uniform(-6, -1):.6f},{10 ** draw.uniform(5, 11):.0f},"
                f"{draw.choice([12500, 200000])},{draw.uniform(1, 40):.1f},{draw.choice(['dBW', 'W'])},"
                f'{draw.randint(2, 90)},"Société {number % 500}, Ltd",'
                + f"Live,{number % 977},-," * 6
                + "2024-05-01,T,No",
                file=file,
            )


def measure(path: Path, keys: dict[str, Any]) -> str:
    start, start_cpu = time.perf_counter(), time.process_time()
    table = read_sites({"file": path.name, **keys}, EmitterFields, path.parent, lambda *_: "benchmark")
    load_s, load_cpu_s = time.perf_counter() - start, time.process_time() - start_cpu
    memory_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3  # in kB on Linux
    start_cpu = time.process_time()
    count = sum(row.fields.lat is not None for row in table.rows)
    visit_s = time.process_time() - start_cpu
    return (
        f"{count:>9,} rows: load {load_s:5.2f} s ({load_cpu_s:5.2f} s CPU), {memory_mb:4.0f} MB at most; "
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
                        process.submit(measure, path, {}).result(),
                    )
            write_national_register(path, rows)
            with ProcessPoolExecutor(1) as process:
                print(f"one band of {rows:,}", process.submit(measure, path, ONE_BAND).result())


if __name__ == "__main__":
    main()
