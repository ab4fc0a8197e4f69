"""The verdict in one cell of a map."""

from enum import IntEnum


class CellState(IntEnum):
    OUTSIDE = 0  # not part of the study's area
    PASSES = 1
    EXCEEDS = 2
    UNKNOWN = 3
