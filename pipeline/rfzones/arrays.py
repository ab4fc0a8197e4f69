"""Array types and decibel conversions shared by every layer."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]

SPEED_OF_LIGHT_M_S = 299_792_458.0
BOLTZMANN_J_K = 1.380649e-23
NEPERS_PER_DB = math.log(10) / 10


def from_db(level_db: ArrayLike) -> Floats:
    """The power ratio of a level in decibels."""
    return np.exp(np.multiply(level_db, NEPERS_PER_DB))


def to_db(ratio: ArrayLike) -> Floats:
    """A power ratio in decibels; zero gives minus infinity."""
    with np.errstate(divide="ignore"):
        return 10 * np.log10(ratio)


def runs(first: Ints | int, counts: Ints) -> Ints:
    """Consecutive whole numbers from each of `first`, as many as each of `counts`, end to end."""
    return np.arange(counts.sum()) + np.repeat(first - (np.cumsum(counts) - counts), counts)


def order_by(first: Ints, second: Ints) -> Ints:
    """The stable order by one whole number and then by another. Neither may be negative.

    Sorting keys that carry their index is several times quicker than `np.lexsort`.
    """
    second_bits, index_bits = int(second.max(initial=0)).bit_length(), len(first).bit_length()
    if int(first.max(initial=0)).bit_length() + second_bits + index_bits > 63:
        return np.lexsort((second, first))
    keys = (first.astype(np.int64) << second_bits | second) << index_bits | np.arange(len(first))
    keys.sort()
    return keys & (1 << index_bits) - 1
