"""Large arrays kept in a temporary file, so that memory is bounded by the part in hand."""

import math
import mmap
import shutil
import tempfile
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from rfzones.errors import RfzonesError

IN_MEMORY_BYTES = 64_000_000
STRIP_CELLS = 1 << 18
SPOOL_BYTES = 256_000_000  # of each file of a shelf
_ALIGNMENT = 64
_files: list[weakref.ref[mmap.mmap]] = []


def _advise(buffer: object, advice: str) -> None:
    if isinstance(buffer, mmap.mmap) and hasattr(mmap, advice):
        buffer.madvise(getattr(mmap, advice))


def strips(shape: tuple[int, ...], multiple: int = 1) -> Iterator[slice]:
    """Runs of rows of about `STRIP_CELLS` cells, each a multiple of `multiple` rows but for the last.

    After each, the spools let go of their pages, so that going through a map never holds all of it.
    """
    rows = multiple * max(1, STRIP_CELLS // (shape[1] * multiple))
    for start in range(0, shape[0], rows):
        yield slice(start, min(start + rows, shape[0]))
        for file in _files[:]:
            _advise(file(), "MADV_DONTNEED")


class Spool:
    """Hands out zeroed arrays of up to `size_bytes` in all. The file goes when the last of them does."""

    def __init__(self, size_bytes: int, arrays: int) -> None:
        size_bytes += _ALIGNMENT * (arrays + 1)
        self._used = 0
        self._buffer: Any
        if size_bytes <= IN_MEMORY_BYTES:
            self._buffer = np.zeros(size_bytes, np.uint8)
            return
        folder = tempfile.gettempdir()
        if shutil.disk_usage(folder).free < size_bytes:  # a mapped file on a full disk kills the process
            raise RfzonesError(
                f"This study needs {size_bytes / 1e9:.1f} GB of temporary space, which {folder} does not have. "
                "Free some, or set TMPDIR to another folder."
            )
        with tempfile.TemporaryFile() as file:
            file.truncate(size_bytes)
            self._buffer = mmap.mmap(file.fileno(), size_bytes)
        _files.append(weakref.ref(self._buffer, _files.remove))

    def array(self, shape: tuple[int, ...], dtype: DTypeLike) -> NDArray[Any]:
        array = np.frombuffer(self._buffer, dtype, math.prod(shape), self._used).reshape(shape)
        self._used += -(-array.nbytes // _ALIGNMENT) * _ALIGNMENT
        return array

    def copy(self, array: NDArray[Any]) -> NDArray[Any]:
        held = self.array(array.shape, array.dtype)
        held[...] = array
        return held

    def release(self) -> None:
        """Let go of the pages in memory. Their content stays in the file."""
        _advise(self._buffer, "MADV_DONTNEED")

    @contextmanager
    def scattered(self) -> Iterator[None]:
        """For writing here and there, when the system should not bring in the pages round each place."""
        _advise(self._buffer, "MADV_RANDOM")
        yield
        _advise(self._buffer, "MADV_NORMAL")


class Shelf:
    """Keeps copies of arrays: the first ones in memory, and the rest in temporary files."""

    def __init__(self) -> None:
        self._spools: list[Spool] = []
        self._free_bytes = 0

    def keep(self, array: NDArray[Any]) -> NDArray[Any]:
        if (size_bytes := array.nbytes + _ALIGNMENT) > self._free_bytes:
            self._free_bytes = max(SPOOL_BYTES if self._spools else IN_MEMORY_BYTES // 2, size_bytes)
            self.release()
            self._spools.append(Spool(self._free_bytes, 1))
        self._free_bytes -= size_bytes
        kept = self._spools[-1].copy(array)
        self._spools[-1].release()
        return kept

    def release(self) -> None:
        """Let go of the pages that were read."""
        for spool in self._spools:
            spool.release()
