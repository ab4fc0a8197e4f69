"""Runs one study in this process and prints its time by stage as JSON: stages.py STUDY THREADS OUT."""

import json
import sys
import time
from collections import Counter
from pathlib import Path

import rfzones
from rfzones.engine import ground_paths
from rfzones.geo.terrain.blocks import Ground
from rfzones.propagation import p452

processor_s = Counter()


def watch(owner, name, stage):
    """Count the processor time that a function takes, in whichever thread, under `stage(arguments)`."""
    function = getattr(owner, name)

    def watched(*arguments):
        start = time.thread_time()
        result = function(*arguments)
        processor_s[stage(arguments)] += time.thread_time() - start
        return result

    setattr(owner, name, watched)


def main(study, threads, out):
    study = json.loads(Path(study).read_text())
    rfzones.run(
        study | {"terrain": "flat", "grid": {"radius_km": 1, "resolution_m": 500}}, cache=False
    )  # loads the code
    watch(Ground, "_prepare", lambda _: "terrain")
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
            {"arrays_s": computed - start, "files_s": time.perf_counter() - computed, "processor_s": processor_s}
        )
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
