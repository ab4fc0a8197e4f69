"""What a study of radars in orbit says: its answer, warnings and assumptions."""

from collections.abc import Iterator, Sequence
from datetime import datetime

from rfzones.analyses.satellite.exposure import Exposure
from rfzones.analyses.satellite.findings import Entry, with_verdict, worst_first
from rfzones.analyses.satellite.sentences import never_reached, the_run
from rfzones.analyses.sentences.counts import counted, signed_db
from rfzones.analyses.sentences.verdicts import sites_answer, unknown_limit
from rfzones.analyses.sites import criterion_of
from rfzones.engine.paths.environment import Environment
from rfzones.engine.sites import Receiver
from rfzones.engine.timeline.downlinks import REFRACTION_DEG
from rfzones.engine.timeline.sensor_passes import EDGE_TICKS, TAKING_PART, TICKS_PER_STEP
from rfzones.engine.timeline.sensors import Sensor
from rfzones.engine.timeline.steps import Timeline
from rfzones.errors import listed
from rfzones.geo.orbits import DAY_S, SunSynchronous, utc_hours
from rfzones.radio.patterns import Isotropic

ADVISED_DAYS = 120
OFF_BAND_DB = 20.0  # the rejection beyond which only skirts and the spurious floor arrive


def size(timeline: Timeline, sensors: Sequence[Sensor], receivers: Sequence[Receiver]) -> list[str]:
    satellites = sum(len(each.orbits) for each in sensors)
    return [
        f"{counted(satellites, 'pulsed satellite')} in {counted(len(sensors), 'system')}, "
        f"{counted(timeline.steps, 'step')} of {timeline.step_s:g} s, {counted(len(receivers), 'receiver')}"
    ]


def assumed_side_lobes(sensors: Sequence[Sensor]) -> list[str]:
    ids = [each.id for each in sensors if not each.own_pattern and not isinstance(each.beam.pattern, Isotropic)]
    warning = (
        f"The side lobes of {listed(ids)} are assumed, and they decide most events and their lengths. "
        "Give the radar's own pattern as `antenna`."
    )
    return [warning] if ids else []


def assumptions(
    timeline: Timeline, sensors: Sequence[Sensor], start: datetime | None, env: Environment
) -> Iterator[str]:
    yield the_run(timeline, env.terrain.description)
    yield (
        "A step is halved wherever a satellite rises or sets, a lobe goes by or a limit is crossed, so events are "
        f"timed to {timeline.step_s * EDGE_TICKS / TICKS_PER_STEP:.1g} s. An event is an unbroken time over a limit. "
        f"A satellite takes part in it if it uses {TAKING_PART:.0%} of a limit by itself [assumed]."
    )
    yield (
        "Pulses travel in free space, with no gases, ray bending or shielding by terrain, and are heard down to "
        f"{REFRACTION_DEG:g}° below a smooth earth's horizon [assumed]. A satellite that rises takes every level on "
        "the way, since a pulse may do more harm just under saturation than above it."
    )
    yield (
        "A receiver passes only at the worst that the orbits allow, whatever the run met, and that gives its margin. "
        "Systems may be at any points of their orbits at once; only sun-synchronous planes of known local time "
        "keep apart."
    )
    if any(signal.chirp_mhz for each in sensors for signal in each.waveform):
        yield (
            "Unless a receiver has chirp_skirts: true, a chirp counts only while inside the passband "
            "(Report RS.2537 [second-hand]). One that never enters it counts throughout, through the filter."
        )
    for each in sensors:
        yield " ".join(filter(None, (_orbit(each, start), _beam(each), _switching(each))))


def _orbit(sensor: Sensor, start: datetime | None) -> str | None:
    if not isinstance(orbits := sensor.orbits, SunSynchronous):
        return None
    minutes = round(4 * orbits.first_node_lon_deg + 60 * utc_hours(start)) % (24 * 60)
    return (
        f"{sensor.id} is sun-synchronous at {orbits.altitude_m / 1000:g} km and {orbits.inclination_deg:.1f}°, with "
        f"its ascending node at {minutes // 60:02}:{minutes % 60:02}{'' if sensor.keeps_plane else ' [assumed]'}."
    )


def _beam(sensor: Sensor) -> str:
    beam, (least_deg, greatest_deg) = sensor.beam, sensor.beam.look_deg
    if isinstance(beam.pattern, Isotropic):
        return f"{sensor.id} has no beam: its EIRP is the same in every direction."
    side = "either side" if beam.side == "either" else f"the {beam.side}"
    if least_deg < greatest_deg:
        return (
            f"{sensor.id} looks {least_deg:g}–{greatest_deg:g}° to {side}, as near to each receiver as it can: an "
            "upper bound, which one look_angle_deg replaces."
        )
    return f"{sensor.id} looks {f'{least_deg:g}° to {side}' if least_deg else 'straight down'}."


def _switching(sensor: Sensor) -> str:
    if sensor.on_share == 1:
        return "It is always on."
    return f"It is on for one stretch of {100 * sensor.on_share:g} % of each orbit, placed at random [assumed]."


def open_questions(timeline: Timeline, exposures: Sequence[Exposure]) -> Iterator[str]:
    """Why a receiver has no verdict, and what would give it one."""
    if unheard := [each.receiver.id for each in exposures if not len(each.worst)]:
        yield f"{never_reached(unheard).removesuffix('.')} in this run."
    unjudged = [each for each in exposures if not each.seen.exceeds]
    if unlimited := [each.receiver.id for each in unjudged if each.possible.undefined]:
        yield unknown_limit(listed(unlimited))
    if unmet := [each for each in unjudged if each.possible.exceeds]:
        worst = min(unmet, key=lambda each: float(each.possible.least_db))
        days = max(ADVISED_DAYS, round(3 * timeline.duration_s / DAY_S))
        yield (
            f"The run met no exceedance at {listed([each.receiver.id for each in unmet])}, but the orbits may allow "
            f"one: at {worst.receiver.id} the margin for {criterion_of(worst.possible)} could fall to "
            f"{signed_db(float(worst.possible.least_db), 2)}. A longer run may meet it: simulation: "
            f"{{duration_days: {min(days, 3660)}}}. Only a change to the radars or the limit can give a pass; "
            "static_worst_case.csv shows what each costs."
        )


def _by_assumed_spectrum(sensor: Sensor, band: Receiver) -> bool:
    rejection_db = band.protection.couple(sensor.waveform, sensor.frequency_mhz).rejection_db
    return bool(rejection_db > OFF_BAND_DB) and all(each.mask is each.output_filter is None for each in sensor.waveform)


def assumed_spectra(exposures: Sequence[Exposure]) -> list[str]:
    """Of radars that alone keep a band from passing, though they send outside it."""
    found: dict[tuple[str, str], None] = {}
    for exposure in exposures:
        sensors, bands = (
            {each.id: each for each in exposure.sensors},
            {each.band: each for each in exposure.receiver.bands},
        )
        for link in exposure.bounds.links:
            band = bands[link.band]
            if not link.at_any_level.passes and _by_assumed_spectrum(sensors[link.sensor], band):
                found[link.sensor, link.band or f"{band.protection.tuned_mhz:g} MHz"] = None
    ids, names = (listed(list(dict.fromkeys(each[part] for each in found))) for part in (0, 1))
    warning = (
        f"What {ids} may do at {names} comes from the assumed skirts and spurious floor of the pulses. "
        "Give the radar's own emission_mask, spurious_db or output_filter."
    )
    return [warning] if found else []


def with_skirts(ids: Sequence[str], worst_db: float) -> str:
    return (
        f"At {listed(ids)} the result rests on Report RS.2537's method, which leaves out the part of a chirp that is "
        f"outside the passband. Through the filter's skirts the degradation could reach {worst_db:.3g} dB, which is "
        "over a limit. To count that part, give the receivers chirp_skirts: true, and their own selectivity."
    )


def answer(entries: list[Entry]) -> str:
    exceeding, unknown = with_verdict(entries, "exceeds"), with_verdict(entries, "unknown")
    worst = entries[worst_first(entries)[0]]
    words = sites_answer(len(entries), exceeding, unknown, None if worst["margin_db"] is None else worst)
    most = max(entries, key=lambda each: each["degradation_db"])
    static_db = max(each["static_degradation_db"] for each in entries)
    words += f" The worst degradation in the run is {most['degradation_db']:.3f} dB"
    words += f", against {static_db:.3f} dB in the static worst case."
    if exceeding:
        longest = max(entries, key=lambda each: each["exceedance_percent"])
        events, together = (sum(each[name] for each in entries) for name in ("events", "events_together"))
        words += (
            f" A limit is exceeded for up to {longest['exceedance_percent']:.3g} % of the time, at {longest['id']}. "
            f"Of {counted(events, 'event')}, {together:,} {'has' if together == 1 else 'have'} two or more "
            "satellites together."
        )
    return words
