"""A map checked against single links at seeded random places."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rfzones.arrays import Floats, Ints
from rfzones.engine.maps.cell_state import CellState
from rfzones.engine.maps.scenario import Scenario
from rfzones.geo.grid import Grid

SEED = 2030
LINKS, POINTS_RANGE = 20_000, (40, 400)
DRAWS_PER_POINT = 50


class Sample(NamedTuple):
    """Places in a map, and which of them it shows as passing."""

    lat: Floats
    lon: Floats
    passes: np.ndarray
    centres: tuple[Floats, Floats] = (np.empty(0), np.empty(0))  # of their cells
    margin_db: Floats | None = None  # the map's there, if those are to be compared too


class Audit(NamedTuple):
    points: int = 0
    false_passes: int = 0  # places that exceed in a cell that passes
    worst_db: float = 0.0  # by how much the worst of them exceeds
    margin_errors_db: tuple[float, ...] = ()  # of a coarse sum: by how much the map's margins are too high

    def joined(self, other: "Audit") -> "Audit":
        return Audit(
            self.points + other.points,
            self.false_passes + other.false_passes,
            max(self.worst_db, other.worst_db),
            self.margin_errors_db + other.margin_errors_db,
        )


def drawn(grid: Grid, state: Ints, sites: int, margin_db: Floats | None = None) -> Sample:
    """Up to half of the places lie in passing cells beside the zone, where a miss is likeliest; the rest anywhere."""
    generator, count = np.random.default_rng(SEED), int(np.clip(LINKS // sites, *POINTS_RANGE))
    cells = generator.integers(grid.size, size=count * DRAWS_PER_POINT)
    cells = cells[state.ravel()[cells] != CellState.OUTSIDE]
    row, column = np.divmod(cells, grid.width)
    rows, columns = (
        np.clip(part + np.arange(-1, 2)[:, None], 0, size - 1)
        for part, size in zip((row, column), grid.shape, strict=True)
    )
    beside_zone = (state[rows[:, None], columns[None]] == CellState.EXCEEDS).any(axis=(0, 1))
    at_risk = cells[beside_zone & (state[row, column] == CellState.PASSES)][: count // 2]
    cells = np.append(at_risk, cells[::-1][: count - len(at_risk)])
    x_m, y_m = grid.centres_m(cells) + generator.uniform(-0.5, 0.5, (2, len(cells))) * grid.resolution_m
    passes, centres = state.ravel()[cells] == CellState.PASSES, grid.unproject(*grid.centres_m(cells))
    return Sample(*grid.unproject(x_m, y_m), passes, centres, None if margin_db is None else margin_db.ravel()[cells])


def audited(scenario: Scenario, sample: Sample) -> Audit:
    """Places that have no terrain, or where the antenna would be underground, are not counted. Margins are compared
    at the places, or at the centres if the map judges only those."""
    if not len(sample.lat):
        return Audit()
    scenario = replace(scenario, env=replace(scenario.env, allows_gaps=True))
    judgement = scenario.judge_at(sample.lat, sample.lon)
    missed_db = -judgement.least_db[judgement.exceeds & sample.passes]
    audit = Audit(int((~np.isnan(judgement.least_db)).sum()), len(missed_db), float(missed_db.max(initial=0)))
    if sample.margin_db is None:
        return audit
    exact = judgement if scenario.whole else scenario.judge_at(*sample.centres)
    errors_db = sample.margin_db - exact.margin_db
    return audit._replace(margin_errors_db=tuple(errors_db[np.isfinite(errors_db)].tolist()))
