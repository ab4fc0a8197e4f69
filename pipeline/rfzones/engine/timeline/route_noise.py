"""Steps 1 to 8 of M.1472-1 (Annex 1, §2.2.2) for one route, and the sweep for its worst azimuth."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np

from rfzones.arrays import Floats, from_db
from rfzones.criteria import m1472
from rfzones.engine.timeline.distribution import Distribution
from rfzones.engine.timeline.downlinks import SatelliteSystem, sightings
from rfzones.engine.timeline.hops import Hop, Route
from rfzones.engine.timeline.steps import Timeline
from rfzones.propagation import p530
from rfzones.radio.antennas import Antenna
from rfzones.radio.carriers import FdmFm
from rfzones.radio.spectra import Filter, passed_share
from rfzones.radio.spot_beams import LoadedBeams

SWEEP_STEP_DEG = 0.25
SWEEP_AZIMUTHS_DEG = np.arange(0, 360, SWEEP_STEP_DEG)
SWEEP_QUANTUM_PW = 2.0**-100  # as Python's integers, sums of these are exact in any order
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


def b_table(signal: FdmFm, channel_khz: float, system: SatelliteSystem, selectivity: Filter) -> m1472.BTable:
    shape = Filter(0.0, selectivity.bandwidth_mhz, selectivity.table)  # one table serves every frequency
    return m1472.b_table(signal, channel_khz, system.emission, shape)


@lru_cache(maxsize=256)
def _per_carrier(
    signal: FdmFm, channel_khz: float, system: SatelliteSystem, selectivity: Filter
) -> tuple[list[Floats], list[Floats]]:
    """At a C/I of 0 dB, each carrier's baseband noise (step 5) and its share in the receiver's passband."""
    table = b_table(signal, channel_khz, system, selectivity)
    noise_pw = [
        m1472.interference_noise_pw(table.at(1000 * (carriers_mhz - selectivity.centre_mhz)), 0.0)
        for carriers_mhz in system.carriers_mhz
    ]
    shares = [
        np.array([passed_share(system.emission, each, selectivity) for each in carriers_mhz.tolist()])
        for carriers_mhz in system.carriers_mhz
    ]
    return noise_pw, shares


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

    @classmethod
    def of(cls, route: Route, systems: Sequence[SatelliteSystem], fade_draws: int) -> Self:
        sources = tuple((system, [_felt(route, hop, system) for hop in route.hops]) for system in systems)
        return cls(route, sources, fade_draws)


def _unfaded_interference(exposed: ExposedRoute, time_s: Floats) -> tuple[Floats, Floats]:
    """Steps 2, 3 and 5: baseband noise and I/C, each [hop, step]."""
    hops = exposed.route.hops
    found = np.zeros((2, len(hops), len(time_s)))
    for system, felt in exposed.sources:
        for index, seen in sightings(system, [hop.position for hop in hops], time_s):
            gain = from_db(hops[index].antenna.gain_dbi(seen.azimuth_deg, seen.elevation_deg))
            for sums, beams in zip(found[:, index], felt[index], strict=True):
                sums += np.bincount(seen.step, seen.harm(beams) * gain, len(time_s))
    return found[0], found[1]


def tally_route(timeline: Timeline, exposed: ExposedRoute, block: int) -> Noise:
    """Eq. 6. A fade lowers only the wanted carrier, so it multiplies every term of its hop."""
    route, time_s = exposed.route, timeline.times_s(block)
    noise_pw, ratio = _unfaded_interference(exposed, time_s)
    own_pw = [route.thermal_pw(hop) + hop.intra_service_pw for hop in route.hops]
    generator, shape = timeline.generator(block, route.id), (exposed.fade_draws, len(time_s))
    without_pw, satellites_pw, n_to_c, i_to_c = np.zeros((4, *shape), np.float32)
    without_pw += route.other_noise_pw
    for index, hop in enumerate(route.hops):
        fade = p530.draw_losses(hop.occurrence_percent, generator, shape)
        if index == 0:
            first_hop_fade = Distribution.of(fade)
        without_pw += fade * np.float32(own_pw[index])
        satellites_pw += fade * noise_pw[index].astype(np.float32)
        n_to_c += fade * np.float32(from_db(hop.noise_dbw - hop.carrier_dbw))
        i_to_c += fade * ratio[index].astype(np.float32)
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
    return Noise._make([*map(Distribution.of, powers), first_hop_fade])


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
