"""Patterns given as tables, linear in decibels between their points. Tilt shifts them in elevation."""

from dataclasses import dataclass, field, replace
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from rfzones.arrays import Floats
from rfzones.properties import cached_property
from rfzones.radio.patterns.base import Axial, Pattern, folded_deg, highest, in_arc, spread

Points = tuple[tuple[float, float], ...]
"""Rows of (angle in degrees, level), by rising angle."""


def _columns(points: Points) -> Floats:
    return np.array(points, dtype=float).T.copy()


def _raised(points: Points, by_db: float) -> Points:
    return tuple((angle, gain + by_db) for angle, gain in points)


def _summits_deg(angles_deg: Floats, gains_db: Floats) -> list[float]:
    """The angles of a table's local maxima, highest first. An end counts if the table falls away from it."""
    padded = np.pad(gains_db, 1, constant_values=-np.inf)
    summit = (gains_db > padded[:-2]) & (gains_db >= padded[2:])
    return angles_deg[summit][np.argsort(-gains_db[summit], kind="stable")].tolist()


@dataclass(frozen=True, init=False)
class Isotropic(Pattern):
    """The same gain in all directions."""

    directional: ClassVar[bool] = False

    def __init__(self, gain_dbi: float = 0.0) -> None:
        super().__init__(float(gain_dbi), name="isotropic", source="the same gain in all directions")

    def gain_dbi(self, off_azimuth_deg: ArrayLike, elevation_deg: ArrayLike, tilt_deg: ArrayLike) -> Floats:
        return spread(self.peak_gain_dbi, off_azimuth_deg, elevation_deg, tilt_deg)


@dataclass(frozen=True)
class ElevationGain(Pattern):
    """Gain in dBi against elevation, flat beyond the first and last points."""

    peak_gain_dbi: float = field(init=False)
    points: Points
    name: str = field(default="gain by elevation", kw_only=True)
    source: str = field(default="a table of gains", kw_only=True)

    directional: ClassVar[bool] = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "points", tuple(sorted((angle, gain) for angle, gain in self.points)))
        object.__setattr__(self, "peak_gain_dbi", float(max(gain for _, gain in self.points)))

    def with_peak(self, gain_dbi: float) -> Self:
        return replace(self, points=_raised(self.points, gain_dbi - self.peak_gain_dbi))

    def gain_dbi(self, off_azimuth_deg: ArrayLike, elevation_deg: ArrayLike, tilt_deg: ArrayLike) -> Floats:
        angles_deg, gains_dbi = _columns(self.points)
        return spread(np.interp(np.subtract(elevation_deg, tilt_deg), angles_deg, gains_dbi), off_azimuth_deg)

    def elevation_lobes_deg(self) -> list[float]:
        return _summits_deg(*_columns(self.points))


@dataclass(frozen=True)
class OffAxisGain(Axial):
    """Gain in dBi against the angle from the axis, flat beyond the first and last points."""

    peak_gain_dbi: float = field(init=False)
    points: Points

    def __post_init__(self) -> None:
        object.__setattr__(self, "peak_gain_dbi", float(max(gain for _, gain in self.points)))

    def with_peak(self, gain_dbi: float) -> Self:
        return replace(self, points=_raised(self.points, gain_dbi - self.peak_gain_dbi))

    def off_axis_gain_dbi(self, angle_deg: ArrayLike) -> Floats:
        angles_deg, gains_dbi = _columns(self.points)
        return np.interp(folded_deg(angle_deg), angles_deg, gains_dbi)

    def _envelope_dbi(self, angle_deg: Floats) -> Floats:
        angles_deg, gains_dbi = _columns(self.points)
        onward_dbi = np.append(np.maximum.accumulate(gains_dbi[::-1])[::-1], -np.inf)
        return np.maximum(self.off_axis_gain_dbi(angle_deg), onward_dbi[np.searchsorted(angles_deg, angle_deg)])


@dataclass(frozen=True)
class Cuts(Pattern):
    """A horizontal and a vertical cut, in decibels below the peak.

    The cuts add. Their sum alone puts the gain behind and above an antenna tens of decibels too low, so the
    rear half of the vertical cut, where there is one, sets a floor.
    """

    horizontal: Points
    """Against azimuth, clockwise from the boresight, from 0 up to 360°."""
    front: Points
    """Against elevation, in front of the antenna."""
    back: Points = ()
    """Against elevation, behind the antenna."""
    overlap_db: float = 0.0
    """The attenuation that both cuts include, and that their sum must count once."""

    def with_peak(self, gain_dbi: float) -> Self:
        return replace(self, peak_gain_dbi=gain_dbi)

    def gain_dbi(self, off_azimuth_deg: ArrayLike, elevation_deg: ArrayLike, tilt_deg: ArrayLike) -> Floats:
        above_deg = np.subtract(elevation_deg, tilt_deg)
        across_db = self._across_db(off_azimuth_deg)
        down_db = across_db + np.interp(above_deg, *self._front) - self.overlap_db
        if self.back:
            null_db = np.maximum(across_db - self._across_db(180.0), 0)
            fading = np.maximum(np.cos(np.radians(above_deg)), 0)  # all azimuths meet at the poles
            down_db = np.minimum(down_db, np.interp(above_deg, *self._back) + null_db * fading)
        return self.peak_gain_dbi - np.maximum(down_db, 0)

    def _across_db(self, off_azimuth_deg: ArrayLike) -> Floats:
        return np.interp(np.mod(off_azimuth_deg, 360), *self._round)

    @cached_property
    def _round(self) -> tuple[Floats, Floats]:
        """The horizontal cut, with a point beyond each end so that it wraps."""
        first, last = self.horizontal[0], self.horizontal[-1]
        angles_deg, down_db = _columns(((last[0] - 360, last[1]), *self.horizontal, (first[0] + 360, first[1])))
        return angles_deg, down_db

    @cached_property
    def _front(self) -> tuple[Floats, Floats]:
        angles_deg, down_db = _columns(self.front)
        return angles_deg, down_db

    @cached_property
    def _back(self) -> tuple[Floats, Floats]:
        angles_deg, down_db = _columns(self.back)
        return angles_deg, down_db

    def _azimuth_lobes_deg(self) -> list[float]:
        return [min(self.horizontal, key=lambda point: point[1])[0]]

    def elevation_lobes_deg(self) -> list[float]:
        halves = [self._front, self._back] if self.back else [self._front]
        return [lobe for angles_deg, down_db in halves for lobe in _summits_deg(angles_deg, -down_db)]

    def _lobes_within(self, first_off_deg: Floats, span_deg: Floats | float) -> list[Floats]:
        found_deg = first_off_deg
        for lobe_deg in reversed(_summits_deg(self._round[0], -self._round[1])):  # the highest has the last word
            found_deg = np.where(in_arc(lobe_deg, first_off_deg, span_deg), lobe_deg, found_deg)
        return [found_deg]


@dataclass(frozen=True)
class MountedCuts(Cuts):
    """Cuts from a file that also says how the antenna is mounted.

    Leaning lowers the beam on one side and raises it on the other, by the cosine of the azimuth. Over an arc or
    a turn the gain is bounded by the best of both cuts, as if they could coincide.
    """

    turned_deg: float = 0.0
    """Clockwise. `horizontal` already includes it."""
    lean_deg: float = 0.0
    lean_toward_deg: float = 0.0

    def gain_dbi(self, off_azimuth_deg: ArrayLike, elevation_deg: ArrayLike, tilt_deg: ArrayLike) -> Floats:
        down_deg = self.lean_deg * np.cos(np.radians(np.subtract(off_azimuth_deg, self.lean_toward_deg)))
        return super().gain_dbi(off_azimuth_deg, elevation_deg, np.subtract(tilt_deg, down_deg))

    def swept_gain_dbi(self, elevation_deg: ArrayLike, tilt_deg: ArrayLike) -> Floats:
        across_db = min(down_db for _, down_db in self.horizontal)
        return self._bound_dbi(across_db, np.subtract(elevation_deg, tilt_deg))

    def arc_gain_dbi(
        self, first_off_deg: Floats, span_deg: Floats | float, elevation_deg: ArrayLike, tilt_deg: float
    ) -> Floats:
        offsets_deg = [first_off_deg, first_off_deg + span_deg, *self._lobes_within(first_off_deg, span_deg)]
        return self._bound_dbi(
            -highest(-self._across_db(each) for each in offsets_deg), np.subtract(elevation_deg, tilt_deg)
        )

    def _bound_dbi(self, across_db: Floats | float, above_deg: Floats) -> Floats:
        """With the least of the vertical cut within the lean: at an end of that range, or on a lobe in it."""
        lean_deg, (angles_deg, levels_db) = abs(self.lean_deg), self._front
        down_db = np.minimum(*(np.interp(above_deg + each, angles_deg, levels_db) for each in (-lean_deg, lean_deg)))
        for lobe_deg in self.elevation_lobes_deg():
            on_lobe_db = np.minimum(down_db, np.interp(lobe_deg, angles_deg, levels_db))
            down_db = np.where(np.abs(above_deg - lobe_deg) <= lean_deg, on_lobe_db, down_db)
        return np.asarray(self.peak_gain_dbi - np.maximum(across_db + down_db - self.overlap_db, 0))
