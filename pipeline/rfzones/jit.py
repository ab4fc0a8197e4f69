"""The one way kernels are compiled: by Numba, without the GIL, and cached on disk.

Numba notices a change only in a kernel's own file, not in the kernels it calls. So the cache is keyed by
all the source in the kernel's folder, and a kernel calls only kernels of its own folder.
"""

import os
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event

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
    name = "kernels-" + source_key(str(folder.relative_to(PACKAGE_DIR)))[:12]
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return str(Path(chosen) / name)
    return str((folder / "__pycache__" if os.access(folder, os.W_OK) else cache_dir() / "kernels") / name)


def _compile(function: Function, **options: Any) -> Function:
    options |= {"nogil": True, "error_model": "numpy"}
    shared_dir = numba.config.CACHE_DIR  # type: ignore[attr-defined]
    folder = Path(str(sys.modules[function.__module__].__file__)).parent
    numba.config.CACHE_DIR = _kernel_dir(folder)  # type: ignore[attr-defined]
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # nowhere to write a cache
        return cast(Function, numba.njit(**options)(function))
    finally:
        numba.config.CACHE_DIR = shared_dir  # type: ignore[attr-defined]


def kernel(function: Function) -> Function:
    """Compile a function that Python calls."""
    return _compile(function)


def subkernel(function: Function) -> Function:
    """Compile a function that only kernels call. It allocates nothing, so it skips reference counting."""
    return cast(
        Function,
        numba.njit(
            error_model="numpy",
            fastmath={"contract"},
            forceinline=True,
            _nrt=False,
            no_cpython_wrapper=True,
            no_cfunc_wrapper=True,
        )(function),
    )


def labels(count: int) -> tuple[int, ...]:
    """0, 1, 2 and so on, for kernels to pass to each other. Numba compiles a kernel anew for each Python int."""
    return cast(tuple[int, ...], tuple(np.arange(count)))
