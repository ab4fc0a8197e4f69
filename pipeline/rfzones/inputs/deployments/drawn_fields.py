"""A deployment's fields: those that are the same for all its emitters, and those drawn, in the engine's units."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import TypeAdapter, ValidationError

from rfzones.engine.trials.deployments import Variate
from rfzones.errors import InputError, raise_problems
from rfzones.inputs.deployments.distributions import Choice, DistributionReader, is_distribution
from rfzones.inputs.deployments.keys import DeploymentFields
from rfzones.inputs.sites.site_types import Builder, given_values
from rfzones.inputs.tables import read_site
from rfzones.inputs.tables.numbers import BadValue, NumberStyle
from rfzones.inputs.tables.values import parse_value
from rfzones.inputs.tables.vocabulary import Meaning, vocabulary_of
from rfzones.inputs.validation import Place, leaf_types, shown

MOST_CUT_SHARE = 0.01  # of a distribution, that may lie outside its field's range and be cut off
_NEVER_DRAWN = {
    **dict.fromkeys(("id", "system", "airborne", "baseline"), "Write a deployment for each value."),
    **dict.fromkeys(("lat", "lon", "radius_km", "inner_radius_km", "keep_out_km"), "Give one, or use `area`."),
}
_CLUTTER_WORDS = {
    **dict.fromkeys(("true", "p2108", "p.2108", "terrestrial", "town"), "statistical"),
    **{"false": "none", "rural": "open", "sea": "water", "trees": "forest"},
}


@dataclass
class DrawnFields:
    constant: dict[str, Any]
    drawn: dict[str, Choice | Variate]
    label: str  # such as "study.yaml, line 7 (D)"

    def __contains__(self, name: str) -> bool:
        return name in self.constant or name in self.drawn

    def take(self, name: str, default: float = 0.0, codes: tuple[str, ...] = ()) -> Variate:
        """Remove a field that is drawn as a number. One of words gives each word's place among `codes`."""
        found = self.drawn.pop(name, None) or Choice([self.constant.pop(name, default)], np.ones(1))
        if isinstance(found, Variate):
            return found
        return Variate.choice([codes.index(each) if each in codes else each for each in found.values], found.weights)


def read_fields(mapping: Mapping[str, Any], folder: Path, place: Place, builder: Builder) -> DrawnFields:
    plain, drawn, problems = {}, {}, []
    for key, raw in mapping.items():
        meaning = vocabulary_of(DeploymentFields).lookup(str(key))
        is_scalar = meaning is not None and meaning.shape in ("number", "choice")
        if meaning is None or not (is_distribution(raw) or (is_scalar and isinstance(raw, Mapping | list))):
            plain[key] = _spelt(meaning, raw)
            continue
        try:
            if meaning.field in drawn:
                raise BadValue(f"Another key gives {meaning.field} too. Keep one.")
            drawn[meaning.field] = _drawn(str(key), raw, meaning, folder, place, builder)
        except BadValue as remedy:
            problems.append(f"{place(key)}: {key} is {shown(raw)}, which cannot be drawn from. {remedy}")
        except InputError as error:
            problems.append(str(error))
    raise_problems(problems)
    row = read_site(plain, DeploymentFields, folder, place)
    constant = row.fields.model_dump(include=set(given_values(row.fields)), exclude_unset=True, exclude_none=True)
    raise_problems([f"{row.place}: two keys give {name}. Keep one." for name in constant if name in drawn])
    return DrawnFields(constant, drawn, row.place)


def _spelt(meaning: Meaning | None, raw: Any) -> Any:
    is_clutter = meaning is not None and meaning.field == "clutter"
    return _CLUTTER_WORDS.get(str(raw).lower(), raw) if is_clutter else raw


def _drawn(key: str, raw: Any, meaning: Meaning, folder: Path, place: Place, builder: Builder) -> Choice | Variate:
    name = meaning.field
    if name in _NEVER_DRAWN or name not in DeploymentFields.model_fields:
        raise BadValue(f"It must be the same for the whole deployment. {_NEVER_DRAWN.get(name, '')}".strip())
    if isinstance(raw, list):
        raise BadValue("Say what the list is: {choice: [...]} or {uniform: [least, most]}.")
    found = DistributionReader(folder, builder.files, meaning).read(raw)
    if isinstance(found, Choice):
        rows = (read_site({key: _spelt(meaning, each)}, DeploymentFields, folder, place) for each in found.values)
        values = [row.fields.model_dump(exclude_unset=True).get(name) for row in rows]
        if None in values and meaning.shape in ("number", "choice"):
            raise BadValue("One of its values is empty. Give it, or remove it.")
        return Choice(values, found.weights)
    if meaning.shape != "number":
        raise BadValue("It is not a number, so use `choice`.")
    if meaning.needs_unit:
        read_site({key: found.most}, DeploymentFields, folder, place)  # which says so
    variate, cut_share = _within_range(found, meaning)
    if cut_share > 1e-6:
        builder.assume(f"{place(key)}: the {100 * cut_share:.2g} % of {key} that lie outside its range are cut off.")
    return variate


@cache
def _checker(name: str) -> TypeAdapter[Any]:
    field = DeploymentFields.model_fields[name]
    annotated: Any = Annotated[field.annotation, field]
    return TypeAdapter(annotated)


def is_whole(name: str) -> bool:
    return int in leaf_types(DeploymentFields.model_fields[name].annotation)


def _within_range(written: Variate, meaning: Meaning) -> tuple[Variate, float]:
    """In the field's own unit, without any values that it cannot have; and their share."""
    values = np.full(len(written.values), np.nan)
    for index, each in enumerate(written.values.tolist()):
        with suppress(BadValue, ValidationError):
            value = parse_value(each, meaning, NumberStyle())
            _checker(meaning.field).validate_python(round(value) if is_whole(meaning.field) else value)
            values[index] = value
    valid = ~np.isnan(values)
    shares = written.shares[valid]
    if (cut_share := 1 - np.ptp(shares) if len(shares) else 1.0) > MOST_CUT_SHARE:
        raise BadValue(
            f"It reaches {written.values[~valid][0]:g}, and {100 * cut_share:.2g} % of it are values that "
            f"{meaning.field} cannot have. Narrow it; a normal distribution takes `min` and `max`."
        )
    return Variate((shares - shares[0]) / np.ptp(shares), values[valid]), float(cut_share)
