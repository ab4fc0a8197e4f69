"""One receiver judged again with some fields changed, over the paths that are already computed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np

from rfzones.arrays import Floats, Ints
from rfzones.criteria.loads import Coupling, Load, combine
from rfzones.criteria.protection import Judgement
from rfzones.engine.links.aggregate import Aggregate, assess
from rfzones.engine.links.budget import Links, Pair, total_load
from rfzones.engine.paths.ends import Paths
from rfzones.engine.paths.environment import Environment
from rfzones.engine.sites import Emitter, EmitterSet, Receiver, Site
from rfzones.inputs.sites.changes import with_fields
from rfzones.outputs.result import Verdict
from rfzones.properties import cached_property

VARIED = (20, 50, 150)  # emitters: the fewest that leave the rest some margin. The rest's load is held as it is
SPARE_DB = 3.0
RECEIVER = -1
Changes = Mapping[int, dict[str, Any]]  # fields, by an emitter's place in `WhatIf.emitters`, or for the RECEIVER


@dataclass(frozen=True)
class WhatIf:
    """`emitters` are those that do the most harm, the worst first. `links` and `held` have an entry for each band."""

    receiver: Receiver
    emitters: list[Emitter]
    frequencies_mhz: Floats
    links: list[Links]
    held: list[Load]
    band_index: int  # the band that governs
    has_systems: bool = False
    on_one_channel: bool = False

    @classmethod
    def of(cls, aggregate: Aggregate, emitters: Sequence[Emitter], counts: Sequence[int] = VARIED) -> Self:
        worst, rest = _worst_and_rest(aggregate, counts)
        return cls(
            aggregate.receiver,
            [emitters[each] for each in worst.tolist()],
            aggregate.coupling.frequencies_mhz[:, worst],
            [_some_links(band.links, worst) for band in aggregate.bands],
            [band.load(rest) for band in aggregate.bands],
            int(aggregate.judgement.governing_band) if aggregate.judgement.bands else 0,
            bool(aggregate.system_names),
        )

    @classmethod
    def beside(cls, env: Environment, existing: Aggregate, emitters: Sequence[Emitter], entrant: Emitter) -> Self:
        """With one more emitter."""
        worst, rest = _worst_and_rest(existing, [VARIED[0] - 1])
        few = [entrant, *(emitters[each] for each in worst.tolist())]
        found = cls.of(assess(replace(env, allows_gaps=True), EmitterSet(few), existing.receiver), few)
        return replace(
            found, held=[each.load(rest) for each in existing.bands], has_systems=bool(existing.system_names)
        )

    @classmethod
    def of_pair(cls, pair: Pair, links: Links) -> Self:
        """One link of a pair whose receiver is kept on one channel."""
        coupling = Coupling.stack([pair.coupling])
        loads = coupling.load(links.power_w, links.weakest)
        aggregate = Aggregate(pair.receiver, links, coupling, loads, np.zeros(1, int), {})
        return replace(cls.of(aggregate, [pair.emitter]), on_one_channel=True)

    @cached_property
    def bands(self) -> list[Receiver]:
        return self.receiver.bands

    @property
    def band(self) -> Receiver:
        return self.bands[self.band_index]

    def in_band(self, band: Receiver, values: dict[str, Any]) -> dict[str, Any]:
        """The receiver's fields that set these values in one band."""
        return {"bands": {band.band: values}} if band.band else values

    def is_given(self, *names: str) -> bool:
        """Whether the study sets any of these fields for the governing band."""
        given, spellings = self.receiver.source.fields, {str(self.band.band).lower(), self.band.type}
        own = [each for key, each in given.get("bands", {}).items() if key.strip().lower() in spellings]
        return any(name in each for each in (given, *own) for name in names)

    def verdict(self, changes: Changes, or_less: bool = False) -> Verdict:
        """With `or_less`, a pass holds at every lower level too."""
        emitter_set, unknown = self._emitter_set(changes), False
        for index, band in enumerate(self._bands(changes)):
            judgement = self._judged(emitter_set, index, band, or_less)
            if judgement.exceeds:
                return "exceeds"
            unknown |= not judgement.passes
        return "unknown" if unknown else "pass"

    def in_band_w(self, changes: Changes) -> float:
        """The strongest peak that enters the governing band."""
        emitter_set = self._emitter_set(changes)
        coupling = emitter_set.coupling(self.band.protection)
        links = self.links[self.band_index]
        return float(coupling.in_band_w(self._at(coupling.frequencies_mhz, links.power_w)).max())

    def _emitter_set(self, changes: Changes) -> EmitterSet:
        return EmitterSet([changed(each, changes.get(index)) for index, each in enumerate(self.emitters)])

    def _bands(self, changes: Changes) -> list[Receiver]:
        if RECEIVER not in changes:
            return self.bands
        bands = []
        for old, new in zip(self.bands, with_fields(self.receiver, changes[RECEIVER]).bands, strict=True):
            protection = new.protection.on_one_channel() if self.on_one_channel else new.protection
            bands.append(replace(_with_pattern(old, new), protection=protection))
        return bands

    def _judged(self, emitter_set: EmitterSet, index: int, band: Receiver, or_less: bool) -> Judgement:
        links, coupling = self.links[index].from_others(emitter_set, band), emitter_set.coupling(band.protection)
        loads = coupling.load(self._at(coupling.frequencies_mhz, links.power_w), 0.0 if or_less else links.weakest)
        return band.protection.judge(combine(self.held[index], total_load(loads, emitter_set.system), self.has_systems))

    def _at(self, wanted_mhz: Floats, power_w: Floats) -> Floats:
        """The powers at other frequencies. One that was not traced follows the nearest that was, as in free space."""
        nearest = np.abs(self.frequencies_mhz[:, None] - wanted_mhz).argmin(axis=0)
        ratio = np.take_along_axis(self.frequencies_mhz, nearest, 0) / wanted_mhz
        return np.take_along_axis(power_w, nearest[:, None], 0) * ratio[:, None] ** 2


def changed(emitter: Emitter, values: dict[str, Any] | None) -> Emitter:
    """It stays on the channel, and faces the way, that its analysis chose."""
    if not values:
        return emitter
    new = with_fields(emitter, values)
    if values.keys().isdisjoint(("gain_dbi", "eirp_dbw")):
        return replace(emitter, waveform=new.waveform)
    return replace(_with_pattern(emitter, new), waveform=new.waveform, eirp_dbw=new.eirp_dbw)


def _with_pattern(site: Site, other: Site) -> Site:
    return replace(site, antenna=replace(site.antenna, pattern=other.antenna.pattern))


def _worst_and_rest(aggregate: Aggregate, counts: Sequence[int]) -> tuple[Ints, Ints]:
    """Margins are capped, and level off above saturation, so equal ones go by the power."""
    if not len(aggregate.systems):
        return np.zeros(0, int), np.zeros(0, int)
    order = np.lexsort((-aggregate.coupling.in_band_w(aggregate.links.power_w), np.nan_to_num(aggregate.alone_db)))
    for count in counts:
        rest = aggregate.receiver.protection.judge(aggregate.load(order[count:]))
        if rest.passes and rest.least_db >= SPARE_DB:
            return order[:count], order[count:]
    count = counts[-1] if rest.passes else counts[0]
    return order[:count], order[count:]


def _some_links(links: Links, chosen: Ints) -> Links:
    def taken(record: Any) -> dict[str, Any]:
        values = {each.name: getattr(record, each.name) for each in fields(record)}
        has_all = (name for name, each in values.items() if np.shape(each)[-1:] == links.distance_m.shape)
        return values | {name: values[name][..., chosen] for name in has_all}

    return replace(Links(**taken(links)), paths=Paths(**taken(links.paths)))
