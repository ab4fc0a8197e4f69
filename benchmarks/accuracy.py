"""How far sharing rays moves a map from point-to-point links: at every cell, against the exact mode."""

import argparse
import tempfile
import time
from pathlib import Path

import numpy as np
from area_map import SCENES, ZOA1
from harness import bay_area, exclusion_study, write_tiles

import rfzones


def compare(name, terrain, place, height_m):
    fast = rfzones.run(exclusion_study(terrain, *place, height_m=height_m), cache=False)
    start = time.perf_counter()
    exact = rfzones.run(exclusion_study(terrain, *place, height_m=height_m, exact=True), cache=False).zones[0]
    seconds, zone = time.perf_counter() - start, fast.zones[0]
    error_db = np.abs(zone.rasters["loss_db"] - exact.rasters["loss_db"])
    print(
        f"{name}, {height_m} m mast: error {np.percentile(error_db, 95):.2f} dB at 95 %, "
        f"{np.percentile(error_db, 99.9):.2f} at 99.9 %, {error_db.max():.1f} at worst; "
        f"{np.count_nonzero(zone.state != exact.state)} of {zone.grid.size:,} verdicts differ; "
        f"buffer {zone.buffer_km} against {exact.buffer_km} km; "
        f"{fast.summary['cells_on_own_profile']:,} cells on their own profile; exact mode {seconds:.1f} s"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--terrain", help="3-arcsecond tiles round San Francisco Bay")
    if terrain := bay_area(parser.parse_args().terrain):
        compare("bay", terrain, ZOA1, 30)
        compare("bay", terrain, ZOA1, 2)
    with tempfile.TemporaryDirectory() as scratch:
        place, relief_m, base_m, height_m = SCENES["hills"]
        compare("hills", write_tiles(Path(scratch, "terrain"), *place, relief_m, base_m), place, height_m)


if __name__ == "__main__":
    main()
