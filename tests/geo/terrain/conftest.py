"""Rasters whose heights are a known function of place, so that any misplacement shows as a wrong height."""

import numpy as np
import pytest
import rasterio
from affine import Affine
from pyproj import Transformer

from rfzones.geo.terrain import TerrainSpec, open_terrain


def _write(path, values, transform, crs="EPSG:4326", driver="GTiff", band=None, tags=None, **profile):
    path.parent.mkdir(parents=True, exist_ok=True)
    profile |= {"height": values.shape[0], "width": values.shape[1], "count": 1, "dtype": values.dtype}
    with rasterio.open(path, "w", driver=driver, crs=crs, transform=transform, **profile) as file:
        file.write(values, 1)
        file.update_tags(**tags or {})
        for name, value in (band or {}).items():
            setattr(file, name, (value,))
    return path


@pytest.fixture
def write_raster():
    return _write


@pytest.fixture
def write_square():
    """Writes values over a square in degrees, by default a tenth of a degree of inland Kansas."""

    def write(path, values, south=38.0, west=-99.0, size_deg=0.1, dtype="float32", **options):
        values = np.asarray(values, dtype)
        step = size_deg / values.shape[0]
        return _write(path, values, Affine(step, 0, west, 0, -step, south + size_deg), **options)

    return write


@pytest.fixture
def write_scene():
    """Writes `height_m(lats, lons)` on a square of any projection, centred on a place."""

    def write(path, height_m, lat, lon, crs, step, size, rotation_deg=0, **options):
        projection = Transformer.from_crs("EPSG:4326", crs, always_xy=True)
        transform = (
            Affine.translation(*projection.transform(lon, lat))
            @ Affine.rotation(rotation_deg)
            @ Affine.scale(step, -step)
            @ Affine.translation(-size / 2, -size / 2)
        )
        x, y = transform @ tuple(np.meshgrid(np.arange(size) + 0.5, np.arange(size) + 0.5))
        lons, lats = projection.transform(x, y, direction="INVERSE")
        return _write(path, height_m(lats, lons).astype("float32"), transform, crs, **options)

    return write


@pytest.fixture
def terrain():
    def opened(source, **keys):
        keys = {key: str(value) if hasattr(value, "parent") else value for key, value in keys.items()}
        return open_terrain(TerrainSpec(str(source), **keys))

    return opened


@pytest.fixture
def at():
    """Height, zone and clutter of the sample nearest a point."""

    def nearest(terrain, lat, lon):
        sheet = terrain.sheet(lat, lon)
        column, row = (round(float(index)) for index in sheet.pixels(lat, lon))
        surface = sheet.window(column, row, column, row)
        clutter_m = None if surface.clutter_m is None else surface.clutter_m[0, 0]
        return surface.height_m[0, 0], surface.zone[0, 0], clutter_m

    return nearest


@pytest.fixture
def along():
    """Bilinear heights at points, from one window of a site's sheet, as a sweep takes them."""
    from scipy.ndimage import map_coordinates

    def heights_m(terrain, site, lats, lons):
        sheet = terrain.sheet(*site)
        columns, rows = sheet.pixels(lats, lons)
        first = np.floor([columns.min(), rows.min()]).astype(int)
        surface = sheet.window(*first, *np.floor([columns.max() + 1, rows.max() + 1]).astype(int))
        place = [rows - surface.row0, columns - surface.column0]
        return map_coordinates(surface.height_m.astype(float), place, order=1)

    return heights_m


@pytest.fixture
def area():
    """Points that cover a box, edges included."""

    def points(south, west, north, east, count=60):
        return np.meshgrid(np.linspace(south, north, count), np.linspace(west, east, count))

    return points
