"""The cells of a statistical study's harm maps, drawn over a map's ground."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from rfzones.geo.geodesy import forward
from rfzones.geo.grid import Grid
from rfzones.outputs import palette
from rfzones.outputs.pictures.map_sites import Legend, in_view
from rfzones.outputs.pictures.view import cell_position, place
from rfzones.outputs.result import ResultContent
from rfzones.outputs.text import buffer_text

STEPS_PERCENT = (0.03, 0.1, 0.3, 1, 3)
COLOURS = ("#f6e3a1", "#f3bd6d", "#e88a56", "#c9535f", "#8f2a6f", "#471166")  # unlike any verdict's
OPACITY = 0.88
MOST_DRAWN = 50


def draw_harm(axes: Axes, result: ResultContent, view: Grid) -> Legend:
    if not result.harm_maps:
        return []
    colours, norm = ListedColormap(COLOURS), BoundaryNorm((0, *STEPS_PERCENT, 101), len(COLOURS))
    for each in result.harm_maps[:MOST_DRAWN][::-1]:  # the worst receiver's on top
        corners = place(each.grid, *np.meshgrid(np.arange(each.grid.width + 1.0), np.arange(each.grid.height + 1.0)))
        cells = np.ma.masked_equal(each.harm_percent, 0)
        axes.pcolormesh(*cell_position(view, *corners), cells, cmap=colours, norm=norm, alpha=OPACITY, lw=0, zorder=0.5)
    axes.set(xlim=(0, view.width), ylim=(view.height, 0))
    labels = [f"under {STEPS_PERCENT[0]:g}", *(f"{each:g} or more" for each in STEPS_PERCENT)]
    swatches: Legend = [
        (Patch(color=colour, alpha=OPACITY), label) for colour, label in zip(COLOURS, labels, strict=True)
    ]
    return [(None, "A cell's share of the harm (%)"), *swatches[::-1]]


def draw_keep_out(axes: Axes, result: ResultContent, view: Grid) -> Legend:
    kept = [(each.grid, each.keep_out_km) for each in result.harm_maps if each.keep_out_km]
    rings = [forward(grid.lat, grid.lon, np.linspace(0, 360, 241), 1000 * km)[:2] for grid, km in kept]
    if not (paths := in_view(rings, view)):
        return []
    dashes = (0, (5, 2))
    axes.add_collection(LineCollection(paths, colors="white", linewidths=2.4, alpha=0.7), False)
    axes.add_collection(LineCollection(paths, colors=palette.INK, linewidths=1.1, linestyles=[dashes]), False)
    label = f"Keep-out radius: {buffer_text(kept[0][1], False)}" if len(kept) == 1 else "Keep-out radius"
    return [(Line2D([], [], color=palette.INK, linewidth=1.1, linestyle=dashes), label)]
