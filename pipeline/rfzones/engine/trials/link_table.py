"""Links computed once, at a ladder of time percentages, from which each trial reads the loss at the one it draws.

A percentage is carried as its normal deviate, Φ⁻¹(p), in which losses are nearly straight.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import ndtr, ndtri

from rfzones.arrays import Bools, Floats, Ints
from rfzones.engine.links.budget import Links
from rfzones.engine.paths.ends import Ends, Paths
from rfzones.engine.paths.model import PropagationModel
from rfzones.engine.sites import EmitterSet, Receiver
from rfzones.properties import cached_property

RAREST_PERCENT = 0.001  # a rarer draw takes this loss
MEDIAN_PERCENTS = (46.0, 49.0, 50.0)  # troposcatter's gain sets in steeply just below the median
JUMP_SHARE = 1e-6  # two rungs this close hold the jump from a model's estimate to its own loss


def percent_of(deviate: Floats) -> Floats:
    return np.asarray(100 * ndtr(deviate))


@dataclass(frozen=True)
class TimeLadder:
    """The percentages at which paths are traced. If none is drawn, they are the receiver's own."""

    percents: tuple[float, ...]
    is_drawn: bool

    @classmethod
    def drawn(cls, models: Sequence[PropagationModel], steps: int) -> Self:
        """Up to the highest percentage that all the models have. A draw above it takes that loss."""
        highest = min(model.time_range_percent[1] for model in models)
        even = percent_of(np.linspace(ndtri(RAREST_PERCENT / 100), 0, steps + 1)[:-1])
        jumps = [model.estimated_below_percent * side for model in models for side in (1 - JUMP_SHARE, 1)]
        percents = {*even.round(9).tolist(), *(100 - even).tolist(), *MEDIAN_PERCENTS, *jumps, highest}
        return cls(tuple(sorted(each for each in percents if 0 < each <= highest)), True)

    @cached_property
    def deviates(self) -> Floats:
        return np.asarray(ndtri(np.array(self.percents) / 100))


@dataclass(frozen=True)
class LinkTable:
    """The links from some places to a receiver."""

    ladder: TimeLadder
    ends: Ends
    links: Links  # for the gains and angles; where percentages are drawn, at the first of the ladder alone
    loss_db: Floats  # [frequency, link, percentage of the ladder]
    steady_antennas: Bools

    @classmethod
    def of(
        cls, ladder: TimeLadder, emitters: EmitterSet, receiver: Receiver, ends: Ends, paths: Paths, back_deg: Floats
    ) -> Self:
        looks = (back_deg, paths.end_elevation_deg), (ends.azimuth_deg, paths.site_elevation_deg)
        links = Links.of(emitters, receiver, ends.distance_m, paths.at_times([0]) if ladder.is_drawn else paths, *looks)
        loss_db = links.loss_db
        if ladder.is_drawn:  # of a station's antennas, the one with the least gain loses least to troposcatter
            loss_db = paths.loss_db(links.emitter_gain_dbi + links.receiver_gains_dbi.min(axis=0))
        steady = emitters.is_steady & all(each.is_steady for each in receiver.antennas)
        return cls(ladder, ends, links, np.ascontiguousarray(loss_db.transpose(0, 2, 1)), steady)

    @cached_property
    def lossless_dbw(self) -> Floats:
        """[antenna, link]: the power that would arrive with no loss on the path."""
        return np.asarray(self.links.power_dbw[0] + self.links.loss_db[0])

    def drawn_loss_db(self, link: Ints, deviate: Floats) -> Floats:
        """[frequency, time percentage, ...] for links and deviates that broadcast together."""
        if not self.ladder.is_drawn:
            return np.moveaxis(self.loss_db[:, link], -1, 1)
        deviates = self.ladder.deviates
        deviate = np.clip(deviate, deviates[0], deviates[-1])
        rung = np.searchsorted(deviates[1:-1], deviate, side="right")
        below = link * len(deviates) + rung
        lower_db, upper_db, bend_db = (
            each.reshape(len(each), -1).take(index, axis=1)
            for each, index in ((self.loss_db, below), (self.loss_db, below + 1), (self._bend_db, below))
        )
        past, short = deviate - deviates[rung], deviates[rung + 1] - deviate
        straight_db = lower_db + past / (past + short) * (upper_db - lower_db)
        return np.asarray(straight_db - bend_db * np.minimum(past, short))[:, None]

    @cached_property
    def _bend_db(self) -> Floats:
        """For the step above each rung: the most by which the loss steepens at either end of it. The loss has corners
        between rungs, as at P.452's β0, where a straight line would lose too much. So the line sags by this."""
        bend_db, steps = np.zeros(self.loss_db.shape), np.diff(self.ladder.deviates)
        is_no_jump = np.minimum(steps[:-1], steps[1:]) > JUMP_SHARE
        bend_db[..., 1:-1] = np.diff(np.diff(self.loss_db) / steps).clip(min=0) * is_no_jump
        bend_db[..., :-1] = np.maximum(bend_db[..., :-1], bend_db[..., 1:])
        return bend_db

    def weakest(self, link: Ints, deviate: Floats) -> Floats:
        """As `Links.weakest`. A drawn loss is the true one, unless the draw lies beyond the ladder."""
        if not self.ladder.is_drawn:
            return self.links.weakest[link]
        return 1.0 * (self.steady_antennas[link] & (deviate <= self.ladder.deviates[-1]))
