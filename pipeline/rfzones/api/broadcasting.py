"""Arguments that may be arrays, taken apart into the distinct cases that the chain computes."""

import math
from collections.abc import Collection, Iterator, Mapping
from typing import Any

import numpy as np

from rfzones.arrays import Floats, Ints
from rfzones.engine.sites import members
from rfzones.errors import InputError
from rfzones.inputs.validation import shown


class Broadcast:
    """The numbers among some arguments, flattened to one length. Those named `whole`, and words, are left alone."""

    def __init__(self, function: str, arguments: Mapping[str, Any], whole: Collection[str] = ()) -> None:
        self.function = function
        given = {name: value for name, value in arguments.items() if value is not None}
        self.fixed = {name: each for name, each in given.items() if name in whole or isinstance(each, str | bool)}
        arrays = {name: self._numbers(name, value) for name, value in given.items() if name not in self.fixed}
        try:
            self.shape = np.broadcast_shapes(*(each.shape for each in arrays.values()))
        except ValueError:
            shapes = ", ".join(f"{name} {each.shape}" for name, each in arrays.items() if each.shape)
            raise InputError(
                f"{function}: the shapes of {shapes} do not broadcast. Add an axis, as in x[:, None]."
            ) from None
        self.size = math.prod(self.shape)
        self.columns = {name: np.broadcast_to(each, self.shape).ravel() for name, each in arrays.items()}
        self._varying = [name for name, each in arrays.items() if each.size > 1]

    def _numbers(self, name: str, value: Any) -> Floats:
        try:
            numbers = np.asarray(value, float)
        except (TypeError, ValueError):
            raise InputError(
                f"{self.function}: {name} is {shown(value)}. Give a number, or an array of them."
            ) from None
        if not np.isfinite(numbers).all():
            raise InputError(f"{self.function}: {name} holds {numbers[~np.isfinite(numbers)][0]}. Give finite numbers.")
        return numbers

    def column(self, name: str) -> Floats:
        """Of an argument that must be numbers."""
        if name not in self.columns:
            raise InputError(f"{self.function}: {name} is {shown(self.fixed.get(name))}. Give numbers.")
        return self.columns[name]

    def place(self, *keys: object) -> str:
        """For errors, in place of a file and a line."""
        return self.function

    def at(self, index: int) -> dict[str, Any]:
        """The arguments for one element."""
        return self.fixed | {name: float(column[index]) for name, column in self.columns.items()}

    def extremes(self, *names: str) -> list[dict[str, Any]]:
        """The elements that hold the least and the greatest of each: if they are in range, all are."""
        columns = [self.columns[name] for name in names if name in self.columns and self.size]
        return [self.at(index) for index in {int(pick(each)) for each in columns for pick in (np.argmin, np.argmax)}]

    def cases(self, *apart_from: str) -> Iterator[tuple[dict[str, Any], Ints]]:
        """Each distinct set of the other arguments, with the elements that have it."""
        varying = [self.columns[name] for name in self._varying if name not in apart_from]
        case = np.unique(varying, axis=1, return_inverse=True)[1].ravel() if varying else np.zeros(self.size, int)
        for elements in members(case):
            yield {name: each for name, each in self.at(elements[0]).items() if name not in apart_from}, elements

    def shaped(self, values: Floats) -> Floats:
        """A NumPy scalar if every argument was one."""
        return values.reshape(self.shape)[()]
