"""`rfzones explain`: one link on its own profile, term by term."""

import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from rfzones.analyses.assignment import Assignment
from rfzones.analyses.base import number
from rfzones.analyses.link_details import aggregate_link
from rfzones.analyses.remedies.failing import emitter_entries
from rfzones.analyses.sentences.assignment import decision
from rfzones.analyses.sites import judged_entry, link_columns, turn_entry
from rfzones.engine.links.aggregate import Aggregate, assess
from rfzones.engine.links.rotation import turns
from rfzones.engine.paths.coverage import require_paths
from rfzones.engine.running.scheduler import Scheduler, available_cores
from rfzones.engine.sites import EmitterSet, Receiver, Site, placed
from rfzones.errors import InputError, suggestion
from rfzones.inputs.study.loading import SIGN_HINT, Study, StudySource, load_study
from rfzones.inputs.tables.angles import parse_angle
from rfzones.outputs.pictures.charts import write_chart


def explain_link(
    path: StudySource,
    at: str | None,
    emitter_id: str | None,
    receiver_id: str | None,
    terrain: str | None,
    plot: Path,
    trial: int | None = None,
) -> dict[str, Any]:
    """The budget of one link, and its receiver's verdict with all the study's emitters, and the emitter's remedies.

    Of several links that fit the arguments, the one with the least margin is taken.
    """
    study = load_study(path, terrain)
    if plot.suffix.lower() != ".png":
        raise InputError(f'--plot "{plot}" is not a PNG file. End its name with .png.')
    if study.settings.analysis == "statistical" and at is None and emitter_id is None:
        from rfzones.analyses.statistical.replay import replay_trial

        return replay_trial(study, _named(study.receivers, receiver_id, "receiver"), trial, plot)
    if trial is not None:
        raise InputError("--trial replays all the emitters of a statistical study, with no --at or --emitter.")
    receivers, emitters = _sites(study, at, emitter_id)
    request = next((row for row, each in enumerate(study.requests) if each.id == emitter_id), None)
    wanted_receivers, scheduler = _named(receivers, receiver_id, "receiver"), Scheduler(available_cores())
    decided = None if request is None else Assignment(study).decision(request, scheduler)
    if decided and "frequency_mhz" not in emitters[-1].source.fields:
        emitters[-1] = emitters[-1].tuned(decided["limiting_link"]["frequency_mhz"])
    emitter_set = EmitterSet(emitters)
    try:
        coverage = require_paths(
            study.env, study.models, [(each.position, emitter_set.lat, emitter_set.lon) for each in receivers]
        )
    except InputError as error:
        raise InputError(f'--at "{at}": {SIGN_HINT}\n{error}' if at else str(error)) from None
    aggregates = [assess(study.env, emitter_set, each) for each in receivers]
    if at is not None and study.candidate is not None and emitter_id is None:
        rows = [len(emitters) - 1]
    else:
        wanted = _named(emitters, emitter_id, "emitter")
        rows = [row for row, each in enumerate(emitters) if emitter_id is None or each is wanted[0]]
    named = {each.id for each in wanted_receivers}
    aggregate = min(
        (each for each in aggregates if each.receiver.id in named),
        key=lambda each: np.nan_to_num(each.judgement.margin_db),
    )
    row = rows[int(np.argmin(np.nan_to_num(aggregate.alone_db[rows])))]
    found = _described(study, aggregate, emitter_set, row, plot)
    if decided:
        found |= {"decision": decision(decided), "remedies": decided["remedies"]}
    else:
        found["remedies"] = []
        for entry in emitter_entries(study, aggregates, emitters, [row], scheduler.workers):
            found |= {name: entry[name] for name in ("remedies", "partial_remedies")} | {"decision": entry["reason"]}
    return found | {"warnings": [*coverage.warnings, *aggregate.coupling.caveats]}


def _sites(study: Study, at: str | None, emitter_id: str | None) -> tuple[list[Receiver], list[Any]]:
    analysis = study.settings.analysis
    if analysis in ("separation", "satellite"):
        raise InputError(f"A {analysis} study has no fixed links to explain. Run it, and read its report.")
    emitters = study.emitters + [each for each in study.requests if each.id == emitter_id]
    if at is None:
        if analysis == "impact" or not emitters:
            option = "--emitter ID" if analysis == "assignment" else "--at LAT,LON"
            raise InputError(f"Say which link of this {analysis} study to explain, with {option}.")
        return study.receivers, emitters
    if analysis == "exclusion" and study.candidate is not None:
        return study.receivers, [*emitters, _put(study, study.candidate, at)]
    if study.receiver is not None:
        return [_put(study, study.receiver, at)], emitters
    raise InputError(f"--at is for maps, and this is a {analysis} study. Use --emitter ID and --receiver ID.")


def _put(study: Study, site: Site, at: str) -> Site:
    try:
        first, second = re.split(r"\s*[,;]\s*" if re.search("[,;]", at) else r"\s+", at.replace("−", "-").strip())
        lat, lon = parse_angle(first, "lat"), parse_angle(second, "lon")
    except ValueError:
        lat = lon = math.nan
    if not (abs(lat) <= 90 and -180 <= lon <= 360):
        raise InputError(
            f'--at "{at}" is not a place. Write the latitude and then the longitude, such as 37.54,-122.02.'
        )
    lon = lon - 360 if lon > 180 else lon
    try:
        study.env.terrain.require([lat], [lon])
    except InputError as error:
        raise InputError(f'--at "{at}" has no terrain. {SIGN_HINT}\n{error}') from None
    there = placed(site, lat, lon, float(study.env.terrain.ground_m([lat], [lon])[0]))
    if there.position.agl_m() < 0:
        raise InputError(
            f"At {at} the ground is at {there.position.ground_m:.1f} m, above "
            f"the antenna's {site.position.height_m:g} m. "
            "Choose another place."
        )
    return there


def _named(sites: Sequence[Site], site_id: str | None, role: str) -> list[Site]:
    chosen = [each for each in sites if site_id in (None, each.id)]
    if not chosen:
        raise InputError(
            f'The study has no {role} "{site_id}". {suggestion(site_id or "", [each.id for each in sites[:200]])}'
        )
    return chosen


def _described(study: Study, aggregate: Aggregate, emitter_set: EmitterSet, row: int, plot: Path) -> dict[str, Any]:
    emitter, receiver, judgement = emitter_set.emitters[row], aggregate.receiver, aggregate.judgement
    detail = aggregate_link(study.env, emitter, aggregate, row, plot.stem, time=0)
    if detail.profile is not None:
        plot.parent.mkdir(parents=True, exist_ok=True)
        write_chart(detail.profile, plot)
    columns = link_columns(aggregate)
    band = aggregate.bands[aggregate.band_of_links[row]]
    percents = band.receiver.protection.time_percents(study.env.time_percent)
    found = {
        "emitter": emitter.id,
        "receiver": receiver.id,
        "time_percent": percents[0],
        "eirp_dbw": emitter.eirp_dbw,
        **{
            name: str(values[row]) if name in ("model", "band") else number(values[row], 6)
            for name, values in columns.items()
        },
        "terms": [{"name": name, "value_db": number(value_db, 6)} for name, value_db in detail.terms],
        "steps": [{"name": name, "value": number(value, 6)} for name, value in detail.steps],
        "losses_db": {
            f"{percent:.4g} %": number(loss_db, 6)
            for percent, loss_db in zip(percents, band.links.loss_db[0, :, row], strict=True)
        },
        "emitters_counted": len(emitter_set),
        **judged_entry(judgement),
        "headroom_db": number(aggregate.link_headroom_db()[row]),
        "margins_db": {name: number(margin_db, 4) for name, margin_db in judgement.margins_db.items()},
        "profile_plot": str(plot),
    }
    for turn in turns(aggregate, emitter_set, [row]):
        found["rotation"] = turn_entry(turn, emitter.rotation_rpm)
    return found
