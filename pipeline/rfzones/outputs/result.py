"""What an analysis returns. Every file of a result folder is written from this alone."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from rfzones.arrays import Bools, Floats, Ints
from rfzones.engine.maps.cell_state import CellState as CellState
from rfzones.geo.grid import Grid
from rfzones.properties import cached_property

if TYPE_CHECKING:
    import pandas as pd
    from shapely.geometry.base import BaseGeometry

FORMAT_VERSION = 1

Verdict = Literal["pass", "exceeds", "unknown"]


@dataclass
class Zone:
    """One map: around a receiver in an `exclusion` study, or the whole of an `impact` study."""

    id: str
    grid: Grid
    state: Ints  # a CellState for each cell, as bytes
    rasters: dict[str, Floats]  # float32, NaN where there is no value; large ones are mapped from disk
    area_km2: float
    truncated: bool
    buffer_km: float | None  # None where the zone has no one site to measure from
    centre: tuple[float, float] | None  # latitude and longitude of that site
    criterion: str | None = None  # what sets the buffer
    details: dict[str, Any] = field(default_factory=dict)  # more keys for its entry in summary.json

    @cached_property
    def memo(self) -> dict[object, Any]:
        """Outlines already traced from `state`, which must not change once they are."""
        return {}


@dataclass(frozen=True)
class Marker:
    """A site on the map, or a route if it has a `line` of (latitude, longitude) points."""

    id: str
    role: Literal["receiver", "emitter", "request", "route", "worst"]
    lat: float
    lon: float
    verdict: Verdict | None = None
    margin_db: float | None = None
    line: tuple[tuple[float, float], ...] = ()
    stations: tuple[str, ...] = ()  # the names of those points

    @property
    def point_names(self) -> tuple[str, ...]:
        """What a map writes beside each of its points."""
        return self.stations or (self.id, *[""] * (len(self.line) - 1))


@dataclass(frozen=True)
class Series:
    """One curve of a chart. `fill` shades the space beneath it, as for terrain."""

    label: str
    x: Floats
    y: Floats
    style: Literal["line", "dashed", "points", "fill"] = "line"


@dataclass(frozen=True)
class Chart:
    """Curves on shared axes, written to `plots/<name>.png`. On a polar chart x is an azimuth in degrees."""

    name: str
    title: str
    x_label: str
    y_label: str
    series: tuple[Series, ...]
    x_log: bool = False
    y_log: bool = False
    polar: bool = False
    y_from_zero: bool = False


@dataclass(frozen=True)
class MarginMatrix:
    """Margins by row and column, with the chosen (row, column) cells marked; written like a Chart."""

    name: str
    title: str
    x_label: str
    y_label: str
    columns: tuple[str, ...]
    rows: tuple[str, ...]
    margin_db: Floats  # NaN where there is none
    chosen: tuple[tuple[int, int], ...]
    applied_for: Bools | None = None  # where some cells are no part of the question


@dataclass(frozen=True)
class HarmMap:
    """Where a statistical study's harm at one receiver comes from. The receiver is the origin of the grid."""

    receiver: str
    grid: Grid
    harm_percent: Floats  # of each cell
    keep_out_km: float | None

    @property
    def name(self) -> str:
        return f"harm-{self.receiver}"

    @property
    def title(self) -> str:
        return f"Where the harm at {self.receiver} comes from"


@dataclass(frozen=True)
class LinkDetail:
    """One link laid open: terms in decibels that add up to the received power, and its profile.

    `steps` lead on from that power to the verdict, each with its unit in its label.
    """

    title: str
    terms: tuple[tuple[str, float], ...]
    received_power_dbw: float
    profile: Chart | None
    steps: tuple[tuple[str, float], ...] = ()
    verdict: Verdict | None = None


@dataclass(repr=False)
class ResultContent:
    """All that a study found. `api.result.Result` adds the ways to write and show it."""

    summary: dict[str, Any]
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    zones: list[Zone] = field(default_factory=list)
    markers: list[Marker] = field(default_factory=list)
    charts: list[Chart | MarginMatrix] = field(default_factory=list)
    links: list[LinkDetail] = field(default_factory=list)
    area: BaseGeometry | None = None  # the study's area, in longitude and latitude
    relief_m: Callable[[Floats, Floats], Floats] | None = None  # ground at (lat, lon): NaN at sea or unknown
    applications: dict[str, dict[str, Any]] = field(default_factory=dict)  # by id, the fields that a sheet is about
    harm_maps: list[HarmMap] = field(default_factory=list)  # the worst receiver's first
    regions: dict[str, BaseGeometry] = field(default_factory=dict)  # by name, in longitude and latitude
