"""A sum that computes only the paths that matter, against the same sum with every path computed."""

from types import SimpleNamespace

import numpy as np
import pytest

import rfzones
from rfzones.analyses import impact, maps
from rfzones.engine.maps.coarse_sum import _Blocks
from rfzones.outputs.result import CellState

PULSES = {"frequency_mhz": 1227.6, "bandwidth_mhz": 1, "pulse_width_us": 30, "prf_hz": 500}
BEAM = {"frequency_mhz": 1680, "bandwidth_mhz": 0.1, "antenna": "f699", "gain_dbi": 35, "system": "S"}


@pytest.mark.parametrize(
    ("kind", "fields", "eirp_dbw", "judge"),
    [("m2030/l2-semi-codeless", PULSES, -12, "centre"), ("rs1884/gps-radiosonde", BEAM, -15, "worst")],
)
def test_faint_emitters_count_by_blocks_and_make_no_false_pass(monkeypatch, kind, fields, eirp_dbw, judge):
    generator = np.random.default_rng(17)
    emitters = [
        fields
        | {"id": f"E{row}", "lat": generator.uniform(36.55, 36.63), "lon": generator.uniform(-84.3, -84.2)}
        | {"eirp_dbw": eirp_dbw - 4 * row, "height_agl_m": 20, "azimuth_deg": generator.uniform(0, 360)}
        for row in range(16)
    ]
    study = {
        "analysis": "impact",
        "terrain": "jacksboro",
        "propagation": {"delta_n": 45, "n0": 330},
        "grid": {"bounds": [-84.28, 36.565, -84.22, 36.615], "resolution_m": 125, "judge": judge},
        "emitters": emitters,
        "receiver": {"type": kind, "height_agl_m": 2, "gain_dbi": 0},
    }
    monkeypatch.setattr(maps, "_parts", lambda grid, side: grid.tiles(side))  # one tile is quicker than four
    full = rfzones.run(study)
    monkeypatch.setattr(impact, "ALL_PATHS_UP_TO", 0)
    coarse = rfzones.run(study)
    assert coarse.summary["models"]["p452"] < 0.7 * full.summary["models"]["p452"]
    assert "too faint" in coarse.summary["skipped"][0] and coarse.summary["audit"]["margin_too_high_95_db"] < 1
    (exact,), (found,) = full.zones, coarse.zones
    assert found.details["unknown_km2"] == 0 and found.area_km2 == pytest.approx(exact.area_km2, rel=0.01)
    assert 0.1 < np.mean(exact.state == CellState.EXCEEDS) < 0.9
    assert not (found.state[exact.rasters["margin_db"] < -0.5] == CellState.PASSES).any()
    for name in ("margin_db", "headroom_db", "received_power_dbw"):
        assert np.nanpercentile(np.abs(found.rasters[name] - exact.rasters[name]), 95) < 0.5, name


@pytest.mark.parametrize("whole", [False, True])
def test_a_block_is_stood_for_by_its_highest_ground(whole):
    ground_m = np.arange(72.0)
    cells = SimpleNamespace(
        index=np.arange(72), grid=SimpleNamespace(width=12), ground_m=ground_m, relief_m=(ground_m, ground_m + 0.5)
    )
    blocks = _Blocks(cells, whole)
    assert blocks.highest.tolist() == [65, 71] and blocks.raised_m.tolist() == [0.5 * whole] * 2
    assert blocks.most_around(np.array([2.0, 3.0])).tolist() == [3, 3]
