"""Names, numbers and users' text, made fit for a heading, a cell or a file name."""

import math
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from numbers import Integral, Real
from pathlib import Path, PurePath
from typing import Any

import numpy as np

from rfzones.criteria.protection import MAX_MARGIN_DB

MAX_NAME_LENGTH = 48
UNITS = {
    "dbw_mhz": "dB(W/MHz)", "dbw_hz": "dB(W/Hz)", "per_km2": "per km²",
    "km2": "km²", "km": "km", "m": "m", "db": "dB",
    "dbw": "dBW", "dbi": "dBi", "mhz": "MHz", "khz": "kHz", "hz": "Hz", "deg": "°", "percent": "%",
    "us": "µs", "s": "s", "pw": "pW", "k": "K", "rpm": "rpm", "hpa": "hPa",
}  # fmt: skip
WORDS = {
    "id": "ID", "eirp": "EIRP", "pdc": "PDC", "prf": "PRF", "agl": "above ground", "amsl": "above sea level",
    "lat": "latitude", "lon": "longitude", "tx": "transmit", "rx": "receive", "max": "highest", "r": "R",
    "pfd": "PFD", "sha256": "SHA-256", "dme": "DME", "rf": "RF", "n0": "N0", "polarization": "polarisation",
    "utc": "UTC",
}  # fmt: skip
PHRASES = {
    "c_to_n_plus_i": "C/(N+I)", "c_to_n": "C/N", "c_to_i": "C/I", "i0_n0": "I0/N0", "n_lim": "limiter level",
    "i_n": "I/N",
}  # fmt: skip
EXACT_COLUMNS = ("lat", "lon", "_mhz", "time_percent", "resolution_m")  # given, so never cut to a few figures
LEAST_SHOWN = {"used_": 0.01, "degradation": 0.0001, "pdc": 1e-6, "_percent": 1e-6, "_pw": 0.001}  # by part of a name
NOT_PRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ud800-\udfff\ufffe\uffff]")
WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)


def printable(text: object) -> str:
    """The text with a replacement mark for each character that XML or UTF-8 cannot hold."""
    return NOT_PRINTABLE.sub("\ufffd", str(text))


def shortened(text: str, length: int) -> str:
    """The text on one line, cut to `length` characters."""
    line = " ".join(printable(text).split())
    return line if len(line) <= length else line[: length - 1] + "…"


def opening_sentences(text: str, length: int) -> tuple[str, str]:
    """The whole sentences that fit in `length` characters, or else the first; and the rest."""
    ends = [each.start() + 1 for each in re.finditer(r"\. ", text + " ")] + [len(text)]
    cut = max(end for end in ends if end <= max(length, ends[0]))
    return text[:cut], text[cut:].strip()


def file_names(texts: Iterable[str], length: int = MAX_NAME_LENGTH) -> list[str]:
    """A name for each text that is safe on any file system and differs from the others in any letter case."""
    names: dict[str, str] = {}
    for text in texts:
        plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
        stem = re.sub(r"[^A-Za-z0-9_-]+", "-", plain)[:length].strip("-") or "unnamed"
        name = stem = stem + "_" if WINDOWS_DEVICE.fullmatch(stem) else stem
        copy = 1
        while name.lower() in names:
            copy += 1
            name = f"{stem}-{copy}"
        names[name.lower()] = name
    return list(names.values())


@lru_cache(maxsize=4096)
def words_and_unit(name: str) -> tuple[str, str]:
    """A name in words, and the unit that its ending stands for."""
    suffix = next((suffix for suffix in UNITS if name.endswith(f"_{suffix}")), None)
    stem = name.removesuffix(f"_{suffix}") if suffix else name
    for phrase, words in PHRASES.items():
        stem = re.sub(f"(?<![a-z]){phrase}(?![a-z])", words, stem)
    return " ".join(WORDS.get(word, word) for word in stem.split("_")), UNITS[suffix] if suffix else ""


def heading(name: str) -> str:
    """A column's heading: `max_eirp_dbw` gives "Highest EIRP (dBW)"."""
    words, unit = words_and_unit(name)
    return words[:1].upper() + words[1:] + (f" ({unit})" if unit else "")


def is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def number(value: float, name: str = "") -> str:
    """A quantity for a person. One that is not zero never reads as zero, so a margin keeps its sign."""
    if math.isnan(value):
        return "–"
    if ("margin" in name or "headroom" in name) and name.endswith("_db") and value >= MAX_MARGIN_DB:
        return f"≥ {MAX_MARGIN_DB:g}"
    if 0 < value < (least := next((least for part, least in LEAST_SHOWN.items() if part in name), 0)):
        return f"< {np.format_float_positional(least)}"
    if math.isinf(value):
        digits = "∞"
    elif name.endswith(EXACT_COLUMNS):
        digits = f"{abs(value):.6f}".rstrip("0").rstrip(".")
    elif isinstance(value, Integral) or abs(value) >= 1000:
        digits = f"{abs(value):,.0f}"
    elif abs(value) >= 1 or (name.endswith(("_db", "_dbw", "_dbi", "_deg")) and "degradation" not in name):
        digits = f"{abs(value):.2f}" if abs(value) >= 0.005 or value == 0 else f"{abs(value):.1g}"
    else:
        digits = f"{abs(value):.3g}"
    return "−" + digits if value < 0 else digits


def shown(value: object, name: str = "") -> str:
    """Any value of a table or of the summary, for a person."""
    if value is None:
        return "–"
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, int | float | np.integer | np.floating):
        return number(value if isinstance(value, int | float) else value.item(), name)
    if isinstance(value, list | tuple):
        return ", ".join(shown(item, name) for item in value)
    if isinstance(value, dict):
        return "; ".join(f"{heading(str(key))}: {shown(item, str(key))}" for key, item in value.items())
    return printable(value)


def exact(value: object) -> str:
    """A given figure, with all its digits. The pairs of a curve are put in brackets."""
    if isinstance(value, list | tuple):
        return ", ".join(f"({exact(i)})" if isinstance(i, list | tuple | dict) else exact(i) for i in value)
    if isinstance(value, dict):
        return "; ".join(f"{heading(str(key))}: {exact(item)}" for key, item in value.items())
    return f"{value:.10g}".replace("-", "−") if is_number(value) else shown(value)


def given_text(value: object) -> str:
    """A study's value as YAML would have it on one line."""
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(given_text, value))}]"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {given_text(each)}" for key, each in value.items()) + "}"
    if isinstance(value, str) and Path(value).is_absolute():  # a result says nothing of the machine that made it
        return Path(value).name
    if value is None or isinstance(value, bool):
        return "null" if value is None else str(value).lower()
    return f"{value:.12g}" if is_number(value) else str(value)


def buffer_text(buffer_km: float, truncated: bool) -> str:
    """A buffer, rounded up so that it never reads smaller than it is."""
    return f"{'at least ' if truncated else ''}{math.ceil(round(buffer_km * 100, 6)) / 100:,.2f} km"


def strict(value: Any) -> Any:
    """The value in JSON's own types, with null for a number that is not finite."""
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, dict):
        return {printable(key): strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [strict(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, PurePath):
        return value.as_posix()
    return value if value is None or isinstance(value, int | str) else str(value)
