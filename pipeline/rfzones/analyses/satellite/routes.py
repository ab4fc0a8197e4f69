"""Radio-relay routes against F.393's objectives, with and without the satellites (M.1472-1, step 9)."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from rfzones.analyses.base import number
from rfzones.analyses.satellite import sentences
from rfzones.analyses.satellite.findings import (
    ALONE,
    LEAST_SAMPLES,
    Entry,
    Findings,
    any_moves,
    flat,
    governing,
    has_samples,
    held_to_long_run,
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
from rfzones.engine.timeline.long_run import SAMPLES_WITHIN, LongRun, MetLimit, SpanTrial, sample_spans, spans_days
from rfzones.engine.timeline.route_noise import (
    SWEEP_AZIMUTHS_DEG,
    SWEEP_QUANTUM_PW,
    ExposedRoute,
    Noise,
    sweep_route,
    tally_route,
    tally_total,
)
from rfzones.engine.timeline.steps import BLOCK_STEPS, Timeline, simulate
from rfzones.errors import listed
from rfzones.outputs.result import Marker

WANTED_SAMPLES = 100  # within the smallest percentage: its level then scatters by about 0.4 dB
MOST_DEFAULT_DRAWS = 200
FADE_GOVERNS_DB = 10.0  # with this much room when unfaded, only a fade can take the noise over a limit
SWEPT_SIGHTINGS = 200_000  # instants times satellites: the most from a longer span, to find its own worst azimuths
TABULATED_AZIMUTHS = slice(None, None, 4)


def _rarest_percent(route: Route) -> float:
    return min(each.time_percent for each in route.objectives)


def default_draws(timeline: Timeline, route: Route) -> int:
    return min(math.ceil(WANTED_SAMPLES * 100 / _rarest_percent(route) / timeline.steps), MOST_DEFAULT_DRAWS)


def kept_steps(timeline: Timeline, routes: Sequence[Route]) -> int:
    """Of a run's steps, those that a longer one must keep, in case extra fade draws do not count in it."""
    needed = [math.ceil(2 * LEAST_SAMPLES * 100 / _rarest_percent(route)) for route in routes]
    return min(timeline.steps, max(needed, default=0))


def short_run_warnings(
    timeline: Timeline, systems: Sequence[SatelliteSystem], routes: Sequence[Route], draws: Sequence[int]
) -> list[str]:
    short = [
        (_rarest_percent(route), count, route.id)
        for route, count in zip(routes, draws, strict=True)
        if not has_samples(timeline, systems, _rarest_percent(route), count)
    ]
    return [sentences.too_short(timeline, listed([name for _, _, name in short]), *min(short)[:2])] if short else []


def _sweeps_pw(scheduler: Scheduler, jobs: Sequence[tuple[Timeline, ExposedRoute]]) -> list[Floats]:
    """Single precision drops the last bits, in which one worker's transforms may differ from another's."""
    sweeps = simulate(scheduler, "Azimuths", sweep_route, jobs)
    return [(quanta * SWEEP_QUANTUM_PW).astype(np.float32).astype(float) for (quanta,) in sweeps]


def _turned(exposed: ExposedRoute, swept_pw: Floats) -> ExposedRoute:
    """The route with the antennas that ask for it on their worst azimuths."""
    route = exposed.route
    hops = (
        replace(hop, antenna=replace(hop.antenna, azimuth_deg=float(SWEEP_AZIMUTHS_DEG[each.argmax()])))
        if hop.to_worst_azimuth
        else hop
        for hop, each in zip(route.hops, swept_pw, strict=True)
    )
    return replace(exposed, route=replace(route, hops=tuple(hops)))


def _limit_db(objective: Objective) -> float:
    """As weighted noise."""
    return float(to_db(objective.limit_pw / objective.measured_pw(1)))


def _judged(timeline: Timeline, exposed: ExposedRoute, noise: Noise, objective: Objective) -> Entry:
    percent, limit_db = objective.time_percent, _limit_db(objective)
    level_db, alone_db = noise.total.level_db(percent), noise.without_satellites.level_db(percent)
    # More fades at one step say nothing of a rare geometry, so they count only while fades set the tail.
    fades_govern = noise.unfaded.level_db(0) <= limit_db - FADE_GOVERNS_DB
    draws = exposed.fade_draws if fades_govern or not any_moves(exposed.systems) else 1
    resolved = has_samples(timeline, exposed.systems, percent, draws)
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
        f"verdict{ALONE}": verdict_for(margin_alone, has_samples(timeline, (), percent, exposed.fade_draws)),
        "resolved": resolved,
        "long_run_margin_db": None,
    }


def _in_doubt(exposed: ExposedRoute, noise: Noise, judged: Sequence[Entry]) -> tuple[int, dict[int, LongRun]]:
    """The fades to draw at an instant, and a long run for each objective that a missed geometry could break.

    Fades at one instant share its geometry. They count as independent until one in them may be over the limit.
    """
    objectives = {
        index: each
        for index, each in enumerate(exposed.route.objectives)
        if judged[index]["verdict"] == "pass"
        and any_moves(exposed.systems)
        and noise.at_worst_geometry.level_db(each.time_percent) > _limit_db(each)
    }
    chances = {index: exposed.most_chance_over(float(from_db(_limit_db(each)))) for index, each in objectives.items()}
    draws = int(1 / max(min(chances.values(), default=1), 1 / MOST_DEFAULT_DRAWS))
    long_runs = {}
    for index, each in objectives.items():
        worth = draws / (1 + (draws - 1) * chances[index])
        level_db = noise.total.level_db(each.time_percent)
        long_runs[index] = LongRun(MetLimit(0, _limit_db(each), each.time_percent, level_db, worth))
    return draws, long_runs


def _swept_instants(trial: SpanTrial[ExposedRoute]) -> int:
    satellites = sum(len(each.orbits) for each in trial.victim.systems)
    return min(trial.instants(SAMPLES_WITHIN[0]), max(SWEPT_SIGHTINGS // satellites, BLOCK_STEPS))


def _with_own_azimuths(
    scheduler: Scheduler, timeline: Timeline, trials: Sequence[SpanTrial[ExposedRoute]]
) -> list[SpanTrial[ExposedRoute]]:
    """A short run may have missed the worst azimuth too, so each longer span is swept for its own."""
    jobs = {
        index: (timeline.scattered(each.days, _swept_instants(each)), each.victim)
        for index, each in enumerate(trials)
        if any(hop.to_worst_azimuth for hop in each.victim.route.hops)
    }
    swept_pw = dict(zip(jobs, _sweeps_pw(scheduler, [*jobs.values()]), strict=True))
    return [
        replace(each, victim=_turned(each.victim, swept_pw[index])) if index in jobs else each
        for index, each in enumerate(trials)
    ]


def _long_runs(
    scheduler: Scheduler,
    timeline: Timeline,
    exposed: Sequence[ExposedRoute],
    noises: Sequence[Noise],
    judged: Sequence[Sequence[Entry]],
) -> list[dict[int, LongRun]]:
    """For each route, by the index of the objective."""
    doubts = [*map(_in_doubt, exposed, noises, judged)]
    trials = [
        SpanTrial(replace(route.maintained(), fade_draws=draws), days, [*long_runs.values()])
        for route, (draws, long_runs) in zip(exposed, doubts, strict=True)
        if long_runs
        for days in spans_days(timeline, route.systems)
    ]
    trials = _with_own_azimuths(scheduler, timeline, trials)
    sample_spans(scheduler, timeline, tally_total, trials)
    return [long_runs for _, long_runs in doubts]


def _entry(exposed: ExposedRoute, noise: Noise, judged: list[Entry], swept_pw: Floats) -> Entry:
    route = exposed.route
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
    names = (route.hops[0].sender, *(hop.station for hop in route.hops))
    return Marker(route.id, "route", *line[0], entry["verdict"], entry["margin_db"], line, names)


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
        and each["long_run_margin_db"] is None
        and has_samples(timeline, route.systems, each["time_percent"], route.fade_draws)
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
    swept_pw = _sweeps_pw(scheduler, [(timeline, each) for each in exposed])
    exposed = [*map(_turned, exposed, swept_pw)]
    routes = [each.route for each in exposed]
    noises = [*map(Noise._make, simulate(scheduler, "Routes", tally_route, [(timeline, each) for each in exposed]))]
    judged = [
        [_judged(timeline, each, noise, objective) for objective in each.route.objectives]
        for each, noise in zip(exposed, noises, strict=True)
    ]
    long_runs, unsettled = _long_runs(scheduler, timeline, exposed, noises, judged), []
    for route, objectives, of_route in zip(routes, judged, long_runs, strict=True):
        for index, long_run in of_route.items():
            unsettled += held_to_long_run(route.id, objectives[index], long_run)
    entries = [*map(_entry, exposed, noises, judged, swept_pw)]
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
        unsettled,
    )
