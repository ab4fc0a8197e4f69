"""Made-up results whose right outputs follow from how they were made."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from rfzones import Result
from rfzones.geo.grid import Grid
from rfzones.outputs.result import CellState, Chart, LinkDetail, Marker, Series, Zone


def zone_from(margin_db, grid, name="A", outside=None):
    """A zone that exceeds where the margin is negative and is unknown where it is NaN."""
    margin_db = np.asarray(margin_db, dtype=np.float32)
    state = np.full(grid.shape, CellState.UNKNOWN, dtype=np.uint8)
    state[margin_db >= 0] = CellState.PASSES
    state[margin_db < 0] = CellState.EXCEEDS
    if outside is not None:
        state[outside] = CellState.OUTSIDE
        margin_db[outside] = np.nan
    cells = np.flatnonzero(state == CellState.EXCEEDS)
    buffer_km = float(np.hypot(*grid.centres_m(cells)).max(initial=0)) / 1000
    rasters = {"margin_db": margin_db, "loss_db": margin_db + 130}
    return Zone(name, grid, state, rasters, grid.area_km2(cells), False, buffer_km, (grid.lat, grid.lon), "survival")


def disc_zone(lat=37.5, lon=-122.0, name="A", radius_m=10_000, resolution_m=250):
    """Exceeds within half the grid's radius, as in free space; the north-west corner is unknown."""
    grid = Grid.around(lat, lon, radius_m, resolution_m)
    distance_m = np.hypot(*grid.centres_m(np.arange(grid.size))).reshape(grid.shape)
    margin_db = 20 * np.log10(np.maximum(distance_m, 1) / (radius_m / 2 + 1))
    margin_db[: grid.height // 5, : grid.width // 5] = np.nan
    return zone_from(margin_db, grid, name)


def result_of(zones, name="Trial", **summary):
    entries = [{"id": z.id, "buffer_km": z.buffer_km, "area_km2": z.area_km2, "truncated": z.truncated} for z in zones]
    ids = [zone.id for zone in zones]
    azimuth_deg = np.arange(0.0, 360, 10)
    curves = tuple(Series(zone.id, azimuth_deg, np.full(36, zone.buffer_km)) for zone in zones[:3])
    profile = Chart("profile", name, "km", "m", (Series(name, np.arange(3.0), np.array([5.0, 9, 2]), "fill"),))
    return Result(
        summary={
            "version": 1,
            "name": name,
            "analysis": "exclusion",
            "verdict": "exceeds",
            "answer": f"{name}: keep away.",
            "warnings": [],
            "zones": entries,
            "metrics": {"buffer_km": 5.0, "margin_db": float("nan")},
            **summary,
        },
        tables={"buffers": pd.DataFrame({"receiver": ids, "distance_km": [zone.buffer_km for zone in zones]})},
        zones=zones,
        markers=[Marker(zone.id, "receiver", *zone.centre) for zone in zones],
        charts=[Chart(f"buffer-{name}", name, "Azimuth", "Distance (km)", curves, polar=True)],
        links=[LinkDetail(name, (("EIRP", 20.0), ("Path loss", -130.0)), -110.0, profile)],
    )


@pytest.fixture(scope="session")
def make():
    return SimpleNamespace(zone=zone_from, disc=disc_zone, result=result_of)
