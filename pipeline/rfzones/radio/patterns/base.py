"""What every pattern offers, and the angles that patterns share."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import reduce
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from rfzones.arrays import Floats


def off_axis_deg(azimuth_a: ArrayLike, elevation_a: ArrayLike, azimuth_b: ArrayLike, elevation_b: ArrayLike) -> Floats:
    """The angle between two directions given in degrees, by haversines, which keep small angles exact."""
    across = np.sin(np.radians(np.subtract(azimuth_a, azimuth_b)) / 2) ** 2
    up = np.sin(np.radians(np.subtract(elevation_a, elevation_b)) / 2) ** 2
    haversine = up + np.cos(np.radians(elevation_a)) * np.cos(np.radians(elevation_b)) * across
    return np.degrees(2 * np.arcsin(np.sqrt(np.clip(haversine, 0, 1))))


def folded_deg(angle_deg: ArrayLike) -> Floats:
    """The size of an angle the short way round, from 0 to 180."""
    return np.abs(angle_deg - 360 * np.rint(np.divide(angle_deg, 360)))


def in_arc(angle_deg: ArrayLike, first_deg: ArrayLike, span_deg: Floats | float) -> np.ndarray:
    """Whether an angle lies in the arc that runs clockwise from `first_deg`, ends included."""
    return np.subtract(angle_deg, first_deg) % 360 <= span_deg


def spread(gain_dbi: ArrayLike, *angles: ArrayLike) -> Floats:
    """Give a gain the shape it would have if it depended on all these angles."""
    gain = np.asarray(gain_dbi)
    shape = np.broadcast_shapes(gain.shape, *map(np.shape, angles))
    return gain if gain.shape == shape else np.full(shape, gain)


def highest(gains_dbi: Iterable[Floats]) -> Floats:
    """The highest of several gains, cell by cell."""
    return reduce(np.maximum, gains_dbi)


@dataclass(frozen=True)
class Pattern(ABC):
    """Gain against direction. Angles are in degrees and broadcast; tilt and elevation are positive up."""

    peak_gain_dbi: float
    name: str = field(kw_only=True)
    source: str = field(kw_only=True)
    """Where the shape comes from, with its mark."""

    directional: ClassVar[bool] = True
    """Whether the gain depends on azimuth."""

    @abstractmethod
    def gain_dbi(self, off_azimuth_deg: ArrayLike, elevation_deg: ArrayLike, tilt_deg: ArrayLike) -> Floats:
        """The gain toward a direction `off_azimuth_deg` clockwise from the boresight."""

    def swept_gain_dbi(self, elevation_deg: ArrayLike, tilt_deg: ArrayLike) -> Floats:
        """The highest gain over all azimuths."""
        return highest(self.gain_dbi(lobe, elevation_deg, tilt_deg) for lobe in self._azimuth_lobes_deg())

    def arc_gain_dbi(
        self, first_off_deg: Floats, span_deg: Floats | float, elevation_deg: ArrayLike, tilt_deg: float
    ) -> Floats:
        """The highest gain over an arc of azimuths, which is at one of its ends or on a lobe within it."""
        offsets = [first_off_deg, first_off_deg + span_deg, *self._lobes_within(first_off_deg, span_deg)]
        return highest(self.gain_dbi(offset, elevation_deg, tilt_deg) for offset in offsets)

    def tracked_gain_dbi(self, elevation_deg: ArrayLike, min_tilt_deg: float) -> Floats:
        """The highest gain over all azimuths and all tilts from `min_tilt_deg` to the zenith."""
        aimed = (np.subtract(elevation_deg, lobe) for lobe in self.elevation_lobes_deg())
        return highest(self.swept_gain_dbi(elevation_deg, np.clip(tilt, min_tilt_deg, 90)) for tilt in aimed)

    def _azimuth_lobes_deg(self) -> Iterable[float]:
        """The azimuths of the lobes that may be the highest."""
        return (0.0,)

    def elevation_lobes_deg(self) -> Iterable[float]:
        """The elevations of all the lobes of the untilted pattern."""
        return (0.0,)

    def _lobes_within(self, first_off_deg: Floats, span_deg: Floats | float) -> list[Floats]:
        """Azimuths in the arc, among which is its highest lobe if it holds one."""
        return [
            np.where(in_arc(lobe, first_off_deg, span_deg), lobe, first_off_deg) for lobe in self._azimuth_lobes_deg()
        ]


@dataclass(frozen=True)
class Axial(Pattern):
    """A pattern that is the same all round its axis, and that tilts as a rigid body."""

    @abstractmethod
    def off_axis_gain_dbi(self, angle_deg: ArrayLike) -> Floats:
        """The gain at an angle from the axis."""

    def gain_dbi(self, off_azimuth_deg: ArrayLike, elevation_deg: ArrayLike, tilt_deg: ArrayLike) -> Floats:
        return self.off_axis_gain_dbi(off_axis_deg(off_azimuth_deg, elevation_deg, 0.0, tilt_deg))

    def swept_gain_dbi(self, elevation_deg: ArrayLike, tilt_deg: ArrayLike) -> Floats:
        return self._envelope_dbi(np.abs(np.subtract(elevation_deg, tilt_deg)))

    def arc_gain_dbi(
        self, first_off_deg: Floats, span_deg: Floats | float, elevation_deg: ArrayLike, tilt_deg: float
    ) -> Floats:
        nearer_end = np.minimum(folded_deg(first_off_deg), folded_deg(first_off_deg + span_deg))
        nearest = np.where(in_arc(0.0, first_off_deg, span_deg), 0.0, nearer_end)
        return self._envelope_dbi(off_axis_deg(nearest, elevation_deg, 0.0, tilt_deg))

    def _envelope_dbi(self, angle_deg: Floats) -> Floats:
        """The highest gain at this angle from the axis or any greater one."""
        return self.off_axis_gain_dbi(angle_deg)
