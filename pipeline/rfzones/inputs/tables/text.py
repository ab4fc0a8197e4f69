"""The one place that turns a file's bytes into text."""

import codecs
import re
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
_CONTROL = re.compile("[\x00-\x08\x0e-\x19]")


def read_text(path: Path, encoding: str | None = None) -> str:
    """The file's text with \\n line ends. Text that is not Unicode is Windows-1252 unless `encoding` says."""
    return decode(path, encoding)[0]


def decode(path: Path, encoding: str | None = None) -> tuple[str, str]:
    """The file's text, and the encoding it was read in."""
    require_file(path)
    raw = path.read_bytes()
    marked = next((name for mark, name in _MARKS if raw.startswith(mark)), None)
    encoding = marked or encoding or _unmarked_encoding(raw)
    try:
        text = raw.decode(encoding)
    except LookupError:
        raise InputError(
            f'{path.name}: encoding "{encoding}" is unknown. Use a name such as utf-8, cp1251 or shift_jis.'
        ) from None
    except UnicodeError as error:
        line = raw.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{path.name}, line {line}: the text is not {encoding}. "
            "Save the file as UTF-8, or give a table's `encoding`."
        ) from None
    text = text.replace("\ufeff", "").rstrip("\x00\x1a")
    if _CONTROL.search(text, 0, 4096) or "\x00" in text:
        raise InputError(f"{path.name} is not a text file. Save it as UTF-8 text.")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text, encoding


def _unmarked_encoding(raw: bytes) -> str:
    start = raw[:4096]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 40:
        return "utf-16-be" if even > odd else "utf-16-le"
    if not raw.isascii():
        try:
            raw.decode("utf-8")
        except UnicodeDecodeError:
            return LEGACY_ENCODING
    return "utf-8"
