"""Stretches of time at stations, each with the worst that happens in it. Those that touch join into events."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Self

import numpy as np

from rfzones.arrays import Bools, Floats, Ints
from rfzones.criteria.protection import Judgement


def _joined_by(fold: np.ufunc) -> Any:
    return field(metadata={"fold": fold})


@dataclass(frozen=True, eq=False)
class Spans:
    """The last axis runs over the spans. Times are whole ticks, so joining gives the same bytes in any order."""

    station: Ints = _joined_by(np.minimum)
    start: Ints = _joined_by(np.minimum)
    end: Ints = _joined_by(np.maximum)
    margins_db: Floats = _joined_by(np.minimum)  # [criterion, span]
    degradation_db: Floats = _joined_by(np.maximum)  # [the receiver's and then each band's, span]
    pdc: Floats = _joined_by(np.maximum)  # likewise
    undefined: Bools = _joined_by(np.logical_or)  # likewise: whether no limit covers some of the load
    peak_bin: Ints = _joined_by(np.maximum)  # of the power from any one satellite
    sensors: Bools = _joined_by(np.logical_or)  # [satellite, span]: whether it takes part
    together: Ints = _joined_by(np.add)  # the ticks for which two or more take part
    alone: Bools = _joined_by(np.logical_or)  # whether any would be over a limit by itself
    meetings: Ints = _joined_by(np.add)  # how often a second satellite comes over the horizon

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
        rows = zip(
            *(each.max(axis=1, initial=0) for each in (self.undefined, self.degradation_db, self.pdc)), strict=True
        )
        whole = next(rows)
        bands = {
            band: Judgement({name: margins_db[f"{band} {name}"] for name in each.margins_db}, *row)
            for (band, each), row in zip(like.bands.items(), rows, strict=True)
        }
        return Judgement(margins_db, *whole, bands)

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
