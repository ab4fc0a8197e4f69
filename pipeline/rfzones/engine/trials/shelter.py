"""What buildings (P.2109) and clutter (P.2108) round a deployment's emitters take from their power."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.random import Generator

from rfzones.arrays import Bools, Floats, Ints
from rfzones.engine.paths.ends import Ends, take
from rfzones.engine.trials.deployments import Deployment
from rfzones.propagation import p2108, p2109

CLUTTERS = ("none", "statistical", *p2108.CLUTTER_HEIGHTS_M)
NO_CLUTTER, STATISTICAL = 0, 1
LOWEST_ANTENNA_M = 1.0  # [assumed] §3.1's loss over open ground grows without end toward the ground
_HEIGHTS_M = np.array([p2108.CLUTTER_HEIGHTS_M.get(name, 0.0) for name in CLUTTERS])
_IS_OPEN = np.isin(CLUTTERS, p2108.OPEN_CLUTTER)


@dataclass(frozen=True)
class PlaceClutter:
    """The clutter at some places. Paths to or from aircraft, and the shortest paths, have none."""

    code: Ints  # a place in CLUTTERS
    height_m: Floats  # for §3.1
    street_width_m: Floats
    antenna_m: Floats
    distance_m: Floats

    @classmethod
    def draw(cls, random: Generator, deployment: Deployment, ends: Ends, to_aircraft: bool) -> Self:
        count = len(ends)
        applies = (ends.distance_m >= 1000 * p2108.LEAST_DISTANCE_KM) & ~ends.airborne & (ends.agl_m >= 0)
        code = deployment.clutter.draw_index(random, count) * (applies & (not to_aircraft))
        given_m = deployment.clutter_height_m.draw(random, count) * (code > STATISTICAL)
        height_m = np.where(given_m > 0, given_m, _HEIGHTS_M[code])
        return cls(code, height_m, deployment.street_width_m.draw(random, count), ends.agl_m, ends.distance_m)

    @property
    def path_agl_m(self) -> Floats:
        """§3.1's loss stands for the way down from the top of the clutter, so the path ends there."""
        return np.where(self.code > STATISTICAL, np.maximum(self.antenna_m, self.height_m), self.antenna_m)

    def loss_db(self, random: Generator, place: Ints, frequencies_mhz: Floats) -> Floats:
        """[frequency, emitter], for emitters at these places."""
        code, loss_db = self.code[place], np.zeros((len(frequencies_mhz), len(place)))
        if len(chosen := np.flatnonzero(code == STATISTICAL)):
            mhz, (lowest_mhz, highest_mhz) = take(frequencies_mhz, chosen), p2108.TERRESTRIAL_RANGE_MHZ
            drawn = self.distance_m[place[chosen]] / 1000, random.standard_normal(len(chosen))
            loss_db[:, chosen] = p2108.terrestrial_loss_db(np.minimum(mhz, highest_mhz), *drawn) * (mhz >= lowest_mhz)
        if len(chosen := np.flatnonzero(code > STATISTICAL)):
            at, mhz = place[chosen], np.clip(take(frequencies_mhz, chosen), *p2108.HEIGHT_GAIN_RANGE_MHZ)
            heights_m = np.maximum(self.antenna_m[at], LOWEST_ANTENNA_M), self.height_m[at], self.street_width_m[at]
            loss_db[:, chosen] = p2108.height_gain_loss_db(mhz, *heights_m, _IS_OPEN[code[chosen]])
        return loss_db


def building_loss_db(
    random: Generator, deployment: Deployment, indoors: Bools, elevation_deg: Floats, frequencies_mhz: Floats
) -> Floats:
    """[frequency, emitter]."""
    loss_db = np.zeros((len(frequencies_mhz), len(indoors)))
    if len(chosen := np.flatnonzero(indoors)):
        mhz = np.clip(take(frequencies_mhz, chosen), *p2109.FREQUENCY_RANGE_MHZ)
        is_one_kind = deployment.building.least == deployment.building.most
        building = deployment.building.draw_index(random, 1 if is_one_kind else len(chosen))
        deviate = random.standard_normal(len(chosen))
        loss_db[:, chosen] = p2109.entry_loss_db(mhz, deviate, elevation_deg[chosen], building)
    return loss_db
