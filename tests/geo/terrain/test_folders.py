import zipfile

import numpy as np
import pytest
import rasterio
from affine import Affine

from rfzones.errors import InputError
from rfzones.geo.terrain import Terrain, TerrainSpec, folders


def level(height_m, size=20):
    return np.full((size, size), height_m)


def test_stray_files_and_companions_are_passed_over(tmp_path, write_square, terrain):
    tile = write_square(tmp_path / "a/b/tile_DEM.tif", level(600))
    write_square(tmp_path / "a/AUXFILES/tile_WBM.tif", level(1, 40))
    for name in "README", "notes.txt", "tile.docx", "._tile_DEM.tif", "Thumbs.db", "preview.png":
        (tmp_path / name).write_text("not a raster")
    with zipfile.ZipFile(tmp_path / "licences.zip", "w") as archive:
        archive.writestr("licence.pdf", "terms")
    place = {"crs": "EPSG:4326", "transform": Affine(0.001, 0, -99, 0, -0.001, 38.1), "photometric": "RGB"}
    with rasterio.open(tmp_path / "photo.tif", "w", "GTiff", 100, 100, 3, dtype="uint8", **place) as photo:
        photo.write(np.ones((3, 100, 100), "uint8"))
    assert terrain(tmp_path).ground_m(38.05, -98.95) == 600
    assert terrain(tmp_path).require(38.05, -98.95).files == (tile,)
    with pytest.raises(InputError, match="colour picture"):
        terrain(tmp_path / "photo.tif")


def test_no_raster_is_an_error(tmp_path, terrain):
    with pytest.raises(InputError, match="holds no raster"):
        terrain(tmp_path)
    with pytest.raises(InputError, match="absent does not exist"):
        terrain(tmp_path / "absent")


def test_a_large_folder_is_opened_once(tmp_path, write_square, monkeypatch):
    for index in range(40):
        write_square(tmp_path / f"{index}.tif", level(500 + index), west=-102 + index / 10)
    lons, spec = -101.95 + np.arange(40) / 10, TerrainSpec(str(tmp_path))
    assert Terrain(spec).ground_m(38.05, lons) == pytest.approx(500 + np.arange(40))
    with monkeypatch.context() as patch:
        patch.setattr(folders, "read_header", None)
        assert Terrain(spec).ground_m(38.05, lons) == pytest.approx(500 + np.arange(40))
    write_square(tmp_path / "0.tif", level(900, 30), west=-102)
    assert Terrain(spec).ground_m(38.05, lons[0]) == pytest.approx(900)
