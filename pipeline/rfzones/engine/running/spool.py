"""Large arrays kept in a temporary file, so that memory is bounded by the part in hand."""

import math
import mmap
import shutil
import tempfile
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from rfzones.errors import RfzonesError

IN_MEMORY_BYTES = 64_000_000
_ALIGNMENT = 64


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
        if isinstance(self._buffer, mmap.mmap) and hasattr(mmap, "MADV_DONTNEED"):
            self._buffer.madvise(mmap.MADV_DONTNEED)
