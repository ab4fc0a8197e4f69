"""Results seen from outside: copies for DVC to track, and several results in one table."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from rfzones.errors import InputError
from rfzones.outputs.folder.destination import result_files
from rfzones.outputs.folder.ownership import (
    METRIC_NAMES,
    OVERVIEW_COLUMNS,
    are_metrics,
    is_own_picture,
    json_as_written,
    overview_metric_names,
    require_replaceable,
)
from rfzones.outputs.variants.figures import is_truncated
from rfzones.storage import atomic_file


def _tracked(folder: Path, into: Path) -> tuple[Path, Path]:
    name = folder.name if folder.name not in ("", "..") else folder.resolve().name
    return into / f"{name}.json", into / f"{name}.png"


def _require_folder(folder: Path, option: str) -> None:
    if files := [each for each in (folder, *folder.parents) if each.exists() and not each.is_dir()]:
        raise InputError(f"{files[0]} is a file, not a folder. Name a folder with {option}.")


def check_tracked(folder: Path, into: Path, metric_names: set[str] | None = None) -> set[str]:
    """Refuse to copy a result's files over others than earlier copies. Gives the names of the metrics it holds now."""
    _require_folder(into, "--track")
    metrics, picture = _tracked(folder, into)
    free = {metrics.name, picture.name}.isdisjoint(result_files(into) or ())
    require_replaceable(metrics, free and are_metrics(json_as_written(metrics), metric_names), "--track")
    require_replaceable(picture, free and is_own_picture(picture), "--track")
    return set(json_as_written(folder / "metrics.json") or ())


def write_tracked(folder: Path, into: Path, earlier_metric_names: set[str]) -> None:
    """Copy a result's metrics and map, named after its folder. DVC wants them outside the folder it tracks."""
    check_tracked(folder, into, earlier_metric_names.union(json_as_written(folder / "metrics.json") or ()))
    for name, copy in zip(("metrics.json", "map.png"), _tracked(folder, into), strict=True):
        with atomic_file(copy) as partial:
            partial.write_bytes((folder / name).read_bytes())


def _check_overview(out: Path, metric_names: set[str]) -> None:
    _require_folder(out, "--out")
    if (out / "summary.json").exists():
        raise InputError(f"{out} holds a result. Name another folder with --out.")
    columns, held = overview_metric_names(out / "studies.csv"), json_as_written(out / "metrics.json")
    is_own = bool(held) and all(are_metrics(each, metric_names | (columns or set())) for each in (held or {}).values())
    require_replaceable(out / "metrics.json", is_own, "--out")
    known = metric_names.union(METRIC_NAMES, *(held or {}).values())
    require_replaceable(out / "studies.csv", columns is not None and columns <= known, "--out")


def _rows(folder: Path) -> dict[str, dict[str, Any]]:
    """By name, a row for the result, or one for each of its variants."""
    name = folder.resolve().name
    try:
        summary = json.loads((folder / "summary.json").read_bytes())
        own = summary | {"truncated": is_truncated(summary)}
        results = {f"{name}/{each['name']}": own | each | {"name": own["name"]} for each in own.get("variants", ())}
        return {
            study: {key: each[key] for key in (*OVERVIEW_COLUMNS[1:], "metrics", "truncated")}
            for study, each in (results or {name: own}).items()
        }
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        raise InputError(f"{folder} holds no rfzones result. Name a folder that `rfzones run` wrote.") from None


def write_overview(folders: Sequence[Path], out: Path) -> None:
    """studies.csv, a row for each result or variant, and metrics.json, which holds all their metrics."""
    import pandas as pd

    from rfzones.outputs.folder.tables import write_csv

    rows = {name: row for folder in folders for name, row in _rows(folder).items()}
    if len({folder.resolve().name for folder in folders}) < len(folders):
        raise InputError("Two of the result folders have the same name. Rename one.")
    metrics = {name: row.pop("metrics") | ({"truncated": 1} if row["truncated"] else {}) for name, row in rows.items()}
    _check_overview(out, {name for each in metrics.values() for name in each})
    table = [{"study": name, **row, **metrics[name], "truncated": row["truncated"]} for name, row in rows.items()]
    with atomic_file(out / "studies.csv") as partial:
        write_csv(pd.DataFrame(table), partial)
    with atomic_file(out / "metrics.json") as partial:
        partial.write_bytes((json.dumps(metrics, indent=2) + "\n").encode())
