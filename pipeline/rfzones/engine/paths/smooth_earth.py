"""Models that know no terrain, and the two simplest: free space and the radio horizon."""

from abc import abstractmethod

import numpy as np

from rfzones.arrays import Floats
from rfzones.engine.paths.ends import Ends, Paths
from rfzones.engine.paths.environment import Environment
from rfzones.engine.paths.model import PathQuery, PropagationModel, SinglePath
from rfzones.engine.sites import Position
from rfzones.propagation import free_space


class SmoothEarthModel(PropagationModel):
    """A loss that depends on the distance and on two heights above sea level."""

    has_horizon = True

    @abstractmethod
    def loss_db(self, distance_m: Floats, site_m: float, ends_m: Floats, query: PathQuery, vertical: bool) -> Floats:
        """Broadcasts to [frequency, time percentage, path]."""

    def bound_db(self, distance_m: Floats, site_m: float, ends_m: Floats, query: PathQuery, vertical: bool) -> Floats:
        """The least loss at one frequency, at each distance or beyond, to any height between those of `ends_m`."""
        return free_space.loss_db(distance_m, 0, query.frequencies_mhz.item())

    def paths(self, env: Environment, site: Position, ends: Ends, query: PathQuery) -> Paths:
        distance_m, site_m = ends.distance_m, site.amsl_m
        ends_m: Floats = ends.ground_m + ends.agl_m
        site_deg = free_space.elevation_deg(distance_m, ends_m - site_m)
        end_deg = free_space.elevation_deg(distance_m, site_m - ends_m)
        if self.has_horizon:
            site_m, ends_m = float(_model_height_m(site_m, site.agl_m())), _model_height_m(ends_m, ends.agl_m)
            site_horizon_m, end_horizon_m = free_space.horizon_m(site_m), free_space.horizon_m(ends_m)
            beyond = distance_m > site_horizon_m + end_horizon_m
            site_deg = np.where(beyond, -np.degrees(site_horizon_m / free_space.EFFECTIVE_RADIUS_M), site_deg)
            end_deg = np.where(beyond, -np.degrees(end_horizon_m / free_space.EFFECTIVE_RADIUS_M), end_deg)
        loss_db = self.loss_db(distance_m, site_m, ends_m, query, env.vertical)
        shape = (len(query.frequencies_mhz), len(query.time_percents), len(ends))
        return Paths(np.broadcast_to(loss_db, shape), None, site_deg, end_deg)

    def least_loss_db(
        self,
        env: Environment,
        site: Position,
        mobile: Position,
        frequency_mhz: float,
        time_percents: tuple[float, ...],
        distance_m: Floats,
    ) -> Floats:
        ground_m = np.array(env.ground_range_m)
        agl_m = mobile.agl_m(ground_m)
        site_m, ends_m = float(_model_height_m(site.amsl_m, site.agl_m())), _model_height_m(agl_m + ground_m, agl_m)
        query = PathQuery(np.array([[frequency_mhz]]), time_percents, True)
        return self.bound_db(distance_m, site_m, ends_m, query, env.vertical)

    def single_loss_db(self, path: SinglePath) -> float:
        return self.losses_db(path, np.array([path.distance_km]), np.array([path.rx_height_m])).item()

    def losses_db(self, path: SinglePath, distances_km: Floats, rx_heights_m: Floats) -> Floats:
        query = PathQuery(np.array([[path.frequency_mhz]]), (path.time_percent,), True)
        vertical = path.polarization == "vertical"
        return self.loss_db(1000 * distances_km, path.tx_height_m, rx_heights_m, query, vertical).ravel()


def _model_height_m(amsl_m: Floats | float, agl_m: Floats | float) -> Floats:
    """The height over the model's sea-level earth. A mast on land below sea level keeps its own height."""
    return np.maximum(amsl_m, agl_m)


class FreeSpace(SmoothEarthModel):
    name, title = "free-space", "free space"
    has_horizon, needs = False, ()

    def loss_db(self, distance_m: Floats, site_m: float, ends_m: Floats, query: PathQuery, vertical: bool) -> Floats:
        return free_space.loss_db(distance_m, ends_m - site_m, query.frequencies_mhz[:, None])


class RadioHorizon(SmoothEarthModel):
    name, title = "radio-horizon", "free space to the radio horizon"

    def loss_db(self, distance_m: Floats, site_m: float, ends_m: Floats, query: PathQuery, vertical: bool) -> Floats:
        return free_space.within_horizon_db(distance_m, site_m, ends_m, query.frequencies_mhz[:, None])

    def bound_db(self, distance_m: Floats, site_m: float, ends_m: Floats, query: PathQuery, vertical: bool) -> Floats:
        seen = distance_m <= free_space.horizon_m(site_m) + free_space.horizon_m(ends_m.max())
        return np.where(seen, super().bound_db(distance_m, site_m, ends_m, query, vertical), free_space.BLOCKED_DB)

    def warnings(self, env: Environment, rarest_percent: float) -> list[str]:
        return ["The radio-horizon model counts nothing from beyond the horizon: no ducting and no scatter."]
