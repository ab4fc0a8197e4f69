"""Terrain compared with the built-in heights. The true ground is theirs in the Harz, made rough, or real tiles."""

import numpy as np
import pytest

from rfzones.errors import InputError
from rfzones.geo.terrain import p1511

HARZ = {"south": 51.4, "west": 10.2, "size_deg": 0.8}


@pytest.fixture
def true_m():
    steps = (np.arange(200) + 0.5) * 0.004
    smooth_m = p1511.height_m(52.2 - steps[:, None], 10.2 + steps[None, :])
    return smooth_m * (1 + 0.3 * np.sin(steps[:, None] * 150) * np.cos(steps * 170))


@pytest.fixture
def doubts(tmp_path, write_square, terrain, area):
    def of(values, keys=None, **options):
        path = write_square(tmp_path / "dem.tif", values, **HARZ, **options)
        return " ".join(terrain(path, **keys or {}).require(*area(51.41, 10.21, 52.19, 10.99, 9)).doubts)

    return of


def test_true_ground_raises_no_doubt(doubts, true_m):
    assert doubts(true_m) == doubts(true_m / 0.3048, {"height_unit": "ft"}) == ""


@pytest.mark.parametrize(("factor", "unit"), [(1 / 0.3048, "feet"), (10, "decimetres")])
def test_real_ground_in_an_unstated_unit_is_refused(doubts, true_m, factor, unit):
    values = np.minimum(true_m * factor, 8999)
    with pytest.raises(InputError, match=f"dem.tif names no height unit and seems to be in {unit}"):
        doubts(values)
    assert f"as if it were in {unit}" in doubts(values, {"height_unit": "m"})


def test_a_wrong_level_or_shape_is_a_warning(doubts, true_m):
    assert "averages" in doubts(true_m, {"height_unit": "ft"})
    assert "averages" in doubts(true_m + 400)
    assert "shape" in doubts(true_m[::-1, ::-1])
    assert "shape" in doubts(np.full_like(true_m, true_m.mean()))
    true_m[75:125, 60:110] /= 0.3048
    assert "in places, such as at 51." in doubts(true_m)


def test_feet_show_on_a_small_tile_among_mountains(tmp_path, write_square, terrain):
    """The Rhine valley at Lustenau lies at about 410 m, below hills a kilometre higher."""
    path = write_square(tmp_path / "dem.tif", np.full((50, 50), 410 / 0.3048), 47.42, 9.65, 0.01)
    assert "averages 1,345 m" in terrain(path).require(47.425, 9.655).doubts[0]


def test_a_shading_is_not_terrain(tmp_path, write_square, terrain, doubts):
    shading = np.random.default_rng(0).integers(150, 250, (100, 100))
    assert "8-bit" in doubts(shading, dtype="uint8")
    with pytest.raises(InputError, match="8-bit"):
        terrain(write_square(tmp_path / "kansas.tif", shading, dtype="uint8")).require(38.05, -98.95)


def test_one_tile_among_many_and_a_fill_are_judged_on_their_own(tmp_path, write_square, terrain):
    for index in range(12):
        write_square(
            tmp_path / f"all/{index}.tif", np.full((50, 50), 2000 if index == 3 else 600), south=38 + index / 10
        )
    lats = 38.05 + np.arange(12) / 10
    (doubt,) = terrain(tmp_path / "all").require(lats, -98.95).doubts
    assert "3.tif averages 2,000 m" in doubt and "feet" in doubt
    (doubt,) = terrain(tmp_path / "all/2.tif", fill=tmp_path / "all/3.tif").require(lats[2:4], -98.95).doubts
    assert "3.tif" in doubt


@pytest.mark.parametrize(
    ("name", "box"),
    [
        ("bay-area", (36.01, -122.99, 38.99, -120.01)),
        ("formats/bigtujunga.tif", (34.25, -118.3, 34.38, -118.0)),
        ("formats/n00_e006_3arc_v2.dt1", (0.3, 6.65, 0.35, 6.7)),
        ("formats/S36E174.SRTMGL3.hgt.zip", (-35.99, 174.01, -35.01, 174.99)),
    ],
)
def test_real_terrain_raises_no_doubt(reference_data, terrain, area, name, box):
    assert terrain(reference_data / "terrain" / name).require(*area(*box, 20)).doubts == ()
