"""The part of a rotating emitter's turn that exceeds."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from rfzones.arrays import Floats, from_db
from rfzones.criteria.headroom import NewEntrant
from rfzones.engine.links.aggregate import Aggregate
from rfzones.engine.sites import EmitterSet

TURN_STEP_DEG = 0.05


@dataclass(frozen=True)
class Turn:
    """How much of a rotating emitter's turn exceeds, and the least sector, clockwise, that holds it all."""

    emitter: int
    share_percent: float
    blank_from_deg: float | None
    blank_to_deg: float | None
    alone: bool  # the others exceed without it, so this is for the emitter by itself


def turns(aggregate: Aggregate, emitter_set: EmitterSet, among: Iterable[int]) -> list[Turn]:
    """Turn each rotating emitter, while the others point their worst."""
    protection, links = aggregate.receiver.protection, aggregate.links
    rotating = [index for index in among if emitter_set.emitters[index].antenna.pointing == "rotating"]
    if not rotating:
        return []
    if not aggregate.judgement.exceeds:
        return [Turn(index, 0.0, None, None, False) for index in rotating]
    offsets_deg = np.arange(-180, 180, TURN_STEP_DEG)
    found = []
    for index in rotating:
        emitter, others = emitter_set.emitters[index], np.arange(len(emitter_set)) != index
        alone = bool(protection.judge(aggregate.load(others)).exceeds)
        others &= not alone
        own_system = aggregate.systems == aggregate.systems[index]
        rest = (aggregate.load(others & ~own_system), aggregate.load(others & own_system))
        turning = NewEntrant(protection, aggregate.coupling.take(index), *rest)
        if not turning.judge({term: values[index] for term, values in aggregate.loads.items()}).exceeds:
            found.append(Turn(index, 0.0, None, None, alone))
            continue
        azimuth_deg, elevation_deg = links.emitter_azimuth_deg[index], links.emitter_elevation_deg[index]
        gain_dbi = emitter.antenna.gain_pointed_dbi(azimuth_deg + offsets_deg, azimuth_deg, elevation_deg)
        # Off the main beam the aperture coupling loss of troposcatter is less, so it is found again.
        loss_db = links.paths[index].loss_db(gain_dbi + links.receiver_gains_dbi[:, index, None])
        with np.errstate(invalid="ignore"):  # an emitter blanked all round has no gain to start from
            change_db = gain_dbi - links.emitter_gain_dbi[index] - (loss_db - links.loss_db[..., index, None])
        power_w = from_db(links.power_dbw[..., index, None] + change_db)
        load = turning.coupling.load(power_w, float(links.steady_path[index]))
        failing_deg = (azimuth_deg + offsets_deg)[turning.judge(load).exceeds]
        share_percent = 100 * len(failing_deg) / len(offsets_deg)
        found.append(Turn(index, share_percent, *_sector_deg(failing_deg), alone))
    return found


def _sector_deg(failing_deg: Floats) -> tuple[float | None, float | None]:
    """The least arc that holds rising azimuths, a step wider on each side."""
    if not len(failing_deg):
        return None, None
    gaps_deg = np.diff(failing_deg, append=failing_deg[0] + 360)
    last = int(np.argmax(gaps_deg))
    if gaps_deg[last] < 2.5 * TURN_STEP_DEG:
        return 0.0, 360.0
    first_deg = failing_deg[(last + 1) % len(failing_deg)]
    return float(first_deg - TURN_STEP_DEG) % 360, float(failing_deg[last] + TURN_STEP_DEG) % 360
