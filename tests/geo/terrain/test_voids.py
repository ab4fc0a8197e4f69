"""Voids and missing land. A hole in level ground must be filled level."""

import numpy as np
import pytest

from rfzones.errors import InputError


@pytest.mark.parametrize(
    ("void", "declared"),
    [(32767, True), (0, True), (-1, True), (-32768, False), (-32767, False), (-9999, False), (32767, False)]
    + [(value, False) for value in (-999, np.nan, np.inf, -3.4e38, 3.4e38)],
)
def test_a_void_value_is_never_a_height(tmp_path, write_square, terrain, area, void, declared):
    values = np.full((100, 100), 600.0)
    values[40:43, 50:54] = void
    holed = terrain(write_square(tmp_path / "dem.tif", values, nodata=void if declared else None))
    points = area(38, -99, 38.1, -98.9, 201)
    assert holed.ground_m(*points) == pytest.approx(600)
    assert holed.require(*points).notes == ("12 void samples in the terrain were filled from the heights nearby.",)
    assert holed.require(*area(38, -99, 38.02, -98.98)).notes == ()


@pytest.mark.parametrize("per_degree", [1200, 3600])
def test_a_hole_is_judged_by_its_size_in_metres(tmp_path, write_square, terrain, per_degree):
    def middle_m(width_deg):
        values = np.full((per_degree // 5,) * 2, 600.0)
        hole = slice(round((0.1 - width_deg / 2) * per_degree), round((0.1 + width_deg / 2) * per_degree))
        values[hole, hole] = np.nan
        return terrain(write_square(tmp_path / f"{width_deg}.tif", values, size_deg=0.2)).ground_m(38.1, -98.9)

    assert middle_m(0.03) == pytest.approx(600)
    assert np.isnan(middle_m(0.05))


def test_a_blank_margin_is_missing_terrain(tmp_path, write_square, terrain, area):
    values = np.full((100, 100), 600.0)
    values[:, :15] = np.nan
    with pytest.raises(InputError, match="N38W099"):
        terrain(write_square(tmp_path / "dem.tif", values)).require(*area(38, -99, 38.1, -98.9))


def test_undeclared_zeros_on_high_ground_are_flagged(tmp_path, write_square, terrain, area):
    zeros = terrain(write_square(tmp_path / "dem.tif", np.zeros((100, 100))))
    (note,) = zeros.require(*area(38, -99, 38.1, -98.9)).notes
    assert "exactly 0 m" in note


def test_a_file_is_usable_to_its_very_edge_and_no_farther(tmp_path, write_square, terrain):
    values = 500 + np.add.outer(np.arange(256), 2 * np.arange(256))  # its edges are those of a block
    ramp = terrain(write_square(tmp_path / "dem.tif", values, size_deg=0.25))
    corners_m = ramp.ground_m([38.25, 38.25, 38, 38], [-99, -98.75, -99, -98.75])
    assert corners_m == pytest.approx([500, 1010, 755, 1265])
    assert np.isnan(ramp.ground_m([38.1, 38.252], [-99.002, -98.9])).all()
