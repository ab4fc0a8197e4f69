"""The one way kernels are compiled: by Numba, without the GIL, and cached on disk.

Numba notices a change only in a kernel's own file, not in the kernels it calls. So the cache is keyed by
all the source in the kernel's folder, and a kernel calls only kernels of its own folder.
"""

import hashlib
import os
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.core.caching import IndexDataCacheFile
from numba.core.runtime import rtsys

from rfzones.progress import reporter
from rfzones.storage import PACKAGE_DIR, cache_dir, source_key

Function = TypeVar("Function", bound=Callable[..., Any])


class _FirstCompilation(event.Listener):
    """Explains the wait, once, when a kernel is not in the cache."""

    told = False

    def on_start(self, event: object) -> None:
        if not self.told:
            self.told = True
            reporter().say("Compiling the numerical kernels; later runs reuse them.")

    def on_end(self, event: object) -> None:
        pass


event.register("numba:compile", _FirstCompilation())


@cache
def _kernel_dir(folder: Path) -> str:
    name = "kernels-" + source_key(str(folder.relative_to(PACKAGE_DIR)), "jit.py")[:12]
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return str(Path(chosen) / name)
    return str((folder / "__pycache__" if os.access(folder, os.W_OK) else cache_dir() / "kernels") / name)


class _SealedFiles(IndexDataCacheFile):
    """Numba's cache files, with a checksum. Machine code that is damaged, or is another signature's, would crash the
    process; here it counts as absent, so Numba compiles the kernel again and replaces it."""

    def save(self, key: object, data: object) -> None:
        content = self._dump((key, data))
        with suppress(OSError):  # a cache that cannot be written is no reason to stop a run
            super().save(key, (hashlib.sha256(content).digest(), content))

    def load(self, key: object) -> object:
        with suppress(Exception):  # damage surfaces as nearly any error
            digest, content = super().load(key)
            if hashlib.sha256(content).digest() == digest:
                stored_key, data = pickle.loads(content)
                return data if stored_key == key else None
        return None

    def _load_index(self) -> dict[object, str]:
        with suppress(Exception):
            index = super()._load_index()
            if set(index.values()) == {self._data_name(number + 1) for number in range(len(index))}:
                return dict(index)
        return {}


def _load_quickly(cache: Any, signature: Any, context: Any) -> Any:
    """Numba's own loader first imports all that it could ever compile, SciPy included: 0.5 s that finished machine
    code does not need."""
    rtsys.initialize(context)
    return cache._load_overload(signature, context)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls."""
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
    config: Any = numba.config
    shared_dir = config.CACHE_DIR
    config.CACHE_DIR = _kernel_dir(Path(str(sys.modules[function.__module__].__file__)).parent)
    try:
        compiled: Any = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # nowhere to write a cache
        compiled = numba.njit(**options)(function)
    finally:
        config.CACHE_DIR = shared_dir
    if hasattr(getattr(compiled, "_cache", None), "_load_overload"):
        compiled._cache._cache_file.__class__ = _SealedFiles
        compiled._cache.load_overload = partial(_load_quickly, compiled._cache)
    return cast(Function, compiled)


def subkernel(function: Function) -> Function:
    """Compile a function that only kernels call. It allocates nothing, so it skips reference counting."""
    options: dict[str, Any] = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    options |= {"error_model": "numpy", "fastmath": {"contract"}, "forceinline": True}
    return cast(Function, numba.njit(**options)(function))


def labels(count: int) -> tuple[int, ...]:
    """0, 1, 2 and so on, for kernels to pass to each other. Numba compiles a kernel anew for each Python int."""
    return cast(tuple[int, ...], tuple(np.arange(count)))
