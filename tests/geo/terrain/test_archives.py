"""Text grids, archives, and formats that are not read. Expected heights are those written."""

import gzip
import io
import zipfile

import numpy as np
import pytest

from rfzones.errors import InputError

XYZ = "X Y Z\n" + "".join(
    f"{-98.995 + column / 100:.3f} {38.095 - row / 100:.3f} {600.5 + row}\n"
    for row in range(10)
    for column in range(10)
)
ASC = "ncols 10\nnrows 10\nxllcorner -99\nyllcorner 38\ncellsize 0.01\n" + "".join(
    f"{600.5 + row} " * 10 + "\n" for row in range(10)
)
ROW_4 = 38.055, -98.95


def zipped(name, content):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
        archive.writestr("readme.txt", "About these tiles")
    return packed.getvalue()


FORMS = {
    "tile.xyz.zip": zipped("tile.xyz", XYZ),
    "tile.xyz.gz": gzip.compress(XYZ.encode()),
    "xyz.txt": XYZ.encode(),
    "xyz.csv": XYZ.replace(" ", ";").encode(),
    "grid.txt": ASC.encode(),
    "text.zip": zipped("dgm/grid.txt", ASC),
    "twice.zip": zipped("data/tile.zip", zipped("tile.asc", ASC)),
    "thrice.ZIP": zipped("a.zip", zipped("b.zip", zipped("tile.xyz", XYZ))),
    "gzipped.zip": zipped("tile.asc.gz", gzip.compress(ASC.encode())),
}


@pytest.mark.parametrize("name", FORMS)
def test_a_grid_is_read_however_it_is_packed_and_nothing_is_written(tmp_path, terrain, name):
    (path := tmp_path / name).write_bytes(FORMS[name])
    for source in path, tmp_path:
        assert terrain(source, crs="EPSG:4326").ground_m(*ROW_4) == pytest.approx(604.5)
        assert terrain(source, crs="EPSG:4326").files() == [path]
    assert list(tmp_path.iterdir()) == [path]


def test_reading_a_gzipped_tile_writes_nothing_beside_it(tmp_path, terrain):
    (path := tmp_path / "N38W099.hgt.gz").write_bytes(gzip.compress(np.full((3601, 3601), 600, ">i2").tobytes(), 1))
    assert terrain(tmp_path).ground_m(*ROW_4) == 600
    assert list(tmp_path.iterdir()) == [path]


def test_a_damaged_inner_archive_is_named(tmp_path, terrain):
    (tmp_path / "all.zip").write_bytes(zipped("part.zip", FORMS["tile.xyz.zip"][:100]))
    with pytest.raises(InputError, match=r"all\.zip/part\.zip cannot be read"):
        terrain(tmp_path)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("cloud.laz", b"LASF" + bytes(400), "lidar point cloud"),
        ("tiles.7z", b"7z\xbc\xaf\x27\x1c", "7-Zip archive.*Unpack"),
        ("tile.tar.gz", gzip.compress(bytes(2048)), "tar archive"),
        ("38:39:98:99.sdf", b"99\n38\n98\n39\n600\n", "SPLAT!"),
        ("dem.zip", zipped("dem.ecw", b"e\x02"), "ECW"),
        ("points.xyz", b"0 0 1\n1.3 0.2 2\n0.4 3.7 3\n5.1 1.1 4\n2.2 2.9 1\n", "scattered points"),
        ("tile.xyz.zip", FORMS["tile.xyz.zip"], "names no coordinate system"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_read_is_named(tmp_path, terrain, write_square, name, content, message):
    (tmp_path / name).write_bytes(content)
    for source in tmp_path / name, tmp_path:
        with pytest.raises(InputError, match=f"{name}.*{message}"):
            terrain(source)
    write_square(tmp_path / "dem.tif", np.full((10, 10), 600))
    (note,) = terrain(tmp_path).require(*ROW_4).notes
    assert name in note and "passed over" in note


def test_a_list_of_places_beside_the_terrain_is_no_grid(tmp_path, terrain, write_square):
    write_square(tmp_path / "dem.tif", np.full((10, 10), 600))
    (tmp_path / "sites.csv").write_text("".join(f"{38 + n / 70},{-99 + n / 90},30\n" for n in range(20)))
    (tmp_path / "index.shp").write_bytes(bytes(100))
    assert terrain(tmp_path).require(*ROW_4).warnings == ()
