"""The first look at a map's cells, taken for one watt of EIRP, so that variants which differ in power share it.

A lone run scales it in the same way, so a variant's map is that of its study run alone, to the last bit. Closer looks
are not shared: cells that take one together share rays, and so differ by thousandths of a decibel with their company.
"""

from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from rfzones.arrays import from_db
from rfzones.engine.maps.arrivals import Arrival, CellPaths
from rfzones.geo.terrain.memory import SizedCache
from rfzones.storage import content_key

MOST_SHARED_BYTES = 500_000_000
_shared: list[SizedCache[Arrival]] = []


@contextmanager
def sharing_looks() -> Iterator[None]:
    """Keep this process's looks while the block runs. A cluster's workers have only the cache of losses."""
    _shared.append(held := SizedCache[Arrival](MOST_SHARED_BYTES))
    try:
        yield
    finally:
        _shared.remove(held)


def first_look(paths: CellPaths) -> Arrival:
    """At all the cells. The caller may change what it is given."""
    pair = paths.pair

    def per_watt() -> Arrival:
        one_watt = replace(pair, emitter=replace(pair.emitter, eirp_dbw=0.0))
        return replace(paths, pair=one_watt).first_look(np.arange(len(paths.cells)))

    arrival = _shared[-1].get(_key(paths), per_watt).copy() if _shared else per_watt()
    arrival.centre_w *= from_db(pair.emitter.eirp_dbw)
    arrival.around_w *= from_db(pair.emitter.eirp_dbw)
    return arrival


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
        (pair.coupling.falls_back, paths.whole, paths.ray_steps),
    )
