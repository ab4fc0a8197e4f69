"""Opening the sources that a study names, and noticing when their files change."""

from pathlib import Path

from rfzones.errors import InputError
from rfzones.geo.terrain.blocks import Ground
from rfzones.geo.terrain.folders import files_of
from rfzones.geo.terrain.overlays import Clutter, RadioClimate
from rfzones.geo.terrain.raster import Reading, stamp_of
from rfzones.geo.terrain.sources import Builtin, Files, Flat, RasterSource, Source
from rfzones.geo.terrain.spec import TerrainSpec
from rfzones.geo.terrain.surroundings import Surroundings


def open_ground(spec: TerrainSpec) -> Ground:
    """Read the headers of all that a study's terrain names, and check that they go together."""
    source, fill = _open_source(spec.source, spec, spec.height_unit), None
    if spec.fill and isinstance(source, RasterSource):
        fill = _open_source(spec.fill, spec, None)
    clutter = climate = None
    if spec.clutter:
        _refuse_double_clutter(spec, source, fill)
        clutter = Clutter(Path(spec.clutter), spec.clutter_classes, _reading(spec))
    if spec.radio_climate not in ("auto", "inland"):
        climate = RadioClimate(Path(spec.radio_climate), _reading(spec))
    return (Surroundings if spec.coarse else Ground)(source, fill, climate, spec.radio_climate == "inland", clutter)


def _open_source(name: str, spec: TerrainSpec, height_unit: str | None) -> Source:
    if name == "copernicus":
        from rfzones.geo.terrain.copernicus import Copernicus

        return Copernicus(spec)
    if name in ("builtin", "flat"):
        return Builtin() if name == "builtin" else Flat()
    return Files(Path(name), _reading(spec, height_unit))


def _reading(spec: TerrainSpec, height_unit: str | None = None) -> Reading:
    return Reading("terrain", height_unit, spec.crs, spec.allow_remote)


def surface_model_of(spec: TerrainSpec, source: Source, fill: Source | None) -> str | None:
    """The description of a source whose heights include trees and buildings, if there is one."""
    surfaces = [each for each in (source, fill) if each and each.surface_model]
    if spec.surface_model:
        surfaces = [source]
    elif spec.surface_model is False:  # which overrules the names of files, but not a download
        surfaces = [each for each in surfaces if not isinstance(each, Files)]
    return surfaces[0].description if surfaces else None


def _refuse_double_clutter(spec: TerrainSpec, source: Source, fill: Source | None) -> None:
    if surface := surface_model_of(spec, source, fill):
        raise InputError(
            f"The terrain, {surface}, is a surface model: its heights already include trees "
            f"and buildings, so the clutter in {spec.clutter} would count them twice.\n"
            "Remove `propagation.clutter`, or use bare-earth terrain."
        )


def state_on_disk(spec: TerrainSpec, ground: Ground) -> object:
    """A value that changes when anything that the terrain reads does."""
    state: list[object] = []
    for name in spec.source, spec.fill, spec.clutter, spec.radio_climate:
        if name == "copernicus":
            from rfzones.geo.terrain.copernicus import mirror_address, tile_folder

            state.append(mirror_address(spec.product, spec.mirror))
            name = str(tile_folder(spec.product))
        if name and name not in ("builtin", "flat", "auto", "inland"):
            files = files_of(Path(name))
            state += name, files, stamp_of(*files)
    for source in ground.source, ground.fill, ground.clutter, ground.climate:
        if isinstance(source, Files):  # a VRT may draw on files anywhere
            state += [stamp_of(*raster.files[1:]) for raster in source.rasters]
    return state
