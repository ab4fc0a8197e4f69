"""Several bands at one place, each with its own criteria. The worst governs."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple, Self

import numpy as np

from rfzones.arrays import Floats
from rfzones.criteria.loads import Coupling, Load, Term, listed_mhz
from rfzones.criteria.protection import Criterion, Judgement, Protection, load_shape
from rfzones.criteria.rnss import DEGRADATION
from rfzones.properties import cached_property
from rfzones.radio.waveforms import Waveform

_ANY_PERCENT = -1.0  # stands for the study's


class Band(NamedTuple):
    name: str
    type: str
    protection: Protection
    antenna: int = 0  # which of the station's


class BandRows(NamedTuple):
    """A band's place along the time percentages of a power. Its terms are those of the band alone, renamed."""

    band: str
    rows: slice

    def shared(self, term: Term) -> Term:
        return Term(term.name, term.fold, term.time_index + self.rows.start, self.band)

    def own(self, load: Load) -> Load:
        return {
            Term(term.name, term.fold, term.time_index - self.rows.start): value
            for term, value in load.items()
            if term.band == self.band
        }


@dataclass(frozen=True)
class StationProtection(Protection):
    """Bands that have the same antenna and time percentages share their received powers. The others' follow along
    the same axis, so `time_percents` may repeat."""

    bands: tuple[Band, ...]
    tuned_band: int = 0

    @cached_property
    def _groups(self) -> dict[tuple[int, tuple[float, ...]], slice]:
        groups, first = {}, 0
        for antenna, percents in dict.fromkeys(map(_group, self.bands)):
            groups[antenna, percents] = slice(first, first := first + len(percents))
        return groups

    @cached_property
    def places(self) -> tuple[BandRows, ...]:
        return tuple(BandRows(band.name, self._groups[_group(band)]) for band in self.bands)

    @property
    def antenna_by_time(self) -> list[int]:
        return [antenna for antenna, percents in self._groups for _ in percents]

    def time_percents(self, default_percent: float) -> tuple[float, ...]:
        return tuple(default_percent if each == _ANY_PERCENT else each for _, group in self._groups for each in group)

    def time_assumption(self, default_percent: float) -> str:
        return " ".join(dict.fromkeys(band.protection.time_assumption(default_percent) for band in self.bands))

    def notes(self, default_percent: float) -> list[str]:
        return [note for band in self.bands for note in band.protection.notes(default_percent)]

    @property
    def couples_like_signals(self) -> bool:
        return all(band.protection.couples_like_signals for band in self.bands)

    @property
    def tuned_mhz(self) -> float:
        return self.bands[self.tuned_band].protection.tuned_mhz

    def on_one_channel(self, near_mhz: float | None = None) -> Protection:
        bands = tuple(band._replace(protection=band.protection.on_one_channel()) for band in self.bands)
        apart_mhz = [abs(band.protection.tuned_mhz - (near_mhz or self.tuned_mhz)) for band in bands]
        return StationProtection(bands, int(np.argmin(apart_mhz)))

    def offset_span_mhz(self, emitted_mhz: float) -> float:
        return self.bands[self.tuned_band].protection.offset_span_mhz(emitted_mhz)

    def criteria(self) -> list[Criterion]:
        return [
            each._replace(name=f"{band.name} {each.name}", terms=tuple(map(place.shared, each.terms)))
            for band, place in zip(self.bands, self.places, strict=True)
            for each in band.protection.criteria()
        ]

    def judge(self, load: Load) -> Judgement:
        """The degradation and the duty cycle are the greatest of the bands that have a limit for them."""
        places = zip(self.bands, self.places, strict=True)
        bands = {band.name: band.protection.judge(place.own(load)) for band, place in places}
        pulsed = [each for each in bands.values() if each.degradation_db is not None]
        pulsed = [each for each in pulsed if DEGRADATION in each.margins_db] or pulsed
        return Judgement(
            {f"{band} {name}": each_db for band, each in bands.items() for name, each_db in each.margins_db.items()},
            reduce(np.logical_or, (each.undefined for each in bands.values()), np.zeros(load_shape(load), bool)),
            _greatest([each.degradation_db for each in pulsed]),
            _greatest([each.pdc for each in pulsed]),
            bands,
        )

    def _couple(self, waveform: Waveform, frequency_mhz: float, baseline: bool) -> Coupling:
        own = [band.protection.couple(waveform, frequency_mhz, baseline) for band in self.bands]
        every_mhz = list(dict.fromkeys(mhz for each in own for mhz in listed_mhz(each.frequencies_mhz)))
        frequencies_mhz = np.multiply.outer(every_mhz, np.ones(waveform[0].shape))
        return StationCoupling.of(self.places, [each.on(frequencies_mhz) for each in own])


def _group(band: Band) -> tuple[int, tuple[float, ...]]:
    return band.antenna, band.protection.time_percents(_ANY_PERCENT)


def _greatest(values: list[Floats | None]) -> Floats | None:
    return reduce(np.maximum, known) if (known := [each for each in values if each is not None]) else None


@dataclass(frozen=True, eq=False)
class StationCoupling(Coupling):
    """The couplings of a station's bands, all for powers at the same frequencies."""

    places: tuple[BandRows, ...] = ()
    parts: tuple[Coupling, ...] = ()

    @classmethod
    def of(cls, places: tuple[BandRows, ...], parts: Sequence[Coupling]) -> Self:
        return cls(
            parts[0].frequencies_mhz,
            np.concatenate([each.passed for each in parts]),
            {},
            baseline=parts[0].baseline,
            caveats=tuple(dict.fromkeys(caveat for each in parts for caveat in each.caveats)),
            places=places,
            parts=tuple(parts),
        )

    @classmethod
    def _stacked(cls, couplings: Sequence[Self]) -> Self:
        by_band = zip(*(each.parts for each in couplings), strict=True)
        return cls.of(couplings[0].places, [Coupling.stack(each) for each in by_band])

    def take(self, index: np.ndarray | int) -> Self:
        return self.of(self.places, [each.take(index) for each in self.parts]) if self.baseline.ndim else self

    def by_band(self) -> list[tuple[slice, Coupling]]:
        return [(place.rows, part) for place, part in zip(self.places, self.parts, strict=True)]

    @property
    def falls_back(self) -> bool:
        return any(each.falls_back for each in self.parts)

    def in_band_w(self, power_w: Floats) -> Floats:
        return reduce(np.maximum, (part.in_band_w(power_w[:, rows]) for rows, part in self.by_band()))

    def load(self, power_w: Floats, weakest: Floats | float = 0.0) -> Load:
        return {
            place.shared(term): value
            for place, part in zip(self.places, self.parts, strict=True)
            for term, value in part.load(power_w[:, place.rows], weakest).items()
        }
