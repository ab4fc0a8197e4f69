"""The variants' zones on one map, and for each the ground added and freed against the first."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex
from matplotlib.patches import Patch
from PIL import Image

from rfzones.arrays import Ints
from rfzones.outputs import palette
from rfzones.outputs.pictures.figures import png_figure
from rfzones.outputs.pictures.map_picture import Colouring, write_map
from rfzones.outputs.pictures.thinning import shades_in_view
from rfzones.outputs.pictures.view import view_of
from rfzones.outputs.result import ResultContent
from rfzones.outputs.text import shortened
from rfzones.outputs.variants.figures import Entry, change_text, figure_text
from rfzones.outputs.variants.ground import is_clear_outside

MOST_DRAWN = 13
CLEAR, FIRST_ZONE = palette.PASSING[0], palette.EXCEEDING[0]  # in a picture's shades
CHANGES = {
    "Clear in both": "#f1eee6",
    "Exceeds in both": "#9aa0a8",
    "Freed": palette.VERDICTS["pass"],
    "Unknown or not assessed in one": palette.SHADES[palette.UNKNOWN].colour,
    "Added": palette.VERDICTS["exceeds"],
}
PANELS_WIDTH_PX, TITLE_PX, GAP_PX, DPI = 1500, 70, 12, 150


def write_maps(summary: Mapping[str, Any], variants: Sequence[ResultContent], folder: Path) -> list[tuple[str, Path]]:
    """The title and the file of each. Of many variants, some are drawn, evenly through the list."""
    drawn = np.unique(np.linspace(0, len(variants) - 1, min(len(variants), MOST_DRAWN)).round().astype(int)).tolist()
    entries, results = [summary["variants"][each] for each in drawn], [variants[each] for each in drawn]
    sites = dict.fromkeys(replace(m, verdict=None, margin_db=None) for each in results for m in each.markers)
    note = f" {len(drawn)} of the {len(variants)} variants are drawn." if len(drawn) < len(variants) else ""
    together = replace(
        results[0],
        summary={**summary, "answer": summary["answer"] + note},
        zones=[replace(zone, buffer_km=None) for each in results for zone in each.zones],
        markers=[each for each in sites if each.role != "worst"],
    )
    scene = view_of(together)
    shades = [shades_in_view([replace(zone, rasters={}) for zone in each.zones], scene.view) for each in results]
    pictures = [("The zones overlaid", folder / "map.png")]
    write_map(together, scene, pictures[0][1], colouring=_overlaid(entries, shades))
    if len(results) > 1:
        pictures.append(("Ground added and freed", folder / "plots" / "ground-added-and-freed.png"))
        clear = [
            np.where((at == palette.NOT_ASSESSED) & is_clear_outside(each), CLEAR, at)
            for each, at in zip(results, shades, strict=True)
        ]
        _write_changes(
            entries,
            [_changes(clear[0], each, shades[0] | own) for each, own in zip(clear[1:], shades[1:], strict=True)],
            pictures[1][1],
        )
    return pictures


def _overlaid(entries: Sequence[Entry], shades: Sequence[Ints]) -> Colouring:
    """Each pixel takes the colour of the smallest zone that holds it, so that nested zones all show."""
    largest_first = sorted(range(len(entries)), key=lambda number: -entries[number]["metrics"].get("area_km2", 0))
    colours = [to_hex(each) for each in colormaps["inferno"](np.linspace(0.9, 0.2, len(entries)))]
    picture = np.max(
        [np.select([each >= palette.UNKNOWN, each > 0], [palette.UNKNOWN, CLEAR]) for each in shades], axis=0
    )
    legend: list[Any] = [(None, "Zones, the smaller on top")]
    for rank, number in enumerate(largest_first):
        picture[shades[number] >= FIRST_ZONE] = FIRST_ZONE + rank
        entry = entries[number]
        legend.append(
            (Patch(color=colours[rank]), f"{shortened(entry['name'], 44)}: {figure_text(entry, 'area_km2')} km²")
        )
    legend.append((Patch(color=palette.SHADES[CLEAR].colour), "In no zone"))
    return Colouring(
        picture.astype(np.uint8), [*(each.colour for each in palette.SHADES[:FIRST_ZONE]), *colours], legend
    )


def _changes(first: Ints, other: Ints, mapped: Ints) -> Ints:
    """Each pixel's place in CHANGES, or -1 where neither variant is `mapped`."""
    (was_in, was_clear), (is_in, is_clear) = (
        (at >= FIRST_ZONE, (at > 0) & (at < palette.UNKNOWN)) for at in (first, other)
    )
    kinds = [mapped == 0, was_clear & is_clear, was_in & is_in, was_in & is_clear, was_clear & is_in]
    return np.select(kinds, np.array([-1, 0, 1, 2, 4], np.int8), np.int8(3))


def _write_changes(entries: Sequence[Entry], changes: Sequence[Ints], path: Path) -> None:
    """A panel for each variant after the first. Where pixels merge, a change outranks the lack of one."""
    height_px, width_px = changes[0].shape
    step = 2 if len(changes) < 3 else 3 if len(changes) < 10 else 4
    columns = min(PANELS_WIDTH_PX // (width_px // step + GAP_PX), len(changes))
    pitch_x, pitch_y = PANELS_WIDTH_PX // columns, height_px // step + TITLE_PX + GAP_PX
    size = PANELS_WIDTH_PX, 110 + math.ceil(len(changes) / columns) * pitch_y
    backdrop = Image.new("RGB", size, "white")
    colours = np.array([*map(palette.rgb, CHANGES.values()), (255, 255, 255)], np.uint8)
    with png_figure(path, *size, DPI, backdrop) as figure:
        title = f'Ground added and freed against "{shortened(entries[0]["name"], 60)}"'
        figure.text(0.5, 1 - 12 / size[1], title, size=11, weight="bold", ha="center", va="top")
        for number, (entry, change) in enumerate(zip(entries[1:], changes, strict=True)):
            row, column = divmod(number, columns)
            middle_px, top_px = (column + 0.5) * pitch_x, 50 + row * pitch_y + TITLE_PX
            for axis in (0, 1):
                change = np.maximum.reduceat(change, np.arange(0, change.shape[axis], step), axis=axis)
            backdrop.paste(Image.fromarray(colours[change]), (int(middle_px - change.shape[1] / 2), top_px))
            added, freed = (change_text(entries[0], entry, name) for name in ("added_km2", "freed_km2"))
            label = f"{shortened(entry['name'], 44)}\nkm² added: {added}; freed: {freed}"
            figure.text(middle_px / size[0], 1 - top_px / size[1], label, size=7.5, ha="center", va="bottom")
        swatches = [Patch(facecolor=colour, edgecolor=palette.DOT, linewidth=0.5) for colour in CHANGES.values()]
        figure.legend(swatches, list(CHANGES), loc="lower center", ncols=len(CHANGES), fontsize=8)
