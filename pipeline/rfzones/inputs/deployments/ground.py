"""The ground over which a deployment is spread: a disc, an area or a point, evenly or by a raster of weights."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from rfzones.arrays import Floats
from rfzones.engine.sites import Position
from rfzones.engine.trials.places import Annulus, Spread, Triangles
from rfzones.errors import InputError
from rfzones.geo.extent import projected
from rfzones.geo.geodesy import EARTH_RADIUS_M, forward
from rfzones.geo.grid import Grid
from rfzones.inputs.deployments.weights import triangles_of, weighted_triangles

CIRCLE_SIDES = 1440
FARTHEST_M = 9e6
LEAST_COVER = 0.99  # of the area, below which a raster of weights gets a warning


class Laid(NamedTuple):
    """A deployment's ground round one receiver."""

    spread: Spread
    outline: BaseGeometry  # in the receiver's azimuthal equidistant projection
    warnings: list[str]


def frame_at(site: Position) -> Grid:
    return Grid.around(site.lat, site.lon, 1, 1)


def circle(frame: Grid, lat: float, lon: float, radius_m: float) -> BaseGeometry:
    """A geodesic circle, in a grid's coordinates."""
    lats, lons, _ = forward(lat, lon, np.linspace(0, 360, CIRCLE_SIDES, endpoint=False), radius_m)
    return shapely.Polygon(np.column_stack(frame.project(lats, lons)))


def _true_areas_m2(corners_m: Floats) -> Floats:
    first, second = np.moveaxis(corners_m[:, 1:] - corners_m[:, :1], 0, -1)
    angle_rad = np.hypot(*corners_m.mean(axis=1).T) / EARTH_RADIUS_M
    return np.asarray(np.abs(first[0] * second[1] - first[1] * second[0]) / 2 * np.sinc(angle_rad / np.pi))


@dataclass(frozen=True)
class DeploymentGround:
    label: str
    centre: tuple[float, float] | None  # None for each receiver
    inner_m: float
    radius_m: float | None
    area: BaseGeometry | None  # in longitude and latitude
    weights: Path | None

    def round(self, site: Position) -> Laid:
        frame = frame_at(site)
        outline = self._outline(frame, *(self.centre or (site.lat, site.lon)))
        if outline.is_empty:
            raise InputError(f"{self.label}: inner_radius_km leaves nothing of the area. Make it smaller.")
        if not np.hypot(*shapely.get_coordinates(outline).T).max() <= FARTHEST_M:
            raise InputError(
                f"{self.label}: it reaches over {FARTHEST_M / 1000:,.0f} km from the receiver at lat {site.lat:g}, "
                f"lon {site.lon:g}. Check that no latitude and longitude are swapped."
            )
        if isinstance(outline, shapely.Point):
            return Laid(Triangles(np.tile(shapely.get_coordinates(outline), (1, 3, 1)), np.ones(1), 0.0), outline, [])
        if self.radius_m and not (self.centre or self.weights):
            return Laid(Annulus(self.inner_m, self.radius_m), outline, [])
        corners_m = triangles_of(np.array([outline]))[0]
        areas_m2 = _true_areas_m2(corners_m)
        if self.weights is None:
            return Laid(Triangles(corners_m, areas_m2, float(areas_m2.sum()) / 1e6), outline, [])
        try:
            corners_m, weights, cover = weighted_triangles(self.weights, outline, frame)
        except InputError as error:
            raise InputError(f"{self.label}: {error}") from None
        warning = (
            f"{self.weights.name} has values for only {100 * cover:.0f} % of its deployment's area. No emitter is "
            "placed on the rest."
        )
        return Laid(
            Triangles(corners_m, weights, float(areas_m2.sum()) / 1e6), outline, [warning] * (cover < LEAST_COVER)
        )

    def _outline(self, frame: Grid, lat: float, lon: float) -> BaseGeometry:
        if self.area is not None:
            whole = projected(self.area, frame)
        elif self.radius_m is not None:
            whole = circle(frame, lat, lon, self.radius_m)
        else:
            return shapely.Point(*frame.project(lat, lon))
        return whole - circle(frame, lat, lon, self.inner_m) if self.inner_m else whole
