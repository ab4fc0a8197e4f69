"""Which assumed figure decides a verdict, the value at which it turns, and the fields that say so."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from rfzones.analyses.deciding import sm329
from rfzones.analyses.deciding.figures import Assumed
from rfzones.analyses.deciding.search import TurningPoint, changes_for, turning_points
from rfzones.analyses.deciding.what_if import RECEIVER, VARIED, Changes, WhatIf
from rfzones.analyses.sentences import deciding as say
from rfzones.arrays import to_db
from rfzones.engine.links.aggregate import Aggregate
from rfzones.engine.sites import Emitter, Receiver
from rfzones.errors import listed
from rfzones.inputs.sites.spectra import SM329, mask_name
from rfzones.inputs.study.loading import Study

MOST_EXAMINED, FEW_EMITTERS = 3, 10  # receivers; with more emitters than that, only the worst is
OFF_TUNE_DB = 20.0
WIDENS_DB = 1.0


@dataclass
class DecidingFigures:
    """What a result says of them. `link` is the one whose mask and filter are plotted."""

    study: Study
    entries: list[dict[str, Any]] = field(default_factory=list)
    sentences: list[str] = field(default_factory=list)
    link: tuple[Emitter, Receiver] | None = None

    def at_receivers(self, aggregates: Sequence[Aggregate], emitters: Sequence[Emitter]) -> None:
        """The worst few. The answer tells of the first, unless it tells of another link already."""
        if not emitters:
            return
        ranked = sorted(aggregates, key=_rank)
        for aggregate in ranked[: MOST_EXAMINED if len(emitters) <= FEW_EMITTERS else 1]:
            case = WhatIf.of(aggregate, emitters)
            entries = self._examine(case, aggregate.receiver.id)
            if self.link is None:
                self.link = case.emitters[0], case.receiver
                self.sentences += [say.turning(entries, len(emitters) == 1)] if entries else []
        if not self.entries and (count := _off_tune_failing(ranked[0], emitters)) > VARIED[-1]:
            self.sentences.append(say.too_many(ranked[0].receiver.id, count))
        at_risk = sm329.at_risk([each for each in aggregates if each.judgement.passes], emitters)
        checked, unchecked = at_risk[: sm329.MOST_CHECKED], len(at_risk[sm329.MOST_CHECKED :])
        cases = (WhatIf.of(each, emitters, VARIED[:1]) for each in checked)
        if failing := [case.receiver.id for case in cases if self._fails_by_sm329(case)]:
            self.sentences.append(say.fails_by_sm329(listed(failing), unchecked))

    def at_link(self, case: WhatIf, place: str, wider: str | None = None) -> None:
        """`place` names it in the answer. `wider` names what grows with its power, such as a zone."""
        self.link = case.emitters[0], case.receiver
        if entries := self._examine(case, place):
            self.sentences.append(say.in_short(entries))
        if case.verdict({}) == "pass":
            self.sentences += [say.fails_by_sm329(place, 0)] * self._fails_by_sm329(case)
        elif wider and (changes := sm329.just_meeting(case)):
            rise_db = float(to_db(case.in_band_w(changes)) - to_db(case.in_band_w({})))
            self.sentences += [say.widens_by_sm329(rise_db, wider)] if rise_db > WIDENS_DB else []

    def _examine(self, case: WhatIf, place: str) -> list[dict[str, Any]]:
        verdict = case.verdict({})
        entries = [self._entry(case, verdict, each) for each in turning_points(case, verdict)]
        entries = [each | {"sentence": say.finding(place, each, len(case.emitters) == 1)} for each in entries]
        self.entries += entries
        return entries

    def _fails_by_sm329(self, case: WhatIf) -> bool:
        changes = sm329.just_meeting(case)
        if not changes or (verdict := case.verdict(changes)) == "pass":
            return False
        figure = {"figure": "mask", "of": "emitter", "sites": _ids(case, changes), "turns_at": SM329}
        found = {"turns_to": verdict, "figures": [figure], "set": self._keys(case, changes)}
        sentence = say.fails_by_sm329(case.receiver.id, 0)
        self.entries.append(_about(case) | {"verdict": "pass"} | found | {"sentence": sentence})
        return True

    def _entry(self, case: WhatIf, verdict: str, point: TurningPoint) -> dict[str, Any]:
        figures = [self._figure(case, figure, value) for figure, value in point.values.items()]
        found = {"turns_to": point.verdict, "figures": figures, "set": self._keys(case, changes_for(point.values))}
        return _about(case) | {"verdict": verdict} | found

    def _figure(self, case: WhatIf, figure: Assumed, value: int) -> dict[str, Any]:
        changes = figure.changes(value)
        return {
            "figure": figure.name(value),
            "of": "receiver" if RECEIVER in changes else "emitter",
            "sites": _ids(case, changes),
            "source": figure.origin,
            "mark": figure.mark,
            "value": round(figure.assumed(value), 2) + 0.0,
            "turns_at": value,
            "unit": figure.unit,
        }

    def _keys(self, case: WhatIf, changes: Changes) -> dict[str, Any]:
        """As `--set` and `variants` take them."""
        keys: dict[str, Any] = {}
        for site, values in changes.items():
            keys |= _dotted(self._key(case.receiver if site == RECEIVER else case.emitters[site]), values)
        return keys

    def _key(self, site: Emitter | Receiver) -> str:
        if isinstance(site, Receiver):
            return "receiver" if self.study.receiver else f"receivers.{site.id}"
        if self.study.candidate and site.source is self.study.candidate.source:
            return "candidate"
        return f"{'requests' if site.source.is_request else 'emitters'}.{site.id}"

    def tables(self) -> dict[str, pd.DataFrame]:
        rows = [
            (each["receiver"], each["verdict"], each["sentence"], say.to_enter(each["set"])) for each in self.entries
        ]
        return {"deciding": pd.DataFrame(rows, columns=["receiver", "verdict", "finding", "set"])} if rows else {}


def _rank(aggregate: Aggregate) -> tuple[int, float]:
    """Those that exceed, then the unknown, then those that pass; each by the least margin."""
    judgement = aggregate.judgement
    return (0 if judgement.exceeds else 2 if judgement.passes else 1), float(np.nan_to_num(judgement.least_db))


def _off_tune_failing(aggregate: Aggregate, emitters: Sequence[Emitter]) -> int:
    """The number of off-tune emitters with assumed masks, if the receiver fails with them and passes without."""
    if aggregate.judgement.passes:
        return 0
    is_off_tune = np.all([each.coupling.rejection_db > OFF_TUNE_DB for each in aggregate.bands], axis=0)
    assumed = is_off_tune & np.array([bool(mask_name(each.waveform[0])) for each in emitters])
    return int(assumed.sum()) if aggregate.receiver.protection.judge(aggregate.load(~assumed)).passes else 0


def _about(case: WhatIf) -> dict[str, Any]:
    return {"receiver": case.receiver.id} | ({"band": case.band.band} if case.band.band else {})


def _ids(case: WhatIf, changes: Changes) -> list[str]:
    return [case.receiver.id if site == RECEIVER else case.emitters[site].id for site in changes]


def _dotted(key: str, value: Any) -> dict[str, Any]:
    if not isinstance(value, Mapping):
        return {key: value}
    return {inner: each for name in value for inner, each in _dotted(f"{key}.{name}", value[name]).items()}
