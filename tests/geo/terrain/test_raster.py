"""Formats, units and damaged files. Expected heights are those written."""

import gzip
import zipfile

import numpy as np
import pytest
import rasterio
import rasterio.shutil
from affine import Affine

from rfzones.errors import InputError

RAMP = 500 + np.add.outer(10 * np.arange(100), np.arange(100))
ROW_20_COLUMN_30 = 38.1 - 0.0205, -99 + 0.0305


@pytest.mark.parametrize(
    ("driver", "suffix"),
    [("GTiff", "tif"), ("AAIGrid", "asc"), ("EHdr", "bil"), ("HFA", "img"), ("ENVI", "raw"), ("VRT", "vrt")],
)
def test_formats_agree(tmp_path, write_square, terrain, driver, suffix):
    (tmp_path / "folder").mkdir()
    path = tmp_path / f"folder/dem.{suffix}"
    rasterio.shutil.copy(write_square(tmp_path / "original.tif", RAMP), path, driver=driver)
    for source in path, path.parent:
        assert terrain(source).ground_m(*ROW_20_COLUMN_30) == pytest.approx(730)


@pytest.mark.parametrize("name", ["N38W099.hgt", "n38w099.HGT", "N38W099.hgt.gz", "download (1).zip"])
def test_srtm_samples_lie_on_whole_arcseconds(tmp_path, terrain, name):
    content = np.add.outer(2 * np.arange(1201), 300 + np.arange(1201)).astype(">i2").tobytes()
    if name.endswith(".zip"):
        with zipfile.ZipFile(tmp_path / name, "w") as archive:
            archive.writestr("K14/N38W099.hgt", content)
            archive.writestr("readme.txt", "About")
    else:
        (tmp_path / name).write_bytes(gzip.compress(content, 1) if name.endswith(".gz") else content)
    assert terrain(tmp_path).ground_m([39, 38.5, 38], [-99, -98.75, -98]) == pytest.approx([300, 1800, 3900])


def test_pixel_is_point_is_not_shifted(tmp_path, write_square, terrain):
    path = write_square(tmp_path / "dem.tif", RAMP, tags={"AREA_OR_POINT": "Point"})
    assert terrain(path).ground_m(*ROW_20_COLUMN_30) == pytest.approx(730)


def test_rows_that_run_north(tmp_path, write_raster, terrain):
    path = write_raster(tmp_path / "dem.tif", RAMP[::-1].astype("int16"), Affine(0.001, 0, -99, 0, 0.001, 38))
    assert terrain(path).ground_m(*ROW_20_COLUMN_30) == pytest.approx(730)


@pytest.mark.parametrize(
    ("values", "options", "keys"),
    [
        (RAMP / 0.3048, {}, {"height_unit": "ft"}),
        (RAMP / 0.3048, {"band": {"units": "ft"}}, {}),
        (RAMP * 3937 / 1200, {"crs": "EPSG:4269+6360"}, {}),  # NAVD88 in US survey feet
        ((RAMP - 100) * 10, {"band": {"scales": 0.1, "offsets": 100}}, {}),
        (RAMP, {"crs": None}, {"crs": "EPSG:4326"}),
    ],
)
def test_equivalent_files_agree(tmp_path, write_square, terrain, values, options, keys):
    path = write_square(tmp_path / "dem.tif", values, **options)
    assert terrain(path, **keys).ground_m(*ROW_20_COLUMN_30) == pytest.approx(730, abs=1e-3)


@pytest.mark.parametrize(
    ("values", "options", "keys", "message"),
    [
        (RAMP, {"crs": None}, {}, "names no coordinate system"),
        (RAMP, {"crs": None}, {"crs": "UTM please"}, "is unknown"),
        (RAMP, {"crs": "EPSG:4979"}, {}, "above the ellipsoid"),
        (RAMP, {"south": 4e6, "west": 5e5, "size_deg": 3000}, {}, "not a longitude and latitude"),
        (RAMP, {"crs": "EPSG:2227", "south": 2e6, "west": 6e6, "size_deg": 9000}, {}, "names no height unit"),
        (RAMP, {"band": {"units": "fathom"}}, {}, "fathom"),
        (RAMP * 10, {}, {}, "height_unit: ft"),
    ],
)
def test_doubtful_files_are_refused(tmp_path, write_square, terrain, values, options, keys, message):
    path = write_square(tmp_path / "dem.tif", values, **options)
    with pytest.raises(InputError, match=f"(?s)dem.tif.*{message}"):
        terrain(path, **keys).require(*ROW_20_COLUMN_30)


@pytest.mark.parametrize("kept", [0, 0.001, 0.6])
@pytest.mark.parametrize("name", ["a.tif", "a.asc", "a.bil", "a.img", "N38W099.hgt", "N38W099.hgt.zip"])
def test_a_truncated_tile_is_named(tmp_path, write_square, terrain, area, name, kept):
    path = tmp_path / "folder" / name
    path.parent.mkdir()
    tile = np.full((1201, 1201), 500, ">i2").tobytes()
    if name.endswith(".zip"):
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr(path.stem, tile)
    elif name.endswith(".hgt"):
        path.write_bytes(tile)
    else:
        driver = {".tif": "GTiff", ".asc": "AAIGrid", ".bil": "EHdr", ".img": "ENVI"}[path.suffix]
        rasterio.shutil.copy(write_square(tmp_path / "whole.tif", RAMP), path, driver=driver)
    path.write_bytes(path.read_bytes()[: int(path.stat().st_size * kept)])
    with pytest.raises(InputError, match=f"(?s){name} cannot be read.*truncated"):
        terrain(path.parent).require(*area(38, -99, 38.1, -98.9))


def mosaic(path, names):
    sources = "".join(
        f'<SimpleSource><SourceFilename relativeToVRT="1">{name}</SourceFilename><SourceBand>1</SourceBand>'
        '<SrcRect xOff="0" yOff="0" xSize="100" ySize="100"/>'
        f'<DstRect xOff="{200 * index}" yOff="0" xSize="100" ySize="100"/></SimpleSource>'
        for index, name in enumerate(names)
    )
    path.write_text(
        '<VRTDataset rasterXSize="300" rasterYSize="100"><SRS>EPSG:4326</SRS>'
        "<GeoTransform>-99, 0.001, 0, 38.1, 0, -0.001</GeoTransform>"
        f'<VRTRasterBand dataType="Float32" band="1">{sources}</VRTRasterBand></VRTDataset>'
    )
    return path


def test_the_gap_in_a_vrt_without_nodata_is_not_zero(tmp_path, write_square, terrain):
    members = write_square(tmp_path / "a.tif", RAMP), write_square(tmp_path / "b.tif", RAMP, west=-98.8)
    path = mosaic(tmp_path / "all.vrt", ["a.tif", "b.tif"])
    lat, lon = ROW_20_COLUMN_30
    assert terrain(path).ground_m(lat, [lon, lon + 0.1, lon + 0.2]) == pytest.approx([730, np.nan, 730], nan_ok=True)
    assert set(terrain(path).require(lat, lon).files) == {path, *members}
    assert terrain(path).covers(lat, [lon, lon + 0.1]).tolist() == [True, False]
    assert terrain(path).surroundings((-99, 38, -98.7, 38.1)).ground_m(lat, lon + 0.1) > 500
    write_square(members[0], RAMP + 1)
    assert terrain(path).ground_m(lat, lon) == pytest.approx(731)
    members[1].unlink()
    with pytest.raises(InputError, match=r"b\.tif"):
        terrain(path).require(lat, lon + 0.2)
