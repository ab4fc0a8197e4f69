"""The US long-range radars against the 38 WAAS stations: each station's duty cycle at L2, beside M.2030's baseline.

Only the places are known. Every radar is taken as each type in turn, on one frequency, on a 25 m mast.
"""

import os
import sys
from pathlib import Path

import numpy as np
import pandas as pd

import rfzones

BASELINE_PDC = 0.0793  # M.2030-0, Table 2
TYPES = ("radar/arsr-3", "radar/arsr-4", "radar/carsr")
FREQUENCY_MHZ = 1300
FILTER = [[20, 0], [40, 40]]  # an output filter of 40 dB
BOUNDS = [-180, 15, -60, 72]  # without Guam and Shemya, which are beyond P.452's 10,000 km from some stations


def duty_cycles(radars, time_percent, **fields):
    """At L2, by station."""
    defaults = {"frequency_mhz": FREQUENCY_MHZ, "height_agl_m": 25} | fields
    stations = Path(__file__).parents[1] / "data/waas.csv"
    study = {
        "analysis": "sites",
        "terrain": "builtin",
        "propagation": {"time_percent": time_percent},
        "receivers": {"file": str(stations), "defaults": {"type": "station/sbas-reference", "height_agl_m": 10}},
        "emitters": {"file": str(radars), "defaults": defaults, "bounds": BOUNDS},
        "assignment": {"remedies": 0},
    }
    bands = rfzones.run(study).tables["bands"]
    return bands[bands.band == "L2"].set_index("id").pdc


def main():
    radars = Path(os.environ.get("RFZONES_REFERENCE_DATA", "."), "sites/faa-long-range-radars.csv").resolve()
    if not radars.is_file():
        sys.exit("RFZONES_REFERENCE_DATA holds no sites/faa-long-range-radars.csv")
    cases = {f"{each} {percent} %": (percent, {"type": each}) for each in TYPES for percent in (50, 1)}
    cases |= {f"{TYPES[1]} 1 %, filtered": (1, {"type": TYPES[1], "output_filter": FILTER})}
    table = pd.DataFrame({name: duty_cycles(radars, percent, **fields) for name, (percent, fields) in cases.items()})
    print(table.round(4).to_string(), end="\n\n")
    for name, pdc in table.items():
        print(
            f"{name}: {np.count_nonzero(pdc)} stations saturated, {np.count_nonzero(pdc > BASELINE_PDC)} over "
            f"{BASELINE_PDC}; the highest is {pdc.max():.4f}, at {pdc.idxmax()}"
        )


if __name__ == "__main__":
    main()
