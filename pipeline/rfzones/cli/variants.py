"""`--set` and variants on the command line."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from rfzones.errors import InputError

if TYPE_CHECKING:
    from rfzones.api.batch import Prepared
    from rfzones.api.result import Result

MOST_LISTED = 30


def changes_of(settings: list[str] | None) -> dict[str, Any]:
    """Each KEY=VALUE, with the value read as in a study file."""
    from rfzones.inputs.study.document import value_from

    changes = {}
    for setting in settings or ():
        key, _, text = (part.strip() for part in setting.partition("="))
        if not key or not text:
            raise InputError(
                f'--set "{setting}" is not KEY=VALUE. Write it as in candidate.eirp_dbw=10; null removes a key.'
            )
        changes[key] = value_from(text, f"--set {key}")
    return changes


def print_variants(result: Result) -> None:
    """A line for each, with the figures that differ."""
    from rfzones.outputs.variants.figures import figure_text, leading_metrics

    entries = result.summary["variants"]
    metrics = leading_metrics(entries)[:3]
    rows = [["variant", "verdict", *metrics]]
    rows += [[each["name"], each["verdict"], *(figure_text(each, name) for name in metrics)] for each in entries]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for name, verdict, *figures in rows[: MOST_LISTED + 1]:
        aligned = (text.rjust(width) for text, width in zip(figures, widths[2:], strict=True))
        print(name.ljust(widths[0]), verdict.ljust(widths[1]), *aligned, sep="  ")
    if len(entries) > MOST_LISTED:
        print(f"and {len(entries) - MOST_LISTED:,} more in variants.csv")


def print_checked_variants(prepared: Prepared) -> None:
    """What follows the check of the first variant."""
    from rfzones.analyses.sentences.workload import estimate
    from rfzones.engine.running.scheduler import available_cores

    print(f"That is for the first of {len(prepared.variants):,} variants, which are all valid:")
    for variant, warnings in zip(prepared.variants, prepared.warnings, strict=True):
        own = (warning for warning in warnings if warning not in prepared.warnings[0])
        print(f"- {variant.name}", *(f"  Warning: {warning}" for warning in own), sep="\n")
    print("For all of them, if they shared no losses:")
    for line in estimate(prepared.workload, available_cores()):
        print(f"- {line}")
