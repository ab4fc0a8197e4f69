"""What a study says about its terrain."""

from dataclasses import dataclass
from typing import Literal

# The zones A1, A2 and B of P.452-18, numbered as in ITU-R's validation profiles.
COASTAL = 1
INLAND = 2
SEA = 3


@dataclass(frozen=True)
class TerrainSpec:
    """Where heights, zones and clutter come from. Paths are absolute."""

    source: str
    """`builtin`, `flat`, `copernicus`, or the path of a file or folder."""
    fill: str | None = None
    """A second source, of the same kinds, for land that the first lacks."""
    product: str = "glo-90"
    mirror: str | None = None
    height_unit: Literal["m", "ft"] | None = None
    """The unit of the heights in `source`, in place of the files' own."""
    crs: str | None = None
    """The coordinate system of files that name none."""
    surface_model: bool | None = None
    """Whether the heights include trees and buildings; None decides by the files' names."""
    radio_climate: str = "auto"
    """`auto`, `inland`, or the path of a raster: 1 sea, 3 coastal land, 4 inland."""
    clutter: str | None = None
    clutter_classes: tuple[tuple[int, float], ...] | None = None
    """The height in metres of each class in `clutter`; None if that raster holds heights."""
    step_m: float | None = None
    """The profile step. Sources far finer than this are thinned."""
    allow_remote: bool = False
    """Whether a VRT may draw on files on a server."""
    coarse: bool = False
    """Whether this is the terrain's surroundings: a coarse lattice, with no gaps."""
    tiles: tuple[tuple[int, int], ...] = ()
    """The south and west edges of Copernicus tiles that must be at hand. The surroundings use no others."""
    absent_tiles: tuple[tuple[int, int], ...] = ()
    """Those that the mirror is known not to have."""
