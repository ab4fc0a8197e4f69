"""The routes, sites, towns and names of map.png."""

from collections import Counter
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from rfzones.arrays import Floats
from rfzones.geo.grid import Grid
from rfzones.outputs import palette, wording
from rfzones.outputs.pictures.labels import GAPS_PX, Labeller
from rfzones.outputs.pictures.view import Line, MapView, cell_position
from rfzones.outputs.result import Marker, ResultContent
from rfzones.outputs.symbols import SYMBOLS, symbol_of

LABELLED_SITES = 60
CROWD = 200  # more sites of a role than this are drawn faintly, unless they fail
SYMBOL_PX, TOWNS_APART_PX = 16, 130
VERDICT_ORDER = (None, "pass", "unknown", "exceeds")  # the later are drawn on top, and named first

Legend = list[tuple[Artist | None, str]]  # an entry with no symbol is a heading


class _Site(NamedTuple):
    """A marker, or one station of a route."""

    name: str
    marker: Marker
    point: Floats


def in_view(lines: list[Line], view: Grid) -> list[Floats]:
    if not lines:
        return []
    points = np.column_stack(cell_position(view, *np.concatenate([np.array(line) for line in lines], axis=1)))
    paths = np.split(points, np.cumsum([len(lat) for lat, _ in lines])[:-1])
    return [path for path in paths if (path.max(axis=0) > 0).all() and (path.min(axis=0) < view.shape[::-1]).all()]


def draw_places(axes: Axes, result: ResultContent, scene: MapView) -> Legend:
    view = scene.view
    sites = _sites(result.markers, view)
    covers_zone = any(0 < 1000 * (zone.buffer_km or 0) < SYMBOL_PX * view.resolution_m for zone in result.zones)
    legend = _draw_routes(axes, result, view) + _draw_sites(axes, sites, hollow=covers_zone)
    labeller = Labeller(axes, view.width, view.height)
    _name_sites(labeller, sites)
    _draw_towns(axes, labeller, scene)
    _name_routes(labeller, sites)
    for name, *place in scene.region_names:
        point = np.array(cell_position(view, *np.array(place)))
        labeller.name(name, point, (0, GAPS_PX[0]), size=8, color=palette.REGION, weight="bold")
    return legend


def _sites(markers: list[Marker], view: Grid) -> list[_Site]:
    places = [
        (name, marker, place)
        for marker in markers
        for name, place in zip(marker.point_names, marker.line or [(marker.lat, marker.lon)], strict=True)
    ]
    points = np.column_stack(cell_position(view, *np.array([place for _, _, place in places]).reshape(-1, 2).T))
    shown = np.flatnonzero(((points >= 0) & (points <= view.shape[::-1])).all(axis=1))
    return [_Site(*places[index][:2], points[index]) for index in shown]


def _draw_routes(axes: Axes, result: ResultContent, view: Grid) -> Legend:
    """Each route in the colour of its margin, cased in ink so that the pale ones show."""
    routes = [marker for marker in result.markers if marker.line]
    shades = [palette.shade_of(route.verdict, route.margin_db) for route in routes]
    legend: Legend = []
    for shade in sorted(set(shades)):
        points = [np.array(route.line) for route, each in zip(routes, shades, strict=True) if each == shade]
        paths = in_view([(line[:, 0], line[:, 1]) for line in points], view)
        colour = palette.SHADES[shade].colour
        for ink, width in ((palette.INK, 4.6), (colour, 3.4)):
            axes.add_collection(LineCollection(paths, colors=ink, linewidths=width, zorder=3), False)
        legend.insert(0, (Patch(facecolor=colour, edgecolor=palette.INK, linewidth=0.6), palette.SHADES[shade].label))
    return [(None, "Route's margin (dB)"), *legend] if legend else []


def _draw_sites(axes: Axes, sites: list[_Site], hollow: bool) -> Legend:
    """A site with no verdict is drawn `hollow` where it would cover its own zone."""
    counts = Counter[str](site.marker.role for site in sites)
    groups: dict[tuple[str, Any], list[Floats]] = {}
    for site in sites:
        groups.setdefault((site.marker.role, site.marker.verdict), []).append(site.point)
    legend: Legend = [(None, "Sites and lines")] if sites else []
    for role, verdict in sorted(groups, key=lambda key: (list(SYMBOLS).index(key[0]), VERDICT_ORDER.index(key[1]))):
        corners = np.array(SYMBOLS[symbol_of(role, verdict)])
        scale = np.abs(corners).max()  # Matplotlib would fit every symbol to one square
        size = float(np.clip(40 / counts[role] ** 0.5, 2.2, 7))
        fill = palette.site_colour(role, verdict) or ("none" if hollow else "white")
        look: dict[str, Any] = {"marker": corners[[*range(len(corners)), 0]], "ls": "none", "mfc": fill}
        look["mec"] = palette.INK
        alpha = 0.55 if counts[role] > CROWD and verdict in (None, "pass") else 1
        order = 4 + VERDICT_ORDER.index(verdict) / 10
        x, y = np.array(groups[role, verdict]).T
        axes.add_line(Line2D(x, y, **look, ms=size * scale, mew=size / 9, alpha=alpha, zorder=order))
        legend.append((Line2D([], [], **look, ms=7 * scale, mew=0.8), wording.site_label(role, verdict)))
    return legend


def _name_sites(labeller: Labeller, sites: list[_Site]) -> None:
    """Name the sites of each role that has few enough; of a more numerous one, those that fail, if they are few."""
    counts = Counter(site.marker.role for site in sites)
    failing = Counter(site.marker.role for site in sites if site.marker.verdict == "exceeds")
    named = [
        site
        for site in sites
        if counts[site.marker.role] <= LABELLED_SITES
        or (site.marker.verdict == "exceeds" and failing[site.marker.role] <= LABELLED_SITES)
    ]
    named.sort(key=lambda site: (-VERDICT_ORDER.index(site.marker.verdict), -list(SYMBOLS).index(site.marker.role)))
    labeller.keep_clear(np.array([site.point for site in named]).reshape(-1, 2), 7)
    for site in named:
        if site.name:
            labeller.name(site.name, site.point, size=7.5 if len(named) < 20 else 6.5, weight="bold")


def _name_routes(labeller: Labeller, sites: list[_Site]) -> None:
    routes = {site.marker.id: site.marker for site in sites if site.marker.stations}
    for route in routes.values() if len(routes) <= LABELLED_SITES else ():
        points = np.array([site.point for site in sites if site.marker is route])
        middle = points[(len(points) - 1) // 2 : len(points) // 2 + 1].mean(axis=0)
        labeller.name(route.id, middle, GAPS_PX[1:], size=7.5, style="italic")


def _draw_towns(axes: Axes, labeller: Labeller, scene: MapView) -> None:
    """The largest first, and well apart. A city with no room for its name is not replaced by a suburb."""
    lat, lon = np.array([(town.lat, town.lon) for town in scene.towns]).reshape(-1, 2).T
    tried = drawn = np.empty((0, 2))
    for town, point in zip(scene.towns, np.column_stack(cell_position(scene.view, lat, lon)), strict=True):
        if np.hypot(*(tried - point).T).min(initial=np.inf) > TOWNS_APART_PX:
            tried = np.vstack([tried, point])
            if labeller.is_clear(point, 2) and labeller.name(town.name, point, (5, 20), size=6.8, color=palette.TOWN):
                drawn = np.vstack([drawn, point])
    axes.add_line(Line2D(*drawn.T, marker="o", ls="none", ms=2.8, mfc=palette.TOWN, mec="white", mew=0.4, zorder=3.5))
