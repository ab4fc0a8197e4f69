"""The parts of a pulse that reach a receiver at different levels."""

from itertools import accumulate, pairwise
from typing import NamedTuple

from rfzones.radio.spectra import Parts, added


class PulseSlice(NamedTuple):
    """Part of a pulse, as shares: of its length, of its peak at the front end, and at the correlator."""

    length: float
    front: Parts
    back: Parts


def overlaid(first: list[PulseSlice], second: list[PulseSlice], factor: float) -> list[PulseSlice]:
    """One pulse on two frequencies at once, the second `factor` times as strong: powers add, and lengths do not.

    Both are listed from the strongest down, and are laid over each other in that order.
    """
    ends = {round(end, 12) for slices in (first, second) for end in accumulate(each.length for each in slices)}
    joined = []
    for start, end in pairwise([0.0, *sorted(ends)]):
        one, other = (_slice_at(slices, (start + end) / 2) for slices in (first, second))
        front, back = added((1, one.front), (factor, other.front)), added((1, one.back), (factor, other.back))
        joined.append(PulseSlice(end - start, front, back))
    return joined


def _slice_at(slices: list[PulseSlice], share: float) -> PulseSlice:
    ends = accumulate(each.length for each in slices)
    return next((each for each, end in zip(slices, ends, strict=True) if share < end), PulseSlice(0.0, {}, {}))
