"""Receiver and emitter types as data. Every figure keeps its source and its mark."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, Literal

import yaml

from rfzones.errors import InputError, suggestion

# text: read in the Recommendation. second-hand: read in someone's account of it. assumed: a typical value.
Mark = Literal["text", "second-hand", "assumed"]


@dataclass(frozen=True)
class Figure:
    value: Any
    mark: Mark
    source: str


@dataclass(frozen=True)
class Entry:
    """One type, with its figures by name."""

    id: str
    title: str
    figures: dict[str, Figure]

    @property
    def family(self) -> str:
        return self.id.partition("/")[0]

    @property
    def values(self) -> dict[str, Any]:
        return {name: figure.value for name, figure in self.figures.items()}


@cache
def entries() -> dict[str, Entry]:
    """Every type, by id."""
    found: dict[str, Entry] = {}
    for path in sorted(Path(__file__).parent.glob("*.yaml")):
        listed = yaml.load(path.read_bytes(), getattr(yaml, "CSafeLoader", yaml.SafeLoader))
        listed.pop("shared", None)
        for type_id, spec in listed.items():
            figures = dict(found[spec["like"]].figures) if "like" in spec else {}
            for group in spec["figures"]:
                names = [name for name in group if name not in ("mark", "source")]
                figures |= {name: Figure(group[name], group["mark"], group["source"]) for name in names}
            found[type_id] = Entry(type_id, spec["title"], figures)
    return found


def lookup(type_id: str) -> Entry:
    """The type with this id."""
    if type_id not in entries():
        hint = suggestion(type_id, entries())
        raise InputError(f'type "{type_id}" is not in the catalogue. {hint} `rfzones catalog` lists the types.')
    return entries()[type_id]
