"""The text files in which terrestrial assignments are notified to the ITU: one emitter for each antenna."""

import math
import re
from collections import Counter
from dataclasses import dataclass, field

from rfzones.errors import InputError, listed
from rfzones.inputs import limits
from rfzones.inputs.tables.formats.table_format import TableFormat
from rfzones.inputs.tables.source import FileSource
from rfzones.inputs.tables.table_file import TableFile
from rfzones.inputs.tables.text import decode_bytes
from rfzones.inputs.tables.worksheet import Recognise, Row, Worksheet

_FIELDS = ("id", "lat", "lon", "frequency_mhz", "bandwidth_mhz", "eirp_dbw", "height_agl_m")
_NAMES = ("t_adm_ref_id", "t_call_sign", "t_site_name")
_RADIATED = {"I": "EIRP", "E": "ERP", "V": "EMRP"}
_GAIN_TO_RADIATED = {"I": "EIRP", "D": "ERP", "V": "EMRP"}
_NO_TRANSMITTER_SITE = ("T13", "G13", "T14", "G14")
"""Receiving stations, and typical stations anywhere in an area."""


@dataclass
class _Section:
    tag: str
    line: int
    items: dict[str, str] = field(default_factory=dict)
    inner: list["_Section"] = field(default_factory=list)

    def all(self, tag: str) -> list["_Section"]:
        return [section for section in self.inner if section.tag == tag]


def _read(file: TableFile, source: FileSource, _: Recognise) -> Worksheet:
    text, notes = decode_bytes(file.read_bytes(), file.name, source.encoding)
    notices = _notices(file.name, _parsed(file.name, text))
    entries = [
        (part.line, notice.items | part.items) for notice in notices for part in notice.all("ANTENNA") or [notice]
    ]
    limits.require_table_size(file.name, len(entries))
    ended = [line for line, items in entries if items.get("t_action", "").upper() in ("SUPPRESS", "WITHDRAW")]
    unplaced = [line for line, items in entries if not _has_transmitter_site(items)]
    for lines, what in (
        (ended, "left out, because they suppress or withdraw an assignment"),
        (unplaced, "receiving and typical stations give no transmitter's position"),
    ):
        notes += [f"{file.name}: {what}: line {listed(list(map(str, lines)), most=8)}."] * bool(lines)
    notes.append(f"{file.name}: each antenna's greatest radiated power is taken in all directions.")
    keys = list(dict.fromkeys(key for _, items in entries for key in items))
    names, gone = Counter(_name(items) for _, items in entries), set(ended)
    rows: list[Row] = [
        (line, [*(items.get(key, "") for key in keys), *_emitter(items, line, unique=names[_name(items)] == 1)])
        for line, items in entries
        if line not in gone
    ]
    columns = {name: f"notice {name}" for name in _FIELDS}
    header = [*keys, *columns.values()]
    return Worksheet(file.name, header, iter(rows), [file.path], notes, row_word="line", columns=columns, closed=True)


def _parsed(name: str, text: str) -> _Section:
    stack = [_Section("", 0)]
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        tag = re.fullmatch(r"<(/?) *(\w+) *>", line.upper())
        key, equals, value = (part.strip() for part in line.partition("="))
        if tag and not tag[1]:
            stack[-1].inner.append(_Section(tag[2], number))
            stack.append(stack[-1].inner[-1])
        elif tag and tag[2] == stack[-1].tag:
            stack.pop()
        elif equals and len(stack) > 1:
            earlier = stack[-1].items.get(key.lower(), value)  # an item given twice is then no number, and is refused
            stack[-1].items[key.lower()] = value if earlier == value else f"{earlier}; {value}"
        elif line:
            raise InputError(
                f'{name}, line {number}: "{line[:40]}" is out of place in an ITU notice file. '
                "Write each item as key=value, and close each section before the one around it."
            )
    if len(stack) > 1:
        raise InputError(f"{name}, line {stack[-1].line}: <{stack[-1].tag}> is never closed. Copy the file again.")
    return stack[0]


def _notices(name: str, whole: _Section) -> list[_Section]:
    notices = whole.all("NOTICE")
    if not notices:
        raise InputError(f"{name} holds no <NOTICE>. Name a file of ITU notices.")
    stated = [tail.items.get("t_num_notices", "") for tail in whole.all("TAIL")]
    if stated and all(map(str.isdecimal, stated)) and (count := sum(map(int, stated))) != len(notices):
        raise InputError(
            f"{name} holds {len(notices):,} notices, but its t_num_notices is {count:,}. "
            "Copy the file again, or correct the number."
        )
    return notices


def _has_transmitter_site(items: dict[str, str]) -> bool:
    return items.get("t_notice_type", "").upper() not in _NO_TRANSMITTER_SITE


def _name(items: dict[str, str]) -> str:
    return next(filter(None, map(items.get, _NAMES)), "")


def _emitter(items: dict[str, str], line: int, unique: bool) -> list[str]:
    """The cells for _FIELDS."""
    name, bandwidth_khz = _name(items), items.get("t_bdwdth")
    return [
        name if unique or not name else f"{name}-{line}",
        *(items.get(key, "") * _has_transmitter_site(items) for key in ("t_lat", "t_long")),
        items.get("t_freq_assgn", ""),
        items.get("t_bdwdth_cde") or (f"{bandwidth_khz} kHz" if bandwidth_khz else ""),
        _radiated_power(items),
        items.get("t_hgt_agl", ""),
    ]


def _radiated_power(items: dict[str, str]) -> str:
    """Such as "17 dBW ERP". What cannot be worked out is left as words, so that the row is refused with them."""
    if level := items.get("t_pwr_dbw"):
        return f"{level} dBW {_RADIATED.get(items.get('t_pwr_eiv', '').upper(), 'with no t_pwr_eiv of E, I or V')}"
    components = [items[key] for key in ("t_erp_h_dbw", "t_erp_v_dbw") if items.get(key)]
    terms = [items[key] for key in ("t_pwr_ant", "t_gain_max") if items.get(key)]
    try:
        if components:
            return f"{10 * math.log10(sum(10 ** (float(dbw) / 10) for dbw in components)):.4f} dBW ERP"
        if len(terms) == 2:
            kind = _GAIN_TO_RADIATED.get(items.get("t_gain_type", "").upper(), "with no t_gain_type of D, I or V")
            return f"{sum(map(float, terms)):.4f} dBW {kind}"
    except (ValueError, OverflowError):
        return " and ".join(components or terms)
    return f"t_pwr_ant={items['t_pwr_ant']} with no t_gain_max" if items.get("t_pwr_ant") else ""


def _is_notice_file(start: bytes) -> bool:
    return (
        re.search(rb"(?im)^\W*<(HEAD|NOTICE)>\s*^\s*t_\w+ *=", start.replace(b"\x00", b"").replace(b"\r", b"\n"))
        is not None
    )


ITU_NOTICES = TableFormat(("itu",), _read, has_content=_is_notice_file)
