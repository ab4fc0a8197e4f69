"""Zones at fewer cells than they have. The worst cell always survives, so no exceedance is hidden."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rfzones.arrays import Floats, Ints
from rfzones.engine.running.spool import strips
from rfzones.geo.grid import Grid
from rfzones.outputs import palette
from rfzones.outputs.pictures.view import cell_position, edge_m, place, smooth
from rfzones.outputs.result import Zone

LEVEL_SPAN_DB = 1000  # wider than any margin or headroom


def worst_cells(zone: Zone, step: int, names: list[str]) -> tuple[Ints, dict[str, Floats]]:
    """The shade, and the named rasters' values, of the worst cell in each block of `step` × `step`."""
    levels_db = zone.rasters.get(palette.shading_raster([zone]))
    shade_strips = []
    value_strips: dict[str, list[Floats]] = {name: [] for name in names}
    for rows in strips(zone.state.shape, step):
        state = zone.state[rows]
        level_db = np.zeros(state.shape) if levels_db is None else levels_db[rows]
        shades = palette.shades_of(state, level_db)
        worst = _worst_in_blocks(shades, level_db, step) if step > 1 else (slice(None), slice(None))
        shade_strips.append(shades[worst])
        for name, kept in value_strips.items():
            kept.append(zone.rasters[name][rows][worst])
    if step == 1:  # no copy is needed
        return np.concatenate(shade_strips), {name: zone.rasters[name] for name in names}
    return np.concatenate(shade_strips), {name: np.concatenate(kept) for name, kept in value_strips.items()}


def least_in_blocks(values: NDArray[Any], step: int) -> NDArray[Any]:
    """The least of each block of `step` × `step`, NaN apart."""
    blocks = []
    for rows in strips(values.shape, step):
        least = values[rows]
        for axis in (0, 1) if step > 1 else ():
            least = np.fmin.reduceat(least, np.arange(0, least.shape[axis], step), axis=axis)
        blocks.append(least)
    return np.concatenate(blocks)


def _worst_in_blocks(shades: Ints, level_db: Floats, step: int) -> tuple[Ints, Ints]:
    badness = shades * np.float32(2 * LEVEL_SPAN_DB) - np.fmax(np.fmin(level_db, LEVEL_SPAN_DB - 1), 1 - LEVEL_SPAN_DB)
    badness = np.pad(badness, [(0, -size % step) for size in badness.shape], constant_values=-np.inf)
    height, width = (size // step for size in badness.shape)
    blocks = badness.reshape(height, step, width, step).swapaxes(1, 2).reshape(height, width, -1)
    down, across = np.divmod(blocks.argmax(axis=2), step)
    return np.arange(height)[:, None] * step + down, np.arange(width) * step + across


def shades_in_view(zones: list[Zone], view: Grid) -> Ints:
    """The worst shade of any zone in each pixel."""
    picture = np.full(view.shape, palette.NOT_ASSESSED, dtype=np.uint8)
    for zone in zones:
        step = max(1, int(view.resolution_m / zone.grid.resolution_m))
        shades, _ = worst_cells(zone, step, [])
        _fill_pixels(picture, view, zone.grid, shades, step)
        _mark_cells(picture, view, zone.grid, shades, step)
    return picture


def _fill_pixels(picture: Ints, view: Grid, grid: Grid, shades: Ints, step: int) -> None:
    """Each pixel takes the block under its centre."""
    columns, rows = (
        np.arange(max(math.floor(at.min()), 0), min(math.ceil(at.max()) + 1, size))
        for at, size in zip(cell_position(view, *grid.unproject(*edge_m(grid))), view.shape[::-1], strict=True)
    )
    all_columns, all_rows = smooth(lambda c, r: cell_position(grid, *place(view, c, r)), columns + 0.5, rows + 0.5)
    window = picture[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    for strip in strips(window.shape):
        column, row = all_columns[strip], all_rows[strip]
        inside = (column >= 0) & (column < grid.width) & (row >= 0) & (row < grid.height)
        block = row.astype(np.int32) // step * shades.shape[1] + column.astype(np.int32) // step
        np.maximum(window[strip], shades.take(block, mode="clip") * inside, out=window[strip])


def _mark_cells(picture: Ints, view: Grid, grid: Grid, shades: Ints, step: int) -> None:
    """Each block that does not pass marks the pixel it falls in, since pixels' centres can miss it."""
    columns, rows = ((np.arange(size) + 0.5) * step for size in shades.shape[::-1])
    for strip in strips(shades.shape):
        marked = shades[strip] >= palette.UNKNOWN
        if marked.any():
            column, row = smooth(lambda c, r: cell_position(view, *place(grid, c, r)), columns, rows[strip])
            pixels = np.ravel_multi_index((row[marked].astype(int), column[marked].astype(int)), view.shape, "clip")
            np.maximum.at(picture.ravel(), pixels, shades[strip][marked])
