"""Real files from several agencies. Expected values are the files' own bytes, or published heights."""

import zipfile

import numpy as np
import pytest
import rasterio
from pyproj import Transformer

from rfzones.geo.terrain import COASTAL, INLAND, SEA


def srtm(content):
    return np.frombuffer(content, ">i2").reshape(1201, 1201)


def whole_tile(terrain, south, west):
    sheet = terrain.sheet(south + 0.5, west + 0.5)
    columns, rows = np.rint(sheet.pixels([south + 1, south], [west, west + 1])).astype(int)
    return sheet.window(columns[0], rows[0], columns[1], rows[1])


def assert_same_land(surface, stored, void):
    land = (stored != void) & (surface.zone != SEA)
    assert np.array_equal(surface.height_m[land], stored[land])
    assert land[(stored > 2) & (stored != void)].all()
    assert not surface.height_m[surface.zone == SEA].any()
    assert np.isfinite(surface.height_m).all()


@pytest.mark.parametrize("south", [36, 37, 38])
@pytest.mark.parametrize("west", [-121, -122, -123])
def test_each_bay_area_tile_is_pasted_unchanged(reference_data, terrain, south, west):
    folder = reference_data / "terrain/bay-area"
    stored = srtm((folder / f"N{south}W{-west}.hgt").read_bytes())
    stored = stored.copy()
    stored[[0, -1]] = stored[:, [0, -1]] = -32768  # neighbouring tiles differ a little on the edges they share
    assert_same_land(whole_tile(terrain(folder), south, west), stored, -32768)


def test_the_bay_is_sea_and_the_low_delta_is_not(reference_data, terrain, at):
    bay = terrain(reference_data / "terrain/bay-area")
    for lat, lon in (37.65, -122.27), (37.82, -122.478), (38.06, -122.4):  # South Bay, Golden Gate, San Pablo
        assert at(bay, lat, lon)[:2] == (0, SEA)
    assert at(bay, 37.543, -122.016)[1] == COASTAL  # Fremont
    assert at(bay, 37.8816, -121.914)[1] == INLAND  # Mount Diablo
    assert at(bay, 37.98, -121.55)[1] != SEA  # Bacon Island


def test_srtm_voids_are_filled_and_counted(reference_data, terrain, area):
    path = reference_data / "terrain/formats/N37W123.hgt"
    stored = srtm(path.read_bytes())
    coverage = terrain(path).require(*area(37, -123, 38, -122))
    assert coverage.notes[0].startswith(f"{np.count_nonzero(stored == -32768)} void samples")
    assert coverage.files == (path,)
    assert_same_land(whole_tile(terrain(path), 37, -123), stored, -32768)


def test_zipped_srtm_in_the_south(reference_data, terrain):
    path = reference_data / "terrain/formats/S36E174.SRTMGL3.hgt.zip"
    with zipfile.ZipFile(path) as archive:
        stored = srtm(archive.read(archive.namelist()[0]))
    assert_same_land(whole_tile(terrain(path), -36, 174), stored, -32768)


def test_dted_with_voids(reference_data, terrain, area):
    path = reference_data / "terrain/formats/n00_e006_3arc_v2.dt1"
    # 3428 bytes of headers, then a record for each column: 4 words, heights from the south, a checksum.
    words = np.frombuffer(path.read_bytes(), ">u2", offset=3428).reshape(1201, -1)[:, 4:-2].astype(int)
    stored = np.where(words & 0x8000, -(words & 0x7FFF), words).T[::-1]
    surface = whole_tile(terrain(path), 0, 6)
    assert_same_land(surface, stored, -32767)
    filled_m = surface.height_m[stored == -32767]
    assert filled_m.min() >= 0 and filled_m.max() <= stored.max()
    assert terrain(path).require(*area(0, 6, 1, 7)).notes[0].startswith("4,072 void samples")


def test_utm_geotiff_is_bilinear_in_its_own_pixels(reference_data, terrain):
    path = reference_data / "terrain/formats/bigtujunga.tif"
    with rasterio.open(path) as file:
        stored, transform = file.read(1).astype(float), file.transform
    rows, columns = np.random.default_rng(1).integers(0, np.subtract(stored.shape, 1), (500, 2)).T
    to_degrees = Transformer.from_crs(32611, 4326, always_xy=True)
    lons, lats = to_degrees.transform(*transform @ (columns + 0.75, rows + 0.5))
    expected_m = 0.75 * stored[rows, columns] + 0.25 * stored[rows, columns + 1]
    assert terrain(path).ground_m(lats, lons) == pytest.approx(expected_m, abs=1e-3)


def test_a_folder_of_mixed_formats(reference_data, terrain):
    folder = reference_data / "terrain/formats"
    places = {"N37W123.hgt": (37.92, -122.6), "S36E174.SRTMGL3.hgt.zip": (-35.6, 174.1)}
    places |= {"n00_e006_3arc_v2.dt1": (0.27, 6.6), "bigtujunga.tif": (34.3, -118.2)}
    alone_m = [terrain(folder / name).ground_m(*place)[0] for name, place in places.items()]
    assert min(alone_m) > 20
    assert terrain(folder).ground_m(*np.transpose(list(places.values()))) == pytest.approx(alone_m)


def test_the_zone_raster_is_read_as_coded(reference_data, terrain, at):
    path = reference_data / "terrain/radio-climatic-zones.tif"
    flat = terrain("flat", radio_climate=path)
    places = [(37.0, -124.0), (37.54, -122.02), (37.2, -122.2)]  # Pacific, Fremont, Santa Cruz Mountains
    with rasterio.open(path) as file:
        assert [code for (code,) in file.sample([place[::-1] for place in places])] == [1, 3, 4]
    assert [at(flat, *place)[1] for place in places] == [SEA, COASTAL, INLAND]


@pytest.mark.parametrize(
    ("source", "box"),
    [
        ("terrain/bay-area", (36.01, -122.99, 38.99, -120.01)),
        ("builtin", (25, -125, 50, -66)),
        ("builtin", (36, -10, 60, 30)),
    ],
)
def test_zones_agree_with_the_communications_research_centres_map(reference_data, terrain, source, box):
    south, west, north, east = box
    sheet = terrain(source if source == "builtin" else reference_data / source).sheet(south + 1, west + 1)
    lats, lons = np.meshgrid(
        np.arange(north - 0.005, south, -0.01),
        np.arange(west + 0.005, east, 0.01),
        indexing="ij",
        sparse=True,
    )
    columns = np.rint(sheet.pixels(south, lons[0])[0]).astype(int)
    rows = np.rint(sheet.pixels(lats[:, 0], west)[1]).astype(int)
    ours = sheet.window(columns[0], rows[0], columns[-1], rows[-1]).zone[np.ix_(rows - rows[0], columns - columns[0])]
    with rasterio.open(reference_data / "terrain/radio-climatic-zones.tif") as file:
        row, column = file.index(west + 0.005, north - 0.005)
        codes = file.read(1, window=((row, row + rows.size), (column, column + columns.size)))
    theirs = np.array([0, SEA, 0, COASTAL, INLAND], np.uint8)[codes]
    same, same_sea = np.mean(ours == theirs), np.mean((ours == SEA) == (theirs == SEA))
    print(f"{source} {box}: same zone {same:.1%}, same sea or land {same_sea:.1%}")
    assert same > 0.97 and same_sea > 0.99
    assert np.mean(ours[theirs == COASTAL] == COASTAL) > 0.8


def test_the_summit_allowance_covers_the_bay_area(reference_data, terrain):
    from scipy.ndimage import maximum_filter

    folder = reference_data / "terrain/bay-area"
    tiles = [[srtm((folder / f"N{n}W{w}.hgt").read_bytes())[:-1, :-1] for w in (123, 122, 121)] for n in (38, 37, 36)]
    tops_m = np.block(tiles).reshape(600, 6, 600, 6).max(axis=(1, 3))  # of squares 556 m by 441 m
    north, east = np.ogrid[-9:10, -12:13]
    highest_m = maximum_filter(tops_m, footprint=np.hypot(north * 556, east * 441) <= 5000)
    middles = (np.arange(600) * 6 + 2.5) / 1200
    lats, lons = (each[highest_m > 0] for each in np.meshgrid(39 - middles, middles - 123, indexing="ij"))
    needed_m = highest_m[highest_m > 0] - terrain("builtin").ground_m(lats, lons)
    allowance_m = terrain("copernicus").summit_allowance_m(lats, lons)
    share = np.mean(allowance_m >= needed_m)
    print(f"{share:.2%} covered; median {np.median(allowance_m):.0f} m for {np.median(needed_m):.0f} m needed")
    assert share >= 0.99
