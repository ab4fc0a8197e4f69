"""What a comparison of variants says."""

from typing import Any

from rfzones.errors import listed
from rfzones.outputs.text import words_and_unit
from rfzones.outputs.variants.figures import figure_text, leading_metrics

_COUNTS = {"exceeds": ("exceeds a limit", "exceed a limit"), "unknown": ("has no verdict", "have no verdict")}


def answer(entries: list[dict[str, Any]]) -> str:
    return " ".join(filter(None, [_span(entries), _verdicts(entries)]))


def only_for(names: list[str], sentence: str) -> str:
    return f"For {_quoted(names)}: {sentence}"


def _quoted(names: list[str]) -> str:
    return listed([f'"{name}"' for name in names], most=4)


def _verdicts(entries: list[dict[str, Any]]) -> str:
    """A zone is a map's answer, and no failure, so there the verdicts are worth words only where they differ."""
    names = {
        verdict: [each["name"] for each in entries if each["verdict"] == verdict] for verdict in ("pass", *_COUNTS)
    }
    if len(names["pass"]) == len(entries):
        return "Every variant passes."
    if len(names["exceeds"]) == len(entries):
        return "Every variant has a zone." if "added_km2" in entries[0] else "No variant passes."
    passing = f"Of {len(entries)} variants, {_quoted(names['pass']) or 'none'} pass{'es' * (len(names['pass']) < 2)}"
    others = [f"{count} {words[count > 1]}" for verdict, words in _COUNTS.items() if (count := len(names[verdict]))]
    return f"{passing}; {' and '.join(others)}."


def _span(entries: list[dict[str, Any]]) -> str:
    """The least and the greatest value of the figure that matters most."""
    for metric in leading_metrics(entries)[:1]:
        known = sorted(
            (each for each in entries if metric in each["metrics"]), key=lambda each: each["metrics"][metric]
        )
        words, unit = words_and_unit(metric)
        low, high = (f"{figure_text(each, metric)} {unit}".strip() for each in (known[0], known[-1]))
        subject = f"The {words}" if unit else f"The number of {words}" if "_" in metric else f"The number {words}"
        if low == high:
            return f"{subject} is {low} in {'every variant' if len(known) == len(entries) else 'those that have one'}."
        return f'{subject} runs from {low} ("{known[0]["name"]}") to {high} ("{known[-1]["name"]}").'
    return ""
