"""Path losses kept on disk by content, so that a rerun or an interrupted run computes only what is new."""

import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

from rfzones.engine.running.cache_files import most_bytes, own_files
from rfzones.errors import InputError
from rfzones.storage import cache_dir, content_key, load_arrays, save_arrays, source_key

DEFAULT_LIMIT_MB = 2000.0
TRIMS_PER_LIMIT = 20
_written_bytes = 0


def limit_bytes() -> int:
    """The size limit: `RFZONES_CACHE_LIMIT_MB`, or 2 GB."""
    text = os.environ.get("RFZONES_CACHE_LIMIT_MB") or DEFAULT_LIMIT_MB
    try:
        return int(max(float(text), 0) * 1e6)
    except (ValueError, OverflowError):
        raise InputError(f'RFZONES_CACHE_LIMIT_MB is "{text}". Set it to a number of megabytes.') from None


@dataclass(frozen=True)
class PathCache:
    """The least recently used entries go when the limit is passed. A damaged entry is computed again."""

    limit_bytes: int

    def fetch(self, key: tuple[object, ...], compute: Callable[[], Mapping[str, Any]]) -> Mapping[str, Any]:
        """The arrays for `key`, which must hold everything they depend on but the code."""
        global _written_bytes
        path = cache_dir() / "paths" / f"{content_key(source_key('propagation', 'engine/paths'), *key)}.npz"
        arrays: Mapping[str, Any] | None = load_arrays(path)
        if arrays is not None:
            with suppress(OSError):
                os.utime(path)
            return arrays
        arrays = compute()
        save_arrays(path, arrays)
        _written_bytes += sum(array.nbytes for array in arrays.values())
        if _written_bytes > self.limit_bytes / TRIMS_PER_LIMIT:
            _written_bytes = 0
            self.trim()
        return arrays

    def trim(self) -> None:
        """Bring the cache within its limit."""
        if most_bytes("paths") <= self.limit_bytes:
            return
        entries = sorted(own_files("paths"), key=lambda entry: -entry[1].st_mtime)
        for total, (path, _) in zip(accumulate(status.st_size for _, status in entries), entries, strict=True):
            if total > self.limit_bytes:
                with suppress(OSError):
                    path.unlink()
