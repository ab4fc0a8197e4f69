"""An antenna: a pattern, and the ways it may point."""

from dataclasses import dataclass, fields
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from rfzones.arrays import Bools, Floats
from rfzones.radio.patterns import Pattern, off_axis_deg
from rfzones.radio.patterns.base import highest, spread

__all__ = ["Antenna", "off_axis_deg"]


@dataclass(frozen=True)
class Antenna:
    """Directions are true: azimuth clockwise from north, elevation above the local horizontal."""

    pattern: Pattern
    pointing: Literal["fixed", "rotating", "tracking"] = "fixed"
    azimuth_deg: float | None = None
    """Of a fixed antenna. One whose azimuth is unknown may face any way."""
    tilt_deg: float = 0.0
    min_elevation_deg: float = 0.0
    """The lowest a tracking antenna points."""
    blanked_sectors_deg: tuple[tuple[float, float], ...] = ()
    """Rows of (from, to), clockwise, in which a fixed or rotating antenna is silent."""

    @property
    def peak_gain_dbi(self) -> float:
        """The gain in the main beam."""
        return self.pattern.peak_gain_dbi

    @property
    def uses_azimuth(self) -> bool:
        """Whether `gain_dbi` depends on azimuth."""
        if not self.pattern.directional or self.pointing == "tracking":
            return False
        return bool(self._sectors()) or (self.pointing == "fixed" and self.azimuth_deg is not None)

    @property
    def is_steady(self) -> bool:
        """Whether its gain toward a place is always `gain_dbi`. A beam that turns shows every lower gain too."""
        return not self.pattern.directional or (self.pointing == "fixed" and self.azimuth_deg is not None)

    def highest_gain_dbi(self, first_deg: Floats, span_deg: Floats, low_deg: Floats, high_deg: Floats) -> Floats:
        """The highest `gain_dbi` over an arc of azimuths, clockwise from `first_deg`, and a range of elevations."""
        lobes_deg = [np.clip(self.tilt_deg + each, low_deg, high_deg) for each in self.pattern.elevation_lobes_deg()]
        elevations_deg = [low_deg, high_deg, *lobes_deg]
        if not self.uses_azimuth:
            return highest(self.gain_dbi(first_deg, each) for each in elevations_deg)
        aimed = self.pointing == "fixed" and self.azimuth_deg is not None
        return highest(
            [spread(-np.inf, first_deg)]
            + [
                self.pattern.arc_gain_dbi(
                    first_deg - (start + turn), np.minimum(span_deg + turn, 360), each, self.tilt_deg
                )
                for start, turn in ([(self.azimuth_deg or 0.0, 0.0)] if aimed else self._open_arcs())
                for each in elevations_deg
            ]
        )

    def gain_dbi(self, azimuth_deg: ArrayLike, elevation_deg: ArrayLike) -> Floats:
        """The highest gain the antenna can turn toward a direction; minus infinity if it is always silent."""
        if self.pointing == "tracking":
            return spread(self.pattern.tracked_gain_dbi(elevation_deg, self.min_elevation_deg), azimuth_deg)
        if self.pointing == "fixed" and self.azimuth_deg is not None:
            return self.gain_pointed_dbi(self.azimuth_deg, azimuth_deg, elevation_deg)
        if not self._sectors():
            return spread(self.pattern.swept_gain_dbi(elevation_deg, self.tilt_deg), azimuth_deg)
        gains = [
            self.pattern.arc_gain_dbi(np.subtract(azimuth_deg, first + span), span, elevation_deg, self.tilt_deg)
            for first, span in self._open_arcs()
        ]
        return highest(gains) if gains else spread(-np.inf, azimuth_deg, elevation_deg)

    def gain_pointed_dbi(
        self, boresight_azimuth_deg: ArrayLike, azimuth_deg: ArrayLike, elevation_deg: ArrayLike
    ) -> Floats:
        """The gain toward a direction with the boresight on one azimuth; minus infinity while blanked."""
        off_azimuth_deg = np.subtract(azimuth_deg, boresight_azimuth_deg)
        if self.pointing == "tracking":
            tilt_deg = np.maximum(elevation_deg, self.min_elevation_deg)
            return self.pattern.gain_dbi(off_azimuth_deg, elevation_deg, tilt_deg)
        gain_dbi = self.pattern.gain_dbi(off_azimuth_deg, elevation_deg, self.tilt_deg)
        return np.where(self._blanked(boresight_azimuth_deg), -np.inf, gain_dbi) if self._sectors() else gain_dbi

    def _sectors(self) -> list[tuple[float, float]]:
        """The start and span of each blanked sector. (0, 360) is the whole turn, and (10, 10) nothing."""
        return [
            (first % 360, (last - first) % 360 or 360.0) for first, last in self.blanked_sectors_deg if first != last
        ]

    def _blanked(self, boresight_deg: ArrayLike) -> Bools:
        """A sector holds its start and not its end, so that sectors which touch leave no gap."""
        silent = np.zeros(np.shape(boresight_deg), dtype=bool)
        for first, span in self._sectors():
            silent |= np.subtract(boresight_deg, first) % 360 < span
        return silent

    def _open_arcs(self) -> list[tuple[float, float]]:
        """The start and span of each arc between the blanked sectors."""
        ends = sorted({round(end % 360, 9) for first, span in self._sectors() for end in (first, first + span)})
        arcs = [(first, last - first) for first, last in zip(ends, [*ends[1:], ends[0] + 360], strict=True)]
        return [(first, span) for first, span in arcs if span > 0 and not self._blanked(first + span / 2)]


@dataclass(frozen=True)
class BlurredAntenna(Antenna):
    """For geometry that is only roughly known: it has the highest gain within `blur_deg` of each elevation."""

    blur_deg: float = 0.0

    @classmethod
    def of(cls, antenna: Antenna, blur_deg: float) -> Self:
        return cls(**_antenna_fields(antenna), blur_deg=blur_deg)

    def highest_gain_dbi(self, first_deg: Floats, span_deg: Floats, low_deg: Floats, high_deg: Floats) -> Floats:
        low_deg, high_deg = np.maximum(low_deg - self.blur_deg, -90), np.minimum(high_deg + self.blur_deg, 90)
        return Antenna(**_antenna_fields(self)).highest_gain_dbi(first_deg, span_deg, low_deg, high_deg)

    def gain_dbi(self, azimuth_deg: ArrayLike, elevation_deg: ArrayLike) -> Floats:
        azimuths_deg, elevations_deg = np.broadcast_arrays(azimuth_deg, elevation_deg)
        return self.highest_gain_dbi(azimuths_deg, np.zeros(azimuths_deg.shape), elevations_deg, elevations_deg)


def _antenna_fields(antenna: Antenna) -> dict[str, Any]:
    return {each.name: getattr(antenna, each.name) for each in fields(Antenna)}
