"""Time the satellite studies, with every output: python benchmarks/satellite.py [leo-f | sars | stations] [RUNS]

leo-f     M.1472's worked example. The target is 30 s and 1 GB.
sars      120 days of the six sar/ types at 10 s, over the 38 WAAS stations at L2. The target is 60 s and 1 GB.
stations  The same, with each station judged at L1, L2 and L5.

Each run is a fresh process on two workers. The first of leo-f may compile a kernel.
"""

import sys
import tempfile
from pathlib import Path

from harness import RFZONES, save_study, timed

ROOT = Path(__file__).parents[1]
WORKERS = 2
NODE_LOCAL_TIMES = ("06:00", "22:45", "18:00", "09:00", "15:00", "12:00")  # so that no two fly together


def six_sars(receiver_type):
    return {
        "analysis": "satellite",
        "terrain": "flat",
        "simulation": {"duration_days": 120, "step_s": 10},
        "satellites": [
            {"id": f"SAR{number}", "type": f"sar/sar{number}", "sun_synchronous": {"node_local_time": node}}
            for number, node in enumerate(NODE_LOCAL_TIMES, 1)
        ],
        "receivers": {"file": str(ROOT / "data/waas.csv"), "defaults": {"type": receiver_type, "height_agl_m": 10}},
    }


def main():
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        studies = {
            "leo-f": ROOT / "configs" / "leo-f.yaml",
            "sars": save_study(folder / "sars.yaml", six_sars("m2030/l2-sbas-ground-reference")),
            "stations": save_study(folder / "stations.yaml", six_sars("station/sbas-reference")),
        }
        repeats = next((int(each) for each in sys.argv[1:] if each.isdigit()), 3)
        for name in [each for each in sys.argv[1:] if not each.isdigit()] or studies:
            run = timed([*RFZONES, "run", studies[name], "--out", folder / name, "--workers", WORKERS], repeats)
            print(f"{name}, {WORKERS} workers, median of {repeats}: {run}")


if __name__ == "__main__":
    main()
