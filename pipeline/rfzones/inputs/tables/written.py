"""A site, or a table's defaults, written as keys and values in the study."""

import math
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from rfzones.errors import raise_problems
from rfzones.inputs.tables.batch import Batch, centre_bands
from rfzones.inputs.tables.numbers import BadValue, NumberStyle
from rfzones.inputs.tables.positions import Frame, apply_geoid, geoid_named, locate
from rfzones.inputs.tables.source import M, SiteRow
from rfzones.inputs.tables.values import NoUnit, parse_value
from rfzones.inputs.tables.vocabulary import ANGLE_PARTS, ELLIPSOIDAL, Meaning, vocabulary_of
from rfzones.inputs.validation import Place, describe, shown

_PARTS = {f"{axis}_{part}" for axis in ("lat", "lon") for part in ANGLE_PARTS}
_NEEDS_LOCATING = {"lat", "lon", "x", "y", ELLIPSOIDAL}


def agree(first: Any, second: Any) -> bool:
    """Whether two statements of one field differ by no more than rounding."""
    if isinstance(first, float) and isinstance(second, float):
        return math.isclose(first, second, rel_tol=1e-5, abs_tol=1e-3)
    return bool(first == second)


class Written:
    """The parsed values of one mapping, and the problems found in it."""

    def __init__(self, mapping: Any, model: type[BaseModel], place: Place) -> None:
        self.model, self.place = model, place
        self.values: dict[str, Any] = {}
        self.keys: dict[str, str] = {}
        self.problems: list[str] = []
        if not isinstance(mapping, Mapping):
            wanted = "It must be keys and values, such as {frequency_mhz: 1227.6}."
            self.problems.append(f"{place()}: the entry is {shown(mapping)}. {wanted}")
            return
        vocabulary = vocabulary_of(model)
        known = []
        for key in map(str, mapping):
            meaning = vocabulary.lookup(key)
            if key in vocabulary.nested:
                self.values[key] = mapping[key]
            elif meaning is None or meaning.field in _PARTS:
                self.problems.append(f"{place(key)}: {vocabulary.unknown_key(key)}")
            else:
                known.append((key, meaning))
        ranks: dict[str, int] = {}
        for key, meaning in sorted(known, key=lambda entry: entry[1].rank):
            if ranks.setdefault(meaning.field, meaning.rank) == meaning.rank:
                self._add(key, mapping[key], meaning)
        self._derive_band()

    def _add(self, key: str, raw: Any, meaning: Meaning) -> None:
        try:
            value = self._parsed(key, raw, meaning)
        except NoUnit as problem:
            self.problems.append(f"{self.place(key)}: {key} {problem}.")
            return
        except BadValue as remedy:
            self.problems.append(f"{self.place(key)}: {key} is {shown(raw)}. {remedy}")
            return
        if meaning.field in self.values and not agree(self.values[meaning.field], value):
            self.problems.append(f"{self.place(key)}: {key} and {self.keys[meaning.field]} disagree. Keep one.")
        elif value is not None and meaning.field not in self.values:
            self.values[meaning.field], self.keys[meaning.field] = value, key

    def _parsed(self, key: str, raw: Any, meaning: Meaning) -> Any:
        if meaning.shape != "models" or not isinstance(raw, list):
            return parse_value(raw, meaning, NumberStyle())
        items = [Written(item, meaning.kind, partial(self.place, key, n)) for n, item in enumerate(raw)]
        self.problems += [problem for item in items for problem in item.problems]
        return [item.values for item in items]

    def _derive_band(self) -> None:
        batch = self._batch()
        centre_bands(batch)
        self._take_back(batch)

    def locate(self, frame: Frame) -> None:
        batch = self._batch()
        if self.problems:
            batch.problems[0] = []
        locate(batch, frame)
        apply_geoid(batch, frame)
        self._take_back(batch)

    def _batch(self) -> Batch:
        return Batch([0], {name: [value] for name, value in self.values.items()})

    def _take_back(self, batch: Batch) -> None:
        self.problems += [f"{self.label()}: {problem}" for problem in batch.problems.get(0, [])]
        self.values = next(batch.sites())

    def label(self) -> str:
        return f"{self.place()} ({self.values['id']})" if "id" in self.values else self.place()

    def validated(self, whole: bool) -> Any:
        """The model, or an InputError with every problem. Defaults are not `whole`, and may lack fields."""
        fields = {name: value for name, value in self.values.items() if name in self.model.model_fields}
        result = None
        try:
            result = self.model.model_validate(fields)
        except ValidationError as error:
            for found in error.errors():
                keys = [self.keys.get(str(key), key) for key in found["loc"][:1]] + list(found["loc"][1:])
                if whole or (found["type"] != "missing" and keys):
                    self.problems.append(f"{self.place(*keys)}: {describe(self.model, found)}")
        raise_problems(self.problems)
        return result


def written_site(
    mapping: Any, model: type[M], base_dir: Path, place: Place, default_id: str | None
) -> tuple[SiteRow[M], Frame]:
    """One site. With a `default_id` it belongs to a list, and so must have a position."""
    frame = Frame(place())
    if isinstance(mapping, Mapping) and mapping.get("geoid"):
        frame.geoid = geoid_named(str(mapping["geoid"]), base_dir)
        mapping = {key: value for key, value in mapping.items() if key != "geoid"}
    site = Written(mapping, model, place)
    if default_id and "id" not in site.values:
        site.values["id"] = default_id
        frame.notes.append(f"{place()}: the site has no id, and is called {default_id}.")
    if site.values.keys() & {"x", "y"} and "datum" not in site.values:
        site.problems.append(f"{site.label()}: x and y need a `crs`, such as EPSG:32632. Or give lat and lon.")
    elif default_id or site.values.keys() & _NEEDS_LOCATING:
        site.locate(frame)
    return SiteRow(site.validated(whole=True), site.label(), base_dir), frame
