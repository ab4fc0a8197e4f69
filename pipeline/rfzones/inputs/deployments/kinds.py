"""The kinds of emitter in a deployment: one for each combination of the fields that change its spectrum or antenna.

A continuous distribution of such a field is cut into steps, which are finer toward its ends. Those of the frequency are
finest where a receiver's rejection changes.
"""

import heapq
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise, product
from pathlib import Path
from typing import Any

import numpy as np

from rfzones.arrays import Floats
from rfzones.engine.sites import Emitter, Receiver
from rfzones.engine.trials.deployments import Variate
from rfzones.errors import InputError
from rfzones.inputs.deployments.distributions import Choice, cosine_shares
from rfzones.inputs.deployments.drawn_fields import DrawnFields, is_whole
from rfzones.inputs.fields import EmitterFields
from rfzones.inputs.sites.emitters import build_emitter
from rfzones.inputs.sites.site_types import Builder
from rfzones.inputs.tables import SiteRow
from rfzones.inputs.validation import shown, validate

USUAL_KINDS, MOST_KINDS = 2048, 25_000
LEAST_STEPS, FREQUENCY_STEPS, MOST_STEPS = 12, 128, 256
TAIL_SHARES = (1 / 8, 1 / 64, 1 / 512)  # of the outermost step, at which it is cut again
STEEPEST_DB = 30.0  # a greater change of rejection within a step counts as this


@dataclass(frozen=True)
class KindBuilder:
    fields: DrawnFields
    builder: Builder
    folder: Path

    def emitter(self, drawn: dict[str, Any]) -> Emitter:
        """With these values of the drawn fields, and the first or the middle of any others."""
        typical = {
            name: _in_steps(name, each, np.array([0.0, 1.0])).values[0] for name, each in self.fields.drawn.items()
        }
        values = typical | self.fields.constant | drawn
        label = self.fields.label + "".join(f", with {name} {shown(value)}" for name, value in drawn.items())
        row = SiteRow(validate(EmitterFields, values, lambda *_: label), label, self.folder)
        try:
            return build_emitter(self.builder, row, math.nan, None)
        except InputError as error:
            raise InputError(f"{label}: {error}") from None

    def only_shifts(self, name: str, variate: Variate) -> bool:
        """Whether a power changes nothing but the EIRP, decibel for decibel."""
        low, high = (self.emitter({name: value}) for value in (variate.least, variate.most))
        step_db = variate.most - variate.least
        return low.waveform == high.waveform and math.isclose(high.eirp_dbw - low.eirp_dbw, step_db, abs_tol=1e-9)

    def kinds(self, receivers: Sequence[Receiver]) -> tuple[list[Emitter], Floats]:
        """The kinds and their shares."""
        drawn = self.fields.drawn
        choices = {name: each for name, each in drawn.items() if isinstance(each, Choice)}
        if isinstance(tuning := drawn.get("frequency_mhz"), Variate):
            steps = FREQUENCY_STEPS if len(drawn) > 1 else MOST_STEPS
            choices["frequency_mhz"] = _in_steps(
                "frequency_mhz", tuning, self._frequency_edges(tuning, receivers, steps)
            )
        if others := [name for name in drawn if name not in choices]:
            room = USUAL_KINDS / math.prod(len(each.values) for each in choices.values())
            edges = _edges(int(np.clip(room ** (1 / len(others)), LEAST_STEPS, MOST_STEPS)))
            choices |= {name: _in_steps(name, drawn[name], edges) for name in others}
        if (count := math.prod(len(each.values) for each in choices.values())) > MOST_KINDS:
            raise InputError(
                f"{self.fields.label}: the distributions of {', '.join(choices)} make {count:,} kinds of emitter, more "
                f"than {MOST_KINDS:,}. Give some of them as a short `choice`, or as one value."
            )
        for name in (name for name, each in drawn.items() if isinstance(each, Variate)):
            self.builder.assume(f"{self.fields.constant['id']}: {name} is drawn in {len(choices[name].values)} steps.")
        combinations = product(*(each.values for each in choices.values()))
        kinds = [self.emitter(dict(zip(choices, values, strict=True))) for values in combinations]
        return kinds, np.array([math.prod(each) for each in product(*(each.weights for each in choices.values()))])

    def _frequency_edges(self, tuning: Variate, receivers: Sequence[Receiver], steps: int) -> Floats:
        protections = list(dict.fromkeys(band.protection for each in receivers for band in each.bands))
        waveform = self.emitter({}).waveform

        @cache
        def rejections_db(share: float) -> Floats:
            return np.array([each.couple(waveform, float(tuning.at(share))).rejection_db for each in protections])

        offsets_mhz = {each.offset_mhz for each in waveform}
        tuned_mhz = [each.tuned_mhz - offset_mhz for each in protections for offset_mhz in offsets_mhz]
        edges = np.union1d(_edges(steps // 4), np.interp(tuned_mhz, tuning.values, tuning.shares))
        return _refined(edges.tolist(), rejections_db, steps)


def _edges(steps: int) -> Floats:
    inner = cosine_shares(steps - 2 * len(TAIL_SHARES))
    tail = inner[1] * np.array(TAIL_SHARES)
    return np.sort(np.concatenate([inner, tail, 1 - tail]))


def _refined(edges: list[float], levels_db: Callable[[float], Floats], steps: int) -> Floats:
    """Halve the step with the most change in it, until there are as many as wanted."""

    def step(start: float, end: float) -> tuple[float, float, float]:
        change_db = np.nan_to_num(np.abs(levels_db(end) - levels_db(start))).max()
        return -(end - start) * float(np.clip(change_db, 1e-6, STEEPEST_DB)), start, end

    heapq.heapify(pending := [step(*each) for each in pairwise(edges)])
    while len(pending) < steps:
        _, start, end = heapq.heappop(pending)
        for half in pairwise((start, (start + end) / 2, end)):
            heapq.heappush(pending, step(*half))
    return np.array([*sorted(start for _, start, _ in pending), 1.0])


def _in_steps(name: str, drawn: Choice | Variate, edges: Floats) -> Choice:
    if isinstance(drawn, Choice):
        return drawn
    values = drawn.at((edges[:-1] + edges[1:]) / 2)
    values, step = np.unique(np.rint(values) if is_whole(name) else values, return_inverse=True)
    return Choice(values.tolist(), np.bincount(step, np.diff(edges)).astype(float))
