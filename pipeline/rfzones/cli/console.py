"""What the commands print. Results go to standard output; progress and warnings to standard error."""

from __future__ import annotations

import json
import shutil
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext
from typing import TYPE_CHECKING, Any

from rfzones.cli.progress_log import ProgressLog
from rfzones.cli.trial_text import trial_lines
from rfzones.progress import reporting

if TYPE_CHECKING:
    from rfzones.analyses.base import Analysis
    from rfzones.api.result import Result

MOST_LINES = 12


class _Bars(ProgressLog):
    @contextmanager
    def task(self, label: str, total: float | None) -> Iterator[Callable[[float], None]]:
        from rich.console import Console
        from rich.markup import escape
        from rich.progress import Progress

        with Progress(console=Console(stderr=True), transient=True) as bars:
            bar = bars.add_task(escape(label), total=total)
            yield lambda amount: bars.advance(bar, amount)


@contextmanager
def showing_progress() -> Iterator[None]:
    shown = _Bars() if sys.stderr.isatty() else ProgressLog()
    with reporting(shown), nullcontext() if sys.stderr.isatty() else shown.running():
        yield


def use_utf8() -> None:
    """For a table, which other programs read: the locale's encoding would turn names into question marks."""
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(encoding="utf-8", errors="replace")


def _wrapped(text: str, first: str = "") -> str:
    if not sys.stdout.isatty():
        return first + text
    width = min(shutil.get_terminal_size().columns, 110)
    return textwrap.fill(text, width, initial_indent=first, subsequent_indent="  " if first else "")


def _print_list(title: str, lines: Iterable[str], most: int | None = None) -> None:
    if lines := list(lines):
        print(f"{title}:")
        for line in lines[:most]:
            print(_wrapped(line, "- "))
        if most and len(lines) > most:
            print(f"- and {len(lines) - most:,} more")


def print_json(value: Any) -> None:
    print(json.dumps(value, indent=2, allow_nan=False))


def print_result(result: Result) -> None:
    summary = result.summary
    print(_wrapped(summary["name"] + ("" if "assignments" in summary else f": {summary['verdict']}")))
    print(_wrapped(summary["answer"]))
    _print_list("Warnings", summary["warnings"], MOST_LINES)
    print(f"Report: {result.folder and result.folder / 'report.html'}")


def print_check(analysis: Analysis) -> None:
    from rfzones.analyses.sentences.workload import estimate, forewarnings
    from rfzones.engine.running.scheduler import available_cores

    study, work = analysis.study, analysis.workload
    print(f"{study.name}: a valid {study.settings.analysis} study.")
    _print_list("Size", analysis.size)
    _print_list("Estimate", estimate(work, available_cores()))
    _print_list(
        "Terrain",
        [study.env.terrain.description, *(path.name for path in analysis.terrain_files)],
        3 * MOST_LINES,
    )
    _print_list("Warnings", [*forewarnings(work, available_cores()), *analysis.warnings])
    _print_list("Assumptions", analysis.assumptions)
    unchecked = (each for each in study.builder.figures() if each["mark"] in ("assumed", "second-hand"))
    _print_list(
        "Figures not read in a Recommendation",
        ("{type}: {name} {value} [{mark}]".format(**each) for each in unchecked),
    )


def print_explanation(found: dict[str, Any]) -> None:
    if "trial" in found:
        print(*trial_lines(found), sep="\n")
        return _print_list("Warnings", found["warnings"])

    def line(label: str, value: float | None) -> None:
        print(f"  {label:64}{'unknown' if value is None else format(value, '.3f'):>10}")

    band = f" in {found['band']}" if "band" in found else ""
    print(
        f"{found['emitter']} to {found['receiver']}{band}, {found['distance_km']:.3f} "
        f"km, at {found['time_percent']:g} % of time"
    )
    for term in found["terms"]:
        line(term["name"], term["value_db"])
    print(f"  {'':64}{'-' * 10}")
    line("Received peak power, dBW", found["received_power_dbw"])
    for step in found["steps"]:
        line(step["name"], step["value"])
    print(f"With all {found['emitters_counted']:,} emitter(s) counted:")
    if "degradation_db" in found:
        line("Degradation, dB", found["degradation_db"])
    for name, margin_db in found["margins_db"].items():
        line(f"Margin for {name}, dB", margin_db)
    if turn := found.get("rotation"):
        line("Share of a turn in exceedance, %", turn["exceedance_percent"])
        if turn["blank_from_deg"] is not None:
            print(f"  It would have to blank from {turn['blank_from_deg']:g}° to {turn['blank_to_deg']:g}°.")
    print(f"Verdict: {found['verdict']}" + (f" ({found['criterion']})" if found["criterion"] else ""))
    if decision := found.get("decision"):
        print(_wrapped(decision, "Decision: "))
    for title, key in (("Remedies, of which one is enough", "remedies"), ("Partial remedies", "partial_remedies")):
        _print_list(
            title,
            (f"{each['kind']}: {each['change']}. Set {json.dumps(each['set'])}" for each in found.get(key, ())),
        )
    _print_list("Warnings", found["warnings"])
    print(f"Profile: {found['profile_plot']}")
