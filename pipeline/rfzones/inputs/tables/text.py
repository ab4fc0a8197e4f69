"""The one place that turns a file's bytes into text."""

import codecs
from collections.abc import Callable, Iterator
from itertools import chain, islice
from pathlib import Path

from rfzones.errors import InputError
from rfzones.inputs.limits import require_file
from rfzones.inputs.tables.table_file import CHUNK_BYTES

LEGACY_ENCODING = "windows-1252"

_CODE_PAGES = "cp1252 cp1250 cp1251 cp1253 cp1254 cp1255 cp1256 cp874 cp932 cp949 gb18030 big5".split()  # noqa: SIM905
_MARKS = (  # UTF-32 first: its little-endian mark starts with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def read_text(path: Path, encoding: str | None = None) -> str:
    """The file's text with \\n line ends. Text that is not Unicode is Windows-1252 unless `encoding` says."""
    return decode(path, encoding)[0]


def decode(path: Path, encoding: str | None = None) -> tuple[str, list[str]]:
    """The file's text, and a note if its encoding had to be assumed."""
    require_file(path)
    return decode_bytes(path.read_bytes(), path.name, encoding)


def decode_bytes(raw: bytes, name: str, encoding: str | None) -> tuple[str, list[str]]:
    text = DecodedText(name, lambda: iter([raw]), encoding)
    return "".join(text.blocks()), text.notes


class DecodedText:
    """Text that is decoded as it is read. `chunks` gives the bytes afresh each time it is called."""

    def __init__(self, name: str, chunks: Callable[[], Iterator[bytes]], encoding: str | None) -> None:
        self.name, self.chunks = name, chunks
        start = next(chunks(), b"")
        marked = next((codec for mark, codec in _MARKS if start.startswith(mark)), None)
        self.encoding = marked or encoding or _unmarked_encoding(start[:4096], chunks())
        self.notes: list[str] = []
        self.ends_cleanly = True
        """Whether the last line has its line end. Known once `blocks` has been read."""
        try:
            b"\n".decode(self.encoding, errors="ignore")
        except (LookupError, ValueError):
            raise InputError(
                f'{name}: encoding "{self.encoding}" is unknown. Use a name such as utf-8, cp1251 or shift_jis.'
            ) from None
        if self.encoding == LEGACY_ENCODING and not encoding:
            assumed = f"{name} is not Unicode, and is read as Windows-1252. `encoding` names another code page."
            self.notes.append(assumed + self._suggestion())

    def blocks(self) -> Iterator[str]:
        """Whole lines, with \\n line ends."""
        decoder = codecs.getincrementaldecoder(self.encoding)()
        rest, line = "", 1
        for chunk in chain(filter(None, self.chunks()), [b""]):
            try:
                text = rest + decoder.decode(chunk, final=not chunk).replace("\ufeff", "")
            except UnicodeError as error:
                line += getattr(error, "object", b"").count(b"\n", 0, getattr(error, "start", 0))
                raise InputError(
                    f"{self.name}, line {line}: the text is not {self.encoding}. "
                    f"Save the file as UTF-8, or give a table's `encoding`.{self._suggestion()}"
                ) from None
            if "\x00" in text:
                line += text.count("\n", 0, text.index("\x00"))
                raise InputError(
                    f"{self.name} is not a text file: line {line} holds a NUL byte. Save it as UTF-8 text."
                )
            text = text if chunk else text.rstrip("\x1a")
            end = max(text.rfind("\n"), text.rstrip("\r").rfind("\r")) + 1 if chunk else len(text)
            end = end if line > 1 or len(text) >= CHUNK_BYTES // 4 or not chunk else 0  # a short text is one block
            block, rest = text[:end], text[end:]
            if "\r" in block:
                block = block.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
            if block:
                line += block.count("\n")
                self.ends_cleanly = block.endswith("\n")
                yield block

    def _suggestion(self) -> str:
        """A guess is only ever offered: code pages cannot be told apart for certain."""
        from charset_normalizer import from_bytes

        lines = (line for chunk in self.chunks() if not chunk.isascii() for line in chunk.splitlines())
        sample = b"\n".join(islice((line[:1000] for line in lines if not line.isascii()), 200))
        matches = from_bytes(sample, cp_isolation=_CODE_PAGES)
        best = matches.best()
        as_good = (one for one in matches if best and one.chaos <= best.chaos)
        if best is None or any(str(one) == sample.decode(self.encoding, errors="replace") for one in as_good):
            return ""
        return f" It may be {best.encoding}."


def _unmarked_encoding(start: bytes, chunks: Iterator[bytes]) -> str:
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 40:
        return "utf-16-be" if even > odd else "utf-16-le"
    # UTF-8 with a few stray bytes is damaged UTF-8, not a code page.
    decoder = codecs.getincrementaldecoder("utf-8")(errors="ignore")
    stray_bytes = letters = 0
    for chunk in chunks:
        if b"\x00" in chunk:
            return "utf-8"
        if not chunk.isascii():
            valid = decoder.decode(chunk)
            stray_bytes += len(chunk) - len(valid.encode())
            letters += len(valid) - len(valid.encode("ascii", errors="ignore"))
    return "utf-8" if stray_bytes < max(letters, 1) else LEGACY_ENCODING
