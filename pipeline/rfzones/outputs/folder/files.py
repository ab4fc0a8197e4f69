"""Which files a result has, and the order that keeps two cores busy writing them."""

import json
import shutil
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from rfzones.outputs import wording
from rfzones.outputs.folder.tables import write_tables
from rfzones.outputs.gis.rasters import write_raster
from rfzones.outputs.gis.vectors import write_vectors
from rfzones.outputs.pictures.drawing_process import Job, drawing_process
from rfzones.outputs.pictures.harm_view import harm_view
from rfzones.outputs.pictures.jobs import chart_job, drawing, map_job
from rfzones.outputs.pictures.view import view_of
from rfzones.outputs.report.decision_sheets import write_decision_sheets
from rfzones.outputs.report.page import SHOWN_HARM_MAPS, SHOWN_LINKS, Pictures, write_report
from rfzones.outputs.report.station_pages import MOST_PAGES, paged_zones, station_page, station_view
from rfzones.outputs.report.web_map import map_data
from rfzones.outputs.result import FORMAT_VERSION, HarmMap, ResultContent, Zone
from rfzones.outputs.text import file_names, strict

# After each step that released the GIL a thread waits this long to get it back from another; by default 5 ms.
SWITCH_INTERVAL_S = 1e-4
LARGE_CELLS = 4_000_000  # with fewer, the drawing ends last, and a third busy thread would delay it


def write_files(result: ResultContent, folder: Path) -> None:
    """Fill an empty folder. summary.json comes last, so a folder without it is plainly unfinished."""
    has_map, map_path = bool(result.zones or result.markers), folder / "map.png"
    warnings = result.summary.get("warnings", [])
    warnings[:] = [each for each in warnings if not each.startswith(wording.NO_FONT)]  # from an earlier writing
    # Compression and arithmetic on arrays release the GIL, so they run beside the text, which does not.
    with in_background() as background:
        viewing = background.submit(view_of, result) if has_map else None
        map_maker = background.submit(lambda: map_job(result, viewing.result(), map_path)).result if viewing else None
        mapping = background.submit(lambda: map_data(result, viewing.result()) if viewing else None)
        rasters = {background.submit(write): write for write in _raster_writers(result, folder)}
        pictures, makers = _pictures(result, map_maker, folder)
        with drawing(makers) as undrawn:
            write_tables(result.tables, folder)
            write_decision_sheets(result, folder)
            if has_map:
                write_vectors(result, folder)
            is_large = sum(zone.grid.size for zone in result.zones) > LARGE_CELLS
            while is_large and drawing_process() and rasters and not mapping.done():
                finish(*rasters.popitem())
        if undrawn:
            result.summary["warnings"] = [*warnings, wording.font_warning(undrawn)]
        if not has_map and (plots := [*pictures.charts, *filter(None, pictures.profiles)]):
            shutil.copyfile(plots[0], map_path)
        credits = wording.credits(result.summary, viewing.result().credits if viewing else [])
        write_report(result, pictures, mapping.result(), credits, folder / "report.html")
        while rasters:
            finish(*rasters.popitem())
    write_summary(result, folder)


def finish(future: Future[None], write: Callable[[], None]) -> None:
    """This thread takes over a task that is still waiting."""
    (write if future.cancel() else future.result)()


def _raster_writers(result: ResultContent, folder: Path) -> Iterator[Callable[[], None]]:
    paths = _raster_paths(result)
    for zone in result.zones:
        for name, values in zone.rasters.items():
            yield partial(write_raster, zone.grid, name, values, folder / paths[zone.id][name])
    for each, name in zip(result.harm_maps, file_names(each.receiver for each in result.harm_maps), strict=True):
        path = folder / f"rasters/{name}/harm_percent.tif"
        yield partial(write_raster, each.grid, "harm_percent", each.harm_percent, path)


def write_data(result: ResultContent, folder: Path) -> None:
    """The same with no pictures and no report."""
    paths = _raster_paths(result)
    for zone in result.zones:
        for name, values in zone.rasters.items():
            write_raster(zone.grid, name, values, folder / paths[zone.id][name])
    write_tables(result.tables, folder)
    if result.zones or result.markers:
        write_vectors(result, folder)
    write_summary(result, folder)


def write_summary(result: ResultContent, folder: Path) -> None:
    paths = _raster_paths(result)
    for entry in result.summary.get("zones", ()):
        entry["rasters"] = paths.get(entry["id"], {})
    _write_json(result.summary.get("metrics", {}), folder / "metrics.json")
    files = [path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()]
    listing = {"generator": "rfzones", "files": sorted([*files, "summary.json"])}
    _write_json({"version": FORMAT_VERSION} | result.summary | listing, folder / "summary.json")


@contextmanager
def in_background() -> Iterator[ThreadPoolExecutor]:
    """One more thread, which after an error ends its task and drops the rest."""
    executor, interval_s = ThreadPoolExecutor(1), sys.getswitchinterval()
    sys.setswitchinterval(SWITCH_INTERVAL_S)
    try:
        yield executor
    finally:
        executor.shutdown(cancel_futures=True)
        sys.setswitchinterval(interval_s)


def _pictures(
    result: ResultContent, map_maker: Callable[[], Job] | None, folder: Path
) -> tuple[Pictures, list[Callable[[], Job]]]:
    """Where the pictures go, and what makes the job of drawing each."""
    links = result.links[:SHOWN_LINKS]
    charts = [*result.charts, *(link.profile for link in links if link.profile)]
    paths = [folder / "plots" / f"{name}.png" for name in file_names(chart.name for chart in charts)]
    makers: list[Callable[[], Job]] = [partial(chart_job, *each) for each in zip(charts, paths, strict=True)]
    if map_maker:
        makers.append(map_maker)
    paged, pages = paged_zones(result)[:MOST_PAGES], []
    for zone, name in zip(paged, file_names(f"zone-{zone.id}" for zone in paged), strict=True):
        pages.append(station_page(result, zone, folder / "plots" / f"{name}.png"))
        makers.append(partial(_station_job, result, zone, pages[-1].picture))
    harm_maps, closely = result.harm_maps[:SHOWN_HARM_MAPS], []
    for harm, name in zip(harm_maps, file_names(each.name for each in harm_maps), strict=True):
        closely.append((harm, folder / "plots" / f"{name}.png"))
        makers.append(partial(_harm_job, result, *closely[-1]))
    profiles = iter(paths[len(result.charts) :])
    pictures = Pictures(
        map=folder / "map.png" if map_maker else None,
        charts=paths[: len(result.charts)],
        profiles=[next(profiles) if link.profile else None for link in links],
        stations=pages,
        harm_maps=closely,
    )
    return pictures, makers


def _station_job(result: ResultContent, zone: Zone, path: Path) -> Job:
    return map_job(*station_view(result, zone), path, captioned=False)


def _harm_job(result: ResultContent, harm: HarmMap, path: Path) -> Job:
    return map_job(*harm_view(result, harm), path)


def _raster_paths(result: ResultContent) -> dict[str, dict[str, str]]:
    folders = file_names(zone.id for zone in result.zones)
    return {
        zone.id: {name: f"rasters/{folder}/{name}.tif" for name in zone.rasters}
        for zone, folder in zip(result.zones, folders, strict=True)
    }


def _write_json(content: dict[str, Any], path: Path) -> None:
    path.write_bytes((json.dumps(strict(content), indent=2, allow_nan=False) + "\n").encode())
