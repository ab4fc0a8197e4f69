"""Charts as PNG files."""

import math
import textwrap
from itertools import cycle
from pathlib import Path

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from rfzones.arrays import Floats, Ints
from rfzones.outputs import palette
from rfzones.outputs.pictures.figures import png_figure
from rfzones.outputs.result import CellState, Chart, MarginMatrix, Series
from rfzones.outputs.text import shortened

DPI = 150
WIDTH_PX = 1200
LEGEND_ENTRIES = 12
LEGEND_ROW_PX = 30
MATRIX_ROWS, MATRIX_COLUMNS = 400, 300  # beyond these, neighbours share a cell and the worst is shown
SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
GROUNDS = ("#b9a888", "#7fa37a", "#9db8cc")


def write_chart(chart: Chart | MarginMatrix, path: Path) -> None:
    """Draw the chart into a PNG file."""
    if isinstance(chart, MarginMatrix):
        _write_matrix(chart, path)
    else:
        _write_curves(chart, path)


def _title(figure: Figure, title: str) -> None:
    lines = textwrap.fill(shortened(title, 170), 88)
    figure.text(0.02, 1 - 14 / figure.bbox.height, lines, va="top", size=10, weight="bold")


def _frame(figure: Figure, left: int, bottom: int, right: int, top: int) -> tuple[float, float, float, float]:
    """The axes' place, from margins in pixels. A layout engine would draw everything twice."""
    width, height = figure.bbox.size
    return left / width, bottom / height, 1 - (left + right) / width, 1 - (bottom + top) / height


def _write_curves(chart: Chart, path: Path) -> None:
    labels = [shortened(series.label, 90) for series in chart.series[:LEGEND_ENTRIES]]
    columns = max(1, min(4, 108 // (max(map(len, labels), default=0) + 8)))
    legend_px = LEGEND_ROW_PX * math.ceil((len(labels) + (len(chart.series) > len(labels))) / columns) + 16
    with png_figure(path, WIDTH_PX, (860 if chart.polar else 560) + legend_px, DPI) as figure:
        _title(figure, chart.title)
        axes = (_polar_axes if chart.polar else _plain_axes)(figure, chart, legend_px)
        colours, grounds = cycle(palette.CURVES), cycle(GROUNDS)
        dashes = ("-", "-.", ":")
        handles = [
            _draw_series(
                axes,
                series,
                next(grounds if series.style == "fill" and not chart.polar else colours),
                dashes[index // len(palette.CURVES) % len(dashes)],
            )
            for index, series in enumerate(chart.series)
        ]
        if chart.polar:
            axes.set_ylim(0, 1.08 * axes.dataLim.y1 if axes.dataLim.y1 > 0 else 1)
        if len(handles) > len(labels):
            labels.append(f"and {len(handles) - len(labels):,} more")
            handles[len(labels) - 1 :] = [Line2D([], [], linestyle="none")]
        if handles:
            figure.legend(handles, labels, loc="lower center", ncols=columns, fontsize=8.5)


def _plain_axes(figure: Figure, chart: Chart, legend_px: int) -> Axes:
    axes = figure.add_axes(_frame(figure, 125, legend_px + 75, 35, 75))
    axes.set_xlabel(shortened(chart.x_label, 100))
    axes.set_ylabel(shortened(chart.y_label, 48))
    for axis, is_log, set_scale in (
        (axes.xaxis, chart.x_log, axes.set_xscale),
        (axes.yaxis, chart.y_log, axes.set_yscale),
    ):
        values = np.concatenate([[], *(getattr(series, axis.axis_name) for series in chart.series)])
        if is_log and len(positive := values[np.isfinite(values) & (values > 0)]):
            set_scale("log", nonpositive="mask")
            if positive.max() < 1000 * positive.min():
                axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            axis.set_major_formatter(FuncFormatter(lambda value, _: _log_label(value)))
            axis.set_minor_locator(NullLocator())
    axes.spines[["top", "right"]].set_visible(False)
    axes.set_axisbelow(True)
    axes.grid(linewidth=0.6)
    axes.margins(x=0.01)
    if chart.y_from_zero and not chart.y_log:
        axes.update_datalim([(0, 0)], updatex=False)
    return axes


def _log_label(value: float) -> str:
    """Short enough to leave the axis's name its room."""
    if 0.001 <= value < 100_000:
        return f"{value:,g}"
    factor, exponent = f"{value:.0e}".split("e")
    return ("" if factor == "1" else f"{factor}×") + "10" + str(int(exponent)).translate(SUPERSCRIPTS)


def _polar_axes(figure: Figure, chart: Chart, legend_px: int) -> Axes:
    axes = figure.add_axes(_frame(figure, 60, legend_px + 85, 60, 105), polar=True, theta_direction=-1)
    axes.set(theta_offset=math.pi / 2)
    axes.set_xticks(np.radians(range(0, 360, 45)), ["N", "45°", "E", "135°", "S", "225°", "W", "315°"])
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    axes.set_axisbelow(False)
    axes.grid(color="#8a939e", linewidth=0.4)
    caption = shortened(f"Rings: {chart.y_label}. Angle: {chart.x_label}.", 120)
    figure.text(0.5, (legend_px + 8) / figure.bbox.height, caption, ha="center")
    return axes


def _draw_series(axes: Axes, series: Series, colour: str, dashes: str) -> Artist:
    x, y = np.asarray(series.x, dtype=float), np.asarray(series.y, dtype=float)
    y = np.where(np.isfinite(y), y, np.nan)
    polar = axes.name == "polar"
    if polar:
        x, y = _closed(np.radians(x), y)
    if series.style == "points" or len(x) == 1:
        return axes.plot(x, y, "o", color=colour, markersize=4.5, zorder=3)[0]
    if series.style == "fill":
        floor = 0.0 if polar else float(np.nanmin(y, initial=0))
        return axes.fill_between(x, floor, y, color=colour, linewidth=0.6, alpha=0.5 if polar else 1)
    style = "--" if series.style == "dashed" else dashes
    return axes.plot(x, y, linestyle=style, color=colour, linewidth=1.1 if polar else 1.4)[0]


def _closed(angle_rad: Floats, radius: Floats) -> tuple[Floats, Floats]:
    """A curve that goes all the way round ends where it began."""
    if len(angle_rad) > 2 and 2 * math.pi - np.ptp(angle_rad) <= 1.01 * np.diff(angle_rad).max():
        return np.append(angle_rad, angle_rad[0] + 2 * math.pi), np.append(radius, radius[0])
    return angle_rad, radius


def _write_matrix(matrix: MarginMatrix, path: Path) -> None:
    rows, columns = len(matrix.rows), len(matrix.columns)
    left_px = 70 + 11 * max((len(shortened(row, 24)) for row in matrix.rows), default=0)
    height_px = int(np.clip(28 * rows, 320, 1200))
    shades = _matrix_shades(matrix)
    with png_figure(path, WIDTH_PX, height_px + 215, DPI) as figure:
        _title(figure, matrix.title)
        axes = figure.add_axes(_frame(figure, left_px, 140, 235, 75))
        axes.set_xlabel(shortened(matrix.x_label, 80))
        axes.set_ylabel(shortened(matrix.y_label, 32))
        if rows and columns:
            _draw_matrix(axes, matrix, shades)
        shown = {index: palette.SHADES[index].label for index in (*palette.PASSING, *palette.EXCEEDING)}
        others = {palette.UNKNOWN: "Unknown", palette.NOT_ASSESSED: "Not applied for"}
        shown |= {index: label for index, label in others.items() if (shades == index).any()}
        handles: list[Artist] = [Patch(color=palette.SHADES[index].colour) for index in shown]
        labels = list(shown.values())
        if matrix.chosen:
            handles.append(Line2D([], [], linestyle="none", marker="o", color=palette.INK, markersize=5))
            labels.append("Chosen")
        axes.legend(
            handles,
            labels,
            title="Margin (dB)",
            alignment="left",
            loc="upper left",
            bbox_to_anchor=(1.01, 1.02),
        )


def _matrix_shades(matrix: MarginMatrix) -> Ints:
    margin_db = np.asarray(matrix.margin_db)
    state = np.select([margin_db < 0, margin_db >= 0], [CellState.EXCEEDS, CellState.PASSES], CellState.UNKNOWN)
    if matrix.applied_for is not None:
        state = np.where(matrix.applied_for, state, CellState.OUTSIDE)
    return palette.shades_of(state, margin_db)


def _draw_matrix(axes: Axes, matrix: MarginMatrix, shades: Ints) -> None:
    rows, columns = shades.shape
    steps = math.ceil(rows / MATRIX_ROWS), math.ceil(columns / MATRIX_COLUMNS)
    for axis, step in enumerate(steps):
        shades = np.maximum.reduceat(shades, np.arange(0, shades.shape[axis], step), axis=axis)
    colours = np.array([palette.rgb(shade.colour) for shade in palette.SHADES], dtype=np.uint8)
    extent = (-0.5, shades.shape[1] * steps[1] - 0.5, shades.shape[0] * steps[0] - 0.5, -0.5)
    axes.imshow(colours[shades], aspect="auto", interpolation="nearest", extent=extent)
    if rows <= 60 and columns <= 60:
        axes.hlines(np.arange(rows) + 0.5, -0.5, columns - 0.5, color="white", linewidth=0.5)
        axes.vlines(np.arange(columns) + 0.5, -0.5, rows - 0.5, color="white", linewidth=0.5)
    if matrix.chosen:
        row, column = np.array(matrix.chosen).T
        size = float(np.clip(400 / max(rows, columns), 1.5, 5))
        axes.plot(column, row, "o", color=palette.INK, markersize=size, markeredgewidth=0)
    at_rows, at_columns = range(0, rows, math.ceil(rows / 43)), range(0, columns, math.ceil(columns / 30))
    axes.set_yticks(at_rows, [shortened(matrix.rows[row], 24) for row in at_rows], size=8)
    upright = 90 if len(at_columns) > 8 else 0
    axes.set_xticks(at_columns, [shortened(matrix.columns[c], 9) for c in at_columns], size=8, rotation=upright)
    axes.set(xlim=(-0.5, columns - 0.5), ylim=(rows - 0.5, -0.5))
    if max(steps) > 1:
        axes.set_title("Neighbours share a cell, which shows the worst of them", size=8, loc="right")
