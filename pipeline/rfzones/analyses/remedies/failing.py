"""Which fixed emitters make a receiver fail, and their remedies while the others stay as they are."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from rfzones.analyses.remedies import find_remedies
from rfzones.analyses.remedies.bench import Standing
from rfzones.analyses.remedies.entries import remedy_entry, would_settle
from rfzones.analyses.remedies.search import FailingCase
from rfzones.analyses.sentences import remedies as say
from rfzones.arrays import Bools, Floats
from rfzones.criteria.de_minimis import DEFAULT_PERCENT, added_terms, for_new_emitters
from rfzones.criteria.loads import Load, combine
from rfzones.engine.links.aggregate import Aggregate, without_each
from rfzones.engine.sites import Emitter
from rfzones.inputs.study.loading import Study


def _to_blame(aggregate: Aggregate) -> Bools:
    """The emitters without which a receiver would pass, or that take more than a de minimis share there."""
    protection, load = aggregate.receiver.protection, aggregate.load()
    if aggregate.judgement.passes:
        return np.zeros(len(aggregate.systems), bool)
    decisive = protection.judge(combine(*without_each(aggregate.loads, aggregate.systems))).passes
    rule = for_new_emitters(protection, load, DEFAULT_PERCENT)
    return decisive | ~rule.judge(load | added_terms(rule, aggregate.loads)).passes


def blame_db(aggregates: Sequence[Aggregate]) -> Floats:
    """[receiver, emitter]: its margin alone where it is to blame, with 0 for unknown; else infinity."""
    return np.array([np.where(_to_blame(each), np.nan_to_num(each.alone_db), np.inf) for each in aggregates])


def _standing(aggregate: Aggregate, rows: Sequence[int]) -> Standing:
    """Where the others fail without an emitter, it may have a de minimis share."""
    others, own_system = without_each(aggregate.loads, aggregate.systems)
    own = aggregate.receiver.protection

    def of_row(load: Load, row: int) -> Load:
        return {term: values[row] for term, values in load.items()}

    protections, rest = [own] * len(rows), combine(others, own_system)
    if not aggregate.judgement.passes:
        protections = [for_new_emitters(own, of_row(rest, row), DEFAULT_PERCENT) for row in rows]
    return Standing.of(aggregate.receiver, protections, [of_row(others | own_system, row) for row in rows])


def emitter_entries(
    study: Study, aggregates: Sequence[Aggregate], emitters: Sequence[Emitter], rows: Sequence[int], threads: int
) -> list[dict[str, Any]]:
    """Those of these emitters that are to blame somewhere, with their remedies.

    Where the others would still fail a receiver that an emitter fails, no change of its own is enough. Its changes
    are then `partial_remedies`, which bring it down to a de minimis share.
    """
    blamed = np.isfinite(blame_db(aggregates))
    if not (rows := [row for row in rows if blamed[:, row].any()]):
        return []
    standings = [_standing(each, rows) for each in aggregates]
    ids = np.array([each.receiver.id for each in aggregates], object)
    fails_anyway = np.array(
        [[each.protections[kind] != each.receiver.protection for kind in each.protection_of_case] for each in standings]
    )
    settling = np.array([would_settle(each.receiver, each.judgement) for each in aggregates], object)
    found = []
    for case, remedies in enumerate(
        find_remedies(study, [FailingCase(emitters[row]) for row in rows], standings, threads)
    ):
        own, changes = blamed[:, rows[case]], list(map(remedy_entry, remedies))
        shared = ids[own & fails_anyway[:, case]].tolist()
        settle = next(filter(None, settling[own]), "")
        found.append(
            {
                "id": emitters[rows[case]].id,
                "fails_at": ids[own].tolist(),
                "reason": f"{say.blame(ids[own].tolist(), shared, changes)} {settle}".strip(),
                "remedies": [] if shared else changes,
                "partial_remedies": changes if shared else [],
                "others_fail_at": ids[fails_anyway[:, case]].tolist(),
            }
        )
    return found
