"""The user's own rasters of clutter and of radio-climatic zones."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from rfzones.arrays import Floats
from rfzones.errors import InputError
from rfzones.geo.terrain.mosaic import Patch, render
from rfzones.geo.terrain.raster import Reading, opened
from rfzones.geo.terrain.sources import Files
from rfzones.geo.terrain.spec import COASTAL, INLAND, SEA

ZONE_OF_CODE = {1: SEA, 3: COASTAL, 4: INLAND}
TALLEST_CLUTTER_M = 1000.0


class RadioClimate(Files):
    """A raster of zones: 1 sea, 3 coastal land, 4 inland, and 0 or nodata for no opinion."""

    def __init__(self, path: Path, reading: Reading) -> None:
        super().__init__(path, replace(reading, holds="codes"))
        self._path = path

    def overrule(self, zone: NDArray[np.uint8], patch: Patch) -> None:
        """Replace the zones of a patch, in place, wherever the raster has one."""
        codes = np.nan_to_num(render(self.under(patch), patch, smooth=False)[0])
        if (unknown := codes[~np.isin(codes, [0, *ZONE_OF_CODE])]).size:
            raise InputError(
                f"{self._path} holds the value {unknown[0]:g}, which is not a radio-climatic zone.\n"
                "Code it as 1 for sea, 3 for coastal land, 4 for inland and 0 for no data."
            )
        for code, meaning in ZONE_OF_CODE.items():
            zone[codes == code] = meaning


class Clutter(Files):
    """A raster of clutter heights above the ground, or of land-cover classes with a height for each."""

    def __init__(self, path: Path, classes: tuple[tuple[int, float], ...] | None, reading: Reading) -> None:
        super().__init__(path, replace(reading, holds="heights" if classes is None else "codes"))
        self._path, self._classes = path, classes
        with opened(self.rasters[0].name, self.rasters[0].files[0], reading.allow_remote) as dataset:
            if classes is None and dataset.colorinterp[0].name == "palette":
                raise InputError(
                    f"{path} has a colour table, so it holds land-cover classes rather than heights.\n"
                    "Give each class a height in metres under `propagation.clutter.classes`."
                )

    def height_m(self, patch: Patch) -> Floats:
        """The clutter at the nearest pixel to each sample of a patch; NaN where the raster has none."""
        values = render(self.under(patch), patch, smooth=False)[0]
        if self._classes is None:
            if (values > TALLEST_CLUTTER_M).any():
                raise InputError(
                    f"{self._path} holds clutter {np.nanmax(values):,.0f} m tall.\n"
                    "Give heights above the ground, not above sea level, and declare the file's nodata."
                )
            return np.maximum(values, 0)
        height_m = np.full(values.shape, np.nan, np.float32)
        for code, class_height_m in self._classes:
            height_m[values == code] = class_height_m
        if (unlisted := np.unique(values[np.isnan(height_m) & ~np.isnan(values)])).size:
            raise InputError(
                f"{self._path} holds land-cover classes with no height: "
                f"{', '.join(f'{code:g}' for code in unlisted[:20])}.\n"
                "Add them under `propagation.clutter.classes`, with 0 for open ground."
            )
        return height_m
