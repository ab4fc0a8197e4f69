import numpy as np
import pytest

from rfzones.geo.coastlines import borders, coastlines
from rfzones.geo.geodesy import inverse


def nearest_km(lines, lat, lon):
    return inverse(lat, lon, *np.concatenate(lines).T)[0].min() / 1000


def test_lines_pass_known_places():
    assert nearest_km(coastlines(-123, 37, -122, 38.5), 37.995, -123.02) < 5  # Point Reyes
    assert nearest_km(borders(7, 47, 8, 48), 47.59, 7.59) < 3  # where three countries meet at Basel


def test_open_sea_has_none():
    assert coastlines(-45, 30, -43, 32) == borders(-45, 30, -43, 32) == []


@pytest.mark.parametrize("box", [(177, 64, 186, 70), (-183, 64, -174, 70), (-5, -75, 5, -68), (170, -86, 190, -75)])
def test_no_jumps_or_cuts_at_the_antimeridian_or_greenwich(box):
    lines = coastlines(*box)
    lons = np.concatenate(lines)[:, 1]
    assert lons.min() < box[0] + 1 and lons.max() > box[2] - 1
    for line in lines:
        steps = np.abs(np.diff(line, axis=0))
        assert steps[:, 1].max() < 20
        assert not ((steps[:, 1] == 0) & (steps[:, 0] > 0.5)).any()
