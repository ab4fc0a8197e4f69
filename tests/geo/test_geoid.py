import numpy as np
import pytest
import rasterio
from affine import Affine

from rfzones.errors import InputError
from rfzones.geo.geoid import undulation_m


def test_egm2008_has_its_known_extremes():
    # The low south of India and the high in New Guinea [second-hand]. The table is rounded to 0.1 m.
    assert undulation_m([4.667, -8.4], [78.75, 147.37], "egm2008") == pytest.approx([-106.9, 85.8], abs=0.15)


def test_egm2008_has_one_value_at_each_pole_and_no_seam():
    for pole in -90, 90:
        assert np.ptp(undulation_m(pole, np.arange(360), "egm2008")) < 1e-9
        assert np.ptp(undulation_m(pole * 89.9 / 90, np.arange(360), "egm2008")) > 0.05
    lats = np.arange(-89, 90)
    assert undulation_m(lats, 180 - 1e-9, "egm2008") == pytest.approx(undulation_m(lats, -180, "egm2008"), abs=1e-6)


def test_a_geoid_raster_with_longitudes_to_360(tmp_path):
    path = tmp_path / "geoid.tif"
    place = {"crs": "EPSG:4979", "transform": Affine(1, 0, 229.5, 0, -1, 50.5)}
    with rasterio.open(path, "w", "GTiff", 20, 20, 1, dtype="float32", **place) as file:
        file.write(np.add.outer(np.arange(20), 2 * np.arange(20)).astype("float32") - 50, 1)
    assert undulation_m([37.5], [-122.25], path) == pytest.approx(-50 + 12.5 + 2 * 7.75)
    with pytest.raises(InputError, match=r"geoid\.tif has no value at latitude 10, longitude 20"):
        undulation_m([37.5, 10], [-122.25, 20], str(path))
