"""What a satellite study says: its answers, warnings and assumptions."""

import math
from collections.abc import Iterator, Sequence

from rfzones.analyses.satellite.findings import (
    ALONE,
    LEAST_SAMPLES,
    Entry,
    UnsettledLimit,
    any_moves,
    with_verdict,
    worst_first,
)
from rfzones.analyses.sentences.counts import counted, signed_db
from rfzones.criteria.m1472 import REFERENCE_CIRCUIT_KM, objectives
from rfzones.criteria.protection import MAX_MARGIN_DB
from rfzones.engine.sites import Receiver
from rfzones.engine.timeline.downlinks import REFRACTION_DEG, SatelliteSystem
from rfzones.engine.timeline.hops import Route
from rfzones.engine.timeline.long_run import TYPICAL_DB, spans_days
from rfzones.engine.timeline.steps import Timeline
from rfzones.errors import listed
from rfzones.geo.orbits import DAY_S

ROUTE_ASSUMPTIONS = (
    "Hops are clear paths in free space. They fade independently, by P.530-17 for the average worst month, "
    "with no enhancement and no diversity; the satellites' signals do not fade.",
    "A route of length L gets L/2500 km of F.393's 20 % level and of its two short-term percentages "
    "[assumed]. Instantaneous noise stands in for one-minute means.",
    "Pre-emphasis is 0.4 + 1.35x² + 0.75x⁴ [assumed]. Thermal noise follows the FM equation above threshold "
    "[second-hand] at every depth of fade.",
    "Unless a station says otherwise, its filter is flat and then falls 5.5 dB/MHz to 70 dB, and "
    "intra-service and other noise are zero [assumed].",
)
ROUTE_CRITERIA = [
    {
        "name": each.name,
        "limit": f"{each.limit_pw:,.0f} pW0{'p' * each.weighted} for {each.time_percent:g} % of any month "
        f"over {REFERENCE_CIRCUIT_KM:,.0f} km, apportioned by length",
        "clause": "F.393, as quoted in M.1472-1, Annex 1, §2.1",
    }
    for each in objectives(REFERENCE_CIRCUIT_KM)
]


def size(
    timeline: Timeline, systems: Sequence[SatelliteSystem], routes: Sequence[Route], receivers: Sequence[Receiver]
) -> list[str]:
    """What `check` prints of the work ahead."""
    satellites = sum(len(system.orbits) for system in systems)
    hops = sum(len(route.hops) for route in routes)
    return [
        f"{counted(satellites, 'satellite')} in {counted(len(systems), 'system')}, "
        f"{counted(timeline.steps, 'step')} of {timeline.step_s:g} s",
        f"{counted(len(routes), 'route')} with {counted(hops, 'hop')}, {counted(len(receivers), 'station')}",
    ]


def the_run(timeline: Timeline, terrain: str) -> str:
    return (
        f"The run has {counted(timeline.steps, 'step')} of {timeline.step_s:g} s, or "
        f"{timeline.duration_s / DAY_S:.4g} days. Terrain, which gives only the stations' heights: "
        f"{terrain}."
    )


def assumptions(
    timeline: Timeline,
    systems: Sequence[SatelliteSystem],
    routes: Sequence[Route],
    receivers: Sequence[Receiver],
    terrain: str,
) -> Iterator[str]:
    yield the_run(timeline, terrain)
    yield (
        f"Downlinks are in free space, with no gases, ray bending or Doppler shift, and are heard "
        f"down to {REFRACTION_DEG:g}° below a smooth earth's horizon [assumed]. "
        "Every satellite sends all the time."
    )
    if any_moves(systems):
        yield (
            "A limit passes only if it is also met at the satellites' worst geometry, or by independent instants "
            f"from runs of up to {spans_days(timeline, systems)[-1]:,g} days with no drag [assumed]. "
            f"Margins are those of this run, unless those instants leave over {TYPICAL_DB:g} dB less."
        )
    yield from map(_beam_assumption, systems)
    if routes:
        yield from ROUTE_ASSUMPTIONS
    if turned := [hop.station for route in routes for hop in route.hops if hop.to_worst_azimuth]:
        yield f"The antennas of {listed(turned)} face their worst azimuths, not along their hops."
    if any(each.type != "generic" for each in receivers):
        yield "Percentages of the whole run stand in for RS.1884's percentages of a flight."
    if any(each.antenna.pointing == "tracking" for each in receivers):
        yield "A tracking antenna may point anywhere, so every satellite in view gets its highest gain."
    if any(getattr(each.protection, "frequency_mhz", None) is None for each in receivers):
        yield "A station with no frequency_mhz is tuned to the worst place in each sub-band."


def _beam_assumption(system: SatelliteSystem) -> str:
    if (beams := system.beams) is None:
        return f"{system.id} has no beams: its EIRP is the same in every direction."
    spread = "fills the beams nearest the victim first" if system.traffic.local else "fills all beams alike"
    return (
        f"{system.id} has {counted(beams.count, 'beam')} falling as −12 (θ/{beams.beamwidth_deg:g}°)² dB to "
        f"−{beams.side_lobe_db:g} dB"
        + (f", {beams.spacing_deg:g}° apart on a hexagonal lattice; traffic {spread}." if beams.count > 1 else ".")
    )


def too_short(timeline: Timeline, ids: str, time_percent: float, draws: int = 1) -> str:
    steps = math.ceil(LEAST_SAMPLES * 100 / time_percent / draws)
    return (
        f"The run is too short to resolve {time_percent:.2g} % of the time at {ids}, so it cannot show a "
        f"pass there. That takes at least {steps:,} steps, over a day or more if satellites move; it has "
        f"{timeline.steps:,}, over {timeline.duration_s / DAY_S:.3g} days. "
        "Raise simulation.duration_days, or lower step_s."
    )


def too_few_passes(unsettled: Sequence[UnsettledLimit], first: UnsettledLimit, advised: Timeline) -> str:
    """`advised` is the run that would settle `first`."""
    long_run, ids = first.long_run, listed(list(dict.fromkeys(each.victim for each in unsettled)))
    margin = min(long_run.limit.limit_db - long_run.level_db, MAX_MARGIN_DB)
    found = "less than this run's" if long_run.clears else "which does not show that the limit is met"
    return (
        f"The run holds too few independent passes to show a pass at {ids}. For {first.criterion} at {first.victim}, "
        f"instants drawn from longer runs leave a margin of about {signed_db(margin)}, {found}. "
        "To settle it, run with simulation: "
        f"{{duration_days: {advised.duration_s / DAY_S:.4g}, step_s: {advised.step_s:g}}}."
    )


def lengthened(first: Timeline, last: Timeline) -> str:
    return (
        f"The default run of {first.duration_s / DAY_S:.4g} days at {first.step_s:g} s held too few independent "
        f"passes, so it was replaced by one of {last.duration_s / DAY_S:.4g} days at {last.step_s:g} s."
    )


def never_reached(ids: Sequence[str], source: str = "the satellites") -> str:
    return f"Nothing from {source} ever reaches {listed(ids)}."


def _satellites_break_one(entry: Entry) -> bool:
    return any(each["verdict"] == "exceeds" != each[f"verdict{ALONE}"] for each in entry["objectives"])


def _cause(entries: list[Entry]) -> str:
    """The end of the sentence that says which routes miss their objectives."""
    exceeding = [each for each in entries if each["verdict"] == "exceeds"]
    anyway = with_verdict(entries, "exceeds", ALONE)
    if len(anyway) == len(exceeding):
        return ", but fading and the route's own noise do that even without the satellites."
    if anyway:
        return f"; {listed(anyway)} would even without the satellites, through fading and own noise."
    if with_verdict(exceeding, "unknown", ALONE):
        return "; the run is too short to tell whether the satellites are the cause."
    return " because of the satellites."


def _missed(entries: list[Entry]) -> str:
    exceeding, anyway = with_verdict(entries, "exceeds"), with_verdict(entries, "exceeds", ALONE)
    one = len(entries) == 1
    who = "The route" if one else f"{len(exceeding):,} of {counted(len(entries), 'route')} ({listed(exceeding)})"
    answer = f"{who} {'misses' if len(exceeding) == 1 else 'miss'} F.393's objectives{_cause(entries)}"
    if further := [each["id"] for each in entries if each["id"] in anyway and _satellites_break_one(each)]:
        answer += f" The satellites break a further objective{'' if one else ' on ' + listed(further)}."
    return answer


def route_answer(entries: list[Entry]) -> str:
    routes, one = counted(len(entries), "route"), len(entries) == 1
    rise = f"The satellites raise the noise by up to {max(each['noise_rise_db'] for each in entries):.1f} dB."
    if with_verdict(entries, "exceeds"):
        answer = _missed(entries)
    elif unknown := with_verdict(entries, "unknown"):
        return f"The run is too short for a verdict on {len(unknown):,} of {routes}: {listed(unknown)}. {rise}"
    else:
        answer = f"{'The route meets' if one else f'All {routes} meet'} F.393's objectives."
    worst = entries[worst_first(entries)[0]]
    alone_db = min(each[f"margin{ALONE}_db"] for each in worst["objectives"] if each["criterion"] == worst["criterion"])
    return (
        f"{answer} The least margin is {signed_db(worst['margin_db'])} ({signed_db(alone_db)} without satellites), "
        f"{'' if one else 'on ' + worst['id'] + ', '}for {worst['criterion']}. {rise}"
    )


def levels_of(types: Sequence[str]) -> str:
    return "the limits" if any("generic" in each for each in types) else "RS.1884's levels"


def station_answer(entries: list[Entry]) -> str:
    exceeding, unknown = with_verdict(entries, "exceeds"), with_verdict(entries, "unknown")
    stations, worst = counted(len(entries), "station"), entries[worst_first(entries)[0]]
    if exceeding:
        levels = levels_of([entry["type"] for entry in entries])
        answer = f"Satellites exceed {levels} at {len(exceeding):,} of {stations}: {listed(exceeding)}."
    elif unknown:
        return f"The run is too short for a verdict at {len(unknown):,} of {stations}: {listed(unknown)}."
    else:
        answer = "The station passes." if len(entries) == 1 else f"All {stations} pass."
    return f"{answer} The least margin is {signed_db(worst['margin_db'])}, at {worst['id']}, for {worst['criterion']}."
