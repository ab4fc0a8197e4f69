"""A deployment that cannot be drawn gets one clear message."""

import numpy as np
import pytest
import rasterio
from affine import Affine

from rfzones import InputError, analyses

DEVICE = {
    "id": "D",
    "count": 5,
    "radius_km": 2,
    "frequency_mhz": 1227.6,
    "bandwidth_mhz": 1,
    "eirp_dbw": -60,
    "height_agl_m": 2,
}


@pytest.fixture
def prepared(open_space, receiver, saved, tmp_path):
    for name, value, west in (("zero", 0, 8), ("negative", -9999, 8), ("elsewhere", 1, 20), ("part", 1, 8.56)):
        grid = ("EPSG:4326", Affine(0.1, 0, west, 0, -0.1, 48), "float32")
        with rasterio.open(tmp_path / f"{name}.tif", "w", "GTiff", 10, 10, 1, *grid) as file:
            file.write(np.full((1, 10, 10), value, "float32"))
    (tmp_path / "point.geojson").write_text('{"type": "Point", "coordinates": [8.5, 47.4]}')
    (tmp_path / "powers.csv").write_text("Cumulative (%);EIRP (dBW)\n0;-70,5\n100;-60,5\n")

    def prepare(fields, **keys):
        deployment = {name: value for name, value in (DEVICE | fields).items() if value is not None}
        return analyses.prepare(
            saved(open_space("statistical", receivers=[receiver], deployments=[deployment], **keys))
        )

    return prepare


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"eirp_dbw": {"uniform": [3, 1]}}, "line .*eirp_dbw is .* cannot be drawn from. It runs from 3 down to 1"),
        ({"eirp_dbw": {"normal": [0, -1]}}, "cannot be negative"),
        ({"eirp_dbw": {"normal": {"mean": 0}}}, "has no sd"),
        ({"eirp_dbw": {"normal": [0, 1], "min": 50}}, "Nothing of it lies between"),
        ({"eirp_dbw": {"normal": [0, "wide"]}}, 'sd is "wide"'),
        ({"eirp_dbw": {"gaussian": [0, 1]}}, "no distribution. Use one of: cdf, choice"),
        ({"eirp_dbw": {"choice": []}}, "has no values"),
        ({"eirp_dbw": {"choice": [1, 2], "weights": [1]}}, "as many weights"),
        ({"eirp_dbw": {"choice": [1, 2], "weights": [0, 0]}}, "at least one must be more than 0"),
        ({"eirp_dbw": {"choice": [1, 999]}}, "eirp_dbw is 999.*at most 150"),
        ({"eirp_dbw": {"table": [[1, 0], [2, 50], [3, 100]]}}, "write `cdf`"),
        ({"eirp_dbw": {"cdf": [[1, 60], [2, 50]]}}, "must both rise"),
        ({"eirp_dbw": {"table": "none.csv"}}, "does not exist"),
        ({"eirp_dbw": None, "eirp_dbm": {"table": "powers.csv"}}, "is in another unit"),
        ({"eirp_dbw": [1, 2]}, "Say what the list is"),
        ({"eirp_dbw": None, "eirp": {"uniform": [1, 2]}}, "has no unit"),
        ({"height_agl_m": {"normal": [2, 2]}}, "16 % of it are values that height_agl_m cannot have"),
        ({"antenna": {"uniform": [1, 2]}}, "use `choice`"),
        ({"radius_km": {"uniform": [1, 2]}}, "same for the whole deployment"),
        ({"pulse_width_us": {"choice": [1, 5000]}, "prf_hz": 500}, "with pulse_width_us 5000.* 250% of the time"),
        ({"radius_km": 0}, "must be more than 0"),
        ({"radius_km": [2, 2]}, "area is empty"),
        ({"radius_km": None}, "Add radius_km or `area`"),
        ({"radius_km": None, "area": [8, 47, 8, 48]}, "hold no area"),
        ({"radius_km": None, "area": "point.geojson"}, "holds no polygons"),
        ({"weights": "zero.tif"}, "no weight above 0"),
        ({"weights": "negative.tif"}, "holds the weight -9999"),
        ({"weights": "elsewhere.tif"}, "wholly outside"),
        ({"count": None}, "no count or density_per_km2"),
        ({"density_per_km2": 1}, "both count and density_per_km2"),
        ({"count": 10**8}, "more than the 1,000,000"),
        ({"clutter": "statistical", "frequency_mhz": 403}, "outside the 500 to 67000 of P.2108"),
        ({"activity_percnt": 3}, "activity_percent"),
    ],
)
def test_bad_deployments_are_refused(prepared, fields, message):
    with pytest.raises(InputError, match=message):
        prepared(fields)


@pytest.mark.parametrize(
    "keys",
    [
        {"propagation": {"clutter": "zero.tif"}},
        {"terrain": {"source": "part.tif", "surface_model": True, "fill": "flat"}},
    ],
)
def test_clutter_is_never_counted_twice(prepared, keys):
    with pytest.raises(InputError, match=r"\(D\): .*count .* twice"):
        prepared({"clutter": "urban"}, **keys)


def test_what_is_left_out_is_said_and_every_file_is_recorded(prepared):
    analysis = prepared(
        {"weights": "part.tif", "height_agl_m": {"normal": [9, 3]}, "eirp_dbw": {"table": "powers.csv"}}
    )
    assert any("values for only 50 %" in each for each in analysis.warnings)
    assert any("% of height_agl_m that lie outside" in each for each in analysis.assumptions)
    assert {"part.tif", "powers.csv"} <= {each.name for each in analysis.study.files}
    assert analysis.study.deployments[0].deployment.eirp_dbw == pytest.approx(-65.5)


@pytest.mark.parametrize(
    "written",
    [{"type": "uniform", "min": -70, "max": -50}, {"mean": -60, "sd": 3}, {"values": [-70, -60], "weights": [1, 3]}],
)
def test_a_distribution_may_be_named_by_type_or_by_its_parameters(prepared, written):
    assert prepared({"eirp_dbw": written}).study.deployments[0].deployment.eirp_dbw == pytest.approx(-60)
