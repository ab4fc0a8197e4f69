"""What every propagation model offers: its losses, a bound on them, its ranges and what it needs."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

import numpy as np

from rfzones.arrays import Floats, Ints
from rfzones.engine.paths.ends import Ends, Paths
from rfzones.engine.paths.environment import Environment
from rfzones.engine.paths.squares import Places, Screening
from rfzones.engine.sites import Position
from rfzones.geo.terrain import INLAND

FLAT_PROFILE_POINTS = 2001


@dataclass(frozen=True)
class PathQuery:
    """The losses that are wanted of some paths. Frequencies are [frequency, path] or [frequency, 1]."""

    frequencies_mhz: Floats
    time_percents: tuple[float, ...]
    site_transmits: bool
    cell_m: float | None = None  # the ends are cells of this size, which may share tables and rays
    ray_steps: int = 0  # rays that cells share are at most this many profile steps apart; 0 shares none
    aligned: bool = False  # many ends lie on the very same bearing, so they can share its profile exactly


@dataclass(frozen=True)
class Profile:
    distance_km: Floats
    height_m: Floats
    clutter_m: Floats
    zone: Ints

    @classmethod
    def flat(cls, distance_km: float) -> "Profile":
        zeros = np.zeros(FLAT_PROFILE_POINTS)
        return cls(np.linspace(0, max(distance_km, 1e-3), len(zeros)), zeros, zeros, np.full(len(zeros), INLAND))


@dataclass(frozen=True)
class SinglePath:
    """A path given by its figures, with no place on a map. A model reads those that it `needs`."""

    frequency_mhz: float
    time_percent: float
    polarization: str
    tx_gain_dbi: float
    rx_gain_dbi: float
    pressure_hpa: float
    temperature_c: float
    tx_height_m: float = 0.0
    rx_height_m: float = 0.0
    distance_km: float = 0.0
    profile: Profile | None = None
    latitude: float = math.nan
    delta_n: float = math.nan
    n0: float = math.nan
    tx_coast_km: float | None = None
    rx_coast_km: float | None = None


class PropagationModel(ABC):
    name: str  # in study files and results
    title: str  # with its edition, as in "Propagation: ..."

    needs_terrain = False
    varies_with_time = False
    for_aircraft = True
    needs: tuple[str, ...] = ("tx_height_m", "rx_height_m")  # of a SinglePath, besides its length

    frequency_range_mhz = (0.0, math.inf)
    time_range_percent = (0.0, 100.0)
    estimated_below_percent = 0.0  # a study may ask for rarer times than the model's own, and gets an estimate
    height_range_m = (0.0, math.inf)
    max_distance_km = math.inf

    @property
    def short_title(self) -> str:
        """Without the edition."""
        return self.title.partition("-")[0]

    @abstractmethod
    def paths(self, env: Environment, site: Position, ends: Ends, query: PathQuery) -> Paths:
        """The losses and elevations. The caller fills in the model's code."""

    @abstractmethod
    def least_loss_db(
        self,
        env: Environment,
        site: Position,
        mobile: Position,
        frequency_mhz: float,
        time_percents: tuple[float, ...],
        distance_m: Floats,
    ) -> Floats:
        """Broadcasts to [time percentage, distance]: no path this long or longer loses less."""

    @abstractmethod
    def single_loss_db(self, path: SinglePath) -> float:
        """The basic transmission loss."""

    def losses_db(self, path: SinglePath, distances_km: Floats, rx_heights_m: Floats) -> Floats:
        """`single_loss_db` of paths that differ only in these."""
        pairs = zip(distances_km.tolist(), rx_heights_m.tolist(), strict=True)
        return np.array([self.single_loss_db(replace(path, distance_km=km, rx_height_m=m)) for km, m in pairs])

    def worst_places(self, env: Environment, site: Position, screening: Screening, query: PathQuery) -> Places:
        """For a model that needs terrain: places among which is each square's worst. By default, all of them."""
        squares = screening.squares
        side = np.linspace(-0.5, 0.5, math.ceil(np.hypot(*squares.across_m).max() / screening.pitch_m) + 1)
        distance_m, azimuth_deg = np.hstack([squares.at(across, up) for across in side for up in side])
        return Places(np.tile(np.arange(len(squares)), len(side) ** 2), distance_m, azimuth_deg)

    def warnings(self, env: Environment, rarest_percent: float) -> list[str]:
        """What the reader of a study that uses it must know."""
        return []

    def assumptions(self, env: Environment) -> list[str]:
        return []
