"""What routes and stations have in common: when a run can show a pass, and their parts of a result."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from rfzones.analyses.base import number, worst_verdict
from rfzones.criteria.protection import MAX_MARGIN_DB
from rfzones.engine.timeline.downlinks import SatelliteSystem
from rfzones.engine.timeline.long_run import TYPICAL_DB, LongRun
from rfzones.engine.timeline.steps import Timeline
from rfzones.geo.orbits import DAY_S
from rfzones.outputs.result import Chart, MarginMatrix, Marker, Verdict

Entry = dict[str, Any]  # an object of summary.json
ALONE = "_without_satellites"  # the suffix of keys
LEAST_SAMPLES = 10  # that must fall within a percentage for it to be resolved


@dataclass(frozen=True)
class UnsettledLimit:
    """A limit that the run meets, but with too few independent passes to show it."""

    victim: str
    criterion: str
    long_run: LongRun


@dataclass
class Findings:
    entries: list[Entry] = field(default_factory=list)
    answer: str = ""
    metrics: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    markers: list[Marker] = field(default_factory=list)
    charts: list[Chart | MarginMatrix] = field(default_factory=list)
    unsettled: list[UnsettledLimit] = field(default_factory=list)

    def without_verdict(self) -> list[UnsettledLimit]:
        """Those of victims that exceed no other limit."""
        unknown = with_verdict(self.entries, "unknown")
        return [each for each in self.unsettled if each.victim in unknown]


def any_moves(systems: Sequence[SatelliteSystem]) -> bool:
    return any(system.orbits.moves for system in systems)


def has_samples(timeline: Timeline, systems: Sequence[SatelliteSystem], time_percent: float, draws: int | None) -> bool:
    """Whether the run can state the level at a percentage. `draws` is None where nothing is drawn at random.

    Moving satellites need a day as well, for the earth to turn under their orbits.
    """
    moving = any_moves(systems)
    if moving and timeline.duration_s < DAY_S - timeline.step_s:
        return False
    return (not moving and draws is None) or timeline.steps * (draws or 1) * time_percent / 100 >= LEAST_SAMPLES


def margin_db(limit_db: float, level_db: float) -> float | None:
    return number(min(limit_db - level_db, MAX_MARGIN_DB), 2)


def verdict_for(margin: float | None, resolved: bool) -> Verdict:
    """An exceedance stands even in a short run, for it was seen."""
    return "exceeds" if margin is not None and margin < 0 else "pass" if resolved else "unknown"


def held_to_long_run(victim: str, judged: Entry, long_run: LongRun) -> list[UnsettledLimit]:
    """Take back the pass of a limit's entry unless longer runs bear it out."""
    judged["long_run_margin_db"] = margin_db(long_run.limit.limit_db, long_run.level_db)
    if long_run.passes:
        return []
    judged |= {"verdict": "unknown", "resolved": False}
    return [UnsettledLimit(victim, judged["criterion"], long_run)]


def _standing_margin_db(judged: Entry, suffix: str) -> float:
    """The run's, unless longer runs leave clearly less."""
    margin: float = judged[f"margin{suffix}_db"]
    long_run: float | None = None if suffix else judged["long_run_margin_db"]
    return long_run if long_run is not None and long_run < margin - TYPICAL_DB else margin


def governing(limits: Sequence[Entry], suffix: str = "") -> Entry:
    """The verdict, margin and criterion of a victim, from those of its limits."""
    verdict = worst_verdict(each[f"verdict{suffix}"] for each in limits)
    candidates = [each for each in limits if each[f"verdict{suffix}"] == verdict]
    worst = min(candidates, key=lambda each: _standing_margin_db(each, suffix))
    return {
        f"verdict{suffix}": verdict,
        f"margin{suffix}_db": None if verdict == "unknown" else _standing_margin_db(worst, suffix),
    } | ({} if suffix else {"criterion": worst["criterion"]})


def worst_first(entries: Sequence[Entry]) -> list[int]:
    """The indices of those that exceed, then of the unknown, then of those that pass, by margin."""
    return sorted(range(len(entries)), key=lambda index: entries[index]["margin_db"] or 0.0)


def with_verdict(entries: Sequence[Entry], verdict: str, suffix: str = "") -> list[str]:
    return [entry["id"] for entry in entries if entry[f"verdict{suffix}"] == verdict]


def flat(entries: Sequence[Entry], nested: str, owner: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A table of the entries, and one of the lists that they hold under `nested`."""
    inner = [{owner: entry["id"], **each} for entry in entries for each in entry[nested]]
    return pd.DataFrame(entries).drop(columns=nested), pd.DataFrame(inner)
