"""A study file as plain data that remembers its lines.

The data is built from the YAML parser's events, so no tag can construct an object, and YAML 1.1's
readings (007 as octal, NO as false, 37:30 in base 60, dates) never apply.
"""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path, PurePath
from typing import Any, NoReturn

import yaml

from rfzones.errors import InputError
from rfzones.inputs import limits
from rfzones.inputs.tables.source import FrameFile
from rfzones.inputs.tables.text import decode

Keys = tuple[str, ...]

_NUMBER = re.compile(r"[-+]?(\d+(_\d{3})*\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_PLAIN_TAGS = {None, "!"} | {
    f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "null", "map", "seq")
}
_CURLY = "[“”„«‘’‚]([^\n]*?)[“”»‘’]"
_CURLY_VALUE = re.compile(rf"^([ -]*(?:\w+: +)?){_CURLY}(?= *(?: #.*)?$)", re.MULTILINE)


class WrittenNumber(float):
    """A number such as 007, 1.10 or 1E3, which keeps its spelling where text is wanted."""

    def __init__(self, text: str) -> None:
        self.text = text

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class Document:
    path: Path
    data: dict[str, Any]
    lines: Mapping[Keys, int] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    def place(self, *keys: str | int) -> str:
        """Where the value under these keys is, or else the nearest thing that holds it."""
        if not self.lines:
            trail = "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in keys)
            return f"{self.path.name}, {trail.lstrip('.')}" if keys else self.path.name
        names = tuple(map(str, keys))
        while names and names not in self.lines:
            names = names[:-1]
        return f"{self.path.name}, line {self.lines[names]}" if names else self.path.name


def load_document(path: Path) -> Document:
    limits.require_file(path, limits.MAX_STUDY_BYTES)
    text, assumed_encoding = decode(path)
    text = _plain_typography(text, path.name)
    builder = _Builder(path.name, yaml.parse(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader)))
    try:
        data = builder.document()
    except yaml.YAMLError as error:
        raise InputError(_syntax_message(error, path.name, text)) from None
    if not isinstance(data, dict) or not data:
        found = "does not hold keys and values" if data else "is empty"
        raise InputError(f'{path.name} {found}. A study is a YAML file with lines such as "version: 1".')
    note = f"{path.name} is not Unicode, and is read as Windows-1252. If names look wrong, save it as UTF-8."
    return Document(path, data, builder.lines, (note,) if assumed_encoding else ())


def document_from(data: Mapping[str, Any], name: str) -> Document:
    """A study given from Python. Its paths are relative to the working folder."""
    return Document(Path(name), _plain_data(data, name, depth=0))


def value_from(text: str, name: str) -> Any:
    """One value, written as a study file would have it."""
    try:
        return _Builder(name, yaml.parse(text, yaml.SafeLoader)).document()
    except yaml.YAMLError:
        raise InputError(f"{name}: {text} is not a value. Check its brackets and quotes.") from None


def _plain_data(value: Any, name: str, depth: int, key: str = "") -> Any:
    """`key` names the value, should it be a DataFrame."""
    if depth > limits.MAX_NESTING:
        raise InputError(f"{name} nests more than {limits.MAX_NESTING} levels deep, or contains itself.")
    if hasattr(value, "columns") and hasattr(value, "iloc"):
        return FrameFile.of(value, key)
    if hasattr(value, "iloc") and len(value) and all(isinstance(label, str) for label in value.index):
        value = value.dropna().to_dict()  # one row of a DataFrame
    if isinstance(value, Mapping):
        below = {each: key if each == "file" else str(each) for each in value}
        return {str(each): _plain_data(item, name, depth + 1, below[each]) for each, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [_plain_data(item, name, depth + 1, f"{key}[{index}]") for index, item in enumerate(value)]
    if isinstance(value, PurePath):
        return str(value)
    return value.tolist() if hasattr(value, "tolist") else value  # NumPy arrays and scalars


def _plain_typography(text: str, name: str) -> str:
    """Undo what word processors and tab keys do to YAML."""
    text = re.sub("[\u00a0\u2007\u2009\u202f\u3000]", " ", text).replace("\u200b", "")
    text = re.sub(r"(?m)^[ \t]+(?=#|$)", "", text)
    text = re.sub(r"(?m)^([ \t]*)[−–—•](?=[ \t])", r"\1-", text)
    tabbed = re.search(r"(?m)^ *\t", text)
    if tabbed and re.search(r"(?m)^ ", text):
        line = text.count("\n", 0, tabbed.start()) + 1
        raise InputError(f"{name}, line {line}: tabs and spaces are mixed in the indentation. Use spaces.")
    text = re.sub(r"(?m)^\t[\t ]*", lambda indent: indent[0].replace("\t", "  "), text)
    return _CURLY_VALUE.sub(lambda found: "{}'{}'".format(found[1], found[2].replace("'", "''")), text)


def _syntax_message(error: yaml.YAMLError, name: str, text: str) -> str:
    if not isinstance(error, yaml.MarkedYAMLError) or error.problem_mark is None:
        return f"{name} holds a control character that YAML does not allow. Save it as plain text."
    lines = text.split("\n")
    number = min(error.problem_mark.line, len(lines) - 1)
    remedy = "Check the indentation, brackets and quotes; put text that holds a colon in quotes."
    if "\\" in lines[number]:
        remedy = "Write a path with / or in single quotes."
    begun = error.context_mark
    context = f" {error.context} from line {begun.line + 1}" if begun and begun.line != number else ""
    return f"{name}, line {number + 1}: {error.problem}{context}: {lines[number].strip()[:80]}\n{remedy}"


def _line(event: Any) -> int:
    return event.start_mark.line + 1


def _scalar(event: Any) -> Any:
    text: str = event.value
    if str(event.tag).endswith(":str") or (event.style and event.tag is None):
        return text
    if curly := re.fullmatch(_CURLY, text):
        return curly[1]
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    digits = re.sub("^[−–—‐‑‒]", "-", text)
    if len(digits) > 40 or not _NUMBER.fullmatch(digits) or not math.isfinite(float(digits)):
        return text
    number = int(digits) if digits.lstrip("-").isdigit() else float(digits)
    return number if str(number) == digits else WrittenNumber(digits)


class _Builder:
    """Turns events into dicts, lists and scalars, noting the line of each."""

    def __init__(self, name: str, events: Iterator[Any]) -> None:
        self.name, self.events = name, events
        self.lines: dict[Keys, int] = {}
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.values = 0

    def document(self) -> Any:
        data = None
        for event in self.events:
            if isinstance(event, yaml.DocumentStartEvent):
                found = self._value(next(self.events), ())
                if data is not None and found is not None:
                    self._refuse(event, "a second document starts here. Keep one study in each file.")
                data = data if found is None else found
        return data

    def _refuse(self, event: Any, problem: str) -> NoReturn:
        raise InputError(f"{self.name}, line {_line(event)}: {problem}")

    def _count(self, event: Any, values: int) -> None:
        self.values += values
        if self.values > limits.MAX_STUDY_VALUES:
            self._refuse(
                event,
                f"the study expands to over {limits.MAX_STUDY_VALUES:,} values, the limit. "
                "Put long lists of sites in a table.",
            )

    def _value(self, event: Any, keys: Keys) -> Any:
        if len(keys) > limits.MAX_NESTING:
            self._refuse(event, f"values nest more than {limits.MAX_NESTING} levels deep, the limit.")
        self.lines.setdefault(keys, _line(event))
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event, keys)
        if event.tag not in _PLAIN_TAGS:
            self._refuse(event, f"the tag {event.tag} is not allowed. Write a plain value.")
        before = self.values
        self._count(event, 1)
        if isinstance(event, yaml.ScalarEvent):
            value = _scalar(event)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = self._list(event, keys)
        else:
            value = self._mapping(event, keys)
        if event.anchor:
            self.anchors[event.anchor] = (value, self.values - before)
        return value

    def _alias(self, event: Any, keys: Keys) -> Any:
        if event.anchor not in self.anchors:
            self._refuse(event, f"*{event.anchor} needs a finished &{event.anchor} above it.")
        value, size = self.anchors[event.anchor]
        self._count(event, size)
        return _plain_data(value, self.name, len(keys))

    def _list(self, start: Any, keys: Keys) -> list[Any]:
        items: list[Any] = []
        events = []
        while not isinstance(event := next(self.events), yaml.SequenceEndEvent):
            items.append(self._value(event, (*keys, str(len(items)))))
            events.append(event)
        if start.flow_style:
            self._check_list_commas(events, frequencies=bool(keys) and keys[-1].endswith("hz"))
        return items

    def _check_list_commas(self, events: list[Any], frequencies: bool) -> None:
        """[1200,1210] is two numbers, but [8,5, 47,3] and frequencies of [1227,6] are decimal commas."""
        pairs = list(pairwise(events))
        tight = [(left, right) for left, right in pairs if _split_number(left, right)]
        mixed = any(after.start_mark.index - before.end_mark.index > 1 for before, after in pairs)
        points = any("." in getattr(event, "value", "") for event in events)
        for left, right in tight:
            first, second = left.value, right.value
            thousands = re.fullmatch(r"-?\d\d?,\d{3}(\.\d+)?", f"{first},{second}") and (mixed or frequencies)
            decimals = mixed or re.match(r"0\d", second) or (frequencies and len(second) < len(first))
            if thousands or (decimals and not points):
                self._refuse_comma(left, right)

    def _refuse_comma(self, left: Any, right: Any) -> NoReturn:
        self._refuse(
            right,
            f"{left.value},{right.value} reads as two items, because a comma separates items in brackets. "
            f"For a decimal comma write {left.value}.{right.value}; leave out a thousands separator; "
            "between two items put a space after the comma.",
        )

    def _mapping(self, start: Any, keys: Keys) -> dict[str, Any]:
        own: dict[str, Any] = {}
        previous = None
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent):
                self._refuse(event, "a key must be a plain word. Check the brackets and the colons.")
            if start.flow_style and _split_number(previous, event):
                self._refuse_comma(previous, event)
            key = event.value.strip("“”‘’")
            if key in own:
                first = self.lines[(*keys, key)]
                self._refuse(event, f'"{key}" is given twice, first on line {first}. Keep one.')
            self.lines[(*keys, key)] = _line(event)
            previous = next(self.events)
            own[key] = self._value(previous, (*keys, key))
        return self._merged(start, own) if "<<" in own else own

    def _merged(self, start: Any, own: dict[str, Any]) -> dict[str, Any]:
        parents = own.pop("<<")
        for parent in parents if isinstance(parents, list) else [parents]:
            if not isinstance(parent, dict):
                self._refuse(start, '"<<" merges mappings only, as in "<<: *radar".')
            own = parent | own
        return own


def _split_number(left: Any, right: Any) -> bool:
    """Whether only a comma, with no space, parts a whole number from the digits after it."""
    return (
        all(isinstance(event, yaml.ScalarEvent) and not event.style for event in (left, right))
        and right.start_mark.index - left.end_mark.index == 1
        and re.fullmatch(r"[-+−–]?\d[\d.]*", left.value) is not None
        and right.value[:1].isdigit()
    )


def document_of(source: str | Path | Mapping[str, Any] | Document) -> Document:
    if isinstance(source, Document):
        return source
    return document_from(source, "study") if isinstance(source, Mapping) else load_document(Path(source))
