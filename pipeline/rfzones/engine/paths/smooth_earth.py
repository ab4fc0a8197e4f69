"""The models that know no terrain: free space, the radio horizon and P.528. Heights are above sea level."""

from functools import lru_cache

import numpy as np

from rfzones.arrays import Floats
from rfzones.engine.paths.environment import MODELS, Ends, Environment, Paths
from rfzones.engine.paths.upper_air import reference_atmosphere
from rfzones.engine.sites import Position, distinct, members
from rfzones.propagation import free_space, p528

RAREST_P528_PERCENT = p528.TIME_RANGE_PERCENT[0]
RARE_ENHANCEMENT_DB = 6.0  # [assumed] the most a line-of-sight signal gains on free space, below 1 % of time


def model_height_m(amsl_m: Floats | float, agl_m: Floats | float) -> Floats:
    """The height over the model's sea-level earth. A mast on land below sea level keeps its own height."""
    return np.maximum(amsl_m, agl_m)


def over_smooth_earth(
    env: Environment,
    model: str,
    site: Position,
    ends: Ends,
    frequencies_mhz: Floats,
    time_percents: tuple[float, ...],
    tabulate: bool,
) -> Paths:
    """`tabulate` lets P.528 interpolate, as it must for a map."""
    distance_m, rise_m = ends.distance_m, ends.ground_m + ends.agl_m - site.amsl_m
    site_deg, end_deg = (
        free_space.elevation_deg(distance_m, rise_m),
        free_space.elevation_deg(distance_m, -rise_m),
    )
    shape = (len(frequencies_mhz), len(time_percents), len(ends))
    if model == "free-space":
        loss_db = free_space.loss_db(distance_m, rise_m, frequencies_mhz[:, None])
    else:
        site_m = float(model_height_m(site.amsl_m, site.agl_m()))
        ends_m = model_height_m(rise_m + site.amsl_m, ends.agl_m)
        site_horizon_m, end_horizon_m = free_space.horizon_m(site_m), free_space.horizon_m(ends_m)
        beyond = distance_m > site_horizon_m + end_horizon_m
        site_deg = np.where(beyond, -np.degrees(site_horizon_m / free_space.EFFECTIVE_RADIUS_M), site_deg)
        end_deg = np.where(beyond, -np.degrees(end_horizon_m / free_space.EFFECTIVE_RADIUS_M), end_deg)
        if model == "radio-horizon":
            loss_db = free_space.within_horizon_db(distance_m, site_m, ends_m, frequencies_mhz[:, None])
        else:
            loss_db = p528_db(distance_m, site_m, ends_m, frequencies_mhz, time_percents, env.vertical, tabulate)
    return Paths(
        np.broadcast_to(loss_db, shape),
        None,
        site_deg,
        end_deg,
        np.full(len(ends), MODELS.index(model), np.uint8),
    )


@lru_cache(maxsize=4096)
def p528_table(site_m: float, frequency_mhz: float, time_percents: tuple[float, ...], vertical: bool) -> p528.LossTable:
    """The table for a site, with percentages below the model's range raised to its lowest."""
    percents = [max(percent, RAREST_P528_PERCENT) for percent in time_percents]
    height_m = max(site_m, p528.HEIGHT_RANGE_M[0])
    return p528.LossTable(height_m, frequency_mhz, percents, vertical, reference_atmosphere(frequency_mhz))


def p528_db(
    distance_m: Floats,
    site_m: float,
    ends_m: Floats,
    frequencies_mhz: Floats,
    time_percents: tuple[float, ...],
    vertical: bool,
    tabulate: bool = False,
) -> Floats:
    """[frequency, time percentage, path]. Below 1 % of time, where P.528 ends, this is an estimate: within
    the horizon the lesser of its 1 % loss and free space less 6 dB, and beyond it the 1 % loss."""
    site_m, ends_m = max(site_m, p528.HEIGHT_RANGE_M[0]), np.maximum(ends_m, p528.HEIGHT_RANGE_M[0])
    loss_db = np.empty((len(frequencies_mhz), len(time_percents), len(distance_m)))
    percents = [max(percent, RAREST_P528_PERCENT) for percent in time_percents]
    for row, row_mhz in zip(loss_db, frequencies_mhz, strict=True):
        if tabulate:
            row[:] = p528_table(site_m, float(row_mhz[0]), time_percents, vertical).loss_db(distance_m / 1000, ends_m)
            continue
        kinds, index = distinct(zip(ends_m.tolist(), np.broadcast_to(row_mhz, ends_m.shape).tolist(), strict=True))
        for (end_m, mhz), chosen in zip(kinds, members(index), strict=True):
            row[:, chosen] = p528.loss_db(
                distance_m[chosen] / 1000, site_m, end_m, mhz, percents, vertical, reference_atmosphere(mhz)
            )
    rare = np.array(time_percents) < RAREST_P528_PERCENT
    if rare.any():
        seen = distance_m / 1000 <= p528.horizon_km(site_m) + p528.horizon_km(ends_m)
        enhanced_db = free_space.loss_db(distance_m, ends_m - site_m, frequencies_mhz[:, None]) - RARE_ENHANCEMENT_DB
        loss_db[:, rare] = np.minimum(loss_db[:, rare], np.where(seen, enhanced_db, np.inf))
    return loss_db
