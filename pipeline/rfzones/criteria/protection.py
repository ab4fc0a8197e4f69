"""What every kind of protected receiver offers: coupling to an emitter, and a verdict on a load."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from functools import lru_cache, reduce
from typing import Any, NamedTuple

import numpy as np

from rfzones.arrays import Bools, Floats, Ints, from_db
from rfzones.criteria.loads import Coupling, Load, Term, combine
from rfzones.properties import cached_property
from rfzones.radio.like_signals import FEWEST_ALIKE, LikeWaveforms
from rfzones.radio.spectra import Filter
from rfzones.radio.waveforms import Waveform, as_sent

MAX_MARGIN_DB = 100.0
_UNKNOWN_RANK_DB = -1e-300


class Criterion(NamedTuple):
    """One limit, in words, and the terms that use it up."""

    name: str
    limit: str
    clause: str
    terms: tuple[Term, ...]


@dataclass(frozen=True)
class Judgement:
    """Margins by criterion. A negative one is an exceedance; `undefined` marks a load that no limit covers."""

    margins_db: dict[str, Floats]
    undefined: Bools
    degradation_db: Floats | None = None
    pdc: Floats | None = None  # of all the emitters, without a table's baseline
    bands: dict[str, "Judgement"] = field(default_factory=dict)  # of a station, by name

    def __getitem__(self, index: int) -> "Judgement":
        """One of many verdicts."""

        def own(values: Any) -> Any:
            return values[index] if np.ndim(values) else values

        margins_db = {name: own(each) for name, each in self.margins_db.items()}
        bands = {name: each[index] for name, each in self.bands.items()}
        return Judgement(margins_db, own(self.undefined), own(self.degradation_db), own(self.pdc), bands)

    @cached_property
    def least_db(self) -> Floats:
        """The least margin of those that are defined."""
        return self._least_db(MAX_MARGIN_DB)

    def _least_db(self, most_db: float) -> Floats:
        return reduce(np.minimum, self.margins_db.values(), np.full(self.undefined.shape, most_db))

    @property
    def exceeds(self) -> Bools:
        return self.least_db < 0

    @property
    def passes(self) -> Bools:
        """False too where a power is NaN: unknown is never safe."""
        return (self.least_db >= 0) & ~self.undefined

    @property
    def lacks_limit(self) -> Bools:
        """Whether the verdict is unknown for want of a limit, and not of a power."""
        return self.undefined & (self.least_db >= 0)

    @property
    def margin_db(self) -> Floats:
        """NaN where the verdict is unknown."""
        return np.where(self.lacks_limit, np.nan, self.least_db)

    @property
    def governing(self) -> Ints:
        """The place in `margins_db` of the criterion with the least margin."""
        place = np.zeros(np.shape(self.least_db), int)
        if len(self.margins_db) > 1:
            least_db = reduce(np.minimum, self.margins_db.values())
            for index, margin_db in reversed(list(enumerate(self.margins_db.values()))):
                np.putmask(place, np.broadcast_to((margin_db == least_db) | np.isnan(margin_db), place.shape), index)
        return place

    @property
    def governing_band(self) -> Ints:
        """The place in `bands` of the worst: one that exceeds, else one that is unknown, else the least margin."""
        ranks = [
            np.where(each.exceeds | each.passes, each._least_db(np.inf), _UNKNOWN_RANK_DB)
            for each in self.bands.values()
        ]
        return np.asarray(np.argmin(np.broadcast_arrays(*ranks, self.least_db + np.inf), axis=0))


class Protection(ABC):
    """The criteria of one receiver. Subclasses are frozen dataclasses."""

    @property
    @abstractmethod
    def tuned_mhz(self) -> float:
        """The frequency that offsets are measured from."""

    @abstractmethod
    def criteria(self) -> list[Criterion]:
        """Its limits."""

    @abstractmethod
    def judge(self, load: Load) -> Judgement:
        """The margins under a load."""

    @abstractmethod
    def _couple(self, waveform: Waveform, frequency_mhz: float, baseline: bool) -> Coupling: ...

    @property
    def couples_like_signals(self) -> bool:
        """Whether `_couple` also takes a waveform of `LikeSignals`, and then gives a stacked coupling."""
        return False

    def time_percents(self, default_percent: float) -> tuple[float, ...]:
        """The percentages of time at which it needs the path loss. Results quote the loss at the first."""
        return (default_percent,)

    def time_assumption(self, default_percent: float) -> str:
        """`time_percents` in words."""
        return f"Losses are those not exceeded for {default_percent:g} % of time, on every path at once."

    def notes(self, default_percent: float) -> list[str]:
        """What a result must say of its criteria, whatever the propagation."""
        return []

    def on_one_channel(self, near_mhz: float | None = None) -> "Protection":
        """Itself, or for a receiver that may be anywhere in a band, one tuned to `tuned_mhz`. A station's offsets
        are then measured from the band nearest to `near_mhz`."""
        return self

    def offset_span_mhz(self, emitted_mhz: float) -> float:
        """The offset by which its rejection of an emission this wide has levelled off."""
        return 5 * emitted_mhz

    def front_end(self, near_mhz: float) -> Filter | None:
        """The first filter that an emission on this frequency meets, for the report."""
        return None

    def details(self, load: Load) -> dict[str, float | None]:
        """More figures for a fixed receiver's entry in the summary."""
        return {}

    def listing(self) -> list[str]:
        """Its limits, as the catalogue prints them."""
        return [f"{each.name}: {each.limit} ({each.clause})" for each in self.criteria()]

    def couple(self, waveform: Waveform, frequency_mhz: float, baseline: bool = False) -> Coupling:
        """How an emitter's power becomes terms."""
        if waveform[0].shape:  # like signals, as sent
            return self._couple(waveform, frequency_mhz, baseline)
        return _cached_coupling(self, waveform, frequency_mhz, baseline)

    def couple_each(self, like: LikeWaveforms, frequency_mhz: float, baseline: bool = False) -> list[Coupling]:
        """What `Coupling.stack` needs to give an entry for each of some like waveforms."""
        if self.couples_like_signals and len(like.members) >= FEWEST_ALIKE:
            return [self.couple(like.as_sent(frequency_mhz), frequency_mhz, baseline)]
        return [self.couple(each, frequency_mhz, baseline) for each in like.members]

    def room(self, load: Load) -> dict[Term, float]:
        """How much more of each term, by itself, the receiver could take on top of a load."""
        terms = [term for criterion in self.criteria() for term in criterion.terms]
        low_db, high_db = np.full(len(terms), -200.0), np.full(len(terms), 100.0)
        for _ in range(50):
            middle_db = (low_db + high_db) / 2
            extra = dict(zip(terms, np.diag(from_db(middle_db)), strict=True))
            passes = self.judge(combine(load, extra)).passes
            low_db, high_db = np.where(passes, middle_db, low_db), np.where(passes, high_db, middle_db)
        return dict(zip(terms, from_db(high_db).tolist(), strict=True))


@lru_cache(maxsize=20_000)
def _cached_coupling(protection: Protection, waveform: Waveform, frequency_mhz: float, baseline: bool) -> Coupling:
    return protection._couple(as_sent(waveform, frequency_mhz), frequency_mhz, baseline)


def load_shape(load: Load) -> tuple[int, ...]:
    """The shape that a load's terms broadcast to."""
    return np.broadcast_shapes(*(np.shape(value) for value in load.values()))
