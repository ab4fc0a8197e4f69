"""`rfzones explain` for a statistical study: one trial, emitter by emitter."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from rfzones.analyses.base import number
from rfzones.analyses.link_details import profile_chart
from rfzones.analyses.sites import judged_entry
from rfzones.analyses.statistical import Statistical
from rfzones.arrays import to_db
from rfzones.engine.paths.models import model_names
from rfzones.engine.running.scheduler import open_scheduler
from rfzones.engine.sites import Emitter, Position, Receiver
from rfzones.engine.trials.block import BlockLoads, Heard, TrialBlock
from rfzones.engine.trials.experiment import Experiment
from rfzones.engine.trials.link_table import percent_of
from rfzones.engine.trials.tally import run_trials
from rfzones.errors import InputError
from rfzones.geo.geodesy import forward
from rfzones.inputs.study.loading import Study
from rfzones.outputs.pictures.charts import write_chart

LISTED_EMITTERS = 1000


def replay_trial(study: Study, receivers: list[Receiver], trial: int | None, plot: Path) -> dict[str, Any]:
    """Trials count from 1. With none named, all are run for the worst. Of several receivers the worst is taken."""
    analysis = Statistical(study)
    if trial is not None and not 1 <= trial <= analysis.trials:
        raise InputError(f"--trial is {trial:,}, but the study has {analysis.trials:,} trials, which count from 1.")
    replays = (_replayed(analysis.experiment(each), analysis.trials, trial) for each in receivers)
    found, strongest, receiver = min(replays, key=lambda each: each[0]["margin_db"] or 0.0)
    if strongest is not None:
        plot.parent.mkdir(parents=True, exist_ok=True)
        write_chart(
            profile_chart(analysis.env, strongest, receiver, plot.stem, f"{strongest.id} to {receiver.id}"), plot
        )
    return found | {
        "profile_plot": str(plot) if strongest else None,
        "warnings": list(dict.fromkeys(analysis.warnings)),
    }


def _replayed(
    experiment: Experiment, trials: int, trial: int | None
) -> tuple[dict[str, Any], Emitter | None, Receiver]:
    plan, receiver = experiment.plan(trials), experiment.receiver
    if trial is None:
        with open_scheduler() as scheduler:
            trial = run_trials(experiment, plan, scheduler).worst[1] + 1
    block, index = divmod(0 if plan.is_certain else trial - 1, plan.block_trials)
    sample = TrialBlock(experiment, plan, block).sample(experiment.fadings[0])
    judgement = receiver.protection.judge({term: values[index] for term, values in sample.load.items()})
    heard = sample.emitters_of(np.array([index]))
    ranked = sorted((-use, part, row) for part, each in enumerate(heard) for row, use in enumerate(each.use.tolist()))
    listed = [_emitter(sample, heard[part], row) for _, part, row in ranked[:LISTED_EMITTERS]]
    found = {
        "trial": trial,
        "receiver": receiver.id,
        "fading": experiment.fadings[0],
        "emitters_counted": len(ranked),
        "interference_dbw": number(to_db(sample.interference_w[index]), 6),
        **judged_entry(judgement),
        "margins_db": {name: number(margin_db, 4) for name, margin_db in judgement.margins_db.items()},
        "emitters": [row for row, _ in listed],
    }
    return found, listed[0][1] if listed else None, receiver


def _emitter(sample: BlockLoads, heard: Heard, row: int) -> tuple[dict[str, Any], Emitter]:
    """Its budget, whose terms add up to the received power at its own frequency, in a station's first band."""
    experiment, draws, table, link = sample.block.experiment, heard.draws, heard.draws.table, heard.link[row]
    if isinstance(heard.index, tuple) and experiment.fixed:
        at: Any = heard.index[0][row], link
        emitter, coupling = experiment.fixed.emitter_set.emitters[link], draws.coupling.take(link)
    else:
        at = (heard.index[row],)
        emitter = experiment.populations[heard.part].deployment.kinds[draws.kind[at]]
        coupling = draws.coupling.take(at[0])

    def own(values: Any) -> float:
        return float(np.broadcast_to(values, draws.deviate.shape)[at])

    site, ends, links = experiment.receiver.position, table.ends, table.links
    lat, lon, _ = (
        float(each[0]) for each in forward(site.lat, site.lon, ends.azimuth_deg[link], ends.distance_m[link])
    )
    deviate, power_w = own(heard.reception.deviates[heard.part]), heard.reception.powers_w[heard.part][(..., *at)]
    figures = {
        "lat": lat,
        "lon": lon,
        "height_agl_m": ends.agl_m[link],
        "distance_km": ends.distance_m[link] / 1000,
        "frequency_mhz": emitter.frequency_mhz,
        "time_percent": percent_of(np.array(deviate)) if table.ladder.is_drawn else table.ladder.percents[0],
        "eirp_dbw": emitter.eirp_dbw + own(draws.level_db),
        "emitter_relative_gain_db": links.emitter_gain_dbi[link] - emitter.antenna.peak_gain_dbi,
        "building_loss_db": own(draws.building_db[0]),
        "clutter_loss_db": own(draws.clutter_db[0]),
        "loss_db": table.drawn_loss_db(np.array([link]), np.array([deviate]))[0, 0, 0],
        "receiver_gain_dbi": links.receiver_gain_dbi[link],
        "polarization_loss_db": links.polarization_loss_db[link],
        "received_power_dbw": to_db(power_w[0, 0]),
        "rejection_db": coupling.rejection_db,
        "in_band_power_dbw": to_db(coupling.in_band_w(power_w)),
        "share_of_limit_percent": 100 * heard.use[row],
    }
    entry = {"emitter": emitter.id, "model": model_names()[links.paths.model[link]]}
    position = Position(lat, lon, float(ends.ground_m[link]), float(ends.agl_m[link]), True)
    return entry | {name: number(value, 8) for name, value in figures.items()}, replace(emitter, position=position)
