"""The results of a study's variants, summed up as one."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import pandas as pd

from rfzones.analyses.base import number, worst_verdict
from rfzones.analyses.sentences import variants as say
from rfzones.inputs.variants.dotted import value_at
from rfzones.inputs.variants.listing import Variant
from rfzones.outputs.result import FORMAT_VERSION, ResultContent
from rfzones.outputs.text import file_names, given_text, is_number, strict
from rfzones.outputs.variants.figures import is_truncated, variant_row
from rfzones.outputs.variants.ground import added_km2

_STACKED = ("receivers", "zones", "regions", "assignments", "separations", "routes")  # lists in a summary
_IN_FOLDER_NAMES = str.maketrans({"=": "_", ".": "p", ",": None})


def compared(variants: Sequence[Variant], results: Sequence[ResultContent]) -> ResultContent:
    names = [str(each.name) for each in variants]
    summaries = [each.summary for each in results]
    folders = file_names(name.translate(_IN_FOLDER_NAMES) for name in names)
    keys = list(dict.fromkeys(key for each in variants for key in each.changes))
    entries = [
        _entry(variant, keys, f"variants/{folder}", result, results[0])
        for variant, folder, result in zip(variants, folders, results, strict=True)
    ]
    first = summaries[0]
    summary = {
        "version": FORMAT_VERSION,
        "name": first["name"],
        "analysis": first["analysis"],
        "verdict": worst_verdict(each["verdict"] for each in entries),
        "answer": say.answer(entries),
        "variants": entries,
        "receivers": [],
        "zones": [],
        **{key: _pooled(names, [each[key] for each in summaries]) for key in ("warnings", "assumptions")},
        **{key: _united(summaries, key) for key in ("figures", "criteria", "credits", "inputs")},
        "models": dict(sum((Counter(each["models"]) for each in summaries), Counter())),
        "metrics": {
            f"{folder}.{name}": value
            for folder, entry in zip(folders, entries, strict=True)
            for name, value in entry["metrics"].items()
        },
        "study": first["study"],
        "versions": first["versions"],
    }
    tables = {"variants": pd.DataFrame(map(_row, entries))}
    tables |= {key: table for key in _STACKED if len(table := _stacked(names, summaries, key))}
    return ResultContent(summary, tables)


def _entry(variant: Variant, keys: list[str], folder: str, result: ResultContent, first: ResultContent) -> Any:
    """`values` has every varied key, with the study's own value where this variant leaves it alone."""
    summary = result.summary
    values = {key: variant.changes[key] if key in variant.changes else value_at(summary["study"], key) for key in keys}
    entry = {
        "name": variant.name,
        "set": strict(variant.changes),
        "verdict": summary["verdict"],
        "metrics": summary["metrics"],
        "folder": folder,
        "truncated": is_truncated(summary),
        "values": strict(values),
        "answer": summary["answer"],
    }
    if result.zones or first.zones:
        entry |= {"added_km2": number(added_km2(first, result)), "freed_km2": number(added_km2(result, first))}
    return entry


def _row(entry: dict[str, Any]) -> dict[str, Any]:
    values = {key: each if is_number(each) else given_text(each) for key, each in entry["values"].items()}
    return {"variant": entry["name"], **values, **variant_row(entry)}


def _pooled(names: list[str], sentences: list[list[str]]) -> list[str]:
    """Each sentence once. One that does not hold for every variant says for which it does."""
    owners: dict[str, list[str]] = {}
    for name, own in zip(names, sentences, strict=True):
        for sentence in own:
            owners.setdefault(sentence, []).append(name)
    return [each if len(some) == len(names) else say.only_for(some, each) for each, some in owners.items()]


def _united(summaries: list[dict[str, Any]], key: str) -> list[Any]:
    return list({repr(each): each for summary in summaries for each in summary[key]}.values())


def _stacked(names: list[str], summaries: list[dict[str, Any]], key: str) -> pd.DataFrame:
    """The plain fields of a list in each summary. A truncated zone makes a region's area a lower bound too."""
    return pd.DataFrame(
        {"variant": name}
        | {field: value for field, value in entry.items() if not isinstance(value, dict | list)}
        | ({"truncated": is_truncated(summary)} if key == "regions" else {})
        for name, summary in zip(names, summaries, strict=True)
        for entry in summary.get(key) or ()
    )
