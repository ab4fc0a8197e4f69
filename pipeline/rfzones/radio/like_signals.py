"""Signals of one form that differ only in some figures, held as one so that they are coupled in one pass."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from rfzones.arrays import Floats, Ints
from rfzones.properties import cached_property
from rfzones.radio.masks import SM329_WIDER_REFERENCE_FROM_MHZ, Mask
from rfzones.radio.spectra import EDGE_MHZ, INTEGRATION_SPAN_MHZ, Emission, Figure, Filter, shares_through
from rfzones.radio.waveforms import Signal, Waveform, as_sent

FEWEST_ALIKE = 8  # fewer are quicker one by one
_VARYING = ("relative_db", "prf_hz")
_VARYING_UNLESS_SWEPT = ("bandwidth_mhz", "pulse_width_s")  # these set the order of a chirp's slices
_OF_THE_SPECTRUM = ("rise_time_s", "mask", "output_filter")


class _SideBySide(Emission):
    """Its `columns` are [offset or loss, emission, row]. A row may be repeated."""

    def __init__(self, bandwidths_mhz: Figure, columns: Floats) -> None:
        super().__init__(bandwidths_mhz, ())
        self.columns = columns

    @classmethod
    def of(cls, emissions: Sequence[Emission]) -> "_SideBySide":
        columns = np.empty((2, len(emissions), max(len(each.table) for each in emissions)))
        for index, each in enumerate(emissions):
            columns[:, index] = each.columns[:, -1:]
            columns[:, index, : len(each.table)] = each.columns
        return cls(np.array([each.bandwidth_mhz for each in emissions]), columns)

    def spliced(self, above: "_SideBySide", at_mhz: float) -> "_SideBySide":
        """As `spectra.spliced` joins two tables."""
        parts = []
        for each, end_mhz, cut in ((self, at_mhz, np.minimum), (above, at_mhz + EDGE_MHZ, np.maximum)):
            offsets_mhz, loss_db = each.with_rows_at(np.array([at_mhz]))
            end_db = np.take_along_axis(loss_db, np.argmax(offsets_mhz == at_mhz, axis=1)[:, None], 1)
            kept_mhz = cut(offsets_mhz[:, 1:-1], end_mhz)
            part = np.array([kept_mhz, np.where(kept_mhz == end_mhz, end_db, loss_db[:, 1:-1])])
            parts.append(part[..., np.append(True, np.diff(kept_mhz).any(axis=0))])
        return _SideBySide(self.bandwidth_mhz, np.concatenate(parts, axis=-1))

    def with_rows_at(self, more_mhz: Floats) -> tuple[Floats, Floats]:
        (offsets_mhz, loss_db), more_mhz = self.columns, np.sort(more_mhz)
        count, rows = offsets_mhz.shape
        first_mhz = np.minimum(offsets_mhz[:, 0], more_mhz[0]) - INTEGRATION_SPAN_MHZ
        last_mhz = np.maximum(offsets_mhz[:, -1], more_mhz[-1]) + INTEGRATION_SPAN_MHZ
        new_mhz = np.column_stack([first_mhz, np.tile(more_mhz, (count, 1)), last_mhz])
        rows_before = (offsets_mhz[:, None] <= new_mhz[..., None]).sum(axis=-1, dtype=np.int32)
        first_row = rows * np.arange(count)[:, None]
        near, far = first_row + np.maximum(rows_before - 1, 0), first_row + np.minimum(rows_before, rows - 1)
        run_mhz = np.where(far > near, offsets_mhz.take(far) - offsets_mhz.take(near), np.inf)
        slope = (loss_db.take(far) - loss_db.take(near)) / run_mhz
        new_db = slope * (new_mhz - offsets_mhz.take(near)) + loss_db.take(near)
        places = (first_row + rows_before).ravel()
        return (
            np.insert(offsets_mhz, places, new_mhz.ravel()).reshape(count, -1),
            np.insert(loss_db, places, new_db.ravel()).reshape(count, -1),
        )


class LikeEmissions(Emission):
    """The spectra of like signals, each of which has a `place` among the distinct ones."""

    def __init__(self, distinct: _SideBySide, place: Ints) -> None:
        bandwidths_mhz: Figure = np.take(distinct.bandwidth_mhz, place)
        super().__init__(bandwidths_mhz, ())
        self._distinct, self._place = distinct, place
        self._shares: dict[tuple[float, Filter], tuple[Floats, Floats]] = {}

    def densest_per_mhz(self, low_mhz: float, high_mhz: float) -> Figure:
        return self._distinct.densest_per_mhz(low_mhz, high_mhz)[self._place]

    def passed_shares(self, frequency_mhz: float, selectivity: Filter) -> tuple[Figure, Figure]:
        if (key := (frequency_mhz, selectivity)) not in self._shares:
            self._shares[key] = shares_through(self._distinct, *key)
        in_band, leaking = self._shares[key]
        return in_band[self._place], leaking[self._place]


@dataclass(frozen=True, eq=False)
class LikeSignals(Signal):
    """Its power and PRF are arrays with one figure for each member. Unless it is swept, so are its bandwidth and
    pulse width, and only `emission` tells of the members' masks."""

    members: Sequence[Signal] = ()

    @classmethod
    def of(cls, members: Sequence[Signal]) -> "LikeSignals":
        figures = {each.name: getattr(members[0], each.name) for each in fields(Signal)}
        for name in _VARYING + _VARYING_UNLESS_SWEPT * (not members[0].chirp_mhz):
            if figures[name] is not None:
                figures[name] = np.array([getattr(each, name) for each in members], float)
        return cls(**figures, members=members)

    @cached_property
    def emission(self) -> Emission:
        return self.members[0].emission if self.chirp_mhz else LikeEmissions(*self._spectra[1:])

    @cached_property
    def _spectra(self) -> tuple[_SideBySide | None, _SideBySide, Ints]:
        """The distinct ones below 1 GHz, if a floor is higher there, and above; and each member's place."""
        places: dict[tuple[Emission, Emission], int] = {}
        pairs = ((_below_1_ghz(each).emission, each.emission) for each in self.members)
        place = np.array([places.setdefault(each, len(places)) for each in pairs])
        below, above = zip(*places, strict=True)
        has_step = _below_1_ghz(self.members[0]) is not self.members[0]
        return _SideBySide.of(below) if has_step else None, _SideBySide.of(above), place

    def as_sent(self, frequency_mhz: float) -> "LikeSignals":
        """With the step in their floors where this frequency puts it. They have no harmonics."""
        if self.chirp_mhz or (below := self._spectra[0]) is None:
            return self
        (_, above, place), sent = self._spectra, replace(self)
        step_mhz = SM329_WIDER_REFERENCE_FROM_MHZ - self.carrier_mhz(frequency_mhz)
        vars(sent)["emission"] = LikeEmissions(below.spliced(above, step_mhz), place)
        return sent


def _below_1_ghz(signal: Signal) -> Signal:
    """With the floor that it has there throughout, unless it has been sent on a frequency."""
    mask = signal.mask
    if not (isinstance(mask, Mask) and mask.below_1_ghz_db and mask.carrier_mhz is None):
        return signal
    spurious_db = None if mask.spurious_db is None else mask.spurious_db - mask.below_1_ghz_db
    return replace(signal, mask=replace(mask, spurious_db=spurious_db, floor_db=mask.floor_db - mask.below_1_ghz_db))


def _form(signal: Signal) -> Hashable:
    """What like signals have in common."""
    names = _SHARED_IF_SWEPT if signal.chirp_mhz else _SHARED
    return signal.pulse_width_s is None, signal.changes_with_frequency, *(getattr(signal, name) for name in names)


_SHARED_IF_SWEPT = [each.name for each in fields(Signal) if each.name not in _VARYING]
_SHARED = [name for name in _SHARED_IF_SWEPT if name not in _VARYING_UNLESS_SWEPT + _OF_THE_SPECTRUM]


class LikeWaveforms:
    """Waveforms of one form, and their `places` in a list."""

    def __init__(self, members: Sequence[Waveform], places: list[int]) -> None:
        self.members, self.places = members, places

    @cached_property
    def _on_any_frequency(self) -> tuple[LikeSignals, ...] | None:
        """None if each must be sent by itself."""
        signals = self.members[0]
        if any(each.harmonics_dbc or (each.chirp_mhz and each.changes_with_frequency) for each in signals):
            return None
        return _as_one(self.members)

    def as_sent(self, frequency_mhz: float) -> Waveform:
        """All of them on this frequency, as one waveform of `LikeSignals`."""
        if self._on_any_frequency is None:
            return _as_one([as_sent(each, frequency_mhz) for each in self.members])
        return tuple(each.as_sent(frequency_mhz) for each in self._on_any_frequency)


def _as_one(waveforms: Sequence[Waveform]) -> tuple[LikeSignals, ...]:
    return tuple(LikeSignals.of(each) for each in zip(*waveforms, strict=True))


def like_waveforms(waveforms: Sequence[Waveform], keys: Sequence[Hashable] = ()) -> list[LikeWaveforms]:
    """The waveforms by form, in order of appearance. Those whose `keys` differ stay apart."""
    places = defaultdict(list)
    for place, waveform in enumerate(waveforms):
        places[keys[place] if keys else None, *map(_form, waveform)].append(place)
    return [LikeWaveforms([waveforms[place] for place in each], each) for each in places.values()]


def places_among(groups: Sequence[LikeWaveforms]) -> Ints:
    """For each waveform of the list, its place when the groups are laid end to end."""
    return np.argsort([place for each in groups for place in each.places])
