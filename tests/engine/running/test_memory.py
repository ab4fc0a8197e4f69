import tracemalloc

import numpy as np
import pytest

import rfzones
from rfzones.engine.running import spool


def test_memory_is_flat_in_the_number_of_emitters(open_space, radar):
    def peak_bytes(count):
        emitters = [radar | {"id": f"E{n}", "lat": 47 + n / 1e4, "lon": 8.0} for n in range(count)]
        grid = {"bounds": [7.8, 46.9, 8.2, 47.1], "resolution_m": 250}
        tracemalloc.start()
        rfzones.run(
            open_space(
                "impact", emitters=emitters, receiver={"type": "m2030/l2-air-fdma", "height_agl_m": 2}, grid=grid
            ),
            workers=1,
        )
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    peak_bytes(2)  # imports
    assert peak_bytes(24) < 1.2 * peak_bytes(4)


def test_a_map_kept_on_disk_equals_one_in_memory(open_space, receiver, radar, monkeypatch):
    study = open_space("exclusion", receivers=[receiver], candidate=radar, grid={"radius_km": 15, "resolution_m": 200})
    held = rfzones.run(study).zones[0]
    monkeypatch.setattr(spool, "IN_MEMORY_BYTES", 0)
    spooled = rfzones.run(study).zones[0]
    assert all(np.array_equal(held.rasters[name], values) for name, values in spooled.rasters.items())
    assert np.array_equal(held.state, spooled.state)


def test_too_little_temporary_space_is_said_before_the_work():
    with pytest.raises(rfzones.RfzonesError, match="temporary space"):
        spool.Spool(10**18, 1)
