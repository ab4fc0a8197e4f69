"""Whether a file outside a result folder is one that rfzones wrote, and so may write again.

They are known by their form, not by a list kept beside them: Git and DVC move and restore them one by one.
"""

import csv
import json
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from rfzones.errors import InputError

OVERVIEW_COLUMNS = ["study", "name", "analysis", "verdict", "answer"]
METRIC_NAMES = frozenset((
    "area_km2", "buffer_km", "distance_km", "gap", "granted", "least_margin_db", "least_receiver_margin_db",
    "least_route_margin_db", "least_route_margin_without_satellites_db", "noise_rise_db", "receivers_exceeding",
    "receivers_unknown", "refused", "routes_exceeding", "routes_exceeding_without_satellites", "routes_unknown",
    "keep_out_km", "max_density_per_km2", "max_eirp_dbw", "truncated",
    "worst_pdc", "worst_degradation_db", "exceedance_percent", "events", "events_together",
))  # fmt: skip
LARGEST_METRICS_BYTES = 50_000_000
PICTURE_AUTHOR = "rfzones"
UNSIGNED_PICTURE_DPIS = (150, 160)  # of the charts and maps of releases that named no author


def require_replaceable(path: Path, is_own: bool, option: str) -> None:
    """Refuse to write over anything but an empty file or one of ours."""
    if path.exists() and not (path.is_file() and (is_own or path.stat().st_size == 0)):
        raise InputError(
            f"{path} is not as rfzones wrote it, and would be overwritten.\n"
            f"Move it elsewhere, or name another place with {option}."
        )


def json_as_written(path: Path) -> dict[str, Any] | None:
    """The content of a JSON file that is laid out exactly as ours are."""
    with suppress(OSError, ValueError, RecursionError):
        if path.is_file() and path.stat().st_size <= LARGEST_METRICS_BYTES:
            content = json.loads(text := path.read_text(encoding="utf-8"))
            if isinstance(content, dict) and text == json.dumps(content, indent=2) + "\n":
                return content
    return None


def are_metrics(content: object, names: Iterable[str] | None) -> bool:
    """Whether these are a result's metrics: numbers under the usual names or `names`, or under any if it is None."""
    return (
        isinstance(content, dict)
        and all(value is None or isinstance(value, int | float) for value in content.values())
        and (names is None or set(content) <= METRIC_NAMES.union(names))
    )


def overview_metric_names(path: Path) -> set[str] | None:
    """The columns of metrics in a table that `gather` wrote, or None if it is another file."""
    with suppress(OSError, ValueError, csv.Error), path.open(encoding="utf-8", newline="") as file:
        header = next(csv.reader(file), [])
        if header[: len(OVERVIEW_COLUMNS)] == OVERVIEW_COLUMNS:
            return set(header[len(OVERVIEW_COLUMNS) :])
    return None


def is_own_picture(path: Path) -> bool:
    """Whether a PNG file names rfzones as its author, or has the very encoding of one that did not."""
    from PIL import Image

    if not path.is_file():
        return False
    with suppress(OSError, ValueError, Image.DecompressionBombError), path.open("rb") as file:
        head = file.read(64)
        with Image.open(file, formats=["PNG"]) as picture:
            if picture.info.get("Software") == PICTURE_AUTHOR:
                return True
            is_bare = set(picture.info) == {"dpi"} and head.endswith(b"IDAT\x78\x5e")  # zlib's mark of levels 2 to 5
            return is_bare and picture.mode == "RGB" and round(picture.info["dpi"][0]) in UNSIGNED_PICTURE_DPIS
    return False
