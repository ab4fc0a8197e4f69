import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    """Keep the tests out of the user's cache folder."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("RFZONES_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session")
def reference_data():
    """The folder of reference data sets, which are not ours to redistribute."""
    folder = os.environ.get("RFZONES_REFERENCE_DATA")
    if folder and Path(folder).is_dir():
        return Path(folder).resolve()
    reason = "RFZONES_REFERENCE_DATA does not name the reference data folder"
    if os.environ.get("RFZONES_REQUIRE_ALL_TESTS"):
        pytest.fail(reason)
    pytest.skip(reason)
