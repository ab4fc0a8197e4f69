"""Looks at a map's cells, taken for one watt of EIRP, so that variants which differ in power share them.

A lone run scales them in the same way, so a variant's map is that of its study run alone, to the last bit. The finer
screening of a closer look is not shared: cells share its rays, so it varies by thousandths of a dB with their company.
"""

from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from rfzones.arrays import Bools, Ints, from_db
from rfzones.engine.maps.arrivals import Arrival, CellPaths
from rfzones.geo.terrain.memory import SizedCache
from rfzones.storage import content_key

MOST_SHARED_BYTES = 800_000_000


@dataclass(frozen=True)
class _Seen:
    first: Arrival
    centres: Arrival  # on their own profiles, where `has_centre`
    has_centre: Bools

    @property
    def nbytes(self) -> int:
        return self.first.nbytes + self.centres.nbytes


_shared: list[SizedCache[_Seen]] = []


@contextmanager
def sharing_looks() -> Iterator[None]:
    """Keep this process's looks while the block runs. A cluster's workers have only the cache of losses."""
    _shared.append(held := SizedCache[_Seen](MOST_SHARED_BYTES))
    try:
        yield
    finally:
        _shared.remove(held)


class Looks:
    """Those of a `CellPaths`. The caller may change what it is given."""

    def __init__(self, paths: CellPaths) -> None:
        self._paths, pair = paths, paths.pair
        self._per_watt = replace(paths, pair=replace(pair, emitter=replace(pair.emitter, eirp_dbw=0.0)))
        self._seen = _shared[-1].get(_key(paths), self._see) if _shared else None

    def _first(self) -> Arrival:
        return self._per_watt.first_look(np.arange(len(self._paths.cells)))

    def _see(self) -> _Seen:
        first = self._first()
        return _Seen(first, first.copy(), np.zeros(len(self._paths.cells), bool))

    def first(self) -> Arrival:
        return self._at_power(self._seen.first.copy() if self._seen else self._first())

    def on_own_profiles(self, chosen: Ints) -> Arrival:
        if (seen := self._seen) and len(new := chosen[~seen.has_centre[chosen]]):
            seen.centres[new] = self._per_watt.on_own_profiles(new)
            seen.has_centre[new] = True
        return self._at_power(seen.centres[chosen] if seen else self._per_watt.on_own_profiles(chosen))

    def _at_power(self, arrival: Arrival) -> Arrival:
        eirp_w = from_db(self._paths.pair.emitter.eirp_dbw)
        return replace(arrival, centre_w=arrival.centre_w * eirp_w, around_w=arrival.around_w * eirp_w)


def _key(paths: CellPaths) -> Hashable:
    """All that a look depends on. Of the waveform, that is the frequencies at which its power travels."""
    pair, cells, env = paths.pair, paths.cells, paths.pair.env
    air = (None if each is None else each.values for each in (env.delta_n, env.n0))
    return (
        replace(env, delta_n=None, n0=None),
        replace(pair.emitter, eirp_dbw=0.0, waveform=(), on_frequency=None, position=pair.fixed.position),
        pair.receiver,
        cells.grid,
        content_key(*air, cells.index, cells.raised_m, cells.mobile, pair.coupling.frequencies_mhz),
        (pair.coupling.falls_back, paths.whole, paths.ray_steps, paths.keenness),
    )
