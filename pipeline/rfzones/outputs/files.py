"""Which files a result has, and the order that keeps two cores busy writing them."""

import json
import math
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path, PurePath
from typing import Any

import numpy as np

from rfzones.outputs.rasters import write_raster
from rfzones.outputs.result import FORMAT_VERSION, Result
from rfzones.outputs.tables import write_tables
from rfzones.outputs.text import file_names, printable


def write_files(result: Result, folder: Path) -> None:
    """Fill an empty folder. summary.json comes last, so a folder without it is plainly unfinished."""
    from rfzones.outputs.vectors import write_vectors

    paths = _raster_paths(result)
    for zone in result.zones:
        for name, values in zone.rasters.items():
            write_raster(zone.grid, name, values, folder / paths[zone.id][name])
    if result.zones or result.markers:
        write_vectors(result, folder)
    write_tables(result.tables, folder)
    for entry in result.summary.get("zones", ()):
        entry["rasters"] = paths.get(entry["id"], {})
    _write_json(result.summary.get("metrics", {}), folder / "metrics.json")
    files = [path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()]
    listing = {"generator": "rfzones", "files": sorted([*files, "summary.json"])}
    _write_json({"version": FORMAT_VERSION} | result.summary | listing, folder / "summary.json")


def _raster_paths(result: Result) -> dict[str, dict[str, str]]:
    folders = file_names(zone.id for zone in result.zones)
    return {
        zone.id: {name: f"rasters/{folder}/{name}.tif" for name in zone.rasters}
        for zone, folder in zip(result.zones, folders, strict=True)
    }


def strict(value: Any) -> Any:
    """The value in JSON's own types, with null for a number that is not finite."""
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, dict):
        return {printable(key): strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [strict(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, PurePath):
        return value.as_posix()
    return value if value is None or isinstance(value, int | str) else str(value)


def _write_json(content: dict[str, Any], path: Path) -> None:
    path.write_bytes((json.dumps(strict(content), indent=2, allow_nan=False) + "\n").encode())
