"""The result folder: built beside its place and swapped in whole, never over anyone's own files."""

import json
import os
import re
import shutil
import uuid
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from rfzones.errors import InputError, RfzonesError
from rfzones.outputs.result import ResultContent
from rfzones.progress import reporter
from rfzones.storage import content_key, copy_permissions

# What GIS programs and file managers leave beside files that were merely looked at.
SIDECAR = re.compile(r"(\.aux\.xml|-shm|-wal)$")
LITTER = {".DS_Store", "Thumbs.db", "desktop.ini"}
LISTED_FILES = 5
FULL_BELOW_BYTES = 200_000


def check_destination(folder: Path) -> None:
    """Raise InputError unless a result can be written here without harm to anything but an earlier result."""
    try:
        target = folder.resolve()
        check_replaceable(folder)
        probe = _beside(next(path for path in (target, *target.parents) if path.parent.exists()), "partial")
        probe.mkdir()
        probe.rmdir()
    except (OSError, RuntimeError) as error:  # a loop of links is a RuntimeError
        raise InputError(
            f"{folder}: the result folder cannot be written ({_reason(error)}). It is built beside its place, so the "
            "folder above must be writable too.\nChoose another with --out."
        ) from error


def write_result(
    result: ResultContent, folder: Path, fill: Callable[[ResultContent, Path], None] | None = None
) -> None:
    """Write every file of the result. Whatever goes wrong, an earlier result in the folder stays whole.

    `fill` writes the files, if they are not those of one run.
    """
    from rfzones.outputs.folder.files import write_files

    check_destination(folder)
    target = folder.resolve()
    staging = _beside(target, "partial")
    intact = "Any earlier result there is unchanged."
    try:
        _clear_leftovers(target)
        staging.mkdir(parents=True)
        copy_permissions(target, staging)  # first, so that the files are as private, and inherit as they would there
        with reporter().task("Writing the result", None):
            (fill or write_files)(result, staging)
        for path in sorted(staging.rglob("*"), reverse=True):
            copy_permissions(target / path.relative_to(staging), path)
        check_replaceable(folder)  # a file may have been added meanwhile
        _swap(staging, target)
    except OSError as error:
        is_full = staging.exists() and shutil.disk_usage(staging).free < FULL_BELOW_BYTES  # GDAL does not say so
        reason = "the disk is full" if is_full else _reason(error)
        raise RfzonesError(
            f"{folder}: the result could not be written ({reason}). {intact}\n"
            "Free some space, close programs that hold its files, or choose another folder with --out."
        ) from error
    except KeyboardInterrupt:
        raise RfzonesError(f"{folder}: interrupted before the result was written. {intact}") from None
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def _reason(error: Exception) -> str:
    return getattr(error, "strerror", None) or str(error)


def check_replaceable(folder: Path) -> None:
    """Raise InputError unless the folder is absent, empty or an earlier result."""
    target = folder.resolve()
    if not target.exists():
        return
    if not target.is_dir():
        raise InputError(f"{folder} is a file, not a folder.\nName a new or empty folder with --out.")
    ours = result_files(target)
    if foreign := _foreign_files(target, ours or set()):
        names = ", ".join(foreign[:LISTED_FILES]) + (" and more" if len(foreign) > LISTED_FILES else "")
        what = "is not an rfzones result: it holds" if ours is None else "holds files that rfzones did not write:"
        raise InputError(
            f"{folder} {what} {names}.\n"
            "A run replaces the whole folder. Move them elsewhere, or name a new or empty folder with --out."
        )
    if Path.cwd().is_relative_to(target) or os.path.ismount(target):
        raise InputError(
            f"{folder} is the working folder or a mount point, so it cannot be replaced whole.\n"
            f"Name a folder inside it with --out, such as {folder / 'result'}."
        )
    if not os.access(target, os.W_OK):
        raise InputError(f"{folder} is read-only.\nMake it writable, or choose another folder with --out.")


def result_files(folder: Path) -> set[str] | None:
    """The files that an earlier run listed as its own, or None if the folder is not a result."""
    try:
        summary = json.loads((folder / "summary.json").read_bytes())
        return set(summary["files"]) if summary["generator"] == "rfzones" else None
    except (OSError, ValueError, KeyError, TypeError):
        return None


def _foreign_files(folder: Path, ours: set[str]) -> list[str]:
    """What else is in the folder. Only folders of ours are entered, so a home folder is refused at once."""
    our_folders = {parent.as_posix() for name in ours for parent in Path(name).parents}
    foreign, pending = [], [folder]
    while pending:
        for path in pending.pop().iterdir():
            name = path.relative_to(folder).as_posix()
            if path.is_dir():
                if name in our_folders:
                    pending.append(path)
                else:
                    foreign.append(name + "/")
            elif SIDECAR.sub("", name) not in ours and path.name not in LITTER:
                foreign.append(name)
    return sorted(foreign)


def _prefix(target: Path) -> str:
    return f".{target.name[:40]}.{content_key(target.name)[:8]}."


def _beside(target: Path, suffix: str) -> Path:
    return target.parent / f"{_prefix(target)}{os.getpid()}.{uuid.uuid4().hex[:8]}.{suffix}"


def _clear_leftovers(target: Path) -> None:
    """Remove what killed runs left. One killed in mid-swap left the earlier result aside: put that back."""
    pattern = re.compile(re.escape(_prefix(target)) + r"(\d+)\.[0-9a-f]{8}\.(partial|earlier)")
    for path in sorted(target.parent.iterdir()) if target.parent.is_dir() else ():
        if (match := pattern.fullmatch(path.name)) and not _is_running(int(match[1])):
            if match[2] == "earlier" and not target.exists():
                path.rename(target)
            else:
                shutil.rmtree(path, ignore_errors=True)


def _is_running(process_id: int) -> bool:
    import psutil

    with suppress(psutil.Error):
        return process_id != os.getpid() and psutil.Process(process_id).status() != psutil.STATUS_ZOMBIE
    return False


def _swap(staging: Path, target: Path) -> None:
    earlier = _beside(target, "earlier")
    try:
        if target.exists():
            target.rename(earlier)
        staging.rename(target)
    finally:
        if earlier.exists() and not target.exists():
            earlier.rename(target)
        shutil.rmtree(earlier, ignore_errors=True)
