import numpy as np
import pytest
import rasterio

from rfzones.analyses import prepare
from rfzones.engine.links.budget import Pair
from rfzones.engine.maps.exclusion_sweep import ExclusionScenario
from rfzones.inputs.study.loading import load_study


@pytest.fixture
def station(receiver):
    """The receiver, in the middle of the Jacksboro terrain."""
    return receiver | {"lat": 36.59, "lon": -84.25}


@pytest.fixture
def exclusion():
    """The scenario of one candidate against one receiver, in a study made by `open_space` or `hills`."""

    def scenario(study_of, receiver, candidate, whole=True, **keys):
        grid = {"radius_km": 1, "resolution_m": 100}
        study = study_of("exclusion", receivers=[receiver], candidate=candidate, grid=grid, **keys)
        study = load_study(study, use_cache=False)
        return ExclusionScenario(env=study.env, whole=whole, candidate=study.candidate, receiver=study.receivers[0])

    return scenario


@pytest.fixture
def impact():
    """The scenario of a receiver that moves among emitters."""

    def scenario(study_of, receiver, emitters, whole=True, **keys):
        moving = {key: value for key, value in receiver.items() if key not in ("id", "lat", "lon")}
        named = [each | {"id": f"E{number}"} for number, each in enumerate(emitters)]
        grid = {"radius_km": 1, "resolution_m": 100, "judge": "worst" if whole else "centre"}
        return prepare(study_of("impact", receiver=moving, emitters=named, grid=grid, **keys), None, False).scenario

    return scenario


@pytest.fixture
def pair_of(exclusion, impact):
    """A link of which either end moves. The other stands at the receiver's place."""

    def pair(study_of, receiver, emitter, receiver_moves, **keys) -> Pair:
        if not receiver_moves:
            return exclusion(study_of, receiver, emitter, **keys).pairs[0]
        place = {"lat": receiver["lat"], "lon": receiver["lon"]}
        return impact(study_of, receiver, [emitter | place], **keys).pairs[0]

    return pair


@pytest.fixture
def made_up_terrain(tmp_path):
    """A file of `height_m(east_km, north_km)` on a square round a site, with a sample every 200 m."""

    def write(site, half_width_km, height_m):
        along_km = np.arange(-half_width_km, half_width_km + 0.1, 0.2)
        heights_m = height_m(*np.meshgrid(along_km, -along_km)).astype("float32")
        crs = f"+proj=aeqd +lat_0={site['lat']} +lon_0={site['lon']} +datum=WGS84"
        edge_m, path = 1000 * half_width_km + 100, tmp_path / "ground.tif"
        transform = rasterio.Affine(200, 0, -edge_m, 0, -200, edge_m)
        with rasterio.open(path, "w", "GTiff", *heights_m.shape, 1, crs, transform, "float32") as file:
            file.write(heights_m, 1)
        return str(path)

    return write
