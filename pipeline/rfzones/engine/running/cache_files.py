"""Which files in the cache folder are rfzones' own. The folder may be shared, so no other is counted or removed."""

import math
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from rfzones.storage import cache_dir, final_name, holds_arrays

_KEY = "[0-9a-f]{32}"
_NAMES = {
    "paths": re.compile(rf"{_KEY}\.npz"),
    "tables": re.compile(rf"[\w-]+-{_KEY}\.npz|jacksboro\.tif"),
    "terrain": re.compile(
        r"copernicus-glo-\d0/Copernicus_DSM_COG_\d0_[NS]\d\d_00_[EW]\d{3}_00_DEM\.(tif|absent-[0-9a-f]{8})"
    ),
}


def _is_own(part: str, path: Path) -> bool:
    name = path.with_name(final_name(path.name)).relative_to(cache_dir().resolve() / part).as_posix()
    if not _NAMES[part].fullmatch(name) or path.is_symlink() or not path.is_file():
        return False
    return path.suffix != ".npz" or holds_arrays(path)


def is_cached(path: Path) -> bool:
    """Whether rfzones put this file in the cache."""
    with suppress(OSError):
        for part in _NAMES:
            folder = cache_dir().resolve() / part
            if path.resolve().is_relative_to(folder.resolve()) and path.is_file():
                return _is_own(part, folder / path.resolve().relative_to(folder.resolve()))
    return False


def own_files(part: str) -> Iterator[tuple[Path, os.stat_result]]:
    """The files of `paths`, `tables` or `terrain`, with their size and times. Other runs may be removing them."""
    for path in (cache_dir().resolve() / part).glob("copernicus-*/*" if part == "terrain" else "*"):
        with suppress(OSError):
            if _is_own(part, path):
                yield path, path.stat()


def size_bytes(part: str) -> int:
    return sum(status.st_size for _, status in own_files(part))


def most_bytes(part: str) -> float:
    """The size of all that lies in a flat part, our own or not. To tell which is our own, each file must be opened."""
    try:
        with os.scandir(cache_dir() / part) as entries:
            return sum(each.stat().st_size for each in entries)
    except OSError:
        return math.inf


def clear(part: str) -> None:
    """Remove a part's files, and the folders that this leaves empty."""
    paths = [path for path, _ in own_files(part)]
    for path in paths:
        path.unlink(missing_ok=True)
    for folder in (*{path.parent for path in paths}, cache_dir() / part) if paths else ():
        with suppress(OSError):
            folder.rmdir()
