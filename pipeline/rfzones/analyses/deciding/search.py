"""The values, in whole decibels, at which assumed figures turn a verdict."""

import math
from bisect import bisect_left
from collections.abc import Callable
from functools import reduce
from typing import Any, NamedTuple

from rfzones.analyses.deciding.figures import Assumed, type_figures
from rfzones.analyses.deciding.off_tune import BEST_DB, filter_figure, mask_figures
from rfzones.analyses.deciding.what_if import Changes, WhatIf
from rfzones.errors import InputError
from rfzones.outputs.result import Verdict

HALF_DB = 3  # each of two figures starts with half of what is allowed
Values = dict[Assumed, int]


class TurningPoint(NamedTuple):
    """With all of these values the verdict is `verdict`. With any one of them 1 dB nearer to its own, it is not."""

    values: Values
    verdict: Verdict


def changes_for(values: Values) -> Changes:
    merged: dict[int, dict[str, Any]] = {}
    return reduce(lambda changes, each: changes | dict(each.changes(values[each])), values, merged)


def turning_points(case: WhatIf, verdict: Verdict) -> list[TurningPoint]:
    """Each figure that turns the verdict by itself; and the mask with the filter, where a pass needs both."""
    search = _Search(case, verdict)
    groups, rejection = mask_figures(case, search.to_pass), filter_figure(case, search.to_pass)
    found = [next(filter(None, map(search.alone, groups)), None), rejection and search.alone(rejection)]
    if rejection and search.to_pass and not any(found):
        found.append(next(filter(None, (search.together(each, rejection) for each in groups)), None))
    found += map(search.alone, type_figures(case, search.to_pass))
    points = [TurningPoint(each, case.verdict(changes_for(each))) for each in found if each]
    return [each for each in points if (each.verdict == "pass") != (verdict == "pass")]


class _Search:
    """A pulse may do less harm above saturation than below it. So a value counts as passing only if every lower level
    passes too, and a pass ends at the first level that fails: both then hold from some value on."""

    def __init__(self, case: WhatIf, verdict: Verdict) -> None:
        self.case, self.to_pass = case, verdict != "pass"
        self.or_less = self.to_pass or case.verdict({}, or_less=True) == "pass"

    def turns(self, values: Values) -> bool:
        or_less = self.or_less and all(each.scales_power for each in values)
        try:
            return (self.case.verdict(changes_for(values), or_less) == "pass") == self.to_pass
        except InputError:  # no such site can be built
            return False

    def alone(self, figure: Assumed) -> Values | None:
        for start, end in figure.spans():
            if (value := _first(start, end, lambda each: self.turns({figure: each}))) is not None:
                return {figure: value}
        return None

    def together(self, mask: Assumed, rejection: Assumed) -> Values | None:
        least = {}
        for figure, other in ((mask, rejection), (rejection, mask)):
            value = _first(figure.now, BEST_DB, lambda each, a=figure, b=other: self.turns({a: each, b: BEST_DB}))
            if value is None:
                return None
            least[figure] = value
        for spare_db in range(HALF_DB, BEST_DB):
            if self.turns(values := {figure: min(value + spare_db, BEST_DB) for figure, value in least.items()}):
                break
        for figure in values:
            while values[figure] > least[figure] and self.turns(values | {figure: values[figure] - 1}):
                values[figure] -= 1
        return values


def _first(now: float, end: int, turns: Callable[..., bool]) -> int | None:
    """The first whole value that turns, on the way from `now` to `end`."""
    values = range(math.floor(now) + 1, end + 1) if end > now else range(math.ceil(now) - 1, end - 1, -1)
    if not values or not turns(end):
        return None
    return values[bisect_left(values, True, hi=len(values) - 1, key=turns)]
