"""Radiosonde stations against RS.1884's levels for space-to-Earth paths."""

import math
from collections.abc import Iterator, Sequence
from typing import cast

import numpy as np
import pandas as pd

from rfzones.analyses.base import number
from rfzones.analyses.satellite import sentences
from rfzones.analyses.satellite.findings import (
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
from rfzones.arrays import to_db
from rfzones.criteria.levels import LevelProtection
from rfzones.criteria.rs1884 import Level
from rfzones.engine.running.scheduler import Scheduler
from rfzones.engine.sites import Receiver
from rfzones.engine.timeline.distribution import Distribution
from rfzones.engine.timeline.downlinks import SatelliteSystem
from rfzones.engine.timeline.long_run import LongRun, MetLimit, SpanTrial, sample_spans, spans_days
from rfzones.engine.timeline.metaid_downlinks import ExposedStation, tally_station
from rfzones.engine.timeline.steps import Timeline, simulate
from rfzones.errors import listed
from rfzones.outputs.result import Chart, Marker, Series

CHARTED_STATIONS = 3
TOGETHER = "all systems"
DEFAULT_SAMPLES = 20  # within the rarest percentage


def _levels(receiver: Receiver) -> dict[str, tuple[Level, ...]]:
    return cast(LevelProtection, receiver.protection).levels("space")


def _name(band: Receiver) -> str:
    return f"{band.id} ({band.band})" if band.band else band.id


def _sources(systems: Sequence[SatelliteSystem]) -> list[tuple[str, str, Sequence[SatelliteSystem]]]:
    """What each of a station's distributions is of: its name, its scope and its systems."""
    return [*((each.id, "single-entry", [each]) for each in systems), (TOGETHER, "aggregate", systems)]


def wanted_steps(systems: Sequence[SatelliteSystem], receivers: Sequence[Receiver]) -> int:
    """Of a run that resolves every level; none if any number does."""
    percents = [level.time_percent for each in receivers for levels in _levels(each).values() for level in levels]
    return math.ceil(DEFAULT_SAMPLES * 100 / min(percents)) if percents and any_moves(systems) else 0


def short_run_warnings(
    timeline: Timeline, systems: Sequence[SatelliteSystem], receivers: Sequence[Receiver]
) -> list[str]:
    unresolved = [
        (level.time_percent, receiver.id)
        for receiver in receivers
        for levels in _levels(receiver).values()
        for level in levels
        if not has_samples(timeline, systems, level.time_percent, None)
    ]
    ids = list(dict.fromkeys(name for _, name in unresolved))
    return [sentences.too_short(timeline, listed(ids), min(unresolved)[0])] if unresolved else []


def _judged_levels(
    timeline: Timeline, systems: Sequence[SatelliteSystem], station: ExposedStation, found: Sequence[Distribution]
) -> Iterator[tuple[Entry, LongRun | None]]:
    """Each level as the run alone finds it, with a long run to fill in if a geometry that it missed could exceed."""
    most_dbw = to_db(station.most_power_w())
    for series, ((name, scope, members), distribution) in enumerate(zip(_sources(systems), found, strict=True)):
        for level in _levels(station.receiver)[scope]:
            value_dbw = distribution.level_db(level.time_percent)
            margin = margin_db(level.level_dbw, value_dbw)
            resolved = has_samples(timeline, members, level.time_percent, None)
            entry = {
                "system": name,
                "criterion": f"{station.receiver.band or ''} {level.criterion_name(scope)}".strip(),
                "time_percent": level.time_percent,
                "limit_dbw": number(level.level_dbw, 2),
                "value_dbw": number(value_dbw, 2),
                "margin_db": margin,
                "verdict": verdict_for(margin, resolved),
                "resolved": resolved,
                "long_run_margin_db": None,
            }
            in_doubt = entry["verdict"] == "pass" and any_moves(members) and most_dbw[series] > level.level_dbw
            yield entry, LongRun(MetLimit(series, level.level_dbw, level.time_percent, value_dbw)) if in_doubt else None


def _entry(receiver: Receiver, levels: list[Entry]) -> Entry:
    heard = [each for each in levels if each["system"] != TOGETHER and each["value_dbw"] is not None]
    dominant = min(heard, key=lambda each: each["margin_db"])["system"] if heard else None
    return {
        "id": receiver.id,
        "type": receiver.type,
        **governing(levels),
        "dominant_system": dominant,
        "levels": levels,
    }


def _station_entry(receiver: Receiver, bands: list[Entry]) -> Entry:
    """From the entry of each of its types."""
    if len(bands) == 1:
        return bands[0]
    entry = _entry(receiver, [level for each in bands for level in each["levels"]])
    own = [
        {name: value for name, value in each.items() if name != "levels"} | {"band": band.band}
        for band, each in zip(receiver.bands, bands, strict=True)
    ]
    return entry | {"band": next(each["band"] for each in own if each["criterion"] == entry["criterion"]), "bands": own}


def _marker(receiver: Receiver, entry: Entry) -> Marker:
    at = receiver.position
    return Marker(receiver.id, "receiver", at.lat, at.lon, entry["verdict"], entry["margin_db"])


def _distribution_table(
    receiver: Receiver, systems: Sequence[SatelliteSystem], found: Sequence[Distribution]
) -> pd.DataFrame:
    percents = found[0].percents()
    return pd.concat(
        pd.DataFrame(
            {
                "receiver": receiver.id,
                **({"band": receiver.band} if receiver.band else {}),
                "system": name,
                "time_percent": percents,
                "interference_dbw": distribution.levels_db(percents),
            }
        )
        for (name, _, _), distribution in zip(_sources(systems), found, strict=True)
    )


def _chart(rank: int, receiver: Receiver, systems: Sequence[SatelliteSystem], found: Sequence[Distribution]) -> Chart:
    percents = found[0].percents()
    curves = [
        Series(name, percents, distribution.levels_db(percents), "dashed" if name == TOGETHER else "line")
        for (name, _, _), distribution in zip(_sources(systems), found, strict=True)
    ]
    limits = [
        Series(
            f"{scope.capitalize()} levels",
            np.array([level.time_percent for level in levels]),
            np.array([level.level_dbw for level in levels]),
            "points",
        )
        for scope, levels in _levels(receiver).items()
        if levels
    ]
    return Chart(
        f"interference-{rank}",
        f"Interference from satellites at {_name(receiver)}, against {sentences.levels_of([receiver.type])}",
        "Time for which the level is exceeded (%)",
        "Power in the reference bandwidth (dBW)",
        (*limits, *(curves if len(systems) > 1 else curves[:1])),
        x_log=True,
    )


def assess_stations(
    scheduler: Scheduler, timeline: Timeline, systems: Sequence[SatelliteSystem], receivers: Sequence[Receiver]
) -> Findings:
    bands = [band for each in receivers for band in each.bands]
    exposed = [ExposedStation.of(band, systems) for band in bands]
    found = simulate(scheduler, "Stations", tally_station, [(timeline, each) for each in exposed])
    judged = [list(_judged_levels(timeline, systems, each, of)) for each, of in zip(exposed, found, strict=True)]
    trials = [
        SpanTrial(station.maintained(), days, long_runs)
        for station, levels in zip(exposed, judged, strict=True)
        if (long_runs := [long_run for _, long_run in levels if long_run])
        for days in spans_days(timeline, systems)
    ]
    sample_spans(scheduler, timeline, tally_station, trials)
    of_bands, unsettled, warnings = [], [], []
    for band, levels in zip(bands, judged, strict=True):
        for level, long_run in levels:
            unsettled += held_to_long_run(band.id, level, long_run) if long_run else []
        of_bands.append(_entry(band, [level for level, _ in levels]))
    in_turn = iter(of_bands)
    entries = [_station_entry(each, [next(in_turn) for _ in each.bands]) for each in receivers]
    for index, system in enumerate(systems):
        if unseen := [_name(each) for each, of in zip(bands, found, strict=True) if not of[index].counts.size]:
            warnings.append(sentences.never_reached(unseen, system.id))
    tables = dict(zip(("receivers", "levels"), flat(entries, "levels", "receiver"), strict=True))
    if own := [band for each in entries for band in each.get("bands", ())]:
        tables |= {"receivers": tables["receivers"].drop(columns="bands"), "bands": pd.DataFrame(own)}
    tables["interference_distribution"] = pd.concat(
        [_distribution_table(each, systems, of) for each, of in zip(bands, found, strict=True)],
        ignore_index=True,
    )
    metrics = {
        "least_receiver_margin_db": entries[worst_first(entries)[0]]["margin_db"],
        "receivers_exceeding": len(with_verdict(entries, "exceeds")),
        "receivers_unknown": len(with_verdict(entries, "unknown")),
    }
    charted = worst_first(of_bands)[:CHARTED_STATIONS]
    charts = [_chart(rank, bands[index], systems, found[index]) for rank, index in enumerate(charted, 1)]
    markers = [*map(_marker, receivers, entries)]
    return Findings(
        entries, sentences.station_answer(entries), metrics, warnings, tables, markers, [*charts], unsettled
    )
