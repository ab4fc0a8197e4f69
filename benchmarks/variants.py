"""Ten powers against one run, as whole commands: variants.py [TERRAIN] [--repeats N].

The study is a million cells round the Oakland station. TERRAIN is the folder of tiles round San Francisco Bay, by
default that of the reference data. Each command starts with no cached losses.
"""

import argparse
import json
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from harness import bay_area, exclusion_study, run_command, save_study, timed

POWERS_DBW = [-25, -20, -15, -10, -5, 0, 5, 10, 15, 20]  # the last is the study's own
MOST_TIMES = 3


def summary(study):
    return json.loads((study.with_suffix("") / "summary.json").read_bytes())


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("terrain", nargs="?")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    if not (terrain := bay_area(arguments.terrain)):
        sys.exit("Give the folder of tiles, or set RFZONES_REFERENCE_DATA.")
    study = exclusion_study(terrain, 37.543053, -122.015944)
    with TemporaryDirectory() as folder:
        one = save_study(Path(folder, "one.yaml"), study)
        ten = save_study(Path(folder, "ten.yaml"), study | {"variants": {"candidate.eirp_dbw": POWERS_DBW}})
        alone, together = (timed(run_command(each), arguments.repeats) for each in (one, ten))
        agrees = summary(ten)["variants"][-1]["metrics"] == summary(one)["metrics"]
    print(f"One run:    {alone}")
    print(f"Ten powers: {together}")
    clock, processor = together.seconds / alone.seconds, together.processor_s / alone.processor_s
    print(f"Ratio: {clock:.2f} by the clock and {processor:.2f} in processor time, against at most {MOST_TIMES}.")
    print(f"The last variant equals the run alone: {agrees}.")


if __name__ == "__main__":
    main()
