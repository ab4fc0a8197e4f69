"""Comparing a study's terrain with the built-in heights, to catch a wrong unit, a wrong place, or no terrain at all."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rfzones.arrays import Floats
from rfzones.errors import InputError, listed
from rfzones.geo.terrain import p1511
from rfzones.geo.terrain.archives import shown
from rfzones.geo.terrain.blocks import Ground, Mark
from rfzones.geo.terrain.lattice import Bounds, Box, Lattice
from rfzones.geo.terrain.raster import Raster
from rfzones.geo.terrain.sample import jacksboro_path
from rfzones.geo.terrain.sources import RasterSource
from rfzones.geo.terrain.units import FOOT_M

EVERY = 8  # samples of a block, each way
# These are ours [assumed]. They are wide enough for real 3" tiles of hills and plains.
LEVEL_TOLERANCE_M = 30.0
RELIEF_SAMPLES = 6
RELIEF_SHARES = (0.25, 1.0)  # of the local relief, by which a wide area and a small one may differ in mean height
SMALL_AREA_KM = 5.0
HIGHEST_RATIO, RATIO_FROM_M = 2.5, 80.0  # shows feet on a small tile among hills
SHAPE_CELLS, SHAPE_SPREAD_M, LEAST_CORRELATION = 12, 75.0, 0.6
UNIT_CELLS, UNIT_CORRELATION, UNIT_TOLERANCE = 6, 0.8, 0.2
UNITS_PER_METRE = {"feet": 1 / FOOT_M, "decimetres": 10.0, "centimetres": 100.0}
FEWEST_STRAYS = 3
HIGHEST_BYTE = 255
REMEDY = "Check that the files hold heights, and their unit (`height_unit`), place and coordinate system."


@dataclass(frozen=True)
class Resemblance:
    """How some ground compares with the built-in heights under it."""

    own_m: float
    built_in_m: float
    tolerance_m: float
    cells: int
    """How many of the built-in cells it covers at least half of."""
    spread_m: float
    """The standard deviation of the built-in heights over those cells."""
    correlation: float
    strays: Floats
    """Those of them whose mean heights differ by more than even a small area's may."""

    @classmethod
    def of(cls, sums: Floats) -> "Resemblance":
        """From rows of a cell's number, an area in km², and that area times: own height, built-in height, relief."""
        cells, index = np.unique(sums[:, 0], return_inverse=True)
        area_km2, own, built_in, relief = (np.bincount(index, column) for column in sums[:, 1:].T)
        total_km2 = area_km2.sum()
        share = float(np.clip(SMALL_AREA_KM / np.sqrt(total_km2), *RELIEF_SHARES))
        full = area_km2 >= p1511.cell_area_km2(cells) / 2
        own_m, built_in_m = own[full] / area_km2[full], built_in[full] / area_km2[full]
        varied = full.sum() > 1 and np.ptp(own_m) > 1e-3 and np.ptp(built_in_m) > 1e-3
        return cls(
            own.sum() / total_km2,
            built_in.sum() / total_km2,
            LEVEL_TOLERANCE_M + share * relief.sum() / total_km2,
            int(full.sum()),
            float(built_in_m.std()) if full.any() else 0.0,
            float(np.corrcoef(own_m, built_in_m)[0, 1]) if varied else 0.0,
            cells[full][np.abs(own_m - built_in_m) > LEVEL_TOLERANCE_M + relief[full] / area_km2[full]],
        )

    @property
    def wrong_level(self) -> bool:
        too_tall = self.built_in_m >= RATIO_FROM_M and self.own_m > HIGHEST_RATIO * self.built_in_m
        return too_tall or abs(self.own_m - self.built_in_m) > self.tolerance_m

    @property
    def wrong_shape(self) -> bool:
        return self.cells >= SHAPE_CELLS and self.spread_m >= SHAPE_SPREAD_M and self.correlation < LEAST_CORRELATION

    @property
    def likely_unit(self) -> str | None:
        """The unit that would explain a wrong level."""
        for unit, ratio in UNITS_PER_METRE.items():
            if self.wrong_level and abs(self.own_m - ratio * self.built_in_m) <= UNIT_TOLERANCE * self.own_m:
                return unit
        return None

    @property
    def levels(self) -> str:
        return f"averages {self.own_m:,.0f} m where the built-in terrain averages {self.built_in_m:,.0f} m"


class Comparison:
    """Gathers the blocks that a study reads, and then judges each file and each source."""

    def __init__(self, ground: Ground) -> None:
        self._ground = ground
        self._sums: dict[RasterSource, dict[str, list[Floats]]] = defaultdict(lambda: defaultdict(list))
        self._rasters: dict[str, Raster] = {}

    def add(self, lattice: Lattice, square: Box) -> None:
        """Take in one block."""
        if not isinstance(self._ground.source, RasterSource):
            return
        block, steps = self._ground.block(lattice, square), np.arange(EVERY // 2, square.rows, EVERY)
        chosen = np.ix_(steps, steps)
        columns, rows = np.meshgrid(square.column0 + steps, square.row0 + steps)
        lats, lons = (each.ravel() for each in lattice.positions(columns, rows))
        own_m = np.maximum(block.height_m[chosen].ravel(), 0)
        built_in_m = np.maximum(p1511.height_m(lats, lons), 0)
        around_m, index = p1511.neighbourhoods_m(lats, lons, RELIEF_SAMPLES)
        area_km2 = EVERY**2 * lattice.sample_area_km2(lats)
        parts = own_m, built_in_m, np.ptp(around_m, axis=1)[index]
        sums = np.column_stack([p1511.cells_of(lats, lons), area_km2, *(area_km2 * part for part in parts)])
        filled = np.zeros(lats.size, bool) if block.marks is None else block.marks[chosen].ravel() & Mark.FROM_FILL > 0
        for source, left in zip(self._ground.sources, (~filled, filled), strict=False):
            if not isinstance(source, RasterSource):
                continue
            left &= own_m + built_in_m > 0  # neither missing nor sea
            for raster in source.near(Bounds.of(lats, lons)):
                if (inside := left & raster.nearest(lats, lons)[2]).any():
                    self._sums[source][raster.name].append(_by_cell(sums[inside]))
                    self._rasters[raster.name] = raster
                    left &= ~inside

    def doubts(self) -> Iterator[str]:
        """Warnings of terrain that is unlike the built-in. Raises where a file cannot be right."""
        for source, files in self._sums.items():
            sums = {name: np.vstack(parts) for name, parts in files.items()}
            sums.pop(str(jacksboro_path().resolve()), None)  # the examples' hills are known to be out of place
            faults = {name: _fault(name, [self._rasters[name]], each) for name, each in sums.items()}
            whole = None
            if len(sums) > 1:  # small tiles say more together
                whole = _fault(source.description, [self._rasters[name] for name in sums], np.vstack([*sums.values()]))
            doubtful = [name for name, fault in faults.items() if fault]
            if whole and len(doubtful) in (0, len(faults)):
                yield f"The terrain, {source.description}, {whole}. {REMEDY}"
            elif doubtful:
                first, *others = (Path(shown(name)).name for name in doubtful)
                also = f" Also in doubt: {listed(others)}." if others else ""
                yield f"The terrain in {first} {faults[doubtful[0]]}.{also} {REMEDY}"


def _by_cell(sums: Floats) -> Floats:
    cells, index = np.unique(sums[:, 0], return_inverse=True)
    return np.column_stack([cells, *(np.bincount(index, column) for column in sums[:, 1:].T)])


def _fault(name: str, rasters: list[Raster], sums: Floats) -> str | None:
    """What is doubtful about some rasters. A stated unit makes a warning of what would be an error."""
    resemblance, assumed = Resemblance.of(sums), not any(raster.unit_stated for raster in rasters)
    unit = resemblance.likely_unit
    if assumed and unit and resemblance.cells >= UNIT_CELLS and resemblance.correlation >= UNIT_CORRELATION:
        raise InputError(
            f"{shown(name)} names no height unit and seems to be in {unit}: it has the shape of the real ground, but "
            f"{resemblance.levels}.\nRecord the unit in the file or, for the terrain's source, set `height_unit` to "
            "ft, or to m if it really is metres."
        )
    if assumed and all(raster.eight_bit for raster in rasters):
        if resemblance.built_in_m - resemblance.tolerance_m > HIGHEST_BYTE:
            raise InputError(
                f"{shown(name)} holds 8-bit values, as a shading or a mask does, and {resemblance.levels}.\n"
                "Give the file of heights instead. If these really are heights, set `height_unit` under `terrain`."
            )
        return "holds 8-bit values, as a shading or a mask does"
    if resemblance.wrong_level:
        return resemblance.levels + (f", as if it were in {unit}" if unit else "")
    if resemblance.wrong_shape:
        return f"does not have the shape of the built-in terrain there (correlation {resemblance.correlation:.2f})"
    if resemblance.strays.size >= FEWEST_STRAYS:  # such as one tile of a mosaic
        lat, lon = p1511.cell_middles(resemblance.strays[resemblance.strays.size // 2])
        return f"is far above or below the built-in terrain in places, such as at {lat:.2f}, {lon:.2f}"
    return None
