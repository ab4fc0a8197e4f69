"""Lines and outlines as sites at a fixed spacing along their geodesics."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rfzones.arrays import Floats
from rfzones.errors import InputError
from rfzones.geo.geodesy import forward, inverse
from rfzones.inputs import limits
from rfzones.inputs.tables import positions
from rfzones.inputs.tables.batch import Batch
from rfzones.inputs.tables.mapping import Column
from rfzones.inputs.tables.numbers import NumberStyle
from rfzones.inputs.tables.values import parse_value
from rfzones.inputs.tables.vocabulary import HEIGHTS
from rfzones.inputs.tables.worksheet import Worksheet

SAME_PLACE_M = 0.01


def along(corners: Floats, spacing_m: float, most: int) -> Floats | None:
    """Rows of lon, lat and z: a line's start, every `spacing_m` from there, and its end. None if over `most`."""
    lon, lat, z = corners.T
    if len(corners) == 1:
        return corners
    lengths_m, azimuths_deg = inverse(lat[:-1], lon[:-1], lat[1:], lon[1:])
    reached_m = np.concatenate([[0.0], np.cumsum(lengths_m)])
    if reached_m[-1] / spacing_m > most:
        return None
    at_m = np.arange(spacing_m, reached_m[-1] - SAME_PLACE_M, spacing_m)
    leg = np.searchsorted(reached_m, at_m, side="right") - 1
    to_lat, to_lon, _ = forward(lat[leg], lon[leg], azimuths_deg[leg], at_m - reached_m[leg])
    between = np.column_stack([to_lon.round(10), to_lat.round(10), np.interp(at_m, reached_m, z).round(4)])
    return np.vstack([corners[:1], between, corners[-1:]])


def _distinct(points: Floats) -> Floats:
    """Without those that repeat an earlier one, as a ring's end does, or a part's start on the other side of 180°."""
    places = np.nan_to_num(points).round(8)
    places[:, 0] %= 360
    return points[np.sort(np.unique(places, axis=0, return_index=True)[1])]


@dataclass
class Spacer:
    """Replaces each row that stands for a line by a row for each of its sites, named `id-1`, `id-2` and so on."""

    sheet: Worksheet
    columns: list[Column]
    frame: positions.Frame
    spacing_m: float
    counts: Counter[str] = field(default_factory=Counter)  # features of one name are numbered on from each other

    def spread(self, batch: Batch) -> None:
        """The rows must be located and named."""
        rows: list[int] = []
        changes: dict[int, dict[str, Any]] = {}
        for index, (number, name) in enumerate(zip(batch.numbers, batch.column("id"), strict=True)):
            is_line = number in self.sheet.lines and number not in batch.problems
            for site in self._sites(batch, index, name) if is_line else [{}]:
                changes[len(rows)] = site
                rows.append(index)
        batch.numbers = [batch.numbers[index] for index in rows]
        batch.values = {
            name: [changes[at].get(name, values[index]) for at, index in enumerate(rows)]
            for name, values in batch.values.items()
        }

    def _sites(self, batch: Batch, index: int, name: str) -> list[dict[str, Any]]:
        number = batch.numbers[index]
        line, parts = self.sheet.lines[number], []
        for corners in line.parts:
            located = Batch([number] * len(corners), {"x": corners[:, 0].tolist(), "y": corners[:, 1].tolist()})
            positions.locate(located, self.frame)
            if located.problems:
                batch.refuse(index, located.problems[number][0])
                return [{}]
            parts.append(np.column_stack([located.column("lon"), located.column("lat"), corners[:, 2]]))
        heights = [each.meaning for each in self.columns if each.label == line.z_column]
        points = _distinct(np.vstack([self._along(each, number) for each in parts]))
        if np.isnan(points[:, 2]).any() and heights and not np.isnan(points[:, 2]).all():
            batch.refuse(index, "only some of its corners have a height. Give one to each.")
            return [{}]
        if not heights and np.ptp(np.nan_to_num(points[:, 2])) > 0:
            self._unread_heights(batch, index, line.z_column)
        sites = []
        for lon, lat, z in points.tolist():
            self.counts[name] += 1
            site = {"id": f"{name}-{self.counts[name]}", "lat": lat, "lon": lon}
            sites.append(site | {each.field: parse_value(z, each, NumberStyle()) for each in heights if np.isfinite(z)})
        return sites

    def _along(self, corners: Floats, number: int) -> Floats:
        points = along(corners, self.spacing_m, limits.MAX_ROWS - self.counts.total())
        if points is None:
            raise InputError(
                f"{self.sheet.place(number)}: spacing_m {self.spacing_m:g} makes over {limits.MAX_ROWS:,} sites, "
                "the limit. Widen it."
            )
        return points

    def _unread_heights(self, batch: Batch, index: int, column: str) -> None:
        remedy = f"To follow it, give `columns: {{height_amsl_m: {column}}}`, or name its own datum and unit there."
        if all(batch.column(name)[index] is None for name in HEIGHTS):
            batch.refuse(index, f"it has no height, since its z has no datum. {remedy}")
        elif (warning := f"{self.sheet.name}: a line's z varies, and is not read. {remedy}") not in self.sheet.warnings:
            self.sheet.warnings.append(warning)
