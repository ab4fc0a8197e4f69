import numpy as np
import pytest

import rfzones
from rfzones.analyses.maps import MapAnalysis
from rfzones.engine.paths import terrestrial
from rfzones.geo.grid import CORE_CELLS


@pytest.fixture
def study(hills, radar, tmp_path, monkeypatch):
    monkeypatch.setenv("RFZONES_CACHE", str(tmp_path / "cache"))
    station = {"id": "R", "lat": 36.59, "lon": -84.25, "height_agl_m": 10, "type": "m2030/l2-sbas-ground-reference"}
    grid = {"radius_km": 5, "resolution_m": 200, "exact": True, "judge": "centre"}
    return hills("exclusion", receivers=[station], candidate=radar | {"eirp_dbw": 60}, grid=grid)


@pytest.fixture
def swept(monkeypatch):
    """Run a study; return its loss raster and how many paths were computed for its cells, before their checks."""
    counts, sweep = [], terrestrial.sweep
    monkeypatch.setattr(terrestrial, "sweep", lambda *given: counts.append(len(given[-1])) or sweep(*given))

    before_checks, check = [], MapAnalysis.check
    monkeypatch.setattr(MapAnalysis, "check", lambda *given: before_checks.append(sum(counts)) or check(*given))

    def run(study, **options):
        counts.clear()
        loss_db = rfzones.run(study, **options).zones[0].rasters["loss_db"]
        return loss_db, before_checks[-1]

    return run


def test_only_a_change_of_path_computes_again(study, swept, radar):
    first, computed = swept(study)
    assert computed == first.size
    limit = {"receivers": [study["receivers"][0] | {"allowed_degradation_db": 0.05}]}
    for same_paths in ({}, {"candidate": radar | {"eirp_dbw": 10, "pulse_width_us": 3, "bandwidth_mhz": 5}}, limit):
        again, computed = swept(study | same_paths)
        assert computed == 0 and np.array_equal(again, first)
    assert swept(study, cache=False)[1] == first.size
    air = study["propagation"]
    for other_paths in (
        {"candidate": radar | {"height_agl_m": 11}},
        {"candidate": radar | {"frequency_mhz": 1230}},
        {"receivers": [study["receivers"][0] | {"height_agl_m": 11}]},
        {"terrain": "flat", "propagation": air | {"profile_step_m": 45}},
        *(
            {"propagation": air | each}
            for each in ({"delta_n": 50}, {"time_percent": 1}, {"polarization": "horizontal"}, {"temperature_c": 0})
        ),
    ):
        assert swept(study | other_paths)[1] == first.size


def test_a_damaged_entry_is_computed_again(study, swept, tmp_path):
    first, _ = swept(study)
    cut, flipped, swapped, kept = sorted((tmp_path / "cache/paths").iterdir(), key=lambda path: -path.stat().st_size)[
        :4
    ]
    cut.write_bytes(cut.read_bytes()[:500])
    content = bytearray(flipped.read_bytes())
    content[len(content) // 2] ^= 1
    flipped.write_bytes(content)
    swapped.write_bytes(kept.read_bytes())
    again, computed = swept(study)
    assert np.array_equal(again, first) and computed == 0.75 * (first.size - (2 * CORE_CELLS + 1) ** 2)


def test_the_size_limit_and_clearing(study, tmp_path, monkeypatch, command):
    monkeypatch.setenv("RFZONES_CACHE_LIMIT_MB", "0.03")
    rfzones.run(study)
    assert 0 < sum(path.stat().st_size for path in (tmp_path / "cache/paths").iterdir()) <= 30_000
    assert command("cache", "--clear").code == 0 and not (tmp_path / "cache/paths").exists()
