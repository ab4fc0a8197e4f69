"""Satellites that follow published mean elements, through SGP4."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from typing import Any, Self

import numpy as np

from rfzones.arrays import Floats, Ints
from rfzones.errors import InputError
from rfzones.geo.geodesy import WGS84
from rfzones.geo.orbits import DAY_S, GM_M3_S2, Orbits
from rfzones.properties import cached_property

J2000 = datetime(2000, 1, 1, 12, tzinfo=UTC)
J2000_JULIAN_DAY = 2_451_545.0
FORESEEN_DAYS = (900.0, 200.0, 50.0)  # [assumed]
SYNCHRONOUS_FORESEEN_DAYS = 200.0  # [assumed]: SGP4 lets such a satellite leave the slot that its operator keeps it in
_PERIGEE_WANDERS = 0.005, 0.05  # as shares of the semi-major axis, and of the focus's distance from the centre
_DECAYED = 6  # SGP4's code for a position under the ground
_FLOWN_AWAY = 2.0  # times the height of the apogee
_WAY_FROM_EPOCH = np.geomspace(1e-5, 1, 200)


@dataclass(frozen=True)
class ElementSet:
    """The mean elements of one satellite, already checked. SGP4 uses no rate of the mean motion."""

    place: str  # such as "polar.tle, line 2"
    satellite: str
    epoch: datetime
    revolutions_per_day: float
    eccentricity: float
    inclination_deg: float
    node_deg: float
    perigee_deg: float
    anomaly_deg: float
    drag_per_earth_radius: float  # B*

    @property
    def semi_major_axis_m(self) -> float:
        period_s = DAY_S / max(self.revolutions_per_day, 1e-9)
        return float((GM_M3_S2 * (period_s / math.tau) ** 2) ** (1 / 3))

    def propagator(self) -> Any:
        """The labels are left blank, since SGP4 holds no catalogue number over 339,999."""
        from sgp4 import omm
        from sgp4.api import Satrec

        unused = ("NORAD_CAT_ID", "EPHEMERIS_TYPE", "ELEMENT_SET_NO", "REV_AT_EPOCH", "MEAN_MOTION_DOT")
        fields = dict.fromkeys((*unused, "MEAN_MOTION_DDOT"), 0) | {
            "CLASSIFICATION_TYPE": "U",
            "OBJECT_ID": "",
            "EPOCH": f"{self.epoch:%Y-%m-%dT%H:%M:%S.%f}",
            "MEAN_MOTION": self.revolutions_per_day,
            "ECCENTRICITY": self.eccentricity,
            "INCLINATION": self.inclination_deg,
            "RA_OF_ASC_NODE": self.node_deg,
            "ARG_OF_PERICENTER": self.perigee_deg,
            "MEAN_ANOMALY": self.anomaly_deg,
            "BSTAR": self.drag_per_earth_radius,
        }
        omm.initialize(propagator := Satrec(), fields)
        return propagator


@dataclass(frozen=True)
class Sgp4Orbits(Orbits):
    """SGP4's frame is turned to the earth's by mean sidereal time; UTC stands in for UT1."""

    sets: tuple[ElementSet, ...]
    start: datetime
    kept_up: bool = False  # a perigee that grazes the ground is then no error

    def __len__(self) -> int:
        return len(self.sets)

    @cached_property
    def foreseen_days(self) -> float:
        """The Moon and the Sun may take an eccentric orbit beyond SGP4's range, even with no drag."""
        synchronous = any(abs(each.revolutions_per_day - 1) < 0.1 for each in self.sets)
        spans = (days for days in FORESEEN_DAYS if not synchronous or days <= SYNCHRONOUS_FORESEEN_DAYS)
        return next((days for days in spans if not any(self.maintained().problems(days * DAY_S))), 0.0)

    @cached_property
    def least_radius_m(self) -> float:
        by_earth, by_moon = _PERIGEE_WANDERS
        return min(each.semi_major_axis_m * (1 - by_earth - (1 + by_moon) * each.eccentricity) for each in self.sets)

    def maintained(self) -> Self:
        return replace(self, sets=tuple(replace(each, drag_per_earth_radius=0.0) for each in self.sets), kept_up=True)

    def states(self, members: Ints, time_s: Floats) -> tuple[Floats, Floats]:
        codes, position_km, velocity = self._propagated([self.sets[member] for member in members], time_s)
        for member, step in np.argwhere((codes != 0) | ~np.isfinite(position_km).all(axis=-1))[:1]:
            raise InputError(self._no_orbit(self.sets[members[member]], time_s[step], codes[member, step]))
        angle = sidereal_angle_rad(self._days(time_s))
        return _turned(1000 * position_km, angle), _turned(velocity, angle)

    def problems(self, duration_s: float) -> Iterator[str]:
        """Of each satellite that does not last from its epoch to both ends of a run.

        The whole way is searched, because SGP4 reports a decay only for a while. Later its drag polynomial
        changes sign, and the satellite flies away with no error.
        """
        for each in self.sets:
            epoch_s = (each.epoch - self.start).total_seconds()
            ways_s = np.outer([-epoch_s, duration_s - epoch_s], _WAY_FROM_EPOCH).ravel()
            time_s = np.sort(np.append(epoch_s + ways_s, np.linspace(0, duration_s, 50)))
            (codes,), (position_km,), _ = self._propagated([each], time_s)
            apogee_m = each.semi_major_axis_m * (1 + each.eccentricity) - WGS84.b
            in_orbit = 1000 * np.linalg.norm(position_km, axis=-1) - WGS84.a < _FLOWN_AWAY * apogee_m
            if (lost := np.flatnonzero((codes != 0) | ~in_orbit)).size:
                first = lost[np.abs(time_s[lost] - epoch_s).argmin()]
                yield self._no_orbit(each, time_s[first], codes[first])

    def _days(self, time_s: Floats) -> Floats:
        return ((self.start - J2000).total_seconds() + time_s) / DAY_S

    def _propagated(self, sets: list[ElementSet], time_s: Floats) -> tuple[Ints, Floats, Floats]:
        from sgp4.api import SatrecArray

        days, satellites = self._days(time_s), SatrecArray([each.propagator() for each in sets])
        codes, position_km, velocity = satellites.sgp4(J2000_JULIAN_DAY + np.floor(days), days % 1)
        return np.where(self.kept_up & (codes == _DECAYED), 0, codes), position_km, velocity

    def _no_orbit(self, elements: ElementSet, time_s: float, code: int) -> str:
        from sgp4.api import SGP4_ERRORS

        reason = SGP4_ERRORS.get(code, "its position is nowhere near the orbit of the elements")
        fate = "decayed" if code == _DECAYED else f"decayed or left its orbit ({reason})"
        return (
            f"{elements.place}: SGP4 finds no orbit on {self.start + timedelta(seconds=float(time_s)):%Y-%m-%d}: "
            f"satellite {elements.satellite} has {fate}. Check the elements, take newer ones, or shorten the run."
        )


def sidereal_angle_rad(days_from_j2000: Floats) -> Floats:
    """Greenwich mean sidereal time (IAU 1982)."""
    centuries = days_from_j2000 / 36_525
    return np.radians((280.46061837 + 360.98564736629 * days_from_j2000 + 3.87933e-4 * centuries**2) % 360)


def _turned(vectors: Floats, angle_rad: Floats) -> Floats:
    x, y, z = np.moveaxis(vectors, -1, 0)
    cosine, sine = np.cos(angle_rad), np.sin(angle_rad)
    return np.stack([x * cosine + y * sine, y * cosine - x * sine, z], axis=-1)
