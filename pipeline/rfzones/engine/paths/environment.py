"""What a path's loss depends on besides its two ends, and the ends and losses themselves."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from rfzones.arrays import Bools, Floats, Ints
from rfzones.engine.paths.atmosphere import RefractivityMap
from rfzones.engine.running.cache import PathCache
from rfzones.engine.sites import Position
from rfzones.geo.terrain import Terrain
from rfzones.propagation import p452

Model = Literal["auto", "p452", "p528", "free-space", "radio-horizon"]
MODELS = ("none", "p452", "p528", "free-space", "radio-horizon")  # "none": the antenna would be underground


@dataclass(frozen=True)
class Environment:
    """The study's propagation settings. `exact` gives every cell of a map its own profile."""

    model: Model
    time_percent: float
    vertical: bool
    pressure_hpa: float
    temperature_c: float
    delta_n: RefractivityMap | None  # None takes the estimate
    n0: RefractivityMap | None
    terrain: Terrain
    step_m: float
    exact: bool = False
    cache: PathCache | None = None

    @property
    def ground_range_m(self) -> tuple[float, float]:
        """Heights that the ground lies between."""
        return (0.0, 0.0) if self.terrain.is_flat else (-500.0, 9000.0)

    def models(self, either_airborne: ArrayLike) -> Ints:
        """Each path's place in MODELS."""
        if self.model != "auto":
            return np.full(np.shape(either_airborne), MODELS.index(self.model), np.uint8)
        return np.where(either_airborne, MODELS.index("p528"), MODELS.index("p452")).astype(np.uint8)


@dataclass(frozen=True)
class Ends:
    """The far ends of paths from one site. `ground_m` may be NaN for a P.452 path, whose profile holds it."""

    distance_m: Floats
    azimuth_deg: Floats
    agl_m: Floats
    ground_m: Floats
    airborne: Bools

    @classmethod
    def of(cls, mobile: Position, distance_m: Floats, azimuth_deg: Floats | float, ground_m: Floats | float) -> Self:
        """One antenna, moved to these distances and azimuths from a site."""
        parts = (azimuth_deg, mobile.agl_m(ground_m), ground_m, mobile.is_airborne(ground_m))
        return cls(distance_m, *(np.broadcast_to(part, distance_m.shape) for part in parts))

    def __len__(self) -> int:
        return len(self.distance_m)

    def __getitem__(self, chosen: Ints | Bools | slice) -> Self:
        return type(self)(*(getattr(self, each.name)[chosen] for each in fields(self)))


@dataclass(frozen=True)
class Paths:
    """Losses as [frequency, time percentage, path], and the elevation at which each end sees the path.

    P.452's troposcatter depends on the antennas, so it is kept apart until `loss_db`. NaN is unknown.
    """

    direct_db: Floats
    scatter_db: Floats | None
    site_elevation_deg: Floats
    end_elevation_deg: Floats
    model: Ints

    @classmethod
    def gather(cls, shape: tuple[int, int, int], parts: Sequence[tuple[Ints, Self]]) -> Self:
        """Paths put together from parts, each with its places."""
        direct_db, scatter_db = np.full(shape, np.nan), np.full(shape, np.inf)
        whole = cls(direct_db, scatter_db, np.zeros(shape[2]), np.zeros(shape[2]), np.zeros(shape[2], np.uint8))
        for places, part in parts:
            for each in fields(cls):
                if (values := getattr(part, each.name)) is not None:
                    getattr(whole, each.name)[..., places] = values
        return whole if any(part.scatter_db is not None for _, part in parts) else replace(whole, scatter_db=None)

    def __getitem__(self, index: int) -> Self:
        """One path, still as arrays."""
        parts: list[Any] = [getattr(self, each.name) for each in fields(self)]
        parts = [part if part is None else part[..., index : index + 1] for part in parts]
        return type(self)(*parts)

    def loss_db(self, gains_dbi: ArrayLike) -> Floats:
        """The basic transmission loss between antennas whose gains along the path add up to `gains_dbi`."""
        if self.scatter_db is None:
            return self.direct_db
        return p452.total_db(self.direct_db, self.scatter_db, gains_dbi)
