"""Who gets which channel, and the check of that plan, which shares only path losses with the making of it."""

from typing import Any

import numpy as np
import pandas as pd

from rfzones.analyses.assignment.findings import require_sound
from rfzones.analyses.assignment.ledger import Budgets, Ledger, too_near
from rfzones.analyses.assignment.trials import Trials
from rfzones.analyses.base import Analysis, number
from rfzones.analyses.sentences import assignment as say
from rfzones.analyses.sites import Assessment
from rfzones.arrays import Floats, Ints
from rfzones.engine.running.scheduler import Scheduler
from rfzones.engine.sites import Emitter, EmitterSet
from rfzones.properties import cached_property


class ChannelPlan:
    """`before` and `after` are the receivers without the grants and with them. `allowed` and `taken` are
    [request, channel]: applied for, and in use by an existing emitter within the reuse distance."""

    def __init__(self, analysis: Analysis, channels_mhz: Floats, preferences: list[Ints], scheduler: Scheduler) -> None:
        self.study, self.channels_mhz, self.preferences = analysis.study, channels_mhz, preferences
        self.settings, self.requests, existing = (
            self.study.settings.assignment,
            self.study.requests,
            self.study.emitters,
        )
        self.warnings = analysis.warnings
        self.before = self.after = Assessment(analysis, EmitterSet(existing), scheduler)
        self.budgets = Budgets(
            self.before.aggregates, self.requests, len(channels_mhz), self.settings.de_minimis_percent
        )
        self.trials = Trials(analysis, self.budgets, channels_mhz, scheduler)
        self.allowed, self.taken = np.zeros((2, *self.budgets.options.shape), bool)
        for request, near in enumerate(too_near(self.requests, existing, self.settings.reuse_distance_km)):
            self.allowed[request, preferences[request]] = True
            if len(near):
                self.taken[request] = np.isin(channels_mhz, self.before.emitter_set.frequency_mhz[near])
        self.budgets.options = self.allowed & ~self.taken & (self.trials.margin_db >= 0)
        self.ledger, self.entry = self._plan(self.budgets)
        if granted := [self.on_channel(*each) for each in enumerate(self.ledger.channel.tolist()) if each[1] >= 0]:
            held = self.trials.paths.from_places([each.position for each in granted])
            self.after = Assessment(analysis, EmitterSet(existing + granted), scheduler, held)
            require_sound(self.budgets, self.after)

    def on_channel(self, request: int, channel: int) -> Emitter:
        return self.requests[request].tuned(float(self.channels_mhz[channel]))

    @cached_property
    def after_tables(self) -> dict[str, pd.DataFrame]:
        return self.after.tables()

    def _plan(self, budgets: Budgets) -> tuple[Ledger, dict[str, Any]]:
        ledger = Ledger(budgets, too_near(self.requests, self.requests, self.settings.reuse_distance_km))
        ledger.serve_in_order(self.preferences)
        plan: dict[str, Any] = {
            "method": self.settings.method,
            "first_come_granted": ledger.granted,
            "gap": None,
            "de_minimis_percent": self.settings.de_minimis_percent,
        }
        if self.settings.method == "most":
            from rfzones.analyses.assignment.solver import grant_most

            solution = grant_most(ledger, self.preferences, self.settings.node_limit, self.settings.time_limit_s)
            ledger, most = solution.ledger, solution.most_possible
            plan |= {"most_possible": most, "gap": number(1 - ledger.granted / most if most else 0, 6)}
            if ledger.granted < most:
                self.warnings.append(say.open_gap(ledger.granted, most, solution.node_limit, solution.time_limit_s))
        return ledger, plan | {"granted": ledger.granted, "refused": len(self.requests) - ledger.granted}
