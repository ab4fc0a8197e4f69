"""Tunes the GNU C library's allocator for one run of the command. Other systems keep their own ways.

By default it hands large arrays back to the system and faults them in again, and what one thread frees is of no use to
another. That costs a short run 30 MB and a quarter of its page faults.
"""

import ctypes
import os
from contextlib import suppress

M_TRIM_THRESHOLD, M_MMAP_THRESHOLD, M_ARENA_MAX = -1, -3, -8  # from malloc.h
LARGEST_REUSED_BYTES = 32 << 20  # the most that the library allows
KEPT_BYTES = 64 << 20


def reuse_freed_memory() -> None:
    with suppress(AttributeError, OSError, ValueError):
        if os.confstr("CS_GNU_LIBC_VERSION"):
            library = ctypes.CDLL(None)
            library.mallopt(M_ARENA_MAX, 1)
            library.mallopt(M_MMAP_THRESHOLD, LARGEST_REUSED_BYTES)
            library.mallopt(M_TRIM_THRESHOLD, KEPT_BYTES)
