"""Each request alone on each channel: its margin, what limits it, and the power that would pass."""

from functools import partial

import numpy as np

from rfzones.analyses.assignment.ledger import Budgets
from rfzones.analyses.base import Analysis
from rfzones.arrays import Floats
from rfzones.criteria.rnss import UNCOVERED
from rfzones.engine.links.channels import (
    Outcome,
    RequestBatch,
    Trial,
    channel_couplings,
    try_channels,
)
from rfzones.engine.links.held import PathStore
from rfzones.engine.running.scheduler import Scheduler
from rfzones.engine.sites import distinct

PAIRS_PER_TASK = 50_000  # requests × channels
MOST_HELD_LOSSES = 6_000_000  # of the head of the queue, to spare tracing them again: about 100 MB
UNKNOWN_RANK_DB = -1e-9  # an unknown verdict ranks below every pass, and above every exceedance that matters


class Trials:
    """The worst over all receivers, as [request, channel]. Making it also fills in `budgets.usage`."""

    def __init__(self, analysis: Analysis, budgets: Budgets, channels_mhz: Floats, scheduler: Scheduler) -> None:
        self._analysis, self._budgets = analysis, budgets
        shape = budgets.options.shape
        self.margin_db, self.max_eirp_dbw = np.full(shape, np.inf), np.full(shape, np.inf)
        self.receiver, self.criterion = np.full(shape, len(budgets.aggregates)), np.full(shape, "", object)
        self.rank_db, self.asked_dbw = np.full(shape, np.inf), np.empty(shape)
        system_loads = [
            {name: aggregate.split(name)[1] for name in aggregate.system_names} for aggregate in budgets.aggregates
        ]
        protections, protection_of = distinct(each.receiver.protection for each in budgets.aggregates)
        step = max(PAIRS_PER_TASK // len(channels_mhz), 1)
        self.paths = PathStore({each.position: index for index, each in enumerate(budgets.requests[:step])}, {})
        for first in range(0, len(budgets.requests), step):
            rows = slice(first, first + step)
            batch = RequestBatch(budgets.requests[rows], channels_mhz)
            couplings = channel_couplings(batch, protections, scheduler)
            analysis.warnings += [caveat for each in couplings for caveat in each.stacked.caveats]
            tasks = [
                Trial(
                    aggregate.receiver,
                    budgets.protections[index],
                    budgets.loads[index],
                    system_loads[index],
                    couplings[protection_of[index]],
                    budgets.terms[index],
                )
                for index, aggregate in enumerate(budgets.aggregates)
            ]
            self.asked_dbw[rows] = batch.eirp_dbw.T
            scheduler.each(
                "Channels",
                partial(try_channels, analysis.env, batch, self.max_eirp_dbw[rows].T),
                tasks,
                partial(self._take, rows),
            )
            budgets.spool.release()
        sure_cut_db = np.array([each.sure_cut_db for each in budgets.requests])[:, None]
        self.max_eirp_dbw[self.max_eirp_dbw < self.asked_dbw - sure_cut_db] = -np.inf

    def _take(self, rows: slice, receiver: int, outcome: Outcome) -> None:
        self._analysis.count_paths(outcome.models)
        held, kept = outcome.held, self.paths.by_receiver
        if held and rows.start == 0 and held.paths.direct_db.size * (len(kept) + 1) <= MOST_HELD_LOSSES:
            kept[receiver] = held
        self._budgets.usage[rows, self._budgets.columns_of(receiver)] = outcome.usage.transpose(2, 0, 1)
        self.max_eirp_dbw[rows] = np.minimum(self.max_eirp_dbw[rows], outcome.max_eirp_dbw.T)
        unknown = np.isnan(outcome.margin_db.T)
        rank_db = np.where(unknown, UNKNOWN_RANK_DB, outcome.margin_db.T)
        worse = (rank_db < self.rank_db[rows]) | ((rank_db == self.rank_db[rows]) & (receiver < self.receiver[rows]))
        at, names = np.nonzero(worse), np.array([*(outcome.criterion_names or [""]), UNCOVERED.name], object)
        self.rank_db[rows][at], self.margin_db[rows][at] = rank_db[at], outcome.margin_db.T[at]
        self.receiver[rows][at] = receiver
        self.criterion[rows][at] = names[np.where(unknown[at], -1, outcome.criterion.T[at])]

    @property
    def verdict(self) -> np.ndarray:
        return np.where(self.margin_db >= 0, "pass", np.where(self.margin_db < 0, "exceeds", "unknown"))
