"""The distribution of the interference at one receiver, as a table and as charts."""

import numpy as np
import pandas as pd

from rfzones.analyses.statistical.findings import TrialFindings
from rfzones.arrays import from_db
from rfzones.criteria.protection import MAX_MARGIN_DB
from rfzones.engine.trials.experiment import Fading
from rfzones.engine.trials.tally import Curve
from rfzones.outputs.result import Chart, Series

TABLE_PERCENTS = np.array([99, 90, *(float(f"{step}e{decade}") for decade in range(1, -8, -1) for step in (5, 2, 1))])
LEAST_CHARTED_TRIALS = 3  # above a curve's rarest point
FADING_LABELS = {"independent": "Independent fading", "common": "Common fading", "none": "All trials"}
Y_LABEL = "Trials in which it is exceeded, %"


def distribution_table(found: TrialFindings) -> pd.DataFrame:
    """The levels that each share of the trials exceeds."""
    percents = TABLE_PERCENTS[min(100 / found.tally.plan.trials, 50) <= TABLE_PERCENTS]
    curves, parts = found.tally.curves, []
    for fading in found.experiment.fadings:
        columns = {
            "receiver": found.experiment.receiver.id,
            "fading": fading,
            "exceeded_percent": percents,
            "interference_dbw": curves[fading, "interference"].levels_db(percents),
        }
        if (first := found.experiment.allowances[0]).criterion is None:
            columns["margin_db"] = np.fmin(-curves[fading, first].levels_db(percents), MAX_MARGIN_DB) + 0.0
        if (fading, "pdc") in curves:
            columns["degradation_db"] = np.nan_to_num(from_db(curves[fading, "degradation"].levels_db(percents))).round(
                6
            )
            columns["pdc"] = np.nan_to_num(from_db(curves[fading, "pdc"].levels_db(percents))).round(6)
        parts.append(pd.DataFrame(columns))
    return pd.concat(parts)


def charts_of(found: TrialFindings) -> list[Chart]:
    experiment, name = found.experiment, found.experiment.receiver.id
    known = found.tally.curves[found.fading, "interference"]
    if known.samples < 2 * LEAST_CHARTED_TRIALS:
        return []
    percents = known.percents(LEAST_CHARTED_TRIALS)

    def curve(label: str, fading: Fading, which: Curve) -> Series:
        levels_db = found.tally.curves[fading, which].levels_db(percents)
        return Series(label, levels_db, percents, "line" if fading == found.fading else "dashed")

    levels = [curve(FADING_LABELS[each], each, "interference") for each in experiment.fadings]
    if len(experiment.allowances) == 1:
        margins = [curve(FADING_LABELS[each], each, experiment.allowances[0]) for each in experiment.fadings]
    else:
        margins = [curve(each.criterion or "other criteria", found.fading, each) for each in experiment.allowances]
    allowed = np.array([each.percent for each in experiment.allowances])
    margins.append(Series("Allowed: a curve must pass to the left of its point", 0 * allowed, allowed, "points"))
    return [
        Chart(
            f"interference-{name}",
            f"Interference at {name}",
            "Sum of the peak powers that enter the receiver, dBW",
            Y_LABEL,
            tuple(levels),
            y_log=True,
        ),
        Chart(
            f"limit-{name}", f"Against the limit at {name}", "Over the limit, dB", Y_LABEL, tuple(margins), y_log=True
        ),
    ]
