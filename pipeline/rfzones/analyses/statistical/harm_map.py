"""Where the harm at one receiver comes from: by place, and by deployment or fixed emitter."""

from typing import Any

import numpy as np

from rfzones.analyses.statistical.findings import TrialFindings
from rfzones.engine.trials.harm import HarmSample
from rfzones.geo.grid import Grid
from rfzones.outputs.result import HarmMap

CELLS_ACROSS = 48
MAPPED_SHARE = 0.98  # of the harm: the nearest
LEAST_WIDTH_M = 100.0
LISTED_SOURCES = 50
_CELL_STEPS = np.array([1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10])


def _sample(found: TrialFindings) -> HarmSample | None:
    parts = [each for _, each in sorted(found.tally.harm.items())]
    return HarmSample(*map(np.concatenate, zip(*parts, strict=True))) if parts else None


def source_rows(found: TrialFindings) -> list[dict[str, Any]]:
    """The deployments and fixed emitters with the greatest shares of the harm."""
    if (sample := _sample(found)) is None:
        return []
    experiment = found.experiment
    names = [each.deployment.id for each in experiment.populations]
    names += [each.id for each in experiment.fixed.emitter_set.emitters] if experiment.fixed else []
    percents = 100 * np.bincount(sample.source, sample.weight) / sample.weight.sum()
    return [
        {
            "receiver": experiment.receiver.id,
            "emitter": names[source],
            "harm_percent": round(float(percents[source]), 2),
        }
        for source in np.argsort(-percents, kind="stable")[:LISTED_SOURCES]
        if percents[source] > 0
    ]


def harm_map(found: TrialFindings, keep_out_km: float | None) -> HarmMap | None:
    """On a grid that holds the receiver and nearly all the harm."""
    if (sample := _sample(found)) is None:
        return None
    receiver, bearing = found.experiment.receiver, np.radians(sample.azimuth_deg)
    reach_m = np.quantile(sample.distance_m, MAPPED_SHARE, weights=sample.weight, method="inverted_cdf")
    points_m = sample.distance_m * np.array([np.sin(bearing), np.cos(bearing)])
    held_m = np.column_stack([points_m[:, sample.distance_m <= reach_m], [0, 0]])
    least_m = max(np.ptp(held_m, axis=1).max(), LEAST_WIDTH_M) / CELLS_ACROSS
    sizes_m = _CELL_STEPS * 10 ** np.floor(np.log10(least_m))
    cell_m = float(sizes_m[np.searchsorted(sizes_m[:-1], least_m)])
    grid = Grid.covering(receiver.position.lat, receiver.position.lon, "aeqd", cell_m, *held_m)
    west_m, south_m, east_m, north_m = grid.bounds_m
    edges_m = ((-north_m, -south_m), (west_m, east_m))
    weights = np.histogram2d(-points_m[1], points_m[0], grid.shape, edges_m, weights=sample.weight)[0]
    return HarmMap(receiver.id, grid, (100 * weights / sample.weight.sum()).astype(np.float32), keep_out_km)
