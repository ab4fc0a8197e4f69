import sys
import tracemalloc

import numpy as np
import psutil
import pytest

import rfzones
from rfzones.engine.maps import sums
from rfzones.engine.running import spool
from rfzones.geo.grid import Grid
from rfzones.outputs.gis.polygons import area_km2, cells_geometry


def test_memory_is_flat_in_the_number_of_emitters(open_space, radar, monkeypatch):
    """Apart from what is held up to a fixed size, which is made nothing here."""
    monkeypatch.setattr(spool, "IN_MEMORY_BYTES", 0)
    monkeypatch.setattr(sums, "FEW_LINKS", 0)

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


@pytest.mark.skipif(sys.platform != "linux", reason="other systems count mapped pages differently")
def test_going_through_a_spooled_map_holds_one_strip_of_it():
    values, process = spool.Spool(80_000_000, 1).array((5000, 4000), np.float32), psutil.Process()
    before, grown = process.memory_info().rss, []
    for rows in spool.strips(values.shape):
        values[rows] = 1
        grown.append(process.memory_info().rss - before)
    assert max(grown) < values.nbytes / 4
    assert values.min() == 1


def test_outlining_holds_no_mask_of_the_whole_map(monkeypatch):
    """A ring of square sides 20 km and 10 km."""
    monkeypatch.setattr(spool, "STRIP_CELLS", 50_000)
    grid = Grid.around(47, 8, 10_100, 10)
    state = np.zeros(grid.shape, np.uint8)
    state[:2000, :2000], state[500:1500, 500:1500] = 7, 0
    cells_geometry(grid, state, lambda cells: cells == 7)  # imports
    tracemalloc.start()
    ring = cells_geometry(grid, state, lambda cells: cells == 7)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert area_km2(ring) == pytest.approx(300, rel=1e-4)
    assert peak < state.size / 8


def test_too_little_temporary_space_is_said_before_the_work():
    with pytest.raises(rfzones.RfzonesError, match="temporary space"):
        spool.Spool(10**18, 1)
