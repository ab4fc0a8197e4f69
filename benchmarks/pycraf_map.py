"""pycraf's loss map for the same study, run in pycraf's own environment: pycraf_map.py STUDY THREADS."""

import json
import sys
import time
from pathlib import Path

from astropy import units as u
from pycraf import pathprof

KM_PER_DEGREE = 111.195


def main(study, threads):
    study = json.loads(Path(study).read_text())
    site, candidate, grid = study["receivers"][0], study["candidate"], study["grid"]
    pathprof.SrtmConf.set(srtm_dir=study["terrain"], download="never")
    pathprof.set_num_threads(int(threads))
    side = 2 * grid["radius_km"] / KM_PER_DEGREE * u.deg
    resolution = grid["resolution_m"] / 1000 / KM_PER_DEGREE * u.deg  # its profile step is a third of this
    start = time.perf_counter()
    profiles = pathprof.height_map_data(site["lon"] * u.deg, site["lat"] * u.deg, side, side, map_resolution=resolution)
    losses = pathprof.atten_map_fast(
        candidate["frequency_mhz"] * u.MHz,
        288.15 * u.K,
        1013 * u.hPa,
        site["height_agl_m"] * u.m,
        candidate["height_agl_m"] * u.m,
        study["propagation"]["time_percent"] * u.percent,
        profiles,
    )
    print(json.dumps({"arrays_s": time.perf_counter() - start, "cells": losses["L_b"].size}))


if __name__ == "__main__":
    main(*sys.argv[1:])
