"""Results seen from outside: copies for DVC to track, and several results in one table."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from rfzones.errors import InputError
from rfzones.storage import atomic_file


def write_tracked(folder: Path, into: Path) -> None:
    """Copy a result's metrics and map, named after its folder. DVC wants them outside the folder it tracks."""
    for name, suffix in (("metrics.json", ".json"), ("map.png", ".png")):
        with atomic_file(into / f"{folder.name}{suffix}") as partial:
            partial.write_bytes((folder / name).read_bytes())


def _summary(folder: Path) -> dict[str, Any]:
    try:
        summary = json.loads((folder / "summary.json").read_bytes())
        return {key: summary[key] for key in ("name", "analysis", "verdict", "answer", "metrics")}
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(f"{folder} holds no rfzones result. Name a folder that `rfzones run` wrote.") from None


def write_overview(folders: Sequence[Path], out: Path) -> None:
    """studies.csv, a row for each result, and metrics.json, which holds all their metrics."""
    import pandas as pd

    from rfzones.outputs.folder.tables import write_csv

    summaries = {folder.resolve().name: _summary(folder) for folder in folders}
    if len(summaries) < len(folders):
        raise InputError("Two of the result folders have the same name. Rename one.")
    if (out / "summary.json").exists():
        raise InputError(f"{out} holds a result. Name another folder with --out.")
    metrics = {name: summary.pop("metrics") for name, summary in summaries.items()}
    with atomic_file(out / "studies.csv") as partial:
        write_csv(
            pd.DataFrame([{"study": name, **summary, **metrics[name]} for name, summary in summaries.items()]),
            partial,
        )
    with atomic_file(out / "metrics.json") as partial:
        partial.write_bytes((json.dumps(metrics, indent=2) + "\n").encode())
