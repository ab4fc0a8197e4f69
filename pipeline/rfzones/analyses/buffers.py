"""The buffer of an exclusion zone, by criterion and azimuth."""

import numpy as np
import pandas as pd

from rfzones.arrays import Floats, Ints, runs
from rfzones.engine.maps.cells import CellResults
from rfzones.geo.grid import Grid
from rfzones.outputs.result import Chart, Series, Zone

AZIMUTHS = 360
COLUMNS = ("receiver", "criterion", "azimuth_deg", "distance_km", "truncated")


class Buffers:
    """`whole` measures to each cell's farthest corner, and otherwise to half a cell past its centre."""

    def __init__(self, criteria: list[str], grid: Grid, whole: bool) -> None:
        self.criteria, self.grid, self.whole = criteria, grid, whole
        self.reach_m = np.zeros((len(criteria), AZIMUTHS))

    def add(self, results: CellResults) -> None:
        assert results.failing is not None
        for row, failing in zip(self.reach_m, results.failing, strict=True):
            np.maximum(row, self._by_azimuth_m(results.index[failing]), out=row)

    def _by_azimuth_m(self, cells: Ints) -> Floats:
        """For each whole degree, the distance to the outer edge of the farthest cell within half a degree of it."""
        grid = self.grid
        x_m, y_m = grid.centres_m(cells)
        distance_m, azimuth_deg = np.sqrt(x_m**2 + y_m**2), np.degrees(np.arctan2(x_m, y_m))
        half_m = grid.resolution_m / 2
        across_m = half_m * ((np.abs(x_m) + np.abs(y_m)) / np.maximum(distance_m, half_m) if self.whole else 1)
        half_deg = np.where(distance_m > 0, np.degrees(np.arctan2(across_m, distance_m - half_m * self.whole)), 180)
        first, last = (np.rint(azimuth_deg + side * half_deg).astype(int) for side in (-1, 1))
        counts, reach_m = last - first + 1, np.zeros(AZIMUTHS)
        outer_m = grid.distances_m(cells)[1] if self.whole else distance_m + half_m
        np.maximum.at(reach_m, runs(first, counts) % AZIMUTHS, np.repeat(outer_m, counts))
        return reach_m

    @property
    def governing(self) -> str | None:
        """The criterion that fails farthest out; of several, the one that fails most widely."""
        row = max(range(len(self.criteria)), key=lambda row: (self.reach_m[row].max(), self.reach_m[row].sum()))
        return self.criteria[row] if self.reach_m.any() else None

    def _distances_km(self, zone: Zone) -> dict[str, Floats]:
        """By each criterion that fails anywhere. The widest is the zone's buffer."""
        widest = self.reach_m == self.reach_m.max()
        distance_km = np.where(
            widest, zone.buffer_km or 0.0, np.minimum(np.ceil(self.reach_m) / 1000, zone.buffer_km or 0.0)
        )
        return {name: row for name, row in zip(self.criteria, distance_km, strict=True) if row.any()}

    def table(self, zone: Zone) -> pd.DataFrame:
        """A truncated zone was not searched to its end on any azimuth."""
        none_km = np.full(AZIMUTHS, np.nan if zone.buffer_km is None else 0.0)
        rows = self._distances_km(zone) or {self.criteria[0]: none_km}
        columns = (
            zone.id,
            np.repeat(list(rows), AZIMUTHS),
            np.tile(np.arange(AZIMUTHS), len(rows)),
            np.concatenate(list(rows.values())),
            zone.truncated,
        )
        return pd.DataFrame(dict(zip(COLUMNS, columns, strict=True)))

    def chart(self, zone: Zone, rank: int) -> Chart:
        azimuth_deg = np.arange(AZIMUTHS + 1.0)
        series = tuple(
            Series(name, azimuth_deg, np.append(row, row[0])) for name, row in self._distances_km(zone).items()
        )
        title = f"Buffer around {zone.id}" + (" (at least)" if zone.truncated else "")
        return Chart(f"buffer-{rank}", title, "Azimuth from the receiver", "Distance, km", series, polar=True)
