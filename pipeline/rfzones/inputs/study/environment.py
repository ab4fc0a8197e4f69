"""A study's terrain and propagation settings, opened and checked."""

import io
from pathlib import Path

import numpy as np

from rfzones.engine.paths.atmosphere import MAP_SHAPE, MAX_DELTA_N, MAX_N0, RefractivityMap
from rfzones.engine.paths.environment import Environment
from rfzones.engine.running.cache import PathCache, limit_bytes
from rfzones.errors import InputError
from rfzones.geo.terrain import TerrainSpec, open_terrain
from rfzones.geo.terrain.sample import jacksboro_file
from rfzones.inputs.study.document import Document
from rfzones.inputs.study.keys import StudyFile
from rfzones.inputs.tables import read_text

TERRAIN_WORDS = ("builtin", "flat", "copernicus", "jacksboro")
STEP_RANGE_M = (30.0, 250.0)  # the default step is half the terrain's spacing, within these
_MAPS = {"DN50.TXT": (0, 157), "N050.TXT": (150, MAX_N0)}


def existing(document: Document, name: str, *keys: str, words: tuple[str, ...] = ()) -> str:
    """The absolute path of a file or folder that the study names, or the name itself if it is one of `words`."""
    if name.lower() in words:
        return str(jacksboro_file().resolve()) if name.lower() == "jacksboro" else name.lower()
    path = document.path.parent / Path(name.replace("\\", "/")).expanduser()
    if not path.exists():
        choices = f", or use {', '.join(words)}" if words else ""
        raise InputError(
            f'{document.place(*keys)}: {keys[-1]} "{name}" does not exist. '
            f"Give its path relative to the study file{choices}."
        )
    return str(path.resolve())


def environment_of(document: Document, settings: StudyFile, use_cache: bool) -> tuple[Environment, list[Path]]:
    """The environment, and the files besides terrain that it was read from."""
    terrain, air = settings.terrain, settings.propagation
    clutter = air.clutter
    spec = TerrainSpec(
        source=existing(document, terrain.source, "terrain", words=TERRAIN_WORDS),
        fill=terrain.fill and existing(document, terrain.fill, "terrain", "fill", words=TERRAIN_WORDS),
        product=terrain.product,
        mirror=terrain.mirror,
        height_unit=terrain.height_unit,
        crs=terrain.crs,
        surface_model=terrain.surface_model,
        allow_remote=bool(terrain.allow_remote),
        radio_climate=existing(document, air.radio_climate, "propagation", "radio_climate", words=("auto", "inland")),
        clutter=None if clutter is None else existing(document, clutter.file, "propagation", "clutter"),
        clutter_classes=tuple(sorted(clutter.classes.items())) if clutter and clutter.classes else None,
        step_m=air.profile_step_m,
    )
    opened = open_terrain(spec)
    files: list[Path] = []
    maps: list[RefractivityMap | None] = [None, None]
    if air.refractivity_maps:
        folder = Path(existing(document, air.refractivity_maps, "propagation", "refractivity_maps"))
        files = [_map_file(folder, name) for name in _MAPS]
        lapse, surface = (_read_map(path, *limits) for path, limits in zip(files, _MAPS.values(), strict=True))
        maps = [RefractivityMap(np.minimum(lapse, MAX_DELTA_N)), RefractivityMap(surface)]
    delta_n, n0 = (
        found if value is None else RefractivityMap.constant(value)
        for value, found in zip((air.delta_n, air.n0), maps, strict=True)
    )
    default_step_m = STEP_RANGE_M[1] if opened.is_flat else float(np.clip(opened.resolution_m // 10 * 5, *STEP_RANGE_M))
    return Environment(
        model=air.model,
        time_percent=air.time_percent,
        vertical=air.polarization == "vertical",
        pressure_hpa=air.pressure_hpa,
        temperature_c=air.temperature_c,
        delta_n=delta_n,
        n0=n0,
        terrain=opened,
        step_m=air.profile_step_m or default_step_m,
        exact=bool(settings.grid and settings.grid.exact),
        cache=PathCache(limit_bytes()) if use_cache else None,
    ), files


def _map_file(folder: Path, name: str) -> Path:
    for path in sorted(folder.iterdir()) if folder.is_dir() else ():
        if path.name.upper() == name:
            return path
    raise InputError(f"{folder.name} holds no {name}. Name the folder with both maps from ITU's P.452-18 archive.")


def _read_map(path: Path, least: float, most: float) -> np.ndarray:
    wanted = (
        f"ITU's map has {MAP_SHAPE[0]} rows of {MAP_SHAPE[1]} numbers from {least:g} to {most:g}. Use it unchanged."
    )
    try:
        values = np.loadtxt(io.StringIO(read_text(path)), ndmin=2)
    except ValueError as error:
        raise InputError(f"{path.name}: {error}. {wanted}") from None
    if values.shape != MAP_SHAPE or not (least <= values.min() and values.max() <= most):
        raise InputError(
            f"{path.name} has {values.shape[0]} rows of {values.shape[1]} numbers, or one out of range. {wanted}"
        )
    return values
