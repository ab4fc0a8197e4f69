"""Cloud-optimised GeoTIFFs with units, nodata, worst-case overviews and a QGIS style."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import rasterio
import rasterio.shutil
from rasterio._err import CPLE_BaseError

from rfzones.arrays import Floats
from rfzones.engine.running.spool import strips
from rfzones.geo.grid import Grid
from rfzones.outputs import palette
from rfzones.outputs.templating import write_rendered
from rfzones.outputs.text import heading
from rfzones.outputs.wording import PROJECTIONS

BLOCK_CELLS = 256
BLOCK_TRAILER_BYTES = 4
GDAL_CACHE_BYTES = 32 << 20
SHADED = ("headroom_db", "margin_db")  # styled as the maps are
RAMP = ("#fde725", "#5ec962", "#21918c", "#3b528b", "#440154")  # viridis, from harmless to worst


def _worse_margin(first: Floats, second: Floats) -> Floats:
    """An exceedance outranks an unknown cell, and an unknown cell a pass."""
    least = np.fmin(first, second)
    return np.where(least < 0, least, np.minimum(first, second))


def _either(first: Floats, second: Floats) -> Floats:
    return np.where(np.isnan(first), second, first)


@dataclass(frozen=True)
class Quantity:
    """What a raster holds, which of two cells an overview keeps, and the decimals shown in the report."""

    label: str
    unit: str
    worse: Callable[[Floats, Floats], Floats]
    decimals: int


QUANTITIES = {
    "headroom_db": Quantity("Headroom", "dB", _worse_margin, 1),
    "margin_db": Quantity("Margin", "dB", _worse_margin, 2),
    "max_eirp_dbw": Quantity("Highest EIRP that passes", "dBW", np.fmin, 1),
    "degradation_db": Quantity("Degradation", "dB", np.fmax, 3),
    "harm_percent": Quantity("Share of the harm", "%", np.fmax, 2),
    "pdc": Quantity("Pulse duty cycle", "", np.fmax, 4),
    "received_power_dbw": Quantity("Received power", "dBW", np.fmax, 1),
    "loss_db": Quantity("Basic transmission loss", "dB", np.fmin, 1),
    "dominant_emitter": Quantity("Dominant emitter", "", _either, 0),
}


def quantity(name: str) -> Quantity:
    return QUANTITIES.get(name) or Quantity(heading(name), "", _either, 2)


def write_raster(grid: Grid, name: str, values: Floats, path: Path) -> None:
    """Write the raster and, beside it, its style.

    GDAL has no overview that keeps the worst cell, so the levels are made here, in scratch files, and GDAL
    copies them through a virtual raster.
    """
    holds, crs = quantity(name), _named_crs(grid)
    shapes = [grid.shape]
    while max(shapes[-1]) > BLOCK_CELLS:
        shapes.append((math.ceil(shapes[-1][0] / 2), math.ceil(shapes[-1][1] / 2)))
    path.parent.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(dir=path.parent) as folder:
        scratch = Path(folder)
        low, high = _write_levels(values, holds, [scratch / f"{level}.raw" for level in range(len(shapes))])
        for level, shape in enumerate(shapes):
            overviews = range(1, len(shapes)) if level == 0 else ()
            source = {"level": level, "shape": shape, "overviews": overviews}
            write_rendered("raster.vrt", scratch / f"{level}.vrt", grid=grid, crs=crs, holds=holds, **source)
        _copy_to_cog(scratch / "0.vrt", path)
    _write_style(name, low, high, path.with_suffix(".qml"))


def _named_crs(grid: Grid) -> str:
    """As WKT. From the PROJ string alone, a GIS would list it as "unknown"."""
    name = f"{PROJECTIONS[grid.projection]} about {abs(grid.lat):g} {'NS'[int(grid.lat < 0)]}"
    name += f", {abs(grid.lon):g} {'EW'[int(grid.lon < 0)]} (WGS 84)"
    wkt = rasterio.CRS.from_string(grid.crs).to_wkt()
    return wkt.replace('PROJCS["unknown"', f'PROJCS["{name}"').replace('GEOGCS["unknown"', 'GEOGCS["WGS 84"')


def _copy_to_cog(source: Path, path: Path) -> None:
    try:
        with rasterio.Env(GDAL_CACHEMAX=GDAL_CACHE_BYTES, GDAL_PAM_ENABLED=False):
            rasterio.shutil.copy(
                source, path, driver="COG", compress="DEFLATE", level=1, predictor="YES",
                blocksize=BLOCK_CELLS, overviews="FORCE_USE_EXISTING", bigtiff="IF_SAFER",
            )  # fmt: skip
            with rasterio.open(path) as written:  # GDAL can lose the end of a file on a full disk in silence
                height, width = written.shape
                last = f"{(width - 1) // BLOCK_CELLS}_{(height - 1) // BLOCK_CELLS}"
                offset, length = (written.get_tag_item(f"BLOCK_{key}_{last}", "TIFF", 1) for key in ("OFFSET", "SIZE"))
    except (CPLE_BaseError, SystemError) as error:
        raise OSError(f"{path.name}: {error}") from error
    if not offset or int(offset) + int(length) + BLOCK_TRAILER_BYTES > path.stat().st_size:
        raise OSError(f"{path.name} was cut short")


def _write_levels(values: Floats, holds: Quantity, paths: list[Path]) -> tuple[float, float]:
    """Write the values and each halving of them as raw floats; return the range of the finite ones."""
    low, high = math.inf, -math.inf
    for rows in strips(values.shape, 2 ** (len(paths) - 1)):
        strip = np.ascontiguousarray(values[rows], dtype="<f4")
        finite = strip[np.isfinite(strip)]
        low, high = min(low, float(finite.min(initial=np.inf))), max(high, float(finite.max(initial=-np.inf)))
        for path in paths:
            with path.open("ab") as file:
                file.write(strip.data)
            strip = _halved(strip, holds)
    return (low, high) if low <= high else (0.0, 1.0)


def _halved(values: Floats, holds: Quantity) -> Floats:
    even = np.pad(values, [(0, size % 2) for size in values.shape], mode="edge")
    rows = holds.worse(even[::2], even[1::2])
    return np.ascontiguousarray(holds.worse(rows[:, ::2], rows[:, 1::2]))


def _write_style(name: str, low: float, high: float, path: Path) -> None:
    holds = quantity(name)
    if name in SHADED:
        shades = [palette.SHADES[index] for index in (*palette.EXCEEDING[::-1], *palette.PASSING[::-1])]
        # QGIS counts a class's top as inside it, while a margin of exactly zero passes.
        tops = [step - 1e-9 for step in sorted((*palette.EXCEEDING_STEPS_DB, 0, *palette.PASSING_STEPS_DB))]
        items = [(top, s.colour, f"{s.label} dB") for top, s in zip([*tops, math.inf], shades, strict=True)]
    else:
        colours = RAMP[::-1] if holds.worse is np.fmin else RAMP
        stops = np.linspace(low, high, len(RAMP)).tolist()
        items = [(at, c, f"{at:.{holds.decimals}f} {holds.unit}") for at, c in zip(stops, colours, strict=True)]
    write_rendered("raster.qml", path, low=low, high=high, items=items, discrete=name in SHADED)
