"""Compare P.528-5 with every value of ITU's loss tables, and the map tables with the model.

RFZONES_REFERENCE_DATA=<folder that holds p528-5> python benchmarks/validate_p528.py
"""

import os
import re
import sys
from pathlib import Path

import numpy as np

from rfzones.arrays import Floats
from rfzones.engine.paths.aeronautical import reference_atmosphere
from rfzones.propagation import p528

TOLERANCE_DB = 0.1
MAP_PERCENTS = (1, 20, 50, 95)
# The ranges of the fixed height in m, of the other height in m, and of the frequency in MHz.
MAP_CASES = {
    "beacon to airliner": ((3, 3000), (12_192, 16_192), (962, 1213)),
    "ground to air": ((1.5, 300), (1000, 20_000), (100, 10_000)),
    "air to ground": ((1000, 20_000), (1.5, 300), (100, 10_000)),
    "air to air": ((300, 20_000), (300, 20_000), (100, 10_000)),
}


def errors_db(path: Path) -> Floats:
    """Our loss less ITU's for every value of one table, such as 1200mhz-p05.csv."""
    frequency_mhz, percent = map(float, re.findall(r"\d+", path.stem))
    lines = path.read_text(encoding="utf-8").splitlines()
    highs_m, lows_m = (map(float, line.split(",")[2:]) for line in lines[1:3])
    distances_km, _, *columns_db = np.loadtxt(lines[4:], delimiter=",").T
    air = reference_atmosphere(frequency_mhz)
    errors = []
    for low_m, high_m, expected_db in zip(lows_m, highs_m, columns_db, strict=True):
        [found_db] = p528.loss_db(distances_km, low_m, high_m, frequency_mhz, [percent], False, air)
        errors.append((found_db - expected_db)[expected_db > 0])  # 0 marks two ends in one place
    return np.concatenate(errors)


def map_errors_db(ranges: tuple[tuple[float, float], ...], paths: int) -> Floats:
    """A map table's loss less the model's, out to 100 km past the horizon, for seeded heights."""
    random = np.random.default_rng(528)
    errors = []
    for path in range(paths):
        fixed_m, other_m, frequency_mhz = (np.exp(random.uniform(*np.log(limits))) for limits in ranges)
        distances_km = random.uniform(0, p528.horizon_km([fixed_m, other_m]).sum() + 100, 1000)
        radio = (frequency_mhz, MAP_PERCENTS, path % 2 == 0, reference_atmosphere(frequency_mhz))
        tabulated_db = p528.LossTable(fixed_m, *radio).loss_db(distances_km, other_m)
        errors.append(tabulated_db - p528.loss_db(distances_km, fixed_m, other_m, *radio))
    return np.concatenate(errors, axis=None)


def _show(label: str, errors: Floats) -> None:
    figures = "".join(f"{value:9.3f}" for value in np.percentile(np.abs(errors), [99, 99.9, 100]))
    print(f"{label:<22}{errors.size:>10,}{figures}")


def main() -> int:
    tables = sorted((Path(os.environ.get("RFZONES_REFERENCE_DATA", ".")) / "p528-5").glob("*mhz-p*.csv"))
    if not tables:
        print("Set RFZONES_REFERENCE_DATA to the folder that holds p528-5.", file=sys.stderr)
        return 2
    print(f"{'Error, dB':<22}{'values':>10}{'99 %':>9}{'99.9 %':>9}{'worst':>9}")
    by_table = {path.name: errors_db(path) for path in tables}
    everything = np.concatenate(list(by_table.values()))
    for label, errors in (by_table | {"all of ITU's tables": everything}).items():
        _show(label, errors)
    print("Map tables against the model:")
    for label, ranges in MAP_CASES.items():
        _show(label, map_errors_db(ranges, paths=300))
    return 0 if np.abs(everything).max() <= TOLERANCE_DB else 1


if __name__ == "__main__":
    sys.exit(main())
