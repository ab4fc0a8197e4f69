"""A field written as a distribution: a choice, a uniform or a normal one, or a table."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np

from rfzones.arrays import Floats
from rfzones.engine.trials.deployments import Variate
from rfzones.errors import InputError, suggestion
from rfzones.inputs.deployments.keys import DeploymentFields
from rfzones.inputs.tables import Records, read_records
from rfzones.inputs.tables.numbers import BadValue
from rfzones.inputs.tables.vocabulary import Meaning, vocabulary_of
from rfzones.inputs.validation import shown

EXAMPLES = {
    "choice": "{choice: [1, 2], weights: [3, 1]}",
    "uniform": "{uniform: [least, most]}",
    "normal": "{normal: [mean, sd]}",
    "table": "{table: [[value, weight], ...]}",
    "cdf": "{cdf: [[value, percent at or below it], ...]}",
}
NORMAL_REACH = 6.0  # standard deviations
KNOTS = 601
_LISTED = {"uniform": ("min", "max"), "normal": ("mean", "sd")}
_PARAMETERS = {
    "choice": ("values", "weights"),
    "uniform": ("min", "max"),
    "normal": ("mean", "sd", "min", "max"),
    "table": ("values", "weights", "file"),
    "cdf": ("values", "file"),
}
_SYNONYMS = {"low": "min", "high": "max", "std": "sd", "stdev": "sd", "sigma": "sd", "probabilities": "weights"}
_CUMULATIVE_WORDS = ("cdf", "cumulative")
_WEIGHT_WORDS = ("weight", "probab", "share", "percent", "count", *_CUMULATIVE_WORDS)


class Choice(NamedTuple):
    values: list[Any]
    weights: Floats


def is_distribution(raw: Any) -> bool:
    return isinstance(raw, Mapping) and bool(raw.keys() & {*EXAMPLES, "distribution"})


def cosine_shares(steps: int) -> Floats:
    """From 0 to 1, closer together toward both ends."""
    return (1 - np.cos(np.linspace(0, np.pi, steps + 1))) / 2


@dataclass
class DistributionReader:
    """Its values are as written, in the unit of the key. It raises BadValue with the remedy."""

    folder: Path
    files: list[Path]
    meaning: Meaning  # of the key

    def read(self, raw: Mapping[str, Any]) -> Choice | Variate:
        kind, given = _kind_and_parameters(raw)
        if kind == "uniform":
            return _uniform(_number(given, "min", kind), _number(given, "max", kind))
        if kind == "normal":
            least, most = (_number({name: end} | given, name, kind) for name, end in (("min", -1e300), ("max", 1e300)))
            return _normal(_number(given, "mean", kind), _number(given, "sd", kind), least, most)
        if "file" in given:
            return self._from_file(str(given["file"]), kind)
        values = given.get("values")
        if not isinstance(values, list) or not values:
            raise BadValue(f"It has no values. Write {EXAMPLES[kind]}.")
        if kind == "choice" or "weights" in given:
            return _choice(values, given.get("weights", [1] * len(values)))
        if not all(isinstance(row, list | tuple) and len(row) == 2 for row in values):
            raise BadValue(f"Each row needs two entries. Write {EXAMPLES[kind]}.")
        return _table([row[0] for row in values], [row[1] for row in values], kind == "cdf")

    def _from_file(self, name: str, kind: str) -> Choice | Variate:
        if not (path := self.folder / name).is_file():
            raise BadValue(f'"{name}" does not exist. Give its path relative to the study file.')
        self.files.append(path)
        records = read_records(path)
        value_key, weight_key = self._columns(records)
        rows = range(len(records.rows))
        try:
            values: list[Any] = [records.number(row, value_key) for row in rows]
        except InputError:  # names, or numbers with their units
            values = [row[records.keys.index(value_key)] for row in records.rows]
        is_cumulative = kind == "cdf" or any(word in weight_key for word in _CUMULATIVE_WORDS)
        return _table(values, [records.number(row, weight_key) for row in rows], is_cumulative)

    def _columns(self, records: Records) -> tuple[str, str]:
        """Of the values and of their weights: by their names, or else in that order."""
        if len(keys := records.keys) != 2 or keys[1][:1].isdigit():
            raise BadValue(f"{records.name} needs a header and two columns: the values, and then their weights.")
        stated = [vocabulary_of(DeploymentFields).lookup(name) for name in records.header]
        is_value = [each is not None and each.field == self.meaning.field for each in stated]
        is_weight = [any(word in key for word in _WEIGHT_WORDS) for key in keys]
        column = int(not is_value[0] and (is_value[1] or (is_weight[0] and not is_weight[1])))
        own = stated[column]
        if own and is_value[column] and own.unit and (own.unit, own.twist) != (self.meaning.unit, self.meaning.twist):
            raise BadValue(f'The column "{records.header[column]}" is in another unit. Name the key as the column is.')
        return keys[column], keys[1 - column]


def _with_kind(raw: Mapping[str, Any]) -> Mapping[str, Any]:
    """With the key `distribution`, if `type` names the kind or the parameters fit only one."""
    if is_distribution(raw):
        return raw
    if "type" in raw:
        return {"distribution" if name == "type" else name: value for name, value in raw.items()}
    kind = "normal" if "mean" in raw else "choice" if "values" in raw else None
    return {"distribution": kind, **raw} if kind else raw


def _kind_and_parameters(raw: Mapping[str, Any]) -> tuple[str, dict[str, Any]]:
    raw = _with_kind(raw)
    kinds = [str(raw["distribution"])] if "distribution" in raw else [name for name in EXAMPLES if name in raw]
    if len(kinds) > 1:
        raise BadValue(f"It is both {kinds[0]} and {kinds[1]}. Keep one.")
    if not kinds or kinds[0] not in EXAMPLES:
        nearest = suggestion(str((kinds or [*raw, ""])[0]), EXAMPLES)
        raise BadValue(f"That is no distribution. {nearest} Write it like {EXAMPLES['uniform']}.")
    kind, main = kinds[0], raw.get(kinds[0], {})
    if isinstance(main, Mapping):
        is_parameters = kind in _LISTED or not main or main.keys() & set(_PARAMETERS[kind])
        given = dict(main) if is_parameters else {"values": list(main), "weights": list(main.values())}
    elif kind in _LISTED:
        if not isinstance(main, list | tuple) or len(main) != 2:
            raise BadValue(f"It needs two numbers. Write {EXAMPLES[kind]}.")
        given = dict(zip(_LISTED[kind], main, strict=True))
    else:
        given = {"file": main} if isinstance(main, str | Path) else {"values": main}
    given |= {name: value for name, value in raw.items() if name not in (kind, "distribution")}
    given = {_SYNONYMS.get(name, name): value for name, value in given.items()}
    if stray := [name for name in given if name not in _PARAMETERS[kind]]:
        raise BadValue(f'A {kind} distribution has no "{stray[0]}". Write {EXAMPLES[kind]}.')
    return kind, given


def _finite(value: Any, name: str) -> float:
    try:
        number = math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not abs(number) <= 1e300:
        raise BadValue(f"Its {name} is {shown(value)}. Write a finite number alone, in the unit that the key names.")
    return number


def _number(given: Mapping[str, Any], name: str, kind: str) -> float:
    if name not in given:
        raise BadValue(f"It has no {name}. Write {EXAMPLES[kind]}.")
    return _finite(given[name], name)


def _choice(values: list[Any], weights: Any) -> Choice:
    if not isinstance(weights, list) or len(weights) != len(values):
        raise BadValue(f"It has {len(values)} values. Give a list of as many weights.")
    numbers = np.array([_finite(each, "weight") for each in weights])
    if numbers.min() < 0 or not numbers.any():
        raise BadValue("Its weights must not be negative, and at least one must be more than 0.")
    kept = np.flatnonzero(numbers)
    return Choice([values[index] for index in kept], numbers[kept] / numbers.sum())


def _uniform(least: float, most: float) -> Variate:
    if least > most:
        raise BadValue(f"It runs from {least:g} down to {most:g}. Put the lesser first.")
    shares = cosine_shares(KNOTS - 1)
    return Variate(shares, np.clip(least + shares * (most - least), least, most))


def _normal(mean: float, deviation: float, least: float, most: float) -> Variate:
    if deviation < 0:
        raise BadValue(f"Its sd is {deviation:g}. A standard deviation cannot be negative.")
    low, high = max(least, mean - NORMAL_REACH * deviation), min(most, mean + NORMAL_REACH * deviation)
    if low > high:
        raise BadValue("Nothing of it lies between its min and its max. Widen them.")
    if low == high:
        return Variate.constant(low)
    values = np.linspace(low, high, KNOTS)
    shares = np.array([NormalDist(mean, deviation).cdf(each) for each in values])
    return Variate((shares - shares[0]) / (shares[-1] - shares[0]), values)


def _table(values: list[Any], weights: list[Any], is_cumulative: bool) -> Choice | Variate:
    numbers = np.array([_finite(each, "weight") for each in weights])
    rises, ends_whole = bool((np.diff(numbers) >= 0).all()), numbers[-1] in (1, 100)
    if not is_cumulative:
        if rises and ends_whole and len(set(numbers)) > 2:
            raise BadValue(
                f"Its weights rise to {numbers[-1]:g}, as cumulative ones would. If they are, write `cdf` for `table`; "
                "if not, use `choice` with `weights`."
            )
        return _choice(values, weights)
    levels = np.array([_finite(each, "value") for each in values])
    if not (rises and ends_whole and numbers[0] >= 0 and (np.diff(levels) >= 0).all()):
        raise BadValue("Its values and their shares must both rise from row to row, and the shares end at 100 or at 1.")
    # Further rows between these keep it straight in the key's own unit, once that is converted.
    rows = np.union1d(np.linspace(0, len(levels), KNOTS), np.arange(len(levels) + 1))
    shares, levels = np.append(0, numbers / numbers[-1]), np.append(levels[0], levels)
    return Variate(*(np.interp(rows, np.arange(len(levels)), each) for each in (shares, levels)))
