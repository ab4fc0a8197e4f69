"""What new emitters may still add at a receiver that the existing ones put over a limit, or leave unknown."""

from dataclasses import dataclass

import numpy as np

from rfzones.arrays import Bools, to_db
from rfzones.criteria.headroom import NewEntrant
from rfzones.criteria.loads import Coupling, Load, Term
from rfzones.criteria.protection import Criterion, Judgement, Protection
from rfzones.criteria.rnss import UNCOVERED
from rfzones.properties import cached_property
from rfzones.radio.waveforms import Waveform

DEFAULT_PERCENT = 1.0
SUFFIX = ", de minimis"


def lacks_limit(criterion: Criterion) -> bool:
    """Whether it only marks interference that no limit covers."""
    return criterion.name.removesuffix(SUFFIX).endswith(UNCOVERED.name)


def _twin(term: Term) -> Term:
    """The same quantity from the new emitters alone. They add up whatever their systems."""
    return term._replace(name=f"added {term.name}", fold="peak" if term.fold == "peak" else "sum")


@dataclass(frozen=True)
class DeMinimis(Protection):
    """A receiver's criteria, of which the `broken` ones give way to a share of their limit for the new emitters.

    Those in `capped` have that share: the broken ones, and those beside an unknown, which keep their own limit too.
    The new emitters are judged as if alone. For M.2030's degradation that is at least what they add to the others.
    """

    own: Protection
    broken: tuple[Criterion, ...]
    capped: tuple[Criterion, ...]
    share: float

    @property
    def tuned_mhz(self) -> float:
        return self.own.tuned_mhz

    def time_percents(self, default_percent: float) -> tuple[float, ...]:
        return self.own.time_percents(default_percent)

    def _couple(self, waveform: Waveform, frequency_mhz: float, baseline: bool) -> Coupling:
        return self.own.couple(waveform, frequency_mhz, baseline)

    def criteria(self) -> list[Criterion]:
        limit = f"{100 * self.share:g} % of the limit, for all new emitters together"
        shares = [Criterion(each.name + SUFFIX, limit, "the study", (*map(_twin, each.terms),)) for each in self.capped]
        return [each for each in self.own.criteria() if each not in self.broken] + shares

    @cached_property
    def twins(self) -> dict[Term, Term]:
        return {term: _twin(term) for each in self.capped for term in each.terms}

    def judge(self, load: Load) -> Judgement:
        """`load` holds the terms of all the emitters, and the twins of the new ones'."""
        twins = set(self.twins.values())
        whole = {term: value for term, value in load.items() if term not in twins}
        added = {term: load[twin] for term, twin in self.twins.items() if twin in load}
        setting = _setting(self.own, whole)
        together, alone = self.own.judge(whole), self.own.judge(setting | added)
        broken = {each.name for each in self.broken}
        margins_db = {name: margin_db for name, margin_db in together.margins_db.items() if name not in broken}
        for each in self.capped:
            if each.name in alone.margins_db:
                margins_db[each.name + SUFFIX] = alone.margins_db[each.name] + to_db(self.share)
        undefined = self._undefined(whole, added) if any(map(lacks_limit, self.broken)) else together.undefined
        undefined = undefined | np.zeros(np.broadcast_shapes(together.undefined.shape, alone.undefined.shape), bool)
        return Judgement(margins_db, undefined, together.degradation_db, together.pdc)

    def _undefined(self, whole: Load, added: Load) -> Bools:
        """Where no limit exists, the new emitters have their share of what would be too faint to matter."""
        uncovered = {term for each in self.broken if lacks_limit(each) for term in each.terms}
        rest = {term: value for term, value in whole.items() if term not in uncovered}
        enlarged = {term: value / self.share for term, value in added.items() if term in uncovered}
        return self.own.judge(rest | enlarged).undefined


def _setting(protection: Protection, load: Load) -> Load:
    """The terms that use up no limit, such as a site's baseline."""
    limited = {term for each in protection.criteria() for term in each.terms}
    return {term: value for term, value in load.items() if term not in limited}


def broken_criteria(protection: Protection, load: Load) -> list[Criterion]:
    """Those that a load exceeds, or leaves unknown."""
    judgement = protection.judge(load)
    if judgement.passes:
        return []

    def is_broken(criterion: Criterion) -> bool:
        if not lacks_limit(criterion):
            return not judgement.margins_db.get(criterion.name, 0.0) >= 0
        own = {term: load[term] for term in criterion.terms if term in load}
        return bool(protection.judge(_setting(protection, load) | own).undefined)

    return list(filter(is_broken, protection.criteria()))


def for_new_emitters(protection: Protection, existing: Load, percent: float) -> Protection:
    """The criteria that new emitters must meet on top of an existing load. With no share, the receiver's own.

    Interference that no limit covers may have used up any budget of its band, so all those that add are capped.
    """
    if not percent or not (broken := broken_criteria(protection, existing)):
        return protection
    unknown_bands = tuple(each.name.removesuffix(UNCOVERED.name) for each in broken if lacks_limit(each))
    capped = [
        each
        for each in protection.criteria()
        if each in broken or (each.name.startswith(unknown_bands) and any(term.fold != "peak" for term in each.terms))
    ]
    return DeMinimis(protection, tuple(broken), tuple(capped), percent / 100)


def added_terms(protection: Protection, load: Load) -> Load:
    """What new emitters with this load take from the de minimis shares, if the receiver has any."""
    twins = protection.twins if isinstance(protection, DeMinimis) else {}
    return {twin: load[term] for term, twin in twins.items() if term in load}


class Applicant(NewEntrant):
    """A new entrant that also counts against the de minimis shares."""

    def judge(self, load: Load) -> Judgement:
        return super().judge(load | added_terms(self.protection, load))
