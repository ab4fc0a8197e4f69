"""What a map judges at each place: the part that exclusion and impact maps have in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

from rfzones.arrays import Floats, Ints
from rfzones.criteria.protection import Judgement
from rfzones.engine.links.budget import Links, Pair
from rfzones.engine.maps.cells import CellResults, Cells
from rfzones.engine.paths.ends import Ends
from rfzones.engine.paths.environment import Environment
from rfzones.engine.sites import Position
from rfzones.geo.extent import MapExtent
from rfzones.geo.geodesy import inverse
from rfzones.geo.grid import Grid, Sector, Tile


@dataclass(frozen=True, kw_only=True)
class Scenario(ABC):
    env: Environment
    whole: bool  # a cell is judged by its worst place, and not by its centre
    or_less: bool = False  # every weaker level counts too, even of a constant signal
    coarse_sum: bool = False  # faint emitters count by blocks of cells
    with_headroom: bool = True  # a search wants only verdicts and margins

    @property
    @abstractmethod
    def pairs(self) -> list[Pair]:
        """One for each site that stands. They all move the same antenna."""

    @abstractmethod
    def sweep(self, cells: Cells) -> CellResults:
        """The verdicts and rasters of some cells."""

    @abstractmethod
    def judge_links(self, links_of: Callable[[Pair], Links]) -> Judgement:
        """The verdicts at some places, given each pair's links to them."""

    @abstractmethod
    def changed(self, env: Environment, change: Callable[[Any], Any]) -> Self:
        """The same in another environment, with each emitter and receiver put through `change`."""

    @abstractmethod
    def clear_beyond_m(self) -> float | None:
        """A distance from the sites beyond which every place passes on any terrain, if there is one."""

    @property
    def mobile(self) -> Position:
        return self.pairs[0].moving.position

    def sweep_cells(self, grid: Grid, index: Ints, raised_m: Floats | None = None) -> CellResults:
        return self.sweep(Cells(self.env, grid, index, self.mobile, raised_m))

    def judge_at(self, lat: Floats, lon: Floats) -> Judgement:
        """With each link computed by itself, as a `sites` study would."""
        ground_m = self.env.terrain.ground_m(lat, lon)

        def links_of(pair: Pair) -> Links:
            at = pair.fixed.position
            return pair.links(Ends.of(self.mobile, *inverse(at.lat, at.lon, lat, lon), ground_m))

        return self.judge_links(links_of)


def sweep_part(
    scenarios: list[Scenario], task: tuple[int, MapExtent, Tile | Sector]
) -> tuple[CellResults, bool] | None:
    """The results of a tile or a sector of one scenario's map, and whether the zone touches the map's edge there."""
    number, extent, part = task
    if not len(index := extent.covered(part.cells())):
        return None
    results = scenarios[number].sweep_cells(extent.grid, index)
    return results, bool(extent.at_edge(index[results.fails]).any())
