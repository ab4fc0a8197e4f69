"""The grids of a study's maps, from its `grid` key, and the limits on their size."""

import glob
from dataclasses import replace
from pathlib import Path

import numpy as np
import psutil
import shapely
from shapely.geometry.base import BaseGeometry

from rfzones.arrays import Floats
from rfzones.engine.sites import EmitterSet, Position, members
from rfzones.errors import InputError
from rfzones.geo.extent import MapExtent, centre_of, projected
from rfzones.geo.geodesy import earth_centred_m, inverse
from rfzones.geo.grid import Grid
from rfzones.inputs.study.areas import Region, read_regions
from rfzones.inputs.study.environment import existing
from rfzones.inputs.study.keys import GridSettings, RegionSource
from rfzones.inputs.study.loading import Study
from rfzones.inputs.tables.source import FrameFile

MAX_CELLS = 2_000_000_000
MAX_CELLS_IN_ONE_MAP = 400_000_000
BYTES_PER_CELL = 4  # in memory for the outlines of a ragged zone; the cells themselves are gone through in strips
MAX_AREA_RADIUS_KM = 9000.0
SPARSE_MAP_CELLS = 4_000_000
LEAST_AUTO_CELLS = 10  # from the site to each side
AUTO_SPARE = 0.03  # of the distance: the room left round a zone, and the step by which a side is drawn in
SIDE_SAMPLES = 1000


def regions_of(study: Study, source: RegionSource, *keys: str) -> list[Region]:
    if isinstance(source.file, FrameFile):
        return read_regions(source.file, source.name_column)
    path = Path(existing(study.document, source.file, *keys))
    study.files += sorted(path.parent.glob(f"{glob.escape(path.stem)}.*")) if path.suffix.lower() == ".shp" else [path]
    return read_regions(path, source.name_column, source.layer)


def _is_empty(extent: MapExtent) -> bool:
    return extent.grid.size < 10_000 and not len(extent.covered(np.arange(extent.grid.size)))


class Layout:
    """Lays grids over the study's area. `area` is in longitude and latitude, if the study has one."""

    def __init__(self, study: Study) -> None:
        assert study.settings.grid is not None
        self.settings: GridSettings = study.settings.grid
        self._place = study.document.place("grid")
        self._terrain = study.env.terrain
        self.radius_m = (
            None if self.settings.radius_km in (None, "auto") else 1000 * float(self.settings.radius_km or 0)
        )
        self.narrowed = False  # `radius_km` leaves out part of the area
        self.area: BaseGeometry | None = None
        if self.settings.area is not None:
            self.area = shapely.union_all(
                [each.geometry for each in regions_of(study, self.settings.area, "grid", "area")]
            )
        elif self.settings.bounds is not None:
            west, south, east, north = self.settings.bounds
            spans = [(west, east)] if west < east else [(west, 180.0), (-180.0, east)]
            self.area = shapely.union_all([shapely.box(low, south, high, north) for low, high in spans if low < high])

    @property
    def fits_zone(self) -> bool:
        """Whether maps are to be as large as their zones. An area is mapped whole."""
        return self.settings.radius_km == "auto" and self.area is None

    @property
    def maps_whole_area(self) -> bool:
        """Whether the study asks about an area, and all of it that can exceed is mapped."""
        return self.area is not None and not self.narrowed

    def frame_at(self, site: Position) -> Grid:
        """One cell, on a site."""
        return Grid.around(site.lat, site.lon, 0, self.settings.resolution_m)

    def fitted(self, frame: Grid, found: Floats) -> MapExtent:
        """The rectangle round the origin and some squares of ground, as far as there is terrain.

        `found` has a row of east, north and half-width for each.
        """
        x_m, y_m, half_m = np.vstack([(0, 0, LEAST_AUTO_CELLS * frame.resolution_m), found]).T
        half_m = half_m + AUTO_SPARE * np.hypot(x_m, y_m) + 2 * frame.resolution_m
        sides_m = np.array([(x_m - half_m).min(), (y_m - half_m).min(), (x_m + half_m).max(), (y_m + half_m).max()])
        sides_m = self._drawn_in(frame, sides_m, np.zeros(4))
        return MapExtent(Grid.covering(frame.lat, frame.lon, "aeqd", frame.resolution_m, sides_m[::2], sides_m[1::2]))

    def within_terrain(self, extent: MapExtent, emitter_set: EmitterSet) -> MapExtent:
        """A map of several sites, cut back to where there is terrain."""
        sites = shapely.multipoints(np.column_stack(extent.grid.project(emitter_set.lat, emitter_set.lon)))
        sides_m = np.array(extent.grid.bounds_m)
        drawn_m = self._drawn_in(extent.grid, sides_m, np.array((sites & extent.shape).bounds))
        if (drawn_m == sides_m).all():
            return extent
        return MapExtent.over(extent.grid, extent.shape & shapely.box(*drawn_m))

    def _drawn_in(self, frame: Grid, sides_m: Floats, kept_m: Floats) -> Floats:
        """West, south, east and north, moved toward `kept_m` until they hold no land that lacks terrain."""
        spec = self._terrain.spec
        if {spec.source, spec.fill} & {"copernicus", "builtin", "flat"}:
            return sides_m
        gap_m = frame.resolution_m + (sides_m[2:] - sides_m[:2]).max() / SIDE_SAMPLES
        counts = np.minimum((sides_m[2:] - sides_m[:2]) / frame.resolution_m * 4, SIDE_SAMPLES).astype(int)
        x_m, y_m = np.meshgrid(*map(np.linspace, sides_m[:2] - gap_m, sides_m[2:] + gap_m, counts))
        lacking = np.isnan(self._terrain.ground_m(*frame.unproject(x_m, y_m)))
        outward = np.array([-1, -1, 1, 1])
        past_m = (np.column_stack([x_m[lacking], y_m[lacking]] * 2) - kept_m) * outward - gap_m
        past_m, room_m = past_m[past_m.max(axis=1, initial=0) > 0], (sides_m - kept_m) * outward
        if not len(past_m):
            return sides_m
        while len(past_m := past_m[(past_m < room_m).all(axis=1)]):
            room_m[np.bincount((past_m / room_m).argmax(axis=1)).argmax()] *= 1 - AUTO_SPARE
        return np.asarray(kept_m + room_m * outward)

    def around(self, site: Position, reach_m: float | None) -> MapExtent | None:
        """A site's own map, which within an area need go no farther than `reach_m`. None if nothing is left."""
        resolution_m = self.settings.resolution_m
        if self.area is None:
            assert self.radius_m
            return MapExtent(Grid.around(site.lat, site.lon, self.radius_m, resolution_m))
        frame = self.frame_at(site)
        outline = self._outline(frame)
        if reach_m:
            outline &= shapely.box(-reach_m, -reach_m, reach_m, reach_m)
        outline = self._within_radius(outline, frame, np.array([site.lat]), np.array([site.lon]))
        extent = MapExtent.over(frame, outline) if outline.area > 0 else None
        return None if extent and _is_empty(extent) and not outline.equals(self._outline(frame)) else extent

    def shared(self, emitter_set: EmitterSet) -> list[MapExtent]:
        """The maps for many emitters: one, unless they stand in groups with much empty ground between."""
        if self.area is not None:
            lon, lat = shapely.get_coordinates(shapely.segmentize(self.area, 1)).T
            frame = self.frame_for(lat, lon)
            outline = self._within_radius(self._outline(frame), frame, emitter_set.lat, emitter_set.lon)
            if outline.area == 0:
                raise InputError(f"{self._place}: no emitter is within radius_km of the area. Widen it, or remove it.")
            return [MapExtent.over(frame, outline)]
        assert self.radius_m
        groups = self._groups(emitter_set)
        apart = [self._for_sites(emitter_set.lat[group], emitter_set.lon[group]) for group in groups]
        if (
            len(groups) > 1
            and self._radius_km(self.frame_for(emitter_set.lat, emitter_set.lon), emitter_set.lat, emitter_set.lon)
            < MAX_AREA_RADIUS_KM
        ):
            together = self._for_sites(emitter_set.lat, emitter_set.lon)
            if together.grid.size <= max(SPARSE_MAP_CELLS, 4 * sum(each.grid.size for each in apart)):
                return [together]
        return apart

    def require_room(self, extents: list[MapExtent]) -> None:
        """Refuse maps too large to hold, or too coarse to have a cell."""
        largest, total = (
            max((each.grid.size for each in extents), default=0),
            sum(each.grid.size for each in extents),
        )
        most = min(MAX_CELLS_IN_ONE_MAP, psutil.virtual_memory().available // BYTES_PER_CELL)
        excess = max(largest / most, total / MAX_CELLS)
        resolution_m = self.settings.resolution_m
        if excess > 1:
            raise InputError(
                f"{self._place}: resolution_m {resolution_m:g} makes {total:,} cells, too many for the memory "
                f"(at most {most:,} in one map, and {MAX_CELLS:,} in all). Raise resolution_m to "
                f"{resolution_m * excess**0.5 * 1.05:.3g} or more, or make the grid smaller."
            )
        if any(map(_is_empty, extents)):
            raise InputError(f"{self._place}: at resolution_m {resolution_m:g} no cell lies in the area. Lower it.")

    def frame_for(self, lat: Floats, lon: Floats) -> Grid:
        return replace(Grid.around(*centre_of(lat, lon), 0, self.settings.resolution_m), projection="laea")

    @staticmethod
    def _radius_km(frame: Grid, lat: Floats, lon: Floats) -> float:
        return float(inverse(frame.lat, frame.lon, lat, lon)[0].max() / 1000)

    def _outline(self, frame: Grid) -> BaseGeometry:
        assert self.area is not None
        lon, lat = shapely.get_coordinates(shapely.segmentize(self.area, 1)).T
        if self._radius_km(frame, lat, lon) > 2 * MAX_AREA_RADIUS_KM:
            raise InputError(
                f"{self._place}: the area reaches round the Earth. Check its order: [west, south, east, north]."
            )
        outline = projected(self.area, frame)
        grown = outline.buffer(
            0.71 * frame.resolution_m, quad_segs=2
        )  # a cell that a boundary cuts belongs to the area
        if self.settings.area or (self.settings.judge == "worst" and self._has_terrain_round(grown, frame)):
            return grown
        return outline

    def _has_terrain_round(self, outline: BaseGeometry, frame: Grid) -> bool:
        """`bounds` often end where the terrain does, or where a further tile would have to be fetched."""
        assert self.area is not None
        rim_m = shapely.get_coordinates(shapely.segmentize(outline, outline.length / SIDE_SAMPLES))
        lat, lon = frame.unproject(*rim_m.T)
        if "copernicus" in (self._terrain.spec.source, self._terrain.spec.fill):
            tiles = shapely.box(np.floor(lon), np.floor(lat), np.floor(lon) + 1, np.floor(lat) + 1)
            return bool((shapely.area(shapely.intersection(tiles, self.area)) > 0).all())
        return not np.isnan(self._terrain.ground_m(lat, lon)).any()

    def _within_radius(self, outline: BaseGeometry, frame: Grid, lat: Floats, lon: Floats) -> BaseGeometry:
        if not self.radius_m or (squares := self._squares(frame, lat, lon)).contains(outline):
            return outline
        self.narrowed = True
        return outline & squares

    def _squares(self, frame: Grid, lat: Floats, lon: Floats) -> BaseGeometry:
        x_m, y_m = frame.project(lat, lon)
        half_m = self.radius_m or 0.0
        return shapely.union_all(shapely.box(x_m - half_m, y_m - half_m, x_m + half_m, y_m + half_m))

    def _for_sites(self, lat: Floats, lon: Floats) -> MapExtent:
        if np.ptp(lat) == np.ptp(lon) == 0:
            return MapExtent(
                Grid.around(float(lat[0]), float(lon[0]), self.radius_m or 0.0, self.settings.resolution_m)
            )
        frame = self.frame_for(lat, lon)
        return MapExtent.over(frame, self._squares(frame, lat, lon))

    def _groups(self, emitter_set: EmitterSet) -> list[np.ndarray]:
        """Emitters whose squares may touch, found on a coarse lattice of cubes."""
        cubes = np.floor(earth_centred_m(emitter_set.lat, emitter_set.lon).T / (3 * (self.radius_m or 0.0)))
        cubes, index = np.unique(cubes, axis=0, return_inverse=True)
        if len(cubes) == 1:
            return [np.arange(len(emitter_set))]
        from scipy.sparse.csgraph import connected_components
        from scipy.spatial import KDTree

        tree = KDTree(cubes)
        labels = connected_components(tree.sparse_distance_matrix(tree, 1.8), directed=False)[1]
        return members(labels[index.ravel()])
