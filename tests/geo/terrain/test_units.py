"""Units in side files and behind VRTs. Every file holds ground at 609.6 m, which is 2000 ft."""

import re
import subprocess
import sys
import zipfile
from types import SimpleNamespace

import numpy as np
import pytest
from pyproj import CRS

import rfzones
from rfzones.errors import InputError

FEET, METRES = np.full((10, 10), 2000.0), np.full((10, 10), 609.6)
MIDDLE = 38.05, -98.95
GROUND_M = pytest.approx(609.6, abs=0.01)
IN_FEET = {"band": {"units": "ft"}}
FGDC = "<metadata><spref><vertdef><altsys><altunits>U.S. Survey Feet</altunits></altsys></vertdef></spref></metadata>"
PAM = '<PAMDataset><PAMRasterBand band="1"><UnitType>ft</UnitType></PAMRasterBand></PAMDataset>'


def vrt(path, *names, band="", source=""):
    sources = "".join(
        f'<ComplexSource><SourceFilename relativeToVRT="{int("://" not in name)}">{name}</SourceFilename>{source}'
        '<SourceBand>1</SourceBand><SrcRect xOff="0" yOff="0" xSize="10" ySize="10"/>'
        f'<DstRect xOff="{10 * index}" yOff="0" xSize="10" ySize="10"/></ComplexSource>'
        for index, name in enumerate(names)
    )
    path.write_text(
        f'<VRTDataset rasterXSize="{10 * len(names)}" rasterYSize="10"><SRS>EPSG:4326</SRS>'
        "<GeoTransform>-99, 0.01, 0, 38.1, 0, -0.01</GeoTransform>"
        f'<VRTRasterBand dataType="Float32" band="1">{band}{sources}</VRTRasterBand></VRTDataset>'
    )
    return path


@pytest.mark.parametrize(
    ("name", "driver", "side", "text"),
    [
        ("dem.asc", "AAIGrid", "dem.prj", "Projection GEOGRAPHIC\nDatum WGS84\nZunits FEET\nUnits DD\nParameters\n"),
        ("dem.tif", "GTiff", "dem.prj", CRS("EPSG:4269+6360").to_wkt("WKT1_ESRI")),
        ("dem.tif", "GTiff", "dem.tif.xml", FGDC),
        ("dem.tif", "GTiff", "dem.tif.aux.xml", PAM),
        ("dem.tif", "GTiff", "dem_meta.xml", FGDC.replace("U.S. Survey Feet", "usft")),
        ("dem.tif", "GTiff", "dem.met", "  Altitude_Distance_Units: feet\n"),
        ("dem.tif", "GTiff", "dem.json", '{"raster:bands": [{"unit": "foot"}]}'),
        ("dem.tif", "GTiff", "dem.xml", '<gml:VerticalCS><gml:axis><gml:CoordinateSystemAxis uom="ft"/>'),
        ("dem.bil", "EHdr", "dem.hdr", "ZUNITS FEET\n"),
        ("dem.img", "ENVI", "dem.hdr", "data units = feet\n"),
    ],
    ids=lambda value: value[:16],
)
def test_side_files_give_the_unit(tmp_path, write_square, terrain, name, driver, side, text):
    path = write_square(tmp_path / "tiles" / name, FEET, driver=driver)
    with (path.parent / side).open("a" if side.endswith(".hdr") else "w") as file:
        file.write(text)
    with zipfile.ZipFile(tmp_path / "tiles.zip", "w") as archive:
        for each in path.parent.iterdir():
            archive.write(each, each.name)
    mosaic = vrt(tmp_path / "all.vrt", f"tiles/{name}")
    for source in path, path.parent, tmp_path / "tiles.zip", mosaic:
        assert terrain(source).ground_m(*MIDDLE) == GROUND_M
    assert path.parent / side in terrain(mosaic).files()


def test_a_side_file_that_appears_or_contradicts_is_noticed(tmp_path, write_square, terrain):
    path = write_square(tmp_path / "dem.tif", FEET)
    assert terrain(path).ground_m(*MIDDLE) == 2000
    (tmp_path / "dem.xml").write_text(FGDC)
    assert terrain(path).ground_m(*MIDDLE) == GROUND_M
    write_square(path, METRES, band={"units": "m"})
    with pytest.raises(InputError, match=r"metres by .*dem\.tif, but in feet by .*dem\.xml"):
        terrain(path)
    assert terrain(path, height_unit="m").ground_m(*MIDDLE) == GROUND_M


@pytest.mark.parametrize(
    ("values", "options", "keys"),
    [
        (FEET, IN_FEET, {}),
        (FEET, {"crs": "EPSG:4269+6360"}, {}),
        (FEET, {"tags": {"VERTICAL_UNITS": "feet"}}, {}),
        (METRES * 10, {"band": {"scales": 0.1}}, {}),
        (FEET * 10, {"band": {"scales": 0.1, "units": "ft"}}, {"band": "<Scale>0.1</Scale>"}),
        (FEET, {}, {"band": "<UnitType>ft</UnitType>"}),
        (FEET, IN_FEET, {"source": "<ScaleRatio>0.3048</ScaleRatio>"}),  # converted once, not twice
        (FEET, IN_FEET, {"band": "<Scale>0.3048</Scale>"}),
    ],
)
def test_a_vrt_has_the_unit_of_its_sources(tmp_path, write_square, terrain, values, options, keys):
    tile = write_square(tmp_path / "tile.tif", values, **options)
    inner = vrt(tmp_path / "inner.vrt", "tile.tif", **keys)
    outer = vrt(tmp_path / "outer.vrt", "inner.vrt")
    assert terrain(inner).ground_m(*MIDDLE) == terrain(outer).ground_m(*MIDDLE) == GROUND_M
    assert terrain(outer).files() == [inner, outer, tile]


def test_a_large_vrt_is_indexed_and_follows_its_tiles(tmp_path, write_square, terrain):
    with zipfile.ZipFile(tmp_path / "tile.zip", "w") as archive:
        archive.write(write_square(tmp_path / "tile.tif", FEET), "tile.tif")
    path = vrt(tmp_path / "all.vrt", *["tile.tif"] * 40)
    assert terrain(path).ground_m(*MIDDLE) == 2000
    write_square(tmp_path / "tile.tif", FEET, **IN_FEET)
    assert terrain(path).ground_m(*MIDDLE) == GROUND_M
    assert terrain(vrt(path, f"/vsizip/{tmp_path}/tile.zip/tile.tif")).files() == [path, tmp_path / "tile.zip"]


@pytest.mark.parametrize(
    ("second", "band", "message"),
    [
        ({}, "", r"feet by .*a\.tif, but in metres by .*b\.tif"),
        (IN_FEET, "<UnitType>m</UnitType>", r"metres by .*all\.vrt, but in feet"),
        ({"band": {"scales": 0.1, "units": "ft"}}, "", "different scales"),
        ({"crs": "EPSG:4979"}, "", r"b\.tif holds heights above the ellipsoid"),
    ],
)
def test_a_vrt_of_unlike_tiles_is_refused(tmp_path, write_square, terrain, second, band, message):
    write_square(tmp_path / "a.tif", FEET, **IN_FEET)
    write_square(tmp_path / "b.tif", FEET, **second)
    with pytest.raises(InputError, match=message):
        terrain(vrt(tmp_path / "all.vrt", "a.tif", "b.tif", band=band))


def test_a_vrt_that_draws_on_itself_is_refused(tmp_path, terrain):
    with pytest.raises(InputError, match="draws on itself"):
        terrain(vrt(tmp_path / "loop.vrt", "loop.vrt"))


@pytest.fixture
def server(tmp_path, monkeypatch, write_square):
    """In a process of its own, since GDAL holds the interpreter's lock while it waits for an answer."""
    folder, log = write_square(tmp_path / "served/tile.tif", FEET, **IN_FEET).parent, tmp_path / "requests.log"
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    command = [sys.executable, "-u", "-m", "http.server", "0", "--bind", "127.0.0.1"]
    with log.open("w") as file, subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, stderr=file) as process:
        port = int(re.search(rb"port (\d+)", process.stdout.readline())[1])
        yield SimpleNamespace(url=f"http://127.0.0.1:{port}/tile.tif", asked=log.read_text)
        process.terminate()


@pytest.mark.parametrize("prefix", ["", "/vsicurl/", "/vsizip//vsicurl/"])
def test_a_vrt_goes_online_only_if_the_study_allows_it(tmp_path, terrain, write_square, server, prefix):
    folder = write_square(tmp_path / "own/tile.tif", METRES).parent
    remote = vrt(folder / "remote.vrt", prefix + server.url)
    with zipfile.ZipFile(tmp_path / "packed.zip", "w") as archive:
        archive.write(remote, "remote.vrt")
    warped = tmp_path / "warped.vrt"
    warped.write_text(
        '<VRTDataset rasterXSize="10" rasterYSize="10" subClass="VRTWarpedDataset"><GDALWarpOptions>'
        f"<SourceDataset>{prefix}{server.url}</SourceDataset></GDALWarpOptions></VRTDataset>"
    )
    for source in remote, folder, vrt(tmp_path / "outer.vrt", "own/remote.vrt"), tmp_path / "packed.zip", warped:
        with pytest.raises(InputError, match=r"(?s)would read from a server.*127\.0\.0\.1.*allow_remote"):
            terrain(source)
    with pytest.raises(InputError, match="would read from a server"):
        terrain("flat", clutter=remote)
    assert server.asked() == ""


def test_an_allowed_remote_source_is_read_in_its_own_unit(
    tmp_path, terrain, server, saved, open_space, receiver, radar
):
    remote = vrt(tmp_path / "remote.vrt", f"/vsicurl/{server.url}")
    sites = {
        "receivers": [receiver | {"lat": 38.02, "lon": -98.95}],
        "emitters": [radar | {"id": "E", "lat": 38.08, "lon": -98.95}],
    }
    rfzones.run(saved(open_space("sites", terrain={"source": "remote.vrt", "allow_remote": True}, **sites)))
    assert terrain(remote, allow_remote=True).ground_m(*MIDDLE) == GROUND_M
    assert terrain(remote, allow_remote=True).files() == [remote] and "/tile.tif" in server.asked()


def test_metadata_in_utf16_or_with_an_unknown_unit_is_not_dropped(tmp_path, write_square, terrain):
    path = write_square(tmp_path / "dem.tif", FEET)
    (tmp_path / "dem.xml").write_text(FGDC, encoding="utf-16")
    assert terrain(path).ground_m(*MIDDLE) == GROUND_M
    (tmp_path / "dem.xml").write_text(FGDC.replace("U.S. Survey Feet", "pieds"))
    with pytest.raises(InputError, match='gives the heights in "pieds"'):
        terrain(path).ground_m(*MIDDLE)


def test_a_band_may_describe_its_unit(tmp_path, write_square, terrain):
    write_square(tmp_path / "feet.tif", FEET)
    described = vrt(tmp_path / "all.vrt", "feet.tif", band="<Description>Elevation (feet)</Description>")
    for path in described, write_square(tmp_path / "metres.tif", METRES, band={"units": "m a.s.l."}):
        assert terrain(path).ground_m(*MIDDLE) == GROUND_M


def test_a_lone_tile_named_like_a_companion_is_named(tmp_path, write_square, terrain):
    write_square(tmp_path / "north_slope.tif", METRES)
    with pytest.raises(InputError, match=r"north_slope\.tif is taken for a mask"):
        terrain(tmp_path).ground_m(*MIDDLE)
