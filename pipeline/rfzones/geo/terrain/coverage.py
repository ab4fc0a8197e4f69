"""Checking a study's area before its long work: what is missing, what was mended, which files were used."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rfzones.arrays import Floats
from rfzones.errors import InputError, listed
from rfzones.geo.terrain.blocks import SUSPECT_ZERO_BELOW_M, Ground, Mark
from rfzones.geo.terrain.lattice import METRES_PER_DEGREE, Bounds
from rfzones.geo.terrain.placement import Visit
from rfzones.geo.terrain.plausibility import Comparison
from rfzones.geo.terrain.sources import Builtin, Files, RasterSource, WorldSource
from rfzones.geo.terrain.tiles import Tile, corner_names, tiles_of

MAX_LISTED_TILES = 40
SCREENING_NOTE = (
    "Screening only: the built-in terrain has one height every 9 km, so it misses most hills and valleys. "
    "For a real study set `terrain` to copernicus, or to your own files."
)
NOTES = {
    Mark.TAKEN_FOR_SEA: "Where the terrain files have no data just beside the ocean, it was taken as sea.",
    Mark.SUSPECT_ZERO: (
        f"The terrain is exactly 0 m where the land should stand above {SUSPECT_ZERO_BELOW_M:g} m. "
        "If 0 marks missing data in these files, declare it as their nodata."
    ),
    Mark.NO_CLUTTER: "The clutter raster does not cover all the land on the paths; the rest has no clutter.",
}


@dataclass(frozen=True)
class Coverage:
    """What a study's area drew on."""

    notes: tuple[str, ...]
    """What was mended, filled or left out."""
    files: tuple[Path, ...]
    doubts: tuple[str, ...] = ()
    """Where the terrain is unlike the built-in heights."""

    @property
    def warnings(self) -> tuple[str, ...]:
        """All that the report must say."""
        return self.doubts + self.notes


def survey(ground: Ground, visits: Iterable[Visit], lats: Floats, lons: Floats) -> Coverage:
    """Read the terrain under the points visited, and refuse if any is land that has none."""
    missing: set[Tile] = set()
    counts: Counter[Mark] = Counter()
    files: set[str] = set()
    comparison = Comparison(ground)
    for visit in visits:
        lat, lon = lats[visit.points], lons[visit.points]
        lacking = np.isnan(visit.heights_m(ground))
        missing.update(tiles_of(lat[lacking], lon[lacking]))
        comparison.add(visit.lattice, visit.square)
        counts += (marks := _marks(ground, visit))
        fill = ground.fill if marks[Mark.FROM_FILL] else None
        for source in ground.source, fill, ground.clutter, ground.climate:
            if isinstance(source, RasterSource):
                files.update(_files_under(source, lat, lon))
    if missing:
        raise _missing_error(ground, sorted(missing))
    used = tuple(filter(Path.is_file, map(Path, sorted(files))))
    return Coverage(tuple(_notes(ground, counts)), used, tuple(comparison.doubts()))


def _marks(ground: Ground, visit: Visit) -> Counter[Mark]:
    """Voids are counted across the block; the other marks, which cover areas, at the points."""
    marks = ground.block(visit.lattice, visit.square).marks
    part = visit.square.overlap(visit.extent)
    if marks is None or part is None:
        return Counter()
    at_points = visit.marks(ground)
    counts = Counter({mark: int(np.count_nonzero(at_points & mark.value)) for mark in Mark})
    counts[Mark.VOID_FILLED] = int(np.count_nonzero(marks[part.within(visit.square)] & Mark.VOID_FILLED.value))
    return counts


def _files_under(source: RasterSource, lats: Floats, lons: Floats) -> Iterator[str]:
    for raster in source.near(Bounds.of(lats, lons)):
        if raster.bounds.grown(raster.lattice.spacing_m / 2 / METRES_PER_DEGREE).holds(lats, lons).any():
            yield from raster.files


def _notes(ground: Ground, counts: Counter[Mark]) -> Iterator[str]:
    if isinstance(ground.source, Builtin):
        yield SCREENING_NOTE
    if (voids := counts[Mark.VOID_FILLED]) == 1:
        yield "1 void sample in the terrain was filled from the heights nearby."
    elif voids:
        yield f"{voids:,} void samples in the terrain were filled from the heights nearby."
    if counts[Mark.FROM_FILL] and ground.fill:
        caveat = " Results there are for screening only." if isinstance(ground.fill, WorldSource) else ""
        yield f"Land that the terrain lacks was filled from {ground.fill.description}.{caveat}"
    yield from (note for mark, note in NOTES.items() if counts[mark])
    yield from _passed_over(ground)


def _passed_over(ground: Ground) -> list[str]:
    sources = *ground.sources, ground.clutter, ground.climate
    return [note for source in sources if isinstance(source, RasterSource) for note in source.notes]


def _missing_error(ground: Ground, tiles: list[Tile]) -> InputError:
    names = listed(["".join(corner_names(tile)) for tile in tiles], MAX_LISTED_TILES)
    if isinstance(ground.source, Files):
        remedy = "Add terrain that covers them, make the study's area smaller"
    else:
        remedy = "The server has no such tiles: check `mirror`, try the other `product`"
    return InputError(
        f"The terrain, {ground.description}, has no heights for land in {names} "
        "(1° tiles, named for their south-west corners).\n"
        f"{remedy}, or name a second source for the gaps as `fill` under `terrain`, such as `fill: builtin`."
        + "".join(f"\n{note}" for note in _passed_over(ground))
    )
