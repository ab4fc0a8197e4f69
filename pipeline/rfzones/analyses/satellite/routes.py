"""Radio-relay routes against F.393's objectives, with and without the satellites (M.1472-1, step 9)."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from rfzones.analyses.base import number
from rfzones.analyses.satellite import sentences
from rfzones.analyses.satellite.findings import (
    ALONE,
    Entry,
    Findings,
    flat,
    governing,
    is_resolved,
    margin_db,
    verdict_for,
    with_verdict,
    worst_first,
)
from rfzones.analyses.satellite.route_charts import margin_matrix, route_charts
from rfzones.arrays import Floats, from_db, to_db
from rfzones.criteria.m1472 import Objective
from rfzones.engine.running.scheduler import Scheduler
from rfzones.engine.timeline.downlinks import SatelliteSystem
from rfzones.engine.timeline.hops import Route
from rfzones.engine.timeline.route_noise import (
    SWEEP_AZIMUTHS_DEG,
    SWEEP_QUANTUM_PW,
    ExposedRoute,
    Noise,
    sweep_route,
    tally_route,
)
from rfzones.engine.timeline.steps import Timeline, simulate
from rfzones.errors import listed
from rfzones.outputs.result import Marker

WANTED_SAMPLES = 100  # within the smallest percentage: its level then scatters by about 0.4 dB
MOST_DEFAULT_DRAWS = 200
FADE_GOVERNS_DB = 10.0  # with this much room when unfaded, only a fade can take the noise over a limit
TABULATED_AZIMUTHS = slice(None, None, 4)


def _rarest_percent(route: Route) -> float:
    return min(each.time_percent for each in route.objectives)


def default_draws(timeline: Timeline, route: Route) -> int:
    return min(math.ceil(WANTED_SAMPLES * 100 / _rarest_percent(route) / timeline.steps), MOST_DEFAULT_DRAWS)


def short_run_warnings(
    timeline: Timeline, systems: Sequence[SatelliteSystem], routes: Sequence[Route], draws: Sequence[int]
) -> list[str]:
    short = [
        (_rarest_percent(route), count, route.id)
        for route, count in zip(routes, draws, strict=True)
        if not is_resolved(timeline, systems, _rarest_percent(route), count)
    ]
    return [sentences.too_short(timeline, listed([name for _, _, name in short]), *min(short)[:2])] if short else []


def _turned(route: Route, swept_pw: Floats) -> Route:
    """The route with the antennas that ask for it on their worst azimuths."""
    hops = (
        replace(hop, antenna=replace(hop.antenna, azimuth_deg=float(SWEEP_AZIMUTHS_DEG[each.argmax()])))
        if hop.to_worst_azimuth
        else hop
        for hop, each in zip(route.hops, swept_pw, strict=True)
    )
    return replace(route, hops=tuple(hops))


def _judged(timeline: Timeline, exposed: ExposedRoute, noise: Noise, objective: Objective) -> Entry:
    percent, limit_db = objective.time_percent, float(to_db(objective.limit_pw / objective.measured_pw(1)))
    level_db, alone_db = noise.total.level_db(percent), noise.without_satellites.level_db(percent)
    systems = [system for system, _ in exposed.sources]
    # More fades at one step say nothing of a rare geometry, so they count only while fades set the tail.
    fades_govern = noise.unfaded.level_db(0) <= limit_db - FADE_GOVERNS_DB
    draws = exposed.fade_draws if fades_govern or not any(each.orbits.moves for each in systems) else 1
    resolved = is_resolved(timeline, systems, percent, draws)
    margin, margin_alone = margin_db(limit_db, level_db), margin_db(limit_db, alone_db)
    return {
        "criterion": f"{objective.name} ({percent:.3g} % of time)",
        "time_percent": percent,
        "limit_pw": number(objective.limit_pw, 1),
        "value_pw": number(objective.measured_pw(float(from_db(level_db))), 1),
        f"value{ALONE}_pw": number(objective.measured_pw(float(from_db(alone_db))), 1),
        "margin_db": margin,
        f"margin{ALONE}_db": margin_alone,
        "verdict": verdict_for(margin, resolved),
        f"verdict{ALONE}": verdict_for(margin_alone, is_resolved(timeline, (), percent, exposed.fade_draws)),
        "resolved": resolved,
    }


def _entry(timeline: Timeline, exposed: ExposedRoute, noise: Noise, swept_pw: Floats) -> Entry:
    route = exposed.route
    judged = [_judged(timeline, exposed, noise, each) for each in route.objectives]
    hop, azimuth = np.unravel_index(swept_pw.argmax(), swept_pw.shape)
    rises_db = [
        noise.total.level_db(each.time_percent) - noise.without_satellites.level_db(each.time_percent)
        for each in route.objectives
    ]
    return {
        "id": route.id,
        **governing(judged),
        **governing(judged, ALONE),
        "noise_rise_db": number(max(rises_db), 2),
        "length_km": number(route.length_km, 2),
        "hops": len(route.hops),
        "residual_carrier_db": number(route.signal.residual_carrier_db),
        "worst_azimuth_deg": float(SWEEP_AZIMUTHS_DEG[azimuth]) if swept_pw.any() else None,
        "worst_azimuth_station": route.hops[hop].station if swept_pw.any() else None,
        "fade_draws": exposed.fade_draws,
        "objectives": judged,
    }


def _hop_rows(route: Route, swept_pw: Floats) -> list[Entry]:
    return [
        {
            "route": route.id,
            "sender": hop.sender,
            "station": hop.station,
            "length_km": hop.length_km,
            "frequency_mhz": hop.selectivity.centre_mhz,
            "carrier_dbw": hop.carrier_dbw,
            "noise_dbw": hop.noise_dbw,
            "thermal_noise_pw": route.thermal_pw(hop),
            "multipath_occurrence_percent": hop.occurrence_percent,
            "azimuth_deg": hop.antenna.azimuth_deg,
            "tilt_deg": hop.antenna.tilt_deg,
            "mean_interference_pw": np.interp(hop.antenna.azimuth_deg or 0, SWEEP_AZIMUTHS_DEG, each, period=360),
            "worst_azimuth_deg": SWEEP_AZIMUTHS_DEG[each.argmax()] if each.any() else None,
            "worst_mean_interference_pw": each.max(),
        }
        for hop, each in zip(route.hops, swept_pw, strict=True)
    ]


def _distribution_table(route: Route, noise: Noise) -> pd.DataFrame:
    percents = noise.total.percents()
    return pd.DataFrame(
        {
            "route": route.id,
            "time_percent": percents,
            "noise_pw": from_db(noise.total.levels_db(percents)),
            f"noise{ALONE}_pw": from_db(noise.without_satellites.levels_db(percents)),
            "interference_pw": np.nan_to_num(from_db(noise.from_satellites.levels_db(percents))),
            "c_to_n_db": -noise.n_to_c.levels_db(percents),
            "c_to_i_db": -noise.i_to_c.levels_db(percents),
            "c_to_n_plus_i_db": -noise.n_and_i_to_c.levels_db(percents),
            "first_hop_fade_db": noise.first_hop_fade.levels_db(percents),
        }
    )


def _sweep_table(route: Route, swept_pw: Floats) -> pd.DataFrame:
    azimuths_deg = SWEEP_AZIMUTHS_DEG[TABULATED_AZIMUTHS]
    return pd.DataFrame(
        {
            "route": route.id,
            "station": np.repeat([hop.station for hop in route.hops], len(azimuths_deg)),
            "azimuth_deg": np.tile(azimuths_deg, len(route.hops)),
            "mean_interference_pw": swept_pw[:, TABULATED_AZIMUTHS].ravel(),
        }
    )


def _marker(route: Route, entry: Entry) -> Marker:
    line = tuple((at.lat, at.lon) for at in (route.start, *(hop.position for hop in route.hops)))
    return Marker(route.id, "route", *line[0], entry["verdict"], entry["margin_db"], line)


def _metrics(entries: list[Entry]) -> Entry:
    alone_db = [each[f"margin{ALONE}_db"] for each in entries]  # an unknown one may be the least
    return {
        "least_route_margin_db": entries[worst_first(entries)[0]]["margin_db"],
        f"least_route_margin{ALONE}_db": min(alone_db, key=lambda each: each or 0.0),
        "noise_rise_db": max(each["noise_rise_db"] for each in entries),
        "routes_exceeding": len(with_verdict(entries, "exceeds")),
        f"routes_exceeding{ALONE}": len(with_verdict(entries, "exceeds", ALONE)),
        "routes_unknown": len(with_verdict(entries, "unknown")),
    }


def _warnings(timeline: Timeline, exposed: Sequence[ExposedRoute], entries: list[Entry]) -> list[str]:
    """Those that could not be given before the run."""
    short = [
        (each["time_percent"], entry["id"])
        for route, entry in zip(exposed, entries, strict=True)
        for each in entry["objectives"]
        if not each["resolved"]
        and is_resolved(timeline, [system for system, _ in route.sources], each["time_percent"], route.fade_draws)
    ]
    found = (
        [sentences.too_short(timeline, listed(list(dict.fromkeys(name for _, name in short))), min(short)[0])]
        if short
        else []
    )
    if unseen := [entry["id"] for entry in entries if entry["worst_azimuth_deg"] is None]:
        found.append(sentences.never_reached(unseen))
    return found


def assess_routes(
    scheduler: Scheduler,
    timeline: Timeline,
    systems: Sequence[SatelliteSystem],
    routes: Sequence[Route],
    draws: Sequence[int],
) -> Findings:
    exposed = [ExposedRoute.of(route, systems, count) for route, count in zip(routes, draws, strict=True)]
    sweeps = simulate(scheduler, "Azimuths", timeline, partial(sweep_route, timeline), exposed)
    # Single precision drops the last bits, in which one worker's transforms may differ from another's.
    swept_pw = [(quanta * SWEEP_QUANTUM_PW).astype(np.float32).astype(float) for (quanta,) in sweeps]
    routes = [*map(_turned, routes, swept_pw)]
    exposed = [replace(each, route=route) for each, route in zip(exposed, routes, strict=True)]
    noises = [*map(Noise._make, simulate(scheduler, "Routes", timeline, partial(tally_route, timeline), exposed))]
    entries = [*map(partial(_entry, timeline), exposed, noises, swept_pw)]
    tables = dict(zip(("routes", "objectives"), flat(entries, "objectives", "route"), strict=True))
    tables |= {
        "hops": pd.DataFrame([row for rows in map(_hop_rows, routes, swept_pw) for row in rows]),
        "noise_distribution": pd.concat(map(_distribution_table, routes, noises), ignore_index=True),
        "azimuth_sweep": pd.concat(map(_sweep_table, routes, swept_pw), ignore_index=True),
    }
    ranked = worst_first(entries)
    charts = route_charts(routes[ranked[0]], systems, noises[ranked[0]], swept_pw[ranked[0]])
    matrix = [margin_matrix([entries[index] for index in ranked])] if len(routes) > 1 else []
    return Findings(
        entries,
        sentences.route_answer(entries),
        _metrics(entries),
        _warnings(timeline, exposed, entries),
        tables,
        [*map(_marker, routes, entries)],
        [*matrix, *charts],
    )
