"""One sector of an exclusion map: the candidate in each cell, against one receiver."""

from dataclasses import dataclass

import numpy as np

from rfzones.arrays import Bools, Floats, Ints, from_db, runs, to_db
from rfzones.criteria.loads import Coupling, Load, combine
from rfzones.criteria.protection import Judgement
from rfzones.engine.links.budget import moving_links
from rfzones.engine.maps.cell_state import CellState
from rfzones.engine.maps.cells import CellResults, Cells, as_rasters, judged_rasters, leaves_open, states
from rfzones.engine.paths.ends import Ends
from rfzones.engine.paths.environment import Environment
from rfzones.engine.paths.models import MODELS, paths_by_model
from rfzones.engine.sites import Emitter, Receiver
from rfzones.geo.extent import MapExtent
from rfzones.geo.grid import Sector

AZIMUTHS = 360
DOUBT_RANGE_DB = (0.1, 6.0)
PAST_BUFFER_FACTOR = 3.0  # beyond a sector's farthest exceeding cell, a wrong verdict would shorten the buffer
FARTHEST_AT_ONCE = 16


@dataclass(frozen=True)
class NewEntrant:
    """A candidate, a receiver, and the load already on it from other systems and from the candidate's own."""

    candidate: Emitter
    receiver: Receiver
    others: Load
    own_system: Load

    @property
    def coupling(self) -> Coupling:
        return self.receiver.protection.couple(self.candidate.waveform, self.candidate.frequency_mhz)

    def judge(self, power_w: Floats, or_w: Floats | None = None) -> Judgement:
        """The verdict at a received power, or a bound on it: see `Coupling.load`."""
        load = combine(self.own_system, self.coupling.load(power_w, or_w), same_system=True)
        return self.receiver.protection.judge(combine(self.others, load))

    def max_power_dbw(self, env: Environment) -> Floats:
        """[time percentage, 1]: the received power up to which it passes."""
        protection = self.receiver.protection
        times = len(protection.time_percents(env.time_percent))
        return protection.max_power_dbw(Coupling.stack([self.coupling]), self.others, self.own_system, times)


@dataclass(frozen=True)
class SectorTask:
    entrant: NewEntrant
    max_power_dbw: Floats
    extent: MapExtent
    sector: Sector


def sweep_sector(env: Environment, task: SectorTask) -> tuple[CellResults, Floats, Bools] | None:
    """The patch, the buffer in metres as [criterion, azimuth], and the azimuths where it is cut short."""
    entrant, grid = task.entrant, task.extent.grid
    index = task.extent.covered(task.sector.cells())
    if not len(index):
        return None
    ends = Cells(env, grid, index, entrant.candidate.position).ends(entrant.receiver.position)
    at_edge = task.extent.at_edge(index)
    patch = _evaluate(env, task, index, ends, at_edge, grid.resolution_m)

    borrowed = patch.extras.pop("borrowed") & (not env.exact)
    if borrowed.any():
        exceeds = patch.state == CellState.EXCEEDS
        past_buffer = ends.distance_m > ends.distance_m[exceeds].max(initial=0)
        factor = from_db(_doubt_db(patch.extras["power_w"]) * np.where(past_buffer, PAST_BUFFER_FACTOR, 1))
        high_w, low_w = patch.extras["power_w"] * factor, patch.extras["power_w"] / factor
        doubtful = states(entrant.judge(high_w, low_w)) != states(entrant.judge(low_w, high_w))
        chosen = np.flatnonzero(borrowed & doubtful)
        while True:
            if len(chosen):
                exact = _evaluate(env, task, index[chosen], ends[chosen], at_edge[chosen], None)
                del exact.extras["borrowed"]
                patch.replace(chosen, exact)
                borrowed[chosen] = False
            exceeding = np.flatnonzero(patch.state == CellState.EXCEEDS)
            if not len(exceeding) or not borrowed[exceeding[np.argmax(ends.distance_m[exceeding])]]:
                break
            exceeding = exceeding[borrowed[exceeding]]
            chosen = exceeding[np.argsort(-ends.distance_m[exceeding])[:FARTHEST_AT_ONCE]]

    buffers_m = np.array([_reach_by_azimuth_m(ends[failing], grid.resolution_m) for failing in patch.extras["failing"]])
    patch.extras.clear()
    return patch, buffers_m, _reach_by_azimuth_m(ends[patch.open_edge], grid.resolution_m) > 0


def _doubt_db(power_w: Floats) -> Floats:
    """How far sharing a ray may have moved each power: by the step to either neighbour, which in a sector's order
    lie across the path, and several times farther off than the ray."""
    with np.errstate(invalid="ignore"):
        steps_db = np.abs(np.diff(to_db(power_w), prepend=np.nan, append=np.nan))
    return np.fmin(np.maximum(steps_db[:, 1:], steps_db[:, :-1]) + DOUBT_RANGE_DB[0], DOUBT_RANGE_DB[1])


def _evaluate(
    env: Environment, task: SectorTask, index: Ints, ends: Ends, at_edge: Bools, cell_m: float | None
) -> CellResults:
    entrant = task.entrant
    links = moving_links(env, entrant.candidate, entrant.receiver, ends, False, cell_m)
    power_w = links.power_w
    judgement = entrant.judge(power_w)
    with np.errstate(invalid="ignore"):
        max_eirp_dbw = entrant.candidate.eirp_dbw + (task.max_power_dbw - links.power_dbw[0]).min(axis=0)
    rasters = {
        "loss_db": links.loss_db[0, 0],
        "received_power_dbw": links.power_dbw[0, 0],
        **judged_rasters(judgement),
    }
    rasters["max_eirp_dbw"] = max_eirp_dbw
    open_edge, beyond_w = (
        at_edge.copy(),
        links.most_beyond_w(entrant.candidate, entrant.receiver, np.flatnonzero(at_edge)),
    )
    open_edge[at_edge] = leaves_open(entrant.judge(beyond_w, 0 * beyond_w))
    names = [criterion.name for criterion in entrant.receiver.protection.criteria()]
    extras = {
        "power_w": power_w,
        "failing": np.array([np.broadcast_to(judgement.margins_db.get(name, 0.0) < 0, index.shape) for name in names]),
        "borrowed": np.array([False, *(each.needs_terrain for each in MODELS.values())])[links.paths.model],
    }
    rasters = as_rasters(rasters, len(index))
    return CellResults(
        index,
        states(judgement),
        rasters,
        open_edge,
        paths_by_model(links.paths.model),
        0,
        extras,
    )


def _reach_by_azimuth_m(ends: Ends, cell_m: float) -> Floats:
    """For each whole degree, the distance to the outer edge of the farthest cell within half a degree of it."""
    half_deg = np.where(ends.distance_m > 0, np.degrees(np.arctan2(cell_m / 2, ends.distance_m)), 180)
    first, last = (np.rint(ends.azimuth_deg + side * half_deg).astype(int) for side in (-1, 1))
    counts = last - first + 1
    azimuths = runs(first, counts)
    reach_m = np.zeros(AZIMUTHS)
    np.maximum.at(reach_m, azimuths % AZIMUTHS, np.repeat(ends.distance_m + cell_m / 2, counts))
    return reach_m
