"""Hashes of what a terrain is made from, which are the same in any process that has the same content."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from rfzones.errors import InputError
from rfzones.geo.terrain import p1511
from rfzones.geo.terrain.landmask import land_mask
from rfzones.geo.terrain.raster import stamp_of
from rfzones.storage import content_key, file_sha256, remembered


def files_key(files: Sequence[Path]) -> str:
    """A hash of the files' names and content. It is kept on disk, so files that have not changed are not read again."""
    if not files:
        return ""

    def hashed() -> dict[str, Any]:
        try:
            return {"key": np.array(content_key([(file.name, file_sha256(file)) for file in files]))}
        except OSError as error:
            raise InputError(f"{error.filename} cannot be read: {error.strerror}. Restore it.") from None

    return str(remembered("terrain-hash", (list(map(str, files)), stamp_of(*files)), hashed)["key"])


@cache
def built_in_key() -> str:
    """A hash of the built-in heights and the land mask, which come from other packages."""
    mask = land_mask()
    return content_key(p1511.table_m(), mask.run_starts, mask.run_codes, mask.level_m)
