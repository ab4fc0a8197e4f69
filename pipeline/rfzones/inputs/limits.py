"""The largest inputs that are read. Each lies well above real use; past it the refusal is quick."""

import zipfile
import zlib
from difflib import get_close_matches
from pathlib import Path

from rfzones.errors import InputError

MEGABYTE = 1_000_000

MAX_STUDY_BYTES = 10 * MEGABYTE
MAX_STUDY_VALUES = 1_000_000
"""Counted after YAML aliases are expanded."""
MAX_NESTING = 32
MAX_FILE_BYTES = 500 * MEGABYTE
MAX_UNZIPPED_BYTES = 1000 * MEGABYTE
MAX_ROWS = 2_000_000
MAX_COLUMNS = 1000


def require_file(path: Path, max_bytes: int = MAX_FILE_BYTES) -> None:
    """Refuse a path that is not an ordinary, readable file of a size we read."""
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a file in it.")
        if not path.is_file():
            raise InputError(f"{path}: there is no such file. {_nearest_file(path)}")
        size = path.stat().st_size
        path.open("rb").close()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    if size > max_bytes:
        raise InputError(
            f"{path.name} is {size / MEGABYTE:,.0f} MB, over the limit of {max_bytes / MEGABYTE:,.0f} MB. "
            "Keep only the part that the study needs."
        )


def _nearest_file(path: Path) -> str:
    names = {other.name.lower(): other.name for other in path.parent.iterdir()} if path.parent.is_dir() else {}
    near = get_close_matches(path.name.lower(), names, n=1, cutoff=0.8)
    return f'Did you mean "{names[near[0]]}"?' if near else "Check the name and the folder."


def require_archive(path: Path) -> list[str]:
    """The names in a ZIP archive (XLSX, KMZ, a zipped Shapefile) that is whole and not too large."""
    require_file(path)
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
    except (zipfile.BadZipFile, NotImplementedError, OSError, ValueError):
        raise InputError(
            f"{path.name} is cut short, protected by a password or not what its name says. Save it again."
        ) from None
    size = sum(member.file_size for member in members)
    if size > MAX_UNZIPPED_BYTES:
        raise InputError(
            f"{path.name} unzips to {size / MEGABYTE:,.0f} MB, over the limit of "
            f"{MAX_UNZIPPED_BYTES / MEGABYTE:,.0f} MB. Keep only the part that the study needs."
        )
    return [member.filename for member in members]


def read_member(path: Path, suffix: str, size: int = -1) -> tuple[str, bytes]:
    """The name and the first bytes of an archive's only file with this suffix."""
    names = [name for name in require_archive(path) if name.lower().endswith(suffix) and "__MACOSX" not in name]
    if len(names) != 1:
        raise InputError(f"{path.name} holds {len(names)} {suffix} files, not one. Unzip it and name the file.")
    try:
        with zipfile.ZipFile(path) as archive:
            if archive.testzip():
                raise zipfile.BadZipFile
            with archive.open(names[0]) as member:
                return names[0], member.read(size)
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError):
        raise InputError(f"{path.name} is damaged or protected by a password. Save it again.") from None


def require_table_size(name: str, rows: int, columns: int = 0) -> None:
    for count, limit, what in ((rows, MAX_ROWS, "rows"), (columns, MAX_COLUMNS, "columns")):
        if count > limit:
            raise InputError(f"{name} has over {limit:,} {what}, the limit. Keep only those the study needs.")
