"""The receivers before and with a plan: the final check, the budgets, and the trouble that was there already."""

from typing import Any

import numpy as np
import pandas as pd

from rfzones.analyses.assignment.ledger import Budgets
from rfzones.analyses.base import number
from rfzones.analyses.sites import Assessment
from rfzones.criteria.de_minimis import SUFFIX, added_terms, broken_criteria, lacks_limit
from rfzones.criteria.loads import Load
from rfzones.criteria.protection import Criterion, Judgement
from rfzones.engine.links.aggregate import Aggregate
from rfzones.engine.links.budget import total_load
from rfzones.errors import RfzonesError, listed


def planned_load(budgets: Budgets, after: Assessment, receiver: int) -> Load:
    """Of the existing and the granted emitters, with what the grants take from any de minimis share."""
    aggregate, granted = after.aggregates[receiver], slice(len(budgets.aggregates[receiver].systems), None)
    added = added_terms(budgets.protections[receiver], {term: each[granted] for term, each in aggregate.loads.items()})
    return aggregate.load() | total_load(added, aggregate.systems[granted])


def _planned(budgets: Budgets, after: Assessment, receiver: int) -> Judgement:
    return budgets.protections[receiver].judge(planned_load(budgets, after, receiver))


def require_sound(budgets: Budgets, after: Assessment) -> None:
    if failing := [each["id"] for row, each in enumerate(after.entries) if not _planned(budgets, after, row).passes]:
        raise RfzonesError(
            f"The plan fails its final check at {listed(failing)}. That is a fault in rfzones: please report it."
        )


def _used_percent(judgement: Judgement, criterion: str) -> float:
    """A margin is the share of a limit in decibels, for levels and degradation alike."""
    return float(100 * 10 ** (-judgement.margins_db.get(criterion, np.inf) / 10))


def budget_table(budgets: Budgets, before: Assessment, after: Assessment) -> pd.DataFrame:
    """The share in use of each limit, and of each de minimis share."""
    rows = []
    for row, (first, second) in enumerate(zip(before.aggregates, after.aggregates, strict=True)):
        own = dict.fromkeys(first.receiver.protection.criteria(), second.judgement)
        shares = [each for each in budgets.protections[row].criteria() if each not in own]
        for limit, judgement in (own | {each: _planned(budgets, after, row) for each in shares}).items():
            if not lacks_limit(limit):
                existing, planned = (_used_percent(each, limit.name) for each in (first.judgement, judgement))
                rows.append((first.receiver.id, limit.name, existing, planned, 100 - planned))
    columns = ["receiver", "criterion", "used_before_percent", "used_with_plan_percent", "remaining_percent"]
    return pd.DataFrame(rows, columns=columns)


def findings(budgets: Budgets, before: Assessment, after: Assessment) -> list[dict[str, Any]]:
    """Each criterion that the existing emitters alone exceed or leave unknown, the worst first."""
    found = []
    for row, aggregate in enumerate(before.aggregates):
        for limit in broken_criteria(aggregate.receiver.protection, budgets.loads[row]):
            margin_db = number(aggregate.judgement.margins_db.get(limit.name))
            used_percent = _used_percent(_planned(budgets, after, row), limit.name + SUFFIX)
            found.append(
                {
                    "receiver": aggregate.receiver.id,
                    "criterion": limit.name,
                    "verdict": "unknown" if margin_db is None else "exceeds",
                    "margin_db": margin_db,
                    "dominant_emitter": before.emitter_set.emitters[_dominant(aggregate, limit)].id,
                    "de_minimis_used_percent": None if lacks_limit(limit) else number(used_percent),
                }
            )
    return sorted(found, key=lambda each: each["margin_db"] or 0)


def _dominant(aggregate: Aggregate, limit: Criterion) -> int:
    """The emitter that takes most of a limit."""
    alone_db = aggregate.receiver.protection.judge(aggregate.loads).margins_db.get(limit.name)
    if alone_db is None:
        return int(np.argmax(sum(aggregate.loads[term] for term in limit.terms if term in aggregate.loads)))
    return int(np.argmin(alone_db))
