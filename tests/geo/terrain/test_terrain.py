import pickle

import numpy as np
import pytest
import rasterio.shutil

from rfzones.errors import InputError
from rfzones.geo.terrain import p1511
from rfzones.geo.terrain.memory import SizedCache


@pytest.fixture
def kansas(tmp_path, write_square):
    return write_square(tmp_path / "kansas.tif", np.full((100, 100), 600))


def test_builtin_heights_are_iturs_at_its_samples(terrain):
    from itur.models.itu1511 import topographic_altitude

    random = np.random.default_rng(4)
    lats = (random.integers(-1080, 1080, 2000) + 0.5) / 12
    lons = (random.integers(-2160, 2160, 2000) + 0.5) / 12
    # The table holds whole metres. itur interpolates on rounded coordinates, and cuts heights off at zero.
    expected_m = np.rint(topographic_altitude(lats, lons).to_value("m"))
    assert np.maximum(p1511.height_m(lats, lons), 0) == pytest.approx(expected_m, abs=1e-6)
    high = expected_m > 4000
    assert high.any()
    assert terrain("builtin").ground_m(lats[high], lons[high]) == pytest.approx(expected_m[high])


@pytest.mark.parametrize("site", [(37.6, -122.3), (-16.8, 179.9), (51.0, 0.0), (-85.0, 170.0)])
def test_builtin_ground_is_what_the_sheet_holds(terrain, along, site):
    lats, lons = np.add(site, np.random.default_rng(5).uniform(-0.5, 0.5, (300, 2))).T
    builtin = terrain("builtin")
    assert np.ptp(builtin.ground_m(lats, lons)) > 100
    assert builtin.ground_m(lats, lons) == pytest.approx(along(builtin, site, lats, lons), abs=1e-4)


def test_builtin_is_flagged_and_flat_is_not(terrain):
    assert "Screening only" in terrain("builtin").require(0, 0).notes[0]
    assert terrain("builtin").resolution_m == pytest.approx(9266, abs=1)
    assert terrain("flat").is_flat and terrain("flat").require(0, 0).notes == ()
    assert terrain("flat").ground_m([28, 43.5], [87, -87]).tolist() == [0, 0]


def test_missing_land_stops_the_run_and_names_its_tiles(terrain, kansas):
    lats, lons = [38.05, 37.5, -23.5, 51.5, 30], [-98.95, -121.5, 133.5, -0.5, -40]
    with pytest.raises(InputError, match=r"(?s)land in S24E133, N37W122, N51W001 .*`fill"):
        terrain(kansas).require(lats, lons)
    assert np.isnan(terrain(kansas).ground_m(lats, lons)).tolist() == [False, True, True, True, False]


def test_a_second_source_fills_only_the_gaps(tmp_path, write_square, terrain, along, kansas):
    wide = write_square(tmp_path / "wide.tif", np.full((500, 500), 700), size_deg=0.2)  # finer, yet second
    filled = terrain(kansas, fill=wide)
    assert along(filled, (38.05, -98.95), [38.05, 38.15], [-98.95, -98.85]) == pytest.approx([600, 700])
    inside, across = filled.require(38.05, -98.95), filled.require([38.05, 38.15], [-98.95, -98.85])
    assert (inside.notes, inside.files) == ((), (kansas,))
    assert "filled from wide.tif" in across.notes[0] and across.files == (kansas, wide)
    with pytest.raises(InputError, match="N39W099"):
        filled.require(39.5, -98.5)


def test_the_height_unit_is_not_applied_to_the_fill(terrain, kansas, tmp_path, write_square):
    wide = write_square(tmp_path / "wide.tif", np.full((50, 50), 700), size_deg=0.2)
    heights_m = terrain(kansas, fill=wide, height_unit="ft").ground_m([38.05, 38.15], [-98.95, -98.85])
    assert heights_m == pytest.approx([600 * 0.3048, 700])


def test_builtin_as_the_fill(terrain, kansas):
    filled = terrain(kansas, fill="builtin")
    assert filled.ground_m(38.5, -98.5) == pytest.approx(terrain("builtin").ground_m(38.5, -98.5), abs=0.1)
    assert "screening only" in filled.require(38.5, -98.5).notes[0]


def test_relief_never_raises(terrain, kansas):
    lats, lons = [38.05, 45, 30, np.nan, 95], [-98.95, 10, -40, 0, 0]
    assert np.array_equal(terrain(kansas).relief_m(lats, lons), [600, *[np.nan] * 4], equal_nan=True)
    assert np.isnan(terrain("builtin").relief_m(lats, lons)).tolist() == [False, False, True, True, True]
    kansas.touch()
    unread = terrain(kansas)
    kansas.write_bytes(kansas.read_bytes()[:20_000])
    assert np.isnan(unread.relief_m(lats, lons)).all()


def test_no_points_and_impossible_points(terrain, kansas):
    for source in kansas, "builtin":
        assert terrain(source).ground_m([], []).size == terrain(source).relief_m([], []).size == 0
        assert terrain(source).require([], []).files == ()
        with pytest.raises(InputError, match="Latitude 91"):
            terrain(source).ground_m(91, 0)


def test_a_terrain_is_shared_until_its_files_change(terrain, write_square, kansas):
    first = terrain(kansas.parent)
    assert first.ground_m(38.05, -98.95) == 600
    assert pickle.loads(pickle.dumps(first)) is first
    write_square(kansas, np.full((100, 100), 650))
    assert terrain(kansas.parent).ground_m(38.05, -98.95) == 650


def test_the_cache_drops_what_was_used_least_recently():
    cache, made = SizedCache(limit_bytes=16), []
    for key in "abacab":
        cache.get(key, lambda key=key: made.append(key) or np.zeros(1))
    assert made == list("abcb")


def test_files_and_fingerprint_follow_all_that_is_read(tmp_path, write_square, terrain, kansas):
    rasterio.shutil.copy(kansas, tmp_path / "all.vrt", driver="VRT")
    fill = write_square(tmp_path / "fill/a.asc", np.full((10, 10), 610), driver="AAIGrid")
    (tmp_path / "fill/notes.md").write_text("Not read")
    trees, zones = (write_square(tmp_path / name, np.full((10, 10), 4)) for name in ("trees.tif", "zones.tif"))

    def opened(**keys):
        return terrain(tmp_path / "all.vrt", fill=fill.parent, clutter=trees, radio_climate=zones, **keys)

    assert set(opened().files()) == {tmp_path / "all.vrt", kansas, fill, fill.with_suffix(".prj"), trees, zones}
    seen = [opened().fingerprint()]
    kansas.touch()
    assert opened().fingerprint() == seen[0]
    for path, size in (kansas, 100), (trees, 10), (zones, 10):
        write_square(path, np.full((size, size), 3))
        seen.append(opened().fingerprint())
    seen += opened(height_unit="ft").fingerprint(), terrain("builtin").fingerprint(), terrain("flat").fingerprint()
    assert len(set(seen)) == 7
