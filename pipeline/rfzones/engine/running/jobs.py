"""Work on its way to a Dask worker, and what the worker proves before it does any.

Work travels as bytes that only `do_task` opens, after the check of the code. So a worker that joins late is held to
the same proof as the others, and a terrain cannot be reached without being compared with the client's.
"""

import io
import pickle
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import cloudpickle

from rfzones.errors import RfzonesError
from rfzones.geo.terrain.spec import TerrainSpec
from rfzones.geo.terrain.terrain import Terrain, open_terrain
from rfzones.storage import source_has_changed

_opened: dict[str, Callable[[Any], Any]] = {}  # the job in hand on this worker
_opening = threading.Lock()


@dataclass(frozen=True)
class Unfit:
    """A worker's answer when it cannot do a task as the client would."""

    reason: str


class _OtherTerrain(Exception):
    pass


def _proved_terrain(spec: TerrainSpec, fingerprint: object) -> Terrain:
    try:
        terrain = open_terrain(spec)
        if terrain.fingerprint() == fingerprint:
            return terrain
    except (RfzonesError, OSError) as error:
        raise _OtherTerrain(f"cannot read the terrain: {str(error).splitlines()[0]}") from None
    raise _OtherTerrain("does not see the same terrain as this run.")


class _Packer(cloudpickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, Terrain):
            return _proved_terrain, (*value.__reduce__()[1], value.fingerprint())
        return super().reducer_override(value)


def packed(value: object) -> bytes:
    """Bytes for `do_task`, in which each terrain carries its fingerprint."""
    _Packer(content := io.BytesIO()).dump(value)
    return content.getvalue()


def do_task(job: str, work: bytes, task: bytes) -> Any:
    """On a worker: the task's outcome, or `Unfit`."""
    try:
        with _opening:
            if job not in _opened:
                if source_has_changed():  # modules are imported late, so it could run a mixture
                    return Unfit("had its rfzones changed after it started. Restart it.")
                _opened.clear()
                _opened[job] = pickle.loads(work)
            function = _opened[job]
        argument = pickle.loads(task)
    except _OtherTerrain as error:
        return Unfit(
            f"{error}\nGive every worker the same terrain files at the same paths, and for downloaded terrain set "
            "its RFZONES_CACHE to the folder that this run uses."
        )
    return function(argument)
