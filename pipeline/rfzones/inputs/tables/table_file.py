"""A table's bytes, whether they are a file of their own or lie in an archive."""

import gzip
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from rfzones.errors import InputError
from rfzones.inputs import limits
from rfzones.properties import cached_property

CHUNK_BYTES = 1 << 20


@dataclass(frozen=True)
class TableFile:
    path: Path
    member: str | None = None
    """Its name inside the ZIP archive at `path`."""

    @property
    def name(self) -> str:
        return f"{self.path.name}/{self.member}" if self.member else self.path.name

    @property
    def own_name(self) -> PurePosixPath:
        """Its name once it is unpacked."""
        return PurePosixPath(self.member or (self.path.stem if self._is_gzipped else self.path.name))

    @property
    def extension(self) -> str:
        return self.own_name.suffix.lower().lstrip(".")

    @property
    def _is_gzipped(self) -> bool:
        return self.path.suffix.lower() == ".gz"

    @cached_property
    def start(self) -> bytes:
        """Enough to recognise a format by."""
        with closing(self.chunks()) as chunks:  # type: ignore[type-var]
            return next(chunks, b"")[:4096]

    def read_bytes(self) -> bytes:
        return b"".join(self.chunks())

    def chunks(self) -> Iterator[bytes]:
        try:
            with ExitStack() as stack:
                if self.member:
                    stream = stack.enter_context(stack.enter_context(zipfile.ZipFile(self.path)).open(self.member))
                else:
                    stream = stack.enter_context((gzip.open if self._is_gzipped else open)(self.path, "rb"))  # type: ignore[arg-type]
                while chunk := stream.read(CHUNK_BYTES):
                    limits.require_unzipped_size(self.name, stream.tell())
                    yield chunk
        except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError):
            raise InputError(f"{self.name} is damaged or protected by a password. Save it again.") from None
