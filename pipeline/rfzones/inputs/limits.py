"""The largest inputs that are read. Each lies well above real use; past it the refusal is quick."""

import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from io import BytesIO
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
    """The names in a ZIP archive that is whole and not too large."""
    require_file(path)
    with open_archive(path.name, path) as archive:
        return archive.namelist()


@contextmanager
def open_archive(name: str, content: Path | bytes) -> Iterator[zipfile.ZipFile]:
    """A ZIP archive (XLSX, ODS, KMZ, a zipped table) that is not too large. Damage met inside is refused too."""
    try:
        archive = zipfile.ZipFile(BytesIO(content) if isinstance(content, bytes) else content)
    except (zipfile.BadZipFile, NotImplementedError, OSError, ValueError):
        raise InputError(
            f"{name} is cut short, protected by a password or not what its name says. Save it again."
        ) from None
    with archive:
        require_unzipped_size(name, sum(member.file_size for member in archive.infolist()))
        try:
            yield archive
        except InputError:
            raise
        except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError):
            raise InputError(f"{name} is damaged or protected by a password. Save it again.") from None


def require_unzipped_size(name: str, size: int) -> None:
    if size > MAX_UNZIPPED_BYTES:
        raise InputError(
            f"{name} unzips to more than the limit of {MAX_UNZIPPED_BYTES / MEGABYTE:,.0f} MB. "
            "Keep only the part that the study needs."
        )


def require_undamaged(path: Path) -> None:
    """Check every file of an archive that another library will read."""
    with open_archive(path.name, path) as archive:
        if archive.testzip():
            raise zipfile.BadZipFile


def read_member(name: str, content: bytes, suffix: str) -> bytes:
    """An archive's only file with this suffix."""
    with open_archive(name, content) as archive:
        names = [one for one in archive.namelist() if one.lower().endswith(suffix) and "__MACOSX" not in one]
        if len(names) != 1:
            raise InputError(f"{name} holds {len(names)} {suffix} files, not one. Unzip it and name the file.")
        return archive.read(names[0])


def require_table_size(name: str, rows: int, columns: int = 0) -> None:
    for count, limit, what in ((rows, MAX_ROWS, "rows"), (columns, MAX_COLUMNS, "columns")):
        if count > limit:
            raise InputError(f"{name} has over {limit:,} {what}, the limit. Keep only those the study needs.")
