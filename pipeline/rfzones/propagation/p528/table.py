"""P.528 for maps: loss from one fixed height, tabulated against distance and the other end's height.

The curve of loss against distance has corners and jumps, and they move with height. So each curve is cut at
them into pieces with a fixed number of nodes, and a look-up blends like parts of the two nearest curves.
The table holds loss less the spreading over the slant range, which a look-up adds back exactly.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rfzones.arrays import Floats
from rfzones.jit import kernel, subkernel
from rfzones.propagation.p528 import model
from rfzones.propagation.p528.atmosphere import Atmosphere
from rfzones.propagation.p528.model import FAR_SLOPE_DB_KM, HEIGHT_RANGE_M, LEAST_RANGE_KM, MAX_DISTANCE_KM

HEIGHT_RATIO = 1.03
"""Between one tabulated height and the next."""

# The first piece holds the jump at zero distance; the others end at the distances of `model.Link`. Nodes are
# even in the root of distance, except that a crowded piece packs them toward its start, where it bends most.
_OVERHEAD_KM = 1e-6
_STEPS = np.array([1, 192, 64, 48, 16, 24, 96])
_CROWDED = np.array([False, False, False, True, False, False, True])
_FIRST_NODE = np.append(0, np.cumsum(_STEPS + 1))
_PIECE_OF_NODE = np.repeat(np.arange(len(_STEPS)), _STEPS + 1)
_INSET = 1e-6  # keeps a piece's end nodes on its own side of a jump
_FRACTIONS = np.concatenate(
    [
        np.clip(np.linspace(0, 1, steps + 1) ** (2 if crowded else 1), _INSET, 1 - _INSET)
        for steps, crowded in zip(_STEPS, _CROWDED, strict=True)
    ]
)
_FRACTIONS[0] = 0
_RUN = 256


class _Curves(NamedTuple):
    """The curves of a run of neighbouring heights."""

    root_heights: Floats
    """[curve], in √m."""
    root_edges: Floats
    """[curve, edge of a piece], in √km."""
    excess_db: Floats
    """[curve, node, percent]."""


@subkernel
def _trend_db(distance_km: float, rise_m: float) -> float:
    """The part of the loss that the table leaves out."""
    near_km = min(distance_km, MAX_DISTANCE_KM)
    slant_km2 = np.float32(max(near_km**2 + (rise_m * 1e-3) ** 2, LEAST_RANGE_KM**2))  # for a quicker logarithm
    return 10 / math.log(10.0) * math.log(slant_km2) + FAR_SLOPE_DB_KM * (distance_km - near_km)


@subkernel
def _locate(root_edges: Floats, curve: int, weight: float, distance_km: float) -> tuple[int, float]:
    """The node before a distance, and the way on to the next, at `weight` from one curve to the next."""
    root = math.sqrt(min(distance_km, MAX_DISTANCE_KM))
    start, end, piece = 0.0, 0.0, 0
    for piece in range(len(_STEPS)):
        start = end
        end = root_edges[curve, piece + 1] + weight * (root_edges[curve + 1, piece + 1] - root_edges[curve, piece + 1])
        if root < end:
            break
    fraction = (root - start) / (end - start)
    position = _STEPS[piece] * (math.sqrt(fraction) if _CROWDED[piece] else fraction)
    step = min(int(position), _STEPS[piece] - 1)
    return _FIRST_NODE[piece] + step, position - step


@subkernel
def _between_curves(root_heights: Floats, height_m: float, curve: int) -> tuple[int, float]:
    """The curve below a height and the way on to the next, searched from a neighbouring cell's curve."""
    root = math.sqrt(height_m)
    while root < root_heights[curve]:
        curve -= 1
    while root >= root_heights[curve + 1] and curve < len(root_heights) - 2:
        curve += 1
    return curve, (root - root_heights[curve]) / (root_heights[curve + 1] - root_heights[curve])


@subkernel
def _blend(excess_db: Floats, curve: int, weight: float, node: int, along: float, row: int) -> float:
    below = (1 - along) * excess_db[curve, node, row] + along * excess_db[curve, node + 1, row]
    above = (1 - along) * excess_db[curve + 1, node, row] + along * excess_db[curve + 1, node + 1, row]
    return below + weight * (above - below)


@kernel
def _remove_trend(losses_db: Floats, distances_km: Floats, rise_m: float, out_db: Floats) -> None:
    for node in range(len(distances_km)):
        trend_db = _trend_db(distances_km[node], rise_m)
        for row in range(len(losses_db)):
            out_db[node, row] = losses_db[row, node] - trend_db


@kernel
def _look_up(
    root_heights: Floats,
    root_edges: Floats,
    excess_db: Floats,
    fixed_m: float,
    distances_km: Floats,
    heights_m: Floats,
    out_db: Floats,
) -> None:
    """Takes short runs of cells in three passes, which a processor overlaps better than one long one."""
    curves, nodes = np.zeros(_RUN, np.uint32), np.zeros(_RUN, np.uint32)
    weights, alongs, trends_db = np.zeros(_RUN), np.zeros(_RUN), np.zeros(_RUN)
    curve, stride = 0, 1 if len(heights_m) > 1 else 0
    for first in range(0, len(distances_km), _RUN):
        count = min(_RUN, len(distances_km) - first)
        for i in range(count):
            distance_km, height_m = distances_km[first + i], heights_m[(first + i) * stride]
            trends_db[i] = math.nan
            if distance_km >= 0 and HEIGHT_RANGE_M[0] <= height_m <= HEIGHT_RANGE_M[1]:
                trends_db[i] = _trend_db(distance_km, height_m - fixed_m)
                curve, weights[i] = _between_curves(root_heights, height_m, curve)
                curves[i] = curve
        for i in range(count):
            if not math.isnan(trends_db[i]):
                nodes[i], alongs[i] = _locate(root_edges, curves[i], weights[i], distances_km[first + i])
        for row in range(len(out_db)):
            for i in range(count):
                out_db[row, first + i] = trends_db[i] + _blend(
                    excess_db, curves[i], weights[i], nodes[i], alongs[i], row
                )


@subkernel
def _lower_to_least(
    root_heights: Floats,
    root_edges: Floats,
    excess_db: Floats,
    fixed_m: float,
    distance_km: float,
    low_m: float,
    high_m: float,
    out_db: Floats,
) -> None:
    """Between two curves, nodes move and values change linearly, so the extremes are at the range's ends."""
    trend_db = _trend_db(distance_km, max(low_m - fixed_m, fixed_m - high_m, 0.0))
    for curve in range(len(root_heights) - 1):
        step = root_heights[curve + 1] - root_heights[curve]
        least = max((math.sqrt(low_m) - root_heights[curve]) / step, 0.0)
        most = min((math.sqrt(high_m) - root_heights[curve]) / step, 1.0)
        if least > most:
            continue
        first = min(
            _locate(root_edges, curve, least, distance_km)[0],
            _locate(root_edges, curve, most, distance_km)[0],
        )
        for row in range(len(out_db)):
            lowest_db = math.inf
            for node in range(first, excess_db.shape[1]):
                below = float(excess_db[curve, node, row])
                change = excess_db[curve + 1, node, row] - below
                lowest_db = min(lowest_db, below + change * (least if change > 0 else most))
            out_db[row] = min(out_db[row], trend_db + lowest_db - 1e-4)  # less the rounding of a look-up


@kernel
def _fill_least(
    root_heights: Floats,
    root_edges: Floats,
    excess_db: Floats,
    fixed_m: float,
    distances_km: Floats,
    low_m: float,
    high_m: float,
    out_db: Floats,
) -> None:
    for i in range(len(distances_km)):
        _lower_to_least(root_heights, root_edges, excess_db, fixed_m, distances_km[i], low_m, high_m, out_db[i])


class LossTable:
    """Loss from one height to any other. Curves are computed when first needed; threads may share a table."""

    def __init__(
        self,
        height_fixed_m: float,
        frequency_mhz: float,
        time_percents: Sequence[float],
        vertical: bool,
        atmosphere: Atmosphere,
    ) -> None:
        self._fixed_m, self._frequency_mhz = float(height_fixed_m), float(frequency_mhz)
        self._vertical, self._atmosphere = bool(vertical), atmosphere
        self._factors, self._outside = model.percent_factors(time_percents)
        self._covered = model.within(height_fixed_m, HEIGHT_RANGE_M) and model.within(
            frequency_mhz, model.FREQUENCY_RANGE_MHZ
        )
        self._root_heights = np.sqrt(_ladder_m(self._fixed_m)) if self._covered else np.empty(0)
        self._held: tuple[range, _Curves] | None = None

    def loss_db(self, distance_km: ArrayLike, other_height_m: ArrayLike) -> Floats:
        """The loss as [percent, cell]; NaN where a height, the frequency or a percentage is out of range."""
        shape = np.broadcast_shapes(np.shape(distance_km), np.shape(other_height_m), (1,))
        distances_km = _flat(distance_km, shape)
        heights_m = _flat(other_height_m, shape if np.size(other_height_m) > 1 else np.shape(other_height_m))
        losses_db = np.empty((len(self._factors), len(distances_km)))
        low_m = np.fmin.reduce(heights_m, initial=np.inf)
        high_m = np.fmax.reduce(heights_m, initial=-np.inf)
        if self._covered and low_m <= HEIGHT_RANGE_M[1] and high_m >= HEIGHT_RANGE_M[0]:
            _look_up(*self._curves(low_m, high_m), self._fixed_m, distances_km, heights_m, losses_db)
            losses_db[self._outside] = np.nan
        else:
            losses_db[:] = np.nan
        return losses_db.reshape(len(losses_db), *shape)

    def least_loss_db(self, distance_km: ArrayLike, height_range_m: tuple[float, float]) -> Floats:
        """[percent, distance]: a lower bound of the loss at each distance or beyond, within these heights.

        It is minus infinity if such a cell could be outside the model's ranges, so that none is skipped.
        """
        low_m, high_m = sorted(map(float, height_range_m))
        heights_covered = model.within(low_m, HEIGHT_RANGE_M) and model.within(high_m, HEIGHT_RANGE_M)
        distances_km = np.maximum(np.ravel(distance_km), 0.0)
        least_db = np.full((len(distances_km), len(self._factors)), -np.inf)
        if self._covered and heights_covered and not np.isnan(distances_km).any():
            least_db[:] = np.inf
            _fill_least(*self._curves(low_m, high_m), self._fixed_m, distances_km, low_m, high_m, least_db)
            least_db[:, self._outside] = -np.inf
        return least_db.T.reshape(len(self._factors), *np.shape(distance_km))

    def _curves(self, low_m: float, high_m: float) -> _Curves:
        """Curves that span these heights. They are replaced whole, never changed, so need no lock."""
        roots = math.sqrt(max(low_m, 0)), math.sqrt(high_m)
        first, last = self._root_heights[1:-1].searchsorted(roots, side="right").tolist()
        have, held = self._held or (range(first, first), None)
        wanted = range(min(first, have.start), max(last + 2, have.stop))
        if held is not None and wanted == have:
            return held
        curves = _Curves(
            self._root_heights[wanted.start : wanted.stop],
            np.empty((len(wanted), len(_STEPS) + 1)),
            np.empty((len(wanted), len(_FRACTIONS), len(self._factors)), dtype=np.float32),
        )
        for i, rung in enumerate(wanted):
            if held is not None and rung in have:
                curves.root_edges[i] = held.root_edges[rung - have.start]
                curves.excess_db[i] = held.excess_db[rung - have.start]
            else:
                self._tabulate(float(curves.root_heights[i]) ** 2, curves.root_edges[i], curves.excess_db[i])
        self._held = (wanted, curves)
        return curves

    def _tabulate(self, height_m: float, root_edges: Floats, excess_db: Floats) -> None:
        rays = self._atmosphere.rays
        link = model.link_between(self._fixed_m, height_m, self._frequency_mhz, self._vertical, rays)
        sight_km = link.sight_km - model.HORIZON_MARGIN_KM
        corners_km = (link.last_lobe_km, link.last_peak_km, link.blend_km, sight_km, link.scatter_km)
        root_edges[:] = np.sqrt((0, _OVERHEAD_KM, *corners_km, MAX_DISTANCE_KM))
        distances_km = (root_edges[_PIECE_OF_NODE] + _FRACTIONS * np.diff(root_edges)[_PIECE_OF_NODE]) ** 2
        losses_db = np.empty((len(self._factors), len(distances_km)))
        model.fill_loss(link, rays, self._factors, distances_km, losses_db)
        _remove_trend(losses_db, distances_km, height_m - self._fixed_m, excess_db)


def _flat(values: ArrayLike, shape: tuple[int, ...]) -> Floats:
    """One layout for every caller, so that the kernel is compiled once."""
    array = np.asarray(values, dtype=float)
    return np.require(array if array.shape == shape else np.broadcast_to(array, shape), requirements=["C", "W"]).ravel()


def _ladder_m(fixed_m: float) -> Floats:
    """The heights to tabulate. The fixed one is among them, since the ends change roles there."""
    low_m, high_m = HEIGHT_RANGE_M
    steps = math.ceil(math.log(high_m / low_m, HEIGHT_RATIO))
    heights_m = fixed_m * HEIGHT_RATIO ** np.arange(-steps, steps + 1)
    inner = (heights_m > low_m * (1 + _INSET)) & (heights_m < high_m * (1 - _INSET))
    return np.concatenate([[low_m], heights_m[inner], [high_m]])
