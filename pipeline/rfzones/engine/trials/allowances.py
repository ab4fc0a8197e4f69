"""The share of trials in which a receiver's criteria may be exceeded."""

import math
from dataclasses import dataclass

from rfzones.criteria.loads import Load, Term
from rfzones.engine.sites import Receiver


@dataclass(frozen=True)
class Allowance:
    """One criterion that is itself a percentage of time, as RS.1884's are; or all the others together."""

    percent: float
    criterion: str | None  # None for the others
    terms: frozenset[Term]  # of the criterion; for the others, of all that they leave out
    band: str = ""  # of a station; none for all its bands

    def own(self, load: Load) -> Load:
        """The terms that it judges."""
        kept = self.criterion is not None
        return {
            term: value for term, value in load.items() if (term in self.terms) == kept and self.band in ("", term.band)
        }


def allowances_of(receiver: Receiver, allowed_percent: float) -> tuple[list[Allowance], list[Allowance]]:
    """Those that decide the verdict, and those that only tell of one band of a station."""
    percents = receiver.protection.time_percents(math.inf)
    timed: list[Allowance] = []
    other_bands: dict[str, None] = {}
    for criterion in receiver.protection.criteria():
        term = criterion.terms[0]
        if math.isfinite(percents[term.time_index]):
            timed.append(Allowance(percents[term.time_index], criterion.name, frozenset(criterion.terms), term.band))
        else:
            other_bands[term.band] = None
    left_out = frozenset(term for each in timed for term in each.terms)
    others = [Allowance(allowed_percent, None, left_out)] if other_bands else []
    return others + timed, [Allowance(allowed_percent, None, left_out, band) for band in other_bands if band]
