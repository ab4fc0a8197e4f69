"""map.png: the zones and sites over shaded ground, with what a published map needs around it."""

import textwrap
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from PIL import Image

from rfzones.arrays import Bools, Ints
from rfzones.engine.running.spool import strips
from rfzones.outputs import palette, wording
from rfzones.outputs.pictures.figures import png_figure
from rfzones.outputs.pictures.harm_cells import draw_harm, draw_keep_out
from rfzones.outputs.pictures.map_frame import degrees, draw_graticule, draw_north_arrow, draw_scale_bar
from rfzones.outputs.pictures.map_sites import Legend, draw_places, in_view
from rfzones.outputs.pictures.thinning import shades_in_view
from rfzones.outputs.pictures.view import LEVEL, SEA, Line, MapView, buffer_line
from rfzones.outputs.result import ResultContent
from rfzones.outputs.text import buffer_text, opening_sentences, shortened

DPI = 160
LEFT_PX, LEGEND_PX, LINE_PX, SMALL_LINE_PX = 60, 440, 30, 22
WATER_LINING = LEVEL - 22  # the brightness of the lines that tell sea from land under the colours
SHOWN_WARNINGS = 4


class Colouring(NamedTuple):
    """Other colours than a margin's. Up to `palette.UNKNOWN`, the shades mean what the palette's do."""

    shades: Ints
    colours: list[str]
    legend: Legend


def write_map(
    result: ResultContent,
    scene: MapView,
    path: Path,
    captioned: bool = True,
    colouring: Colouring | None = None,
    shades: Ints | None = None,
) -> None:
    """One that is not `captioned` is for a page that gives its answer, case and credits itself.

    Given the `shades` of the view's pixels, it reads no zone's cells.
    """
    view, summary = scene.view, result.summary
    answer = textwrap.wrap(shortened(opening_sentences(summary.get("answer", ""), 420)[0], 500), 140)
    stated = "  ".join(f"{each['name']}: {each['value']}." for each in summary.get("case", ()))
    case = textwrap.wrap(shortened(stated, 900), 165)
    footer = [line for note in _notes(result, scene) for line in textwrap.wrap(shortened(note, 1500), 185)]
    case_px = 80 + LINE_PX * len(answer)
    top_px, bottom_px = case_px + 14 + 25 * len(case), 62 + SMALL_LINE_PX * len(footer)
    if not captioned:
        top_px, bottom_px = 40, 40
    width_px, height_px = LEFT_PX + view.width + LEGEND_PX, top_px + view.height + bottom_px
    shades, colours, legend = colouring or _by_margin(
        result, shades_in_view(result.zones, view) if shades is None else shades
    )
    backdrop = Image.new("RGB", (width_px, height_px), "white")
    backdrop.paste(_picture(scene, shades if result.zones else None, colours), (LEFT_PX, top_px))
    with png_figure(path, width_px, height_px, DPI, backdrop, compact=not captioned) as figure:
        left = LEFT_PX / width_px
        if captioned:
            title = shortened(summary.get("name", ""), 84)
            figure.text(left, 1 - 24 / height_px, title, size=13, weight="bold", va="top")
            figure.text(left, 1 - 72 / height_px, "\n".join(answer), size=9, va="top", linespacing=1.3)
            figure.text(left, 1 - case_px / height_px, "\n".join(case), size=7.6, va="top", color=palette.TOWN)
            figure.text(left, 14 / height_px, "\n".join(footer), size=6.8, va="bottom", linespacing=1.3)
        else:
            figure.text(left, 1 - 8 / height_px, summary.get("name", ""), size=8, weight="bold", va="top")
        frame = (left, bottom_px / height_px, view.width / width_px, view.height / height_px)
        axes = figure.add_axes(frame, xlim=(0, view.width), ylim=(view.height, 0), facecolor="none")
        draw_graticule(axes, view)
        harm = draw_harm(axes, result, view)
        outlines = _draw_outlines(axes, result, scene) + draw_keep_out(axes, result, view)
        sites = draw_places(axes, result, scene)
        draw_scale_bar(axes, view)
        draw_north_arrow(axes, view)
        _draw_legend(figure, axes, legend + _blank_legend(result, shades) + harm + sites + outlines)


def _notes(result: ResultContent, scene: MapView) -> list[str]:
    view, summary = scene.view, result.summary
    notes = []
    if warnings := summary.get("warnings"):
        first, rest = warnings[:SHOWN_WARNINGS], warnings[SHOWN_WARNINGS:]
        more = f" And {len(rest):,} more in report.html." if rest else ""
        notes.append("Warnings: " + " ".join(shortened(warning, 260) for warning in first) + more)
    origin = f"{degrees(view.lat, 'S', 'N')}, {degrees(view.lon, 'W', 'E')}"
    method = f"{wording.PROJECTIONS[view.projection]} projection (WGS 84); north and scale are true at {origin}."
    if any(zone.grid.resolution_m < view.resolution_m for zone in result.zones):
        method += " Each pixel shows its worst cell."
    credits = "; ".join(credit.rstrip(".") for credit in wording.credits(summary, scene.credits))
    return [*notes, f"{method} Made with rfzones.", *([credits + "."] if credits else [])]


def _picture(scene: MapView, shades: Ints | None, shade_colours: list[str]) -> Image.Image:
    """Drawn pixel for pixel, since any resampling could drop a lone exceeding cell."""
    size = scene.view.width, scene.view.height
    ground = np.full(scene.ground_grid.shape, LEVEL, dtype=np.uint8) if scene.ground is None else scene.ground
    land = np.asarray(Image.fromarray((ground != SEA) * np.uint8(255)).resize(size, Image.Resampling.BILINEAR)) > 127
    level_sea = Image.fromarray(np.where(ground == SEA, np.uint8(LEVEL), ground))
    light = np.asarray(level_sea.resize(size, Image.Resampling.BILINEAR))
    extras = [palette.LAND, palette.SEA, palette.STRIPE, palette.DOT, palette.COAST, palette.UNASSESSED_SEA]
    colours = [*shade_colours, *extras]
    if shades is None:
        index = np.where(land, np.uint8(colours.index(palette.LAND)), np.uint8(colours.index(palette.SEA)))
    else:
        index = shades.copy()
        row, column = (np.arange(count, dtype=np.int16) for count in shades.shape)
        index[(shades == palette.UNKNOWN) & ((row[:, None] + column) % 12 < 3)] = colours.index(palette.STRIPE)
        index[(shades == palette.NOT_ASSESSED) & ~land] = colours.index(palette.UNASSESSED_SEA)
        light = np.where(~land & (row[:, None] % 6 == 0), np.uint8(WATER_LINING), light)
        dots = (row[:, None] % 12 < 2) & (column % 12 < 2)
        index[(shades == palette.NOT_ASSESSED) & dots] = colours.index(palette.DOT)
    if not scene.coasts:
        coast = (np.diff(land, axis=0, append=land[-1:])) | (np.diff(land, axis=1, append=land[:, -1:]))
        index[coast if shades is None else coast & _can_cover(shades)] = colours.index(palette.COAST)
    lit = np.array([palette.rgb(colour) for colour in colours])[:, None] * np.arange(256)[:, None] / LEVEL
    table = np.clip(lit, 0, 255).astype(np.uint8).reshape(-1, 3)
    picture = Image.new("RGB", size)
    for rows in strips(index.shape):
        entries = index[rows].astype(np.uint16) << 8 | light[rows]
        picture.paste(Image.fromarray(table.take(entries, axis=0)), (0, rows.start))
    return picture


def _can_cover(shades: Ints) -> Bools:
    """Where a line may be drawn: on passing pixels, and on others only amid their own kind."""
    marked = np.pad(shades >= palette.UNKNOWN, 2, mode="edge")
    return ~marked[2:-2, 2:-2] | (marked[:-4, 2:-2] & marked[4:, 2:-2] & marked[2:-2, :-4] & marked[2:-2, 4:])


def _draw_outlines(axes: Axes, result: ResultContent, scene: MapView) -> Legend:
    legend: Legend = []
    buffered = [zone for zone in result.zones if zone.centre and zone.buffer_km]
    groups: list[tuple[list[Line], str, str, float, Any]] = []
    for truncated, dashes in ((False, (0, (5, 2))), (True, (0, (1, 1.5)))):
        zones = [zone for zone in buffered if zone.truncated == truncated]
        label = "Buffer, at least this wide" if truncated else "Buffer"
        if len(zones) == len(buffered) == 1:
            label = f"Buffer: {buffer_text(zones[0].buffer_km or 0, truncated)}"
        groups.append(
            (
                [buffer_line(zone) for zone in zones],
                label,
                palette.INK,
                1.1 if len(buffered) < 6 else 0.6,
                dashes,
            )
        )
    groups += [
        (scene.area, "Study area", palette.INK, 0.8, "solid"),
        (scene.regions, "Region", palette.REGION, 0.7, "solid"),
        (scene.coasts, "Coast", palette.COAST, 0.35 if len(scene.coasts) > 50 else 0.6, "solid"),
        (scene.borders, "Border", palette.BORDER, 0.5, "dashdot"),
    ]
    for lines, label, colour, width, style in groups:
        if paths := in_view(lines, scene.view):
            if result.zones and label in ("Coast", "Region"):  # a pale casing shows them on the darkest shades
                axes.add_collection(LineCollection(paths, colors="white", linewidths=width + 0.9, alpha=0.45), False)
            axes.add_collection(LineCollection(paths, colors=colour, linewidths=width, linestyles=[style]), False)
            legend.append((Line2D([], [], color=colour, linewidth=width, linestyle=style), label))
    if scene.ground is not None and (scene.ground == SEA).any():
        lined = Patch(facecolor="white", edgecolor=palette.DOT, hatch="-----", linewidth=0)
        legend.append((lined if result.zones else Patch(color=palette.SEA), "Sea, or no terrain data"))
    return legend


def _by_margin(result: ResultContent, shades: Ints) -> Colouring:
    legend: Legend = []
    for title, labels in (
        wording.shade_legend(result.summary, palette.shading_raster(result.zones)) if result.zones else ()
    ):
        legend.append((None, title.replace(": power", ":\npower")))
        legend += [(Patch(color=palette.SHADES[index].colour), label) for index, label in labels.items()]
    return Colouring(shades, [shade.colour for shade in palette.SHADES], legend)


def _blank_legend(result: ResultContent, shades: Ints) -> Legend:
    if not result.zones:
        return []
    unknown, unassessed = palette.SHADES[palette.UNKNOWN], palette.SHADES[palette.NOT_ASSESSED]
    stripes = Patch(facecolor=unknown.colour, edgecolor=palette.STRIPE, hatch="/////", linewidth=0)
    dots = Patch(facecolor=unassessed.colour, edgecolor=palette.DOT, hatch="...", linewidth=0)
    return [
        (None, "No verdict"),
        *([(stripes, unknown.label)] if (shades == palette.UNKNOWN).any() else []),
        (dots, unassessed.label),
    ]


def _draw_legend(figure: Figure, axes: Axes, legend: Legend) -> None:
    if not legend:
        return
    box = figure.legend(
        [symbol or Line2D([], [], linestyle="none") for symbol, _ in legend],
        [textwrap.fill(label, 34) if symbol else label for symbol, label in legend],
        loc="upper left",
        bbox_to_anchor=(axes.get_position().x1 + 0.005, axes.get_position().y1 + 0.005),
        fontsize=8,
        labelspacing=min(0.65, max(0.05, (axes.bbox.height - 90) / (18 * len(legend)) - 1.15)),
        handleheight=1.1,
    )
    for (symbol, _), text in zip(legend, box.get_texts(), strict=True):
        if symbol is None:
            text.set(weight="bold", size=7.5, x=-50)
