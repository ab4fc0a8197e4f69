"""Files that overlap on one lattice."""

import numpy as np
import pytest

from rfzones.errors import InputError

HILL = 600 + np.add.outer(np.arange(100), np.zeros(100)) / 2
MIDDLE = 38.05, -98.95


def with_wall(values):
    return values + 80 * (np.arange(100) == 50)


@pytest.mark.parametrize(
    "other", [HILL % 255, np.full((100, 100), 9), HILL / 0.3048, HILL + 15 * (np.arange(100) < 30), with_wall(HILL)]
)
@pytest.mark.parametrize("name", ["a_layer.tif", "z_layer.tif"])
def test_files_that_disagree_stop_the_run_whatever_their_names(tmp_path, write_square, terrain, other, name):
    write_square(tmp_path / "ground.tif", HILL)
    write_square(tmp_path / name, other)
    with pytest.raises(InputError, match="disagree") as caught:
        terrain(tmp_path).require(*MIDDLE)
    assert name in str(caught.value) and "ground.tif" in str(caught.value)


def test_clutter_and_projected_files_are_compared_too(tmp_path, write_scene, terrain):
    for name, height_m in ("mean.tif", 20), ("deviation.tif", 3):
        write_scene(tmp_path / name, lambda lats, _, m=height_m: lats * 0 + m, *MIDDLE, "EPSG:32614", 10, 100)
    with pytest.raises(InputError, match="disagree"):
        terrain("flat", clutter=tmp_path).require(*MIDDLE)


def test_copies_and_seams_that_differ_a_little_are_read(tmp_path, write_square, terrain):
    write_square(tmp_path / "a.tif", HILL)
    write_square(tmp_path / "b_rounded.tif", np.where(np.eye(100), -32768, HILL), dtype="int16")
    write_square(tmp_path / "c_next.tif", HILL + 4, west=-98.906)
    assert terrain(tmp_path).ground_m(38.0495, [-98.95, -98.85]) == pytest.approx([625, 629])
    write_square(tmp_path / "c_next.tif", HILL / 0.3048, west=-98.906)
    with pytest.raises(InputError, match=r"c_next\.tif.*disagree"):
        terrain(tmp_path).require(38.05, -98.903)


@pytest.mark.parametrize("name", ["hillshade.tif", "AUXFILES/TDM1_DEM__30_N38W099_AMP.tif", "10_20_2m_count.tif"])
def test_known_companions_are_passed_over(tmp_path, write_square, terrain, name):
    write_square(tmp_path / "terrain.tif", HILL)
    write_square(tmp_path / name, np.full((100, 100), 180), dtype="uint8")
    assert terrain(tmp_path).ground_m(38.0495, -98.95) == pytest.approx(625)
