"""The two assumed figures of an off-tune link: how far down the emitter is in the band, and what the filter rejects."""

import math
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

from rfzones import catalog
from rfzones.analyses.deciding.figures import Assumed
from rfzones.analyses.deciding.what_if import RECEIVER, Changes, WhatIf, changed
from rfzones.arrays import to_db
from rfzones.engine.sites import Emitter, Receiver
from rfzones.inputs.sites.changes import laid_over
from rfzones.inputs.sites.spectra import mask_name
from rfzones.radio.spectra import RNSS_FILTER_DB_PER_MHZ, RNSS_FILTER_FLOOR_DB, Emission, Filter, Slope, two_sided
from rfzones.radio.waveforms import Signal, as_sent

DOUBT_DB = 40  # [assumed] how much worse than its mask or its filter real equipment may be
BEST_DB = 200
NO_FLOOR_DB = 250
SKIRT_NEGLIGIBLE_DB = 15.0  # a skirt this far under a floor adds 0.14 dB to it
FLOOR_RULES_DB = 3.0


class OffTune(NamedTuple):
    """A signal that lies wholly outside a band."""

    signal: Signal
    carrier_mhz: float
    band: Receiver
    front_end: Filter

    @property
    def gap_mhz(self) -> float:
        """From the edge of the one to the edge of the other."""
        apart_mhz = abs(self.carrier_mhz - self.front_end.centre_mhz)
        return apart_mhz - (self.signal.bandwidth_mhz + self.front_end.bandwidth_mhz) / 2

    @property
    def down_db(self) -> float:
        """Its power within the passband, below its whole power."""
        low_mhz, high_mhz = self.front_end.edges_mhz
        return -float(
            to_db(self.signal.emission.share_between(low_mhz - self.carrier_mhz, high_mhz - self.carrier_mhz))
        )


def _placed(emitter: Emitter, bands: list[Receiver]) -> list[OffTune]:
    carriers = [
        (each, each.carrier_mhz(emitter.frequency_mhz)) for each in as_sent(emitter.waveform, emitter.frequency_mhz)
    ]
    return [
        OffTune(signal, carrier_mhz, band, front_end)
        for band in bands
        for signal, carrier_mhz in carriers
        if (front_end := band.protection.front_end(carrier_mhz))
    ]


def off_tune(emitter: Emitter, bands: list[Receiver]) -> list[OffTune]:
    return [each for each in _placed(emitter, bands) if each.gap_mhz > 0 and not each.signal.is_harmonic]


def _down_db(emitter: Emitter, bands: list[Receiver]) -> float:
    return min(each.down_db for each in off_tune(emitter, bands))


def mark_of(entry_id: str) -> str:
    """The weakest among its figures."""
    return min((each.mark for each in catalog.lookup(entry_id).figures.values()), default="assumed")


class _Masked:
    """One emitter whose mask comes from the catalogue."""

    def __init__(self, emitter: Emitter, case: WhatIf) -> None:
        self.emitter, self.case, self.now_db = emitter, case, _down_db(emitter, [case.band])

    @cached_property
    def _without_floor(self) -> Emitter:
        return changed(self.emitter, {"spurious_db": NO_FLOOR_DB})

    @cached_property
    def floor_rules(self) -> bool:
        return _down_db(self._without_floor, [self.case.band]) > self.now_db + FLOOR_RULES_DB

    @cached_property
    def _floor_reaches_db(self) -> float:
        """How far down a lower floor alone can bring it, before a skirt takes over in any band."""
        in_band = (each for each in _placed(self.emitter, self.case.bands) if each.gap_mhz <= 0)
        if any(each.signal.is_harmonic for each in in_band):
            return math.inf  # an output filter would lower that too, and it is not assumed
        return max(_down_db(self._without_floor, self.case.bands) - SKIRT_NEGLIGIBLE_DB, self.now_db)

    @cached_property
    def _floor_over_down_db(self) -> float:
        """The band's width in dB(MHz), less what an output filter takes."""
        front_end, bare = off_tune(self.emitter, [self.case.band])[0].front_end, self.now_db
        if "output_filter" in self.emitter.source.fields:
            bare = _down_db(changed(self.emitter, {"output_filter": None}), [self.case.band])
        return math.ceil(10 * (float(to_db(front_end.bandwidth_mhz)) + bare - self.now_db) - 1e-6) / 10

    def by_floor(self, down_db: int) -> bool:
        return down_db <= self.now_db or down_db <= self._floor_reaches_db

    def fields(self, down_db: int) -> dict[str, Any]:
        if self.by_floor(down_db):
            return {"spurious_db": round(min(max(down_db + self._floor_over_down_db, 0), NO_FLOOR_DB), 1)}
        signals = off_tune(self.emitter, self.case.bands)
        edge_mhz = max(each.bandwidth_mhz for each in self.emitter.waveform) / 2
        stop_mhz = edge_mhz + _rounded(min(each.gap_mhz for each in signals) / 2)
        rows = ((edge_mhz, 0.0), (stop_mhz, math.ceil(10 * (down_db - self.now_db)) / 10))
        if own := signals[0].signal.output_filter:
            return {"output_filter": _listed(Emission(1, two_sided(own)).behind(rows).table)}
        return {"output_filter": _listed(rows)}


def _rounded(span_mhz: float) -> float:
    """Down, to three figures."""
    step_mhz = 10.0 ** (math.floor(math.log10(span_mhz)) - 2)
    return math.floor(span_mhz / step_mhz) * step_mhz


def _listed(rows: Any) -> list[list[float]]:
    return [[round(offset_mhz, 10), round(loss_db, 6)] for offset_mhz, loss_db in rows]


class EmitterDown(Assumed):
    """For several emitters, the value holds for each, and `now` is that of the worst."""

    unit = "dB"

    def __init__(self, masked: dict[int, _Masked]) -> None:
        self.masked, self._first = masked, next(iter(masked.values()))
        self.now = min(each.now_db for each in masked.values())
        self.origin = mask_name(self._first.emitter.waveform[0]) or ""
        self.mark = mark_of(self.origin)

    @classmethod
    def groups(cls, case: WhatIf) -> list["EmitterDown"]:
        """For the worst emitter whose mask is assumed, then for the worst two, four and so on."""
        masked = {
            index: _Masked(each, case)
            for index, each in enumerate(case.emitters)
            if mask_name(each.waveform[0]) and off_tune(each, [case.band])
        }
        assumed = [
            row for row in masked.items() if not ("spurious_db" in row[1].emitter.source.fields and row[1].floor_rules)
        ]
        counts = dict.fromkeys(min(2**power, len(assumed)) for power in range(len(assumed)))
        return [cls(dict(assumed[:count])) for count in counts]

    def name(self, value: int) -> str:
        if self._first.by_floor(value):
            return "spurious floor"
        return "spurious floor and skirt" if self._first.floor_rules else "skirt"

    def ends(self, to_pass: bool) -> list[int]:
        return [BEST_DB if to_pass else max(round(self.now) - DOUBT_DB, 1)]

    def changes(self, value: int) -> Changes:
        """An emitter that is already farther down than a better value is left as it is."""
        kept = {index: each for index, each in self.masked.items() if value < self.now or each.now_db < value}
        return {index: each.fields(value) for index, each in kept.items()}


class Rejection(Assumed):
    """At the carrier of the worst emitter that is off tune."""

    unit = "dB"

    def __init__(self, case: WhatIf, emitter: Emitter, nearest: OffTune, slope: Slope) -> None:
        self.case, self.emitter, self.slope = case, emitter, slope
        self.now = float(nearest.front_end.rejection_db(nearest.carrier_mhz))
        self.origin, self.mark = slope.name, mark_of(slope.name)

    @classmethod
    def of(cls, case: WhatIf) -> "Rejection | None":
        for emitter in case.emitters:
            if nearest := min(off_tune(emitter, [case.band]), key=lambda each: each.gap_mhz, default=None):
                if (slope := nearest.front_end.slope) is None:
                    return None
                found = cls(case, emitter, nearest, slope)
                return None if case.is_given("selectivity_floor_db") and found.now >= slope.floor_db else found
        return None

    def _too_slow(self, value: int) -> list[OffTune]:
        """In each band whose skirt does not get that far down in time, the nearest signal."""
        signals = sorted(off_tune(self.emitter, self.case.bands), key=lambda each: -each.gap_mhz)
        nearest = {each.band.band: each for each in signals}.values()
        return [each for each in nearest if value > self.now and _skirt_db(each) < value]

    def name(self, value: int) -> str:
        return "filter skirt" if self._too_slow(value) else "filter floor"

    def ends(self, to_pass: bool) -> list[int]:
        return [BEST_DB if to_pass else max(round(min(self.now, RNSS_FILTER_FLOOR_DB)) - DOUBT_DB, 1)]

    def changes(self, value: int) -> Changes:
        slow, floor_db = self._too_slow(value), self.slope.floor_db
        moves_floor = value < self.now or (value > floor_db and len(slow) < len(self.case.bands))
        values: dict[str, Any] = {"selectivity_floor_db": value} if moves_floor else {}
        for each in slow:
            edge_mhz = each.front_end.bandwidth_mhz / 2
            rows = [(edge_mhz, 0.0), (stop_mhz := edge_mhz + _rounded(each.gap_mhz), value)]
            if value < floor_db:
                rows.append((stop_mhz + math.ceil((floor_db - value) / RNSS_FILTER_DB_PER_MHZ), floor_db))
            values = laid_over(values, self.case.in_band(each.band, {"selectivity": _listed(rows)}))
        return {RECEIVER: values} if values else {}


def _skirt_db(link: OffTune) -> float:
    """What the filter would reject at the carrier with no floor. The study's own rows are left alone."""
    if (slope := link.front_end.slope) is None:
        return math.inf
    endless = Filter.of(link.front_end.centre_mhz, link.front_end.bandwidth_mhz, replace(slope, floor_db=NO_FLOOR_DB))
    return float(endless.rejection_db(link.carrier_mhz))
