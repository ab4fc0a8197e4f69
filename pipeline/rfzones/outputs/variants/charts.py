"""The results of the variants against each key that varies, or against their names."""

import math
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from rfzones.outputs import palette
from rfzones.outputs.pictures.figures import png_figure
from rfzones.outputs.text import file_names, given_text, heading, is_number, shortened
from rfzones.outputs.variants.figures import Entry, is_at_least, leading_metrics

MOST_PANELS, MOST_CHARTS, MOST_NAMED_CURVES, MOST_TICKS = 3, 6, 14, 24
WIDTH_PX, HEIGHT_PX, DPI = 1500, 640, 150


def write_charts(entries: Sequence[Entry], folder: Path) -> list[tuple[str, Path]]:
    """The title and the file of each chart."""
    keys = [key for key in entries[0]["values"] if len({given_text(each["values"][key]) for each in entries}) > 1]
    is_grid = all(each["set"].keys() == entries[0]["set"].keys() for each in entries)
    numeric = [key for key in keys if all(is_number(each["values"][key]) for each in entries)]
    across: list[str | None] = [*keys] if is_grid and keys else [None, *numeric]
    charts = []
    for key, name in zip(across[:MOST_CHARTS], file_names(key or "variants" for key in across), strict=False):
        charts.append((f"The result against {key}" if key else "The result of each variant", folder / f"{name}.png"))
        _write_chart(entries, key, [other for other in keys if key and other != key], *charts[-1])
    return charts


def _write_chart(entries: Sequence[Entry], key: str | None, others: list[str], title: str, path: Path) -> None:
    """A curve joins the variants that differ in nothing but the key."""
    curves: dict[str, list[Entry]] = {}
    for entry in entries:
        label = ", ".join(f"{other} = {given_text(entry['values'][other]).replace('null', 'none')}" for other in others)
        curves.setdefault(label, []).append(entry)
    metrics = leading_metrics(entries)[:MOST_PANELS]
    legend = [
        Line2D([], [], label=shortened(label, 70), marker="o", **_look(number))
        for number, label in enumerate(curves)
        if 1 < len(curves) <= MOST_NAMED_CURVES
    ]
    if any(is_at_least(each, metric) for each in entries for metric in metrics):
        legend.append(Line2D([], [], label="At least this", marker="^", ls="none", ms=8, mfc="white", mec=palette.INK))
    with png_figure(path, WIDTH_PX, HEIGHT_PX + 28 * math.ceil(len(legend) / 2), DPI) as figure:
        figure.set_layout_engine("constrained")
        figure.suptitle(shortened(title, 100), weight="bold")
        for number, metric in enumerate(metrics, 1):
            _draw_panel(figure.add_subplot(1, len(metrics), number), entries, list(curves.values()), key, metric)
        if legend:
            figure.legend(handles=legend, loc="outside lower center", ncols=2, fontsize=8)


def _look(number: int) -> dict[str, Any]:
    turn, colour = divmod(number, len(palette.CURVES))
    return {"color": palette.CURVES[colour], "linestyle": ("solid", "dashed")[turn % 2]}


def _draw_panel(axes: Axes, entries: Sequence[Entry], curves: list[list[Entry]], key: str | None, metric: str) -> None:
    is_numeric = key is not None and all(is_number(each["values"][key]) for each in entries)
    labels = {each["name"]: given_text(each["values"][key]) if key else each["name"] for each in entries}
    ticks = list(dict.fromkeys(labels.values()))

    def point(entry: Entry) -> tuple[float, float]:
        x = entry["values"][key] if is_numeric else ticks.index(labels[entry["name"]])
        return x, entry["metrics"].get(metric, math.nan)

    for number, curve in enumerate(curves):
        look = _look(number)
        if is_numeric:
            axes.plot(*zip(*sorted(map(point, curve)), strict=True), **look)
        for entry in curve:
            shape, fill, size = ("^", "white", 8) if is_at_least(entry, metric) else ("o", look["color"], 5)
            axes.plot(*point(entry), marker=shape, mfc=fill, mec=look["color"], ms=size, clip_on=False, zorder=3)
    if not is_numeric:
        _name_ticks(axes, ticks)
    values = [each["metrics"][metric] for each in entries if metric in each["metrics"]]
    if metric.endswith("margin_db"):
        axes.axhline(0, color=palette.INK, linewidth=0.8)
    elif min(values) >= 0 and not metric.endswith("_db"):
        axes.set_ylim(0, 1.08 * max(values) or 1)
    if all(isinstance(each, int) for each in values):
        axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set(xlabel=shortened(key or "", 50), ylabel=heading(metric))
    axes.grid()


def _name_ticks(axes: Axes, names: list[str]) -> None:
    places = range(0, len(names), math.ceil(len(names) / MOST_TICKS))
    if len(names) <= 4:
        axes.set_xticks(places, [textwrap.fill(shortened(names[each], 40), 12) for each in places], fontsize=8)
    else:
        axes.set_xticks(places, [shortened(names[each], 26) for each in places], fontsize=8, rotation=40, ha="right")
    axes.set_xlim(-0.5, len(names) - 0.5)
