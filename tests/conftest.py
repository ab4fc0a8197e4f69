import math
import os
import signal
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
import yaml
from hypothesis import settings
from pyproj import Geod

from rfzones import cli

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


@pytest.fixture
def receiver():
    """An SBAS reference station with the same gain in all directions, so that budgets have closed forms."""
    return {
        "id": "R",
        "lat": 47.45,
        "lon": 8.56,
        "height_agl_m": 10,
        "type": "m2030/l2-sbas-ground-reference",
        "gain_dbi": 0,
    }


@pytest.fixture
def radar():
    """M.2030's Annex 2 source with pulses 1 µs longer: just over the limit wherever it saturates."""
    return {
        "frequency_mhz": 1227.6,
        "bandwidth_mhz": 1,
        "eirp_dbw": -20,
        "pulse_width_us": 45,
        "prf_hz": 500,
        "height_agl_m": 10,
    }


@pytest.fixture
def open_space():
    """A study in free space over flat ground."""
    return lambda analysis, **keys: (
        {"analysis": analysis, "terrain": "flat", "propagation": {"model": "free-space"}} | keys
    )


@pytest.fixture
def hills():
    """A study by P.452 over the Jacksboro terrain, whose middle is at 36.59° N, 84.25° W."""
    air = {"time_percent": 10, "delta_n": 45, "n0": 325}
    return lambda analysis, **keys: {"analysis": analysis, "terrain": "jacksboro", "propagation": air} | keys


@pytest.fixture
def away():
    """The lat and lon of a point some kilometres from a site."""

    def place(site, distance_km, azimuth_deg=90):
        lon, lat, _ = Geod(ellps="WGS84").fwd(site["lon"], site["lat"], azimuth_deg, 1000 * distance_km)
        return {"lat": lat, "lon": lon}

    return place


@pytest.fixture
def free_space_km():
    """The distance at which free space, 20 log(4πd/λ), has a given loss."""
    return lambda loss_db, frequency_mhz: 10 ** (loss_db / 20) * 299.792458 / frequency_mhz / (4 * math.pi) / 1000


@pytest.fixture
def touched_km2():
    """The mean area of the square cells that touch a disc: Steiner's formula for the disc swept by a cell."""
    return lambda radius_km, cell_km: math.pi * radius_km**2 + 4 * radius_km * cell_km + cell_km**2


@pytest.fixture
def saved(tmp_path):
    """Write a study to a file."""

    def save(study, name="study"):
        (tmp_path / f"{name}.yaml").write_text(yaml.safe_dump(study, sort_keys=False))
        return tmp_path / f"{name}.yaml"

    return save


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Run the command line in this process, in a scratch folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(signal, "signal", lambda *_: None)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["rfzones", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            cli.main()
        return SimpleNamespace(code=stop.value.code, **capsys.readouterr()._asdict())

    return run
