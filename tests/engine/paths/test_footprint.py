"""The sweep's profiles against exact geodesics, on terrain whose heights encode their own place."""

import numpy as np
import pytest
import rasterio

from rfzones.engine.paths import terrestrial
from rfzones.engine.paths.ends import Ends
from rfzones.engine.paths.model import PathQuery
from rfzones.engine.paths.trace import trace
from rfzones.geo.geodesy import forward, inverse
from rfzones.geo.terrain import sheet
from rfzones.inputs.study.loading import load_study


@pytest.mark.parametrize(("lat", "within_m"), [(0.5, 0.05), (45.5, 0.25), (70.5, 0.6)])
def test_profile_points_lie_on_the_geodesic(open_space, receiver, radar, tmp_path, monkeypatch, lat, within_m):
    rays, new_ray = [], terrestrial.new_ray
    monkeypatch.setattr(terrestrial, "new_ray", lambda *given: rays.append(new_ray(*given)) or rays[-1])
    site, read = {"lat": lat, "lon": 28.5}, []
    for axis, height_m in enumerate(np.mgrid[:1200, :1200] + 100):
        transform = rasterio.Affine(1 / 1200, 0, 28, 0, -1 / 1200, lat + 0.5)
        with rasterio.open(
            tmp_path / f"{axis}.tif", "w", "GTiff", 1200, 1200, 1, "EPSG:4326", transform, "float32"
        ) as file:
            file.write(height_m.astype("float32"), 1)
        air = {"delta_n": 45, "n0": 325, "profile_step_m": 30}
        sites = {"receivers": [receiver | site], "emitters": [radar | site | {"id": "E"}]}
        study = load_study(
            open_space("sites", terrain=str(tmp_path / f"{axis}.tif"), propagation=air, **sites), use_cache=False
        )
        at = study.receivers[0].position
        trace(
            study.env,
            at,
            Ends.of(at, np.array([15_000.0]), 57.0, np.nan),
            PathQuery(np.array([[1227.6]]), (10.0,), False),
        )
        read.append(rays[-1].height_m[0, :500] - 100 + 0.5)
    true_lat, true_lon, _ = forward(lat, 28.5, 57, 30 * np.arange(500))
    error_m = inverse(true_lat, true_lon, lat + 0.5 - read[0] / 1200, 28 + read[1] / 1200)[0].max()
    print(f"{error_m:.2f} m at {lat}°")
    assert error_m < within_m


def test_sites_share_one_window_and_lose_what_they_would_alone(open_space, receiver, radar, tmp_path, monkeypatch):
    height_m = np.random.default_rng(4).uniform(100, 160, (1200, 1200)).astype("float32")
    transform = rasterio.Affine(1 / 1200, 0, 28, 0, -1 / 1200, 46)
    with rasterio.open(tmp_path / "hills.tif", "w", "GTiff", 1200, 1200, 1, "EPSG:4326", transform, "float32") as file:
        file.write(height_m, 1)
    places = [{"lat": 45.3, "lon": 28.3}, {"lat": 45.7, "lon": 28.7}, {"lat": 45.5, "lon": 28.5}]
    receivers = [receiver | place | {"id": f"R{number}"} for number, place in enumerate(places)]
    sites = {"receivers": receivers, "emitters": [radar | places[0] | {"id": "E"}]}
    air = {"delta_n": 45, "n0": 325}
    study = load_study(
        open_space("sites", terrain=str(tmp_path / "hills.tif"), propagation=air, **sites), use_cache=False
    )

    def losses_db():
        query, azimuth_deg = PathQuery(np.array([[1227.6]]), (10.0,), False), np.arange(0.0, 360, 30)
        for at in (each.position for each in study.receivers):
            yield trace(study.env, at, Ends.of(at, np.full(12, 9000.0), azimuth_deg, np.nan), query).direct_db

    shared, (assembly,) = list(losses_db()), sheet._shared
    assert np.array_equal(list(losses_db()), shared)
    assert sheet._shared[0] is assembly
    monkeypatch.setattr(sheet, "MOST_SHARED_SAMPLES", 0)
    assert np.array_equal(list(losses_db()), shared)
