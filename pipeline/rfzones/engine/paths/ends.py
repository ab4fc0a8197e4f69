"""The far ends of paths from one site, and the losses found to them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from rfzones.arrays import Bools, Floats, Ints
from rfzones.engine.sites import Position
from rfzones.propagation.troposcatter import total_db

NO_MODEL = 0  # the code of a path whose antenna would be underground, or that no model reaches


@dataclass(frozen=True)
class Ends:
    """The far ends of paths from one site. `ground_m` may be NaN for a path whose terrain profile holds it."""

    distance_m: Floats
    azimuth_deg: Floats
    agl_m: Floats
    ground_m: Floats
    airborne: Bools
    grounded: Bools

    @classmethod
    def of(cls, mobile: Position, distance_m: Floats, azimuth_deg: Floats | float, ground_m: Floats | float) -> Self:
        """One antenna, moved to these distances and azimuths from a site."""
        parts = (
            azimuth_deg,
            mobile.agl_m(ground_m),
            ground_m,
            mobile.is_airborne(ground_m),
            mobile.is_grounded(ground_m),
        )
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
    model: Ints = field(default_factory=lambda: np.zeros(0, np.uint8))  # see `models.model_names`
    at_most_db: Floats | None = None  # by the other model, where it is not known which applies

    @classmethod
    def gather(cls, shape: tuple[int, int, int], parts: Sequence[tuple[Ints, Self]]) -> Self:
        """Paths put together from parts, each with its places."""
        direct_db, scatter_db = np.full(shape, np.nan), np.full(shape, np.inf)
        whole = cls(direct_db, scatter_db, np.zeros(shape[2]), np.zeros(shape[2]), np.zeros(shape[2], np.uint8))
        if any(part.at_most_db is not None for _, part in parts):
            whole = replace(whole, at_most_db=np.full(shape, np.inf))
        for places, part in parts:
            for each in fields(cls):
                if (values := getattr(part, each.name)) is not None and values.size:
                    getattr(whole, each.name)[..., places] = values
        return whole if any(part.scatter_db is not None for _, part in parts) else replace(whole, scatter_db=None)

    def __getitem__(self, index: int) -> Self:
        """One path, still as arrays."""
        parts: list[Any] = [getattr(self, each.name) for each in fields(self)]
        parts = [part if part is None else part[..., index : index + 1] for part in parts]
        return type(self)(*parts)

    def at_times(self, rows: slice | list[int]) -> Self:
        """At some of the time percentages."""
        losses_db = {name: getattr(self, name) for name in ("direct_db", "scatter_db", "at_most_db")}
        return replace(self, **{name: each[:, rows] for name, each in losses_db.items() if each is not None})

    def loss_db(self, gains_dbi: ArrayLike) -> Floats:
        """The basic transmission loss between antennas whose gains along the path add up to `gains_dbi`."""
        loss_db = self.direct_db if self.scatter_db is None else total_db(self.direct_db, self.scatter_db, gains_dbi)
        return loss_db if self.at_most_db is None else np.minimum(loss_db, self.at_most_db)


def take(frequencies_mhz: Floats, chosen: Ints) -> Floats:
    """Frequencies are [frequency, path], or [frequency, 1] where all paths have the same."""
    return frequencies_mhz if frequencies_mhz.shape[1] == 1 else frequencies_mhz[:, chosen]
