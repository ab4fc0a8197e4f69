"""What `rfzones check` estimates, against what a run takes. Name studies to run only those.

Processor time is compared, which a busy machine changes far less than the time on the clock.
"""

import argparse
import sys
import tempfile
from pathlib import Path

import yaml
from harness import bay_area, exclusion_study, run_command, save_study, timed, write_tiles
from scale import AIR, saved, sites

CONFIGS = Path(__file__).parents[1] / "configs"
STATION = "m2030/l2-sbas-ground-reference"
PULSES = {"height_agl_m": (10, 40), "bandwidth_mhz": 1, "pulse_width_us": 10, "prf_hz": (300, 1000)}
ESTIMATE = (
    "import sys; from rfzones.analyses import prepare; work = prepare(sys.argv[1]).workload;"
    "print([work.processor_s, work.peak_bytes(2) / 1e6])"
)


def studies(scratch, terrain):
    ground = {"terrain": str(terrain), "propagation": AIR}
    receivers = saved(sites(40, 1, 0.1, height_agl_m=10, type=STATION), scratch / "receivers.csv")

    def emitters(count, margin_deg, **fields):
        table = sites(count, count, margin_deg, **(PULSES | {"frequency_mhz": 1227.6, "eirp_dbw": (0, 40)} | fields))
        return saved(table, scratch / f"emitters-{count}.csv")

    def longer(name, days):
        study = yaml.safe_load((CONFIGS / f"{name}.yaml").read_text(encoding="utf-8"))
        return study | {"simulation": study["simulation"] | {"duration_days": days}}

    queue = {"analysis": "assignment", **ground, "receivers": receivers, "channels_mhz": list(range(1216, 1266))}
    queue |= {"assignment": {"method": "first-come"}}
    zone = exclusion_study(terrain, 37.5, -121.8)
    return {
        "million-cells": zone,
        "coarse-cells": exclusion_study(terrain, 37.5, -121.8, 90, resolution_m=1000),
        "fine-cells": exclusion_study(terrain, 37.5, -121.8, 15, resolution_m=30),
        "centres": exclusion_study(terrain, 37.5, -121.8, 90, judge="centre"),
        "exact": exclusion_study(terrain, 37.5, -121.8, resolution_m=180, exact=True, judge="centre"),
        "free-space": zone | {"propagation": {"model": "free-space"}, "grid": {"radius_km": 90, "resolution_m": 90}},
        "links": {"analysis": "sites", **ground, "receivers": receivers, "emitters": emitters(5000, 0.1)},
        "requests": queue | {"requests": emitters(1000, 0.1, eirp_dbw=(20, 70))},
        "like-requests": queue | {"requests": emitters(2000, 0.1, eirp_dbw=(20, 70), prf_hz=500)},
        "ground-impact": {
            "analysis": "impact",
            **ground,
            "grid": {"radius_km": 30, "resolution_m": 500},
            "emitters": emitters(8, 0.9),
            "receiver": {"type": "m2030/l2-semi-codeless", "height_agl_m": 2},
        },
        "airborne-impact": {
            "analysis": "impact",
            "grid": {"bounds": [-126, 33, -116, 42], "resolution_m": 3000},
            "emitters": emitters(100, 0.1),
            "receiver": {"type": "m2030/l2-air-fdma", "height_amsl_m": 12192},
        },
        "routes": longer("leo-f", 200),
        "stations": longer("weather-satellite", 400),
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="of this file's studies, or of the examples")
    parser.add_argument("--terrain", help="the nine 3-arcsecond tiles from 36° N 123° W; without them, made-up hills")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        terrain = bay_area(options.terrain) or write_tiles(scratch / "terrain", 37.5, -121.5, 180, 600)
        made = studies(scratch, terrain)
        for name in options.names or made:
            path = save_study(scratch / f"{name}.yaml", made[name]) if name in made else CONFIGS / f"{name}.yaml"
            estimate_s, estimate_mb = timed([sys.executable, "-c", ESTIMATE, path]).printed
            run = timed(run_command(path, "--workers", 2, "--out", scratch / "result"))
            print(
                f"{name:18} estimated {estimate_s:6.1f} s, {estimate_mb:5.0f} MB;"
                f" took {run.processor_s:6.1f} s, {run.peak_mb:5.0f} MB",
                flush=True,
            )


if __name__ == "__main__":
    main()
