"""The emitters of some trials as a receiver sees them: a deployment's, and the fixed ones."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.random import Generator

from rfzones.arrays import Floats, Ints, from_db
from rfzones.criteria.loads import Coupling
from rfzones.engine.links.budget import fixed_ends
from rfzones.engine.paths.ends import Ends, Paths
from rfzones.engine.paths.environment import Environment
from rfzones.engine.paths.model import PathQuery
from rfzones.engine.paths.trace import trace
from rfzones.engine.sites import EmitterSet, Receiver, distinct, members
from rfzones.engine.trials.deployments import Deployment
from rfzones.engine.trials.link_table import LinkTable, TimeLadder
from rfzones.engine.trials.places import Spread, shared_places
from rfzones.engine.trials.shelter import PlaceClutter, building_loss_db
from rfzones.geo.geodesy import forward
from rfzones.properties import cached_property

MOST_TRACED_FREQUENCIES = 4
FREQUENCY_STEP = 1.02  # more frequencies than that are traced at the step below, and scaled as in free space


@dataclass(frozen=True)
class Draws:
    """Emitters drawn for some trials. A deployment's are a list, and the fixed ones [trial, emitter]."""

    table: LinkTable
    coupling: Coupling
    trial: Ints
    link: Ints  # its place in the table
    deviate: Floats  # of its own path's time percentage
    level_db: Floats  # added to the table's EIRP
    building_db: Floats  # [frequency, ...]
    clutter_db: Floats
    rank: Floats  # see `Deployment.draw_active`
    kind: Ints  # its place among the deployment's kinds, or among the fixed emitters

    @cached_property
    def _steady_dbw(self) -> Floats:
        beside_db = self.level_db - self.building_db - self.clutter_db
        return np.asarray(self.table.lossless_dbw[:, self.link] + beside_db[:, None])

    def power_w(self, deviate: Floats, times: int) -> Floats:
        """[frequency, time percentage, ...], as `Coupling.load` takes it."""
        power_w = from_db(self._steady_dbw - self.table.drawn_loss_db(self.link, deviate))
        return np.broadcast_to(power_w, (len(power_w), times, *power_w.shape[2:]))


@dataclass(frozen=True)
class FixedEmitters:
    emitter_set: EmitterSet
    table: LinkTable
    coupling: Coupling

    @classmethod
    def of(cls, env: Environment, emitter_set: EmitterSet, receiver: Receiver, ladder: TimeLadder) -> Self:
        at, coupling = receiver.position, emitter_set.coupling(receiver.protection)
        ends, back_deg = fixed_ends(at, emitter_set)
        paths = trace(env, at, ends, PathQuery(coupling.frequencies_mhz, ladder.percents, False))
        return cls(emitter_set, LinkTable.of(ladder, emitter_set, receiver, ends, paths, back_deg), coupling)

    def draw(self, random: Generator, trials: int) -> Draws:
        """Where no percentage is drawn, one trial stands for all."""
        trials, link = trials if self.table.ladder.is_drawn else 1, np.arange(len(self.emitter_set))[None]
        deviate, none = random.standard_normal((trials, link.size)), np.zeros((1, 1, 1))
        trial = np.arange(trials)[:, None]
        return Draws(self.table, self.coupling, trial, link, deviate, none[0], none, none, none[0], link)


class _Placed(EmitterSet):
    """Emitters of a deployment's kinds, each turned in azimuth, with what `Links.of` asks of them."""

    def __init__(self, kinds: EmitterSet, kind: Ints, turn_deg: Floats) -> None:
        self.eirp_dbw, self.peak_gain_dbi = kinds.eirp_dbw[kind], kinds.peak_gain_dbi[kind]
        self.polarization_loss_db, self.is_steady = kinds.polarization_loss_db[kind], kinds.is_steady[kind]
        antennas, antenna = distinct(each.antenna for each in kinds.emitters)
        self._groups, self._turn_deg = list(zip(antennas, members(antenna[kind]), strict=False)), turn_deg

    def gain_dbi(self, azimuth_deg: Floats, elevation_deg: Floats) -> Floats:
        gain_dbi = np.empty(len(self._turn_deg))
        for antenna, chosen in self._groups:
            gain_dbi[chosen] = antenna.gain_dbi(azimuth_deg[chosen] - self._turn_deg[chosen], elevation_deg[chosen])
        return gain_dbi


@dataclass(frozen=True)
class Population:
    """A deployment round one receiver."""

    env: Environment
    deployment: Deployment
    spread: Spread
    receiver: Receiver
    ladder: TimeLadder

    @property
    def mean_active(self) -> float:
        return self.deployment.mean_active(self.spread.area_km2)

    @cached_property
    def kinds(self) -> EmitterSet:
        return EmitterSet(self.deployment.kinds)

    @cached_property
    def coupling(self) -> Coupling:
        """With an entry for each kind, unless they all have the same."""
        first, *others = distinct((each.waveform, each.frequency_mhz) for each in self.deployment.kinds)[0]
        protection = self.receiver.protection
        return self.kinds.coupling(protection) if others else protection.couple(*first)

    @cached_property
    def frequencies_mhz(self) -> Floats:
        """[frequency, kind], or [frequency, 1]."""
        return self.coupling.frequencies_mhz.reshape(len(self.coupling.frequencies_mhz), -1)

    def draw(self, random: Generator, trials: int, scale: float, reuse: int) -> Draws:
        deployment = self.deployment
        trial, rank = deployment.draw_active(random, trials, self.spread.area_km2, scale)
        distance_m, azimuth_deg = self.spread.draw(random, len(trial))
        if deployment.keep_out_m:
            heard = distance_m >= deployment.keep_out_m
            trial, rank, distance_m, azimuth_deg = trial[heard], rank[heard], distance_m[heard], azimuth_deg[heard]
        owners, link = shared_places(random, trial, distance_m, reuse)
        kind = deployment.kind.draw_index(random, len(owners))
        table, clutter = self._links(random, kind, distance_m[owners], azimuth_deg[owners])

        kind, count = kind[link], len(trial)
        frequencies_mhz = self.frequencies_mhz[:, kind] if self.frequencies_mhz.shape[1] > 1 else self.frequencies_mhz
        indoors = random.random(count) < deployment.indoor_share.draw(random, trials)[trial]
        elevation_deg = table.links.emitter_elevation_deg[link]
        return Draws(
            table,
            self.coupling.take(kind),
            trial,
            link,
            random.standard_normal(count) if self.ladder.is_drawn else np.zeros(count),
            deployment.level_db.draw(random, count),
            building_loss_db(random, deployment, indoors, elevation_deg, frequencies_mhz),
            clutter.loss_db(random, link, frequencies_mhz),
            rank,
            kind,
        )

    def _links(
        self, random: Generator, kind: Ints, distance_m: Floats, azimuth_deg: Floats
    ) -> tuple[LinkTable, PlaceClutter]:
        """Each place gets its own height, pointing and clutter, and its own profile."""
        deployment, at, count = self.deployment, self.receiver.position, len(kind)
        ground_m: Floats = np.zeros(count)
        back_deg = ground_m
        if count and (not self.env.terrain.is_flat or any(each.antenna.uses_azimuth for each in deployment.kinds)):
            lat, lon, back_deg = forward(at.lat, at.lon, azimuth_deg, distance_m)
            ground_m = self.env.terrain.ground_m(lat, lon)
        heights_m = deployment.height_m.draw(random, count)
        mobile = replace(deployment.kinds[0].position, height_m=heights_m)  # type: ignore[arg-type]
        ends = Ends.of(mobile, distance_m, azimuth_deg, ground_m)
        clutter = PlaceClutter.draw(random, deployment, ends, bool(at.is_airborne()))
        paths = self._paths(replace(ends, agl_m=clutter.path_agl_m), kind)
        emitters = _Placed(self.kinds, kind, deployment.turn_deg.draw(random, count))
        return LinkTable.of(self.ladder, emitters, self.receiver, ends, paths, back_deg), clutter

    @cached_property
    def _traced_mhz(self) -> tuple[Floats, Ints]:
        """[frequency, group]: where paths are traced; and each kind's group."""
        mhz = self.frequencies_mhz
        if np.unique(mhz, axis=1).shape[1] > MOST_TRACED_FREQUENCIES:
            mhz = FREQUENCY_STEP ** np.floor(np.log(mhz) / np.log(FREQUENCY_STEP))
        columns_mhz, group = np.unique(mhz, axis=1, return_inverse=True)
        return columns_mhz, group.ravel()

    def _paths(self, ends: Ends, kind: Ints) -> Paths:
        (columns_mhz, group), parts = self._traced_mhz, []
        if len(group) == 1 and len(ends):
            return self._traced(ends, columns_mhz)
        for column_mhz, chosen in zip(columns_mhz.T, members(group[kind]), strict=False):
            if len(chosen):
                paths = self._traced(ends[chosen], column_mhz[:, None])
                parts.append((chosen, _raised(paths, self.frequencies_mhz[:, kind[chosen]] / column_mhz[:, None])))
        return Paths.gather((len(columns_mhz), len(self.ladder.percents), len(ends)), parts)

    def _traced(self, ends: Ends, frequencies_mhz: Floats) -> Paths:
        """As cells, the paths of a model with no terrain may be read from its tables. They share no rays."""
        query = PathQuery(frequencies_mhz, self.ladder.percents, False, cell_m=self.env.step_m)
        return trace(replace(self.env, cache=None), self.receiver.position, ends, query)


def _raised(paths: Paths, frequency_ratio: Floats) -> Paths:
    extra_db = 20 * np.log10(frequency_ratio)[:, None]
    losses_db = {name: getattr(paths, name) for name in ("direct_db", "scatter_db", "at_most_db")}
    return replace(paths, **{name: each + extra_db for name, each in losses_db.items() if each is not None})
