"""Runs one study in this process and prints its time by stage as JSON: stages.py STUDY THREADS OUT."""

import json
import sys
import time
from collections import Counter
from pathlib import Path

import rfzones
from rfzones.engine.paths import terrain as ground_paths
from rfzones.engine.running.scheduler import Scheduler
from rfzones.geo.terrain.blocks import Ground
from rfzones.propagation import p452

processor_s, wall_s = Counter(), Counter()


def watch(owner, name, stage, totals=processor_s, clock=time.thread_time):
    """Count the time that a function takes, by default the processor's in its own thread, under `stage(arguments)`."""
    function = getattr(owner, name)

    def watched(*arguments):
        start = clock()
        result = function(*arguments)
        totals[stage(arguments)] += clock() - start
        return result

    setattr(owner, name, watched)


def main(study, threads, out):
    study = json.loads(Path(study).read_text())
    rfzones.run(
        study | {"terrain": "flat", "grid": {"radius_km": 1, "resolution_m": 500}}, cache=False
    )  # loads the code
    watch(Ground, "_prepare", lambda _: "terrain")
    watch(Scheduler, "each", lambda given: given[1], wall_s, time.perf_counter)
    watch(p452, "evaluate", lambda _: "loss")
    watch(
        ground_paths, "sweep", lambda given: "own profiles" if len(given[2].ray_start) > len(given[2].east) else "rays"
    )
    start, start_processor = time.perf_counter(), time.process_time()
    result = rfzones.run(study, workers=int(threads), cache=False)
    computed = time.perf_counter()
    processor_s["budgets and verdicts"] = time.process_time() - start_processor - sum(processor_s.values())
    result.write(out)
    print(
        json.dumps(
            {
                "arrays_s": computed - start,
                "files_s": time.perf_counter() - computed,
                "sweep_s": wall_s["Sectors"],
                "processor_s": processor_s,
            }
        )
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
