"""What a statistical study says."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from rfzones.analyses.sentences.counts import counted, signed_db
from rfzones.analyses.sentences.verdicts import consequence, unknown_limit
from rfzones.analyses.statistical.findings import rounded
from rfzones.engine.trials.allowances import allowances_of
from rfzones.engine.trials.confidence import TAIL
from rfzones.engine.trials.deployments import Deployment
from rfzones.engine.trials.experiment import Fading
from rfzones.engine.trials.link_table import RAREST_PERCENT
from rfzones.engine.trials.places import NEAR_SHARE
from rfzones.engine.trials.shelter import STATISTICAL
from rfzones.errors import listed
from rfzones.inputs.study.loading import Study

Entry = dict[str, Any]


def size(trials: int, most_active: float) -> str:
    drawn = f", each with about {_figure(float(f'{most_active:.3g}'))} of the deployments' emitters on"
    return counted(trials, "trial") + drawn * (most_active > 0)


def assumptions(study: Study, usual: list[str], fadings: Sequence[Fading], reuse: int) -> list[str]:
    """`usual` are those of any study. What they say of one time percentage for all paths does not hold here."""
    allowed, protections = study.settings.statistics.allowed_percent, [each.protection for each in study.receivers]
    replaced = {note for each in protections for note in each.notes(study.env.time_percent)}
    found = [note for each in protections for note in each.notes(allowed)]
    if fadings != ("none",):
        replaced |= {each.time_assumption(study.env.time_percent) for each in protections}
        found += [
            f"Each path's time percentage is drawn from 0 to 100 %. Under {RAREST_PERCENT:g} %, and above the model's "
            "range (50 % for P.452), it takes the loss at that end.",
            f"The verdict is for {fadings[0]} fading. A percentage for each path is the optimistic bound, and one for "
            "all paths the pessimistic.",
        ]
    if any(each.criterion for receiver in study.receivers for each in allowances_of(receiver, allowed)[0]):
        found.append(
            "A level that has a percentage of time of its own may be exceeded in that share of the trials, whatever "
            "allowed_percent says. A single-entry level is tested against the strongest system of each trial."
        )
    if reuse > 1:
        found.append(
            f"The nearest {100 * NEAR_SHARE:g} % of the drawn emitters have paths of their own. Each other path serves "
            f"up to {reuse} trials; the interval is widened for that, and for a harmful spot that all of them missed."
        )
    found += [line for each in study.deployments for line in _of_deployment(each.deployment)]
    if (
        study.deployments
        and not study.env.terrain.is_flat
        and any(not each.ground.weights for each in study.deployments)
    ):
        found.append("A deployment with no `weights` is spread evenly over its area, water included.")
    return [line for line in usual if line not in replaced] + found


def _of_deployment(deployment: Deployment) -> list[str]:
    codes, name = deployment.clutter.values, deployment.id
    lines = [
        (deployment.indoor_share.most > 0, "emitters indoors lose what P.2109 draws for them."),
        (STATISTICAL in codes, "clutter at the emitter is drawn by P.2108-1, §3.2."),
        (codes.max() > STATISTICAL, "paths end at the clutter's height, and P.2108-1, §3.1 gives the loss below it."),
        (codes.max() > 0, "paths under 250 m, and those to or from aircraft, have no clutter loss."),
    ]
    return [f"{name}: {line}" for applies, line in lines if applies]


def warnings(study: Study, fadings: Sequence[Fading]) -> list[str]:
    if fadings == ("none",):
        return []
    found = [line for model in study.models for line in model.warnings(study.env, RAREST_PERCENT)]
    if "time_percent" in study.settings.propagation.model_fields_set:
        found.append(
            "propagation.time_percent is not used: each path's is drawn. To use it, set statistics.fading: none."
        )
    return found


def verdict_warnings(entries: list[Entry], fadings: Sequence[Fading]) -> list[str]:
    found = []
    if undefined := [each["id"] for each in entries if each.get("unknown_percent")]:
        found.append(
            f"Some trials at {listed(undefined)} have no verdict, and the interval's upper end counts them as "
            "exceeding: an emitter is under the ground or out of the model's range, or no limit covers it."
        )
    if no_limit := [each["id"] for each in entries if (each["criterion"] or "").endswith("no limit")]:
        found.append(unknown_limit(listed(no_limit)))
    passing = [each for each in entries if each["verdict"] == "pass" and len(fadings) > 1]
    if fragile := [each["id"] for each in passing if each["fading"][fadings[1]]["verdict"] != "pass"]:
        found.append(f"{listed(fragile)} would not pass with {fadings[1]} fading.")
    return found


def _percent(value: float) -> str:
    return f"{float(f'{value:.3g}'):g}"


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 1000 else f"{value:g}"


def answer(worst_first: list[Entry], fadings: Sequence[Fading]) -> str:
    worst, count = worst_first[0], len(worst_first)
    alike = [each["id"] for each in worst_first if each["verdict"] == worst["verdict"]]
    where = f" at {len(alike):,} of {count:,} receivers: {listed(alike)}" * (count > 1)
    opening = {
        "pass": "The receiver passes." if count == 1 else f"All {count:,} receivers pass.",
        "exceeds": f"The limit is exceeded too often{where}.",
        "unknown": f"The verdict is unknown{where}.",
    }
    return " ".join([opening[worst["verdict"]], _chance(worst, fadings), *_next_steps(worst), *_limits(worst_first)])


def _chance(entry: Entry, fadings: Sequence[Fading]) -> str:
    low, high = entry["exceedance_interval_percent"]
    criterion = f" for {entry['criterion']}" if entry["criterion"] else ""
    ending = consequence(entry["criterion"]) if entry["verdict"] == "exceeds" else ""
    if low == high:
        margin = (
            "" if entry["margin_db"] is None else f": the margin at {entry['id']} is {signed_db(entry['margin_db'])}"
        )
        return f"Nothing in the study is random{margin}{criterion * bool(margin)}{ending}."
    text = (
        f"At {entry['id']} the chance is {_percent(entry['exceedance_percent'])} % "
        f"({rounded(low, False, 3):g} to {rounded(high, True, 3):g} % at 95 % confidence){criterion}, "
        f"where {_percent(entry['allowed_percent'])} % is allowed{ending}."
    )
    if len(fadings) > 1:
        other = entry["fading"][fadings[1]]
        against = f" against {_percent(other['allowed_percent'])} %" * (
            other["allowed_percent"] != entry["allowed_percent"]
        )
        text += f" With {fadings[1]} fading it is {_percent(other['exceedance_percent'])} %{against}."
    return text


def _next_steps(entry: Entry) -> list[str]:
    if entry["verdict"] != "unknown":
        return []
    if entry["trials_needed"]:
        return [f"{counted(entry['trials'], 'trial')} cannot tell: it needs about {entry['trials_needed']:,}."]
    return ["More trials would not settle it."]


def of_all(entries: list[Entry], name: str, choose: Callable[[list[Any]], Any]) -> Any:
    """The figure that holds for every receiver, if each has one."""
    values = [each.get(name) for each in entries]
    return None if None in values else choose(values)


def _limits(worst_first: list[Entry]) -> list[str]:
    """What would let every receiver pass. The one that exceeds most often need not set any of these."""
    worst, subject = worst_first[0], "It" if len(worst_first) == 1 else "All"
    if "deployments" not in worst:
        return []
    limits = list(filter(None, [_density(worst_first), _power(worst_first)]))
    if worst["verdict"] == "pass":
        return [f"{subject} would still pass with {' or '.join(limits)}."] if limits else []
    if (keep_out_km := of_all(worst_first, "keep_out_km", max)) is None:
        return [_why_no_limits(worst_first)] if worst["verdict"] == "exceeds" else []
    limits.insert(0, f"a keep-out radius of {_figure(keep_out_km)} km")
    return [f"{subject} would pass with {', '.join(limits[:-1])}{' or ' * (len(limits) > 1)}{limits[-1]}."]


def _why_no_limits(entries: list[Entry]) -> str:
    lacking = [each for each in entries if each["keep_out_km"] is None]
    rarest_percent = min(level["allowed_percent"] for each in lacking for level in (each, *each.get("levels", ())))
    least_trials = math.ceil(math.log(TAIL) / math.log1p(-rarest_percent / 100))  # to pass if none exceeds
    if 1 < lacking[0]["trials"] < least_trials:
        return f"To find a keep-out radius, a density or an EIRP that passes takes at least {least_trials:,} trials."
    subject = "it" if len(entries) == 1 else listed([each["id"] for each in lacking])
    return f"The trials cannot show {subject} to pass even with the deployments silent."


def _density(entries: list[Entry]) -> str | None:
    factor, count = of_all(entries, "density_factor", min), of_all(entries, "max_count", min)
    if not factor or count == 0 or factor == 1:
        return None
    if isinstance(count, int):
        return counted(count, "emitter")
    if density := of_all(entries, "max_density_per_km2", min):
        return f"{_figure(density)} emitters per km²"
    return f"{_figure(factor)} times as many emitters"


def _power(entries: list[Entry]) -> str | None:
    # A receiver that passes has no headroom only if no power would fail it.
    entries = [each for each in entries if each["headroom_db"] is not None or each["verdict"] != "pass"]
    if not entries or (headroom_db := of_all(entries, "headroom_db", min)) is None:
        return None
    if (eirp_dbw := of_all(entries, "max_eirp_dbw", min)) is not None:
        article = "a median" if entries[0]["deployments"][0]["eirp_is_median"] else "an"
        return f"{article} EIRP of {eirp_dbw:.2f} dBW"
    return f"{abs(headroom_db):.2f} dB {'more' if headroom_db >= 0 else 'less'} power"
