"""The two assumed figures of an off-tune link: how far down the emitter is in the band, and what the filter rejects."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

from rfzones import catalog
from rfzones.analyses.deciding.figures import Assumed
from rfzones.analyses.deciding.what_if import RECEIVER, Changes, WhatIf, changed
from rfzones.arrays import to_db
from rfzones.engine.sites import Emitter, Receiver
from rfzones.inputs.sites.changes import laid_over
from rfzones.inputs.sites.spectra import mask_name
from rfzones.properties import cached_property
from rfzones.radio.masks import FARTHEST_MHZ, NO_FLOOR_DB
from rfzones.radio.spectra import OPAQUE_DB, RNSS_FILTER_FLOOR_DB, Emission, Filter, Slope, two_sided
from rfzones.radio.waveforms import Signal, as_sent

DOUBT_DB = 40  # [assumed] how much worse than its mask or its filter real equipment may be
BEST_DB = 200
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
    return max(min(each.down_db for each in off_tune(emitter, bands)), 0.0)


def _mark_of(entry_id: str) -> str:
    return next(iter(catalog.lookup(entry_id).figures.values())).mark


def _rounded(span_mhz: float) -> float:
    """Down, to three figures."""
    step_mhz = 10.0 ** (math.floor(math.log10(span_mhz)) - 2)
    return math.floor(span_mhz / step_mhz) * step_mhz


def _listed(rows: Any) -> list[list[float]]:
    return [[round(offset_mhz, 10), round(loss_db, 2)] for offset_mhz, loss_db in rows]


class _Masked:
    """One emitter whose mask comes from the catalogue. Its levels are those in the governing band."""

    def __init__(self, emitter: Emitter, case: WhatIf) -> None:
        self.emitter, self.case, self.now_db = emitter, case, _down_db(emitter, [case.band])

    @cached_property
    def _without_floor(self) -> Emitter:
        return changed(self.emitter, {"spurious_db": NO_FLOOR_DB})

    @cached_property
    def floor_rules(self) -> bool:
        return _down_db(self._without_floor, [self.case.band]) > self.now_db + FLOOR_RULES_DB

    @cached_property
    def floor_db(self) -> float:
        """How far down it would be with no skirt."""
        if self.floor_rules:
            return self.now_db
        emission = off_tune(self.emitter, [self.case.band])[0].signal.emission
        in_each_mhz_db = -float(to_db(emission.densest_per_mhz(FARTHEST_MHZ, FARTHEST_MHZ)))
        return max(min(in_each_mhz_db - self._band_db, BEST_DB), self.now_db)

    @cached_property
    def _band_db(self) -> float:
        return float(to_db(off_tune(self.emitter, [self.case.band])[0].front_end.bandwidth_mhz))

    @cached_property
    def floor_reaches_db(self) -> float:
        """How far down a lower floor alone can bring it, before a skirt takes over in any band."""
        in_band = (each for each in _placed(self.emitter, self.case.bands) if each.gap_mhz <= 0)
        if any(each.signal.is_harmonic for each in in_band):
            return math.inf  # an output filter would lower that too, and it is not assumed
        return _down_db(self._without_floor, self.case.bands) - SKIRT_NEGLIGIBLE_DB

    @cached_property
    def _floor_over_down_db(self) -> float:
        """The band's width in dB(MHz), less what an output filter takes."""
        bare_db = self.now_db
        if "output_filter" in self.emitter.source.fields:
            bare_db = _down_db(changed(self.emitter, {"output_filter": None}), [self.case.band])
        return math.ceil(10 * (self._band_db + bare_db - self.now_db) - 1e-6) / 10

    def by_floor(self, down_db: int) -> dict[str, Any]:
        return {"spurious_db": round(min(max(down_db + self._floor_over_down_db, 0), NO_FLOOR_DB), 1)}

    def by_filter(self, down_db: int) -> dict[str, Any]:
        """One that is that far down halfway to the nearest band, added to any that the emitter has."""
        signals = off_tune(self.emitter, self.case.bands)
        edge_mhz = max(each.bandwidth_mhz for each in self.emitter.waveform) / 2
        stop_mhz = edge_mhz + _rounded(min(each.gap_mhz for each in signals) / 2)
        rows: Any = ((edge_mhz, 0.0), (stop_mhz, math.ceil(10 * (down_db - self.now_db)) / 10))
        if own := signals[0].signal.output_filter:
            both = Emission(1, two_sided(own)).behind(rows).table
            rows = [row for row in both if row[0] >= 0 or own[0][0] < 0]
        return {"output_filter": _listed(rows)}


class EmitterDown(Assumed):
    """How far down some emitters would have to be in the band. `now` is that of the worst."""

    unit = "dB"

    def __init__(self, masked: dict[int, _Masked]) -> None:
        self.masked, self.worst = masked, min(masked.values(), key=lambda each: each.now_db)
        self.now, self.origin = self.worst.now_db, mask_name(self.worst.emitter.waveform[0]) or ""
        self.mark = _mark_of(self.origin)

    def name(self, value: int) -> str:
        if value <= self.worst.floor_reaches_db:
            return "spurious floor"
        return "spurious floor and skirt" if self.worst.floor_rules else "skirt"

    def spans(self) -> list[tuple[float, int]]:
        return [(self.now, BEST_DB)]

    def changes(self, value: int) -> Changes:
        return {
            index: each.by_floor(value) if value <= each.floor_reaches_db else each.by_filter(value)
            for index, each in self.masked.items()
            if each.now_db < value
        }


class RaisedFloor(EmitterDown):
    """How high their floors would have to rise. One that starts under a skirt counts before it overtops it."""

    def assumed(self, value: int) -> float:
        return self.now if value < self.now else self.worst.floor_db

    def name(self, value: int) -> str:
        return "skirt" if value < self.now and not self.worst.floor_rules else "spurious floor"

    def spans(self) -> list[tuple[float, int]]:
        return [(self.worst.floor_db, max(round(self.now) - DOUBT_DB, 1))]

    def changes(self, value: int) -> Changes:
        return {index: each.by_floor(value) for index, each in self.masked.items() if value < each.floor_db}


def mask_figures(case: WhatIf, to_pass: bool) -> list[Assumed]:
    """For the worst emitter whose mask is assumed, then for the worst two, four and so on."""
    masked = [
        (index, _Masked(each, case))
        for index, each in enumerate(case.emitters)
        if mask_name(each.waveform[0]) and off_tune(each, [case.band])
    ]
    assumed = [row for row in masked if not ("spurious_db" in row[1].emitter.source.fields and row[1].floor_rules)]
    counts = dict.fromkeys(min(2**power, len(assumed)) for power in range(len(assumed)))
    return [(EmitterDown if to_pass else RaisedFloor)(dict(assumed[:count])) for count in counts]


class Rejection(Assumed):
    """What the filter would have to reject at an emitter's carrier. `now` is the least in any band."""

    unit = "dB"

    def __init__(self, case: WhatIf, signals: list[OffTune], slope: Slope) -> None:
        self.case, self.signals, self.slope = case, signals, slope
        self.now = min(float(each.front_end.rejection_db(each.carrier_mhz)) for each in signals)
        self.origin, self.mark = slope.name, _mark_of(slope.name)

    def _too_slow(self, value: int) -> list[OffTune]:
        """In each band whose skirt does not get that far down in time, the nearest signal."""
        nearest = {each.band.band: each for each in sorted(self.signals, key=lambda each: -each.gap_mhz)}
        return [each for each in nearest.values() if _skirt_db(each) < value]

    def name(self, value: int) -> str:
        return "filter skirt" if self._too_slow(value) else "filter floor"

    def spans(self) -> list[tuple[float, int]]:
        return [(self.now, BEST_DB)]

    def changes(self, value: int) -> Changes:
        slow, slope = self._too_slow(value), self.slope
        moves_floor = value > slope.floor_db and len(slow) < len(self.case.bands)
        values: dict[str, Any] = {"selectivity_floor_db": value} if moves_floor else {}
        for each in slow:
            edge_mhz = each.front_end.bandwidth_mhz / 2
            stop_mhz = edge_mhz + _rounded(each.gap_mhz)
            rows = [(edge_mhz + slope.guard_mhz * (slope.guard_mhz < each.gap_mhz / 2), 0.0), (stop_mhz, value)]
            if value < slope.floor_db:
                rows.append((stop_mhz + math.ceil((slope.floor_db - self.now) / slope.db_per_mhz), slope.floor_db))
            values = laid_over(values, self.case.in_band(each.band, {"selectivity": _listed(rows)}))
        return {RECEIVER: values} if values else {}


class CappedRejection(Rejection):
    """How little it would have to reject. A lower floor can count before it is below the skirt at the carrier."""

    def assumed(self, value: int) -> float:
        return self.now if value < self.now else self.slope.floor_db

    def name(self, value: int) -> str:
        return "filter skirt" if value < self.now < self.slope.floor_db else "filter floor"

    def spans(self) -> list[tuple[float, int]]:
        return [(min(self.slope.floor_db, BEST_DB), max(round(min(self.now, RNSS_FILTER_FLOOR_DB)) - DOUBT_DB, 1))]

    def changes(self, value: int) -> Changes:
        return {RECEIVER: {"selectivity_floor_db": value}}


def filter_figure(case: WhatIf, to_pass: bool) -> Assumed | None:
    """For the worst emitter that is off tune, unless the study gives the filter, or the floor that counts there.

    Where the governing band has rows or a rectangle, another band's filter may still stand in the way of a pass.
    """
    emitter = next((each for each in case.emitters if off_tune(each, [case.band])), None)
    if emitter is None:
        return None
    signals = [each for each in off_tune(emitter, case.bands) if each.front_end.slope]
    slope = off_tune(emitter, [case.band])[0].front_end.slope
    if to_pass and (slope is None or slope.floor_db >= OPAQUE_DB):
        slopes = filter(None, (each.front_end.slope for each in signals))
        slope = min(slopes, key=lambda each: each.floor_db, default=None)
    if slope is None:
        return None
    found = (Rejection if to_pass else CappedRejection)(case, signals, slope)
    return None if case.is_given("selectivity_floor_db") and found.now >= slope.floor_db else found


def _skirt_db(link: OffTune) -> float:
    """What a named filter would reject at the carrier with no floor."""
    assert link.front_end.slope is not None
    slope = replace(link.front_end.slope, floor_db=NO_FLOOR_DB)
    return float(
        Filter.of(link.front_end.centre_mhz, link.front_end.bandwidth_mhz, slope).rejection_db(link.carrier_mhz)
    )
