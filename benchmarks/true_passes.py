"""How much exceeding ground a map draws as passing, on the bay's hills.

The truth is a dense lattice of places, each on its own profile, that has nothing in common with the maps' cells.
"""

import argparse
import time

import numpy as np
from harness import bay_area

import rfzones

TRUTH_M, RADIUS_KM = 47, 20
CARRIER = {"frequency_mhz": 1575.42, "bandwidth_mhz": 1}
STATION = {"type": "m1903/sbas-ground-reference"}
SCENES = {  # analysis, time percentage, the site's latitude, longitude and mast, the moving mast, and the EIRP
    "Livermore": ("exclusion", 1, 37.69, -121.82, 10, 3, -15),
    "Santa Cruz": ("exclusion", 10, 37.05, -122.07, 10, 3, 0),
    "Napa": ("exclusion", 1, 38.45, -122.35, 10, 20, 15),
    "Fremont": ("impact", 1, 37.6, -121.95, 10, 2, 10),
    "Los Gatos": ("impact", 10, 37.17, -121.97, 5, 2, -10),
}


def study(terrain, scene, **grid):
    analysis, percent, lat, lon, mast_m, moving_m, eirp_dbw = scene
    site, moving = {"id": "S", "lat": lat, "lon": lon, "height_agl_m": mast_m}, {"height_agl_m": moving_m}
    emitter = CARRIER | {"eirp_dbw": eirp_dbw}
    sites = {"receivers": [site | STATION], "candidate": moving | emitter}
    if analysis == "impact":
        sites = {"emitters": [site | emitter], "receiver": moving | STATION}
    air = {"time_percent": percent, "delta_n": 45, "n0": 325}
    return {"analysis": analysis, "terrain": str(terrain), "propagation": air, "grid": grid, **sites}


def measured(terrain, scene, **grid):
    start = time.process_time()
    zone = rfzones.run(study(terrain, scene, **grid), cache=False).zones[0]
    return zone, time.process_time() - start


def compare(truth, zone):
    """Shares: of the places over the limit by 1 dB, those in a passing cell; the zone over the cells that hold
    exceeding places; and the cells whose margin, and so whose highest EIRP, is over 3 dB above their worst place's."""
    x_m, y_m = truth.grid.centres_m(np.arange(truth.grid.size))
    column = np.rint(x_m / zone.grid.resolution_m).astype(int) - zone.grid.west_cell
    row = zone.grid.north_cell - np.rint(y_m / zone.grid.resolution_m).astype(int)
    inside = (column >= 0) & (column < zone.grid.width) & (row >= 0) & (row < zone.grid.height)
    cell, true_db = (row * zone.grid.width + column)[inside], truth.rasters["margin_db"].ravel()[inside]
    worst_db, margin_db = np.full(zone.grid.size, np.inf), zone.rasters["margin_db"].ravel()
    np.minimum.at(worst_db, cell, true_db)
    missed = (margin_db[cell[true_db < -1]] >= 0).mean()
    return missed, (margin_db < 0).sum() / (worst_db < 0).sum(), (margin_db > worst_db + 3).mean()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--terrain", help="3-arcsecond tiles round San Francisco Bay")
    parser.add_argument("--cells", type=int, nargs="+", default=[250, 500, 1000, 2000], help="in metres")
    options = parser.parse_args()
    terrain = bay_area(options.terrain) or parser.error("name the terrain")
    for name, scene in SCENES.items():
        truth, _ = measured(terrain, scene, radius_km=RADIUS_KM + 1, resolution_m=TRUTH_M, judge="centre", exact=True)
        for cell_m in options.cells:
            line = f"{name}, {scene[0]}, {cell_m} m:"
            for judge in ("worst", "centre"):
                zone, seconds = measured(terrain, scene, radius_km=RADIUS_KM, resolution_m=cell_m, judge=judge)
                missed, size, high = compare(truth, zone)
                line += f" {judge}: missed {missed:.3%}, size {size:.3f}, too high {high:.3%}, {seconds:.1f} s of CPU;"
            print(line, flush=True)


if __name__ == "__main__":
    main()
