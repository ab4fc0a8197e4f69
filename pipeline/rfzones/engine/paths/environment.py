"""What a path's loss depends on besides its two ends."""

from dataclasses import dataclass

from rfzones.engine.paths.atmosphere import RefractivityMap
from rfzones.engine.running.cache import PathCache
from rfzones.geo.terrain import Terrain


@dataclass(frozen=True)
class Environment:
    """The study's propagation settings. `exact` gives every cell of a map its own profile."""

    model: str  # "auto", or a name in the table of models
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
    allows_gaps: bool = False  # a path over missing terrain is unknown, where it would stop the run
    rough: bool = False  # for an estimate: on bare ground, on rays alone, and with geodesics good to a few metres

    @property
    def ground_range_m(self) -> tuple[float, float]:
        """Heights that the ground lies between."""
        return (0.0, 0.0) if self.terrain.is_flat else (-500.0, 9000.0)
