"""Ground heights, radio-climatic zones and clutter, from any raster, anywhere on Earth."""

from rfzones.geo.terrain.coverage import Coverage
from rfzones.geo.terrain.sheet import Sheet, Surface
from rfzones.geo.terrain.spec import COASTAL, INLAND, SEA, TerrainSpec
from rfzones.geo.terrain.terrain import Terrain, open_terrain

__all__ = [
    "COASTAL",
    "INLAND",
    "SEA",
    "Coverage",
    "Sheet",
    "Surface",
    "Terrain",
    "TerrainSpec",
    "open_terrain",
]
