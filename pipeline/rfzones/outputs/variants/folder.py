"""The folder of a study with variants: one comparison, and a result folder for each under `variants/`."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from rfzones.outputs.folder.files import finish, in_background, write_data, write_files, write_summary
from rfzones.outputs.folder.tables import csv_names, write_csv, write_tables
from rfzones.outputs.result import ResultContent
from rfzones.outputs.variants.page import comparison_html

# Drawing and packing a variant's report can take longer than computing it, so past these it gets none.
MOST_REPORTS, MOST_REPORTED_CELLS = 12, 2_000_000
KEPT_RASTERS = ("headroom_db", "margin_db")


def write_comparison(variants: Sequence[ResultContent], comparison: ResultContent, folder: Path) -> None:
    """Fill an empty folder."""
    cells = sum(zone.grid.size for each in variants for zone in each.zones)
    reported = len(variants) <= MOST_REPORTS and cells <= MOST_REPORTED_CELLS
    folders = [folder / entry["folder"] for entry in comparison.summary["variants"]]
    for each in folders:
        each.mkdir(parents=True)
    if reported:
        for result, own in zip(variants, folders, strict=True):
            write_files(result, own)
    with in_background() as background:  # compression releases the GIL, so it runs beside the drawing
        writers = [] if reported else [partial(_write_lean, *each) for each in zip(variants, folders, strict=True)]
        waiting = {background.submit(write): write for write in writers}
        write_tables(comparison.tables, folder)
        pictures = write_pictures(comparison, variants, folder)
        summaries = [each.summary for each in variants]
        page = comparison_html(comparison.summary, summaries, pictures, "report.html" if reported else "summary.json")
        (folder / "report.html").write_bytes(page.encode())
        while waiting:
            finish(*waiting.popitem())
    write_summary(comparison, folder)


def write_pictures(
    comparison: ResultContent, variants: Sequence[ResultContent], folder: Path
) -> list[tuple[str, Path]]:
    """The title and the file of each. map.png is the overlay of the zones, or else the first chart."""
    from rfzones.outputs.variants.charts import write_charts
    from rfzones.outputs.variants.overlay import write_maps

    charts = write_charts(comparison.summary["variants"], folder / "plots")
    if any(each.zones for each in variants):
        return charts + write_maps(comparison.summary, variants, folder)
    (folder / "map.png").write_bytes(charts[0][1].read_bytes())
    return charts


def _write_lean(result: ResultContent, folder: Path) -> None:
    """With no report, pictures or workbook, and fewer rasters."""
    for name, file_name in csv_names(result.tables).items():
        write_csv(result.tables[name], folder / file_name)
    kept = [{name: zone.rasters[name] for name in KEPT_RASTERS if name in zone.rasters} for zone in result.zones]
    zones = [replace(zone, rasters=each) for zone, each in zip(result.zones, kept, strict=True)]
    write_data(replace(result, tables={}, zones=zones), folder)
