"""One receiver's trials, turned into its verdict and its answers."""

import math
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import Any, NamedTuple, Self

from rfzones.analyses.base import number
from rfzones.analyses.sites import judged_entry
from rfzones.arrays import to_db
from rfzones.criteria.loads import Load
from rfzones.criteria.protection import MAX_MARGIN_DB
from rfzones.criteria.rnss import UNCOVERED
from rfzones.engine.running.scheduler import Scheduler
from rfzones.engine.trials.allowances import Allowance
from rfzones.engine.trials.block import TrialBlock
from rfzones.engine.trials.confidence import Chance, trials_needed
from rfzones.engine.trials.critical import RISE_RANGE_DB
from rfzones.engine.trials.density import DensityLimit, highest_density
from rfzones.engine.trials.experiment import Experiment, Fading
from rfzones.engine.trials.populations import Population
from rfzones.engine.trials.tally import Tally, run_trials
from rfzones.outputs.result import Verdict

INTERVAL = "exceedance_interval_percent"
FADING_KEYS = ("verdict", "exceedance_percent", INTERVAL, "allowed_percent")


def rounded(value: float, up: bool, digits: int = 4) -> float | None:
    """To a few significant digits, toward the safe side."""
    if not math.isfinite(value):
        return None
    return float(Context(digits, ROUND_CEILING if up else ROUND_FLOOR).create_decimal(f"{value:.12g}")) + 0.0


def flat(entry: dict[str, Any]) -> dict[str, Any]:
    """An entry as a row of a table."""
    row = {}
    for name, value in entry.items():
        if name == INTERVAL:
            row["exceedance_low_percent"], row["exceedance_high_percent"] = value
        elif not isinstance(value, list | dict):
            row[name] = value
    return row


class Exceedance(NamedTuple):
    """How often one allowance is exceeded, and how often it is exceeded or unknown."""

    allowance: Allowance
    exceeds: Chance
    fails: Chance

    @property
    def verdict(self) -> Verdict:
        allowed = self.allowance.percent
        return "pass" if self.fails.high <= allowed else "exceeds" if self.exceeds.low > allowed else "unknown"

    @property
    def is_undefined(self) -> bool:
        """Whether the trials with no verdict of their own are what keeps it from passing."""
        return self.exceeds.estimate <= self.allowance.percent < self.fails.estimate


@dataclass(frozen=True)
class TrialFindings:
    experiment: Experiment
    tally: Tally
    headroom_db: float  # of the deployments' power; NaN if the trials show none to pass
    density: DensityLimit

    @classmethod
    def of(cls, experiment: Experiment, trials: int, scheduler: Scheduler) -> Self:
        tally = run_trials(experiment, experiment.plan(trials), scheduler)
        if not experiment.populations:
            return cls(experiment, tally, math.nan, DensityLimit(math.nan, False))
        attenuation = max(tally.least_passing(each, "attenuation") for each in experiment.allowances)
        headroom_db = -float(to_db(attenuation)) if math.isfinite(attenuation) else math.nan
        return cls(experiment, tally, headroom_db, highest_density(experiment, tally, 1 / attenuation, scheduler))

    @property
    def fading(self) -> Fading:
        return self.experiment.fadings[0]

    def outcome(self, allowance: Allowance, fading: Fading | None = None) -> Exceedance:
        fading = fading or self.fading
        return Exceedance(allowance, *(self.tally.chance(fading, allowance, event) for event in ("exceeds", "fails")))

    def worst(self, allowances: list[Allowance], fading: Fading | None = None) -> Exceedance:
        def rank(each: Exceedance) -> tuple[int, float]:
            return ("exceeds", "unknown", "pass").index(each.verdict), self.margin_db(each.allowance, fading)

        return min((self.outcome(each, fading) for each in allowances), key=rank)

    def margin_db(self, allowance: Allowance, fading: Fading | None = None) -> float:
        """The margin that all but the allowed share of the trials keep."""
        return min(-self.tally.curves[fading or self.fading, allowance].level_db(allowance.percent), MAX_MARGIN_DB)

    def entry(self, both_fadings: bool) -> dict[str, Any]:
        """The receiver in summary.json."""
        experiment, tally, receiver = self.experiment, self.tally, self.experiment.receiver
        worst = self.worst(experiment.allowances)
        entry = {"id": receiver.id, "type": receiver.type, **self._judged(worst), "trials": tally.plan.trials}
        if worst.verdict == "unknown":
            entry["trials_needed"] = self._trials_needed()
        if experiment.populations:
            entry |= self._limits()
        entry |= self._levels(worst.allowance.percent) | {"worst_trial": tally.worst[1] + 1}
        if len(receiver.bands) > 1:
            entry["bands"] = bands = [self._band(each.band or "", each.type) for each in receiver.bands]
            entry["band"] = min(bands, key=_band_rank)["band"]
        if tally.plan.is_certain:
            sample = TrialBlock(experiment, tally.plan, 0).sample(self.fading)
            only: Load = {term: values[0] for term, values in sample.load.items()}
            entry |= judged_entry(receiver.protection.judge(only))
        if levels := [self._judged(self.outcome(each)) for each in experiment.allowances if each.criterion]:
            entry["levels"] = levels
        if both_fadings:  # where no model fades, the two are one
            by_fading = dict(zip(experiment.fadings, experiment.fadings, strict=True))
            entry["fading"] = {name: self._under(by_fading.get(name, "none")) for name in ("independent", "common")}
        return entry

    def _under(self, fading: Fading) -> dict[str, Any]:
        judged = self._judged(self.worst(self.experiment.allowances, fading), fading)
        return {name: judged[name] for name in (*FADING_KEYS, "margin_db")}

    def _band(self, band: str, type_id: str) -> dict[str, Any]:
        own = [each for each in (*self.experiment.allowances, *self.experiment.band_allowances) if each.band == band]
        return {"band": band, "type": type_id, **self._judged(self.worst(own))}

    def _judged(self, outcome: Exceedance, fading: Fading | None = None) -> dict[str, Any]:
        allowance, exceeds, fails = outcome
        entry = {
            "verdict": outcome.verdict,
            "exceedance_percent": float(f"{exceeds.estimate:.9g}"),
            INTERVAL: [rounded(exceeds.low, up=False), rounded(fails.high, up=True)],
            "allowed_percent": allowance.percent,
            "margin_db": None if outcome.verdict == "unknown" else number(self.margin_db(allowance, fading), 2),
            "criterion": allowance.criterion or self._criterion(outcome),
        }
        if fails.estimate > exceeds.estimate:
            entry["unknown_percent"] = float(f"{fails.estimate - exceeds.estimate:.9g}")
        return entry

    def _criterion(self, outcome: Exceedance) -> str | None:
        """The one that most often has the least margin: in the trials that exceed, if any do."""
        if outcome.is_undefined and outcome.verdict == "unknown":
            lacks_limit = self.tally.chance(self.fading, outcome.allowance, "lacks limit").estimate > 0
            return UNCOVERED.name if lacks_limit else None
        wanted = outcome.allowance, outcome.exceeds.estimate > 0
        counts = sorted((-count, key[2]) for key, count in self.tally.governing.items() if key[:2] == wanted)
        return counts[0][1] if counts else None

    def _trials_needed(self) -> int | None:
        """To show that one allowance is exceeded, or else that all are met."""
        to_exceed: list[float] = []
        to_pass: list[float] = []
        for outcome in map(self.outcome, self.experiment.allowances):
            allowed, is_over = outcome.allowance.percent, outcome.exceeds.estimate > outcome.allowance.percent
            if outcome.verdict == "unknown":
                chance = outcome.exceeds if is_over else outcome.fails
                needed = trials_needed(chance, allowed, self.tally.plan.trials, self.experiment.plan)
                (to_exceed if is_over else to_pass).append(math.inf if outcome.is_undefined else needed or math.inf)
        least = min(to_exceed) if to_exceed else max(to_pass)
        return int(least) if math.isfinite(least) else None

    def _limits(self) -> dict[str, Any]:
        """What would meet the allowance. All the deployments change together."""
        keep_out_m = max(self.tally.least_passing(each, "keep_out_m") for each in self.experiment.allowances)
        keep_out_m = max(keep_out_m, min(each.deployment.keep_out_m for each in self.experiment.populations))
        deployments = [self._deployment(each) for each in self.experiment.populations]
        limits = {
            "keep_out_km": rounded(keep_out_m / 1000, up=True),
            "headroom_db": self._power_db(0.0),
            "density_factor": rounded(self.density.factor, up=False),
            "density_is_lower_bound": self.density.is_open,
        }
        if len(deployments) == 1:
            limits |= {name: value for name, value in deployments[0].items() if name.startswith("max_")}
        return limits | {"deployments": deployments}

    def _power_db(self, now_db: float) -> float | None:
        if not self.headroom_db < RISE_RANGE_DB[1] - 1:
            return None
        return math.floor(round(100 * (now_db + self.headroom_db), 6)) / 100

    def _deployment(self, population: Population) -> dict[str, Any]:
        deployment, area_km2 = population.deployment, population.spread.area_km2
        count = deployment.mean_count(area_km2)
        most = count * self.density.factor
        if not deployment.is_density and math.isfinite(most):
            most = math.floor(round(most, 6))
        return {
            "deployment": deployment.id,
            "area_km2": number(area_km2, 6),
            "count": number(count),
            "active": number(population.mean_active),
            "eirp_dbw": number(deployment.eirp_dbw),
            "eirp_is_median": deployment.level_db.least < 0,
            "max_count": most if isinstance(most, int) else rounded(most, up=False),
            "max_density_per_km2": rounded(most / area_km2, up=False) if area_km2 else None,
            "max_eirp_dbw": self._power_db(deployment.eirp_dbw),
        }

    def _levels(self, percent: float) -> dict[str, Any]:
        """Those that this percentage of the trials exceed, and the interference's mean and standard deviation."""
        curves, (mean_w, deviation_w) = self.tally.curves, self.tally.mean_and_deviation_w(self.fading)
        found = {
            "interference_dbw": number(curves[self.fading, "interference"].level_db(percent), 2),
            "mean_interference_dbw": number(to_db(mean_w), 4),
            "interference_deviation_dbw": None if self.tally.plan.is_certain else number(to_db(deviation_w), 4),
        }
        for name, curve in (("degradation_db", "degradation"), ("pdc", "pdc")):
            if distribution := curves.get((self.fading, curve)):  # type: ignore[arg-type]
                found[name] = rounded(10 ** (distribution.level_db(percent) / 10), up=True)
        return found


def _band_rank(entry: dict[str, Any]) -> tuple[int, float]:
    return ("exceeds", "unknown", "pass").index(entry["verdict"]), entry["margin_db"] or 0.0
