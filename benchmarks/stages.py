"""Runs one study in this process and prints its time by stage as JSON: stages.py STUDY THREADS OUT."""

import json
import sys
import time
from collections import Counter
from contextlib import contextmanager
from pathlib import Path

import rasterio  # noqa: F401  imports are not counted, as they are not for pycraf

import rfzones
from rfzones.progress import Reporter, reporting


class Stopwatch(Reporter):
    def __init__(self):
        self.stages, self.wall_s = [], Counter()

    def spent(self, stage, processor_s):
        self.stages.append(Counter({stage: processor_s}))

    @contextmanager
    def task(self, label, total):
        start = time.perf_counter()
        yield lambda amount: None
        self.wall_s[label] += time.perf_counter() - start


def main(study, threads, out):
    study = json.loads(Path(study).read_text())
    rfzones.run(
        study | {"terrain": "flat", "grid": {"radius_km": 2, "resolution_m": 1000}}, cache=False
    )  # loads the code
    start, start_processor = time.perf_counter(), time.process_time()
    with reporting(watch := Stopwatch()):
        result = rfzones.run(study, workers=int(threads), cache=False)
    computed, processor_s = time.perf_counter(), sum(watch.stages, Counter())
    processor_s["budgets and verdicts"] = time.process_time() - start_processor - processor_s.total()
    result.write(out)
    print(
        json.dumps(
            {
                "arrays_s": computed - start,
                "files_s": time.perf_counter() - computed,
                "sweep_s": watch.wall_s["Cells"],
                "processor_s": processor_s,
            }
        )
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
