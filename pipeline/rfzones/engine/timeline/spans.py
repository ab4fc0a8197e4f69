"""Stretches of time at stations, each with the worst that happens in it. Those that touch join into events."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Self

import numpy as np

from rfzones.arrays import Bools, Floats, Ints
from rfzones.criteria.protection import Judgement

_LEAST, _MOST, _SUM = ({"fold": each} for each in (np.minimum, np.maximum, np.add))  # how a field joins


@dataclass(frozen=True, eq=False)
class Spans:
    """The last axis runs over the spans. Times are whole ticks, so joining gives the same bytes in any order."""

    station: Ints = field(metadata=_LEAST)
    start: Ints = field(metadata=_LEAST)
    end: Ints = field(metadata=_MOST)
    margins_db: Floats = field(metadata=_LEAST)  # [criterion, span]
    degradation_db: Floats = field(metadata=_MOST)  # [the receiver's and then each band's, span]
    pdc: Floats = field(metadata=_MOST)  # likewise
    undefined: Bools = field(metadata=_MOST)  # likewise: whether no limit covers some of the load
    peak_bin: Ints = field(metadata=_MOST)  # of the power from any one satellite
    sensors: Bools = field(metadata=_MOST)  # [satellite, span]: whether it takes part
    together: Ints = field(metadata=_SUM)  # the ticks for which two or more take part
    alone: Bools = field(metadata=_MOST)  # whether any would be over a limit by itself
    meetings: Ints = field(metadata=_SUM)  # how often a second satellite comes over the horizon

    @classmethod
    def concatenated(cls, parts: Sequence[Self]) -> Self:
        return cls(*(np.concatenate([getattr(part, each.name) for part in parts], axis=-1) for each in fields(cls)))

    def __len__(self) -> int:
        return len(self.station)

    def take(self, index: Ints) -> Self:
        return type(self)(*(getattr(self, each.name).take(index, axis=-1) for each in fields(self)))

    @property
    def exceeds(self) -> Bools:
        return np.asarray((self.margins_db < 0).any(axis=0))

    def worst(self, like: Judgement) -> Judgement:
        """Of them all. `like` is any judgement of the same receiver under the same radars: it names the rows."""
        margins_db = dict(zip(like.margins_db, self.margins_db.min(axis=1, initial=np.inf), strict=True))
        columns = (each.max(axis=1, initial=0) for each in (self.undefined, self.degradation_db, self.pdc))
        whole, *rows = zip(*columns, strict=True)
        bands = {
            band: Judgement({name: margins_db[f"{band} {name}"] for name in each.margins_db}, *row)
            for (band, each), row in zip(like.bands.items(), rows, strict=True)
        }
        return replace(Judgement(margins_db, *whole), bands=bands)

    def in_order(self) -> Self:
        """By station, and then by time."""
        return self.take(np.lexsort((self.start, self.station)))

    def _joined(self, follows: Bools) -> Self:
        """With each span that `follows` the one before it folded into that one."""
        if not len(self):
            return self
        firsts = np.flatnonzero(np.append(True, ~follows))
        return type(self)(
            *(each.metadata["fold"].reduceat(getattr(self, each.name), firsts, axis=-1) for each in fields(self))
        )

    def by_station(self) -> Self:
        """One span for each station that has any. They must be in order."""
        return self._joined(self.station[1:] == self.station[:-1])

    def events(self) -> Self:
        """The unbroken stretches over a limit. The spans must be in order."""
        over = self.take(np.flatnonzero(self.exceeds))
        return over._joined((over.station[1:] == over.station[:-1]) & (over.start[1:] == over.end[:-1]))
