from xml.etree import ElementTree

import numpy as np
import pytest
import rasterio
from pyproj import CRS, Transformer

from rfzones.engine.running import spool
from rfzones.geo.grid import Grid
from rfzones.outputs.gis.rasters import write_raster


@pytest.mark.parametrize("projection", ["aeqd", "laea"])
def test_raster_reopens_in_place_with_its_unit(tmp_path, projection, monkeypatch):
    monkeypatch.setattr(spool, "STRIP_CELLS", 5000)
    grid = Grid(-33.9, 151.2, projection, 90, -300, 200, 701, 403)
    values = np.arange(grid.size, dtype=np.float32).reshape(grid.shape)  # each cell holds its own index
    values[0, 0] = np.nan
    write_raster(grid, "loss_db", values, tmp_path / "loss.tif")
    with rasterio.open(tmp_path / "loss.tif") as file:
        np.testing.assert_array_equal(file.read(1), values)
        assert (file.units, file.overviews(1)) == (("dB",), [2, 4])
        assert np.isnan(file.nodata)
        assert CRS(file.crs).name.endswith(" about 33.9 S, 151.2 E (WGS 84)")
        assert CRS(file.crs).equals(grid.crs)
        assert file.tags(ns="IMAGE_STRUCTURE")["LAYOUT"] == "COG"
        lat, lon = grid.unproject(*grid.centres_m(np.array(123_456)))
        point = Transformer.from_crs(4326, file.crs, always_xy=True).transform(lon, lat)
        assert next(file.sample([point]))[0] == 123_456
    assert sorted(path.name for path in tmp_path.iterdir()) == ["loss.qml", "loss.tif"]


def test_overviews_keep_a_lone_exceedance_and_a_lone_unknown(tmp_path, monkeypatch):
    monkeypatch.setattr(spool, "STRIP_CELLS", 50_000)
    grid = Grid.around(0, 0, 55_100, 100)
    margin_db = np.full(grid.shape, 30, dtype=np.float32)
    margin_db[-1, -1] = margin_db[501, 77] = -0.1
    margin_db[500, 76] = margin_db[3, 901] = np.nan
    write_raster(grid, "margin_db", margin_db, tmp_path / "margin.tif")
    for level, step in enumerate((2, 4)):
        with rasterio.open(tmp_path / "margin.tif", overview_level=level) as file:
            overview = file.read(1)
        assert np.argwhere(overview < 0).tolist() == [[501 // step, 77 // step], [1102 // step] * 2]
        assert np.argwhere(np.isnan(overview)).tolist() == [[3 // step, 901 // step]]


@pytest.mark.parametrize("name", ["margin_db", "headroom_db"])
def test_the_style_changes_colour_at_zero(tmp_path, name):
    grid = Grid.around(0, 0, 100, 100)
    write_raster(grid, name, np.full(grid.shape, np.nan), tmp_path / "margin.tif")
    items = list(ElementTree.parse(tmp_path / "margin.qml").iter("item"))
    labels = [next(i.get("label") for i in items if at <= float(i.get("value"))) for at in (-11, -0.001, 0, 99)]
    assert labels == ["−20 to −10 dB", "−3 to 0 dB", "0 to 3 dB", "20 or more dB"]


def test_a_raster_cut_short_anywhere_is_an_error(tmp_path):
    """A limit on file size makes GDAL's writes fail, as a full disk does."""
    resource = pytest.importorskip("resource")
    grid = Grid.around(0, 0, 500, 100)
    values = np.random.default_rng(0).random(grid.shape)
    write_raster(grid, "loss_db", values, tmp_path / "whole.tif")
    size = (tmp_path / "whole.tif").stat().st_size
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    for limit_bytes in (*range(1300, size, 500), size - 5, size - 1):
        with pytest.raises(OSError, match=r"cut\.tif"):
            resource.setrlimit(resource.RLIMIT_FSIZE, (limit_bytes, limits[1]))
            try:
                write_raster(grid, "loss_db", values, tmp_path / "cut.tif")
            finally:
                resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        (tmp_path / "cut.tif").unlink(missing_ok=True)
