"""An exclusion map: the candidate in each cell, against one receiver."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from rfzones.arrays import Floats, Ints, to_db
from rfzones.criteria.headroom import NewEntrant
from rfzones.criteria.loads import Load
from rfzones.criteria.protection import Judgement
from rfzones.engine.links.bounds import clear_beyond_m, strongest_w
from rfzones.engine.links.budget import Links, Pair
from rfzones.engine.maps.arrivals import Arrival, CellPaths
from rfzones.engine.maps.cells import CellResults, Cells, as_rasters, judged_rasters, states, without_passes
from rfzones.engine.maps.looks import Looks
from rfzones.engine.maps.scenario import Scenario
from rfzones.engine.paths.environment import Environment
from rfzones.engine.paths.models import paths_by_model
from rfzones.engine.sites import Emitter, Receiver
from rfzones.properties import cached_property

KEENNESS = 1.7  # of the first look, for the highest EIRP


@dataclass(frozen=True, kw_only=True)
class ExclusionScenario(Scenario):
    """`others` is the load already on the receiver from other systems, and `own_system` from the candidate's."""

    candidate: Emitter
    receiver: Receiver
    others: Load = field(default_factory=dict)
    own_system: Load = field(default_factory=dict)

    @cached_property
    def pairs(self) -> list[Pair]:
        return [Pair(self.env, self.candidate, self.receiver, receiver_moves=False)]

    @cached_property
    def entrant(self) -> NewEntrant:
        return NewEntrant(self.receiver.protection, self.pairs[0].coupling, self.others, self.own_system)

    @cached_property
    def _limits_w(self) -> Floats:
        return self.entrant.limits_w(len(self.pairs[0].query.time_percents))

    def _judge(self, power_w: Floats, weakest: Floats | float = 0.0) -> Judgement:
        return self.entrant.judge(self.entrant.coupling.load(power_w, 0.0 if self.or_less else weakest))

    def judge_links(self, links_of: Callable[[Pair], Links]) -> Judgement:
        links = links_of(self.pairs[0])
        return self._judge(links.power_w, links.weakest)

    def changed(self, env: Environment, change: Callable[[Any], Any]) -> Self:
        return replace(self, env=env, candidate=change(self.candidate), receiver=change(self.receiver))

    def clear_beyond_m(self) -> float | None:
        return clear_beyond_m(self._judge(strongest_w(self.pairs[0])).passes)

    def _in_doubt(self, arrival: Arrival) -> Ints:
        """The cells whose verdict a closer look could change."""
        if not len(unsure := np.flatnonzero(arrival.up > 1)):
            return unsure
        least, most = (states(self._judge(each.take(unsure, -1))) for each in arrival.bounds_w())
        return unsure[least != most]

    def sweep(self, cells: Cells) -> CellResults:
        paths = CellPaths(self.pairs[0], cells, self.whole, keenness=KEENNESS if self.with_headroom else 1.0)
        looks = Looks(paths)
        arrival = looks.first()
        doubtful = self._in_doubt(arrival) if cells.raised_m is None else np.empty(0, int)
        if len(doubtful):
            arrival[doubtful] = paths.closer_look(doubtful, arrival[doubtful], looks.on_own_profiles(doubtful))

        power_w = paths.with_slivers_w(arrival)
        found = self._judge(power_w, arrival.weakest)
        judgement = without_passes(found, arrival.lacks_centre)
        rasters = {"loss_db": arrival.loss_db, "received_power_dbw": to_db(arrival.centre_w[0, 0])}
        if self.with_headroom:
            headroom_db = self.entrant.headroom_db(power_w, self._limits_w)
            headroom_db = np.where(arrival.lacks_centre & found.passes, np.nan, headroom_db)
            too_deep = headroom_db < -self.candidate.sure_cut_db
            max_eirp_dbw = np.where(too_deep, np.nan, self.candidate.eirp_dbw + headroom_db)
            rasters |= {"max_eirp_dbw": max_eirp_dbw, "headroom_db": headroom_db}
        names = [criterion.name for criterion in self.receiver.protection.criteria()]
        failing = np.array([np.broadcast_to(judgement.margins_db.get(name, 0.0) < 0, len(cells)) for name in names])
        return CellResults(
            cells.index,
            states(judgement),
            as_rasters(rasters | judged_rasters(judgement), len(cells)),
            paths_by_model(arrival.model),
            len(doubtful),
            found.lacks_limit,
            failing,
        )
