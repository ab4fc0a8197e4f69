"""A study's downlinks, checked."""

import math
from itertools import pairwise
from typing import cast

import numpy as np

from rfzones.arrays import Floats
from rfzones.engine.timeline.downlinks import SatelliteSystem
from rfzones.errors import InputError
from rfzones.geo.orbits import Orbits, look_angles
from rfzones.inputs.satellite.orbits import described, read_each
from rfzones.inputs.study.loading import Study
from rfzones.inputs.study.satellite_keys import SystemSettings
from rfzones.radio.carriers import psk_emission
from rfzones.radio.spectra import Emission
from rfzones.radio.spot_beams import SpotBeams, Traffic

MAX_CARRIERS = 50_000
_ROUNDING_MHZ = 1e-9


def read_systems(study: Study) -> list[SatelliteSystem]:
    """Their files are added to the study's."""
    return read_each(study, lambda each, orbits: _system(each, orbits or described(study, each)))


def _system(settings: SystemSettings, orbits: Orbits) -> SatelliteSystem:
    width_mhz, rate_kbd = cast(float, settings.bandwidth_mhz), settings.symbol_rate_kbd
    carriers_mhz = _carriers_mhz(settings, width_mhz)
    if rate_kbd and not 1 <= round(1000 * width_mhz / rate_kbd, 9) <= 100:
        raise InputError(
            f"symbol_rate_kbd is {rate_kbd:g}, which does not suit "
            f"a carrier {1000 * width_mhz:g} kHz "
            "wide. Give thousands of symbols a second, and the bandwidth of one carrier in MHz."
        )
    beams, aim = _beams(settings, orbits)
    if len(carriers_mhz) > (count := beams.count if beams else 1):
        raise InputError(
            f"frequency_plan_mhz has {len(carriers_mhz)} sub-bands, but a satellite has only {count} "
            f"beam{'s' * (count > 1)}, and a beam uses one sub-band. "
            "Raise beams.count, or join the sub-bands."
        )
    channels = settings.max_channels
    capacity = math.ceil(channels / settings.slots_per_carrier) if channels else math.inf
    return SatelliteSystem(
        settings.id,
        orbits,
        cast(float, settings.eirp_dbw),
        psk_emission(rate_kbd) if rate_kbd else Emission.typical(width_mhz),
        carriers_mhz,
        Traffic(settings.load_percent / 100, capacity, settings.traffic == "local"),
        beams,
        aim,
        settings.polarization_loss_db,
    )


def _beams(settings: SystemSettings, orbits: Orbits) -> tuple[SpotBeams | None, tuple[float, float] | None]:
    if (given := settings.beams) is None:
        return None, None
    beams = SpotBeams(given.count, given.beamwidth_deg, given.spacing_deg or given.beamwidth_deg, given.side_lobe_db)
    if beams.outermost_deg > 90:
        raise InputError(
            f"the outermost of {beams.count} beams, {beams.spacing_deg:g}° apart, "
            f"points {beams.outermost_deg:.0f}° "
            "from the centre, away from the earth. Lower beams.count or spacing_deg."
        )
    if given.lat is None or given.lon is None:
        return beams, None
    if not orbits.moves:
        position_m, _ = orbits.states(np.arange(1), np.zeros(1))
        if look_angles(given.lat, given.lon, 0.0, position_m)[1].item() < 0:
            raise InputError(
                f"the beams point at lat {given.lat:g}, lon {given.lon:g}, which the satellite cannot see. "
                "Check the signs, and that the two are not swapped."
            )
    return beams, (given.lat, given.lon)


def _carriers_mhz(settings: SystemSettings, width_mhz: float) -> tuple[Floats, ...]:
    """Each sub-band holds as many carriers as fit, side by side about its middle."""
    plan = settings.frequency_plan_mhz
    if settings.frequency_mhz is not None:
        plan = [(settings.frequency_mhz - width_mhz / 2, settings.frequency_mhz + width_mhz / 2)]
    elif settings.band_mhz is None:
        raise InputError("frequency_plan_mhz needs band_mhz, the allocation that it must lie in. Add it.")
    plan = plan or []
    check_plan(plan, settings.band_mhz, "the carrier" if settings.frequency_mhz else "the sub-band")
    counts = [math.floor((high - low + _ROUNDING_MHZ) / width_mhz) for low, high in plan]
    if min(counts) < 1 or sum(counts) > MAX_CARRIERS:
        raise InputError(
            f"with bandwidth_mhz {width_mhz:g}, the sub-bands hold "
            f"{', '.join(map(str, counts))} carriers. Each needs "
            f"one, and all may have {MAX_CARRIERS:,}. Give the bandwidth of one carrier, in MHz."
        )
    return tuple(
        (low + high) / 2 + (np.arange(count) - (count - 1) / 2) * width_mhz
        for (low, high), count in zip(plan, counts, strict=True)
    )


def check_plan(plan: list[tuple[float, float]], band_mhz: tuple[float, float] | None, noun: str) -> None:
    def span(edges_mhz: tuple[float, float]) -> str:
        return f"{edges_mhz[0]:.10g}–{edges_mhz[1]:.10g} MHz"

    lowest_mhz, highest_mhz = band_mhz or (0, math.inf)
    for name, edges in [("band_mhz", (lowest_mhz, highest_mhz)), *((noun, each) for each in plan)]:
        if edges[0] >= edges[1]:
            raise InputError(f"{name} {span(edges)} is empty. Write [lower edge, upper edge].")
        if edges[0] < lowest_mhz - _ROUNDING_MHZ or edges[1] > highest_mhz + _ROUNDING_MHZ:
            raise InputError(
                f"{name} {span(edges)} lies outside the band {span((lowest_mhz, highest_mhz))}. "
                "Move it, or correct band_mhz."
            )
    for first, second in pairwise(sorted(plan)):
        if second[0] < first[1]:
            raise InputError(f"the sub-bands {span(first)} and {span(second)} overlap. List each once, apart.")
