"""The terrain and climate under a set of paths, laid out for the P.452 sweep."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rfzones.arrays import Bools, Floats, Ints, runs
from rfzones.engine.paths.atmosphere import estimated_refractivity
from rfzones.engine.paths.environment import Environment
from rfzones.engine.sites import Position
from rfzones.geo.geodesy import forward, lattice_places
from rfzones.geo.terrain import Sheet
from rfzones.propagation.p452.sampling import ROW, TerrainWindow
from rfzones.properties import cached_property

# Geodesics are exact at the nodes and interpolated between. See docs/performance.md for the error.
NODE_SPACING_RANGE_KM = (1.0, 20.0)
ROUGH_NODE_SPACING_KM = 6.0
SAMPLES_BETWEEN_NODES = 10  # where the terrain is coarse enough to allow more than the least spacing
MAX_WINDOW_SAMPLES = 16_000_000
_NO_CLUTTER = np.zeros(1, np.float32)


def spokes(distance_m: Floats, azimuth_deg: Floats, spacing_m: float) -> tuple[Floats, Floats, Ints]:
    """Points on the paths, so that one lies within `spacing_m` of any other: their distances; and each azimuth once,
    with its number of points."""
    wedges = np.floor(np.radians(azimuth_deg) * max(distance_m.max(), spacing_m) / spacing_m).astype(int)
    wedges -= wedges.min()
    reach_m, heading_deg = np.zeros(wedges.max() + 1), np.full(wedges.max() + 1, np.nan)
    np.maximum.at(reach_m, wedges, distance_m)
    longest = distance_m == reach_m[wedges]
    heading_deg[wedges[longest]] = azimuth_deg[longest]
    reach_m, heading_deg = reach_m[~np.isnan(heading_deg)], heading_deg[~np.isnan(heading_deg)]
    counts = np.ceil(reach_m / spacing_m).astype(int) + 1
    steps = runs(0, counts)
    return np.minimum(steps * spacing_m, np.repeat(reach_m, counts)), heading_deg, counts


@dataclass(frozen=True)
class Footprint:
    """The lattice nodes round some paths. Nodes lie at whole multiples of the spacing from the site, so a path
    gets the same profile whichever others it is computed with."""

    sheet: Sheet
    needed: Bools  # [north, east]
    figures: Floats  # [what a node holds, needed node]
    west_node: int
    south_node: int
    spacing_km: float

    @classmethod
    def of(
        cls, env: Environment, site: Position, distance_m: Floats, azimuth_deg: Floats, site_transmits: bool
    ) -> "Footprint":
        """Where the terrain has several lattices, paths take the receiver's."""
        receiver = site.lat, site.lon
        if site_transmits:
            lat, lon, _ = forward(*receiver, azimuth_deg[len(distance_m) // 2], distance_m[len(distance_m) // 2])
            receiver = float(lat[0]), float(lon[0])
        sheet = env.terrain.sheet(*receiver)
        spacing_km = float(np.clip(SAMPLES_BETWEEN_NODES * sheet.lattice.spacing_m // 1000, *NODE_SPACING_RANGE_KM))
        spacing_km = max(spacing_km, ROUGH_NODE_SPACING_KM * env.rough)
        along_m, heading_deg, counts = spokes(distance_m, azimuth_deg, 1000 * spacing_km / 3)
        per_m = (part(np.radians(heading_deg)) / (1000 * spacing_km) for part in (np.sin, np.cos))
        east, north = (np.rint(along_m * np.repeat(each, counts)).astype(int) for each in per_m)
        west_node, south_node = int(east.min()) - 1, int(north.min()) - 1
        nearest = np.zeros((north.max() - south_node + 2, east.max() - west_node + 2), bool)
        nearest.ravel()[(north - south_node) * nearest.shape[1] + (east - west_node)] = True
        # Any point of a path is less than a spacing from such a node, so the eight round it hold its corners.
        rows = nearest | np.roll(nearest, 1, 0) | np.roll(nearest, -1, 0)
        needed = rows | np.roll(rows, 1, 1) | np.roll(rows, -1, 1)

        north, east = np.divmod(np.flatnonzero(needed), needed.shape[1])
        lat, lon = lattice_places(site.lat, site.lon, east + west_node, north + south_node, 1000 * spacing_km)
        delta_n = (env.delta_n or estimated_refractivity("delta_n")).at(lat, lon)
        n0 = (env.n0 or estimated_refractivity("n0")).at(lat, lon)
        return cls(
            sheet, needed, np.array([*sheet.pixels(lat, lon), lat, delta_n, n0]), west_node, south_node, spacing_km
        )

    @cached_property
    def squares(self) -> Floats:
        """For each square of the lattice, the first column and row of terrain under it, and the last."""
        needed = self.needed
        is_whole = needed[:-1, :-1] & needed[1:, :-1] & needed[:-1, 1:] & needed[1:, 1:]
        at_south_west, at_north_west = np.zeros((2, *needed.shape), bool)
        at_south_west[:-1, :-1] = at_north_west[1:, :-1] = is_whole
        south, north = (np.flatnonzero(each[needed]) for each in (at_south_west, at_north_west))

        def of_corners(extreme: np.ufunc) -> Floats:
            pixels = self.figures[: ROW + 1]
            of_sides = extreme(pixels[:, :-1], pixels[:, 1:])  # a node's eastern neighbour is the next in the list
            return np.asarray(extreme(of_sides.take(south, 1), of_sides.take(north, 1)))

        firsts, lasts = of_corners(np.minimum), of_corners(np.maximum)
        return np.vstack([np.floor(firsts) - 1, np.ceil(lasts) + 1]).T

    @cached_property
    def box(self) -> tuple[int, int, int, int]:
        """The same for the whole footprint."""
        (first_column, first_row), (last_column, last_row) = (
            self.squares[:, :2].min(axis=0),
            self.squares[:, 2:].max(axis=0),
        )
        return int(first_column), int(first_row), int(last_column), int(last_row)

    @property
    def samples(self) -> int:
        return (self.box[2] - self.box[0] + 1) * (self.box[3] - self.box[1] + 1)

    def window(self) -> tuple[TerrainWindow, bool, str]:
        """The window, whether it has clutter, and a key to its terrain."""
        surface, (column0, row0, _, _) = self.sheet.shared_window(*self.box, self.squares), self.box
        # Counted from the footprint's own corner, a profile is rounded alike whatever else the surface holds.
        nodes, width = np.zeros((len(self.needed) + 1, self.needed.shape[1], 5)), surface.samples.shape[1]
        nodes.reshape(-1, 5)[np.flatnonzero(self.needed)] = (self.figures - np.c_[[column0, row0, 0, 0, 0]]).T
        start = (row0 - surface.row0) * width + column0 - surface.column0
        clutter_m = _NO_CLUTTER if surface.clutter_m is None else surface.clutter_m.ravel()[start:]
        corner_km = self.west_node * self.spacing_km, self.south_node * self.spacing_km
        window = TerrainWindow(
            width,
            surface.samples.ravel()[start:],
            clutter_m,
            nodes,
            *corner_km,
            self.spacing_km,
        )
        return window, surface.clutter_m is not None, surface.key


def footprints(
    env: Environment, site: Position, distance_m: Floats, azimuth_deg: Floats, site_transmits: bool
) -> Iterator[tuple[Ints, Footprint]]:
    """Paths in groups by azimuth, each with a footprint small enough to hold."""
    pending = [np.arange(len(distance_m))]
    while pending:
        group = pending.pop()
        footprint = Footprint.of(env, site, distance_m[group], azimuth_deg[group], site_transmits)
        if footprint.samples <= MAX_WINDOW_SAMPLES or np.ptp(azimuth_deg[group]) <= 2:
            yield group, footprint
        else:
            pending += np.array_split(group[np.argsort(azimuth_deg[group], kind="stable")], 2)
