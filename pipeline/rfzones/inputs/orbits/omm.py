"""Orbit Mean-Elements Messages in their four encodings, as CelesTrak and Space-Track publish them."""

import json
import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any
from xml.etree import ElementTree

from rfzones.errors import InputError, raise_problems
from rfzones.geo.elements import ElementSet
from rfzones.inputs.orbits.omm_fields import Message
from rfzones.inputs.tables import read_records
from rfzones.inputs.text_formats import TextFile, TextFormat, marked_by
from rfzones.inputs.validation import shown

_KVN_LINE = re.compile(r"(\w+)\s*=\s*(.*?)(?:\s*\[([^\[\]]*)\])?")
_CUT_SHORT = "It may be cut short: take it again from its source."


class _Pairs(list[tuple[str, Any]]):
    """A JSON object, with any key that it repeats."""


def _csv(file: TextFile) -> Iterator[Message]:
    records = read_records(file.path)
    for index, cells in enumerate(records.rows):
        message = Message(records.place(index))
        for keyword, cell in zip(records.header, cells, strict=True):
            message.add(keyword, cell)
        yield message


def _json(file: TextFile) -> Iterator[Message]:
    try:
        top = json.loads(file.text, object_pairs_hook=_Pairs, parse_int=str, parse_float=str)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{file.name} is not well-formed JSON: {error}. {_CUT_SHORT}") from None
    if isinstance(top, _Pairs):  # one message, or a list of them under some key
        lists = [value for _, value in top if type(value) is list and value and isinstance(value[0], _Pairs)]
        top = [entry for each in lists for entry in each] or [top]
    for number, entry in enumerate(top, 1):
        message = Message(f"{file.name}, entry {number}")
        if not isinstance(entry, _Pairs):
            raise InputError(f"{message.place} is not an object. Give a list of objects with OMM's keywords.")
        for keyword, value in entry:
            message.add(keyword, str(value))
        yield message


def _xml(file: TextFile) -> Iterator[Message]:
    if "<!ENTITY" in file.text:
        raise InputError(f"{file.name} defines XML entities, which OMM has no use for. Take it again from its source.")
    try:
        root = ElementTree.fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", file.text))
    except ElementTree.ParseError as error:
        raise InputError(f"{file.name} is not well-formed XML: {error}. {_CUT_SHORT}") from None
    for number, segment in enumerate(root.iterfind(".//{*}segment"), 1):
        message = Message(f"{file.name}, segment {number}")
        for element in segment.iter():
            keyword = element.get("parameter") or element.tag.rpartition("}")[2]
            message.add(keyword, element.text or "", element.get("units", ""))
        yield message


def _kvn(file: TextFile) -> list[Message]:
    messages: list[Message] = []
    for number, line in enumerate(map(str.strip, file.text.split("\n")), 1):
        if not line or line.upper().startswith(("COMMENT", "#")):
            continue
        place = f"{file.name}, line {number}"
        if not (found := _KVN_LINE.fullmatch(line)):
            raise InputError(f"{place} is {shown(line)}. Write KEYWORD = value, or start the line with COMMENT.")
        if not messages or found[1].upper() == "CCSDS_OMM_VERS":
            messages.append(Message(place))
        messages[-1].add(found[1].removeprefix("USER_DEFINED_"), found[2], found[3] or "")
    return messages


def _read(messages_of: Callable[[TextFile], Iterable[Message]], file: TextFile) -> list[ElementSet]:
    sets, problems = [], []
    for message in messages_of(file):
        try:
            sets.append(message.elements())
        except InputError as error:
            problems.append(str(error))
    raise_problems(problems)
    if not sets:
        raise InputError(f"{file.name} holds no Orbit Mean-Elements Message (OMM). Check the query that made it.")
    return sets


CSV = TextFormat("OMM in CSV", marked_by(r"\bMEAN[_ ](MOTION|ANOMALY)\b"), partial(_read, _csv))
JSON = TextFormat("OMM in JSON", marked_by(r"\A\s*(\{|\[\s*[\]{])"), partial(_read, _json))
XML = TextFormat("OMM in XML", marked_by(r"\A\s*<"), partial(_read, _xml))
KVN = TextFormat("OMM in KVN", marked_by(r"^[ \t]*(CCSDS_OMM_VERS|MEAN_MOTION)[ \t]*="), partial(_read, _kvn))
