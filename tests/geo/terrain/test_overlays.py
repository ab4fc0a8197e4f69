import numpy as np
import pytest
import rasterio

from rfzones.errors import InputError
from rfzones.geo.terrain import COASTAL, INLAND, SEA

WEST, EAST = (38.05, -98.951), (38.05, -98.949)


def halves(west, east):
    return np.repeat([[west, east]], 50, axis=1).repeat(100, axis=0)


@pytest.fixture
def dem(tmp_path, write_square):
    return write_square(tmp_path / "dem.tif", np.full((240, 240), 600), size_deg=0.2)


def test_classes_become_heights_without_blending(tmp_path, write_square, terrain, at, dem):
    cover = write_square(tmp_path / "cover.tif", halves(10, 50), dtype="uint8")
    for source in dem, "flat":
        wooded = terrain(source, clutter=cover, clutter_classes=((10, 15.0), (30, 99.0), (50, 20.0)))
        assert [at(wooded, *place)[2] for place in (WEST, EAST)] == [15, 20]
        assert cover in wooded.require(*WEST).files
    with pytest.raises(InputError, match=r"cover\.tif holds land-cover classes with no height: 50"):
        terrain(dem, clutter=cover, clutter_classes=((10, 15.0),)).require(*EAST)


def test_a_height_raster_that_covers_part_of_the_land(tmp_path, write_square, terrain, at, dem):
    wooded = terrain(dem, clutter=write_square(tmp_path / "canopy.tif", halves(12.5, -1), nodata=-1))
    assert [at(wooded, *place) for place in (WEST, EAST)] == [(600, INLAND, 12.5), (600, INLAND, 0)]
    assert wooded.require(38.05, -98.97).notes == ()
    assert "does not cover" in wooded.require(38.15, -98.85).notes[0]


def test_classes_are_not_taken_for_heights(tmp_path, write_square, terrain, dem):
    cover = write_square(tmp_path / "cover.tif", halves(10, 50), dtype="uint8")
    with rasterio.open(cover, "r+") as file:
        file.write_colormap(1, {10: (0, 100, 0, 255), 50: (250, 0, 0, 255)})
    with pytest.raises(InputError, match="colour table"):
        terrain(dem, clutter=cover)


def test_clutter_on_a_surface_model_is_refused(tmp_path, write_square, terrain, dem):
    canopy = write_square(tmp_path / "canopy.tif", halves(5, 5))
    tiles = write_square(tmp_path / "tiles/Copernicus_DSM_COG_30_N38_00_W099_00_DEM.tif", halves(600, 600)).parent
    download = {"mirror": "http://127.0.0.1:1", "surface_model": False}
    for source, keys in (
        (tiles, {}),
        (dem, {"surface_model": True}),
        (dem, {"fill": tiles}),
        ("copernicus", download),
    ):
        with pytest.raises(InputError, match=r"(?s)twice.*Remove `propagation.clutter`"):
            terrain(source, clutter=canopy, **keys)
    assert "WorldDEM-90" in terrain(tiles, clutter=canopy, surface_model=False).credits[0]


def test_a_zone_raster_overrules_except_where_it_is_blank(tmp_path, write_square, terrain, at, dem):
    zoned = terrain(dem, radio_climate=write_square(tmp_path / "a.tif", halves(3, 0), dtype="uint8"))
    assert [at(zoned, *place)[1] for place in (WEST, EAST)] == [COASTAL, INLAND]
    assert at(zoned, 30, -40)[1] == SEA
    with pytest.raises(InputError, match="value 2, which is not a radio-climatic zone"):
        terrain(dem, radio_climate=write_square(tmp_path / "b.tif", halves(1, 2))).require(*WEST)


def test_inland_everywhere(terrain, at):
    assert at(terrain("builtin", radio_climate="inland"), 30, -40) == (0, INLAND, None)
