"""A raster of weights, such as the people in each pixel, cut to an area and into triangles."""

from pathlib import Path
from typing import Any

import numpy as np
import shapely
from affine import Affine
from pyproj import CRS, Transformer
from shapely.geometry.base import BaseGeometry

from rfzones.arrays import Bools, Floats, Ints
from rfzones.errors import InputError
from rfzones.geo.geodesy import unwrapped
from rfzones.geo.grid import Grid
from rfzones.geo.terrain.raster import opened

MOST_PIXELS, MOST_WEIGHTED_PIXELS = 25_000_000, 2_000_000
OUTLINE_POINTS = 2000
_HALVES = np.array([[(0, 0), (1, 0), (1, 1)], [(0, 0), (1, 1), (0, 1)]])  # of a pixel, as columns and rows


def triangles_of(shapes: np.ndarray) -> tuple[Floats, Ints]:
    """[triangle, corner, x and y], and the shape that each is part of."""
    parts, shape = shapely.get_parts(shapes, return_index=True)
    is_area = shapely.area(parts) > 0
    triangles, part = shapely.get_parts(shapely.constrained_delaunay_triangles(parts[is_area]), return_index=True)
    return shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3], shape[is_area][part]


def _mapped(affine: Affine, points: Floats) -> Floats:
    matrix = np.reshape(affine[:6], (2, 3))
    return np.asarray(points @ matrix[:, :2].T + matrix[:, 2])


class _Pixels:
    """From a grid's coordinates to a raster's columns and rows, and back."""

    def __init__(self, dataset: Any, frame: Grid) -> None:
        crs, self.affine = CRS.from_user_input(dataset.crs), dataset.transform
        self.transformer = Transformer.from_crs(frame.crs, crs, always_xy=True)
        self.middle_lon = (dataset.bounds.left + dataset.bounds.right) / 2 if crs.is_geographic else None

    def of(self, points_m: Floats) -> Floats:
        x, y = self.transformer.transform(*points_m.T)
        x = x if self.middle_lon is None else unwrapped(x, self.middle_lon)
        return _mapped(~self.affine, np.column_stack([x, y]))

    def metres(self, pixels: Floats) -> Floats:
        x, y = _mapped(self.affine, pixels.reshape(-1, 2)).T
        points_m = np.column_stack(self.transformer.transform(x, y, direction="INVERSE"))
        return points_m.reshape(pixels.shape).astype(np.float32)


def weighted_triangles(path: Path, outline: BaseGeometry, frame: Grid) -> tuple[Floats, Floats, float]:
    """Triangles in the grid's coordinates; their weights; and the share of the outline that has values."""
    with opened(str(path), path.name) as dataset:
        if dataset.crs is None:
            raise InputError(f"{path.name} states no coordinate system. Save it with one.")
        pixels = _Pixels(dataset, frame)
        shape = _in_pixels(outline, pixels, dataset.width, path)
        corner = np.clip(np.floor(shape.bounds[:2]), 0, dataset.shape[::-1]).astype(int)
        columns, rows = np.clip(np.ceil(shape.bounds[2:]), 0, dataset.shape[::-1]).astype(int) - corner
        _require_few(path, columns * rows, MOST_PIXELS)
        if not columns * rows:
            raise InputError(f"{path.name} lies wholly outside the deployment's area. Check both.")
        window = (corner[1], corner[1] + rows), (corner[0], corner[0] + columns)
        values = dataset.read(1, window=window, masked=True, out_dtype="float32").filled(np.nan)
    inside, on_edge = _covered(shapely.transform(shape, lambda points: points - corner), values.shape)
    _check(path, values[inside | on_edge])
    whole_m, whole = _whole_pixels(inside & (values > 0), corner, pixels)
    (row, column), (west, north) = np.nonzero(on_edge & ~np.isnan(values)), corner
    cut, pixel = triangles_of(shapely.box(west + column, north + row, west + column + 1, north + row + 1) & shape)
    cut_share = shapely.area(shapely.polygons(cut)) if len(cut) else np.zeros(0)
    weights = np.concatenate([values.ravel()[whole] / 2, values[row, column][pixel] * cut_share])
    if not weights.any():
        raise InputError(f"{path.name} has no weight above 0 in the deployment's area, so it is empty. Check both.")
    cover = (np.count_nonzero(inside & ~np.isnan(values)) + cut_share.sum()) / shape.area
    return np.concatenate([whole_m, pixels.metres(cut)])[weights > 0], weights[weights > 0], float(cover)


def _in_pixels(outline: BaseGeometry, pixels: _Pixels, width: int, path: Path) -> BaseGeometry:
    shape = shapely.transform(shapely.segmentize(outline, outline.length / OUTLINE_POINTS), pixels.of)
    if not np.isfinite(shapely.get_coordinates(shape)).all():
        raise InputError(f"the deployment's area lies outside the coordinate system of {path.name}. Check both.")
    if pixels.middle_lon is not None and (shape.bounds[2] - shape.bounds[0]) * abs(pixels.affine.a) > 180:
        raise InputError(f"the deployment's area crosses the seam of {path.name}. Save it in a local projection.")
    return shapely.make_valid(shape, method="structure", keep_collapsed=False)


def _covered(shape: BaseGeometry, size: tuple[int, ...]) -> tuple[Bools, Bools]:
    """The pixels wholly inside a shape, and those on its edge."""
    from rasterio.features import rasterize

    on_edge = rasterize([shape.boundary], size, all_touched=True, dtype="uint8") > 0
    return (rasterize([shape], size, dtype="uint8") > 0) & ~on_edge, on_edge


def _whole_pixels(chosen: Bools, corner: Ints, pixels: _Pixels) -> tuple[Floats, Ints]:
    """Two triangles for each pixel, and the pixel of each. A corner that several share is projected once."""
    (row, column), stride = np.nonzero(chosen), chosen.shape[1] + 1
    nodes = ((row * stride + column)[:, None, None] + _HALVES @ (1, stride)).astype(np.int32).reshape(-1, 3)
    is_used = np.zeros((chosen.shape[0] + 1) * stride, bool)
    is_used[nodes] = True
    points_m = pixels.metres(np.column_stack(np.divmod(np.flatnonzero(is_used), stride)[::-1]) + 1.0 * corner)
    return points_m[(np.cumsum(is_used, dtype=np.int32) - 1)[nodes]], np.repeat(np.flatnonzero(chosen), 2)


def _require_few(path: Path, count: int, most: int) -> None:
    if count > most:
        raise InputError(
            f"{path.name} has {count:,} pixels in the deployment's area, more than {most:,}. Sum it into larger "
            "pixels, or split the deployment into a near and a far one."
        )


def _check(path: Path, values: Floats) -> None:
    if len(bad := values[(values < 0) | np.isinf(values)]):
        raise InputError(
            f"{path.name} holds the weight {bad[0]:g}. Weights must be finite and not negative; if it marks missing "
            "data, declare it as the file's nodata."
        )
    _require_few(path, int((values > 0).sum()), MOST_WEIGHTED_PIXELS)
