"""Some sites, column by column, on their way from parsed values to fields."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, compress, repeat
from typing import Any

from rfzones.inputs.tables.mapping import alternatives
from rfzones.inputs.tables.units import tidy
from rfzones.inputs.tables.vocabulary import BAND_EDGES


@dataclass
class Batch:
    """None marks a value that is not given."""

    numbers: list[int]
    values: dict[str, list[Any]] = field(default_factory=dict)
    problems: dict[int, list[str]] = field(default_factory=dict)
    """By row number, without the row's place."""
    unreadable: dict[str, set[int]] = field(default_factory=dict)
    """By field, the numbers of the rows whose None stands for a bad cell."""

    def __len__(self) -> int:
        return len(self.numbers)

    def column(self, name: str) -> list[Any]:
        return self.values.get(name) or [None] * len(self)

    def take(self, name: str) -> list[Any]:
        """Remove a column and return it."""
        return self.values.pop(name, None) or [None] * len(self)

    def refuse(self, index: int, problem: str) -> None:
        self.problems.setdefault(self.numbers[index], []).append(problem)

    def keep(self, kept: list[bool]) -> None:
        self.numbers = list(compress(self.numbers, kept))
        self.values = {name: list(compress(values, kept)) for name, values in self.values.items()}
        self.problems = {number: self.problems[number] for number in self.numbers if number in self.problems}

    def fill(self, defaults: dict[str, Any]) -> None:
        """Give each default to the rows that have neither that field nor an alternative to it."""
        given = dict(self.values)
        for name, default in defaults.items():
            others = [given[other] for other in alternatives(name) if other in given]
            empty = [row.count(None) == len(row) for row in zip(*others, strict=True)] or repeat(True)
            self.values[name] = [
                default if is_empty else value for value, is_empty in zip(self.column(name), empty, strict=False)
            ]

    def packed(self) -> "Packed":
        columns = {name: tuple(values) for name, values in self.values.items()}
        return Packed(tuple(self.numbers), columns, self.problems)

    def sites(self) -> Iterator[dict[str, Any]]:
        """Each row's given values."""
        names = list(self.values)
        rows = zip(*self.values.values(), strict=True) if names else repeat((), len(self))
        for row in rows:
            site = dict(zip(names, row, strict=False))
            yield {name: value for name, value in site.items() if value is not None} if None in row else site


@dataclass(frozen=True)
class Packed:
    """A finished batch. The garbage collector skips tuples of numbers, but rescans growing lists."""

    numbers: tuple[int, ...]
    values: dict[str, tuple[Any, ...]]
    problems: dict[int, list[str]]


def joined(parts: list[Packed]) -> Batch:
    """Batches with the same columns as one. The parts are emptied, to save memory."""
    whole = Batch([number for part in parts for number in part.numbers])
    for name in list(parts[0].values) if parts else ():
        whole.values[name] = list(chain.from_iterable(part.values.pop(name) for part in parts))
    for part in parts:
        whole.problems |= part.problems
    return whole


def centre_bands(batch: Batch) -> None:
    """Turn a band's lower and upper edge into its centre and its width."""
    if not batch.values.keys() & BAND_EDGES:
        return
    edges = zip(*map(batch.take, BAND_EDGES), strict=True)
    frequencies, bandwidths = batch.column("frequency_mhz"), batch.column("bandwidth_mhz")
    for index, (lower, upper) in enumerate(edges):
        if lower is None and upper is None:
            continue
        if lower is None or upper is None or upper < lower:
            batch.refuse(index, f"the band runs from {lower} to {upper} MHz. Give both edges, the lower first.")
            batch.unreadable.setdefault(BAND_EDGES[0], set()).add(batch.numbers[index])
            continue
        if frequencies[index] is None:
            frequencies[index] = tidy((lower + upper) / 2)
        if bandwidths[index] is None and upper > lower:
            bandwidths[index] = round(upper - lower, 9)
    batch.values |= {"frequency_mhz": frequencies, "bandwidth_mhz": bandwidths}
