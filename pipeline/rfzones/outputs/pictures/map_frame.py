"""The graticule, scale bar and north arrow of a map whose axes count the view's pixels."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import Polygon, Rectangle

from rfzones.arrays import Floats
from rfzones.geo.grid import Grid
from rfzones.outputs.palette import INK
from rfzones.outputs.pictures.view import box_deg, cell_position

SCALE_BAR_PX = 270
STEPS_DEG = (0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.25, 0.5, 1, 2, 5, 10, 20, 30, 60)
LINES_ACROSS = 6
LABEL_GAP_PX = 110


def draw_graticule(axes: Axes, view: Grid) -> None:
    """Meridians are named where they meet the lower edge, and parallels the left one."""
    west, south, east, north = box_deg(view)
    lats, lons = np.linspace(south, north, 90), np.linspace(west, east, 180)
    meridians = {lon: cell_position(view, lats, np.full_like(lats, lon)) for lon in _round_values(west, east)}
    parallels = {lat: cell_position(view, np.full_like(lons, lat), lons) for lat in _round_values(south, north)}
    lines = [np.column_stack(line) for line in (*meridians.values(), *parallels.values())]
    axes.add_collection(LineCollection(lines, colors=INK, linewidths=0.3, alpha=0.35), autolim=False)
    axes.set(xticks=[], yticks=[])
    crossings = [(_crossing(x, y, view.height - 1), (lon + 180) % 360 - 180) for lon, (x, y) in meridians.items()]
    for x, lon in _spaced(crossings, view.width):
        axes.text(x, view.height + 8, degrees(lon, "W", "E"), size=7.5, ha="center", va="top")
    for y, lat in _spaced([(_crossing(y, x, 1), lat) for lat, (x, y) in parallels.items()], view.height):
        axes.text(-8, y, degrees(lat, "S", "N"), size=7.5, ha="right", va="center", rotation=90)


def _round_values(low: float, high: float) -> list[float]:
    step = next(step for step in STEPS_DEG if (high - low) / step <= LINES_ACROSS + 1e-6)
    return [round(count * step, 3) for count in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _crossing(along: Floats, across: Floats, edge: float) -> float:
    """Where a line first crosses an edge; NaN if it does not."""
    for index in np.flatnonzero(np.diff(across > edge))[:1]:
        share = (edge - across[index]) / (across[index + 1] - across[index])
        return float(along[index] + share * (along[index + 1] - along[index]))
    return math.nan


def _spaced(labels: list[tuple[float, float]], length_px: int) -> list[tuple[float, float]]:
    kept: list[tuple[float, float]] = []
    for position, value in sorted(label for label in labels if 30 < label[0] < length_px - 30):
        if not kept or position - kept[-1][0] > LABEL_GAP_PX:
            kept.append((position, value))
    return kept


def degrees(value: float, negative: str, positive: str) -> str:
    size = round(abs(value), 3)
    return f"{size:g}°" + ("" if size in (0, 180) else f" {negative if value < 0 else positive}")


def draw_scale_bar(axes: Axes, view: Grid) -> None:
    """Beside the map, like the north arrow, so that it covers no cell."""
    longest_km = SCALE_BAR_PX * view.resolution_m / 1000
    decade_km = 10 ** math.floor(math.log10(longest_km))
    length_km = max(factor * decade_km for factor in (1, 2, 2.5, 5) if factor * decade_km <= longest_km)
    length_px, left, top = 1000 * length_km / view.resolution_m, view.width + 100, view.height - 10
    for half, colour in enumerate((INK, "white")):
        corner = (left + half * length_px / 2, top)
        axes.add_artist(Rectangle(corner, length_px / 2, 9, fc=colour, ec=INK, linewidth=0.6, clip_on=False))
    for x, label in ((left, "0"), (left + length_px, f"{length_km:,g} km")):
        axes.text(x, top - 8, label, size=8, ha="center")


def draw_north_arrow(axes: Axes, view: Grid) -> None:
    """North is up at the projection's origin. Round a pole it is every way, so the graticule must do."""
    _, south, _, north = box_deg(view)
    if max(-south, north) < 90:
        x, y = view.width + 45, view.height
        corners = [(x, y - 40), (x + 11, y), (x, y - 10), (x - 11, y)]
        axes.add_artist(Polygon(corners, color=INK, linewidth=0, clip_on=False))
        axes.text(x, y - 46, "N", size=9, weight="bold", ha="center")
