"""A result folder read back, whichever release wrote it."""

from __future__ import annotations

import json
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from rfzones.errors import InputError
from rfzones.geo.grid import Grid
from rfzones.outputs.result import FORMAT_VERSION, CellState, Marker, Zone

if TYPE_CHECKING:
    import geopandas as gpd
    import pandas as pd

_NAME_COLUMNS = ("id", "name", "variant", "emitter", "receiver", "request", "route", "station", "system", "zone")
_ZONE_FIELDS = ("area_km2", "truncated", "buffer_km")


def read_summary(folder: Path) -> dict[str, Any]:
    try:
        summary: dict[str, Any] = json.loads((folder / "summary.json").read_bytes())
        is_newer = summary["version"] > FORMAT_VERSION
        names = [*summary["files"], *(each["folder"] for each in summary.get("variants", ()))]
        names += [name for zone in summary.get("zones", ()) for name in zone["rasters"].values()]
        is_result = {"name", "analysis", "verdict", "answer", "metrics"} <= summary.keys() and all(
            map(_is_inside, names)
        )
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        is_newer = is_result = False
    if is_newer:
        raise InputError(f"{folder} was written by a later rfzones. Upgrade to read it.")
    if not is_result:
        raise InputError(f"{folder} holds no rfzones result. Name a folder that `rfzones run` wrote.")
    return summary


def _is_inside(name: str) -> bool:
    return not Path(name).anchor and ".." not in Path(name).parts


@contextmanager
def _reading(path: Path) -> Iterator[Path]:
    try:
        yield path
    except (OSError, ValueError, RuntimeError) as error:
        problem = "is damaged" if path.exists() else "is missing"
        raise InputError(f"{path} {problem}. Copy the whole result, or run the study again.") from error


def read_tables(folder: Path, summary: Mapping[str, Any]) -> dict[str, pd.DataFrame]:
    return {
        Path(name).stem: _table(folder / name)
        for name in summary["files"]
        if Path(name).name == name and name.endswith(".csv")
    }


def _table(path: Path) -> pd.DataFrame:
    """Ids such as 007 and NA stay text, and lose the apostrophe that kept a spreadsheet from running them."""
    import pandas as pd

    with _reading(path):
        if not path.read_bytes()[:10].strip():
            return pd.DataFrame()
        names = pd.read_csv(path, nrows=0).columns
        texts = {name: str for name in names if name in _NAME_COLUMNS or name.endswith(("_emitter", "_receiver"))}
        table = pd.read_csv(path, dtype=texts, keep_default_na=False, na_values=[""])
    return table.replace(r"^'(?=[\t\r]|\s*[=+\-@])", "", regex=True)


def read_layers(folder: Path, summary: Mapping[str, Any]) -> dict[str, gpd.GeoDataFrame]:
    import pyogrio

    if "zones.gpkg" not in summary["files"]:
        return {}
    with _reading(folder / "zones.gpkg") as path:
        names = [name for name, geometry in pyogrio.list_layers(path) if geometry]
        return {name: pyogrio.read_dataframe(path, layer=name) for name in names}


def read_markers(layers: Mapping[str, gpd.GeoDataFrame]) -> list[Marker]:
    """The sites, without the routes."""
    sites = (
        layers["sites"].astype(object).where(layers["sites"].notna(), None).itertuples() if "sites" in layers else ()
    )
    return [
        Marker(each.id, each.kind, each.geometry.y, each.geometry.x, each.verdict, each.margin_db) for each in sites
    ]


def read_zone(folder: Path, entry: Mapping[str, Any], layers: Mapping[str, gpd.GeoDataFrame]) -> Zone:
    import rasterio

    rasters = {}
    for name, file in entry["rasters"].items():
        with _reading(folder / file) as path, rasterio.open(path, driver="GTiff") as raster:
            rasters[name], grid = raster.read(1), _grid(raster)
    centre = (grid.lat, grid.lon) if grid.projection == "aeqd" else None
    details = {key: value for key, value in entry.items() if key not in (*_ZONE_FIELDS, "id", "criterion", "rasters")}
    state = _states(entry["id"], grid, rasters["margin_db"], layers)
    area_km2, truncated, buffer_km = (entry[key] for key in _ZONE_FIELDS)
    return Zone(
        entry["id"], grid, state, rasters, area_km2, truncated, buffer_km, centre, entry.get("criterion"), details
    )


def _grid(raster: Any) -> Grid:
    crs, resolution_m = raster.crs.to_dict(), raster.transform.a
    west_cell, north_cell = raster.transform.c / resolution_m + 0.5, raster.transform.f / resolution_m - 0.5
    origin = float(crs["lat_0"]), float(crs["lon_0"])
    return Grid(*origin, crs["proj"], resolution_m, round(west_cell), round(north_cell), raster.width, raster.height)


def _states(zone_id: str, grid: Grid, margin_db: Any, layers: Mapping[str, gpd.GeoDataFrame]) -> Any:
    """A cell with no margin lies outside the study, unless the outlines say otherwise."""
    import shapely

    state = np.select([margin_db < 0, margin_db >= 0], [CellState.EXCEEDS, CellState.PASSES]).astype(np.uint8)
    blank = np.flatnonzero(state == CellState.OUTSIDE)
    lat, lon = grid.unproject(*grid.centres_m(blank))
    for layer, found in (("unknown", CellState.UNKNOWN), ("zones", CellState.EXCEEDS)):
        for outline in layers[layer].geometry[layers[layer]["id"] == zone_id] if layer in layers else ():
            state.ravel()[blank[shapely.contains_xy(outline, lon, lat)]] = found
    return state


def copy_files(source: Path, summary: Mapping[str, Any], folder: Path) -> None:
    for name in summary["files"]:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        with _reading(source / name) as path:
            path.stat()
        shutil.copyfile(path, folder / name)
