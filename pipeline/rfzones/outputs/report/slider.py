"""The report's slider for the candidate's EIRP: each zone's figures at every step, from all its cells.

A cell is in the zone at any EIRP above its `max_eirp_dbw`. The figures are made here, so they are the same whether or
not the page holds a thinned grid.
"""

import math
from typing import Any

import numpy as np

from rfzones.arrays import Bools, Floats, Ints
from rfzones.engine.running.spool import strips
from rfzones.geo.geodesy import EARTH_RADIUS_M, inverse
from rfzones.outputs import palette
from rfzones.outputs.pictures.thinning import least_in_blocks
from rfzones.outputs.pictures.view import cell_position, place, smooth
from rfzones.outputs.result import CellState, ResultContent, Zone

STEPS_PER_DB = 10
MOST_RISE_DB, CUT_RANGE_DB = 30, (30, 120)
MOST_NEIGHBOURS = 8  # an overlap with any farther zone is counted twice, which can only overstate the area


def has_slider(result: ResultContent) -> bool:
    has_limits = all("max_eirp_dbw" in zone.rasters for zone in result.zones)
    return bool(result.zones) and has_limits and result.summary.get("candidate_eirp_dbw") is not None


def settled_shades(zone: Zone, step: int) -> Ints:
    """For each block, the worst shade of the cells that have no highest EIRP, which no power improves on."""
    blocks = []
    for rows in strips(zone.state.shape, step):
        no_limit_dbw = np.full(zone.state[rows].shape, np.nan, np.float32)
        shades = palette.shades_of(zone.state[rows], no_limit_dbw) * np.isnan(zone.rasters["max_eirp_dbw"][rows])
        blocks.append(-least_in_blocks(-shades.astype(np.int8), step))
    return np.concatenate(blocks).astype(np.uint8)


def slider_data(result: ResultContent) -> dict[str, Any]:
    """`first` is the lowest EIRP, in steps. Each zone's list has the steps at which its buffer grows."""
    eirp_dbw, zones = result.summary["candidate_eirp_dbw"], result.zones
    parts = (zone.rasters["max_eirp_dbw"][rows] for zone in zones for rows in strips(zone.grid.shape))
    least_dbw = min(float(np.fmin.reduce(each, axis=None, initial=eirp_dbw)) for each in parts)
    first = STEPS_PER_DB * math.floor(eirp_dbw - np.clip(eirp_dbw - least_dbw, *CUT_RANGE_DB))
    if result.summary.get("candidate_mask_set_by_power"):  # its spurious emission may not fall with the power
        first = math.ceil(STEPS_PER_DB * eirp_dbw - 1e-6)
    steps = range(first, STEPS_PER_DB * math.ceil(eirp_dbw + MOST_RISE_DB) + 1)
    areas_km2, entries = np.zeros(len(steps) + 1), []
    whole_cells = result.summary.get("study", {}).get("grid", {}).get("judge") != "centre"
    for number, zone in enumerate(zones):
        added_km2, buffers_m, at_edge = _by_step(zone, _neighbours(zone, zones[:number]), steps, whole_cells)
        areas_km2 += added_km2
        grows = np.flatnonzero(np.diff(buffers_m[:-1], prepend=0))
        entries.append(
            {
                "buffers": np.column_stack([grows, np.ceil(buffers_m[grows])]).astype(int).tolist(),
                "atEdge": at_edge,
                "truncated": bool(zone.truncated),
            }
        )
    return {
        "eirp": eirp_dbw,
        "first": first,
        "stepsPerDb": STEPS_PER_DB,
        "areas": [float(f"{max(area, 0):.6g}") for area in np.cumsum(areas_km2[:-1]).round(9)],
        "zones": entries,
        "unknownKm2": sum(zone.details.get("unknown_km2") or 0.0 for zone in zones),
        "passingSteps": palette.PASSING_STEPS_DB,
        "exceedingSteps": palette.EXCEEDING_STEPS_DB,
    }


def _by_step(zone: Zone, neighbours: list[Zone], steps: range, whole_cells: bool) -> tuple[Floats, Floats, int]:
    """The area that each step adds to the neighbours', the buffer at each, and the first that reaches the edge.

    Each array has one more entry, for the cells that no step reaches.
    """
    grid, never = zone.grid, len(steps)
    added_km2, buffers_m, at_edge = np.zeros(never + 1), np.zeros(never + 1), never
    half_m = grid.resolution_m / 2
    east_m = np.abs(np.arange(grid.width, dtype=np.float32) + grid.west_cell) * grid.resolution_m
    for rows in strips(grid.shape):
        north_m = np.abs(grid.north_cell - np.arange(rows.start, rows.stop, dtype=np.float32)) * grid.resolution_m
        joins = _first_failing(zone, rows, steps)
        reach_m = np.sqrt((east_m + half_m * whole_cells) ** 2 + (north_m[:, None] + half_m * whole_cells) ** 2)
        np.maximum.at(buffers_m, joins.ravel(), reach_m.ravel().astype(float) + half_m)
        # An equidistant grid's cells shrink on the ground, as in `Grid.area_km2`.
        cell_km2 = ((grid.resolution_m / 1000) ** 2 * np.sinc(reach_m / np.float32(np.pi * EARTH_RADIUS_M))).ravel()
        added_km2 += np.bincount(joins.ravel(), cell_km2, never + 1)
        if neighbours:
            shared_from = np.maximum(joins, np.min([_seen_from(zone, rows, each, steps) for each in neighbours], 0))
            added_km2 -= np.bincount(shared_from.ravel(), cell_km2, never + 1)
        at_edge = min(at_edge, int(joins[_at_edge(zone, rows)].min(initial=never)))
    return added_km2, np.maximum.accumulate(buffers_m), at_edge


def _first_failing(zone: Zone, cells: Any, steps: range) -> Ints:
    """The index of the first step at which each cell fails, or their number if it never does."""
    state = zone.state[cells]
    index = np.floor(zone.rasters["max_eirp_dbw"][cells] * np.float32(STEPS_PER_DB)) + np.float32(1 - steps.start)
    index[np.isnan(index) & (state == np.uint8(CellState.EXCEEDS))] = 0
    index[state == np.uint8(CellState.UNKNOWN)] = len(steps)
    return np.fmax(np.fmin(index, len(steps)), 0).astype(np.intp)


def _at_edge(zone: Zone, rows: slice) -> Bools:
    """Which cells of these rows border on ground that was not assessed."""
    around = zone.state[max(rows.start - 1, 0) : rows.stop + 1] == np.uint8(CellState.OUTSIDE)
    ends = (int(rows.start == 0), int(rows.stop == zone.grid.height))
    outside = np.pad(around, (ends, (1, 1)), constant_values=True)
    return outside[:-2, 1:-1] | outside[2:, 1:-1] | outside[1:-1, :-2] | outside[1:-1, 2:]


def _neighbours(zone: Zone, others: list[Zone]) -> list[Zone]:
    """The nearest of the zones whose grids may overlap its own."""

    def reach_m(each: Zone) -> float:
        west, south, east, north = np.abs(each.grid.bounds_m)
        return math.hypot(max(west, east), max(south, north))

    if not others:
        return []
    lat, lon = np.array([(each.grid.lat, each.grid.lon) for each in others]).T
    apart_m = inverse(zone.grid.lat, zone.grid.lon, lat, lon)[0]
    near = [others[index] for index in np.argsort(apart_m) if apart_m[index] < reach_m(zone) + reach_m(others[index])]
    return near[:MOST_NEIGHBOURS]


def _seen_from(zone: Zone, rows: slice, other: Zone, steps: range) -> Ints:
    """The first failing step of another zone, at the centres of these rows' cells."""
    column, row = smooth(
        lambda c, r: cell_position(other.grid, *place(zone.grid, c, r)),
        np.arange(zone.grid.width) + 0.5,
        np.arange(rows.start, rows.stop) + 0.5,
    )
    inside = (column >= 0) & (column < other.grid.width) & (row >= 0) & (row < other.grid.height)
    found = np.full(inside.shape, len(steps))
    found[inside] = _first_failing(other, (row[inside].astype(int), column[inside].astype(int)), steps)
    return found
