"""Signals of one form that differ only in some figures, held as one so that they are coupled in one pass."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, fields

import numpy as np

from rfzones.arrays import Floats, Ints
from rfzones.properties import cached_property
from rfzones.radio.spectra import INTEGRATION_SPAN_MHZ, Emission, Figure, Filter, shares_through
from rfzones.radio.waveforms import Signal, Waveform, as_sent

FEWEST_ALIKE = 8  # fewer are quicker one by one
_VARYING = ("relative_db", "prf_hz")
_VARYING_UNLESS_SWEPT = ("bandwidth_mhz", "pulse_width_s")  # these set the order of a chirp's slices
_OF_THE_SPECTRUM = ("rise_time_s", "mask", "output_filter")


@dataclass(frozen=True, eq=False)
class _SideBySide(Emission):
    """Its `columns` are [offset or loss, emission, row]. A shorter table repeats its last row."""

    emissions: Sequence[Emission] = ()

    @cached_property
    def columns(self) -> Floats:
        columns = np.empty((2, len(self.emissions), max(len(each.table) for each in self.emissions)))
        for index, each in enumerate(self.emissions):
            columns[:, index, : len(each.table)], columns[:, index, len(each.table) :] = (
                each.columns,
                each.columns[:, -1:],
            )
        return columns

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
    """The spectra of like signals. Each distinct one is integrated once."""

    def __init__(self, emissions: Sequence[Emission]) -> None:
        places: dict[Emission, int] = {}
        self._place = np.array([places.setdefault(each, len(places)) for each in emissions])
        bandwidths_mhz: Figure = np.array([each.bandwidth_mhz for each in places])
        self._distinct = _SideBySide(bandwidths_mhz, (), list(places))
        self._shares: dict[tuple[float, Filter], tuple[Floats, Floats]] = {}
        super().__init__(bandwidths_mhz[self._place], ())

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
        return self.members[0].emission if self.chirp_mhz else LikeEmissions([each.emission for each in self.members])


def _form(signal: Signal) -> Hashable:
    """What like signals have in common."""
    names = _SHARED_IF_SWEPT if signal.chirp_mhz else _SHARED
    return signal.pulse_width_s is None, *(getattr(signal, name) for name in names)


_SHARED_IF_SWEPT = [each.name for each in fields(Signal) if each.name not in _VARYING]
_SHARED = [name for name in _SHARED_IF_SWEPT if name not in _VARYING_UNLESS_SWEPT + _OF_THE_SPECTRUM]


class LikeWaveforms:
    """Waveforms of one form, and their `places` in a list."""

    def __init__(self, members: Sequence[Waveform], places: list[int]) -> None:
        self.members, self.places = members, places

    @cached_property
    def _on_any_frequency(self) -> Waveform | None:
        changing = any(signal.changes_with_frequency for each in self.members for signal in each)
        return None if changing else _as_one(self.members)

    def as_sent(self, frequency_mhz: float) -> Waveform:
        """All of them on this frequency, as one waveform of `LikeSignals`."""
        return self._on_any_frequency or _as_one([as_sent(each, frequency_mhz) for each in self.members])


def _as_one(waveforms: Sequence[Waveform]) -> Waveform:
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
