"""The most power that a link can deliver at a distance, whatever the terrain."""

import numpy as np

from rfzones.arrays import Bools, Floats, from_db
from rfzones.engine.links.budget import Pair
from rfzones.engine.paths.models import need_terrain
from rfzones.engine.paths.trace import least_loss_db

BOUND_DISTANCES_M = np.concatenate([[0], np.geomspace(5e3, 2e7, 96)])


def strongest_w(pair: Pair) -> Floats:
    """[frequency, time percentage, BOUND_DISTANCES_M]: the most power a link that long or longer can deliver."""
    env, emitter, receiver, site, mobile = (
        pair.env,
        pair.emitter,
        pair.receiver,
        pair.fixed.position,
        pair.moving.position,
    )
    loss_db = np.zeros((len(pair.coupling.frequencies_mhz), len(pair.query.time_percents), len(BOUND_DISTANCES_M)))
    for row, mhz in zip(loss_db, pair.coupling.frequencies_mhz.tolist(), strict=True):
        row[:, 1:] = least_loss_db(env, site, mobile, mhz, pair.query.time_percents, BOUND_DISTANCES_M[1:])
    # Without terrain, neither end sees the other above the angle that the greater of their heights subtends.
    highest_deg = np.full(len(BOUND_DISTANCES_M), 90.0)
    if not need_terrain(pair.models):
        rise_m = max(site.amsl_m, mobile.height_m + env.ground_range_m[1]) - env.ground_range_m[0]
        highest_deg = np.degrees(np.arctan2(rise_m, BOUND_DISTANCES_M))
    all_round = (0 * highest_deg, 0 * highest_deg + 360, 0 * highest_deg - 90, highest_deg)
    gain_db = sum(each.gains_dbi(lambda antenna: antenna.highest_gain_dbi(*all_round)) for each in (emitter, receiver))
    return from_db(pair.isotropic_dbw + gain_db - loss_db)


def clear_beyond_m(passes: Bools) -> float | None:
    """The first of BOUND_DISTANCES_M, after zero, at which the bound passes."""
    return float(BOUND_DISTANCES_M[max(int(passes.argmax()), 1)]) if passes.any() else None
