"""The one place that turns a file's bytes into text."""

import codecs
from pathlib import Path

from rfzones.errors import InputError
from rfzones.inputs.limits import require_file

LEGACY_ENCODING = "windows-1252"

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
    marked = next((codec for mark, codec in _MARKS if raw.startswith(mark)), None)
    used = marked or encoding or _unmarked_encoding(raw)
    try:
        text = raw.decode(used)
    except LookupError:
        raise InputError(
            f'{name}: encoding "{used}" is unknown. Use a name such as utf-8, cp1251 or shift_jis.'
        ) from None
    except UnicodeError as error:
        line = raw.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{name}, line {line}: the text is not {used}. Save the file as UTF-8, or give a table's `encoding`."
        ) from None
    text = text.replace("\ufeff", "").rstrip("\x1a")
    if "\x00" in text:
        line = text.count("\n", 0, text.index("\x00")) + 1
        raise InputError(f"{name} is not a text file: line {line} holds a NUL byte. Save it as UTF-8 text.")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    note = f"{name} is not Unicode, and is read as Windows-1252. `encoding` names another code page."
    return text, [note] if used == LEGACY_ENCODING and not encoding else []


def _unmarked_encoding(raw: bytes) -> str:
    start = raw[:4096]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 40:
        return "utf-16-be" if even > odd else "utf-16-le"
    if raw.isascii():
        return "utf-8"
    # UTF-8 with a few stray bytes is damaged UTF-8, not a code page.
    valid = raw.decode("utf-8", errors="ignore")
    stray_bytes = len(raw) - len(valid.encode())
    letters = len(valid) - len(valid.encode("ascii", errors="ignore"))
    return "utf-8" if stray_bytes < letters or b"\x00" in raw else LEGACY_ENCODING
