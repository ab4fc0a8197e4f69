"""Statistical studies: many trials over real terrain, and the beacons' hot spot. Name cases to run only those."""

import json
import os
from pathlib import Path

from area_map import ZOA1
from harness import run_cases, run_command, save_study, timed

HOT_SPOT = (40.56, -76.03)  # of `scale.py beacons` at 1 % of time


def crowd(terrain, trials, **settings):
    """A thousand emitters within 50 km of a reference station."""
    return {
        "analysis": "statistical",
        "terrain": str(terrain),
        "propagation": {"delta_n": 45, "n0": 325},
        "receivers": [
            {"id": "R", "lat": ZOA1[0], "lon": ZOA1[1], "height_agl_m": 16, "type": "m1903/sbas-ground-reference"}
        ],
        "deployments": [
            {
                "id": "D",
                "count": 1000,
                "radius_km": 50,
                "indoor_percent": 70,
                "frequency_mhz": 1575.42,
                "bandwidth_mhz": 1,
                "eirp_dbw": {"normal": [-50, 4]},
                "height_agl_m": {"uniform": [1.5, 20]},
            }
        ],
        "statistics": {"trials": trials} | settings,
    }


def report(label, scratch, study):
    timing = timed(run_command(save_study(scratch / "study.yaml", study)))
    print(f"{label}: {timing}\n  {timing.output.splitlines()[1]}", flush=True)
    return json.loads((scratch / "study/summary.json").read_text())


def trials(scratch, terrain):
    report("10,000 trials of 1,000 emitters", scratch, crowd(terrain, 10_000))


def more_trials(scratch, terrain):
    report("100,000 trials of 1,000 emitters", scratch, crowd(terrain, 100_000))


def exact(scratch, terrain):
    report("3,000 trials, each emitter on its own profile", scratch, crowd(terrain, 3000, exact=True))


def beacons(scratch, terrain):
    navaids = Path(os.environ.get("RFZONES_REFERENCE_DATA", "."), "sites/navaids.csv").resolve()
    if not navaids.is_file():
        return print("beacons: skipped, since RFZONES_REFERENCE_DATA holds no sites/navaids.csv")
    aircraft = {"type": "m2030/l5-air-cdma", "height_amsl_m": 12192, "saturation_dbw": -120}
    study = {
        "analysis": "statistical",
        "emitters": {"file": str(navaids), "format": "ourairports", "where": {"iso_country": "US"}},
        "receivers": [{"id": "hot spot", "lat": HOT_SPOT[0], "lon": HOT_SPOT[1]} | aircraft],
    }
    report("US beacons", scratch, study)
    header, *rows = (line.split(",") for line in (scratch / "study/distribution.csv").read_text().splitlines())
    for row in (dict(zip(header, each, strict=True)) for each in rows):
        if float(row["exceeded_percent"]) in (50, 10, 1):
            print(f"  {row['fading']} fading: PDC {float(row['pdc']):.3f} for {row['exceeded_percent']} % of time")


if __name__ == "__main__":
    run_cases(__doc__, trials, more_trials, exact, beacons)
