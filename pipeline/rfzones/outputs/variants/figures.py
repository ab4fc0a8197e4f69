"""The figures by which results are compared, and which of them are only lower bounds."""

from collections.abc import Mapping, Sequence
from typing import Any

from rfzones.outputs.text import buffer_text, shown

LOWER_BOUNDS = ("buffer_km", "area_km2", "distance_km")  # of a truncated result
CHANGES = ("added_km2", "freed_km2")
_FIRST = ("buffer_km", "area_km2", "distance_km", "granted", "exceedance_percent", "keep_out_km", "least_margin_db")

Entry = Mapping[str, Any]  # of `variants` in a summary


def is_truncated(summary: Mapping[str, Any]) -> bool:
    """Whether a zone or a separation goes on beyond what was computed."""
    return any(each.get("truncated") for key in ("zones", "separations") for each in summary.get(key) or ())


def variant_row(entry: Entry) -> dict[str, Any]:
    """What a table holds of a variant, after its name."""
    changes = {name: entry[name] for name in CHANGES if name in entry}
    return {
        "verdict": entry["verdict"],
        **entry["metrics"],
        **changes,
        **{key: entry[key] for key in ("truncated", "answer")},
    }


def metric_names(entries: Sequence[Entry]) -> list[str]:
    names = dict.fromkeys(name for each in entries for name in each["metrics"] if name != "truncated")
    return sorted(names, key=lambda name: _FIRST.index(name) if name in _FIRST else len(_FIRST))


def leading_metrics(entries: Sequence[Entry]) -> list[str]:
    """Those that differ between the variants, or else the first."""
    names = metric_names(entries)
    return [name for name in names if len({each["metrics"].get(name) for each in entries}) > 1] or names[:1]


def is_at_least(entry: Entry, metric: str) -> bool:
    return bool(entry["truncated"]) and metric in LOWER_BOUNDS


def figure_text(entry: Entry, metric: str) -> str:
    """Without its unit. A distance is rounded up."""
    if (value := entry["metrics"].get(metric)) is None:
        return shown(None)
    text = buffer_text(value, False).removesuffix(" km") if metric.endswith("_km") else shown(value, metric)
    return f"at least {text}" if is_at_least(entry, metric) else text


def change_text(first: Entry, entry: Entry, name: str) -> str:
    """Only known ground is counted, so more may have changed where a zone is cut short."""
    if not entry[name]:
        return "0 as mapped" if (first if name == "freed_km2" else entry)["truncated"] else "0"
    return f"at least {shown(entry[name])}" if first["truncated"] or entry["truncated"] else shown(entry[name])
