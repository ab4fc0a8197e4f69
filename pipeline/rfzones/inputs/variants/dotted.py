"""A study's values by dotted keys, such as `candidate.eirp_dbw`, `receivers.ZOA1.gain_dbi` or `emitters[0].prf_hz`."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from rfzones.errors import InputError, suggestion
from rfzones.inputs.fields import RequestFields
from rfzones.inputs.sites.families import receiver_fields
from rfzones.inputs.study.document import Document
from rfzones.inputs.tables import SiteRow, TableSource, read_site
from rfzones.inputs.tables.mapping import alternatives
from rfzones.inputs.tables.site_table import is_table
from rfzones.inputs.tables.source import ChangedSites, as_list
from rfzones.inputs.tables.vocabulary import Vocabulary, vocabulary_of

Steps = tuple[str, ...]
EVERY = "*"
_SITE_LISTS = ("receivers", "emitters", "requests", "routes")
_SHORTHANDS = {"terrain": "source", "clutter": "file", "regions": "file", "area": "file"}


def steps_of(key: str) -> Steps:
    """A step in brackets keeps them: `[1]` is a place in a list even where a site is named 1."""
    steps = tuple(step.strip() for step in re.split(r"\.(?![^[]*\])|(?<!^)(?<!\.)(?=\[)", key.strip()))
    if not all(steps):
        raise InputError(f'"{key}" is not a key. Join its parts with single dots, as in candidate.eirp_dbw.')
    return steps


def with_changes(document: Document, changes: Mapping[str, Any]) -> Document:
    """The study with each key set to its value, in order. None removes a key."""
    data = document.data
    for key, value in changes.items():
        steps = steps_of(key)
        if steps[0] == "variants" and len(steps) > 1 and not isinstance(data.get("variants"), list):
            steps = ("variants", ".".join(steps[1:]))
        data = _Change(key, value, _vocabulary(steps[0])).in_mapping(data, steps, is_study=True)
    return replace(document, data=data)


def value_at(data: Any, key: str) -> Any:
    """The value under a key of a resolved study, or None if it has none, or not the same for every entry."""
    steps = steps_of(key)
    while steps and isinstance(data, Mapping | list):
        if isinstance(data, Mapping):
            data, steps = data.get(steps[0]), steps[1:]
        elif found := _entry(_ids(data), steps):
            data, steps = data[found[0]], found[1]
        else:
            rest = ".".join(steps[steps[0] == EVERY :])
            values = [value_at(each, rest) for each in data] if rest else []
            return values[0] if values and values.count(values[0]) == len(values) else None
    return None if steps else data


def _vocabulary(first_step: str) -> Vocabulary | None:
    if first_step in ("receivers", "receiver"):
        return vocabulary_of(receiver_fields())
    return vocabulary_of(RequestFields) if first_step in (*_SITE_LISTS, "candidate", "deployments", "relay") else None


def _ids(entries: Sequence[Any]) -> list[str | None]:
    named = (each.get("id", each.get("name")) if isinstance(each, Mapping) else None for each in entries)
    return [None if each is None else str(each) for each in named]


def _named(names: Collection[str | None], steps: Steps) -> tuple[str, Steps] | None:
    """The name that the first steps spell, which may hold dots, and the steps after it."""
    for count in range(len(steps), 0, -1):
        name = ".".join(steps[:count])
        if re.fullmatch(r"\[.*\D.*\]", name):
            name = name[1:-1].strip("'\"")
        if name in names:
            return name, steps[count:]
    return None


def _entry(ids: list[str | None], steps: Steps) -> tuple[int, Steps] | None:
    """The entry that the first steps name by its id, or else by its place from 0, and the steps after it."""
    if named := _named(set(ids), steps):
        return ids.index(named[0]), named[1]
    place = steps[0].strip("[]")
    return (int(place), steps[1:]) if place.isdecimal() and int(place) < len(ids) else None


@dataclass(frozen=True)
class _Change:
    """Each method gives a changed copy. With a `vocabulary`, a site's field replaces its other spellings."""

    key: str
    value: Any
    vocabulary: Vocabulary | None

    def at(self, data: Any, steps: Steps) -> Any:
        if not steps:
            return self.value
        if isinstance(data, list):
            return self._in_list(data, steps)
        if isinstance(data, Mapping) or (data is None and not steps[0].strip("[]").isdecimal()):
            return self.in_mapping(data or {}, steps)
        raise InputError(f'{self.key}: the study has nothing that could hold "{steps[0]}". Set the key above it whole.')

    def in_mapping(self, data: Mapping[str, Any], steps: Steps, is_study: bool = False) -> dict[str, Any]:
        name, rest = _named(data, steps) or (steps[0], steps[1:])
        rivals = self._rivals(data, name)
        if rest and rivals:
            name, rivals = rivals[0], []
        held = data.get(name)
        if rest and name in _SHORTHANDS and isinstance(held, str):
            held = {_SHORTHANDS[name]: held}
        is_sites = is_study and name in _SITE_LISTS and held
        changed = {**data, name: self._in_sites(held, rest) if is_sites else self.at(held, rest)}
        if changed[name] is None:
            del changed[name]
        return {key: value for key, value in changed.items() if key not in rivals}

    def _rivals(self, data: Mapping[str, Any], name: str) -> list[str]:
        """The other keys that say the same: in another unit, or as another kind of height, power or limit."""
        if self.vocabulary is None or (meaning := self.vocabulary.lookup(name)) is None:
            return []
        alone = self.value is None or meaning.field == "frequency_mhz"  # a DME's channel gives its pulses too
        fields = (meaning.field,) if alone else alternatives(meaning.field)
        meanings = {key: self.vocabulary.lookup(key) for key in data if key != name}
        return [key for key, each in meanings.items() if each and each.field in fields]

    def _for_every(self, steps: Steps) -> Steps | None:
        """The steps within each entry, if they are meant for all: after a `*`, or with no entry named."""
        if steps[0].strip("[]") == EVERY:
            return steps[1:]
        is_field = len(steps) == 1 and not steps[0].strip("[]").isdecimal()
        return steps if is_field or steps[0] in ("bands", "signals", "defaults") else None

    def _in_list(self, entries: list[Any], steps: Steps) -> list[Any]:
        if found := _entry(_ids(entries), steps):
            index, rest = found
            changed = self.at(entries[index], rest)
            return [*entries[:index], *([] if changed is None else [changed]), *entries[index + 1 :]]
        if within := self._for_every(steps):
            return [self.at(each, within) for each in entries]
        raise self._no_entry(_ids(entries), steps)

    def _no_entry(self, ids: list[str | None], steps: Steps) -> InputError:
        known = [each for each in ids[:200] if each]
        places = f"Entries are also numbered, from 0 to {len(ids) - 1}."
        return InputError(
            f'{self.key}: there is no entry "{steps[0]}". {suggestion(steps[0], known) if known else ""} {places}'
        )

    def _in_sites(self, source: Any, steps: Steps) -> Any:
        """What a table holds is changed once it is read."""
        if not steps:
            return self.value
        if isinstance(source, ChangedSites) and steps[0] in TableSource.model_fields:
            return replace(source, source=self._in_sites(source.source, steps))
        if is_table(source) and steps[0] in TableSource.model_fields:
            change = self if steps[0] == "defaults" else replace(self, vocabulary=None)
            return change.in_mapping(source if isinstance(source, Mapping) else {"file": source}, steps)
        if not any(map(is_table, entries := as_list(source))):
            return self._in_list(entries, steps)
        if isinstance(source, list) and (found := _entry(_ids(source), steps)):
            index, rest = found
            if not is_table(source[index]):
                return self._in_list(source, steps)
            if steps[0].startswith("[") or (rest and rest[0] in TableSource.model_fields):  # else it may be a row's id
                changed = self._in_sites(source[index], rest)
                return [*source[:index], *as_list(changed), *source[index + 1 :]]
            if steps[0].isdecimal():
                return ChangedSites(source, f"{self.key} = {self.value}", partial(self._by_id_alone, steps))
        return ChangedSites(source, f"{self.key} = {self.value}", partial(self._in_rows, steps))

    def _by_id_alone(self, steps: Steps, rows: Sequence[SiteRow[Any]]) -> list[SiteRow[Any]]:
        if not _named({row.fields.id for row in rows}, steps):
            raise InputError(f'{self.key}: no site is named "{steps[0]}". For that table\'s rows, write [{steps[0]}].')
        return self._in_rows(steps, rows)

    def _in_rows(self, steps: Steps, rows: Sequence[SiteRow[Any]]) -> list[SiteRow[Any]]:
        rows = list(rows)
        ids = [row.fields.id for row in rows]
        if found := _entry(ids, steps):
            index, rest = found
            return [*rows[:index], *self._in_row(rows[index], rest), *rows[index + 1 :]]
        if within := self._for_every(steps):
            return [changed for row in rows for changed in self._in_row(row, within)]
        raise self._no_entry(ids, steps)

    def _in_row(self, row: SiteRow[Any], steps: Steps) -> list[SiteRow[Any]]:
        if (fields := self.at(row.fields.model_dump(mode="json", exclude_unset=True), steps)) is None:
            return []
        changed = read_site(fields, type(row.fields), row.folder, lambda *keys: row.place)
        if None in (changed.fields.id, changed.fields.lat, changed.fields.lon):
            raise InputError(f"{row.place}: {self.key} leaves it with no id or no position. Give it both.")
        return [replace(row, fields=changed.fields)]
