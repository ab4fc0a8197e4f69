"""Steps 1 to 8 of M.1472-1 (Annex 1, §2.2.2) for one route, and the sweep for its worst azimuth."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np

from rfzones.arrays import Floats, from_db, to_db
from rfzones.criteria import m1472
from rfzones.engine.timeline.distribution import Distribution
from rfzones.engine.timeline.downlinks import SatelliteSystem, in_band_gain, received_shares, sightings
from rfzones.engine.timeline.hops import Hop, Route
from rfzones.engine.timeline.steps import Timeline
from rfzones.engine.timeline.worst_geometry import most_harm
from rfzones.propagation import p530
from rfzones.radio.antennas import Antenna
from rfzones.radio.carriers import FdmFm
from rfzones.radio.spectra import Filter
from rfzones.radio.spot_beams import LoadedBeams

SWEEP_STEP_DEG = 0.25
SWEEP_AZIMUTHS_DEG = np.arange(0, 360, SWEEP_STEP_DEG)
SWEEP_QUANTUM_PW = 2.0**-100  # as Python's integers, sums of these are exact in any order
_DEAFENING = 1e20  # far over any limit; times the deepest fade, it still fits in single precision
# Rings of the sky: fine where a relay's main beam lies.
_RING_EDGES_DEG = np.concatenate([[-90], np.arange(-4, 6, 0.25), np.geomspace(6, 90, 16)])


class Noise(NamedTuple):
    """What a route's simulation finds. Baseband noise is in pW0p; the ratios are those of the whole route."""

    total: Distribution
    without_satellites: Distribution
    from_satellites: Distribution
    unfaded: Distribution  # one sample a step
    n_to_c: Distribution
    i_to_c: Distribution
    n_and_i_to_c: Distribution
    first_hop_fade: Distribution
    at_worst_geometry: Distribution  # the total, were the satellites always where they harm most


def b_table(signal: FdmFm, channel_khz: float, system: SatelliteSystem, selectivity: Filter) -> m1472.BTable:
    shape = Filter(0.0, selectivity.bandwidth_mhz, selectivity.table)  # one table serves every frequency
    return m1472.b_table(signal, channel_khz, system.emission, shape)


@lru_cache(maxsize=256)
def _per_carrier(
    signal: FdmFm, channel_khz: float, system: SatelliteSystem, selectivity: Filter
) -> tuple[list[Floats], list[Floats]]:
    """At a C/I of 0 dB, each carrier's baseband noise (step 5) and its share in the receiver's passband.

    Only what lies near the wanted carrier beats with it, so all the noise has the passband's loss.
    """
    table = b_table(signal, channel_khz, system, selectivity)
    noise_pw: list[Floats] = [
        m1472.interference_noise_pw(table.at(1000 * (carriers_mhz - selectivity.centre_mhz)), 0.0)
        * in_band_gain(carriers_mhz, selectivity)
        for carriers_mhz in system.carriers_mhz
    ]
    return noise_pw, [received_shares(system.emission, each, selectivity) for each in system.carriers_mhz]


class _Felt(NamedTuple):
    """One system at one unfaded hop."""

    noise_pw: LoadedBeams
    i_to_c: LoadedBeams


def _felt(route: Route, hop: Hop, system: SatelliteSystem) -> _Felt:
    per_watt = from_db(-hop.feeder_loss_db - hop.carrier_dbw)
    return _Felt(
        *(
            system.loaded([per_watt * each for each in harm], hop.polarization_loss_db)
            for harm in _per_carrier(route.signal, route.channel_khz, system, hop.selectivity)
        )
    )


@dataclass(frozen=True, eq=False)
class ExposedRoute:
    route: Route
    sources: tuple[tuple[SatelliteSystem, list[_Felt]], ...]  # with an entry for each hop
    fade_draws: int  # at each time step
    most_noise_pw: tuple[float, ...]  # from the satellites at their worst geometry, in each unfaded hop

    @classmethod
    def of(cls, route: Route, systems: Sequence[SatelliteSystem], fade_draws: int) -> Self:
        sources = tuple((system, [_felt(route, hop, system) for hop in route.hops]) for system in systems)
        most_noise_pw = tuple(
            sum(_most_noise_pw(hop, system, felt[index]) for system, felt in sources)
            for index, hop in enumerate(route.hops)
        )
        return cls(route, sources, fade_draws, most_noise_pw)

    @property
    def systems(self) -> list[SatelliteSystem]:
        return [system for system, _ in self.sources]

    @property
    def own_noise_pw(self) -> list[float]:
        """Of each unfaded hop."""
        return [self.route.thermal_pw(hop) + hop.intra_service_pw for hop in self.route.hops]

    def maintained(self) -> Self:
        return replace(self, sources=tuple((system.maintained(), felt) for system, felt in self.sources))

    def most_chance_over(self, limit_pw: float) -> float:
        """At any one geometry. The noise is at most that of all hops under the deepest of their fades."""
        room = (limit_pw - self.route.other_noise_pw) / (sum(self.own_noise_pw) + sum(self.most_noise_pw))
        if room <= 1:
            return 1.0
        percents = [p530.exceeded_percent(hop.occurrence_percent, to_db(room)) for hop in self.route.hops]
        return min(float(np.sum(percents)) / 100, 1.0)


def _most_noise_pw(hop: Hop, system: SatelliteSystem, felt: _Felt) -> float:
    antenna = replace(hop.antenna, azimuth_deg=None) if hop.to_worst_azimuth else hop.antenna
    return most_harm(system, felt.noise_pw, antenna, hop.position)


def _unfaded_interference(exposed: ExposedRoute, time_s: Floats, with_ratio: bool = True) -> tuple[Floats, Floats]:
    """Steps 2, 3 and 5: baseband noise and I/C, each [hop, step]."""
    hops = exposed.route.hops
    found = np.zeros((2, len(hops), len(time_s)))
    for system, felt in exposed.sources:
        for index, seen in sightings(system, [hop.position for hop in hops], time_s):
            gain = from_db(hops[index].antenna.gain_dbi(seen.azimuth_deg, seen.elevation_deg))
            for sums, beams in zip(found[:, index], felt[index][: 1 + with_ratio], strict=False):
                sums += np.bincount(seen.step, seen.harm(beams) * gain, len(time_s))
    return found[0], found[1]


def _fades(timeline: Timeline, exposed: ExposedRoute, block: int, steps: int) -> Iterator[Floats]:
    """Step 4, for each hop: [draw, step]."""
    generator = timeline.generator(block, exposed.route.id)
    for hop in exposed.route.hops:
        yield p530.draw_losses(hop.occurrence_percent, generator, (exposed.fade_draws, steps))


def tally_total(timeline: Timeline, exposed: ExposedRoute, block: int) -> tuple[Distribution]:
    """Only the total of `tally_route`."""
    time_s = timeline.times_s(block)
    unfaded_pw = _unfaded_interference(exposed, time_s, with_ratio=False)[0] + np.array(exposed.own_noise_pw)[:, None]
    faded_pw = map(np.multiply, _fades(timeline, exposed, block, len(time_s)), unfaded_pw)
    return (Distribution.of(np.asarray(sum(faded_pw) + exposed.route.other_noise_pw)),)


def _single(power: Floats | float) -> Floats:
    return np.asarray(np.minimum(power, _DEAFENING), np.float32)


def tally_route(timeline: Timeline, exposed: ExposedRoute, block: int) -> Noise:
    """Eq. 6. A fade lowers only the wanted carrier, so it multiplies every term of its hop."""
    route, time_s = exposed.route, timeline.times_s(block)
    noise_pw, ratio = _unfaded_interference(exposed, time_s)
    own_pw = exposed.own_noise_pw
    without_pw, satellites_pw, most_pw, n_to_c, i_to_c = np.zeros((5, exposed.fade_draws, len(time_s)), np.float32)
    without_pw += route.other_noise_pw
    for index, (hop, fade) in enumerate(zip(route.hops, _fades(timeline, exposed, block, len(time_s)), strict=True)):
        if index == 0:
            first_hop_fade = Distribution.of(fade)
        without_pw += fade * _single(own_pw[index])
        satellites_pw += fade * _single(noise_pw[index])
        most_pw += fade * _single(exposed.most_noise_pw[index])
        n_to_c += fade * _single(from_db(hop.noise_dbw - hop.carrier_dbw))
        i_to_c += fade * _single(ratio[index])
    unfaded_pw = noise_pw.sum(axis=0) + sum(own_pw) + route.other_noise_pw
    powers = (
        without_pw + satellites_pw,
        without_pw,
        satellites_pw,
        unfaded_pw,
        n_to_c,
        i_to_c,
        n_to_c + i_to_c,
    )
    return Noise._make([*map(Distribution.of, powers), first_hop_fade, Distribution.of(without_pw + most_pw)])


@lru_cache(maxsize=64)
def _ring_spectra(antenna: Antenna) -> np.ndarray:
    """The transform, along azimuth, of the gain in each ring of the sky."""
    elevation_deg = (_RING_EDGES_DEG[1:, None] + np.maximum(_RING_EDGES_DEG[:-1, None], -5)) / 2
    return np.fft.rfft(from_db(antenna.gain_pointed_dbi(0.0, SWEEP_AZIMUTHS_DEG, elevation_deg)))


def sweep_route(timeline: Timeline, exposed: ExposedRoute, block: int) -> tuple[np.ndarray]:
    """This block's part of the mean unfaded noise from satellites, in quanta, [hop, azimuth of its antenna].

    The mean is what matters: deep fades follow 10 dB a decade, so the time they spend over a limit is
    proportional to it.
    """
    hops, rings, cells = exposed.route.hops, len(_RING_EDGES_DEG) - 1, len(SWEEP_AZIMUTHS_DEG)
    sky = np.zeros((len(hops), rings * cells))
    for system, felt in exposed.sources:
        for index, seen in sightings(system, [hop.position for hop in hops], timeline.times_s(block)):
            ring = np.searchsorted(_RING_EDGES_DEG[1:-1], seen.elevation_deg)
            cell = np.rint(seen.azimuth_deg / SWEEP_STEP_DEG).astype(int) % cells
            sky[index] += np.bincount(ring * cells + cell, seen.harm(felt[index].noise_pw), rings * cells)
    spectra = [
        (np.fft.rfft(each.reshape(rings, cells)) * _ring_spectra(hop.antenna).conj()).sum(axis=0)
        for hop, each in zip(hops, sky, strict=True)
    ]
    quanta = np.maximum(np.fft.irfft(spectra), 0) / timeline.steps / SWEEP_QUANTUM_PW
    return (np.asarray(np.frompyfunc(int, 1, 1)(quanta)),)
