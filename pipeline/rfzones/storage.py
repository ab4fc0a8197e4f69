"""The cache folder, atomic writes, content hashes, and arrays kept on disk with a checksum."""

import hashlib
import io
import os
import re
import shutil
import threading
import uuid
import zipfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from platformdirs import user_cache_path

PACKAGE_DIR = Path(__file__).parent
SOURCE_SUFFIXES = (".py", ".yaml", ".csv", ".json")
_remembering = threading.RLock()


def cache_dir() -> Path:
    """Where downloads and computed results are kept: `RFZONES_CACHE`, or the user's cache folder."""
    return Path(os.environ.get("RFZONES_CACHE") or user_cache_path("rfzones"))


@contextmanager
def atomic_file(path: Path) -> Iterator[Path]:
    """Yield a temporary path that becomes `path` only if the block ends without an error."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{uuid.uuid4().hex}.partial")
    try:
        yield partial
        copy_permissions(path, partial)
        partial.replace(path)
    except OSError as error:
        error.filename = str(path)  # a full disk names no file, and the temporary name would mean nothing
        raise
    finally:
        partial.unlink(missing_ok=True)


def final_name(name: str) -> str:
    """The name that a temporary file of `atomic_file` was to take; any other name as it is."""
    match = re.fullmatch(r"\.(.+)\.[0-9a-f]{32}\.partial", name)
    return match[1] if match else name


def copy_permissions(earlier: Path, later: Path) -> None:
    """Give a file or folder the owner, group, access lists and mode of the one it replaces, as far as is allowed."""
    if earlier.is_symlink() or not earlier.exists() or earlier.is_dir() != later.is_dir():
        return
    if hasattr(os, "chown"):
        for owner, group in ((-1, earlier.stat().st_gid), (earlier.stat().st_uid, -1)):
            with suppress(OSError):
                os.chown(later, owner, group)
    if hasattr(os, "setxattr"):
        for name in ("system.posix_acl_access", "system.posix_acl_default"):
            with suppress(OSError):
                os.removexattr(later, name)  # one inherited from the folder above
            with suppress(OSError):
                os.setxattr(later, name, os.getxattr(earlier, name))
    with suppress(OSError):
        shutil.copymode(earlier, later)


def file_sha256(path: Path) -> str:
    """The SHA-256 of a file's content."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def content_key(*parts: object) -> str:
    """A hash of arrays (by content) and other values (by `repr`)."""
    digest = hashlib.sha256()
    for part in parts:
        if isinstance(part, np.ndarray):
            digest.update(f"{part.dtype}{part.shape}".encode())
            digest.update(np.ascontiguousarray(part).data)
        else:
            digest.update(repr(part).encode())
        digest.update(b"\0")
    return digest.hexdigest()[:32]


def _source_digests() -> dict[str, str]:
    """The SHA-256 of each file of code or of the catalogue. Line endings, which Git may change, do not count."""
    digests = {}
    for folder, folders, names in os.walk(PACKAGE_DIR):
        folders[:] = [name for name in folders if name not in ("__pycache__", "bundled") and name[0] != "."]
        inner = Path(folder).relative_to(PACKAGE_DIR).parts
        for name in names:
            if name.endswith(SOURCE_SUFFIXES) and name[0] != ".":
                with io.FileIO(f"{folder}/{name}") as file:  # every run does this, and pathlib would double its time
                    content = file.readall().replace(b"\r\n", b"\n")
                digests["/".join((*inner, name))] = hashlib.sha256(content).hexdigest()
    return digests


_source_at_import = _source_digests()  # the code that runs here, even if an upgrade replaces it on disk


@cache
def source_key(*parts: str) -> str:
    """A hash of the package's source in these folders or files, so that nothing cached outlives its code."""
    starts = tuple("" if part == "." else f"{Path(part).as_posix()}/" for part in parts)
    return content_key(*sorted(each for each in _source_at_import.items() if f"{each[0]}/".startswith(starts)))


def source_has_changed() -> bool:
    """Whether the package on disk is no longer the one that this process started with."""
    return _source_digests() != _source_at_import


def load_arrays(path: Path) -> dict[str, Any] | None:
    """The arrays stored at `path`, or None if the file is absent or fails its checksums."""
    try:
        with zipfile.ZipFile(path) as archive:
            arrays = {name: _member(archive, name) for name in archive.namelist()}
        stored = {name.removesuffix(".npy"): array for name, array in arrays.items()}
        return stored if stored.pop("_names").tolist() == [path.name, *stored] else None
    except Exception:  # damage surfaces as nearly any error, and all have one remedy: compute again
        return None


def _member(archive: zipfile.ZipFile, name: str) -> Any:
    with archive.open(name) as file:
        array = np.lib.format.read_array(file)
        file.read()  # the checksum is compared at the end
    return array


def holds_arrays(path: Path) -> bool:
    """Whether a file starts as those of `save_arrays` do, even if it is cut short."""
    with path.open("rb") as file:
        head = file.read(40)
    return not head or head[30:] == b"_names.npy"  # the name of a ZIP archive's first member


def save_arrays(path: Path, arrays: Mapping[str, Any]) -> None:
    """Store arrays atomically. A cache that cannot be written is no reason to stop a run."""
    with suppress(OSError), atomic_file(path) as partial, partial.open("wb") as file:
        np.savez(file, _names=np.array([path.name, *arrays]), **arrays)


def remembered(name: str, key: object, compute: Callable[[], Mapping[str, Any]]) -> Mapping[str, Any]:
    """Arrays that are slow to make and never change, computed once for each `key` and kept on disk."""
    path = cache_dir() / "tables" / f"{name}-{content_key(key)}.npz"
    with _remembering:  # itur, which makes most of them, fills its own tables unsafely for threads
        arrays: Mapping[str, Any] | None = load_arrays(path)
        if arrays is None:
            arrays = compute()
            save_arrays(path, arrays)
    return arrays
