"""A satellite's spot beams: their lattice, their share of the frequency plan, and the traffic they carry."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from rfzones.arrays import NEPERS_PER_DB, Floats, Ints
from rfzones.jit import kernel
from rfzones.properties import cached_property

ROLL_OFF_DB = 12.0  # at one beamwidth from the axis (M.1472-1, Appendix 1, §4)


def _norm(i: Ints | int, j: Ints | int) -> Ints:
    """The squared length of a step on a hexagonal lattice whose axes are 60° apart."""
    return np.asarray(i * i + i * j + j * j)


def reuse_colours(i: Ints, j: Ints, colours: int) -> Ints:
    """Each cell's sub-band, in the regular pattern that keeps cells of one sub-band farthest apart."""
    m, n = np.array([pair for pair in product(range(-8, 9), repeat=2) if any(pair)]).T
    patterns = [(a, b, colours // a) for a in range(1, colours + 1) if colours % a == 0 for b in range(a)]
    a, b, c = max(patterns, key=lambda each: int(_norm(m * each[0] + n * each[1], n * each[2]).min()))
    return j % c * a + (i - b * (j // c)) % a


@dataclass(frozen=True)
class SpotBeams:
    """The `count` cells of a hexagonal lattice that lie nearest its centre."""

    count: int
    beamwidth_deg: float
    spacing_deg: float
    side_lobe_db: float  # no beam falls further than this below its peak

    @cached_property
    def cells(self) -> tuple[Ints, Ints]:
        rings = math.isqrt(self.count) + 1
        i, j = np.mgrid[-rings : rings + 1, -rings : rings + 1].reshape(2, -1)
        nearest = np.argsort(_norm(i, j), kind="stable")[: self.count]
        return i[nearest], j[nearest]

    @property
    def outermost_deg(self) -> float:
        return self.spacing_deg * math.sqrt(_norm(*self.cells).max())

    @cached_property
    def axes(self) -> Floats:
        """Unit vectors [beam, xyz], with z along the centre beam and x toward the direction of flight."""
        i, j = self.cells
        off_centre, around = (
            np.radians(self.spacing_deg * np.sqrt(_norm(i, j))),
            np.arctan2(j * 3**0.5, 2 * i + j),
        )
        sine = np.sin(off_centre)
        return np.column_stack([sine * np.cos(around), sine * np.sin(around), np.cos(off_centre)])


@dataclass(frozen=True)
class Traffic:
    """How many carriers are on the air."""

    load: float  # the share of each beam's and of the satellite's capacity in use
    satellite_carriers: float  # that capacity; infinite if only the beams set one
    local: bool  # the beams nearest the victim fill first; otherwise all fill alike


class LoadedBeams:
    """Beams with their traffic, as one victim feels them.

    `harm` holds, for each sub-band, what each of its carriers does to the victim from the peak of a beam.
    """

    def __init__(self, beams: SpotBeams | None, traffic: Traffic, harm: Sequence[Floats]) -> None:
        self.beams = beams
        self.colour = reuse_colours(*beams.cells, len(harm)) if beams else np.zeros(1, int)
        capacity = np.array([len(each) for each in harm], float)
        self.total = traffic.load * min(traffic.satellite_carriers, capacity[self.colour].sum())
        self.held = capacity * (traffic.load if traffic.local else self.total / capacity[self.colour].sum())
        # The harm of a beam's first n carriers. Local traffic takes the most harmful ones first.
        self.sums = np.zeros((len(harm), int(capacity.max()) + 2))
        for sums, each in zip(self.sums, harm, strict=True):
            ordered = np.sort(each)[::-1] if traffic.local else np.full(len(each), each.mean())
            sums[1:] = np.pad(np.cumsum(ordered), (0, len(sums) - 1 - len(each)), "edge")
        full = np.array([self._harm_of(colour, held) for colour, held in enumerate(self.held)])
        self.mean_harm = float(full[self.colour].sum() / self.held[self.colour].sum())

    def _harm_of(self, colour: int, carriers: float) -> float:
        return float(np.interp(carriers, np.arange(self.sums.shape[1]), self.sums[colour]))

    def most_harm(self) -> float:
        """An upper bound of `harm`. Between overlapping beams it is less than twice that on the worst axis."""
        if self.beams is None:
            return self._harm_of(0, self.total)
        return float(self.harm(self.beams.axes).max()) * min(self.beams.count, 2)

    def harm(self, directions: Floats) -> Floats:
        """The sum over every carrier of every beam, toward unit vectors [sample, xyz] in the beams' frame."""
        if self.beams is None:
            return np.full(len(directions), self._harm_of(0, self.total))
        beams, harm = self.beams, np.empty(len(directions))
        nepers_per_rad2 = ROLL_OFF_DB * NEPERS_PER_DB / math.radians(beams.beamwidth_deg) ** 2
        floor_nepers = beams.side_lobe_db * NEPERS_PER_DB
        load = self.colour, self.held, self.sums, self.total, self.mean_harm
        _sum_beams(np.ascontiguousarray(directions), beams.axes, nepers_per_rad2, floor_nepers, *load, harm)
        return harm


@kernel
def _sum_beams(
    directions: Floats,
    axes: Floats,
    nepers_per_rad2: float,
    floor_nepers: float,
    colour: Ints,
    held: Floats,
    sums: Floats,
    total: float,
    mean_harm: float,
    harm: Floats,
) -> None:
    """Fill the beams from the nearest outward. Carriers left for the far ones arrive by side lobes."""
    least_cosine = math.cos(min(math.sqrt(floor_nepers / nepers_per_rad2), math.pi))
    cosines, order = np.empty(len(axes)), np.empty(len(axes), np.int64)
    for sample in range(len(directions)):
        x, y, z = directions[sample, 0], directions[sample, 1], directions[sample, 2]
        near = 0
        for beam in range(len(axes)):
            cosine = x * axes[beam, 0] + y * axes[beam, 1] + z * axes[beam, 2]
            if cosine > least_cosine:
                rank = near
                while rank > 0 and cosines[rank - 1] < cosine:
                    cosines[rank], order[rank] = cosines[rank - 1], order[rank - 1]
                    rank -= 1
                cosines[rank], order[rank] = cosine, beam
                near += 1
        left, found = total, 0.0
        for rank in range(near):
            band = colour[order[rank]]
            carriers = min(held[band], left)
            whole = int(carriers)
            of_beam = sums[band, whole] + (carriers - whole) * (sums[band, whole + 1] - sums[band, whole])
            found += of_beam * math.exp(-nepers_per_rad2 * math.acos(min(cosines[rank], 1.0)) ** 2)
            left -= carriers
        harm[sample] = found + left * mean_harm * math.exp(-floor_nepers)
