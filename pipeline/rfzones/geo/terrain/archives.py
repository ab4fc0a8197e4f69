"""Files inside ZIP and gzip archives, to any depth, under the names by which GDAL opens them."""

import gzip
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import lru_cache
from pathlib import Path
from typing import IO, cast

from rfzones.geo.terrain.raster import stamp_of, unreadable

GZIP, ZIP = "/vsigzip/", "/vsizip/"
_MEMBER = re.compile(r"/vsizip/(?:\{(.*)\}|(.*?\.zip))/(.*)", re.I | re.S)
_PACKED = re.compile(r"^(?:/vsi\w+/\{?)+")


def member_name(archive: str, member: str) -> str:
    """GDAL's name for a member of a ZIP archive, which may itself be a member of one."""
    whole_path = archive.startswith("/vsi") or ".zip/" in archive.lower()
    return f"{ZIP}{{{archive}}}/{member}" if whole_path else f"{ZIP}{archive}/{member}"


def _split(name: str) -> tuple[str, str] | None:
    match = _MEMBER.fullmatch(name)
    return (match[1] or match[2], match[3]) if match else None


def on_disk(name: str) -> Path:
    """The file that holds what GDAL opens by this name."""
    path = Path(shown(name))
    return next((each for each in (path, *path.parents) if each.is_file()), path)


def shown(name: str) -> str:
    """A name as a user would write it: archive.zip/member.tif."""
    return _PACKED.sub("", name).replace("}/", "/") if name.startswith("/vsi") else name


def members(archive: str) -> dict[str, int]:
    """The names and sizes in bytes of the files in a ZIP archive."""
    return _members(archive, stamp_of(on_disk(archive)))


@lru_cache(maxsize=16)
def _members(archive: str, stamp: tuple[int, ...]) -> dict[str, int]:
    with _stream(archive) as stream, zipfile.ZipFile(stream) as opened:
        return {member.filename: member.file_size for member in opened.infolist() if not member.is_dir()}


def exists(name: str) -> bool:
    """Whether there is such a file, on disk or in a ZIP archive."""
    if name.startswith(GZIP):
        return exists(name.removeprefix(GZIP))
    if split := _split(name):
        return exists(split[0]) and split[1] in members(split[0])
    return Path(name).is_file()


def text_of(name: str, most_bytes: int = -1) -> str:
    """A file's text, or the start of it."""
    with _stream(name) as stream:
        content = stream.read(most_bytes)
    return content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", errors="replace")


@contextmanager
def _stream(name: str) -> Iterator[IO[bytes]]:
    try:
        with ExitStack() as stack:
            yield _open(name, stack)
    except (OSError, EOFError, KeyError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        raise unreadable(shown(name), getattr(error, "strerror", None) or str(error)) from None


def _open(name: str, stack: ExitStack) -> IO[bytes]:
    if name.startswith(GZIP):
        return cast(IO[bytes], stack.enter_context(gzip.open(_open(name.removeprefix(GZIP), stack))))
    if split := _split(name):
        archive = stack.enter_context(zipfile.ZipFile(_open(split[0], stack)))
        return stack.enter_context(archive.open(split[1]))
    return stack.enter_context(Path(name).open("rb"))
